//! Why a text is no trace or word.

use core::fmt::{self, Display};

/// A mistake in the text of a trace or word, with its place.
///
/// ```
/// let error = "Open(3)\nClose(3".parse::<nomre::Trace>().unwrap_err();
/// assert_eq!(error.to_string(), "line 2, column 8: expected `,` or `)`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    Unexpected(char),
    NeedsQuotes,
    UnclosedQuote,
    BadEscape,
    LongCharacter,
    ExpectedName,
    ExpectedCommaOr(char),
    LetterForName,
    NameWithArguments,
    BinderInTrace,
    StrayClose,
    UnclosedBinder,
    ExpectedTime,
    TimeTooFine,
    TimeTooLate,
    TimeInWord,
}

impl ParseError {
    /// The line, from 1.
    #[must_use]
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, in characters, from 1.
    #[must_use]
    pub fn column(&self) -> usize {
        self.column
    }
}

impl Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const QUOTING: &str = r#"quote a name as `$"…"` and a letter as `"…"`"#;
        write!(f, "line {}, column {}: ", self.line, self.column)?;
        f.write_str(match self.problem {
            Problem::Unexpected(sign) => return write!(f, "unexpected {sign:?}; {QUOTING}"),
            Problem::NeedsQuotes => return write!(f, "this is no number or identifier; {QUOTING}"),
            Problem::ExpectedCommaOr(end) => return write!(f, "expected `,` or `{end}`"),
            Problem::UnclosedQuote => "this quote is never closed",
            Problem::BadEscape => r"unknown escape; write `\\` for a backslash",
            Problem::LongCharacter => "single quotes hold one character; use double quotes",
            Problem::ExpectedName => "expected a name",
            Problem::LetterForName => r#"this is a letter; to make it a name, write `$"…"`"#,
            Problem::NameWithArguments => "only a letter has arguments; capitalise or quote this",
            Problem::BinderInTrace => "a trace has no binders; parse this as an `MWord`",
            Problem::StrayClose => "this `>` closes no binder",
            Problem::UnclosedBinder => "this binder is never closed",
            Problem::ExpectedTime => {
                "expected a time: digits and one of `ns`, `us`, `ms`, `s`, `m`, `h`, `d`, such as `1.5s`"
            }
            Problem::TimeTooFine => "this time is finer than a nanosecond",
            Problem::TimeTooLate => "this time is more than a `Duration` can hold",
            Problem::TimeInWord => "a word has no times; parse this as a `Trace`",
        })
    }
}

impl core::error::Error for ParseError {}
