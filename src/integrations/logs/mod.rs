//! A command-line checker for logs, from one call in `main`. It needs the feature `logs`.
//!
//! Start at [`Checker`]. The [manual](crate::manual::logs) describes the formats and the output.
//! [`JsonLines`], [`Time`] and [`write_plain`] are its parts, for programs with a loop of their own.

// A row's way: `input` cuts it from the file, `reader` chooses between `csv` and `json`, `row` hands
// its event to the monitor, and `output` prints what that says. `doubts` keeps what was not understood.
mod checker;
mod csv;
mod doubts;
mod failure;
mod input;
mod json;
mod options;
mod output;
mod pass;
mod reader;
mod row;
mod shape;
mod time;

pub use self::checker::Checker;
pub use self::failure::Unreadable;
pub use self::input::MAX_LINE;
pub use self::json::JsonLines;
pub use self::output::write_plain;
pub use self::row::{Line, Outcome, Row};
pub use self::time::Time;
