//! What the layer keeps with each span: its fields, and a number that no other span has.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use std::sync::{Mutex, PoisonError};

use tracing_subscriber::registry::{LookupSpan, SpanRef};

use super::values::Values;

/// A span's extension. All layers of a subscriber share it.
#[derive(Clone)]
struct Known {
    /// Counts the spans of the process, from 1.
    serial: u64,
    values: Values,
}

impl Known {
    fn new() -> Self {
        // Some targets have no atomics of 64 bits.
        static LAST: Mutex<u64> = Mutex::new(0);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        *last += 1;
        Self { serial: *last, values: Values::default() }
    }
}

/// Adds to the fields of a span. The values come formatted, as a `Debug` that logs must not run
/// while the span is locked.
pub(super) fn remember<'a, S: LookupSpan<'a>>(span: &SpanRef<'a, S>, values: Values) {
    let mut extensions = span.extensions_mut();
    match extensions.get_mut::<Known>() {
        Some(known) => known.values.update(values),
        None => extensions.insert(Known { values, ..Known::new() }),
    }
}

fn recall<'a, S: LookupSpan<'a>>(span: &SpanRef<'a, S>) -> Known {
    if let Some(known) = span.extensions().get::<Known>() {
        return known.clone();
    }
    // The span opened before the layer was added, as `reload` allows. It still needs a number.
    remember(span, Values::default());
    span.extensions().get::<Known>().expect("it has just been remembered").clone()
}

/// Turns the serial number of a span into the number that rules see.
#[derive(Clone, Copy)]
pub(super) struct Numbering {
    offset: u64,
}

impl Numbering {
    /// For a monitor that has read so many events already. Its sessions may be keyed by the spans of
    /// an earlier process, whose serial numbers began at 1 too.
    pub fn after(events: usize) -> Self {
        // The multiples of 2^64 over the golden ratio lie far apart: for any two counts below 10^9,
        // by more than 8 * 10^9. A new monitor has no offset.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        Self { offset: (events as u64).wrapping_mul(SPREAD) }
    }
}

/// The spans round a record, innermost first, as they stood when it was made.
#[derive(Clone)]
pub(super) struct Scope {
    spans: Vec<Known>,
    numbering: Numbering,
}

impl Scope {
    pub fn of<'a, S: LookupSpan<'a> + 'a>(
        spans: impl Iterator<Item = SpanRef<'a, S>>,
        numbering: Numbering,
    ) -> Self {
        Self { spans: spans.map(|span| recall(&span)).collect(), numbering }
    }

    /// The field of the innermost span that has one of this name.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.spans.iter().find_map(|span| span.values.get(name))
    }

    pub fn ids(&self) -> impl Iterator<Item = u64> {
        self.spans.iter().map(|span| span.serial.wrapping_add(self.numbering.offset))
    }
}

impl Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.spans.iter().map(|span| &span.values)).finish()
    }
}
