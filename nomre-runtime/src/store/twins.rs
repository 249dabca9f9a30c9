//! Merging the runs of a crowd where one decides for the other.
//!
//! Twins have the same state and values. What else must be equal goes into their digest, so that
//! the runs that share one are few.

use core::cmp::Ordering;
use core::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::filing::part;
use super::{Cell, Digest, Epoch, Moment, Purpose, Reader, Row, Store};
use crate::table::{Bound, Mode, Traits};
use crate::view::{NameType, Variables};

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    /// `None` for a run that can have no twin.
    pub(super) fn twin_digest(&self, row: Row) -> Option<Digest> {
        let (head, state) = (self.rows[row], self.state(Reader::run(row)));
        if state.traits.has(Traits::SOLITARY) {
            return None;
        }
        let mix = FixedState::default();
        let values = self.cells(row, state.held);
        let values = values.map(|(depth, it)| part(depth as u8, self.hasher.hash_one(it.value())));
        let deadlines = self.pinned_clocks(row).map(|due| mix.hash_one(due));
        let horizon = self.pinned_horizon(row).unwrap_or_default();
        let fixed = mix.hash_one((head.session.0, head.state.0, horizon.0));
        Some(Digest::of(values.chain(deadlines).fold(fixed, u64::wrapping_add)))
    }

    /// The deadlines that twins share. A later one is otherwise the better, but not for a `for`,
    /// not in a search, which wants the earlier run, and not where an overdue session might get one
    /// of two clocks lifted.
    fn pinned_clocks(&self, row: Row) -> impl Iterator<Item = Moment> {
        let all = self.purpose == Purpose::Searching
            || self.table.mode != Mode::Never && self.table.timers > 1;
        let clocks = self.state(Reader::run(row)).clocks.iter().zip(&self.rows.clocks[row]);
        clocks.filter(move |&(&id, _)| all || self.table[id].kind == Bound::For).map(|it| it.1.due)
    }

    /// In a search a later run finds more names fresh, so while a name is still to be taken, runs
    /// with different histories are kept apart.
    fn pinned_horizon(&self, row: Row) -> Option<Epoch> {
        let state = self.state(Reader::run(row));
        let matters = state.traits.has(Traits::REMEMBERS) || state.awaited.0 != 0;
        self.rows.horizons[row].first().copied().filter(|_| matters)
    }

    /// Whether two runs with equal variables are twins.
    fn are_twins(&self, one: Row, other: Row) -> bool {
        let held = self.state(Reader::run(one)).held;
        let values = |row| self.cells(row, held).map(|(_, cell)| cell.value());
        let identity = |row| (self.rows[row].session, self.rows[row].state);
        identity(one) == identity(other)
            && values(one).eq(values(other))
            && self.pinned_clocks(one).eq(self.pinned_clocks(other))
            && self.pinned_horizon(one) == self.pinned_horizon(other)
    }

    /// Whether a run can do all that its twin can, and is the one to report.
    fn covers(&self, one: Row, other: Row) -> bool {
        let state = self.state(Reader::run(one));
        let mut cells = self.cells(one, state.awaited).zip(self.cells(other, state.awaited));
        let mut clocks =
            self.rows.clocks[one].iter().zip(&self.rows.clocks[other]).take(state.clocks.len());
        let as_free = cells.all(|((_, ours), (_, theirs))| match (ours, theirs) {
            (Cell::Unset(ours, own), Cell::Unset(theirs, other)) => {
                ours >= theirs && (own.is_none() || own == other)
            }
            _ => true,
        });
        let is_preferred = match (self.purpose, self.table.mode) {
            (Purpose::Searching, _) => self.rows[one].began <= self.rows[other].began,
            (_, Mode::Never) => self.by_recency(one, other).is_ge(),
            _ => true,
        };
        as_free && is_preferred && clocks.all(|(ours, theirs)| ours.due >= theirs.due)
    }

    /// Orders runs by when they began, and then in some way that depends on no seed.
    pub fn by_recency(&self, one: Row, other: Row) -> Ordering {
        let fingerprint = |row| {
            let keys = &self.rows.keys[self.session_of(row)];
            FixedState::default().hash_one((keys, &self.rows.captures[row]))
        };
        let order = self.rows[one].began.cmp(&self.rows[other].began);
        order.then_with(|| fingerprint(one).cmp(&fingerprint(other)))
    }

    /// Orders runs by their states, and then by when they took their values.
    pub fn by_state(&self, one: Row, other: Row) -> Ordering {
        let times = |row| {
            self.cells(row, self.state(Reader::run(row)).held).map(|(_, cell)| match *cell {
                Cell::Holds(_, since) => Some(since),
                Cell::Unset(..) => None,
            })
        };
        self.rows[one].state.cmp(&self.rows[other].state).then_with(|| times(one).cmp(times(other)))
    }

    #[inline]
    pub fn has_too_many_alike(&self) -> bool {
        self.most_alike > self.alike_cap
    }

    /// Whether a twin covers a run that is arriving. If not, those that it covers end.
    pub(super) fn yields_to_twin(&mut self, row: Row, digest: Digest) -> bool {
        if self.has_too_many_alike() {
            return false;
        }
        let mut covered = smallvec::SmallVec::<[Row; 2]>::new();
        let (mut alike, mut better) = (1, None);
        let variables = self.variables(Reader::run(row));
        for twin in self.twins.all(digest) {
            alike += 1;
            if self.variables(Reader::run(twin)) != variables || !self.are_twins(row, twin) {
                continue;
            }
            if self.covers(twin, row) {
                better = Some(twin);
                break;
            }
            covered.extend(self.covers(row, twin).then_some(twin));
        }
        if !self.table.variables.is_empty() {
            self.most_alike = self.most_alike.max(alike);
        }
        // A session is as old as the oldest way of reading it.
        if !self.has_lone_runs() {
            let survivor = better.unwrap_or(row);
            let merged = covered.iter().copied().chain([row, survivor]);
            self.rows[survivor].began = merged.map(|it| self.rows[it].began).min().unwrap_or(0);
        }
        covered.into_iter().for_each(|twin| self.end(twin));
        better.is_some()
    }
}
