//! The states in which a key of `never` is paused, or has a window.
//!
//! No transition enters or leaves them. The engine puts a key's one run there, so that it has a clock
//! and is stored like any other.

use super::facts::{Facts, Future};
use super::graph::{Graph, State, StateId};
use super::traces::Symbol;
use crate::program::{ClockId, Program};

#[derive(Clone, Copy)]
pub struct Holding {
    pub pause: Option<StateId>,
    pub window: Option<StateId>,
}

impl Holding {
    /// Adds those that a program needs to its finished automaton.
    pub(super) fn add(program: &Program, graph: &mut Graph<Symbol>) -> Self {
        let mut add = |clock: ClockId| {
            let (scope, clocks) = (program.outermost(), Some(clock));
            graph.states.push(State {
                scope,
                clocks,
                accepting: false,
                origins: Vec::new(),
                edges: Vec::new(),
            });
            StateId(graph.states.len() - 1)
        };
        Self {
            pause: program.once.as_ref().and_then(|once| once.pause).map(&mut add),
            window: program.window.as_ref().map(|window| add(window.clock)),
        }
    }

    pub(super) fn contains(self, state: StateId) -> bool {
        [self.pause, self.window].contains(&Some(state))
    }

    /// Corrects what the analysis has concluded from their lack of transitions.
    pub(super) fn describe(self, facts: &mut [Facts]) {
        for state in self.pause.into_iter().chain(self.window) {
            facts[state.0].future = Future::Open;
            facts[state.0].ends_on_expiry = Some(state) == self.pause;
        }
    }
}
