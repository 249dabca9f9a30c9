//! How much room a session has for keys, names, clocks and variables.
//!
//! A session lies inside the hash table, so its size decides how often the cache misses. The macro
//! gives a typed pattern arrays of just the lengths that its table needs, and nothing at all for
//! what it does not use. Untyped patterns share one type, and so have the [`Flexible`] layout.

use core::marker::PhantomData;

use smallvec::SmallVec;

use crate::event::{NameType, Variables};

/// A fixed number of items.
pub trait Slots<T>: Clone {
    /// Makes at least `count` items, each from its number.
    fn filled(count: usize, item: impl FnMut(usize) -> T) -> Self;
    /// Makes exactly one item.
    fn one(item: T) -> Self;
    /// Keeps the first `count` items, and then adds `item`. Only [`Any`] can end up with another number.
    fn keep_and_push(&mut self, count: usize, item: Option<T>);
    /// The items, by value.
    fn into_items(self) -> impl Iterator<Item = T>;
    /// The items.
    fn slots(&self) -> &[T];
    /// The items, to change them.
    fn slots_mut(&mut self) -> &mut [T];
}

/// A way to keep some items of any type.
pub trait Room: Clone {
    /// Whether it holds nothing, whatever the table.
    const IS_EMPTY: bool = false;
    /// The container.
    type For<T: Clone>: Slots<T>;
}

/// No item. Unlike an empty array, it does not even take on their alignment.
#[derive(Clone)]
pub struct Zero;

/// An array.
#[derive(Clone)]
pub struct Exactly<const COUNT: usize>;

/// As many as the table asks for, of which the first few are inline.
#[derive(Clone)]
pub struct Any<const INLINE: usize>;

impl Room for Zero {
    const IS_EMPTY: bool = true;
    type For<T: Clone> = Self;
}

impl<const COUNT: usize> Room for Exactly<COUNT> {
    type For<T: Clone> = [T; COUNT];
}

impl<const INLINE: usize> Room for Any<INLINE> {
    type For<T: Clone> = SmallVec<[T; INLINE]>;
}

impl<T> Slots<T> for Zero {
    #[inline]
    fn filled(count: usize, _: impl FnMut(usize) -> T) -> Self {
        debug_assert_eq!(count, 0, "the layout has room for what the table needs");
        Self
    }

    fn one(_: T) -> Self {
        unreachable!("the layout has room for what the table needs")
    }

    fn keep_and_push(&mut self, _: usize, _: Option<T>) {
        unreachable!("the layout has room for what the table needs")
    }

    fn into_items(self) -> impl Iterator<Item = T> {
        core::iter::empty()
    }

    #[inline]
    fn slots(&self) -> &[T] {
        &[]
    }

    #[inline]
    fn slots_mut(&mut self) -> &mut [T] {
        &mut []
    }
}

impl<T: Clone, const COUNT: usize> Slots<T> for [T; COUNT] {
    #[inline]
    fn filled(count: usize, mut item: impl FnMut(usize) -> T) -> Self {
        debug_assert!(count <= COUNT, "the layout has room for what the table needs");
        // Unlike `array::from_fn`, a loop gets `item` inlined before it is unrolled: two keys.
        let mut slots = [const { None }; COUNT];
        for (number, slot) in slots.iter_mut().enumerate() {
            *slot = Some(item(number));
        }
        unwrap_each(slots)
    }

    #[inline]
    fn one(item: T) -> Self {
        let mut item = Some(item);
        core::array::from_fn(|_| item.take().expect("the array has one item"))
    }

    #[inline]
    fn keep_and_push(&mut self, count: usize, item: Option<T>) {
        assert_eq!(count + usize::from(item.is_some()), COUNT, "an array keeps its length");
        if let Some(item) = item {
            self[count] = item;
        }
    }

    fn into_items(self) -> impl Iterator<Item = T> {
        self.into_iter()
    }

    #[inline]
    fn slots(&self) -> &[T] {
        self
    }

    #[inline]
    fn slots_mut(&mut self) -> &mut [T] {
        self
    }
}

/// Outside `filled`, this is compiled once and not for each closure.
#[inline]
fn unwrap_each<T, const COUNT: usize>(mut slots: [Option<T>; COUNT]) -> [T; COUNT] {
    core::array::from_fn(|number| slots[number].take().expect("each slot has been filled"))
}

impl<T: Clone, const INLINE: usize> Slots<T> for SmallVec<[T; INLINE]> {
    #[inline]
    fn filled(count: usize, mut item: impl FnMut(usize) -> T) -> Self {
        let mut slots = Self::new();
        for number in 0..count {
            slots.push(item(number));
        }
        slots
    }

    #[inline]
    fn one(item: T) -> Self {
        let mut slots = Self::new();
        slots.push(item);
        slots
    }

    #[inline]
    fn keep_and_push(&mut self, count: usize, item: Option<T>) {
        self.truncate(count);
        if let Some(item) = item {
            // Once they outgrow the session there will often be more, and doubling from one is slow.
            if self.len() == INLINE {
                self.reserve_exact(3);
            }
            self.push(item);
        }
    }

    fn into_items(self) -> impl Iterator<Item = T> {
        self.into_iter()
    }

    #[inline]
    fn slots(&self) -> &[T] {
        self
    }

    #[inline]
    fn slots_mut(&mut self) -> &mut [T] {
        self
    }
}

/// The types of a pattern's names and variables, and the room for each part of a session.
///
/// The rules of a set share a layout, so each part but the keys may have more room than one table needs.
pub trait Layout: Clone {
    /// The type in which names are stored.
    type Name: NameType;
    /// The variables of one run.
    type Variables: Variables;
    /// The layout of the runs in crowds. It is the same for all patterns with these types, and so is
    /// their code.
    type General: Layout<Name = Self::Name, Variables = Self::Variables>;
    /// For exactly [`Table::keys`](crate::table::Table::keys) names.
    type Keys: Room;
    /// For the plain runs of a session: exactly one, or under `never` any number.
    type Runs: Room;
    /// For a run's other names: [`Table::cells`](crate::table::Table::cells).
    type Cells: Room;
    /// For a run's clocks: [`Table::times`](crate::table::Table::times).
    type Times: Room;
    /// For a run's own copy of the variables. Without actions they never change, and it needs none.
    type OwnVariables: Room;
    /// For the state of a plain run, unless the table has a [sole state](crate::table::Table::sole_state).
    type State: Room;
    /// For a plain run's ticket, if the table has [indexes](crate::table::Table::indexes).
    type Ticket: Room;
}

/// The layout whose parts are these, in the order of [`Layout`].
pub struct Rooms<N, V, Keys, Runs, Cells, Times, OwnVariables, State, Ticket>(
    PhantomData<fn() -> (N, V)>,
    PhantomData<(Keys, Runs, Cells, Times, OwnVariables, State, Ticket)>,
);

/// A layout for any table.
pub type Flexible<N, V> =
    Rooms<N, V, Any<2>, Any<1>, Any<2>, Any<1>, Exactly<1>, Exactly<1>, Exactly<1>>;

impl<N, V, K, R, C, T, O, S, I> Clone for Rooms<N, V, K, R, C, T, O, S, I> {
    fn clone(&self) -> Self {
        Self(PhantomData, PhantomData)
    }
}

impl<N: NameType, V: Variables, K: Room, R: Room, C: Room, T: Room, O: Room, S: Room, I: Room>
    Layout for Rooms<N, V, K, R, C, T, O, S, I>
{
    type Name = N;
    type Variables = V;
    type General = Flexible<N, V>;
    type Keys = K;
    type Runs = R;
    type Cells = C;
    type Times = T;
    type OwnVariables = O;
    type State = S;
    type Ticket = I;
}

/// See [`Layout::General`].
pub(crate) type General<L> = <L as Layout>::General;

/// The keys of a session.
pub(crate) type Keys<L> = <<L as Layout>::Keys as Room>::For<<L as Layout>::Name>;
