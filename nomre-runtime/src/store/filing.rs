//! Keeping runs in the indexes and among the timers.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use hashbrown::HashTable;

use super::lists::Lists;
use super::timers::Timers;
use super::{Digest, Moment, Names, Purpose, Row, Store, sort};
use crate::table::{Class, IndexId, LocalSet, Table};
use crate::view::{EventView, NameType, Variables};

/// What a name adds to the digest of a group. The parts can be summed in any order.
#[inline(always)]
pub(super) fn part(depth: u8, hash: u64) -> u64 {
    hash.rotate_left(7 * u32::from(depth))
}

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    /// What an event's names add to the digest of a group.
    #[inline(always)]
    pub fn sum<E: EventView<N, V> + ?Sized>(&self, names: Names, event: &E) -> u64 {
        let mut sum = 0_u64;
        for &(depth, place) in names {
            if let Some(name) = event.name(place) {
                sum = sum.wrapping_add(part(depth, self.hasher.hash_one(name)));
            }
        }
        sum
    }

    /// The like for a run, if it has a value for each of them.
    #[inline(always)]
    fn sum_of(&self, table: &Table, row: Row, locals: LocalSet) -> Option<u64> {
        let mut sum = 0_u64;
        for depth in locals.iter() {
            let name = self.local(table, row, depth as u8)?;
            sum = sum.wrapping_add(part(depth as u8, self.hasher.hash_one(name)));
        }
        Some(sum)
    }

    #[inline(always)]
    pub fn lists(&self, index: IndexId) -> &Lists {
        &self.indexes[usize::from(index.0)]
    }

    /// Puts a run where it now belongs in an index.
    #[inline(always)]
    pub fn file(&mut self, table: &Table, id: IndexId, row: Row) {
        let (index, head) = (&table[id], self.rows[row]);
        let mut class = index.class(head.state);
        let sum = (class != Class::ABSENT).then(|| self.sum_of(table, row, index.locals)).flatten();
        // A search looks for its matches among the restless runs.
        let is_match = !table.has_sessions() && self.purpose == Purpose::Searching && head.settled;
        if class != Class::RESTLESS
            && (head.excused || is_match || table.width > 0 && self.has_holes(row))
        {
            class = Class::RESTLESS;
        }
        let session = if index.within_session { head.session.0.into() } else { 0 };
        let lists = &mut self.indexes[usize::from(id.0)];
        match sum {
            Some(sum) => lists.file(row, Digest::of(sum.wrapping_add(session)), class),
            None => lists.remove(row),
        }
    }

    /// The earliest of a run's clocks, if it has so many.
    #[inline(always)]
    pub fn due(&self, table: &Table, row: Row, clocks: usize) -> Moment {
        let clocks = (0..table.timers).take(clocks);
        clocks
            .map(|at| self.rows.clocks.at(row, table.timers, at).due)
            .fold(Moment::NEVER, Ord::min)
    }

    /// Puts a run where it now belongs in some indexes.
    #[inline(always)]
    pub fn refile(&mut self, table: &Table, row: Row, indexes: &[IndexId]) {
        // Written out, the first two become constants.
        if let [first, ..] = indexes {
            self.file(table, *first, row);
        }
        if let [_, second, rest @ ..] = indexes {
            self.file(table, *second, row);
            rest.iter().for_each(|&index| self.file_shared(index, row));
        }
    }

    #[inline(never)]
    fn file_shared(&mut self, index: IndexId, row: Row) {
        self.file(self.table, index, row);
    }

    /// Takes a run that is alone in its session out of the books, and out of these indexes.
    #[inline(always)]
    pub fn vacate(&mut self, table: &Table, row: Row, indexes: &[IndexId]) {
        for index in indexes {
            self.indexes[usize::from(index.0)].remove(row);
        }
        if table.is_timed() {
            self.timers.cancel(row);
        }
        if table.lingers {
            self.settle(row, false);
        }
    }

    /// Brings the indexes and the timer of a run up to date.
    pub fn file_everywhere(&mut self, row: Row) {
        self.file_everywhere_in(self.table, row);
    }

    #[inline(always)]
    pub(super) fn file_everywhere_in(&mut self, table: &Table, row: Row) {
        let head = self.rows[row];
        if head.session != row {
            self.file(table, IndexId::MEMBERS, row);
        }
        for (id, index) in (0..).map(IndexId).zip(table.indexes).skip(1) {
            if !index.within_session || head.session != row {
                self.file_shared(id, row);
            }
        }
        if table.is_timed() {
            self.timers.set(row, self.due(table, row, table.traces[head.state].clocks.len()));
        }
    }

    pub fn unfile(&mut self, row: Row) {
        self.unfile_in(self.table, row);
    }

    #[inline(always)]
    pub(super) fn unfile_in(&mut self, table: &Table, row: Row) {
        self.indexes[..table.indexes.len()].iter_mut().for_each(|lists| lists.remove(row));
        if table.is_timed() {
            self.timers.cancel(row);
        }
    }

    /// Gives back the memory of a burst. It renumbers the rows.
    #[cold]
    pub fn compact(&mut self) {
        self.rows.compact();
        self.sessions = HashTable::new();
        self.indexes.fill_with(Lists::default);
        (self.twins, self.timers) = (Lists::default(), Timers::new());
        self.starts.clear();
        self.crowds.shrink_to_fit();
        let mut runs = Vec::new();
        for row in (0..self.rows.live() as u32).map(Row) {
            if self.table.has_sessions() && self.session_of(row) == row {
                self.register(self.table, None, row);
            }
            match self.crowd_mut(row) {
                Some(crowd) => crowd.session = row,
                None => runs.push(row),
            }
        }
        let clocks = |row| self.table.traces[self.rows[row].state].clocks.len();
        let due = |row| self.due(self.table, row, clocks(row));
        if self.table.is_timed() {
            sort(&mut runs, &|one, other| due(one).cmp(&due(other)));
        }
        for row in runs {
            self.file_everywhere(row);
            if self.rows[row].session != row {
                self.enlist(row, self.twin_digest(row));
            }
        }
    }
}
