//! A monitor that is restored from a snapshot before every step, against one that never is.

use std::fmt::Debug;

use fastrand::Rng;
use nomre::snapshot::{Snapshot, Storable};
use nomre::{Event, Limits, Monitor, Reads, Recovery, Report};

use crate::script::{self, Step};
use crate::sources::{RANDOM, SCRIPTED, STATEFUL, setting};
use crate::{expr, random};

/// Runs `agrees` on a typed pattern.
pub type Restarter = fn(&[Step], Recovery) -> Result<(), String>;

const RECOVERIES: [Recovery; 3] = [Recovery::Stay, Recovery::Resynchronize, Recovery::Drop];

/// A snapshot that has been through JSON or postcard, by turns.
fn reloaded(snapshot: &Snapshot, turn: usize) -> Snapshot {
    if turn.is_multiple_of(2) {
        serde_json::from_str(&serde_json::to_string(snapshot).unwrap()).unwrap()
    } else {
        postcard::from_bytes(&postcard::to_allocvec(snapshot).unwrap()).unwrap()
    }
}

fn words<N: Debug>(result: Result<(), Report<N>>) -> Vec<String> {
    script::violations(result).iter().map(|it| format!("{it} {:?}", it.session())).collect()
}

/// A new monitor that goes on from another's snapshot.
pub fn restarted<A: Storable>(fresh: &Monitor<A>, old: &Monitor<A>, turn: usize) -> Monitor<A> {
    fresh.clone().restore(reloaded(&old.snapshot(), turn)).unwrap()
}

pub fn agrees<A: Storable + Reads<E>, E>(
    fresh: &Monitor<A>,
    script: &[Step],
    convert: fn(&Event) -> E,
) -> Result<(), String> {
    let (mut unbroken, mut broken) = (fresh.clone(), fresh.clone());
    for (at, step) in script.iter().enumerate() {
        let take = |monitor: &mut Monitor<A>, restarts: bool| {
            let mut said = words(monitor.advance(step.now));
            if restarts {
                *monitor = restarted(fresh, monitor, at);
            }
            said.extend(step.event.iter().flat_map(|event| words(monitor.step(&convert(event)))));
            if restarts && at.is_multiple_of(3) {
                *monitor = restarted(fresh, monitor, at);
            }
            nomre::__private::validate(monitor);
            let shown = (monitor.counts(), monitor.next_deadline(), monitor.is_match());
            format!("{said:?} {shown:?} {:?}", monitor.sessions())
        };
        let (ours, theirs) = (take(&mut broken, true), take(&mut unbroken, false));
        if ours != theirs {
            return Err(format!("step {at}: {ours}, not {theirs}"));
        }
    }
    let [ours, theirs] = [broken, unbroken]
        .map(|it| (serde_json::to_string(&it.snapshot()).unwrap(), words(it.finish())));
    if ours == theirs { Ok(()) } else { Err(format!("at the end: {ours:?}, not {theirs:?}")) }
}

#[test]
fn a_restore_before_every_event_changes_nothing() {
    let (mut rng, mut failures) = (Rng::with_seed(setting("NOMRE_SEED", 1)), Vec::new());
    let flooded = (Recovery::Stay, Limits::new().sessions(2).shed_oldest());
    let settings = RECOVERIES.map(|it| (it, Limits::new())).into_iter().chain([flooded]);
    let cases = SCRIPTED.iter().map(|it| &it.case).chain(RANDOM.iter().map(|it| &it.0));
    for (case, (recovery, limits)) in cases.zip(settings.cycle()) {
        let (source, free) = (case.source(), random::free(&mut rng));
        let fresh = with!(case, free, |pattern| pattern.monitor());
        let fresh = fresh.with_recovery(recovery).with_limits(limits);
        let script = script::random(&mut rng, &source, &free, 24, true);
        let fault = script::fault(script, |script| agrees(&fresh, script, Event::clone));
        failures
            .extend(fault.map(|it| format!("`{}` with {free:?}, {recovery:?}\n  {it}", case.text)));
    }
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_restore_before_every_event_changes_no_variable() {
    let (mut rng, mut failures) = (Rng::with_seed(setting("NOMRE_SEED", 1)), Vec::new());
    for &(text, (_, restarter)) in STATEFUL {
        let source = expr::Source::parse(text);
        for recovery in RECOVERIES.repeat(4) {
            let script = script::random(&mut rng, &source, &[], 30, false);
            let fault = script::fault(script, |script| restarter(script, recovery));
            failures.extend(fault.map(|it| format!("`{text}` with {recovery:?}\n  {it}")));
        }
    }
    assert!(!STATEFUL.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}
