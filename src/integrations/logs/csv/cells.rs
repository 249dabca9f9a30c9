//! The cells of a record, without their quotes and padding.
//!
//! The `csv` crate is not used here: it takes a quote after padding for text, and a row must be
//! split more than once while its separator is not known. The tests compare the two.

use std::string::String;

use crate::integrations::logs::input::Record;

/// In the order in which they are tried for an enum.
pub const SEPARATORS: [u8; 4] = *b",;\t|";

/// Parts the cells of a record that had quotes. The decoder lets no NUL through.
const UNQUOTED: u8 = 0;

#[derive(Clone)]
pub struct Cells<'a> {
    rest: Option<&'a str>,
    separator: u8,
}

impl<'a> Cells<'a> {
    /// Only a record with quotes is copied, into `scratch`. The separator is ASCII.
    #[inline]
    pub fn new(record: Record<'a>, separator: u8, scratch: &'a mut String) -> Self {
        if record.quoted {
            unquote(record.text, separator, scratch);
            return Self { rest: Some(scratch), separator: UNQUOTED };
        }
        Self { rest: Some(record.text), separator }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rest.is_none()
    }

    /// How many have something in them.
    pub fn filled(self) -> usize {
        self.filter(|cell| !cell.is_empty()).count()
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a str;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a str> {
        let rest = self.rest?;
        let end = find(self.separator, rest.as_bytes());
        self.rest = end.map(|end| &rest[end + 1..]);
        Some(rest[..end.unwrap_or(rest.len())].trim_ascii())
    }
}

/// Looks at eight bytes at once. Most cells are too short to pay for a call of `memchr`.
#[inline(always)]
fn find(byte: u8, text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let in_word = |word: &[u8; 8]| {
        let differences = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
        // The lowest bit that is set here is in the first byte that is zero.
        let zeros = differences.wrapping_sub(ONES) & !differences & (ONES << 7);
        (zeros != 0).then(|| zeros.trailing_zeros() as usize / 8)
    };
    let Some(last) = text.last_chunk() else { return text.iter().position(|&it| it == byte) };
    for (number, word) in text.as_chunks().0.iter().enumerate() {
        if let Some(at) = in_word(word) {
            return Some(8 * number + at);
        }
    }
    in_word(last).map(|at| text.len() - 8 + at)
}

fn unquote(mut text: &str, separator: u8, cells: &mut String) {
    cells.clear();
    loop {
        text = text.trim_start_matches(|c| matches!(c, ' ' | '\t') && c != char::from(separator));
        let mut doubled = false;
        while let Some(inside) = text.strip_prefix('"') {
            if core::mem::replace(&mut doubled, true) {
                cells.push('"');
            }
            let end = find(b'"', inside.as_bytes()).unwrap_or(inside.len());
            cells.push_str(&inside[..end]);
            text = inside.get(end + 1..).unwrap_or_default();
        }
        let Some(end) = find(separator, text.as_bytes()) else { return cells.push_str(text) };
        cells.push_str(&text[..end]);
        cells.push(char::from(UNQUOTED));
        text = &text[end + 1..];
    }
}

/// Whether a record has only empty cells, as a spreadsheet saves an empty row.
#[inline]
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"' | b'\x1a'))
}

/// The separator that a line such as `sep=;` declares.
pub fn declared_separator(text: &str) -> Option<u8> {
    let (start, rest) = text.trim_matches('"').as_bytes().split_at_checked(4)?;
    let (&separator, padding) = rest.split_first()?;
    let usable = separator == b'\t' || separator.is_ascii_punctuation();
    let alone = padding.iter().all(|byte| *byte == b' ' || SEPARATORS.contains(byte));
    (start.eq_ignore_ascii_case(b"sep=") && usable && alone).then_some(separator)
}
