//! The automaton and its parts.

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Display};

use crate::reports::show;

use crate::events::Name;

/// In the map of an [`Open`](Label::Open) move, the name that the binder brings: the paper's `⋆`.
pub const FRESH: &str = "*";

/// A history-dependent automaton with stack. It is immutable, and cheap to clone.
#[derive(Clone, Debug)]
pub struct Hds {
    pub(super) states: Arc<[State]>,
    pub(super) initial: usize,
    pub(super) assignment: Arc<[(String, Name)]>,
}

/// A state of an [`Hds`].
#[derive(Clone, Debug)]
pub struct State {
    pub(super) name: String,
    pub(super) locals: Vec<String>,
    pub(super) accepting: bool,
    pub(super) transitions: Vec<Transition>,
}

/// A move of an [`Hds`].
#[derive(Clone, Debug)]
pub struct Transition {
    pub(super) label: Label,
    pub(super) target: usize,
    pub(super) map: Vec<(String, String)>,
}

/// What a move reads, and what it does to the stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Label {
    /// Reads the value of this local name, and maps the top frame.
    Name(String),
    /// Reads this letter, whatever its arguments, and maps the top frame.
    Letter(String),
    /// Reads nothing, and maps the top frame.
    Silent,
    /// Reads nothing, and pushes the map itself, which gives names rather than local names.
    Push,
    /// Reads nothing, drops the top frame, and maps the one below.
    Pop,
    /// Reads `<n.`, and pushes the top frame as mapped, with `n` for [`FRESH`].
    Open,
    /// Reads `>`, drops the top frame, and maps the one below.
    Close,
}

impl Label {
    /// The label that reads the value of a local name.
    #[must_use]
    pub fn name(local: &str) -> Self {
        Self::Name(local.to_owned())
    }

    /// The label that reads a letter.
    #[must_use]
    pub fn letter(letter: &str) -> Self {
        Self::Letter(letter.to_owned())
    }
}

impl Hds {
    /// The states.
    #[must_use]
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The index of the initial state.
    #[must_use]
    pub fn initial(&self) -> usize {
        self.initial
    }

    /// The initial assignment: values for some local names of the initial state.
    pub fn assignment(&self) -> impl Iterator<Item = (&str, &Name)> {
        self.assignment.iter().map(|(local, name)| (local.as_str(), name))
    }
}

impl State {
    pub(super) fn new(name: String, locals: Vec<String>) -> Self {
        Self { name, locals, accepting: false, transitions: Vec::new() }
    }

    /// Its name.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its local names.
    pub fn locals(&self) -> impl Iterator<Item = &str> {
        self.locals.iter().map(String::as_str)
    }

    /// Whether it is final.
    #[must_use]
    pub fn is_accepting(&self) -> bool {
        self.accepting
    }

    /// The moves that leave it.
    #[must_use]
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }
}

impl Transition {
    /// What it reads.
    #[must_use]
    pub fn label(&self) -> &Label {
        &self.label
    }

    /// The index of the state that it leads to.
    #[must_use]
    pub fn target(&self) -> usize {
        self.target
    }

    /// Some local names of the target, each with where it gets its value.
    pub fn map(&self) -> impl Iterator<Item = (&str, &str)> {
        self.map.iter().map(|(local, source)| (local.as_str(), source.as_str()))
    }
}

impl Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Name(local) => local,
            Self::Letter(letter) => return show::letter(f, letter),
            Self::Silent => "ε",
            Self::Push => "push",
            Self::Pop => "pop",
            Self::Open => "<",
            Self::Close => ">",
        })
    }
}
