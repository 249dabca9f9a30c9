//! Where the layer's time comes from, and where it starts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use nomre::tracing::{fields, layer_with};
use nomre::{Event, Monitor, Name, ViolationKind, nomre};
use tracing::info;
use tracing::subscriber::with_default;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

use crate::kinds;

const HOUR: Duration = Duration::from_secs(3_600);

#[tokio::test(start_paused = true)]
async fn the_layer_can_follow_tokios_paused_clock() {
    let pattern = nomre!(each <j. A(j) B(j)>[within 500ms]);
    let (layer, handle) = layer_with(pattern.monitor(), fields(["job"]));
    let start = tokio::time::Instant::now();
    let _guard = registry().with(layer.with_clock(move || start.elapsed())).set_default();

    info!(job = 1, "A");
    tokio::time::sleep(Duration::from_secs(60)).await;
    info!(job = 1, "B");
    assert_eq!(kinds(handle.finish()), [ViolationKind::Overdue]);
}

#[test]
fn the_default_clock_starts_when_the_layer_joins_a_subscriber() {
    let (layer, handle) = layer_with(nomre!(_*).monitor(), fields([]));
    let _subscriber = registry().with(layer);
    std::thread::sleep(Duration::from_millis(2));
    assert!(handle.now() >= Duration::from_millis(2));
}

/// A monitor that has read one event at ten hours, and wants its reply by eleven.
fn under_way() -> Monitor<Event> {
    let mut monitor = nomre!(each <j. A(j) B(j)>[within 1h]).monitor();
    monitor.step(&Event::new("A", [Name::new("1")]).at(10 * HOUR)).unwrap();
    monitor
}

#[test]
fn the_default_clock_goes_on_from_the_monitors_time_and_index() {
    let (layer, handle) = layer_with(under_way(), fields(["job"]));
    with_default(registry().with(layer), || {
        info!(job = 2, "A");
        info!(job = 1, "B");
    });
    assert_eq!(handle.sessions()[0].began(), 1);
    assert!(handle.now() >= 10 * HOUR);
    assert!(handle.next_deadline().unwrap() > 11 * HOUR);
}

#[test]
fn a_given_clock_is_moved_only_if_it_is_behind_the_monitor() {
    let times_after_two_hours = |first_reading: u64| {
        let hours = Arc::new(AtomicU64::new(first_reading));
        let clock = hours.clone();
        let (layer, handle) = layer_with(under_way(), fields(["job"]));
        let _layer = layer.with_clock(move || HOUR * clock.load(Ordering::SeqCst) as u32);
        let before = handle.now();
        hours.fetch_add(2, Ordering::SeqCst);
        assert_eq!(kinds(handle.advance()), [ViolationKind::Overdue]);
        [before, handle.now()]
    };
    assert_eq!(times_after_two_hours(0), [10 * HOUR, 12 * HOUR]);
    assert_eq!(times_after_two_hours(3), [10 * HOUR, 12 * HOUR]);
    assert_eq!(times_after_two_hours(50), [50 * HOUR, 52 * HOUR]);
}

#[test]
fn events_with_times_of_their_own_set_the_handles_time() {
    let pattern = nomre!(each <j. A(j) B(j)>[within 1h]);
    let (layer, handle) =
        layer_with(pattern.monitor(), |record| Some(fields(["job"])(record)?.at(5 * HOUR)));
    with_default(registry().with(layer), || info!(job = 1, "A"));
    assert_eq!(handle.now(), 5 * HOUR);
}
