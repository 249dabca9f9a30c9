//! The lists of names after `free` and in a binder.

use proc_macro2::{Span, TokenStream, TokenTree};

use super::Parser;
use super::cursor::{Cursor, check_nesting};
use crate::limits;
use crate::syntax::{Declaration, Declarations, Freshness, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    Free,
    Binder,
}

impl Parser<'_> {
    pub(super) fn declarations(&mut self, cursor: &mut Cursor, list: List) -> Declarations {
        let mut names = Declarations::default();
        loop {
            match self.declaration(cursor, list) {
                Some(new) => self.declare(new, &mut names),
                None => names.broken = true,
            }
            if cursor.eat_punct(',').is_none() {
                return names;
            }
        }
    }

    /// Adds a name to a list, unless that has it already or is full.
    pub(super) fn declare(&mut self, new: Declaration, names: &mut Declarations) {
        let name = &new.name;
        self.check_not_a_part(name, "name");
        self.declared.insert(name.text.clone());
        if names.list.iter().any(|old| old.name == *name) {
            self.error(
                name.span(),
                format!("`{name}` is in this list twice; rename or remove one"),
            );
        } else if names.list.len() == limits::NAMES {
            self.give_up(name.span(), format!("more than {} names in one list", limits::NAMES));
        } else {
            names.list.push(new);
        }
    }

    fn declaration(&mut self, cursor: &mut Cursor, list: List) -> Option<Declaration> {
        let freshness = self.freshness(cursor, list);
        let name = self.declared_name(cursor, list);
        let colon = cursor.eat_punct(':');
        let ty = colon.and_then(|colon| self.declared_type(cursor, colon));
        let name = name?;
        if list == List::Free && self.typed && colon.is_none() {
            let message = format!("say what type `with` takes for it, such as `{name}: u32`");
            self.error(name.span(), message);
        }
        Some(Declaration { name, freshness, ty })
    }

    fn freshness(&mut self, cursor: &mut Cursor, list: List) -> Freshness {
        let freshness = match cursor.ident_at(0) {
            // Without a name after it, the word is the name.
            _ if cursor.punct_at(1).is_some() || cursor.rest().len() < 2 => {
                return Freshness::Scoped;
            }
            Some(keyword) if keyword == "new" => Freshness::New,
            Some(keyword) if keyword == "any" => Freshness::Any,
            _ => return Freshness::Scoped,
        };
        if list == List::Free {
            self.error(
                cursor.span(),
                "a free name gets its value from the caller; remove this word",
            );
        }
        cursor.next();
        freshness
    }

    fn declared_name(&mut self, cursor: &mut Cursor, list: List) -> Option<Name> {
        let example = if list == List::Free { "`free n;`" } else { "`<n. …>`" };
        let span = cursor.span();
        let message = match cursor.peek() {
            Some(TokenTree::Ident(ident)) => {
                let name = Name::new(ident);
                if name.is_capitalised() {
                    let lower = name.text.to_lowercase();
                    format!("`{name}` is a letter; a name starts in lower case: `{lower}`")
                } else if name.text == "_" {
                    format!("`_` is not a name; write one, as in {example}")
                } else {
                    cursor.next();
                    return Some(name);
                }
            }
            Some(TokenTree::Literal(_)) => {
                format!("a literal is not a name; write one, as in {example}")
            }
            _ => {
                return self.refuse(span, format!("expected a name, as in {example}"));
            }
        };
        cursor.next();
        self.refuse(span, message)
    }

    fn declared_type(&mut self, cursor: &mut Cursor, colon: Span) -> Option<syn::Type> {
        let length =
            cursor.distance_outside_angles(&[',', '.', '>']).unwrap_or(cursor.rest().len());
        let tokens = cursor.take(length);
        if !self.typed {
            return self.refuse(colon, "names have types only after `for Type;`; remove this one");
        }
        self.rust_type(&tokens)
    }

    pub(super) fn rust_type(&mut self, cursor: &Cursor) -> Option<syn::Type> {
        if cursor.is_empty() {
            return self.refuse(cursor.span(), "expected a type");
        }
        let tokens: TokenStream = cursor.rest().iter().cloned().collect();
        let ty = check_nesting(tokens.clone()).and_then(|()| syn::parse2(tokens));
        ty.map_err(|error| self.error(error.span(), error)).ok()
    }
}
