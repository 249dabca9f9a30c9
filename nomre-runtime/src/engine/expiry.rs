//! What time alone does to runs.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::crowd::{Arrival, Work};
use super::{Engine, ObserverOf};
use crate::event::Variables;
use crate::fault::{Fault, Remedy};
use crate::layout::Layout;
use crate::position::Position;
use crate::run::{RunView, RunningClock};
use crate::store::{Certainty, OpenCrowd};
use crate::table::{Label, LocalSet, Mode, StateId};
use crate::time::Moment;

/// One way in which a run gets past the clocks that run out.
struct Passage {
    target: StateId,
    clears: LocalSet,
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Expires the clocks that have run out by `now`, one moment after another. `position` is the index
    /// of the next event.
    pub fn advance(&mut self, now: Moment, position: Position, observer: &mut ObserverOf<'_, L>) {
        self.context.set_position(position);
        while self.store.next_due() <= now {
            let (due, id) = self.store.take_first_timer(&self.context);
            // In each of these ways the session loses all its clocks for that moment.
            if self.store.expire_plain_runs(id, due, &self.context) {
                // Its runs have ended in silence.
            } else if self.table().window.is_some() {
                self.expire_window(id, now);
            } else {
                self.change_crowd(id, observer, &mut |crowd, work, observer| {
                    work.expire(crowd, due, observer)
                });
            }
            self.store.drop_stale_timers(&self.context);
        }
        self.tidy();
    }
}

/// Lists the ways in which a run gets past all its clocks that run out at `due`. On the way here, the
/// local names `cleared` have lost their values.
fn find_passages<N, V: Variables>(
    run: RunView<'_, N, V>,
    due: Moment,
    cleared: LocalSet,
    passages: &mut Vec<Passage>,
) {
    for transition in run.expiries(due) {
        let clears = LocalSet(cleared.0 | run.table()[transition.effect].clears.0);
        let next = run.in_state(transition.target);
        // Each expiry leaves fewer clocks, which bounds the recursion.
        if next.dues().contains(&due) {
            find_passages(next, due, clears, passages);
        } else if next.is_viable() {
            passages.push(Passage { target: transition.target, clears });
        }
    }
}

impl<L: Layout> Work<L> {
    /// Lets the runs that have a clock for `due` get past it, or end.
    fn expire<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        due: Moment,
        observer: &mut ObserverOf<'_, L>,
    ) {
        let table = crowd.context().table();
        crowd.with_clock(due, &mut self.ending);
        // For each arrival, the clock that it has got past.
        let (mut passages, mut clocks) = (Vec::new(), Vec::new());
        for &serial in &self.ending {
            let run = crowd.run(serial);
            find_passages(crowd.view(run), due, LocalSet(0), &mut passages);
            for Passage { target, clears } in passages.drain(..) {
                let mut next = run.clone();
                next.memory.clear(table, clears, crowd.epoch());
                next.state = target;
                self.arrivals.push(Arrival { outlook: crowd.outlook_of(&next), run: next });
                clocks.push(crowd.view(run).clock_due_at(due));
            }
        }

        let survives = !self.arrivals.is_empty() || crowd.len() > self.ending.len();
        if !survives && !crowd.context().runs_are_independent() {
            return self.handle_overdue(crowd, due, observer);
        }
        // A run that only gets past a `within` or an `every` was as complete before.
        if table.mode == Mode::Never
            && due.ends_a_for()
            && let Some(at) = self.latest_occurrence()
        {
            observer.fault(Fault::Forbidden {
                run: crowd.view(&self.arrivals[at].run),
                clock: clocks[at],
            });
            if table.is_once {
                self.end_after_occurrence(crowd, due);
            }
        }
        self.end_runs(crowd);
        self.admit(crowd);
    }

    /// Time would leave a session without a run: all its runs are `ending`, as they have a clock that
    /// runs out at `due`. Unless it is dropped, it goes on with those clocks lifted.
    fn handle_overdue<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        due: Moment,
        observer: &mut ObserverOf<'_, L>,
    ) {
        let table = crowd.context().table();
        let is_dropped = if matches!(crowd.certainty(), Certainty::MayBeOver { .. }) {
            true
        } else if crowd.overdue_reported() {
            false
        } else {
            let clock: Option<RunningClock> =
                crowd.view(crowd.run(self.ending[0])).clock_due_at(due);
            let clock = clock.expect("the run is ending for that clock");
            matches!(
                observer.fault(Fault::Overdue { session: &crowd.session_view(), clock }),
                Remedy::Drop
            )
        };
        if is_dropped && table.has_sessions() {
            return self.end_runs(crowd);
        }
        for serial in self.ending.drain(..) {
            let mut run = crowd.take(serial);
            for depth in 0..crowd.view(&run).dues().len() {
                if crowd.view(&run).dues().get(depth) != Some(&due) {
                    continue;
                }
                run.memory.lift(depth);
                // Where a lifted bound changes what can follow, that is another state.
                let mut transitions = table.traces[run.state].transitions.iter();
                if let Some(lift) = transitions.find(|it| it.label == Label::Lift(depth as u8)) {
                    run.memory.clear(table, table[lift.effect].clears, crowd.epoch());
                    run.state = lift.target;
                }
            }
            self.arrivals.push(Arrival { outlook: crowd.outlook_of(&run), run });
        }
        crowd.set_overdue_reported(true);
        self.admit(crowd);
    }
}
