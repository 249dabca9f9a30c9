//! The row that names the columns.

use std::collections::BTreeSet;
use std::string::String;
use std::vec::Vec;

use super::Cells;

/// More than any spreadsheet has. A header is copied, so it needs a bound.
const MAX_COLUMNS: usize = 1 << 16;

pub struct Header {
    /// The record, by which to know it when it comes again in a joined file.
    pub text: String,
    pub names: Vec<String>,
}

impl Header {
    /// Takes the cells for names as they stand.
    pub fn new(text: &str, cells: Cells<'_>) -> Self {
        Self { text: text.into(), names: cells.take(MAX_COLUMNS).map(String::from).collect() }
    }

    /// Whether these cells have two of its names, and more of them than of anything else.
    pub fn resembles(&self, cells: Cells<'_>) -> bool {
        let names: BTreeSet<&str> = self.names.iter().map(String::as_str).collect();
        let shared = cells.clone().filter(|cell| !cell.is_empty() && names.contains(cell)).count();
        shared >= 2 && 2 * shared > cells.filled()
    }

    /// The header that these cells are, if they name two of the fields, or the only one.
    pub fn naming(fields: &[&str], text: &str, cells: Cells<'_>) -> Option<Self> {
        let named = |field: &&&str| cells.clone().take(MAX_COLUMNS).any(|cell| alike(cell, field));
        if fields.iter().filter(named).count() < fields.len().clamp(1, 2) {
            return None;
        }
        let mut header = Self::new(text, cells);
        for name in header.names.iter_mut().filter(|name| !fields.contains(&name.as_str())) {
            if let Some(field) = fields.iter().find(|field| alike(name, field)) {
                *name = String::from(*field);
            }
        }
        Some(header)
    }
}

/// `Request ID` is `request_id`.
fn alike(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|c| !matches!(c, ' ' | '_' | '-' | '#')).flat_map(char::to_lowercase)
    }
    letters(a).eq(letters(b))
}
