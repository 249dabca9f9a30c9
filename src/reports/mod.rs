//! What a monitor tells its user: violations as data and as text, sessions and counts.
//!
//! `explain` makes a violation of each fault that the engine finds, and `message` puts it in words.

pub mod counts;
pub mod expected;
pub mod explain;
pub mod location;
pub mod message;
pub mod report;
#[cfg(feature = "serde")]
mod serialize;
pub mod session;
pub mod show;
pub mod violation;

use nomre_runtime::Position;

/// A position as the public API gives it.
pub fn to_index(position: Position) -> usize {
    usize::try_from(position).unwrap_or(usize::MAX)
}
