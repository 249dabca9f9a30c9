//! How the engine reads untyped events, and monitors for them.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::marker::PhantomData;
use core::time::Duration;

use nomre_runtime::layout::Flexible;
use nomre_runtime::table::{FormId, Letter, LetterId, Place, Table};
use nomre_runtime::{Engine, NameType, Parts, Purpose};

use crate::checking::drive::{Alphabet, Reads, Viewer};
use crate::checking::hasher::DefaultHasher;
use crate::checking::rules::Rules;
use crate::events::Event;
use crate::reports::violation::Got;

/// The inside of a monitor for an untyped pattern.
pub(crate) fn rules<N: NameType, H: BuildHasher>(
    table: &'static Table,
    free: Vec<N>,
    hasher: H,
) -> Rules<Flexible<N, ()>, H> {
    Rules::new(Engine::new(table, Purpose::Checking, free, (), hasher))
}

/// The inside of a monitor for a whole untyped input, whose time starts at zero.
pub(crate) fn for_whole_input<N: NameType>(
    table: &'static Table,
    free: Vec<N>,
) -> Rules<Flexible<N, ()>, DefaultHasher> {
    let mut rules = rules(table, free, DefaultHasher::default());
    assert!(rules.advance(Duration::ZERO).is_ok(), "nothing is due before the first event");
    rules
}

impl<N: NameType> Alphabet for Event<N> {
    type Name = N;
    type Variables = ();
    type Layout = Flexible<N, ()>;
}

impl<N: NameType> Reads<Self> for Event<N> {
    #[inline]
    fn time(event: &Self) -> Option<Duration> {
        event.time()
    }

    #[inline]
    fn show<W: Viewer<N, ()>>(table: &'static Table, event: &Self, viewer: &mut W) {
        show(table, event.as_letter(), event.names(), viewer);
    }
}

/// The alphabet of a trace in which each event is a name and no more.
pub(crate) struct BareNames<N>(PhantomData<N>);

impl<N: NameType> Alphabet for BareNames<N> {
    type Name = N;
    type Variables = ();
    type Layout = Flexible<N, ()>;
}

impl<N: NameType> Reads<N> for BareNames<N> {
    #[inline]
    fn show<W: Viewer<N, ()>>(table: &'static Table, name: &N, viewer: &mut W) {
        show(table, None, core::slice::from_ref(name), viewer);
    }
}

/// Shows a letter with its arguments, or without a letter a bare name.
#[inline]
fn show<N: NameType>(
    table: &'static Table,
    letter: Option<&str>,
    names: &[N],
    viewer: &mut impl Viewer<N, ()>,
) {
    let id = table.letter_or_name(letter);
    let parts = Untyped { table, letter: id, row: &table[id], names };
    let event = nomre_runtime::Event::new(&parts);
    viewer
        .see(0, event, &|| Got::Event { letter: letter.map(str::to_owned), names: names.to_vec() });
}

/// The step gets it by reference, as copying it for each call would take longer than most checks do.
struct Untyped<'e, N> {
    table: &'static Table,
    letter: LetterId,
    row: &'static Letter,
    names: &'e [N],
}

impl<'e, N> Parts for &Untyped<'e, N> {
    type Lent = &'e N;
    type Variables = ();

    #[inline]
    fn table(&self) -> &'static Table {
        self.table
    }

    #[inline]
    fn letter(&self) -> LetterId {
        self.letter
    }

    #[inline]
    fn row(&self) -> &'static Letter {
        self.row
    }

    #[inline]
    fn fits(&self, form: FormId) -> bool {
        self.table[form].arity.admits(self.names.len())
    }

    #[inline]
    fn reads(&self, form: FormId) -> bool {
        self.fits(form)
    }

    #[inline]
    fn name(&self, place: Place) -> Option<&'e N> {
        place.of(self.names)
    }

    fn passes(&self, _: FormId, (): &()) -> bool {
        true
    }

    fn act(&self, _: FormId, (): &mut ()) {
        unreachable!("an untyped pattern has no actions")
    }

    fn argument(&self, place: Place) -> Place {
        let Place::Back(skip) = place else { return place };
        let front = self.names.len().checked_sub(usize::from(skip) + 1);
        front.and_then(|front| front.try_into().ok()).map_or(place, Place::Front)
    }
}
