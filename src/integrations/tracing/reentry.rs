//! Makes it safe for the user's code to log while the layer runs it.
//!
//! A listener, a guard, a clock or a `Debug` may log, and `tracing` then enters the subscriber again
//! in the middle of another record. The check must pass over what they log, and the other layers
//! must get both records right.

use core::cell::Cell;

use tracing::Metadata;

use super::filters;

/// Who logged a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The program that is being checked.
    Program,
    /// Code that a layer or a handle is running on this thread.
    Check,
}

/// Runs the body of one of the layer's hooks, for the event or span that has this metadata.
pub(super) fn hook(metadata: &'static Metadata<'static>, body: impl FnOnce(Origin)) {
    let busy = Busy::enter();
    let origin = if busy.was_busy { Origin::Check } else { Origin::Program };
    filters::set_aside(metadata, || body(origin));
}

std::thread_local! {
    static BUSY: Cell<bool> = const { Cell::new(false) };
}

/// While one lives, layers pass over what its thread logs. A guard that logs would otherwise wait
/// for a lock that it holds, and a listener could report its own output for ever.
pub(super) struct Busy {
    was_busy: bool,
}

impl Busy {
    pub fn enter() -> Self {
        Self { was_busy: BUSY.replace(true) }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.set(self.was_busy);
    }
}
