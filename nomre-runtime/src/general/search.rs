//! Finding the stretches of a trace that match on their own: leftmost, then longest.
//!
//! One pass keeps threads for all starts. A thread that accepts makes a candidate, which replaces
//! the candidates that start no earlier and ends the threads that started inside it. A candidate is
//! final once no thread starts at or before it.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::BuildHasher;
use core::ops::Range;

use super::store::Store;
use super::thread::{Capture, Thread};
use super::threads::Threads;
use super::{General, Runs};
use crate::engine::skips;
use crate::table::{LetterId, Table};
use crate::view::{EventView, Lent, NameType};
use crate::{Position, to_index};

/// A stretch of a trace that matches a pattern.
#[derive(Clone)]
pub struct Match<N> {
    table: &'static Table,
    range: Range<Position>,
    /// For each binder, its last value and when it took it.
    values: Vec<Option<(N, Position)>>,
}

impl<N> Match<N> {
    /// The indices of its events.
    pub fn range(&self) -> Range<usize> {
        to_index(self.range.start)..to_index(self.range.end)
    }

    /// The last value that a binder with this name took on one accepting run, if any took one.
    pub fn get(&self, binder: &str) -> Option<&N> {
        let named = self.table.binders.iter().zip(&self.values).filter(|(it, _)| it.name == binder);
        let (name, _) = named.filter_map(|(_, value)| value.as_ref()).max_by_key(|&&(_, at)| at)?;
        Some(name)
    }

    /// The name and last value of each binder that took one, in the order of the pattern.
    pub fn bindings(&self) -> impl Iterator<Item = (&'static str, &N)> {
        let binders = self.table.binders.iter().zip(&self.values);
        binders.filter_map(|(binder, value)| Some((binder.name, &value.as_ref()?.0)))
    }
}

impl<N: Debug> Debug for Match<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bindings: Vec<_> = self.bindings().collect();
        f.debug_struct("Match").field("range", &self.range).field("bindings", &bindings).finish()
    }
}

impl<N: NameType> Match<N> {
    fn new(range: Range<Position>, captures: &[Option<Capture>], store: &Store<N>) -> Self {
        let values =
            captures.iter().map(|it| it.map(|Capture { name, at }| (store.name(name), at)));
        Self { table: store.world.table, range, values: values.collect() }
    }
}

/// A search that is fed one event at a time.
pub struct Search<N, H> {
    store: Store<N>,
    hasher: H,
    threads: Threads,
    candidates: VecDeque<(Range<Position>, Vec<Option<Capture>>)>,
    position: Position,
    /// Where a stretch starts whose first event is the next: it takes in ignored events before it.
    next_start: Position,
    /// Where the last match ended.
    reported: Position,
}

impl<N: NameType, H: BuildHasher> Search<N, H> {
    /// A search for a pattern without `each`.
    pub fn new(table: &'static Table, free: &[N], hasher: H) -> Self {
        let mut store = Store::new(table, free, &hasher);
        (store.world.searching, store.world.capturing) = (true, true);
        let (threads, candidates) = (Threads::default(), VecDeque::new());
        Self { store, hasher, threads, candidates, position: 0, next_start: 0, reported: 0 }
    }

    /// Reads the next event.
    pub fn feed<L: Lent<N>>(&mut self, letter: LetterId, event: &dyn EventView<N, Lent = L>) {
        if skips(&self.store.world.table[letter], event) {
            self.position += 1;
            return;
        }
        let newcomer = self.note_candidate();
        self.store.observe((self.position, letter), event, &self.hasher);
        let Store { world, observed, scratch, .. } = &mut self.store;
        if self.threads.step(Some(&newcomer), world, observed, scratch) {
            world.record(observed);
        } else {
            self.threads = Threads::default();
        }
        self.store.settle(event, &self.hasher);
        self.position += 1;
        self.next_start = self.position;

        if self.store.wants_sweep() {
            let horizon = self.threads.earliest_start().unwrap_or(self.position);
            self.store.sweep(horizon, &mut |mark| {
                self.threads.prune(mark);
                let captures = self.candidates.iter().flat_map(|(_, captures)| captures);
                captures.flatten().for_each(|capture| mark(capture.name));
            });
        }
    }

    /// Ends the input, which makes all candidates final.
    pub fn close(&mut self) {
        self.note_candidate();
        self.threads = Threads::default();
    }

    /// Notes the best stretch that ends here, and gives the thread for one that starts here.
    fn note_candidate(&mut self) -> Thread {
        let world = &self.store.world;
        let newcomer = Thread::start(world, self.next_start, &[]);
        let empty = world.table.traces[newcomer.state].accepting.then_some(&newcomer);
        if let Some(best) = self.threads.accepting(world).or(empty) {
            let start = best.start;
            while self.candidates.back().is_some_and(|(range, _)| range.start >= start) {
                self.candidates.pop_back();
            }
            self.candidates.push_back((start..self.position, best.captures.clone()));
            self.threads.drop_starts_after(start, world);
        }
        newcomer
    }

    /// The next match, once no later event can change it.
    pub fn take(&mut self) -> Option<Match<N>> {
        let start = self.candidates.front()?.0.start;
        if self.threads.earliest_start().is_some_and(|earliest| earliest <= start) {
            return None;
        }
        let (range, captures) = self.candidates.pop_front()?;
        let range = range.start.max(self.reported)..range.end;
        self.reported = range.end;
        Some(Match::new(range, &captures, &self.store))
    }

    /// For a pattern with `each`: the longest match that begins with the event at index `start`.
    /// There always is one, as the empty stretch has no session to complain.
    pub fn longest_from<R: EventView<N>>(
        (table, free, hasher): (&'static Table, &[N], &H),
        start: usize,
        events: impl Iterator<Item = (LetterId, R)> + Clone,
    ) -> Match<N> {
        let start = start as Position;
        let run = |until: Position| {
            let mut general = General::new(table, free, hasher);
            general.store.world.capturing = until != Position::MAX;
            let mut end = start;
            for (position, (letter, event)) in (start..until).zip(events.clone()) {
                let matters = table[letter].is_mentioned() && !skips(&table[letter], &event);
                if matters && general.step((position, letter), &event, hasher, 0).result.is_err() {
                    break;
                }
                if general.is_complete() {
                    end = position + 1;
                }
            }
            (general, end)
        };
        let (General { store, runs }, end) = run(run(Position::MAX).1);
        let Runs::Each(sessions) = runs else { return Match::new(start..end, &[], &store) };
        Match::new(start..end, &sessions.captures(&store.world), &store)
    }
}
