//! Prints violations, warnings and progress, each where it belongs and in order.

mod escape;
mod legend;
mod piped;
mod pretty;
mod story;
mod streams;
mod summary;

use core::fmt::Debug;
use core::time::Duration;
use std::boxed::Box;
use std::collections::BTreeMap;
use std::format;
use std::io::{Read, Write};
use std::string::String;
use std::vec::Vec;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

pub(super) use self::escape::{escaped, excerpt};
use self::legend::Legend;
pub use self::piped::write_plain;
use self::pretty::Pretty;
pub(super) use self::streams::Streams;
use super::failure::Failure;
use super::input::{Record, Source};
use super::places::{Place, Places};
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
    /// The files' names, safe to show.
    names: Vec<String>,
    printer: Printer<'s, 'a>,
    /// Results that are not written yet. The progress bar has to make way for every write.
    buffer: Vec<u8>,
    progress: ProgressBar,
    tally: Tally,
    warnings: u64,
    /// Whether some entry of a story has been printed.
    has_told: bool,
}

impl<'s, 'a> Output<'s, 'a> {
    pub fn new(
        sources: &'s [Source<'a>],
        streams: &'s mut Streams<'a>,
        style: Option<Style>,
    ) -> Self {
        let device = streams.results_to;
        let printer =
            match style.unwrap_or(if device.terminal { Style::Pretty } else { Style::Plain }) {
                Style::Pretty => Printer::Pretty(Box::new(Pretty::new(sources, device))),
                Style::Plain => Printer::Plain,
                Style::Json => Printer::Json,
            };
        let size = sources.iter().map(Source::size).sum();
        Self {
            streams,
            names: sources.iter().map(|source| escaped(&source.name())).collect(),
            printer,
            buffer: Vec::new(),
            progress: ProgressBar::with_draw_target(size, ProgressDrawTarget::hidden()),
            tally: Tally::new(),
            warnings: 0,
            has_told: false,
        }
    }

    /// Counts the bytes of `input` as progress.
    pub fn watch(&self, input: Box<dyn Read + 'a>) -> Box<dyn Read + 'a> {
        Box::new(self.progress.wrap_read(input))
    }

    /// Whether the style shows the log's own lines, and so needs to [`keep`](Self::keep) them.
    #[inline]
    pub fn shows_lines(&self) -> bool {
        matches!(self.printer, Printer::Pretty(_))
    }

    /// Keeps a record to show later. `is_element` says that it is one of a JSON array.
    pub fn keep(&mut self, file: usize, record: Record<'_>, is_element: bool) {
        match &mut self.printer {
            Printer::Pretty(pretty) if is_element => {
                pretty.recall(file).keep_element(record.line, record.text)
            }
            Printer::Pretty(pretty) => pretty.recall(file).keep(record.line, record.text),
            Printer::Plain | Printer::Json => {}
        }
    }

    /// Prints the violations of a row, or else of the end.
    pub fn violations<N: Debug + Serialize>(
        &mut self,
        place: Option<Place>,
        violations: &[Violation<N>],
        places: &Places,
    ) -> Result<(), Failure> {
        // One line of plain text takes all the violations of an event.
        let together =
            if place.is_some() && matches!(self.printer, Printer::Plain) { usize::MAX } else { 1 };
        for violations in violations.chunks(together) {
            let (out, legend) = (&mut self.buffer, Legend { places, names: &self.names });
            match &mut self.printer {
                Printer::Pretty(pretty) => {
                    writeln!(out, "{}\n", pretty.render(place, &violations[0], legend))
                }
                Printer::Plain => legend.write_plain(out, place, violations),
                Printer::Json => legend.write_json(out, place, &violations[0]),
            }
            .map_err(Failure::Write)?;
            violations.iter().for_each(|it| *self.tally.entry(it.rule()).or_default() += 1);
            if self.buffer.len() > BUFFER {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Prints a warning about one file, or about all.
    pub fn warning(&mut self, file: Option<usize>, warning: &str) -> Result<(), Failure> {
        self.flush()?;
        self.warnings += 1;
        let name =
            file.filter(|_| self.names.len() > 1).map(|file| format!("{}: ", self.names[file]));
        let name = name.unwrap_or_default();
        self.progress.suspend(|| self.streams.warning(format_args!("{name}{warning}")));
        Ok(())
    }

    pub fn warnings(&self) -> u64 {
        self.warnings
    }

    /// A place in words, as `line 3` or `line 3 of a.log`.
    pub fn describe(&self, place: Place, places: &Places) -> String {
        Legend { places, names: &self.names }.describe(place)
    }

    /// To be called before a read, which may wait for a log that is still being written.
    pub fn pause(&mut self) -> Result<(), Failure> {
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
        if !self.shows_lines() {
            return Ok(());
        }
        let log = match &self.names[..] {
            [only] => only.clone(),
            all => format!("{} files", all.len()),
        };
        let colours = self.streams.results_to.colours;
        summary::write(&mut self.buffer, (&log, lines), counts, &self.tally, colours)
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
