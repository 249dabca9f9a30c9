//! What a handle shows of a check that is under way.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use nomre::tracing::{Handle, Layer, Record, fields, layer_with};
use nomre::{Event, Limit, Limits, Name, ViolationKind, nomre};
use tracing::info;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

use crate::kinds;

#[test]
fn the_types_can_be_shared() {
    fn shared<T: Send + Sync + Unpin>() {}
    fn survives_panics<T: UnwindSafe + RefUnwindSafe>() {}
    shared::<(Handle<Event>, Layer<Event>, Record)>();
    survives_panics::<Handle<Event>>();
}

#[tokio::test(start_paused = true)]
async fn sessions_and_the_next_deadline() {
    let pattern = nomre!(each <j. A(j) B(j)>[within 2s]);
    let (layer, handle) = layer_with(pattern.monitor(), fields(["job"]));
    let start = tokio::time::Instant::now();
    let _guard = registry().with(layer.with_clock(move || start.elapsed())).set_default();
    assert_eq!(handle.next_deadline(), None);

    info!(job = "a", "A");
    tokio::time::sleep(Duration::from_secs(1)).await;
    info!(job = "b", "A");
    let keys: Vec<_> = handle.sessions().iter().map(|session| session.keys()[0].clone()).collect();
    assert_eq!(keys, [Name::new("a"), Name::new("b")]);
    assert_eq!(handle.next_deadline(), Some(Duration::new(2, 1)));

    tokio::time::sleep(handle.next_deadline().unwrap() - handle.now()).await;
    assert_eq!(kinds(handle.advance()), [ViolationKind::Overdue]);
    assert_eq!(handle.next_deadline(), Some(Duration::new(3, 1)));

    assert!(handle.finish().is_err());
    assert_eq!((handle.next_deadline(), handle.sessions().len()), (None, 2));
}

#[test]
fn taking_the_violations_makes_room_for_more() {
    let monitor = nomre!(each <j. A(j) B(j)>).monitor().with_limits(Limits::new().violations(2));
    let (layer, handle) = layer_with(monitor, fields(["job"]));
    let _guard = registry().with(layer).set_default();
    for first in [0, 3] {
        (0..3).for_each(|job| info!(job, "B"));
        let report = handle.take_violations().unwrap_err();
        let indices: Vec<_> = report.violations().iter().map(|it| it.index()).collect();
        assert_eq!((indices, report.omitted()), (vec![first, first + 1], 1));
        assert!(handle.so_far().is_ok() && handle.take_violations().is_ok());
    }
    info!(job = 1, "A");
    assert_eq!(kinds(handle.finish()), [ViolationKind::Unfinished]);
}

#[test]
fn a_stop_is_taken_once_and_still_fails_the_check() {
    let monitor = nomre!(each <j. A(j) B(j)>).monitor().with_limits(Limits::new().sessions(1));
    let (layer, handle) = layer_with(monitor, fields(["job"]));
    let _guard = registry().with(layer).set_default();
    let full = [ViolationKind::Limit(Limit::Sessions)];

    (0..5).for_each(|job| info!(job, "A"));
    assert_eq!(kinds(handle.take_violations()), full);
    info!(job = 5, "A");
    assert!(handle.take_violations().is_ok());
    assert_eq!(kinds(handle.finish()), full);
}
