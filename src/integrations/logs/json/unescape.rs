//! The text of strings that have escapes.
//!
//! A `&str` field cannot borrow such text from the line, so it borrows from a copy of the line in
//! which each string is unescaped where it stands. An escape is longer than what it stands for. That
//! leaves room for one mark after the text, and spaces fill the rest.

use core::ops::Range;
use std::string::String;
use std::sync::OnceLock;

use super::scan::Scanner;

/// The marks after a string's text, and in the place of a string that has half a surrogate pair.
const WHOLE: char = '.';
const BROKEN: char = '!';

/// The copy of one line. It is made when the first string needs it.
#[derive(Debug, Default)]
pub struct Unescaped(OnceLock<String>);

impl Unescaped {
    /// To be called before each line.
    #[inline]
    pub fn clear(&mut self) {
        self.0.take();
    }

    /// The text of a string of `line` that has escapes, unless it has half a surrogate pair.
    pub fn text(&self, line: &str, string: Range<usize>) -> Option<&str> {
        self.0.get_or_init(|| copy(line)).get(string)?.trim_end_matches(' ').strip_suffix(WHOLE)
    }
}

/// It ends where the line's strings stop being well formed, as no reader gets past that.
fn copy(line: &str) -> String {
    let (mut copy, mut scanner) = (String::with_capacity(line.len()), Scanner::new(line));
    while let Some(gap) = memchr::memchr(b'"', &line.as_bytes()[scanner.at..]) {
        scanner.at += gap;
        let Ok(string) = scanner.string() else { break };
        if string.has_escapes {
            let Range { start, end } = string.range;
            copy.push_str(&line[copy.len()..start]);
            if unescape(&line[start..end], &mut copy).is_some() {
                copy.push(WHOLE);
            } else {
                copy.truncate(start);
                copy.push(BROKEN);
            }
            copy.extend(core::iter::repeat_n(' ', end - copy.len()));
        }
    }
    copy
}

/// The scanner has checked the form of each escape.
fn unescape(mut text: &str, out: &mut String) -> Option<()> {
    while let Some((plain, escape)) = text.split_once('\\') {
        out.push_str(plain);
        let (letter, rest) = escape.split_at(1);
        text = rest;
        out.push(match letter {
            "b" => '\x08',
            "f" => '\x0c',
            "n" => '\n',
            "r" => '\r',
            "t" => '\t',
            "u" => code_point(&mut text)?,
            itself => itself.chars().next()?,
        });
    }
    out.push_str(text);
    Some(())
}

/// Takes the digits after `\u`, and a second escape if they are the first half of a pair.
fn code_point(text: &mut &str) -> Option<char> {
    fn unit(text: &mut &str) -> Option<u16> {
        let (digits, rest) = text.split_at_checked(4)?;
        *text = rest;
        u16::from_str_radix(digits, 16).ok()
    }
    let first = unit(text)?;
    char::from_u32(first.into()).or_else(|| {
        *text = text.strip_prefix("\\u")?;
        char::decode_utf16([first, unit(text)?]).next()?.ok()
    })
}
