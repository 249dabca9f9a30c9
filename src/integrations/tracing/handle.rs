//! Shares a check between a layer, its handles and their threads.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::time::Duration;
use std::sync::{Mutex, PoisonError};

use super::assertion;
use super::check::Check;
use super::record::Record;
use super::reentry::Busy;
use super::skips::RecordCounts;
use crate::{Alphabet, Counts, Monitor, Reads, Report, Session, Violation};

/// The way to a [`Layer`](super::Layer)'s monitor once a subscriber owns the layer. Clones share it.
pub struct Handle<A: Alphabet>(Arc<Mutex<Shared<A>>>);

type Listener<N> = dyn Fn(&Violation<N>) + Send + Sync;

struct Shared<A: Alphabet> {
    check: Check<A>,
    listener: Option<Arc<Listener<A::Name>>>,
}

impl<A: Alphabet> Handle<A> {
    /// Ends the check. The layer passes over whatever is logged later.
    ///
    /// # Errors
    ///
    /// All violations that have not been [taken](Self::take_violations), up to
    /// [`Limits::violations`](crate::Limits::violations), and last the sessions that are unfinished.
    /// A second call gives the same.
    pub fn finish(&self) -> Result<(), Report<A::Name>> {
        self.with_check(|check| {
            check.finish();
            check.findings.kept()
        })
    }

    /// Ends the check, and asserts that the program was checked and kept the rules. It is the
    /// assertion to end a test with.
    ///
    /// ```should_panic
    /// use nomre::nomre;
    /// use nomre::tracing::{fields, layer_with};
    /// use tracing_subscriber::prelude::*;
    ///
    /// let jobs = nomre!(each <j. "start"(j) "finish"(j)>);
    /// let (layer, handle) = layer_with(jobs.monitor(), fields(["job"]));
    /// let _guard = tracing_subscriber::registry().with(layer).set_default();
    ///
    /// // This thread does not have the subscriber.
    /// std::thread::spawn(|| tracing::info!(job = 1, "start")).join().unwrap();
    /// handle.assert_checked();
    /// ```
    ///
    /// # Panics
    ///
    /// With each of these reasons that holds:
    ///
    /// - [`finish`](Self::finish) gives a violation.
    /// - A record was [incomplete](RecordCounts::incomplete).
    /// - No rule has read an event. If all rules are `never` patterns, which may read nothing of a
    ///   correct program, it is enough that a record has reached the layer.
    #[track_caller]
    pub fn assert_checked(&self) {
        let objections = self.with_check(|check| {
            check.finish();
            assertion::objections(check)
        });
        assert!(objections.is_empty(), "{}", objections.join("\n\n"));
    }

    /// Ends the check, as [`finish`](Self::finish) does. It passes even if the layer has had no
    /// record at all, so prefer [`assert_checked`](Self::assert_checked).
    ///
    /// # Panics
    ///
    /// If there was any violation, with the report.
    #[track_caller]
    pub fn assert_match(&self) {
        if let Err(report) = self.finish() {
            panic!("{}", assertion::mismatch(&report));
        }
    }

    /// Asserts that every rule has read an event, as [`Monitor::assert_exercised`] does.
    ///
    /// # Panics
    ///
    /// If some rule has not.
    #[track_caller]
    pub fn assert_exercised(&self) {
        // A panic hook may log, so the lock must be free by then.
        let monitor = self.with_check(|check| check.monitor.clone());
        monitor.assert_exercised();
    }

    /// Moves to the time on the layer's clock. Every record does that too, so call it now and then
    /// to hear of deadlines while the program is silent.
    ///
    /// # Errors
    ///
    /// What has become overdue or forbidden since the last record or call, and the rules that have
    /// stopped.
    pub fn advance(&self) -> Result<(), Report<A::Name>> {
        self.with_check(Check::advance)
    }

    /// The time on the layer's clock, or that of the last event if the events have times of their own.
    #[must_use]
    pub fn now(&self) -> Duration {
        self.with_check(Check::now)
    }

    /// The earliest time at which [`advance`](Self::advance) could change anything, on the scale of
    /// [`now`](Self::now). It is `None` if no clock runs, or the check has ended.
    ///
    /// Any record may bring an earlier deadline, so do not sleep until this one without a limit.
    #[must_use]
    pub fn next_deadline(&self) -> Option<Duration> {
        self.with_check(|check| check.next_deadline())
    }

    /// The verdict up to now, while the check goes on.
    ///
    /// # Errors
    ///
    /// All violations that have not been [taken](Self::take_violations), up to
    /// [`Limits::violations`](crate::Limits::violations).
    pub fn so_far(&self) -> Result<(), Report<A::Name>> {
        self.with_check(|check| check.findings.kept())
    }

    /// Returns what [`so_far`](Self::so_far) would, and forgets it. That makes room for as many
    /// violations again.
    ///
    /// # Errors
    ///
    /// The violations since the last call, up to [`Limits::violations`](crate::Limits::violations).
    pub fn take_violations(&self) -> Result<(), Report<A::Name>> {
        self.with_check(|check| check.findings.take_kept())
    }

    /// The live sessions, oldest first. This copies them all, and threads that log wait meanwhile.
    #[must_use]
    pub fn sessions(&self) -> Vec<Session<A::Name>> {
        self.with_check(|check| check.monitor.sessions())
    }

    /// What each rule has made of the records so far.
    #[must_use]
    pub fn counts(&self) -> Vec<Counts> {
        self.with_check(|check| check.monitor.counts())
    }

    /// How many records the layer has had, and how many of them it has skipped, and why.
    #[must_use]
    pub fn record_counts(&self) -> RecordCounts {
        self.with_check(|check| check.records.counts)
    }

    /// A snapshot of the monitor at the time on the layer's clock, with the feature `serde`. A layer
    /// that is given the [restored](Monitor::restore) monitor goes on from that time.
    ///
    /// It does not hold the violations found so far, so [take](Self::take_violations) those. Deadlines
    /// that have passed unnoticed are reported after the restart. Threads that log wait only while
    /// the monitor is copied.
    #[cfg(feature = "serde")]
    pub fn snapshot(&self) -> crate::snapshot::Snapshot
    where
        A: crate::snapshot::Storable,
    {
        let (monitor, now) = self.with_check(|check| (check.monitor.clone(), check.clock.now()));
        monitor.snapshot_at(now)
    }

    pub(super) fn new(monitor: Monitor<A>) -> Self {
        Self(Arc::new(Mutex::new(Shared { check: Check::new(monitor), listener: None })))
    }

    pub(super) fn set_listener(
        &self,
        listener: impl Fn(&Violation<A::Name>) + Send + Sync + 'static,
    ) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).listener = Some(Arc::new(listener));
    }

    pub(super) fn set_clock(&self, clock: impl Fn() -> Duration + Send + 'static) {
        self.with_check(|check| check.clock.replace(clock));
    }

    pub(super) fn start_clock(&self) {
        self.with_check(|check| check.clock.start());
    }

    /// Checks a record, given the event that it became, if any.
    pub(super) fn read<E>(&self, record: &Record, event: Option<&E>)
    where
        A: Reads<E>,
    {
        self.with_check(|check| check.read(record, event));
    }

    /// Runs `action` under the lock, and tells the listener what it found once the lock is free.
    ///
    /// The clock is read under the lock too, so no thread brings an older time than the last.
    fn with_check<T>(&self, action: impl FnOnce(&mut Check<A>) -> T) -> T {
        let _busy = Busy::enter();
        // After a guard has panicked, the monitor says so itself.
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let result = action(&mut shared.check);
        let unheard = shared.check.findings.take_unheard();
        if unheard.is_empty() {
            return result;
        }
        let listener = shared.listener.clone();
        drop(shared);
        if let Some(listener) = listener {
            unheard.iter().for_each(&*listener);
        }
        result
    }
}

impl<A: Alphabet> Clone for Handle<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A: Alphabet> Debug for Handle<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}
