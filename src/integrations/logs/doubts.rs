//! Keeps what was not understood, so that such a log is never called clean.

use core::fmt::Display;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::csv::{Cells, SEPARATORS};
use super::failure::{Failure, Fault, Witness};
use super::input::Record;
use super::output::excerpt;
use super::row::{Fit, Outcome, Verdict};

/// How many warnings of a kind are printed. The rest are counted.
const SHOWN: u64 = 5;
/// More unreadable rows than this above the first event are no title.
const TITLES: u64 = 10;

#[derive(Default)]
pub struct Doubts {
    /// Not printed yet.
    pub warnings: Vec<String>,
    counts: [u64; Kind::ALL.len()],
    /// The first row that gave an event, and the first that did not.
    recognised: Option<Witness>,
    unrecognised: Option<Witness>,
    /// Whether names in the log have shown that some row is what it was taken for.
    named: bool,
    /// The first row with its event in another column, and whether any row had its columns right.
    misplaced: Option<Witness>,
    columns_right: bool,
    unknown: Option<(u64, String, usize)>,
    titles: Option<(u64, Witness)>,
}

#[derive(Clone, Copy)]
enum Kind {
    Surplus,
    Swallowed,
    Misplaced,
}

impl Kind {
    const ALL: [Self; 3] = [Self::Surplus, Self::Swallowed, Self::Misplaced];

    fn plural(self) -> &'static str {
        match self {
            Self::Surplus => "rows with more fields than their event has",
            Self::Swallowed => "quoted fields that swallow rows",
            Self::Misplaced => "rows with their event out of place",
        }
    }
}

impl Doubts {
    fn warn(&mut self, kind: Kind, line: usize, problem: impl Display) {
        self.counts[kind as usize] += 1;
        if self.counts[kind as usize] <= SHOWN {
            self.warnings.push(format!("line {line}: {problem}"));
        }
    }

    /// Takes in a line that has one way to be read. `named` is whether its success proves anything.
    #[inline]
    pub fn weigh<N>(
        &mut self,
        record: Record<'_>,
        outcome: Outcome<N>,
        named: bool,
    ) -> Result<Verdict<N>, Failure> {
        match outcome.0 {
            Ok((fit, verdict)) => {
                self.recognise(record, Fit { named, ..fit });
                Ok(verdict)
            }
            Err(Fault::Foreign(name)) => {
                self.unknown(record, &name);
                Ok(Ok(()))
            }
            Err(fault) => Err(Failure::row(record.line, fault)),
        }
    }

    #[inline]
    pub fn recognise(&mut self, record: Record<'_>, fit: Fit) {
        self.named |= fit.named;
        if self.recognised.is_none() || fit.surplus {
            self.remark(record, fit);
        }
    }

    #[cold]
    fn remark(&mut self, Record { text, line, .. }: Record<'_>, fit: Fit) {
        self.recognised.get_or_insert_with(|| Witness::new(line, text, "no rule speaks of it"));
        if fit.surplus {
            let problem = "the row has more fields than its event, and the rest are not read";
            self.warn(Kind::Surplus, line, problem);
        }
    }

    pub fn has_recognised(&self) -> bool {
        self.recognised.is_some()
    }

    pub fn columns_are_right(&mut self) {
        self.columns_right = true;
    }

    fn witness(&mut self, record: Record<'_>, problem: impl Display) {
        self.unrecognised.get_or_insert_with(|| Witness::new(record.line, record.text, problem));
    }

    pub fn unknown(&mut self, record: Record<'_>, name: &str) {
        self.witness(record, "it is no known event");
        self.unknown.get_or_insert_with(|| (0, excerpt(name, 60), record.line)).0 += 1;
    }

    pub fn swallowed(&mut self, line: usize, inner: usize) {
        let problem = format!("a quoted field swallows line {inner}, which looks like a row");
        self.warn(Kind::Swallowed, line, problem);
    }

    /// Looks for a known event in a row whose cell at `column` is none, and tells if it warned.
    pub fn inspect(
        &mut self,
        record: Record<'_>,
        cells: Cells<'_>,
        column: usize,
        variants: &'static [&'static str],
    ) -> Result<bool, Failure> {
        self.witness(record, Fault::Unknown { column, variants });
        let known = |cell: &str| variants.iter().any(|name| name.eq_ignore_ascii_case(cell));
        let cell = cells.clone().nth(column).unwrap_or_default();
        let parts = |c: char| c == ' ' || SEPARATORS.iter().any(|&it| c == char::from(it));
        let problem = if let Some((at, name)) = cells.clone().enumerate().find(|(_, it)| known(it))
        {
            format!(
                "`{name}` is in column {}, but events are read from column {}",
                at + 1,
                column + 1
            )
        } else if let Some(end) = cell.find(parts).filter(|&end| known(&cell[..end])) {
            let alone = cells.filled() == 1;
            if !alone && cell[end..].starts_with(' ') {
                return Ok(false);
            }
            // Above the rows `Open files` may be a title, but not a name just as the type has it,
            // unless that is how a title starts.
            let word = &cell[..end];
            let capitalised = word.starts_with(char::is_uppercase)
                && word.chars().skip(1).all(char::is_lowercase);
            let titular = capitalised || !variants.contains(&word);
            let cell = excerpt(cell, 60);
            let problem = format!("`{cell}` is no event; part all rows with the same separator");
            if alone && (self.has_recognised() || !titular) {
                return Err(Failure::row(record.line, problem));
            }
            self.warn(Kind::Misplaced, record.line, problem);
            return Ok(true);
        } else {
            return Ok(false);
        };
        self.warn(Kind::Misplaced, record.line, &problem);
        self.misplaced.get_or_insert_with(|| Witness::new(record.line, record.text, problem));
        Ok(true)
    }

    /// `#[serde(other)]` would take in silence a known name with a time, a colour or an invisible
    /// character beside it.
    pub fn look_inside(&mut self, line: usize, cell: &str, variants: &[&str]) {
        if cell.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return;
        }
        let uncoloured =
            cell.split('\x1b').enumerate().map(|(at, text)| match text.split_once('m') {
                Some((_, text)) if at > 0 => text,
                _ => text,
            });
        let apart = |c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.' | '/');
        let mut words =
            uncoloured.flat_map(|text| text.split(apart)).map(|it| it.trim_matches('.'));
        let known = |word: &str| variants.iter().find(|name| name.eq_ignore_ascii_case(word));
        if let Some(name) = words.find_map(known) {
            let cell = excerpt(cell, 60);
            let problem = format!("`{cell}` is not read as `{name}`, since it has more in it");
            self.warn(Kind::Misplaced, line, problem);
        }
    }

    /// Takes in a row that cannot be read, and has no event above it.
    pub fn title(&mut self, record: Record<'_>, fault: &Fault) {
        self.witness(record, fault);
        self.titles.get_or_insert_with(|| (0, Witness::new(record.line, record.text, fault))).0 +=
            1;
    }

    pub fn titles_end_at_header(&mut self) {
        if self.titles.take_if(|(count, _)| *count <= TITLES).is_some() {
            self.unrecognised = None;
        }
    }

    pub fn titles_end_at_json(&mut self) {
        if let Some((count, Witness { line, text, .. })) = self.titles.take() {
            self.unknown.get_or_insert((0, text, line)).0 += count;
        }
    }

    pub fn titles_end_at_row(&mut self) -> Result<(), Failure> {
        let Some((count, Witness { line, problem, .. })) = self.titles.take() else {
            return Ok(());
        };
        if count > TITLES {
            return Err(Failure::Row { line, problem });
        }
        self.warnings
            .push(format!("rows taken for a title: {count}, the first on line {line} ({problem})"));
        Ok(())
    }

    /// Judges the whole log. `concerned` is whether any rule met an event that it speaks of.
    pub fn conclude(&mut self, concerned: bool) -> Result<(), Failure> {
        let witness = match self.recognised.take() {
            None => self.unrecognised.take().map(|first| {
                self.misplaced.take().filter(|it| it.line == first.line).unwrap_or(first)
            }),
            Some(first) if !concerned && !self.named => Some(first),
            Some(_) => self.misplaced.take().filter(|_| !self.columns_right).or_else(|| {
                self.warnings
                    .extend((!concerned).then(|| "no rule speaks of any event in the log".into()));
                None
            }),
        };
        if let Some(witness) = witness {
            return Err(Failure::NotUnderstood(witness));
        }
        self.titles_end_at_row()?;
        for (kind, count) in Kind::ALL.into_iter().zip(self.counts).filter(|(_, it)| *it > SHOWN) {
            self.warnings.push(format!("{}: {count} in all", kind.plural()));
        }
        if let Some((count, name, line)) = &self.unknown {
            self.warnings.push(format!(
                "rows with unknown events: {count}, the first {name:?} on line {line}"
            ));
        }
        Ok(())
    }
}
