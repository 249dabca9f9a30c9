//! Where a monitor's sessions stand, what they owe, and which of them moves next.

use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;
use nomre_runtime::table::Mode;
use nomre_runtime::{Inspect, NameType};

use super::course::{Aim, Course, Distances, Way};
use super::source::{NameOf, Run, VariablesOf};
use crate::checking::rules::oldest_first;

/// With more live sessions than this, a new one starts only if nothing else can happen. Sessions
/// that never end would otherwise make each step slower than the last. With as many unfinished
/// ones, none starts at all.
const CROWD: usize = 24;

/// A session, or the one that a rule could start.
pub(super) struct Actor<N, V> {
    pub rule: usize,
    pub runs: Vec<Run<N, V>>,
    is_live: bool,
    /// The fewest events that it needs, if it leads by way of the goal.
    owes: usize,
}

pub(super) type StandingOf<S> = Standing<NameOf<S>, VariablesOf<S>>;

pub(super) struct Standing<N, V> {
    pub actors: Vec<Actor<N, V>>,
    /// The actor for which the goal is the least detour.
    pub leader: Option<usize>,
    /// The moves for which no event could be made.
    pub barred: Vec<Choice>,
}

/// A move for one run.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub rule: usize,
    actor: usize,
    run: usize,
    /// Without one, any event will do.
    pub way: Option<Way>,
    /// By how many events it makes the shortest completion of the trace longer.
    cost: usize,
}

/// The habits of one walk. They vary, so that some traces have one long session and others many.
#[derive(Clone, Copy)]
pub(super) struct Temper {
    /// How many sessions may be unfinished at once.
    overlap: usize,
    /// In how many of eight moves it puts off finishing, if it can.
    dawdling: u8,
}

impl Temper {
    pub fn random(rng: &mut Rng) -> Self {
        Self {
            overlap: [1, 2, 3, 3, 4, 4, 6, 12][rng.usize(..8)],
            dawdling: [0, 0, 3, 7][rng.usize(..4)],
        }
    }
}

impl<N: NameType, V: Clone> Standing<N, V> {
    /// `None` if some session can no longer be finished.
    pub fn of(
        engines: &[&dyn Inspect<N, V>],
        courses: &[Course],
        aim: Option<&Aim>,
    ) -> Option<Self> {
        let least =
            |runs: &[Run<N, V>], to: &Distances| runs.iter().filter_map(|it| to.of(it.state)).min();
        let mut actors = Vec::new();
        for (rule, (&engine, course)) in engines.iter().zip(courses).enumerate() {
            for session in oldest_first(engine) {
                let runs: Vec<_> = engine.runs(session).into_iter().map(Run::of).collect();
                actors.push(Actor { rule, owes: least(&runs, &course.ends)?, runs, is_live: true });
            }
            if course.mode != Mode::Whole {
                let runs = vec![Run::unstarted(engine.initial())];
                actors.push(Actor { rule, runs, is_live: false, owes: 0 });
            }
        }
        let detours = actors.iter().enumerate().filter_map(|(at, actor)| {
            let via = least(&actor.runs, &aim.filter(|aim| aim.goal.rule == actor.rule)?.via)?;
            Some((via - actor.owes, at))
        });
        let leader = detours.min().map(|(detour, at)| {
            actors[at].owes += detour;
            at
        });
        Some(Self { actors, leader, barred: Vec::new() })
    }

    /// The fewest events that meet the goal and finish all sessions, if each serves only one.
    pub fn owed(&self) -> usize {
        self.actors.iter().map(|actor| actor.owes).sum()
    }

    /// A random move that costs at most `spare`.
    pub fn choose(
        &self,
        (courses, aim): (&[Course], Option<&Aim>),
        spare: usize,
        temper: Temper,
        rng: &mut Rng,
    ) -> Option<Choice> {
        let is_busy =
            |it: &&Actor<N, V>| it.is_live && (it.owes > 0 || courses[it.rule].mode == Mode::Never);
        let busy = self.actors.iter().filter(is_busy).count();
        let has_room = busy < temper.overlap * courses.len() && self.actors.len() < CROWD;
        let is_welcome = |at: usize| self.actors[at].is_live || Some(at) == self.leader;
        let mut order: Vec<_> = (0..self.actors.len()).collect();
        let is_jammed = self.actors.iter().filter(|actor| actor.owes > 0).count() >= CROWD;
        order.retain(|&at| is_welcome(at) || !is_jammed);
        rng.shuffle(&mut order);
        order.sort_by_key(|&at| !(has_room || is_welcome(at)));
        order.into_iter().find_map(|at| {
            let mut choices = self.choices(at, courses, aim.filter(|_| Some(at) == self.leader));
            choices.retain(|choice| choice.cost <= spare && !self.barred.contains(choice));
            if rng.u8(..8) < temper.dawdling && choices.iter().any(|choice| choice.cost > 0) {
                choices.retain(|choice| choice.cost > 0);
            }
            rng.choice(choices)
        })
    }

    fn choices(&self, actor: usize, courses: &[Course], aim: Option<&Aim>) -> Vec<Choice> {
        let Actor { rule, ref runs, owes, .. } = self.actors[actor];
        let (course, mut choices) = (&courses[rule], Vec::new());
        for (run, state) in runs.iter().map(|run| run.state).enumerate() {
            choices.extend(course.ways(state).iter().filter_map(|&way| {
                let cost = (1 + course.left_after(way, aim)?).saturating_sub(owes);
                Some(Choice { rule, actor, run, way: Some(way), cost })
            }));
        }
        // What a `never` allows is mostly what its runs cannot read.
        if course.mode == Mode::Never && aim.is_none() {
            choices.push(Choice { rule, actor, run: 0, way: None, cost: 1 });
        }
        choices
    }

    pub fn run(&self, choice: Choice) -> &Run<N, V> {
        &self.actors[choice.actor].runs[choice.run]
    }
}
