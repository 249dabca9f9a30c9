//! The violations of a plain trace: what all modes share, and the passing of time.

use std::collections::BTreeSet;
use std::time::Duration;

use nomre::{Event, Name};

use super::clocks::Instant;
use super::pauses::Pause;
use super::runs::{Context, Run};
use super::sites::{Pointer, Site};
use super::{never, sessions};
use crate::expr::{Atom, Mode, Source};

#[derive(Clone)]
pub struct Checker<'a> {
    source: &'a Source,
    free: Vec<(&'a str, Name)>,
    sites: Vec<Site<'a>>,
    history: BTreeSet<Name>,
    index: usize,
    now: Duration,
    /// A sequential pattern has one, which has no keys and never ends.
    sessions: Vec<Session<'a>>,
    drops: bool,
}

/// Under `never`, the runs that have the same keys.
#[derive(Clone)]
pub(super) struct Session<'a> {
    pub keys: Vec<Name>,
    pub runs: Vec<Run<'a>>,
    /// It was overdue, and has read nothing since.
    pub excused: bool,
    /// Under `never`. It has no runs meanwhile.
    pub pause: Option<Pause>,
}

/// One event, with all that is worked out before any run reads it.
pub(super) struct Arrival<'e, 'a> {
    pub event: &'e Event,
    pub context: Context<'e>,
    /// One for each atom that fits.
    pub pointers: Vec<Pointer<'e>>,
    /// The runs that begin with this event, after they have read it.
    pub newborn: Vec<Run<'a>>,
    /// Whether the pattern has `[once]`.
    pub once: bool,
}

/// A violation, with the keys of its session.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    /// The event lacks a session, or several.
    Lost,
    Refused(Vec<Name>),
    Overdue(Vec<Name>),
    Unfinished(Vec<Name>),
    Forbidden {
        keys: Vec<Name>,
        began: usize,
        /// The sorted binders and values of each run that began then.
        bindings: BTreeSet<Vec<(String, Name)>>,
    },
}

impl<'a> Session<'a> {
    pub fn new(keys: Vec<Name>, runs: Vec<Run<'a>>) -> Self {
        Self { keys, runs, excused: false, pause: None }
    }

    /// Whether no run could read another event. It matters only under `each` with `[once]`.
    pub fn is_finished(&self) -> bool {
        !self.runs.iter().any(Run::could_read)
    }

    fn is_unfinished(&self) -> bool {
        let mut runs = self.runs.clone();
        while let Some(instant) = Run::deadline(&runs) {
            runs = Run::expire(&runs, instant);
        }
        !self.excused && !runs.iter().any(Run::is_complete)
    }
}

impl<'a> Checker<'a> {
    pub fn new(source: &'a Source, values: &[Name]) -> Self {
        let whole = (source.mode == Mode::Whole).then(|| Run::start(source, 0));
        Self {
            source,
            free: source.free.iter().map(String::as_str).zip(values.iter().cloned()).collect(),
            sites: Site::all(source),
            history: BTreeSet::new(),
            index: 0,
            now: Duration::ZERO,
            sessions: whole.into_iter().map(|runs| Session::new(vec![], runs)).collect(),
            drops: false,
        }
    }

    /// Under `each`, forgets a session at its first violation.
    pub fn dropping(self) -> Self {
        Self { drops: true, ..self }
    }

    pub fn atoms(&self) -> Vec<Atom> {
        self.sites.iter().map(|it| it.atom.clone()).collect()
    }

    pub fn session_count(&self) -> usize {
        if self.source.mode == Mode::Whole { 0 } else { self.sessions.len() }
    }

    /// The fewest events that could complete some run.
    pub fn distance(&self) -> usize {
        let runs = self.sessions.iter().flat_map(|it| &it.runs);
        runs.filter_map(Run::distance).min().unwrap_or(usize::MAX)
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        let pauses = self.sessions.iter().filter_map(|it| it.pause).map(Pause::end);
        pauses.chain(self.next_instant().map(|it| it.time)).min()
    }

    fn next_instant(&self) -> Option<Instant> {
        self.sessions.iter().filter_map(|it| Run::deadline(&it.runs)).min()
    }

    pub fn finish(&self) -> Vec<Finding> {
        let sessions = self.sessions.iter().filter(|_| self.source.mode != Mode::Never);
        let unfinished = sessions.filter(|it| it.is_unfinished());
        unfinished.map(|it| Finding::Unfinished(it.keys.clone())).collect()
    }

    /// Every violation with its index, but only one for an event that is refused.
    pub fn findings(mut self, trace: &[Event]) -> Vec<(usize, Finding)> {
        let mut all = vec![];
        for (index, event) in trace.iter().enumerate() {
            let by_time = self.advance(event.time().unwrap_or(self.now));
            let mut own = self.step(event);
            own.truncate(if self.source.mode == Mode::Never { usize::MAX } else { 1 });
            all.extend(by_time.into_iter().chain(own).map(|it| (index, it)));
        }
        all.extend(self.finish().into_iter().map(|it| (trace.len(), it)));
        all
    }

    /// The indices of the findings.
    pub fn violations(self, trace: &[Event]) -> Vec<usize> {
        self.findings(trace).into_iter().map(|it| it.0).collect()
    }

    pub fn advance(&mut self, now: Duration) -> Vec<Finding> {
        self.now = now;
        let mut findings = vec![];
        while let Some(instant) = self.next_instant().filter(|it| it.time <= now) {
            let is_due = |it: &&mut Session<'_>| Run::deadline(&it.runs) == Some(instant);
            for session in self.sessions.iter_mut().filter(is_due) {
                let alive = Run::expire(&session.runs, instant);
                if self.source.mode == Mode::Never || !alive.is_empty() {
                    session.runs = alive;
                    continue;
                }
                session.runs = Run::lift(session.runs.clone(), instant);
                if !std::mem::replace(&mut session.excused, true) {
                    findings.push(Finding::Overdue(session.keys.clone()));
                }
            }
            self.tidy(&mut findings, instant.time);
        }
        self.sessions.retain(|it| it.pause.is_none_or(|pause| now < pause.end()));
        findings
    }

    /// Reads an event at the time of the last `advance`.
    pub fn step(&mut self, event: &Event) -> Vec<Finding> {
        let (source, index) = (self.source, self.index);
        self.index += 1;
        let mut mentioned = self.sites.iter().map(|it| it.atom).chain(&source.ignore);
        let concerns = source.mode == Mode::Whole
            || mentioned.any(|it| it.letter.as_deref() == event.as_letter());
        if !concerns || source.ignore.iter().any(|atom| atom.fit(event).is_some()) {
            return vec![];
        }
        let pairs = self.sites.iter().filter_map(|it| it.atom.fit(event)).flatten();
        let carried: BTreeSet<_> = pairs.map(|(_, value)| value.clone()).collect();
        let context = Context {
            keys: source.keys.len(),
            now: self.now,
            free: &self.free,
            history: &self.history,
            carried: &carried,
        };
        let arrival = Arrival {
            event,
            pointers: self.sites.iter().filter_map(|it| it.pointer(source, event)).collect(),
            newborn: match source.mode {
                Mode::Whole => vec![],
                Mode::Each | Mode::Never => Run::step(&Run::start(source, index), event, &context),
            },
            context,
            once: source.once.is_some(),
        };
        let (mut findings, read) = match source.mode {
            Mode::Never => (vec![], never::step(&mut self.sessions, arrival)),
            Mode::Whole | Mode::Each => sessions::step(&mut self.sessions, &arrival),
        };
        if read || findings.is_empty() {
            self.history.extend(carried);
        }
        self.tidy(&mut findings, self.now);
        findings
    }

    /// Reports the occurrences at this time, and forgets the sessions that are over.
    fn tidy(&mut self, findings: &mut Vec<Finding>, time: Duration) {
        let once = self.source.once.as_ref();
        for session in self.sessions.iter_mut().filter(|_| self.source.mode == Mode::Never) {
            let Some(occurrence) = never::occurrence(session) else { continue };
            findings.push(occurrence);
            if let Some(once) = once {
                session.runs.clear();
                session.pause = Pause::after(once, time);
            }
        }
        if self.source.mode != Mode::Whole {
            self.sessions.retain(|it| it.pause.is_some() || !it.runs.iter().all(Run::is_complete));
        }
        for finding in findings.iter().filter(|_| self.drops) {
            if let Finding::Refused(keys) | Finding::Overdue(keys) = finding {
                self.sessions.retain(|it| it.keys != *keys || once.is_some() && it.is_finished());
            }
        }
    }
}
