//! `assert_checked`, and the records that are skipped.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use nomre::tracing::{Handle, Record, fields, layer, layer_with};
use nomre::{Alphabet, Event, Monitor, Name, Reads, nomre};
use tracing::subscriber::with_default;
use tracing::{info, info_span};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

nomre! {
    static SERVER: Server = for Record;
        match {
            r if r.field("kind") == Some("probe") => _,
            r if r.opens("request") => Request(r.field("id")?),
            r if r.is("reply") => Reply(r.field("id")?, r.parse::<u16>("status")?),
            r if r.is("retry") => if r.field("final").is_some() { Request(r.field("id")?) },
            r if r.is("cancel") => Reply(r.field("path")?.strip_prefix("/jobs/")?, 499_u16),
        }
        rule answered = each <r: String. Request(r) Reply(r, _)>;
        rule no_errors = never <r: String. Reply(r, 500..=599)>;
}

fn run<A: Reads<Record> + 'static>(monitor: Monitor<A>, program: impl FnOnce()) -> Handle<A>
where
    Monitor<A>: Send,
    A::Name: Send,
{
    let (layer, handle) = layer(monitor);
    with_default(registry().with(layer), program);
    handle
}

fn failure<A: Alphabet>(handle: &Handle<A>) -> String {
    let panic = catch_unwind(AssertUnwindSafe(|| handle.assert_checked())).unwrap_err();
    *panic.downcast().unwrap()
}

/// The total, the uncovered and the incomplete records.
fn records<A: Alphabet>(handle: &Handle<A>) -> [u64; 3] {
    let counts = handle.record_counts();
    [counts.total, counts.uncovered, counts.incomplete]
}

fn good_request() {
    info_span!("request", id = 1).in_scope(|| info!(status = 200, "reply"));
}

#[test]
fn it_passes_a_good_run_in_which_a_never_rule_reads_nothing() {
    let handle = run(SERVER.monitor(), good_request);
    handle.assert_checked();
    assert_eq!(handle.counts()[1].read, 0);
}

#[test]
fn it_fails_on_a_violation() {
    let handle = run(SERVER.monitor(), || drop(info_span!("request", id = 1)));
    let report = handle.finish().unwrap_err();
    assert_eq!(failure(&handle), format!("the events do not match\n{report}"));
}

#[test]
fn it_fails_if_the_events_came_on_another_thread() {
    let elsewhere = || thread::spawn(good_request).join().unwrap();
    let handle = run(SERVER.monitor(), elsewhere);
    handle.assert_match();
    let text = failure(&handle);
    assert!(text.starts_with("nothing was checked: no record reached the layer\n"), "{text}");
    assert!(text.contains("another thread") && text.contains("call site"), "{text}");

    let handle = run(SERVER.monitor(), || {
        info!("starting");
        elsewhere();
    });
    let text = failure(&handle);
    let first =
        "nothing was checked: the rules read none of 1 record; never seen: `Reply`, `Request`";
    assert_eq!(text.lines().next(), Some(first));
    assert!(text.contains("another thread") && text.contains("spelt"), "{text}");
}

#[test]
fn rules_that_only_forbid_need_a_record_but_no_event() {
    let calm = nomre!(for Record; match { r if r.is("crash") => Crash } never (Crash));
    run(calm.monitor(), || info!("fine")).assert_checked();
    assert!(failure(&run(calm.monitor(), || ())).starts_with("nothing was checked"));
}

#[test]
fn what_the_monitor_read_before_the_layer_does_not_count() {
    let mut monitor = nomre!(A*).monitor();
    monitor.step(&Event::new("A", [] as [Name; 0])).unwrap();
    let (_layer, handle) = layer_with(monitor, fields([]));
    assert!(failure(&handle).starts_with("nothing was checked"));
}

#[test]
fn a_record_that_no_arm_wants_is_not_incomplete_whatever_it_lacks() {
    let handle = run(SERVER.monitor(), || {
        good_request();
        info!("other");
        info!(kind = "probe", "reply");
        info!("retry");
    });
    assert_eq!(records(&handle), [6, 4, 0]);
    handle.assert_checked();
}

#[test]
fn it_fails_on_a_record_that_an_arm_gave_up() {
    let failure_after = |program: fn()| {
        let handle = run(SERVER.monitor(), || {
            good_request();
            program();
        });
        handle.assert_match();
        (records(&handle), failure(&handle))
    };

    let line = line!() + 1;
    let (counts, text) = failure_after(|| info!(status = 500, "reply"));
    assert_eq!(counts, [4, 1, 1]);
    let event = format!("the event `reply` at {}:{line}", file!());
    let unchecked = "1 record was incomplete, and went unchecked";
    assert_eq!(text, format!("{unchecked}: {event}, which has no field `id`"));

    let (_, text) = failure_after(|| info!(id = 2, status = "bad", "reply"));
    assert!(text.ends_with(r#"whose field `status` does not parse: "bad""#), "{text}");

    let (_, text) = failure_after(|| info!(path = "/other", "cancel"));
    assert!(text.ends_with("for which a `?` in an arm met `None`"), "{text}");

    let (counts, text) = failure_after(|| info_span!("request").in_scope(|| info!("reply")));
    assert_eq!(counts, [6, 2, 2]);
    let start =
        "2 records were incomplete, and went unchecked. The first is the opening of the span";
    assert!(text.starts_with(start), "{text}");
}

#[test]
fn a_lone_pattern_counts_incomplete_records_too() {
    let whole = nomre!(for Record; match { r if r.is("tick") => Tick(r.field("n")?) } Tick(_)*);
    let handle = run(whole.monitor(), || {
        info!(n = 1, "tick");
        info!("tick");
        info!("tock");
    });
    assert_eq!(records(&handle), [3, 1, 1]);
}

#[test]
fn so_does_a_conversion() {
    let (layer, handle) = layer_with(nomre!(A(_)*).monitor(), |record: &Record| {
        let is_wanted = record.is("A") && !record.has("replayed");
        if is_wanted { Some(Event::new("A", [Name::new(record.field("job")?)])) } else { None }
    });
    with_default(registry().with(layer), || {
        info!(job = 1, "A");
        info!(replayed = true, "A");
        info!("other");
        info!("A");
    });
    assert_eq!(records(&handle), [4, 2, 1]);
    assert!(failure(&handle).ends_with("which has no field `job`"));
}

#[test]
#[should_panic = "as when a field is missing, went unchecked: 2"]
fn a_never_rule_does_not_pass_for_lack_of_its_key() {
    let (layer, handle) = layer_with(nomre!(never <b. "fault"(b){2}>).monitor(), fields(["bike"]));
    with_default(registry().with(layer), || (0..2).for_each(|_| info!(bike_id = 1, "fault")));
    handle.assert_checked();
}
