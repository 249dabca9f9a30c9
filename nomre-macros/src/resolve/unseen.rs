//! Names that the user's Rust reads but cannot see. rustc would only say that it cannot find them.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::Resolver;
use crate::print;
use crate::program::Var;
use crate::syntax::{Atom, Name};

/// A field that an atom has bound, with the type that its binder declares.
pub struct Earlier<'a> {
    pub name: &'a Name,
    pub atom: &'a Atom,
    pub ty: Option<&'a syn::Type>,
}

impl Resolver<'_> {
    /// `reader` says what the code is, and `visible` are the fields that it sees.
    pub(super) fn check_unseen(&mut self, reader: &str, code: &TokenStream, visible: &[&Name]) {
        self.report_unseen(reader, code, visible, Self::advice);
    }

    /// Checks code that must not depend on any event, so that no variable can carry a field to it.
    pub(super) fn check_no_event(&mut self, reader: &str, code: &TokenStream) {
        self.report_unseen(reader, code, &[], |this, name| {
            let advice = "as it is the same for all keys; declare `let length: Duration;`, \
                and give that through `with`";
            this.advice(name).map(|_| advice.to_owned())
        });
    }

    /// Checks the condition of a window, whose atom cannot have the `do` that is the usual remedy.
    pub(super) fn check_condition(&mut self, code: &TokenStream, visible: &[&Name]) {
        self.report_unseen("a window's condition", code, visible, |this, name| {
            let is_field = this.earlier.contains_key(name.text.as_str());
            match is_field && this.scopes.find(name).is_none() {
                true => Some("which stays inside its part; write the atom out here".to_owned()),
                false => this.advice(name),
            }
        });
    }

    fn report_unseen(
        &mut self,
        reader: &str,
        code: &TokenStream,
        visible: &[&Name],
        advice: impl Fn(&Self, &Name) -> Option<String>,
    ) {
        // A part's code was checked at its declaration, and where it is used means nothing to it.
        if self.scopes.is_in_call() {
            return;
        }
        for read in reads(code) {
            let is_variable = self.variables.iter().any(|it| it.name == read);
            if is_variable || visible.contains(&&read) {
                continue;
            }
            let Some(advice) = advice(self, &read) else { continue };
            // That the field was of no use to its own atom is the same mistake.
            self.unused.retain(|(name, _)| **name != read);
            self.errors.add(read.span(), format!("{reader} cannot see `{read}`, {advice}"));
        }
    }

    fn advice(&self, name: &Name) -> Option<String> {
        let (var, text) = (self.scopes.find(name).filter(|_| self.typed), &name.text);
        let type_text = |ty: Option<&syn::Type>| {
            let owned = ty.filter(|ty| !matches!(ty, syn::Type::Reference(_)));
            owned.map_or_else(|| "Type".to_owned(), print::rust_type)
        };
        Some(match (var, self.earlier.get(text.as_str())) {
            (Some(var @ Var::Free(_)), _) => {
                let ty = type_text(self.scopes.declaration(var).ty.as_ref());
                format!("a free name; declare `let given_{text}: {ty};`, which `with` gives too")
            }
            (_, Some(Earlier { name, atom, ty })) => format!(
                "which `{}` binds; declare `let saved_{text}: {} = Default::default();`, \
                 add `[do saved_{text} = {name}.to_owned()]` to that atom, and read `saved_{text}`",
                print::atom(atom),
                type_text(*ty),
            ),
            (Some(_), None) => "as no event has given it a value; name it in this atom".to_owned(),
            (None, None) => return None,
        })
    }
}

/// The identifiers that the code surely reads as values from outside, each once. One that it may
/// bind itself, or that may be a function, is left to rustc.
fn reads(code: &TokenStream) -> Vec<Name> {
    if let [TokenTree::Ident(whole)] = &code.clone().into_iter().collect::<Vec<_>>()[..] {
        return vec![Name::new(whole)];
    }
    let (mut read, mut doubtful) = (Vec::new(), Vec::new());
    scan(code.clone(), false, &mut read, &mut doubtful);
    read.retain(|name| !doubtful.contains(name));
    read
}

/// Whether an operator applies to the identifier between these tokens. Anywhere else it could be a
/// function, which can be passed, stored, borrowed and given methods as any value can.
fn is_operand(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let sign = |token: &TokenTree| match token {
        TokenTree::Punct(it) => Some(it.as_char()),
        _ => None,
    };
    let signs_before: String = before.iter().rev().map_while(sign).take(2).collect();
    let signs_after: String = after.iter().map_while(sign).take(2).collect();
    let starts_with_operator = |signs: &str| {
        signs.starts_with(['+', '-', '*', '/', '%', '^', '<', '>'])
            || ["==", "!=", "&&", "||"].contains(&signs)
    };
    // `signs_before` reads backwards, so `+=` and `<=` are an `=` and then another sign.
    let follows_operator = starts_with_operator(&signs_before)
        || signs_before.starts_with('!')
        || signs_before.starts_with('=') && signs_before.len() == 2;
    // In `!digit(c)` and `2 * digit.parse(text)` the operator applies to more than the name.
    let goes_on = match after.first() {
        Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Parenthesis,
        Some(TokenTree::Ident(keyword)) => keyword == "as",
        _ => signs_after.starts_with(['.', ':']) || signs_after == "!",
    };
    // `|| digit` may be a closure that returns the function.
    starts_with_operator(&signs_after) || follows_operator && !goes_on && signs_before != "||"
}

fn scan(code: TokenStream, in_doubt: bool, read: &mut Vec<Name>, doubtful: &mut Vec<Name>) {
    let tokens: Vec<_> = code.into_iter().collect();
    let sign = |at: Option<usize>| match tokens.get(at?)? {
        TokenTree::Punct(it) => Some(it.as_char()),
        _ => None,
    };
    let is = |at, wanted| sign(at) == Some(wanted);
    let has_arms = (0..tokens.len()).any(|at| is(Some(at), '=') && is(Some(at + 1), '>'));
    // What ends the Rust pattern that is being passed.
    let mut pattern_end: Option<&str> = None;
    for (at, token) in tokens.iter().enumerate() {
        let (before, after) = (at.checked_sub(1), Some(at + 1));
        let previous = before.map(|before| tokens[before].to_string()).unwrap_or_default();
        let in_doubt = in_doubt || has_arms || pattern_end.is_some();
        match token {
            TokenTree::Group(group) => {
                let is_macro = previous == "!"
                    && matches!(at.checked_sub(2).map(|it| &tokens[it]), Some(TokenTree::Ident(_)));
                scan(group.stream(), in_doubt || is_macro, read, doubtful);
            }
            _ if pattern_end == Some(&token.to_string()) => pattern_end = None,
            TokenTree::Punct(bar) if bar.as_char() == '|' && pattern_end.is_none() => {
                let after_sign = before.is_none() || sign(before).is_some() && previous != "|";
                pattern_end = (after_sign || previous == "move").then_some("|");
            }
            TokenTree::Ident(keyword) if keyword == "let" => pattern_end = Some("="),
            TokenTree::Ident(keyword) if keyword == "for" => pattern_end = Some("in"),
            TokenTree::Ident(keyword) if keyword == "fn" => pattern_end = Some(""),
            TokenTree::Ident(ident) => {
                let is_member = previous == "." && !is(at.checked_sub(2), '.');
                let in_path = previous == ":" && is(at.checked_sub(2), ':') || is(after, ':');
                let is_value = !(is_member || in_path || previous == "'" || previous == "as")
                    && is_operand(&tokens[..at], &tokens[at + 1..]);
                let name = Name::new(ident);
                if in_doubt {
                    doubtful.push(name);
                } else if is_value && !read.contains(&name) {
                    read.push(name);
                }
            }
            _ => {}
        }
    }
}
