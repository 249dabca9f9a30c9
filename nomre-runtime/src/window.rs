//! What the engine asks of the events in a window. They lie among the variables of a key's one run.

use alloc::string::String;
use alloc::vec::Vec;

use crate::position::Position;
use crate::time::Moment;

/// The events in one key's window.
pub trait Contents {
    /// Announces the event that the next action will enter, before it tests the condition.
    fn announce(&mut self, event: Entering);
    /// The window as that action has left it, and whether the condition held.
    fn outcome(&self) -> (Extent, bool);
    /// Lets the events go that leave at `now` or before, and tells what remains, if anything does.
    fn expire(&mut self, now: Moment) -> Option<Extent>;
    /// The events in it, unless it is empty.
    fn extent(&self) -> Option<Extent>;
    /// The `Debug` of each aggregate's value.
    fn show(&self) -> Vec<String>;
}

/// An event on its way into a window.
#[derive(Clone, Copy)]
pub struct Entering {
    /// Its index.
    pub position: Position,
    /// Its time.
    pub now: Moment,
    /// When it will leave.
    pub leaves: Moment,
}

/// The events of a window that is not empty.
#[derive(Clone, Copy)]
pub struct Extent {
    /// How many there are.
    pub count: usize,
    /// The index of the oldest.
    pub began: Position,
    /// When the oldest leaves.
    pub first_leaves: Moment,
    /// When the newest leaves.
    pub last_leaves: Moment,
}
