//! Words as input to patterns.

use alloc::vec::Vec;

use crate::theory::words::dense::Dense;
use crate::theory::words::matcher::{Occurrence, Symbol, WordMatcher};
use crate::{NameType, Report};
use nomre_runtime::table::Table;

use super::guess::{self, Forgotten};
use super::m_word::{Code, MWord};
use super::quotients::{GWord, LWord, SWord};
use crate::__private::Compiled;
use crate::checking::input::{Checkable, Input};
use crate::checking::untyped::for_whole_input;
use crate::events::Event;

impl<N: NameType> MWord<N> {
    fn symbol(&self, code: Code) -> Symbol<'_, N> {
        match code {
            Code::OPEN => Symbol::Open,
            Code::CLOSE => Symbol::Close,
            _ => {
                let event = &self.events[code.event()];
                Symbol::Event(event.as_letter(), event.names())
            }
        }
    }

    fn symbols(&self) -> impl Iterator<Item = Symbol<'_, N>> {
        self.codes.iter().map(|&code| self.symbol(code))
    }

    fn is_accepted(&self, matcher: &WordMatcher<'_, N>) -> bool {
        // Tabulating pays when it takes fewer lookups than the word has symbols.
        let target = |state, code| matcher.targets(state, &self.symbol(Code::new(code))).next();
        match Dense::new(matcher.hds(), Code::BRACKETS + self.events.len(), self.len(), target) {
            Some(dense) => dense.accepts(&self.codes, Code::number),
            None => matcher.is_match(self.symbols()),
        }
    }

    /// With sessions or time, every kind of word is read as the trace in which its bound names differ.
    fn matches_or_sessions(
        &self,
        table: &'static Table,
        free: Vec<N>,
        matches: impl FnOnce(&WordMatcher<'_, N>) -> bool,
    ) -> bool {
        match WordMatcher::new(table, &free) {
            Some(matcher) => matches(&matcher),
            None => for_whole_input(table, occurrences(free))
                .decide::<Event<_>, Event<_>>(self.erased()),
        }
    }
}

fn occurrences<N>(free: Vec<N>) -> Vec<Occurrence<N>> {
    free.into_iter().map(Occurrence::Free).collect()
}

impl<N: NameType> Input for &MWord<N> {
    type Name = N;

    fn matches(self, compiled: Compiled, free: Vec<N>) -> bool {
        self.matches_or_sessions(compiled.table, free, |matcher| self.is_accepted(matcher))
    }
}

impl<N: NameType> Checkable for &MWord<N> {
    fn violations(self, compiled: Compiled, free: Vec<N>) -> Result<(), Report<N>> {
        let spell = |name| match name {
            Occurrence::Free(name) => name,
            Occurrence::Bound(binder) => self.spellings[binder].clone(),
        };
        match WordMatcher::new(compiled.table, &free) {
            Some(matcher) if self.is_accepted(&matcher) => Ok(()),
            Some(matcher) => matcher.check(self.symbols(), &self.spellings),
            None => for_whole_input(compiled.table, occurrences(free))
                .check::<Event<_>, Event<_>>(self.erased())
                .map_err(|report| report.map_names(spell)),
        }
    }
}

macro_rules! guessed {
    ($($word:ident forgets $forgotten:ident),*) => {$(
        impl<N: NameType> Input for &$word<N> {
            type Name = N;

            fn matches(self, compiled: Compiled, free: Vec<N>) -> bool {
                self.0.matches_or_sessions(compiled.table, free, |matcher| {
                    guess::is_match(compiled.table, matcher, &self.0, Forgotten::$forgotten)
                })
            }
        }
    )*};
}

guessed!(GWord forgets Closing, LWord forgets Opening, SWord forgets Binders);
