//! Names that come from text.

use alloc::string::String;
use alloc::sync::Arc;
use core::fmt::{self, Debug, Display};

use crate::events::text;

/// A name in a trace or word that was parsed from text. Names compare as text: `7` is not `07`.
///
/// It prints as it is written: bare if it is a number or an identifier that does not start with a
/// capital, and otherwise in quotes after a dollar sign.
///
/// ```
/// use nomre::Name;
///
/// assert_eq!(Name::new("fd_3").to_string(), "fd_3");
/// assert_eq!(Name::new("/etc/hosts").to_string(), r#"$"/etc/hosts""#);
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(Arc<str>);

impl Name {
    /// The name with this text, which may be any.
    #[must_use]
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// Its text, without quoting.
    #[must_use]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl PartialEq<str> for Name {
    fn eq(&self, text: &str) -> bool {
        self.as_str() == text
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, text: &&str) -> bool {
        self == *text
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if text::is_bare_name(&self.0) { f.write_str(&self.0) } else { write!(f, "${:?}", self.0) }
    }
}

impl Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
