//! The runs of a table with a window. Each key has one, which is always plain and has one clock.

use core::hash::BuildHasher;

use super::plain::PlainRun;
use super::{ContextOf, Runs, Session, SessionId, Store};
use crate::history::Epoch;
use crate::layout::{Keys, Layout, Slots};
use crate::run::Memory;
use crate::table::{StateId, Table};
use crate::time::Moment;

/// What becomes of the run of a key.
#[derive(Clone, Copy)]
pub enum Next {
    /// It is in this state, and its clock runs out at this moment.
    Until(StateId, Moment),
    /// The key is freed.
    Gone,
}

impl<L: Layout> Store<L> {
    /// Adds a key with an empty window. The caller must go on to [`Self::change_window`].
    pub fn start_window<H: BuildHasher>(
        &mut self,
        hash: u64,
        keys: Keys<L>,
        state: StateId,
        context: &ContextOf<L, H>,
    ) -> SessionId {
        let run = PlainRun::new(state, false, Memory::new(context.table(), context, Epoch(0)));
        self.insert(hash, Session { keys, runs: Runs::Plain(Slots::one(run)) }, context)
    }

    /// Lets `change` work on the memory of a key's run, given its state, its keys and when its clock
    /// runs out. Then the run becomes what `change` says.
    #[inline]
    pub fn change_window<H: BuildHasher>(
        &mut self,
        table: &'static Table,
        id: SessionId,
        context: &ContextOf<L, H>,
        change: impl FnOnce(&mut Memory<L>, &[L::Name], (StateId, Moment)) -> Next,
    ) {
        let Some(Session { keys, runs: Runs::Plain(runs) }) =
            self.sessions.get_bucket_mut(id.bucket)
        else {
            unreachable!("the run of a window is plain")
        };
        let run = &mut runs.slots_mut()[0];
        let view = run.view(table, keys.slots(), context);
        let (state, due) = (view.state_id(), view.dues()[0]);
        let Next::Until(next_state, next_due) = change(&mut run.memory, keys.slots(), (state, due))
        else {
            return self.remove_rarely(id, context);
        };
        run.set_standing(next_state, false);
        if next_due != due {
            run.memory.set_only_clock(next_due);
            self.timers.push(next_due, id.hash);
            self.review_timers(table, id.hash, context);
        }
    }
}
