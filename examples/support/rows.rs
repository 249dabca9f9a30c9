//! Streams the rows `EVENT,ID` of a CSV log, each with the file's own line number.

use std::io::{Chain, Read};

use csv::{ByteRecord, Reader, ReaderBuilder, Terminator};

use crate::support::Failure;

/// The input and two line ends. The first ends a last row that lacks its own. The reader only
/// reaches the second within a row if a quote was never closed.
type Padded<R> = Chain<Chain<R, &'static [u8]>, &'static [u8]>;

pub struct Rows<R> {
    reader: Reader<Padded<R>>,
    record: ByteRecord,
}

/// It borrows from a buffer that the next row reuses.
pub struct Row<'a> {
    pub line: usize,
    event: &'a [u8],
    id: &'a [u8],
}

fn reader<R: Read>(input: R) -> Reader<R> {
    // Left to itself, the reader would take the `\n` of a CRLF as part of the next row.
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .terminator(Terminator::Any(b'\n'))
        .from_reader(input)
}

impl<R: Read> Rows<R> {
    pub fn new(input: R) -> Self {
        Self {
            reader: reader(input.chain(&b"\n"[..]).chain(&b"\n"[..])),
            record: ByteRecord::new(),
        }
    }

    /// The next row that is not blank.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, Failure> {
        while self.reader.read_byte_record(&mut self.record)? {
            let mut line = usize::try_from(self.reader.position().line())? - 1;
            if self
                .record
                .as_slice()
                .trim_ascii_end()
                .iter()
                .any(|&byte| byte < b' ' || byte == b'"')
                || self.record.as_slice().contains(&b'\n')
            {
                line = self.mend(line)?;
            }
            if self.record.iter().any(|field| !field.trim_ascii().is_empty()) {
                let field = |index| self.record.get(index).unwrap_or_default().trim_ascii();
                return Ok(Some(Row { line, event: field(0), id: field(1) }));
            }
        }
        Ok(None)
    }

    /// Looks into an unusual row that ends on `last_line`, and gives the line on which it starts.
    fn mend(&mut self, last_line: usize) -> Result<usize, Failure> {
        let bytes = self.record.as_slice();
        let unclosed = self.reader.get_ref().get_ref().1.is_empty();
        let line =
            last_line + usize::from(unclosed) - bytes.split(|&byte| byte == b'\n').skip(1).count();
        let problem = if bytes.contains(&0) {
            "not UTF-8 text; if it is UTF-16, save it as UTF-8"
        } else if unclosed {
            "a quote is never closed"
        } else if bytes.trim_ascii_end().windows(2).any(|pair| pair[0] == b'\r' && pair[1] != b'\n')
        {
            "lines end in CR alone; save the file with LF or CRLF"
        } else {
            // A quote after padding is no quote to the reader, so read the row again without it.
            if self.record.iter().any(|field| {
                field.trim_ascii_start().starts_with(b"\"") && !field.starts_with(b"\"")
            }) {
                let text = unpadded(&self.record);
                reader(&text[..]).read_byte_record(&mut self.record)?;
            }
            return Ok(line);
        };
        Err(format!("line {line}: {problem}").into())
    }
}

fn unpadded(record: &ByteRecord) -> Vec<u8> {
    let mut in_quotes = false;
    let fields = record.iter().map(|field| {
        let field = if in_quotes { field } else { field.trim_ascii_start() };
        in_quotes ^= field.split(|&byte| byte == b'"').count() % 2 == 0;
        field
    });
    fields.collect::<Vec<_>>().join(&b',')
}

impl<'a> Row<'a> {
    /// Whether its event has this name, in any letter case.
    pub fn is(&self, event: &str) -> bool {
        self.event.eq_ignore_ascii_case(event.as_bytes())
    }

    pub fn id(&self) -> Result<&'a str, Failure> {
        match str::from_utf8(self.id) {
            Ok("") => Err(self.error("has no id after it")),
            Ok(id) => Ok(id),
            Err(_) => Err(self.error("has an id that is not UTF-8; save the file as UTF-8")),
        }
    }

    /// The name of an event that the caller does not know, unless it shows that the file is not
    /// separated by commas.
    pub fn unknown(&self, known: &[&str]) -> Result<String, Failure> {
        let start = self.event.split(|byte| b";|\t ".contains(byte)).next().unwrap_or_default();
        if known.iter().any(|event| start.eq_ignore_ascii_case(event.as_bytes())) {
            return Err(self.error("is no event; separate the event from its id with a comma"));
        }
        Ok(String::from_utf8_lossy(self.event).into_owned())
    }

    fn error(&self, problem: &str) -> Failure {
        format!("line {}: `{}` {problem}", self.line, self.event.escape_ascii()).into()
    }
}
