//! Caps on monitors and reports, and inputs of great size.

use std::fmt::{Debug, Display};
use std::hash::{BuildHasher, Hash, RandomState};
use std::str::FromStr;

use nomre::input::{Input, Names};
use nomre::{
    Event, GWord, LWord, Limit, Limits, MWord, Name, Pattern, SWord, Trace, ViolationKind, nomre,
};

const MILLION: usize = 1_000_000;

/// The index at which the monitor stops, as users get it and with all sessions as crowds.
fn stops_at(
    pattern: Pattern,
    limits: Limits,
    limit: Limit,
    event: fn(u32) -> Event<u32>,
) -> [usize; 2] {
    [false, true].map(|general| {
        let mut monitor = pattern.monitor().with_limits(limits);
        if general {
            nomre::__private::generalize(&mut monitor);
        }
        let first = (0..1000).find_map(|at| monitor.step(&event(at)).err()).unwrap();
        let later = monitor.step(&event(0)).unwrap_err();
        assert!(!monitor.is_match() && !monitor.is_complete());
        for report in [&first, &later, &monitor.finish().unwrap_err()] {
            assert_eq!(
                report.violations().iter().map(|it| it.kind()).collect::<Vec<_>>(),
                [ViolationKind::Limit(limit)]
            );
        }
        first.violations()[0].index()
    })
}

#[test]
fn reaching_a_cap_stops_the_monitor() {
    let (limits, open) = (Limits::new(), |id| Event::new("Open", [id]));
    assert_eq!(
        stops_at(nomre!(each <f. Open(f) Close(f)>), limits.sessions(5), Limit::Sessions, open),
        [5; 2]
    );
    assert_eq!(
        stops_at(
            nomre!(each <f. Open(f) <k. L(f, k) U(f, k)>>),
            limits.sessions(5),
            Limit::Sessions,
            open
        ),
        [5; 2]
    );
    assert_eq!(stops_at(nomre!(<new n. n>*), limits.names(5), Limit::Names, Event::name), [5; 2]);
    assert_eq!(
        stops_at(nomre!(<n. <m. m>* n>), limits.names(5), Limit::Names, Event::name),
        [5; 2]
    );
    assert_eq!(
        stops_at(nomre!(_* <n. n _* n>), limits.threads(5), Limit::Threads, Event::name),
        [4; 2]
    );
}

#[test]
fn what_has_been_freed_does_not_count() {
    let mut monitor =
        nomre!(_* <n. <m. m> n> _*).monitor().with_limits(Limits::new().names(3).threads(4));
    assert!((0..10_000).all(|name| monitor.step(&Event::name(name)).is_ok()));
}

#[test]
fn no_false_repeats_past_two_to_the_twenty() {
    let count = (1 << 20) + 1000;
    let mut monitor = nomre!(<new n. n>*).monitor();
    assert!((0..count).all(|name| monitor.step(&Event::name(name)).is_ok()));
    for name in [0, 1 << 20, count - 1] {
        assert_eq!(
            monitor.step(&Event::name(name)).unwrap_err().violations()[0].seen_at(),
            Some(name)
        );
    }
}

#[test]
fn a_report_keeps_a_bounded_number_and_counts_the_rest() {
    let report = nomre!(_* A _{12} 0).check(Names(&vec![0_u8; 2 * MILLION])).unwrap_err();
    assert_eq!((report.violations().len(), report.omitted()), (10_000, 2 * MILLION + 1 - 10_000));
    assert!(report.to_string().contains("\nand 1990001 more\n"));

    for pattern in [nomre!(each <f. Open(f) Close(f)>), nomre!(each <f. Open(f) Reset>)] {
        let mut monitor = pattern.monitor().with_limits(Limits::new().violations(3));
        (0..10).for_each(|id| monitor.step(&Event::new("Open", [id])).unwrap());
        let report = monitor.finish().unwrap_err();
        let began: Vec<_> =
            report.violations().iter().map(|it| it.session().unwrap().began()).collect();
        assert_eq!((began, report.omitted()), (vec![0, 1, 2], 7));
    }
}

/// Parses, matches, prints, compares, hashes and drops, on a small stack.
fn survives<W>(text: String, pattern: Pattern, expected: bool)
where
    W: FromStr<Err: Debug> + Display + Eq + Hash + Clone,
    for<'a> &'a W: Input<Name = Name>,
{
    let work = move || {
        let word: W = text.parse().unwrap();
        assert_eq!(pattern.is_match(&word), expected);
        assert!(word.to_string().len() >= text.len() / 2);
        let (copy, hasher) = (word.clone(), RandomState::new());
        assert!(word == copy && hasher.hash_one(&word) == hasher.hash_one(&copy));
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_million_symbols() {
    survives::<Trace>("a a b ".repeat(MILLION / 3), nomre!(<n. n <m. n m>>*), true);
    survives::<MWord>("<a. a <b. a b>> ".repeat(MILLION / 7), nomre!(<n. n <m. n m>>*), true);
}

#[test]
fn a_million_binders_deep() {
    survives::<MWord>("<a. ".repeat(MILLION) + "a" + &">".repeat(MILLION), nomre!(<n. n>), false);
}

#[test]
fn long_words_of_the_other_kinds_are_that_deep() {
    let text = "<a. a> ".repeat(MILLION / 20);
    survives::<GWord>(text.clone(), nomre!(<n. n>*), true);
    survives::<LWord>(text.clone(), nomre!(<n. n>*), true);
    survives::<SWord>(text, nomre!(<n. n>*), true);
}
