//! Reads rows with serde, and finds out the format on the way.
//!
//! The event type is the judge: until a row has shown the format, each is tried in all that it
//! could be in. So titles and decimal commas do not mislead, and nothing is read ahead.

use core::hash::BuildHasher;
use core::marker::PhantomData;
use std::string::String;
use std::vec::Vec;

use super::csv::{self, Cells, Columns, Header, SEPARATORS};
use super::doubts::Doubts;
use super::failure::{Failure, Fault};
use super::input::{Quotes, Record, split_lines};
use super::json::{self, JsonLines};
use super::pass::Format;
use super::row::{Answer, Content, Fit, Outcome, Row, Verdict};
use super::shape::Shape;
use crate::{Alphabet, Monitor};

pub struct Reader<A, H, F> {
    read: F,
    event: Answer,
    dialect: Dialect,
    header: Option<Header>,
    /// For a type that cannot say what its header would be: the last row that was no event.
    above: Option<String>,
    json: JsonLines,
    scratch: String,
    monitor: PhantomData<fn(&A, &H)>,
}

#[derive(Clone, Copy)]
enum Dialect {
    /// Not known yet, but for a separator that a `sep=` line may have declared.
    Open(Option<u8>),
    Csv(u8),
    Json,
}

type Checked<A> = Result<Verdict<<A as Alphabet>::Name>, Failure>;

impl<A, H, F> Format<A, H> for Reader<A, H, F>
where
    A: Alphabet,
    H: BuildHasher,
    F: Fn(Row<'_, A, H>) -> Outcome<A::Name>,
{
    const PARTS_AT_MARKS: bool = true;

    #[inline]
    fn quotes(&self) -> Quotes {
        match self.dialect {
            Dialect::Csv(separator) | Dialect::Open(Some(separator)) => Quotes::After(separator),
            Dialect::Open(None) if matches!(self.event.shape, Shape::Enum) => {
                Quotes::AfterFirstSeparator
            }
            Dialect::Open(None) => Quotes::AfterAnySeparator,
            Dialect::Json => Quotes::Nowhere,
        }
    }

    #[inline]
    fn check(
        &mut self,
        record: Record<'_>,
        monitor: &mut Monitor<A, H>,
        doubts: &mut Doubts,
    ) -> Checked<A> {
        if csv::is_blank(record.text) {
            return Ok(Ok(()));
        }
        let separator = match self.dialect {
            Dialect::Csv(separator) => separator,
            Dialect::Json => return self.check_json(record, monitor, doubts),
            Dialect::Open(declared) => return self.explore(record, declared, monitor, doubts),
        };
        if self.header.as_ref().is_some_and(|header| header.text == record.text) {
            return Ok(Ok(()));
        }
        if self.event.tag.is_some_and(|tag| self.renew_header(record, separator, tag)) {
            return Ok(Ok(()));
        }
        match self.attempt(record, separator, Some(monitor), false) {
            Ok((fit, verdict)) => {
                self.accept(record, separator, fit, doubts);
                Ok(verdict)
            }
            Err(fault) => self.reject(record, separator, fault, monitor, doubts),
        }
    }
}

impl<A, H, F> Reader<A, H, F>
where
    A: Alphabet,
    H: BuildHasher,
    F: Fn(Row<'_, A, H>) -> Outcome<A::Name>,
{
    pub fn new(read: F) -> Self {
        let mut event =
            Answer { shape: Shape::Tuple, takes_any_json: true, catches_all: false, tag: None };
        let _no_row = read(Row { content: Content::Question(&mut event), target: None });
        Self {
            read,
            event,
            dialect: Dialect::Open(None),
            header: None,
            above: None,
            json: JsonLines::default(),
            scratch: String::new(),
            monitor: PhantomData,
        }
    }

    fn check_json(
        &mut self,
        record: Record<'_>,
        monitor: &mut Monitor<A, H>,
        doubts: &mut Doubts,
    ) -> Checked<A> {
        let content = Content::Json(&mut self.json, record.text);
        let outcome = (self.read)(Row { content, target: Some((monitor, record.line)) });
        doubts.weigh(record, outcome, !self.event.takes_any_json)
    }

    /// Reads a record as CSV, and checks its event if there is a monitor.
    #[inline]
    fn attempt(
        &mut self,
        record: Record<'_>,
        separator: u8,
        monitor: Option<&mut Monitor<A, H>>,
        others: bool,
    ) -> Result<(Fit, Verdict<A::Name>), Fault> {
        let cells = Cells::new(record, separator, &mut self.scratch);
        let names = self.header.as_ref().map(|header| &*header.names);
        let content =
            Content::Csv(Columns::new(cells, separator, names, others, self.event.catches_all));
        (self.read)(Row { content, target: monitor.map(|monitor| (monitor, record.line)) }).0
    }

    #[inline]
    fn accept(&mut self, record: Record<'_>, separator: u8, fit: Fit, doubts: &mut Doubts) {
        // Any row passes for the header of a type that takes anything.
        let guessed = self.above.is_some() && self.event.takes_any_json;
        doubts.recognise(record, Fit { named: fit.named && !guessed, ..fit });
        if record.quoted {
            self.look_for_swallowed_rows(record, separator, doubts);
        }
    }

    /// Two stray quotes make one field of all the rows between them.
    fn look_for_swallowed_rows(&mut self, record: Record<'_>, separator: u8, doubts: &mut Doubts) {
        let mut inner = split_lines(record.text).zip(record.line..).skip(1);
        let swallowed = inner.find(|&(text, line)| {
            let inner = Record { text: text.trim_end_matches('"'), line, quoted: false };
            // Text above the rows may take in a line of JSON. A real field would double its quotes.
            let open = matches!(self.dialect, Dialect::Open(_));
            open && text.contains('"') && !text.contains("{\"\"") && json::is_meant(text)
                || self.attempt(inner, separator, None, false).is_ok()
        });
        if let Some((_, line)) = swallowed {
            doubts.swallowed(record.line, line);
        }
    }

    /// Deals with a record of CSV that gave no event.
    #[cold]
    fn reject(
        &mut self,
        record: Record<'_>,
        separator: u8,
        fault: Fault,
        monitor: &mut Monitor<A, H>,
        doubts: &mut Doubts,
    ) -> Checked<A> {
        if self.take_declaration(record) || self.take_header(record, separator) {
            return Ok(Ok(()));
        }
        if record.quoted {
            self.look_for_swallowed_rows(record, separator, doubts);
        }
        match fault {
            Fault::Unknown { column, variants } => {
                let other = self.attempt(record, separator, Some(monitor), true);
                // An enum inside a struct shows only now that its last variant catches all.
                let unnamed = usize::from(other.is_ok() && !self.event.catches_all);
                let variants = &variants[..variants.len().saturating_sub(unnamed)];
                let cells = Cells::new(record, separator, &mut self.scratch);
                let cell = cells.clone().nth(column).unwrap_or_default();
                let warned = doubts.inspect(record, cells, column, variants)?;
                match other {
                    Ok((_, verdict)) => {
                        if !warned {
                            doubts.look_inside(record.line, cell, variants);
                        }
                        return Ok(verdict);
                    }
                    Err(Fault::Foreign(name)) => doubts.unknown(record, &name),
                    Err(_) if !doubts.has_recognised() => doubts.title(record, &fault),
                    Err(fault) => return Err(Failure::row(record.line, fault)),
                }
            }
            Fault::Foreign(name) => doubts.unknown(record, &name),
            _ if record.text.starts_with('#') => doubts.unknown(record, record.text),
            _ if matches!(self.dialect, Dialect::Open(_)) => doubts.title(record, &fault),
            _ => return Err(Failure::row(record.line, fault)),
        }
        Ok(Ok(()))
    }

    fn take_declaration(&mut self, record: Record<'_>) -> bool {
        let Some(separator) = csv::declared_separator(record.text) else { return false };
        (self.dialect, self.header) = (Dialect::Open(Some(separator)), None);
        true
    }

    fn take_header(&mut self, record: Record<'_>, separator: u8) -> bool {
        let Shape::Struct(fields) = self.event.shape else { return false };
        let cells = Cells::new(record, separator, &mut self.scratch);
        let Some(header) = Header::naming(fields, record.text, cells) else { return false };
        (self.dialect, self.header) = (Dialect::Csv(separator), Some(header));
        true
    }

    /// A joined file may have its columns in another order. A tagged enum does not list its fields,
    /// so the header in force has to stand for them.
    fn renew_header(&mut self, record: Record<'_>, separator: u8, tag: &str) -> bool {
        let Some(header) = self.header.as_mut().filter(|_| record.text.contains(tag)) else {
            return false;
        };
        let cells = Cells::new(record, separator, &mut self.scratch);
        let renewed = cells.clone().any(|cell| cell == tag) && header.resembles(cells.clone());
        if renewed {
            *header = Header::new(record.text, cells);
        }
        renewed
    }

    /// The separators that a record could have, the likeliest first.
    fn candidates(&self, text: &str, declared: Option<u8>) -> Vec<u8> {
        let mut found: Vec<_> = SEPARATORS.into();
        // The name of a variant shows which is right. Without one, a comma may be a decimal comma.
        if !matches!(self.event.shape, Shape::Enum) && !text.contains(",\t") {
            found.rotate_left(1);
        }
        found.retain(|separator| declared.is_none() && text.as_bytes().contains(separator));
        if found.is_empty() {
            found.push(declared.unwrap_or(b','));
        }
        found
    }

    /// Reads a record while the dialect is open, and settles that if the record shows it.
    #[cold]
    fn explore(
        &mut self,
        record: Record<'_>,
        declared: Option<u8>,
        monitor: &mut Monitor<A, H>,
        doubts: &mut Doubts,
    ) -> Checked<A> {
        if self.take_declaration(record) {
            return Ok(Ok(()));
        }
        if declared.is_none() && json::is_meant(record.text) {
            self.dialect = Dialect::Json;
            doubts.titles_end_at_json();
            return self.check_json(record, monitor, doubts);
        }
        let headed = matches!(self.event.shape, Shape::Map | Shape::Any);
        let (mut most, mut likeliest) = (0, (b',', Fault::NoHeader));
        for separator in self.candidates(record.text, declared) {
            if self.take_header(record, separator) {
                doubts.titles_end_at_header();
                return Ok(Ok(()));
            }
            let cells = Cells::new(record, separator, &mut self.scratch).filled();
            self.header = self.header_above(separator);
            let fault = if headed && self.header.is_none() {
                Fault::NoHeader
            } else {
                match self.attempt(record, separator, Some(monitor), false) {
                    Ok((fit, verdict)) => {
                        self.settle(separator, cells, doubts)?;
                        self.accept(record, separator, fit, doubts);
                        return Ok(verdict);
                    }
                    Err(fault) => fault,
                }
            };
            // Such a fault shows that the row is meant as an event.
            let under_tag = (self.event.tag.zip(self.header.as_ref()))
                .is_some_and(|(tag, header)| header.names.iter().any(|name| name == tag));
            if under_tag
                || matches!(
                    (self.event.shape, &fault),
                    (
                        Shape::Enum | Shape::Map | Shape::Any,
                        Fault::Malformed(_) | Fault::Foreign(_) | Fault::TooDeep
                    )
                )
            {
                self.settle(separator, cells.max(2), doubts)?;
                return self.reject(record, separator, fault, monitor, doubts);
            }
            if cells > most {
                (most, likeliest) = (cells, (separator, fault));
            }
        }
        self.header = None;
        if let Some(tag) = self.event.tag {
            likeliest.1 = Fault::NoTag(tag);
        }
        self.above = headed.then(|| record.text.into());
        self.reject(record, likeliest.0, likeliest.1, monitor, doubts)
    }

    fn header_above(&mut self, separator: u8) -> Option<Header> {
        let text = self.above.as_deref()?;
        let cells =
            Cells::new(Record { text, line: 0, quoted: true }, separator, &mut self.scratch);
        (cells.clone().filled() > 1).then(|| Header::new(text, cells))
    }

    /// A row of one cell does not show its separator.
    fn settle(&mut self, separator: u8, cells: usize, doubts: &mut Doubts) -> Result<(), Failure> {
        if self.header.is_some() {
            doubts.titles_end_at_header();
        }
        if cells > 1 || self.header.is_some() {
            self.dialect = Dialect::Csv(separator);
            doubts.columns_are_right();
        }
        doubts.titles_end_at_row()
    }
}
