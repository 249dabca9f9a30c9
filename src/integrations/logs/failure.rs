//! Why a log gets no verdict.

use core::fmt::{self, Display};
use std::io;
use std::string::{String, ToString};

use super::output::excerpt;

/// A line or a time that cannot be read. It prints as the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreadable(pub(super) String);

impl Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for Unreadable {}

/// What is wrong with one file.
#[derive(Debug)]
pub enum Flaw {
    Open(io::Error),
    Line { line: usize, problem: String },
    NotUnderstood(Witness),
}

/// What ends a run with status 2.
#[derive(Debug)]
pub enum Failure {
    /// The files are numbered from 0, in the order of the command line.
    File {
        file: usize,
        flaw: Flaw,
    },
    Write(io::Error),
    /// The file of `--state` cannot be read, used or replaced.
    State(String),
    /// There were so many warnings under `--strict`.
    Strict(u64),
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

impl Flaw {
    pub fn at(line: usize, problem: impl Display) -> Self {
        Self::Line { line, problem: problem.to_string() }
    }

    pub fn in_file(self, file: usize) -> Failure {
        Failure::File { file, flaw: self }
    }
}

impl Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Open(error) => write!(f, "{error}"),
            Self::Line { line, problem } => write!(f, "line {line}: {problem}"),
            Self::NotUnderstood(Witness { line, text, problem }) => {
                write!(f, "the rows are not recognised, such as line {line}: `{text}`: {problem}")
            }
        }
    }
}
