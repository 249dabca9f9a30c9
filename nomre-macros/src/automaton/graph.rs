//! Automata without silent moves, over any kind of symbol, and the classical constructions.

use std::collections::HashMap;
use std::hash::Hash;

use super::traces::Origin;
use super::{Budget, TooLarge};
use crate::limits;
use crate::program::{ClockId, Scope};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub usize);

/// The first state is the initial one.
pub struct Graph<S> {
    pub states: Vec<State<S>>,
}

pub struct State<S> {
    pub scope: Scope,
    /// The innermost clock that runs.
    pub clocks: Option<ClockId>,
    pub accepting: bool,
    /// The points of the pattern that it stands for. Where minimising merged states, those of one of them.
    pub origins: Vec<Origin>,
    pub edges: Vec<(S, StateId)>,
}

impl<S> State<S> {
    pub fn with_edges<T>(&self, edges: Vec<(T, StateId)>) -> State<T> {
        let Self { scope, clocks, accepting, .. } = *self;
        State { scope, clocks, accepting, origins: self.origins.clone(), edges }
    }
}

/// Gives each key that turns up during an exploration a state.
pub struct Frontier<K> {
    ids: HashMap<K, StateId>,
    keys: Vec<K>,
}

impl<K: Clone + Eq + Hash> Frontier<K> {
    pub fn state(&mut self, key: K) -> StateId {
        *self.ids.entry(key).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            StateId(self.keys.len() - 1)
        })
    }
}

impl<S> Graph<S> {
    /// Builds the states that can be reached from `start`, and tells each one's key.
    pub(super) fn explore<K: Clone + Eq + Hash>(
        start: K,
        most_states: usize,
        mut expand: impl FnMut(&K, &mut Frontier<K>) -> Result<State<S>, TooLarge>,
    ) -> Result<(Self, Vec<K>), TooLarge> {
        let mut frontier = Frontier { ids: HashMap::new(), keys: Vec::new() };
        frontier.state(start);
        let (mut states, mut edges) = (Vec::new(), 0);
        while let Some(key) = frontier.keys.get(states.len()).cloned() {
            let state = expand(&key, &mut frontier)?;
            edges += state.edges.len();
            states.push(state);
            if edges > limits::TRANSITIONS || frontier.keys.len() > most_states {
                return Err(TooLarge);
            }
        }
        Ok((Self { states }, frontier.keys))
    }

    pub fn state(&self, id: StateId) -> &State<S> {
        &self.states[id.0]
    }

    /// How many states a construction may make of this graph's before it counts as blowing up.
    pub(super) fn allowance(&self) -> usize {
        2 * self.states.len() + 1024
    }

    /// For each state, the sources and symbols of the edges that enter it.
    pub(super) fn incoming(&self) -> Vec<Vec<(StateId, &S)>> {
        let mut incoming = vec![Vec::new(); self.states.len()];
        for (source, state) in self.states.iter().enumerate() {
            for (symbol, target) in &state.edges {
                incoming[target.0].push((StateId(source), symbol));
            }
        }
        incoming
    }

    /// Drops the states from which nothing is accepted, except the first.
    pub(super) fn trimmed(self) -> Self {
        let incoming = self.incoming();
        let mut alive: Vec<_> = self.states.iter().map(|state| state.accepting).collect();
        let mut pending: Vec<_> = (0..alive.len()).filter(|&state| alive[state]).collect();
        while let Some(state) = pending.pop() {
            for (source, _) in &incoming[state] {
                if !std::mem::replace(&mut alive[source.0], true) {
                    pending.push(source.0);
                }
            }
        }
        let mut next_id = (0..).map(StateId);
        let ids: Vec<_> =
            alive.iter().map(|&alive| alive.then(|| next_id.next()).flatten()).collect();
        let kept = self.states.into_iter().enumerate().filter(|&(at, _)| at == 0 || alive[at]);
        let states = kept.map(|(_, state)| {
            let edges =
                state.edges.into_iter().filter_map(|(symbol, it)| Some((symbol, ids[it.0]?)));
            State { edges: edges.collect(), ..state }
        });
        Self { states: states.collect() }
    }
}

impl<S: Clone + Eq + Hash> Graph<S> {
    /// The subset construction, with each new state's subset. A state's edges stay in the order in
    /// which the pattern has them.
    pub(super) fn determinized(&self) -> Result<(Self, Vec<Vec<StateId>>), TooLarge> {
        self.determinized_with(self.allowance(), |_, edges| edges)
    }

    /// The like, where `refine` may change a subset's edges once those with one symbol are merged.
    pub(super) fn determinized_with(
        &self,
        most_states: usize,
        refine: impl Fn(&[StateId], Vec<(S, Vec<StateId>)>) -> Vec<(S, Vec<StateId>)>,
    ) -> Result<(Self, Vec<Vec<StateId>>), TooLarge> {
        // Its steps are cheap, and what it saves in the table costs rustc far more.
        let mut budget = Budget(4 * limits::WORK);
        Self::explore(vec![StateId(0)], most_states, |subset, frontier| {
            let mut slots = HashMap::new();
            let mut targets: Vec<(S, Vec<StateId>)> = Vec::new();
            for &member in subset {
                budget.spend(1 + self.state(member).edges.len())?;
                for (symbol, target) in &self.state(member).edges {
                    let slot = *slots.entry(symbol).or_insert_with(|| {
                        targets.push((symbol.clone(), Vec::new()));
                        targets.len() - 1
                    });
                    targets[slot].1.push(*target);
                }
            }
            let edges = refine(subset, targets).into_iter().map(|(symbol, mut subset)| {
                subset.sort_unstable();
                subset.dedup();
                (symbol, frontier.state(subset))
            });
            let accepting = subset.iter().any(|&member| self.state(member).accepting);
            let origins = subset.iter().flat_map(|&it| &self.state(it).origins).copied().collect();
            Ok(State { accepting, origins, ..self.state(subset[0]).with_edges(edges.collect()) })
        })
    }
}
