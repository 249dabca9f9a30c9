//! `find_iter`, in the same way for typed and untyped patterns.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::time::Duration;

use nomre_runtime::table::{LetterId, Table};
use nomre_runtime::{Engine, Match, NameType, Search, Specialized, Variables};

use crate::checking::drive::{self, EngineOf, Reads, Viewer};
use crate::checking::hasher::DefaultHasher;

pub(crate) fn all<A: Reads<E>, E, I: Iterator<Item: Borrow<E>>>(
    table: &'static Table,
    (free, variables): (Vec<A::Name>, A::Variables),
    events: I,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, I> {
    let hasher = DefaultHasher::default();
    let (streamed, buffered) = if table.has_sessions() {
        let engine = Engine::with_variables(table, free, variables, hasher);
        (None, Some(with_sessions::<A, E, _>(engine, events.collect())))
    } else {
        let search = Search::new(table, free, variables, hasher);
        (Some(streaming::<A, E, _>(table, search, events)), None)
    };
    streamed.into_iter().flatten().chain(buffered.into_iter().flatten())
}

fn streaming<A: Reads<E>, E, I: Iterator<Item: Borrow<E>>>(
    table: &'static Table,
    mut search: Search<A::Name, DefaultHasher, A::Variables>,
    events: I,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, I> {
    let mut events = Some(events);
    core::iter::from_fn(move || {
        loop {
            if let Some(found) = search.take() {
                return Some(found);
            }
            if let Some(event) = events.as_mut()?.next() {
                A::show(table, event.borrow(), A::time(event.borrow()), &mut search);
            } else {
                search.close();
                events = None;
            }
        }
    })
}

/// Which sessions a stretch has depends on where it starts, so each start needs a pass of its own.
fn with_sessions<A: Reads<E>, E, T: Borrow<E>>(
    mut engine: EngineOf<A>,
    events: Vec<T>,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, T> {
    let (mut passed, mut start, mut last_end, mut now) = (0, 0, None, Duration::ZERO);
    core::iter::from_fn(move || {
        loop {
            // An event without a time has that of the one before, also one outside the stretch.
            let mut earlier = events.get(passed..start)?.iter().rev();
            now = earlier.find_map(|event| A::time(event.borrow())).unwrap_or(now);
            let _: Result<_, _> = engine.advance(now);
            let found = engine.longest_from(start, |engine, at| {
                Some(drive::step::<A, E, _>(engine, events.get(at)?.borrow()))
            });
            let end = found.range().end;
            (passed, start) = (start, end.max(start + 1));
            if last_end.replace(end) != Some(end) {
                return Some(found);
            }
        }
    })
}

impl<N: NameType, V: Variables> Viewer<N, V> for Search<N, DefaultHasher, V> {
    fn see<R: Specialized<N, V>>(&mut self, _: usize, letter: LetterId, view: R) {
        self.feed(letter, &view);
    }
}
