//! One pass over a log.

use core::fmt::Debug;
use core::hash::BuildHasher;
use std::string::String;
use std::vec::Vec;

use nomre_runtime::table::Table;
use serde::Serialize;

use super::checker::Excuse;
use super::doubts::Doubts;
use super::failure::Failure;
use super::input::{Lines, MARK, Quotes, Record, Source};
use super::output::{Output, Streams, Style};
use super::row::{Line, Outcome, Verdict};
use crate::{Alphabet, Counts, Monitor, Report, Violation, ViolationKind};

/// A way to get events out of records.
pub trait Format<A: Alphabet, H> {
    /// Whether a byte-order mark inside a line starts another file. In syslog it starts the message.
    const PARTS_AT_MARKS: bool;

    fn quotes(&self) -> Quotes;

    fn check(
        &mut self,
        record: Record<'_>,
        monitor: &mut Monitor<A, H>,
        doubts: &mut Doubts,
    ) -> Result<Verdict<A::Name>, Failure>;
}

/// Lines that the user's closure parses.
pub struct OwnLines<F>(pub F);

impl<A: Alphabet, H, F: FnMut(Line<'_, A, H>) -> Outcome<A::Name>> Format<A, H> for OwnLines<F> {
    const PARTS_AT_MARKS: bool = false;

    fn quotes(&self) -> Quotes {
        Quotes::Nowhere
    }

    fn check(
        &mut self,
        record: Record<'_>,
        monitor: &mut Monitor<A, H>,
        doubts: &mut Doubts,
    ) -> Result<Verdict<A::Name>, Failure> {
        if record.text.trim_ascii().is_empty() {
            return Ok(Ok(()));
        }
        let outcome = self.0(Line { text: record.text, number: record.line, monitor });
        doubts.weigh(record, outcome, true)
    }
}

pub struct Pass<'s, 'a, N> {
    lines: Lines<'a>,
    output: Output<'s, 'a>,
    doubts: Doubts,
    excuses: Vec<Excuse<'a, N>>,
}

impl<'s, 'a, N: Debug + Serialize> Pass<'s, 'a, N> {
    /// Checks the whole log, and gives the number of violations.
    pub fn run<A: Alphabet<Name = N>, H: BuildHasher>(
        source: &'s Source<'a>,
        streams: &'s mut Streams<'a>,
        style: Option<Style>,
        monitor: Monitor<A, H>,
        format: impl Format<A, H>,
        excuses: Vec<Excuse<'a, N>>,
    ) -> Result<u64, Failure> {
        let output = Output::new(source, streams, style);
        let input = source.open(|stored| output.watch(stored)).map_err(Failure::Open)?;
        let mut pass =
            Self { lines: Lines::new(input), output, doubts: Doubts::default(), excuses };
        let checked = pass.check(monitor, format);
        // What was found before a failure is still worth having.
        let flushed = pass.warn().and_then(|()| pass.output.close());
        checked.and(flushed)
    }

    fn check<A: Alphabet<Name = N>, H: BuildHasher, F: Format<A, H>>(
        &mut self,
        mut monitor: Monitor<A, H>,
        mut format: F,
    ) -> Result<(), Failure> {
        while self.lines.refill()? {
            while let Some(span) = self.lines.next(format.quotes())? {
                let record = self.lines.record(span);
                if F::PARTS_AT_MARKS && self.lines.may_be_joined() && record.text.contains(MARK) {
                    let (text, line) = (String::from(record.text), record.line);
                    let joined = Record { text: &text, line, quoted: record.quoted };
                    self.check_parts(joined, &mut monitor, &mut format)?;
                } else if let Err(report) = format.check(record, &mut monitor, &mut self.doubts)? {
                    self.report(Some(record.line), report)?;
                }
            }
            // The next read may wait for a log that is still being written.
            self.warn()?;
            self.output.pause(&self.lines)?;
        }
        if self.lines.guessed_encoding() {
            self.doubts.warnings.push("bytes that are not UTF-8 were read as Windows-1252".into());
        }
        let counts = monitor.counts();
        self.doubts.conclude(monitor.tables().into_iter().zip(&counts).any(was_concerned))?;
        if let steps @ 1.. = monitor.backward_steps() {
            self.doubts.warnings.push(std::format!("rows at which time goes back: {steps}"));
        }
        monitor.finish().or_else(|report| self.report(None, report))?;
        self.warn()?;
        self.output.summary(&counts, self.lines.line() - 1)
    }

    #[cold]
    fn check_parts<A: Alphabet<Name = N>, H>(
        &mut self,
        joined: Record<'_>,
        monitor: &mut Monitor<A, H>,
        format: &mut impl Format<A, H>,
    ) -> Result<(), Failure> {
        for record in joined.parts(format.quotes()) {
            if let Err(report) = format.check(record, monitor, &mut self.doubts)? {
                self.report(Some(record.line), report)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn report(&mut self, line: Option<usize>, report: Report<N>) -> Result<(), Failure> {
        let stops = |it: &Violation<N>| {
            matches!(
                it.kind(),
                ViolationKind::Limit(_) | ViolationKind::NoTime | ViolationKind::Panicked
            )
        };
        let (stop, mut violations): (Vec<_>, Vec<_>) = report.into_iter().partition(stops);
        violations.retain(|it| !self.excuses.iter().any(|excused| excused(it)));
        self.warn()?;
        self.output.violations(line, &violations, &self.lines)?;
        stop.first()
            .map_or(Ok(()), |it| Err(Failure::row(it.index(), it.message().counting("line"))))
    }

    fn warn(&mut self) -> Result<(), Failure> {
        self.doubts.warnings.drain(..).try_for_each(|warning| self.output.warning(&warning))
    }
}

/// Whether a rule has met an event that it speaks of, if only to skip it.
fn was_concerned((table, counts): (&Table, &Counts)) -> bool {
    let letters = table.letters.iter().filter(|letter| !letter.forms.is_empty()).count();
    counts.read + counts.refused > 0 || counts.unseen.len() < letters
}
