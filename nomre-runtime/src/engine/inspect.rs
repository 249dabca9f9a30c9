//! Read-only questions about an engine, and about an event that it has yet to read.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::Engine;
use crate::event::{Event, PartsFor};
use crate::fault::{Evidence, Refusal};
use crate::layout::Layout;
use crate::position::Position;
use crate::run::RunView;
use crate::store::{Lookup, SessionId, SessionView};
use crate::table::{By, Check, Class, FormId, LetterId, Place, Route, Table};

/// What can be seen of an engine, whatever its layout and hasher. Code that takes it as a trait object is
/// compiled once for all of those. A [`SessionId`] is valid until the engine changes.
pub trait Inspect<N, V> {
    /// The table that it executes.
    fn table(&self) -> &'static Table;
    /// The variables with which each run starts.
    fn initial(&self) -> &V;
    /// The live sessions in no particular order, or the one of a pattern without `each` or `never`.
    fn sessions(&self) -> Vec<SessionId>;
    /// The live session with these keys.
    fn find(&self, keys: &[N]) -> Option<SessionId>;
    /// A view of a session.
    fn session(&self, id: SessionId) -> SessionView<'_, N, V>;
    /// All runs of a session, in the order in which they arrived in their states.
    fn runs(&self, id: SessionId) -> Vec<RunView<'_, N, V>>;
    /// A run that has read nothing, in a session with these keys.
    fn unstarted<'a>(&'a self, keys: &'a [N]) -> RunView<'a, N, V>;
}

impl<L: Layout, H: BuildHasher> Inspect<L::Name, L::Variables> for Engine<L, H> {
    fn table(&self) -> &'static Table {
        self.context.table()
    }

    fn initial(&self) -> &L::Variables {
        self.context.initial()
    }

    fn sessions(&self) -> Vec<SessionId> {
        let mut live = Vec::new();
        for id in self.store.ids(&self.context) {
            if !self.store.may_be_over(id) {
                live.push(id);
            }
        }
        live
    }

    fn find(&self, keys: &[L::Name]) -> Option<SessionId> {
        match self.store.find_keys(self.context.hash(keys), keys) {
            Lookup::Found(id) if !self.store.may_be_over(id) => Some(id),
            _ => None,
        }
    }

    fn session(&self, id: SessionId) -> SessionView<'_, L::Name, L::Variables> {
        self.store.view(id, &self.context)
    }

    fn runs(&self, id: SessionId) -> Vec<RunView<'_, L::Name, L::Variables>> {
        self.store.runs(id, &self.context)
    }

    fn unstarted<'a>(&'a self, keys: &'a [L::Name]) -> RunView<'a, L::Name, L::Variables> {
        RunView::unstarted(self.table(), keys, &self.context)
    }
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// The means to test runs against the event that is about to be read at `position`.
    pub fn evidence(
        &self,
        event: Event<impl PartsFor<L>>,
        position: Position,
    ) -> impl Evidence<L::Name, L::Variables> {
        Upcoming { event: Refusal { context: &self.context, event }, position }
    }

    /// For a route that does not go by all keys: adds to `found`, perhaps twice, each session that
    /// the event may change. It tells whether the route leads to others, which stay as they are.
    pub fn survey(
        &self,
        route: &Route,
        event: Event<impl PartsFor<L>>,
        found: &mut Vec<SessionId>,
    ) -> bool {
        let (store, context) = (&self.store, &self.context);
        match route.by {
            By::AllKeys { .. } => unreachable!("such a route has one session, which `find` gives"),
            By::Holder(index, _) | By::SomeKeys(index) => {
                store.survey(index, route.names, event, context, |id, _| found.push(id))
            }
            By::Nothing(class) if class != Class::MIXED && store.all_stay(event, context) => true,
            By::Nothing(_) => {
                found.extend(self.sessions());
                false
            }
        }
    }
}

/// An event whose position the context does not have yet.
struct Upcoming<E> {
    event: E,
    position: Position,
}

impl<N, V, E: Evidence<N, V>> Evidence<N, V> for Upcoming<E> {
    fn letter(&self) -> LetterId {
        self.event.letter()
    }

    fn reads(&self, form: FormId) -> bool {
        self.event.reads(form)
    }

    fn name(&self, place: Place) -> Option<N> {
        self.event.name(place)
    }

    fn holds(&self, check: &Check, run: RunView<'_, N, V>) -> bool {
        self.event.holds(check, run)
    }

    fn carried_at(&self, check: &Check, run: RunView<'_, N, V>) -> Option<Position> {
        self.event.carried_at(check, run)
    }

    fn position(&self) -> Position {
        self.position
    }

    fn unstarted(&self) -> RunView<'_, N, V> {
        self.event.unstarted()
    }
}
