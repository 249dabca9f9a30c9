//! The specification, followed directly on the syntax tree, with no automaton and no cleverness.

mod atoms;
mod checker;
mod clocks;
mod never;
mod runs;
mod sessions;
mod sites;
pub mod words;

pub use self::checker::{Checker, Finding};
