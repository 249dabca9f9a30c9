//! The order in which one monitor reports, as a value that can travel with a violation.

use core::time::Duration;

use crate::Violation;

/// A violation's place among those of all shards. Sorting by it gives the order of one monitor.
///
/// With the feature `serde` it can be sent to another process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank(Parts);

/// The call, whether time had no part in it, the rule, the end of the bound, the start of the
/// session, and the position in the shard's own report. Sessions that began together share a shard.
type Parts = (Call, bool, u64, Option<(Duration, bool)>, u64, u64);

/// The index, and how often time had been moved at it without an event.
pub(super) type Call = (u64, u64);

impl Rank {
    pub(super) fn new<N>(call: Call, rule: usize, violation: &Violation<N>, at: usize) -> Self {
        let end = violation.brought_about_at();
        let began = violation.began().map_or(u64::MAX, |it| it as u64);
        Self((call, end.is_none(), rule as u64, end, began, at as u64))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Rank {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Rank {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Parts::deserialize(deserializer).map(Self)
    }
}
