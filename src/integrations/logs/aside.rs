//! What a reader and an event type tell each other past serde's buffer.
//!
//! For a tagged or untagged enum and for `flatten`, serde first copies a row into a buffer, and
//! reads the fields from there. The reader then hears nothing of what they want, errors may be
//! swallowed, and a number keeps only the digits of an `f64`. Both sides run on one thread, so these
//! thread-local notes carry the little that must get through.

use core::cell::Cell;
use core::time::Duration;

use serde::de::Unexpected;

/// How many fractional times of one row keep all their digits.
const EXACT_TIMES: usize = 8;

std::thread_local! {
    static MISMATCHES: Cell<Mismatches> = const { Cell::new(Mismatches { all: 0, withheld: 0 }) };
    /// The latest first: the bits of an `f64`, and the time that its text stands for.
    static EXACT: Cell<[(u64, Duration); EXACT_TIMES]> =
        const { Cell::new([(0, Duration::ZERO); EXACT_TIMES]) };
    static ODD_NUMBER: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// How often a type was given a value of a sort that it does not take.
#[derive(Clone, Copy)]
pub struct Mismatches {
    pub all: u32,
    /// Those in which the value was a [`Probe::WITHHELD`](super::schema::Probe::WITHHELD), which
    /// shows that the type reads that field.
    pub withheld: u32,
}

pub fn note_mismatch(found: &Unexpected<'_>) {
    // No log has these two sorts, and a withheld value is made of them.
    let is_withheld = matches!(found, Unexpected::NewtypeStruct | Unexpected::Bytes(_));
    let Mismatches { all, withheld } = MISMATCHES.get();
    MISMATCHES.set(Mismatches {
        all: all.wrapping_add(1),
        withheld: withheld.wrapping_add(is_withheld.into()),
    });
}

/// Counts the mismatches while `read` runs, also those that the type goes on to swallow.
#[inline]
pub fn watch<T>(read: impl FnOnce() -> T) -> (T, Mismatches) {
    let before = MISMATCHES.get();
    let result = read();
    let after = MISMATCHES.get();
    let all = after.all.wrapping_sub(before.all);
    (result, Mismatches { all, withheld: after.withheld.wrapping_sub(before.withheld) })
}

/// Says what time a number is, should a `Time` be made of it.
pub fn note_exact_time(rounded: f64, time: Duration) {
    let mut known = EXACT.get();
    known.copy_within(..EXACT_TIMES - 1, 1);
    known[0] = (rounded.to_bits(), time);
    EXACT.set(known);
}

pub fn exact_time(rounded: f64) -> Option<Duration> {
    EXACT.get().into_iter().find(|(bits, _)| *bits == rounded.to_bits()).map(|(_, time)| time)
}

/// Says that a `Time` was made of a number that hardly counts from 1970.
pub fn note_odd_number(time: Duration) {
    ODD_NUMBER.set(Some(time));
}

pub fn was_odd_number(time: Duration) -> bool {
    ODD_NUMBER.get() == Some(time)
}
