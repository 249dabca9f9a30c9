//! A pattern under study, and the symbols that explorations string together.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::theory::words::matcher::{self as words, Occurrence, WordMatcher};
use nomre_runtime::table::{Label, Mode, StateId, Table, Var};

use super::error::Error;
use crate::checking::input::FreeNames;
use crate::checking::pattern::Pattern;
use crate::events::{Event, Name};
use crate::theory::words::Builder;
use crate::theory::words::MWord;

/// An event whose bound names are given by depth.
pub(crate) type Sample = Event<Occurrence<Name>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    /// With a spelling for the binder.
    Open(&'static str),
    Close,
    Event(Sample),
}

#[derive(Clone)]
pub(crate) struct Subject {
    pub table: &'static Table,
    pub free: Vec<Name>,
}

impl Subject {
    pub fn new<F: FreeNames<Name>>(pattern: &Pattern<F>) -> Self {
        Self { table: pattern.compiled.table, free: pattern.free.names() }
    }

    pub fn matcher(&self) -> Result<WordMatcher<'_, Name>, Error> {
        WordMatcher::new(self.table, &self.free).ok_or_else(|| self.why_no_words())
    }

    /// For a table without an automaton for m-words.
    pub fn why_no_words(&self) -> Error {
        match self.table.mode {
            Mode::Never => Error::Never,
            _ if self.table.is_timed() => Error::Timed,
            _ => Error::Sessions,
        }
    }

    pub fn value(&self, var: Var) -> Occurrence<Name> {
        match var {
            Var::Free(index) => Occurrence::Free(self.free[usize::from(index)].clone()),
            Var::Local(depth) => Occurrence::Bound(depth.into()),
        }
    }

    pub fn skips(&self, event: &Sample) -> bool {
        self.table.skips(self.table.letter_or_name(event.as_letter()), event.names().len())
    }

    /// Whether a move with this label would be taken on the event.
    pub fn reads(&self, label: Label, event: &Sample) -> bool {
        let letter = self.table.letter_or_name(event.as_letter());
        !self.skips(event) && words::reads(self.table, &self.free, label, letter, event.names())
    }

    /// The states of the word automaton that a symbol leads to, sorted.
    pub fn after(&self, states: &[StateId], symbol: &Symbol) -> Result<Vec<StateId>, Error> {
        let symbol = match symbol {
            Symbol::Open(_) => words::Symbol::Open,
            Symbol::Close => words::Symbol::Close,
            Symbol::Event(event) => words::Symbol::Event(event.as_letter(), event.names()),
        };
        let mut states = states.to_vec();
        Ok(if self.matcher()?.step(&mut states, &symbol) { states } else { Vec::new() })
    }
}

/// The first of `stem`, `stem1`, `stem2` and so on that is not taken.
pub(crate) fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut candidates =
        [stem.into()].into_iter().chain((1_u64..).map(|suffix| format!("{stem}{suffix}")));
    candidates.find(|candidate| !is_taken(candidate)).unwrap_or_default()
}

/// Symbols that a search has found, each with the one before it.
#[derive(Default)]
pub(crate) struct Trail(Vec<(Option<Mark>, Symbol)>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark(usize);

impl Trail {
    pub fn extend(&mut self, before: Option<Mark>, symbol: Symbol) -> Mark {
        self.0.push((before, symbol));
        Mark(self.0.len() - 1)
    }

    pub fn word(&self, last: Option<Mark>) -> MWord {
        let backwards: Vec<_> = core::iter::successors(last, |mark| self.0[mark.0].0).collect();
        word(backwards.iter().rev().map(|mark| self.0[mark.0].1.clone()))
    }
}

/// The word with these symbols, whose brackets are balanced.
pub(crate) fn word(symbols: impl IntoIterator<Item = Symbol>) -> MWord {
    let mut builder = Builder::new();
    for symbol in symbols {
        match symbol {
            Symbol::Open(spelling) => builder.open(Name::new(spelling)),
            Symbol::Close => builder.close(),
            Symbol::Event(event) => builder.event(event),
        }
    }
    builder.finish()
}
