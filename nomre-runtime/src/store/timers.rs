//! When the clocks of runs run out, in order.
//!
//! A timer is set when a clock starts, and is never cancelled: when its clock stops it goes *stale*.
//! Stale timers are dropped as they come to the front, and all at once when there are too many.
//!
//! Clocks of one length run out in the order in which they started, so nearly every timer goes to
//! the end of a queue. A heap takes the rest, as when lengths differ or time has jumped back.

use alloc::collections::{BinaryHeap, VecDeque};
use alloc::vec::Vec;
use core::cmp::Reverse;

use crate::time::Moment;

/// So many timers are not worth a purge.
const FEW: usize = 64;

/// Says that a session with this hash had a clock that runs out at `due`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timer {
    pub due: Moment,
    pub hash: u64,
}

impl Timer {
    const NONE: Self = Self { due: Moment::NEVER, hash: 0 };
}

/// Invariant: `queue` is sorted by time, and no timer is earlier than `first`.
#[derive(Clone)]
pub struct Timers {
    first: Timer,
    queue: VecDeque<Timer>,
    heap: BinaryHeap<Reverse<Timer>>,
    /// How many more may come before a purge has paid for itself. Each that is dropped makes room again.
    allowance: isize,
}

impl Timers {
    pub fn new() -> Self {
        Self {
            first: Timer::NONE,
            queue: VecDeque::new(),
            heap: BinaryHeap::new(),
            allowance: FEW as isize,
        }
    }

    /// The earliest timer. If there is none, one that is [never](Moment::NEVER) due.
    #[inline]
    pub fn first(&self) -> Timer {
        self.first
    }

    #[inline]
    pub fn push(&mut self, due: Moment, hash: u64) {
        self.allowance -= 1;
        match self.queue.back() {
            Some(last) if last.due <= due => self.queue.push_back(Timer { due, hash }),
            _ => self.push_elsewhere(Timer { due, hash }),
        }
    }

    /// A function that sets timers for the session with this hash.
    #[inline]
    pub fn setter(&mut self, hash: u64) -> impl FnMut(Moment) {
        move |due| self.push(due, hash)
    }

    #[inline(never)]
    fn push_elsewhere(&mut self, timer: Timer) {
        if timer.due < self.first.due {
            let second = core::mem::replace(&mut self.first, timer);
            if !second.due.is_never() {
                self.queue.push_front(second);
            }
        } else if self.queue.is_empty() {
            self.queue.push_back(timer);
        } else {
            self.heap.push(Reverse(timer));
        }
    }

    /// Drops the earliest timer.
    #[inline]
    pub fn pop(&mut self) {
        self.allowance += 1;
        let queued = self.queue.front().map_or(Moment::NEVER, |it| it.due);
        let next = if self.heap.peek().is_some_and(|it| it.0.due < queued) {
            self.heap.pop().map(|it| it.0)
        } else {
            self.queue.pop_front()
        };
        self.first = next.unwrap_or(Timer::NONE);
    }

    #[inline]
    pub fn are_due_for_purge(&self) -> bool {
        self.allowance < 0
    }

    /// All timers, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = Timer> {
        let others = self.queue.iter().copied().chain(self.heap.iter().map(|it| it.0));
        others.chain([self.first]).filter(|it| !it.due.is_never())
    }

    /// No more of each timer than it has `owners`, which leaves none that is stale.
    pub fn purged(self, owners: &dyn Fn(Timer) -> usize) -> Self {
        let mut kept = Vec::from(self.queue);
        kept.insert(0, self.first);
        kept.extend(self.heap.into_iter().map(|it| it.0));
        kept.retain(|&timer| !timer.due.is_never() && owners(timer) > 0);
        kept.sort_unstable();
        let mut copies = 1;
        kept.dedup_by(|timer, before| {
            copies = if timer == before { copies + 1 } else { 1 };
            copies > 1 && copies > owners(*timer)
        });
        let allowance = 2 * kept.len() + FEW;
        kept.shrink_to(kept.len() + allowance);
        let mut queue = VecDeque::from(kept);
        let first = queue.pop_front().unwrap_or(Timer::NONE);
        Self { first, queue, heap: BinaryHeap::new(), allowance: allowance as isize }
    }

    /// Whether the invariant holds.
    pub fn are_in_order(&self) -> bool {
        self.queue.iter().is_sorted_by_key(|it| it.due)
            && self.iter().all(|it| self.first.due <= it.due)
    }
}

#[cfg(test)]
mod tests {
    use core::time::Duration;

    use super::*;

    fn at(seconds: u64) -> Moment {
        Moment::at(Duration::from_secs(seconds))
    }

    fn drained(mut timers: Timers) -> Vec<u64> {
        let mut hashes = Vec::new();
        while !timers.first().due.is_never() {
            assert!(timers.are_in_order());
            hashes.push(timers.first().hash);
            timers.pop();
        }
        hashes
    }

    #[test]
    fn timers_come_out_in_order_however_they_went_in() {
        let mut timers = Timers::new();
        [5, 7, 6, 2, 9, 1, 8].into_iter().for_each(|second| timers.push(at(second), second));
        assert_eq!(drained(timers), [1, 2, 5, 6, 7, 8, 9]);
    }

    #[test]
    fn a_purge_drops_stale_and_repeated_timers() {
        let mut timers = Timers::new();
        (0..100).for_each(|count| timers.push(at(count % 5), count % 5));
        assert!(timers.are_due_for_purge());
        let timers = timers.purged(&|timer| [1, 2, 1, 0, 1][timer.hash as usize]);
        assert!(!timers.are_due_for_purge());
        assert_eq!(drained(timers), [0, 1, 1, 2, 4]);
    }
}
