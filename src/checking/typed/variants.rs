//! The traits that the macro implements for a typed pattern, and how the runtime reads through them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::marker::PhantomData;

use nomre_runtime::table::{FormId, LetterId, Place, Table};
use nomre_runtime::{Engine, EventView, Got, Lent, Report, Specialized};

use crate::checking::drive::{Alphabet, Reads};

/// The type that [`nomre!`](crate::nomre) declares for one typed pattern. It is not for
/// implementing by hand.
pub trait Typed: Alphabet {
    /// The types of the free names, as a tuple.
    type Free;

    #[doc(hidden)]
    type Lent<'e>: Lent<Self::Name>;

    #[doc(hidden)]
    const TABLE: &'static Table;

    #[doc(hidden)]
    fn names(free: Self::Free) -> Vec<Self::Name>;
}

/// Takes events of the user's enum `E` apart.
pub trait Variants<E>: Typed {
    /// Calls the visitor with the number of the event's letter.
    fn dispatch<V: Visitor>(event: &E, visitor: V) -> V::Output;
    /// Whether the event passes a form's filters and guard.
    fn reads(event: &E, form: FormId) -> bool;
    /// The name in a field, if the event has that field.
    fn name(event: &E, field: u16) -> Option<Self::Lent<'_>>;
    /// The event's `Debug`, if it has one.
    fn describe(event: &E) -> Option<String>;
}

/// Code that is compiled once for each letter.
pub trait Visitor {
    /// What it gives.
    type Output;

    /// Runs it for one letter.
    fn visit<const LETTER: u16>(self) -> Self::Output;
}

struct WhichLetter;

impl Visitor for WhichLetter {
    type Output = LetterId;

    #[inline]
    fn visit<const LETTER: u16>(self) -> LetterId {
        LetterId(LETTER)
    }
}

#[cfg(not(debug_assertions))]
struct Step<'a, S: Typed, E, H>(&'a mut Engine<S::Name, H>, &'a E);

#[cfg(not(debug_assertions))]
impl<S: Variants<E>, E, H: BuildHasher> Visitor for Step<'_, S, E, H> {
    type Output = Result<(), Report<S::Name>>;

    #[inline(always)]
    fn visit<const LETTER: u16>(self) -> Self::Output {
        self.0.step(LetterId(LETTER), View::<S, E, LETTER>(self.1, PhantomData))
    }
}

impl<S: Variants<E>, E> Reads<E> for S {
    fn view(_: &'static Table, event: &E) -> (LetterId, impl Specialized<S::Name>) {
        (S::dispatch(event, WhichLetter), View::<S, E>(event, PhantomData))
    }

    /// A debug build would pay for the copies of the matchers, and gain nothing from them.
    #[cfg(debug_assertions)]
    fn step<H: BuildHasher>(
        engine: &mut Engine<S::Name, H>,
        event: &E,
    ) -> Result<(), Report<S::Name>> {
        engine.step_shared(S::dispatch(event, WhichLetter), &View::<S, E>(event, PhantomData))
    }

    #[cfg(not(debug_assertions))]
    #[inline(always)]
    fn step<H: BuildHasher>(
        engine: &mut Engine<S::Name, H>,
        event: &E,
    ) -> Result<(), Report<S::Name>> {
        S::dispatch(event, Step::<S, E, H>(engine, event))
    }
}

/// No table has this many letters.
const ANY_LETTER: u16 = u16::MAX;

struct View<'e, S, E, const LETTER: u16 = ANY_LETTER>(&'e E, PhantomData<S>);

impl<S: Variants<E>, E, const LETTER: u16> Specialized<S::Name> for View<'_, S, E, LETTER> {
    const FIXED: Option<(&'static Table, LetterId)> =
        if LETTER == ANY_LETTER { None } else { Some((S::TABLE, LetterId(LETTER))) };
}

impl<'e, S: Variants<E>, E, const LETTER: u16> EventView<S::Name> for View<'e, S, E, LETTER> {
    type Lent = S::Lent<'e>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fits(&self, form: FormId) -> bool {
        let mut places = S::TABLE[form].places;
        while let [place, rest @ ..] = places {
            if self.name(*place).is_none() {
                return false;
            }
            places = rest;
        }
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reads(&self, form: FormId) -> bool {
        S::reads(self.0, form)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn name(&self, place: Place) -> Option<Self::Lent> {
        let Place::Front(field) = place else { return None };
        S::name(self.0, field)
    }

    fn got(&self) -> Got<S::Name> {
        got(S::TABLE, S::dispatch(self.0, WhichLetter), self, &|| S::describe(self.0))
    }
}

/// The event as the atom that shows most of it. If none reads it, its own `Debug` says more.
fn got<N, L: Lent<N>>(
    table: &Table,
    letter: LetterId,
    event: &dyn EventView<N, Lent = L>,
    describe: &dyn Fn() -> Option<String>,
) -> Got<N> {
    let reading = table[letter].forms.iter().filter(|&&form| event.reads(form));
    if let Some(&form) = reading.max_by_key(|&&form| table[form].places.len()) {
        let names = table[form].places.iter().filter_map(|&place| event.name(place));
        return Got::Form(form, names.map(Lent::keep).collect());
    }
    let outline =
        || (letter != LetterId::OTHER).then(|| format!("{} {{ .. }}", table[letter].text));
    describe().or_else(outline).map_or(Got::Unknown, Got::Text)
}
