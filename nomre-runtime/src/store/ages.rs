//! The sessions in order of age, for a monitor that lets the oldest make room.
//!
//! The order is worked out when it is first asked for, so it costs nothing before a flood. Like a timer,
//! an entry is not touched when its session changes or ends, but is put right as it comes to the front.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::hash::BuildHasher;

use super::{ContextOf, Lookup, SessionId, Store};
use crate::layout::Layout;
use crate::position::Position;

/// Invariant: unless it is empty, each session has an entry that is no younger than the session is.
#[derive(Clone, Default)]
pub struct Ages(BTreeSet<Age>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Age {
    began: Position,
    keys: String,
    hash: u64,
}

/// The text by which sessions that began together are ordered, as names have no other order.
pub fn text_of_keys<N: Debug>(keys: &[N]) -> String {
    format!("{keys:?}")
}

impl Ages {
    /// Whether the order is being kept, so that it must hear of each new session.
    #[inline]
    pub fn are_kept(&self) -> bool {
        !self.0.is_empty()
    }

    /// Starts to keep the order of these sessions, and gives the oldest.
    fn start_with(&mut self, ages: Vec<(Age, SessionId)>) -> SessionId {
        let &(_, oldest) = ages.iter().min().expect("there is a session with keys");
        self.0 = ages.into_iter().map(|(age, _)| age).collect();
        oldest
    }

    /// Whether a session of this age has an entry that is no younger.
    fn cover(&self, age: &Age) -> bool {
        self.0.range(..=age).any(|it| (&it.keys, it.hash) == (&age.keys, age.hash))
    }

    /// Enters a new session into a store that has so many others.
    #[cold]
    pub fn enter<N: Debug>(&mut self, began: Position, keys: &[N], hash: u64, sessions: usize) {
        if self.0.len() > 2 * sessions {
            // Most entries are of sessions that have ended by themselves, so the flood is over.
            self.0.clear();
        } else {
            self.0.insert(Age { began, keys: text_of_keys(keys), hash });
        }
    }
}

impl<L: Layout> Store<L> {
    /// The session whose oldest run began first. There must be a session with keys.
    pub fn oldest<H: BuildHasher>(&mut self, context: &ContextOf<L, H>) -> SessionId {
        while let Some(first) = self.ages.0.first() {
            // Names may print alike, as secrets do, and the table compares only a few bits of the hash.
            let is_it = |keys: &[L::Name]| {
                context.hash(keys) == first.hash && text_of_keys(keys) == first.keys
            };
            let age = match self.find_by(first.hash, is_it) {
                Lookup::Absent(_) => None,
                Lookup::Found(id) if self.view(id, context).began() <= first.began => return id,
                // Its oldest run has ended, or it has started afresh.
                Lookup::Found(id) => Some(self.age(id, context)),
            };
            self.ages.0.pop_first();
            self.ages.0.extend(age);
        }
        // The answer comes straight from the list, as keys whose text changes would never be found by it.
        let mut ages = Vec::with_capacity(self.sessions.len());
        for id in self.ids(context) {
            ages.push((self.age(id, context), id));
        }
        self.ages.start_with(ages)
    }

    fn age<H>(&self, id: SessionId, context: &ContextOf<L, H>) -> Age {
        let session = self.view(id, context);
        Age { began: session.began(), keys: text_of_keys(session.keys()), hash: id.hash }
    }

    /// Whether the invariant of [`Ages`] holds.
    pub(super) fn ages_are_sound<H: BuildHasher>(&self, context: &ContextOf<L, H>) -> bool {
        !self.ages.are_kept() || self.ids(context).all(|id| self.ages.cover(&self.age(id, context)))
    }
}
