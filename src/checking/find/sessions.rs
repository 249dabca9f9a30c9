//! The matches of a pattern with `each` or `never`.
//!
//! Which sessions a stretch has depends on where it starts, so each start needs a pass of its own.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::time::Duration;

use nomre_runtime::layout::Flexible;
use nomre_runtime::table::{Mode, Table};
use nomre_runtime::{
    Engine, Event, Fault, Inspect, Moment, NameType, Observer, PartsOf, Position, Purpose, Remedy,
    SessionView, Variables,
};

use super::{Captures, Match};
use crate::checking::drive::{Reads, Viewer};
use crate::checking::hasher::DefaultHasher;
use crate::checking::rules::oldest_first;
use crate::reports::violation::Got;

/// One pass over the events from some start.
struct Pass<N: NameType, V: Variables> {
    engine: Engine<Flexible<N, V>, DefaultHasher>,
    /// The index of the next event.
    position: Position,
    now: Moment,
    notes: Notes<N>,
}

struct Notes<N> {
    has_failed: bool,
    values: Captures<N>,
}

pub fn matches<A: Reads<E>, E, T: Borrow<E>>(
    table: &'static Table,
    free: Vec<A::Name>,
    initial: A::Variables,
    events: Vec<T>,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, T> {
    let (mut passed, mut start, mut last_end, mut now) = (0, 0, None, Duration::ZERO);
    core::iter::from_fn(move || {
        loop {
            // An event without a time has that of the one before, also one outside the stretch.
            let mut earlier = events.get(passed..start)?.iter().rev();
            now = earlier.find_map(|event| A::time(event.borrow())).unwrap_or(now);
            let pass = |purpose| Pass {
                engine: Engine::new(
                    table,
                    purpose,
                    free.clone(),
                    initial.clone(),
                    DefaultHasher::default(),
                ),
                position: start as Position,
                now: Moment::at(now),
                notes: Notes { has_failed: false, values: Captures(Vec::new()) },
            };
            // Capturing is slow, so a first pass finds where the match ends.
            let end = start + pass(Purpose::Checking).longest_match::<A, E>(&events[start..]);
            let mut second = pass(Purpose::Capturing);
            second.longest_match::<A, E>(&events[start..end]);
            let found = Match {
                table,
                range: start as Position..end as Position,
                values: second.into_values(),
            };
            (passed, start) = (start, end.max(start + 1));
            if last_end.replace(end) != Some(end) {
                return Some(found);
            }
        }
    })
}

impl<N: NameType, V: Variables> Pass<N, V> {
    /// Reads events up to the first violation, and tells how many of them make the longest match.
    /// There always is one, as the empty stretch has no session to complain.
    fn longest_match<A: Reads<E, Name = N, Variables = V>, E>(
        &mut self,
        events: &[impl Borrow<E>],
    ) -> usize {
        let mut longest = 0;
        for (length, event) in (1..).zip(events) {
            self.now = A::time(event.borrow()).map_or(self.now, Moment::at);
            self.engine.advance(self.now, self.position, &mut self.notes);
            A::show(self.engine.table(), event.borrow(), self);
            self.position += 1;
            if self.notes.has_failed {
                break;
            }
            if self.engine.is_complete() {
                longest = length;
            }
        }
        longest
    }

    /// The last values of the sessions that have ended, and of those that are left.
    fn into_values(mut self) -> Captures<N> {
        for id in oldest_first(&self.engine) {
            self.notes.ended(&self.engine.session(id));
        }
        self.notes.values
    }
}

impl<N: NameType, V: Variables> Viewer<N, V> for Pass<N, V> {
    fn see(&mut self, _: usize, event: Event<impl PartsOf<N, V>>, _: &dyn Fn() -> Got<N>) {
        self.engine.read(event.erased(), self.position, self.now, &mut self.notes);
        self.engine.tidy();
    }
}

impl<N: NameType, V: Variables> Observer<N, V> for Notes<N> {
    fn fault(&mut self, _: Fault<'_, N, V>) -> Remedy<N, V> {
        self.has_failed = true;
        Remedy::Stay
    }

    fn ended(&mut self, session: &SessionView<'_, N, V>) {
        // What a `never` matches is the absence of its runs, so they have no values to give.
        if let Some(run) = session.first_complete().filter(|run| run.table().mode == Mode::Each) {
            self.values.add(run);
        }
    }
}
