//! Emptiness, inclusion and equivalence of untyped patterns **on m-words**.
//!
//! ```
//! use nomre::decide::{Answer, Decider};
//! use nomre::nomre;
//!
//! let decider = Decider::new();
//! assert_eq!(decider.equivalence(&nomre!(<n. n n*>), &nomre!(<m. m{1,}>))?, Answer::Holds);
//!
//! let answer = decider.inclusion(&nomre!(<n. n*>), &nomre!(<n. n?>))?;
//! assert_eq!(answer, Answer::Refuted("<a. a a>".parse()?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! **This does not decide the question for plain traces.** An m-word shows its binders and a trace
//! does not. `<n. n>*` and `<new n. n>*` have the same m-words but different traces, while
//! `<n. A>` and `A` have the same traces but different m-words.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashSet;
use nomre_runtime::table::StateId;

use super::alphabet::Alphabet;
use super::error::Budget;
pub use super::error::Error;
use super::subject::{Subject, Trail};
use crate::checking::input::FreeNames;
use crate::checking::pattern::Pattern;
use crate::events::Name;
use crate::theory::words::MWord;

/// Decides questions about patterns, within a budget. A pattern with free names is taken with the
/// values that `with` gave them.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Decider {
    budget: usize,
}

/// Whether a claim is true.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Answer {
    /// It is.
    Holds,
    /// It is not, and this is a counterexample with the fewest symbols.
    Refuted(MWord),
}

impl Decider {
    /// A decider with a budget of five million steps for each question.
    pub const fn new() -> Self {
        Self::with_budget(Budget::DEFAULT)
    }

    /// A decider with this many steps for each question. A step is about one test of one move.
    pub const fn with_budget(steps: usize) -> Self {
        Self { budget: steps }
    }

    /// Whether the pattern matches no m-word.
    ///
    /// # Errors
    ///
    /// If it has `each`, `never` or a time bound, or the budget runs out.
    pub fn emptiness(&self, pattern: &Pattern<impl FreeNames<Name>>) -> Result<Answer, Error> {
        self.search(&[Subject::new(pattern)], 1, |accepted| accepted[0])
    }

    /// Whether `outer` matches every m-word that `inner` does.
    ///
    /// # Errors
    ///
    /// If either has `each`, `never` or a time bound, or the budget runs out.
    pub fn inclusion(
        &self,
        inner: &Pattern<impl FreeNames<Name>>,
        outer: &Pattern<impl FreeNames<Name>>,
    ) -> Result<Answer, Error> {
        self.search(&[Subject::new(inner), Subject::new(outer)], 1, |accepted| {
            accepted[0] && !accepted[1]
        })
    }

    /// Whether both match the same m-words.
    ///
    /// # Errors
    ///
    /// If either has `each`, `never` or a time bound, or the budget runs out.
    pub fn equivalence(
        &self,
        one: &Pattern<impl FreeNames<Name>>,
        other: &Pattern<impl FreeNames<Name>>,
    ) -> Result<Answer, Error> {
        self.search(&[Subject::new(one), Subject::new(other)], 2, |accepted| {
            accepted[0] != accepted[1]
        })
    }

    /// Breadth first through the product of the subset automata, for a word on whose verdicts
    /// `refutes` holds. It needs one of the first `witnesses` patterns to match.
    fn search(
        &self,
        subjects: &[Subject],
        witnesses: usize,
        refutes: fn(&[bool]) -> bool,
    ) -> Result<Answer, Error> {
        let matchers = subjects.iter().map(Subject::matcher).collect::<Result<Vec<_>, _>>()?;
        let (mut budget, mut trail) = (Budget::new(self.budget), Trail::default());
        let start = vec![vec![StateId::START]; subjects.len()];
        let mut seen: HashSet<_> = HashSet::from([start.clone()]);
        let mut pending = VecDeque::from([(start, None)]);

        while let Some((sets, last)) = pending.pop_front() {
            let accepted: Vec<_> =
                matchers.iter().zip(&sets).map(|(it, set)| it.accepts(set)).collect();
            if refutes(&accepted) {
                return Ok(Answer::Refuted(trail.word(last)));
            }
            let places: Vec<_> = subjects.iter().zip(sets.iter().map(Vec::as_slice)).collect();
            let moves = matchers
                .iter()
                .zip(&sets)
                .flat_map(|(it, set)| set.iter().map(|&state| it.hds()[state].transitions.len()));
            let cost = 1 + moves.sum::<usize>();
            for symbol in Alphabet::symbols(&places, &mut budget)? {
                budget.spend(cost)?;
                let next = places.iter().map(|(subject, set)| subject.after(set, &symbol));
                let next = next.collect::<Result<Vec<_>, _>>()?;
                if next[..witnesses].iter().any(|set| !set.is_empty()) && seen.insert(next.clone())
                {
                    pending.push_back((next, Some(trail.extend(last, symbol))));
                }
            }
        }
        Ok(Answer::Holds)
    }
}

impl Default for Decider {
    fn default() -> Self {
        Self::new()
    }
}
