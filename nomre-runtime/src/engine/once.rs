//! Under `never` with `[once]`: what an occurrence does to the runs of its keys, and the pause after it.
//!
//! A paused key has one run, which is in the table's state for that, reads nothing, and ends with its
//! clock. The `[once]` of an `each` needs no code here, as it is part of the automaton.

use core::hash::BuildHasher;

use super::Engine;
use super::crowd::{Arrival, Work};
use crate::context::Context;
use crate::event::{NameType, Variables};
use crate::layout::Layout;
use crate::run::RunView;
use crate::store::{OpenCrowd, SessionId};
use crate::table::StateId;
use crate::time::Moment;

/// The state of the pause after an occurrence at this moment, and when it ends, unless there is none.
pub fn pause_after<N: NameType, H, V: Variables>(
    occurrence: Moment,
    context: &Context<N, H, V>,
) -> Option<(StateId, Moment)> {
    let state = context.table().pause?;
    let run = RunView::unstarted(context.table(), &[], context).in_state(state);
    Some((state, run.due_if_started(occurrence))).filter(|&(_, due)| due > occurrence)
}

/// Whether a paused run keeps an event at `now` from its key. It does not if the event is more than
/// the pause's length earlier than the occurrence, whose time must then have been wild.
pub fn holds_back<N: NameType, V: Variables>(paused: RunView<'_, N, V>, now: Moment) -> bool {
    // The pause ends one length after the occurrence.
    paused.due_if_started(paused.due_if_started(now)) >= paused.dues()[0]
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Whether a key is paused, and stays so despite the current event, which names it.
    pub(super) fn stays_paused(&self, id: SessionId) -> bool {
        self.store.first_run(id, &self.context).is_some_and(|run| {
            Some(run.state_id()) == self.table().pause && holds_back(run, self.context.now())
        })
    }
}

impl<L: Layout> Work<L> {
    /// Ends all runs of a key that has had an occurrence at this moment, and starts any pause.
    pub fn end_after_occurrence<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        occurrence: Moment,
    ) {
        self.arrivals.clear();
        self.ending.clear();
        self.ending.extend(crowd.serials());
        self.end_listed_runs(crowd);
        if let Some((state, due)) = pause_after(occurrence, crowd.context()) {
            let run = crowd.new_paused_run(state, due);
            self.arrivals.push(Arrival { outlook: crowd.outlook_of(&run), run });
        }
    }
}
