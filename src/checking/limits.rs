//! Caps on what a monitor may hold.

use nomre_runtime::Caps;

/// The history numbers its names in 32 bits.
const MOST_NAMES: usize = 4_000_000_000;

/// Caps on a monitor's memory, for input that cannot be trusted to stay small.
///
/// The event that exceeds a cap stops the monitor: that step and all later ones fail with
/// [`ViolationKind::Limit`](crate::ViolationKind::Limit). Going on would need forgetting, and
/// forgetting gives wrong verdicts, so a monitor forgets only if you choose
/// [`shed_oldest`](Self::shed_oldest). By default only the size of a report is capped, and the runs
/// that differ in nothing but their variables, at 10,000.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    pub(crate) sessions: usize,
    pub(crate) sheds: bool,
    pub(crate) names: usize,
    pub(crate) threads: usize,
    pub(crate) violations: usize,
}

impl Limits {
    /// No caps, and reports that keep 10,000 violations.
    pub const fn new() -> Self {
        Self {
            sessions: usize::MAX,
            sheds: false,
            names: MOST_NAMES,
            threads: usize::MAX,
            violations: 10_000,
        }
    }

    /// Caps the live sessions of an `each` pattern, or the keys that have runs under `never`.
    pub const fn sessions(self, most: usize) -> Self {
        Self { sessions: most, ..self }
    }

    /// At the cap on [`sessions`](Self::sessions), lets the oldest session make room for a new one, and
    /// goes on checking the others.
    ///
    /// [`Counts::shed`](crate::Counts::shed) counts each loss, and the first of a burst is a violation
    /// of the kind [`Shed`](crate::ViolationKind::Shed). The [manual](crate::manual::limits#floods) says
    /// what the later events of a lost session give.
    pub const fn shed_oldest(self) -> Self {
        Self { sheds: true, ..self }
    }

    /// Caps the names that are remembered only so that later ones can be told to be fresh. There
    /// are never more than four thousand million.
    pub const fn names(self, most: usize) -> Self {
        Self { names: if most > MOST_NAMES { MOST_NAMES } else { most }, ..self }
    }

    /// Caps the runs: the ways of reading the input, or one session of it, that are open at once.
    /// It also caps the events in a window.
    /// One is always allowed.
    pub const fn threads(self, most: usize) -> Self {
        Self { threads: if most == 0 { 1 } else { most }, ..self }
    }

    /// Sets how many violations one report keeps, at least one. It counts the rest.
    pub const fn violations(self, most: usize) -> Self {
        Self { violations: if most == 0 { 1 } else { most }, ..self }
    }

    pub(crate) fn caps(self) -> Caps {
        // Variables need not be `Hash`, and then each run that arrives is compared with all that are alike.
        let alike = if self.threads == usize::MAX { 10_000 } else { self.threads };
        Caps { sessions: self.sessions, names: self.names, runs: self.threads, alike }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// Which of the [`Limits`] stopped a monitor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::sessions`]
    Sessions,
    /// [`Limits::names`]
    Names,
    /// [`Limits::threads`]
    Threads,
}
