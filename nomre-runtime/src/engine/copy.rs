//! What it takes to copy an engine's state out, beyond its read-only view, and to put a copy back in.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::crowd::Work;
use super::{Engine, Inspect};
use crate::event::Variables;
use crate::layout::Layout;
use crate::position::Position;
use crate::store::{Broken, Notes, RunCopies, SessionId, Store};
use crate::time::Moment;
use crate::window::Peaks;

/// An engine whose state can be copied, whatever its layout and hasher.
pub trait Transfer<N, V>: Inspect<N, V> {
    /// All sessions in no particular order, also those that may be over.
    fn all_sessions(&self) -> Vec<SessionId>;
    /// What a session knows besides its keys and runs.
    fn notes(&self, id: SessionId) -> Notes<N>;
    /// The history of `new`: each name, with the first event that carried it.
    fn history(&self) -> Vec<&(N, Position)>;
    /// Whether some run has been a guess.
    fn has_guessed(&self) -> bool;
    /// Lets the events go from a copy of a run's window that have left it by `now`.
    fn catch_up(&self, variables: &mut V, now: Moment);

    /// Forgets all sessions and names, and counts on from an engine in which so many had `started`.
    fn reset(&mut self, started: u64, has_guessed: bool);
    /// Enters a name into the history of `new`, as first carried by the event `at`.
    fn add_to_history(&mut self, name: &N, at: Position);
    /// Adds a copy of a session. Each run must have the cells and times that the table asks for. After
    /// the last session, the caller must [validate](Self::validate) the engine.
    ///
    /// # Errors
    ///
    /// An invariant that the session would break. The engine is then of no use.
    fn add_session(
        &mut self,
        keys: Vec<N>,
        runs: RunCopies<N, V>,
        notes: Notes<N>,
    ) -> Result<(), Broken>;
    /// Checks every invariant. It takes time in proportion to all that is stored.
    ///
    /// # Errors
    ///
    /// The first that does not hold.
    fn validate(&self) -> Result<(), Broken>;
}

impl<L: Layout, H: BuildHasher> Transfer<L::Name, L::Variables> for Engine<L, H> {
    fn all_sessions(&self) -> Vec<SessionId> {
        self.store.listed_ids(&self.context)
    }

    fn notes(&self, id: SessionId) -> Notes<L::Name> {
        self.store.notes(id)
    }

    fn history(&self) -> Vec<&(L::Name, Position)> {
        self.context.history().iter().collect()
    }

    fn has_guessed(&self) -> bool {
        self.has_guessed
    }

    fn catch_up(&self, variables: &mut L::Variables, now: Moment) {
        let window = variables.window_mut();
        let latest = self.peaks.catch_up(window.bookmark(), now);
        window.expire(latest);
    }

    fn reset(&mut self, started: u64, has_guessed: bool) {
        self.context.forget_history();
        self.context.set_position(0);
        self.store = Store::new(self.table(), self.context.purpose());
        if !self.table().has_sessions() {
            self.store.start_whole(&self.context);
        }
        (self.started, self.has_guessed) = (started, has_guessed);
        (self.peaks, self.work) = (Peaks::default(), Work::new());
    }

    fn add_to_history(&mut self, name: &L::Name, at: Position) {
        self.context.remember(name, at);
    }

    fn add_session(
        &mut self,
        keys: Vec<L::Name>,
        runs: RunCopies<L::Name, L::Variables>,
        notes: Notes<L::Name>,
    ) -> Result<(), Broken> {
        self.store.add_copy(keys, runs, notes, &self.context)
    }

    fn validate(&self) -> Result<(), Broken> {
        self.store.validate(&self.context)
    }
}
