//! Finding the stretches of a trace that match on their own: leftmost, then longest.
//!
//! One pass keeps runs for all starts. A run that accepts makes a candidate, which replaces
//! the candidates that start no earlier and ends the runs that started inside it. A candidate is
//! final once no run starts at or before it.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::BuildHasher;
use core::ops::Range;
use core::time::Duration;

use super::Engine;
use super::step::{Current, skips};
use crate::store::{Digest, Purpose, Reader, Row, Store};
use crate::table::{Class, IndexId, LetterId, StateId, Table};
use crate::view::{EventView, Lent, NameType, Variables};
use crate::violation::Report;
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

/// A search that is fed one event at a time.
pub struct Search<N, H, V = ()> {
    engine: Engine<N, H, V>,
    candidates: VecDeque<Match<N>>,
    /// Where a stretch starts whose first event is the next: it takes in ignored events before it.
    next_start: Position,
    /// Where the last match ended.
    reported: Position,
}

impl<N: NameType, H: BuildHasher, V: Variables> Search<N, H, V> {
    /// A search for a pattern without `each` or `never`, given the variables that each run starts with.
    pub fn new(table: &'static Table, free: Vec<N>, initial: V, hasher: H) -> Self {
        let mut engine = Engine::on(Store::new(table, Purpose::Searching, free, initial, hasher));
        engine.store.empty_crowd(Row::WHOLE);
        engine.store.now = crate::store::Moment::at(Duration::ZERO);
        Self { engine, candidates: VecDeque::new(), next_start: 0, reported: 0 }
    }

    /// Reads the next event.
    pub fn feed<L: Lent<N>>(&mut self, letter: LetterId, view: &dyn EventView<N, V, Lent = L>) {
        self.note_candidate();
        // Runs that time out end without a word.
        let _: Result<_, _> = self.engine.arrive_at(view);
        let (table, engine) = (self.engine.store.table, &mut self.engine);
        if !skips(table, &table[letter], view) {
            let (event, now) = (Current { table, letter, view }, engine.store.position);
            let (store, plan) = (&mut engine.store, &mut engine.plan);
            plan.clear();
            plan.survey_session(store, Row::WHOLE, &event);
            plan.move_touched(store, &event);
            let old = plan.step_count();
            plan.move_run(store, Reader::newcomer(Row::WHOLE), &event);
            plan.read(store, &event);
            plan.arrived[old..].iter().for_each(|&row| store.rows[row].began = self.next_start);
            engine.admit();
            let (tally, carried) = (engine.store.tally(Row::WHOLE), event.carried());
            if tally.awaiting + tally.remembering > 0 && !carried.is_empty() {
                engine.store.hear(Row::WHOLE, &carried, usize::MAX);
                engine.store.epoch.0 += 1;
            }
            engine.review(Row::WHOLE);
            engine.tidy();
            self.next_start = now + 1;
        }
        engine.store.position += 1;
    }

    /// Ends the input, which makes all candidates final.
    pub fn close(&mut self) {
        self.note_candidate();
        self.engine.store.starts.clear();
        self.next_start = Position::MAX;
    }

    /// Notes the best stretch that ends here.
    fn note_candidate(&mut self) {
        let store = &mut self.engine.store;
        let lists = store.lists(IndexId::MEMBERS);
        let restless = lists.from(lists.first(Digest::of(Row::WHOLE.0.into()), Class::RESTLESS));
        let settled = restless.filter(|&row| store.rows[row].settled);
        let (start, values) = match settled.min_by(|&a, &b| store.by_recency(a, b)) {
            Some(row) => (store.rows[row].began, store.last_values(row).collect()),
            None if store.accepts(&store.table.traces[StateId::START], &store.initial) => {
                (self.next_start, Vec::new())
            }
            None => return,
        };
        while self.candidates.back().is_some_and(|it| it.range.start >= start) {
            self.candidates.pop_back();
        }
        self.candidates.push_back(Match {
            table: store.table,
            range: start..store.position,
            values,
        });
        while let Some(&(_, row)) = store.starts.last().filter(|last| last.0 > start) {
            store.end(row);
        }
    }

    /// The next match, once no later event can change it.
    pub fn take(&mut self) -> Option<Match<N>> {
        let earliest = self.engine.store.starts.first().map_or(self.next_start, |it| it.0);
        self.candidates.front().filter(|it| it.range.start < earliest)?;
        let mut found = self.candidates.pop_front()?;
        found.range.start = found.range.start.max(self.reported);
        self.reported = found.range.end;
        Some(found)
    }
}

impl<N: NameType, H: BuildHasher + Clone, V: Variables> Engine<N, H, V> {
    /// For an engine with sessions that has read nothing: the longest match that begins with the
    /// event at index `start`. There always is one, as the empty stretch has no session to complain.
    ///
    /// `step` feeds it the event at an index, unless the input ends before that.
    pub fn longest_from(
        &self,
        start: usize,
        mut step: impl FnMut(&mut Self, usize) -> Option<Result<(), Report<N>>>,
    ) -> Match<N> {
        let Store { table, free, initial, hasher, now, .. } = &self.store;
        let mut run = |purpose, until| {
            let mut engine =
                Self::on(Store::new(table, purpose, free.clone(), initial.clone(), hasher.clone()));
            (engine.store.position, engine.store.now) = (start as Position, *now);
            engine.set_room(0);
            if purpose == Purpose::Capturing {
                engine.generalize();
            }
            let mut end = start;
            for index in start..until {
                let Some(Ok(())) = step(&mut engine, index) else { break };
                end = if engine.is_complete() { index + 1 } else { end };
            }
            (engine, end)
        };
        let (_, end) = run(Purpose::Checking, usize::MAX);
        let (mut engine, _) = run(Purpose::Capturing, end);
        engine.oldest_first(|_| true).into_iter().for_each(|session| engine.capture(session));
        Match { table, range: start as Position..end as Position, values: engine.captured }
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// Notes the last values of a session that is complete, if the store is capturing.
    pub(super) fn capture(&mut self, session: Row) {
        let store = &self.store;
        if store.purpose != Purpose::Capturing || store.has_lone_runs() {
            return;
        }
        let settled = store.runs(session).filter(|&row| store.settles(row, store.rows[row].state));
        let Some(row) = settled.min_by(|&a, &b| store.by_recency(a, b)) else { return };
        self.captured.resize(store.table.binders.len(), None);
        for (ours, theirs) in self.captured.iter_mut().zip(store.last_values(row)) {
            *ours = [ours.take(), theirs].into_iter().flatten().max_by_key(|it| it.1);
        }
    }
}
