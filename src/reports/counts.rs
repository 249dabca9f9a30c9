//! What a monitor has done so far, in numbers.

use alloc::vec::Vec;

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
    /// Of the sessions that have ended, those that were [forgotten to make room](crate::Limits::shed_oldest).
    pub shed: u64,
    /// The letters that the rule's atoms have and that no event had.
    pub unseen: Vec<&'static str>,
}
