//! Checking events as they happen.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::BuildHasher;
use core::time::Duration;

use nomre_runtime::Moment;
use nomre_runtime::table::Table;

use crate::checking::assertion;
use crate::checking::drive::{Alphabet, Reads};
use crate::checking::hasher::DefaultHasher;
use crate::checking::rules::{Rules, every_rule};
use crate::checking::typed::{Single, Typed};
use crate::{Counts, Limits, Recovery, Report, Session};

/// Checks a trace one event at a time.
///
/// An untyped pattern gives a `Monitor<Event<N>>`. A typed one gives a `Monitor<Files>`, where
/// `Files` is the type that [the macro declares](crate::nomre#naming-a-typed-pattern). One
/// monitor checks all the rules of [a set](crate::manual::rules).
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
    pub(crate) rules: Rules<A::Layout, H>,
}

impl<A: Alphabet, H: BuildHasher> Monitor<A, H> {
    /// Caps what the monitor may hold. In a set, each rule may hold that much.
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.rules.set_limits(limits);
        self
    }

    /// Chooses what becomes of a session after a violation.
    ///
    /// ```
    /// use nomre::{Recovery, Trace, nomre};
    ///
    /// let pattern = nomre!(each <r. Req(r) Ack(r) Data(r)* Rep(r)>);
    /// let mut monitor = pattern.monitor().with_recovery(Recovery::Resynchronize);
    /// let trace: Trace = "Req(1) Data(1) Data(1) Rep(1)".parse()?;
    /// assert_eq!(trace.iter().filter(|event| monitor.step(*event).is_err()).count(), 1);
    /// assert_eq!(monitor.session_count(), 0);
    /// # Ok::<(), nomre::ParseError>(())
    /// ```
    pub fn with_recovery(mut self, recovery: Recovery) -> Self {
        self.rules.set_recovery(recovery);
        self
    }

    /// Reads the next event. It copies a name out of the event only if it must keep it. If the
    /// event has a time, a timed pattern first [advances](Self::advance) to that.
    ///
    /// # Errors
    ///
    /// What became overdue before the event, and then one violation for every rule or session that
    /// refuses it. The monitor stays usable: by default, whatever refused the event goes on as if it
    /// had not come. A timed pattern that has no time yet reads nothing, and gives
    /// [`NoTime`](crate::ViolationKind::NoTime).
    #[inline]
    pub fn step<E>(&mut self, event: &E) -> Result<(), Report<A::Name>>
    where
        A: Reads<E>,
    {
        self.rules.step::<A, E>(event, every_rule)
    }

    /// Like [`step`](Self::step), but gives the event an index of your choice, such as its line
    /// number or a time, for violations and sessions to refer to. Verdicts do not depend on it.
    ///
    /// Events may share an index, but one below the last counts as the last, and one above
    /// 2<sup>63</sup> as that.
    ///
    /// # Errors
    ///
    /// As for `step`.
    #[inline]
    pub fn step_at<E>(&mut self, index: usize, event: &E) -> Result<(), Report<A::Name>>
    where
        A: Reads<E>,
    {
        self.set_index(index);
        self.step(event)
    }

    /// Moves the time to `now` without an event, so that what is overdue shows at once.
    ///
    /// Time counts from any fixed instant. It may go back: running clocks keep their start, and
    /// nothing that has expired returns.
    ///
    /// ```
    /// use std::time::Duration;
    /// use nomre::{Event, ViolationKind, nomre};
    ///
    /// let mut monitor = nomre!(each <r. Request(r) Reply(r)>[within 50ms]).monitor();
    /// monitor.advance(Duration::ZERO)?;
    /// monitor.step(&Event::new("Request", [7]))?;
    ///
    /// let deadline = monitor.next_deadline().unwrap();
    /// let report = monitor.advance(deadline).unwrap_err();
    /// assert_eq!(report.violations()[0].kind(), ViolationKind::Overdue);
    /// # Ok::<(), nomre::Report<u32>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The violations that time brings about. They have the index of the next event.
    #[inline]
    pub fn advance(&mut self, now: Duration) -> Result<(), Report<A::Name>> {
        self.rules.advance(now)
    }

    /// The earliest time at which [`advance`](Self::advance) could change anything, if a clock runs.
    #[must_use]
    pub fn next_deadline(&self) -> Option<Duration> {
        self.rules.next_deadline()
    }

    /// How often the time was earlier than the one before.
    #[must_use]
    pub fn backward_steps(&self) -> u64 {
        self.rules.backward_steps()
    }

    /// Ends the trace.
    ///
    /// # Errors
    ///
    /// If it ends too early: under `each`, one violation for every session that is not complete.
    /// Violations that `step` has returned are not repeated.
    pub fn finish(mut self) -> Result<(), Report<A::Name>> {
        self.rules.finish()
    }

    /// Whether the events so far are a match: none was refused, and the trace could end here.
    #[must_use]
    pub fn is_match(&self) -> bool {
        self.rules.is_match()
    }

    /// Whether [`finish`](Self::finish) would succeed now, whatever was refused before.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.rules.is_complete()
    }

    /// The index that the next event will have.
    #[must_use]
    pub fn index(&self) -> usize {
        self.rules.index()
    }

    /// How many events no rule read or refused: those that `ignore` skips or `match` does not cover,
    /// and under `each` and `never` those that concerned no session.
    #[must_use]
    pub fn ignored(&self) -> u64 {
        self.rules.ignored()
    }

    /// How many of the [`ignored`](Self::ignored) events had no letter that the `each` or `never`
    /// pattern, or any rule of the set, mentions. If there should be none, a letter is misspelt.
    #[must_use]
    pub fn unmentioned(&self) -> u64 {
        self.rules.unmentioned()
    }

    /// What each rule has made of the events so far, in the order of the rules. A pattern is one rule.
    #[must_use]
    pub fn counts(&self) -> Vec<Counts> {
        self.rules.counts()
    }

    /// Asserts that every rule has read an event, as one that has not passes without checking anything.
    ///
    /// ```should_panic
    /// use nomre::{Event, nomre};
    ///
    /// let mut monitor = nomre!(each <f. Open(f) Close(f)>).monitor();
    /// monitor.step(&Event::new("open", [3])).unwrap();
    /// monitor.assert_exercised();
    /// ```
    ///
    /// # Panics
    ///
    /// If some rule has not. The message names each, with its place and the letters it never saw.
    #[track_caller]
    pub fn assert_exercised(&self) {
        assertion::exercised(&self.tables(), &self.counts());
    }

    /// How many sessions are live. Without `each` there are none.
    #[must_use]
    pub fn session_count(&self) -> usize {
        self.rules.session_count()
    }

    /// The live sessions, oldest first. This copies them all, so call it now and then rather than
    /// for each event.
    #[must_use]
    pub fn sessions(&self) -> Vec<Session<A::Name>> {
        self.rules.sessions()
    }

    /// Forgets the live session with these keys, as on a time-out, and returns it if there was one.
    /// Names that `new` needs stay remembered. In a set, every rule forgets its session with these
    /// keys, and the oldest is returned.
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
        self.rules.drop_session(keys)
    }
}

/// What shards and integrations need.
impl<A: Alphabet, H: BuildHasher> Monitor<A, H> {
    /// Each rule's table. `Reads::show` gives the views of an event that go with them.
    pub(crate) fn tables(&self) -> Vec<&'static Table> {
        self.rules.tables()
    }

    /// Lifts the cap on the size of a report, and keeps the others.
    pub(crate) fn with_whole_reports(self) -> Self {
        let limits = self.rules.limits();
        self.with_limits(limits.violations(usize::MAX))
    }

    /// The last time that it was told.
    pub(crate) fn now(&self) -> Option<Duration> {
        self.rules.now().and_then(Moment::instant)
    }

    /// Hears of an event that is not for it. One without a time has that of the one before, at
    /// which a bound of no length ends.
    #[inline]
    pub(crate) fn pass(&mut self, time: Option<Duration>) -> Result<(), Report<A::Name>> {
        time.or_else(|| self.now()).map_or(Ok(()), |now| self.advance(now))
    }

    /// Sets the index of the next event, and so of what `advance` and `finish` report.
    #[inline]
    pub(crate) fn set_index(&mut self, index: usize) {
        self.rules.set_index(index);
    }

    /// Like `step`, for the rules whose numbers are `chosen`. The others only learn the time.
    pub(crate) fn step_only<E>(
        &mut self,
        event: &E,
        chosen: impl Fn(usize) -> bool,
    ) -> Result<(), Report<A::Name>>
    where
        A: Reads<E>,
    {
        self.rules.step::<A, E>(event, chosen)
    }
}

/// The monitor of a typed pattern that needs no `with`.
impl<S: Typed<Free = ()>> Default for Monitor<S> {
    fn default() -> Self {
        crate::__private::typed_pattern::<S, Single>().monitor()
    }
}

impl<A: Alphabet, H: Clone> Clone for Monitor<A, H> {
    fn clone(&self) -> Self {
        Self { rules: self.rules.clone() }
    }
}

impl<A: Alphabet, H: BuildHasher> Debug for Monitor<A, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Monitor");
        match &*self.tables() {
            [only] => out.field("pattern", &only.text),
            all => out.field("rules", &all.iter().filter_map(|it| it.name).collect::<Vec<_>>()),
        };
        out.field("index", &self.index())
            .field("sessions", &self.session_count())
            .field("ignored", &self.ignored())
            .finish_non_exhaustive()
    }
}
