//! Violations, from the table and the runs at hand.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use crate::session::{Session, Shown};
use crate::store::{Moment, Reader, Row, Store, sort};
use crate::table::{BinderId, GuardId, Letter, LocalSet, State, Transition, Var, VariableId};
use crate::view::{NameType, Variables};
use crate::violation::{Blank, Cause, Circumstances, Timing, Violation};

/// How many runs a violation's list of alternatives is drawn from.
const MOST_CONSULTED: usize = 32;

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    pub(super) fn violation(&self, cause: Cause<N>) -> Violation<N> {
        Violation::new(self.table, self.position, cause)
    }

    pub(super) fn shown(&self, row: Row) -> Shown {
        let (names, variables) = (self.table.variables.iter(), self.variables(Reader::run(row)));
        (0..).zip(names).map(|(id, &name)| (name, variables.show(VariableId(id)))).collect()
    }

    #[cold]
    pub(super) fn summary(&self, session: Row) -> Session<N> {
        Session {
            keys: self.rows.keys[session].to_vec(),
            began: self.began(session),
            complete: self.is_settled(session),
            variables: match self.table.variables {
                [] => Vec::new(),
                _ => self.consulted(session).first().map_or(Vec::new(), |&row| self.shown(row)),
            },
        }
    }

    /// Some of a session's runs, in an order that depends on no seed.
    pub(super) fn consulted(&self, session: Row) -> smallvec::SmallVec<[Row; 4]> {
        if self.crowd(session).is_none() {
            return smallvec::smallvec![session];
        }
        let mut rows: smallvec::SmallVec<[Row; 4]> =
            self.runs(session).take(MOST_CONSULTED).collect();
        sort(&mut rows, &|a, b| self.by_state(a, b));
        rows
    }

    /// A violation that says what a session expects.
    #[cold]
    pub(super) fn explain(&self, session: Row, cause: Cause<N>) -> Violation<N> {
        let (table, mut violation) = (self.table, self.violation(cause));
        let (tally, rows) = (self.tally(session), self.consulted(session));
        let (mut expected, mut circumstances) = (violation.expected, Circumstances::default());
        (expected.end, expected.more) = (tally.accepting > 0, tally.runs as usize > rows.len());
        for &row in &rows {
            let variables = self.variables(Reader::run(row));
            let mut states: smallvec::SmallVec<[_; 2]> =
                smallvec::smallvec![self.state(Reader::run(row))];
            while let Some(state) = states.pop() {
                for transition in state.transitions {
                    if let Some(guard) = self.guards(transition).find(|&it| !variables.holds(it)) {
                        note(&mut circumstances.failed, guard);
                    } else if let Some(depth) = self.waits(state, transition) {
                        // An event was early. Otherwise what matters is what comes after the wait.
                        if let Cause::Unexpected = violation.cause {
                            let timing = || self.timing(row, self.rows.clocks[row][depth].due);
                            circumstances.clock = circumstances.clock.or_else(timing);
                        } else {
                            states.push(&table.traces[transition.target]);
                        }
                    } else {
                        let fill = |var| self.blank((row, state), transition, var);
                        expected.add_label(table, transition.label, &fill);
                    }
                }
            }
        }
        violation.expected = expected.simplified();
        violation.session = table.has_sessions().then(|| self.summary(session));
        circumstances.variables = rows.first().map_or(Vec::new(), |&row| self.shown(row));
        if circumstances.clock.is_some()
            || !circumstances.variables.is_empty()
            || !circumstances.failed.is_empty()
        {
            violation.circumstances = Some(Box::new(circumstances));
        }
        violation
    }

    fn blank(&self, (row, state): (Row, &State), transition: &Transition, var: Var) -> Blank<N> {
        let depth = match var {
            Var::Free(index) => return Blank::Value(self.free[usize::from(index)].clone()),
            Var::Local(depth) => depth,
        };
        let held = state.held.0 & self.state(Reader::run(row)).held.0;
        let is_kept = depth < transition.map.keep && LocalSet(held).contains(depth.into());
        match is_kept.then(|| self.local(self.table, row, depth)).flatten() {
            Some(name) => Blank::Value(name.clone()),
            None => {
                transition.map.scope(state).nth(depth.into()).map_or(Blank::Any, Blank::Unassigned)
            }
        }
    }

    /// The innermost of a run's clocks that runs out at `due`.
    pub(super) fn timing(&self, row: Row, due: Moment) -> Option<Timing> {
        let mut clocks = self.state(Reader::run(row)).clocks.iter().zip(&self.rows.clocks[row]);
        let (&clock, running) = clocks.rfind(|(_, it)| it.due == due)?;
        let (since, now) = (running.since.instant()?, self.now.instant()?);
        Some(Timing { clock, since, deadline: due.deadline(), now })
    }

    /// Explains an event whose letter the pattern mentions, but which fits no atom.
    #[cold]
    pub(super) fn misfit(&self, letter: &Letter) -> Violation<N> {
        let mut violation = self.violation(Cause::Unexpected);
        for &form in letter.forms.iter().chain(letter.ignored) {
            violation.expected.add_form(self.table, form);
        }
        violation
    }

    /// Describes a run that has just completed what must never happen.
    #[cold]
    pub(super) fn occurrence(&self, row: Row, clock: Option<Timing>) -> Violation<N> {
        let (head, variables) = (self.rows[row], self.shown(row));
        let values = (0..).map(BinderId).zip(self.last_values(row));
        let values = values.filter_map(|(binder, value)| Some((binder, value?.0))).collect();
        let keys = self.rows.keys[head.session].to_vec();
        Violation {
            session: Some(Session {
                keys,
                began: head.began,
                complete: true,
                variables: variables.clone(),
            }),
            circumstances: Some(Box::new(Circumstances {
                clock,
                variables,
                ..Circumstances::default()
            })),
            ..self.violation(Cause::Forbidden(values))
        }
    }
}

pub fn note(failed: &mut Vec<GuardId>, guard: GuardId) {
    if !failed.contains(&guard) {
        failed.push(guard);
    }
}
