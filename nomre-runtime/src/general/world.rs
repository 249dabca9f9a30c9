//! What all threads of a matcher share.

use alloc::vec::Vec;

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::names::NameId;
use super::observed::{Observed, Tick};
use crate::Position;
use crate::table::Table;

/// When each name was last carried, as far back as some scoped binder has awaited its value.
pub(super) type Recent = HashMap<NameId, (Tick, Position), RandomState>;

#[derive(Clone)]
pub(super) struct World {
    pub table: &'static Table,
    pub free: Vec<NameId>,
    /// Hashes ids. Names themselves go through the caller's hasher.
    pub hasher: RandomState,
    /// Whether each thread reads its own stretch, which begins at its start.
    pub searching: bool,
    pub capturing: bool,
    /// When each name was first carried, or in a search last, by id. Only `new` needs it.
    history: Option<Vec<Option<Position>>>,
    /// How many names have a place in the history.
    pub remembered: usize,
}

impl World {
    pub fn new(table: &'static Table, free: Vec<NameId>) -> Self {
        Self {
            table,
            free,
            hasher: RandomState::default(),
            searching: false,
            capturing: false,
            history: table.has_new().then(Vec::new),
            remembered: 0,
        }
    }

    pub fn has_history(&self) -> bool {
        self.history.is_some()
    }

    /// The first event that the `new` binders of a thread with this start look at.
    pub fn horizon(&self, start: Position) -> Position {
        if self.searching { start } else { 0 }
    }

    pub fn carried_at(&self, name: NameId) -> Option<Position> {
        *self.history.as_ref()?.get(name.0)?
    }

    /// Enters the names that an event carries into the history.
    pub fn record(&mut self, event: &mut Observed) {
        if self.has_history() {
            event.keep_all();
            event.carried().for_each(|name| self.remember(name, event.position));
        }
    }

    pub fn remember(&mut self, name: NameId, at: Position) {
        // No binder that consults the history can take a free name anyway.
        let Some(history) = self.history.as_mut().filter(|_| !self.free.contains(&name)) else {
            return;
        };
        if history.len() <= name.0 {
            history.resize(name.0 + 1, None);
        }
        self.remembered += usize::from(history[name.0].is_none());
        if self.searching || history[name.0].is_none() {
            history[name.0] = Some(at);
        }
    }

    /// Forgets what was carried before `horizon`, and visits the names that it still needs.
    pub fn prune(&mut self, horizon: Position, mark: &mut dyn FnMut(NameId)) {
        self.free.iter().copied().for_each(&mut *mark);
        for (id, carried) in self.history.iter_mut().flatten().enumerate() {
            self.remembered -= usize::from(carried.take_if(|at| *at < horizon).is_some());
            if carried.is_some() {
                mark(NameId(id));
            }
        }
    }
}
