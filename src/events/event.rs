//! The events that untyped patterns read.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};
use core::hash::{Hash, Hasher};

use crate::events::Name;

/// One event of a plain trace: a bare name, or a letter with names as its arguments.
///
/// Names are of any type that is `Eq + Hash + Clone + Debug`. An event with a `&'static str` for
/// its letter and at most two arguments does not allocate.
///
/// ```
/// use nomre::Event;
///
/// let write = Event::new("Write", [3_u64, 512]);
/// assert_eq!(write.as_letter(), Some("Write"));
/// assert_eq!(write.names(), [3, 512]);
/// assert_eq!(Event::name(7).as_letter(), None);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Event<N = Name> {
    letter: Option<Cow<'static, str>>,
    names: Arguments<N>,
}

impl<N> Event<N> {
    /// A letter with arguments, such as `Open(3)`.
    #[inline]
    pub fn new(letter: impl Into<Cow<'static, str>>, names: impl IntoIterator<Item = N>) -> Self {
        Self { letter: Some(letter.into()), names: names.into_iter().collect() }
    }

    /// A letter without arguments, such as `Tick`.
    #[inline]
    pub fn letter(letter: impl Into<Cow<'static, str>>) -> Self {
        Self::new(letter, [])
    }

    /// A bare name.
    #[inline]
    pub fn name(name: N) -> Self {
        Self { letter: None, names: Arguments::One(name) }
    }

    /// The letter, unless this is a bare name.
    #[inline]
    pub fn as_letter(&self) -> Option<&str> {
        self.letter.as_deref()
    }

    /// The arguments, or the bare name alone.
    #[inline]
    pub fn names(&self) -> &[N] {
        self.names.as_slice()
    }

    /// The same event with each name replaced, left to right.
    pub fn map<M>(&self, replace: impl FnMut(&N) -> M) -> Event<M> {
        Event { letter: self.letter.clone(), names: self.names().iter().map(replace).collect() }
    }
}

impl<N: Debug> Debug for Event<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        nomre_runtime::show::event(f, self.as_letter(), self.names())
    }
}

/// Prints the event as a [`Trace`](crate::Trace) has it.
impl Display for Event<Name> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(self, f)
    }
}

/// A short list kept inline. Unlike `SmallVec` it is covariant, which borrowed names need.
#[derive(Clone)]
enum Arguments<N> {
    One(N),
    Two([N; 2]),
    Other(Vec<N>),
}

impl<N> Arguments<N> {
    #[inline]
    fn as_slice(&self) -> &[N] {
        match self {
            Self::One(name) => core::slice::from_ref(name),
            Self::Two(names) => names,
            Self::Other(names) => names,
        }
    }
}

impl<N> FromIterator<N> for Arguments<N> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = N>>(names: I) -> Self {
        let mut names = names.into_iter();
        let Some(first) = names.next() else { return Self::Other(Vec::new()) };
        let Some(second) = names.next() else { return Self::One(first) };
        let Some(third) = names.next() else { return Self::Two([first, second]) };
        Self::Other([first, second, third].into_iter().chain(names).collect())
    }
}

impl<N: PartialEq> PartialEq for Arguments<N> {
    fn eq(&self, other: &Self) -> bool {
        self.as_slice() == other.as_slice()
    }
}

impl<N: Eq> Eq for Arguments<N> {}

impl<N: Hash> Hash for Arguments<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_slice().hash(state);
    }
}
