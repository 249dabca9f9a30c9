//! How one CSV file is written, and the lines that declare it.

use super::SEPARATORS;
use super::header::Header;
use super::values::DecimalMarks;
use crate::integrations::logs::input::Record;

/// What stands round the header in the logs of Zeek and of W3C's extended format.
const DIRECTIVES: [&str; 13] = [
    "separator",
    "set_separator",
    "empty_field",
    "unset_field",
    "path",
    "open",
    "close",
    "types",
    "Version:",
    "Software:",
    "Date:",
    "Start-Date:",
    "End-Date:",
];

/// All that it takes to read a row. A row that is held back keeps the dialect that it came under.
pub struct Dialect {
    pub(super) separator: u8,
    pub(super) header: Option<Header>,
    /// The header is a `#fields` line. A quote is then text, and `-` stands for no value.
    pub(super) has_directives: bool,
    pub(super) marks: DecimalMarks,
}

impl Dialect {
    pub(super) fn without_header(separator: u8) -> Self {
        Self { separator, header: None, has_directives: false, marks: DecimalMarks::default() }
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    /// What the header calls a column.
    pub fn column_name(&self, column: usize) -> Option<&str> {
        self.header.as_ref()?.names.get(column).map(|name| &**name)
    }

    #[inline]
    pub(super) fn is_absent(&self, cell: &str) -> bool {
        cell.is_empty() || self.has_directives && matches!(cell, "-" | "(empty)")
    }
}

/// The separator that a line such as `sep=;` declares.
pub fn declared_separator(text: &str) -> Option<u8> {
    let (start, rest) = text.trim_matches('"').as_bytes().split_at_checked(4)?;
    let (&separator, padding) = rest.split_first()?;
    let usable = separator == b'\t' || separator.is_ascii_punctuation();
    let alone = padding.iter().all(|byte| *byte == b' ' || SEPARATORS.contains(byte));
    (start.eq_ignore_ascii_case(b"sep=") && usable && alone).then_some(separator)
}

/// The names on a line such as `#fields⇥ts⇥uid`, and their separator.
pub fn declared_fields(record: Record<'_>) -> Option<(Record<'_>, u8)> {
    let rest =
        record.text.strip_prefix("#fields").or_else(|| record.text.strip_prefix("#Fields:"))?;
    let separator =
        rest.bytes().next().filter(|byte| *byte == b' ' || SEPARATORS.contains(byte))?;
    Some((Record { text: &rest[1..], quoted: false, ..record }, separator))
}

pub fn is_directive(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let word = rest.split([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
    DIRECTIVES.contains(&word)
}

/// Whether a line is a remark, and no row whose first cell is an id such as `#2` or `#general`.
pub fn is_comment(text: &str, separator: u8) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let rest = rest.trim_end_matches([' ', char::from(separator)]);
    let is_one_cell = !rest.as_bytes().contains(&separator);
    let words = rest.trim_start_matches([' ', '#']);
    let is_set_off = words.len() < rest.len();
    let starts_with_number = words.starts_with(|c: char| c.is_ascii_digit());
    is_set_off && !starts_with_number
        || is_one_cell && (words.contains(' ') || !words.contains(char::is_alphanumeric))
}
