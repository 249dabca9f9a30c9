//! Cuts text into records: lines, except that a quoted CSV field may hold line ends.
//!
//! Records are slices of one buffer, and scanning takes linear time however the input arrives.

use core::ops::Range;
use core::{mem, slice};
use std::boxed::Box;
use std::io::Read;
use std::string::String;

use memchr::{memchr2, memchr3, memmem};

use super::decode::Decoder;
use crate::integrations::logs::csv::SEPARATORS;
use crate::integrations::logs::failure::Failure;

/// The most bytes that a line may have, as UTF-8: 16 MiB.
pub const MAX_LINE: usize = 16 << 20;

pub const MARK: char = '\u{feff}';

pub struct Lines<'a> {
    decoder: Decoder<'a>,
    text: String,
    /// The number of the line at the front of `text`.
    first: usize,
    /// Where the next record starts, and its line.
    start: usize,
    line: usize,
    scan: Scan,
    ended: bool,
    /// Some byte-order mark has come through the decoder.
    marked: bool,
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
pub struct Span {
    range: Range<usize>,
    line: usize,
    quoted: bool,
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
    pub fn new(input: Box<dyn Read + 'a>) -> Self {
        let (decoder, text, scan) = (Decoder::new(input), String::new(), Scan::default());
        Self { decoder, text, first: 1, start: 0, line: 1, scan, ended: false, marked: false }
    }

    /// The next record in the buffer.
    #[inline]
    pub fn next(&mut self, quotes: Quotes) -> Result<Option<Span>, Failure> {
        let bytes = &self.text.as_bytes()[self.start..];
        let plain = (self.scan.to == 0).then(|| memchr3(b'\n', b'\r', b'"', bytes)).flatten();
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

    /// The like for any record, from where the last look at it has stopped.
    #[inline(never)]
    fn scan_on(&mut self, quotes: Quotes) -> Result<Option<Span>, Failure> {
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
                return Err(Failure::TooLong { line: self.line, in_quotes: scan.in_quotes });
            }
            match (&bytes[scan.to..], self.ended) {
                ([b'"', ..], _) => scan.quote(&bytes[..scan.to], quotes),
                ([], true) if scan.in_quotes => return Err(Failure::OpenQuote { line: self.line }),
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

    #[inline]
    pub fn record(&self, span: Span) -> Record<'_> {
        let text = &self.text[span.range];
        Record {
            text: if self.marked { unmarked(text) } else { text },
            line: span.line,
            quoted: span.quoted,
        }
    }

    /// Drops the records that were handed out and reads on, unless the input had ended.
    pub fn refill(&mut self) -> Result<bool, Failure> {
        if self.ended {
            return Ok(false);
        }
        self.text.drain(..mem::take(&mut self.start));
        self.first = self.line;
        let old = self.text.len();
        let more = self.decoder.append_to(&mut self.text);
        self.marked |= memmem::find(&self.text.as_bytes()[old..], "\u{feff}".as_bytes()).is_some();
        self.ended = !more.map_err(|error| Failure::Read { line: self.line, error })?;
        Ok(true)
    }

    /// The lines that `refill` would drop, and the number of the first.
    pub fn handed_out(&self) -> (usize, &str) {
        (self.first, &self.text[..self.start])
    }

    /// The number of the next line.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Whether a record could have more than one of [`Record::parts`].
    pub fn may_be_joined(&self) -> bool {
        self.marked
    }

    pub fn guessed_encoding(&self) -> bool {
        self.decoder.guessed()
    }
}

impl<'a> Record<'a> {
    /// A file without a last line end shares that line with the next file, whose mark parts them.
    /// A mark in quotes or at the start of a cell is text.
    pub fn parts(self, quotes: Quotes) -> impl Iterator<Item = Record<'a>> {
        let (mut rest, mut line) = (Some(self.text), self.line);
        core::iter::from_fn(move || {
            let all = rest?.trim_start_matches(MARK);
            let json = all.trim_ascii_start().starts_with('{');
            let (mut in_quotes, mut escaped, mut previous) = (false, false, None);
            let end = all.find(|c: char| {
                let in_cell = previous.is_some_and(|it| !quotes.separators().contains(&it));
                in_quotes ^= c == '"' && !escaped;
                escaped = json && c == '\\' && !escaped;
                if c != ' ' && c != MARK {
                    previous = Some(u8::try_from(c).unwrap_or(u8::MAX));
                }
                c == MARK && !in_quotes && in_cell
            });
            let (text, first) = (&all[..end.unwrap_or(all.len())], line);
            rest = end.map(|end| &all[end..]);
            line += split_lines(text).skip(1).count();
            Some(Record { text, line: first, quoted: text.contains('"') })
        })
    }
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
