//! Regular expressions with name binders, for checking protocols, logs and resource lifetimes.
//!
//! ```
//! use nomre::{Pattern, Trace, nomre};
//!
//! // A name, the same name again, and then one that differs from it. Any number of times.
//! static HANDSHAKES: Pattern = nomre!(<n. n <m. n m>>*);
//!
//! assert!(HANDSHAKES.is_match(&"a a b c c d".parse::<Trace>()?));
//!
//! let report = HANDSHAKES.check(&"a a a".parse::<Trace>()?).unwrap_err();
//! assert_eq!(
//!     report.violations()[0].to_string(),
//!     "event 2: got `a`, but `m` must be fresh and `a` is `n` since event 0",
//! );
//! # Ok::<(), nomre::ParseError>(())
//! ```
//!
//! # Where to look
//!
//! | to | use |
//! | --- | --- |
//! | write a pattern | [`nomre!`], and the [`manual`] |
//! | check your own enum | [`TypedPattern`] |
//! | check text, or events built at run time | [`Pattern`], [`Trace`], [`Event`] |
//! | check a running program | [`Monitor`], [`Limits`] |
//! | find out what went wrong | [`Report`], [`Violation`] |
//! | make test input | [`generate`] |
//! | prove that two patterns agree | [`decide`] |
//! | run the theory | [`words`], [`hds`] |
//!
//! # Features
//!
//! - `std`, on by default, seeds the hasher from the clock too and lets paths be names in typed
//!   patterns. Without it the crate needs only `alloc`.
//! - `proptest` adds strategies to [`generate::Generator`].

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod assertion;
mod dot;
mod drive;
mod event;
mod free;
mod hasher;
pub mod hds;
pub mod input;
mod macros;
#[cfg(any(doc, doctest))]
pub mod manual;
mod members;
mod monitor;
mod name;
mod pattern;
mod text;
mod trace;
mod typed;
pub mod words;

pub use nomre_runtime::{
    Expected, Limit, Limits, Location, Match, Message, NameType, Report, Session, Violation,
    ViolationKind,
};

pub use crate::drive::{Alphabet, Reads};
pub use crate::event::Event;
pub use crate::hasher::DefaultHasher;
pub use crate::members::{decide, generate};
pub use crate::monitor::Monitor;
pub use crate::name::Name;
pub use crate::pattern::{Pattern, Template};
pub use crate::text::ParseError;
pub use crate::trace::Trace;
pub use crate::typed::{AnyName, Typed, TypedPattern, TypedTemplate};
pub use crate::words::{GWord, LWord, MWord, SWord};
