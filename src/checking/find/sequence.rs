//! The matches of a pattern without `each` or `never`, in one pass.
//!
//! The engine keeps runs for all starts. A run that is complete makes a candidate, which replaces the
//! candidates that start no earlier and ends the runs that started inside it. A candidate is final once
//! no run starts at or before it.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::time::Duration;

use nomre_runtime::table::Table;
use nomre_runtime::{Event, Moment, NameType, PartsOf, Position, Search, Variables};

use super::{Captures, Match};
use crate::checking::drive::{Reads, Viewer};
use crate::checking::hasher::DefaultHasher;
use crate::reports::violation::Got;

struct Finder<N: NameType, V: Variables> {
    table: &'static Table,
    search: Search<N, DefaultHasher, V>,
    candidates: VecDeque<Match<N>>,
    /// The index of the next event.
    position: Position,
    now: Duration,
    /// Where a stretch starts whose first event is the next: it takes in ignored events before it.
    next_start: Position,
    /// Where the last match ended.
    reported: Position,
}

pub fn matches<A: Reads<E>, E, I: Iterator<Item: Borrow<E>>>(
    table: &'static Table,
    free: Vec<A::Name>,
    initial: A::Variables,
    events: I,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, I> {
    let search = Search::new(table, free, initial, DefaultHasher::default());
    let candidates = VecDeque::new();
    let mut finder = Finder {
        table,
        search,
        candidates,
        position: 0,
        now: Duration::ZERO,
        next_start: 0,
        reported: 0,
    };
    // It is `None` once the input has ended, which makes all candidates final.
    let mut events = Some(events);
    core::iter::from_fn(move || {
        loop {
            if let Some(found) = finder.take(events.is_none()) {
                return Some(found);
            }
            let event = events.as_mut()?.next();
            finder.note_candidate();
            let Some(event) = event else {
                events = None;
                continue;
            };
            if table.is_timed() {
                finder.now = A::time(event.borrow()).unwrap_or(finder.now);
                finder.search.advance(Moment::at(finder.now));
            }
            A::show(table, event.borrow(), &mut finder);
            finder.position += 1;
        }
    })
}

impl<N: NameType, V: Variables> Finder<N, V> {
    /// Notes the best stretch that ends here.
    fn note_candidate(&mut self) {
        let mut values = Captures(Vec::new());
        let start = match self.search.first_complete() {
            Some(run) => {
                values.add(run);
                run.began()
            }
            None if self.search.matches_nothing() => self.next_start,
            None => return,
        };
        while self.candidates.back().is_some_and(|it| it.range.start >= start) {
            self.candidates.pop_back();
        }
        self.candidates.push_back(Match { table: self.table, range: start..self.position, values });
        self.search.end_begun_after(start);
    }

    /// The next match, once no later event can change it.
    fn take(&mut self, has_ended: bool) -> Option<Match<N>> {
        let is_final = |it: &Match<N>| {
            has_ended || it.range.start < self.search.first_start().unwrap_or(self.next_start)
        };
        self.candidates.front().filter(|it| is_final(it))?;
        let mut found = self.candidates.pop_front()?;
        found.range.start = found.range.start.max(self.reported);
        self.reported = found.range.end;
        Some(found)
    }
}

impl<N: NameType, V: Variables> Viewer<N, V> for Finder<N, V> {
    fn see(&mut self, _: usize, event: Event<impl PartsOf<N, V>>, _: &dyn Fn() -> Got<N>) {
        if !event.is_skipped() {
            self.search.read(event, self.position, self.next_start);
            self.next_start = self.position + 1;
        }
    }
}
