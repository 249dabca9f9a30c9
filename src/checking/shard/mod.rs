//! Spreads one monitor's sessions over threads or machines, with exactly its verdicts.
//!
//! A [`Router`] says where each event must go, a [`Shard`] checks what arrives, and sorting the
//! shards' findings by [`Rank`] gives what one monitor would have reported. Moving the events is up
//! to the caller. The [manual](crate::manual::sharding) has an example.

// `split` chooses each rule's key before any event is read, `router` hashes an event's values of it,
// `part` feeds one monitor its share, and `rank` undoes the split.
mod hash;
mod part;
mod rank;
mod refusal;
mod router;
mod split;
#[cfg(feature = "serde")]
mod stored;

pub use self::part::{Finding, Shard};
pub use self::rank::Rank;
pub use self::refusal::{Obstacle, Unsplittable};
pub use self::router::{Destination, Router};
