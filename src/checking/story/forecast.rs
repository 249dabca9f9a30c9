//! What an event, or a move of time, is about to do to the runs of one rule.
//!
//! The reasons must be taken down beforehand, as a run that ends leaves nothing behind. Checks are
//! tested here, but no move is made, so no action runs.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::cmp::Ordering;

use nomre_runtime::table::{Bound, By, ClockId, Future, Mode, Move, Route, StateId};
use nomre_runtime::{
    Event, Evidence, Inspect, Lent, Moment, NameType, PartsOf, Position, RunView, SessionId,
    SessionView, Variables,
};

use super::Key;
use super::entry::{Detail, Skip};
use crate::checking::rules::by_keys;
use crate::reports::explain;
use crate::reports::violation::{Cause, Timing};

/// What is about to happen in one rule.
pub enum Forecast<N> {
    Skipped(Skip, Detail<N>),
    Reaches {
        /// The sessions that may change or start, oldest first.
        sessions: Vec<Visit<N>>,
        /// Whether there are others, which stay as they are.
        some_stay: bool,
    },
}

/// What is about to happen to one session.
pub struct Visit<N> {
    pub keys: Vec<N>,
    /// How many runs it has. With none, there is no such session yet.
    pub run_count: usize,
    /// Whether some of them are in no family.
    pub is_abridged: bool,
    /// Its first runs, oldest first.
    pub families: Vec<Family<N>>,
    /// If the event names all its keys, what would become of a new run.
    pub start: Option<Fate<N>>,
}

/// The runs of a session that began at one event. A story speaks of them as one run.
pub struct Family<N> {
    pub began: Position,
    pub fate: Fate<N>,
}

/// What is about to happen to a family.
pub enum Fate<N> {
    Untouched,
    /// It reads the event, and stays as it is.
    Stays,
    /// It reads the event, and comes to these states.
    Moves {
        targets: Vec<StateId>,
        /// If guards just after the event may yet end it, the reason to give then.
        if_stopped: Option<Detail<N>>,
    },
    /// It cannot read the event.
    Stuck(Detail<N>),
    /// A clock runs out.
    Expires {
        was_complete: bool,
        detail: Detail<N>,
    },
}

/// The runs that a view of a session shows, by the event at which they began, oldest first.
pub fn families<'a, N, V>(session: &SessionView<'a, N, V>) -> Vec<Vec<RunView<'a, N, V>>> {
    let runs = session.first_runs();
    let starts: BTreeSet<_> = runs.iter().map(|run| run.began()).collect();
    let family = |began| runs.iter().copied().filter(|run| run.began() == began).collect();
    starts.into_iter().map(family).collect()
}

/// Whether a session has runs that its view does not show.
pub fn is_abridged<N, V>(session: &SessionView<'_, N, V>) -> bool {
    session.run_count() > session.first_runs().len()
}

/// The live session with these keys, or the only one of a sequential rule.
pub fn find<N, V>(engine: &dyn Inspect<N, V>, keys: &[N]) -> Option<SessionId> {
    if engine.table().has_sessions() { engine.find(keys) } else { Some(SessionId::WHOLE) }
}

/// Whether the story of `key`, or without one that of all keys, follows the session with these keys.
pub fn is_followed(key: Option<&Key>, keys: &[impl NameType]) -> bool {
    keys.is_empty() || key.is_none_or(|key| key.is_among(keys))
}

/// What some runs could read next, and by when.
pub fn prospect<N: NameType, V: Variables>(runs: &[RunView<'_, N, V>]) -> Detail<N> {
    let table = runs[0].table();
    let mut facts = explain::expectation_of_runs(table, runs, Cause::Unfinished);
    facts.expected.end = table.mode != Mode::Never && runs.iter().any(|run| run.accepts());
    let has_failed_guard = facts.circumstances.as_ref().is_some_and(|it| !it.failed.is_empty());
    // A run that only waits for a `for` expects nothing, and its clock says all.
    let says_something =
        !facts.expected.listed.is_empty() || facts.expected.end || has_failed_guard;
    let mut detail = if says_something { Detail::of(facts) } else { Detail::NONE };
    for run in runs {
        detail.running.extend((0..run.dues().len()).filter_map(|it| run.clock(it)).map(Timing::of));
    }
    keep_each_in_order(&mut detail.running);
    detail.held = held(runs);
    detail
}

fn keep_each_in_order(timings: &mut Vec<Timing>) {
    timings.sort_by_key(|it| (it.deadline, it.clock));
    timings.dedup_by_key(|it| (it.deadline, it.clock));
}

/// In a rule without keys, the names that some runs hold. They stand in for keys.
pub fn held<N: NameType, V>(runs: &[RunView<'_, N, V>]) -> Vec<N> {
    let keyless = runs.iter().filter(|run| run.keys().is_empty());
    let cells = keyless.flat_map(|run| run.cells(run.state().held));
    cells.filter_map(|cell| cell.value().cloned()).collect()
}

/// What time is about to do to a session, unless none of its clocks runs out by `now`.
pub fn of_time<N: NameType, V: Variables>(
    session: &SessionView<'_, N, V>,
    now: Moment,
) -> Option<Visit<N>> {
    let fate = |runs: &[RunView<'_, N, V>]| {
        let clocks =
            runs.iter().flat_map(|run| (0..run.dues().len()).filter_map(|it| run.clock(it)));
        // If a wait ends and then a deadline passes, the deadline is what decides.
        let is_wait = |id: ClockId| runs[0].table()[id].kind == Bound::For;
        match clocks.filter(|it| it.due <= now).min_by_key(|it| (is_wait(it.id), it.due)) {
            None => Fate::Untouched,
            Some(clock) => Fate::Expires {
                was_complete: runs[0].table().mode != Mode::Never
                    && runs.iter().any(|run| run.is_complete()),
                detail: Detail {
                    ran_out: Some(Timing::of(clock)),
                    running: Vec::new(),
                    ..prospect(runs)
                },
            },
        }
    };
    let is_due = session.first_runs().iter().any(|run| run.next_due() <= now);
    is_due.then(|| Visit::of(session, fate))
}

impl<N: NameType> Visit<N> {
    fn of<V>(
        session: &SessionView<'_, N, V>,
        fate: impl Fn(&[RunView<'_, N, V>]) -> Fate<N>,
    ) -> Self {
        let family =
            |runs: Vec<RunView<'_, N, V>>| Family { began: runs[0].began(), fate: fate(&runs) };
        Self {
            keys: session.keys().to_vec(),
            run_count: session.run_count(),
            is_abridged: is_abridged(session),
            families: families(session).into_iter().map(family).collect(),
            start: None,
        }
    }

    fn by_age(&self, other: &Self) -> Ordering {
        self.age().cmp(&other.age()).then_with(|| by_keys(&self.keys, &other.keys))
    }

    /// When its oldest run began. One that is yet to start is the youngest.
    fn age(&self) -> Position {
        self.families.first().map_or(Position::MAX, |family| family.began)
    }
}

/// An event that one rule is about to read.
pub struct Arrival<'a, N, V, P> {
    pub engine: &'a dyn Inspect<N, V>,
    pub event: Event<P>,
    pub evidence: &'a dyn Evidence<N, V>,
    /// [`Engine::survey`](nomre_runtime::Engine::survey) for this event.
    pub survey: &'a dyn Fn(&Route, &mut Vec<SessionId>) -> bool,
    pub now: Moment,
}

impl<N: NameType, V: Variables, P: PartsOf<N, V>> Arrival<'_, N, V, P> {
    /// What the event will do to the sessions that the story of `key` follows.
    pub fn forecast(&self, key: Option<&Key>) -> Forecast<N> {
        let (event, table) = (self.event, self.event.table());
        if event.is_skipped() {
            let why = if event.letter().is_mentioned() { Skip::Ignored } else { Skip::Unmentioned };
            return Forecast::Skipped(why, Detail::NONE);
        }
        if !table.has_sessions() {
            let sessions = Vec::from([self.visit(SessionId::WHOLE)]);
            return Forecast::Reaches { sessions, some_stay: false };
        }
        if event.routes().next().is_none() {
            let atoms = explain::misfit(table, event.letter_id());
            return Forecast::Skipped(Skip::Misfit, Detail::of(atoms));
        }

        let (mut found, mut absent, mut some_stay) = (Vec::new(), Vec::new(), false);
        for route in event.routes() {
            if !matches!(route.by, By::AllKeys { .. }) {
                some_stay |= (self.survey)(route, &mut found);
                continue;
            }
            let names = route.names.iter().filter_map(|it| event.name(it.place));
            let keys: Vec<N> = names.map(Lent::keep).collect();
            match self.engine.find(&keys) {
                Some(id) => found.push(id),
                None if absent.contains(&keys) => {}
                None => absent.push(keys),
            }
        }
        if found.is_empty() && absent.is_empty() && !some_stay {
            return Forecast::Skipped(Skip::Unseen, Detail::NONE);
        }
        found.sort_unstable();
        found.dedup();
        found.retain(|&id| is_followed(key, self.engine.session(id).keys()));
        absent.retain(|keys| is_followed(key, keys));

        let mut sessions: Vec<_> = found.into_iter().map(|id| self.visit(id)).collect();
        for keys in absent {
            let start = Some(self.fate_of_start(&keys));
            sessions.push(Visit {
                keys,
                run_count: 0,
                is_abridged: false,
                families: Vec::new(),
                start,
            });
        }
        sessions.sort_by(Visit::by_age);
        Forecast::Reaches { sessions, some_stay }
    }

    fn visit(&self, id: SessionId) -> Visit<N> {
        let (session, letter) = (self.engine.session(id), self.event.letter());
        let mut visit = Visit::of(&session, |runs| self.fate_of_family(runs));
        // Under `each`, only a session that could be over starts afresh.
        let table = self.event.table();
        let may_start = table.mode == Mode::Never || session.accepts() && !table.is_once;
        let unstarted = self.engine.unstarted(session.keys());
        let mut routes = letter.starts.iter().map(|it| &letter.routes[usize::from(it.route)]);
        if may_start && routes.any(|route| self.leads_to(route, unstarted)) {
            visit.start = Some(self.fate_of_start(session.keys()));
        }
        visit
    }

    /// Whether the event takes a route, and has a run's values for its names.
    fn leads_to(&self, route: &Route, run: RunView<'_, N, V>) -> bool {
        let agrees = |depth, place| {
            let is_open = depth < run.table().keys || run.state().held.contains(depth);
            let names = self.event.name(place).zip(run.local(depth));
            is_open && names.is_some_and(|(name, ours)| name.is(ours))
        };
        self.event.takes(route) && route.names.iter().all(|it| agrees(it.depth, it.place))
    }

    fn fate_of_family(&self, runs: &[RunView<'_, N, V>]) -> Fate<N> {
        // Only under `never` can an event pass some runs of a session by.
        let sees = |run: &RunView<'_, _, _>| {
            run.table().mode != Mode::Never
                || self.event.routes().any(|route| self.leads_to(route, *run))
        };
        let runs: Vec<_> = runs.iter().copied().filter(sees).collect();
        if runs.is_empty() {
            return Fate::Untouched;
        }
        let mut ways = Vec::new();
        for &run in &runs {
            for case in self.event.letter().cases {
                let target = case.target(run.state_id()).filter(|_| self.allows(&case.effect, run));
                ways.extend(target.map(|target| (&case.effect, target)));
            }
        }
        self.fate(&runs, &ways)
    }

    fn fate_of_start(&self, keys: &[N]) -> Fate<N> {
        let (run, letter) = (self.engine.unstarted(keys), self.event.letter());
        let mut ways = Vec::new();
        for start in letter.starts {
            let (route, case) = (&letter.routes[usize::from(start.route)], &start.case);
            if self.leads_to(route, run) && self.allows(&case.effect, run) {
                ways.extend(case.target(StateId::START).map(|target| (&case.effect, target)));
            }
        }
        self.fate(&[run], &ways)
    }

    fn allows(&self, effect: &Move, run: RunView<'_, N, V>) -> bool {
        effect.checks.iter().all(|check| self.evidence.holds(check, run))
    }

    /// The fate of runs that have these moves, each with its target, to read the event by.
    fn fate(&self, runs: &[RunView<'_, N, V>], ways: &[(&Move, StateId)]) -> Fate<N> {
        let table = self.event.table();
        let obstacles = || {
            let mut facts = explain::dead_end(table, runs, self.evidence);
            facts.expected.end = table.mode != Mode::Never && runs.iter().any(|run| run.accepts());
            facts.place_at(self.evidence.position(), self.now);
            Detail { held: held(runs), ..Detail::of(facts) }
        };
        if ways.is_empty() {
            return Fate::Stuck(obstacles());
        }
        if ways.iter().all(|(effect, _)| effect.idle) {
            return Fate::Stays;
        }
        let targets: Vec<_> = ways.iter().map(|&(_, target)| target).collect();
        let may_stop = |&target: &StateId| {
            let state = &table.traces[target];
            !state.accepting && state.future != Future::Open
        };
        Fate::Moves { if_stopped: targets.iter().all(may_stop).then(obstacles), targets }
    }
}
