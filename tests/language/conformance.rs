//! The conformance cases, whose answers come from an independent reference.

use nomre::{GWord, LWord, MWord, Name, SWord, Trace, Violation, ViolationKind};

use crate::case::Case;
use crate::expr::{Dialect, Source};
use crate::reference::{Checker, Finding};
use crate::script::violations_after_generalizing;
use crate::sources::{CONFORMANCE, TYPED};

pub const WORDS: &str = include_str!("cases/words.tsv");
pub const TRACES: &str = include_str!("cases/traces.tsv");
pub const SESSIONS: &str = include_str!("cases/sessions.tsv");
pub const TIMED: &str = include_str!("cases/timed.tsv");
pub const NEVER: &str = include_str!("cases/never.tsv");
pub const ONCE: &str = include_str!("cases/once.tsv");

pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

fn for_each_row(table: &str, check: impl Fn(&Case, &Source, &[&str])) {
    assert!(rows(table).count() > 300);
    for_each(rows(table), check);
}

fn for_each<'a>(rows: impl Iterator<Item = Vec<&'a str>>, check: impl Fn(&Case, &Source, &[&str])) {
    let unspaced = |text: &str| text.split_whitespace().collect::<String>();
    let texts: Vec<_> = CONFORMANCE.iter().map(|case| unspaced(case.text)).collect();
    for row in rows {
        let text = unspaced(row[0]);
        let case = &CONFORMANCE[texts.iter().position(|it| *it == text).unwrap()];
        check(case, &Source::parse(row[0]), &row);
    }
}

/// The indices of all violations, as both kinds of step and the slow reference give them.
fn verdicts(case: &Case, source: &Source, trace: &Trace) -> [Vec<usize>; 3] {
    let free = source.spelled();
    with!(case, free, |pattern| {
        let report = pattern.check(trace).err();
        assert_eq!(pattern.is_match(trace), report.is_none());
        let general = violations_after_generalizing(pattern.monitor(), trace, 0);
        let is_unfinished = |it: &Violation<Name>| it.kind() == ViolationKind::Unfinished;
        assert!(general.iter().all(|it| is_unfinished(it) == (it.index() == trace.len())));
        [
            report.iter().flatten().map(|it| it.index()).collect(),
            general.iter().map(|it| it.index()).collect(),
            Checker::new(source, &free).violations(trace),
        ]
    })
}

#[test]
fn words() {
    for_each_row(WORDS, |case, source, row| {
        let verdicts = with!(case, source.spelled(), |pattern| {
            let word: MWord = row[1].parse().unwrap();
            assert_eq!(pattern.check(&word).is_ok(), pattern.is_match(&word));
            assert_eq!(
                pattern.to_hds().unwrap().accepts(&word),
                pattern.is_match(&word),
                "{row:?}"
            );
            [
                pattern.is_match(&word),
                pattern.is_match(&row[1].parse::<GWord>().unwrap()),
                pattern.is_match(&row[1].parse::<LWord>().unwrap()),
                pattern.is_match(&row[1].parse::<SWord>().unwrap()),
            ]
        });
        assert_eq!(verdicts, ['M', 'G', 'L', 'S'].map(|monoid| row[2].contains(monoid)), "{row:?}");
    });
}

#[test]
fn traces() {
    for_each_row(TRACES, |case, source, row| {
        for indices in verdicts(case, source, &row[1].parse().unwrap()) {
            assert_eq!(indices.first().map_or("match".into(), usize::to_string), row[2], "{row:?}");
        }
    });
}

#[test]
fn sessions() {
    for_each_row(SESSIONS, |case, source, row| {
        let trace: Trace = row[1].parse().unwrap();
        for indices in verdicts(case, source, &trace) {
            let (mut refused, unfinished): (Vec<_>, Vec<_>) =
                indices.into_iter().partition(|&it| it < trace.len());
            refused.dedup();
            let expected: Vec<usize> = row[2].split(',').filter_map(|it| it.parse().ok()).collect();
            assert_eq!((refused, unfinished.len()), (expected, row[3].parse().unwrap()), "{row:?}");
        }
    });
}

/// Violations as `timed.tsv` and `never.tsv` list them.
fn listed(violations: impl IntoIterator<Item = (usize, ViolationKind)>) -> String {
    let word = |kind| match kind {
        ViolationKind::Overdue => "overdue",
        ViolationKind::Forbidden => "forbidden",
        ViolationKind::Unfinished => "unfinished",
        _ => "refused",
    };
    let mut pairs: Vec<_> = violations.into_iter().map(|it| (it.0, word(it.1))).collect();
    pairs.sort_unstable();
    pairs.dedup_by(|one, other| one == other && one.1 == "refused");
    let pairs: Vec<_> = pairs.iter().map(|(index, word)| format!("{index}:{word}")).collect();
    if pairs.is_empty() { "-".into() } else { pairs.join(" ") }
}

fn the_reference_lists_every_violation(source: &Source, row: &[&str]) {
    let (trace, free): (Trace, _) = (row[1].parse().unwrap(), source.spelled());
    let kind = |finding| match finding {
        Finding::Lost | Finding::Refused(_) => ViolationKind::Unexpected,
        Finding::Overdue(_) => ViolationKind::Overdue,
        Finding::Unfinished(_) => ViolationKind::Unfinished,
        Finding::Forbidden { .. } => ViolationKind::Forbidden,
    };
    let findings = Checker::new(source, &free).findings(&trace);
    let theirs = listed(findings.into_iter().map(|(index, it)| (index, kind(it))));
    assert_eq!(theirs, row[2], "the reference on {row:?}");
}

fn lists_every_violation(case: &Case, source: &Source, row: &[&str]) {
    the_reference_lists_every_violation(source, row);
    let (trace, free): (Trace, _) = (row[1].parse().unwrap(), source.spelled());
    with!(case, free, |pattern| {
        let checked = pattern.check(&trace).err().into_iter().flatten().collect();
        for all in [checked, violations_after_generalizing(pattern.monitor(), &trace, 0)] {
            assert!(all.is_sorted_by_key(Violation::index), "{row:?}");
            assert_eq!(listed(all.iter().map(|it| (it.index(), it.kind()))), row[2], "{row:?}");
        }
        assert_eq!(pattern.is_match(&trace), row[2] == "-", "{row:?}");
    });
}

#[test]
fn timed() {
    for_each_row(TIMED, lists_every_violation);
}

#[test]
fn never() {
    for_each_row(NEVER, lists_every_violation);
}

#[test]
fn once() {
    assert!(rows(ONCE).count() > 250);
    for_each(rows(ONCE), lists_every_violation);
}

#[test]
fn once_typed() {
    for row in rows(ONCE) {
        let (_, check) = TYPED.iter().find(|it| it.0 == row[0]).unwrap();
        assert_eq!(listed(check(&row[1].parse().unwrap())), row[2], "{row:?}");
    }
}

#[test]
fn the_reference_on_once() {
    assert!(rows(ONCE).count() > 250);
    for row in rows(ONCE) {
        let source = Source::parse(row[0]);
        the_reference_lists_every_violation(&source, &row);
        let reprinted = Source::parse(&source.print(Dialect::Untyped));
        the_reference_lists_every_violation(&reprinted, &row);
    }
}
