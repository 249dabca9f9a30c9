//! Runs for every start in a trace, from which a caller can pick the stretches that match.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::Engine;
use super::crowd::Audience;
use crate::context::Purpose;
use crate::event::{Event, NameType, PartsOf, Variables};
use crate::fault::{Fault, Observer, Remedy};
use crate::layout::Flexible;
use crate::position::Position;
use crate::run::RunView;
use crate::store::SessionId;
use crate::table::Table;
use crate::time::Moment;

/// A pattern without `each` or `never`, started anew at each event.
///
/// Its runs are independent, and end in silence. Of two that have the same future, the one that began
/// first is kept.
pub struct Search<N: NameType, H, V: Variables> {
    engine: Engine<Flexible<N, V>, H>,
}

struct NoObserver;

impl<N, V> Observer<N, V> for NoObserver {
    fn fault(&mut self, _: Fault<'_, N, V>) -> Remedy<N, V> {
        unreachable!("a search has no caps, and its runs refuse nothing")
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Search<N, H, V> {
    /// A search without runs, given the free names and the variables with which each run starts.
    pub fn new(table: &'static Table, free: Vec<N>, initial: V, hasher: H) -> Self {
        let mut engine = Engine::new(table, Purpose::Searching, free, initial, hasher);
        engine.change_crowd(SessionId::WHOLE, &mut NoObserver, &mut |crowd, work, _| {
            work.ending.extend(crowd.serials());
            work.end_runs(crowd);
        });
        Self { engine }
    }

    /// Moves to a time.
    pub fn advance(&mut self, now: Moment) {
        self.engine.advance(now, self.engine.context.position(), &mut NoObserver);
        self.engine.context.set_now(now);
    }

    /// Reads an event that is not skipped. The run that starts with it counts as having begun at `start`.
    pub fn read(&mut self, event: Event<impl PartsOf<N, V>>, position: Position, start: Position) {
        self.engine.context.set_position(position);
        self.engine.read_in_crowd(
            SessionId::WHOLE,
            Audience::Search(start),
            event.erased(),
            &mut NoObserver,
        );
    }

    /// Whether the empty stretch matches.
    pub fn matches_nothing(&self) -> bool {
        RunView::unstarted(self.engine.table(), &[], &self.engine.context).accepts()
    }

    /// Of the runs that are complete, or that time alone would complete, the one that began first.
    pub fn first_complete(&self) -> Option<RunView<'_, N, V>> {
        self.engine.store.first_begun(SessionId::WHOLE, |it| it.is_complete, &self.engine.context)
    }

    /// When the oldest run began.
    pub fn first_start(&self) -> Option<Position> {
        self.engine
            .store
            .first_begun(SessionId::WHOLE, |_| true, &self.engine.context)
            .map(RunView::began)
    }

    /// Ends the runs that began after an event.
    pub fn end_begun_after(&mut self, start: Position) {
        self.engine.change_crowd(SessionId::WHOLE, &mut NoObserver, &mut |crowd, _, _| {
            crowd.end_begun_after(start)
        });
    }
}
