//! The form in which automata compose safely.
//!
//! A flat automaton has no push or pop. Each state lies under a fixed number of binders, and only
//! those under none accept. Every state has one local name for each free name and for each open
//! binder, so that all maps are identities and no value is ever lost.

use alloc::borrow::ToOwned;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::automaton::{FRESH, Hds, Label, State, Transition};
use super::frame::Value;
use crate::events::Name;

/// The first state is the initial one.
pub(super) struct Flat {
    pub states: Vec<FlatState>,
}

#[derive(Default)]
pub(super) struct FlatState {
    pub depth: usize,
    pub accepting: bool,
    pub edges: Vec<(Edge, usize)>,
}

pub(super) enum Edge {
    /// A bound name is given by depth.
    Name(Value),
    Letter(String),
    Silent,
    /// With a wish for the binder's local name.
    Open(String),
    Close,
}

/// `wish`, with as many primes as it needs not to be taken.
pub(super) fn unused(wish: &str, mut is_taken: impl FnMut(&str) -> bool) -> String {
    let mut name = wish.to_owned();
    while is_taken(&name) {
        name.push('\'');
    }
    name
}

/// Hands out local names. Two depths never share one, and a free name shares with nothing.
#[derive(Default)]
struct Namer(HashMap<String, Option<usize>>);

impl Namer {
    fn take(&mut self, wish: &str, depth: Option<usize>) -> String {
        let local = unused(wish, |local| {
            local == FRESH
                || self.0.get(local).is_some_and(|&owner| owner.is_none() || owner != depth)
        });
        self.0.insert(local.clone(), depth);
        local
    }
}

impl Flat {
    /// Adds the states of another automaton, and gives the index of its initial one.
    pub fn absorb(&mut self, other: Self) -> usize {
        let offset = self.states.len();
        self.states.extend(other.states);
        self.states[offset..]
            .iter_mut()
            .flat_map(|it| &mut it.edges)
            .for_each(|(_, target)| *target += offset);
        offset
    }

    /// `free` suggests a local name for some of the free names.
    pub fn into_hds(self, free: &[(&str, &Name)]) -> Hds {
        let mut namer = Namer::default();
        let mut free_locals = BTreeMap::new();
        for (edge, _) in self.states.iter().flat_map(|state| &state.edges) {
            if let Edge::Name(Value::Free(name)) = edge {
                let wish = free
                    .iter()
                    .find(|(_, it)| *it == name)
                    .map_or(name.as_str(), |&(wish, _)| wish);
                free_locals.entry(name).or_insert_with(|| namer.take(wish, None));
            }
        }
        let bound = self.bound_locals(&mut namer);
        let locals = |state: usize| free_locals.values().chain(&bound[state]);

        let states = self.states.iter().enumerate().map(|(id, state)| {
            let transitions = state.edges.iter().map(|&(ref edge, target)| {
                let label = match edge {
                    Edge::Name(Value::Free(name)) => Label::name(&free_locals[name]),
                    Edge::Name(Value::Bound(depth)) => Label::name(&bound[id][*depth]),
                    Edge::Letter(letter) => Label::letter(letter),
                    Edge::Silent => Label::Silent,
                    Edge::Open(_) => Label::Open,
                    Edge::Close => Label::Close,
                };
                let sources = locals(id).map(String::as_str).chain([FRESH]).map(str::to_owned);
                Transition { label, target, map: locals(target).cloned().zip(sources).collect() }
            });
            let (accepting, transitions) = (state.accepting, transitions.collect());
            State {
                name: format!("q{id}"),
                locals: locals(id).cloned().collect(),
                accepting,
                transitions,
            }
        });
        let assignment = free_locals.iter().map(|(&name, local)| (local.clone(), name.clone()));
        Hds { states: states.collect(), initial: 0, assignment: assignment.collect() }
    }

    /// The local names for each state's binders. A close move finds its values in the frame that was
    /// on top at the open move, so states that pass a binder between them must agree on its name.
    fn bound_locals(&self, namer: &mut Namer) -> Vec<Vec<String>> {
        let mut neighbours = vec![Vec::new(); self.states.len()];
        let mut binders = Vec::new();
        for (source, state) in self.states.iter().enumerate() {
            for &(ref edge, target) in &state.edges {
                neighbours[source].push(target);
                neighbours[target].push(source);
                if let Edge::Open(wish) = edge {
                    binders.push((state.depth, target, wish));
                }
            }
        }
        binders.sort_by_key(|&(depth, ..)| depth);

        let mut locals = vec![Vec::new(); self.states.len()];
        for (depth, inside, wish) in binders {
            let (local, mut pending) = (namer.take(wish, Some(depth)), vec![inside]);
            while let Some(state) = pending.pop() {
                if self.states[state].depth > depth && locals[state].len() == depth {
                    locals[state].push(local.clone());
                    pending.extend(&neighbours[state]);
                }
            }
        }
        locals
    }
}
