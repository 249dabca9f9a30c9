//! Input that matches a pattern, for tests.

pub mod generate;
mod moves;
mod sessions;
mod shortest;
#[cfg(feature = "proptest")]
mod strategy;
mod walk;
