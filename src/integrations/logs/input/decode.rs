//! Bytes to text, a block at a time, so that rows need no check of their own.
//!
//! A byte-order mark at the start of any line sets the encoding, since files get joined. Bytes that
//! should be UTF-8 and are not are Windows-1252. UTF-16 also ends where plain text was appended.

use std::boxed::Box;
use std::io::{self, ErrorKind, Read};
use std::string::String;
use std::vec;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BLOCK: usize = 64 << 10;
/// How many bytes without a zero may be held back to tell UTF-16 from text that was appended to it.
const LOOKAHEAD: usize = 512;

pub struct Decoder<'a> {
    input: Box<dyn Read + 'a>,
    block: Box<[u8]>,
    /// How many bytes at the front of `block` wait for those that decide what they are.
    waiting: usize,
    state: State,
}

struct State {
    /// Not known before the first four bytes.
    encoding: Option<&'static Encoding>,
    at_line_start: bool,
    guessed: bool,
    /// How many NULs the input started with.
    leading_nuls: u64,
}

impl<'a> Decoder<'a> {
    pub fn new(input: Box<dyn Read + 'a>) -> Self {
        let state = State { encoding: None, at_line_start: true, guessed: false, leading_nuls: 0 };
        Self { input, block: vec![0; BLOCK].into(), waiting: 0, state }
    }

    /// Whether some byte was taken for Windows-1252.
    pub fn guessed(&self) -> bool {
        self.state.guessed
    }

    /// How many NULs were skipped at the start. A program that goes on writing to a file that was
    /// emptied for rotation leaves them there.
    pub fn leading_nuls(&self) -> u64 {
        self.state.leading_nuls
    }

    /// Appends what one read gives, and tells whether more may follow.
    pub fn append_to(&mut self, text: &mut String) -> io::Result<bool> {
        let read = match self.input.read(&mut self.block[self.waiting..]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(true),
            read => read?,
        };
        let (length, mut used) = (self.waiting + read, 0);
        while let step @ 1.. = self.state.decode(&self.block[used..length], read == 0, text) {
            used += step;
        }
        self.block.copy_within(used..length, 0);
        self.waiting = length - used;
        Ok(read > 0)
    }
}

impl State {
    /// Decodes some of `bytes`, and gives their number. It leaves less than `LOOKAHEAD`.
    fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String) -> usize {
        let cut_mark = matches!(bytes, [0xef | 0xfe | 0xff] | [0xef, 0xbb]);
        let undecided = self.encoding.is_none() && bytes.len() < 4;
        if bytes.is_empty() || !last && (undecided || self.at_line_start && cut_mark) {
            return 0;
        }
        if self.encoding.is_none()
            && let nuls @ 1.. = leading_nuls(bytes)
        {
            self.leading_nuls += nuls as u64;
            return nuls;
        }
        if self.at_line_start
            && let Some((encoding, length)) = Encoding::for_bom(bytes)
        {
            self.encoding = Some(encoding);
            return length;
        }
        if self.at_line_start && self.encoding.is_some_and(|encoding| encoding != UTF_8) {
            match is_appended(bytes, last) {
                None => return 0,
                Some(true) => self.encoding = Some(UTF_8),
                Some(false) => {}
            }
        }
        let encoding = *self.encoding.get_or_insert(match bytes {
            [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
            [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
            _ => UTF_8,
        });
        let used = if encoding == UTF_8 {
            self.utf8(bytes, last, text)
        } else {
            utf16_line(encoding, bytes, last, text)
        };
        if used > 0 {
            self.at_line_start = text.ends_with(['\n', '\r']);
        }
        used
    }

    fn utf8(&mut self, bytes: &[u8], last: bool, text: &mut String) -> usize {
        let valid = match str::from_utf8(bytes) {
            Ok(all) => all,
            Err(error) if error.valid_up_to() > 0 => {
                str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default()
            }
            Err(error) if error.error_len().is_none() && !last => "",
            Err(_) => {
                self.guessed = true;
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(&bytes[..1]).0);
                return 1;
            }
        };
        text.push_str(valid);
        valid.len()
    }
}

/// How many NULs at the start are surely no half of a letter in UTF-16.
fn leading_nuls(bytes: &[u8]) -> usize {
    match bytes {
        [0, 1..=255, 0, 1..=255, ..] => 0,
        [0, 0, ..] => bytes.iter().take_while(|&&byte| byte == 0).count() - 1,
        [0, ..] => 1,
        _ => 0,
    }
}

/// Whether what follows a line of UTF-16 has a byte for each letter, once that can be told.
///
/// In UTF-16 every line end and separator has a zero byte. Text in another script may lack them
/// for long, but then it does not pass for ASCII.
fn is_appended(bytes: &[u8], last: bool) -> Option<bool> {
    let ahead = &bytes[..bytes.len().min(LOOKAHEAD)];
    let zero = memchr::memchr(0, ahead);
    let next_file = ahead[..zero.unwrap_or(ahead.len())]
        .windows(3)
        .position(|it| matches!(it, [b'\n' | b'\r', 0xff, 0xfe] | [b'\n' | b'\r', 0xfe, 0xff]));
    let text = match (next_file, zero) {
        (Some(end), _) => &ahead[..=end],
        (None, Some(_)) => return Some(false),
        (None, None) if last || ahead.len() == LOOKAHEAD => ahead,
        (None, None) => return None,
    };
    let control = |byte: &u8| byte.is_ascii_control() && !b"\t\n\r\x1a\x1b".contains(byte);
    let ascii = text.iter().filter(|byte| byte.is_ascii()).count();
    // A few such characters may do so by chance.
    let telling = text.len() >= 8 || text.len() >= 5 && ascii == text.len();
    Some(telling && 2 * ascii > text.len() && !text.iter().any(control))
}

/// Stops after a line, because the next may start with another mark.
fn utf16_line(encoding: &'static Encoding, bytes: &[u8], last: bool, text: &mut String) -> usize {
    let unit = if encoding == UTF_16LE { u16::from_le_bytes } else { u16::from_be_bytes };
    let pairs = bytes.as_chunks().0;
    let length = match pairs.iter().position(|&pair| matches!(unit(pair), 0x0a | 0x0d)) {
        Some(end) => 2 * (end + 1),
        None if last => bytes.len(),
        None => {
            let half = pairs.last().is_some_and(|&pair| matches!(unit(pair), 0xd800..0xdc00));
            2 * (pairs.len() - usize::from(half))
        }
    };
    text.push_str(&encoding.decode_without_bom_handling(&bytes[..length]).0);
    length
}
