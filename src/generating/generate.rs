//! Members of an untyped pattern's language, as input for tests. Whatever is generated matches.
//!
//! ```
//! use nomre::generate::Generator;
//! use nomre::nomre;
//!
//! let echoes = Generator::new(&nomre!(<n. Ping(n) Pong(n)>*))?;
//! let shortest: Vec<_> = echoes.shortest_words()?.take(2).map(|word| word.to_string()).collect();
//! assert_eq!(shortest, ["", "<n. Ping(n) Pong(n)>"]);
//!
//! let files = nomre!(each <f. Open(f) Write(f, _)* Close(f)>);
//! for interleaved in Generator::new(&files)?.traces(7).take(10) {
//!     assert!(files.is_match(&interleaved));
//! }
//! # Ok::<(), nomre::generate::Error>(())
//! ```

use core::fmt::{self, Debug};

use fastrand::Rng;
use nomre_runtime::table::StateId;

use super::moves::Moves;
use super::{sessions, shortest, walk};
use crate::checking::input::FreeNames;
use crate::checking::pattern::Pattern;
use crate::events::{Name, Trace};
use crate::theory::language::error::Budget;
pub use crate::theory::language::error::Error;
use crate::theory::language::subject::Subject;
use crate::theory::words::MWord;
use crate::theory::words::Symbol;

/// Generates words and traces that a pattern matches.
///
/// Every binder gets a name of its own, and no event is one that `ignore` skips. A seed gives the
/// same results from run to run, but not from release to release.
#[derive(Clone)]
pub struct Generator {
    subject: Subject,
    /// `None` under `each`.
    words: Option<Moves>,
    traces: Moves,
    pub(super) length: usize,
}

impl Generator {
    /// A generator for random members of up to about 32 symbols.
    ///
    /// # Errors
    ///
    /// If the pattern matches nothing, or its atoms overlap in too many ways to list.
    pub fn new(pattern: &Pattern<impl FreeNames<Name>>) -> Result<Self, Error> {
        let subject = Subject::new(pattern);
        let moves = |hds| Moves::new(&subject, hds, &mut Budget::new(Budget::DEFAULT));
        let (words, traces) =
            (subject.table.words.map(moves).transpose()?, moves(subject.table.traces)?);
        if !subject.table.has_sessions() && traces.distance(StateId::START).is_none() {
            return Err(Error::Empty);
        }
        Ok(Self { subject, words, traces, length: 32 })
    }

    /// Sets the length that random members aim to stay within. One is longer only if the pattern
    /// has nothing shorter, or to finish its sessions.
    #[must_use]
    pub fn max_length(self, length: usize) -> Self {
        Self { length, ..self }
    }

    /// The m-words, shortest first, each once. Where the pattern cannot tell events apart, as under
    /// `_`, one stands for all.
    ///
    /// # Errors
    ///
    /// If the pattern has `each`.
    pub fn shortest_words(&self) -> Result<impl Iterator<Item = MWord>, Error> {
        Ok(shortest::words(&self.subject, self.words.as_ref().ok_or(Error::Sessions)?))
    }

    /// Random m-words without end. Under `each` they are traces whose names are all free.
    pub fn words(&self, seed: u64) -> impl Iterator<Item = MWord> {
        self.repeat(seed, Self::word)
    }

    /// Random traces without end. Under `each`, sessions overlap.
    pub fn traces(&self, seed: u64) -> impl Iterator<Item = Trace> {
        self.repeat(seed, Self::trace)
    }

    fn repeat<T>(
        &self,
        seed: u64,
        make: fn(&Self, usize, &mut Rng) -> T,
    ) -> impl Iterator<Item = T> {
        let mut rng = Rng::with_seed(seed);
        core::iter::repeat_with(move || make(self, rng.usize(0..=self.length), &mut rng))
    }

    pub(super) fn word(&self, length: usize, rng: &mut Rng) -> MWord {
        match &self.words {
            Some(moves) => walk::word(moves, length, rng),
            None => MWord::from_symbols(self.trace(length, rng).iter().cloned().map(Symbol::Event))
                .unwrap_or_default(),
        }
    }

    pub(super) fn trace(&self, length: usize, rng: &mut Rng) -> Trace {
        let make = if self.subject.table.has_sessions() { sessions::trace } else { walk::trace };
        make(&self.subject, &self.traces, length, rng)
    }
}

impl Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("pattern", &self.subject.table.text)
            .field("max_length", &self.length)
            .finish_non_exhaustive()
    }
}
