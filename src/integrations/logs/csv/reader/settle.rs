//! The records at the top of a file, until one has shown the dialect.
//!
//! Names settle it: a header that names the type's fields, or the name of a variant at the start of
//! a row. Only a file without either is left to the first row that the type can read.

use core::cmp::Reverse;
use std::format;
use std::rc::Rc;
use std::vec::Vec;

use super::{Reader, State};
use crate::integrations::logs::account::{Account, MAX_TITLES, Title};
use crate::integrations::logs::csv::header::{fields_named, is_header};
use crate::integrations::logs::csv::plan::variant_named;
use crate::integrations::logs::csv::{Dialect, SEPARATORS, dialect, is_blank};
use crate::integrations::logs::failure::Flaw;
use crate::integrations::logs::fault::{Cause, Fault, Names};
use crate::integrations::logs::input::{Record, split_lines};
use crate::integrations::logs::json;
use crate::integrations::logs::row::{Aim, Entry, Events, Fit};
use crate::integrations::logs::schema::Shape;

impl Reader {
    /// Gives nothing if the record is a row, which `self.dialect` is then ready to read. `ahead`
    /// is what has arrived of the text after it.
    #[cold]
    pub(super) fn settle(
        &mut self,
        record: Record<'_>,
        declared: Option<u8>,
        ahead: &str,
        events: &mut dyn Events,
        account: &mut Account,
    ) -> Result<Option<Entry>, Flaw> {
        if self.take_declaration(record) || self.take_header(record, declared, events, account) {
            return Ok(Some(Entry::NoRow));
        }
        let separators = self.separators(record, declared);
        let mut filled = |separator| self.splitter.split(record, separator).filled();
        let (Reverse(width), _, widest) = (separators.iter().enumerate())
            .map(|(rank, &separator)| (Reverse(filled(separator)), rank, separator))
            .min()
            .expect("there is always a separator to try");
        self.dialect = Rc::new(Dialect::without_header(widest));

        let is_remark = dialect::is_comment(record.text, widest)
            && !matches!(self.schema.shape, Shape::Enum(_))
            || dialect::is_directive(record.text) && self.is_header_ahead(ahead, declared, events);
        let title = match self.schema.shape {
            _ if is_remark => Title::Remark,
            Shape::Enum(variants) => {
                return self.settle_by_variant(record, variants, &separators, account);
            }
            Shape::Struct(_) | Shape::Tuple => {
                match self.first_reading(record, &separators, events) {
                    Ok(Fit { unlisted: Some(_), .. }) => return Ok(None),
                    Ok(_)
                        if self.takes_any_text(events)
                            && self.is_header_ahead(ahead, declared, events) =>
                    {
                        Title::Readable
                    }
                    Ok(_) => return self.settle_without_header(record, account).map(|()| None),
                    Err(fault) if matches!(*fault, Cause::OtherKind(_)) => return Ok(None),
                    Err(fault) => Title::Unreadable { width, problem: format!("{fault}") },
                }
            }
            Shape::Tagged(tag) => {
                let problem = format!(
                    "it is neither JSON nor a row under a CSV header that has `{tag}`, spelt just so"
                );
                Title::Unreadable { width, problem }
            }
            Shape::Loose => {
                let problem =
                    "it is neither JSON nor a row under a CSV header that names the fields";
                Title::Unreadable { width, problem: problem.into() }
            }
        };
        if record.quoted {
            self.look_for_swallowed_rows(record, events, account);
        }
        account.title(record, title);
        Ok(Some(Entry::NoRow))
    }

    /// The separators that a record could have, the likeliest first.
    pub(super) fn separators(&self, record: Record<'_>, declared: Option<u8>) -> Vec<u8> {
        let mut found: Vec<_> = SEPARATORS.into();
        // The name of a variant shows which is right. Without one, a comma may be a decimal comma.
        if !matches!(self.schema.shape, Shape::Enum(_)) && !record.text.contains(",\t") {
            found.rotate_left(1);
        }
        if self.state == State::Settled {
            found.retain(|&separator| separator != self.dialect.separator);
            found.insert(0, self.dialect.separator);
        }
        found.retain(|separator| declared.is_none() && record.text.as_bytes().contains(separator));
        if found.is_empty() {
            found.push(declared.unwrap_or(if self.state == State::Settled {
                self.dialect.separator
            } else {
                b','
            }));
        }
        found
    }

    fn settle_by_variant(
        &mut self,
        record: Record<'_>,
        variants: Names,
        separators: &[u8],
        account: &mut Account,
    ) -> Result<Option<Entry>, Flaw> {
        let known = if self.schema.catches_all {
            &variants[..variants.len().saturating_sub(1)]
        } else {
            variants
        };
        let mut first_cell_is_known = |separator| {
            variant_named(self.splitter.split(record, separator).get(0), known).is_some()
        };
        if let Some(&separator) =
            separators.iter().find(|&&separator| first_cell_is_known(separator))
        {
            self.dialect = Rc::new(Dialect::without_header(separator));
            return self.settle_without_header(record, account).map(|()| None);
        }
        // A spreadsheet may have its title in any column.
        let cells = self.splitter.split(record, self.dialect.separator);
        if cells.get(0).is_empty() && !self.schema.catches_all && !account.has_events() {
            let problem = "the row has nothing in column 1".into();
            account.title(record, Title::Unreadable { width: cells.filled(), problem });
            return Ok(Some(Entry::NoRow));
        }
        Ok(None)
    }

    /// Leaves `self.dialect` at the first separator with which the row is an event. If there is none,
    /// it stays as it is.
    fn first_reading(
        &mut self,
        record: Record<'_>,
        separators: &[u8],
        events: &mut dyn Events,
    ) -> Result<Fit, Fault> {
        for &separator in separators {
            if let Ok(fit @ Fit { unlisted: None, .. }) = self.try_row(record, separator, events) {
                self.dialect = Rc::new(Dialect::without_header(separator));
                return Ok(fit);
            }
        }
        self.try_row(record, self.dialect.separator, events)
    }

    fn try_row(
        &mut self,
        record: Record<'_>,
        separator: u8,
        events: &mut dyn Events,
    ) -> Result<Fit, Fault> {
        let cells = self.splitter.split(record, separator);
        let seen = Dialect::without_header(separator).read(
            cells,
            record.line,
            &self.schema,
            events,
            Aim::Try,
        )?;
        Ok(seen.fit)
    }

    /// Whether the type would read a title as well as a row, as a struct of strings does.
    fn takes_any_text(&mut self, events: &mut dyn Events) -> bool {
        let Shape::Struct(fields) = self.schema.shape else { return false };
        // Fields of other types may all be optional, so fewer cells are tried too.
        (1..=fields.len()).any(|cells| {
            let text = "title,".repeat(cells);
            self.try_row(Record { text: &text, line: 0, quoted: false }, b',', events).is_ok()
        })
    }

    /// Whether a header comes within the length of a title, or a line of JSON, which needs none.
    fn is_header_ahead(
        &mut self,
        ahead: &str,
        declared: Option<u8>,
        events: &mut dyn Events,
    ) -> bool {
        let mut lines =
            split_lines(ahead).take(4 * MAX_TITLES).filter(|text| !is_blank(text)).take(MAX_TITLES);
        lines.any(|text| {
            let record = Record { text, line: 0, quoted: text.contains('"') };
            json::is_meant(text)
                || dialect::declared_fields(record).is_some()
                || self.separators(record, declared).into_iter().any(|separator| {
                    is_header(self.splitter.split(record, separator), &self.schema, &mut |probe| {
                        events.ask(probe)
                    })
                })
        })
    }

    /// The record is an event in `self.dialect`.
    fn settle_without_header(
        &mut self,
        record: Record<'_>,
        account: &mut Account,
    ) -> Result<(), Flaw> {
        let cells = self.splitter.split(record, self.dialect.separator);
        if let (Shape::Struct(_), [field]) =
            (self.schema.shape, &fields_named(cells, &self.schema)[..])
            && !account.has_events()
        {
            account.warn(format!(
                "line {}: this is read as an event, and fields are read in order; \
                 if it is a header, it must name more fields than `{field}`",
                record.line
            ));
        }
        // A row of one cell does not show its separator.
        if cells.filled() > 1 {
            self.state = State::Settled;
            account.columns_are_right();
        }
        account.titles_end_at_row()
    }
}
