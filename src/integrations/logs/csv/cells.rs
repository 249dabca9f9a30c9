//! The cells of a record, without their quotes and padding.
//!
//! The `csv` crate is not used here: it takes a quote after padding for text, and a row must be
//! split more than once while its separator is not known. The tests compare the two.

use std::string::String;
use std::vec::Vec;

use crate::integrations::logs::input::Record;
use crate::integrations::logs::words;

/// In the order in which they are tried for an enum.
pub const SEPARATORS: [u8; 4] = *b",;\t|";

/// A row with more is refused, which bounds the memory that its cells take.
pub const MAX_CELLS: usize = 1 << 20;

/// Room for the cells of one record after another.
#[derive(Default)]
pub struct Splitter {
    unquoted: String,
    ends: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    /// The cells, with one byte between each two.
    text: &'a str,
    ends: &'a [u32],
}

impl Splitter {
    /// Only a record with quotes is copied. The separator is ASCII. Beyond [`MAX_CELLS`], the rest of
    /// the record is one cell.
    #[inline]
    pub fn split<'a>(&'a mut self, record: Record<'a>, separator: u8) -> Cells<'a> {
        self.ends.clear();
        let text = if record.quoted {
            self.unquote(record.text, separator);
            &self.unquoted
        } else {
            find_all(separator, record.text.as_bytes(), &mut self.ends);
            record.text
        };
        self.ends.push(offset(text.len()));
        Cells { text, ends: &self.ends }
    }

    fn unquote(&mut self, mut text: &str, separator: u8) {
        let find = |byte: u8, text: &str| text.bytes().position(|it| it == byte);
        let cells = &mut self.unquoted;
        cells.clear();
        while self.ends.len() < MAX_CELLS {
            text =
                text.trim_start_matches(|c| matches!(c, ' ' | '\t') && c != char::from(separator));
            let mut is_doubled = false;
            while let Some(inside) = text.strip_prefix('"') {
                if core::mem::replace(&mut is_doubled, true) {
                    cells.push('"');
                }
                let end = memchr::memchr(b'"', inside.as_bytes()).unwrap_or(inside.len());
                cells.push_str(&inside[..end]);
                text = inside.get(end + 1..).unwrap_or_default();
            }
            let Some(end) = find(separator, text) else { break };
            cells.push_str(&text[..=end]);
            self.ends.push(offset(cells.len() - 1));
            text = &text[end + 1..];
        }
        cells.push_str(text);
    }
}

/// A record is far shorter than 4 GiB.
#[inline]
fn offset(at: usize) -> u32 {
    at as u32
}

#[inline]
fn find_all(separator: u8, text: &[u8], found: &mut Vec<u32>) {
    let mut note = |start: usize, mut marks: u64| {
        while marks != 0 && found.len() < MAX_CELLS {
            found.push(offset(start + words::first(marks)));
            marks &= marks - 1;
        }
    };
    let marks = |word: &[u8; 8]| words::equal(u64::from_le_bytes(*word), separator);
    let (whole, rest) = text.as_chunks();
    for (number, word) in whole.iter().enumerate() {
        note(8 * number, marks(word));
    }
    let rest_marks = match text.last_chunk() {
        _ if rest.is_empty() => 0,
        // The last eight bytes overlap the word before, whose marks are shifted out.
        Some(last) => marks(last) >> (64 - 8 * rest.len()),
        None => marks(&core::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))),
    };
    note(8 * whole.len(), rest_marks);
}

impl<'a> Cells<'a> {
    /// There is always one, though it may be empty.
    #[inline]
    pub fn count(self) -> usize {
        self.ends.len()
    }

    /// A cell beyond the last is empty.
    #[inline]
    pub fn get(self, column: usize) -> &'a str {
        let Some(&end) = self.ends.get(column) else { return "" };
        let start = if column == 0 { 0 } else { self.ends[column - 1] + 1 };
        let cell = &self.text[start as usize..end as usize];
        match cell.as_bytes() {
            [b'!'..=u8::MAX, .., b'!'..=u8::MAX] => cell,
            _ => cell.trim_ascii(),
        }
    }

    /// The first byte of each cell before it is trimmed. An empty cell gives a separator or nothing.
    #[inline]
    pub fn first_bytes(self) -> impl Iterator<Item = u8> {
        let bytes = self.text.as_bytes();
        let later = self.ends.iter().filter_map(|&end| bytes.get(end as usize + 1));
        bytes.first().into_iter().chain(later).copied()
    }

    pub fn iter(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.count()).map(move |column| self.get(column))
    }

    /// How many have something in them.
    pub fn filled(self) -> usize {
        self.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Whether all from this column on are empty.
    #[inline]
    pub fn end_before(self, column: usize) -> bool {
        (column..self.count()).all(|column| self.get(column).is_empty())
    }
}

/// Whether a record has only empty cells, as a spreadsheet saves an empty row.
#[inline]
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"' | b'\x1a'))
}
