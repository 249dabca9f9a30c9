//! Holds rows back, and hands them on in the order of their times.
//!
//! An event borrows from its row, so it is the row's text that waits, and it is read again when due.

use core::cmp::{Ordering, Reverse};
use core::time::Duration;
use std::boxed::Box;
use std::collections::BinaryHeap;

use crate::integrations::logs::options::Delay;
use crate::integrations::logs::places::Place;
use crate::integrations::logs::reader::Syntax;

/// Something that has happened at a time.
pub struct Held {
    /// An event without a time has that of the one before it in its file.
    pub time: Duration,
    pub place: Place,
    /// There is none for a row that only shows the time.
    pub row: Option<HeldRow>,
}

pub struct HeldRow {
    pub text: Box<str>,
    pub quoted: bool,
    pub syntax: Syntax,
    /// Whether the event has a time of its own.
    pub is_timed: bool,
}

struct Waiting {
    /// How many came before it, so that ties keep their order.
    arrival: u64,
    held: Held,
}

pub struct Queue {
    delay: Delay,
    waiting: BinaryHeap<Reverse<Waiting>>,
    arrivals: u64,
    /// The time of the row that came last.
    last: Duration,
    /// The latest time that two rows in succession have reached. One wild time does not move it, so
    /// the rows after that are still put in order.
    reached: Duration,
    /// The latest time that has been handed on.
    released: Duration,
}

impl Queue {
    pub fn new(delay: Delay) -> Self {
        let zero = Duration::ZERO;
        Self {
            delay,
            waiting: BinaryHeap::new(),
            arrivals: 0,
            last: zero,
            reached: zero,
            released: zero,
        }
    }

    /// Takes a row in. If it is later than the delay allows, this gives by how much it is behind.
    pub fn push(&mut self, held: Held) -> Option<Duration> {
        let (time, now) = (held.time, self.now());
        self.reached = self.reached.max(self.last.min(time));
        self.last = time;
        self.waiting.push(Reverse(Waiting { arrival: self.arrivals, held }));
        self.arrivals += 1;
        let Delay::Of(delay) = self.delay else { return None };
        let behind = now.max(self.released).saturating_sub(time);
        (behind > delay || time < self.released).then_some(behind)
    }

    fn now(&self) -> Duration {
        self.reached.max(self.last)
    }

    /// The earliest row, if it has waited long enough.
    pub fn pop_due(&mut self) -> Option<Held> {
        let Delay::Of(delay) = self.delay else { return None };
        let due = self.now().checked_sub(delay)?;
        self.waiting.peek().filter(|Reverse(first)| first.held.time <= due)?;
        self.pop()
    }

    pub fn pop(&mut self) -> Option<Held> {
        let Reverse(Waiting { held, .. }) = self.waiting.pop()?;
        self.released = self.released.max(held.time);
        Some(held)
    }
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.held.time, self.arrival).cmp(&(other.held.time, other.arrival))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}
