//! The contents of runs and sessions, one row each, in columns whose widths the table gives.
//!
//! A pattern pays for no column that it does not use. A vacant row keeps its last names and
//! variables, so that the next one can reuse their memory.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use super::history::Epoch;
use super::timers::Moment;
use crate::Position;
use crate::table::{StateId, Table};
use crate::view::Lent;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row(pub u32);

impl Row {
    /// The one session of a pattern without `each` or `never`.
    pub const WHOLE: Self = Self(0);
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub struct Head {
    pub began: Position,
    /// The row with a run's keys, which is its own if it is alone in its session. In the state
    /// [`Head::CROWD`] it is the number of the crowd, and in a vacant row the next vacant one.
    pub session: Row,
    pub state: StateId,
    /// Of a session: the input could end here. Of a run in a crowd: time alone would complete it.
    pub settled: bool,
    /// Its session was reported overdue, and has read no event since.
    pub excused: bool,
}

impl Head {
    /// The state of a session whose runs have rows of their own.
    pub const CROWD: StateId = StateId(u16::MAX);
    pub const VACANT: StateId = StateId(u16::MAX - 1);
}

/// A local name that is no key.
#[derive(Clone)]
pub enum Cell<N> {
    Holds(N, Position),
    /// When its binder opened, and the names that this run has heard since and its session has not.
    #[allow(clippy::box_collection, reason = "the list is very rare, and cells must be small")]
    Unset(Epoch, Option<Box<Vec<(N, Position)>>>),
}

impl<N> Cell<N> {
    #[inline(always)]
    pub fn value(&self) -> Option<&N> {
        let Self::Holds(name, _) = self else { return None };
        Some(name)
    }

    #[inline(always)]
    pub fn set(&mut self, name: impl Lent<N>, now: Position) {
        if let Self::Holds(old, since) = self {
            name.overwrite(old);
            *since = now;
        } else {
            *self = Self::Holds(name.keep(), now);
        }
    }
}

#[derive(Clone, Copy)]
pub struct Clock {
    pub since: Moment,
    /// [`Moment::NEVER`] once it is lifted.
    pub due: Moment,
}

#[derive(Clone)]
pub struct Column<T> {
    items: Vec<T>,
    pub width: usize,
}

impl<T> Index<Row> for Column<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: Row) -> &[T] {
        &self.items[row.index() * self.width..][..self.width]
    }
}

impl<T> IndexMut<Row> for Column<T> {
    #[inline]
    fn index_mut(&mut self, row: Row) -> &mut [T] {
        &mut self.items[row.index() * self.width..][..self.width]
    }
}

impl<T: Clone> Column<T> {
    fn new(width: usize) -> Self {
        Self { items: Vec::new(), width }
    }

    /// One item. A `width` that is a constant saves a multiplication.
    #[inline(always)]
    pub fn at(&self, row: Row, width: u8, at: u8) -> &T {
        &self.items[row.index() * usize::from(width) + usize::from(at)]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, row: Row, width: u8, at: u8) -> &mut T {
        &mut self.items[row.index() * usize::from(width) + usize::from(at)]
    }

    #[inline]
    fn push(&mut self, items: impl Iterator<Item = T>) {
        if self.items.capacity() - self.items.len() < self.width {
            self.items.reserve_exact(self.items.len() / 2 + self.width);
        }
        self.items.extend(items.take(self.width));
    }

    #[inline]
    fn both(&mut self, one: Row, other: Row, then: impl Fn(&mut [T], &mut [T])) {
        let range = |row: Row| row.index() * self.width..(row.index() + 1) * self.width;
        if let Ok([one, other]) = self.items.get_disjoint_mut([range(one), range(other)]) {
            then(one, other);
        }
    }

    fn truncate(&mut self, rows: usize) {
        self.items.truncate(rows * self.width);
        self.items.shrink_to_fit();
    }
}

#[derive(Clone)]
pub struct Rows<N, V> {
    heads: Vec<Head>,
    /// They mean something only in the row of a session.
    pub keys: Column<N>,
    pub cells: Column<Cell<N>>,
    pub clocks: Column<Clock>,
    pub variables: Column<V>,
    /// Under `never` and in a search, the last value of each binder that is no key.
    pub captures: Column<Option<(N, Position)>>,
    /// In a search, when the run's own history begins.
    pub horizons: Column<Epoch>,
    vacant: Row,
    live: usize,
}

impl<N, V> Index<Row> for Rows<N, V> {
    type Output = Head;

    #[inline(always)]
    fn index(&self, row: Row) -> &Head {
        &self.heads[row.index()]
    }
}

impl<N, V> IndexMut<Row> for Rows<N, V> {
    #[inline(always)]
    fn index_mut(&mut self, row: Row) -> &mut Head {
        &mut self.heads[row.index()]
    }
}

/// Does the same to each column that belongs to a run.
macro_rules! each_column {
    ($rows:ident.$($call:tt)*) => {
        $rows.cells.$($call)*;
        $rows.clocks.$($call)*;
        $rows.variables.$($call)*;
        $rows.captures.$($call)*;
        $rows.horizons.$($call)*;
    };
}

impl<N: Clone, V: Clone> Rows<N, V> {
    /// Memory is given back when fewer than one row in so many is in use.
    const SPARSE: usize = 8;
    /// So many rows are not worth giving back.
    const FEW: usize = 2048;

    pub fn new(table: &Table, capturing: bool, searching: bool) -> Self {
        let keys = usize::from(table.keys);
        Self {
            heads: Vec::new(),
            keys: Column::new(keys),
            cells: Column::new(table.width.into()),
            clocks: Column::new(table.timers.into()),
            variables: Column::new(1),
            captures: Column::new(if capturing { table.binders.len() - keys } else { 0 }),
            horizons: Column::new(searching.into()),
            vacant: Row::NONE,
            live: 0,
        }
    }

    pub fn live(&self) -> usize {
        self.live
    }

    /// A row that was vacant, with whatever it held.
    #[inline(always)]
    pub fn reuse(&mut self) -> Option<Row> {
        let next = self.heads.get(self.vacant.index())?.session;
        self.live += 1;
        Some(core::mem::replace(&mut self.vacant, next))
    }

    #[inline(never)]
    pub fn push(&mut self, keys: &mut dyn Iterator<Item = N>, variables: &V) -> Row {
        use core::iter::repeat_with;
        let row = Row(self.heads.len() as u32);
        if self.heads.len() == self.heads.capacity() {
            self.heads.reserve_exact(self.heads.len() / 2 + 1);
        }
        let state = Head::VACANT;
        self.heads.push(Head { began: 0, session: row, state, settled: false, excused: false });
        self.keys.push(keys);
        self.cells.push(repeat_with(|| Cell::Unset(Epoch(0), None)));
        self.clocks.push(repeat_with(|| Clock { since: Moment::NEVER, due: Moment::NEVER }));
        self.variables.push(repeat_with(|| variables.clone()));
        self.captures.push(repeat_with(|| None));
        self.horizons.push(repeat_with(Epoch::default));
        self.live += 1;
        row
    }

    #[inline(always)]
    pub fn release(&mut self, row: Row) {
        let next = core::mem::replace(&mut self.vacant, row);
        (self[row].session, self[row].state) = (next, Head::VACANT);
        self.live -= 1;
    }

    /// Copies a run, but not its keys.
    pub fn copy(&mut self, from: Row, to: Row) {
        self[to] = self[from];
        each_column!(self.both(from, to, |from, to| to.clone_from_slice(from)));
    }

    /// Like [`Self::copy`], where what becomes of the original does not matter.
    pub fn transfer(&mut self, from: Row, to: Row) {
        self[to] = self[from];
        each_column!(self.both(from, to, |from, to| to.swap_with_slice(from)));
    }

    #[inline(always)]
    pub fn is_sparse(&self) -> bool {
        self.live * Self::SPARSE + Self::FEW < self.heads.len()
    }

    /// Moves the rows in use to the front, in order, and drops the rest.
    pub fn compact(&mut self) {
        let all = (0..self.heads.len() as u32).map(Row);
        let used: Vec<_> = all.filter(|&row| self[row].state != Head::VACANT).collect();
        for (to, &from) in (0..).map(Row).zip(&used) {
            self.transfer(from, to);
            self.keys.both(from, to, |from, to| to.swap_with_slice(from));
            if self[to].state != Head::CROWD {
                self[to].session = Row(used.partition_point(|&it| it < self[to].session) as u32);
            }
        }
        self.heads.truncate(used.len());
        self.heads.shrink_to_fit();
        self.keys.truncate(used.len());
        each_column!(self.truncate(used.len()));
        self.vacant = Row::NONE;
    }
}
