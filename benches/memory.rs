//! The peak heap of patterns and of the code that one would write by hand.

mod support;

use nomre::input::Names;
use nomre::{Event, nomre};

use crate::support::{FILES, Io, RUNS};

fn peak(run: impl FnOnce() -> bool) -> f64 {
    allocation_counter::measure(|| assert!(run())).bytes_max as f64 / 1024.0
}

fn row(name: &str, ours: impl FnOnce() -> bool, baseline: impl FnOnce() -> bool) {
    let (ours, baseline) = (peak(ours), peak(baseline));
    println!("| {name} | {ours:.0} | {baseline:.0} | {:.2} |", ours / baseline);
}

fn main() {
    println!("| work | nomre, KiB | baseline, KiB | ratio |\n| --- | --- | --- | --- |");
    for (count, live) in
        [(1_000_000, 1_000), (10_000_000, 1_000), (1_000_000, 100_000), (10_000_000, 100_000)]
    {
        let events = support::files(count, live);
        row(
            &format!("files, {count} events, {live} live"),
            || FILES.is_match(&events),
            || support::files_by_hand(&events),
        );
    }
    let events = support::files(1_000_000, 1_000);
    let by_hand = || support::files_by_hand(&events);
    let undeclared = nomre!(for Io; each <f. Open(f) Write(f)* Close(f)>);
    row("files, type not declared", || undeclared.is_match(&events), by_hand);
    let general = || {
        let mut monitor = FILES.monitor();
        nomre::__private::generalize(&mut monitor);
        events.iter().all(|event| monitor.step(event).is_ok()) && monitor.finish().is_ok()
    };
    row("files, general matcher", general, by_hand);
    for count in [1_000_000, 10_000_000] {
        let names: Vec<_> = support::ids().take(count).collect();
        let ours = || nomre!(<new n. n>*).is_match(Names(&names));
        row(&format!("new, {count} names"), ours, || support::distinct_by_hand(&names));
    }
    let names: Vec<_> = support::ids().take(1_000_000).collect();
    let ours = || nomre!(<new n. n>*).is_match(names.iter().copied().map(Event::name));
    row("new, 1000000 events", ours, || support::distinct_by_hand(&names));
    let messages = support::runs(1_000_000, 10_000);
    row("Needham-Schroeder", || RUNS.is_match(&messages), || support::runs_by_hand(&messages));
}
