//! Patterns and monitors: the API round the runtime.

pub mod assertion;
pub mod dot;
pub mod drive;
pub mod find;
pub mod free;
pub mod hasher;
pub mod held;
pub mod input;
pub mod limits;
pub mod monitor;
pub mod pattern;
pub mod recovery;
pub mod rules;
pub mod shard;
#[cfg(feature = "serde")]
pub mod snapshot;
pub mod story;
pub mod typed;
pub mod untyped;
pub mod window;
