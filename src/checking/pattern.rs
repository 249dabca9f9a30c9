//! Untyped patterns.

use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt::{self, Debug, Display};
use core::hash::BuildHasher;

use nomre_runtime::NameType;

use crate::__private::Compiled;
use crate::checking::hasher::DefaultHasher;
use crate::checking::input::{Checkable, Events, FreeNames, Input};
use crate::checking::monitor::Monitor;
use crate::checking::story::Story;
use crate::checking::{assertion, dot, find, untyped};
use crate::events::Event;
use crate::{Match, Report};

/// A compiled pattern over [`Event`]s and words with binders. [`nomre!`](crate::nomre) makes one.
///
/// One pattern serves every type of name. `F` holds the values of its free names, if it has any:
/// see [`Template`]. The [`input`](crate::input) module lists what it can read.
///
/// ```
/// use nomre::{Event, MWord, Pattern, Trace, nomre};
///
/// static FILES: Pattern = nomre!(<f. Open(f) Write(f, _)* Close(f)>*);
///
/// assert!(FILES.is_match(&"Open(3) Write(3, 512) Close(3)".parse::<Trace>()?));
/// assert!(FILES.is_match(&"<a. Open(a) Close(a)>".parse::<MWord>()?));
/// assert!(FILES.is_match([Event::new("Open", [3_u32]), Event::new("Close", [3])]));
/// # Ok::<(), nomre::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Pattern<F = ()> {
    pub(crate) compiled: Compiled,
    pub(crate) free: F,
}

impl<F> Pattern<F> {
    /// Whether the whole input matches.
    #[must_use]
    pub fn is_match<I: Input>(&self, input: I) -> bool
    where
        F: FreeNames<I::Name>,
    {
        input.matches(self.compiled, self.free.names())
    }

    /// Checks the whole input.
    ///
    /// # Errors
    ///
    /// Its violations. After each one, checking goes on as if that event had not come.
    pub fn check<I: Checkable>(&self, input: I) -> Result<(), Report<I::Name>>
    where
        F: FreeNames<I::Name>,
    {
        input.violations(self.compiled, self.free.names())
    }

    /// Asserts that a trace matches.
    ///
    /// # Panics
    ///
    /// If it does not. The message shows each offending event among its neighbours.
    #[track_caller]
    pub fn assert_match<I: Events>(&self, trace: I)
    where
        F: FreeNames<I::Name>,
    {
        let events: Vec<_> = trace.events().collect();
        let events: Vec<&Event<I::Name>> = events.iter().map(Borrow::borrow).collect();
        assertion::conclude(self.check(events.iter().copied()), &events);
    }

    /// Tells what became of each event of a trace, and why. It helps where a pattern
    /// [does not fire](crate::manual::explaining).
    pub fn explain<I: Events>(&self, trace: I) -> Story<I::Name>
    where
        F: FreeNames<I::Name>,
    {
        let rules = untyped::for_whole_input(self.compiled.table, self.free.names());
        Story::of::<Event<_>, Event<_>>(Monitor { rules }, trace.events())
    }

    /// The first match of [`find_iter`](Self::find_iter).
    pub fn find<I: Events>(&self, trace: I) -> Option<Match<I::Name>>
    where
        F: FreeNames<I::Name>,
    {
        self.find_iter(trace).next()
    }

    /// The stretches of a trace that would match on their own: leftmost, then longest, and not
    /// overlapping. An empty match is left out if it touches the end of the one before.
    ///
    /// ```
    /// use nomre::{Trace, nomre};
    ///
    /// let trace: Trace = "Open(1) Close(1) Open(2) Tick Open(2)".parse()?;
    /// let reopened = nomre!(<f. Open(f) !Close(f)* Open(f)>);
    /// let found: Vec<_> = reopened.find_iter(&trace).collect();
    /// assert_eq!(found[0].range(), 2..5);
    /// assert_eq!(found[0].get("f").unwrap(), "2");
    /// # Ok::<(), nomre::ParseError>(())
    /// ```
    pub fn find_iter<I: Events>(&self, trace: I) -> impl Iterator<Item = Match<I::Name>> + use<F, I>
    where
        F: FreeNames<I::Name>,
    {
        find::all::<Event<_>, _, _>(self.compiled.table, self.free.names(), (), trace.events())
    }

    /// A monitor that takes one event at a time.
    pub fn monitor<N: NameType>(&self) -> Monitor<Event<N>>
    where
        F: FreeNames<N>,
    {
        self.monitor_with_hasher(DefaultHasher::default())
    }

    /// A monitor that hashes names with `hasher`.
    pub fn monitor_with_hasher<N: NameType, H: BuildHasher>(
        &self,
        hasher: H,
    ) -> Monitor<Event<N>, H>
    where
        F: FreeNames<N>,
    {
        Monitor { rules: untyped::rules(self.compiled.table, self.free.names(), hasher) }
    }

    /// The automaton that reads plain traces, in Graphviz's DOT language.
    #[must_use]
    pub fn to_dot(&self) -> String {
        dot::table(self.compiled.table)
    }
}

/// A pattern with `K` free names, which awaits their values.
///
/// ```
/// use nomre::{Template, Trace, nomre};
///
/// static SESSION: Template<1> = nomre!(free m; m <n. m n>*);
/// assert!(SESSION.with(["s"]).is_match(&"s s x s y".parse::<Trace>()?));
/// # Ok::<(), nomre::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Template<const K: usize> {
    pub(crate) compiled: Compiled,
}

impl<const K: usize> Template<K> {
    /// Gives the free names their values, in the order of the `free` clause.
    pub const fn with<F>(&self, names: [F; K]) -> Pattern<[F; K]> {
        Pattern { compiled: self.compiled, free: names }
    }

    /// The automaton that reads plain traces, in Graphviz's DOT language.
    #[must_use]
    pub fn to_dot(&self) -> String {
        dot::table(self.compiled.table)
    }
}

/// Prints the pattern's text, which `nomre!` reads as the same pattern.
impl<F> Display for Pattern<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.compiled.table.text)
    }
}

impl<F: Debug> Debug for Pattern<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nomre!({self})")?;
        if self.compiled.table.free.is_empty() {
            Ok(())
        } else {
            write!(f, ".with({:?})", self.free)
        }
    }
}

impl<const K: usize> Display for Template<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.compiled.table.text)
    }
}

impl<const K: usize> Debug for Template<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nomre!({self})")
    }
}
