//! `[once]`, and the lengths after `per` and `over`, which are the same for all runs.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use super::Resolver;
use super::changes::{Change, changes};
use super::code::place_of;
use crate::print;
use crate::program::{Bound, Clock, ClockId, GuardId, Once};
use crate::syntax::{self, Kind, Mode, Pattern};

impl Resolver<'_> {
    /// Call it after the body has been resolved.
    pub(super) fn once(&mut self, once: &syntax::Once, pattern: &Pattern) -> Once {
        let (mut bounds, mut guards) = (0, 0);
        // Under `never` they are no different from any others, and without keys look the same too.
        let mut outer = Some(&pattern.body).filter(|_| pattern.mode == Mode::Each);
        while let Some(expr) = outer {
            outer = match &expr.kind {
                Kind::Timed(inner, _) => {
                    bounds += 1;
                    Some(inner)
                }
                Kind::Test(inner, _) => {
                    guards += 1;
                    Some(inner)
                }
                _ => None,
            };
        }
        // A bound is numbered before its body, and a guard after what it follows.
        let first_guard = self.guards.len().saturating_sub(guards);
        Once {
            bounds: (0..bounds).map(ClockId).collect(),
            guards: (first_guard..self.guards.len()).map(GuardId).collect(),
            pause: once.pause.as_ref().map(|it| self.fixed_clock(it, "per", Bound::For)),
        }
    }

    /// Adds a clock for the length after `keyword`, which is the same for the whole monitor. Call it
    /// after the body has been resolved.
    pub(super) fn fixed_clock(
        &mut self,
        period: &syntax::Period,
        keyword: &str,
        kind: Bound,
    ) -> ClockId {
        let reader = format!("the length after `{keyword}`");
        self.check_no_event(&reader, &period.code);
        self.check_given(&period.code, &reader);
        let id = ClockId(self.clocks.len());
        let (length, text) = (self.length(period), print::rust(&period.code));
        let variables = self.variables_in(&period.code);
        self.clocks.push(Clock { kind, length, text, variables, scope: vec![id] });
        id
    }

    /// Refuses code that reads a variable whose value is not always the one that `with` gave.
    pub(super) fn check_given(&mut self, code: &TokenStream, reader: &str) {
        for id in self.variables_in(code) {
            let variable = &self.variables[id.0];
            let mut changes = self.alphabet.actions().flat_map(|it| changes(it, variable));
            let name = &variable.name;
            let problem = if variable.value.is_some() {
                "does not come from `with`; remove its value, or make it a constant"
            } else if changes.any(|change| change != Change::Perhaps) {
                "an action changes; give it a variable of its own"
            } else {
                continue;
            };
            let span = place_of(code, name).unwrap_or(code.span());
            self.errors.add(span, format!("{reader} cannot read `{name}`, which {problem}"));
        }
    }
}
