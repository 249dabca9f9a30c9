//! The next time at which something happens to each run, in order.
//!
//! Clocks of one length run out in the order in which they started, so nearly every timer goes to
//! the end of one of a few queues. A tree takes the rest, as when time has jumped back.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::time::Duration;

use super::Row;
use crate::table::Bound;

const QUEUES: usize = 4;

/// A time in half nanoseconds, wide enough for any sum of two durations. A `for` ends in the second
/// half, so that the other bounds, which end a nanosecond late, come first at the same instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment(u128);

impl Moment {
    pub const NEVER: Self = Self(u128::MAX);

    /// The last moment of an instant.
    #[inline]
    pub fn at(time: Duration) -> Self {
        Self(time.as_nanos() << 1 | 1)
    }

    /// When a clock that starts now runs out.
    #[inline]
    pub fn after(self, kind: Bound, length: Duration) -> Self {
        Self(self.0 + (length.as_nanos() << 1) + u128::from(kind != Bound::For))
    }

    /// Comparing all of it would load both halves at once, which stalls just after they were stored.
    #[inline(always)]
    pub fn is_never(self) -> bool {
        (self.0 >> 64) as u64 == u64::MAX
    }

    pub fn ends_a_for(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn nanos(self) -> u128 {
        self.0 >> 1
    }

    /// The instant, if a `Duration` can hold it.
    pub fn instant(self) -> Option<Duration> {
        let (seconds, nanos) = (self.0 / 2_000_000_000, self.0 % 2_000_000_000 / 2);
        Some(Duration::new(seconds.try_into().ok()?, nanos as u32))
    }

    /// The instant at which the bound ends that runs out now.
    pub fn deadline(self) -> Duration {
        Self(self.0 - u128::from(!self.ends_a_for())).instant().unwrap_or(Duration::MAX)
    }
}

#[derive(Clone)]
pub struct Timers {
    queues: [Queue; QUEUES],
    /// How many of them have ever had a timer.
    used: usize,
    others: BTreeSet<(Moment, Row)>,
    /// For each row, as far as any has had a timer.
    timers: Vec<Timer>,
    /// No timer is earlier.
    pub soonest: Moment,
}

#[derive(Clone, Copy)]
struct Queue {
    first: Row,
    last: Row,
    /// None of its timers is later.
    latest: Moment,
}

#[derive(Clone, Copy)]
struct Timer {
    due: Moment,
    before: Row,
    after: Row,
    /// `None` in the tree.
    queue: Option<u8>,
}

impl Timer {
    const UNSET: Self =
        Self { due: Moment::NEVER, before: Row::NONE, after: Row::NONE, queue: None };
}

impl Timers {
    pub fn new() -> Self {
        let queues = [Queue { first: Row::NONE, last: Row::NONE, latest: Moment::NEVER }; QUEUES];
        Self {
            queues,
            used: 0,
            others: BTreeSet::new(),
            timers: Vec::new(),
            soonest: Moment::NEVER,
        }
    }

    #[inline]
    pub fn due(&self, row: Row) -> Moment {
        self.timers.get(row.index()).map_or(Moment::NEVER, |timer| timer.due)
    }

    #[inline]
    pub fn set(&mut self, row: Row, due: Moment) {
        if self.due(row) == due {
            return;
        }
        self.cancel(row);
        if due.is_never() {
            return;
        }
        if self.timers.len() <= row.index() {
            self.timers.resize(row.index() + 1, Timer::UNSET);
        }
        self.soonest = self.soonest.min(due);
        let fits = |queue: &Queue| queue.latest <= due || queue.last == Row::NONE;
        let Some(queue) = self.queues.iter().position(fits) else {
            self.others.insert((due, row));
            self.timers[row.index()] = Timer { due, ..Timer::UNSET };
            return;
        };
        self.used = self.used.max(queue + 1);
        let Queue { first, last, latest } = &mut self.queues[queue];
        *latest = due;
        let before = core::mem::replace(last, row);
        *self.timers.get_mut(before.index()).map_or(first, |it| &mut it.after) = row;
        self.timers[row.index()] =
            Timer { due, before, after: Row::NONE, queue: Some(queue as u8) };
    }

    #[inline]
    pub fn cancel(&mut self, row: Row) {
        let Some(timer) = self.timers.get_mut(row.index()).filter(|it| !it.due.is_never()) else {
            return;
        };
        let Timer { due, before, after, queue } = *timer;
        timer.due = Moment::NEVER;
        let Some(queue) = queue else {
            self.others.remove(&(due, row));
            return;
        };
        let Queue { first, last, .. } = &mut self.queues[usize::from(queue)];
        *self.timers.get_mut(before.index()).map_or(first, |it| &mut it.after) = after;
        *self.timers.get_mut(after.index()).map_or(last, |it| &mut it.before) = before;
    }

    /// The earliest timer, or [`Moment::NEVER`].
    #[inline]
    pub fn first(&self) -> (Moment, Row) {
        let mut first = self.others.first().copied().unwrap_or((Moment::NEVER, Row::NONE));
        for queue in self.queues[..self.used].iter().filter(|it| it.first != Row::NONE) {
            let due = self.due(queue.first);
            if due < first.0 {
                first = (due, queue.first);
            }
        }
        first
    }

    /// The earliest timer, if it is due by `now`.
    #[inline]
    pub fn next_due(&mut self, now: Moment) -> Option<(Moment, Row)> {
        let first = self.first();
        self.soonest = first.0;
        (first.0 <= now).then_some(first)
    }

    /// Takes out the rows with the earliest timer, if that is due by `now`, and tells when it was.
    pub fn take_due(&mut self, now: Moment, rows: &mut Vec<Row>) -> Option<Moment> {
        let (due, _) = self.next_due(now)?;
        while let Some((_, row)) = self.next_due(due) {
            self.cancel(row);
            rows.push(row);
        }
        Some(due)
    }
}
