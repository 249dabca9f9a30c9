//! History-dependent automata with stack (HDS), as the paper defines them, and their algebra.
//!
//! Each state has local names. A configuration has a stack of frames, whose top gives them their
//! values, and each move has a map that says where the target's local names get theirs.
//!
//! ```
//! use nomre::MWord;
//! use nomre::hds::{Hds, Label};
//!
//! // One or more times the name `n`.
//! let hds = Hds::builder("q0")
//!     .state("q0", &["x"])
//!     .state("q", &["z"])
//!     .state("end", &[])
//!     .assign("x", "n")
//!     .accept("end")
//!     .transition("q0", Label::name("x"), "q", &[("z", "x")])
//!     .transition("q", Label::name("z"), "q", &[("z", "z")])
//!     .transition("q", Label::Pop, "end", &[])
//!     .build()?;
//! assert!(hds.accepts(&"n n n".parse::<MWord>()?));
//!
//! let scoped = hds.bind("n")?.star()?;
//! assert!(scoped.accepts(&"<a. a a> <b. b>".parse::<MWord>()?));
//! println!("{}", scoped.run(&"<a. a>".parse()?).unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The [theory](crate::manual::theory) page says where this departs from the paper's text, and why.

// Each file uses only those before it: `automaton`, `error`, `frame`; then, apart from each other,
// `builder`; `dot`; `reach`, `run`; and `flat`, `flatten`, `algebra`, `table`.
mod algebra;
mod automaton;
mod builder;
mod dot;
mod error;
mod flat;
mod flatten;
mod frame;
mod reach;
mod run;
mod table;

pub use self::automaton::{FRESH, Hds, Label, State, Transition};
pub use self::builder::Builder;
pub use self::error::Error;
pub use self::run::{Configuration, Run};
