//! Patterns over the user's own enum.

mod any_name;
mod probes;
mod variants;

use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt::{self, Debug, Display};
use core::hash::BuildHasher;
use core::marker::PhantomData;

use nomre_runtime::{Engine, Match, Report};

pub use self::any_name::{AnyName, AnyRef, lend};
pub use self::probes::{Describe, Peel};
pub use self::variants::{Typed, Variants, Visitor};
use crate::checking::drive::Reads;
use crate::checking::hasher::DefaultHasher;
use crate::checking::input::FreeValues;
use crate::checking::monitor::Monitor;
use crate::checking::{assertion, dot, drive};

/// A compiled pattern whose letters are the variants of an enum. [`nomre!`](crate::nomre) makes one
/// from a pattern that starts with `for Type;`.
///
/// Its methods take events by value or by reference, from anything iterable, and work as those of
/// [`Pattern`](crate::Pattern) do.
///
/// ```
/// use nomre::nomre;
///
/// enum Io<'a> { Open { fd: u32, path: &'a str }, Write(u32, usize), Close(u32), Tick }
///
/// let files = nomre!(for Io<'_>; each <f. Open { fd: f, .. } Write(f, 1..)* Close(f)>);
/// let log = [Io::Open { fd: 3, path: "log" }, Io::Tick, Io::Write(3, 80), Io::Close(3)];
/// assert!(files.is_match(&log));
/// ```
///
/// If every name is declared with one and the same type, as in `<f: u32. …>`, names are stored and
/// reported as that type. Otherwise they are [`AnyName`]s.
pub struct TypedPattern<S: Typed> {
    pub(crate) free: Vec<S::Name>,
}

impl<S: Typed> TypedPattern<S> {
    /// Whether all the events together match.
    #[must_use]
    pub fn is_match<E>(&self, events: impl IntoIterator<Item: Borrow<E>>) -> bool
    where
        S: Reads<E>,
    {
        drive::is_match::<S, E>(S::TABLE, self.free.clone(), events.into_iter())
    }

    /// Checks all the events.
    ///
    /// # Errors
    ///
    /// Their violations. After each one, checking goes on as if that event had not come.
    pub fn check<E>(
        &self,
        events: impl IntoIterator<Item: Borrow<E>>,
    ) -> Result<(), Report<S::Name>>
    where
        S: Reads<E>,
    {
        drive::check::<S, E>(S::TABLE, self.free.clone(), events.into_iter())
    }

    /// Asserts that the events match.
    ///
    /// # Panics
    ///
    /// If they do not. The message shows each offending event among its neighbours.
    #[track_caller]
    pub fn assert_match<E: Debug>(&self, events: impl IntoIterator<Item: Borrow<E>>)
    where
        S: Reads<E>,
    {
        let events: Vec<_> = events.into_iter().collect();
        let events: Vec<&E> = events.iter().map(Borrow::borrow).collect();
        assertion::conclude(self.check(events.iter().copied()), &events);
    }

    /// The first match of [`find_iter`](Self::find_iter).
    pub fn find<E>(&self, events: impl IntoIterator<Item: Borrow<E>>) -> Option<Match<S::Name>>
    where
        S: Reads<E>,
    {
        self.find_iter(events).next()
    }

    /// The stretches that would match on their own: leftmost, then longest, and not overlapping.
    pub fn find_iter<E, I>(&self, events: I) -> impl Iterator<Item = Match<S::Name>> + use<S, E, I>
    where
        S: Reads<E>,
        I: IntoIterator<Item: Borrow<E>>,
    {
        drive::find_iter::<S, E, _>(S::TABLE, self.free.clone(), events.into_iter())
    }

    /// A monitor that takes one event at a time. Each may borrow from a different buffer.
    pub fn monitor(&self) -> Monitor<S> {
        self.monitor_with_hasher(DefaultHasher::default())
    }

    /// A monitor that hashes names with `hasher`.
    pub fn monitor_with_hasher<H: BuildHasher>(&self, hasher: H) -> Monitor<S, H> {
        Monitor { engine: Engine::new(S::TABLE, self.free.clone(), hasher) }
    }

    /// The automaton, in Graphviz's DOT language.
    #[must_use]
    pub fn to_dot(&self) -> String {
        dot::table(S::TABLE)
    }
}

/// A typed pattern with free names, which awaits their values.
///
/// ```
/// use nomre::nomre;
///
/// enum Db<'a> { Query { user: &'a str, shard: u8 } }
///
/// let confined = nomre!(for Db<'_>; free user: String, shard: u8; Query { user, shard }*);
/// assert!(confined.with(("root", 7)).is_match([Db::Query { user: "root", shard: 7 }]));
/// ```
pub struct TypedTemplate<S>(pub(crate) PhantomData<fn() -> S>);

impl<S: Typed> TypedTemplate<S> {
    /// Gives the free names their values, in the order of the `free` clause: as a tuple, or as an
    /// array if they have one type.
    pub fn with(&self, values: impl FreeValues<S::Free>) -> TypedPattern<S> {
        TypedPattern { free: S::names(values.declared()) }
    }

    /// The automaton, in Graphviz's DOT language.
    #[must_use]
    pub fn to_dot(&self) -> String {
        dot::table(S::TABLE)
    }
}

impl<S: Typed> Clone for TypedPattern<S> {
    fn clone(&self) -> Self {
        Self { free: self.free.clone() }
    }
}

impl<S> Clone for TypedTemplate<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for TypedTemplate<S> {}

/// Prints the pattern's text, which `nomre!` reads as the same pattern.
impl<S: Typed> Display for TypedPattern<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(S::TABLE.text)
    }
}

impl<S: Typed> Debug for TypedPattern<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nomre!({self})")?;
        if self.free.is_empty() { Ok(()) } else { write!(f, ".with({:?})", self.free) }
    }
}

impl<S: Typed> Display for TypedTemplate<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(S::TABLE.text)
    }
}

impl<S: Typed> Debug for TypedTemplate<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nomre!({self})")
    }
}
