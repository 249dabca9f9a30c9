//! Steps a monitor, and writes down what each step has done.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::time::Duration;

use hashbrown::{HashMap, HashSet};
use nomre_runtime::layout::Layout;
use nomre_runtime::table::{Mode, Table};
use nomre_runtime::{
    Engine, Event, Moment, NameType, PartsOf, Position, RunView, SessionId, SessionView,
};

use super::Key;
use super::entry::{Detail, Entry, Occasion, Sight, Skip, Subject, What};
use super::forecast::{self, Arrival, Forecast, families, find, is_followed, prospect};
use super::outcome::{Happening, Outcome};
use crate::checking::drive::Viewer;
use crate::reports::message::{Quoted, WordedEvent};
use crate::reports::violation::Got;
use crate::{Alphabet, Monitor, Reads, Report, Violation};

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
    pub fn new<A: Alphabet<Name = N>, H: BuildHasher>(
        monitor: &Monitor<A, H>,
        key: Option<Key>,
    ) -> Self {
        let mut narrator = Self { key, alarms: Vec::new(), entries: Vec::new() };
        for (rule, (engine, sessions)) in monitor.rules.sessions_by_rule().enumerate() {
            narrator.alarms.push(BTreeMap::new());
            sessions.into_iter().for_each(|id| narrator.set_alarm(rule, &engine.session(id)));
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
        let is_timed = monitor.rules.engines().any(|engine| engine.table().is_timed());
        let time = if is_timed { A::time(event).or(monitor.now()) } else { None };
        let by_time = time.map_or(Ok(()), |now| self.advance(monitor, now));

        let position = monitor.index() as Position;
        let engines: Vec<_> = monitor.rules.engines().collect();
        let table = engines[0].table();
        // A rule that is not shown the event has no atom with its letter.
        let unshown = |_| Forecast::Skipped(Skip::Unmentioned, Detail::NONE);
        let mut lookout = Lookout {
            forecasts: engines.iter().map(unshown).collect(),
            engines,
            key: self.key.as_ref(),
            position,
            now: monitor.rules.now().unwrap_or(Moment::NEVER),
            is_uncovered: false,
            sight: Sight { label: None, names: Vec::new(), text: None },
        };
        A::show(table, event, &mut lookout);
        let Lookout { forecasts, mut sight, .. } = lookout;
        if sight.names.is_empty() {
            sight.describe(A::describe(event));
        }

        let by_event = monitor.step(event);
        let occasion = Occasion::Event(sight);
        let step = Step { position, occasion, violations: violations(&by_event) };
        for (rule, (engine, forecast)) in monitor.rules.engines().zip(forecasts).enumerate() {
            self.tell(rule, engine, forecast, &step);
        }
        Report::join(by_time, by_event)
    }

    /// Does what [`Monitor::advance`] does.
    #[cold]
    pub fn advance<A: Alphabet<Name = N>, H: BuildHasher>(
        &mut self,
        monitor: &mut Monitor<A, H>,
        now: Duration,
    ) -> Result<(), Report<N>> {
        let engines = monitor.rules.engines().enumerate();
        let forecasts: Vec<_> =
            engines.map(|(rule, engine)| self.ring_alarms(rule, engine, Moment::at(now))).collect();
        let result = monitor.advance(now);
        let position = monitor.index() as Position;
        let step = Step { position, occasion: Occasion::Time, violations: violations(&result) };
        for (rule, (engine, forecast)) in monitor.rules.engines().zip(forecasts).enumerate() {
            self.tell(rule, engine, forecast, &step);
        }
        result
    }

    /// Tells what the end of the input finds. The monitor can still be finished afterwards.
    #[cold]
    pub fn finish<A: Alphabet<Name = N>, H: BuildHasher>(&mut self, monitor: &mut Monitor<A, H>) {
        let (position, result) = (monitor.index() as Position, monitor.rules.finish());
        let step = Step { position, occasion: Occasion::End, violations: violations(&result) };
        for (engine, sessions) in monitor.rules.sessions_by_rule() {
            let table = engine.table();
            // Under `each`, a session that is under way is a violation. A window waits for nothing.
            let has_runs = table.mode == Mode::Never && table.window.is_none();
            for id in sessions.into_iter().filter(|_| has_runs) {
                let session = engine.session(id);
                let families = families(&session).into_iter();
                for runs in families.filter(|runs| Some(runs[0].state_id()) != table.pause) {
                    let what = What::Waiting(Subject::Run(runs[0].began()));
                    self.add(table, &step, session.keys(), (what, prospect(&runs)));
                }
                if forecast::is_abridged(&session) {
                    let what = What::Abridged(session.run_count());
                    self.add(table, &step, session.keys(), (what, Detail::NONE));
                }
            }
            self.add_violations(engine, &step);
        }
    }

    fn set_alarm<V>(&mut self, rule: usize, session: &SessionView<'_, N, V>) {
        let due = session.first_runs().iter().copied().map(RunView::next_due).min();
        if let Some(due) = due.filter(|due| !due.is_never()) {
            self.alarms[rule].entry(due).or_default().push(session.keys().to_vec());
        }
    }

    /// What time is about to do to the followed sessions of a rule.
    fn ring_alarms<L: Layout<Name = N>, H: BuildHasher>(
        &mut self,
        rule: usize,
        engine: &Engine<L, H>,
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

    /// Tells what a step has done in one rule.
    fn tell<L: Layout<Name = N>, H: BuildHasher>(
        &mut self,
        rule: usize,
        engine: &Engine<L, H>,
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

    fn add_violations<L: Layout<Name = N>, H: BuildHasher>(
        &mut self,
        engine: &Engine<L, H>,
        step: &Step<'_, N>,
    ) {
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

impl<N> Sight<N> {
    /// Adds the `Debug` of the user's own event, in which a key can still be sought.
    fn describe(&mut self, debug: Option<String>) {
        let Some(debug) = debug else { return };
        self.label.get_or_insert_with(|| Quoted(&format_args!("{debug}")).to_string());
        self.text = Some(format!("{debug} {}", self.text.take().unwrap_or_default()));
    }
}

/// Is shown an event before the rules are, and makes each rule's forecast.
struct Lookout<'a, L: Layout, H> {
    engines: Vec<&'a Engine<L, H>>,
    key: Option<&'a Key>,
    position: Position,
    now: Moment,
    is_uncovered: bool,
    forecasts: Vec<Forecast<L::Name>>,
    sight: Sight<L::Name>,
}

impl<L: Layout, H: BuildHasher> Lookout<'_, L, H> {
    #[inline(never)]
    fn look(
        &mut self,
        rule: usize,
        event: Event<impl PartsOf<L::Name, L::Variables>>,
        got: Got<L::Name>,
    ) {
        let Self { position, now, .. } = *self;
        let arrival = Arrival { engine: self.engines[rule], event, position, now };
        self.forecasts[rule] = arrival.forecast(self.key);

        let label = WordedEvent { table: event.table(), got: &got }.to_string();
        let (names, text) = match got {
            Got::Event { names, .. } | Got::Form(_, names) => (names, None),
            Got::Text(text, names) => (names, Some(text)),
            Got::Unknown | Got::Open(_) | Got::Close => return,
        };
        // The rule that knows most of the event describes it for all.
        if self.sight.label.is_none() || names.len() > self.sight.names.len() {
            let text = text.filter(|_| names.is_empty());
            self.sight = Sight { label: Some(label), names, text };
        }
    }
}

impl<L: Layout, H: BuildHasher> Viewer<L::Name, L::Variables> for Lookout<'_, L, H> {
    fn see(
        &mut self,
        rule: usize,
        event: Event<impl PartsOf<L::Name, L::Variables>>,
        got: &dyn Fn() -> Got<L::Name>,
    ) {
        if !self.is_uncovered {
            self.look(rule, event.erased(), got());
        }
    }

    fn uncovered(&mut self) {
        self.is_uncovered = true;
        self.forecasts.fill_with(|| Forecast::Skipped(Skip::Uncovered, Detail::NONE));
    }
}
