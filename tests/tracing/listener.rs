//! What `on_violation` hears, and how often.

use std::panic::catch_unwind;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nomre::tracing::{Layer, Record, fields, layer, layer_with};
use nomre::{Alphabet, Limit, Limits, ViolationKind, nomre};
use tracing::info;
use tracing::subscriber::with_default;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

use crate::kinds;

const FULL: ViolationKind = ViolationKind::Limit(Limit::Sessions);

type Heard = Arc<Mutex<Vec<(Option<&'static str>, ViolationKind)>>>;

fn listen<A: Alphabet>(layer: Layer<A>) -> (Layer<A>, Heard) {
    let heard = Heard::default();
    let sink = heard.clone();
    (layer.on_violation(move |it| sink.lock().unwrap().push((it.rule(), it.kind()))), heard)
}

#[test]
fn it_hears_of_more_violations_at_once_than_a_report_keeps() {
    let (layer, handle) =
        layer_with(nomre!(each <j. A(j) B(j)>[within 1s]).monitor(), fields(["job"]));
    let seconds = Arc::new(AtomicU64::new(0));
    let clock = seconds.clone();
    let layer = layer.with_clock(move || Duration::from_secs(clock.load(Ordering::SeqCst)));
    let (layer, heard) = listen(layer);
    with_default(registry().with(layer), || (0..15_000).for_each(|job| info!(job, "A")));

    seconds.store(2, Ordering::SeqCst);
    let overdue = handle.advance().unwrap_err();
    assert_eq!(*heard.lock().unwrap(), [(None, ViolationKind::Overdue); 15_000]);
    for report in [overdue, handle.finish().unwrap_err()] {
        assert_eq!((report.violations().len(), report.omitted()), (10_000, 5_000));
    }
}

nomre! {
    static JOBS: Jobs = for Record;
        match {
            r if r.is("start") => Start(r.field("job")?),
            r if r.is("finish") => Finish(r.field("job")?),
            r if r.is("crash") => Crash,
        }
        rule finished = each <j: String. Start(j) Finish(j)>;
        rule calm = never (Crash);
}

#[test]
fn it_hears_of_each_unfinished_session_in_a_set() {
    let (layer, handle) = layer(JOBS.monitor().with_limits(Limits::new().violations(2)));
    let (layer, heard) = listen(layer);
    with_default(registry().with(layer), || (0..5).for_each(|job| info!(job, "start")));
    assert_eq!(handle.finish().unwrap_err().omitted(), 3);
    assert_eq!(*heard.lock().unwrap(), [(Some("finished"), ViolationKind::Unfinished); 5]);
}

#[test]
fn it_hears_of_a_stop_once() {
    let monitor = nomre!(each <j. A(j) B(j)>).monitor().with_limits(Limits::new().sessions(2));
    let (layer, handle) = layer_with(monitor, fields(["job"]));
    let (layer, heard) = listen(layer);
    with_default(registry().with(layer), || (0..100).for_each(|job| info!(job, "A")));
    assert_eq!(kinds(handle.advance()), [FULL]);
    assert_eq!(kinds(handle.finish()), [FULL]);
    assert_eq!(*heard.lock().unwrap(), [(None, FULL)]);
}

#[test]
fn it_goes_on_hearing_of_the_rules_that_have_not_stopped() {
    let (layer, handle) = layer(JOBS.monitor().with_limits(Limits::new().sessions(2)));
    let (layer, heard) = listen(layer);
    with_default(registry().with(layer), || {
        (0..100).for_each(|job| info!(job, "start"));
        (0..2).for_each(|_| info!("crash"));
    });
    assert!(handle.finish().is_err());
    let crash = (Some("calm"), ViolationKind::Forbidden);
    assert_eq!(*heard.lock().unwrap(), [(Some("finished"), FULL), crash, crash]);
}

#[test]
fn it_hears_of_a_panic_in_a_guard_once() {
    fn broken() -> bool {
        panic!("from a guard")
    }
    let pattern = nomre!(for Record;
        match { r => Any(r.name()) }
        rule guarded = Any(_)[if broken()]*;
        rule plain = Any(_)*;);
    let (layer, heard) = listen(layer(pattern.monitor()).0);
    with_default(registry().with(layer), || {
        assert!(catch_unwind(|| info!("first")).is_err());
        (0..3).for_each(|_| info!("later"));
    });
    let each_rule = ["guarded", "plain"].map(|rule| (Some(rule), ViolationKind::Panicked));
    assert_eq!(*heard.lock().unwrap(), each_rule);
}
