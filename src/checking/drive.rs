//! Feeds events to the runtime, in the same way for typed and untyped patterns.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::BuildHasher;

use nomre_runtime::table::{LetterId, Table};
use nomre_runtime::{Engine, Match, NameType, Report, Search, Specialized, Untyped};

use crate::checking::hasher::DefaultHasher;
use crate::events::Event;

/// What a [`Monitor`](crate::Monitor) is for: [`Event<N>`] for an untyped pattern, or the type that
/// the macro declares for a typed one. It is not for implementing by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the type of a pattern",
    note = "write `Monitor<Event<N>>`, or `Monitor<Files>` after `nomre!(static FILES: Files = for …)`"
)]
pub trait Alphabet {
    /// The type in which names are stored and reported.
    type Name: NameType;
}

/// Says that the patterns of an [`Alphabet`] read events of type `E`. It is not for implementing by
/// hand.
#[diagnostic::on_unimplemented(message = "this pattern does not read events of type `{E}`")]
pub trait Reads<E>: Alphabet {
    #[doc(hidden)]
    fn view(table: &'static Table, event: &E) -> (LetterId, impl Specialized<Self::Name>);

    #[doc(hidden)]
    #[inline]
    fn step<H: BuildHasher>(
        engine: &mut Engine<Self::Name, H>,
        event: &E,
    ) -> Result<(), Report<Self::Name>> {
        let (letter, reading) = Self::view(engine.table(), event);
        engine.step(letter, reading)
    }
}

impl<N: NameType> Alphabet for Event<N> {
    type Name = N;
}

impl<N: NameType> Reads<Self> for Event<N> {
    #[inline]
    fn view(table: &'static Table, event: &Self) -> (LetterId, impl Specialized<N>) {
        let letter = event.as_letter();
        (
            table.letter_or_name(letter),
            Untyped { table, letter, names: event.names(), time: event.time() },
        )
    }
}

pub(crate) fn engine<N: NameType>(table: &'static Table, free: Vec<N>) -> Engine<N, DefaultHasher> {
    let mut engine = Engine::new(table, free, DefaultHasher::default());
    let _: Result<_, _> = engine.advance(core::time::Duration::ZERO);
    engine
}

/// A debug build takes the step as a pointer, so that all patterns share the loop round it.
macro_rules! step {
    ($alphabet:ident) => {{
        #[cfg(debug_assertions)]
        let step: fn(&mut _, &_) -> _ = $alphabet::step;
        #[cfg(not(debug_assertions))]
        let step = $alphabet::step;
        step
    }};
}

#[inline]
pub(crate) fn is_match<A: Reads<E>, E>(
    table: &'static Table,
    free: Vec<A::Name>,
    events: impl Iterator<Item: Borrow<E>>,
) -> bool {
    engine(table, free).decide::<E>(events, step!(A))
}

#[inline]
pub(crate) fn check<A: Reads<E>, E>(
    table: &'static Table,
    free: Vec<A::Name>,
    events: impl Iterator<Item: Borrow<E>>,
) -> Result<(), Report<A::Name>> {
    engine(table, free).check::<E>(events, step!(A))
}

pub(crate) fn find_iter<A: Reads<E>, E, I: Iterator<Item: Borrow<E>>>(
    table: &'static Table,
    free: Vec<A::Name>,
    events: I,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, I> {
    let (streamed, buffered) = if table.has_sessions() {
        (None, Some(find_sessions::<A, E, _>(table, free, events.collect())))
    } else {
        (Some(find_streaming::<A, E, _>(table, &free, events)), None)
    };
    streamed.into_iter().flatten().chain(buffered.into_iter().flatten())
}

fn find_streaming<A: Reads<E>, E, I: Iterator<Item: Borrow<E>>>(
    table: &'static Table,
    free: &[A::Name],
    events: I,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, I> {
    let mut search = Search::new(table, free, DefaultHasher::default());
    let mut events = Some(events);
    core::iter::from_fn(move || {
        loop {
            if let Some(found) = search.take() {
                return Some(found);
            }
            if let Some(event) = events.as_mut()?.next() {
                let (letter, reading) = A::view(table, event.borrow());
                search.feed(letter, &reading);
            } else {
                search.close();
                events = None;
            }
        }
    })
}

/// Which sessions a stretch has depends on where it starts, so each start needs a pass of its own.
fn find_sessions<A: Reads<E>, E, T: Borrow<E>>(
    table: &'static Table,
    free: Vec<A::Name>,
    events: Vec<T>,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, T> {
    let engine = engine(table, free);
    let (mut start, mut last_end) = (0, None);
    core::iter::from_fn(move || {
        loop {
            events.get(start..)?;
            let found =
                engine.longest_from(start, |it, at| Some(A::step(it, events.get(at)?.borrow())));
            let end = found.range().end;
            start = end.max(start + 1);
            if last_end.replace(end) != Some(end) {
                return Some(found);
            }
        }
    })
}
