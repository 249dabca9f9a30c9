//! Under `never`: which runs see an event, and the occurrences that they complete.
//!
//! The runs of one key are a crowd, but none affects another.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::Engine;
use super::step::{Current, Faults};
use crate::store::{Reader, Row, distinct, sort};
use crate::table::{By, Route};
use crate::view::{Lent, NameType, Variables};
use crate::violation::Timing;

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// Tells whether any run saw the event, or started with it.
    pub(super) fn read_never<L: Lent<N>>(
        &mut self,
        event: &Current<'_, N, V, L>,
        faults: &mut Faults<N>,
    ) -> bool {
        let table = self.store.table;
        let mut starting = SmallVec::<[(&Route, Option<Row>); 2]>::new();
        self.plan.clear();
        for route in event.routes() {
            match route.by {
                By::AllKeys { starts } => {
                    let session = self.store.find(table, route.names, event).1;
                    session.inspect(|&it| self.plan.survey_session(&self.store, it, event));
                    if starts && !starting.iter().any(|(other, _)| event.agree(route, other)) {
                        starting.push((route, session));
                    }
                }
                By::SomeKeys(index) | By::Holder(index, _) => {
                    self.plan.survey(&self.store, index, (None, route.names), event);
                }
                By::Nothing(_) => {}
            }
        }
        self.plan.move_touched(&self.store, event);
        let mut sessions = core::mem::take(&mut self.sessions);
        sessions.extend(self.plan.touched.iter().map(|&row| self.store.rows[row].session));
        for (route, live) in starting {
            let session = live.unwrap_or_else(|| self.store.draft(table, route.names, event));
            let known = self.plan.step_count();
            self.plan.move_run(&self.store, Reader::newcomer(session), event);
            if self.plan.step_count() > known {
                sessions.push(session);
                if live.is_none() {
                    self.register(session);
                    self.store.empty_crowd(session);
                }
            } else if live.is_none() {
                self.store.rows.release(session);
            }
        }

        self.plan.read(&mut self.store, event);
        self.report_occurrences(None, faults);
        let hearing = self.let_runs_hear(event);
        self.admit();
        for session in hearing {
            self.store.hear(session, &event.carried(), self.limits.names);
        }
        let seen = self.plan.rests || !sessions.is_empty();
        distinct(&mut sessions);
        sessions.drain(..).for_each(|session| self.review(session));
        self.sessions = sessions;
        seen
    }

    /// Gives the sessions that must note the event's names because all their runs saw it. A run
    /// that saw it only for an inner name notes them itself.
    fn let_runs_hear<L: Lent<N>>(&mut self, event: &Current<'_, N, V, L>) -> Vec<Row> {
        let (store, mut sessions) = (&mut self.store, Vec::new());
        for &row in &self.plan.arrived {
            if store.state(Reader::run(row)).awaited.0 == 0 {
                continue;
            }
            let mut by_keys = event.routes().filter(|it| !matches!(it.by, By::Holder(..)));
            if by_keys.any(|route| store.agrees(store.table, row, route.names, event)) {
                sessions.push(store.rows[row].session);
            } else {
                store.hear_alone(row, &event.carried());
            }
        }
        sessions
    }

    /// Reports, for each key, the youngest of the runs that have just become complete.
    pub(super) fn report_occurrences(&self, timing: Option<Timing>, faults: &mut Faults<N>) {
        let store = &self.store;
        let is_complete = |&row: &Row| {
            store.accepts(store.state(Reader::run(row)), store.variables(Reader::run(row)))
        };
        let mut complete: Vec<_> = self.plan.arrived.iter().copied().filter(is_complete).collect();
        if complete.len() > 1 {
            let session = |row: Row| store.rows[row].session;
            sort(&mut complete, &|a, b| session(a).cmp(&session(b)).then(store.by_recency(b, a)));
            complete.dedup_by_key(|row| session(*row));
            sort(&mut complete, &|a, b| store.by_recency(a, b));
        }
        complete.into_iter().for_each(|row| faults.add(|| store.occurrence(row, timing)));
    }
}
