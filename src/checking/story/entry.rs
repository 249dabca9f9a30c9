//! One line of a story, as data. `wording` makes the text.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};

use nomre_runtime::Position;
use nomre_runtime::table::Table;

use super::Key;
use crate::Violation;
use crate::reports::session::Shown;
use crate::reports::to_index;
use crate::reports::violation::Timing;

/// One thing that happened in one rule. It prints as one line, whose words may change in later releases.
#[derive(Clone)]
pub struct Entry<N> {
    pub(super) table: &'static Table,
    pub(super) position: Position,
    pub(super) occasion: Occasion<N>,
    /// The keys of its session. A rule without keys has none, nor has an event that finds no session.
    pub(super) keys: Vec<N>,
    pub(super) what: What,
    pub(super) detail: Detail<N>,
}

/// The kinds of [`Entry`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryKind {
    /// The event went to no run, or started none.
    Skipped,
    /// The event started a session, or under `never` a run.
    Started,
    /// The event started a complete session afresh.
    Restarted,
    /// The event, or time, moved a run on.
    Moved,
    /// The event was read, and changed nothing.
    Stayed,
    /// A run ended without a violation.
    Ended,
    /// There was a [violation](Entry::violation).
    Violated,
    /// The input ended while a run of `never` was under way.
    Waiting,
    /// A session has so many runs that the story follows only some of them.
    Abridged,
}

/// What brought an entry about.
#[derive(Clone)]
pub(super) enum Occasion<N> {
    Event(Sight<N>),
    Time,
    End,
}

/// What is kept of an event.
#[derive(Clone)]
pub(super) struct Sight<N> {
    /// How it is printed, in backticks, unless nothing is known of it.
    pub label: Option<String>,
    /// The names that some rule has found in it.
    pub names: Vec<N>,
    /// Its `Debug`, if no rule has found a name in it.
    pub text: Option<String>,
}

/// What happened.
#[derive(Clone, Copy)]
pub(super) enum What {
    Skipped(Skip),
    Started,
    Restarted,
    Moved(Subject),
    Stayed,
    /// Some sessions, which the engine does not visit, stay as they are.
    GroupStayed,
    /// A run could not go on.
    Ended(Subject),
    Completed(Subject),
    /// A run is gone, as another can do all that it could.
    Merged(Subject),
    /// A run is gone, as its keys have had an occurrence under `[once]`.
    Cleared(Subject),
    /// The event is in its key's window.
    Entered,
    /// The pause of `[once per D]` has run out.
    Resumed,
    Dropped,
    Violated,
    Waiting(Subject),
    /// The session has so many runs.
    Abridged(usize),
}

/// Why an event was skipped.
#[derive(Clone, Copy)]
pub(super) enum Skip {
    Uncovered,
    Ignored,
    Unmentioned,
    Misfit,
    /// Its routes lead to no run.
    Unseen,
    /// It names all keys, and cannot start a run.
    NoStart,
    /// It could start a run, but an older one stands for that.
    Covered,
    /// Its keys are in the pause of `[once per D]`.
    Paused,
}

/// Whom something happened to.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    /// All runs of the session, which began together.
    Session,
    /// The runs that began at this event.
    Run(Position),
}

/// The reasons for an entry, and what may follow it.
#[derive(Clone)]
pub(super) struct Detail<N> {
    /// The clock that has run out.
    pub ran_out: Option<Timing>,
    /// The violation. Otherwise what is expected or stood in the way, in a violation's form.
    pub facts: Option<Box<Violation<N>>>,
    /// The clocks that run.
    pub running: Vec<Timing>,
    /// In a rule without keys, the names that the runs hold.
    pub held: Vec<N>,
    /// The aggregates of the window that the event has entered.
    pub aggregates: Shown,
}

impl<N> Detail<N> {
    pub const NONE: Self = Self {
        ran_out: None,
        facts: None,
        running: Vec::new(),
        held: Vec::new(),
        aggregates: Vec::new(),
    };

    pub fn of(facts: Violation<N>) -> Self {
        Self { facts: Some(Box::new(facts)), ..Self::NONE }
    }
}

impl<N> Entry<N> {
    /// The index of its event, from 0. For what time brings about, the index of the next event, and
    /// at the end of the input, its length.
    pub fn index(&self) -> usize {
        to_index(self.position)
    }

    /// The name of its rule or static, if that has one.
    pub fn rule(&self) -> Option<&'static str> {
        self.table.name
    }

    /// The keys of the session that it is about, or the names by which one was sought in vain.
    pub fn keys(&self) -> &[N] {
        &self.keys
    }

    /// What kind of thing happened.
    pub fn kind(&self) -> EntryKind {
        match self.what {
            What::Skipped(_) => EntryKind::Skipped,
            What::Started => EntryKind::Started,
            What::Restarted => EntryKind::Restarted,
            What::Moved(_) | What::Entered | What::Resumed => EntryKind::Moved,
            What::Stayed | What::GroupStayed => EntryKind::Stayed,
            What::Ended(_)
            | What::Completed(_)
            | What::Merged(_)
            | What::Cleared(_)
            | What::Dropped => EntryKind::Ended,
            What::Violated => EntryKind::Violated,
            What::Waiting(_) => EntryKind::Waiting,
            What::Abridged(_) => EntryKind::Abridged,
        }
    }

    /// The violation, as `check` reports it, if the entry is one.
    pub fn violation(&self) -> Option<&Violation<N>> {
        self.detail.facts.as_deref().filter(|_| matches!(self.what, What::Violated))
    }

    /// Whether the end of the input brought it about.
    #[cfg(feature = "logs")]
    pub(crate) fn is_at_end(&self) -> bool {
        matches!(self.occasion, Occasion::End)
    }
}

impl<N: Debug> Entry<N> {
    /// Whether it belongs to the story of a key.
    pub(super) fn concerns(&self, key: &Key) -> bool {
        if !self.keys.is_empty() {
            return key.is_among(&self.keys);
        }
        let is_in_event = match &self.occasion {
            Occasion::Event(Sight { names, text, .. }) => {
                key.is_among(names) || text.as_ref().is_some_and(|text| key.is_in(text))
            }
            Occasion::Time | Occasion::End => false,
        };
        // A rule that stops does so for every key.
        is_in_event
            || key.is_among(&self.detail.held)
            || self.violation().is_some_and(Violation::is_stop)
    }
}

/// Prints a word that stays the same in later releases, such as `started`.
impl Display for EntryKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Skipped => "skipped",
            Self::Started => "started",
            Self::Restarted => "restarted",
            Self::Moved => "moved",
            Self::Stayed => "stayed",
            Self::Ended => "ended",
            Self::Violated => "violated",
            Self::Waiting => "waiting",
            Self::Abridged => "abridged",
        })
    }
}
