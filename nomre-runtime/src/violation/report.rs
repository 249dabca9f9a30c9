//! A bounded collection of violations.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};

use super::Violation;
use crate::table::Table;

/// The violations of one event or of a whole input: at least one, in order of index.
///
/// Those with the same index are in the order in which their sessions began. A report prints one
/// line for each, and then the pattern with its place in the source.
#[derive(Clone)]
pub struct Report<N>(Box<Contents<N>>);

#[derive(Clone)]
struct Contents<N> {
    table: &'static Table,
    kept: Vec<Violation<N>>,
    omitted: usize,
}

impl<N> Report<N> {
    /// A report of `kept` and of `omitted` more, if there are any.
    pub(crate) fn of(
        table: &'static Table,
        kept: Vec<Violation<N>>,
        omitted: usize,
    ) -> Result<(), Self> {
        if kept.is_empty() && omitted == 0 {
            return Ok(());
        }
        Err(Self(Box::new(Contents { table, kept, omitted })))
    }

    pub(crate) fn into_parts(self) -> (Vec<Violation<N>>, usize) {
        (self.0.kept, self.0.omitted)
    }

    /// The violations, up to [`Limits::violations`](crate::Limits::violations) of them.
    pub fn violations(&self) -> &[Violation<N>] {
        &self.0.kept
    }

    /// How many further violations were only counted.
    pub fn omitted(&self) -> usize {
        self.0.omitted
    }

    /// Converts the names, so that a report on borrowed ones can outlive them.
    pub fn map_names<M>(self, mut convert: impl FnMut(N) -> M) -> Report<M> {
        let Contents { table, kept, omitted } = *self.0;
        let kept = kept.into_iter().map(|violation| violation.map(&mut convert)).collect();
        Report(Box::new(Contents { table, kept, omitted }))
    }
}

impl<N> IntoIterator for Report<N> {
    type Item = Violation<N>;
    type IntoIter = alloc::vec::IntoIter<Violation<N>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.kept.into_iter()
    }
}

impl<'a, N> IntoIterator for &'a Report<N> {
    type Item = &'a Violation<N>;
    type IntoIter = core::slice::Iter<'a, Violation<N>>;

    fn into_iter(self) -> Self::IntoIter {
        self.violations().iter()
    }
}

impl<N: Debug> Display for Report<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for violation in self {
            writeln!(f, "{violation}")?;
        }
        if self.omitted() > 0 {
            writeln!(f, "and {} more", self.omitted())?;
        }
        write!(f, "  in `{}` at {}", self.0.table.text, self.0.table.location)
    }
}

impl<N: Debug> Debug for Report<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("violations", &self.violations())
            .field("omitted", &self.omitted())
            .field("pattern", &self.0.table.text)
            .field("location", &format_args!("{}", self.0.table.location))
            .finish()
    }
}

impl<N: Debug> core::error::Error for Report<N> {}
