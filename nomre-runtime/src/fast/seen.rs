//! The history that `new` binders consult.

use core::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

use crate::Position;
use crate::reading::Lent;

/// Every name that was carried, with the first event that carried it.
#[derive(Clone)]
pub(crate) struct Seen<N>(HashTable<(N, Position)>);

impl<N: Hash> Seen<N> {
    pub fn new() -> Self {
        Self(HashTable::new())
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, hash: u64, name: impl Lent<N>) -> Option<(&N, Position)> {
        self.0.find(hash, |(seen, _)| name.is(seen)).map(|(seen, at)| (seen, *at))
    }

    /// Adds a name that is not there yet.
    #[inline]
    pub fn insert(&mut self, hash: u64, name: N, at: Position, hasher: &impl BuildHasher) {
        self.0.insert_unique(hash, (name, at), |(seen, _)| hasher.hash_one(seen));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&N, Position)> {
        self.0.iter().map(|(name, at)| (name, *at))
    }
}
