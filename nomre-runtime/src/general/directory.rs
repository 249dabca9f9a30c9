//! The indexes through which events find their sessions.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::names::NameId;
use crate::table::{BinderId, LocalSet, Place, Route, Table};

/// Numbers the sessions in the order of their creation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Serial(pub u64);

/// The values of all keys, or of some, in the order of the binder.
pub(super) type Keys = SmallVec<[NameId; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Group {
    /// The sessions that have these values for these keys.
    Agreeing(LocalSet, Keys),
    /// The sessions in which this binder holds this value.
    Holding(BinderId, NameId),
}

#[derive(Clone)]
pub(super) struct Directory {
    by_keys: HashMap<Keys, Serial, RandomState>,
    groups: HashMap<Group, BTreeSet<Serial>, RandomState>,
    /// The proper subsets of the keys that atoms name.
    subsets: Vec<LocalSet>,
}

pub(super) fn subset(keys: &[(u8, Place)]) -> LocalSet {
    LocalSet(keys.iter().fold(0, |bits, &(key, _)| bits | 1 << key))
}

impl Directory {
    pub fn new(table: &Table) -> Self {
        let routes = table.letters.iter().flat_map(|letter| letter.routes);
        let subsets = routes.filter_map(|&(_, route)| match route {
            Route::Keys(keys) if keys.len() < usize::from(table.keys) => Some(subset(keys)),
            _ => None,
        });
        let subsets = subsets.collect::<BTreeSet<_>>().into_iter().collect();
        Self { by_keys: HashMap::default(), groups: HashMap::default(), subsets }
    }

    pub fn find(&self, keys: &[NameId]) -> Option<Serial> {
        self.by_keys.get(keys).copied()
    }

    pub fn members(&self, group: &Group) -> impl Iterator<Item = Serial> {
        self.groups.get(group).into_iter().flatten().copied()
    }

    pub fn add(&mut self, keys: &Keys, session: Serial) {
        self.by_keys.insert(keys.clone(), session);
        for at in 0..self.subsets.len() {
            self.join(agreeing(self.subsets[at], keys), session);
        }
    }

    pub fn remove(&mut self, keys: &Keys, session: Serial) {
        self.by_keys.remove(keys);
        for at in 0..self.subsets.len() {
            self.leave(&agreeing(self.subsets[at], keys), session);
        }
    }

    pub fn join(&mut self, group: Group, session: Serial) {
        self.groups.entry(group).or_default().insert(session);
    }

    pub fn leave(&mut self, group: &Group, session: Serial) {
        if self.groups.get_mut(group).is_some_and(|all| all.remove(&session) && all.is_empty()) {
            self.groups.remove(group);
        }
    }
}

fn agreeing(subset: LocalSet, keys: &Keys) -> Group {
    Group::Agreeing(subset, subset.iter().map(|key| keys[key]).collect())
}
