//! Where a pattern was written.

use core::fmt::{self, Display};

use nomre_runtime::table::Table;

/// The place of a pattern in the source. It prints as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// As `file!` gives it.
    pub file: &'static str,
    /// From 1.
    pub line: u32,
    /// From 1.
    pub column: u32,
}

impl Location {
    pub(crate) fn of(table: &Table) -> Self {
        let (file, line, column) = table.location;
        Self { file, line, column }
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
