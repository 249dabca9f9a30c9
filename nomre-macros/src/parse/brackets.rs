//! What stands in square brackets: guards, actions and time bounds.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

use super::Parser;
use super::cursor::{Cursor, check_nesting};
use super::duration;
use super::outer::OVER_NEEDS_NEVER;
use crate::print;
use crate::syntax::{Bound, Expr, Extent, Kind, Name, Period, TimeBound};

pub const ACTION_ON_NEGATED: &str =
    "a negated atom reads other events, so it has no `do`; move this to an atom of its own";

impl Parser<'_> {
    /// The Rust after `keyword`, if the next token is brackets that start with it. `None` is an
    /// error.
    pub(super) fn code(
        &mut self,
        cursor: &mut Cursor,
        keyword: &str,
    ) -> Option<Option<TokenStream>> {
        let Some(brackets) = brackets_with(cursor, keyword) else { return Some(None) };
        cursor.next();
        let code: TokenStream = brackets.stream().into_iter().skip(1).collect();
        if code.is_empty() {
            let message = match keyword {
                "if" => "write a guard as `[if condition]`".to_owned(),
                "do" => "write an action as `[do statements]`".to_owned(),
                _ => format!("say how long: `[{keyword} 5s]`"),
            };
            return self.refuse(brackets.span(), message);
        }
        self.rust_code(code).map(Some)
    }

    pub(super) fn rust_code(&mut self, code: TokenStream) -> Option<TokenStream> {
        let checked = check_nesting(code.clone());
        checked.map(|()| code).map_err(|error| self.error(error.span(), error)).ok()
    }

    /// Applies the brackets at the cursor to `body`, which follows `before` in its sequence.
    pub(super) fn bracketed(
        &mut self,
        cursor: &mut Cursor,
        before: Option<&Expr>,
        body: Expr,
    ) -> Expr {
        let span = cursor.span();
        let starts_with = |keyword| brackets_with(cursor, keyword).is_some();
        if let Some(kind) = Bound::ALL.into_iter().find(|it| starts_with(it.keyword())) {
            let Some(bound) = self.bound(cursor, kind) else { return body };
            self.check_span_of_events(&bound, before, &body, span);
            return self.node(Kind::Timed(Box::new(body), bound), span);
        }
        if starts_with("if") && self.typed {
            let Some(Some(condition)) = self.code(cursor, "if") else { return body };
            return self.node(Kind::Test(Box::new(body), condition), span);
        }
        let is_action = starts_with("do") && self.typed;
        let message = match (cursor.next(), &body.kind) {
            (_, Kind::Invalid) => return body,
            (_, Kind::Not(atoms)) if is_action && !atoms.is_empty() => ACTION_ON_NEGATED.into(),
            (Some(TokenTree::Group(brackets)), _) => self.misplaced(&brackets),
            _ => return body,
        };
        // The fields that they would have used must not be reported too.
        self.invalid(span, message)
    }

    /// Refuses a bound that lacks its brackets, as in `A B within 5s`.
    pub(super) fn bare_bound(&mut self, cursor: &Cursor) -> Option<Expr> {
        let word =
            cursor.ident_at(0).filter(|&it| Bound::ALL.iter().any(|kind| it == kind.keyword()))?;
        let length = match cursor.rest().get(1)? {
            _ if self.is_declared(&Name::new(word)) => return None,
            TokenTree::Literal(literal) => literal.to_string(),
            TokenTree::Ident(ident) if !self.is_declared(&Name::new(ident)) => "…".to_owned(),
            TokenTree::Group(_) => "…".to_owned(),
            TokenTree::Ident(_) | TokenTree::Punct(_) => return None,
        };
        let message =
            format!("a bound goes in brackets, after a binder or group: `(A B)[{word} {length}]`");
        Some(self.give_up(word.span(), message))
    }

    /// What to say of brackets that mean nothing where they stand.
    pub(super) fn misplaced(&self, brackets: &Group) -> String {
        let mut inside = Cursor::inside(brackets);
        if inside.eat_punct('^').is_some() {
            return match inside.rest() {
                [one] => format!("for any event but `{one}`, write `!{one}`"),
                _ => "for any event but these, write `!A` or `!(A | B)`".to_owned(),
            };
        }
        let keyword = inside.ident_at(0).map(ToString::to_string).unwrap_or_default();
        let has_unit = |token: &TokenTree| {
            let text = token.to_string();
            text.starts_with(|c: char| c.is_ascii_digit()) && text.ends_with(char::is_alphabetic)
        };
        let advice = match (keyword.as_str(), self.typed) {
            ("within" | "every" | "for", _) => "a bound follows what it bounds: `(A B)[within 5s]`",
            ("once", _) => {
                "`[once]` follows the outer binder of `each` or `never`: `each <k. …>[once]`"
            }
            ("over", _) => OVER_NEEDS_NEVER,
            ("if", true) => "a guard follows its variant: `Write(f, n)[if *n > 0]`",
            ("do", true) => "one action follows an atom and its guard: `Data(n)[if …][do …; …]`",
            ("if", false) => "a guard needs a typed pattern; start with `for Type;`",
            ("do", false) => "an action needs a typed pattern; start with `for Type;`",
            _ if inside.rest().iter().any(has_unit) => {
                "a bound starts with `within`, `every` or `for`"
            }
            (_, true) => "write a guard as `[if condition]`",
            (_, false) => "group with `(…)`; a guard needs `for Type;`",
        };
        advice.to_owned()
    }

    fn bound(&mut self, cursor: &mut Cursor, kind: Bound) -> Option<TimeBound> {
        let code = self.code(cursor, kind.keyword())??;
        Some(TimeBound { kind, length: self.period(code)? })
    }

    /// `None` is an error.
    pub(super) fn period(&mut self, code: TokenStream) -> Option<Period> {
        let code = self.rust_code(code)?;
        let literal = duration::literal(&Cursor::new(code.clone(), Span::call_site()));
        let literal = literal.map_err(|error| self.error(error.span(), error)).ok()?;
        Some(Period { code, literal })
    }

    fn check_span_of_events(
        &mut self,
        bound: &TimeBound,
        before: Option<&Expr>,
        body: &Expr,
        span: Span,
    ) {
        if bound.kind == Bound::For || self.extent(body) == Extent::Other {
            return;
        }
        let events = before.map(|before| format!("{} {}", print::item(before), print::item(body)));
        let events = events.filter(|it| it.len() <= 60).unwrap_or_else(|| "First … Last".into());
        let (keyword, bound) = (bound.kind.keyword(), print::bound(bound));
        let message = format!(
            "`{keyword}` on a single event bounds nothing; put it round several: `({events}){bound}`"
        );
        self.error(span, message);
    }
}

pub fn at_brackets(cursor: &Cursor) -> bool {
    cursor.group(Delimiter::Bracket).is_some()
}

pub fn brackets_with(cursor: &Cursor, keyword: &str) -> Option<Group> {
    cursor.group(Delimiter::Bracket).filter(
        |it| matches!(Cursor::inside(it).peek(), Some(TokenTree::Ident(first)) if first == keyword),
    )
}
