//! What the engine asks of events, names and variables, whatever their types.

use alloc::borrow::ToOwned;
use alloc::string::String;
use core::borrow::Borrow;
use core::fmt::Debug;
use core::hash::Hash;
use core::time::Duration;

use crate::table::{ClockId, FormId, GuardId, LetterId, Place, Table, VariableId};
use crate::violation::Got;

/// A type whose values can be names: anything `Eq + Hash + Clone + Debug`.
pub trait NameType: Eq + Hash + Clone + Debug {}

impl<N: Eq + Hash + Clone + Debug> NameType for N {}

/// A name that is still inside its event. It hashes as the `N` that it would become.
pub trait Lent<N>: Copy + Eq + Hash {
    /// Whether it equals a stored name.
    fn is(self, stored: &N) -> bool;
    /// Copies it.
    fn keep(self) -> N;
    /// Copies it over a stored name, reusing that name's memory.
    fn overwrite(self, stored: &mut N);
}

impl<B: ?Sized + ToOwned + Eq + Hash> Lent<B::Owned> for &B {
    #[inline]
    fn is(self, stored: &B::Owned) -> bool {
        *self == *stored.borrow()
    }

    #[inline]
    fn keep(self) -> B::Owned {
        B::to_owned(self)
    }

    #[inline]
    fn overwrite(self, stored: &mut B::Owned) {
        B::clone_into(self, stored);
    }
}

/// One run's copy of a pattern's variables, with the user's code that reads nothing else.
pub trait Variables: Clone + PartialEq {
    /// Whether a guard that reads no event holds.
    fn holds(&self, guard: GuardId) -> bool;
    /// The length of a bound that has none in the table.
    fn length(&self, clock: ClockId) -> Duration;
    /// A variable's `Debug`.
    fn show(&self, variable: VariableId) -> String;
}

/// A table without variables asks for none of these.
impl Variables for () {
    fn holds(&self, _: GuardId) -> bool {
        true
    }

    fn length(&self, _: ClockId) -> Duration {
        Duration::ZERO
    }

    fn show(&self, _: VariableId) -> String {
        String::new()
    }
}

/// An event as one table sees it. Only forms with the event's own letter are asked about.
pub trait EventView<N, V = ()> {
    /// How it lends its names.
    type Lent: Lent<N>;

    /// Whether it has the form's places.
    fn fits(&self, form: FormId) -> bool;
    /// Whether it fits and passes the form's filters, and its guard unless that reads variables.
    fn reads(&self, form: FormId) -> bool;
    /// The name at a place.
    fn name(&self, place: Place) -> Option<Self::Lent>;
    /// Copies what a message will say of it.
    fn got(&self) -> Got<N>;

    /// Whether it passes the guard of a form that reads it, where that guard reads variables.
    fn passes(&self, _form: FormId, _variables: &V) -> bool {
        true
    }

    /// Runs the action of a form that reads it.
    fn act(&self, _form: FormId, _variables: &mut V) {}

    /// When it happened, if it says.
    #[inline]
    fn time(&self) -> Option<Duration> {
        None
    }

    /// One spelling for all the places that are the same argument of this event.
    fn argument(&self, place: Place) -> Place {
        place
    }
}

/// A type of event that the direct step is compiled for.
pub trait Specialized<N, V = ()>: EventView<N, V> {
    /// The table and the letter, if they are the same for all events of the type. A step then
    /// compiles to little more than that letter's comparisons.
    const FIXED: Option<(&'static Table, LetterId)> = None;
}

impl<N, V, L: Lent<N>> Specialized<N, V> for dyn EventView<N, V, Lent = L> + '_ {}

impl<N: NameType> Specialized<N> for Untyped<'_, N> {}

/// A letter with arguments, or a bare name.
#[derive(Debug)]
pub struct Untyped<'a, N> {
    /// The table that reads it.
    pub table: &'static Table,
    /// The letter, unless it is a bare name.
    pub letter: Option<&'a str>,
    /// The arguments, or the bare name alone.
    pub names: &'a [N],
    /// When it happened, if it says.
    pub time: Option<Duration>,
}

impl<'a, N: NameType> EventView<N> for Untyped<'a, N> {
    type Lent = &'a N;

    #[inline]
    fn fits(&self, form: FormId) -> bool {
        self.table[form].arity.admits(self.names.len())
    }

    #[inline]
    fn reads(&self, form: FormId) -> bool {
        self.fits(form)
    }

    #[inline]
    fn name(&self, place: Place) -> Option<&'a N> {
        place.of(self.names)
    }

    #[inline]
    fn time(&self) -> Option<Duration> {
        self.time
    }

    fn argument(&self, place: Place) -> Place {
        let Place::Back(skip) = place else { return place };
        let front = self.names.len().checked_sub(usize::from(skip) + 1);
        front.and_then(|front| front.try_into().ok()).map_or(place, Place::Front)
    }

    fn got(&self) -> Got<N> {
        Got::Event { letter: self.letter.map(str::to_owned), names: self.names.to_vec() }
    }
}
