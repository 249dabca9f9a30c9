//! Where sessions and their runs are kept, and how they are found.
//!
//! A hash table leads from keys to a session. Normally its runs are *plain*, and lie inside it.
//! While they may meet, or more must be known of them than fits there, they are in a *crowd*.
//! A pattern without `each` or `never` is one session without keys.
//!
//! Sessions move when the table grows, so timers and indexes refer to a session by its hash.
//!
//! Runs change only in the methods of `plain` and inside [`Store::with_crowd`], all of which bring the
//! timers, the indexes and the counts up to date before they return. `validate` lists the invariants.

mod ages;
mod catalogue;
mod clocks;
mod copy;
mod crowd;
mod directory;
mod forms;
mod indexes;
mod lists;
mod open;
mod plain;
mod survey;
mod timers;
mod twins;
mod validate;
mod view;
mod window;

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use hashbrown::HashTable;
use slab::Slab;

use self::ages::Ages;
pub use self::ages::text_of_keys;
pub use self::copy::{Notes, RunCopies};
pub use self::crowd::{Certainty, Serial, Survey};
use self::crowd::{Crowd, CrowdId};
use self::indexes::{Home, Indexes};
pub use self::lists::Digest;
pub use self::open::OpenCrowd;
use self::plain::PlainRuns;
use self::timers::Timers;
pub use self::validate::Broken;
pub use self::view::SessionView;
pub use self::window::Next;
use crate::context::{Context, Purpose};
use crate::event::{Event, Lent, PartsFor};
use crate::layout::{General, Keys, Layout, Slots};
use crate::position::Position;
use crate::table::{Placed, Table};

/// The context of an engine with this layout.
pub type ContextOf<L, H> = Context<<L as Layout>::Name, H, <L as Layout>::Variables>;

/// A crowd with more runs than this gets a directory.
const MOST_WITHOUT_DIRECTORY: usize = 32;

/// Under `never`, a key with more runs than this is a crowd.
pub const MOST_PLAIN_RUNS: usize = 32;

/// So many sessions are kept that may be over. Losing one costs at most a second report.
const MOST_UNCERTAIN: usize = 1024;

/// All sessions of one pattern.
///
/// Its fields are private to this module and its children.
#[derive(Clone)]
pub struct Store<L: Layout> {
    sessions: HashTable<Session<L>>,
    /// The one session of a pattern without `each` or `never`. It is not in the table.
    whole: Option<Session<L>>,
    crowds: Slab<Crowd<General<L>>>,
    indexes: Indexes,
    timers: Timers,
    ages: Ages,
    /// Under `each`, how many sessions would let the input end here.
    complete: usize,
    /// The crowds that [may be over](Certainty::MayBeOver), by since when, with their hashes.
    uncertain: BTreeSet<(Position, CrowdId, u64)>,
    /// How many recent names all crowds have noted.
    recent_names: usize,
    needs_tidying: bool,
    forms: Forms,
}

/// The forms that sessions may take.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Forms {
    /// Each takes the cheapest that can say all there is to say of it.
    Cheapest,
    /// Runs capture values, which a plain run has no room for.
    OnlyCrowds,
    /// Each is a crowd with a directory, so that tests can hold that against the other forms.
    OnlyDirectories,
}

#[derive(Clone)]
struct Session<L: Layout> {
    keys: Keys<L>,
    runs: Runs<L>,
}

#[derive(Clone)]
enum Runs<L: Layout> {
    Plain(PlainRuns<L>),
    Crowd(CrowdId),
}

/// Where a session is, until the next session is added or the store is compacted.
///
/// It stays valid when other sessions are removed, as hashbrown then only marks their buckets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SessionId {
    bucket: usize,
    hash: u64,
}

impl SessionId {
    /// The one session of a pattern without `each` or `never`.
    pub const WHOLE: Self = Self { bucket: usize::MAX, hash: 0 };
}

/// The session with an id, among these two places. It leaves the store's other fields free to be changed.
#[inline]
fn session_mut<'a, L: Layout>(
    sessions: &'a mut HashTable<Session<L>>,
    whole: &'a mut Option<Session<L>>,
    table: &Table,
    id: SessionId,
) -> &'a mut Session<L> {
    let session =
        if table.has_sessions() { sessions.get_bucket_mut(id.bucket) } else { whole.as_mut() };
    session.expect("a session is where its id says")
}

/// Tells a table that changes its size where each session belongs.
#[inline]
fn rehash<L: Layout, H: BuildHasher>(context: &ContextOf<L, H>) -> impl Fn(&Session<L>) -> u64 {
    |session| context.hash(session.keys.slots())
}

/// The result of looking for a session by its keys.
#[derive(Clone, Copy)]
pub enum Lookup {
    Found(SessionId),
    /// There is none. This is the hash that it would have.
    Absent(u64),
}

/// Whether so much room is far more than so many items need.
#[inline]
fn is_sparse(items: usize, room: usize) -> bool {
    8 * items + 2048 < room
}

impl<L: Layout> Store<L> {
    pub fn new(table: &Table, purpose: Purpose) -> Self {
        Self {
            sessions: HashTable::new(),
            whole: None,
            crowds: Slab::new(),
            indexes: Indexes::new(table),
            timers: Timers::new(),
            ages: Ages::default(),
            complete: 0,
            uncertain: BTreeSet::new(),
            recent_names: 0,
            needs_tidying: false,
            forms: if purpose == Purpose::Checking { Forms::Cheapest } else { Forms::OnlyCrowds },
        }
    }

    /// From now on, keeps each session that changes as a crowd with a directory.
    pub fn generalize(&mut self) {
        self.forms = Forms::OnlyDirectories;
    }

    /// How many sessions there are, less those that may be over.
    #[inline]
    pub fn live(&self) -> usize {
        self.sessions.len() - self.uncertain.len()
    }

    /// Under `each`, whether every session would let the input end here.
    pub fn are_all_complete(&self) -> bool {
        self.complete == self.sessions.len()
    }

    pub fn recent_names(&self) -> usize {
        self.recent_names
    }

    #[inline]
    fn session(&self, table: &Table, id: SessionId) -> &Session<L> {
        let session = if table.has_sessions() {
            self.sessions.get_bucket(id.bucket)
        } else {
            self.whole.as_ref()
        };
        session.expect("a session is where its id says")
    }

    /// The session that has an event's values for the keys.
    #[inline]
    pub fn find<H: BuildHasher>(
        &self,
        keys: &[Placed],
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) -> Lookup {
        // For a typed pattern this makes their number a constant, even if the route is not: roles.
        let keys = &keys[..usize::from(event.table().keys)];
        if let [key] = keys {
            // One key is taken out of the event once, and not again for each comparison.
            let name = event.name_at(key.place);
            return self.find_by(context.hash([name]), |stored| name.is(&stored[0]));
        }
        let names = keys.iter().map(|key| event.name_at(key.place));
        let hash = context.hash(names.clone());
        self.find_by(hash, |stored| names.clone().zip(stored).all(|(name, key)| name.is(key)))
    }

    /// Whether a session has an event's values for the keys.
    pub fn has_keys(&self, id: SessionId, keys: &[Placed], event: Event<impl PartsFor<L>>) -> bool {
        keys.iter()
            .zip(self.session(event.table(), id).keys.slots())
            .all(|(key, stored)| event.name_at(key.place).is(stored))
    }

    /// The session with these keys, which have this hash.
    pub fn find_keys(&self, hash: u64, keys: &[L::Name]) -> Lookup {
        self.find_by(hash, |stored| stored == keys)
    }

    /// The session with this hash whose keys satisfy `are_its_keys`.
    #[inline]
    pub fn find_by(&self, hash: u64, are_its_keys: impl Fn(&[L::Name]) -> bool) -> Lookup {
        match self.sessions.find_bucket_index(hash, |it| are_its_keys(it.keys.slots())) {
            Some(bucket) => Lookup::Found(SessionId { bucket, hash }),
            None => Lookup::Absent(hash),
        }
    }

    /// All sessions, in no particular order.
    pub fn ids<'a, H: BuildHasher>(
        &'a self,
        context: &'a ContextOf<L, H>,
    ) -> impl Iterator<Item = SessionId> + 'a {
        let keyed = self.sessions.iter_buckets().map(move |bucket| {
            let keys = &self.session(context.table(), SessionId { bucket, hash: 0 }).keys;
            SessionId { bucket, hash: context.hash(keys.slots()) }
        });
        keyed.chain(self.whole.as_ref().map(|_| SessionId::WHOLE))
    }

    /// The same in a list, for a caller that goes on to change them.
    pub fn listed_ids<H: BuildHasher>(&self, context: &ContextOf<L, H>) -> Vec<SessionId> {
        let mut ids = Vec::with_capacity(self.sessions.len());
        for id in self.ids(context) {
            ids.push(id);
        }
        ids
    }

    #[inline]
    fn insert<H: BuildHasher>(
        &mut self,
        hash: u64,
        session: Session<L>,
        context: &ContextOf<L, H>,
    ) -> SessionId {
        if self.ages.are_kept() {
            self.ages.enter(context.position(), session.keys.slots(), hash, self.sessions.len());
        }
        let entry = self.sessions.insert_unique(hash, session, rehash(context));
        SessionId { bucket: entry.bucket_index(), hash }
    }

    /// Forgets a session with all its runs.
    #[inline]
    pub fn remove<H: BuildHasher>(
        &mut self,
        table: &Table,
        id: SessionId,
        context: &ContextOf<L, H>,
    ) {
        let Ok(entry) = self.sessions.get_bucket_entry(id.bucket) else {
            unreachable!("a session is where its id says")
        };
        match entry.remove().0.runs {
            Runs::Plain(runs) => self.release_plain(table, &runs),
            Runs::Crowd(crowd) => self.release_crowd(crowd, id.hash),
        }
        if is_sparse(self.sessions.len(), self.sessions.num_buckets()) {
            self.needs_tidying = true;
        }
        self.review_timers(table, id.hash, context);
    }

    /// Forgets a session, by code that all callers share.
    #[inline(never)]
    pub fn remove_rarely<H: BuildHasher>(&mut self, id: SessionId, context: &ContextOf<L, H>) {
        self.remove(context.table(), id, context);
    }

    fn find_crowd(&self, hash: u64, crowd: CrowdId) -> SessionId {
        let is_it = |it: &Session<L>| matches!(it.runs, Runs::Crowd(its) if its == crowd);
        let bucket = self.sessions.find_bucket_index(hash, is_it);
        SessionId { bucket: bucket.expect("a crowd belongs to a session"), hash }
    }

    /// Whether [`Self::tidy`] has something to do.
    #[inline]
    pub fn needs_tidying(&self) -> bool {
        self.needs_tidying
    }

    /// Forgets old doubts, and gives back the memory of a burst. All [`SessionId`]s become invalid.
    pub fn tidy<H: BuildHasher>(&mut self, context: &ContextOf<L, H>) {
        // All of one age go together, so that the choice does not depend on where they are stored.
        let mut last_dropped = None;
        while let Some(&(since, crowd, hash)) = self.uncertain.first()
            && (self.uncertain.len() > MOST_UNCERTAIN || last_dropped == Some(since))
        {
            self.remove_rarely(self.find_crowd(hash, crowd), context);
            last_dropped = Some(since);
        }
        if self.is_sparse() {
            self.compact(context);
        }
        self.needs_tidying = false;
    }

    /// Whether most of its memory is unused.
    #[inline]
    fn is_sparse(&self) -> bool {
        let (tickets, room_for_tickets) = self.indexes.usage();
        is_sparse(self.sessions.len(), self.sessions.num_buckets())
            || is_sparse(
                self.sessions.len() + self.crowds.len() + tickets,
                self.crowds.capacity() + room_for_tickets,
            )
    }

    fn compact<H: BuildHasher>(&mut self, context: &ContextOf<L, H>) {
        let table = context.table();
        self.sessions.shrink_to(2 * self.sessions.len(), rehash(context));
        // Crowds and tickets get new numbers, from zero, and all that refers to them is made again.
        let mut old_crowds = core::mem::take(&mut self.crowds);
        self.indexes = Indexes::new(table);
        self.ages = Ages::default();
        self.uncertain.clear();
        for Session { keys, runs } in self.sessions.iter_mut().chain(&mut self.whole) {
            let (keys, hash) = (keys.slots(), context.hash(keys.slots()));
            match runs {
                Runs::Plain(runs) => {
                    runs.slots_mut()[0].enter_indexes(table, hash, keys, &mut self.indexes, context)
                }
                Runs::Crowd(id) => {
                    let mut crowd = old_crowds.remove(id.index());
                    *id = CrowdId::new(self.crowds.vacant_key());
                    crowd.enter_indexes(
                        |serial| Home::in_crowd(hash, *id, serial),
                        keys,
                        &mut self.indexes,
                        context,
                    );
                    if let Certainty::MayBeOver { since } = crowd.certainty() {
                        self.uncertain.insert((since, *id, hash));
                    }
                    self.crowds.insert(crowd);
                }
            }
        }
        self.purge_timers(context);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::{Exactly, Rooms, Zero};

    #[test]
    fn a_plain_session_is_its_key_and_its_start() {
        type Plain = Rooms<u64, (), Exactly<1>, Exactly<1>, Zero, Zero, Zero, Zero, Zero>;
        type Timed =
            Rooms<u64, (), Exactly<1>, Exactly<1>, Zero, Exactly<1>, Zero, Exactly<1>, Zero>;
        assert_eq!([size_of::<Session<Plain>>(), size_of::<Session<Timed>>()], [16, 32]);
    }

    /// `SessionId` relies on this, and hashbrown's documentation does not promise it.
    #[test]
    fn removing_entries_moves_no_other() {
        let (mut table, hash) = (HashTable::new(), |number: &u64| number % 97);
        for number in 0..1_000 {
            table.insert_unique(hash(&number), number, hash);
        }
        let places: Vec<_> =
            table.iter_buckets().map(|at| (at, *table.get_bucket(at).unwrap())).collect();
        for (bucket, number) in places {
            assert_eq!(table.get_bucket_entry(bucket).ok().map(|it| it.remove().0), Some(number));
        }
    }
}
