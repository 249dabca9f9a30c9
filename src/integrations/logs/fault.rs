//! Why a row gives no event. This is the error type of our deserializers, so what serde has to say
//! arrives as data, and nothing depends on its wording.

use core::fmt::{self, Display};
use std::boxed::Box;
use std::format;
use std::string::{String, ToString};

use serde::de::{self, Expected, Unexpected};

use super::aside;
use super::output::excerpt;
use super::schema::Request;

/// How deep the values of a row may be nested.
pub const MAX_DEPTH: usize = 100;

/// The names of an enum's variants or a struct's fields, as serde lists them.
pub type Names = &'static [&'static str];

/// It is boxed so that the result of reading a field stays as small as the field.
pub type Fault = Box<Cause>;

#[derive(Debug)]
pub enum Cause {
    /// The row is well formed and about something else, which has this name.
    OtherKind(String),
    /// An enum has no such variant. That makes the row one of another kind only if this enum is the
    /// one that tells events apart.
    NoVariant {
        name: String,
        variants: Names,
    },
    /// A field has no column, or nothing in it.
    Missing(&'static str),
    /// A field is given twice.
    Repeated(&'static str),
    /// The type refuses fields that it does not know, and there is one.
    Unwanted(String),
    /// There was no row, but a question about the type. This is the answer.
    Asked(Request),
    TooDeep,
    Malformed(String),
}

#[cold]
pub fn malformed(problem: impl Display) -> Fault {
    Cause::Malformed(problem.to_string()).into()
}

/// The names in backticks, with commas between them.
pub fn listed(names: &[impl AsRef<str>]) -> String {
    let quoted: std::vec::Vec<_> = names.iter().map(|it| format!("`{}`", it.as_ref())).collect();
    quoted.join(", ")
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherKind(_) => f.write_str("it is no known event"),
            Self::NoVariant { name, variants } => {
                write!(f, "`{}` should be one of {}", excerpt(name, 60), listed(variants))
            }
            Self::Missing(field) => write!(f, "the row has no `{field}`"),
            Self::Repeated(field) => write!(f, "duplicate field `{field}`"),
            Self::Unwanted(field) => write!(f, "unknown field `{field}`"),
            Self::Asked(_) => f.write_str("there is no row"),
            Self::TooDeep => write!(f, "the row is nested more than {MAX_DEPTH} deep"),
            Self::Malformed(problem) => f.write_str(problem),
        }
    }
}

impl core::error::Error for Cause {}

impl de::Error for Fault {
    #[cold]
    fn custom<T: Display>(problem: T) -> Self {
        malformed(problem)
    }

    #[cold]
    fn invalid_type(found: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        aside::note_mismatch(&found);
        match found {
            Unexpected::Unit => malformed(format_args!("invalid type: null, expected {wanted}")),
            // The text may be as long as a line.
            Unexpected::Str(text) => {
                let text = excerpt(text, 60);
                malformed(format_args!("invalid type: string \"{text}\", expected {wanted}"))
            }
            _ => malformed(format_args!("invalid type: {found}, expected {wanted}")),
        }
    }

    #[cold]
    fn unknown_variant(name: &str, variants: Names) -> Self {
        Cause::NoVariant { name: name.into(), variants }.into()
    }

    #[cold]
    fn unknown_field(field: &str, _: Names) -> Self {
        Cause::Unwanted(excerpt(field, 60)).into()
    }

    #[cold]
    fn missing_field(field: &'static str) -> Self {
        Cause::Missing(field).into()
    }

    #[cold]
    fn duplicate_field(field: &'static str) -> Self {
        Cause::Repeated(field).into()
    }
}
