//! Under `never`: which runs see an event, and which keys get a new one.
//!
//! The runs of one key are kept as a session, but none affects another, and none refuses an event:
//! one that cannot read what it sees just ends.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::crowd::Audience;
use super::each::Reach;
use super::plain::Attempt;
use super::{Engine, ObserverOf, Outcome};
use crate::event::{Event, PartsFor};
use crate::layout::Layout;
use crate::store::{Lookup, Serial, SessionId, Store};
use crate::table::{By, Route};

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Shows an event that takes some route to the runs that see it, and starts the runs that it can.
    #[inline]
    pub(super) fn read_never(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let [route @ Route { by: By::AllKeys { .. }, .. }] = event.letter().routes else {
            return self.show_by_any_routes(event.erased(), observer);
        };
        // Most letters have just that route, so there is one key at most, and all its runs see the event.
        match self.store.find(route.names, event, &self.context) {
            Lookup::Found(id) => {
                self.show(id, Audience::Session(Reach::Addressed), event, observer)
            }
            Lookup::Absent(hash) => {
                self.start(0, hash, event, observer).unwrap_or(Outcome::Skipped)
            }
        }
    }

    #[inline(never)]
    fn show_by_any_routes(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        // All runs are found before any changes, as one that changes may join another group.
        let (store, context, routes) = (&self.store, &self.context, event.letter().routes);
        let mut found = core::mem::take(&mut self.work.runs);
        let (mut outcome, mut absent) = (Outcome::Skipped, SmallVec::<[(usize, u64); 2]>::new());
        for (number, route) in routes.iter().enumerate() {
            match route.by {
                _ if !event.takes(route) => {}
                By::AllKeys { .. } => match store.find(route.names, event, context) {
                    Lookup::Found(id) => found.push((id, None)),
                    Lookup::Absent(_)
                        if absent
                            .iter()
                            .any(|&(other, _)| event.has_same_keys(route, &routes[other])) => {}
                    Lookup::Absent(hash) => absent.push((number, hash)),
                },
                By::SomeKeys(index) | By::Holder(index, _) => {
                    if store
                        .survey(index, route.names, event, context, |id, run| found.push((id, run)))
                    {
                        outcome = Outcome::Read;
                    }
                }
                By::Nothing(_) => unreachable!("only `each` does without an index"),
            }
        }
        for (id, serials) in by_key(&mut found) {
            let all = Audience::Session(Reach::Addressed);
            let audience = serials.as_deref().map_or(all, Audience::Runs);
            outcome.join(self.show(id, audience, event, observer));
        }
        found.clear();
        self.work.runs = found;
        for (route, hash) in absent {
            outcome.join(self.start(route, hash, event, observer).unwrap_or(Outcome::Skipped));
        }
        outcome
    }

    /// Shows an event to some or all runs of a key.
    #[inline]
    fn show(
        &mut self,
        id: SessionId,
        audience: Audience<'_>,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        if event.table().pause.is_some() && self.stays_paused(id) {
            return Outcome::Read;
        }
        let attempt = if Store::<L>::allows_several_plain(event.table()) {
            self.try_plain_runs(id, event)
        } else {
            self.try_only_run(id, event)
        };
        match attempt {
            Attempt::Moved => {}
            Attempt::Stuck => self.store.remove(event.table(), id, &self.context),
            Attempt::NeedsCrowd => {
                return self.read_in_crowd(id, audience, event.erased(), observer);
            }
        }
        Outcome::Read
    }
}

/// Groups the runs that were found by their keys. In both, `None` stands for all runs of a key.
fn by_key(
    found: &mut Vec<(SessionId, Option<Serial>)>,
) -> impl Iterator<Item = (SessionId, Option<SmallVec<[Serial; 4]>>)> {
    found.sort_unstable();
    found.dedup();
    let keys = found.chunk_by(|one, other| one.0 == other.0);
    keys.map(|runs| (runs[0].0, runs.iter().map(|&(_, serial)| serial).collect()))
}
