//! The generator for typed patterns and sets of rules.

use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use fastrand::Rng;
use nomre_runtime::table::Label;

use super::course::Course;
use super::draft::{Draft, Drafter};
use super::edit::NearMiss;
use super::source::Source;
use super::traces::Traces;
use super::wish::Namer;
use crate::checking::drive::Reads;
use crate::checking::typed::{Typed, TypedPattern, Whole};
use crate::theory::language::error::Error;

/// Generates traces of your own events from a typed pattern, or from a set of rules.
///
/// The pattern decides their order, names and times. One closure says how to make an event with a
/// given letter, and what to try in its other fields. Only what passes the pattern's filters and
/// guards is kept.
///
/// ```
/// use nomre::generate::TypedGenerator;
/// use nomre::nomre;
///
/// enum Io { Open { fd: u32, path: &'static str }, Write(u32, usize), Close(u32) }
///
/// let files = nomre!(for Io; each <f: u32. Open { fd: f, .. } Write(f, 1..)* Close(f)>);
/// let generator = TypedGenerator::new(&files, |draft| match draft.letter() {
///     "Open" => Io::Open { fd: draft.name() as u32, path: draft.choose(["log", "data"]) },
///     "Write" => Io::Write(draft.name() as u32, draft.number(0..=4096) as usize),
///     _ => Io::Close(draft.name() as u32),
/// })?;
/// assert!(generator.traces(1).take(10).all(|events| files.is_match(&events)));
/// # Ok::<(), nomre::generate::Error>(())
/// ```
pub struct TypedGenerator<S: Typed + Reads<E>, E> {
    pub(super) traces: Traces<Drafter<S, E>>,
}

impl<S: Typed + Reads<E>, E> TypedGenerator<S, E> {
    /// A generator for traces of up to 32 events. A timed pattern needs a `time` clause.
    ///
    /// # Errors
    ///
    /// If there is an atom that reads none of the closure's events, the pattern matches nothing,
    /// no trace with an event in it can be found, or some rule has a window.
    pub fn new<K: Whole>(
        pattern: &TypedPattern<S, K>,
        make: impl Fn(&mut Draft) -> E + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        if S::RULES.iter().any(|table| table.window.is_some()) {
            return Err(Error::Window);
        }
        let source = Drafter { blank: pattern.monitor(), make: Arc::new(make) };
        let (mut namer, mut rng) = (Namer::new(&source), Rng::with_seed(0));
        for (rule, table) in S::RULES.iter().enumerate() {
            let transitions = table.traces.states.iter().flat_map(|state| state.transitions);
            let atoms = transitions.flat_map(|transition| match transition.label {
                Label::Event { all, .. } => all,
                _ => &[],
            });
            for &atom in atoms.collect::<BTreeSet<_>>() {
                if !namer.can_make(rule, atom, &mut rng) {
                    return Err(Error::NoEvent(table[table[table[atom].form].letter].text));
                }
            }
        }
        let courses = S::RULES.iter().map(|it| Course::new(it.traces, it.mode, |_| true));
        Ok(Self { traces: Traces::new(source, courses.collect())? })
    }

    /// Sets the length that traces stay within. One is longer only if nothing shorter could be found.
    #[must_use]
    pub fn max_length(mut self, length: usize) -> Self {
        self.traces.length = length;
        self
    }

    /// Random traces without end, which match.
    pub fn traces(&self, seed: u64) -> impl Iterator<Item = Vec<E>> {
        self.traces.members(seed).map(|steps| self.traces.source().events(&steps))
    }

    /// Random traces without end that are one edit away from matching.
    ///
    /// # Errors
    ///
    /// If none can be found.
    pub fn near_misses(&self, seed: u64) -> Result<impl Iterator<Item = NearMiss<Vec<E>>>, Error> {
        let misses = self.traces.misses(self.traces.first_miss()?, seed);
        Ok(misses.map(|miss| miss.events(self.traces.source())))
    }
}

impl<S: Typed + Reads<E>, E> Clone for TypedGenerator<S, E> {
    fn clone(&self) -> Self {
        Self { traces: self.traces.clone() }
    }
}

impl<S: Typed + Reads<E>, E> Debug for TypedGenerator<S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TypedGenerator")
            .field("pattern", &S::TEXT)
            .field("max_length", &self.traces.length)
            .finish_non_exhaustive()
    }
}
