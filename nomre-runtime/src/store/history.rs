//! The names that events have carried, as far as some binder must still differ from them.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use hashbrown::HashTable;

use super::lists::Digest;
use crate::Position;
use crate::view::{Lent, NameType};

/// The log grows by this many names, so it never moves and wastes little.
const PAGE: usize = 1 << 10;

/// Every name that was carried, with the first event that carried it, for `new`.
///
/// The names lie in a log, in order of arrival, and the hash table only has part of each one's hash
/// and its number. So the table, which is what misses the cache, is small whatever the names are,
/// and growing it never looks at one.
#[derive(Clone)]
pub struct Seen<N> {
    index: HashTable<Entry>,
    log: Vec<Vec<(N, Position)>>,
}

#[derive(Clone, Copy)]
struct Entry {
    digest: Digest,
    number: u32,
}

impl<N> Seen<N> {
    pub fn new() -> Self {
        Self { index: HashTable::new(), log: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.index.len()
    }

    #[inline]
    fn logged(&self, entry: Entry) -> (&N, Position) {
        let number = entry.number as usize;
        let (name, at) = &self.log[number / PAGE][number % PAGE];
        (name, *at)
    }

    #[inline(always)]
    pub fn get(&self, hash: u64, name: impl Lent<N>) -> Option<(&N, Position)> {
        let digest = Digest::of(hash);
        let is_it = |&entry: &Entry| entry.digest == digest && name.is(self.logged(entry).0);
        self.index.find(digest.spread(), is_it).map(|&entry| self.logged(entry))
    }

    /// Adds a name that is not there yet.
    #[inline(always)]
    pub fn insert(&mut self, hash: u64, name: N, at: Position) {
        let entry = Entry { digest: Digest::of(hash), number: self.len() as u32 };
        match self.log.last_mut() {
            Some(page) if page.len() < PAGE => page.push((name, at)),
            _ => self.turn_page(name, at),
        }
        self.index.insert_unique(entry.digest.spread(), entry, |entry| entry.digest.spread());
    }

    #[cold]
    fn turn_page(&mut self, name: N, at: Position) {
        // The first page grows by itself, as most traces are short.
        let mut page = Vec::with_capacity(if self.log.is_empty() { 1 } else { PAGE });
        page.push((name, at));
        self.log.push(page);
    }
}

/// Counts the events that carried names. Two binders that opened in one epoch have heard the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epoch(pub u64);

/// When each name was last carried in one session, as far back as a scoped binder has awaited its
/// value. A search keeps the history for `new` here too, as each of its runs has its own.
#[derive(Clone)]
pub struct Heard<N> {
    names: HashTable<(N, Epoch, Position)>,
    /// Up to this many names, it is not worth looking for ones to forget.
    pub allowance: usize,
}

impl<N: NameType> Heard<N> {
    pub fn new() -> Self {
        Self { names: HashTable::new(), allowance: 0 }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The last event that carried a name, if that was in the epoch `since` or later.
    pub fn get(&self, hash: u64, name: impl Lent<N>, since: Epoch) -> Option<Position> {
        let &(_, epoch, at) = self.names.find(hash, |(it, ..)| name.is(it))?;
        (epoch >= since).then_some(at)
    }

    pub fn note(&mut self, name: impl Lent<N>, when: (Epoch, Position), hasher: &impl BuildHasher) {
        let hash = hasher.hash_one(name);
        if let Some((_, epoch, at)) = self.names.find_mut(hash, |(it, ..)| name.is(it)) {
            (*epoch, *at) = when;
        } else {
            let entry = (name.keep(), when.0, when.1);
            self.names.insert_unique(hash, entry, |(it, ..)| hasher.hash_one(it));
        }
    }

    pub fn forget_before(&mut self, horizon: Epoch, hasher: &impl BuildHasher) {
        self.names.retain(|&mut (_, epoch, _)| epoch >= horizon);
        self.names.shrink_to(4 * self.len() + 64, |(it, ..)| hasher.hash_one(it));
    }
}
