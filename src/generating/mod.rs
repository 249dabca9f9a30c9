//! Input that matches a pattern, for tests.

pub mod generate;
mod sessions;
#[cfg(feature = "proptest")]
mod strategy;
mod walk;
