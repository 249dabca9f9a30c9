//! Prints violations, warnings and progress, each where it belongs and in order.

mod escape;
mod piped;
mod pretty;
mod streams;
mod summary;

use core::fmt::Debug;
use core::time::Duration;
use std::boxed::Box;
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::vec::Vec;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

pub(super) use self::escape::excerpt;
pub use self::piped::write_plain;
use self::pretty::Pretty;
pub(super) use self::streams::Streams;
use super::failure::Failure;
use super::input::{Lines, Source};
use crate::{Counts, Violation};

/// A run that is shorter than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const BUFFER: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Pretty,
    Plain,
    Json,
}

enum Printer<'s, 'a> {
    Pretty(Box<Pretty<'s, 'a>>),
    Plain,
    Json,
}

/// How many violations each rule had.
type Tally = BTreeMap<Option<&'static str>, u64>;

pub struct Output<'s, 'a> {
    streams: &'s mut Streams<'a>,
    printer: Printer<'s, 'a>,
    /// Results that are not written yet. The progress bar has to make way for every write.
    buffer: Vec<u8>,
    progress: ProgressBar,
    tally: Tally,
}

impl<'s, 'a> Output<'s, 'a> {
    pub fn new(source: &'s Source<'a>, streams: &'s mut Streams<'a>, style: Option<Style>) -> Self {
        let device = streams.results_to;
        let printer =
            match style.unwrap_or(if device.terminal { Style::Pretty } else { Style::Plain }) {
                Style::Pretty => Printer::Pretty(Box::new(Pretty::new(source, device))),
                Style::Plain => Printer::Plain,
                Style::Json => Printer::Json,
            };
        let progress = ProgressBar::with_draw_target(source.size(), ProgressDrawTarget::hidden());
        Self { streams, printer, buffer: Vec::new(), progress, tally: Tally::new() }
    }

    /// Counts the bytes of `input` as progress.
    pub fn watch(&self, input: Box<dyn Read + 'a>) -> Box<dyn Read + 'a> {
        Box::new(self.progress.wrap_read(input))
    }

    /// Prints the violations of a line, or else of the end.
    pub fn violations<N: Debug + Serialize>(
        &mut self,
        line: Option<usize>,
        violations: &[Violation<N>],
        lines: &Lines<'_>,
    ) -> Result<(), Failure> {
        // One line of plain text takes all the violations of an event.
        let together =
            if line.is_some() && matches!(self.printer, Printer::Plain) { usize::MAX } else { 1 };
        for violations in violations.chunks(together) {
            let out = &mut self.buffer;
            match &mut self.printer {
                Printer::Pretty(pretty) => {
                    writeln!(out, "{}\n", pretty.render(line, &violations[0], lines))
                }
                Printer::Plain => write_plain(out, line, violations),
                Printer::Json => piped::write_json(out, line, &violations[0]),
            }
            .map_err(Failure::Write)?;
            violations.iter().for_each(|it| *self.tally.entry(it.rule()).or_default() += 1);
            if self.buffer.len() > BUFFER {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn warning(&mut self, warning: &str) -> Result<(), Failure> {
        self.flush()?;
        self.progress.suspend(|| self.streams.warning(warning));
        Ok(())
    }

    /// To be called before `lines` is refilled.
    pub fn pause(&mut self, lines: &Lines<'_>) -> Result<(), Failure> {
        if let Printer::Pretty(pretty) = &mut self.printer {
            pretty.recall.keep(lines);
        }
        if self.streams.errors_to.terminal
            && self.progress.is_hidden()
            && self.progress.elapsed() > PATIENCE
        {
            let template = match self.progress.length() {
                Some(_) => "{wide_bar} {bytes} of {total_bytes}, {eta} left",
                None => "{spinner} {bytes} in {elapsed}",
            };
            if let Ok(style) = ProgressStyle::with_template(template) {
                self.progress.set_style(style);
            }
            self.progress.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.flush()
    }

    pub fn summary(&mut self, counts: &[Counts], lines: usize) -> Result<(), Failure> {
        let Printer::Pretty(pretty) = &self.printer else { return Ok(()) };
        let colours = self.streams.results_to.colours;
        summary::write(&mut self.buffer, (&pretty.name, lines), counts, &self.tally, colours)
            .map_err(Failure::Write)
    }

    /// Gives the number of violations.
    pub fn close(&mut self) -> Result<u64, Failure> {
        self.progress.finish_and_clear();
        let found = self.tally.values().sum();
        match self.flush() {
            // Only a summary was lost.
            Err(Failure::Write(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => {
                Ok(found)
            }
            flushed => flushed.map(|()| found),
        }
    }

    fn flush(&mut self) -> Result<(), Failure> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let results = &mut self.streams.results;
        let written = self
            .progress
            .suspend(|| results.write_all(&self.buffer).and_then(|()| results.flush()));
        self.buffer.clear();
        written.map_err(Failure::Write)
    }
}
