//! Keeps the answers of per-layer filters safe while a layer runs code that may log.
//!
//! `tracing-subscriber` asks all per-layer filters about an event or a new span before it calls any
//! layer. It keeps their answers in a thread-local mask, with a bit set for each filter that said no,
//! and each filtered layer uses up its bit when its turn comes. Whatever is logged in between takes
//! over that mask. The layers still to come would then lose the inner event and get the outer one
//! against their filter, or panic at a span that they are not meant to see.
//!
//! The mask is private, but all registries share it, and each gives its bits to filters in order. So
//! a spare subscriber with a filter for each bit can read and write it, through `Subscriber`'s own
//! methods. The spare is never installed, and `tracing` does not know of it.
//!
//! By callgrind, a release build pays about 1,000 instructions a record to read the mask, and 400 to
//! write it back when some filter has said no.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;
use std::sync::LazyLock;

use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Filter, Identity, SubscriberExt};
use tracing_subscriber::{Layer, registry};

/// Runs `body` with no answers pending, as outside a layer, and puts them back afterwards.
///
/// If `body` panics they stay away, as the layers that they were for will not be called.
pub(super) fn set_aside(metadata: &'static Metadata<'static>, body: impl FnOnce()) {
    static MASK: LazyLock<Mask> = LazyLock::new(Mask::new);
    let refusals = MASK.read(metadata);
    MASK.clear(metadata);
    body();
    // `enabled!` leaves answers behind.
    MASK.clear(metadata);
    if refusals != 0 {
        MASK.write(metadata, refusals);
    }
}

/// The way to the calling thread's mask. Its methods need metadata to ask about, and any will do.
struct Mask {
    probes: Box<dyn Subscriber + Send + Sync>,
    refuses_all: Box<dyn Subscriber + Send + Sync>,
}

impl Mask {
    fn new() -> Self {
        let probe = |place: u32| Identity::new().with_filter(Probe { bit: 1_u64 << place });
        let probes: Vec<_> = (0..u64::BITS).map(probe).collect();
        Self {
            probes: Box::new(registry().with(probes)),
            refuses_all: Box::new(registry().with(LevelFilter::OFF)),
        }
    }

    /// Only the filters that have not said no are asked `event_enabled`. All agree, which leaves the
    /// mask as it was.
    fn read(&self, metadata: &'static Metadata<'static>) -> u64 {
        REFUSALS.set(u64::MAX);
        self.probes.event_enabled(&Event::new(metadata, &metadata.fields().value_set(&[])));
        REFUSALS.get()
    }

    /// When a global filter says no, the answers of the per-layer filters are dropped.
    fn clear(&self, metadata: &Metadata<'_>) {
        self.refuses_all.enabled(metadata);
    }

    /// Each filter's answer to `enabled` becomes its bit.
    fn write(&self, metadata: &Metadata<'_>, refusals: u64) {
        REFUSALS.set(refusals);
        self.probes.enabled(metadata);
    }
}

std::thread_local! {
    /// The mask on its way to or from the probes.
    static REFUSALS: Cell<u64> = const { Cell::new(0) };
}

/// The filter that stands for one bit of the mask.
struct Probe {
    bit: u64,
}

impl<S> Filter<S> for Probe {
    fn enabled(&self, _: &Metadata<'_>, _: &Context<'_, S>) -> bool {
        REFUSALS.get() & self.bit == 0
    }

    fn event_enabled(&self, _: &Event<'_>, _: &Context<'_, S>) -> bool {
        REFUSALS.set(REFUSALS.get() & !self.bit);
        true
    }
}
