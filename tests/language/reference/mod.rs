//! The specification, followed directly on the syntax tree, with no automaton and no cleverness.

mod atoms;
mod runs;
mod sessions;
pub mod words;

pub use self::sessions::Checker;
