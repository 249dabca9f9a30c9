//! What has become of a session: its forecast, held against the runs that it has after the step.

use alloc::vec::Vec;

use nomre_runtime::table::{Mode, StateId, Table};
use nomre_runtime::{NameType, Position, RunView, SessionView, Variables};

use super::entry::{Detail, Skip, Subject, What};
use super::forecast::{Family, Fate, Visit, families, is_abridged, prospect};
use crate::Violation;
use crate::reports::explain;

/// Something that has happened to a session.
pub type Happening<N> = (What, Detail<N>);

/// One session after a step.
pub struct Outcome<'a, N, V> {
    pub table: &'static Table,
    pub position: Position,
    /// The session, if it is live.
    pub session: Option<SessionView<'a, N, V>>,
    /// The violation that the step has found in it.
    pub violation: Option<&'a Violation<N>>,
}

impl<'a, N: NameType, V: Variables> Outcome<'a, N, V> {
    /// All that has happened, but for the violation.
    pub fn happenings(&self, visit: Visit<N>) -> Vec<Happening<N>> {
        if self.violation.is_some() && self.table.mode != Mode::Never {
            // The violation says why the session could not go on.
            let is_dropped = visit.run_count > 0 && self.session.is_none();
            return Vec::from_iter(is_dropped.then_some((What::Dropped, Detail::NONE)));
        }
        if self.violation.is_some() && self.table.is_once && self.table.window.is_none() {
            let others = visit.families.iter().filter(|it| !self.has_occurred(it.began));
            return others
                .map(|it| (What::Cleared(Subject::Run(it.began)), Detail::NONE))
                .collect();
        }
        if self.is_paused() || self.table.window.is_some() {
            return Vec::from_iter(self.to_the_key(visit));
        }
        let after = self.session.as_ref().map_or(Vec::new(), families);
        let since = |began| after.iter().find(|runs| runs[0].began() == began).map(|it| &it[..]);
        let is_new = visit.run_count == 0;
        let is_alone = self.table.mode != Mode::Never
            && visit.families.len() == 1
            && matches!(visit.start, None | Some(Fate::Stuck(_)));

        let (mut happenings, mut some_stay) = (Vec::new(), false);
        for Family { began, fate } in visit.families {
            let subject = if is_alone { Subject::Session } else { Subject::Run(began) };
            match (fate, since(began)) {
                (Fate::Untouched, Some(_)) => {}
                // Of a family that is stuck, the forks that did not see the event remain.
                (Fate::Stays | Fate::Stuck(_), Some(_)) => some_stay = true,
                (Fate::Stuck(why), None) => happenings.push((What::Ended(subject), why)),
                (Fate::Moves { .. }, Some(runs)) => {
                    happenings.push((What::Moved(subject), prospect(runs)));
                }
                (Fate::Expires { detail, .. }, Some(runs)) => {
                    let detail = Detail { ran_out: detail.ran_out, ..prospect(runs) };
                    happenings.push((What::Moved(subject), detail));
                }
                (_, None) if self.has_occurred(began) => {}
                (Fate::Untouched | Fate::Stays, None) if self.is_abridged() => {}
                (Fate::Untouched | Fate::Stays, None) if after.is_empty() => {
                    happenings.push((What::Ended(subject), Detail::NONE));
                }
                (Fate::Untouched | Fate::Stays, None) => {
                    happenings.push((What::Merged(subject), Detail::NONE));
                }
                (Fate::Moves { targets, if_stopped }, None) => {
                    happenings.extend(self.end(subject, &targets, if_stopped));
                }
                (Fate::Expires { detail, .. }, None) if self.is_end_of_pause(&detail) => {
                    happenings.push((What::Resumed, Detail::NONE));
                }
                (Fate::Expires { was_complete: true, detail }, None) => {
                    happenings.push((What::Completed(subject), Detail { facts: None, ..detail }));
                }
                (Fate::Expires { detail, .. }, None) => {
                    happenings.push((What::Ended(subject), detail));
                }
            }
        }
        if let Some(fate) = visit.start {
            self.start(fate, is_new, since(self.position), &mut happenings);
        }
        let is_unchanged = some_stay && happenings.is_empty() && self.violation.is_none();
        if is_unchanged && let Some(session) = &self.session {
            happenings.push((What::Stayed, prospect(session.first_runs())));
        }
        if visit.is_abridged || self.is_abridged() {
            let runs = self.session.as_ref().map_or(0, SessionView::run_count).max(visit.run_count);
            happenings.push((What::Abridged(runs), Detail::NONE));
        }
        happenings
    }

    /// What has happened to a key that has a window or a pause, and so no runs to tell of.
    fn to_the_key(&self, visit: Visit<N>) -> Option<Happening<N>> {
        if self.violation.is_some() {
            return None;
        }
        let is_by_time = visit.families.iter().any(|it| matches!(it.fate, Fate::Expires { .. }));
        match visit.start {
            _ if is_by_time => None,
            _ if self.is_paused() => Some((What::Skipped(Skip::Paused), Detail::NONE)),
            Some(Fate::Stuck(why)) => Some((What::Skipped(Skip::NoStart), why)),
            _ => {
                let run = self.session.as_ref().and_then(explain::first_run);
                let aggregates = run.map_or(Vec::new(), explain::aggregates);
                Some((What::Entered, Detail { aggregates, ..Detail::NONE }))
            }
        }
    }

    fn is_end_of_pause(&self, detail: &Detail<N>) -> bool {
        let clocks = self.table.pause.map_or(&[][..], |state| self.table.traces[state].clocks);
        detail.ran_out.as_ref().is_some_and(|timing| clocks.contains(&timing.clock))
    }

    fn is_paused(&self) -> bool {
        let first = self.session.as_ref().and_then(|session| session.first_runs().first());
        first.is_some_and(|run| Some(run.state_id()) == self.table.pause)
    }

    /// Whether the runs that began at an event are those that the violation describes.
    fn has_occurred(&self, began: Position) -> bool {
        self.violation.and_then(Violation::session).is_some_and(|it| it.began == began)
    }

    /// Whether the session has runs that its view does not show.
    fn is_abridged(&self) -> bool {
        self.session.as_ref().is_some_and(is_abridged)
    }

    /// Why runs are gone that could read the event, if that can be told.
    fn end(
        &self,
        subject: Subject,
        targets: &[StateId],
        if_stopped: Option<Detail<N>>,
    ) -> Option<Happening<N>> {
        let runs = self.session.as_ref().map_or(&[][..], SessionView::first_runs);
        if self.is_abridged() {
            return None;
        }
        if runs.iter().any(|run| targets.contains(&run.state_id())) {
            return Some((What::Merged(subject), Detail::NONE));
        }
        // Under `each`, a session that is gone without a violation was complete. Under `never`,
        // the occurrences at one event are one violation.
        let is_complete =
            if self.table.mode == Mode::Never { self.violation.is_some() } else { runs.is_empty() };
        Some(match if_stopped {
            Some(why) if !is_complete => (What::Ended(subject), why),
            _ if targets.iter().any(|&it| self.may_accept(it)) => {
                (What::Completed(subject), Detail::NONE)
            }
            _ => (What::Ended(subject), Detail::NONE),
        })
    }

    fn may_accept(&self, state: StateId) -> bool {
        self.table.traces[state].accepting || self.table.traces[state].has_end_guard
    }

    /// Tells what has become of a new run. `runs` are those that began at this event.
    fn start(
        &self,
        fate: Fate<N>,
        is_new: bool,
        runs: Option<&[RunView<'a, N, V>]>,
        happenings: &mut Vec<Happening<N>>,
    ) {
        let is_never = self.table.mode == Mode::Never;
        let started = if is_new || is_never { What::Started } else { What::Restarted };
        match (fate, runs) {
            (Fate::Moves { .. }, Some(runs)) => happenings.push((started, prospect(runs))),
            (Fate::Moves { .. }, None) if self.has_occurred(self.position) => {}
            (Fate::Moves { targets, if_stopped }, None) => {
                match self.end(Subject::Run(self.position), &targets, if_stopped) {
                    None => happenings.push((started, Detail::NONE)),
                    Some((What::Merged(_), _)) if is_never => {
                        happenings.push((What::Skipped(Skip::Covered), Detail::NONE));
                    }
                    Some((What::Merged(_), _)) => {}
                    Some((What::Completed(_), _)) if is_new => happenings.extend([
                        (started, Detail::NONE),
                        (What::Completed(Subject::Session), Detail::NONE),
                    ]),
                    Some(end) => happenings.extend([(started, Detail::NONE), end]),
                }
            }
            // A live session of `each` that goes on has no need to start afresh.
            (Fate::Stuck(why), _) if is_new || is_never => {
                happenings.push((What::Skipped(Skip::NoStart), why));
            }
            _ => {}
        }
    }
}
