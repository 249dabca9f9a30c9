//! What each rule made of each event, and why: the answer to "why did it not fire?".
//!
//! [`Pattern::explain`](crate::Pattern::explain) and
//! [`TypedPattern::explain`](crate::TypedPattern::explain) give a [`Story`]. The
//! [manual](crate::manual::explaining) says how to read one.

// The engine keeps no record. `narrator` looks at the sessions that an event or a time is about to
// reach (`forecast`), lets the monitor take its ordinary step, and looks again (`outcome`).
mod entry;
mod forecast;
mod key;
mod lookout;
mod narrator;
mod outcome;
mod wording;

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt::{self, Debug, Display};

pub use self::entry::{Entry, EntryKind};
pub(crate) use self::key::Key;
pub(crate) use self::narrator::Narrator;
#[cfg(feature = "logs")]
pub(crate) use self::wording::Told;
use crate::{Monitor, NameType, Reads, Violation};

/// What became of each event of an input, rule by rule. It prints one line for each [`Entry`].
///
/// ```
/// use nomre::{Trace, nomre};
///
/// let trace: Trace = "Fail(ann) Fail(bob) Success(ann)".parse()?;
/// let story = nomre!(never <u. Fail(u){2} Success(u)>).explain(&trace).about("ann");
/// assert_eq!(
///     story.entries()[1].to_string(),
///     "event 2: `Success(ann)` ended the run since event 0 (`u` = `ann`): expected `Fail(ann)`",
/// );
/// # Ok::<(), nomre::ParseError>(())
/// ```
#[derive(Clone)]
#[must_use = "a story says nothing until it is printed"]
pub struct Story<N> {
    entries: Vec<Entry<N>>,
}

impl<N> Story<N> {
    /// The story of a whole input. Like a check, it ends with the first rule that stops.
    pub(crate) fn of<A: Reads<E, Name = N>, E>(
        monitor: Monitor<A>,
        events: impl Iterator<Item: Borrow<E>>,
    ) -> Self
    where
        N: NameType,
    {
        let mut monitor = monitor.with_whole_reports();
        let mut narrator = Narrator::new(&monitor.rules.inspected(), None);
        for event in events {
            let verdict = narrator.step(&mut monitor, event.borrow());
            if verdict.is_err_and(|report| report.violations().iter().any(Violation::is_stop)) {
                return Self { entries: narrator.take_entries() };
            }
        }
        narrator.finish(&mut monitor.rules);
        Self { entries: narrator.take_entries() }
    }

    /// Its entries, in the order of the input, and for each event in the order of the rules.
    pub fn entries(&self) -> &[Entry<N>] {
        &self.entries
    }

    /// Keeps the entries that concern one key: those of the sessions that have it among their keys,
    /// and those without a session whose event has it.
    ///
    /// The key is compared as text with the `Debug` of each name, with or without its quotes.
    pub fn about(mut self, key: impl Display) -> Self
    where
        N: Debug,
    {
        let key = Key::new(key);
        self.entries.retain(|entry| entry.concerns(&key));
        self
    }
}

impl<N: Debug> Display for Story<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, entry) in self.entries.iter().enumerate() {
            write!(f, "{}{entry}", if at == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl<N: Debug> Debug for Story<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.entries).finish()
    }
}
