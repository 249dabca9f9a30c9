//! `distinct(e)`: how often each value is in the window.

use alloc::borrow::ToOwned;
use core::hash::Hash;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::aggregate::{Aggregate, Input};
use crate::checking::hasher::DefaultHasher;

/// An event's value for `distinct`.
pub struct DistinctOf<'e, T: ?Sized>(&'e T);

/// What an event gives `distinct(…)`. A wrong type is reported at this call.
#[inline]
pub fn distinct<T>(name: &T) -> DistinctOf<'_, T>
where
    T: ?Sized + Eq + Hash + ToOwned<Owned: Clone + Eq + Hash + Send + Sync + 'static>,
{
    DistinctOf(name)
}

/// Invariant: no count is zero.
#[derive(Clone)]
pub struct Distinct<N>(HashMap<N, usize, DefaultHasher>);

impl<N> Default for Distinct<N> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<N: Clone + Eq + Hash + Send + Sync + 'static> Aggregate for Distinct<N> {
    type Item = N;
    type Value = usize;

    #[inline]
    fn leave(&mut self, name: N) {
        // A value that is not equal to itself is never found again, and then counts until the key is freed.
        if let Entry::Occupied(mut count) = self.0.entry(name) {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
    }

    #[inline]
    fn value(&self) -> usize {
        self.0.len()
    }

    fn shrink(&mut self) {
        self.0.shrink_to(2 * self.0.len());
    }
}

impl<T> Input for DistinctOf<'_, T>
where
    T: ?Sized + Eq + Hash + ToOwned<Owned: Clone + Eq + Hash + Send + Sync + 'static>,
{
    type Aggregate = Distinct<T::Owned>;

    #[inline]
    fn enter(self, Distinct(counts): &mut Self::Aggregate) -> T::Owned {
        match counts.get_mut(self.0) {
            Some(count) => *count += 1,
            None => _ = counts.insert(self.0.to_owned(), 1),
        }
        self.0.to_owned()
    }
}

#[cfg(feature = "serde")]
impl<N: Clone + Eq + Hash + Send + Sync + 'static> super::stored::Column for Distinct<N> {
    type Kept = N;

    fn kept(&self, names: &[&N]) -> alloc::vec::Vec<Option<N>> {
        names.iter().map(|&name| Some(name.clone())).collect()
    }

    fn reenter(&mut self, name: Option<N>) -> Option<N> {
        Some(DistinctOf(&name?).enter(self))
    }
}
