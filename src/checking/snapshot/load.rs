//! Gives an engine the sessions that a snapshot describes, and refuses what no engine could have held.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::Display;
use core::time::Duration;

use nomre_runtime::table::{BinderId, LocalSet, Mode, State, StateId, Table};
use nomre_runtime::{
    Cell, Certainty, Epoch, Moment, NameType, Notes, RunData, Sighting, Transfer, Variables,
};

use super::codec::Codecs;
use super::format::{self, Binding, Doubt, More, Run, Session};
use super::notation::Problem;
use super::places::Places;
use crate::checking::window::stored::QueueCodec;

/// No count or index is above this, so that a monitor can count on from any.
pub const LARGEST: u64 = 3 << 62;

/// The epoch of every session that is restored. All its sightings lie before that.
const NOW: Epoch = Epoch(1 << 62);

/// Loads the engine of one rule.
pub struct Loader<'a, N, V> {
    engine: &'a mut dyn Transfer<N, V>,
    table: &'static Table,
    rule: usize,
    codecs: &'a Codecs<N, V>,
    queues: Option<QueueCodec>,
}

/// A run with the names that it has noted for itself.
type Loaded<N, V> = (RunData<N, V>, Vec<Sighting<N>>);

pub fn require(holds: bool, otherwise: impl Display) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(Problem::new(otherwise)) }
}

fn epoch(age: u64) -> Result<Epoch, Problem> {
    NOW.0.checked_sub(age).map(Epoch).ok_or_else(|| Problem::new("an age is too large"))
}

impl<'a, N: NameType, V: Variables + Default> Loader<'a, N, V> {
    pub fn new(engine: &'a mut dyn Transfer<N, V>, rule: usize, codecs: &'a Codecs<N, V>) -> Self {
        Self { table: engine.table(), engine, rule, codecs, queues: (codecs.queue_codec)(rule) }
    }

    /// Gives a rule's sessions and history to an engine that has had no event.
    pub fn load(&mut self, rule: format::Rule) -> Result<(), Problem> {
        let states = Places::of(self.table).states(&rule.places).map_err(|place| {
            Problem::new(format_args!("the pattern has no place `{}`", place.join("; ")))
        })?;
        for (at, name) in rule.history {
            let name = self.name(&name)?;
            self.engine.add_to_history(&name, at);
        }
        for session in rule.sessions {
            self.session(session, &states)?;
        }
        self.engine.validate().map_err(Problem::new)
    }

    fn name(&self, text: &str) -> Result<N, Problem> {
        let name = self.codecs.names.read(self.rule, text);
        name.map_err(|problem| Problem::new(format_args!("a name cannot be read: {problem}")))
    }

    fn session(&mut self, session: Session, states: &[StateId]) -> Result<(), Problem> {
        let (mut keys, mut runs) = (Vec::new(), Vec::new());
        for key in &session.keys {
            keys.push(self.name(key)?);
        }
        for run in session.runs {
            runs.push(self.run(run, states)?);
        }
        let mut notes = Notes::plain(NOW);
        if let Some(stored) = session.notes {
            notes.overdue_reported = stored.overdue;
            notes.certainty = match stored.doubt {
                None => Certainty::Certain,
                Some(Doubt::Guessed) => Certainty::Guessed,
                Some(Doubt::MayBeOver(since)) => Certainty::MayBeOver { since },
            };
            notes.recent = self.sightings(&stored.recent)?;
        }
        self.engine.add_session(keys, runs, notes).map_err(Problem::new)
    }

    fn sightings(&self, stored: &[format::Sighting]) -> Result<Vec<Sighting<N>>, Problem> {
        let mut sightings = Vec::new();
        for it in stored {
            sightings.push(Sighting {
                name: self.name(&it.name)?,
                epoch: epoch(it.age)?,
                at: it.index,
            });
        }
        Ok(sightings)
    }

    fn run(&self, run: Run, states: &[StateId]) -> Result<Loaded<N, V>, Problem> {
        let table = self.table;
        let id =
            *states.get(run.place as usize).ok_or_else(|| Problem::new("a run has no place"))?;
        let state = &table.traces[id];
        let mut data = RunData {
            state: id,
            began: run.began,
            cells: vec![Cell::Unset(NOW); table.cells()],
            times: self.times(&run.clocks, state)?,
            // Without actions a run has no variables of its own, and these are not looked at.
            variables: if table.acts { self.engine.initial().clone() } else { Default::default() },
        };
        for binding in &run.names {
            data.cells[self.cell_of(binding.binder, state, state.held)?] = self.holding(binding)?;
        }
        let Some(more) = run.more else { return Ok((data, Vec::new())) };
        let More { waiting, recent, last_names, variables, window } = *more;
        for (binder, age) in waiting {
            data.cells[self.cell_of(binder, state, state.awaited)?] = Cell::Unset(epoch(age)?);
        }
        for binding in &last_names {
            let inner = usize::from(binding.binder).checked_sub(usize::from(table.keys) + 1);
            let cell = inner
                .filter(|_| table.mode == Mode::Never)
                .and_then(|inner| data.cells.get_mut(usize::from(table.width) + inner))
                .ok_or_else(|| Problem::new("a run has the last name of an unknown binder"))?;
            *cell = self.holding(binding)?;
        }
        self.set_variables(&mut data.variables, &variables)?;
        if let Some(window) = window {
            let queues = self.queues.as_ref().ok_or_else(|| Problem::new("it has no window"))?;
            *(self.codecs.window_of)(&mut data.variables) =
                queues.load(window, table, self.engine.initial())?;
        }
        Ok((data, self.sightings(&recent)?))
    }

    fn holding(&self, binding: &Binding) -> Result<Cell<N>, Problem> {
        Ok(Cell::holding(self.name(&binding.name)?, binding.since))
    }

    /// The number of the cell for a binder, which must be `among` some local names of a state.
    fn cell_of(&self, binder: u16, state: &State, among: LocalSet) -> Result<usize, Problem> {
        let binder = binder.checked_sub(1).map(BinderId);
        let mut depths = among.from_depth(self.table.keys).iter();
        let depth = depths.find(|&depth| state.locals.get(usize::from(depth)) == binder.as_ref());
        let depth = depth.ok_or_else(|| Problem::new("a run has a binder that is not open"))?;
        Ok(usize::from(depth - self.table.keys))
    }

    fn times(&self, clocks: &[format::Clock], state: &State) -> Result<Vec<Moment>, Problem> {
        let table = self.table;
        let mut times = vec![Moment::NEVER; table.times()];
        for stored in clocks {
            let depth = state.clocks.iter().position(|id| id.0 + 1 == stored.bound);
            let depth = depth.ok_or_else(|| Problem::new("a run has a clock outside its bound"))?;
            let (id, since) = (state.clocks[depth], Moment::at(stored.since.into()));
            require(stored.length.is_some() == table[id].varies, "a clock has the wrong length")?;
            let length = stored.length.map(Duration::from);
            let length = length.unwrap_or_else(|| table.length(id, self.engine.initial()));
            times[depth] = since.after(table[id].kind, length);
            if table.stores_starts {
                times[usize::from(table.depth) + depth] = since;
            }
        }
        Ok(times)
    }

    fn set_variables(&self, variables: &mut V, stored: &[(String, String)]) -> Result<(), Problem> {
        for (name, text) in stored {
            let mut outcome = Err(Problem::new("no action changes it"));
            (self.codecs.visit_variables)(variables, &mut |id, slot| {
                if self.table.variables[usize::from(id.0)] == name {
                    outcome = slot.read(text);
                }
            });
            outcome.map_err(|problem| {
                Problem::new(format_args!("the variable `{name}` cannot be read: {problem}"))
            })?;
        }
        Ok(())
    }
}
