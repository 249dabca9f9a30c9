//! How far it is from each state of an automaton to its end, or there by way of one transition.
//!
//! A walk that only tosses coins seldom gets deep into a pattern. So each walk has a goal, and
//! keeps enough of its length in hand to take that transition and still finish.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;
use nomre_runtime::table::{Hds, Label, Mode, StateId, Transition};

/// A transition that reads a symbol, and where it stands in the automaton.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub source: StateId,
    /// Its position among those of its source.
    pub at: usize,
    pub transition: &'static Transition,
}

impl PartialEq for Way {
    fn eq(&self, other: &Self) -> bool {
        (self.source, self.at) == (other.source, other.at)
    }
}

/// A transition to aim for.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub rule: usize,
    pub way: Way,
    /// The fewest symbols of a member that takes it.
    pub needs: usize,
    /// Whether it completes what a `never` forbids.
    pub is_forbidden: bool,
}

/// A number of symbols for each state that has one.
#[derive(Clone)]
pub(super) struct Distances(Vec<Option<usize>>);

/// For each state, its neighbours in one direction, and whether a symbol lies between.
type Edges = Vec<Vec<(StateId, bool)>>;

#[derive(Clone)]
pub(super) struct Course {
    pub mode: Mode,
    /// To where the input may end. Under `never` that is anywhere.
    pub ends: Distances,
    hds: Hds,
    ways: Vec<Vec<Way>>,
    starts: Distances,
    backwards: Edges,
}

/// A goal, with the distances to the end by way of it.
pub(super) struct Aim {
    pub goal: Goal,
    pub via: Distances,
}

fn index(state: StateId) -> usize {
    state.0.into()
}

impl Course {
    /// Leaves out the transitions that read a symbol and are not `possible`.
    pub fn new(hds: Hds, mode: Mode, mut possible: impl FnMut(Way) -> bool) -> Self {
        let count = hds.states.len();
        let (mut forwards, mut backwards) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let (mut ways, mut ends) = (vec![Vec::new(); count], Vec::new());
        for (source, state) in (0..=u16::MAX).map(StateId).zip(hds.states) {
            ends.extend((state.accepting || mode == Mode::Never).then_some((source, 0)));
            for (at, transition) in state.transitions.iter().enumerate() {
                let (way, target) = (Way { source, at, transition }, transition.target);
                let reads = match transition.label {
                    Label::Open | Label::Close | Label::Event { .. } if possible(way) => true,
                    Label::Expire(_) => false,
                    Label::End => {
                        ends.push((source, 0));
                        continue;
                    }
                    // Only an overdue session lifts a bound.
                    _ => continue,
                };
                ways[index(source)].extend(reads.then_some(way));
                if mode != Mode::Never || !hds[target].accepting {
                    forwards[index(source)].push((target, reads));
                    backwards[index(target)].push((source, reads));
                }
            }
        }
        let starts = Distances::spread(&forwards, [(StateId::START, 0)]);
        Self { mode, ends: Distances::spread(&backwards, ends), hds, ways, starts, backwards }
    }

    pub fn ways(&self, state: StateId) -> &[Way] {
        &self.ways[index(state)]
    }

    /// All the transitions that some member takes, and those that a `never` forbids.
    pub fn goals(&self, rule: usize) -> impl Iterator<Item = Goal> {
        self.ways.iter().flatten().filter_map(move |&way| {
            let target = way.transition.target;
            let needs = self.starts.of(way.source)? + 1 + self.ends.of(target)?;
            let is_forbidden = self.mode == Mode::Never && self.hds[target].accepting;
            Some(Goal { rule, way, needs, is_forbidden })
        })
    }

    pub fn aim(&self, goal: Goal) -> Aim {
        let rest = self.ends.of(goal.way.transition.target).map(|rest| (goal.way.source, 1 + rest));
        Aim { goal, via: Distances::spread(&self.backwards, rest) }
    }

    /// The fewest symbols that must follow a transition, for a run that may have an aim.
    pub fn left_after(&self, way: Way, aim: Option<&Aim>) -> Option<usize> {
        let ahead = aim.filter(|aim| aim.goal.way != way);
        ahead.map_or(&self.ends, |aim| &aim.via).of(way.transition.target)
    }
}

impl Distances {
    /// The `seeds` all have the same distance.
    fn spread(edges: &Edges, seeds: impl IntoIterator<Item = (StateId, usize)>) -> Self {
        let mut distances = vec![None; edges.len()];
        let mut pending: VecDeque<_> = seeds.into_iter().collect();
        while let Some((state, distance)) = pending.pop_front() {
            if distances[index(state)].is_some() {
                continue;
            }
            distances[index(state)] = Some(distance);
            for &(next, reads) in &edges[index(state)] {
                if reads {
                    pending.push_back((next, distance + 1));
                } else {
                    pending.push_front((next, distance));
                }
            }
        }
        Self(distances)
    }

    pub fn of(&self, state: StateId) -> Option<usize> {
        self.0[index(state)]
    }
}

/// What one walk sets out to do.
#[derive(Clone, Copy)]
pub(super) struct Errand {
    pub goal: Option<Goal>,
    pub length: usize,
}

/// Errands without end, in rounds that have each goal within reach of `most` symbols once. If none
/// is, they have those that need the fewest.
pub(super) fn errands(
    goals: &[Goal],
    most: usize,
    mut rng: Rng,
) -> impl Iterator<Item = Errand> + use<> {
    let fewest = goals.iter().map(|goal| goal.needs).min().unwrap_or(0);
    let reach = if most == 0 { 0 } else { most.max(fewest) };
    let mut round: Vec<_> = goals.iter().copied().filter(|goal| goal.needs <= reach).collect();
    let mut left = 0;
    core::iter::repeat_with(move || {
        // Now and then a walk is free to be as short as the pattern allows, even empty.
        if round.is_empty() || rng.u8(..16) == 0 {
            return Errand { goal: None, length: rng.usize(0..=most) };
        }
        left = if left == 0 { round.len() - 1 } else { left - 1 };
        round.swap(rng.usize(0..=left), left);
        Errand { goal: Some(round[left]), length: rng.usize(round[left].needs..=reach) }
    })
}
