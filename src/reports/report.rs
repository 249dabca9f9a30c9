//! A bounded collection of violations.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};

use nomre_runtime::table::Table;

use super::violation::Violation;
use crate::{Limits, Location};

/// The violations of one event or of a whole input: at least one, in order of index.
///
/// At one index, what time brought about comes first, and a pattern's other violations are in the
/// order in which their sessions began. A report prints one line for each, and under them the
/// pattern that they broke, with its place in the source.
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

    /// Two results as one, in order of index.
    #[inline]
    pub(crate) fn join(first: Result<(), Self>, second: Result<(), Self>) -> Result<(), Self> {
        match (first, second) {
            (Err(first), Err(second)) => Err(first.merged(second)),
            (first, second) => first.and(second),
        }
    }

    /// Keeps so many violations, and counts the rest.
    fn cap(result: Result<(), Self>, most: usize) -> Result<(), Self> {
        result.map_err(|mut report| {
            let dropped = report.0.kept.len().saturating_sub(most);
            report.0.kept.truncate(most);
            report.0.omitted = report.0.omitted.saturating_add(dropped);
            report
        })
    }

    /// Joins `next` to `all`, and keeps as many violations as the limits allow.
    #[inline]
    pub(crate) fn gather(all: &mut Result<(), Self>, next: Result<(), Self>, limits: Limits) {
        if next.is_err() {
            *all = Self::cap(Self::join(core::mem::replace(all, Ok(())), next), limits.violations);
        }
    }

    #[cold]
    fn merged(mut self, mut other: Self) -> Self {
        for violation in other.0.kept.drain(..) {
            let at = self.0.kept.partition_point(|it| it.position <= violation.position);
            self.0.kept.insert(at, violation);
        }
        self.0.omitted = self.0.omitted.saturating_add(other.0.omitted);
        self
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
        let source = |f: &mut fmt::Formatter<'_>, table: &Table| {
            f.write_str("  in ")?;
            table.name.map_or(Ok(()), |name| write!(f, "{name}: "))?;
            write!(f, "`{}` at {}", table.text, Location::of(table))
        };
        let mut last = self.violations().first().map_or(self.0.table, |first| first.table);
        for violation in self {
            if (violation.table.name, violation.table.location) != (last.name, last.location) {
                source(f, core::mem::replace(&mut last, violation.table))?;
                writeln!(f)?;
            }
            writeln!(f, "{violation}")?;
        }
        if self.omitted() > 0 {
            writeln!(f, "and {} more", self.omitted())?;
        }
        source(f, last)
    }
}

impl<N: Debug> Debug for Report<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("violations", &self.violations())
            .field("omitted", &self.omitted())
            .field("pattern", &self.0.table.text)
            .field("location", &format_args!("{}", Location::of(self.0.table)))
            .finish()
    }
}

impl<N: Debug> core::error::Error for Report<N> {}
