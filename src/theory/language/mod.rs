//! Questions about a pattern's language as a whole, answered by exploring its automata.

pub mod alphabet;
pub mod decide;
pub mod error;
pub mod subject;
