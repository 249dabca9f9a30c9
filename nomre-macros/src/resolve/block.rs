//! What only a whole block can tell: that its atoms agree with `match`, and its rules on `with`.

use proc_macro2::{Ident, TokenStream};
use syn::Pat;
use syn::parse::Parser;

use crate::block::{Block, Letter};
use crate::errors::Errors;
use crate::program::{Arity, Form, FormId, LetterId, Mode, Program};
use crate::syntax::Name;

/// One program for each rule.
pub fn block(block: &Block, errors: &mut Errors) -> Vec<Program> {
    let mut programs: Vec<_> =
        block.rules.iter().map(|rule| super::pattern(&rule.input.pattern, errors)).collect();
    check_values(block, errors);
    if block.arms.is_some() {
        check_letters(&block.letters(), &programs, errors);
        programs.iter_mut().filter(|it| it.mode == Mode::Whole).for_each(skip_uncovered);
    }
    programs
}

/// Rules that ask `with` for the same name get the same value.
fn check_values(block: &Block, errors: &mut Errors) {
    let text = crate::print::rust_type;
    for list in [block.free(), block.given()] {
        for (at, &(name, ty)) in list.iter().enumerate() {
            let first = list[..at].iter().find(|(other, _)| *other == name);
            if let Some(first) = first.map(|it| text(it.1)).filter(|first| *first != text(ty)) {
                let message = format!("`{name}` is `{first}` in an earlier rule; rename one");
                errors.add(name.span(), message);
            }
        }
    }
}

fn check_letters(letters: &[&Letter], programs: &[Program], errors: &mut Errors) {
    let first = |name: &Name| letters.iter().find(|it| it.name == *name);
    for letter in letters {
        let count = first(&letter.name).map_or(0, |it| it.arguments.len());
        if count != letter.arguments.len() {
            let message = format!("`{}` has {} in an earlier arm", letter.name, arguments(count));
            errors.add(letter.name.span(), message);
        }
    }
    let forms = programs.iter().flat_map(|it| &it.forms).filter_map(|it| it.variant.as_ref());
    for (ident, fields) in forms.filter_map(|test| split_atom(&test.pattern)) {
        let name = Name::new(&ident);
        let Some(count) = first(&name).map(|it| it.arguments.len()) else {
            errors.add(name.span(), unknown(&name, letters));
            continue;
        };
        let fits = fields.is_some_and(|fields| {
            let rests = fields.iter().filter(|it| matches!(it, Pat::Rest(_))).count();
            rests == 0 && fields.len() == count || rests == 1 && fields.len() <= count + 1
        });
        if !fits {
            let list = format!("({})", vec!["_"; count].join(", "));
            let written = format!("{name}{}", if count == 0 { "" } else { &list });
            let message = format!("`match` gives `{name}` {}: `{written}`", arguments(count));
            errors.add(name.span(), message);
        }
    }
}

/// The letter of an atom, and its arguments unless they have names. A bare letter has `..`.
pub fn split_atom(atom: &TokenStream) -> Option<(Ident, Option<Vec<Pat>>)> {
    let (path, fields) = match Pat::parse_single.parse2(atom.clone()).ok()? {
        Pat::TupleStruct(it) => (it.path, Some(it.elems.into_iter().collect())),
        Pat::Struct(it) if it.fields.is_empty() => {
            (it.path, Some(it.rest.map(Pat::Rest).into_iter().collect()))
        }
        Pat::Struct(it) => (it.path, None),
        _ => return None,
    };
    Some((path.get_ident()?.clone(), fields))
}

fn unknown(name: &Name, letters: &[&Letter]) -> String {
    let distances = letters.iter().map(|it| (strsim::osa_distance(&it.name.text, &name.text), it));
    let near = distances.filter(|it| it.0 <= name.text.chars().count().div_ceil(3));
    match near.min_by_key(|it| it.0) {
        Some((_, it)) => format!("no arm of `match` gives `{name}`; did you mean `{}`?", it.name),
        None => format!("no arm of `match` gives `{name}`; add one: `… => {name}(…)`"),
    }
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// A sequential pattern would refuse a letter that it does not mention. So a value that `match`
/// does not cover takes the letter of bare names, which a typed pattern lacks, and that is ignored.
fn skip_uncovered(program: &mut Program) {
    program.letters[0].ignored.push(FormId(program.forms.len()));
    program.forms.push(Form {
        letter: LetterId::NAME,
        loose: false,
        arity: Arity::AtLeast(0),
        places: Vec::new(),
        text: vec![String::new()],
        variant: None,
    });
}
