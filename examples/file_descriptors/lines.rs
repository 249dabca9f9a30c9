//! Splits a file into lines, whatever its line ends and encoding. strace itself writes only ASCII.

use std::io::{self, BufRead, BufReader, Read};

/// Far above what `strace -s` is asked for, and keeps a file without line ends out of memory.
const LONGEST_LINE: usize = 256 << 20;

pub struct Lines {
    input: Box<dyn BufRead>,
    /// Empty lines that were passed while looking for the LF after a CR.
    blank: usize,
}

pub struct Line {
    pub text: String,
    /// Whether a line end follows it.
    pub ended: bool,
}

impl Lines {
    pub fn new(input: Box<dyn Read>) -> io::Result<Self> {
        let mut input = BufReader::new(input);
        let decode = match input.fill_buf()? {
            [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => u16::from_le_bytes,
            [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => u16::from_be_bytes,
            _ => return Ok(Self { input: Box::new(input), blank: 0 }),
        };
        Ok(Self { input: Box::new(BufReader::new(Utf16 { input, decode })), blank: 0 })
    }

    pub fn next_line(&mut self) -> io::Result<Option<Line>> {
        if self.blank > 0 {
            self.blank -= 1;
            return Ok(Some(Line { text: String::new(), ended: true }));
        }
        let mut bytes = Vec::new();
        loop {
            let buffer = self.input.fill_buf()?;
            let length = buffer.iter().take_while(|byte| !matches!(byte, b'\r' | b'\n')).count();
            bytes.extend_from_slice(&buffer[..length]);
            self.input.consume(length);
            if bytes.len() > LONGEST_LINE {
                return Err(io::Error::other("longer than 256 MiB"));
            } else if length == 0 {
                break;
            }
        }
        let mut returns = 0;
        while self.eat(b'\r')? {
            returns += 1;
        }
        let ends = if self.eat(b'\n')? { 1_usize } else { returns };
        self.blank = ends.saturating_sub(1);
        let text = clean(&String::from_utf8_lossy(&bytes));
        Ok((ends > 0 || !text.is_empty()).then_some(Line { text, ended: ends > 0 }))
    }

    pub fn is_exhausted(&mut self) -> io::Result<bool> {
        Ok(self.input.fill_buf()?.is_empty())
    }

    fn eat(&mut self, byte: u8) -> io::Result<bool> {
        let found = self.input.fill_buf()?.first() == Some(&byte);
        self.input.consume(usize::from(found));
        Ok(found)
    }
}

/// Takes out what terminals and editors add: colours, byte-order marks and no-break spaces.
fn clean(text: &str) -> String {
    let mut parts = text.split('\x1b');
    let mut text = parts.next().unwrap_or_default().to_owned();
    text.extend(parts.map(|part| part.split_once(char::is_alphabetic).map_or("", |it| it.1)));
    if !text.is_ascii() {
        text = text.replace(['\u{feff}', '\u{a0}'], " ");
    }
    text.trim().to_owned()
}

/// The ASCII of a UTF-16 file, as PowerShell saves one. Other characters become spaces.
struct Utf16<R> {
    input: R,
    decode: fn([u8; 2]) -> u16,
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for (at, byte) in buffer.iter_mut().enumerate() {
            let mut unit = [0; 2];
            match self.input.read_exact(&mut unit) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(at),
                result => result?,
            }
            *byte = u8::try_from((self.decode)(unit)).ok().filter(u8::is_ascii).unwrap_or(b' ');
        }
        Ok(buffer.len())
    }
}
