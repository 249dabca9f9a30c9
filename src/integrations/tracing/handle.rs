//! The monitor that a layer shares with its handles.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::Cell;
use core::fmt::{self, Debug};
use core::time::Duration;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::{Alphabet, Counts, Monitor, Reads, Report, Violation};

/// The way to a [`Layer`](super::Layer)'s monitor once a subscriber owns the layer. Clones share it.
pub struct Handle<A: Alphabet>(Arc<Mutex<Shared<A>>>);

type Verdict<A> = Result<(), Report<<A as Alphabet>::Name>>;
type Listener<N> = dyn Fn(&Violation<N>) + Send + Sync;

struct Shared<A: Alphabet> {
    monitor: Monitor<A>,
    /// All violations so far.
    verdict: Verdict<A>,
    finished: bool,
    /// `None` once an event has brought a time of its own, which has another origin.
    clock: Option<Box<dyn Fn() -> Duration + Send>>,
    listener: Option<Arc<Listener<A::Name>>>,
}

impl<A: Alphabet> Handle<A> {
    /// Ends the check. The layer passes over whatever is logged later.
    ///
    /// # Errors
    ///
    /// All violations since the start, up to [`Limits::violations`](crate::Limits::violations),
    /// and last the sessions that are unfinished. A second call gives the same.
    pub fn finish(&self) -> Result<(), Report<A::Name>> {
        self.update(|shared| {
            shared.finished = true;
            // The monitor stays, for its counts.
            Report::join(shared.advance(), shared.monitor.clone().finish())
        })
        .ok();
        self.so_far()
    }

    /// Ends the check, as [`finish`](Self::finish) does.
    ///
    /// # Panics
    ///
    /// If there was any violation, with the report.
    #[track_caller]
    pub fn assert_match(&self) {
        if let Err(report) = self.finish() {
            panic!("the events do not match\n{report}");
        }
    }

    /// Catches a check that read nothing, as [`Monitor::assert_exercised`] does.
    ///
    /// # Panics
    ///
    /// If some rule has read no event.
    #[track_caller]
    pub fn assert_exercised(&self) {
        // A panic hook may log, so the lock must be free by then.
        let monitor = self.lock().0.monitor.clone();
        monitor.assert_exercised();
    }

    /// Moves to the time on the layer's clock. Every record does that too, so call it now and then
    /// to hear of deadlines while the program is silent.
    ///
    /// # Errors
    ///
    /// What has become overdue or forbidden since the last record or call.
    pub fn advance(&self) -> Result<(), Report<A::Name>> {
        self.update(Shared::advance)
    }

    /// The verdict up to now, while the check goes on.
    ///
    /// # Errors
    ///
    /// All violations since the start, up to [`Limits::violations`](crate::Limits::violations).
    pub fn so_far(&self) -> Result<(), Report<A::Name>> {
        self.lock().0.verdict.clone()
    }

    /// What each rule has made of the records so far.
    #[must_use]
    pub fn counts(&self) -> Vec<Counts> {
        self.lock().0.monitor.counts()
    }

    pub(super) fn new(monitor: Monitor<A>) -> Self {
        let start = Instant::now();
        let clock = Some(Box::new(move || start.elapsed()) as _);
        let shared = Shared { monitor, verdict: Ok(()), finished: false, clock, listener: None };
        Self(Arc::new(Mutex::new(shared)))
    }

    pub(super) fn set_listener(
        &self,
        listener: impl Fn(&Violation<A::Name>) + Send + Sync + 'static,
    ) {
        self.lock().0.listener = Some(Arc::new(listener));
    }

    pub(super) fn set_clock(&self, clock: impl Fn() -> Duration + Send + 'static) {
        self.lock().0.clock = Some(Box::new(clock));
    }

    pub(super) fn step<E>(&self, event: &E)
    where
        A: Reads<E>,
    {
        self.update(|shared| {
            if A::time(event).is_some() {
                shared.clock = None;
            }
            Report::join(shared.advance(), shared.monitor.step(event))
        })
        .ok();
    }

    pub(super) fn tick(&self) {
        self.advance().ok();
    }

    /// Keeps the violations that `change` finds, and tells the listener once the lock is free.
    fn update(&self, change: impl FnOnce(&mut Shared<A>) -> Verdict<A>) -> Verdict<A> {
        let (mut shared, _busy) = self.lock();
        if shared.finished {
            return Ok(());
        }
        let Err(report) = change(&mut shared) else { return Ok(()) };
        let limits = shared.monitor.rules.lone().limits();
        Report::gather(&mut shared.verdict, Err(report.clone()), &limits);
        let listener = shared.listener.clone();
        drop(shared);
        if let Some(listener) = listener {
            report.violations().iter().for_each(&*listener);
        }
        Err(report)
    }

    /// After a guard has panicked, the monitor says so itself.
    fn lock(&self) -> (MutexGuard<'_, Shared<A>>, Busy) {
        (self.0.lock().unwrap_or_else(PoisonError::into_inner), Busy::enter())
    }
}

impl<A: Alphabet> Shared<A> {
    /// The clock is read under the lock, so that no thread brings an older time than the last.
    fn advance(&mut self) -> Verdict<A> {
        self.clock.as_ref().map_or(Ok(()), |clock| self.monitor.advance(clock()))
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

std::thread_local! {
    static BUSY: Cell<bool> = const { Cell::new(false) };
}

/// While one lives, layers pass over what its thread logs. A guard that logs would otherwise wait
/// for a lock that it holds, and a listener could report its own output for ever.
pub(super) struct Busy {
    nested: bool,
}

impl Busy {
    pub fn enter() -> Self {
        Self { nested: BUSY.replace(true) }
    }

    pub fn is_nested(&self) -> bool {
        self.nested
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.set(self.nested);
    }
}
