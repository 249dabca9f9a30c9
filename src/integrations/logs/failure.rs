//! Why a row gives no event, and why a log gets no verdict.

use core::fmt::{self, Display};
use std::io;
use std::string::{String, ToString};

use super::MAX_LINE;
use super::output::excerpt;

/// How deep the values of a row may be nested.
pub const MAX_DEPTH: usize = 100;

/// A line or a time that cannot be read. It prints as the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreadable(pub(super) String);

impl Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for Unreadable {}

/// Why a row gives no event.
#[derive(Debug)]
pub enum Fault {
    /// This cell, from 0, should name one of the variants.
    Unknown {
        column: usize,
        variants: &'static [&'static str],
    },
    /// The row is about something else, which has this name.
    Foreign(String),
    /// A field has no column, or nothing in it.
    Missing(&'static str),
    /// The type takes fields only by name, and no header has given any.
    NoHeader,
    /// No header has a column for the field that names the variant.
    NoTag(&'static str),
    TooDeep,
    Malformed(String),
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown { column, variants } => {
                write!(f, "column {} should be one of `{}`", column + 1, variants.join("`, `"))
            }
            Self::Foreign(_) => f.write_str("it is no known event"),
            Self::Missing(field) => write!(f, "the row has no `{field}`"),
            Self::NoHeader => f.write_str("it is neither JSON nor a row under a CSV header"),
            Self::NoTag(tag) => write!(
                f,
                "it is neither JSON nor a row under a CSV header that has `{tag}`, spelt just so"
            ),
            Self::TooDeep => write!(f, "the row is nested more than {MAX_DEPTH} deep"),
            Self::Malformed(problem) => f.write_str(problem),
        }
    }
}

impl core::error::Error for Fault {}

impl serde::de::Error for Fault {
    fn custom<T: Display>(problem: T) -> Self {
        Self::Malformed(problem.to_string())
    }

    fn unknown_variant(name: &str, _: &'static [&'static str]) -> Self {
        Self::Foreign(name.into())
    }

    fn missing_field(field: &'static str) -> Self {
        Self::Missing(field)
    }
}

/// What ends a run with status 2.
#[derive(Debug)]
pub enum Failure {
    Open(io::Error),
    Read { line: usize, error: io::Error },
    Write(io::Error),
    TooLong { line: usize, in_quotes: bool },
    OpenQuote { line: usize },
    Row { line: usize, problem: String },
    NotUnderstood(Witness),
}

/// A row to show the user, and what is wrong with it.
#[derive(Debug)]
pub struct Witness {
    pub line: usize,
    pub text: String,
    pub problem: String,
}

impl Witness {
    pub fn new(line: usize, text: &str, problem: impl Display) -> Self {
        Self { line, text: excerpt(text, 200), problem: problem.to_string() }
    }
}

impl Failure {
    pub fn row(line: usize, problem: impl Display) -> Self {
        Self::Row { line, problem: problem.to_string() }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MIB: usize = MAX_LINE >> 20;
        match self {
            Self::Open(error) => write!(f, "{error}"),
            Self::Read { line, error } => write!(f, "line {line}: {error}"),
            Self::Write(error) => write!(f, "cannot write the results: {error}"),
            Self::TooLong { line, in_quotes: false } => {
                write!(f, "line {line}: the line is longer than {MIB} MiB")
            }
            Self::TooLong { line, in_quotes: true } => {
                write!(f, "line {line}: a quote is not closed within {MIB} MiB")
            }
            Self::OpenQuote { line } => write!(f, "line {line}: a quote is never closed"),
            Self::Row { line, problem } => write!(f, "line {line}: {problem}"),
            Self::NotUnderstood(Witness { line, text, problem }) => {
                write!(f, "the rows are not recognised, such as line {line}: `{text}`: {problem}")
            }
        }
    }
}
