//! `[over D if condition]`: what it demands of its pattern, and what its condition can see.

use proc_macro2::{Ident, TokenStream};

use super::Resolver;
use super::aggregates::Condition;
use super::code::uses;
use super::fields::Bindings;
use crate::print;
use crate::program::{Bound, Freshness, Function, Label, Node, Window};
use crate::syntax::{self, Expr, Kind, Name, Pattern, Variant};

/// The window of the pattern in hand, while its body is resolved.
pub struct Draft {
    condition: Condition,
    /// The Rust pattern that binds what the condition uses, once the atom has been met.
    pattern: Option<TokenStream>,
    /// What that pattern binds.
    seen: Vec<Name>,
}

impl Draft {
    pub fn new(condition: Condition) -> Self {
        Self { condition, pattern: None, seen: Vec::new() }
    }
}

impl<'a> Resolver<'a> {
    /// What the window's condition calls a field of the atom in hand, if it uses that field. Of a
    /// part's fields it sees only those that are names outside the part too.
    pub(super) fn seen_by_window(&self, field: &'a Name) -> Option<&'a Name> {
        let condition = &self.window.as_ref()?.condition;
        let is_visible = !self.scopes.is_in_call() || self.scopes.find(field).is_some();
        let name = self.scopes.as_written(field);
        (is_visible && condition.pieces().any(|code| uses(code.clone(), name))).then_some(name)
    }

    /// Checks an atom of the body against the window, if there is one.
    pub(super) fn meet_window(&mut self, variant: &'a Variant, bindings: &Bindings<'a>) {
        if self.window.is_none() {
            return;
        }
        if variant.action.is_some() {
            let message =
                "the atom of a window has no `do`; keep totals with `sum(…)` or `count()`";
            self.errors.add(variant.name.span(), message);
        }
        let pattern = bindings.pattern_for(&|field| self.seen_by_window(field));
        let seen =
            bindings.list.iter().filter_map(|it| self.seen_by_window(it.name)).cloned().collect();
        if let Some(draft) = &mut self.window {
            (draft.pattern, draft.seen) = (Some(pattern), seen);
        }
    }

    /// `body` is the resolved body. `None` after a mistake.
    pub(super) fn finish_window(
        &mut self,
        window: &syntax::Window,
        pattern: &Pattern,
        body: &Node,
    ) -> Option<Window> {
        let Draft { condition, pattern: fields, seen } = self.window.take()?;
        let clock = self.fixed_clock(&window.length, "over", Bound::Within);
        if let (true, Kind::Binder(keys)) = (pattern.keyed, &pattern.body.kind) {
            for key in keys.names.list.iter().filter(|it| it.freshness == Freshness::New) {
                let message =
                    "a `new` key has only one event, so its window is pointless; remove `new`";
                self.errors.add(key.name.span(), message);
            }
        }
        let code: TokenStream = condition.pieces().flat_map(|it| quote::quote!((#it))).collect();
        self.check_condition(&code, &Vec::from_iter(&seen));
        self.check_given(&code, "a window's condition");
        self.check_arguments(&condition, &seen)?;
        let atom = match body {
            Node::Read(Label { all, .. }) if !all.is_empty() => all[0],
            // A mistake in the atom has been reported.
            _ if is_one_atom(&pattern.body, pattern) => return None,
            _ => {
                let message = "a window needs a body of one atom, as in `never <k. Fail(k)>`; \
                    for a sequence, write `[within …]`";
                self.errors.add(window.span, message);
                return None;
            }
        };
        Some(Window {
            clock,
            atom,
            pattern: fields?,
            text: print::rust(&window.condition),
            condition: condition.code,
            aggregates: condition.aggregates,
        })
    }

    /// Refuses a bare field where an aggregate needs a value. rustc would give half a dozen errors.
    fn check_arguments(&mut self, condition: &Condition, fields: &[Name]) -> Option<()> {
        let functions = condition.aggregates.iter().map(|it| &it.function);
        let mut arguments = functions
            .filter(|it| !matches!(it, Function::Distinct(_)))
            .filter_map(Function::argument);
        let bare = arguments.find_map(|code| {
            let name = syn::parse2::<Ident>(code.clone()).ok()?;
            fields.iter().any(|field| uses(code.clone(), field)).then_some(name)
        });
        let Some(name) = bare else { return Some(()) };
        let message =
            format!("a window keeps values, and `{name}` is a reference; write `*{name}`");
        self.errors.add(name.span(), message);
        None
    }
}

/// Whether this is one atom inside the keys' binder, or else something that has been reported.
fn is_one_atom(body: &Expr, pattern: &Pattern) -> bool {
    let mut expr = match &body.kind {
        Kind::Binder(keys) if pattern.keyed => &keys.body,
        _ => body,
    };
    while let Kind::Part(call) = &expr.kind {
        let Some(part) = pattern.parts.iter().find(|it| it.name == call.name) else { return true };
        expr = &part.body;
    }
    matches!(expr.kind, Kind::Atom(_) | Kind::Invalid)
}
