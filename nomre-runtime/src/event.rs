//! What the engine asks of events, names and variables, whatever their types.

use alloc::borrow::ToOwned;
use core::any::Any;
use core::borrow::Borrow;
use core::fmt::Debug;
use core::hash::Hash;

use smallvec::SmallVec;

use crate::layout::Layout;
use crate::table::{FormId, Letter, LetterId, Place, Route, Table};
use crate::window::Contents;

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

/// One run's copy of a pattern's variables. The table has the [code](crate::table::Code) that reads them.
pub trait Variables: Any + Clone {
    /// The events in the window, if the table has one.
    fn window(&self) -> &dyn Contents {
        unreachable!("the variables of a table with a window hold its events")
    }

    /// The events in the window, to change them, if the table has one.
    fn window_mut(&mut self) -> &mut dyn Contents {
        unreachable!("the variables of a table with a window hold its events")
    }
}

/// The variables of a pattern that has none.
impl Variables for () {}

/// Takes one event apart for one table. It is asked only about forms with the event's own letter.
pub trait Parts {
    /// How it lends its names.
    type Lent;
    /// The variables that its guards and actions see.
    type Variables;

    /// The table that reads the event.
    fn table(&self) -> &'static Table;
    /// The event's letter in that table.
    fn letter(&self) -> LetterId;
    /// What the table says about that letter.
    #[inline]
    fn row(&self) -> &'static Letter
    where
        Self: Sized,
    {
        &self.table()[self.letter()]
    }
    /// Whether the event has the form's places.
    fn fits(&self, form: FormId) -> bool;
    /// Whether it fits and passes the form's filters, and its guard unless that reads variables.
    fn reads(&self, form: FormId) -> bool;
    /// The name at a place.
    fn name(&self, place: Place) -> Option<Self::Lent>;
    /// Whether it passes the guard of a form that reads it, where that guard reads variables.
    fn passes(&self, form: FormId, variables: &Self::Variables) -> bool;
    /// Runs the action of a form that reads it.
    fn act(&self, form: FormId, variables: &mut Self::Variables);
    /// One spelling for all the places that are the same argument of this event.
    fn argument(&self, place: Place) -> Place;
}

/// [`Parts`] for names that are stored as `N`, and for the variables `V`.
pub trait PartsOf<N, V>: Parts<Lent: Lent<N>, Variables = V> + Copy {}

impl<N, V, P: Parts<Lent: Lent<N>, Variables = V> + Copy> PartsOf<N, V> for P {}

/// [`Parts`] for an engine with the layout `L`.
pub trait PartsFor<L: Layout>: PartsOf<L::Name, L::Variables> {}

impl<L: Layout, P: PartsOf<L::Name, L::Variables>> PartsFor<L> for P {}

/// Any [`Parts`] behind one type, so that code which takes them is compiled once for all letters.
pub struct Erased<'e, T, V> {
    table: &'static Table,
    letter: LetterId,
    parts: &'e dyn Parts<Lent = T, Variables = V>,
}

impl<T, V> Clone for Erased<'_, T, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, V> Copy for Erased<'_, T, V> {}

impl<T, V> Parts for Erased<'_, T, V> {
    type Lent = T;
    type Variables = V;

    #[inline]
    fn table(&self) -> &'static Table {
        self.table
    }

    #[inline]
    fn letter(&self) -> LetterId {
        self.letter
    }

    #[inline]
    fn fits(&self, form: FormId) -> bool {
        self.parts.fits(form)
    }

    #[inline]
    fn reads(&self, form: FormId) -> bool {
        self.parts.reads(form)
    }

    #[inline]
    fn name(&self, place: Place) -> Option<T> {
        self.parts.name(place)
    }

    fn passes(&self, form: FormId, variables: &V) -> bool {
        self.parts.passes(form, variables)
    }

    fn act(&self, form: FormId, variables: &mut V) {
        self.parts.act(form, variables);
    }

    fn argument(&self, place: Place) -> Place {
        self.parts.argument(place)
    }
}

/// An event as one table sees it.
#[derive(Clone, Copy)]
pub struct Event<P> {
    parts: P,
}

impl<P: Parts + Copy> Event<P> {
    /// The event that has these parts.
    #[inline]
    pub fn new(parts: P) -> Self {
        Self { parts }
    }

    /// What it was made from.
    #[inline]
    pub fn parts(self) -> P {
        self.parts
    }

    /// The same event for code that all letters share.
    #[inline]
    pub fn erased(&self) -> Event<Erased<'_, P::Lent, P::Variables>> {
        Event::new(Erased { table: self.table(), letter: self.letter_id(), parts: &self.parts })
    }

    /// The table that reads it.
    #[inline]
    pub fn table(self) -> &'static Table {
        self.parts.table()
    }

    /// The number of its letter.
    #[inline]
    pub fn letter_id(self) -> LetterId {
        self.parts.letter()
    }

    /// What the table says about its letter.
    #[inline]
    pub fn letter(self) -> &'static Letter {
        self.parts.row()
    }

    /// Whether it has the places of a form with its letter.
    #[inline]
    pub fn fits(self, form: FormId) -> bool {
        self.parts.fits(form)
    }

    /// Whether a form reads it, as far as that does not depend on names or variables.
    #[inline]
    pub fn reads(self, form: FormId) -> bool {
        self.table()[form].letter == self.letter_id() && self.parts.reads(form)
    }

    /// The name at a place, if it has that place.
    #[inline]
    pub fn name(self, place: Place) -> Option<P::Lent> {
        self.parts.name(place)
    }

    /// The name at a place of a form that it is known to fit.
    #[inline]
    pub(crate) fn name_at(self, place: Place) -> P::Lent {
        self.name(place).expect("an event has the places of the forms that it fits")
    }

    /// Whether it passes the guard of a form that reads it, where that guard reads variables.
    #[inline]
    pub fn passes(self, form: FormId, variables: &P::Variables) -> bool {
        self.parts.passes(form, variables)
    }

    #[inline]
    pub(crate) fn act(self, form: FormId, variables: &mut P::Variables) {
        self.parts.act(form, variables);
    }

    /// Whether it is of no concern: `ignore` covers it, or a pattern with sessions lacks its letter.
    #[inline]
    pub fn is_skipped(self) -> bool {
        for &form in self.letter().ignored {
            if self.parts.reads(form) {
                return true;
            }
        }
        self.table().has_sessions() && !self.letter().is_mentioned()
    }

    /// Whether it takes one of its letter's routes.
    // Inlined, this is nothing at all where a variant's names are plain fields: the Iterators recipe.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn takes(self, route: &Route) -> bool {
        for &form in route.forms {
            if self.fits(form) {
                return true;
            }
        }
        false
    }

    /// Whether it takes any route. Otherwise it fits no atom.
    #[inline]
    pub(crate) fn takes_a_route(self) -> bool {
        for route in self.letter().routes {
            if self.takes(route) {
                return true;
            }
        }
        false
    }

    /// The routes that it takes.
    pub fn routes(self) -> impl Iterator<Item = &'static Route> {
        self.letter().routes.iter().filter(move |route| self.takes(route))
    }

    /// The names that it carries, some perhaps twice.
    pub(crate) fn carried(self) -> SmallVec<[P::Lent; 4]> {
        let mut names = SmallVec::new();
        for &form in self.letter().forms {
            if self.fits(form) {
                for &place in self.table()[form].places {
                    names.push(self.name_at(place));
                }
            }
        }
        names
    }

    /// Whether two of its routes go by the same arguments, and so are roles of one event.
    #[inline]
    pub(crate) fn are_roles(self, one: &Route, other: &Route) -> bool {
        let arguments = |route: &Route| route.arguments.iter().map(|&it| self.parts.argument(it));
        let is_within = |a, b| arguments(a).all(|place| arguments(b).any(|it| it == place));
        // Only an untyped event can have one argument at two places, counted from either end.
        one.first_role == other.first_role || is_within(one, other) && is_within(other, one)
    }

    /// Whether two of its routes by all keys lead to the same session.
    #[inline]
    pub(crate) fn has_same_keys(self, one: &Route, other: &Route) -> bool
    where
        P::Lent: Eq,
    {
        let mut pairs = one.names.iter().zip(&other.names[..usize::from(self.table().keys)]);
        pairs.all(|(ours, theirs)| self.name(ours.place) == self.name(theirs.place))
    }
}
