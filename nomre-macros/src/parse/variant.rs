//! The atoms of a typed pattern: a variant, Rust patterns for its fields, a guard and an action.

use proc_macro2::{Delimiter, Group, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser as _;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Pat, Token};

use super::Parser;
use super::atom::REPEATED_ARGUMENTS;
use super::body::at_repetition;
use super::cursor::{Cursor, Gap, check_nesting};
use crate::syntax::{Atom, Field, Fields, Name, Variant};

impl Parser<'_> {
    pub(super) fn variant(
        &mut self,
        mut name: Name,
        cursor: &mut Cursor,
        may_act: bool,
    ) -> Option<Atom> {
        let start = name.span();
        let mut has_path = false;
        while let (Some(':'), Some(':'), Some(last)) =
            (cursor.punct_at(0), cursor.punct_at(1), cursor.ident_at(2))
        {
            (name, has_path) = (Name::new(last), true);
            cursor.take(3);
        }
        if has_path {
            self.error(start, format!("write the variant without its path: `{name}`"));
        } else if name.ident == "if" {
            self.give_up(start, "a guard goes in brackets: `[if condition]`");
            return None;
        } else if !name.is_capitalised() && !self.is_declared(&name) && self.rules.contains(&name) {
            let message = format!(
                "`{name}` is a rule, and no pattern can use one; name what they share as a part, \
                 with `let {name}(…) = …;` before the first rule"
            );
            self.give_up(start, message);
            return None;
        } else if !name.is_capitalised() && !self.is_declared(&name) && at_fields(cursor) {
            let variant = name.capitalised();
            self.error(start, format!("a variant starts with a capital; write `{variant}`"));
        } else if !name.is_capitalised() {
            return self.refuse(
                start,
                format!("after `for`, every event is a variant, such as `Open({name})`"),
            );
        }
        let (fields, guard) = (self.fields(cursor), self.code(cursor, "if"));
        let action = if may_act { self.code(cursor, "do") } else { Some(None) };
        Some(Atom::Variant(Variant { name, fields: fields?, guard: guard?, action: action? }))
    }

    /// The fields, if the next token holds them. `None` is an error.
    fn fields(&mut self, cursor: &mut Cursor) -> Option<Option<Fields>> {
        let braces = cursor.group(Delimiter::Brace).filter(|braces| !is_count(braces));
        let Some(group) = cursor.group(Delimiter::Parenthesis).or(braces) else {
            return Some(None);
        };
        let (gap, round) = (cursor.gap(), group.delimiter() == Delimiter::Parenthesis);
        if round && self.starts_with_part(&group) {
            return Some(None);
        }
        if round && is_group(&Cursor::inside(&group)) {
            if gap != Gap::Touching {
                return Some(None);
            }
            cursor.next();
            let message =
                "for a group, put a space before the `(`; for a field, put `,` before the `)`";
            return self.refuse(group.span(), message);
        }

        let fields = parse_fields(&group);
        let may_be_group = round && Cursor::inside(&group).punct_at(0).is_none();
        if fields.is_err() && may_be_group && gap != Gap::Touching {
            return Some(None);
        }
        cursor.next();
        if round && gap == Gap::Spaced && at_repetition(cursor) {
            self.error(group.span(), REPEATED_ARGUMENTS);
        }
        fields.map(Some).map_err(|error| self.error(error.span(), error)).ok()
    }
}

fn at_fields(cursor: &Cursor) -> bool {
    cursor.group(Delimiter::Parenthesis).or(cursor.group(Delimiter::Brace)).is_some()
}

fn is_count(braces: &Group) -> bool {
    let inside = Cursor::inside(braces);
    inside.at_punct(',')
        || matches!(inside.peek(), Some(TokenTree::Literal(_))) && inside.punct_at(1) != Some(':')
}

fn is_group(inside: &Cursor) -> bool {
    let starts_like_one = match inside.peek() {
        Some(TokenTree::Ident(ident)) => {
            Name::new(ident).is_capitalised()
                && inside.punct_at(1) != Some(':')
                && !["Some", "None", "Ok", "Err"].iter().any(|prelude| ident == prelude)
        }
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
            let first =
                group.stream().into_iter().take(2).filter(|it| !matches!(it, TokenTree::Group(_)));
            is_group(&Cursor::new(first.collect(), group.span()))
        }
        Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Parenthesis,
        _ => inside.at_punct('!') || inside.at_punct('<'),
    };
    starts_like_one && inside.distance_outside_angles(&[',']).is_none()
}

fn parse_fields(group: &Group) -> syn::Result<Fields> {
    check_nesting(group.stream())?;
    match field(Pat::parse_single.parse2(quote!(Variant #group))?)? {
        Field::Compound(_, mut fields) => {
            // Printed without its `&`, a lone field could look like a group.
            fields.trailing_comma |= fields.list.len() == 1 && Cursor::inside(group).at_punct('&');
            Ok(fields)
        }
        _ => Err(syn::Error::new(group.span(), "expected the variant's fields")),
    }
}

fn field(pattern: Pat) -> syn::Result<Field> {
    let span = pattern.span();
    let positional = |delimiter, span, list: Punctuated<Pat, Token![,]>| -> syn::Result<Fields> {
        let trailing_comma = list.trailing_punct();
        let list = list.into_iter().map(|it| Ok((None, field(it)?))).collect::<syn::Result<_>>()?;
        Ok(Fields { delimiter, span, list, trailing_comma })
    };
    Ok(match pattern {
        Pat::Wild(_) => Field::Skip(span),
        Pat::Rest(_) => Field::Rest(span),
        Pat::Ident(it) if !Name::new(&it.ident).is_capitalised() => {
            let filter = it.subpat.map(|(_, filter)| field(*filter).map(Box::new)).transpose()?;
            if let Some(Field::Rest(span)) = filter.as_deref() {
                return Err(syn::Error::new(
                    *span,
                    "the rest of a slice has no name here; write `..`",
                ));
            }
            Field::Binding(Name::new(&it.ident), filter)
        }
        // Fields are seen by reference anyway.
        Pat::Reference(it) if !matches!(*it.pat, Pat::Lit(_)) => field(*it.pat)?,
        Pat::Paren(it) => field(*it.pat)?,
        Pat::Or(it) => {
            Field::Or(it.cases.into_iter().map(field).collect::<syn::Result<_>>()?, span)
        }
        Pat::Tuple(it) => Field::Compound(
            quote!(),
            positional(Delimiter::Parenthesis, it.paren_token.span.join(), it.elems)?,
        ),
        Pat::Slice(it) => Field::Compound(
            quote!(),
            positional(Delimiter::Bracket, it.bracket_token.span.join(), it.elems)?,
        ),
        Pat::TupleStruct(it) if it.qself.is_none() => {
            let fields = positional(Delimiter::Parenthesis, it.paren_token.span.join(), it.elems)?;
            Field::Compound(it.path.into_token_stream(), fields)
        }
        Pat::Struct(it) if it.qself.is_none() => {
            let named = it.fields.into_iter().map(|it| Ok((Some(it.member), field(*it.pat)?)));
            let rest = it.rest.map(|rest| Ok((None, Field::Rest(rest.span()))));
            let list = named.chain(rest).collect::<syn::Result<_>>()?;
            let span = it.brace_token.span.join();
            let fields = Fields { delimiter: Delimiter::Brace, span, list, trailing_comma: false };
            Field::Compound(it.path.into_token_stream(), fields)
        }
        Pat::Guard(it) => {
            return Err(syn::Error::new(
                it.if_token.span,
                "put the guard after the fields: `[if …]`",
            ));
        }
        other => Field::Filter(other.into_token_stream(), span),
    })
}
