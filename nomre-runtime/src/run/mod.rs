//! A run: one way of reading the events so far.
//!
//! It is a state of the automaton and a [`Memory`]. What reads a run does so through a [`RunView`],
//! which is the same for all layouts.

mod outlook;
mod view;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::BuildHasher;

pub use self::outlook::Outlook;
pub use self::view::{Checked, RunView, RunningClock};
use crate::context::{Context, Way};
use crate::event::{Event, Lent, PartsFor};
use crate::history::{Epoch, Sighting};
use crate::layout::{Layout, Room, Slots};
use crate::position::{PackedPosition, Position};
use crate::table::{Bound, LocalSet, StateId, Table};
use crate::time::Moment;

/// A name that is no key.
#[derive(Clone, Debug)]
pub enum Cell<N> {
    /// Its value, and the event from which it took that.
    Holds(N, PackedPosition),
    /// It has no value. Its binder opened in this epoch of the session.
    Unset(Epoch),
}

impl<N> Cell<N> {
    /// A cell that took its value from the event at `since`.
    pub fn holding(name: N, since: Position) -> Self {
        Self::Holds(name, PackedPosition::new(since))
    }

    /// Its value, if it has one.
    #[inline]
    pub fn value(&self) -> Option<&N> {
        let Self::Holds(name, _) = self else { return None };
        Some(name)
    }

    /// The event from which it took its value, if it has one.
    pub fn since(&self) -> Option<Position> {
        let Self::Holds(_, since) = self else { return None };
        Some(since.get())
    }

    /// The epoch in which its binder opened, if it has no value.
    pub fn opened(&self) -> Option<Epoch> {
        let Self::Unset(opened) = self else { return None };
        Some(*opened)
    }

    #[inline]
    fn set(&mut self, name: impl Lent<N>, now: Position) {
        // A value that no longer matters stays in its cell, so that the next can reuse its memory.
        if let Self::Holds(old, since) = self {
            name.overwrite(old);
            *since = PackedPosition::new(now);
        } else {
            *self = Self::holding(name.keep(), now);
        }
    }
}

/// All that a run has besides its state.
///
/// Only the cells that the state [holds](crate::table::State::held) or
/// [awaits](crate::table::State::awaited) mean anything, and only the times of its clocks.
#[derive(Clone)]
pub struct Memory<L: Layout> {
    began: PackedPosition,
    /// The local names that are no keys, by depth. Where values are captured, the last value of each
    /// such binder follows. In a search the last is unset, and has the epoch in which the run began.
    cells: <L::Cells as Room>::For<Cell<L::Name>>,
    /// See [`Table::times`]. A clock that was lifted runs out [never](Moment::NEVER).
    times: <L::Times as Room>::For<Moment>,
    variables: <L::OwnVariables as Room>::For<L::Variables>,
}

/// A run that is on the move, or in a crowd.
#[derive(Clone)]
pub struct Run<L: Layout> {
    pub state: StateId,
    pub memory: Memory<L>,
    /// Under `never`, names from events that this run saw and others of its key perhaps did not.
    #[allow(clippy::box_collection, reason = "the list is very rare, and runs must be small")]
    pub own_sightings: Option<Box<Vec<Sighting<L::Name>>>>,
}

/// A copy of a run, free of any layout.
#[derive(Clone, Debug)]
pub struct RunData<N, V> {
    /// Its state in [`Table::traces`].
    pub state: StateId,
    /// The event at which it began.
    pub began: Position,
    /// The local names that are no keys, and then any captured values.
    pub cells: Vec<Cell<N>>,
    /// See [`Table::times`].
    pub times: Vec<Moment>,
    /// Its variables.
    pub variables: V,
}

impl<L: Layout> Memory<L> {
    /// The memory of a run that starts at the current event, in a session with this epoch.
    #[inline]
    pub fn new<H>(
        table: &Table,
        context: &Context<L::Name, H, L::Variables>,
        epoch: Epoch,
    ) -> Self {
        Self {
            began: PackedPosition::new(context.position()),
            cells: Slots::filled(context.cells(table), |_| Cell::Unset(epoch)),
            times: Slots::filled(table.times(), |_| Moment::NEVER),
            variables: Slots::filled(table.acts.into(), |_| context.initial().clone()),
        }
    }

    #[inline]
    pub fn began(&self) -> Position {
        self.began.get()
    }

    pub fn set_began(&mut self, began: Position) {
        self.began = PackedPosition::new(began);
    }

    /// The cell with this number.
    #[inline]
    pub fn cell(&self, number: u8) -> Option<&Cell<L::Name>> {
        self.cells.slots().get(usize::from(number))
    }

    /// The run's own variables, if it has any.
    #[inline]
    pub fn variables(&self) -> Option<&L::Variables> {
        self.variables.slots().first()
    }

    /// The same in another layout.
    pub fn into_layout<M: Layout<Name = L::Name, Variables = L::Variables>>(
        self,
        context: &Context<L::Name, impl Sized, L::Variables>,
    ) -> Memory<M> {
        let (table, initial) = (context.table(), context.initial());
        let (mut cells, mut times) = (self.cells.into_items(), self.times.into_items());
        let mut variables = self.variables.into_items();
        Memory {
            began: self.began,
            cells: Slots::filled(context.cells(table), |_| {
                cells.next().unwrap_or(Cell::Unset(Epoch(0)))
            }),
            times: Slots::filled(table.times(), |_| times.next().unwrap_or(Moment::NEVER)),
            variables: Slots::filled(table.acts.into(), |_| {
                variables.next().unwrap_or_else(|| initial.clone())
            }),
        }
    }

    /// Whether a run in this state has a clock that runs out at `due`.
    #[inline]
    pub fn has_clock(&self, table: &Table, state: StateId, due: Moment) -> bool {
        // A time beyond the state's clocks is left over, and so is any later one.
        let depth = self.times.slots().iter().position(|&it| it == due);
        depth.is_some_and(|depth| depth < table.traces[state].clocks.len())
    }

    /// A read-only view of the run that has this memory.
    #[inline]
    pub fn view<'a, H>(
        &'a self,
        table: &'static Table,
        state: StateId,
        keys: &'a [L::Name],
        context: &'a Context<L::Name, H, L::Variables>,
    ) -> RunView<'a, L::Name, L::Variables> {
        let (cells, times, variables) =
            (self.cells.slots(), self.times.slots(), self.variables.slots().first());
        RunView::unstarted(table, keys, context).in_state(state).with_memory(
            self.began(),
            cells,
            times,
            variables,
        )
    }

    /// Reads an event in a way whose checks hold. `started` hears when each clock that starts runs out.
    // Inlined, a typed pattern keeps only the parts that its table has: the `never` rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<H: BuildHasher>(
        &mut self,
        way: Way,
        event: Event<impl PartsFor<L>>,
        context: &Context<L::Name, H, L::Variables>,
        epoch: Epoch,
        started: impl FnMut(Moment),
    ) {
        let (table, effect) = (event.table(), &way.case.effect);
        // The tests of the table cost nothing where it is a constant and the move is not.
        if table.inner_binders() > 0 {
            if !effect.clears.is_empty() {
                self.clear(table, effect.clears, epoch);
            }
            for take in effect.takes {
                let (name, cells) = (event.name_at(take.place), self.cells.slots_mut());
                if let Some(depth) = take.depth {
                    let cell = &mut cells[usize::from(depth - table.keys)];
                    if !take.maybe || cell.value().is_none() {
                        cell.set(name, context.position());
                    }
                }
                if context.captures(table) {
                    let inner = usize::from(take.binder.0) - usize::from(table.keys);
                    cells[usize::from(table.width) + inner].set(name, context.position());
                }
            }
        }
        if table.acts
            && let Some(form) = effect.action
        {
            event.act(form, &mut self.variables.slots_mut()[0]);
        }
        // Lengths may read variables, so the clocks start after the action.
        if table.is_timed() && effect.starts_clock {
            self.start_clocks(table, way, context, started);
        }
    }

    /// Takes the values from some local names, whose binders have opened in this epoch.
    #[inline]
    pub fn clear(&mut self, table: &Table, locals: LocalSet, epoch: Epoch) {
        for depth in locals.iter() {
            self.cells.slots_mut()[usize::from(depth - table.keys)] = Cell::Unset(epoch);
        }
    }

    /// Starts the clocks that a move enters, and those of `every` again.
    #[inline]
    fn start_clocks<H>(
        &mut self,
        table: &Table,
        way: Way,
        context: &Context<L::Name, H, L::Variables>,
        mut started: impl FnMut(Moment),
    ) {
        let variables = self.variables.slots().first().unwrap_or(context.initial());
        let times = self.times.slots_mut();
        for (depth, &id) in table.traces[way.target].clocks.iter().enumerate() {
            let (clock, is_kept) = (&table[id], depth < way.case.effect.keep_clocks.into());
            if is_kept && clock.kind != Bound::Every {
                continue;
            }
            let due = context.now().after(clock.kind, table.length(id, variables));
            if !is_kept || due != times[depth] {
                started(due);
            }
            times[depth] = due;
            if table.stores_starts {
                times[usize::from(table.depth) + depth] = context.now();
            }
        }
    }

    /// Sets the only clock of a pause or a window. The caller must see to its timer.
    #[inline]
    pub fn set_only_clock(&mut self, due: Moment) {
        self.times.slots_mut()[0] = due;
    }

    /// The run's own variables. Its table must have actions or a window.
    #[inline]
    pub fn variables_mut(&mut self) -> &mut L::Variables {
        &mut self.variables.slots_mut()[0]
    }

    /// Lets the clock at this depth run for good.
    pub fn lift(&mut self, depth: usize) {
        self.times.slots_mut()[depth] = Moment::NEVER;
    }
}

impl<L: Layout> Run<L> {
    pub fn new(state: StateId, memory: Memory<L>) -> Self {
        Self { state, memory, own_sightings: None }
    }

    /// The run that a copy describes.
    pub fn from_data(table: &Table, data: RunData<L::Name, L::Variables>) -> Self {
        let cell = |at: usize| data.cells.get(at).cloned().unwrap_or(Cell::Unset(Epoch(0)));
        let time = |at: usize| data.times.get(at).copied().unwrap_or(Moment::NEVER);
        let memory = Memory {
            began: PackedPosition::new(data.began),
            cells: Slots::filled(table.cells(), cell),
            times: Slots::filled(table.times(), time),
            variables: Slots::filled(table.acts.into(), |_| data.variables.clone()),
        };
        Self::new(data.state, memory)
    }

    /// A read-only view of it, in a session with these keys.
    #[inline]
    pub fn view<'a, H>(
        &'a self,
        keys: &'a [L::Name],
        context: &'a Context<L::Name, H, L::Variables>,
    ) -> RunView<'a, L::Name, L::Variables> {
        let view = self.memory.view(context.table(), self.state, keys, context);
        view.with_own_sightings(self.own_sightings.as_deref().map_or(&[], |own| own))
    }

    /// Notes names that this run has seen, and the other runs of its key perhaps not.
    pub fn note_alone(
        &mut self,
        names: impl IntoIterator<Item: Lent<L::Name>>,
        epoch: Epoch,
        at: Position,
    ) {
        let own = self.own_sightings.get_or_insert_default();
        for name in names {
            own.retain(|old| !name.is(&old.name));
            own.push(Sighting { name: name.keep(), epoch, at });
        }
    }

    /// Forgets the names that it has noted for itself before an epoch, or all without one.
    pub fn forget_sightings_before(&mut self, horizon: Option<Epoch>) {
        self.own_sightings.take_if(|own| {
            own.retain(|it| horizon.is_some_and(|horizon| it.epoch >= horizon));
            own.is_empty()
        });
    }
}
