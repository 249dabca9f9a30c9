//! The row that names the columns. It is known by the names of the type's fields alone, and never by
//! whether it could be read as an event.

use std::boxed::Box;
use std::collections::BTreeSet;
use std::string::String;
use std::vec::Vec;

use super::cells::Cells;
use super::plan::Plans;
use crate::integrations::logs::input::Record;
use crate::integrations::logs::schema::{
    Ask, Kinds, Schema, Shape, alike, is_filler, is_kind_field,
};

/// More than any spreadsheet has. A header is copied, so it needs a bound.
const MAX_COLUMNS: usize = 1 << 16;

pub struct Header {
    /// The record, by which to know it when it comes again in a joined file.
    pub text: String,
    pub names: Vec<Box<str>>,
    /// The column that says what kind of event a row is.
    pub kind_column: Option<usize>,
    pub plans: Plans,
    /// How many of the type's names it has.
    fields_named: usize,
}

impl Header {
    pub fn new(record: Record<'_>, cells: Cells<'_>, schema: &Schema, ask: &mut Ask<'_>) -> Self {
        let names: Vec<_> = cells.iter().take(MAX_COLUMNS).map(Box::from).collect();
        let kind_column = kind_column(&names, schema);
        Self {
            text: record.text.into(),
            plans: Plans::new(record.line, &names, kind_column, schema, ask),
            names,
            kind_column,
            fields_named: fields_named(cells, schema).len(),
        }
    }

    /// Whether a later row that passes [`is_header`] replaces this one. A cell or two of an event may
    /// be spelt as fields by chance, so it takes more. `is_at_top` says that no event has come yet, so
    /// that this header may have been a mere title.
    pub fn yields_to(&self, cells: Cells<'_>, is_at_top: bool, schema: &Schema) -> bool {
        if let (Some(column), Kinds::Enum { variants, .. }) = (self.kind_column, schema.kinds)
            && variants.contains(&cells.get(column))
            && !self.names.iter().any(|name| **name == *cells.get(column))
        {
            return false;
        }
        let own: BTreeSet<&str> =
            self.names.iter().map(|name| &**name).filter(|it| !it.is_empty()).collect();
        let is_known =
            |cell: &&str| own.contains(cell) || schema.names.iter().any(|it| alike(cell, it));
        let known = cells.iter().filter(is_known).collect::<BTreeSet<_>>().len();
        let named = fields_named(cells, schema).len();
        known >= 2 && (2 * known > cells.filled() || known >= own.len())
            || named >= self.fields_named.max(2)
            || is_at_top && cells.filled() > own.len()
    }
}

/// Those of the type's names that are among the cells.
pub fn fields_named(cells: Cells<'_>, schema: &Schema) -> Vec<&'static str> {
    let is_named = |name: &&str| cells.iter().take(MAX_COLUMNS).any(|cell| alike(cell, name));
    schema.names.iter().copied().filter(is_named).collect()
}

/// Whether a row above the events is a header.
pub fn is_header(cells: Cells<'_>, schema: &Schema, ask: &mut Ask<'_>) -> bool {
    let named = fields_named(cells, schema);
    match schema.shape {
        Shape::Tuple => false,
        Shape::Tagged(tag) => cells.iter().any(|cell| cell == tag),
        Shape::Enum(variants) => {
            let is_event = variants.iter().any(|name| name.eq_ignore_ascii_case(cells.get(0)));
            let names_all =
                |fields: &[&str]| !fields.is_empty() && fields.iter().all(|it| named.contains(it));
            !is_event
                && cells.filled() > named.len()
                && (named.len() >= 2 || schema.variant_fields.iter().any(|(_, it)| names_all(it)))
        }
        // Nothing is required, so the type has to be asked about each name.
        Shape::Loose if schema.names.is_empty() => {
            let enough = if schema.takes_any_name(ask) { 2 } else { 1 };
            let filled = cells.iter().take(MAX_COLUMNS).filter(|cell| !cell.is_empty());
            filled.filter(|cell| schema.knows(ask, cell)).nth(enough - 1).is_some()
        }
        Shape::Struct(_) | Shape::Loose => match named.len() {
            0 => false,
            1 => schema.names.len() == 1 || schema.is_content_with(ask, &named),
            _ => true,
        },
    }
}

/// The column of the enum of kinds: the one with its field's name, or else one that is left over.
fn kind_column(names: &[Box<str>], schema: &Schema) -> Option<usize> {
    let field = match (schema.shape, schema.kinds) {
        (Shape::Tagged(tag), _) => return names.iter().position(|name| **name == *tag),
        (_, Kinds::Enum { field, .. }) => field,
        (_, Kinds::Outermost | Kinds::None) => return None,
    };
    if let Some(column) = field.and_then(|field| column_of(field, names)) {
        return Some(column);
    }
    // A header has no reason to call the column as the field is called that holds a whole enum.
    if field.is_some() && schema.variant_fields.is_empty() {
        return None;
    }
    let mut spare =
        (0..names.len()).filter(|&at| !schema.names.iter().any(|it| alike(&names[at], it)));
    spare.clone().find(|&at| is_kind_field(&names[at])).or_else(|| spare.next())
}

/// The column with this very name, or else with one like it.
pub fn column_of(field: &str, names: &[Box<str>]) -> Option<usize> {
    let exact = names.iter().position(|name| **name == *field);
    exact.or_else(|| names.iter().position(|name| alike(name, field)))
}

/// Rules out, at little cost, that a row is a header. Every row is put to this test.
pub struct Sieve {
    /// In lower case and without what parts their words.
    names: Vec<Vec<u8>>,
    /// Whether a cell that starts with this byte could be one of them.
    starts: [bool; 256],
}

impl Sieve {
    pub fn new<'n>(names: impl Iterator<Item = &'n str>) -> Self {
        let names: Vec<Vec<u8>> = names.map(|name| ascii_letters(name).collect()).collect();
        let starts = core::array::from_fn(|byte| {
            let byte = byte as u8;
            !byte.is_ascii()
                || byte == b'\t'
                || is_filler(byte.into())
                || names.iter().any(|name| name.first() == Some(&byte.to_ascii_lowercase()))
        });
        Self { names, starts }
    }

    /// Whether some cell may be [`alike`] one of the names.
    #[inline]
    pub fn may_name_a_field(&self, cells: Cells<'_>) -> bool {
        !self.names.is_empty()
            && (cells.first_bytes().enumerate())
                .any(|(column, byte)| self.starts[usize::from(byte)] && self.has(cells.get(column)))
    }

    fn has(&self, cell: &str) -> bool {
        let mut letters = ascii_letters(cell);
        let Some(first) = letters.next() else {
            return !cell.is_empty() && self.names.iter().any(Vec::is_empty);
        };
        self.names.iter().any(|name| match name.split_first() {
            Some((&start, rest)) if start == first => letters.clone().eq(rest.iter().copied()),
            _ => false,
        })
    }
}

/// Other letters are left out, as their case takes long to fold. That only lets more rows through.
#[inline]
fn ascii_letters(name: &str) -> impl Iterator<Item = u8> + Clone {
    let counts = |byte: &u8| byte.is_ascii() && !is_filler(char::from(*byte));
    name.bytes().filter(counts).map(|byte| byte.to_ascii_lowercase())
}
