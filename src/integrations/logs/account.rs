//! The account of one file's rows, so that a log that was not understood is never called clean.
//!
//! Every row is entered here: as an event, as one of another kind, as a title, or as one that cannot
//! be read. Whatever was skipped or guessed comes out as a warning or as the file's flaw.

use core::fmt::Display;
use core::mem;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::failure::{Flaw, Witness};
use super::fault::listed;
use super::input::Record;
use super::output::excerpt;
use super::row::Fit;

/// How many warnings of a kind are printed. The rest are counted.
const SHOWN: u64 = 5;
/// More unreadable rows than this above the first event are no title.
pub const MAX_TITLES: usize = 10;

#[derive(Default)]
pub struct Account {
    skips_bad_rows: bool,
    /// Not printed yet.
    warnings: Vec<String>,
    doubts: [u64; Doubt::ALL.len()],
    /// The first row that gave an event, and the first that did not.
    first_event: Option<Witness>,
    first_non_event: Option<Witness>,
    /// Whether names in the log have shown that some row is what it was taken for.
    is_named: bool,
    /// The first row with its event in another column, and whether any row had its columns right.
    misplaced: Option<Witness>,
    has_columns_right: bool,
    other_kinds: Option<Tally>,
    titles: Titles,
    /// Fields without a column, which a later header may still bring.
    pending_lacks: Vec<Lack>,
    /// The fields that have been warned of for that.
    lacked: Vec<&'static str>,
}

/// Something that is warned of with its line, the first few times.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    Surplus,
    Swallowed,
    Misplaced,
    Skipped,
    Late,
}

impl Doubt {
    const ALL: [Self; 5] =
        [Self::Surplus, Self::Swallowed, Self::Misplaced, Self::Skipped, Self::Late];

    fn plural(self) -> &'static str {
        match self {
            Self::Surplus => "rows with more fields than their event has",
            Self::Swallowed => "quoted fields that swallow rows",
            Self::Misplaced => "rows with their event out of place",
            Self::Skipped => "rows that were skipped as unreadable",
            Self::Late => "rows that came too late to be put in order",
        }
    }
}

/// Some rows that are counted, and the first of them.
struct Tally {
    count: u64,
    line: usize,
    what: String,
    /// It has been told already, as the end of a stream may be far off.
    is_announced: bool,
}

impl Tally {
    fn add(tally: &mut Option<Self>, count: u64, line: usize, what: impl FnOnce() -> String) {
        tally
            .get_or_insert_with(|| Self { count: 0, line, what: what(), is_announced: false })
            .count += count;
    }
}

/// A record above the first event.
pub enum Title {
    /// A comment or a directive.
    Remark,
    /// It could be read as an event, but a header follows.
    Readable,
    /// `width` is the number of its cells that are filled.
    Unreadable { width: usize, problem: String },
}

/// The records above the first event or header. What they were depends on what ends them.
#[derive(Default)]
struct Titles {
    remarks: Option<Tally>,
    rows: Option<Tally>,
    /// The start of the first of `rows`.
    text: String,
    /// The most cells that any of `rows` has. One that could be read counts as wider than any header.
    width: usize,
}

/// Fields for which the header on `line` has no column.
#[derive(Clone)]
pub struct Lack {
    pub line: usize,
    pub fields: Vec<&'static str>,
    /// The header has columns that nothing reads, so one of those may be meant.
    pub has_spare_columns: bool,
    pub is_read_in_order: bool,
}

impl Account {
    pub fn new(skips_bad_rows: bool) -> Self {
        Self { skips_bad_rows, ..Self::default() }
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    #[inline]
    pub fn has_warnings(&self) -> bool {
        !self.warnings.is_empty()
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        mem::take(&mut self.warnings)
    }

    pub fn doubt(&mut self, doubt: Doubt, line: usize, problem: impl Display) {
        self.doubts[doubt as usize] += 1;
        if self.count(doubt) <= SHOWN {
            self.warn(format!("line {line}: {problem}"));
        }
    }

    pub fn count(&self, doubt: Doubt) -> u64 {
        self.doubts[doubt as usize]
    }

    #[inline]
    pub fn event(&mut self, record: Record<'_>, fit: Fit) {
        self.is_named |= fit.is_named;
        if self.first_event.is_none() || fit.has_surplus {
            self.remark_on_event(record, fit);
        }
    }

    #[cold]
    fn remark_on_event(&mut self, Record { text, line, .. }: Record<'_>, fit: Fit) {
        self.first_event.get_or_insert_with(|| Witness::new(line, text, "no rule speaks of it"));
        if fit.has_surplus {
            let problem = "the row has more fields than its event, and the rest are not read";
            self.doubt(Doubt::Surplus, line, problem);
        }
    }

    pub fn has_events(&self) -> bool {
        self.first_event.is_some()
    }

    /// Notes why a row is no known event, to show if none turns out to be.
    pub fn no_event(&mut self, record: Record<'_>, problem: impl FnOnce() -> String) {
        self.first_non_event
            .get_or_insert_with(|| Witness::new(record.line, record.text, problem()));
    }

    pub fn other_kind(&mut self, record: Record<'_>, name: &str) {
        self.no_event(record, || "it is no known event".into());
        Tally::add(&mut self.other_kinds, 1, record.line, || excerpt(name, 60));
    }

    /// Enters a row that cannot be read, which ends the run unless such rows are to be skipped.
    pub fn refuse(&mut self, record: Record<'_>, problem: impl Display) -> Result<(), Flaw> {
        if !self.skips_bad_rows {
            return Err(Flaw::at(record.line, problem));
        }
        self.no_event(record, || problem.to_string());
        self.doubt(Doubt::Skipped, record.line, format_args!("skipped: {problem}"));
        Ok(())
    }

    /// Enters a row that has a known event's name in the wrong column.
    pub fn misplaced(&mut self, record: Record<'_>, problem: String) {
        self.doubt(Doubt::Misplaced, record.line, &problem);
        self.misplaced.get_or_insert_with(|| Witness::new(record.line, record.text, problem));
    }

    pub fn columns_are_right(&mut self) {
        self.has_columns_right = true;
    }

    pub fn title(&mut self, record: Record<'_>, title: Title) {
        let text = || excerpt(record.text, 60);
        let (width, problem) = match title {
            Title::Remark => return Tally::add(&mut self.titles.remarks, 1, record.line, text),
            Title::Readable => (usize::MAX, "it is above the header".into()),
            Title::Unreadable { width, problem } => (width, problem),
        };
        self.no_event(record, || problem.clone());
        if self.titles.rows.is_none() {
            self.titles.text = text();
        }
        self.titles.width = self.titles.width.max(width);
        Tally::add(&mut self.titles.rows, 1, record.line, || problem);
    }

    /// Enters a header with so many names. `names` tells whether it has a column for a field.
    pub fn header(&mut self, width: usize, names: impl Fn(&str) -> bool) {
        self.pending_lacks.iter_mut().for_each(|lack| lack.fields.retain(|field| !names(field)));
        let Titles { rows, width: widest, .. } = mem::take(&mut self.titles);
        let Some(rows) = rows else { return };
        if rows.count <= MAX_TITLES as u64 && self.other_kinds.is_none() {
            self.first_non_event = None;
        }
        // A few short lines above a header are plainly a title. Anything else may be rows.
        if rows.count > MAX_TITLES as u64 || widest >= width.max(2) {
            let Tally { count, line, .. } = rows;
            self.warn(format!(
                "rows above the header taken for a title: {count}, the first on line {line}"
            ));
        }
    }

    /// The file has turned out to be JSON, so what came before is text between its lines.
    #[inline]
    pub fn titles_end_at_json(&mut self) {
        if let Some(Tally { count, line, .. }) = self.titles.rows.take() {
            Tally::add(&mut self.other_kinds, count, line, || mem::take(&mut self.titles.text));
        }
        self.remarks_end();
    }

    /// An event has come without a header above it.
    pub fn titles_end_at_row(&mut self) -> Result<(), Flaw> {
        self.remarks_end();
        let Some(Tally { count, line, what, .. }) = self.titles.rows.take() else { return Ok(()) };
        if count > MAX_TITLES as u64 && !self.skips_bad_rows {
            return Err(Flaw::at(line, what));
        }
        self.warn(format!("rows taken for a title: {count}, the first on line {line} ({what})"));
        Ok(())
    }

    fn remarks_end(&mut self) {
        if let Some(Tally { count, line, what, .. }) = self.titles.remarks.take() {
            Tally::add(&mut self.other_kinds, count, line, || what);
        }
    }

    pub fn lack(&mut self, lack: Lack) {
        // A header that has only some of the fields may be that of an older file, joined to a newer.
        if lack.has_spare_columns { self.warn_of_lack(lack) } else { self.pending_lacks.push(lack) }
    }

    fn warn_of_lack(&mut self, mut lack: Lack) {
        lack.fields.retain(|field| !self.lacked.contains(field));
        if lack.fields.is_empty() {
            return;
        }
        self.lacked.extend(&lack.fields);
        let outcome = if lack.is_read_in_order {
            "so the event's fields are read in order"
        } else {
            "so no row gives a value for it"
        };
        self.warn(format!(
            "line {}: the header has no column for {}, {outcome}",
            lack.line,
            listed(&lack.fields)
        ));
    }

    /// Tells now what would otherwise wait for the end, as the input is a stream that may never end.
    pub fn announce(&mut self) {
        mem::take(&mut self.pending_lacks).into_iter().for_each(|lack| self.warn_of_lack(lack));
        let others = self
            .other_kinds
            .as_mut()
            .map(|tally| (tally, "is an unknown event; such rows are skipped and counted"));
        let titles = (self.titles.rows.as_mut().filter(|tally| tally.count > MAX_TITLES as u64))
            .map(|tally| (tally, "is why this row and all since cannot be read"));
        for (tally, meaning) in others.into_iter().chain(titles) {
            if !mem::replace(&mut tally.is_announced, true) {
                self.warnings.push(format!("line {}: {:?} {meaning}", tally.line, tally.what));
            }
        }
    }

    /// Judges the whole file. `concerned` is whether any rule met an event that it speaks of.
    pub fn conclude(&mut self, concerned: bool) -> Result<(), Flaw> {
        let witness = match (self.first_event.take(), self.first_non_event.take()) {
            (None, Some(first)) => {
                Some(self.misplaced.take().filter(|it| it.line == first.line).unwrap_or(first))
            }
            (None, None) => {
                self.warn("the log has no rows".into());
                None
            }
            (Some(first), _) if !concerned && !self.is_named => Some(first),
            (Some(_), _) if self.misplaced.is_some() && !self.has_columns_right => {
                self.misplaced.take()
            }
            (Some(_), _) => {
                if !concerned {
                    self.warn("no rule speaks of any event in the log".into());
                }
                None
            }
        };
        if let Some(witness) = witness {
            return Err(Flaw::NotUnderstood(witness));
        }
        self.titles_end_at_row()?;
        mem::take(&mut self.pending_lacks).into_iter().for_each(|lack| self.warn_of_lack(lack));
        for doubt in Doubt::ALL {
            // Those that an option has asked for are always counted.
            let uncounted = if matches!(doubt, Doubt::Skipped | Doubt::Late) { 0 } else { SHOWN };
            if self.count(doubt) > uncounted {
                self.warn(format!("{}: {} in all", doubt.plural(), self.count(doubt)));
            }
        }
        if let Some(Tally { count, line, what, .. }) = self.other_kinds.take() {
            self.warn(format!(
                "rows with unknown events: {count}, the first {what:?} on line {line}"
            ));
        }
        Ok(())
    }
}
