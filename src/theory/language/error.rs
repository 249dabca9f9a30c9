//! Why a question has no answer, and the budget that bounds the search for one.

use core::fmt::{self, Display};

/// Why a question about a pattern has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Answering would take more steps than this.
    OverBudget(usize),
    /// The question is about m-words, and a pattern with `each` has no automaton for them.
    Sessions,
    /// A member is needed, and the pattern matches nothing.
    Empty,
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget(steps) => write!(f, "no answer within the budget of {steps} steps"),
            Self::Sessions => f.write_str("a pattern with `each` has no automaton for m-words"),
            Self::Empty => f.write_str("the pattern matches nothing"),
        }
    }
}

impl core::error::Error for Error {}

pub(crate) struct Budget {
    total: usize,
    left: usize,
}

impl Budget {
    pub const DEFAULT: usize = 5_000_000;

    pub fn new(steps: usize) -> Self {
        Self { total: steps, left: steps }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.left = self.left.checked_sub(steps).ok_or(Error::OverBudget(self.total))?;
        Ok(())
    }
}
