//! Takes the padding off the front of CSV fields, because a quote after it is no quote to `csv`.

use std::io::{self, Read};

pub struct Unpadded<R> {
    input: R,
    place: Place,
    ended: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    BeforeField,
    Unquoted,
    Quoted,
    /// After a quote that ends the field, unless another follows.
    AfterQuote,
}

impl<R> Unpadded<R> {
    pub fn new(input: R) -> Self {
        Self { input, place: Place::BeforeField, ended: false }
    }

    pub fn ended_in_quotes(&self) -> bool {
        self.ended && self.place == Place::Quoted
    }

    /// Passes a byte, and tells whether it stays.
    fn keeps(&mut self, byte: u8) -> bool {
        self.place = match (self.place, byte) {
            (Place::BeforeField, b' ' | b'\t') => return false,
            (Place::BeforeField | Place::AfterQuote, b'"') => Place::Quoted,
            (Place::Quoted, b'"') => Place::AfterQuote,
            (Place::Quoted, _) => Place::Quoted,
            (_, b',' | b'\n') => Place::BeforeField,
            _ => Place::Unquoted,
        };
        true
    }
}

impl<R: Read> Read for Unpadded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.input.read(buffer)?;
            self.ended = length == 0;
            let bytes = &mut buffer[..length];
            // Up to the last line end, text without quotes can stay as it is.
            let plain = self.place != Place::Quoted && !bytes.contains(&b'"');
            let line_end = bytes.iter().rposition(|&byte| plain && byte == b'\n');
            let mark = bytes.starts_with("\u{feff}".as_bytes()).then_some(3);
            let start = line_end.or(mark).unwrap_or(0);
            let mut kept = start;
            for at in start..length {
                bytes[kept] = bytes[at];
                kept += usize::from(self.keeps(bytes[at]));
            }
            if kept > 0 || self.ended {
                return Ok(kept);
            }
        }
    }
}
