//! Threads that only wait for one of their own names, kept where they cost nothing until it comes.
//!
//! Every atom that compares with a thread's values files the thread under one of those values. An
//! event that carries none of them fails all such atoms, so it treats alike all threads that have
//! the same state and the same slots filled. One look at their state tells what becomes of them.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::names::NameId;
use super::observed::Observed;
use super::thread::{Slot, Thread};
use super::world::World;
use crate::Position;
use crate::table::{AtomId, Label, LocalSet, StateId, Transition, Var};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(usize);

#[derive(Clone, Default)]
pub(super) struct Parked {
    threads: Vec<Option<Thread>>,
    vacant: Vec<Ticket>,
    by_fingerprint: HashTable<(u64, Ticket)>,
    by_name: BTreeSet<(NameId, Ticket)>,
    /// Empty where all threads have the same start.
    by_start: BTreeSet<(Position, Ticket)>,
    by_kind: BTreeMap<Kind, BTreeSet<Ticket>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    state: StateId,
    filled: LocalSet,
    /// Whether a scoped binder awaits its value.
    awaits: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Stay,
    End,
    /// They must be stepped one by one.
    Move,
}

impl Kind {
    fn of(thread: &Thread) -> Self {
        let filled = thread.slots.iter().rev();
        let filled = filled.fold(0, |bits, slot| bits << 1 | u64::from(slot.value().is_some()));
        Self { state: thread.state, filled: LocalSet(filled), awaits: thread.awaits() }
    }

    /// The innermost filled slot that an atom of this move compares with. Outer ones tend to be
    /// shared by all threads.
    fn watched(self, transition: &Transition, atom: AtomId, world: &World) -> Option<usize> {
        let depths = world.table[atom].names.iter().filter_map(|&var| match var {
            Var::Local(depth) if depth < transition.map.keep => Some(usize::from(depth)),
            _ => None,
        });
        depths.filter(|&depth| self.filled.contains(depth)).max()
    }

    fn loops(self, transition: &Transition, world: &World) -> bool {
        transition.target == self.state
            && usize::from(transition.map.keep) == world.table.traces[self.state].locals.len()
    }

    /// What becomes of the threads that watch none of the event's names.
    fn fate(self, world: &World, event: &Observed) -> Fate {
        let mut fate = Fate::End;
        for transition in world.table.traces[self.state].transitions {
            let Label::Event { all, none } = transition.label else { continue };
            let reads = |&atom: &AtomId| self.reads(transition, atom, world, event);
            if all.iter().any(|atom| reads(atom) == Some(false))
                || none.iter().any(|atom| reads(atom) == Some(true))
            {
                continue;
            }
            if !self.loops(transition, world) || all.iter().any(|atom| reads(atom).is_none()) {
                return Fate::Move;
            }
            fate = Fate::Stay;
        }
        fate
    }

    /// Whether an atom reads the event for those threads, unless that depends on freshness.
    fn reads(
        self,
        transition: &Transition,
        id: AtomId,
        world: &World,
        event: &Observed,
    ) -> Option<bool> {
        let atom = &world.table[id];
        if !event.reads(atom.form) || self.watched(transition, id, world).is_some() {
            return Some(false);
        }
        let mut verdict = Some(true);
        for (&var, name) in atom.names.iter().zip(event.arguments(world.table, atom)) {
            match var {
                Var::Free(index) if world.free[usize::from(index)] != name => return Some(false),
                Var::Free(_) => {}
                Var::Local(_) => verdict = None,
            }
        }
        verdict
    }
}

impl Parked {
    pub fn admits(thread: &Thread, world: &World) -> bool {
        let (kind, state) = (Kind::of(thread), &world.table.traces[thread.state]);
        let idles = |transition: &Transition| {
            matches!(transition.label, Label::Event { all, .. }
                if all.iter().all(|&atom| kind.watched(transition, atom, world).is_none()))
        };
        // A search must see every accepting thread at every step.
        !(world.searching && state.accepting)
            && state.transitions.iter().any(|it| kind.loops(it, world) && idles(it))
    }

    pub fn len(&self) -> usize {
        self.by_fingerprint.len()
    }

    pub fn get(&self, ticket: Ticket) -> Option<&Thread> {
        self.threads[ticket.0].as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Thread> {
        self.by_kind.values().flatten().filter_map(|&ticket| self.get(ticket))
    }

    pub fn awaits(&self) -> bool {
        self.by_kind.keys().any(|kind| kind.awaits)
    }

    pub fn accepting(&self, world: &World) -> Option<&Thread> {
        let mut kinds = self.by_kind.iter();
        let (_, tickets) = kinds.find(|(kind, _)| world.table.traces[kind.state].accepting)?;
        self.get(*tickets.first()?)
    }

    pub fn earliest_start(&self) -> Option<Position> {
        self.by_start.first().map(|&(start, _)| start)
    }

    pub fn drop_starts_after(&mut self, start: Position, world: &World) {
        while let Some(&(_, ticket)) = self.by_start.last().filter(|last| last.0 > start) {
            self.remove(ticket, world);
        }
    }

    /// Lists, once each, the threads that the event may move, and counts the others that it leaves
    /// as they are. The rest cannot read it.
    pub fn wake(&self, world: &World, event: &Observed, woken: &mut Vec<Ticket>) -> usize {
        let mut staying = SmallVec::<[Kind; 4]>::new();
        for (&kind, tickets) in &self.by_kind {
            match kind.fate(world, event) {
                Fate::Stay => staying.push(kind),
                Fate::End => {}
                Fate::Move => woken.extend(tickets),
            }
        }
        for name in event.carried() {
            let watchers = self.by_name.range((name, Ticket(0))..=(name, Ticket(usize::MAX)));
            woken.extend(watchers.map(|&(_, ticket)| ticket));
        }
        woken.sort_unstable();
        woken.dedup();
        let disturbed = woken
            .iter()
            .filter_map(|&it| self.get(it))
            .filter(|it| staying.contains(&Kind::of(it)));
        staying.iter().map(|kind| self.by_kind[kind].len()).sum::<usize>() - disturbed.count()
    }

    /// Takes out the woken threads, and those that cannot read the event.
    pub fn pass(&mut self, world: &World, event: &Observed, woken: &mut Vec<Ticket>) {
        let ending = self.by_kind.iter().filter(|(kind, _)| kind.fate(world, event) == Fate::End);
        woken.extend(ending.flat_map(|(_, tickets)| tickets));
        woken.iter().for_each(|&ticket| self.remove(ticket, world));
    }

    pub fn insert(&mut self, thread: Thread, world: &World) {
        let fingerprint = thread.fingerprint(world);
        let mut rivals = self.by_fingerprint.iter_hash(fingerprint).filter_map(|&(_, ticket)| {
            self.get(ticket).map(|rival| (ticket, rival.covers(&thread, world), rival))
        });
        match rivals.find(|&(_, covered, rival)| covered || thread.covers(rival, world)) {
            Some((_, true, _)) => return,
            Some((ticket, false, _)) => self.remove(ticket, world),
            None => {}
        }

        let ticket = self.vacant.pop().unwrap_or_else(|| {
            self.threads.push(None);
            Ticket(self.threads.len() - 1)
        });
        self.by_fingerprint.insert_unique(fingerprint, (fingerprint, ticket), |entry| entry.0);
        self.by_name.extend(watched_names(&thread, world).map(|name| (name, ticket)));
        if world.searching || world.table.has_sessions() {
            self.by_start.insert((thread.start, ticket));
        }
        self.by_kind.entry(Kind::of(&thread)).or_default().insert(ticket);
        self.threads[ticket.0] = Some(thread);
    }

    fn remove(&mut self, ticket: Ticket, world: &World) {
        let Some(thread) = self.threads[ticket.0].take() else { return };
        let fingerprint = thread.fingerprint(world);
        if let Ok(entry) = self.by_fingerprint.find_entry(fingerprint, |entry| entry.1 == ticket) {
            entry.remove();
        }
        for name in watched_names(&thread, world) {
            self.by_name.remove(&(name, ticket));
        }
        self.by_start.remove(&(thread.start, ticket));
        let kind = Kind::of(&thread);
        if self.by_kind.get_mut(&kind).is_some_and(|all| all.remove(&ticket) && all.is_empty()) {
            self.by_kind.remove(&kind);
        }
        self.vacant.push(ticket);
    }
}

fn watched_names(thread: &Thread, world: &World) -> impl Iterator<Item = NameId> {
    let kind = Kind::of(thread);
    let mut watched = 0;
    for transition in world.table.traces[thread.state].transitions {
        let Label::Event { all, none } = transition.label else { continue };
        let depths =
            all.iter().chain(none).filter_map(|&atom| kind.watched(transition, atom, world));
        depths.for_each(|depth| watched |= 1 << depth);
    }
    LocalSet(watched).iter().map(|depth| thread.slots[depth]).filter_map(Slot::value)
}
