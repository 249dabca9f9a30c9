//! Points in time, fine enough to order the bounds that end at one instant.

use core::cmp::Ordering;
use core::fmt::{self, Debug};
use core::time::Duration;

use crate::table::Bound;

/// A time in half nanoseconds.
///
/// Each nanosecond has two moments. A `within` or `every` runs out in the first half of the
/// nanosecond after its bound, and a `for` in the second half of the nanosecond of its bound. Events
/// happen in the second half. So a clock has run out exactly when its moment is not after the event's.
///
/// Its 96 bits hold any sum of two `Duration`s.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub struct Moment {
    low: u64,
    high: u32,
}

impl Moment {
    /// Later than any time. A clock that is lifted runs out then.
    pub const NEVER: Self = Self { low: u64::MAX, high: u32::MAX };

    #[inline]
    fn of(halves: u128) -> Self {
        Self { low: halves as u64, high: (halves >> 64) as u32 }
    }

    #[inline]
    fn halves(self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }

    /// The moment of an event at this time.
    #[inline]
    pub fn at(time: Duration) -> Self {
        Self::of(time.as_nanos() << 1 | 1)
    }

    /// When a clock that starts at this moment runs out.
    #[inline]
    pub fn after(self, kind: Bound, length: Duration) -> Self {
        Self::of(self.halves() + Self::span(kind, length))
    }

    /// When a clock that runs out at this moment started.
    pub fn before(self, kind: Bound, length: Duration) -> Self {
        Self::of(self.halves().saturating_sub(Self::span(kind, length)))
    }

    #[inline]
    fn span(kind: Bound, length: Duration) -> u128 {
        (length.as_nanos() << 1) + u128::from(kind != Bound::For)
    }

    /// Whether it is [`Self::NEVER`].
    #[inline]
    pub fn is_never(self) -> bool {
        self.high == u32::MAX
    }

    /// Whether a clock that runs out at this moment is a `for`.
    pub fn ends_a_for(self) -> bool {
        self.low & 1 == 1
    }

    /// The nanosecond that it lies in, if a `Duration` can hold that.
    pub fn instant(self) -> Option<Duration> {
        let nanos = self.halves() >> 1;
        let seconds = u64::try_from(nanos / 1_000_000_000).ok()?;
        Some(Duration::new(seconds, (nanos % 1_000_000_000) as u32))
    }

    /// The end of the bound that runs out at this moment: its start plus its length.
    pub fn deadline(self) -> Duration {
        // For a `for` this stays in the same nanosecond, and for the others it leads to the one before.
        Self::of(self.halves().saturating_sub(1)).instant().unwrap_or(Duration::MAX)
    }
}

impl Ord for Moment {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.halves().cmp(&other.halves())
    }

    // The provided method would choose between two addresses, and so put both moments in memory.
    #[inline]
    fn min(self, other: Self) -> Self {
        Self::of(self.halves().min(other.halves()))
    }
}

impl PartialOrd for Moment {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Debug for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Moment({})", self.halves())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn a_for_ends_at_its_bound_and_a_within_just_past_it() {
        let (start, end) = (Moment::at(Duration::ZERO), Moment::at(SECOND));
        assert_eq!(start.after(Bound::For, SECOND), end);
        let within = start.after(Bound::Within, SECOND);
        assert!(end < within && within < Moment::at(SECOND + Duration::from_nanos(1)));
        assert_eq!([end.deadline(), within.deadline()], [SECOND; 2]);
    }

    #[test]
    fn the_largest_sum_is_exact() {
        let start = Moment::at(Duration::MAX);
        let due = start.after(Bound::Within, Duration::MAX);
        assert!(start < due && !due.is_never());
        assert_eq!((due.instant(), due.before(Bound::Within, Duration::MAX)), (None, start));
    }
}
