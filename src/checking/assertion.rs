//! The text of a failed `assert_match`.

use core::fmt::{self, Debug, Display};

use nomre_runtime::{Report, show};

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
        if let Some(first) = violations.first() {
            write!(f, "the events do not match `{}` at {}", first.pattern(), first.location())?;
        }
        for violation in violations.iter().take(SHOWN) {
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

fn digits(number: usize) -> usize {
    number.checked_ilog10().map_or(1, |log| log as usize + 1)
}
