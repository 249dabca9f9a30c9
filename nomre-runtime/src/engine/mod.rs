//! Executes one table on one plain trace.
//!
//! An event finds its sessions by the letter's routes, and each of their runs makes the moves whose
//! checks hold. Nearly always that is one move of one run, which `direct` makes in place. For
//! anything else it changes nothing, and the same event takes the full step: `each` or `never`
//! finds the runs, `plan` works out what becomes of them, and `explain` says why nothing does.

mod blame;
mod direct;
mod each;
mod expiry;
mod explain;
mod never;
mod plan;
mod recovery;
mod runs;
mod search;
mod step;

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::time::Duration;

use self::direct::{Choice, Outcome};
use self::plan::Plan;
pub use self::recovery::Recovery;
pub use self::runs::Run;
pub use self::search::{Match, Search};
use self::step::Faults;
use crate::counts::{ByLetter, Counts};
use crate::limits::{Limit, Limits};
use crate::session::Session;
use crate::store::{Moment, Purpose, Row, Store};
use crate::table::{LetterId, Mode, Table};
use crate::view::{EventView, Lent, NameType, Specialized, Variables};
use crate::violation::{Cause, Report, Violation};
use crate::{Position, to_index};

/// The state of one pattern on one trace. `V` holds a run's variables.
#[derive(Clone)]
pub struct Engine<N, H, V = ()> {
    store: Store<N, H, V>,
    pace: Pace,
    /// The cap that was exceeded, with its value then.
    exceeded: Option<(Limit, usize)>,
    limits: Limits,
    recovery: Recovery,
    events: ByLetter,
    tally: Tally,
    violated: bool,
    /// The sessions that became doubtful last.
    doubted: VecDeque<Row>,
    /// If the store is capturing, each binder's last value in the sessions that have ended.
    captured: Vec<Option<(N, Position)>>,
    // The rest is space that steps reuse.
    plan: Plan<V>,
    chosen: Vec<(Row, Option<Choice>)>,
    sessions: Vec<Row>,
    due: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pace {
    Direct,
    /// Every event takes the full step.
    Full,
    /// A cap was exceeded. This is also the pace while the user's code runs, so a panic leaves it.
    Stopped,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    skipped: u64,
    unmentioned: u64,
    misfit: u64,
    refused: u64,
    started: u64,
    backward: u64,
}

impl<N: NameType, H: BuildHasher> Engine<N, H> {
    /// An engine at the start of a trace, given a value for each free name.
    pub fn new(table: &'static Table, free: Vec<N>, hasher: H) -> Self {
        Self::with_variables(table, free, (), hasher)
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// The like, given also the variables that each run starts with.
    pub fn with_variables(table: &'static Table, free: Vec<N>, initial: V, hasher: H) -> Self {
        Self::on(Store::new(table, Purpose::Checking, free, initial, hasher))
    }

    fn on(store: Store<N, H, V>) -> Self {
        Self {
            pace: Pace::Direct,
            exceeded: None,
            limits: Limits::new(),
            recovery: Recovery::default(),
            events: ByLetter::new(store.table.letters.len()),
            tally: Tally::default(),
            violated: false,
            doubted: VecDeque::new(),
            captured: Vec::new(),
            plan: Plan::new(),
            chosen: Vec::new(),
            sessions: Vec::new(),
            due: Vec::new(),
            store,
        }
    }

    /// Moves to an event's time, and reads it.
    #[inline(always)]
    pub fn step<E: Specialized<N, V>>(
        &mut self,
        letter: LetterId,
        event: E,
    ) -> Result<(), Report<N>> {
        let earlier = self.arrive_at(&event);
        let result = match self.step_directly(letter, &event) {
            Outcome::Done => self.pass(),
            outcome => self.step_fully(outcome, letter, &{ event }),
        };
        Report::join(earlier, result)
    }

    /// The like, through code that all patterns with these types share.
    pub fn step_shared<L: Lent<N>>(
        &mut self,
        letter: LetterId,
        event: &dyn EventView<N, V, Lent = L>,
    ) -> Result<(), Report<N>> {
        let earlier = self.arrive_at(event);
        let result = match self.step_directly(letter, event) {
            Outcome::Done => self.pass(),
            outcome => self.step_fully(outcome, letter, event),
        };
        Report::join(earlier, result)
    }

    #[inline(always)]
    fn arrive_at<E: Specialized<N, V> + ?Sized>(&mut self, event: &E) -> Result<(), Report<N>> {
        if !E::FIXED.map_or(self.store.table, |it| it.0).is_timed() {
            return Ok(());
        }
        match event.time() {
            Some(now) => self.move_to(Moment::at(now)),
            // A bound of no length is due at once.
            None => self.move_to(self.store.now),
        }
    }

    #[inline(always)]
    fn pass(&mut self) -> Result<(), Report<N>> {
        self.store.position += 1;
        Ok(())
    }

    /// Moves to a time, and expires the clocks that have run out by then.
    #[inline]
    pub fn advance(&mut self, now: Duration) -> Result<(), Report<N>> {
        if self.is_stopped() {
            return self.stopped();
        }
        self.move_to(Moment::at(now))
    }

    #[inline(always)]
    fn move_to(&mut self, now: Moment) -> Result<(), Report<N>> {
        let before = core::mem::replace(&mut self.store.now, now);
        if now < before && !before.is_never() {
            self.tally.backward += 1;
        }
        if now < self.store.timers.soonest { Ok(()) } else { self.expire() }
    }

    /// The earliest time at which [`Self::advance`] could change anything.
    pub fn next_deadline(&self) -> Option<Duration> {
        self.store.timers.first().0.instant().filter(|_| !self.is_stopped())
    }

    /// A time in nanoseconds before which nothing is due. It is cheaper than the next deadline.
    #[inline]
    pub fn quiet_until(&self) -> u128 {
        self.store.timers.soonest.nanos()
    }

    /// The last time that it was told.
    pub fn now(&self) -> Option<Duration> {
        self.store.now.instant()
    }

    /// How often time has gone back.
    pub fn backward_steps(&self) -> u64 {
        self.tally.backward
    }

    /// Whether it gives no more verdicts.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.pace == Pace::Stopped
    }

    /// Stops it as a panic in its own guards would.
    pub fn interrupt(&mut self) {
        self.pace = Pace::Stopped;
    }

    /// Makes every event take the full step.
    pub fn generalize(&mut self) {
        if self.pace == Pace::Direct {
            self.pace = Pace::Full;
        }
    }

    #[cold]
    fn stopped(&self) -> Result<(), Report<N>> {
        self.fail(self.exceeded.map_or(Cause::Panicked, |(limit, most)| Cause::Limit(limit, most)))
    }

    fn fail(&self, cause: Cause<N>) -> Result<(), Report<N>> {
        let table = self.store.table;
        Report::of(table, vec![Violation::new(table, self.store.position, cause)], 0)
    }

    /// Ends the trace.
    pub fn finish(&self) -> Result<(), Report<N>> {
        if self.is_stopped() {
            return self.stopped();
        }
        let mut faults = Faults::new(self.limits.violations);
        if !self.is_complete() {
            for session in self.oldest_first(|session| !self.store.is_settled(session)) {
                faults.add(|| self.store.explain(session, Cause::Unfinished));
            }
        }
        faults.report(self.store.table)
    }

    fn oldest_first(&self, wanted: impl Fn(Row) -> bool) -> Vec<Row> {
        let whole = (!self.store.table.has_sessions()).then_some(Row::WHOLE);
        let all = self.store.sessions.iter().copied().chain(whole);
        let mut sessions = all.filter(|&it| wanted(it)).collect::<Vec<_>>();
        self.store.sort_by_age(&mut sessions);
        sessions
    }

    /// Whether [`Self::finish`] would succeed.
    pub fn is_complete(&self) -> bool {
        !self.is_stopped()
            && match self.store.table.mode {
                Mode::Whole => self.store.is_settled(Row::WHOLE),
                Mode::Each => self.store.settled == self.store.sessions.len(),
                Mode::Never => true,
            }
    }

    /// Whether the trace so far is a match.
    pub fn is_match(&self) -> bool {
        !self.violated && self.is_complete()
    }

    /// Whether `events` match, if `step` feeds each to the engine.
    #[inline]
    pub fn decide<E>(
        mut self,
        mut events: impl Iterator<Item: core::borrow::Borrow<E>>,
        step: impl Fn(&mut Self, &E) -> Result<(), Report<N>>,
    ) -> bool {
        use core::borrow::Borrow;
        self.set_room(0);
        events.all(|event| step(&mut self, event.borrow()).is_ok()) && self.is_complete()
    }

    /// Steps through `events` and finishes, gathering all violations in one report.
    #[inline]
    pub fn check<E>(
        mut self,
        events: impl Iterator<Item: core::borrow::Borrow<E>>,
        step: impl Fn(&mut Self, &E) -> Result<(), Report<N>>,
    ) -> Result<(), Report<N>> {
        use core::borrow::Borrow;
        let (mut result, most) = (Ok(()), self.limits.violations);
        for event in events {
            if let Err(report) = step(&mut self, event.borrow()) {
                self.set_room(self.limits.violations.saturating_sub(report.violations().len()));
                result = Report::join(result, Err(report));
                if self.is_stopped() {
                    return result;
                }
            }
        }
        Report::cap(Report::join(result, self.finish()), most)
    }

    /// The table that it executes.
    #[inline]
    pub fn table(&self) -> &'static Table {
        self.store.table
    }

    /// The caps.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Replaces the caps.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.store.alike_cap = limits.alike();
    }

    /// Sets how many violations a report keeps. Unlike [`Limits::violations`] it may be none.
    pub fn set_room(&mut self, violations: usize) {
        self.limits.violations = violations;
    }

    /// What becomes of a session after a violation.
    pub fn recovery(&self) -> Recovery {
        self.recovery
    }

    /// Sets what becomes of a session after a violation.
    pub fn set_recovery(&mut self, recovery: Recovery) {
        self.recovery = recovery;
    }

    /// The index of the next event.
    #[inline]
    pub fn index(&self) -> usize {
        to_index(self.store.position)
    }

    /// Sets the index of the next event, but not below that of the last.
    #[inline]
    pub fn set_index(&mut self, index: usize) {
        // That leaves room to count on from there.
        let index = (index as Position).min(Position::MAX / 2);
        self.store.position = index.max(self.store.position.saturating_sub(1));
    }

    /// How many events were neither read nor refused.
    pub fn ignored(&self) -> u64 {
        let unreported = self.store.table.mode == Mode::Never;
        self.tally.skipped + if unreported { self.tally.misfit } else { 0 }
    }

    /// How many of the ignored events had a letter that the pattern does not mention.
    pub fn unmentioned(&self) -> u64 {
        self.tally.unmentioned
    }

    /// What became of the events and the sessions so far.
    pub fn counts(&self) -> Counts {
        let Tally { skipped, misfit, refused, started, .. } = self.tally;
        let (table, live) = (self.store.table, self.session_count() as u64);
        // A step that panicked is counted as read.
        let read = self.events.iter().sum::<u64>() - skipped - misfit - refused;
        let letters = table.letters.iter().zip(self.events.iter());
        let unseen = letters.filter(|&(it, &count)| count == 0 && !it.forms.is_empty());
        let unseen = unseen.map(|(it, _)| it.text).filter(|text| !text.is_empty()).collect();
        let (rule, ended) = (table.name, started.saturating_sub(live));
        Counts { rule, read, skipped, misfit, refused, started, ended, live, unseen }
    }

    /// How many sessions are live.
    #[inline]
    pub fn session_count(&self) -> usize {
        self.store.sessions.len() - self.store.doubtful
    }

    /// The live sessions, oldest first.
    pub fn sessions(&self) -> Vec<Session<N>> {
        let is_live = |session| self.store.table.has_sessions() && !self.store.is_doubtful(session);
        self.oldest_first(is_live).into_iter().map(|it| self.store.summary(it)).collect()
    }

    /// Forgets the session with these keys.
    pub fn drop_session(&mut self, keys: &[N]) -> Option<Session<N>> {
        let session = self.store.find_by_value(keys).filter(|&it| !self.store.is_doubtful(it))?;
        let summary = self.store.summary(session);
        // After a panic the books may not balance, and there is no verdict left to keep right.
        if !self.is_stopped() || self.exceeded.is_some() {
            self.store.remove(session);
            self.tidy();
        }
        Some(summary)
    }
}
