//! Splits text into names, letters and signs.

use alloc::borrow::ToOwned;
use alloc::string::String;
use core::time::Duration;

use unicode_ident::{is_xid_continue, is_xid_start};

use super::error::{ParseError, Problem};
use super::time;
use crate::events::Name;

pub(super) enum Token {
    Name(Name),
    Letter(String),
    Sign(char),
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
}

fn is_identifier(text: &str) -> bool {
    text != "_"
        && text.starts_with(|first| first == '_' || is_xid_start(first))
        && text.chars().all(is_xid_continue)
}

/// Whether a name can be written without quotes.
pub(crate) fn is_bare_name(text: &str) -> bool {
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    is_number || is_identifier(text) && !text.starts_with(char::is_uppercase)
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Self { text, rest: text }
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub fn error(&self, offset: usize, problem: Problem) -> ParseError {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let (line, column) =
            (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1);
        ParseError { line, column, problem }
    }

    pub fn error_here(&self, problem: Problem) -> ParseError {
        self.error(self.offset(), problem)
    }

    pub fn eat(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn bump(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let first = chars.next()?;
        self.rest = chars.as_str();
        Some(first)
    }

    /// The next token, with its offset.
    pub fn next(&mut self) -> Result<Option<(usize, Token)>, ParseError> {
        self.rest = self.rest.trim_start();
        let at = self.offset();
        let word;
        (word, self.rest) =
            self.rest.split_at(self.rest.find(|c| !is_xid_continue(c)).unwrap_or(self.rest.len()));
        let token = match word {
            "" => match self.bump() {
                None => return Ok(None),
                Some('$') if self.rest.starts_with('"') => {
                    self.bump();
                    Token::Name(self.quoted('"', at)?.into())
                }
                Some('"') => Token::Letter(self.quoted('"', at)?),
                Some('\'') => match self.quoted('\'', at)? {
                    letter if letter.chars().count() == 1 => Token::Letter(letter),
                    _ => return Err(self.error(at, Problem::LongCharacter)),
                },
                Some(sign @ ('<' | '>' | '(' | ')' | ',' | '.')) => Token::Sign(sign),
                Some(other) => return Err(self.error(at, Problem::Unexpected(other))),
            },
            _ if is_bare_name(word) => Token::Name(Name::new(word)),
            _ if is_identifier(word) => Token::Letter(word.to_owned()),
            _ => return Err(self.error(at, Problem::NeedsQuotes)),
        };
        Ok(Some((at, token)))
    }

    /// The time after an event, with the offset of its `@`.
    pub fn time(&mut self) -> Result<Option<(usize, Duration)>, ParseError> {
        if !self.eat('@') {
            return Ok(None);
        }
        let at = self.offset() - 1;
        let end = self.rest.find(|c| c != '.' && !is_xid_continue(c)).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        // More often than a time, `joe@host` is a name that lacks its quotes.
        if !word.starts_with(|first: char| first.is_ascii_digit()) && !word.is_empty() {
            return Err(self.error(at, Problem::Unexpected('@')));
        }
        let time = time::parse(word).map_err(|problem| self.error_here(problem))?;
        self.rest = rest;
        Ok(Some((at, time)))
    }

    /// The text up to the closing quote, with Rust's escapes undone.
    fn quoted(&mut self, quote: char, start: usize) -> Result<String, ParseError> {
        let mut text = String::new();
        loop {
            let at = self.offset();
            match self.bump() {
                None => return Err(self.error(start, Problem::UnclosedQuote)),
                Some('\\') => {
                    text.push(self.escape().ok_or_else(|| self.error(at, Problem::BadEscape))?)
                }
                Some(end) if end == quote => return Ok(text),
                Some(other) => text.push(other),
            }
        }
    }

    fn escape(&mut self) -> Option<char> {
        let (digits, rest) = match self.bump()? {
            'n' => return Some('\n'),
            'r' => return Some('\r'),
            't' => return Some('\t'),
            '0' => return Some('\0'),
            literal @ ('\\' | '"' | '\'') => return Some(literal),
            'x' => self.rest.split_at_checked(2)?,
            'u' => self.rest.strip_prefix('{')?.split_once('}')?,
            _ => return None,
        };
        self.rest = rest;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    }
}
