//! What a record knows besides its fields.

use std::sync::{Arc, Mutex};

use nomre::tracing::{Layer, Record, layer, layer_with};
use nomre::{Event, Monitor, Name, nomre};
use tracing::subscriber::with_default;
use tracing::{Level, debug_span, info, info_span, warn};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{registry, reload};

type Seen = Arc<Mutex<Vec<Record>>>;

fn recorder(monitor: Monitor<Event>) -> (Layer<Event>, Seen) {
    let seen = Seen::default();
    let sink = seen.clone();
    let (layer, _) = layer_with(monitor, move |record| {
        sink.lock().unwrap().push(record.clone());
        None::<Event>
    });
    (layer, seen)
}

/// The span and the parent of each record.
fn ids(seen: &Seen) -> Vec<(Option<u64>, Option<u64>)> {
    seen.lock().unwrap().iter().map(|record| (record.span_id(), record.parent_id())).collect()
}

#[test]
fn level_and_target() {
    let (layer, seen) = recorder(nomre!(_*).monitor());
    with_default(registry().with(layer), || {
        debug_span!("span").in_scope(|| warn!(target: "db", "slow"));
    });
    let seen = seen.lock().unwrap();
    let seen: Vec<_> = seen.iter().map(|record| (record.level(), record.target())).collect();
    let span = (Level::DEBUG, module_path!());
    assert_eq!(seen, [span, (Level::WARN, "db"), span]);
}

#[test]
fn a_record_knows_its_span_and_the_nearest_ancestor_that_the_layer_sees() {
    let (layer, seen) = recorder(nomre!(_*).monitor());
    // The second layer keeps the span alive that the first does not see.
    let (other, _) = recorder(nomre!(_*).monitor());
    with_default(registry().with(layer.with_filter(LevelFilter::INFO)).with(other), || {
        let outer = info_span!("outer").entered();
        let _unseen = debug_span!("unseen").entered();
        info_span!("inner").in_scope(|| {
            info!("in inner");
            info!(parent: &*outer, "in outer");
            info!(parent: None, "in none");
        });
    });
    let ids = ids(&seen);
    let (outer, inner) = (ids[0].0.unwrap(), ids[1].0.unwrap());
    assert_ne!(outer, inner);
    let (outer, inner) = ((Some(outer), None), (Some(inner), Some(outer)));
    assert_eq!(ids, [outer, inner, inner, outer, (None, None), inner, outer]);
}

/// The registry's own ids come round again after 8,192 spans.
#[test]
fn a_rule_can_take_each_span_for_a_new_one() {
    let pattern = nomre!(for Record;
        match {
            r if r.opens("job") => Open(r.span_id()?),
            r if r.closes("job") => Close(r.span_id()?),
        }
        each <new s: u64. Open(s) Close(s)>);
    let (layer, handle) = layer(pattern.monitor());
    with_default(registry().with(layer), || (0..10_000).for_each(|_| drop(info_span!("job"))));
    handle.assert_checked();
    assert_eq!(handle.counts()[0].ended, 10_000);
}

#[test]
fn a_monitor_with_a_past_gets_numbers_far_from_those_of_a_new_one() {
    let mut old = nomre!(_*).monitor();
    old.step(&Event::name(Name::new("a"))).unwrap();
    let (first, seen_by_new) = recorder(nomre!(_*).monitor());
    let (second, seen_by_old) = recorder(old);
    with_default(registry().with(first).with(second), || drop(info_span!("job")));
    let [new, old] = [seen_by_new, seen_by_old].map(|seen| ids(&seen)[0].0.unwrap());
    assert!(new.abs_diff(old) > 1 << 60);
}

#[test]
fn a_span_from_before_the_layer_has_a_number_too() {
    let (slot, control) = reload::Layer::new(None::<Layer<Event>>);
    let (layer, seen) = recorder(nomre!(_*).monitor());
    with_default(registry().with(slot).with(LevelFilter::INFO), || {
        let _early = info_span!("early").entered();
        control.reload(Some(layer)).unwrap();
        info!("inside");
    });
    let ids = ids(&seen);
    assert_eq!(ids, [(Some(ids[0].0.unwrap()), None); 2]);
}
