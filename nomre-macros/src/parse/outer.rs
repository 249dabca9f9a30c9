//! The brackets after the outer binder or group of `each` and `never`, where `[once]` and
//! `[over …]` may stand among the bounds and guards.

use proc_macro2::{Group, TokenTree};

use super::Parser;
use super::brackets::{at_brackets, brackets_with};
use super::cursor::Cursor;
use crate::syntax::{Expr, Mode, Once, Window};

pub const OVER_NEEDS_NEVER: &str =
    "a window follows the binder or group of `never`: `never <k. A(k)>[over 1m if count() > 9]`";

/// What the brackets say of the pattern as a whole.
#[derive(Default)]
pub struct Options {
    pub once: Option<Once>,
    pub window: Option<Window>,
}

impl Parser<'_> {
    /// Applies the bounds and guards to `body`, and keeps the rest in the parser's options.
    pub(super) fn outer_brackets(
        &mut self,
        cursor: &mut Cursor,
        mode: Mode,
        mut body: Expr,
    ) -> Expr {
        let has_window = mode == Mode::Never && has_window(cursor.clone());
        while at_brackets(cursor) && !self.gave_up {
            if let Some(brackets) = brackets_with(cursor, "once") {
                cursor.next();
                self.once(&brackets, mode);
            } else if let Some(brackets) = brackets_with(cursor, "over") {
                cursor.next();
                self.window(&brackets, mode);
            } else if has_window {
                let message = "only `[once]` can stand beside `[over …]`; \
                    put a guard on the atom, and the length after `over`";
                self.give_up(cursor.span(), message);
            } else {
                body = self.bracketed(cursor, None, body);
            }
        }
        body
    }

    fn once(&mut self, brackets: &Group, mode: Mode) {
        if self.options.once.is_some() {
            return self.error(brackets.span(), "`once` is here twice; remove one");
        }
        let mut inside = Cursor::inside(brackets);
        inside.next();
        let pause = match inside.eat_keyword("per") {
            None if inside.is_empty() => None,
            None => self.refuse(inside.span(), "write `[once]`, or with a pause `[once per 10m]`"),
            Some(per) if mode == Mode::Each => self.refuse(
                per,
                "`per` pauses a `never`; under `each`, a bound says how long a key is \
                 remembered: `[within 10m][once]`",
            ),
            Some(per) if inside.is_empty() => self.refuse(per, "say how long: `[once per 10m]`"),
            Some(_) => self.period(inside.rest().iter().cloned().collect()),
        };
        self.options.once = Some(Once { pause });
    }

    /// After a mistake it gives up, or the fields that only the condition uses would be reported too.
    fn window(&mut self, brackets: &Group, mode: Mode) {
        let span = brackets.span();
        let mut inside = Cursor::inside(brackets);
        inside.next();
        let message = match split_at_condition(inside.rest()) {
            _ if mode != Mode::Never => OVER_NEEDS_NEVER,
            _ if !self.typed => "a window needs a typed pattern; start with `for Type;`",
            _ if self.options.window.is_some() => {
                "a rule has one window; join the conditions with `&&`, or write two rules"
            }
            None => "write a window as `[over 1m if count() > 9]`",
            Some((length, condition)) => {
                let length = self.period(length.iter().cloned().collect());
                let condition = self.rust_code(condition.iter().cloned().collect());
                match length.zip(condition) {
                    Some((length, condition)) => {
                        self.options.window = Some(Window { span, length, condition });
                    }
                    None => self.gave_up = true,
                }
                return;
            }
        };
        self.give_up(span, message);
    }
}

fn has_window(mut cursor: Cursor) -> bool {
    while at_brackets(&cursor) && brackets_with(&cursor, "over").is_none() {
        cursor.next();
    }
    at_brackets(&cursor)
}

/// The tokens before and after the `if` of a window, unless one side is empty.
fn split_at_condition(tokens: &[TokenTree]) -> Option<(&[TokenTree], &[TokenTree])> {
    let is = |at: usize, word| matches!(&tokens[at], TokenTree::Ident(it) if it == word);
    // The length may be an `if` expression itself.
    let at = (1..tokens.len()).find(|&at| is(at, "if") && !is(at - 1, "else"))?;
    (at + 1 < tokens.len()).then(|| (&tokens[..at], &tokens[at + 1..]))
}
