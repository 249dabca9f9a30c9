//! What becomes of a session that has refused an event.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::Engine;
use super::plan::event_moves;
use super::step::{Current, Faults};
use crate::store::{Cell, Moment, Reader, Row, distinct, sort};
use crate::table::{Check, Route, StateId};
use crate::view::{EventView, Lent, NameType, Variables};

/// So many sessions are kept that are probably over. Losing one costs at most a second report.
const MOST_DOUBTED: usize = 1024;

/// What a monitor does with a session after a violation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Recovery {
    /// Go on as if the event had not come. An extra event is then one violation, but after a lost
    /// one, the session's other events may all be refused.
    #[default]
    Stay,
    /// Go on both as if the event had not come, and from every place in the pattern that can read
    /// it, until later events tell which was right. One lost, extra or repeated event is then one
    /// violation, and the session still ends.
    Resynchronize,
    /// Forget a session at its first violation, also when it is overdue. Its later events find no
    /// session. A pattern without `each` has none to forget, and stays.
    Drop,
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// Reports that a session cannot read an event. It tells whether some guess reads it after all.
    pub(super) fn refuse<L: Lent<N>>(
        &mut self,
        session: Row,
        event: &Current<'_, N, V, L>,
        faults: &mut Faults<N>,
    ) -> bool {
        faults.add(|| {
            self.plan.clear();
            self.plan.survey_session(&self.store, session, event);
            distinct(&mut self.plan.touched);
            self.store.refusal(session, &self.plan.touched, event)
        });
        match self.recovery {
            Recovery::Resynchronize => return self.guess(session, event),
            Recovery::Drop if self.store.table.has_sessions() => self.store.remove(session),
            _ => {}
        }
        false
    }

    /// Guesses at a session whose start was lost.
    pub(super) fn guess_session<L: Lent<N>>(
        &mut self,
        route: &Route,
        event: &Current<'_, N, V, L>,
    ) -> bool {
        let session = self.store.draft_run(route, event);
        self.register(session);
        self.store.spread(session);
        self.store.doubt(session, true);
        self.doubted.push_back(session);
        self.guess(session, event)
    }

    /// Adds runs that have read the event in any state, as far as their names are known.
    #[cold]
    fn guess<L: Lent<N>>(&mut self, session: Row, event: &Current<'_, N, V, L>) -> bool {
        let (store, table) = (&mut self.store, event.table);
        store.spread(session);
        let mut known: Vec<_> = store.runs(session).collect();
        sort(&mut known, &|a, b| store.by_state(a, b));
        let Some(&model) = known.first() else { return false };
        let (from, states) = (store.state(Reader::run(model)), table.traces.states);
        let occupied: Vec<_> = known.iter().map(|&row| store.rows[row].state).collect();
        self.plan.clear();
        for (id, state) in (0..).map(StateId).zip(states) {
            let may_read = event_moves(state).any(|it| {
                !matches!(table[it.effect].checks.first(), Some(&Check::Reads(form)) if !event.reads(form))
            });
            if !may_read || occupied.binary_search(&id).is_ok() {
                continue;
            }
            let row = store.fork(model);
            let binders = from.locals.iter().zip(state.locals).take_while(|(a, b)| a == b).count();
            let clocks = from.clocks.iter().zip(state.clocks).take_while(|(a, b)| a == b).count();
            for (depth, cell) in (table.keys.into()..).zip(&mut store.rows.cells[row]) {
                if depth >= binders || !from.held.contains(depth) {
                    *cell = Cell::Unset(store.epoch, None);
                }
            }
            store.rows.clocks[row][clocks..].iter_mut().for_each(|it| it.due = Moment::NEVER);
            store.rows[row].state = id;
            store.arrive(row);
            self.plan.touched.push(row);
        }
        // A session that was only drafted has no run to go back to.
        if table.has_sessions() && store.rows[model].state == StateId::START {
            self.plan.touched.push(model);
        }
        self.plan.move_touched(store, event);
        let read = self.plan.survives();
        if let Some(crowd) = store.crowd_mut(session) {
            (crowd.guessing, crowd.restarted) = (crowd.guessing || read, true);
        }
        if read {
            known.into_iter().for_each(|row| store.unexcuse(row));
        }
        self.carry_out(session, event);
        read
    }

    pub(super) fn forget_old_doubts(&mut self) {
        while self.doubted.len() > MOST_DOUBTED {
            let oldest = self.doubted.pop_front().filter(|&it| self.store.is_doubtful(it));
            oldest.inspect(|&session| self.store.remove(session));
        }
    }
}
