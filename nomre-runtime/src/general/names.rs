//! Small ids for names, so that the general matcher is compiled once for all name types.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use hashbrown::HashTable;

use crate::view::{Lent, NameType};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NameId(pub usize);

#[derive(Clone)]
pub(super) struct Names<N> {
    ids: HashTable<NameId>,
    values: Vec<Option<N>>,
    vacant: Vec<NameId>,
}

impl<N: NameType> Names<N> {
    pub fn new() -> Self {
        Self { ids: HashTable::new(), values: Vec::new(), vacant: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// All ids are below this.
    pub fn bound(&self) -> usize {
        self.values.len()
    }

    pub fn is_full(&self) -> bool {
        self.vacant.is_empty()
    }

    pub fn get(&self, id: NameId) -> Option<&N> {
        self.values[id.0].as_ref()
    }

    pub fn find(&self, hash: u64, name: impl Lent<N>) -> Option<NameId> {
        self.ids.find(hash, |&id| self.get(id).is_some_and(|it| name.is(it))).copied()
    }

    /// An id without a name yet. It must be either filled or released.
    pub fn reserve(&mut self) -> NameId {
        self.vacant.pop().unwrap_or_else(|| {
            self.values.push(None);
            NameId(self.values.len() - 1)
        })
    }

    pub fn release(&mut self, id: NameId) {
        self.vacant.push(id);
    }

    pub fn fill(&mut self, id: NameId, hash: u64, name: N, hasher: &impl BuildHasher) {
        self.values[id.0] = Some(name);
        let rehash = |id: &NameId| self.values[id.0].as_ref().map_or(0, |it| hasher.hash_one(it));
        self.ids.insert_unique(hash, id, rehash);
    }

    pub fn intern(&mut self, name: &N, hasher: &impl BuildHasher) -> NameId {
        let hash = hasher.hash_one(name);
        self.find(hash, name).unwrap_or_else(|| {
            let id = self.reserve();
            self.fill(id, hash, name.clone(), hasher);
            id
        })
    }

    /// Drops the names that are not marked.
    pub fn sweep(&mut self, marks: &[bool]) {
        self.ids.retain(|&mut id| {
            if !marks[id.0] {
                self.values[id.0] = None;
                self.vacant.push(id);
            }
            marks[id.0]
        });
    }
}
