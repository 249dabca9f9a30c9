//! Describes what an engine holds in the terms of the pattern as written.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use nomre_runtime::table::{BinderId, Mode, StateId, Table, VariableSet};
use nomre_runtime::{
    Cell, Certainty, Epoch, Moment, NameType, Position, RunView, SessionId, Sighting, Transfer,
    Variables,
};

use super::codec::Codecs;
use super::format::{self, Binding, Clock, Doubt, More, Notes, Run, Session};
use super::notation::Problem;
use super::places::Places;
use crate::checking::window::stored::QueueCodec;

/// Saves the engine of one rule.
pub struct Saver<'a, N, V> {
    engine: &'a dyn Transfer<N, V>,
    table: &'static Table,
    rule: usize,
    codecs: &'a Codecs<N, V>,
    queues: Option<QueueCodec>,
    /// The time by which events have left their windows, unless the rule has stopped.
    now: Option<Moment>,
}

impl<'a, N: NameType, V: Variables> Saver<'a, N, V> {
    pub fn new(
        engine: &'a dyn Transfer<N, V>,
        rule: usize,
        codecs: &'a Codecs<N, V>,
        now: Option<Moment>,
    ) -> Self {
        let (table, queues) = (engine.table(), (codecs.queue_codec)(rule));
        Self { engine, table, rule, codecs, queues, now }
    }

    /// Fills in a rule's sessions, places and history, in an order that no hash affects.
    pub fn save(&self, rule: &mut format::Rule) -> Result<(), Problem> {
        let age = |id| (self.engine.runs(id).into_iter().map(RunView::began).min(), id);
        let ages = self.engine.all_sessions().into_iter().map(age).collect();
        rule.sessions = in_order(ages, &|id| self.session(id))?;
        number_places(rule, self.table);
        for (name, at) in self.engine.history() {
            rule.history.push((*at, self.name(None, name)?));
        }
        rule.history.sort();
        Ok(())
    }

    fn name(&self, binder: Option<BinderId>, name: &N) -> Result<String, Problem> {
        self.codecs.names.write((self.rule, self.table), binder, name).map_err(|problem| {
            let of = binder.map(|it| alloc::format!(" of `{}`", self.table[it].name));
            let of = of.unwrap_or_default();
            Problem::new(format_args!("the name `{name:?}`{of} cannot be stored: {problem}"))
        })
    }

    fn session(&self, id: SessionId) -> Result<Session, Problem> {
        let mut notes = self.engine.notes(id);
        let (mut keys, mut runs, mut horizon) = (Vec::new(), Vec::with_capacity(1), notes.epoch);
        for run in self.engine.runs(id) {
            if runs.is_empty() {
                keys.reserve_exact(run.keys().len());
                for (at, key) in (0..).zip(run.keys()) {
                    keys.push(self.name(Some(BinderId(at)), key)?);
                }
            }
            horizon =
                run.cells(run.state().awaited).filter_map(Cell::opened).fold(horizon, Ord::min);
            runs.push(self.run(run, notes.epoch)?);
        }
        // The engine forgets names only now and then, so it may have some that no run needs.
        notes.recent.retain(|it| it.epoch >= horizon);
        let recent = self.sightings(&notes.recent, notes.epoch)?;
        Ok(Session { keys, runs, notes: notes_of(notes.overdue_reported, notes.certainty, recent) })
    }

    fn sightings(
        &self,
        sightings: &[Sighting<N>],
        now: Epoch,
    ) -> Result<Vec<format::Sighting>, Problem> {
        let mut stored = Vec::new();
        for Sighting { name, epoch, at } in sightings {
            let (name, age) = (self.name(None, name)?, now.0 - epoch.0);
            stored.push(format::Sighting { name, index: *at, age });
        }
        Ok(stored)
    }

    fn binding(&self, binder: BinderId, name: &N, since: u64) -> Result<Binding, Problem> {
        Ok(Binding { binder: binder.0 + 1, name: self.name(Some(binder), name)?, since })
    }

    fn run(&self, run: RunView<'_, N, V>, epoch: Epoch) -> Result<Run, Problem> {
        let state = run.state();
        let (mut names, mut waiting) = (Vec::new(), Vec::new());
        for (depth, &binder) in (0..).zip(state.locals) {
            match run.cell(depth) {
                Some(Cell::Holds(name, since)) if state.held.contains(depth) => {
                    names.push(self.binding(binder, name, since.get())?);
                }
                Some(Cell::Unset(opened)) if state.awaited.contains(depth) => {
                    waiting.push((binder.0 + 1, epoch.0 - opened.0));
                }
                // It is a key, or what its cell has no longer matters.
                _ => {}
            }
        }
        let mut last_names = Vec::new();
        if self.table.mode == Mode::Never {
            for (binder, name, since) in run.captured().skip(self.table.keys.into()) {
                last_names.push(self.binding(binder, name, since)?);
            }
        }
        let recent = self.sightings(run.own_sightings(), epoch)?;
        let (variables, window) = self.variables(run)?;
        let is_simple = waiting.is_empty()
            && recent.is_empty()
            && last_names.is_empty()
            && variables.is_empty()
            && window.is_none();
        let more =
            (!is_simple).then(|| Box::new(More { waiting, recent, last_names, variables, window }));
        let (place, clocks) = (run.state_id().0.into(), self.clocks(run));
        Ok(Run { place, began: run.began(), names, clocks, more })
    }

    fn clocks(&self, run: RunView<'_, N, V>) -> Vec<Clock> {
        let mut clocks = Vec::with_capacity(run.dues().len());
        for running in (0..run.dues().len()).filter_map(|depth| run.clock(depth)) {
            let may_vary = self.table[running.id].varies;
            let length =
                may_vary.then(|| running.due.deadline().saturating_sub(running.since).into());
            clocks.push(Clock { bound: running.id.0 + 1, since: running.since.into(), length });
        }
        clocks
    }

    /// The variables that differ from their first values, and the window.
    fn variables(&self, run: RunView<'_, N, V>) -> Result<Changed, Problem> {
        if !self.table.acts {
            return Ok((Vec::new(), None));
        }
        let (mut own, initial) = (run.variables().clone(), self.engine.initial());
        let mut changed = Vec::new();
        (self.codecs.visit_variables)(&mut own, &mut |id, slot| {
            // `-0.0` equals `0.0`, and yet a message would tell them apart.
            let is_equal = run.agrees_with(initial, VariableSet(1 << id.0));
            let is_unchanged = is_equal && run.show(id) == (self.table.code().show)(initial, id);
            if !is_unchanged {
                changed.push((self.table.variables[usize::from(id.0)], is_equal, slot.write()));
            }
        });
        let mut variables = Vec::new();
        for (name, is_equal, text) in changed {
            match text {
                Ok(text) => variables.push((name.into(), text)),
                Err(_) if is_equal => {}
                Err(problem) => {
                    let problem =
                        alloc::format!("the variable `{name}` cannot be stored: {problem}");
                    return Err(Problem::new(problem));
                }
            }
        }
        variables.sort_unstable();

        let Some(queues) = &self.queues else { return Ok((variables, None)) };
        if let Some(now) = self.now {
            self.engine.catch_up(&mut own, now);
        }
        Ok((variables, queues.save((self.codecs.window_of)(&mut own), self.table, initial)?))
    }
}

/// The copies of some sessions, by when they began and then by their keys.
fn in_order(
    mut ages: Vec<(Option<Position>, SessionId)>,
    copy: &dyn Fn(SessionId) -> Result<Session, Problem>,
) -> Result<Vec<Session>, Problem> {
    // They are made in their final order, as all that follows is far quicker on memory in order.
    ages.sort_unstable();
    let mut sessions = Vec::with_capacity(ages.len());
    for coevals in ages.chunk_by(|one, other| one.0 == other.0) {
        let first = sessions.len();
        for &(_, id) in coevals {
            sessions.push(copy(id)?);
        }
        sessions[first..].sort_unstable_by(|one, other| one.keys.cmp(&other.keys));
    }
    Ok(sessions)
}

/// Up to here a run's place is the number of its state. Places are numbered as they come up.
fn number_places(rule: &mut format::Rule, table: &'static Table) {
    let (places, mut numbers) = (Places::of(table), BTreeMap::new());
    for run in rule.sessions.iter_mut().flat_map(|session| &mut session.runs) {
        let state = StateId(run.place as u16);
        run.place = *numbers.entry(state).or_insert_with(|| {
            rule.places.push(places.of_state(state));
            rule.places.len() as u32 - 1
        });
    }
}

/// What a session has besides its runs, unless that is nothing.
fn notes_of(
    overdue: bool,
    certainty: Certainty,
    mut recent: Vec<format::Sighting>,
) -> Option<Box<Notes>> {
    recent.sort_unstable_by(|one, other| (other.age, &one.name).cmp(&(one.age, &other.name)));
    let doubt = match certainty {
        Certainty::Certain => None,
        Certainty::Guessed => Some(Doubt::Guessed),
        Certainty::MayBeOver { since } => Some(Doubt::MayBeOver(since)),
    };
    let has_notes = overdue || doubt.is_some() || !recent.is_empty();
    has_notes.then(|| Box::new(Notes { overdue, doubt, recent }))
}

/// What a run's variables have that the code does not tell.
type Changed = (Vec<(String, String)>, Option<format::Window>);
