//! Near misses: members with one thing wrong.

use alloc::vec::Vec;
use core::time::Duration;

use crate::ViolationKind;
use fastrand::Rng;

use super::source::{Source, Step};
use super::standing::Standing;
use super::walk::{Terrain, Walk};
use super::wish::Request;

/// How many edits are tried on one member.
const EDITS: usize = 24;

/// A trace that a pattern refuses, made by one edit of a trace that it matches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearMiss<T> {
    /// The events. Those after the index may bring further violations.
    pub trace: T,
    /// The [index](crate::Violation::index) of the first violation: that of the event to refuse,
    /// or the length of a trace that ends too early.
    pub index: usize,
    /// The kind of that violation.
    pub kind: ViolationKind,
}

impl<S: Source> NearMiss<Vec<Step<S>>> {
    pub(super) fn of(source: &S, trace: Vec<Step<S>>) -> Option<Self> {
        source.refusal(&trace).map(|(index, kind)| Self { trace, index, kind })
    }

    pub(super) fn events<T: FromIterator<S::Event>>(&self, source: &S) -> NearMiss<T> {
        NearMiss { trace: source.events(&self.trace), index: self.index, kind: self.kind }
    }
}

#[derive(Clone, Copy)]
enum Edit {
    Lose,
    Repeat,
    /// Repeats an event from any time before, as a replay does.
    Echo,
    Swap,
    /// Ends the trace early.
    Cut,
    /// Adds an event with one of the pattern's letters, and names that are about.
    Insert,
    /// Puts such an event in the place of another.
    Replace,
    /// Lets a clock run out.
    Delay,
    /// Takes out the pause before an event.
    Hasten,
}

impl<S: Source> Terrain<S> {
    /// An edit of the walk that the monitor refuses. Many edits give another member.
    pub fn spoil(&self, mut walk: Walk<'_, S>, rng: &mut Rng) -> Option<NearMiss<Vec<Step<S>>>> {
        use Edit::*;
        if let Some((index, step)) = walk.forbidden.take().filter(|_| rng.u8(..4) > 0) {
            walk.steps.insert(index, step);
            return NearMiss::of(&self.source, walk.steps);
        }
        let edits =
            [Lose, Repeat, Echo, Echo, Swap, Cut, Insert, Replace, Replace, Delay, Delay, Hasten];
        (0..EDITS).find_map(|_| {
            let (edit, at) = (rng.choice(edits)?, rng.usize(0..=walk.steps.len()));
            NearMiss::of(&self.source, self.apply(edit, at, &mut walk, rng)?)
        })
    }

    fn apply(
        &self,
        edit: Edit,
        at: usize,
        walk: &mut Walk<'_, S>,
        rng: &mut Rng,
    ) -> Option<Vec<Step<S>>> {
        let mut steps = walk.steps.clone();
        let before = steps[..at].last().map_or(Duration::ZERO, |step| step.time);
        let here = steps.get(at).cloned();
        match edit {
            Edit::Lose => drop(here.map(|_| steps.remove(at))?),
            Edit::Repeat => steps.insert(at, here?),
            Edit::Echo => {
                let earlier = rng.choice(&steps[..at])?.clone();
                steps.insert(at, Step { time: before, ..earlier });
            }
            Edit::Swap => {
                let (here, next) = (here?, steps.get(at + 1)?.clone());
                let times = (here.time, next.time);
                steps[at] = Step { time: times.0, ..next };
                steps[at + 1] = Step { time: times.1, ..here };
            }
            Edit::Cut => steps.truncate(at),
            Edit::Insert => steps.insert(at, self.stray(walk, at, before, rng)?),
            Edit::Replace => steps[at] = self.stray(walk, at, here?.time, rng)?,
            Edit::Delay => {
                let late =
                    self.timing.as_ref()?.late(&self.source.replay(&steps[..at]).ok()?, rng)?;
                let delay = late.checked_sub(here?.time)?;
                steps[at..].iter_mut().for_each(|it| it.time = it.time.saturating_add(delay));
            }
            Edit::Hasten => {
                let pause = here?.time.checked_sub(before).filter(|it| !it.is_zero())?;
                steps[at..].iter_mut().for_each(|it| it.time = it.time.saturating_sub(pause));
            }
        }
        Some(steps)
    }

    /// Any event for some run at this index, or one that it expects but perhaps with a wrong name.
    fn stray(
        &self,
        walk: &mut Walk<'_, S>,
        at: usize,
        time: Duration,
        rng: &mut Rng,
    ) -> Option<Step<S>> {
        let monitor = self.source.replay(&walk.steps[..at]).ok()?;
        let standing = Standing::of(&monitor.rules.inspected(), &self.courses, None)?;
        let actor = rng.choice(&standing.actors)?;
        let run = rng.choice(&actor.runs)?;
        let way = rng.choice(self.courses[actor.rule].ways(run.state)).filter(|_| rng.bool());
        let table = self.source.tables()[actor.rule];
        let mut request = Request::new(actor.rule, table, run, way.map(|it| it.transition));
        (request.is_careless, request.variables) = (true, None);
        request.scope.iter_mut().for_each(|(_, value)| drop(value.take_if(|_| rng.u8(..4) == 0)));
        Some(walk.namer.propose(&request, time, 0, rng)?.step)
    }
}
