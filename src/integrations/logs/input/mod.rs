//! From a file's bytes to numbered lines of text.

mod decode;
mod lines;
mod recall;
mod source;

pub use self::lines::MAX_LINE;
pub(super) use self::lines::{Lines, Marks, Quotes, Record, Span, split_lines};
pub(super) use self::recall::Recall;
pub(super) use self::source::Source;
