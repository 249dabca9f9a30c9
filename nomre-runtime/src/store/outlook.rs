//! What can become of a run without an event: whether it is complete, can go on, or waits.

use core::hash::BuildHasher;

use super::{Moment, Reader, Row, Store};
use crate::table::{Bound, Check, GuardId, Label, Mode, State, StateId, Traits, Transition};
use crate::view::{NameType, Variables};

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    /// The guards that lie before a transition.
    pub fn guards(&self, transition: &Transition) -> impl Iterator<Item = GuardId> {
        self.table[transition.effect].checks.iter().filter_map(|check| match *check {
            Check::Holds(guard) => Some(guard),
            _ => None,
        })
    }

    fn is_open(&self, transition: &Transition, variables: &V) -> bool {
        self.guards(transition).all(|guard| variables.holds(guard))
    }

    pub fn accepts(&self, state: &State, variables: &V) -> bool {
        let ends = |it: &Transition| it.label == Label::End && self.is_open(it, variables);
        state.accepting || !self.table.guards.is_empty() && state.transitions.iter().any(ends)
    }

    /// Whether an event, or the end of a `for`, can follow.
    pub fn goes_on(&self, state: &State, variables: &V) -> bool {
        if !state.traits.has(Traits::GATED) {
            return !state.traits.has(Traits::SPENT);
        }
        state.transitions.iter().any(|it| {
            let leads_on =
                matches!(it.label, Label::Event { .. }) || self.waits(state, it).is_some();
            leads_on && self.is_open(it, variables)
        })
    }

    /// Whether a run could still match from a state.
    pub fn is_viable(&self, state: StateId, variables: &V) -> bool {
        let state = &self.table.traces[state];
        self.goes_on(state, variables) || self.accepts(state, variables)
    }

    /// The depth of the `for` that a transition waits for.
    pub fn waits(&self, state: &State, transition: &Transition) -> Option<usize> {
        let Label::Expire(depth) = transition.label else { return None };
        (self.table[state.clocks[usize::from(depth)]].kind == Bound::For).then_some(depth.into())
    }

    /// The transitions that a run in `state` takes when its clocks run out at `due`. Inner clocks
    /// go first, as the end of one `for` may complete another.
    pub fn expiries(
        &self,
        row: Row,
        state: StateId,
        due: Moment,
    ) -> impl Iterator<Item = &'static Transition> {
        let state = &self.table.traces[state];
        let depth =
            self.rows.clocks[row][..state.clocks.len()].iter().rposition(|it| it.due == due);
        let label = depth.map(|depth| Label::Expire(depth as u8));
        let variables = self.variables(Reader::run(row));
        state
            .transitions
            .iter()
            .filter(move |it| Some(it.label) == label && self.is_open(it, variables))
    }

    /// Whether a run is complete, or time alone would complete it.
    #[inline(never)]
    pub fn settles(&self, row: Row, state: StateId) -> bool {
        let it = &self.table.traces[state];
        if self.table.mode == Mode::Never || self.accepts(it, self.variables(Reader::run(row))) {
            return true;
        }
        let due = self.due(self.table, row, it.clocks.len());
        // Each expiry leaves fewer clocks, which bounds the recursion.
        !due.is_never() && self.expiries(row, state, due).any(|it| self.settles(row, it.target))
    }
}
