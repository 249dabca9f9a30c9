//! Read-only questions about an event that has yet to be read. The step asks none of them.

use core::hash::BuildHasher;

use super::Engine;
use crate::event::{Event, PartsFor};
use crate::fault::{Evidence, Refusal};
use crate::layout::Layout;
use crate::position::Position;
use crate::run::RunView;
use crate::store::SessionId;
use crate::table::{By, Check, Class, FormId, LetterId, Place, Route};

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// The means to test runs against the event that is about to be read at `position`.
    pub fn evidence(
        &self,
        event: Event<impl PartsFor<L>>,
        position: Position,
    ) -> impl Evidence<L::Name, L::Variables> {
        Upcoming { event: Refusal { context: &self.context, event }, position }
    }

    /// A run that has read nothing, in a session with these keys.
    pub fn unstarted<'a>(&'a self, keys: &'a [L::Name]) -> RunView<'a, L::Name, L::Variables> {
        RunView::unstarted(self.table(), keys, &self.context)
    }

    /// For a route that does not go by all keys: calls `found`, perhaps twice, for each session that
    /// the event may change. It tells whether the route leads to others, which stay as they are.
    pub fn survey(
        &self,
        route: &Route,
        event: Event<impl PartsFor<L>>,
        mut found: impl FnMut(SessionId),
    ) -> bool {
        let (store, context) = (&self.store, &self.context);
        match route.by {
            By::AllKeys { .. } => unreachable!("such a route has one session, which `find` gives"),
            By::Holder(index, _) | By::SomeKeys(index) => {
                store.survey(index, route.names, event, context, |id, _| found(id))
            }
            By::Nothing(class) if class != Class::MIXED && store.all_stay(event, context) => true,
            By::Nothing(_) => {
                self.sessions().for_each(found);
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
