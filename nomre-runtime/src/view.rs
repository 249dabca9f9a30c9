//! What a matcher asks of an event, whatever its type.

use alloc::borrow::ToOwned;
use core::borrow::Borrow;
use core::fmt::Debug;
use core::hash::Hash;

use crate::table::{FormId, LetterId, Place, Table};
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

/// An event as one table sees it. Only forms with the event's own letter are asked about.
pub trait EventView<N> {
    /// How it lends its names.
    type Lent: Lent<N>;

    /// Whether it has the form's places.
    fn fits(&self, form: FormId) -> bool;
    /// Whether it fits, and passes the form's filters and guard too.
    fn reads(&self, form: FormId) -> bool;
    /// The name at a place.
    fn name(&self, place: Place) -> Option<Self::Lent>;
    /// Copies what a message will say of it.
    fn got(&self) -> Got<N>;
}

/// A type of event that the fast matchers are compiled for.
pub trait Specialized<N>: EventView<N> {
    /// The table and the letter, if they are the same for all events of the type. A step then
    /// compiles to little more than that letter's comparisons.
    const FIXED: Option<(&'static Table, LetterId)> = None;
}

impl<N, L: Lent<N>> Specialized<N> for dyn EventView<N, Lent = L> + '_ {}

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

    fn got(&self) -> Got<N> {
        Got::Event { letter: self.letter.map(str::to_owned), names: self.names.to_vec() }
    }
}
