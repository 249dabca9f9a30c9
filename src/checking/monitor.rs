//! Checking events as they happen.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::BuildHasher;

use nomre_runtime::{Engine, Limits, Report, Session};

use crate::checking::drive::{Alphabet, Reads};
use crate::checking::hasher::DefaultHasher;
use crate::checking::typed::Typed;

/// Checks a trace one event at a time.
///
/// An untyped pattern gives a `Monitor<Event<N>>`. A typed one gives a `Monitor<Files>`, where
/// `Files` is the type that [the macro declares](crate::nomre#naming-a-typed-pattern).
///
/// ```
/// use nomre::{ViolationKind, nomre};
///
/// enum Io { Open(u32), Close(u32) }
///
/// let mut monitor = nomre!(for Io; each <f: u32. Open(f) Close(f)>).monitor();
/// monitor.step(&Io::Open(3))?;
/// assert_eq!(monitor.session_count(), 1);
///
/// let report = monitor.step(&Io::Close(4)).unwrap_err();
/// assert_eq!(report.violations()[0].kind(), ViolationKind::NoSuchSession);
///
/// monitor.step(&Io::Close(3))?;
/// monitor.finish()?;
/// # Ok::<(), nomre::Report<u32>>(())
/// ```
#[must_use = "a monitor checks nothing until it is given events and finished"]
pub struct Monitor<A: Alphabet, H = DefaultHasher> {
    pub(crate) engine: Engine<A::Name, H>,
}

impl<A: Alphabet, H: BuildHasher> Monitor<A, H> {
    /// Caps what the monitor may hold.
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.engine.set_limits(limits);
        self
    }

    /// Reads the next event. It copies a name out of the event only if it must keep it.
    ///
    /// # Errors
    ///
    /// One violation, or under `each` one for every session that refuses the event. The monitor
    /// stays usable: whatever refused the event goes on as if it had not come.
    #[inline]
    pub fn step<E>(&mut self, event: &E) -> Result<(), Report<A::Name>>
    where
        A: Reads<E>,
    {
        A::step(&mut self.engine, event)
    }

    /// Like [`step`](Self::step), but gives the event an index of your choice, such as its line
    /// number or a time, for violations and sessions to refer to. Verdicts do not depend on it.
    ///
    /// Events may share an index, but one below the last counts as the last, and one above
    /// 2<sup>63</sup> as that. Above 2<sup>55</sup>, as with nanoseconds since 1970, steps may be slower.
    ///
    /// # Errors
    ///
    /// As for `step`.
    #[inline]
    pub fn step_at<E>(&mut self, index: usize, event: &E) -> Result<(), Report<A::Name>>
    where
        A: Reads<E>,
    {
        self.engine.set_index(index);
        self.step(event)
    }

    /// Ends the trace.
    ///
    /// # Errors
    ///
    /// If it ends too early: under `each`, one violation for every session that is not complete.
    /// Violations that `step` has returned are not repeated.
    pub fn finish(self) -> Result<(), Report<A::Name>> {
        self.engine.finish()
    }

    /// Whether the events so far are a match: none was refused, and the trace could end here.
    #[must_use]
    pub fn is_match(&self) -> bool {
        self.engine.is_match()
    }

    /// Whether [`finish`](Self::finish) would succeed now, whatever was refused before.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.engine.is_complete()
    }

    /// The index that the next event will have.
    #[must_use]
    pub fn index(&self) -> usize {
        self.engine.index()
    }

    /// How many events were neither read nor refused: those that `ignore` skips, and under `each`
    /// those that concerned no session.
    #[must_use]
    pub fn ignored(&self) -> u64 {
        self.engine.ignored()
    }

    /// How many of the [`ignored`](Self::ignored) events had a letter that the `each` pattern does
    /// not mention. If there should be none, a letter is misspelt.
    #[must_use]
    pub fn unmentioned(&self) -> u64 {
        self.engine.unmentioned()
    }

    /// How many sessions are live. Without `each` there are none.
    #[must_use]
    pub fn session_count(&self) -> usize {
        self.engine.session_count()
    }

    /// The live sessions, oldest first. This copies them all, so call it now and then rather than
    /// for each event.
    #[must_use]
    pub fn sessions(&self) -> Vec<Session<A::Name>> {
        self.engine.sessions()
    }

    /// Forgets the live session with these keys, as on a time-out, and returns it if there was one.
    /// Names that `new` needs stay remembered.
    ///
    /// ```
    /// # use nomre::{Event, nomre};
    /// # let mut monitor = nomre!(each <r. Request(r) Reply(r)>).monitor();
    /// # for id in 0..2_000 { monitor.step(&Event::new("Request", [id])).unwrap() }
    /// for session in monitor.sessions() {
    ///     if monitor.index() - session.began() > 1_000 {
    ///         monitor.drop_session(session.keys());
    ///     }
    /// }
    /// assert_eq!(monitor.session_count(), 1_000);
    /// ```
    pub fn drop_session(&mut self, keys: &[A::Name]) -> Option<Session<A::Name>> {
        self.engine.drop_session(keys)
    }
}

/// The monitor of a typed pattern without free names.
impl<S: Typed<Free = ()>> Default for Monitor<S> {
    fn default() -> Self {
        crate::__private::typed_pattern::<S>().monitor()
    }
}

impl<A: Alphabet, H: Clone> Clone for Monitor<A, H> {
    fn clone(&self) -> Self {
        Self { engine: self.engine.clone() }
    }
}

impl<A: Alphabet, H: BuildHasher> Debug for Monitor<A, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("pattern", &self.engine.table().text)
            .field("index", &self.index())
            .field("sessions", &self.session_count())
            .field("ignored", &self.ignored())
            .finish_non_exhaustive()
    }
}
