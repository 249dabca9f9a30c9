//! The engine that executes the tables of `nomre!`. Depend on the `nomre` crate instead: nothing
//! here is stable unless that crate exports it.

#![no_std]

extern crate alloc;

mod counts;
pub mod dense;
mod engine;
mod limits;
mod location;
#[cfg(feature = "serde")]
mod serialize;
mod session;
pub mod show;
mod store;
pub mod table;
mod view;
mod violation;
pub mod words;

pub use crate::counts::Counts;
pub use crate::engine::{Engine, Match, Recovery, Run, Search};
pub use crate::limits::{Limit, Limits};
pub use crate::location::{Location, location};
pub use crate::session::Session;
pub use crate::view::{EventView, Lent, NameType, Specialized, Untyped, Variables};
pub use crate::violation::{Expected, Got, Message, Report, Violation, ViolationKind};

/// An event's position in the input. It is wider than `usize` so that a monitor on a small target
/// can run for long.
type Position = u64;

fn to_index(position: Position) -> usize {
    usize::try_from(position).unwrap_or(usize::MAX)
}
