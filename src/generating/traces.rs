//! Streams of members and near misses, and the proof beforehand that there are any.
//!
//! A walk can fail. So one trace of each kind is found first, from a fixed seed. If there is none
//! the caller gets an error, and otherwise it stands in where a few walks in a row have failed.

use alloc::sync::Arc;
use alloc::vec::Vec;

use fastrand::Rng;
use nomre_runtime::table::{Mode, StateId};

use super::course::{Course, Errand, Goal, errands};
use super::edit::NearMiss;
use super::source::{Source, Step};
use super::timing::Timing;
use super::walk::Terrain;
use crate::theory::language::error::Error;

pub(super) type Miss<S> = NearMiss<Vec<Step<S>>>;

const DEFAULT_LENGTH: usize = 32;

/// The searches for a first member: how many walks, how long, and with how much leeway.
const SEARCHES: [(usize, usize, usize); 3] = [(8, 1, 8), (24, DEFAULT_LENGTH, 16), (2, 1, 512)];

/// How many walks are made for one trace of a stream.
const WALKS: usize = 4;

pub(super) struct Traces<S: Source> {
    terrain: Arc<Terrain<S>>,
    /// The transitions that complete a `never`.
    forbidden: Arc<[Goal]>,
    first: Arc<[Step<S>]>,
    pub length: usize,
}

impl<S: Source> Traces<S> {
    pub fn new(source: S, courses: Vec<Course>) -> Result<Self, Error> {
        if courses.iter().any(|it| it.mode == Mode::Whole && it.ends.of(StateId::START).is_none()) {
            return Err(Error::Empty);
        }
        let goals = courses.iter().enumerate().flat_map(|(rule, course)| course.goals(rule));
        let (forbidden, goals): (Vec<_>, Vec<_>) = goals.partition(|goal| goal.is_forbidden);
        // Such a pattern says outright that there are no events, as `1` does.
        let is_silent = goals.is_empty() && courses.iter().all(|it| it.mode == Mode::Whole);
        let terrain = Terrain { timing: Timing::new(source.tables()), source, courses, goals };

        let mut rng = Rng::with_seed(0);
        let first = SEARCHES.into_iter().find_map(|(walks, length, leeway)| {
            errands(&terrain.goals, length, rng.fork()).take(walks).find_map(|errand| {
                let errand = Errand { length: errand.length.max(1), ..errand };
                let steps = terrain.walk(errand, leeway, &mut rng)?.steps;
                (is_silent || !steps.is_empty()).then_some(steps)
            })
        });
        let (forbidden, first) = (forbidden.into(), first.ok_or(Error::NoTrace)?.into());
        Ok(Self { terrain: Arc::new(terrain), forbidden, first, length: DEFAULT_LENGTH })
    }

    pub fn source(&self) -> &S {
        &self.terrain.source
    }

    fn leeway(&self) -> usize {
        2 * self.first.len() + 16
    }

    /// Members without end.
    pub fn members(&self, seed: u64) -> impl Iterator<Item = Vec<Step<S>>> {
        let mut rng = Rng::with_seed(seed);
        errands(&self.terrain.goals, self.length, rng.fork()).map(move |errand| {
            let mut walks = (0..WALKS).filter_map(|failed| {
                // The goal may be one that no trace reaches, and guards may need more room to finish.
                let goal = errand.goal.filter(|_| failed < WALKS / 2);
                let least = goal.map_or(1, |goal| goal.needs).min(errand.length);
                let errand = Errand { goal, length: (errand.length >> (failed % 2)).max(least) };
                self.terrain.walk(errand, self.leeway(), &mut rng)
            });
            let most = self.length.max(errand.length).max(self.first.len());
            let walk = walks.find(|it| (errand.length.min(1)..=most).contains(&it.steps.len()));
            walk.map_or_else(|| self.first.to_vec(), |walk| walk.steps)
        })
    }

    /// For each walk, a near miss if it has one.
    fn spoilt(&self, seed: u64) -> impl Iterator<Item = Option<Miss<S>>> {
        let mut rng = Rng::with_seed(seed);
        let mut allowed = errands(&self.terrain.goals, self.length, rng.fork());
        let mut forbidden = errands(&self.forbidden, self.length, rng.fork());
        core::iter::from_fn(move || {
            let is_allowed = self.forbidden.is_empty() || rng.bool();
            let errand = if is_allowed { allowed.next() } else { forbidden.next() }?;
            let walk = self.terrain.walk(errand, self.leeway(), &mut rng);
            Some(walk.and_then(|walk| self.terrain.spoil(walk, &mut rng)))
        })
    }

    pub fn first_miss(&self) -> Result<Miss<S>, Error> {
        self.spoilt(0).take(64).flatten().next().ok_or(Error::NoNearMiss)
    }

    /// Near misses without end.
    pub fn misses(&self, first: Miss<S>, seed: u64) -> impl Iterator<Item = Miss<S>> {
        let mut spoilt = self.spoilt(seed);
        core::iter::repeat_with(move || {
            spoilt.by_ref().take(4 * WALKS).flatten().next().unwrap_or_else(|| first.clone())
        })
    }
}

impl<S: Source> Clone for Traces<S> {
    fn clone(&self) -> Self {
        let Self { terrain, forbidden, first, length } = self;
        Self {
            terrain: terrain.clone(),
            forbidden: forbidden.clone(),
            first: first.clone(),
            length: *length,
        }
    }
}
