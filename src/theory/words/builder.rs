//! Puts m-words together, one symbol at a time.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use crate::theory::words::matcher::Occurrence;
use hashbrown::{HashMap, HashTable};
use nomre_runtime::NameType;

use super::m_word::{Code, Item, MWord, Symbol};
use crate::checking::hasher::DefaultHasher;
use crate::events::Event;

/// Takes bound names as depths. The caller keeps the brackets balanced.
pub(crate) struct Builder<N> {
    word: MWord<N>,
    codes: HashTable<Code>,
    hasher: DefaultHasher,
}

impl<N: NameType> Builder<N> {
    pub fn new() -> Self {
        Self { word: MWord::default(), codes: HashTable::new(), hasher: DefaultHasher::default() }
    }

    pub fn open(&mut self, spelling: N) {
        self.word.codes.push(Code::OPEN);
        self.word.spellings.push(spelling);
    }

    pub fn close(&mut self) {
        self.word.codes.push(Code::CLOSE);
    }

    /// Words have no times, so the event loses its own.
    pub fn event(&mut self, mut event: Event<Occurrence<N>>) {
        event.set_time(None);
        let events = &mut self.word.events;
        let hash = self.hasher.hash_one(&event);
        let known = self.codes.find(hash, |code| events[code.event()] == event).copied();
        let code = known.unwrap_or_else(|| {
            let code = Code::of_event(events.len());
            events.push(event);
            self.codes
                .insert_unique(hash, code, |code| self.hasher.hash_one(&events[code.event()]));
            code
        });
        self.word.codes.push(code);
    }

    /// Adds a whole word, with its names and the spellings of its binders converted.
    pub fn append(
        &mut self,
        word: &MWord<N>,
        spelling: impl Fn(&N) -> N,
        name: impl Fn(&Occurrence<N>) -> Occurrence<N>,
    ) {
        for item in word.items() {
            match item {
                Item::Open(old) => self.open(spelling(old)),
                Item::Close => self.close(),
                Item::Event(event) => self.event(event.map(&name)),
            }
        }
    }

    pub fn finish(self) -> MWord<N> {
        self.word
    }
}

/// Takes names as they are spelled, and finds their binders.
pub(super) struct Resolver<N> {
    pub builder: Builder<N>,
    depths: HashMap<N, usize>,
    /// For each open binder, its name and the depth of the binder that it shadows.
    pub open: Vec<(N, Option<usize>)>,
}

impl<N: NameType> Resolver<N> {
    pub fn new() -> Self {
        Self { builder: Builder::new(), depths: HashMap::new(), open: Vec::new() }
    }

    /// Adds a symbol, unless it is a bracket that closes nothing.
    pub fn push(&mut self, symbol: Symbol<N>) -> bool {
        match symbol {
            Symbol::Open(name) => {
                let shadowed = self.depths.insert(name.clone(), self.open.len());
                self.open.push((name.clone(), shadowed));
                self.builder.open(name);
            }
            Symbol::Close => {
                match self.open.pop() {
                    Some((name, Some(shadowed))) => self.depths.insert(name, shadowed),
                    Some((name, None)) => self.depths.remove(&name),
                    None => return false,
                };
                self.builder.close();
            }
            Symbol::Event(event) => {
                self.builder.event(event.map(|name| match self.depths.get(name) {
                    Some(&depth) => Occurrence::Bound(depth),
                    None => Occurrence::Free(name.clone()),
                }))
            }
        }
        true
    }
}
