//! The paper's words and automata, and questions about whole languages.

pub mod hds;
pub mod language;
pub mod words;
