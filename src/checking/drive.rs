//! Feeds events to one engine, in the same way for typed and untyped patterns.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::BuildHasher;
use core::time::Duration;

use nomre_runtime::table::{LetterId, Table};
use nomre_runtime::{Engine, NameType, Report, Specialized, Untyped, Variables};

use crate::checking::hasher::DefaultHasher;
use crate::checking::rules::{Lone, Shape};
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

    #[doc(hidden)]
    type Variables: Variables + Default;

    #[doc(hidden)]
    type Shape: Shape;

    /// Whether there are several rules.
    #[doc(hidden)]
    const IS_SET: bool = Self::Shape::IS_SET;
}

/// Says that the patterns of an [`Alphabet`] read events of type `E`. It is not for implementing by
/// hand.
#[diagnostic::on_unimplemented(message = "this pattern does not read events of type `{E}`")]
pub trait Reads<E>: Alphabet {
    /// When the event happened, if it says and the pattern may care.
    #[doc(hidden)]
    #[inline]
    fn time(_event: &E) -> Option<Duration> {
        None
    }

    /// Gives the viewer the event as each rule sees it, in the order of the rules, at `time`. In a
    /// set, that leaves out the `each` and `never` rules that do not mention its letter. `table` is
    /// the first rule's.
    #[doc(hidden)]
    fn show<W: Viewer<Self::Name, Self::Variables>>(
        table: &'static Table,
        event: &E,
        time: Option<Duration>,
        viewer: &mut W,
    );
}

/// Code that is given views of an event. A view may borrow from temporaries, so none is returned.
pub trait Viewer<N, V> {
    /// Looks at the event as one rule sees it.
    fn see<R: Specialized<N, V>>(&mut self, rule: usize, letter: LetterId, view: R);
}

impl<N: NameType> Alphabet for Event<N> {
    type Name = N;
    type Variables = ();
    type Shape = Lone;
}

impl<N: NameType> Reads<Self> for Event<N> {
    #[inline]
    fn time(event: &Self) -> Option<Duration> {
        event.time()
    }

    #[inline]
    fn show<W: Viewer<N, ()>>(
        table: &'static Table,
        event: &Self,
        time: Option<Duration>,
        viewer: &mut W,
    ) {
        let letter = event.as_letter();
        let view = Untyped { table, letter, names: event.names(), time };
        viewer.see(0, table.letter_or_name(letter), view);
    }
}

/// The engine of one rule of `A`.
pub(crate) type EngineOf<A, H = DefaultHasher> =
    Engine<<A as Alphabet>::Name, H, <A as Alphabet>::Variables>;

/// A debug build would pay for a copy of the step for each type of view, and gain nothing.
#[inline(always)]
pub(crate) fn step_view<N: NameType, H: BuildHasher, V: Variables>(
    engine: &mut Engine<N, H, V>,
    letter: LetterId,
    view: impl Specialized<N, V>,
) -> Result<(), Report<N>> {
    #[cfg(debug_assertions)]
    return engine.step_shared(letter, &view);
    #[cfg(not(debug_assertions))]
    return engine.step(letter, view);
}

struct Step<'a, N, H, V> {
    engine: &'a mut Engine<N, H, V>,
    result: Result<(), Report<N>>,
}

impl<N: NameType, H: BuildHasher, V: Variables> Viewer<N, V> for Step<'_, N, H, V> {
    #[inline(always)]
    fn see<R: Specialized<N, V>>(&mut self, _: usize, letter: LetterId, view: R) {
        self.result = step_view(self.engine, letter, view);
    }
}

/// Gives an event to the engine of a pattern that is no set.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn step<A: Reads<E>, E, H: BuildHasher>(
    engine: &mut EngineOf<A, H>,
    event: &E,
) -> Result<(), Report<A::Name>> {
    let (table, mut step) = (engine.table(), Step { engine, result: Ok(()) });
    A::show(table, event, A::time(event), &mut step);
    step.result
}

/// A debug build takes a function as a pointer, so that all patterns share the code round it.
macro_rules! shared {
    ($function:expr) => {{
        #[cfg(debug_assertions)]
        let function: fn(&mut _, &_) -> _ = $function;
        #[cfg(not(debug_assertions))]
        let function = $function;
        function
    }};
}
pub(crate) use shared;

/// An engine for a whole untyped input, whose time starts at zero.
pub(crate) fn engine<N: NameType>(table: &'static Table, free: Vec<N>) -> Engine<N, DefaultHasher> {
    let mut engine = Engine::new(table, free, DefaultHasher::default());
    let _: Result<_, _> = engine.advance(Duration::ZERO);
    engine
}

#[inline]
pub(crate) fn is_match<A: Reads<E, Variables = ()>, E>(
    table: &'static Table,
    free: Vec<A::Name>,
    events: impl Iterator<Item: Borrow<E>>,
) -> bool {
    engine(table, free).decide::<E>(events, shared!(step::<A, E, _>))
}

#[inline]
pub(crate) fn check<A: Reads<E, Variables = ()>, E>(
    table: &'static Table,
    free: Vec<A::Name>,
    events: impl Iterator<Item: Borrow<E>>,
) -> Result<(), Report<A::Name>> {
    engine(table, free).check::<E>(events, shared!(step::<A, E, _>))
}
