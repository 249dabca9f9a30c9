//! Snapshots of shards.

use alloc::string::String;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::Shard;
use crate::checking::snapshot::format::{self, Owner};
use crate::checking::snapshot::load::LARGEST;
use crate::snapshot::{Changes, RestoreError, Snapshot, Storable};

impl<A: Storable, H: BuildHasher> Shard<A, H> {
    /// A copy of all that the shard knows. Take those of all shards between the same two events.
    pub fn snapshot(&self) -> Snapshot {
        let saved = self.monitor.rules.save(&A::codecs());
        Snapshot::new(saved.map(|monitor| {
            let (number, count) = (self.number as u64, self.count as u64);
            let keys = monitor.rules.iter().filter_map(|rule| self.keys_of(rule)).collect();
            let shard = format::Shard { number, count, next: self.ranker.next, keys };
            format::Monitor { owner: Owner::Shard(shard), ..monitor }
        }))
    }

    /// Goes on from a snapshot of the shard with the same number and count, as
    /// [`Monitor::restore`](crate::Monitor::restore) does.
    ///
    /// # Errors
    ///
    /// As for a monitor, and if the snapshot is of another shard.
    pub fn restore(self, snapshot: Snapshot) -> Result<Self, RestoreError> {
        let (shard, changes) = self.restore_unchanged(snapshot)?;
        changes.refuse().map(|()| shard)
    }

    /// Like [`restore`](Self::restore) for the rules that have not changed. It tells which others
    /// start afresh, and which are dropped.
    ///
    /// # Errors
    ///
    /// If the snapshot is damaged, or is of another shard.
    pub fn restore_unchanged(
        mut self,
        snapshot: Snapshot,
    ) -> Result<(Self, Changes), RestoreError> {
        let mut stored = snapshot.open()?;
        let ours = (self.number as u64, self.count as u64);
        let shard = match &stored.owner {
            Owner::Shard(shard) if (shard.number, shard.count) == ours => shard,
            other => return Err(other.misplaced()),
        };
        if shard.next.0.max(shard.next.1) > LARGEST {
            return Err(RestoreError::damaged("an index is too large"));
        }
        self.ranker.next = shard.next;
        // A rule that is split by other keys now has its sessions on other shards, and so has changed.
        for (at, rule) in stored.rules.iter_mut().enumerate() {
            if self.keys_of(rule).as_ref() != shard.keys.get(at) {
                rule.meaning.clear();
            }
        }
        let changes = self.monitor.rules.load(stored, &A::codecs())?;
        Ok((self, changes))
    }

    /// The keys by which it splits the rule of that name, if it has one.
    fn keys_of(&self, rule: &format::Rule) -> Option<Vec<String>> {
        let at = self.ranker.rules.iter().position(|&name| name == rule.name.as_deref())?;
        Some(self.router.keys().swap_remove(at).into_iter().map(String::from).collect())
    }
}
