//! Warnings: valid patterns that hardly mean what their authors think.

use proc_macro2::Delimiter;

use super::atom::split_letter;
use crate::errors::Errors;
use crate::print;
use crate::program::Arity;
use crate::syntax::{Atom, Expr, Field, Fields, Kind, Letter};

/// Warns if the whole pattern is in quotes, as a regular expression would be.
pub fn quoted_pattern(body: &Expr, errors: &mut Errors) {
    let Kind::Atom(Atom::Letter(Letter { text, span, arguments: None })) = &body.kind else {
        return;
    };
    // Text such as `Access Denied`, `Ready?` or `SELECT *` is a fair letter. Only a binder, or a
    // starred letter among other letters, gives a pattern away.
    let starts_with_binder = (text.strip_prefix('<').and_then(|rest| rest.split_once(". ")))
        .is_some_and(|(names, body)| names.starts_with(char::is_lowercase) && body.contains('>'));
    let words: Vec<_> = text.split([' ', '|']).filter(|word| !word.is_empty()).collect();
    let is_letter =
        |word: &&str| word.trim_start_matches(['(', '!']).starts_with(char::is_uppercase);
    let repeats_a_letter = words.len() > 1
        && words.iter().all(is_letter)
        && words.iter().any(|word| word.ends_with('*'));
    if starts_with_binder || repeats_a_letter {
        let message = format!(
            "this is one letter; remove the quotes, or write `{text:?}(..)` if you mean that"
        );
        errors.warn(*span, message);
    }
}

/// Warns if no event that `atom` reads gets past `ignore`.
pub fn ignored_atom(atom: &Atom, ignore: &[&Atom], errors: &mut Errors) {
    if let Some(ignored) = ignore.iter().find(|ignored| covers(ignored, atom)) {
        let (ignored, text) = (print::atom(ignored), print::atom(atom));
        let message = format!(
            "`ignore {ignored}` skips every event that `{text}` would read; narrow or remove it"
        );
        errors.warn(atom.span(), message);
    }
}

fn covers(ignored: &Atom, atom: &Atom) -> bool {
    match (ignored, atom) {
        (Atom::Letter(ignored), Atom::Letter(letter)) if ignored.text == letter.text => {
            match (split_letter(ignored).arity, split_letter(letter).arity) {
                (Arity::AtLeast(least), arity) => least <= arity.least(),
                (exact, arity) => exact == arity,
            }
        }
        (Atom::Variant(ignored), Atom::Variant(variant)) if ignored.name == variant.name => {
            let covers = |wide| covers_fields(wide, variant.fields.as_ref());
            ignored.guard.is_none() && ignored.fields.as_ref().is_none_or(covers)
        }
        _ => false,
    }
}

fn covers_fields(wide: &Fields, narrow: Option<&Fields>) -> bool {
    let is_rest = |field: &Field| matches!(field, Field::Rest(_));
    let rest = |fields: &Fields| fields.list.iter().position(|(_, field)| is_rest(field));
    // Other fields line up only if their `..` do, and a slice's length is a filter.
    let aligned = narrow.filter(|it| (it.list.len(), rest(it)) == (wide.list.len(), rest(wide)));
    if wide.delimiter == Delimiter::Bracket && aligned.is_none() {
        return false;
    }
    wide.list.iter().enumerate().all(|(at, (member, field))| {
        let other = match member {
            Some(member) => narrow.and_then(|narrow| {
                let text = |member: &syn::Member| quote::quote!(#member).to_string();
                narrow.list.iter().find(|it| it.0.as_ref().map(text) == Some(text(member)))
            }),
            None => aligned.map(|narrow| &narrow.list[at]),
        };
        covers_field(field, other.map(|(_, field)| field))
    })
}

/// Without a `narrow`, the atom takes any value there.
fn covers_field(wide: &Field, narrow: Option<&Field>) -> bool {
    match (wide, narrow) {
        (Field::Skip(_) | Field::Rest(_), _) => true,
        (_, Some(Field::Binding(_, filter))) => covers_field(wide, filter.as_deref()),
        (_, Some(Field::Or(cases, _))) => cases.iter().all(|it| covers_field(wide, Some(it))),
        (Field::Or(cases, _), _) => cases.iter().any(|it| covers_field(it, narrow)),
        (Field::Filter(wide, _), Some(Field::Filter(narrow, _))) => {
            wide.to_string() == narrow.to_string()
        }
        (Field::Compound(head, wide), Some(Field::Compound(other, narrow))) => {
            head.to_string() == other.to_string() && covers_fields(wide, Some(narrow))
        }
        _ => false,
    }
}
