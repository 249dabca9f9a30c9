//! Reading a run.

use alloc::string::String;
use core::hash::{BuildHasher, Hasher};
use core::time::Duration;

use super::{Cell, RunData};
use crate::context::Context;
use crate::event::{Event, Lent, NameType, PartsOf, Variables};
use crate::history::{Epoch, RecentNames, Sighting};
use crate::position::Position;
use crate::table::{
    BinderId, ClockId, GuardId, LocalSet, Placed, State, StateId, Table, VariableId, VariableSet,
};
use crate::time::Moment;

/// A read-only view of one run, with the keys of its session.
pub struct RunView<'a, N, V> {
    table: &'static Table,
    state: StateId,
    began: Position,
    free: &'a [N],
    keys: &'a [N],
    cells: &'a [Cell<N>],
    times: &'a [Moment],
    variables: &'a V,
    own_sightings: &'a [Sighting<N>],
    recent: Option<&'a RecentNames<N>>,
}

/// What the checks of a move ask of a run. A plain run answers without first making a whole [`RunView`].
pub trait Checked<N, V> {
    fn current_state(&self) -> StateId;
    /// The value of the local name at a depth.
    fn name_at(&self, depth: u8) -> Option<&N>;
    fn own_variables(&self) -> &V;
    fn view(&self) -> RunView<'_, N, V>;
}

impl<N, V> Checked<N, V> for RunView<'_, N, V> {
    #[inline]
    fn current_state(&self) -> StateId {
        self.state
    }

    #[inline]
    fn name_at(&self, depth: u8) -> Option<&N> {
        self.local(depth)
    }

    #[inline]
    fn own_variables(&self) -> &V {
        self.variables
    }

    #[inline]
    fn view(&self) -> RunView<'_, N, V> {
        *self
    }
}

/// A clock of one run.
#[derive(Clone, Copy, Debug)]
pub struct RunningClock {
    /// Its bound.
    pub id: ClockId,
    /// When it started.
    pub since: Duration,
    /// When it runs out.
    pub due: Moment,
}

impl<N, V> Clone for RunView<'_, N, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N, V> Copy for RunView<'_, N, V> {}

impl<'a, N, V> RunView<'a, N, V> {
    /// A run that begins at the current event, has read nothing, and has no name but these keys.
    #[inline]
    pub(crate) fn unstarted<H>(
        table: &'static Table,
        keys: &'a [N],
        context: &'a Context<N, H, V>,
    ) -> Self {
        Self {
            table,
            state: StateId::START,
            began: context.position(),
            free: context.free(),
            keys,
            cells: &[],
            times: &[],
            variables: context.initial(),
            own_sightings: &[],
            recent: None,
        }
    }

    /// The same run with what a memory has.
    #[inline]
    pub(super) fn with_memory(
        self,
        began: Position,
        cells: &'a [Cell<N>],
        times: &'a [Moment],
        own_variables: Option<&'a V>,
    ) -> Self {
        Self { began, cells, times, variables: own_variables.unwrap_or(self.variables), ..self }
    }

    #[inline]
    pub(super) fn with_own_sightings(self, own_sightings: &'a [Sighting<N>]) -> Self {
        Self { own_sightings, ..self }
    }

    /// The same run, knowing the names that its session has noted.
    #[inline]
    pub(crate) fn with_recent(self, recent: Option<&'a RecentNames<N>>) -> Self {
        Self { recent, ..self }
    }

    /// The same run as it would be in another state, with the names and clocks that it has.
    #[inline]
    pub fn in_state(self, state: StateId) -> Self {
        Self { state, ..self }
    }

    /// The same run as if it had begun at another event.
    pub(crate) fn begun_at(self, began: Position) -> Self {
        Self { began, ..self }
    }

    /// The table that it runs on.
    #[inline]
    pub fn table(self) -> &'static Table {
        self.table
    }

    /// The number of its state in [`Table::traces`].
    #[inline]
    pub fn state_id(self) -> StateId {
        self.state
    }

    /// Its state.
    #[inline]
    pub fn state(self) -> &'static State {
        &self.table.traces.states[usize::from(self.state.0)]
    }

    /// The event at which it began.
    #[inline]
    pub fn began(self) -> Position {
        self.began
    }

    /// The value of a free name.
    #[inline]
    pub fn free(self, index: u8) -> &'a N {
        &self.free[usize::from(index)]
    }

    /// The keys of its session.
    pub fn keys(self) -> &'a [N] {
        self.keys
    }

    /// Its variables.
    #[inline]
    pub fn variables(self) -> &'a V {
        self.variables
    }

    /// The value of a local name that its state holds.
    #[inline]
    pub fn local(self, depth: u8) -> Option<&'a N> {
        match self.cell(depth) {
            Some(cell) => cell.value(),
            None => self.keys.get(usize::from(depth)),
        }
    }

    /// The cell of a local name, unless that is a key.
    #[inline]
    pub fn cell(self, depth: u8) -> Option<&'a Cell<N>> {
        self.cells.get(usize::from(depth.checked_sub(self.table.keys)?))
    }

    /// The cells of those among `locals` that are no keys, outermost first.
    pub fn cells(self, locals: LocalSet) -> impl Iterator<Item = &'a Cell<N>> {
        locals.from_depth(self.table.keys).iter().filter_map(move |depth| self.cell(depth))
    }

    /// Whether it lacks a value that other runs in its state may have.
    #[inline]
    pub(crate) fn lacks_a_value(self) -> bool {
        self.table.width > 0 && self.cells(self.state().held).any(|cell| cell.value().is_none())
    }

    /// Under `never` and in a search: each binder that has taken a value, with the last one and the
    /// event that it came from.
    pub fn captured(self) -> impl Iterator<Item = (BinderId, &'a N, Position)> {
        (0..self.table.binders.len()).filter_map(move |binder| {
            let id = BinderId(binder as u16);
            let Some(inner) = binder.checked_sub(self.keys.len()) else {
                return Some((id, &self.keys[binder], self.began));
            };
            let cell = self.cells.get(usize::from(self.table.width) + inner)?;
            Some((id, cell.value()?, cell.since()?))
        })
    }

    /// In a search, the epoch in which it began. Its history for `new` goes back that far.
    pub(crate) fn first_epoch(self) -> Epoch {
        self.cells.last().and_then(Cell::opened).expect("a search keeps the epoch in the last cell")
    }

    /// Under `never`, names from events that it saw and others of its key perhaps did not.
    pub fn own_sightings(self) -> &'a [Sighting<N>] {
        self.own_sightings
    }

    /// When each of its clocks runs out, outermost first.
    #[inline]
    pub fn dues(self) -> &'a [Moment] {
        &self.times[..self.state().clocks.len()]
    }

    /// When the first of its clocks runs out.
    #[inline]
    pub fn next_due(self) -> Moment {
        self.dues().iter().copied().min().unwrap_or(Moment::NEVER)
    }

    /// Whether it has the event's values for these names.
    #[inline]
    pub(crate) fn agrees(self, names: &[Placed], event: Event<impl PartsOf<N, V>>) -> bool {
        names
            .iter()
            .all(|it| self.local(it.depth).is_some_and(|ours| event.name_at(it.place).is(ours)))
    }
}

impl<N, V: Variables> RunView<'_, N, V> {
    /// Whether a guard that reads no event holds.
    pub fn holds(self, guard: GuardId) -> bool {
        (self.table.code().holds)(self.variables, guard)
    }

    /// A variable's `Debug`.
    pub fn show(self, variable: VariableId) -> String {
        (self.table.code().show)(self.variables, variable)
    }

    /// Whether it is equal to another copy in these variables.
    pub fn agrees_with(self, other: &V, among: VariableSet) -> bool {
        self.table.code.is_none_or(|code| (code.agree)(self.variables, other, among))
    }

    /// Hashes those of these variables whose types allow it.
    pub(crate) fn hash_variables(self, among: VariableSet, state: &mut dyn Hasher) {
        if let Some(code) = self.table.code {
            (code.hash)(self.variables, among, state);
        }
    }
}

impl<N: NameType, V: Variables> RunView<'_, N, V> {
    /// Its clock at a depth, unless that was lifted.
    pub fn clock(self, depth: usize) -> Option<RunningClock> {
        let (id, due) = (self.state().clocks[depth], self.times[depth]);
        if due.is_never() {
            return None;
        }
        let clock = &self.table[id];
        let since = if self.table.stores_starts && clock.varies {
            self.times[usize::from(self.table.depth) + depth]
        } else {
            due.before(clock.kind, self.table.length(id, self.variables))
        };
        Some(RunningClock { id, since: since.instant()?, due })
    }

    /// When the only clock of a pause or a window would run out, if it started at `start`.
    // Inlined, a window's length is a constant, also where patterns share this code: `sum` and `distinct`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn due_if_started(self, start: Moment) -> Moment {
        let id = self.state().clocks[0];
        start.after(self.table[id].kind, self.table.length(id, self.variables))
    }

    /// The innermost of its clocks that runs out at `due`.
    pub fn clock_due_at(self, due: Moment) -> Option<RunningClock> {
        self.clock(self.dues().iter().rposition(|&it| it == due)?)
    }

    /// The last event that carried a name, if that came in the epoch `since` or later.
    pub(crate) fn last_carried(
        self,
        name: impl Lent<N>,
        since: Epoch,
        hasher: &impl BuildHasher,
    ) -> Option<Position> {
        let own = self.own_sightings.iter().find(|it| name.is(&it.name));
        let shared = self.recent.and_then(|recent| recent.find(name, hasher));
        own.into_iter().chain(shared).find(|it| it.epoch >= since).map(|it| it.at)
    }

    /// A copy of it.
    pub fn to_data(self) -> RunData<N, V> {
        RunData {
            state: self.state,
            began: self.began,
            cells: self.cells.to_vec(),
            times: self.times.to_vec(),
            variables: self.variables.clone(),
        }
    }
}
