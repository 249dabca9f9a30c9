//! What it takes to copy an engine's state out, beyond its read-only view, and to put a copy back in.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::Engine;
use super::crowd::Work;
use crate::event::Variables;
use crate::layout::Layout;
use crate::position::Position;
use crate::store::{Broken, Notes, RunCopies, SessionId, Store};
use crate::time::Moment;
use crate::window::Peaks;

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// All sessions in no particular order, also those that may be over.
    pub fn all_sessions(&self) -> impl Iterator<Item = SessionId> {
        self.store.ids(&self.context)
    }

    /// What a session knows besides its keys and runs.
    pub fn notes(&self, id: SessionId) -> Notes<L::Name> {
        self.store.notes(id)
    }

    /// The history of `new`: each name, with the first event that carried it.
    pub fn history(&self) -> impl Iterator<Item = &(L::Name, Position)> {
        self.context.history().iter()
    }

    /// Whether some run has been a guess.
    pub fn has_guessed(&self) -> bool {
        self.has_guessed
    }

    /// Lets the events go from a copy of a run's window that have left it by `now`.
    pub fn catch_up(&self, variables: &mut L::Variables, now: Moment) {
        let window = variables.window_mut();
        let latest = self.peaks.catch_up(window.bookmark(), now);
        window.expire(latest);
    }

    /// Forgets all sessions and names, and counts on from an engine in which so many had `started`.
    pub fn reset(&mut self, started: u64, has_guessed: bool) {
        self.context.forget_history();
        self.context.set_position(0);
        self.store = Store::new(self.table(), self.context.purpose());
        if !self.table().has_sessions() {
            self.store.start_whole(&self.context);
        }
        (self.started, self.has_guessed) = (started, has_guessed);
        (self.peaks, self.work) = (Peaks::default(), Work::new());
    }

    /// Enters a name into the history of `new`, as first carried by the event `at`.
    pub fn add_to_history(&mut self, name: &L::Name, at: Position) {
        self.context.remember(name, at);
    }

    /// Adds a copy of a session. Each run must have the cells and times that the table asks for. After
    /// the last session, the caller must [validate](Self::validate) the engine.
    ///
    /// # Errors
    ///
    /// An invariant that the session would break. The engine is then of no use.
    pub fn add_session(
        &mut self,
        keys: Vec<L::Name>,
        runs: RunCopies<L>,
        notes: Notes<L::Name>,
    ) -> Result<(), Broken> {
        self.store.add_copy(keys, runs, notes, &self.context)
    }
}
