//! Random patterns on plain traces.

use std::ops::Range;

use fastrand::Rng;
use nomre::input::{Letters, Names};
use nomre::{Event, Name, Trace, Violation};

use crate::case::{Case, Ev};
use crate::expr::Source;
use crate::random;
use crate::reference::Checker;
use crate::script::violations_after_generalizing;
use crate::sources::RANDOM;

/// A trace that the reference mostly accepts, so that it gets deep into the pattern.
fn trace(rng: &mut Rng, source: &Source, free: &[Name], longest: usize, wild: bool) -> Trace {
    let mut checker = Checker::new(source, free);
    let (atoms, pool) = (checker.atoms(), rng.usize(2..=longest.min(16)));
    let events = (0..rng.usize(..=longest)).map(|_| {
        let mut event = random::event(rng, &atoms, pool, wild);
        for _ in 0..if rng.u8(..10) == 0 { 0 } else { 12 } {
            if checker.clone().step(&event).is_empty() {
                break;
            }
            event = random::event(rng, &atoms, pool, wild);
        }
        checker.step(&event);
        event
    });
    events.collect()
}

fn for_each_trace(
    seed: u64,
    count: usize,
    longest: usize,
    check: impl Fn(&Case, &Source, &[Name; 2], &Trace, &mut Rng),
) {
    let mut rng = Rng::with_seed(seed);
    for (case, _) in RANDOM {
        let source = case.source();
        for _ in 0..count {
            let free = random::free(&mut rng);
            let trace = trace(&mut rng, &source, &free, longest, true);
            check(case, &source, &free, &trace, &mut rng);
        }
    }
}

fn agrees_with_reference(
    case: &Case,
    source: &Source,
    free: &[Name; 2],
    trace: &Trace,
    rng: &mut Rng,
) {
    let about = || format!("`{}` with {free:?} on `{trace}`", case.text);
    with!(case, free, |pattern| {
        let (mut monitor, mut checker) = (pattern.monitor(), Checker::new(source, free));
        for (index, event) in trace.iter().enumerate() {
            let ours =
                (monitor.step(event).is_ok(), monitor.is_complete(), monitor.session_count());
            let theirs = (
                checker.step(event).is_empty(),
                checker.finish().is_empty(),
                checker.session_count(),
            );
            assert_eq!(ours, theirs, "{} at {index}", about());
        }
        assert_eq!(pattern.is_match(trace), monitor.is_match(), "{}", about());
        assert_eq!(
            monitor.finish().map_or_else(|it| it.violations().len(), |()| 0),
            checker.finish().len()
        );

        let messages =
            |all: Vec<Violation<Name>>| all.iter().map(ToString::to_string).collect::<Vec<_>>();
        let checked = messages(pattern.check(trace).err().into_iter().flatten().collect());
        for switch in [0, rng.usize(..=trace.len())] {
            let general = messages(violations_after_generalizing(pattern.monitor(), trace, switch));
            assert_eq!(checked, general, "{}, general from {switch}", about());
        }
    });
}

#[test]
fn short_traces_agree_with_the_reference() {
    for_each_trace(1, 12, 8, agrees_with_reference);
}

/// These park threads and sweep names.
#[test]
fn long_traces_agree_with_the_reference() {
    for_each_trace(2, 1, 80, agrees_with_reference);
}

/// Slices of names and texts of letters have matchers of their own.
#[test]
fn the_shortcuts_agree_with_the_reference() {
    let mut rng = Rng::with_seed(11);
    for (case, _) in RANDOM {
        let (source, free) = (case.source(), random::free(&mut rng));
        for _ in 0..12 {
            let trace = trace(&mut rng, &source, &free, 12, true);
            let bare: Trace = trace.iter().filter(|it| it.as_letter().is_none()).cloned().collect();
            let names: Vec<_> = bare.iter().map(|it| it.names()[0].clone()).collect();
            let text: String =
                trace.iter().filter_map(|it| it.as_letter()?.chars().next()).collect();
            let letters: Trace = text.chars().map(|it| Event::letter(it.to_string())).collect();
            let expected =
                [&bare, &letters].map(|it| Checker::new(&source, &free).violations(it).is_empty());
            let ours =
                with!(case, free, |it| [it.is_match(Names(&names)), it.is_match(Letters(&text))]);
            assert_eq!(ours, expected, "`{}` with {free:?} on `{bare}` and `{letters}`", case.text);
        }
    }
}

pub fn brute_force_matches(
    length: usize,
    is_match: impl Fn(Range<usize>) -> bool,
) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::<Range<usize>>::new(), 0);
    while start <= length {
        let end = (start..=length).rev().find(|&end| is_match(start..end));
        found.extend(
            end.filter(|&end| found.last().is_none_or(|last| last.end != end))
                .map(|end| start..end),
        );
        start = end.unwrap_or(0).max(start + 1);
    }
    found
}

#[test]
fn find_iter_gives_the_leftmost_longest_stretches() {
    for_each_trace(3, 3, 8, |case, source, free, first, rng| {
        let more = (0..2).flat_map(|_| Vec::from(trace(rng, source, free, 8, true)));
        let trace: Trace = first.iter().cloned().chain(more).collect();
        with!(case, free, |pattern| {
            let found: Vec<_> = pattern.find_iter(&trace).collect();
            let expected =
                brute_force_matches(trace.len(), |range| pattern.is_match(&trace[range]));
            let ranges: Vec<_> = found.iter().map(|it| it.range()).collect();
            assert_eq!(ranges, expected, "`{}` with {free:?} on `{trace}`", case.text);
            for found in found {
                let occurs =
                    |name| trace[found.range()].iter().any(|event| event.names().contains(name));
                assert!(found.bindings().all(|(_, name)| occurs(name)));
            }
        });
    });
}

#[test]
fn typed_patterns_agree_with_their_untyped_twins() {
    let (mut rng, free) = (Rng::with_seed(4), ["s", "t"].map(Name::new));
    for (case, twin) in RANDOM.iter().filter_map(|(case, twin)| Some((case, (*twin)?))) {
        let source = case.source();
        for _ in 0..20 {
            let trace = trace(&mut rng, &source, &free, 12, false);
            let events: Vec<_> = trace.iter().map(|event| Ev::of(event).unwrap()).collect();
            let untyped = with!(case, free, |pattern| {
                let violations = pattern.check(&trace).err().into_iter().flatten();
                let violations = violations.map(|it| (it.index(), it.kind())).collect();
                (violations, pattern.find_iter(&trace).map(|it| it.range()).collect())
            });
            assert_eq!(twin(&events), untyped, "`{}` on `{trace}`", case.text);
        }
    }
}

#[test]
fn the_random_patterns_reach_every_form_of_session() {
    let free = ["s", "t"].map(Name::new);
    let tables = RANDOM.iter().map(|(case, _)| with!(case, free, |it| nomre::__private::table(it)));
    let mut counts = std::collections::BTreeMap::new();
    for table in tables {
        // Sessions with inner names are a kind of their own, as only they are found by holders.
        let has_holders = table.keys > 0 && table.width > 0;
        let forks = (!has_holders).then_some(table.is_ambiguous);
        *counts.entry((table.keys > 0, forks)).or_insert(0) += 1;
    }
    assert!(counts.len() == 5 && counts.values().all(|&count| count >= 5), "{counts:?}");
}

#[test]
fn a_pattern_prints_as_text_that_means_the_same() {
    for_each_trace(5, 2, 8, |case, source, free, trace, _| {
        let printed = Source::parse(&with!(case, free, |pattern| pattern.to_string()));
        let verdict = |source| Checker::new(source, free).violations(trace);
        assert_eq!(verdict(&printed), verdict(source), "`{}` on `{trace}`", case.text);
    });
}
