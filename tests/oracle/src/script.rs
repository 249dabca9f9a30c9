//! Events and passing time, and what a monitor shows after each.

use std::fmt::{self, Display};
use std::time::Duration;

use fastrand::Rng;
use nomre::{Event, Monitor, Name, Reads, Report, Violation, ViolationKind};

use crate::expr::{Mode, Source};
use crate::random;
use crate::reference::{Checker, Finding};

/// Time moves, and then perhaps an event comes.
#[derive(Clone)]
pub struct Step {
    pub now: Duration,
    pub event: Option<Event>,
}

/// What a monitor shows after a step, or at the end.
#[derive(Debug, PartialEq)]
pub struct Observation<V> {
    pub violations: Vec<V>,
    pub is_complete: bool,
    pub sessions: usize,
    pub deadline: Option<Duration>,
}

/// What a violation says whatever the type of its names: its index, kind, start and deadline.
pub type Brief = (usize, ViolationKind, Option<usize>, Option<Duration>);

impl Step {
    pub fn stamped(&self) -> Option<Event> {
        self.event.clone().map(|event| event.at(self.now))
    }

    pub fn feed(&self, checker: &mut Checker<'_>) -> Vec<Finding> {
        let mut findings = checker.advance(self.now);
        findings.extend(self.event.iter().flat_map(|event| checker.step(event)));
        findings
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.event {
            Some(event) => write!(f, "{event}@{:?}", self.now),
            None => write!(f, "advance({:?})", self.now),
        }
    }
}

impl<V> Observation<V> {
    pub fn map<W>(self, convert: impl FnMut(&V) -> W) -> Observation<W> {
        let Self { violations, is_complete, sessions, deadline } = self;
        let violations = violations.iter().map(convert).collect();
        Observation { violations, is_complete, sessions, deadline }
    }
}

pub fn violations<N>(result: Result<(), Report<N>>) -> Vec<Violation<N>> {
    result.err().into_iter().flatten().collect()
}

/// One observation for each step, and one for `finish`.
fn observe<A: Reads<E>, E>(
    mut monitor: Monitor<A>,
    script: &[Step],
    mut feed: impl FnMut(&mut Monitor<A>, &Step) -> Vec<Violation<A::Name>>,
) -> Vec<Observation<Violation<A::Name>>> {
    let observation = |violations, monitor: &Monitor<A>| Observation {
        violations,
        is_complete: monitor.is_complete(),
        sessions: monitor.session_count(),
        deadline: monitor.next_deadline(),
    };
    let mut all = vec![];
    for step in script {
        all.push(observation(feed(&mut monitor, step), &monitor));
        nomre::__private::validate(&monitor);
    }
    let last = observation(vec![], &monitor);
    all.push(Observation { violations: violations(monitor.finish()), ..last });
    all
}

/// Gives the time by `advance`, to events that have none.
pub fn observe_briefly<A: Reads<E>, E>(
    monitor: Monitor<A>,
    script: &[Step],
    convert: fn(&Event) -> E,
) -> Vec<Observation<Brief>> {
    let all = observe(monitor, script, |monitor, step| {
        let mut all = violations(monitor.advance(step.now));
        all.extend(step.event.iter().flat_map(|event| violations(monitor.step(&convert(event)))));
        all
    });
    all.into_iter().map(|it| it.map(brief)).collect()
}

/// Lets the events bring their own times.
pub fn watch(monitor: Monitor<Event>, script: &[Step]) -> Vec<Observation<Violation<Name>>> {
    observe(monitor, script, |monitor, step| match step.stamped() {
        Some(event) => violations(monitor.step(&event)),
        None => violations(monitor.advance(step.now)),
    })
}

/// Like [`observe_briefly`], for an untyped pattern.
pub fn observe_untyped(monitor: Monitor<Event>, script: &[Step]) -> Vec<Observation<Brief>> {
    observe_briefly(monitor, script, Event::clone)
}

/// Feeds a monitor whose sessions are crowds with directories from the event at `switch` on.
pub fn violations_after_generalizing(
    mut monitor: Monitor<Event>,
    trace: &[Event],
    switch: usize,
) -> Vec<Violation<Name>> {
    let mut violations = vec![];
    for (index, event) in trace.iter().enumerate() {
        if index == switch {
            nomre::__private::generalize(&mut monitor);
        }
        violations.extend(monitor.step(event).err().into_iter().flatten());
        nomre::__private::validate(&monitor);
    }
    violations.extend(monitor.finish().err().into_iter().flatten());
    violations
}

pub fn brief<N>(violation: &Violation<N>) -> Brief {
    (violation.index(), violation.kind(), violation.began(), violation.deadline())
}

/// A script that gets deep into the pattern, and whose times often fall on or beside a deadline.
pub fn random(
    rng: &mut Rng,
    source: &Source,
    free: &[Name],
    longest: usize,
    wild: bool,
) -> Vec<Step> {
    let mut checker = Checker::new(source, free);
    let (atoms, pool) = (checker.atoms(), rng.usize(2..=(longest / 4).clamp(3, 16)));
    let pause = source.once.as_ref().and_then(|once| once.pause);
    let lengths = source.body.bounds().into_iter().map(|it| it.length).chain(pause);
    let tick = lengths.min().map(|it| (it / rng.u32(2..8)).max(Duration::from_nanos(1)));
    let mut now = tick.unwrap_or_default() * rng.u32(..20);
    let steps = (0..rng.usize(..=longest)).map(|_| {
        if let Some(tick) = tick {
            now = next_time(rng, now, tick, checker.next_deadline());
            checker.advance(now);
            if rng.u8(..8) == 0 {
                return Step { now, event: None };
            }
        }
        let strays = rng.u8(..if source.mode == Mode::Never { 3 } else { 10 }) == 0;
        let tries = if strays { 0 } else { 16 };
        let mut events = std::iter::repeat_with(|| random::event(rng, &atoms, pool, wild));
        let event = events.by_ref().take(tries).find(|event| leads_on(source, &checker, event));
        let event = event.or_else(|| events.next()).unwrap();
        checker.step(&event);
        Step { now, event: Some(event) }
    });
    steps.collect()
}

fn leads_on(source: &Source, checker: &Checker<'_>, event: &Event) -> bool {
    let mut after = checker.clone();
    let is_quiet = after.step(event).is_empty();
    if source.mode == Mode::Never {
        !is_quiet || after.distance() < checker.distance()
    } else {
        is_quiet
    }
}

fn next_time(rng: &mut Rng, now: Duration, tick: Duration, due: Option<Duration>) -> Duration {
    match (rng.u8(..40), due) {
        (0..3, Some(due)) => due,
        (3..6, Some(due)) => due.saturating_sub(Duration::from_nanos(1)),
        (6..8, _) => now.saturating_sub(tick * rng.u32(1..12)),
        (8, _) => now + tick * rng.u32(10..60),
        (9..24, _) => now,
        _ => now + tick * rng.u32(1..3),
    }
}

/// If a script does not pass, a short one that does not either, and why.
pub fn fault(
    mut script: Vec<Step>,
    check: impl Fn(&[Step]) -> Result<(), String>,
) -> Option<String> {
    let mut fault = check(&script).err()?;
    while let Some(shorter) = (0..script.len()).rev().find_map(|at| {
        let script = [&script[..at], &script[at + 1..]].concat();
        check(&script).err().map(|fault| (script, fault))
    }) {
        (script, fault) = shorter;
    }
    let steps: Vec<_> = script.iter().map(ToString::to_string).collect();
    Some(format!("on {}\n  {fault}", steps.join(" ")))
}
