//! What `each` demands of an atom: that it says which sessions its events go to.

use proc_macro2::Span;

use super::Resolver;
use super::flow::Flow;
use crate::print;
use crate::program::{Freshness, Place, Route, Var};
use crate::syntax::Atom;

impl Resolver<'_> {
    pub(super) fn route(
        &mut self,
        atom: &Atom,
        vars: &[Var],
        places: &[Place],
        flow: Flow,
    ) -> Option<Route> {
        let locals =
            vars.iter().zip(places).filter_map(|(var, &place)| Some((var.depth()?, place)));
        let mut keys: Vec<(usize, Place)> = Vec::new();
        for (depth, place) in locals.clone().filter(|&(depth, _)| depth < self.keys) {
            if keys.iter().all(|&(key, _)| key != depth) {
                keys.push((depth, place));
            }
        }

        let missing = (0..self.keys).find(|&wanted| keys.iter().all(|&(key, _)| key != wanted));
        if let Some(key) = missing.filter(|_| flow.at_start()) {
            let (atom_text, key) =
                (print::atom(atom), &self.scopes.declaration(Var::Local(key)).name);
            let message =
                format!("`{atom_text}` can start a session, so it must name the key `{key}`");
            self.errors.add(atom.span(), message);
            return None;
        }
        if !keys.is_empty() || locals.clone().next().is_none() {
            return Some(Route::Keys(keys));
        }

        let identifies = |&(depth, _): &(usize, Place)| {
            let var = Var::Local(depth);
            self.scopes.declaration(var).freshness == Freshness::New && flow.has_value(var)
        };
        let Some((depth, place)) = locals.clone().find(identifies) else {
            let message = "no way to find this event's session; name a key, or a `new` name that has its value";
            self.errors.add(atom.span(), message);
            return None;
        };
        let binder = self.scopes.binder_at(depth);
        self.scopes.binders[binder.0].routes = true;
        Some(Route::Holder(vec![(binder, place)]))
    }

    pub(super) fn check_negated_start(&mut self, span: Span, flow: &Flow) {
        if self.keys > 0 && flow.at_start() {
            self.errors
                .add(span, "this cannot start a session; begin with an atom that names every key");
        }
    }
}
