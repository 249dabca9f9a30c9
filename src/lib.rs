//! Checks that events come in the right order for every id at once: in a test, on a log file or in
//! a running service. Rules are regular expressions with name binders.
//!
//! ```
//! enum Io { Open(u32), Write(u32), Close(u32) }
//!
//! // For each descriptor `f`: an open, any number of writes, and a close.
//! let files = nomre::nomre!(for Io; each <f. Open(f) Write(f)* Close(f)>);
//!
//! let events = [Io::Open(3), Io::Open(4), Io::Write(3), Io::Close(3)];
//! assert_eq!(
//!     files.check(events).unwrap_err().violations()[0].to_string(),
//!     "end of input: expected `Write(4)` or `Close(4)` (session `f` = `4`, since event 1)",
//! );
//! ```
//!
//! # Where to look
//!
//! | to | use |
//! | --- | --- |
//! | get started | the [tutorial](manual::tutorial) |
//! | write a pattern | [`nomre!`], and the [`manual`] |
//! | check your own enum | [`TypedPattern`] |
//! | check text, or events built at run time | [`Pattern`], [`Trace`], [`Event`] |
//! | check a running program | [`Monitor`], [`Limits`], and the page on [production](manual::production) |
//! | spread a monitor over threads or machines | [`shard`] |
//! | find out what went wrong | [`Report`], [`Violation`] |
//! | find out why a rule did not fire | [`story`] |
//! | make test input | [`generate`] |
//! | prove that two patterns agree | [`decide`] |
//! | run the theory | [`words`], [`hds`] |
//!
//! # Features
//!
//! - `std`, on by default, seeds the hasher from the clock too and lets paths be names in typed
//!   patterns. Without it the crate needs `alloc` and atomic compare-and-swap on pointers, which
//!   `thumbv7m` has and `thumbv6m` lacks, and [`DefaultHasher`] may have the same seed at each start.
//! - `proptest` adds strategies to [`generate::Generator`].
//! - `logs` adds the module `logs`: a command-line checker for CSV, JSON lines and other logs.
//! - `serde` adds the module `snapshot`, which carries a monitor over a restart, and lets reports, counts and
//!   names be serialised.
//! - `tracing` adds a layer that checks a running program.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod checking;
mod events;
mod generating;
mod hints;
mod integrations;
mod macros;
#[cfg(any(doc, doctest))]
pub mod manual;
mod reports;
mod theory;

pub use nomre_runtime::NameType;

pub use crate::checking::drive::{Alphabet, Reads};
pub use crate::checking::find::Match;
pub use crate::checking::hasher::DefaultHasher;
pub use crate::checking::input;
pub use crate::checking::limits::{Limit, Limits};
pub use crate::checking::monitor::Monitor;
pub use crate::checking::pattern::{Pattern, Template};
pub use crate::checking::recovery::Recovery;
pub use crate::checking::shard;
#[cfg(feature = "serde")]
pub use crate::checking::snapshot;
pub use crate::checking::story;
pub use crate::checking::typed::{AnyName, Typed, TypedPattern, TypedTemplate};
pub use crate::events::{Event, Name, ParseError, Trace};
pub use crate::generating::generate;
#[cfg(feature = "logs")]
pub use crate::integrations::logs;
#[cfg(feature = "tracing")]
pub use crate::integrations::tracing;
pub use crate::reports::counts::Counts;
pub use crate::reports::expected::Expected;
pub use crate::reports::location::Location;
pub use crate::reports::message::Message;
pub use crate::reports::report::Report;
pub use crate::reports::session::Session;
pub use crate::reports::violation::{Violation, ViolationKind};
pub use crate::theory::language::decide;
pub use crate::theory::words::{GWord, LWord, MWord, SWord};
pub use crate::theory::{hds, words};
