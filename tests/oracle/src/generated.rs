//! The first things that a pattern's generator makes.

use nomre::generate::{Error, Generator, NearMiss};
use nomre::{Name, Trace};

use crate::case::Case;
use crate::with;

pub fn generator(case: &Case, free: &[Name]) -> Result<Generator, Error> {
    with!(case, free, |pattern| Generator::new(pattern))
}

pub fn traces(generator: &Generator, seed: u64, count: usize) -> Vec<Trace> {
    generator.traces(seed).take(count).collect()
}

/// None at all if the generator finds no way to violate the pattern.
pub fn near_misses(generator: &Generator, seed: u64, count: usize) -> Vec<NearMiss<Trace>> {
    generator.near_misses(seed).into_iter().flatten().take(count).collect()
}
