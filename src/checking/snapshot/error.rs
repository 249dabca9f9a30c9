//! Why a snapshot cannot be restored, and how its rules differ from a monitor's.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::notation::Problem;

/// Says why a [`Snapshot`](super::Snapshot) cannot be restored.
#[derive(Clone, Debug)]
pub struct RestoreError(pub(crate) Reason);

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// The snapshot was never whole, as the monitor held something that cannot be stored.
    Unstorable(Problem),
    Damaged(Problem),
    Changed(Changes),
    /// It belongs to a shard or a log checker and is given to something else, or the other way round.
    Misplaced(String),
}

/// How a monitor's rules differ from those of a snapshot. A pattern without a name is called
/// `the pattern`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The monitor's rules that have changed or are new. They know nothing of earlier events.
    pub afresh: Vec<String>,
    /// The snapshot's rules that the monitor does not have.
    pub dropped: Vec<String>,
}

/// What messages call a rule with this name.
pub(crate) fn called(name: Option<&str>) -> &str {
    name.unwrap_or("the pattern")
}

impl RestoreError {
    pub(crate) fn damaged(problem: impl Display) -> Self {
        Self(Reason::Damaged(Problem::new(problem)))
    }
}

impl Changes {
    /// Whether the rules are the same.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.afresh.is_empty() && self.dropped.is_empty()
    }

    /// Refuses any difference.
    pub(crate) fn refuse(self) -> Result<(), RestoreError> {
        if self.is_empty() { Ok(()) } else { Err(RestoreError(Reason::Changed(self))) }
    }
}

/// Names the rules, as in ``changed or new: `files`; removed: `locks` ``.
impl Display for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("no rule has changed");
        }
        let mut joint = "";
        for (what, rules) in [("changed or new", &self.afresh), ("removed", &self.dropped)] {
            if !rules.is_empty() {
                write!(f, "{joint}{what}: `{}`", rules.join("`, `"))?;
                joint = "; ";
            }
        }
        Ok(())
    }
}

impl Display for RestoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Reason::Unstorable(problem) => problem.fmt(f),
            Reason::Damaged(problem) => {
                write!(f, "the snapshot is damaged, or is not for this monitor: {problem}")
            }
            Reason::Changed(changes) => write!(f, "the snapshot is of other rules ({changes})"),
            Reason::Misplaced(owner) => write!(f, "the snapshot is that of {owner}"),
        }
    }
}

impl core::error::Error for RestoreError {}
