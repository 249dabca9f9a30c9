//! The generator for untyped patterns.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::time::Duration;

use fastrand::Rng;
use nomre_runtime::table::Label;

use super::course::{Course, errands};
use super::edit::NearMiss;
use super::shortest;
use super::source::{Source, Step};
use super::traces::Traces;
use super::words::Words;
use crate::checking::input::FreeNames;
use crate::checking::pattern::Pattern;
use crate::events::{Name, Trace};
use crate::theory::language::alphabet::Alphabet;
use crate::theory::language::error::{Budget, Error};
use crate::theory::language::subject::{self, Subject};
use crate::theory::words::{MWord, Symbol};

/// How many traces in a row may fail to be words.
pub(super) const PATIENCE: usize = 64;

/// Generates words and traces that an untyped pattern matches, and traces that it nearly does.
///
/// Names come again where the pattern allows, and no event is one that `ignore` skips. A seed gives
/// the same results from run to run, but not from release to release.
#[derive(Clone)]
pub struct Generator {
    pub(super) traces: Traces<Subject>,
    /// `None` for a pattern with sessions or time.
    pub(super) words: Option<Words>,
}

// Whatever makes traces is `inline`, here and in `strategy.rs`. Otherwise every build of this crate
// would compile the walks and a whole untyped engine, which most programs do not use.
impl Generator {
    /// A generator for random members of up to 32 symbols.
    ///
    /// # Errors
    ///
    /// If the pattern matches nothing, no trace with an event in it can be found, or its atoms
    /// overlap in too many ways to list.
    pub fn new(pattern: &Pattern<impl FreeNames<Name>>) -> Result<Self, Error> {
        let (subject, mut budget) = (Subject::new(pattern), Budget::new(Budget::DEFAULT));
        let (table, mut within_budget) = (subject.table, Ok(()));
        let words = table.words.map(|hds| Words::new(&subject, hds)).transpose()?;
        let course = Course::new(table.traces, table.mode, |way| match way.transition.label {
            Label::Event { all: [], .. } => true,
            label => Alphabet::read_by(&subject, label, &mut budget)
                .inspect_err(|&error| within_budget = Err(error))
                .is_ok_and(|events| !events.is_empty()),
        });
        within_budget?;
        Ok(Self { traces: Traces::new(subject, vec![course])?, words })
    }

    /// Sets the length that random members stay within. One is longer only if nothing shorter
    /// could be found.
    #[must_use]
    pub fn max_length(mut self, length: usize) -> Self {
        self.traces.length = length;
        self
    }

    /// The m-words, shortest first, each once. Where the pattern cannot tell events apart, as under
    /// `_`, one stands for all.
    ///
    /// # Errors
    ///
    /// If the pattern has `each`, `never` or a time bound.
    pub fn shortest_words(&self) -> Result<impl Iterator<Item = MWord>, Error> {
        let subject = self.traces.source();
        let words = self.words.as_ref().ok_or_else(|| subject.why_no_words())?;
        Ok(shortest::words(subject, &words.course))
    }

    /// Random m-words without end. Under `each` and `never` they are traces whose names are all free.
    ///
    /// Words have no times. So a timed pattern gives only the traces that match without theirs,
    /// and if it has none the iterator ends.
    #[inline]
    pub fn words(&self, seed: u64) -> impl Iterator<Item = MWord> {
        let mut rng = Rng::with_seed(seed);
        let goals = self.words.as_ref().map_or(&[][..], |words| &words.goals);
        let mut errands = errands(goals, self.traces.length, rng.fork());
        let mut traces = self.traces.members(seed);
        core::iter::from_fn(move || match &self.words {
            Some(words) => Some(subject::word(words.walk(errands.next()?, &mut rng))),
            None => traces.by_ref().take(PATIENCE).find_map(|it| as_word(self.traces.source(), it)),
        })
    }

    /// Random traces without end. Under `each`, sessions overlap. The events of a timed pattern
    /// have times.
    #[inline]
    pub fn traces(&self, seed: u64) -> impl Iterator<Item = Trace> {
        self.traces.members(seed).map(|steps| self.traces.source().events(&steps))
    }

    /// Random traces without end that are one edit away from matching.
    ///
    /// ```
    /// use nomre::{generate::Generator, nomre};
    ///
    /// let files = nomre!(each <f. Open(f) Write(f)* Close(f)>);
    /// for miss in Generator::new(&files)?.near_misses(1)?.take(10) {
    ///     let report = files.check(&miss.trace).unwrap_err();
    ///     assert_eq!(report.violations()[0].index(), miss.index);
    /// }
    /// # Ok::<(), nomre::generate::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If none can be found, as for `_*`.
    #[inline]
    pub fn near_misses(&self, seed: u64) -> Result<impl Iterator<Item = NearMiss<Trace>>, Error> {
        let misses = self.traces.misses(self.traces.first_miss()?, seed);
        Ok(misses.map(|miss| miss.events(self.traces.source())))
    }
}

/// The word with a trace's events, if they match when they all come at once.
#[inline]
pub(super) fn as_word(subject: &Subject, mut steps: Vec<Step<Subject>>) -> Option<MWord> {
    steps.iter_mut().for_each(|step| step.time = Duration::ZERO);
    let is_match = subject.refusal(&steps).is_none();
    let symbols = steps.into_iter().map(|step| Symbol::Event(step.recipe));
    MWord::from_symbols(symbols).ok().filter(|_| is_match)
}

impl Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("pattern", &self.traces.source().table.text)
            .field("max_length", &self.traces.length)
            .finish_non_exhaustive()
    }
}
