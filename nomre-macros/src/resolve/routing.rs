//! What `each` and `never` demand of an atom: that it says where its events go.

use proc_macro2::Span;

use super::Resolver;
use super::flow::Flow;
use crate::print;
use crate::program::{Freshness, Mode, Place, Route, Var};
use crate::syntax::Atom;

impl Resolver<'_> {
    pub(super) fn route(
        &mut self,
        atom: &Atom,
        vars: &[Var],
        places: &[Place],
        flow: Flow,
    ) -> Option<Route> {
        if self.keys == 0 {
            return Some(Route::Keys(Vec::new()));
        }
        // Each local name at its first place.
        let mut locals: Vec<(usize, Place)> = Vec::new();
        for (var, &place) in vars.iter().zip(places) {
            let depth = var.depth().filter(|&depth| locals.iter().all(|it| it.0 != depth));
            locals.extend(depth.map(|depth| (depth, place)));
        }
        let (keys, mut inner): (Vec<_>, Vec<_>) =
            locals.into_iter().partition(|&(depth, _)| depth < self.keys);

        let missing = (0..self.keys).find(|&wanted| keys.iter().all(|&(key, _)| key != wanted));
        if let Some(key) = missing.filter(|_| flow.at_start()) {
            let (atom_text, key) =
                (print::atom(atom), &self.scopes.declaration(Var::Local(key)).name);
            let unit = self.unit();
            let message =
                format!("`{atom_text}` can start a {unit}, so it must name the key `{key}`");
            self.errors.add(atom.span(), message);
            return None;
        }
        if !keys.is_empty() || inner.is_empty() {
            return Some(Route::Keys(keys));
        }

        inner.retain(|&(depth, _)| flow.has_value(Var::Local(depth)));
        if self.mode == Mode::Each {
            let freshness = |depth| self.scopes.declaration(Var::Local(depth)).freshness;
            inner.retain(|&(depth, _)| freshness(depth) == Freshness::New);
            inner.truncate(1);
        }
        if inner.is_empty() {
            let (unit, kind) = (self.unit(), if self.mode == Mode::Each { "`new` " } else { "" });
            let message = format!(
                "no way to find this event's {unit}; name a key, or a {kind}name that has its value"
            );
            self.errors.add(atom.span(), message);
            return None;
        }
        let holders = inner.into_iter().map(|(depth, place)| {
            let binder = self.scopes.binder_at(depth);
            self.scopes.binders[binder.0].routes = true;
            (binder, place)
        });
        Some(Route::Holder(holders.collect()))
    }

    pub(super) fn check_negated_start(&mut self, span: Span, flow: &Flow) {
        if self.keys > 0 && flow.at_start() {
            let unit = self.unit();
            let message =
                format!("this cannot start a {unit}; begin with an atom that names every key");
            self.errors.add(span, message);
        }
    }

    /// What an event is routed to.
    fn unit(&self) -> &'static str {
        if self.mode == Mode::Never { "run" } else { "session" }
    }
}
