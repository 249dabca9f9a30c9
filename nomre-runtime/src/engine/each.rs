//! Under `each`: an event moves the session that has its keys, or starts it, or is refused.
//!
//! `routes` is for the letters that find their sessions in other ways, or in several.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::crowd::Audience;
use super::plain::Attempt;
use super::{Engine, Inspect, ObserverOf, Outcome};
use crate::context::Context;
use crate::event::{Event, Lent, NameType, PartsFor, PartsOf, Variables};
use crate::fault::{Fault, Observer, Refusal, Remedy};
use crate::layout::{Keys, Layout, Slots};
use crate::run::RunView;
use crate::store::{Certainty, Lookup, SessionId};
use crate::table::{By, Route};

/// How an event has come to a session.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// By all its keys, or by one of its inner names.
    Addressed,
    /// As one of a group.
    Broadcast,
}

/// The keys that an event has for a route by all keys.
#[inline]
pub fn keys_of<L: Layout>(route: &Route, event: Event<impl PartsFor<L>>) -> Keys<L> {
    Slots::filled(event.table().keys.into(), |key| event.name_at(route.names[key].place).keep())
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Gives an event that takes some route to its sessions.
    #[inline]
    pub(super) fn read_each(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let [route @ Route { by: By::AllKeys { .. }, .. }] = event.letter().routes else {
            return self.read_by_any_routes(event, observer);
        };
        // Most letters have just that route, so there is one session at most.
        match self.store.find(route.names, event, &self.context) {
            Lookup::Found(id) => self.offer(id, Reach::Addressed, event, observer),
            Lookup::Absent(hash) => match self.start(0, hash, event, observer) {
                Some(outcome) => outcome,
                None => self.report_no_start(&[0], event.erased(), observer),
            },
        }
    }

    /// Lets a session read an event. If it cannot, that is a fault.
    #[inline]
    pub(super) fn offer(
        &mut self,
        id: SessionId,
        reach: Reach,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        match self.try_only_run(id, event) {
            Attempt::Moved => Outcome::Read,
            Attempt::Stuck => self.refuse_only_run(id, event.erased(), observer),
            Attempt::NeedsCrowd => {
                self.read_in_crowd(id, Audience::Session(reach), event.erased(), observer)
            }
        }
    }

    #[cold]
    pub(super) fn refuse_only_run(
        &mut self,
        id: SessionId,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let (session, refusal) = (self.session(id), Refusal { context: &self.context, event });
        let remedy = observer.fault(Fault::Refused {
            session: &session,
            near: session.first_runs(),
            event: &refusal,
        });
        self.apply(remedy, id, event, observer);
        Outcome::Refused
    }

    /// Does what the observer wants done with a session that has refused an event.
    pub(super) fn apply(
        &mut self,
        remedy: Remedy<L::Name, L::Variables>,
        id: SessionId,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) {
        match remedy {
            Remedy::Drop if event.table().has_sessions() => {
                self.store.remove_rarely(id, &self.context)
            }
            Remedy::Stay | Remedy::Drop => {}
            Remedy::Guess(runs) => self.guess(id, runs, Certainty::Guessed, event, observer),
        }
    }

    /// Starts a session that is not there, if the event can. It has the keys that the letter's route
    /// number `route` gives, and they have this hash.
    #[inline]
    pub(super) fn start(
        &mut self,
        route: usize,
        hash: u64,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Option<Outcome> {
        let outcome = match self.try_plain_start(route, hash, event) {
            Attempt::Moved => Outcome::Read,
            Attempt::Stuck => return None,
            Attempt::NeedsCrowd => self.start_in_crowd(route, hash, event.erased(), observer)?,
        };
        self.started += 1;
        self.check_session_cap(observer);
        Some(outcome)
    }

    #[inline(never)]
    fn start_in_crowd(
        &mut self,
        route: usize,
        hash: u64,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Option<Outcome> {
        let id = self.store.start_crowd(
            hash,
            keys_of::<L>(&event.letter().routes[route], event),
            &self.context,
        );
        Some(self.read_in_crowd(id, Audience::NewSession, event, observer))
            .filter(|&it| it == Outcome::Read)
    }

    /// Reports that an event has found no session in any of these roles, and can start none.
    #[cold]
    pub(super) fn report_no_start(
        &mut self,
        roles: &[usize],
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let (routes, context) = (event.letter().routes, &self.context);
        let remedy = no_start(roles, event, context, observer);
        // An earlier guess for this very event may have made the session.
        if let Remedy::Guess(runs) = remedy
            && let Lookup::Absent(hash) = self.store.find(routes[roles[0]].names, event, context)
        {
            let id = self.store.start_crowd(hash, keys_of::<L>(&routes[roles[0]], event), context);
            self.started += 1;
            self.guess(
                id,
                runs,
                Certainty::MayBeOver { since: context.position() },
                event,
                observer,
            );
        }
        Outcome::Refused
    }
}

/// Shows the observer the run that would have started in each of these roles.
fn no_start<N: NameType, H: BuildHasher, V: Variables>(
    roles: &[usize],
    event: Event<impl PartsOf<N, V>>,
    context: &Context<N, H, V>,
    observer: &mut dyn Observer<N, V>,
) -> Remedy<N, V> {
    let (table, count) = (event.table(), usize::from(event.table().keys));
    let mut keys = SmallVec::<[N; 2]>::new();
    for &role in roles {
        for key in &event.letter().routes[role].names[..count] {
            keys.push(event.name_at(key.place).keep());
        }
    }
    let mut attempts = Vec::with_capacity(roles.len());
    for at in 0..roles.len() {
        attempts.push(RunView::unstarted(table, &keys[at * count..][..count], context));
    }
    observer.fault(Fault::NotStarted { attempts: &attempts, event: &Refusal { context, event } })
}
