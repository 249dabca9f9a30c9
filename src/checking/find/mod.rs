//! `find_iter`, in the same way for typed and untyped patterns: the stretches of a trace that match on
//! their own, leftmost and then longest.

mod sequence;
mod sessions;

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt::{self, Debug};
use core::ops::Range;

use nomre_runtime::table::Table;
use nomre_runtime::{NameType, Position, RunView};

use crate::checking::drive::Reads;
use crate::reports::to_index;

/// A stretch of a trace that matches a pattern.
#[derive(Clone)]
pub struct Match<N> {
    table: &'static Table,
    range: Range<Position>,
    values: Captures<N>,
}

/// For each binder, its last value and the event that it came from.
#[derive(Clone)]
struct Captures<N>(Vec<Option<(N, Position)>>);

impl<N: NameType> Captures<N> {
    /// Takes in those values of a run that are no older than the ones here.
    fn add<V>(&mut self, run: RunView<'_, N, V>) {
        self.0.resize(run.table().binders.len(), None);
        for (binder, name, at) in run.captured() {
            let known = &mut self.0[usize::from(binder.0)];
            if known.as_ref().is_none_or(|&(_, since)| since <= at) {
                *known = Some((name.clone(), at));
            }
        }
    }
}

impl<N> Match<N> {
    /// The indices of its events.
    pub fn range(&self) -> Range<usize> {
        to_index(self.range.start)..to_index(self.range.end)
    }

    /// The last value that a binder with this name took on one accepting run, if any took one.
    pub fn get(&self, binder: &str) -> Option<&N> {
        let named =
            self.table.binders.iter().zip(&self.values.0).filter(|(it, _)| it.name == binder);
        let (name, _) = named.filter_map(|(_, value)| value.as_ref()).max_by_key(|&&(_, at)| at)?;
        Some(name)
    }

    /// The name and last value of each binder that took one, in the order of the pattern.
    pub fn bindings(&self) -> impl Iterator<Item = (&'static str, &N)> {
        let binders = self.table.binders.iter().zip(&self.values.0);
        binders.filter_map(|(binder, value)| Some((binder.name, &value.as_ref()?.0)))
    }
}

impl<N: Debug> Debug for Match<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bindings: Vec<_> = self.bindings().collect();
        f.debug_struct("Match").field("range", &self.range).field("bindings", &bindings).finish()
    }
}

/// All matches, given the values of the free names and the variables with which each run starts.
pub(crate) fn all<A: Reads<E>, E, I: Iterator<Item: Borrow<E>>>(
    table: &'static Table,
    free: Vec<A::Name>,
    initial: A::Variables,
    events: I,
) -> impl Iterator<Item = Match<A::Name>> + use<A, E, I> {
    let (mut streamed, mut buffered) = if table.has_sessions() {
        (None, Some(sessions::matches::<A, E, _>(table, free, initial, events.collect())))
    } else {
        (Some(sequence::matches::<A, E, _>(table, free, initial, events)), None)
    };
    // This is compiled for each typed pattern, and `flatten` and `chain` would be much more code.
    core::iter::from_fn(move || match &mut streamed {
        Some(streamed) => streamed.next(),
        None => buffered.as_mut()?.next(),
    })
}
