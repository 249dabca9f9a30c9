//! The names of a general matcher, from their arrival in an event until nothing refers to them.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::names::{NameId, Names};
use super::observed::Observed;
use super::threads::Scratch;
use super::world::World;
use crate::Position;
use crate::table::{LetterId, Table};
use crate::view::{EventView, Lent, NameType};

/// Sweeps are never closer than this many events or names.
const SLACK: usize = 32;

/// Visits every id that is still in use.
type Roots<'a> = dyn FnMut(&mut dyn FnMut(NameId)) + 'a;

#[derive(Clone)]
pub(super) struct Store<N> {
    pub names: Names<N>,
    pub world: World,
    pub observed: Observed,
    pub scratch: Scratch,
    marks: Vec<bool>,
    /// How many names the last sweep left.
    survivors: usize,
    /// How many more events it takes to pay for the last sweep.
    debt: usize,
}

impl<N: NameType> Store<N> {
    pub fn new(table: &'static Table, free: &[N], hasher: &impl BuildHasher) -> Self {
        let mut names = Names::new();
        let free = free.iter().map(|name| names.intern(name, hasher)).collect();
        Self {
            names,
            world: World::new(table, free),
            observed: Observed::new(),
            scratch: Scratch::default(),
            marks: Vec::new(),
            survivors: 0,
            debt: SLACK,
        }
    }

    pub fn name(&self, id: NameId) -> N {
        self.names.get(id).expect("an id in use is kept and marked").clone()
    }

    pub fn observe<L: Lent<N>>(
        &mut self,
        at: (Position, LetterId),
        event: &dyn EventView<N, Lent = L>,
        hasher: &impl BuildHasher,
    ) {
        self.observed.observe(self.world.table, at, event, &mut self.names, hasher);
    }

    pub fn settle<L: Lent<N>>(
        &mut self,
        event: &dyn EventView<N, Lent = L>,
        hasher: &impl BuildHasher,
    ) {
        self.observed.settle(event, &mut self.names, hasher);
        self.debt = self.debt.saturating_sub(1);
    }

    /// Sweeping when the names have doubled bounds the memory, and sweeping now and then frees
    /// them when no new ones come. Either way the cost for each event is constant.
    pub fn wants_sweep(&self) -> bool {
        self.debt == 0 || self.names.is_full() && self.names.len() > 2 * self.survivors + SLACK
    }

    /// Drops the names that `roots` does not visit and that were last carried before `horizon`.
    pub fn sweep(&mut self, horizon: Position, roots: &mut Roots<'_>) {
        self.marks.clear();
        self.marks.resize(self.names.bound(), false);
        let mut work = self.marks.len();
        let mut mark = |id: NameId| {
            self.marks[id.0] = true;
            work += 1;
        };
        self.world.prune(horizon, &mut mark);
        roots(&mut mark);
        self.names.sweep(&self.marks);
        self.survivors = self.names.len();
        self.debt = work + SLACK;
    }
}
