//! Cuts one file into records, tells JSON from CSV, and says what each record is.

use std::boxed::Box;
use std::rc::Rc;

use super::account::Account;
use super::csv::{self, Dialect, Splitter};
use super::failure::Flaw;
use super::fault::{Cause, Fault};
use super::input::{Lines, Marks, Quotes, Record, Span};
use super::json::{self, Start, Styles, Unescaped, Wrapper};
use super::row::{Aim, Content, Entry, Events, Fit, Seen};
use super::schema::{Probe, Schema};

/// Who makes events of rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// The event type's `Deserialize`, from CSV or JSON.
    Serde,
    /// A parser of the user's own, from lines.
    Own,
}

/// How one row is written: all that it takes to read it again.
#[derive(Clone)]
pub enum Syntax {
    Csv(Rc<Dialect>, Rc<Schema>),
    Json(Rc<Schema>),
    Own,
}

/// Room for reading one row after another.
#[derive(Default)]
pub struct Scratch {
    pub splitter: Splitter,
    unescaped: Unescaped,
}

impl Syntax {
    pub fn read(
        &self,
        record: Record<'_>,
        scratch: &mut Scratch,
        events: &mut dyn Events,
        aim: Aim,
    ) -> Result<Seen, Fault> {
        match self {
            Self::Csv(dialect, schema) => {
                let cells = scratch.splitter.split(record, dialect.separator());
                dialect.read(cells, record.line, schema, events, aim)
            }
            Self::Json(_) => read_json(record.text, &mut scratch.unescaped, events, aim),
            Self::Own => events.read(Content::Line(record.text), aim),
        }
    }
}

#[inline]
fn read_json(
    text: &str,
    unescaped: &mut Unescaped,
    events: &mut dyn Events,
    aim: Aim,
) -> Result<Seen, Fault> {
    unescaped.clear();
    events.read(Content::Json(text, unescaped), aim)
}

pub enum Reader {
    Serde(Box<SerdeReader>),
    Own,
}

pub struct SerdeReader {
    schema: Rc<Schema>,
    layout: Layout,
    csv: csv::Reader,
    unescaped: Unescaped,
    styles: Styles,
}

enum Layout {
    /// CSV, or the text above the first line of JSON.
    Csv,
    JsonLines,
    /// Inside an array of events.
    Wrapped(Wrapper),
    /// After an array of events, so that each line may start another, as in files that were joined.
    AfterWrapper,
}

/// Why no record was cut.
pub enum Miscut {
    /// This line cannot be read, but those after it can.
    Row(Flaw),
    /// The rest of the file cannot be read.
    File(Flaw),
}

impl Reader {
    /// There is no schema for a format of the user's own.
    pub fn new(schema: Option<Rc<Schema>>) -> Self {
        let Some(schema) = schema else { return Self::Own };
        let csv = csv::Reader::new(schema.clone());
        let (unescaped, styles) = Default::default();
        Self::Serde(SerdeReader { schema, layout: Layout::Csv, csv, unescaped, styles }.into())
    }

    pub fn marks(&self) -> Marks {
        match self {
            Self::Serde(_) => Marks::PartRecords,
            Self::Own => Marks::AreText,
        }
    }

    /// The next record in the buffer.
    #[inline]
    pub fn cut(
        &mut self,
        lines: &mut Lines<'_>,
        events: &mut dyn Events,
    ) -> Result<Option<Span>, Miscut> {
        let quotes = match self {
            Self::Own => Quotes::Nowhere,
            Self::Serde(reader) => match reader.layout {
                Layout::JsonLines => Quotes::Nowhere,
                Layout::Csv if !reader.csv.is_undecided() => reader.csv.quotes(),
                _ => return reader.cut_or_unwrap(lines, events),
            },
        };
        lines.next(quotes).map_err(Miscut::Row)
    }

    /// Takes in the record that was just cut from `lines`.
    #[inline]
    pub fn read(
        &mut self,
        record: Record<'_>,
        lines: &Lines<'_>,
        events: &mut dyn Events,
        aim: Aim,
        account: &mut Account,
    ) -> Result<Entry, Flaw> {
        match self {
            Self::Own if record.text.trim_ascii().is_empty() => Ok(Entry::NoRow),
            Self::Own => enter(record, events.read(Content::Line(record.text), aim), true, account),
            Self::Serde(reader) => reader.read(record, lines, events, aim, account),
        }
    }

    /// That of the record that was just read.
    pub fn syntax(&self) -> Syntax {
        let Self::Serde(reader) = self else { return Syntax::Own };
        match reader.layout {
            Layout::Csv => Syntax::Csv(reader.csv.dialect().clone(), reader.schema.clone()),
            _ => Syntax::Json(reader.schema.clone()),
        }
    }

    /// Whether the record that was just read is an element of a JSON array.
    pub fn is_wrapped(&self) -> bool {
        matches!(self, Self::Serde(reader) if matches!(reader.layout, Layout::Wrapped(_)))
    }
}

impl SerdeReader {
    #[inline(never)]
    fn cut_or_unwrap(
        &mut self,
        lines: &mut Lines<'_>,
        events: &mut dyn Events,
    ) -> Result<Option<Span>, Miscut> {
        let ask = &mut |probe: Probe<'_>| events.ask(probe);
        loop {
            if let Layout::Wrapped(wrapper) = &mut self.layout {
                let element = wrapper.next(lines, &self.schema, ask).map_err(Miscut::File)?;
                if !wrapper.has_ended() {
                    return Ok(element);
                }
                self.layout = Layout::AfterWrapper;
            }
            let start = if lines.is_between_records() {
                Start::of(lines, &self.schema, ask)
            } else {
                Start::Row
            };
            let quotes = match (start, &self.layout) {
                (Start::Wrapper(wrapper), _) => {
                    self.layout = Layout::Wrapped(wrapper);
                    continue;
                }
                (Start::Unclear, _) => return Ok(None),
                (Start::Row, Layout::Csv) => self.csv.quotes(),
                (Start::Row, _) => Quotes::Nowhere,
            };
            return lines.next(quotes).map_err(Miscut::Row);
        }
    }

    #[inline]
    fn read(
        &mut self,
        record: Record<'_>,
        lines: &Lines<'_>,
        events: &mut dyn Events,
        aim: Aim,
        account: &mut Account,
    ) -> Result<Entry, Flaw> {
        match self.layout {
            Layout::Wrapped(_) => account.titles_end_at_json(),
            _ if csv::is_blank(record.text) => return Ok(Entry::NoRow),
            Layout::JsonLines | Layout::AfterWrapper => {}
            Layout::Csv if !(self.csv.is_undecided() && json::is_meant(record.text)) => {
                return self.csv.read(record, lines, events, aim, account);
            }
            Layout::Csv => {
                self.layout = Layout::JsonLines;
                account.titles_end_at_json();
            }
        }
        let outcome = read_json(record.text, &mut self.unescaped, events, aim)
            .map_err(|fault| self.judge_json(record.text, fault, events));
        if outcome.is_ok() {
            self.styles.check(record, &self.schema, account);
        }
        enter(record, outcome, !self.schema.takes_any_object, account)
    }

    #[cold]
    fn judge_json(&mut self, text: &str, fault: Fault, events: &mut dyn Events) -> Fault {
        let is_event =
            |start: usize| read_json(&text[start..], &mut self.unescaped, events, Aim::Try).is_ok();
        match self.layout {
            Layout::Wrapped(_) => json::judge_element(text, fault, &self.schema),
            _ => json::judge(text, fault, &self.schema, is_event),
        }
    }
}

/// Enters a row that has one way to be read. `proves` is whether it means anything that it can be.
#[inline]
fn enter(
    record: Record<'_>,
    outcome: Result<Seen, Fault>,
    proves: bool,
    account: &mut Account,
) -> Result<Entry, Flaw> {
    match outcome.map_err(|fault| *fault) {
        Ok(Seen { fit, time }) => {
            account.event(record, Fit { is_named: proves, ..fit });
            Ok(Entry::Event(time))
        }
        Err(Cause::OtherKind(name)) => {
            account.other_kind(record, &name);
            Ok(Entry::OtherKind)
        }
        Err(cause) => account.refuse(record, cause).map(|()| Entry::Unread),
    }
}
