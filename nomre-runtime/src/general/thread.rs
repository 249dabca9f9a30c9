//! One configuration of the automaton, and its moves.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash, Hasher};

use smallvec::SmallVec;

use super::names::NameId;
use super::observed::{Observed, Tick};
use super::world::{Recent, World};
use crate::Position;
use crate::table::{Atom, BinderId, Freshness, Label, LetterId, StateId, Transition, Var};
use crate::violation::{Clash, Stale};

#[derive(Clone)]
pub(super) struct Thread {
    pub state: StateId,
    /// Where its session, or its stretch in a search, begins.
    pub start: Position,
    /// One for each local name of the state.
    pub slots: SmallVec<[Slot; 2]>,
    /// In a search, the last value of each binder. Otherwise empty.
    pub captures: Vec<Option<Capture>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    /// It has no value, or none that matters any more.
    Unset,
    /// A scoped binder that opened just before this event, and awaits its value.
    Opened(Tick),
    Holds(NameId, Position),
}

#[derive(Clone, Copy)]
pub(super) struct Capture {
    pub name: NameId,
    pub at: Position,
}

/// Why a move cannot be taken.
pub(super) enum Miss {
    Mismatch,
    /// Only freshness stands in the way.
    Stale(Stale<NameId>),
}

impl Slot {
    pub fn value(self) -> Option<NameId> {
        let Self::Holds(name, _) = self else { return None };
        Some(name)
    }

    pub fn opened(self) -> Option<Tick> {
        let Self::Opened(at) = self else { return None };
        Some(at)
    }

    /// The slot of a binder that has no value yet.
    pub fn empty(freshness: Freshness, now: Tick) -> Self {
        if freshness == Freshness::Scoped { Self::Opened(now) } else { Self::Unset }
    }
}

impl Thread {
    /// A thread in the initial state. Under `each` the keys are its local names.
    pub fn start(world: &World, start: Position, keys: &[NameId]) -> Self {
        let mut captures = Vec::new();
        if world.capturing {
            captures.extend(keys.iter().map(|&name| Some(Capture { name, at: start })));
            captures.resize(world.table.binders.len(), None);
        }
        let slots = keys.iter().map(|&key| Slot::Holds(key, start)).collect();
        Self { state: StateId::START, start, slots, captures }
    }

    /// Whether a scoped binder awaits its value.
    pub fn awaits(&self) -> bool {
        self.slots.iter().any(|slot| slot.opened().is_some())
    }

    /// Every name that it refers to.
    pub fn names(&self) -> impl Iterator<Item = NameId> {
        let captured = self.captures.iter().flatten().map(|capture| capture.name);
        self.slots.iter().filter_map(|slot| slot.value()).chain(captured)
    }

    pub fn take(
        &self,
        transition: &Transition,
        world: &World,
        recent: &Recent,
        event: &Observed,
    ) -> Result<Self, Miss> {
        let table = world.table;
        let Label::Event { all, none } = transition.label else { return Err(Miss::Mismatch) };
        if !all.iter().all(|&atom| event.reads(table[atom].form)) {
            return Err(Miss::Mismatch);
        }

        let mut slots = SmallVec::from_slice(&self.slots[..usize::from(transition.map.keep)]);
        let opened = transition.map.open.iter();
        slots.extend(opened.map(|&binder| Slot::empty(table[binder].freshness, event.tick)));
        let captures = self.captures.clone();
        let mut next = Self { state: transition.target, start: self.start, slots, captures };

        if none.iter().any(|&atom| next.already_reads(&table[atom], world, event)) {
            return Err(Miss::Mismatch);
        }
        let scope = transition.map.scope(&table.traces[self.state]);
        for &atom in all {
            next.read(&table[atom], scope.clone(), world, recent, event)?;
        }

        let target = &table.traces[transition.target];
        next.slots.truncate(target.locals.len());
        for (depth, slot) in next.slots.iter_mut().enumerate() {
            let needed = if slot.value().is_some() { target.live } else { target.named };
            if !needed.contains(depth) {
                *slot = Slot::Unset;
            }
        }
        Ok(next)
    }

    fn value(&self, var: Var, world: &World) -> Option<NameId> {
        match var {
            Var::Free(index) => Some(world.free[usize::from(index)]),
            Var::Local(depth) => self.slots[usize::from(depth)].value(),
        }
    }

    /// Whether an atom reads the event with the values that its names have now.
    fn already_reads(&self, atom: &Atom, world: &World, event: &Observed) -> bool {
        let mut pairs = atom.names.iter().zip(event.arguments(world.table, atom));
        event.reads(atom.form) && pairs.all(|(&var, name)| self.value(var, world) == Some(name))
    }

    /// Compares an atom's names with the event's, left to right, giving values to those without.
    fn read(
        &mut self,
        atom: &Atom,
        scope: impl Iterator<Item = BinderId> + Clone,
        world: &World,
        recent: &Recent,
        event: &Observed,
    ) -> Result<(), Miss> {
        let mut stale = None;
        for (&var, name) in atom.names.iter().zip(event.arguments(world.table, atom)) {
            match (self.value(var, world), var) {
                (Some(value), _) if value == name => {}
                (None, Var::Local(depth)) => {
                    let depth = usize::from(depth);
                    let binder = scope.clone().nth(depth).ok_or(Miss::Mismatch)?;
                    if stale.is_none() {
                        let clash = self.clash(name, depth, scope.clone(), world, recent);
                        let doubtful = event.letter != LetterId::NAME
                            && world.table[binder].freshness == Freshness::Scoped;
                        stale = clash.map(|clash| Stale { binder, name, clash, doubtful });
                    }
                    self.slots[depth] = Slot::Holds(name, event.position);
                    if let Some(capture) = self.captures.get_mut(usize::from(binder.0)) {
                        *capture = Some(Capture { name, at: event.position });
                    }
                }
                _ => return Err(Miss::Mismatch),
            }
        }
        stale.map_or(Ok(()), |stale| Err(Miss::Stale(stale)))
    }

    /// Why the binder at `depth` cannot take `name`, if it cannot.
    pub fn clash(
        &self,
        name: NameId,
        depth: usize,
        scope: impl Iterator<Item = BinderId> + Clone,
        world: &World,
        recent: &Recent,
    ) -> Option<Clash> {
        let carried = match world.table[scope.clone().nth(depth)?].freshness {
            Freshness::Any => return None,
            Freshness::Scoped => {
                let since_opening =
                    |&&(tick, _): &&(Tick, _)| Some(tick) >= self.slots[depth].opened();
                recent.get(&name).filter(since_opening).map(|&(_, at)| at)
            }
            Freshness::New => world.carried_at(name).filter(|&at| at >= world.horizon(self.start)),
        };
        if let Some(index) = world.free.iter().position(|&free| free == name) {
            return Some(Clash::Free(index as u8));
        }
        let open = self.slots.iter().zip(scope).find_map(|(&slot, binder)| match slot {
            Slot::Holds(value, since) if value == name => Some(Clash::Open { binder, since }),
            _ => None,
        });
        open.or(carried.map(|at| Clash::Carried { at }))
    }

    /// What two threads must share for one to make the other redundant.
    pub fn fingerprint(&self, world: &World) -> u64 {
        let mut state = world.hasher.build_hasher();
        (self.state, self.pinned_start(world)).hash(&mut state);
        self.slots.iter().for_each(|slot| slot.value().hash(&mut state));
        state.finish()
    }

    /// In a search an earlier start is the better one, but a later one finds more names fresh. So
    /// while a name is still to be taken, threads with different starts are kept apart.
    fn pinned_start(&self, world: &World) -> Option<Position> {
        if !world.searching {
            return None;
        }
        let state = &world.table.traces[self.state];
        let awaits = |depth: usize| {
            self.slots[depth].value().is_none()
                && world.table[state.locals[depth]].freshness != Freshness::Any
        };
        (state.opens_new || state.named.iter().any(awaits)).then_some(self.start)
    }

    /// Whether `other` can be dropped in favour of this thread.
    pub fn covers(&self, other: &Self, world: &World) -> bool {
        let as_free = |(ours, theirs): (&Slot, &Slot)| {
            ours.value() == theirs.value() && ours.opened() >= theirs.opened()
        };
        self.state == other.state
            && self.slots.iter().zip(&other.slots).all(as_free)
            && (!world.searching || self.start <= other.start)
            && self.pinned_start(world) == other.pinned_start(world)
    }
}
