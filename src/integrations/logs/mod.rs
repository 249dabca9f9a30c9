//! A command-line checker for logs, from one call in `main`. It needs the feature `logs`.
//!
//! Start at [`Checker`]. The [manual](crate::manual::logs) describes the formats and the output.
//! [`JsonLines`], [`Time`] and [`write_plain`] are its parts, for programs with a loop of their own.

// A row's way: `input` cuts it from the file, and `reader` hands it to `csv` or `json`, which know the
// event type from its `schema`. `row` makes the event, `judge` gives it to the monitor, and `output`
// prints what that says. `log` is one file on this way, and `pass` takes the files in turn or, through
// `order`, by time. Whatever is no event is entered in the file's `account`. `state` carries the monitor
// from one run to the next.
//
// What every row passes through is `#[inline]`, so that it makes one loop, and the rest is
// `#[cold]`. The rows `logs` and `csv_log` of the speed benchmark measure that loop.
mod account;
mod aside;
mod checker;
mod csv;
mod failure;
mod fault;
mod input;
mod json;
mod judge;
mod log;
mod monitored;
mod options;
mod order;
mod output;
mod pass;
mod places;
mod reader;
mod row;
mod schema;
mod state;
pub(crate) mod time;
mod untimed;
mod words;

pub use self::checker::Checker;
pub use self::failure::Unreadable;
pub use self::input::MAX_LINE;
pub use self::json::JsonLines;
pub use self::output::write_plain;
pub use self::row::{Line, Outcome, Row};
pub use self::time::Time;
#[doc(inline)]
pub use crate::__time_format as time_format;
