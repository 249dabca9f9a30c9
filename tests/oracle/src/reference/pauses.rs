//! The time after an occurrence in which `[once per D]` keeps a key quiet.

use std::time::Duration;

use crate::expr::Once;

#[derive(Clone, Copy)]
pub struct Pause {
    occurrence: Duration,
    length: Duration,
}

impl Pause {
    /// `None` without `per`, and for a pause that is over at once.
    pub fn after(once: &Once, occurrence: Duration) -> Option<Self> {
        let length = once.pause.filter(|length| !length.is_zero())?;
        Some(Self { occurrence, length })
    }

    /// The first time at which it is over.
    pub fn end(self) -> Duration {
        self.occurrence + self.length
    }

    /// Whether an event for its keys is so early that the occurrence's time must have been wild.
    pub fn is_ended_by_event_at(self, time: Duration) -> bool {
        time + self.length < self.occurrence
    }
}
