//! The history that `new` binders consult.
//!
//! The names lie in a log, in order of arrival, and the hash table only has part of each one's hash
//! and its number. So the table, which is what misses the cache, is small whatever the names are,
//! and growing it never looks at one.

use alloc::vec::Vec;

use hashbrown::HashTable;

use crate::Position;
use crate::view::Lent;

/// The log grows by this many names, so it never moves and wastes little.
const PAGE: usize = 1 << 10;

/// Every name that was carried, with the first event that carried it.
#[derive(Clone)]
pub(crate) struct Seen<N> {
    index: HashTable<Entry>,
    log: Vec<Vec<(N, Position)>>,
}

#[derive(Clone, Copy)]
struct Entry {
    digest: Digest,
    number: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Digest(u32);

impl Digest {
    #[inline]
    fn of(hash: u64) -> Self {
        Self((hash ^ hash >> 32) as u32)
    }

    /// The table reads both ends of a hash.
    #[inline]
    fn spread(self) -> u64 {
        u64::from(self.0).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

impl<N> Seen<N> {
    pub fn new() -> Self {
        Self { index: HashTable::new(), log: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.index.len()
    }

    /// Whether the numbers suffice for so many more names.
    #[inline]
    pub fn has_room(&self, names: usize) -> bool {
        u32::try_from(self.len() + names).is_ok()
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

    /// Adds a name that is not there yet, and for which there is room.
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

    pub fn iter(&self) -> impl Iterator<Item = (&N, Position)> {
        self.log.iter().flatten().map(|(name, at)| (name, *at))
    }
}
