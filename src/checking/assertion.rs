//! The texts of a failed `assert_match` and `assert_exercised`.

use core::fmt::{self, Debug, Display};

use crate::reports::show;
use crate::{Counts, Location, Report};
use nomre_runtime::table::Table;

/// How many events are shown on each side of the offending one.
const NEIGHBOURS: usize = 3;

/// How many violations are shown.
const SHOWN: usize = 5;

#[track_caller]
pub(crate) fn conclude<N: Debug, E: Debug>(result: Result<(), Report<N>>, events: &[&E]) {
    if let Err(report) = result {
        panic!("{}", Failure { report, events });
    }
}

struct Failure<'a, N, E> {
    report: Report<N>,
    events: &'a [&'a E],
}

impl<N: Debug, E: Debug> Display for Failure<'_, N, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let violations = self.report.violations();
        let mut last = None;
        for violation in violations.iter().take(SHOWN) {
            let rule = (violation.rule(), violation.pattern(), violation.location());
            let before = last.replace(rule);
            if before != last {
                f.write_str(if before.is_some() { "\n\nnor" } else { "the events do not match" })?;
                source(f, rule)?;
            }
            write!(f, "\n\n{violation}")?;
            let culprit = violation.index();
            let last = self.events.len().min(culprit + NEIGHBOURS);
            for index in culprit.saturating_sub(NEIGHBOURS)..=last {
                let (mark, width) = (if index == culprit { '>' } else { ' ' }, digits(last));
                write!(f, "\n  {mark} {index:>width$}  ")?;
                match self.events.get(index) {
                    Some(event) => show::name(f, event)?,
                    None => f.write_str("(end)")?,
                }
            }
        }
        match violations.len().saturating_sub(SHOWN) + self.report.omitted() {
            0 => Ok(()),
            more => write!(f, "\n\nand {more} more"),
        }
    }
}

#[track_caller]
pub(crate) fn exercised(tables: &[&Table], counts: &[Counts]) {
    assert!(counts.iter().all(|it| it.read > 0), "{}", Idle { tables, counts });
}

struct Idle<'a> {
    tables: &'a [&'a Table],
    counts: &'a [Counts],
}

impl Display for Idle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let idle = self.tables.iter().zip(self.counts).filter(|(_, counts)| counts.read == 0);
        for (at, (table, Counts { skipped, misfit, refused, unseen, .. })) in idle.enumerate() {
            f.write_str(if at == 0 { "no event was read by" } else { "\nnor by" })?;
            source(f, (table.name, table.text, Location::of(table)))?;
            write!(f, "\n  {skipped} skipped, {misfit} misfit, {refused} refused")?;
            for (at, letter) in unseen.iter().enumerate() {
                write!(f, "{} `{letter}`", if at == 0 { "; never seen:" } else { "," })?;
            }
        }
        Ok(())
    }
}

fn source(
    f: &mut fmt::Formatter<'_>,
    (name, text, place): (Option<&str>, &str, Location),
) -> fmt::Result {
    name.map_or(Ok(()), |name| write!(f, " {name}:"))?;
    write!(f, " `{text}` at {place}")
}

fn digits(number: usize) -> usize {
    number.checked_ilog10().map_or(1, |log| log as usize + 1)
}
