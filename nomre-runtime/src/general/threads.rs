//! The set of threads that reads one input, or one session of it.

use alloc::boxed::Box;
use alloc::vec::Vec;

use hashbrown::HashTable;
use smallvec::{SmallVec, smallvec};

use super::names::NameId;
use super::observed::Observed;
use super::parked::{Parked, Ticket};
use super::thread::{Miss, Slot, Thread};
use super::world::{Recent, World};
use crate::Position;
use crate::table::Var;
use crate::violation::{Blank, Cause, Expectations, Stale, Violation};

/// Up to this many threads are cheaper to step than to park.
const FEW: usize = 2;

/// How many threads a violation's list of alternatives is drawn from.
const MOST_CONSULTED: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Threads {
    active: SmallVec<[Thread; 1]>,
    parked: Option<Box<Parked>>,
    recent: Recent,
}

/// Space that steps reuse.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    next: Vec<Thread>,
    /// Indices into `next`, each with its thread's fingerprint.
    distinct: HashTable<(u64, usize)>,
    woken: Vec<Ticket>,
}

impl Scratch {
    fn clear(&mut self) {
        // Clearing costs as much as the capacity, which one busy step must not inflate for good.
        if self.distinct.capacity() > 64 + 8 * self.distinct.len() {
            self.distinct = HashTable::new();
        }
        self.distinct.clear();
        self.woken.clear();
    }

    fn add(&mut self, thread: Thread, world: &World) {
        let fingerprint = thread.fingerprint(world);
        for &(_, at) in self.distinct.iter_hash(fingerprint) {
            if self.next[at].covers(&thread, world) {
                return;
            }
            if thread.covers(&self.next[at], world) {
                self.next[at] = thread;
                return;
            }
        }
        self.distinct.insert_unique(fingerprint, (fingerprint, self.next.len()), |entry| entry.0);
        self.next.push(thread);
    }
}

impl Threads {
    pub fn of(thread: Thread) -> Self {
        Self { active: smallvec![thread], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.active.len() + self.parked.as_ref().map_or(0, |parked| parked.len())
    }

    /// How many names it remembers for its scoped binders.
    pub fn remembered(&self) -> usize {
        self.recent.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Thread> {
        self.active.iter().chain(self.parked.iter().flat_map(|parked| parked.iter()))
    }

    /// An accepting thread. In a search, one with the earliest start.
    pub fn accepting(&self, world: &World) -> Option<&Thread> {
        let active = self.active.iter().filter(|it| world.table.traces[it.state].accepting);
        active.min_by_key(|it| it.start).or_else(|| self.parked.as_ref()?.accepting(world))
    }

    /// Whether nothing more can be read.
    pub fn is_spent(&self, world: &World) -> bool {
        self.iter().all(|thread| world.table.traces[thread.state].transitions.is_empty())
    }

    pub fn earliest_start(&self) -> Option<Position> {
        let parked = self.parked.as_ref().and_then(|parked| parked.earliest_start());
        self.active.iter().map(|thread| thread.start).chain(parked).min()
    }

    pub fn drop_starts_after(&mut self, start: Position, world: &World) {
        self.active.retain(|thread| thread.start <= start);
        if let Some(parked) = &mut self.parked {
            parked.drop_starts_after(start, world);
        }
    }

    /// Moves all threads, and a `newcomer`, past an event. If none can read it, nothing changes.
    pub fn step(
        &mut self,
        newcomer: Option<&Thread>,
        world: &World,
        event: &mut Observed,
        scratch: &mut Scratch,
    ) -> bool {
        scratch.clear();
        let mut woken = core::mem::take(&mut scratch.woken);
        let sleepers =
            self.parked.as_ref().map_or(0, |parked| parked.wake(world, event, &mut woken));
        for thread in self.awake(&woken).chain(newcomer) {
            for transition in world.table.traces[thread.state].transitions {
                if let Ok(next) = thread.take(transition, world, &self.recent, event) {
                    scratch.add(next, world);
                }
            }
        }
        scratch.woken = woken;
        if scratch.next.is_empty() && sleepers == 0 {
            return false;
        }
        self.commit(sleepers, world, event, scratch);
        true
    }

    fn awake(&self, woken: &[Ticket]) -> impl Iterator<Item = &Thread> {
        self.active
            .iter()
            .chain(woken.iter().filter_map(|&ticket| self.parked.as_ref()?.get(ticket)))
    }

    fn commit(
        &mut self,
        sleepers: usize,
        world: &World,
        event: &mut Observed,
        scratch: &mut Scratch,
    ) {
        if let Some(parked) = &mut self.parked {
            parked.pass(world, event, &mut scratch.woken);
        }
        let crowded = scratch.next.len() + sleepers > FEW;
        self.active.clear();
        for thread in scratch.next.drain(..) {
            thread.names().for_each(|name| event.keep(name));
            if crowded && Parked::admits(&thread, world) {
                self.parked.get_or_insert_default().insert(thread, world);
            } else {
                self.active.push(thread);
            }
        }

        let parked_await = || self.parked.as_ref().is_some_and(|parked| parked.awaits());
        if self.active.iter().any(Thread::awaits) || parked_await() {
            event.keep_all();
            self.recent.extend(event.carried().map(|name| (name, (event.tick, event.position))));
        } else if self.recent.capacity() > 64 {
            self.recent = Recent::default();
        } else {
            self.recent.clear();
        }
    }

    /// Forgets what no open binder can care about, and visits the names that it still needs.
    pub fn prune(&mut self, mark: &mut dyn FnMut(NameId)) {
        let opened = self.iter().flat_map(|thread| &thread.slots).filter_map(|slot| slot.opened());
        let horizon = opened.min();
        self.recent.retain(|_, &mut (tick, _)| horizon.is_some_and(|horizon| tick >= horizon));
        self.recent.keys().copied().chain(self.iter().flat_map(Thread::names)).for_each(mark);
    }

    /// Explains why no thread reads the event.
    pub fn refusal(&self, world: &World, event: &Observed) -> Violation<NameId> {
        let cause = self.stale(world, event).map_or(Cause::Unexpected, Cause::NotFresh);
        self.violation(world, event.position, cause)
    }

    pub fn violation(
        &self,
        world: &World,
        at: Position,
        cause: Cause<NameId>,
    ) -> Violation<NameId> {
        Violation { expected: self.expected(world), ..Violation::new(world.table, at, cause) }
    }

    /// The name that kept some thread from reading the event by not being fresh.
    pub fn stale(&self, world: &World, event: &Observed) -> Option<Stale<NameId>> {
        let mut woken = Vec::new();
        if let Some(parked) = &self.parked {
            parked.wake(world, event, &mut woken);
        }
        self.awake(&woken).find_map(|thread| {
            let mut moves = world.table.traces[thread.state].transitions.iter();
            moves.find_map(|transition| match thread.take(transition, world, &self.recent, event) {
                Err(Miss::Stale(stale)) => Some(stale),
                _ => None,
            })
        })
    }

    fn expected(&self, world: &World) -> Expectations<NameId> {
        let table = world.table;
        let mut expected = Expectations::new();
        expected.end = self.accepting(world).is_some();
        expected.more = self.len() > MOST_CONSULTED;
        for thread in self.iter().take(MOST_CONSULTED) {
            let state = &table.traces[thread.state];
            for transition in state.transitions {
                let kept = &thread.slots[..usize::from(transition.map.keep)];
                expected.add_label(table, transition.label, &|var| match var {
                    Var::Free(index) => Blank::Value(world.free[usize::from(index)]),
                    Var::Local(depth) => match kept.get(usize::from(depth)) {
                        Some(&Slot::Holds(name, _)) => Blank::Value(name),
                        _ => {
                            let binder = transition.map.scope(state).nth(depth.into());
                            binder.map_or(Blank::Any, Blank::Unassigned)
                        }
                    },
                });
            }
        }
        expected.simplified()
    }
}
