//! What time alone does to runs.

use core::hash::BuildHasher;

use super::step::Faults;
use super::{Engine, Pace, Recovery};
use crate::store::{Moment, Purpose, Reader, Row, sort};
use crate::table::{Label, LocalSet, Mode, Move, StateId, Traits, Transition};
use crate::view::{NameType, Variables};
use crate::violation::{Cause, Report};

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// Expires the clocks that have run out, one moment after another.
    #[inline(never)]
    pub(super) fn expire(&mut self) -> Result<(), Report<N>> {
        if self.is_stopped() || !self.store.has_time() {
            return Ok(());
        }
        while let Some((_, row)) = self.store.timers.next_due(self.store.now) {
            if !self.ends_quietly(row) {
                return self.expire_fully();
            }
        }
        self.tidy();
        Ok(())
    }

    /// Most runs whose time is up just end, and there is nothing to plan or to report.
    #[inline]
    fn ends_quietly(&mut self, row: Row) -> bool {
        let (table, store) = (self.store.table, &mut self.store);
        let (session, state) = (store.rows[row].session, store.state(Reader::run(row)));
        let expires = |it: &Transition| matches!(it.label, Label::Expire(_));
        let is_last = match table.mode {
            Mode::Never if !state.transitions.iter().any(expires) => {
                store.end(row);
                store.tally(session).runs == 0
            }
            Mode::Each
                if session == row
                    && store.purpose == Purpose::Checking
                    && state.traits.has(Traits::LAPSES) =>
            {
                true
            }
            _ => return false,
        };
        if is_last {
            store.remove(session);
        }
        true
    }

    #[inline(never)]
    fn expire_fully(&mut self) -> Result<(), Report<N>> {
        let pace = core::mem::replace(&mut self.pace, Pace::Stopped);
        let mut faults = Faults::new(self.limits.violations);
        let (mut rows, mut sessions) =
            (core::mem::take(&mut self.due), core::mem::take(&mut self.sessions));
        while let Some(due) = self.store.timers.take_due(self.store.now, &mut rows) {
            let session_of = |row: Row| self.store.rows[row].session;
            sort(&mut rows, &|a, b| (session_of(a), a).cmp(&(session_of(b), b)));
            let runs: smallvec::SmallVec<[_; 4]> =
                rows.drain(..).map(|row| (session_of(row), row)).collect();
            sessions.extend(runs.iter().map(|it| it.0));
            sessions.dedup();
            self.store.sort_by_age(&mut sessions);
            for session in sessions.drain(..) {
                let own = runs[runs.partition_point(|it| it.0 < session)..].iter();
                self.plan.clear();
                self.plan.touched.extend(own.take_while(|it| it.0 == session).map(|it| it.1));
                self.lapse(session, due, &mut faults);
            }
            if self.store.table.mode == Mode::Never && due.ends_a_for() {
                faults.sort_latest();
            }
        }
        (self.due, self.sessions) = (rows, sessions);
        let result = self.conclude(pace, faults);
        self.violated |= result.is_err();
        result
    }

    /// The plan has touched the session's runs whose clocks run out at `due`.
    fn lapse(&mut self, session: Row, due: Moment, faults: &mut Faults<N>) {
        let mut timing = None;
        for at in 0..self.plan.touched.len() {
            let (row, first) = (self.plan.touched[at], self.plan.step_count());
            self.outlive(row, (self.store.rows[row].state, LocalSet(0)), due);
            self.plan.close(row, first);
            if self.store.table.mode == Mode::Never && due.ends_a_for() {
                timing = timing.or_else(|| self.store.timing(row, due));
            }
        }
        self.plan.rests = self.store.tally(session).runs as usize > self.plan.touched.len();
        if !self.plan.survives() && !self.store.has_lone_runs() {
            return self.overdue(session, due, faults);
        }
        self.plan.make_room(&mut self.store, session);
        self.plan.commit(&mut self.store, |store, row, step| {
            store.clear(store.table, row, &step.effect);
            store.rows[row].state = step.target;
        });
        if timing.is_some() {
            self.report_occurrences(timing, faults);
        }
        self.admit();
        self.review(session);
    }

    /// Plans the ways in which a run gets past its clocks that run out at `due`.
    fn outlive(&mut self, row: Row, (state, cleared): (StateId, LocalSet), due: Moment) {
        let table = self.store.table;
        let expiries: smallvec::SmallVec<[_; 2]> = self.store.expiries(row, state, due).collect();
        for transition in expiries {
            let (effect, target) = (table[transition.effect], transition.target);
            let clears = LocalSet(cleared.0 | effect.clears.0);
            if self.store.due(table, row, table.traces[target].clocks.len()) == due {
                self.outlive(row, (target, clears), due);
            } else if self.store.is_viable(target, self.store.variables(Reader::run(row))) {
                self.plan.slip(row, Move { clears, ..effect }, target);
            }
        }
    }

    fn overdue(&mut self, session: Row, due: Moment, faults: &mut Faults<N>) {
        let (store, first) = (&mut self.store, self.plan.touched[0]);
        if !store.rows[first].excused && !store.is_doubtful(session) {
            faults.add(|| {
                let mut violation = store.explain(session, Cause::Overdue);
                violation.circumstances.get_or_insert_default().clock = store.timing(first, due);
                violation
            });
        }
        if store.table.has_sessions()
            && (self.recovery == Recovery::Drop || store.is_doubtful(session))
        {
            return store.remove(session);
        }
        if let Some(row) = store.spread(session) {
            self.plan.touched[0] = row;
        }
        for &row in &self.plan.touched {
            store.leave(row);
            for depth in 0..store.state(Reader::run(row)).clocks.len() {
                if store.rows.clocks[row][depth].due != due {
                    continue;
                }
                store.rows.clocks[row][depth].due = Moment::NEVER;
                let mut transitions = store.state(Reader::run(row)).transitions.iter();
                if let Some(lift) = transitions.find(|it| it.label == Label::Lift(depth as u8)) {
                    store.clear(store.table, row, &store.table[lift.effect]);
                    store.rows[row].state = lift.target;
                }
            }
            store.rows[row].excused = true;
            self.plan.arrived.push(row);
        }
        self.admit();
        self.review(session);
    }
}
