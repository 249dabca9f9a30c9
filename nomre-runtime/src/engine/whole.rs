//! A pattern without `each` or `never`. It is one session without keys, to which every event goes.

use core::hash::BuildHasher;

use super::crowd::Audience;
use super::each::Reach;
use super::{Engine, ObserverOf, Outcome};
use crate::context::Pick;
use crate::event::{Event, PartsFor};
use crate::layout::Layout;
use crate::store::SessionId;

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Lets the session read an event. If it cannot, that is a fault.
    // Inlined, an untyped event makes no call at all: handshakes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_whole(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let (table, id) = (event.table(), SessionId::WHOLE);
        if let Some(run) = self.store.whole_run(table, &self.context) {
            match self.context.pick(&run, event) {
                Pick::NoMove => return self.refuse_only_run(id, event.erased(), observer),
                Pick::One(way) if way.case.effect.idle => {
                    self.moved_by(table, way);
                    return Outcome::Read;
                }
                Pick::One(way) if self.stays_plain(table, way) => {
                    self.store.move_whole_run(way, event, &self.context);
                    self.moved_by(table, way);
                    return Outcome::Read;
                }
                _ => {}
            }
        }
        self.read_in_crowd(id, Audience::Session(Reach::Addressed), event.erased(), observer)
    }
}
