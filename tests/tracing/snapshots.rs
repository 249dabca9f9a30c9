//! Snapshots from the handle, and layers that go on from them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use nomre::snapshot::Snapshot;
use nomre::tracing::{Handle, fields, layer_with};
use nomre::{Event, Monitor, Pattern, ViolationKind, nomre};
use tracing::info;
use tracing::subscriber::with_default;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

use crate::kinds;

static JOBS: Pattern = nomre!(each <j. A(j) B(j)>[within 10s]);

/// Runs a program with a clock that starts at zero, and whose seconds the program sets.
fn run(monitor: Monitor<Event>, program: impl FnOnce(&Handle<Event>, &AtomicU64)) -> Snapshot {
    let seconds = Arc::new(AtomicU64::new(0));
    let (clock, (layer, handle)) = (seconds.clone(), layer_with(monitor, fields(["job"])));
    let layer = layer.with_clock(move || Duration::from_secs(clock.load(Ordering::SeqCst)));
    with_default(registry().with(layer), || program(&handle, &seconds));
    serde_json::from_str(&serde_json::to_string(&handle.snapshot()).unwrap()).unwrap()
}

#[test]
fn a_layer_goes_on_from_the_time_of_the_snapshot() {
    let snapshot = run(JOBS.monitor(), |_, seconds| {
        info!(job = 1, "A");
        seconds.store(7, Ordering::SeqCst);
    });
    let _ = run(JOBS.monitor().restore(snapshot).unwrap(), |handle, seconds| {
        assert_eq!(handle.now(), Duration::from_secs(7));
        seconds.store(3, Ordering::SeqCst);
        handle.advance().unwrap();
        seconds.store(4, Ordering::SeqCst);
        let report = handle.advance().unwrap_err();
        assert_eq!(report.violations()[0].began(), Some(0));
    });
}

#[test]
fn a_deadline_that_has_passed_unnoticed_is_left_to_the_next_layer() {
    let snapshot = run(JOBS.monitor(), |_, seconds| {
        info!(job = 1, "A");
        seconds.store(60, Ordering::SeqCst);
    });
    let _ = run(JOBS.monitor().restore(snapshot).unwrap(), |handle, _| {
        assert_eq!(kinds(handle.advance()), [ViolationKind::Overdue]);
    });
}
