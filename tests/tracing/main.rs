//! The layer for `tracing`.

mod alone;
mod assertion;
mod clocks;
mod handle;
mod listener;
mod logging;
mod records;
#[cfg(feature = "serde")]
mod snapshots;

use std::fmt::{self, Debug};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nomre::tracing::{Record, fields, layer, layer_with};
use nomre::{Event, Limits, Name, Report, ViolationKind, nomre};
use tracing::field::Empty;
use tracing::subscriber::with_default;
use tracing::{info, info_span};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

/// The untyped events that a program gives, with the fields `job` and `user`.
fn events(program: impl FnOnce()) -> Vec<Event> {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let (sink, convert) = (seen.clone(), fields(["job", "user"]));
    let (layer, _) = layer_with(nomre!(_*).monitor(), move |record| {
        convert(record).inspect(|event| sink.lock().unwrap().push(event.clone()))
    });
    with_default(registry().with(layer), program);
    seen.lock().unwrap().clone()
}

fn texts(program: impl FnOnce()) -> Vec<String> {
    events(program).iter().map(Event::to_string).collect()
}

fn kinds<N>(result: Result<(), Report<N>>) -> Vec<ViolationKind> {
    result.err().into_iter().flatten().map(|violation| violation.kind()).collect()
}

#[test]
fn a_name_is_the_same_however_it_is_recorded() {
    for job in
        ["a", "", "7", "it's", "a \"b\"\n\\ é\u{301}\u{7f}", "\"a\"", "'a'", "\"", "\"a\" \"b\""]
    {
        let seen = events(|| {
            info!(job, "A");
            info!(%job, "A");
            info!(?job, "A");
            info!(job = ?job.to_owned(), "A");
        });
        assert_eq!(seen, vec![Event::new("A", [Name::new(job)]); 4]);
    }
    let seen = texts(|| {
        info!(job = 7_u8, user = %'x', "A");
        info!(job = %7, user = ?'x', "A");
        info!(job = ?7_i128, user = ?std::path::Path::new("x"), "A");
    });
    assert_eq!(seen, ["A(7, x)"; 3]);
}

#[test]
fn spans_open_close_and_lend_their_fields() {
    let seen = texts(|| {
        let outer = info_span!("outer", job = 1, user = Empty, message = "unread").entered();
        info!("A");
        outer.record("user", "ann");
        info_span!("inner", job = 2).in_scope(|| {
            info!("B");
            info!(job = 3, "C");
            info!(parent: &*outer, "D");
            info!(parent: None, "E");
        });
        outer.record("job", 4);
    });
    let expected = r#""outer.open"(1); A(1); "inner.open"(2, ann); B(2, ann); C(3, ann); D(1, ann); E; "inner.close"(2, ann); "outer.close"(4, ann)"#;
    assert_eq!(seen.join("; "), expected);
}

#[test]
fn a_missing_field_is_no_name() {
    assert_eq!(texts(|| info!(user = "ann", job = None::<u8>, "A")), ["A"]);
    let (layer, handle) = layer_with(nomre!(each <j. A(j) B(j)>).monitor(), fields(["job"]));
    with_default(registry().with(layer), || {
        info!(job = "", "A");
        info!("B");
    });
    assert_eq!(kinds(handle.finish()), [ViolationKind::Unexpected, ViolationKind::Unfinished]);
}

nomre! {
    static SERVER: Server = for Record;
        match {
            r if r.opens("request") => Request(r.field("id")?),
            r if r.is("reply") => Reply(r.field("id")?, r.parse::<u16>("status")?),
            r if r.closes("request") => Done(r.field("id")?),
        }
        rule answered = each <r: String. Request(r) Reply(r, 200..=499) Done(r)>[within 50ms];
        rule unique = each <new r: String. Request(r)>;
}

#[test]
fn rules_with_deadlines() {
    let millis = Arc::new(AtomicU64::new(0));
    let (clock, (layer, handle)) = (millis.clone(), layer(SERVER.monitor()));
    let layer = layer.with_clock(move || Duration::from_millis(clock.load(Ordering::SeqCst)));
    with_default(registry().with(layer), || {
        info_span!("request", id = 1).in_scope(|| info!(status = 200, "reply"));
        info!(status = 200, "reply");
        assert!(handle.so_far().is_ok());

        let _slow = info_span!("request", id = 1).entered();
        millis.store(50, Ordering::SeqCst);
        assert!(handle.advance().is_ok());
        millis.store(51, Ordering::SeqCst);
        assert_eq!(kinds(handle.advance()), [ViolationKind::Overdue]);
        info!(status = 200, "reply");
    });
    let rules: Vec<_> = handle.finish().unwrap_err().into_iter().map(|it| it.rule()).collect();
    assert_eq!(rules, [Some("unique"), Some("answered")]);
    assert_eq!((handle.counts()[0].read, handle.counts()[0].skipped), (6, 1));
    handle.assert_exercised();
}

#[test]
fn the_default_clock_runs_and_yields_to_the_events_own() {
    let pattern = nomre!(each <j. A(j) B(j)>[within 1ms]);
    let program = || {
        info!(job = 1, "A");
        std::thread::sleep(Duration::from_millis(2));
        info!(job = 1, "B");
    };
    let (layer, handle) = layer_with(pattern.monitor(), fields(["job"]));
    with_default(registry().with(layer), program);
    assert_eq!(kinds(handle.finish()), [ViolationKind::Overdue]);

    let stopped = |record: &Record| Some(fields(["job"])(record)?.at(Duration::ZERO));
    let (layer, handle) = layer_with(pattern.monitor(), stopped);
    with_default(registry().with(layer), program);
    handle.assert_match();
}

#[test]
fn the_handle_keeps_violations_up_to_the_limit_and_finishes_once() {
    let monitor = nomre!(each <j. A(j) B(j)>).monitor().with_limits(Limits::new().violations(2));
    let (layer, handle) = layer_with(monitor, fields(["job"]));
    with_default(registry().with(layer), || {
        (0..5).for_each(|job| info!(job, "B"));
        assert!(handle.finish().is_err());
        info!(job = 5, "B");
    });
    let report = handle.finish().unwrap_err();
    assert_eq!((report.violations().len(), report.omitted()), (2, 3));
    let panic = catch_unwind(AssertUnwindSafe(|| handle.assert_match())).unwrap_err();
    assert!(panic.downcast_ref::<String>().unwrap().contains("event 0: got `B(0)`"));
    assert!(catch_unwind(AssertUnwindSafe(|| handle.assert_exercised())).is_err());
}

#[test]
fn two_layers_and_many_threads() {
    let pattern = nomre!(each <j. "job.open"(j) A(j) "job.close"(j)>[within 1h]);
    let [(first, one), (second, two)] =
        [(); 2].map(|()| layer_with(pattern.monitor(), fields(["job"])));
    let dispatch = tracing::Dispatch::new(registry().with(first).with(second));
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let jobs = (0..100).map(move |job| job * 4 + thread);
            let work = || jobs.for_each(|job| info_span!("job", job).in_scope(|| info!("A")));
            scope.spawn(|| tracing::dispatcher::with_default(&dispatch, work));
        }
    });
    for handle in [one, two] {
        handle.assert_match();
        assert_eq!(handle.counts()[0].ended, 400);
    }
}

/// Only a global subscriber is re-entered, so the test runs again as a process of its own.
#[test]
fn what_the_check_itself_logs_is_passed_over() {
    if std::env::var_os("ALONE").is_none() {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let output = again.arg("what_the_check_itself_logs").env("ALONE", "").output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        return assert!(text.contains("1 passed"), "{text}");
    }
    struct Noisy;
    impl Debug for Noisy {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            info!("from Debug");
            f.write_str("noisy")
        }
    }
    fn noisy_guard() -> bool {
        info!("from a guard");
        false
    }
    let pattern = nomre!(for Record; match { r => Any(r.name()) } Any(_)[if noisy_guard()]*);
    let (layer, handle) = layer(pattern.monitor());
    let (heard, inner) = (Arc::new(AtomicU64::new(0)), handle.clone());
    let count = heard.clone();
    let layer = layer.on_violation(move |violation| {
        tracing::error!(%violation, refused = inner.counts()[0].refused);
        count.fetch_add(1, Ordering::SeqCst);
    });
    registry().with(layer).init();
    info_span!("span", value = ?Noisy).in_scope(|| info!(value = ?Noisy, "event"));
    assert_eq!((heard.load(Ordering::SeqCst), kinds(handle.finish()).len()), (3, 3));
}
