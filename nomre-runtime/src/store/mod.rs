//! Where sessions and their runs are kept, and how they are found.
//!
//! A session is a row with its keys. Normally its one run lies in the same row. While it has
//! several, or needs more than a row can say, it is a *crowd*, and each run has a row of its own.

mod crowd;
mod filing;
mod history;
mod lists;
mod moves;
mod order;
mod outlook;
mod rows;
mod timers;
mod twins;

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;

use self::crowd::Crowd;
use self::history::Epoch;
pub use self::history::Seen;
pub use self::lists::Digest;
use self::lists::Lists;
pub use self::moves::{Hashed, Reader};
pub use self::order::{distinct, sort};
use self::rows::Rows;
pub use self::rows::{Cell, Head, Row};
pub use self::timers::Moment;
use self::timers::Timers;
use crate::Position;
use crate::table::{LocalSet, Mode, Place, Route, StateId, Table};
use crate::view::{EventView, Lent, NameType, Variables};

/// Local names by depth, each with the place at which an event has its value.
pub type Names = &'static [(u8, Place)];

/// What looking for a session by its keys has learnt, so that no second look is needed.
#[derive(Clone, Copy)]
pub struct Lookup {
    hash: u64,
    bucket: usize,
}

/// What a store is used for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Checking,
    /// Checking, and telling each binder's last value.
    Capturing,
    /// Finding stretches, each of which has runs and a history of its own.
    Searching,
}

/// Methods on the path of a direct step take the table again, as there it is a constant. Where the
/// full step calls one often, that one ends in `_in`, and has a twin that is not inlined.
#[derive(Clone)]
pub struct Store<N, H, V> {
    pub table: &'static Table,
    pub purpose: Purpose,
    pub hasher: H,
    pub free: Vec<N>,
    pub initial: V,
    pub position: Position,
    pub now: Moment,
    pub epoch: Epoch,
    pub rows: Rows<N, V>,
    pub sessions: HashTable<Row>,
    pub indexes: Vec<Lists>,
    pub timers: Timers,
    pub seen: Seen<N>,
    /// How many sessions are [settled](Head::settled).
    pub settled: usize,
    /// How many crowds are [doubtful](Crowd::doubtful).
    pub doubtful: usize,
    /// How many names all crowds have heard.
    pub heard: usize,
    /// The most runs that have differed in nothing but their variables.
    most_alike: usize,
    /// The most that may. Beyond it, no twins are looked for.
    pub alike_cap: usize,
    /// In a search, the runs by where they began.
    pub starts: BTreeSet<(Position, Row)>,
    twins: Lists,
    crowds: Vec<Crowd<N>>,
}

#[inline(always)]
fn hash_all(names: impl Iterator<Item: Hash>, hasher: &impl BuildHasher) -> u64 {
    let mut state = hasher.build_hasher();
    names.for_each(|name| name.hash(&mut state));
    state.finish()
}

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    pub fn new(
        table: &'static Table,
        purpose: Purpose,
        free: Vec<N>,
        initial: V,
        hasher: H,
    ) -> Self {
        let capturing = purpose != Purpose::Checking || table.mode == Mode::Never;
        let mut store = Self {
            table,
            purpose,
            hasher,
            free,
            initial,
            position: 0,
            now: Moment::NEVER,
            epoch: Epoch(0),
            rows: Rows::new(table, capturing, purpose == Purpose::Searching),
            sessions: HashTable::new(),
            indexes: table.indexes.iter().map(|_| Lists::default()).collect(),
            timers: Timers::new(),
            seen: Seen::new(),
            settled: 0,
            doubtful: 0,
            heard: 0,
            most_alike: 0,
            alike_cap: if purpose == Purpose::Searching {
                usize::MAX
            } else {
                crate::Limits::new().alike()
            },
            starts: BTreeSet::new(),
            twins: Lists::default(),
            crowds: Vec::new(),
        };
        if !table.has_sessions() {
            store.rows.push(&mut core::iter::empty(), &store.initial);
            store.rows[Row::WHOLE].state = StateId::START;
        }
        store
    }

    /// Whether runs live and end each for itself, and not as ways of reading one session.
    pub fn has_lone_runs(&self) -> bool {
        self.table.mode == Mode::Never || self.purpose == Purpose::Searching
    }

    #[inline(always)]
    pub fn has_time(&self) -> bool {
        !self.now.is_never()
    }

    #[inline(always)]
    pub fn has_crowds(&self) -> bool {
        !self.crowds.is_empty()
    }

    /// The session that a run belongs to. A session belongs to itself.
    #[inline(always)]
    pub fn session_of(&self, row: Row) -> Row {
        if self.rows[row].state == Head::CROWD { row } else { self.rows[row].session }
    }

    /// The value of a local name that the row's state holds.
    #[inline(always)]
    pub fn local(&self, table: &Table, row: Row, depth: u8) -> Option<&N> {
        match depth.checked_sub(table.keys) {
            None => Some(self.rows.keys.at(self.session_of(row), table.keys, depth)),
            Some(inner) => self.rows.cells.at(row, table.width, inner).value(),
        }
    }

    /// The local names that are no keys, among `locals`, with their cells.
    pub fn cells(&self, row: Row, locals: LocalSet) -> impl Iterator<Item = (usize, &Cell<N>)> {
        let (keys, cells) = (self.table.keys, &self.rows.cells[row]);
        let inner = LocalSet(locals.0.unbounded_shr(keys.into())).iter();
        inner.map(move |at| (at + usize::from(keys), &cells[at]))
    }

    /// Whether a run lacks a value that its state may hold.
    #[inline]
    pub fn has_holes(&self, row: Row) -> bool {
        let held = self.table.traces[self.rows[row].state].held;
        self.cells(row, held).any(|(_, cell)| cell.value().is_none())
    }

    /// Whether a run has the event's values for these names.
    #[inline(always)]
    pub fn agrees<E>(&self, table: &Table, row: Row, names: Names, event: &E) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        for &(depth, place) in names {
            match (event.name(place), self.local(table, row, depth)) {
                (Some(name), Some(value)) if name.is(value) => {}
                _ => return false,
            }
        }
        true
    }

    /// The session that has an event's keys.
    #[inline(always)]
    pub fn find<E>(&self, table: &Table, keys: Names, event: &E) -> (Lookup, Option<Row>)
    where
        E: EventView<N, V> + ?Sized,
    {
        let (keys, mut state) = (&keys[..table.keys.into()], self.hasher.build_hasher());
        for &(_, place) in keys {
            if let Some(name) = event.name(place) {
                name.hash(&mut state);
            }
        }
        let (hash, mut last) = (state.finish(), Row::NONE);
        let bucket = self.sessions.find_bucket_index(
            hash,
            #[inline(always)]
            |&row| {
                last = row;
                for &(key, place) in keys {
                    let value = self.rows.keys.at(row, table.keys, key);
                    if !event.name(place).is_some_and(|name| name.is(value)) {
                        return false;
                    }
                }
                true
            },
        );
        (Lookup { hash, bucket: bucket.unwrap_or(usize::MAX) }, bucket.map(|_| last))
    }

    pub fn find_by_value(&self, keys: &[N]) -> Option<Row> {
        let hash = hash_all(keys.iter(), &self.hasher);
        self.sessions.find(hash, |&row| self.rows.keys[row] == *keys).copied()
    }

    #[inline(always)]
    fn hash_keys(&self, table: &Table, session: Row) -> u64 {
        let keys = (0..table.keys).map(|key| self.rows.keys.at(session, table.keys, key));
        hash_all(keys, &self.hasher)
    }

    /// A row with an event's keys, in the initial state. It is no session until it is registered.
    #[inline(always)]
    pub fn draft<E>(&mut self, table: &Table, keys: Names, event: &E) -> Row
    where
        E: EventView<N, V> + ?Sized,
    {
        let row = if let Some(row) = self.rows.reuse() {
            for &(key, place) in keys {
                if let Some(name) = event.name(place) {
                    name.overwrite(self.rows.keys.at_mut(row, table.keys, key));
                }
            }
            row
        } else {
            let mut names = keys.iter().filter_map(|&(_, place)| event.name(place)).map(Lent::keep);
            self.rows.push(&mut names, &self.initial)
        };
        let (began, state) = (self.position, StateId::START);
        self.rows[row] = Head { began, session: row, state, settled: false, excused: false };
        row
    }

    /// The like, with a run at its start.
    pub fn draft_run<E: EventView<N, V> + ?Sized>(&mut self, route: &Route, event: &E) -> Row {
        let row = self.draft(self.table, route.names, event);
        self.begin(self.table, row);
        self.rows.captures[row].fill(None);
        row
    }

    #[inline(always)]
    pub fn register(&mut self, table: &Table, lookup: Option<Lookup>, session: Row) {
        let hash = lookup.map_or_else(|| self.hash_keys(table, session), |it| it.hash);
        let rehash = |&row: &Row| hash_all(self.rows.keys[row].iter(), &self.hasher);
        self.sessions.insert_unique(hash, session, rehash);
    }

    /// Forgets a session whose runs are in no index.
    #[inline(always)]
    pub fn unregister(&mut self, table: &Table, lookup: Option<Lookup>, session: Row) {
        let entry = match lookup {
            Some(Lookup { bucket, .. }) => self.sessions.get_bucket_entry(bucket),
            None => self.sessions.find_entry(self.hash_keys(table, session), |&it| it == session),
        };
        if let Ok(entry) = entry {
            entry.remove();
        }
        self.rows.release(session);
    }

    #[inline(always)]
    pub fn settle(&mut self, session: Row, settled: bool) {
        let was = core::mem::replace(&mut self.rows[session].settled, settled);
        self.settled = self.settled + usize::from(settled) - usize::from(was);
    }
}
