//! The full step: what is the same for all kinds of pattern.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::direct::Outcome;
use super::{Engine, Pace};
use crate::limits::Limit;
use crate::store::{Purpose, Reader, Row, Seen};
use crate::table::{FormId, Letter, LetterId, Mode, Place, Route, Table};
use crate::view::{EventView, Lent, NameType, Variables};
use crate::violation::{Cause, Got, Report, Violation};

/// Whether an event is of no concern to the pattern.
#[inline(always)]
pub fn skips<N, V, E: EventView<N, V> + ?Sized>(table: &Table, letter: &Letter, event: &E) -> bool {
    for &form in letter.ignored {
        if event.reads(form) {
            return true;
        }
    }
    table.has_sessions() && !letter.is_mentioned()
}

#[inline(always)]
pub fn fits<N, V, E: EventView<N, V> + ?Sized>(route: &Route, event: &E) -> bool {
    for &form in route.forms {
        if event.fits(form) {
            return true;
        }
    }
    false
}

/// An event that can be asked about the forms of any letter.
pub struct Current<'a, N, V, L> {
    pub table: &'static Table,
    pub letter: LetterId,
    pub view: &'a dyn EventView<N, V, Lent = L>,
}

impl<N, V, L: Lent<N>> EventView<N, V> for Current<'_, N, V, L> {
    type Lent = L;

    fn fits(&self, form: FormId) -> bool {
        self.table[form].letter == self.letter && self.view.fits(form)
    }

    #[inline]
    fn reads(&self, form: FormId) -> bool {
        self.table[form].letter == self.letter && self.view.reads(form)
    }

    #[inline]
    fn name(&self, place: Place) -> Option<L> {
        self.view.name(place)
    }

    fn got(&self) -> Got<N> {
        self.view.got()
    }

    fn passes(&self, form: FormId, variables: &V) -> bool {
        self.view.passes(form, variables)
    }

    fn act(&self, form: FormId, variables: &mut V) {
        self.view.act(form, variables);
    }
}

impl<N, V, L: Lent<N>> Current<'_, N, V, L> {
    pub fn letter(&self) -> &'static Letter {
        &self.table[self.letter]
    }

    pub fn routes(&self) -> impl Iterator<Item = &'static Route> {
        self.letter().routes.iter().filter(|route| fits(route, self.view))
    }

    pub fn carried(&self) -> smallvec::SmallVec<[L; 4]> {
        let forms = self.letter().forms.iter().filter(|&&form| self.view.fits(form));
        forms.flat_map(|&form| self.table[form].places).filter_map(|&it| self.name(it)).collect()
    }
}

/// The violations of one step, of which only as many are built as there is room for.
pub struct Faults<N> {
    kept: Vec<Violation<N>>,
    omitted: usize,
    room: usize,
}

impl<N> Faults<N> {
    pub fn new(room: usize) -> Self {
        Self { kept: Vec::new(), omitted: 0, room }
    }

    pub fn add(&mut self, build: impl FnOnce() -> Violation<N>) {
        if self.kept.len() < self.room {
            self.kept.reserve_exact(usize::from(self.kept.is_empty()));
            self.kept.push(build());
        } else {
            self.omitted += 1;
        }
    }

    /// Orders the last occurrences that have one deadline by their own starts, not their keys' first.
    pub fn sort_latest(&mut self) {
        let end = |it: &Violation<N>| (it.deadline(), it.ends_a_for());
        if let Some(latest) = self.kept.chunk_by_mut(|a, b| end(a) == end(b)).next_back() {
            latest.sort_by_key(Violation::began);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty() && self.omitted == 0
    }

    pub fn report(self, table: &'static Table) -> Result<(), Report<N>> {
        Report::of(table, self.kept, self.omitted)
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// Ends a step that the direct one has not brought to its end.
    #[inline(never)]
    pub(super) fn step_fully<L: Lent<N>>(
        &mut self,
        outcome: Outcome,
        letter: LetterId,
        view: &dyn EventView<N, V, Lent = L>,
    ) -> Result<(), Report<N>> {
        let table = self.store.table;
        let result = if self.is_stopped() || table.is_timed() && !self.store.has_time() {
            self.tally.refused += 1;
            if self.is_stopped() { self.stopped() } else { self.fail(Cause::NoTime) }
        } else {
            let pace = core::mem::replace(&mut self.pace, Pace::Stopped);
            let mut faults = Faults::new(self.limits.violations);
            if outcome == Outcome::Deferred {
                self.read(&Current { table, letter, view }, &mut faults);
                faults.kept.iter_mut().for_each(|violation| violation.got = Some(view.got()));
            }
            self.conclude(pace, faults)
        };
        self.violated |= result.is_err();
        self.store.position += 1;
        result
    }

    /// Goes back to `pace`, unless a cap has been exceeded.
    pub(super) fn conclude(&mut self, pace: Pace, faults: Faults<N>) -> Result<(), Report<N>> {
        let (limits, store) = (self.limits, &self.store);
        let exceeded = if self.session_count() > limits.sessions {
            Some((Limit::Sessions, limits.sessions))
        } else if store.has_too_many_alike() {
            Some((Limit::Threads, store.alike_cap))
        } else {
            let names = store.seen.len().max(store.heard);
            self.exceeded.or((names > limits.names).then_some((Limit::Names, limits.names)))
        };
        self.exceeded = exceeded;
        if exceeded.is_some() {
            return Report::join(faults.report(store.table), self.stopped());
        }
        self.pace = pace;
        self.tidy();
        faults.report(self.store.table)
    }

    #[inline]
    pub(super) fn tidy(&mut self) {
        if self.store.rows.is_sparse() {
            self.store.compact();
            self.doubted = self.oldest_first(|it| self.store.is_doubtful(it)).into();
            (self.plan, self.chosen) = (super::Plan::new(), Vec::new());
            (self.sessions, self.due) = (Vec::new(), Vec::new());
        }
    }

    fn read<L: Lent<N>>(&mut self, event: &Current<'_, N, V, L>, faults: &mut Faults<N>) {
        let (table, letter) = (self.store.table, event.letter());
        if skips(table, letter, event.view) {
            self.tally.skipped += 1;
            self.tally.unmentioned += u64::from(!letter.is_mentioned());
            return;
        }
        if table.has_sessions() && event.routes().next().is_none() {
            self.tally.misfit += 1;
            if table.mode == Mode::Each {
                faults.add(|| self.store.misfit(letter));
            }
            return;
        }
        let read = match table.mode {
            Mode::Whole => self.offer(Row::WHOLE, event) || self.refuse(Row::WHOLE, event, faults),
            Mode::Each => self.read_each(event, faults),
            Mode::Never => self.read_never(event, faults),
        };
        let refused = table.mode != Mode::Never && !faults.is_empty();
        self.tally.refused += u64::from(refused);
        self.tally.skipped += u64::from(!read && !refused);
        // A guess may go back to anywhere.
        let may_forget = table.remembers()
            && !table.has_sessions()
            && self.recovery != super::Recovery::Resynchronize;
        if may_forget && self.store.tally(Row::WHOLE).remembering == 0 {
            self.store.seen = Seen::new();
        } else if table.remembers() && (read || !refused) {
            self.store.remember(letter, event);
        }
        // Only a search needs epochs to be as few as possible.
        self.store.epoch.0 += 1;
    }

    /// Works out what a session would make of an event, and tells whether it can read it.
    pub(super) fn plan_for<L: Lent<N>>(
        &mut self,
        session: Row,
        event: &Current<'_, N, V, L>,
    ) -> bool {
        let (store, plan) = (&self.store, &mut self.plan);
        plan.clear();
        plan.survey_session(store, session, event);
        plan.move_touched(store, event);
        let is_complete = || store.tally(session).accepting > 0 || store.is_doubtful(session);
        if store.table.has_sessions() && store.rows[session].state.0 != 0 && is_complete() {
            plan.move_run(store, Reader::newcomer(session), event);
        }
        plan.survives()
    }

    /// Lets a session read an event. If it cannot, nothing changes.
    pub(super) fn offer<L: Lent<N>>(&mut self, session: Row, event: &Current<'_, N, V, L>) -> bool {
        let reads = self.plan_for(session, event);
        if reads {
            self.carry_out(session, event);
        }
        reads
    }

    pub(super) fn carry_out<L: Lent<N>>(&mut self, session: Row, event: &Current<'_, N, V, L>) {
        self.plan.make_room(&mut self.store, session);
        self.plan.read(&mut self.store, event);
        self.admit();
        if self.store.crowd(session).is_some_and(|crowd| crowd.tally.awaiting > 0) {
            self.store.hear(session, &event.carried(), self.limits.names);
        }
        self.review(session);
    }

    /// Enters the runs that have moved.
    pub(super) fn admit(&mut self) {
        let store = &mut self.store;
        for row in self.plan.arrived.drain(..) {
            let (session, reader) = (store.rows[row].session, Reader::run(row));
            let guessing =
                store.table.has_sessions() && store.crowd(session).is_some_and(|it| it.guessing);
            let is_dropped = guessing || store.table.mode == Mode::Never;
            if !is_dropped || store.goes_on(store.state(reader), store.variables(reader)) {
                store.arrive(row);
                continue;
            }
            store.discard(row);
            if guessing {
                store.doubt(session, true);
                self.doubted.push_back(session);
            }
        }
    }

    /// Holds a session's runs against their cap, and tells whether there may be too many.
    #[inline]
    pub(super) fn count_runs(&mut self, session: Row) -> bool {
        if self.store.crowd(session).is_some_and(|it| it.tally.runs as usize > self.limits.threads)
        {
            self.exceeded = Some((Limit::Threads, self.limits.threads));
        }
        self.exceeded.is_some() || self.store.has_too_many_alike()
    }

    /// Ends a session whose runs have moved, or brings its books up to date.
    pub(super) fn review(&mut self, session: Row) {
        let tally = self.store.tally(session);
        self.count_runs(session);
        if self.store.table.has_sessions() && tally.going_on == 0 {
            self.capture(session);
            return self.store.remove(session);
        }
        let store = &mut self.store;
        if tally.awaiting == 0 && (store.purpose != Purpose::Searching || tally.remembering == 0) {
            store.forget_heard(session);
        }
        if !store.has_lone_runs() {
            store.gather(session);
            store.settle(session, store.is_settled(session));
        }
    }
}
