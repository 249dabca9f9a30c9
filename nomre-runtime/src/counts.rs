//! What a monitor has done so far, in numbers.

use alloc::vec::Vec;

use crate::table::LetterId;

/// What one rule has made of the events so far. Each event is counted in one of `read`, `skipped`,
/// `misfit` and `refused`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The name of the rule or static, if it has one.
    pub rule: Option<&'static str>,
    /// Events that were read. Under `never`, those that some run saw or started with.
    pub read: u64,
    /// Events that were of no concern: ignored, not mentioned, or for no live session.
    pub skipped: u64,
    /// Under `each` and `never`, events whose letter is mentioned but which fit no atom.
    pub misfit: u64,
    /// Other events that were refused, by one session or more.
    pub refused: u64,
    /// Sessions that have started.
    pub started: u64,
    /// Sessions that have ended or were dropped.
    pub ended: u64,
    /// Sessions that are live.
    pub live: u64,
    /// The letters that the rule's atoms have and that no event had.
    pub unseen: Vec<&'static str>,
}

/// How many events had each letter. The first few are inline, as every step counts.
#[derive(Clone)]
pub struct ByLetter {
    first: [u64; Self::INLINE],
    rest: Vec<u64>,
}

impl ByLetter {
    const INLINE: usize = 8;

    pub fn new(letters: usize) -> Self {
        Self {
            first: [0; Self::INLINE],
            rest: alloc::vec![0; letters.saturating_sub(Self::INLINE)],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, letter: LetterId) {
        match usize::from(letter.0) {
            at @ ..Self::INLINE => self.first[at] += 1,
            at => self.rest[at - Self::INLINE] += 1,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &u64> {
        self.first.iter().chain(&self.rest)
    }
}
