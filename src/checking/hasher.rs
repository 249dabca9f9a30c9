//! The hasher that monitors use unless they are given another.

use core::fmt::{self, Debug};
use core::hash::BuildHasher;

/// A fast hasher with a seed of its own for each monitor.
///
/// It is not cryptographic. Where an adversary chooses the names and can time the monitor, pass
/// `std::hash::RandomState` to `monitor_with_hasher`.
///
/// The seed comes from memory addresses and, with the `std` feature, from the clock. Without `std`
/// it is only as random as the addresses, which on a microcontroller are the same at each start.
/// There, pass a hasher that you have seeded from a source of randomness.
#[derive(Clone, Default)]
pub struct DefaultHasher(hashbrown::DefaultHashBuilder);

impl BuildHasher for DefaultHasher {
    #[doc(hidden)]
    type Hasher = <hashbrown::DefaultHashBuilder as BuildHasher>::Hasher;

    #[inline]
    fn build_hasher(&self) -> Self::Hasher {
        self.0.build_hasher()
    }
}

impl Debug for DefaultHasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DefaultHasher").finish_non_exhaustive()
    }
}
