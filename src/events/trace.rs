//! Plain traces.

use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};
use core::ops::Deref;
use core::str::FromStr;

use crate::events::text::{self, ParseError};
use crate::events::{Event, Name};

/// A sequence of events, without binders. It dereferences to a slice of them.
///
/// As text, events are separated by white space. A letter is an identifier with a capital first, or
/// any text in quotes. Names are written as [`Name`] prints them.
///
/// A time follows its event, as in `Reply(1)@40ms`, with one of the units `ns`, `us`, `ms`, `s`, `m`,
/// `h` and `d`. An event without one is read at the time of the one before, and those before the
/// first time get the time zero.
///
/// ```
/// use nomre::Trace;
///
/// let trace: Trace = r#"a Open(3, $"/etc/hosts") "cmd-start"(x)"#.parse()?;
/// assert_eq!(trace.len(), 3);
/// assert_eq!(trace[1].names()[1], "/etc/hosts");
/// assert_eq!(trace.to_string().parse(), Ok(trace));
/// # Ok::<(), nomre::ParseError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Trace<N = Name>(Vec<Event<N>>);

impl<N> Default for Trace<N> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<N> Deref for Trace<N> {
    type Target = [Event<N>];

    fn deref(&self) -> &[Event<N>] {
        &self.0
    }
}

impl<N> From<Vec<Event<N>>> for Trace<N> {
    fn from(events: Vec<Event<N>>) -> Self {
        Self(events)
    }
}

impl<N> FromIterator<Event<N>> for Trace<N> {
    fn from_iter<I: IntoIterator<Item = Event<N>>>(events: I) -> Self {
        Self(events.into_iter().collect())
    }
}

impl<N> Extend<Event<N>> for Trace<N> {
    fn extend<I: IntoIterator<Item = Event<N>>>(&mut self, events: I) {
        self.0.extend(events);
    }
}

// A trace is no iterator by value: clippy would then object to `is_match(&text.parse::<Trace>()?)`.
impl<N> From<Trace<N>> for Vec<Event<N>> {
    fn from(trace: Trace<N>) -> Self {
        trace.0
    }
}

impl<'a, N> IntoIterator for &'a Trace<N> {
    type Item = &'a Event<N>;
    type IntoIter = core::slice::Iter<'a, Event<N>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl FromStr for Trace {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        text::trace(text).map(Self)
    }
}

impl<N: Debug> Debug for Trace<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, event) in self.iter().enumerate() {
            write!(f, "{}{event:?}", if at == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(self, f)
    }
}
