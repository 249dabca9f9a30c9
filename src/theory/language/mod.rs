//! Questions about a pattern's language as a whole, answered by exploring its automata.

pub mod alphabet;
pub mod decide;
pub mod moves;
pub mod shortest;
pub mod subject;
