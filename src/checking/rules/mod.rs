//! The engines of one monitor: one for a pattern, or one for each rule of a set.
//!
//! A lone pattern is stepped directly, and keeps its own index and time. A set keeps them once, and
//! tells an engine only when it has an event for it or the engine is due, so that a rule costs
//! nothing in between.

mod deadlines;
mod round;
mod shape;

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::BuildHasher;
use core::iter::once;
use core::time::Duration;

use nomre_runtime::{Counts, Engine, Limits, NameType, Report, Session, Variables};

use self::deadlines::Deadlines;
pub use self::shape::{Lone, Several, Shape};

#[derive(Clone)]
pub struct Rules<N, H, V> {
    /// It is inline, so that a lone pattern follows no pointer.
    first: Rule<N, H, V>,
    others: Vec<Rule<N, H, V>>,
    set: Set,
}

#[derive(Clone)]
struct Rule<N, H, V> {
    engine: Engine<N, H, V>,
    /// How many of the set's events the engine was given, and the number of the last.
    given: u64,
    last: u64,
}

/// What the rules of a set share. A lone pattern uses none of it.
#[derive(Clone, Default)]
struct Set {
    index: usize,
    /// The index of the last event.
    floor: usize,
    events: u64,
    ignored: u64,
    unmentioned: u64,
    now: Option<Duration>,
    backward_steps: u64,
    deadlines: Deadlines,
    limits: Limits,
    /// Whether some rule may have to report on every event: it has stopped, or it lacks a time.
    troubled: bool,
    /// Set while the user's code may run. If that panics, some rules have missed an event.
    busy: bool,
}

impl<N: NameType, H: BuildHasher, V: Variables> Rules<N, H, V> {
    pub fn new(first: Engine<N, H, V>, others: Vec<Engine<N, H, V>>) -> Self {
        let rule = |engine| Rule { engine, given: 0, last: 0 };
        let mut set = Set::default();
        if !others.is_empty() {
            set.deadlines = Deadlines::new(1 + others.len());
            set.troubled = once(&first).chain(&others).any(|engine| engine.table().is_timed());
        }
        Self { first: rule(first), others: others.into_iter().map(rule).collect(), set }
    }

    /// The engine of a lone pattern.
    #[inline(always)]
    pub fn lone(&mut self) -> &mut Engine<N, H, V> {
        &mut self.first.engine
    }

    fn is_set(&self) -> bool {
        !self.others.is_empty()
    }

    pub fn engines(&self) -> impl Iterator<Item = &Engine<N, H, V>> {
        once(&self.first).chain(&self.others).map(|rule| &rule.engine)
    }

    pub fn engines_mut(&mut self) -> impl Iterator<Item = &mut Engine<N, H, V>> {
        once(&mut self.first).chain(&mut self.others).map(|rule| &mut rule.engine)
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.set.limits = limits;
        self.engines_mut().for_each(|engine| engine.set_limits(limits));
    }

    pub fn index(&self) -> usize {
        if self.is_set() { self.set.index } else { self.first.engine.index() }
    }

    /// Sets the index of a set's next event, within the bounds that an engine has.
    #[inline]
    pub fn set_index(&mut self, index: usize) {
        let most = usize::try_from(u64::MAX / 2).unwrap_or(usize::MAX);
        self.set.index = index.min(most).max(self.set.floor);
    }

    pub fn now(&self) -> Option<Duration> {
        if self.is_set() { self.set.now } else { self.first.engine.now() }
    }

    pub fn backward_steps(&self) -> u64 {
        if self.is_set() { self.set.backward_steps } else { self.first.engine.backward_steps() }
    }

    pub fn ignored(&self) -> u64 {
        if self.is_set() { self.set.ignored } else { self.first.engine.ignored() }
    }

    pub fn unmentioned(&self) -> u64 {
        if self.is_set() { self.set.unmentioned } else { self.first.engine.unmentioned() }
    }

    pub fn counts(&self) -> Vec<Counts> {
        let counts = once(&self.first).chain(&self.others).map(|rule| {
            let mut counts = rule.engine.counts();
            counts.skipped += self.set.events - rule.given;
            counts
        });
        counts.collect()
    }

    pub fn is_match(&self) -> bool {
        !self.set.busy && self.engines().all(Engine::is_match)
    }

    pub fn is_complete(&self) -> bool {
        !self.set.busy && self.engines().all(Engine::is_complete)
    }

    pub fn sessions(&self) -> Vec<Session<N>> {
        let mut sessions: Vec<_> = self.engines().flat_map(Engine::sessions).collect();
        sessions.sort_by_key(Session::began);
        sessions
    }

    pub fn drop_session(&mut self, keys: &[N]) -> Option<Session<N>> {
        self.engines_mut().filter_map(|engine| engine.drop_session(keys)).min_by_key(Session::began)
    }

    pub fn finish(&mut self) -> Result<(), Report<N>> {
        if !self.is_set() {
            return self.first.engine.finish();
        }
        self.stop_if_interrupted();
        let (index, limits, mut result) = (self.set.index, self.set.limits, Ok(()));
        for engine in self.engines_mut() {
            engine.set_index(index);
            Report::gather(&mut result, engine.finish(), &limits);
        }
        result
    }

    /// Whether the events match every rule, if `step` feeds each to them.
    #[inline]
    pub fn decide<E>(
        mut self,
        events: impl Iterator<Item: Borrow<E>>,
        step: impl Fn(&mut Self, &E) -> Result<(), Report<N>>,
    ) -> bool {
        self.only_count();
        for event in events {
            if step(&mut self, event.borrow()).is_err() {
                return false;
            }
        }
        self.is_complete()
    }

    /// Steps through the events and finishes, gathering all violations in one report.
    #[inline]
    pub fn check<E>(
        mut self,
        events: impl Iterator<Item: Borrow<E>>,
        step: impl Fn(&mut Self, &E) -> Result<(), Report<N>>,
    ) -> Result<(), Report<N>> {
        let mut all = Ok(());
        for event in events {
            if let Err(report) = step(&mut self, event.borrow()) {
                self.gather(&mut all, report);
            }
        }
        if let Err(report) = self.finish() {
            self.gather(&mut all, report);
        }
        all
    }

    #[cold]
    fn gather(&mut self, all: &mut Result<(), Report<N>>, next: Report<N>) {
        let is_full = |all: &Result<_, Report<N>>| all.as_ref().is_err_and(|it| it.omitted() > 0);
        let was_full = is_full(all);
        Report::gather(all, Err(next), &self.set.limits);
        if !was_full && is_full(all) {
            self.only_count();
        }
    }

    /// Spares the engines from explaining violations that no report will keep.
    fn only_count(&mut self) {
        self.engines_mut().for_each(|engine| engine.set_room(0));
    }
}
