//! Reads traces and words from text.

mod error;
mod lexer;
mod time;

use alloc::vec::Vec;
use core::time::Duration;

pub use self::error::ParseError;
use self::error::Problem;
pub(crate) use self::lexer::is_bare_name;
use self::lexer::{Lexer, Token};
use crate::events::{Event, Name};
use crate::theory::words::Symbol;

pub(crate) fn trace(text: &str) -> Result<Vec<Event>, ParseError> {
    let (mut lexer, mut events) = (Lexer::new(text), Vec::new());
    while let Some((at, token)) = lexer.next()? {
        if matches!(token, Token::Sign('<' | '>')) {
            return Err(lexer.error(at, Problem::BinderInTrace));
        }
        let mut event = event(&mut lexer, at, token)?;
        event.set_time(lexer.time()?.map(|(_, time)| time));
        events.push(event);
    }
    let leading = events.iter().position(|it| it.time().is_some()).unwrap_or(0);
    events[..leading].iter_mut().for_each(|it| it.set_time(Some(Duration::ZERO)));
    Ok(events)
}

/// Hands over the symbols of a word, whose brackets it makes sure are balanced.
pub(crate) fn word(text: &str, mut push: impl FnMut(Symbol)) -> Result<(), ParseError> {
    let mut lexer = Lexer::new(text);
    // Where each open binder starts, and how many names it has.
    let mut open: Vec<(usize, usize)> = Vec::new();
    while let Some((at, token)) = lexer.next()? {
        match token {
            Token::Sign('<') => {
                let names = names(&mut lexer, '.')?;
                open.push((at, names.len()));
                names.into_iter().map(Symbol::Open).for_each(&mut push);
            }
            Token::Sign('>') => {
                let (_, names) = open.pop().ok_or_else(|| lexer.error(at, Problem::StrayClose))?;
                (0..names).for_each(|_| push(Symbol::Close));
            }
            _ => push(Symbol::Event(event(&mut lexer, at, token)?)),
        }
        if let Some((at, _)) = lexer.time()? {
            return Err(lexer.error(at, Problem::TimeInWord));
        }
    }
    open.pop().map_or(Ok(()), |(at, _)| Err(lexer.error(at, Problem::UnclosedBinder)))
}

fn event(lexer: &mut Lexer<'_>, at: usize, token: Token) -> Result<Event, ParseError> {
    match token {
        Token::Sign(sign) => Err(lexer.error(at, Problem::Unexpected(sign))),
        Token::Name(_) if lexer.eat('(') => Err(lexer.error(at, Problem::NameWithArguments)),
        Token::Name(name) => Ok(Event::name(name)),
        Token::Letter(letter) if !lexer.eat('(') || lexer.eat(')') => Ok(Event::letter(letter)),
        Token::Letter(letter) => Ok(Event::new(letter, names(lexer, ')')?)),
    }
}

/// One or more names, separated by commas, up to and including `end`.
fn names(lexer: &mut Lexer<'_>, end: char) -> Result<Vec<Name>, ParseError> {
    let mut names = Vec::new();
    loop {
        match lexer.next()? {
            Some((_, Token::Name(name))) => names.push(name),
            Some((at, Token::Letter(_))) => return Err(lexer.error(at, Problem::LetterForName)),
            Some((at, Token::Sign(_))) => return Err(lexer.error(at, Problem::ExpectedName)),
            None => return Err(lexer.error_here(Problem::ExpectedName)),
        }
        let more = lexer.eat(',');
        if lexer.eat(end) {
            return Ok(names);
        }
        if !more {
            return Err(lexer.error_here(Problem::ExpectedCommaOr(end)));
        }
    }
}
