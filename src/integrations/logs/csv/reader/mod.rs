//! Says what each record of a CSV file is: a header, a remark, an event, a row of another kind, or
//! a row that cannot be read.

mod settle;

use std::format;
use std::rc::Rc;

use super::cells::Cells;
use super::header::{Header, Sieve, fields_named, is_header};
use super::strays::{self, Stray};
use super::{Columns, Dialect, Splitter, dialect};
use crate::integrations::logs::account::{Account, Doubt};
use crate::integrations::logs::failure::Flaw;
use crate::integrations::logs::fault::{Cause, Fault, listed};
use crate::integrations::logs::input::{Lines, Quotes, Record, split_lines};
use crate::integrations::logs::json;
use crate::integrations::logs::row::{Aim, Content, Entry, Events, Fit, Seen, Unlisted};
use crate::integrations::logs::schema::{Kinds, Probe, Schema, Shape, alike};

pub struct Reader {
    schema: Rc<Schema>,
    /// Until it is settled, this is the one that the latest row was read with.
    dialect: Rc<Dialect>,
    state: State,
    sieve: Sieve,
    splitter: Splitter,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// No row has shown the dialect, though a `sep=` line may have declared the separator.
    Open {
        declared: Option<u8>,
    },
    Settled,
}

impl Dialect {
    /// Reads the cells of a row.
    #[inline]
    pub fn read(
        &self,
        cells: Cells<'_>,
        line: usize,
        schema: &Schema,
        events: &mut dyn Events,
        aim: Aim,
    ) -> Result<Seen, Fault> {
        let by_tag;
        let plan = match (&self.header, schema.shape) {
            (None, _) => None,
            (Some(Header { plans, names, kind_column: Some(column), .. }), Shape::Tagged(tag)) => {
                let value = cells.get(*column);
                by_tag = plans.known_tag(value).unwrap_or_else(|| {
                    plans.new_tag(tag, value, names, schema, &mut |probe| events.ask(probe))
                });
                Some(&*by_tag)
            }
            (Some(header), _) => header.plans.row(),
        };
        events.read(Content::Csv(Columns::new(cells, line, self, schema, plan)), aim)
    }
}

impl Reader {
    pub fn new(schema: Rc<Schema>) -> Self {
        Self {
            dialect: Rc::new(Dialect::without_header(b',')),
            state: State::Open { declared: None },
            sieve: Sieve::new(schema.names.iter().copied()),
            splitter: Splitter::default(),
            schema,
        }
    }

    /// The dialect of the latest row.
    pub fn dialect(&self) -> &Rc<Dialect> {
        &self.dialect
    }

    /// Whether the file could still turn out to be JSON.
    #[inline]
    pub fn is_undecided(&self) -> bool {
        self.state == State::Open { declared: None }
    }

    #[inline]
    pub fn quotes(&self) -> Quotes {
        match self.state {
            State::Settled if self.dialect.has_directives => Quotes::Nowhere,
            State::Settled => Quotes::After(self.dialect.separator),
            State::Open { declared: Some(separator) } => Quotes::After(separator),
            State::Open { .. } if matches!(self.schema.shape, Shape::Enum(_)) => {
                Quotes::AfterFirstSeparator
            }
            State::Open { .. } => Quotes::AfterAnySeparator,
        }
    }

    /// Takes in a record that is not blank. It has just been cut from `lines`.
    #[inline]
    pub fn read(
        &mut self,
        record: Record<'_>,
        lines: &Lines<'_>,
        events: &mut dyn Events,
        aim: Aim,
        account: &mut Account,
    ) -> Result<Entry, Flaw> {
        if let State::Open { declared } = self.state
            && let Some(entry) = self.settle(record, declared, lines.pending(), events, account)?
        {
            return Ok(entry);
        }
        let mut cells = self.splitter.split(record, self.dialect.separator);
        // A joined file with another separator has a header of one cell.
        let is_suspect = self.sieve.may_name_a_field(cells)
            || record.text.starts_with('#')
            || cells.count() == 1 && self.dialect.header.is_some();
        if is_suspect {
            if let Some(entry) = self.read_non_row(record, events, account) {
                return Ok(entry);
            }
            cells = self.splitter.split(record, self.dialect.separator);
        }

        let outcome = self.dialect.read(cells, record.line, &self.schema, events, aim);
        self.report_lacks(account);
        if record.quoted {
            self.look_for_swallowed_rows(record, events, account);
        }
        match outcome {
            Ok(Seen { fit: Fit { unlisted: Some(unlisted), .. }, time }) => {
                if self.take_declaration(record) {
                    return Ok(Entry::NoRow);
                }
                self.inspect_caught_row(record, unlisted, account)?;
                Ok(Entry::Event(time))
            }
            Ok(Seen { fit, time }) => {
                account.event(record, fit);
                Ok(Entry::Event(time))
            }
            Err(fault) => self.reject(record, &fault, account),
        }
    }

    #[inline]
    fn report_lacks(&self, account: &mut Account) {
        while let Some(lack) = self.dialect.header.as_ref().and_then(|it| it.plans.take_lack()) {
            account.lack(lack);
        }
    }

    /// Takes in a record among the rows if it is a header, a directive or a comment.
    #[cold]
    fn read_non_row(
        &mut self,
        record: Record<'_>,
        events: &mut dyn Events,
        account: &mut Account,
    ) -> Option<Entry> {
        let is_repeated = self.dialect.header.as_ref().is_some_and(|it| it.text == record.text);
        let is_directive = self.dialect.has_directives && dialect::is_directive(record.text);
        if is_repeated || is_directive || self.take_header(record, None, events, account) {
            return Some(Entry::NoRow);
        }
        // In a column of names a `#` is just part of an unknown one.
        if !matches!(self.schema.shape, Shape::Enum(_))
            && dialect::is_comment(record.text, self.dialect.separator)
        {
            account.other_kind(record, record.text);
            return Some(Entry::NoRow);
        }
        None
    }

    /// Settles the dialect anew if the record is a header, with the declared separator or with any.
    fn take_header(
        &mut self,
        record: Record<'_>,
        declared: Option<u8>,
        events: &mut dyn Events,
        account: &mut Account,
    ) -> bool {
        let ask = &mut |probe: Probe<'_>| events.ask(probe);
        let directive = dialect::declared_fields(record);
        let found = match directive {
            Some(_) if matches!(self.schema.shape, Shape::Tuple) => None,
            Some(_) => directive,
            None => {
                let mut separators = self.separators(record, declared).into_iter();
                let has_header = |&separator: &u8| {
                    let cells = self.splitter.split(record, separator);
                    let is_at_top = !account.has_events();
                    let replaces = match &self.dialect.header {
                        Some(header) => header.yields_to(cells, is_at_top, &self.schema),
                        None => is_at_top || fields_named(cells, &self.schema).len() >= 2,
                    };
                    replaces && is_header(cells, &self.schema, ask)
                };
                separators.find(has_header).map(|separator| (record, separator))
            }
        };
        let Some((names, separator)) = found else { return false };

        let cells = self.splitter.split(names, separator);
        let header = Header::new(record, cells, &self.schema, ask);
        account.header(cells.filled(), |field| cells.iter().any(|cell| alike(cell, field)));
        if self.schema.names.is_empty() {
            self.sieve =
                Sieve::new(cells.iter().filter(|cell| self.schema.knows(ask, cell)).take(64));
        }
        let marks = self.dialect.marks.clone();
        let has_directives = directive.is_some();
        self.dialect = Rc::new(Dialect { separator, header: Some(header), has_directives, marks });
        self.state = State::Settled;
        self.report_lacks(account);
        true
    }

    /// Deals with a row that gave no event.
    #[cold]
    fn reject(
        &mut self,
        record: Record<'_>,
        fault: &Cause,
        account: &mut Account,
    ) -> Result<Entry, Flaw> {
        if self.take_declaration(record) {
            return Ok(Entry::NoRow);
        }
        let Cause::OtherKind(name) = fault else {
            return account.refuse(record, fault).map(|()| Entry::Unread);
        };
        let cells = self.splitter.split(record, self.dialect.separator);
        let header = self.dialect.header.as_ref();
        // The rows of an enum have as many cells as their variant has fields, whatever the header.
        if let Some(header) = header.filter(|_| !matches!(self.schema.shape, Shape::Enum(_)))
            && self.schema.variant_fields.is_empty()
            && !cells.end_before(header.names.len())
        {
            let problem = "the row has more cells than the header, and is no known event";
            return account.refuse(record, problem).map(|()| Entry::Unread);
        }
        let column = header.and_then(|header| header.kind_column);
        let column = column.or_else(|| cells.iter().position(|cell| cell == name)).unwrap_or(0);
        if let Kinds::Enum { variants, .. } = self.schema.kinds {
            expect_one_of(variants, column, record, account);
            note_stray(strays::find(cells, column, variants), record, account)?;
        }
        account.other_kind(record, name);
        Ok(Entry::OtherKind)
    }

    /// Deals with a row that `#[serde(other)]` has taken.
    fn inspect_caught_row(
        &mut self,
        record: Record<'_>,
        Unlisted { column, variants }: Unlisted,
        account: &mut Account,
    ) -> Result<(), Flaw> {
        let known = variants.split_last().map_or(variants, |(_other, known)| known);
        let cells = self.splitter.split(record, self.dialect.separator);
        expect_one_of(known, column, record, account);
        let stray = strays::find(cells, column, known)
            .or_else(|| strays::find_inside(cells.get(column), known));
        note_stray(stray, record, account)
    }

    fn take_declaration(&mut self, record: Record<'_>) -> bool {
        let declared = dialect::declared_separator(record.text);
        if let Some(separator) = declared {
            self.dialect = Rc::new(Dialect::without_header(separator));
            self.state = State::Open { declared };
        }
        declared.is_some()
    }

    /// Two stray quotes make one field of all the rows between them.
    fn look_for_swallowed_rows(
        &mut self,
        record: Record<'_>,
        events: &mut dyn Events,
        account: &mut Account,
    ) {
        let mut inner = split_lines(record.text).zip(record.line..).skip(1);
        let swallowed = inner.find(|&(text, line)| {
            // Text above the rows may take in a line of JSON. A real field would double its quotes.
            let is_json = text.contains('"') && !text.contains("{\"\"") && json::is_meant(text);
            let row = Record { text: text.trim_end_matches('"'), line, quoted: false };
            let cells = self.splitter.split(row, self.dialect.separator);
            is_json && self.state != State::Settled
                || (self.dialect.read(cells, line, &self.schema, events, Aim::Try))
                    .is_ok_and(|seen| seen.fit.unlisted.is_none())
        });
        if let Some((_, inner)) = swallowed {
            let problem = format!("a quoted field swallows line {inner}, which looks like a row");
            account.doubt(Doubt::Swallowed, record.line, problem);
        }
    }
}

fn expect_one_of(variants: &[&str], column: usize, record: Record<'_>, account: &mut Account) {
    account.no_event(record, || {
        format!("column {} should be one of {}", column + 1, listed(variants))
    });
}

fn note_stray(stray: Option<Stray>, record: Record<'_>, account: &mut Account) -> Result<(), Flaw> {
    match stray {
        None => {}
        Some(Stray::InOtherColumn(problem)) => account.misplaced(record, problem),
        Some(Stray::StartsRow { problem, may_be_title })
            if !may_be_title || account.has_events() =>
        {
            account.refuse(record, problem)?;
        }
        Some(Stray::StartsRow { problem, .. } | Stray::InCell(problem)) => {
            account.doubt(Doubt::Misplaced, record.line, problem);
        }
    }
    Ok(())
}
