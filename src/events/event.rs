//! The events that untyped patterns read.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};
use core::hash::{Hash, Hasher};
use core::time::Duration;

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
#[derive(Clone)]
pub struct Event<N = Name> {
    head: Head,
    /// Of the time, if the head says that there is one.
    seconds: u64,
    names: Arguments<N>,
}

impl<N> Event<N> {
    /// A letter with arguments, such as `Open(3)`.
    #[inline]
    pub fn new(letter: impl Into<Cow<'static, str>>, names: impl IntoIterator<Item = N>) -> Self {
        let head = match letter.into() {
            Cow::Borrowed(letter) => Head::Static(NO_TIME, letter),
            Cow::Owned(letter) => Head::Owned(NO_TIME, letter.into()),
        };
        Self { head, seconds: 0, names: names.into_iter().collect() }
    }

    /// A letter without arguments, such as `Tick`.
    #[inline]
    pub fn letter(letter: impl Into<Cow<'static, str>>) -> Self {
        Self::new(letter, [])
    }

    /// A bare name.
    #[inline]
    pub fn name(name: N) -> Self {
        Self { head: Head::Name(NO_TIME), seconds: 0, names: Arguments::One(name) }
    }

    /// The same event at a time, which counts from any origin that all events share.
    ///
    /// ```
    /// use core::time::Duration;
    /// use nomre::{Event, Name};
    ///
    /// let reply = Event::new("Reply", [Name::new("1")]).at(Duration::from_millis(40));
    /// assert_eq!(reply.time(), Some(Duration::from_millis(40)));
    /// assert_eq!(reply.to_string(), "Reply(1)@40ms");
    /// ```
    #[inline]
    #[must_use]
    pub fn at(mut self, time: Duration) -> Self {
        self.set_time(Some(time));
        self
    }

    /// Its time. A monitor reads an event without one at the time of the one before.
    #[inline]
    pub fn time(&self) -> Option<Duration> {
        let (Head::Name(nanos) | Head::Static(nanos, _) | Head::Owned(nanos, _)) = self.head;
        (nanos < NO_TIME).then(|| Duration::new(self.seconds, nanos))
    }

    #[inline]
    pub(crate) fn set_time(&mut self, time: Option<Duration>) {
        let (Head::Name(nanos) | Head::Static(nanos, _) | Head::Owned(nanos, _)) = &mut self.head;
        (self.seconds, *nanos) = time.map_or((0, NO_TIME), |it| (it.as_secs(), it.subsec_nanos()));
    }

    /// The letter, unless this is a bare name.
    #[inline]
    pub fn as_letter(&self) -> Option<&str> {
        match &self.head {
            Head::Name(_) => None,
            Head::Static(_, letter) => Some(letter),
            Head::Owned(_, letter) => Some(letter),
        }
    }

    /// The arguments, or the bare name alone.
    #[inline]
    pub fn names(&self) -> &[N] {
        self.names.as_slice()
    }

    /// The same event with each name replaced, left to right.
    pub fn map<M>(&self, replace: impl FnMut(&N) -> M) -> Event<M> {
        let names = self.names().iter().map(replace).collect();
        Event { head: self.head.clone(), seconds: self.seconds, names }
    }

    /// All that tells it from other events.
    fn parts(&self) -> (Option<&str>, &[N], Option<Duration>) {
        (self.as_letter(), self.names(), self.time())
    }
}

impl<N: PartialEq> PartialEq for Event<N> {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl<N: Eq> Eq for Event<N> {}

impl<N: Hash> Hash for Event<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.parts().hash(state);
    }
}

impl<N: Debug> Debug for Event<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::reports::show::event(f, self.as_letter(), self.names())?;
        let Some(time) = self.time() else { return Ok(()) };
        f.write_str("@")?;
        crate::reports::show::duration(f, time)
    }
}

/// Prints the event as a [`Trace`](crate::Trace) has it.
impl Display for Event<Name> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(self, f)
    }
}

/// The letter, and the nanoseconds of the time. Those fill the padding after the tag, so that a
/// time adds one word to an event and not two.
#[derive(Clone)]
enum Head {
    Name(u32),
    Static(u32, &'static str),
    Owned(u32, Box<str>),
}

/// The first count of nanoseconds that no time has.
const NO_TIME: u32 = 1_000_000_000;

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
