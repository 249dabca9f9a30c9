//! Why a question has no answer, and the budget that bounds the search for one.

use core::fmt::{self, Display};

/// Why a question about a pattern has no answer, or a generator nothing to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Answering would take more steps than this.
    OverBudget(usize),
    /// The question is about m-words, and a pattern with `each` has no automaton for them.
    Sessions,
    /// A member is needed, and the pattern matches nothing.
    Empty,
    /// The question is about m-words, and a `never` pattern has no automaton for them.
    Never,
    /// The question is about m-words, which have no times, and the pattern has a time bound.
    Timed,
    /// A generator found no trace with an event in it that the pattern matches.
    NoTrace,
    /// An atom with this letter read none of the events that a generator's closure made for it.
    NoEvent(&'static str),
    /// A generator found no edit of a matching trace that the pattern refuses.
    NoNearMiss,
    /// A generator was asked for a pattern with a window.
    Window,
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget(steps) => write!(f, "no answer within the budget of {steps} steps"),
            Self::Sessions => f.write_str("a pattern with `each` has no automaton for m-words"),
            Self::Empty => f.write_str("the pattern matches nothing"),
            Self::Never => f.write_str(
                "a `never` pattern follows any number of runs, so it has no automaton for m-words",
            ),
            Self::Timed => f.write_str("the pattern has a time bound, and m-words have no times"),
            Self::NoTrace => {
                f.write_str("found no trace with an event in it that the pattern matches")
            }
            Self::NoEvent(letter) => write!(
                f,
                "the closure made no `{letter}` event with the names, filters and guard of one of its atoms"
            ),
            Self::NoNearMiss => f.write_str("found no edit of a trace that the pattern refuses"),
            Self::Window => f.write_str(
                "no traces can be generated for a window, as its condition is Rust and no automaton to walk",
            ),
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
