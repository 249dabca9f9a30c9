//! Keeping the timers in step with the clocks of the sessions.
//!
//! Invariant: a session has a timer of its own for each moment at which some of its clocks run out, and
//! the earliest timer is not stale.

use core::hash::BuildHasher;

use super::timers::{Timer, Timers};
use super::{ContextOf, Runs, Session, SessionId, Store};
use crate::layout::{Layout, Slots};
use crate::table::Table;
use crate::time::Moment;

impl<L: Layout> Store<L> {
    /// When the first clock of any run runs out.
    #[inline]
    pub fn next_due(&self) -> Moment {
        self.timers.first().due
    }

    /// Takes the earliest timer, of which there must be one, and gives its moment and its session. The
    /// caller must end that session's clocks for the moment, and then [`Self::drop_stale_timers`].
    #[inline]
    pub fn take_first_timer<H: BuildHasher>(
        &mut self,
        context: &ContextOf<L, H>,
    ) -> (Moment, SessionId) {
        let timer = self.timers.first();
        self.timers.pop();
        (timer.due, self.owner(timer, context).expect("the first timer is never stale"))
    }

    /// Whether a timer may be a session's.
    // Inlined, the search of the table needs no calls: the `for` and `within` rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn owns<H: BuildHasher>(
        &self,
        session: &Session<L>,
        timer: Timer,
        context: &ContextOf<L, H>,
    ) -> bool {
        let table = context.table();
        let has_clock = match &session.runs {
            Runs::Plain(runs) => runs.slots().iter().any(|run| run.has_clock(table, timer.due)),
            Runs::Crowd(crowd) => self.crowds[crowd.index()].has_clock(table, timer.due),
        };
        // The table compares only a few bits of the hash, so the rest is compared here.
        has_clock && (!table.has_sessions() || context.hash(session.keys.slots()) == timer.hash)
    }

    /// A session that has a clock for a timer, unless the timer is stale.
    #[inline]
    pub(super) fn owner<H: BuildHasher>(
        &self,
        timer: Timer,
        context: &ContextOf<L, H>,
    ) -> Option<SessionId> {
        if let Some(whole) = &self.whole {
            return self.owns(whole, timer, context).then_some(SessionId::WHOLE);
        }
        let bucket =
            self.sessions.find_bucket_index(timer.hash, |it| self.owns(it, timer, context))?;
        Some(SessionId { bucket, hash: timer.hash })
    }

    /// How many sessions have a clock for a timer. There are several only if their keys hash alike.
    pub(super) fn owners<H: BuildHasher>(&self, timer: Timer, context: &ContextOf<L, H>) -> usize {
        let mut count = 0;
        for session in self.sessions.iter_hash(timer.hash).chain(&self.whole) {
            count += usize::from(self.owns(session, timer, context));
        }
        count
    }

    /// Restores the invariant after the session with this hash has changed.
    #[inline]
    pub(super) fn review_timers<H: BuildHasher>(
        &mut self,
        table: &Table,
        hash: u64,
        context: &ContextOf<L, H>,
    ) {
        if table.is_timed() && (self.timers.first().hash == hash || self.timers.are_due_for_purge())
        {
            self.drop_stale_timers(context);
        }
    }

    /// Drops the stale timers at the front, or all of them if they are too many.
    #[inline(never)]
    pub fn drop_stale_timers<H: BuildHasher>(&mut self, context: &ContextOf<L, H>) {
        while !self.next_due().is_never() && self.owner(self.timers.first(), context).is_none() {
            self.timers.pop();
        }
        if self.timers.are_due_for_purge() {
            self.purge_timers(context);
        }
    }

    #[cold]
    pub(super) fn purge_timers<H: BuildHasher>(&mut self, context: &ContextOf<L, H>) {
        let timers = core::mem::replace(&mut self.timers, Timers::new());
        self.timers = timers.purged(&|timer| self.owners(timer, context));
    }
}
