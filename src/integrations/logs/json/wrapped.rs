//! Rows that are the elements of one JSON array, perhaps inside an object: `{"Records":[…]}`.
//!
//! The elements are cut from the text as it arrives, so only one has to fit in memory.

use std::vec::Vec;

use super::scan::{Scanner, members};
use crate::integrations::logs::failure::Flaw;
use crate::integrations::logs::input::{Lines, MAX_LINE, Span};
use crate::integrations::logs::schema::{Ask, Schema, Shape};

/// How much of an object is looked at to tell whether it is an event or holds them.
const LOOKAHEAD: usize = 256 << 10;

/// What the text that comes next starts with.
pub enum Start {
    Wrapper(Wrapper),
    Row,
    /// It takes more text to tell.
    Unclear,
}

/// The reading of one array.
pub struct Wrapper {
    next: Next,
    is_in_object: bool,
    /// How far the value that comes next has been looked at.
    value: ValueEnd,
}

#[derive(Clone, Copy, PartialEq)]
enum Next {
    ElementOrEnd,
    Element,
    CommaOrEnd,
    /// The array has ended, and the object round it goes on.
    MemberOrEnd,
    Key,
    Colon,
    Value,
    Nothing,
}

impl Start {
    /// Looks at the text from the start of a line on, and passes the start of a wrapper.
    pub fn of(lines: &mut Lines<'_>, schema: &Schema, ask: &mut Ask<'_>) -> Self {
        let text = lines.pending();
        let is_all = lines.has_ended() || text.len() >= LOOKAHEAD;
        let indent = text.len() - text.trim_start_matches([' ', '\t', '\u{feff}']).len();
        let after_bracket = text.get(indent + 1..).unwrap_or_default();
        let array =
            match (text.as_bytes().get(indent), after_bracket.trim_ascii_start().bytes().next()) {
                (None, _) | (Some(b'[' | b'{'), None) if !is_all => return Self::Unclear,
                (Some(b'['), Some(first)) if holds_rows(after_bracket, first, schema.shape) => {
                    Some(indent)
                }
                (Some(b'{'), Some(b'"')) if !matches!(schema.shape, Shape::Tuple) => {
                    let object = &text.as_bytes()[indent..];
                    let length =
                        match ValueEnd::default().find(&object[..object.len().min(LOOKAHEAD)]) {
                            Some(length) => length,
                            None if is_all => object.len().min(LOOKAHEAD),
                            None => return Self::Unclear,
                        };
                    let end =
                        (0..=indent + length).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
                    array_of_events(&text[..end], indent, schema, ask)
                }
                _ => None,
            };
        let Some(bracket) = array else { return Self::Row };
        lines.take(bracket + 1);
        let is_in_object = bracket > indent;
        Self::Wrapper(Wrapper {
            next: Next::ElementOrEnd,
            is_in_object,
            value: ValueEnd::default(),
        })
    }
}

/// Whether an array with this text after its bracket holds rows, rather than being one.
fn holds_rows(inside: &str, first: u8, shape: Shape) -> bool {
    let starts_alone = inside.trim_start_matches([' ', '\t']).starts_with(['\n', '\r']);
    match (first, shape) {
        (b'[' | b'{', Shape::Tuple) => starts_alone,
        (b'{' | b']', _) | (b'"', Shape::Enum(_)) => true,
        _ => false,
    }
}

/// Where the array of events starts in an object, which may be cut off, unless the object is an
/// event itself. It is one if it has all that the type requires, or if no element has more keys that
/// the type knows.
fn array_of_events(text: &str, start: usize, schema: &Schema, ask: &mut Ask<'_>) -> Option<usize> {
    let keys = members(text, start).map(|member| member.key);
    let outside: Vec<_> = keys.filter(|key| schema.knows(ask, key)).collect();
    let known_outside = outside.len();
    if known_outside > 0 && schema.is_content_with(ask, &outside) {
        return None;
    }
    let mut known = |start| members(text, start).filter(|it| schema.knows(ask, it.key)).count();
    let is_only_member = members(text, start).nth(1).is_none();
    let mut arrays = members(text, start).filter(|it| text[it.value.clone()].starts_with('['));
    let array = arrays.find(|array| {
        let mut scanner = Scanner { text, at: array.value.start + 1, depth: 0 };
        if scanner.peek() == Some(b']') {
            return is_only_member && known_outside == 0;
        }
        while scanner.peek() == Some(b'{') {
            if known(scanner.at) > known_outside {
                return true;
            }
            if scanner.skip().is_err() || !matches!(scanner.has_item(false, b']'), Ok(true)) {
                break;
            }
        }
        false
    })?;
    (!schema.knows(ask, array.key)).then_some(array.value.start)
}

impl Wrapper {
    pub fn has_ended(&self) -> bool {
        self.next == Next::Nothing
    }

    /// The next element in the buffer. There is none if more text is needed, or the wrapper has ended.
    pub fn next(
        &mut self,
        lines: &mut Lines<'_>,
        schema: &Schema,
        ask: &mut Ask<'_>,
    ) -> Result<Option<Span>, Flaw> {
        while !self.has_ended() {
            lines.pass_white_space();
            let (text, line) = (lines.pending(), lines.line());
            let cut_off =
                || Flaw::at(line, "the JSON is cut off before the end of its array or object");
            let first = match text.bytes().next() {
                None if lines.has_ended() => return Err(cut_off()),
                // A CR is left until it is known whether an LF follows.
                None | Some(b'\r') => return Ok(None),
                Some(first) => first,
            };
            let after_sign = match (self.next, first) {
                (Next::ElementOrEnd | Next::CommaOrEnd, b']') if self.is_in_object => {
                    Some(Next::MemberOrEnd)
                }
                (Next::ElementOrEnd | Next::CommaOrEnd, b']') | (Next::MemberOrEnd, b'}') => {
                    Some(Next::Nothing)
                }
                (Next::CommaOrEnd, b',') => Some(Next::Element),
                (Next::MemberOrEnd, b',') => Some(Next::Key),
                (Next::Colon, b':') => Some(Next::Value),
                (Next::CommaOrEnd | Next::MemberOrEnd | Next::Colon, _)
                | (_, b',' | b':' | b']' | b'}') => {
                    let sign = text.chars().next().unwrap_or_default();
                    return Err(Flaw::at(line, format_args!("not JSON: `{sign}` is out of place")));
                }
                _ => None,
            };
            if let Some(next) = after_sign {
                self.next = next;
                lines.take(1);
                continue;
            }

            let length = match self.value.find(text.as_bytes()) {
                Some(length) if length <= MAX_LINE => length,
                None if lines.has_ended() => return Err(cut_off()),
                None if text.len() <= MAX_LINE => return Ok(None),
                _ => {
                    return Err(Flaw::at(
                        line,
                        format_args!("a value is longer than {} MiB", MAX_LINE >> 20),
                    ));
                }
            };
            self.value = ValueEnd::default();
            if matches!(self.next, Next::ElementOrEnd | Next::Element) {
                self.next = Next::CommaOrEnd;
                return Ok(Some(lines.take(length)));
            }
            self.pass_beside_array(&text[..length], schema, ask)
                .map_err(|problem| Flaw::at(line, problem))?;
            lines.take(length);
        }
        Ok(None)
    }

    /// Checks that a key or value after the array hides no events.
    fn pass_beside_array(
        &mut self,
        text: &str,
        schema: &Schema,
        ask: &mut Ask<'_>,
    ) -> Result<(), &'static str> {
        let mut scanner = Scanner::new(text);
        if scanner.skip().and_then(|()| scanner.end()).is_err() {
            return Err("what follows the array of events is not JSON");
        }
        if self.next == Next::Key {
            self.next = Next::Colon;
            let names_kind = matches!(schema.shape, Shape::Enum(_) | Shape::Tagged(_))
                && schema.knows(ask, text.trim_matches('"'));
            return if names_kind { Err("an event has an array of events in it") } else { Ok(()) };
        }
        self.next = Next::MemberOrEnd;
        match text.strip_prefix('[') {
            Some(inside) if inside.trim_ascii_start().starts_with('{') => Err(
                "the object has a second array of objects; pick one, as with `jq -c '.Records[]'`",
            ),
            _ => Ok(()),
        }
    }
}

/// Finds where a value ends by its quotes and brackets alone, and can go on when more has arrived.
#[derive(Default)]
struct ValueEnd {
    seen: usize,
    depth: usize,
    in_string: bool,
    after_backslash: bool,
}

impl ValueEnd {
    /// The length of the value that `text` starts with.
    fn find(&mut self, text: &[u8]) -> Option<usize> {
        for (at, &byte) in text.iter().enumerate().skip(self.seen) {
            let ends_something = match (byte, self.in_string) {
                // No string has a line end, so the value is broken, and whoever reads it will say so.
                (b'\n' | b'\r', true) => return Some(at),
                _ if core::mem::take(&mut self.after_backslash) => false,
                (b'\\', true) => {
                    self.after_backslash = true;
                    false
                }
                (b'"', _) => {
                    self.in_string = !self.in_string;
                    !self.in_string
                }
                (b'{' | b'[', false) => {
                    self.depth += 1;
                    false
                }
                (b',' | b'}' | b']' | b' ' | b'\t' | b'\n' | b'\r', false) if self.depth == 0 => {
                    return Some(at);
                }
                (b'}' | b']', false) => {
                    self.depth -= 1;
                    true
                }
                _ => false,
            };
            if ends_something && self.depth == 0 {
                return Some(at + 1);
            }
        }
        self.seen = text.len();
        None
    }
}
