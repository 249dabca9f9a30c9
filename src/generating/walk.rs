//! One trace, grown an event at a time under the eyes of a monitor.

use alloc::vec::Vec;
use core::time::Duration;

use crate::ViolationKind;
use fastrand::Rng;
use nomre_runtime::table::Mode;

use super::course::{Aim, Course, Errand, Goal};
use super::source::{Source, Step};
use super::standing::{Choice, Standing, StandingOf, Temper};
use super::timing::Timing;
use super::wish::{Namer, Proposal, Request};
use crate::checking::monitor::Monitor;

/// All that walks share.
pub(super) struct Terrain<S> {
    pub source: S,
    /// One for each rule.
    pub courses: Vec<Course>,
    /// The transitions that members take.
    pub goals: Vec<Goal>,
    pub timing: Option<Timing>,
}

/// How much a walk puts up with to get its next event. Distances know nothing of guards, nor of
/// what one event does to other sessions, so the shortest way may be barred.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// The trace must still be able to end within its length.
    Fitting,
    /// The move must look like a step towards the end, whatever comes of it.
    Closer,
    Anything,
}

/// How many events are proposed at each need.
const TRIES: [(Need, usize); 3] = [(Need::Fitting, 12), (Need::Closer, 20), (Need::Anything, 64)];

pub(super) struct Walk<'a, S: Source> {
    pub steps: Vec<Step<S>>,
    pub namer: Namer<'a, S>,
    /// The last event that was refused for completing a `never`, and its index.
    pub forbidden: Option<(usize, Step<S>)>,
    terrain: &'a Terrain<S>,
    monitor: Monitor<S::Alphabet>,
    /// A copy that reads each event first. It need only be made again after one is turned down.
    scout: Option<Monitor<S::Alphabet>>,
    aim: Option<Aim>,
    length: usize,
    temper: Temper,
}

impl<S: Source> Terrain<S> {
    /// A member. It exceeds the errand's length only if no shorter one with an event lay on its
    /// way, and then by at most `leeway`.
    pub fn walk(&self, errand: Errand, leeway: usize, rng: &mut Rng) -> Option<Walk<'_, S>> {
        let mut walk = Walk {
            steps: Vec::new(),
            namer: Namer::new(&self.source),
            forbidden: None,
            terrain: self,
            monitor: self.source.monitor(),
            scout: None,
            aim: errand.goal.map(|goal| self.courses[goal.rule].aim(goal)),
            length: errand.length,
            temper: Temper::random(rng),
        };
        let mut complete = None;
        loop {
            let (read, is_complete) = (walk.steps.len(), walk.monitor.is_complete());
            if read > errand.length && complete > Some(0) {
                break;
            }
            walk.aim.take_if(|_| read >= errand.length);
            if is_complete {
                complete = Some(read);
                // Ending by chance shows the members that are the start of a longer one.
                if walk.aim.is_none()
                    && (read >= errand.length
                        || read > 0 && rng.usize(..=errand.length.saturating_mul(2)) == 0)
                {
                    break;
                }
            }
            let may_rest = is_complete && walk.aim.is_none();
            if read >= errand.length.saturating_add(leeway)
                || !walk.extend(may_rest, rng) && walk.aim.take().is_none()
            {
                break;
            }
        }
        walk.steps.truncate(complete?);
        walk.forbidden.take_if(|(index, _)| *index > walk.steps.len());
        Some(walk)
    }
}

impl<S: Source> Walk<'_, S> {
    fn standing(&self, monitor: &Monitor<S::Alphabet>, aim: Option<&Aim>) -> Option<StandingOf<S>> {
        Standing::of(&monitor.rules.inspected(), &self.terrain.courses, aim)
    }

    /// Adds an event, or else meets a forbidden goal, if it can.
    fn extend(&mut self, may_rest: bool, rng: &mut Rng) -> bool {
        let Some(mut standing) = self.standing(&self.monitor, self.aim.as_ref()) else {
            return false;
        };
        if self.aim.is_some() && standing.leader.is_none() {
            return false;
        }
        let (had_aim, mut tries) = (self.aim.is_some(), 0);
        for &(need, count) in &TRIES[..if may_rest { 1 } else { TRIES.len() }] {
            standing.barred.clear();
            for _ in 0..count {
                let is_done = self.attempt(&mut standing, need, tries, rng).is_some();
                if is_done || had_aim != self.aim.is_some() {
                    return true;
                }
                tries += 1;
            }
        }
        false
    }

    fn attempt(
        &mut self,
        standing: &mut StandingOf<S>,
        need: Need,
        tries: usize,
        rng: &mut Rng,
    ) -> Option<()> {
        let (terrain, now) = (self.terrain, self.steps.last().map_or(Duration::ZERO, |it| it.time));
        let timing = terrain.timing.as_ref();
        let (time, later) = timing.map_or((now, None), |it| it.next(&self.monitor, now, rng));
        let mut later = later.and_then(|later| self.standing(&later, self.aim.as_ref()));
        let room = self.length.saturating_sub(self.steps.len()).max(standing.owed());
        let standing = later.as_mut().unwrap_or(standing);
        let spare = match need {
            Need::Fitting => room.checked_sub(standing.owed())?,
            Need::Closer => 0,
            Need::Anything => usize::MAX,
        };
        let choice =
            standing.choose((&terrain.courses, self.aim.as_ref()), spare, self.temper, rng)?;
        let table = terrain.source.tables()[choice.rule];
        let request = Request::new(
            choice.rule,
            table,
            standing.run(choice),
            choice.way.map(|it| it.transition),
        );
        let Some(proposal) = self.namer.propose(&request, time, tries, rng) else {
            standing.barred.push(choice);
            return None;
        };
        self.judge(proposal, choice, (need == Need::Fitting).then_some(room), rng)
    }

    /// Keeps the event if the monitor reads it, and all that is owed then still fits the `room`.
    fn judge(
        &mut self,
        proposal: Proposal<S>,
        choice: Choice,
        room: Option<usize>,
        rng: &mut Rng,
    ) -> Option<()> {
        let (terrain, step) = (self.terrain, &proposal.step);
        let met = self
            .aim
            .as_ref()
            .filter(|aim| aim.goal.rule == choice.rule && choice.way == Some(aim.goal.way));
        let (met, event) = (met.map(|aim| aim.goal), terrain.source.event(&step.recipe, step.time));
        let mut scout = self.scout.take().unwrap_or_else(|| self.monitor.clone());
        if let Err(report) = scout.step(&event) {
            if report.violations().first()?.kind() == ViolationKind::Forbidden {
                self.forbidden = Some((self.steps.len(), step.clone()));
                self.aim.take_if(|_| met.is_some_and(|goal| goal.is_forbidden));
            }
            return None;
        }
        let is_idle = scout.ignored() > self.monitor.ignored();
        if is_idle && terrain.courses[choice.rule].mode != Mode::Never {
            return None;
        }
        let aim = self.aim.as_ref().filter(|_| met.is_none());
        let after = self.standing(&scout, aim)?;
        if room.is_some_and(|room| after.owed() >= room || aim.is_some() && after.leader.is_none())
        {
            return None;
        }
        self.monitor.step(&event).ok()?;
        self.steps.push(self.namer.accept(proposal));
        self.scout = Some(scout);
        if met.is_some() {
            self.aim = self.another_aim(rng);
        }
        Some(())
    }

    /// A further goal, if the one that comes up is within reach.
    fn another_aim(&self, rng: &mut Rng) -> Option<Aim> {
        let goal = *rng.choice(&self.terrain.goals).filter(|_| rng.bool())?;
        let aim = self.terrain.courses[goal.rule].aim(goal);
        let standing = self.standing(&self.monitor, Some(&aim))?;
        standing.leader.filter(|_| self.steps.len() + standing.owed() <= self.length).map(|_| aim)
    }
}
