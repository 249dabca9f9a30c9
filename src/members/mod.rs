//! Questions about a pattern's language as a whole, answered by exploring its automata.

mod alphabet;
pub mod decide;
pub mod generate;
mod moves;
mod sessions;
mod shortest;
#[cfg(feature = "proptest")]
mod strategy;
mod subject;
mod walk;
