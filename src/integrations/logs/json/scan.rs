//! JSON's syntax: moves through a text, a token or a whole value at a time.

use core::ops::Range;

use crate::integrations::logs::fault::{Cause, Fault, MAX_DEPTH, malformed};
use crate::integrations::logs::words;

/// Python writes these, though JSON has no such numbers.
const NOT_NUMBERS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];

#[derive(Clone)]
pub struct Scanner<'a> {
    pub text: &'a str,
    /// The next byte.
    pub at: usize,
    /// How many arrays and objects are open.
    pub depth: usize,
}

/// What stands between two quotes.
pub struct Quoted {
    pub range: Range<usize>,
    pub has_escapes: bool,
}

pub enum Number<'a> {
    /// Digits alone, few enough to fit.
    Small(u64),
    Other(&'a str),
    /// `NaN` or an infinity.
    Not(&'a str),
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, depth: 0 }
    }

    #[inline]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes white space, and gives the byte after it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.byte() {
                Some(b' ' | b'\t' | b'\n' | b'\r') => self.at += 1,
                byte => return byte,
            }
        }
    }

    /// The fault of a text that has something else here, or ends.
    #[cold]
    pub fn expected(&self, what: &str) -> Fault {
        if self.at >= self.text.len() {
            return malformed("the JSON is cut off; each value must be whole on one line");
        }
        malformed(format_args!("not JSON at column {}: expected {what}", self.at + 1))
    }

    #[inline]
    pub fn expect(&mut self, byte: u8, what: &str) -> Result<(), Fault> {
        if self.byte() != Some(byte) && self.peek() != Some(byte) {
            return Err(self.expected(what));
        }
        self.at += 1;
        Ok(())
    }

    #[inline]
    pub fn end(&mut self) -> Result<(), Fault> {
        self.peek().map_or(Ok(()), |_| Err(self.expected("the end of the line")))
    }

    /// Passes the bracket that `peek` has shown.
    #[inline]
    pub fn open(&mut self) -> Result<(), Fault> {
        if self.depth == MAX_DEPTH {
            return Err(Cause::TooDeep.into());
        }
        self.at += 1;
        self.depth += 1;
        Ok(())
    }

    #[inline]
    pub fn close(&mut self, bracket: u8) -> Result<(), Fault> {
        self.depth -= 1;
        self.expect(bracket, if bracket == b'}' { "`}`" } else { "`]`" })
    }

    /// Moves to the next item of an array or object, unless its closing bracket comes.
    #[inline]
    pub fn has_item(&mut self, is_first: bool, bracket: u8) -> Result<bool, Fault> {
        if !is_first && self.byte() == Some(b',') {
            self.at += 1;
            return Ok(true);
        }
        if self.peek() == Some(bracket) {
            return Ok(false);
        }
        if !is_first {
            self.expect(b',', if bracket == b'}' { "`,` or `}`" } else { "`,` or `]`" })?;
        }
        Ok(true)
    }

    /// Passes a key and its colon.
    #[inline]
    pub fn key(&mut self) -> Result<Quoted, Fault> {
        self.expect(b'"', "a key in double quotes")?;
        let key = self.rest_of_string()?;
        self.expect(b':', "`:`")?;
        Ok(key)
    }

    /// Passes the string whose quote `peek` has shown.
    #[inline]
    pub fn string(&mut self) -> Result<Quoted, Fault> {
        self.at += 1;
        self.rest_of_string()
    }

    #[inline]
    fn rest_of_string(&mut self) -> Result<Quoted, Fault> {
        let start = self.at;
        self.pass_plain_text();
        let has_escapes = self.byte() != Some(b'"');
        if has_escapes {
            self.pass_escaped_text()?;
        }
        self.at += 1;
        Ok(Quoted { range: start..self.at - 1, has_escapes })
    }

    /// Stops at a quote, a backslash, a control character or the end.
    #[inline]
    fn pass_plain_text(&mut self) {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
            let word = u64::from_le_bytes(*word);
            let stops =
                words::equal(word, b'"') | words::equal(word, b'\\') | words::below(word, b' ');
            if stops != 0 {
                self.at = at + words::first(stops);
                return;
            }
            at += 8;
        }
        while bytes.get(at).is_some_and(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')) {
            at += 1;
        }
        self.at = at;
    }

    /// Stops at the closing quote.
    #[inline(never)]
    fn pass_escaped_text(&mut self) -> Result<(), Fault> {
        while self.byte() == Some(b'\\') {
            self.at += 1;
            let digits = match self.byte() {
                Some(b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't') => 0,
                Some(b'u') => 4,
                _ => return Err(self.expected("an escape")),
            };
            self.at += 1;
            for _ in 0..digits {
                if !self.byte().is_some_and(|byte| byte.is_ascii_hexdigit()) {
                    return Err(self.expected("a hexadecimal digit"));
                }
                self.at += 1;
            }
            self.pass_plain_text();
        }
        match self.byte() {
            Some(b'"') => Ok(()),
            _ => Err(self.expected("an escape for the control character")),
        }
    }

    pub fn word(&mut self, word: &str) -> Result<(), Fault> {
        let rest = &self.text.as_bytes()[self.at..];
        let same = rest.iter().zip(word.as_bytes()).take_while(|(a, b)| a == b).count();
        self.at += same;
        if same == word.len() { Ok(()) } else { Err(self.expected("a value")) }
    }

    /// Passes a number, which is all that is left for a value to be after `peek`.
    #[inline]
    pub fn number(&mut self) -> Result<Number<'a>, Fault> {
        let (start, mut value) = (self.at, 0_u64);
        while let Some(digit @ b'0'..=b'9') = self.byte() {
            value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            self.at += 1;
        }
        let digits = self.at - start;
        let is_small =
            digits == 1 || (2..20).contains(&digits) && self.text.as_bytes()[start] != b'0';
        if is_small && !matches!(self.byte(), Some(b'.' | b'e' | b'E')) {
            return Ok(Number::Small(value));
        }
        self.at = start;
        self.any_number()
    }

    #[inline(never)]
    fn any_number(&mut self) -> Result<Number<'a>, Fault> {
        let start = self.at;
        let rest = &self.text.as_bytes()[start..];
        if let Some(word) = NOT_NUMBERS.into_iter().find(|word| rest.starts_with(word.as_bytes())) {
            self.at += word.len();
            return Ok(Number::Not(word));
        }
        self.pass_one_of(b"-");
        if !self.pass_one_of(b"0") {
            self.digits("a value")?;
        }
        if self.pass_one_of(b".") {
            self.digits("a digit")?;
        }
        if self.pass_one_of(b"eE") {
            self.pass_one_of(b"+-");
            self.digits("a digit")?;
        }
        Ok(Number::Other(&self.text[start..self.at]))
    }

    fn pass_one_of(&mut self, bytes: &[u8]) -> bool {
        let found = self.byte().is_some_and(|byte| bytes.contains(&byte));
        self.at += usize::from(found);
        found
    }

    fn digits(&mut self, what: &str) -> Result<(), Fault> {
        let rest = &self.text.as_bytes()[self.at..];
        let count = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(self.expected(what)) } else { Ok(()) }
    }

    /// Passes a value, and checks its syntax. [`MAX_DEPTH`] bounds the recursion.
    #[inline]
    pub fn skip(&mut self) -> Result<(), Fault> {
        match self.peek() {
            Some(b'"') => self.string().map(drop),
            Some(b'{') => self.skip_items(b'}'),
            Some(b'[') => self.skip_items(b']'),
            Some(b't') => self.word("true"),
            Some(b'f') => self.word("false"),
            Some(b'n') => self.word("null"),
            _ => self.number().map(drop),
        }
    }

    #[inline(never)]
    fn skip_items(&mut self, bracket: u8) -> Result<(), Fault> {
        self.open()?;
        let mut is_first = true;
        while self.has_item(core::mem::take(&mut is_first), bracket)? {
            if bracket == b'}' {
                self.key()?;
            }
            self.skip()?;
        }
        self.close(bracket)
    }
}

/// A key of an object as it is written, and where its value is.
pub struct Member<'a> {
    pub key: &'a str,
    /// The last value of a text that is cut off or broken reaches to the end.
    pub value: Range<usize>,
}

/// The members of the object that starts at `start`, as far as it is well formed.
pub fn members(text: &str, start: usize) -> impl Iterator<Item = Member<'_>> {
    let mut scanner = Scanner { text, at: start, depth: 0 };
    let mut is_sound = scanner.peek() == Some(b'{') && scanner.open().is_ok();
    let mut is_first = true;
    core::iter::from_fn(move || {
        if !is_sound || !scanner.has_item(core::mem::take(&mut is_first), b'}').ok()? {
            return None;
        }
        let key = &text[scanner.key().ok()?.range];
        scanner.peek();
        let start = scanner.at;
        is_sound = scanner.skip().is_ok();
        Some(Member { key, value: start..if is_sound { scanner.at } else { text.len() } })
    })
}
