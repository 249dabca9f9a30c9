//! Nominal sets and nominal monoids.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::hash::Hash;

use nomre_runtime::NameType;

use crate::events::{Event, Name};

/// A permutation of finitely many names.
///
/// ```
/// use nomre::words::Permutation;
///
/// let cycle = Permutation::swap(1, 2).then(&Permutation::swap(2, 3));
/// assert_eq!([1, 2, 3, 4].map(|name| cycle.apply(&name)), [3, 1, 2, 4]);
/// assert_eq!(cycle.inverse().apply(&3), 1);
/// ```
#[derive(Clone, Debug)]
pub struct Permutation<N = Name> {
    /// In the order in which they are applied.
    swaps: Vec<(N, N)>,
}

impl<N: NameType> Permutation<N> {
    /// The permutation that moves nothing.
    #[must_use]
    pub fn identity() -> Self {
        Self { swaps: Vec::new() }
    }

    /// The transposition of two names.
    pub fn swap(one: N, other: N) -> Self {
        Self { swaps: [(one, other)].into() }
    }

    /// This permutation, followed by another.
    #[must_use]
    pub fn then(mut self, next: &Self) -> Self {
        self.swaps.extend_from_slice(&next.swaps);
        self
    }

    /// The permutation that undoes this one.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self { swaps: self.swaps.iter().rev().cloned().collect() }
    }

    /// Where it sends a name.
    pub fn apply(&self, name: &N) -> N {
        let image = self.swaps.iter().fold(name, |name, (one, other)| match name {
            _ if name == one => other,
            _ if name == other => one,
            _ => name,
        });
        image.clone()
    }
}

/// An element of a nominal set: permutations act on it, and it depends on finitely many names.
pub trait Nominal: Sized {
    /// The type of the names.
    type Name: NameType;

    /// The result of permuting its names.
    #[must_use]
    fn permute(&self, permutation: &Permutation<Self::Name>) -> Self;

    /// The names that it depends on. Those of a word are its free names, in order of appearance.
    fn support(&self) -> Vec<Self::Name>;

    /// Whether `name` is fresh for it: not in its support.
    fn is_fresh(&self, name: &Self::Name) -> bool {
        !self.support().contains(name)
    }

    /// Whether its support is empty.
    fn is_closed(&self) -> bool {
        self.support().is_empty()
    }
}

/// A monoid with names, letters and binding. `Eq` and `Hash` disregard the spelling of bound names.
pub trait NominalMonoid: Nominal + Clone + Eq + Hash {
    /// The empty word.
    fn empty() -> Self;

    /// The word of one event.
    fn event(event: Event<Self::Name>) -> Self;

    /// The word of one name.
    fn name(name: Self::Name) -> Self {
        Self::event(Event::name(name))
    }

    /// The word of one letter.
    fn letter(letter: impl Into<Cow<'static, str>>) -> Self {
        Self::event(Event::letter(letter))
    }

    /// This word followed by another. No binder of either captures a name of the other.
    #[must_use]
    fn concat(&self, next: &Self) -> Self;

    /// This word with `name` bound in it: the paper's `[n]w`.
    #[must_use]
    fn bind(&self, name: Self::Name) -> Self;
}
