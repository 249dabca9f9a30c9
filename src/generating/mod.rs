//! Input for tests: what a pattern matches, and what it nearly does.
//!
//! Nothing here restates what a pattern means. A walk asks a real monitor where its runs stand,
//! proposes a move for one of them, and keeps the event if the monitor does.
//!
//! Each file uses only those above it.
//!
//! | files | job |
//! | --- | --- |
//! | `course` | distances in an automaton, and the transitions to aim for |
//! | `words`, `shortest` | m-words, for which there is no monitor |
//! | `source`, `untyped`, `draft` | making the event that is wished for |
//! | `wish`, `timing`, `standing` | choosing its names, its time and its move |
//! | `walk`, `edit`, `traces` | one trace, one near miss, and streams of them |
//! | `generator`, `typed` | the public types |
//! | `shrink`, `strategy` | `proptest` |

mod course;
mod draft;
mod edit;
pub mod generate;
mod generator;
mod shortest;
#[cfg(feature = "proptest")]
mod shrink;
mod source;
mod standing;
#[cfg(feature = "proptest")]
mod strategy;
mod timing;
mod traces;
mod typed;
mod untyped;
mod walk;
mod wish;
mod words;
