//! Why there is no automaton.

use alloc::string::String;
use core::fmt::{self, Display};

use super::automaton::FRESH;

/// Why an automaton cannot be built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Two states have this name.
    DuplicateState(String),
    /// No state has this name.
    UnknownState(String),
    /// A state would have a local name twice, or one that is spelled like [`FRESH`].
    DuplicateLocal {
        /// The state.
        state: String,
        /// The local name.
        local: String,
    },
    /// A label, a map or the initial assignment mentions a local name that the state lacks.
    UnknownLocal {
        /// The state.
        state: String,
        /// The local name.
        local: String,
    },
    /// A map into a state, or the initial assignment, gives a local name two values.
    NotAFunction {
        /// The state.
        state: String,
        /// The local name.
        local: String,
    },
    /// The map of a move from a state gives one value to two local names.
    NotInjective {
        /// The state that the move leaves.
        state: String,
        /// The value.
        source: String,
    },
    /// A move from this state has [`FRESH`] in its map, but does not open a binder.
    FreshWithoutOpen(String),
    /// The operation needs a bound on the stack and on the depth of binders, and found none.
    Unbounded,
    /// The pattern has arguments, `_`, `!`, `ignore` or `each`, for which an HDS has no moves.
    BeyondThePaper,
    /// The pattern has a time bound, and an HDS has no clocks.
    Timed,
    /// The pattern is a `never`, which has any number of runs where an HDS has one.
    Never,
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DuplicateState(state) => write!(f, "there are two states `{state}`"),
            Self::UnknownState(state) => write!(f, "there is no state `{state}`"),
            Self::DuplicateLocal { state, local } => {
                write!(f, "the local name `{local}` is already taken in state `{state}`")
            }
            Self::UnknownLocal { state, local } => write!(f, "`{local}` is no local name of state `{state}`"),
            Self::NotAFunction { state, local } => {
                write!(f, "`{local}` of state `{state}` is given two values at once")
            }
            Self::NotInjective { state, source } => {
                write!(f, "a move from state `{state}` gives `{source}` to two local names; maps are injective")
            }
            Self::FreshWithoutOpen(state) => {
                write!(f, "a move from state `{state}` maps to `{FRESH}`, which only an open move can")
            }
            Self::Unbounded => f.write_str(
                "the automaton's stack or binders grow too deep to tell where its words begin and end",
            ),
            Self::BeyondThePaper => {
                f.write_str("an HDS has no moves for arguments, `_`, `!`, `ignore` or `each`")
            }
            Self::Timed => f.write_str("the pattern has a time bound, and an HDS has no clocks"),
            Self::Never => {
                f.write_str("a `never` pattern follows any number of runs, and an HDS follows one")
            }
        }
    }
}

impl core::error::Error for Error {}
