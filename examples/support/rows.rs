//! Streams the rows `EVENT,ID` of a CSV log, each with the file's own line number.

#[path = "padding.rs"]
mod padding;

use std::io::{Chain, Read};

use csv::{ByteRecord, Reader, ReaderBuilder, Terminator};

use self::padding::Unpadded;
use crate::support::Failure;

pub struct Rows<R> {
    /// With a line end added, every row is followed by one.
    reader: Reader<Unpadded<Chain<R, &'static [u8]>>>,
    record: ByteRecord,
}

/// It borrows from a buffer that the next row reuses.
pub struct Row<'a> {
    pub line: usize,
    event: &'a [u8],
    id: &'a [u8],
}

impl<R: Read> Rows<R> {
    pub fn new(input: R) -> Self {
        let mut builder = ReaderBuilder::new();
        // Left to itself, the reader would take the `\n` of a CRLF as part of the next row.
        builder.has_headers(false).flexible(true).terminator(Terminator::Any(b'\n'));
        Self {
            reader: builder.from_reader(Unpadded::new(input.chain(&b"\n"[..]))),
            record: ByteRecord::new(),
        }
    }

    /// The next row that is not blank.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, Failure> {
        while self.reader.read_byte_record(&mut self.record)? {
            let mut line = usize::try_from(self.reader.position().line())? - 1;
            let bytes = self.record.as_slice();
            if bytes.strip_suffix(b"\r").unwrap_or(bytes).iter().any(|&byte| byte < b' ') {
                line = self.inspect(line)?;
            }
            if self.record.iter().any(|field| !field.trim_ascii().is_empty()) {
                let field = |index| self.record.get(index).unwrap_or_default().trim_ascii();
                return Ok(Some(Row { line, event: field(0), id: field(1) }));
            }
        }
        Ok(None)
    }

    /// Looks into a row with control characters that ends on `last_line`, and gives its first line.
    fn inspect(&self, last_line: usize) -> Result<usize, Failure> {
        let (bytes, unclosed) = (self.record.as_slice(), self.reader.get_ref().ended_in_quotes());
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
            return Ok(line);
        };
        Err(format!("line {line}: {problem}").into())
    }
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
        if self.id.is_empty()
            && known.iter().any(|event| start.eq_ignore_ascii_case(event.as_bytes()))
        {
            return Err(self.error("is no event; separate the event from its id with a comma"));
        }
        Ok(String::from_utf8_lossy(self.event).into_owned())
    }

    fn error(&self, problem: &str) -> Failure {
        format!("line {}: `{}` {problem}", self.line, self.event.escape_ascii()).into()
    }
}
