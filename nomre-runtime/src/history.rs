//! The names that events have carried, as far as some binder must still differ from them.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use hashbrown::{HashTable, hash_table};

use crate::event::{Lent, NameType};
use crate::position::Position;
use crate::store::Digest;

/// The log grows by this many names, so it never moves and wastes little.
const PAGE: usize = 1 << 10;

/// Every name that was carried, with the first event that carried it, for `new`.
///
/// The names lie in a log, in order of arrival, and the hash table only has part of each one's hash
/// and its number. So the table, which is what misses the cache, is small whatever the names are,
/// and growing it never looks at one.
///
/// Invariant: each name is in the log once, and has one entry in the table.
#[derive(Clone)]
pub struct History<N> {
    entries: HashTable<Entry>,
    log: Vec<Vec<(N, Position)>>,
}

#[derive(Clone, Copy)]
struct Entry {
    digest: Digest,
    number: u32,
}

impl Entry {
    #[inline]
    fn logged<T>(self, log: &[Vec<T>]) -> &T {
        let number = self.number as usize;
        &log[number / PAGE][number % PAGE]
    }
}

impl<N> History<N> {
    pub fn new() -> Self {
        Self { entries: HashTable::new(), log: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &(N, Position)> {
        self.log.iter().flatten()
    }

    /// The first event that carried a name.
    #[inline]
    pub fn first_carried(&self, hash: u64, name: impl Lent<N>) -> Option<Position> {
        let digest = Digest::of(hash);
        let is_it = |&entry: &Entry| entry.digest == digest && name.is(&entry.logged(&self.log).0);
        self.entries.find(digest.spread(), is_it).map(|&entry| entry.logged(&self.log).1)
    }

    /// Adds a name that an event has carried, unless it is there.
    #[inline]
    pub fn enter(&mut self, hash: u64, name: impl Lent<N>, at: Position) {
        let (digest, number, log) = (Digest::of(hash), self.len() as u32, &mut self.log);
        let is_it = |&entry: &Entry| entry.digest == digest && name.is(&entry.logged(log).0);
        let slot = self.entries.entry(digest.spread(), is_it, |entry| entry.digest.spread());
        if let hash_table::Entry::Vacant(slot) = slot {
            let line = (name.keep(), at);
            match log.last_mut() {
                Some(page) if page.len() < PAGE => page.push(line),
                _ => turn_page(log, line),
            }
            slot.insert(Entry { digest, number });
        }
    }
}

#[cold]
fn turn_page<T>(log: &mut Vec<Vec<T>>, line: T) {
    // The first page grows by itself, as most traces are short.
    let mut page = Vec::with_capacity(if log.is_empty() { 1 } else { PAGE });
    page.push(line);
    log.push(page);
}

/// Counts the events whose names one session has noted. Two binders that opened in the same epoch
/// must differ from the same names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Epoch(pub u64);

/// The last time that a name was carried.
#[derive(Clone, Debug, PartialEq)]
pub struct Sighting<N> {
    /// The name.
    pub name: N,
    /// The session's epoch then.
    pub epoch: Epoch,
    /// The event.
    pub at: Position,
}

/// The names that one session's events have carried, as far back as a plain binder has awaited its
/// value. A search keeps the history for `new` here too, as each of its runs has its own.
#[derive(Clone)]
pub struct RecentNames<N> {
    sightings: HashTable<Sighting<N>>,
    /// Up to this many names, it is not worth looking for ones to forget.
    allowance: usize,
}

impl<N: NameType> RecentNames<N> {
    pub fn new() -> Self {
        Self { sightings: HashTable::new(), allowance: 0 }
    }

    pub fn len(&self) -> usize {
        self.sightings.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Sighting<N>> {
        self.sightings.iter()
    }

    pub fn find(&self, name: impl Lent<N>, hasher: &impl BuildHasher) -> Option<&Sighting<N>> {
        self.sightings.find(hasher.hash_one(name), |it| name.is(&it.name))
    }

    pub fn note(
        &mut self,
        name: impl Lent<N>,
        epoch: Epoch,
        at: Position,
        hasher: &impl BuildHasher,
    ) {
        let hash = hasher.hash_one(name);
        if let Some(known) = self.sightings.find_mut(hash, |it| name.is(&it.name)) {
            (known.epoch, known.at) = (epoch, at);
        } else {
            let sighting = Sighting { name: name.keep(), epoch, at };
            self.sightings.insert_unique(hash, sighting, |it| hasher.hash_one(&it.name));
        }
    }

    /// Whether so many names have come since the last pruning that another has paid for itself.
    pub fn is_due_for_pruning(&self) -> bool {
        self.len() > self.allowance
    }

    /// Forgets what was last carried before `horizon`. Finding that horizon took a look at so many `runs`.
    pub fn prune(&mut self, horizon: Epoch, runs: usize, hasher: &impl BuildHasher) {
        self.sightings.retain(|it| it.epoch >= horizon);
        self.sightings.shrink_to(4 * self.len() + 64, |it| hasher.hash_one(&it.name));
        self.allowance = 2 * self.len() + runs + 16;
    }
}
