//! Where the runs stand, for generators to continue them.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::Engine;
use crate::store::Reader;
use crate::table::StateId;
use crate::view::{NameType, Variables};

/// A copy of one run.
#[derive(Clone, Debug)]
pub struct Run<N, V> {
    /// Its state in [`Table::traces`](crate::table::Table::traces).
    pub state: StateId,
    /// The values of that state's local names, where they have one that still matters.
    pub values: Vec<Option<N>>,
    /// Its variables.
    pub variables: V,
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// The runs of each session, oldest first. A pattern without sessions counts as one.
    pub fn runs(&self) -> impl Iterator<Item = Vec<Run<N, V>>> {
        let (store, table) = (&self.store, self.store.table);
        let copy = move |row| {
            let state = store.rows[row].state;
            let (locals, held) = (table.traces[state].locals, table.traces[state].held);
            let values = (0..locals.len() as u8).map(|depth| {
                let matters = depth < table.keys || held.contains(depth.into());
                matters.then(|| store.local(table, row, depth).cloned()).flatten()
            });
            let variables = store.variables(Reader::run(row)).clone();
            Run { state, values: values.collect(), variables }
        };
        self.oldest_first(|_| true).into_iter().map(move |it| store.runs(it).map(copy).collect())
    }

    /// The run with which a session would begin.
    pub fn first_run(&self) -> Run<N, V> {
        Run { state: StateId::START, values: Vec::new(), variables: self.store.initial.clone() }
    }

    /// The values of the free names.
    pub fn free(&self) -> &[N] {
        &self.store.free
    }
}
