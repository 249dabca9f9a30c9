//! A bound that a run is inside.

use std::time::Duration;

use crate::expr::{Bound, Timing};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock<'a> {
    bound: &'a Bound,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    /// Its body has read no event yet.
    Idle,
    Since(Duration),
    Lifted,
}

/// When a clock runs out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant {
    /// The first time at which it has.
    pub time: Duration,
    /// Otherwise it ran out on the way there from the nanosecond before, which is earlier.
    is_exact: bool,
}

impl<'a> Clock<'a> {
    pub fn new(bound: &'a Bound) -> Self {
        Self { bound, state: State::Idle }
    }

    /// Its body reads an event.
    pub fn tick(&mut self, now: Duration) {
        if self.state == State::Idle || self.bound.kind == Timing::Every {
            self.state = State::Since(now);
        }
    }

    pub fn lift(&mut self) {
        self.state = State::Lifted;
    }

    pub fn is_lifted(&self) -> bool {
        self.state == State::Lifted
    }

    pub fn deadline(&self) -> Option<Instant> {
        let State::Since(start) = self.state else { return None };
        let is_exact = self.bound.kind == Timing::For;
        let time = start + self.bound.length + Duration::from_nanos((!is_exact).into());
        Some(Instant { time, is_exact })
    }

    /// Whether a run that has completed its body must wait for it.
    pub fn detains(&self) -> bool {
        self.bound.kind == Timing::For && self.deadline().is_some()
    }
}
