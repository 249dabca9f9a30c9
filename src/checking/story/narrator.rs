//! Steps a monitor, and writes down what each step has done.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::time::Duration;

use hashbrown::{HashMap, HashSet};
use nomre_runtime::layout::Layout;
use nomre_runtime::table::{Mode, Table};
use nomre_runtime::{
    Inspect, Moment, NameType, Position, RunView, SessionId, SessionView, Variables,
};

use super::Key;
use super::entry::{Detail, Entry, Occasion, Subject, What};
use super::forecast::{self, Forecast, families, find, is_followed, prospect};
use super::lookout::Lookout;
use super::outcome::{Happening, Outcome};
use crate::checking::rules::{Rules, oldest_first};
use crate::{Monitor, Reads, Report, Violation};

/// Tells the story of one monitor. All of that monitor's steps must go through it.
pub struct Narrator<N> {
    /// The key whose story it tells, unless it tells that of all.
    key: Option<Key>,
    /// For each rule, the keys of the followed sessions by when a clock of theirs runs out. They are
    /// entered after each change and never taken back, so some are out of date.
    alarms: Vec<BTreeMap<Moment, Vec<Vec<N>>>>,
    entries: Vec<Entry<N>>,
}

/// One step of a monitor, once it is made.
struct Step<'a, N> {
    position: Position,
    occasion: Occasion<N>,
    violations: &'a [Violation<N>],
}

impl<N: NameType> Narrator<N> {
    pub fn new<V>(engines: &[&dyn Inspect<N, V>], key: Option<Key>) -> Self {
        let mut narrator = Self { key, alarms: Vec::new(), entries: Vec::new() };
        for (rule, &engine) in engines.iter().enumerate() {
            narrator.alarms.push(BTreeMap::new());
            for id in oldest_first(engine) {
                narrator.set_alarm(rule, &engine.session(id));
            }
        }
        narrator
    }

    #[cfg(feature = "logs")]
    pub fn has_entries(&self) -> bool {
        !self.entries.is_empty()
    }

    /// The entries since the last call.
    pub fn take_entries(&mut self) -> Vec<Entry<N>> {
        core::mem::take(&mut self.entries)
    }

    /// Does what [`Monitor::step`] does.
    #[cold]
    pub fn step<A: Reads<E, Name = N>, E, H: BuildHasher>(
        &mut self,
        monitor: &mut Monitor<A, H>,
        event: &E,
    ) -> Result<(), Report<N>> {
        // Time moves first, so that the forecast is about the runs that the event will meet.
        let time = if monitor.rules.is_timed() { A::time(event).or(monitor.now()) } else { None };
        let by_time = match time {
            Some(now) => self.advance(&mut monitor.rules, now),
            None => Ok(()),
        };

        let position = monitor.index() as Position;
        let mut lookout = Lookout::new(&monitor.rules, self.key.as_ref());
        A::show(monitor.rules.engine(0).table(), event, &mut lookout);
        let Lookout { forecasts, mut sight, .. } = lookout;
        if sight.names.is_empty() {
            sight.describe(A::describe(event));
        }

        let by_event = monitor.step(event);
        let occasion = Occasion::Event(sight);
        let step = Step { position, occasion, violations: violations(&by_event) };
        self.tell_all(&monitor.rules.inspected(), forecasts, &step);
        Report::join(by_time, by_event)
    }

    /// Does what [`Monitor::advance`] does.
    #[cold]
    pub fn advance<L: Layout<Name = N>, H: BuildHasher>(
        &mut self,
        rules: &mut Rules<L, H>,
        now: Duration,
    ) -> Result<(), Report<N>> {
        let mut forecasts = Vec::new();
        for engine in rules.inspected() {
            forecasts.push(self.ring_alarms(forecasts.len(), engine, Moment::at(now)));
        }
        let (result, position) = (rules.advance(now), rules.index() as Position);
        let step = Step { position, occasion: Occasion::Time, violations: violations(&result) };
        self.tell_all(&rules.inspected(), forecasts, &step);
        result
    }

    /// Tells what the end of the input finds. The monitor can still be finished afterwards.
    #[cold]
    pub fn finish<L: Layout<Name = N>, H: BuildHasher>(&mut self, rules: &mut Rules<L, H>) {
        let (position, result) = (rules.index() as Position, rules.finish());
        let step = Step { position, occasion: Occasion::End, violations: violations(&result) };
        self.tell_end(&rules.inspected(), &step);
    }

    fn tell_end<V: Variables>(&mut self, engines: &[&dyn Inspect<N, V>], step: &Step<'_, N>) {
        for &engine in engines {
            let table = engine.table();
            // Under `each`, a session that is under way is a violation. A window waits for nothing.
            let has_runs = table.mode == Mode::Never && table.window.is_none();
            for id in if has_runs { oldest_first(engine) } else { Vec::new() } {
                let session = engine.session(id);
                let families = families(&session).into_iter();
                for runs in families.filter(|runs| Some(runs[0].state_id()) != table.pause) {
                    let what = What::Waiting(Subject::Run(runs[0].began()));
                    self.add(table, step, session.keys(), (what, prospect(&runs)));
                }
                if forecast::is_abridged(&session) {
                    let what = What::Abridged(session.run_count());
                    self.add(table, step, session.keys(), (what, Detail::NONE));
                }
            }
            self.add_violations(engine, step);
        }
    }

    fn set_alarm<V>(&mut self, rule: usize, session: &SessionView<'_, N, V>) {
        let due = session.first_runs().iter().copied().map(RunView::next_due).min();
        if let Some(due) = due.filter(|due| !due.is_never()) {
            self.alarms[rule].entry(due).or_default().push(session.keys().to_vec());
        }
    }

    /// What time is about to do to the followed sessions of a rule.
    fn ring_alarms<V: Variables>(
        &mut self,
        rule: usize,
        engine: &dyn Inspect<N, V>,
        now: Moment,
    ) -> Forecast<N> {
        let (mut sessions, mut rung) = (Vec::new(), HashSet::new());
        while let Some(alarm) = self.alarms[rule].first_entry().filter(|it| *it.key() <= now) {
            for keys in alarm.remove() {
                let id = find(engine, &keys).filter(|_| is_followed(self.key.as_ref(), &keys));
                if let Some(id) = id.filter(|_| rung.insert(keys)) {
                    sessions.extend(forecast::of_time(&engine.session(id), now));
                }
            }
        }
        Forecast::Reaches { sessions, some_stay: false }
    }

    fn tell_all<V: Variables>(
        &mut self,
        engines: &[&dyn Inspect<N, V>],
        forecasts: Vec<Forecast<N>>,
        step: &Step<'_, N>,
    ) {
        for (rule, forecast) in forecasts.into_iter().enumerate() {
            self.tell(rule, engines[rule], forecast, step);
        }
    }

    /// Tells what a step has done in one rule.
    fn tell<V: Variables>(
        &mut self,
        rule: usize,
        engine: &dyn Inspect<N, V>,
        forecast: Forecast<N>,
        step: &Step<'_, N>,
    ) {
        let table = engine.table();
        let by_keys: HashMap<_, _> = step.violations_of(table).map(|it| (it.keys(), it)).collect();
        match forecast {
            // A rule that has stopped has not done what was forecast.
            _ if step.violations_of(table).any(Violation::is_stop) => {}
            // Under `each` some of these are violations, which say the same.
            Forecast::Skipped(..) if !by_keys.is_empty() => {}
            Forecast::Skipped(why, detail) => {
                self.add(table, step, &[], (What::Skipped(why), detail))
            }
            Forecast::Reaches { sessions, some_stay } => {
                for visit in sessions {
                    let keys = visit.keys.clone();
                    let session = find(engine, &keys).map(|id| engine.session(id));
                    session.iter().for_each(|session| self.set_alarm(rule, session));
                    let violation = by_keys.get(&keys[..]).copied();
                    let outcome = Outcome { table, position: step.position, session, violation };
                    for happening in outcome.happenings(visit) {
                        self.add(table, step, &keys, happening);
                    }
                }
                if some_stay {
                    self.add(table, step, &[], (What::GroupStayed, Detail::NONE));
                }
            }
        }
        self.add_violations(engine, step);
    }

    fn add_violations<V>(&mut self, engine: &dyn Inspect<N, V>, step: &Step<'_, N>) {
        let table = engine.table();
        for violation in step.violations_of(table) {
            let mut detail = Detail::of(violation.clone());
            detail.held.extend(violation.bindings().map(|(_, name)| name.clone()));
            if !table.has_sessions() {
                let session = engine.session(SessionId::WHOLE);
                detail.held = forecast::held(session.first_runs());
            }
            self.add(table, step, violation.keys(), (What::Violated, detail));
        }
    }

    fn add(&mut self, table: &'static Table, step: &Step<'_, N>, keys: &[N], it: Happening<N>) {
        let ((what, detail), occasion) = (it, step.occasion.clone());
        let entry =
            Entry { table, position: step.position, occasion, keys: keys.to_vec(), what, detail };
        if self.key.as_ref().is_none_or(|key| entry.concerns(key)) {
            self.entries.push(entry);
        }
    }
}

impl<N> Step<'_, N> {
    /// The violations of one rule. The rules of a set have different names.
    fn violations_of(&self, table: &Table) -> impl Iterator<Item = &Violation<N>> {
        self.violations.iter().filter(|it| it.rule() == table.name)
    }
}

fn violations<N>(result: &Result<(), Report<N>>) -> &[Violation<N>] {
    result.as_ref().err().map_or(&[], Report::violations)
}
