//! Cuts text into records: lines, except that a quoted CSV field may hold line ends.
//!
//! Records are slices of one buffer, and scanning takes linear time however the input arrives.

use core::ops::Range;
use core::{mem, slice};
use std::boxed::Box;
use std::format;
use std::io::Read;
use std::string::String;

use memchr::{memchr, memchr2, memchr3, memmem};

use super::decode::Decoder;
use crate::integrations::logs::csv::SEPARATORS;
use crate::integrations::logs::failure::Flaw;

/// The most bytes that a line may have, as UTF-8: 16 MiB.
pub const MAX_LINE: usize = 16 << 20;

const MARK: char = '\u{feff}';
const NOT_TEXT: &str = "not text, as it has a NUL; save the file as UTF-8";

pub struct Lines<'a> {
    decoder: Decoder<'a>,
    text: String,
    /// Where the next record starts, and its line.
    start: usize,
    line: usize,
    scan: Scan,
    ended: bool,
    /// A byte-order mark or a NUL has come through the decoder, so each record is looked over.
    is_suspect: bool,
    marks: Marks,
    /// What is left of a line in which another file starts.
    joined: Option<Span>,
    /// The line at the front is too long, and is dropped as it arrives.
    is_dropping: bool,
}

/// What a byte-order mark inside a line is.
#[derive(Clone, Copy, PartialEq)]
pub enum Marks {
    /// The start of another file, as the one before it had no last line end.
    PartRecords,
    /// Text. In syslog it starts the message.
    AreText,
}

/// Where a quote opens a field, which may then hold line ends.
#[derive(Clone, Copy)]
pub enum Quotes {
    Nowhere,
    After(u8),
    /// The format is not known yet, but the first cell has no separator in it.
    AfterFirstSeparator,
    AfterAnySeparator,
}

impl Quotes {
    fn separators(&self) -> &[u8] {
        match self {
            Self::Nowhere => &[],
            Self::After(separator) => slice::from_ref(separator),
            Self::AfterFirstSeparator | Self::AfterAnySeparator => &SEPARATORS,
        }
    }

    /// What the text in front of a record's first quoted field shows.
    fn narrowed(self, before: &[u8]) -> Self {
        match self {
            Self::Nowhere | Self::After(_) => self,
            // JSON has to pass for a line whatever its quotes.
            _ if before.trim_ascii_start().starts_with(b"{") => Self::Nowhere,
            Self::AfterAnySeparator => self,
            Self::AfterFirstSeparator => {
                let gap = before.iter().skip_while(|byte| !SEPARATORS.contains(byte));
                // Beside another separator a tab is padding.
                let mut gap = gap.take_while(|byte| SEPARATORS.contains(byte) || **byte == b' ');
                let first = gap.clone().find(|byte| !byte.is_ascii_whitespace()).or(gap.next());
                first.map_or(Self::AfterAnySeparator, |&separator| Self::After(separator))
            }
        }
    }
}

/// How far the next record is known. Offsets count from its start.
#[derive(Default)]
struct Scan {
    to: usize,
    quoted: bool,
    in_quotes: bool,
    after_quotes: Option<usize>,
    inner_lines: usize,
    narrowed: Option<Quotes>,
}

/// A record that is still in the buffer.
#[derive(Clone)]
pub struct Span {
    range: Range<usize>,
    line: usize,
    quoted: bool,
}

impl Span {
    /// Stands for a line that could not be cut.
    pub fn empty(line: usize) -> Self {
        Self { range: 0..0, line, quoted: false }
    }
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub text: &'a str,
    /// Its first line, from 1.
    pub line: usize,
    /// Whether some field is in quotes.
    pub quoted: bool,
}

impl<'a> Lines<'a> {
    pub fn new(input: Box<dyn Read + 'a>, marks: Marks) -> Self {
        Self {
            decoder: Decoder::new(input),
            text: String::new(),
            start: 0,
            line: 1,
            scan: Scan::default(),
            ended: false,
            is_suspect: false,
            marks,
            joined: None,
            is_dropping: false,
        }
    }

    /// The next record in the buffer. After an error it goes on with the line after the faulty one.
    #[inline]
    pub fn next(&mut self, quotes: Quotes) -> Result<Option<Span>, Flaw> {
        if self.is_suspect { self.next_looked_over(quotes) } else { self.cut(quotes) }
    }

    #[inline(never)]
    fn next_looked_over(&mut self, quotes: Quotes) -> Result<Option<Span>, Flaw> {
        let mut span = match self.joined.take() {
            Some(rest) => rest,
            None => {
                let Some(span) = self.cut(quotes)? else { return Ok(None) };
                let text = &self.text[span.range.clone()];
                if text.contains('\0') {
                    return Err(Flaw::at(span.line, NOT_TEXT));
                }
                if self.marks == Marks::AreText || !text.contains(MARK) {
                    let start = span.range.end - unmarked(text).len();
                    return Ok(Some(Span { range: start..span.range.end, ..span }));
                }
                span
            }
        };
        let all = self.text[span.range.clone()].trim_start_matches(MARK);
        span.range.start = span.range.end - all.len();
        let first = &all[..start_of_next_file(all, quotes).unwrap_or(all.len())];
        if first.len() < all.len() {
            let line = span.line + split_lines(first).skip(1).count();
            let middle = span.range.start + first.len();
            self.joined = Some(Span { range: middle..span.range.end, line, quoted: false });
            span.range.end = middle;
        }
        Ok(Some(Span { quoted: first.contains('"'), ..span }))
    }

    #[inline]
    fn cut(&mut self, quotes: Quotes) -> Result<Option<Span>, Flaw> {
        let bytes = &self.text.as_bytes()[self.start..];
        let plain = match quotes {
            _ if self.scan.to > 0 || self.is_dropping => None,
            Quotes::Nowhere => memchr2(b'\n', b'\r', bytes),
            _ => memchr3(b'\n', b'\r', b'"', bytes),
        };
        let (length, end) = match plain.map(|at| (at, &bytes[at..])) {
            Some((length @ ..=MAX_LINE, [b'\n', ..])) => (length, 1),
            Some((length @ ..=MAX_LINE, [b'\r', b'\n', ..])) => (length, 2),
            _ => return self.scan_on(quotes),
        };
        let span = Span { range: self.start..self.start + length, line: self.line, quoted: false };
        self.start += length + end;
        self.line += 1;
        Ok(Some(span))
    }

    /// Cuts a record that is no plain line, from where the last look at it has stopped.
    #[inline(never)]
    fn scan_on(&mut self, quotes: Quotes) -> Result<Option<Span>, Flaw> {
        if self.is_dropping && !self.drop_line() {
            return Ok(None);
        }
        let bytes = &self.text.as_bytes()[self.start..];
        let mut scan = mem::take(&mut self.scan);
        let (length, end) = loop {
            let rest = &bytes[scan.to..];
            let found = match quotes {
                Quotes::Nowhere => memchr2(b'\n', b'\r', rest),
                _ => memchr3(b'\n', b'\r', b'"', rest),
            };
            scan.to += found.unwrap_or(rest.len());
            if scan.to > MAX_LINE {
                let problem = match scan.in_quotes {
                    _ if bytes[..scan.to].contains(&0) => NOT_TEXT.into(),
                    true => format!("a quote is not closed within {} MiB", MAX_LINE >> 20),
                    false => format!("the line is longer than {} MiB", MAX_LINE >> 20),
                };
                self.is_dropping = true;
                return Err(Flaw::at(self.line, problem));
            }
            match (&bytes[scan.to..], self.ended) {
                ([b'"', ..], _) => scan.quote(&bytes[..scan.to], quotes),
                ([], true) if scan.in_quotes => {
                    self.is_dropping = true;
                    return Err(Flaw::at(self.line, "a quote is never closed"));
                }
                ([], true) if scan.to > 0 => break (scan.to, 0),
                // What follows a CR decides whether it ends the line alone.
                ([], _) | ([b'\r'] | [b'\r', b'\r'], false) => {
                    self.scan = scan;
                    return Ok(None);
                }
                (rest, _) if scan.in_quotes => {
                    scan.to += line_end(rest);
                    scan.inner_lines += 1;
                }
                (rest, _) => break (scan.to, line_end(rest)),
            }
        };
        let range = self.start..self.start + length;
        let span = Span { range, line: self.line, quoted: scan.quoted };
        self.start += length + end;
        self.line += 1 + scan.inner_lines;
        Ok(Some(span))
    }

    /// Drops what has arrived of the line at the front, and tells whether that was all of it.
    fn drop_line(&mut self) -> bool {
        let bytes = self.pending().as_bytes();
        let length = memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
        let rest = &bytes[length..];
        if rest.is_empty() || !self.ended && matches!(rest, [b'\r'] | [b'\r', b'\r']) {
            self.start += length;
            return false;
        }
        self.start += length + line_end(rest);
        self.line += 1;
        self.is_dropping = false;
        true
    }

    /// The text in the buffer that is in no record yet.
    pub fn pending(&self) -> &str {
        &self.text[self.start..]
    }

    /// Whether the pending text starts a line, and no record is partly cut from it.
    pub fn is_between_records(&self) -> bool {
        self.joined.is_none() && !self.is_dropping && self.scan.to == 0
    }

    /// Makes a record of so many bytes of the pending text. It must not end inside a line end.
    pub fn take(&mut self, length: usize) -> Span {
        let span = Span { range: self.start..self.start + length, line: self.line, quoted: false };
        let mut rest = &self.text.as_bytes()[span.range.clone()];
        while let Some(at) = memchr2(b'\n', b'\r', rest) {
            rest = &rest[at + line_end(&rest[at..])..];
            self.line += 1;
        }
        self.start += length;
        self.scan = Scan::default();
        span
    }

    /// Passes white space, but for CRs at the very end that may be part of a longer line end.
    pub fn pass_white_space(&mut self) {
        let pending = self.pending();
        let length = match pending.trim_ascii_start().len() {
            0 if !self.ended => pending.trim_end_matches('\r').len(),
            rest => pending.len() - rest,
        };
        if length > 0 {
            self.take(length);
        }
    }

    #[inline]
    pub fn record(&self, span: &Span) -> Record<'_> {
        Record { text: &self.text[span.range.clone()], line: span.line, quoted: span.quoted }
    }

    /// Drops the records that were handed out, and reads on.
    pub fn refill(&mut self) -> Result<(), Flaw> {
        debug_assert!(self.joined.is_none(), "a part of a record is still in the buffer");
        self.text.drain(..mem::take(&mut self.start));
        let old = self.text.len();
        let more = self.decoder.append_to(&mut self.text);
        let new = &self.text.as_bytes()[old..];
        self.is_suspect |=
            memchr(0, new).is_some() || memmem::find(new, "\u{feff}".as_bytes()).is_some();
        self.ended = !more.map_err(|error| Flaw::at(self.line, error))?;
        Ok(())
    }

    /// Whether the buffer holds the end of the input.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// The number of the next line.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn decoder(&self) -> &Decoder<'a> {
        &self.decoder
    }
}

/// A file without a last line end shares that line with the next file, whose mark parts them. A mark
/// in quotes or at the start of a cell is text.
fn start_of_next_file(text: &str, quotes: Quotes) -> Option<usize> {
    let json = text.trim_ascii_start().starts_with('{');
    let (mut in_quotes, mut escaped, mut previous) = (false, false, None);
    text.find(|c: char| {
        let in_cell = previous.is_some_and(|it| !quotes.separators().contains(&it));
        in_quotes ^= c == '"' && !escaped;
        escaped = json && c == '\\' && !escaped;
        if c != ' ' && c != MARK {
            previous = Some(u8::try_from(c).unwrap_or(u8::MAX));
        }
        c == MARK && !in_quotes && in_cell
    })
}

impl Scan {
    fn quote(&mut self, before: &[u8], quotes: Quotes) {
        let before = before.strip_prefix("\u{feff}".as_bytes()).unwrap_or(before);
        if self.in_quotes {
            (self.in_quotes, self.after_quotes) = (false, Some(self.to + 1));
        } else if self.after_quotes == Some(self.to) {
            self.in_quotes = true;
        } else if starts_field(before, quotes.separators()) {
            let narrowed = *self.narrowed.get_or_insert_with(|| quotes.narrowed(before));
            self.in_quotes = match narrowed {
                Quotes::Nowhere => false,
                _ => starts_field(before, narrowed.separators()),
            };
            self.quoted = true;
        }
        self.to += 1;
    }
}

fn starts_field(before: &[u8], separators: &[u8]) -> bool {
    let padding = |byte: &&u8| matches!(byte, b' ' | b'\t') && !separators.contains(byte);
    before.iter().rfind(|byte| !padding(byte)).is_none_or(|byte| separators.contains(byte))
}

/// The length of the line end that `bytes` start with. CRLF that was converted twice is one.
#[inline]
fn line_end(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\r', b'\r', b'\n', ..] => 3,
        _ => 1,
    }
}

#[inline]
fn unmarked(line: &str) -> &str {
    line.strip_prefix(MARK).unwrap_or(line)
}

/// The lines of a text that is all there, counted as [`Lines`] counts them.
pub fn split_lines(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) =
            text.split_at(memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len()));
        text = rest.get(line_end(rest.as_bytes())..).unwrap_or_default();
        Some(unmarked(line))
    })
}
