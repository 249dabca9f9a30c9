//! Keeps `tracing` from switching off a call site that the layer should hear from.
//!
//! When a call site is first reached, `tracing` asks the subscribers whether they want it, and keeps
//! the answer for all threads. If there was only one when the last was registered, it takes a short
//! cut and asks the current thread's. On a thread without the subscriber, and inside a layer under
//! `set_default`, that is nobody, so the call site falls silent and the check misses its records.

use std::sync::{Mutex, PoisonError};

use tracing::Dispatch;
use tracing::subscriber::NoSubscriber;
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::SubscriberExt;

/// A second subscriber, which wants nothing and is nobody's default. It only has to exist while the
/// layer's own is registered, for `tracing` to leave the short cut alone from then on.
#[derive(Default)]
pub(super) struct Placeholder(Mutex<Option<Dispatch>>);

impl Placeholder {
    pub fn register(&mut self) {
        let subscriber = NoSubscriber::new().with(LevelFilter::OFF);
        self.0 = Mutex::new(Some(Dispatch::new(subscriber)));
    }

    /// Drops the subscriber. As long as it disagrees with the layer's about a call site, `tracing`
    /// asks the filters at every record instead of once.
    pub fn release(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}
