//! Plain runs, which lie inside their session and move in place.
//!
//! A session's runs are plain if none awaits a name, the session is neither overdue nor in doubt, and
//! there is just one. Under `never` there may be several, if they are in different states and in no
//! index. A crowd's runs become plain only if they also began at different events, and so have nothing
//! to do with each other.

use core::hash::BuildHasher;

use super::indexes::{Home, Indexes};
use super::lists::Ticket;
use super::{ContextOf, Forms, Runs, Session, SessionId, Store, session_mut};
use crate::context::Way;
use crate::event::{Event, PartsFor};
use crate::history::Epoch;
use crate::layout::{General, Keys, Layout, Room, Slots};
use crate::run::{Checked, Memory, Run, RunView};
use crate::table::{Future, Mode, StateId, Table};
use crate::time::Moment;

/// The plain runs of one session, in the order in which they started or left their crowd.
/// There is at least one.
pub type PlainRuns<L> = <<L as Layout>::Runs as Room>::For<PlainRun<L>>;

#[derive(Clone)]
pub struct PlainRun<L: Layout> {
    pub(super) memory: Memory<L>,
    /// The layout may leave this out if the table has a sole state.
    standing: <L::State as Room>::For<Standing>,
    /// It means nothing, and the layout may leave it out, if the table has no indexes.
    ticket: <L::Ticket as Room>::For<Ticket>,
}

#[derive(Clone, Copy)]
struct Standing {
    state: StateId,
    /// Whether its session is counted in [`Store::complete`].
    is_counted: bool,
}

impl<L: Layout> PlainRun<L> {
    /// A run that is in no index yet.
    #[inline]
    pub(super) fn new(state: StateId, is_counted: bool, memory: Memory<L>) -> Self {
        let standing = Slots::filled(0, |_| Standing { state, is_counted });
        Self { memory, standing, ticket: Slots::filled(0, |_| Ticket::NONE) }
    }

    /// A run that leaves a crowd, and takes over its place in the count of complete sessions.
    pub(super) fn of<H>(run: Run<General<L>>, is_counted: bool, context: &ContextOf<L, H>) -> Self {
        Self::new(run.state, is_counted, run.memory.into_layout(context))
    }

    pub(super) fn into_run<H>(self, context: &ContextOf<L, H>) -> Run<General<L>> {
        Run::new(self.state(context.table()), self.memory.into_layout(context))
    }

    #[inline]
    fn state(&self, table: &Table) -> StateId {
        match table.sole_state {
            Some(state) => state,
            None => self.standing.slots()[0].state,
        }
    }

    #[inline]
    pub(super) fn is_counted(&self) -> bool {
        self.standing.slots().first().is_some_and(|it| it.is_counted)
    }

    #[inline]
    pub(super) fn ticket(&self) -> Ticket {
        self.ticket.slots().first().copied().unwrap_or(Ticket::NONE)
    }

    #[inline]
    pub(super) fn view<'a, H>(
        &'a self,
        table: &'static Table,
        keys: &'a [L::Name],
        context: &'a ContextOf<L, H>,
    ) -> RunView<'a, L::Name, L::Variables> {
        self.memory.view(table, self.state(table), keys, context)
    }

    /// Whether it has a clock that runs out at `due`.
    #[inline]
    pub(super) fn has_clock(&self, table: &Table, due: Moment) -> bool {
        self.memory.has_clock(table, self.state(table), due)
    }

    #[inline]
    pub(super) fn set_standing(&mut self, state: StateId, is_counted: bool) {
        if let Some(standing) = self.standing.slots_mut().first_mut() {
            *standing = Standing { state, is_counted };
        }
    }

    /// Gives it a ticket, if the table has indexes, and files it there.
    #[inline]
    pub(super) fn enter_indexes<H: BuildHasher>(
        &mut self,
        table: &'static Table,
        hash: u64,
        keys: &[L::Name],
        indexes: &mut Indexes,
        context: &ContextOf<L, H>,
    ) {
        if !table.indexes.is_empty() {
            let ticket = indexes.issue(Home::plain(hash));
            self.ticket.slots_mut()[0] = ticket;
            indexes.file(table, ticket, &self.view(table, keys, context), false, context);
        }
    }
}

/// A plain run where it lies.
pub struct InPlace<'a, L: Layout, H> {
    table: &'static Table,
    keys: &'a Keys<L>,
    run: &'a PlainRun<L>,
    context: &'a ContextOf<L, H>,
}

impl<L: Layout, H> Checked<L::Name, L::Variables> for InPlace<'_, L, H> {
    #[inline]
    fn current_state(&self) -> StateId {
        self.run.state(self.table)
    }

    #[inline]
    fn name_at(&self, depth: u8) -> Option<&L::Name> {
        match depth.checked_sub(self.table.keys) {
            Some(number) => self.run.memory.cell(number)?.value(),
            None => self.keys.slots().get(usize::from(depth)),
        }
    }

    #[inline]
    fn own_variables(&self) -> &L::Variables {
        self.run.memory.variables().unwrap_or(self.context.initial())
    }

    #[inline]
    fn view(&self) -> RunView<'_, L::Name, L::Variables> {
        self.run.view(self.table, self.keys.slots(), self.context)
    }
}

impl<L: Layout> Store<L> {
    /// Whether a run in this state can be plain, as far as the state and the engine go.
    #[inline]
    pub fn can_be_plain(&self, table: &Table, state: StateId) -> bool {
        let awaits_name = table.width > 0 && !table.traces[state].awaited.is_empty();
        !awaits_name && self.forms == Forms::Cheapest
    }

    /// Whether a session can have more than one plain run.
    #[inline]
    pub fn allows_several_plain(table: &Table) -> bool {
        table.mode == Mode::Never && table.indexes.is_empty()
    }

    /// A session's runs, if they are plain.
    #[inline]
    pub fn plain_runs<'a, H>(
        &'a self,
        table: &'static Table,
        id: SessionId,
        context: &'a ContextOf<L, H>,
    ) -> Option<impl ExactSizeIterator<Item = RunView<'a, L::Name, L::Variables>>> {
        let Session { keys, runs: Runs::Plain(runs) } = self.session(table, id) else {
            return None;
        };
        Some(runs.slots().iter().map(move |run| run.view(table, keys.slots(), context)))
    }

    /// The run of a session that can have only one plain run, if it has one.
    #[inline]
    pub fn only_run<'a, H>(
        &'a self,
        table: &'static Table,
        id: SessionId,
        context: &'a ContextOf<L, H>,
    ) -> Option<InPlace<'a, L, H>> {
        let Session { keys, runs: Runs::Plain(runs) } = self.session(table, id) else {
            return None;
        };
        Some(InPlace { table, keys, run: &runs.slots()[0], context })
    }

    /// Adds the one session of a pattern without `each` or `never`, with a run that has read nothing.
    pub fn start_whole<H: BuildHasher>(&mut self, context: &ContextOf<L, H>) {
        let keys: Keys<L> = Slots::filled(0, |_| unreachable!("such a pattern has no keys"));
        let run =
            PlainRun::new(StateId::START, false, Memory::new(context.table(), context, Epoch(0)));
        self.whole = Some(Session { keys, runs: Runs::Plain(Slots::one(run)) });
    }

    /// The run of a pattern without `each` or `never`, if it is plain.
    #[inline]
    pub fn whole_run<'a, H>(
        &'a self,
        table: &'static Table,
        context: &'a ContextOf<L, H>,
    ) -> Option<InPlace<'a, L, H>> {
        let Some(Session { keys, runs: Runs::Plain(runs) }) = &self.whole else { return None };
        Some(InPlace { table, keys, run: runs.slots().first()?, context })
    }

    /// Lets the plain run of a pattern without `each` or `never` read an event in a way that leaves it plain.
    // Inlined, an untyped pattern finds its run once: handshakes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn move_whole_run<H: BuildHasher>(
        &mut self,
        way: Way,
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) {
        let Some(Session { runs: Runs::Plain(runs), .. }) = &mut self.whole else {
            unreachable!("the caller has seen that the run is plain")
        };
        let (run, hash) = (&mut runs.slots_mut()[0], SessionId::WHOLE.hash);
        run.set_standing(way.target, false);
        run.memory.read(way, event, context, Epoch(0), self.timers.setter(hash));
        self.review_timers(event.table(), hash, context);
    }

    /// Starts a session whose one run reads an event in this way. If nothing can follow, the session
    /// is over at once.
    #[inline]
    pub fn start_plain<H: BuildHasher>(
        &mut self,
        hash: u64,
        keys: Keys<L>,
        way: Way,
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) {
        let table = event.table();
        let mut memory = Memory::<L>::new(table, context, Epoch(0));
        memory.read(way, event, context, Epoch(0), self.timers.setter(hash));
        if table.traces[way.target].future != Future::Closed {
            let is_counted = table.lingers
                && memory.view(table, way.target, keys.slots(), context).is_complete();
            self.complete += usize::from(is_counted);
            let mut run = PlainRun::new(way.target, is_counted, memory);
            run.enter_indexes(table, hash, keys.slots(), &mut self.indexes, context);
            self.insert(hash, Session { keys, runs: Runs::Plain(Slots::one(run)) }, context);
        }
        self.review_timers(table, hash, context);
    }

    /// Lets a session's only run read an event in a way that leaves it plain. If the way is one of the
    /// letter's starts, a new run takes its place. If nothing can follow, the session is over.
    #[inline]
    pub fn move_only_run<H: BuildHasher>(
        &mut self,
        id: SessionId,
        way: Way,
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) {
        let table = event.table();
        let Session { keys, runs: Runs::Plain(runs) } =
            session_mut(&mut self.sessions, &mut self.whole, table, id)
        else {
            unreachable!("the caller has seen that the run is plain")
        };
        let run = &mut runs.slots_mut()[0];
        if way.case.first == StateId::START {
            run.memory = Memory::new(table, context, Epoch(0));
        }
        run.memory.read(way, event, context, Epoch(0), self.timers.setter(id.hash));
        if table.traces[way.target].future == Future::Closed {
            return self.remove(table, id, context);
        }
        let view = || run.memory.view(table, way.target, keys.slots(), context);
        if !table.indexes.is_empty() {
            self.indexes.file(table, run.ticket(), &view(), false, context);
        }
        let is_counted = table.lingers && view().is_complete();
        if table.lingers {
            self.complete = self.complete + usize::from(is_counted) - usize::from(run.is_counted());
        }
        run.set_standing(way.target, is_counted);
        self.review_timers(table, id.hash, context);
    }

    /// Under `never`, where a key can have several plain runs: each reads an event in its way, or ends if
    /// it has none, and a new one may `start`. The ways must leave the runs plain.
    #[inline]
    pub fn move_plain_runs<H: BuildHasher>(
        &mut self,
        id: SessionId,
        ways: &[Option<Way>],
        start: Option<Way>,
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) {
        let table = event.table();
        let Session { runs: Runs::Plain(runs), .. } =
            session_mut(&mut self.sessions, &mut self.whole, table, id)
        else {
            unreachable!("the caller has seen that the runs are plain")
        };
        let mut read = |run: &mut PlainRun<L>, way: Way| {
            run.memory.read(way, event, context, Epoch(0), self.timers.setter(id.hash));
            run.set_standing(way.target, false);
        };
        // Those that go on close up at the front.
        let (slots, mut kept) = (runs.slots_mut(), 0);
        for (at, way) in ways.iter().enumerate() {
            let Some(way) = *way else { continue };
            read(&mut slots[at], way);
            if kept < at {
                slots.swap(kept, at);
            }
            kept += 1;
        }
        if let Some(way) = start {
            let mut run = PlainRun::new(way.target, false, Memory::new(table, context, Epoch(0)));
            read(&mut run, way);
            runs.keep_and_push(kept, Some(run));
        } else if kept > 0 {
            runs.keep_and_push(kept, None);
        } else {
            return self.remove(table, id, context);
        }
        self.review_timers(table, id.hash, context);
    }

    /// Ends a session's runs that have a clock for `due`, if they are plain and that is all that time
    /// does to them. It tells whether that was so. The caller must then drop the stale timers.
    #[inline]
    pub fn expire_plain_runs<H: BuildHasher>(
        &mut self,
        id: SessionId,
        due: Moment,
        context: &ContextOf<L, H>,
    ) -> bool {
        let table = context.table();
        let Session { runs: Runs::Plain(runs), .. } =
            session_mut(&mut self.sessions, &mut self.whole, table, id)
        else {
            return false;
        };
        // A session of `each` has only one run, and under `never` a run ends with no effect on the others.
        let slots = runs.slots_mut();
        let must_pass = |run: &PlainRun<L>| {
            !table.traces[run.state(table)].ends_on_expiry && run.has_clock(table, due)
        };
        if slots.iter().any(must_pass) {
            return false;
        }
        // Those that go on close up at the front.
        let mut kept = 0;
        for at in 0..slots.len() {
            if !slots[at].has_clock(table, due) {
                slots.swap(kept, at);
                kept += 1;
            }
        }
        if kept == 0 {
            self.remove(table, id, context);
        } else {
            runs.keep_and_push(kept, None);
        }
        true
    }

    /// Takes the runs of a session that is gone out of the indexes and the counts.
    #[inline]
    pub(super) fn release_plain(&mut self, table: &Table, runs: &PlainRuns<L>) {
        // With either of these, there is only one run.
        if !table.indexes.is_empty() {
            self.indexes.release(runs.slots()[0].ticket());
        }
        if table.lingers && runs.slots()[0].is_counted() {
            self.complete -= 1;
        }
    }
}
