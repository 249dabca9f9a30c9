//! The specification, followed directly on the syntax tree, with no automaton and no cleverness.

mod atoms;
mod checker;
mod clocks;
mod never;
mod pauses;
mod runs;
mod sessions;
mod sites;
pub mod windows;
pub mod words;

pub use self::checker::{Checker, Finding};
