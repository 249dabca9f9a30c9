//! Sessions whose runs have rows of their own.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::history::Heard;
use super::{Cell, Digest, Epoch, Head, Lookup, Purpose, Reader, Row, Store, sort};
use crate::Position;
use crate::table::{Class, IndexId, Mode, Table, Traits};
use crate::view::{Lent, NameType, Variables};

#[derive(Clone)]
pub struct Crowd<N> {
    pub session: Row,
    pub tally: Tally,
    pub heard: Option<Box<Heard<N>>>,
    /// Whether its runs may have begun at different events.
    pub restarted: bool,
    /// Whether some of its runs are guesses at what was lost.
    pub guessing: bool,
    /// Whether, by one such guess, there is no session. It is then not counted as live.
    pub doubtful: bool,
}

/// How many runs a crowd has, and how many of those have each property.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub runs: i32,
    pub accepting: i32,
    pub settled: i32,
    pub going_on: i32,
    pub awaiting: i32,
    pub remembering: i32,
}

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    #[inline]
    pub fn crowd(&self, session: Row) -> Option<&Crowd<N>> {
        let head = self.rows[session];
        self.crowds.get(head.session.index()).filter(|_| head.state == Head::CROWD)
    }

    #[inline]
    pub fn crowd_mut(&mut self, session: Row) -> Option<&mut Crowd<N>> {
        let head = self.rows[session];
        self.crowds.get_mut(head.session.index()).filter(|_| head.state == Head::CROWD)
    }

    pub fn runs(&self, session: Row) -> impl Iterator<Item = Row> {
        let (mut alone, lists) =
            (self.crowd(session).is_none().then_some(session), self.lists(IndexId::MEMBERS));
        let mut crowd = alone.is_none().then(|| lists.all(Digest::of(session.0.into())));
        core::iter::from_fn(move || alone.take().or_else(|| crowd.as_mut()?.next()))
    }

    /// The tally of a session's runs, in a crowd or not.
    #[inline]
    pub fn tally(&self, session: Row) -> Tally {
        self.crowd(session).map_or_else(|| self.tally_of(self.table, session), |crowd| crowd.tally)
    }

    #[inline(always)]
    fn tally_of(&self, table: &Table, row: Row) -> Tally {
        let (head, is_guarded) = (self.rows[row], !table.guards.is_empty());
        let (state, variables) = (&table.traces[head.state], self.variables(Reader::run(row)));
        let is_spent = state.traits.has(Traits::SPENT);
        Tally {
            runs: 1,
            accepting: (state.accepting || is_guarded && self.accepts(state, variables)).into(),
            settled: head.settled.into(),
            going_on: if is_guarded { self.goes_on(state, variables) } else { !is_spent }.into(),
            awaiting: (table.width > 0 && state.awaited.0 != 0).into(),
            remembering: (state.traits.has(Traits::REMEMBERS) && !table.has_sessions()).into(),
        }
    }

    #[inline(always)]
    fn count(&mut self, table: &Table, row: Row, sign: i32) {
        let it = self.tally_of(table, row);
        let Some(Crowd { tally, .. }) = self.crowd_mut(self.rows[row].session) else { return };
        tally.runs += sign;
        tally.accepting += sign * it.accepting;
        tally.settled += sign * it.settled;
        tally.going_on += sign * it.going_on;
        tally.awaiting += sign * it.awaiting;
        tally.remembering += sign * it.remembering;
    }

    pub fn is_doubtful(&self, session: Row) -> bool {
        self.crowd(session).is_some_and(|crowd| crowd.doubtful)
    }

    /// Whether the input could end here, as far as a session goes.
    pub fn is_settled(&self, session: Row) -> bool {
        let Some(crowd) = self.crowd(session) else {
            return self.settles(session, self.rows[session].state);
        };
        let is_excused = || self.runs(session).next().is_some_and(|row| self.rows[row].excused);
        crowd.tally.settled > 0 || crowd.doubtful || self.table.is_timed() && is_excused()
    }

    /// Lets a run be reported again.
    pub fn unexcuse(&mut self, row: Row) {
        if core::mem::take(&mut self.rows[row].excused) {
            self.file_everywhere(row);
        }
    }

    /// Sessions can share an index, and their order must not depend on a random seed.
    pub fn sort_by_age(&self, sessions: &mut [Row]) {
        let keys = |it| foldhash::fast::FixedState::default().hash_one(&self.rows.keys[it]);
        sort(sessions, &|a, b| {
            self.began(a).cmp(&self.began(b)).then_with(|| keys(a).cmp(&keys(b)))
        });
    }

    /// When the oldest run of a session began.
    pub fn began(&self, session: Row) -> Position {
        let Some(crowd) = self.crowd(session) else { return self.rows[session].began };
        let mixed = self.has_lone_runs() || crowd.restarted;
        let runs = self.runs(session).take(if mixed { usize::MAX } else { 1 });
        runs.map(|row| self.rows[row].began).min().unwrap_or(self.rows[session].began)
    }

    /// A row for one more run of a crowd, with whatever it held.
    #[inline]
    pub fn spare(&mut self, session: Row) -> Row {
        let row = self.rows.reuse().unwrap_or_else(|| {
            let keys: smallvec::SmallVec<[N; 2]> = self.rows.keys[session].into();
            self.rows.push(&mut keys.into_iter(), &self.initial)
        });
        self.rows[row] = Head { session, settled: false, excused: false, ..self.rows[session] };
        row
    }

    /// A run at its start, in a crowd. It has not arrived.
    #[inline(always)]
    pub fn newcomer(&mut self, table: &Table, session: Row) -> Row {
        let row = self.spare(session);
        self.begin(table, row);
        if table.binders.len() > table.keys.into() {
            self.rows.captures[row].fill(None);
        }
        if !table.has_sessions() {
            self.rows.horizons[row].fill(self.epoch);
        }
        row
    }

    /// A copy of a run, in its crowd. It has not arrived.
    pub fn fork(&mut self, row: Row) -> Row {
        let session = self.rows[row].session;
        let copy = self.spare(session);
        self.rows.copy(row, copy);
        copy
    }

    /// Makes a session a crowd without runs.
    #[inline]
    pub fn empty_crowd(&mut self, session: Row) {
        let number = Row(self.crowds.len() as u32);
        (self.rows[session].state, self.rows[session].session) = (Head::CROWD, number);
        self.crowds.push(Crowd {
            session,
            tally: Tally::default(),
            heard: None,
            restarted: false,
            guessing: false,
            doubtful: false,
        });
    }

    /// Makes a session a crowd. If it was none, this gives the new row of its run.
    pub fn spread(&mut self, session: Row) -> Option<Row> {
        if self.crowd(session).is_some() {
            return None;
        }
        let row = self.spare(session);
        self.unfile(session);
        self.rows.transfer(session, row);
        self.empty_crowd(session);
        self.arrive(row);
        Some(row)
    }

    /// Moves a crowd's only run back into the session's row, if a row can say all there is.
    pub fn gather(&mut self, session: Row) {
        let is_plain =
            |it: &Crowd<N>| (it.tally.runs, it.tally.awaiting, it.doubtful) == (1, 0, false);
        if self.has_lone_runs() || !self.crowd(session).is_some_and(is_plain) {
            return;
        }
        let Some(row) = self.runs(session).next() else { return };
        let patchy = self.state(Reader::run(row)).traits.has(Traits::PATCHY);
        if self.rows[row].excused || !patchy && self.has_holes(row) {
            return;
        }
        self.leave(row);
        self.unfile(row);
        self.dissolve(session);
        self.rows[row].settled = self.rows[session].settled;
        self.rows.transfer(row, session);
        self.rows.release(row);
        self.file_everywhere(session);
    }

    #[inline]
    pub fn dissolve(&mut self, session: Row) {
        let number = self.rows[session].session;
        let crowd = self.crowds.swap_remove(number.index());
        self.doubtful -= usize::from(crowd.doubtful);
        self.heard -= crowd.heard.map_or(0, |heard| heard.len());
        if let Some(moved) = self.crowds.get(number.index()) {
            self.rows[moved.session].session = number;
        }
    }

    pub fn doubt(&mut self, session: Row, doubtful: bool) {
        let Some(crowd) = self.crowd_mut(session) else { return };
        let was = core::mem::replace(&mut crowd.doubtful, doubtful);
        self.doubtful = self.doubtful + usize::from(doubtful) - usize::from(was);
    }

    /// Takes a run out of its crowd's books before it changes or ends. It stays in the indexes.
    pub fn leave(&mut self, row: Row) {
        self.leave_in(self.table, row);
    }

    #[inline(always)]
    fn leave_in(&mut self, table: &Table, row: Row) {
        if self.rows[row].session != row {
            self.count(table, row, -1);
            self.twins.remove(row);
            if !table.has_sessions() && self.purpose == Purpose::Searching {
                self.starts.remove(&(self.rows[row].began, row));
            }
        }
    }

    /// Enters a run that is new or has changed, unless another makes it redundant.
    pub fn arrive(&mut self, row: Row) {
        self.arrive_in(self.table, row);
    }

    #[inline(always)]
    pub fn arrive_in(&mut self, table: &Table, row: Row) {
        let Head { session, state, .. } = self.rows[row];
        if session != row {
            if !table.traces[state].traits.has(Traits::SOLITARY) {
                let digest = self.twin_digest(row);
                if digest.is_some_and(|digest| self.yields_to_twin(row, digest)) {
                    return self.discard(row);
                }
                self.enlist(row, digest);
            }
            self.rows[row].settled = table.mode == Mode::Never || self.settles(row, state);
            self.count(table, row, 1);
        }
        self.file_everywhere_in(table, row);
    }

    pub(super) fn enlist(&mut self, row: Row, twin_digest: Option<Digest>) {
        if let Some(digest) = twin_digest {
            self.twins.file(row, digest, Class::RESTLESS);
        }
        if self.purpose == Purpose::Searching {
            self.starts.insert((self.rows[row].began, row));
        }
    }

    /// Frees a run that has left its crowd, or never arrived.
    pub fn discard(&mut self, row: Row) {
        self.unfile(row);
        self.rows.release(row);
    }

    pub fn end(&mut self, row: Row) {
        self.end_in(self.table, row);
    }

    #[inline(always)]
    pub fn end_in(&mut self, table: &Table, row: Row) {
        self.leave_in(table, row);
        self.unfile_in(table, row);
        self.rows.release(row);
    }

    /// Forgets a crowd that has no run left.
    #[inline(always)]
    pub fn disband(&mut self, table: &Table, lookup: Option<Lookup>, session: Row) {
        self.dissolve(session);
        self.settle(session, false);
        self.unregister(table, lookup, session);
    }

    /// Forgets a session with all its runs.
    pub fn remove(&mut self, session: Row) {
        if self.crowd(session).is_some() {
            while self.tally(session).runs > 0
                && let Some(row) = { self.runs(session).next() }
            {
                self.end(row);
            }
            return self.disband(self.table, None, session);
        }
        self.unfile(session);
        self.settle(session, false);
        self.unregister(self.table, None, session);
    }

    /// Notes names that all of a crowd's runs have heard, and now and then forgets the ones that no
    /// run cares about, at once if there would be more than `most` in all.
    pub fn hear(&mut self, session: Row, names: &[impl Lent<N>], most: usize) {
        let Some(crowd) = self.crowd_mut(session) else { return };
        let mut heard = crowd.heard.take().unwrap_or_else(|| Box::new(Heard::new()));
        let (runs, others) = (crowd.tally.runs as usize, self.heard - heard.len());
        names.iter().for_each(|&name| heard.note(name, (self.epoch, self.position), &self.hasher));
        if heard.len() > heard.allowance || others + heard.len() > most {
            let horizons = self.runs(session).filter_map(|row| self.horizon(row));
            heard.forget_before(horizons.fold(self.epoch, Ord::min), &self.hasher);
            heard.allowance = 2 * heard.len() + runs + 16;
        }
        self.heard = others + heard.len();
        if let Some(crowd) = self.crowd_mut(session) {
            crowd.heard = Some(heard);
        }
    }

    pub fn forget_heard(&mut self, session: Row) {
        let heard = self.crowd_mut(session).and_then(|crowd| crowd.heard.take());
        self.heard -= heard.map_or(0, |heard| heard.len());
    }

    /// Notes names that one run has heard, and the others of its crowd perhaps not.
    pub fn hear_alone(&mut self, row: Row, names: &[impl Lent<N>]) {
        let (awaited, keys) = (self.state(Reader::run(row)).awaited, usize::from(self.table.keys));
        for depth in awaited.iter() {
            if let Cell::Unset(_, own) = &mut self.rows.cells[row][depth - keys] {
                let own: &mut Vec<_> = own.get_or_insert_default();
                own.retain(|(old, _)| !names.iter().any(|&name| name.is(old)));
                own.extend(names.iter().map(|&name| (name.keep(), self.position)));
            }
        }
    }

    /// The earliest epoch whose names a run cares about.
    fn horizon(&self, row: Row) -> Option<Epoch> {
        let state = self.state(Reader::run(row));
        let opened = self.cells(row, state.awaited).filter_map(|(_, cell)| match cell {
            Cell::Unset(opened, _) => Some(*opened),
            Cell::Holds(..) => None,
        });
        let own = self.rows.horizons[row].first().filter(|_| state.traits.has(Traits::REMEMBERS));
        opened.chain(own.copied()).min()
    }
}
