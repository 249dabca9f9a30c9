//! Under `each`: which sessions an event goes to, which it must start, and which refuse it.
//!
//! A pattern without `each` or `never` is one such session, to which every event goes.

use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::mem::take;

use smallvec::SmallVec;

use super::crowd::Audience;
use super::plain::Attempt;
use super::{Engine, ObserverOf, Reception};
use crate::event::{Event, Lent, PartsFor, PartsOf};
use crate::fault::{Fault, Observer, Refusal, Remedy};
use crate::layout::{Keys, Layout, Slots};
use crate::run::RunView;
use crate::store::{Certainty, Lookup, SessionId};
use crate::table::{By, Class, Route};

/// How an event has come to a session.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// By all its keys, or by one of its inner names.
    Addressed,
    /// As one of a group.
    Broadcast,
}

impl Reach {
    #[inline]
    fn of(route: &Route) -> Self {
        match route.by {
            By::AllKeys { .. } | By::Holder(..) => Self::Addressed,
            By::SomeKeys(_) | By::Nothing(_) => Self::Broadcast,
        }
    }
}

/// Some routes of one letter, by their numbers.
type RouteNumbers = SmallVec<[usize; 4]>;

/// The keys that an event has for a route by all keys.
#[inline]
pub fn keys_of<L: Layout>(route: &Route, event: Event<impl PartsFor<L>>) -> Keys<L> {
    Slots::filled(route.names.len(), |key| event.name_at(route.names[key].place).keep())
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Gives an event that takes some route to its sessions.
    #[inline]
    pub(super) fn read_each(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        let [route @ Route { by: By::AllKeys { .. }, .. }] = event.letter().routes else {
            return self.read_by_any_routes(event, observer);
        };
        // Most letters have just that route, so there is one session at most.
        match self.store.find(route.names, event, &self.context) {
            Lookup::Found(id) => self.offer(id, Reach::Addressed, event, observer),
            Lookup::Absent(hash) => match self.start(0, hash, event, observer) {
                Some(reception) => reception,
                None => self.report_no_start(&[0], event.erased(), observer),
            },
        }
    }

    #[inline]
    fn read_by_any_routes(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        // All sessions are found before any changes, as one that changes may join another group.
        let (store, context, work) = (&self.store, &self.context, &mut self.work);
        let (found, missing) = (&mut work.sessions, &mut work.missing_routes);
        let mut some_stay = false;
        found.clear();
        missing.clear();
        for (number, route) in event.letter().routes.iter().enumerate() {
            if !event.takes(route) {
                continue;
            }
            let (reach, known) = (Reach::of(route), found.len());
            match route.by {
                By::AllKeys { .. } => {
                    if let Lookup::Found(id) = store.find(route.names, event, context) {
                        found.push((id, reach));
                    }
                }
                By::Holder(index, _) | By::SomeKeys(index) => {
                    some_stay |= store.survey(index, route.names, event, context, |id, _| {
                        found.push((id, reach))
                    });
                }
                By::Nothing(class)
                    if class != Class::MIXED && store.all_stay(event.erased(), context) =>
                {
                    some_stay = true
                }
                By::Nothing(_) => found.extend(store.ids(context).map(|id| (id, reach))),
            }
            if event.table().is_once && !matches!(route.by, By::AllKeys { .. }) {
                // A finished session gets only the events that name all its keys.
                found
                    .extract_if(known.., |&mut (id, _)| store.is_finished(id, context))
                    .for_each(drop);
            }
            if reach == Reach::Addressed && found.len() == known {
                missing.push(number);
            }
        }
        if found.len() > 1 {
            keep_one_of_each(found);
        }
        let (count, has_reached_one) = (found.len(), some_stay || !found.is_empty());
        let mut reception = if some_stay { Reception::Read } else { Reception::Unseen };
        for at in 0..count {
            let (id, reach) = self.work.sessions[at];
            reception.join(self.offer(id, reach, event, observer));
        }
        if !self.work.missing_routes.is_empty() {
            reception.join(self.serve_missing(has_reached_one, event, observer));
        }
        reception
    }

    /// Lets a session read an event. If it cannot, that is a fault.
    #[inline]
    pub(super) fn offer(
        &mut self,
        id: SessionId,
        reach: Reach,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        match self.try_only_run(id, event) {
            Attempt::Moved => Reception::Read,
            Attempt::Stuck => self.refuse_only_run(id, event.erased(), observer),
            Attempt::NeedsCrowd => {
                self.read_in_crowd(id, Audience::Session(reach), event.erased(), observer)
            }
        }
    }

    #[cold]
    fn refuse_only_run(
        &mut self,
        id: SessionId,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        let (session, refusal) = (self.session(id), Refusal { context: &self.context, event });
        let remedy = observer.fault(Fault::Refused {
            session: &session,
            near: session.first_runs(),
            event: &refusal,
        });
        self.apply(remedy, id, event, observer);
        Reception::Refused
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
    ) -> Option<Reception> {
        let reception = match self.try_plain_start(route, hash, event) {
            Attempt::Moved => Reception::Read,
            Attempt::Stuck => return None,
            Attempt::NeedsCrowd => self.start_in_crowd(route, hash, event.erased(), observer)?,
        };
        self.started += 1;
        self.check_session_cap(observer);
        Some(reception)
    }

    #[inline(never)]
    fn start_in_crowd(
        &mut self,
        route: usize,
        hash: u64,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Option<Reception> {
        let id = self.store.start_crowd(
            hash,
            keys_of::<L>(&event.letter().routes[route], event),
            &self.context,
        );
        Some(self.read_in_crowd(id, Audience::NewSession, event, observer))
            .filter(|&it| it == Reception::Read)
    }

    /// Deals with the routes that should have found a session and have not. Routes that go by the same
    /// arguments are roles of one event, of which one is enough.
    #[inline]
    fn serve_missing(
        &mut self,
        mut has_reached_one: bool,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        let routes = event.letter().routes;
        let (mut missing, mut tried) =
            (take(&mut self.work.missing_routes), take(&mut self.work.tried_routes));
        let are_roles = |one: usize, other: usize| {
            one == other
                || Reach::of(&routes[other]) == Reach::Addressed
                    && event.takes(&routes[other])
                    && event.are_roles(&routes[one], &routes[other])
        };
        let is_by_keys = |route: usize| matches!(routes[route].by, By::AllKeys { .. });
        let (mut reception, mut lacks_holder) = (Reception::Unseen, RouteNumbers::new());
        'groups: for &first in &missing {
            // Each group of roles is dealt with at its first route, and only if none has found a session.
            for other in 0..routes.len() {
                if (other < first || !missing.contains(&other)) && are_roles(first, other) {
                    continue 'groups;
                }
            }
            let roles = || {
                missing.iter().copied().filter(|&role| is_by_keys(role) && are_roles(first, role))
            };
            let (tried_before, mut has_started) = (tried.len(), false);
            for role in roles() {
                let earlier = tried
                    .iter()
                    .find(|&&(other, _)| event.has_same_keys(&routes[role], &routes[other]));
                if let Some(&(_, started)) = earlier {
                    has_started |= started;
                    continue;
                }
                // Any route with these keys may be the one that can start a session, so `start` asks all.
                let hash = self.store.hash_of(routes[role].names, event, &self.context);
                let started = self.start(role, hash, event, observer).is_some();
                tried.push((role, started));
                has_started |= started;
            }
            if has_started {
                has_reached_one = true;
                reception.join(Reception::Read);
            } else if tried.len() > tried_before {
                // Keys that an earlier group has tried in vain have been reported.
                reception.join(self.report_no_start(
                    &roles().collect::<RouteNumbers>(),
                    event.erased(),
                    observer,
                ));
            } else if roles().next().is_none() {
                lacks_holder.push(first);
            }
        }
        for route in lacks_holder.into_iter().filter(|_| !has_reached_one) {
            reception.join(report_no_holder(&routes[route], event.erased(), observer));
        }
        missing.clear();
        tried.clear();
        (self.work.missing_routes, self.work.tried_routes) = (missing, tried);
        reception
    }

    /// Reports that an event has found no session in any of these roles, and can start none.
    #[cold]
    fn report_no_start(
        &mut self,
        roles: &[usize],
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        let (routes, context) = (event.letter().routes, &self.context);
        let mut keys: SmallVec<[Keys<L>; 2]> =
            roles.iter().map(|&role| keys_of::<L>(&routes[role], event)).collect();
        let unstarted = |keys| RunView::unstarted(event.table(), Slots::slots(keys), context);
        let attempts: SmallVec<[_; 2]> = keys.iter().map(unstarted).collect();
        let remedy = observer
            .fault(Fault::NotStarted { attempts: &attempts, event: &Refusal { context, event } });
        drop(attempts);
        // An earlier guess for this very event may have made the session.
        if let Remedy::Guess(runs) = remedy
            && let Lookup::Absent(hash) = self.store.find(routes[roles[0]].names, event, context)
        {
            let id = self.store.start_crowd(hash, keys.swap_remove(0), context);
            self.started += 1;
            self.guess(
                id,
                runs,
                Certainty::MayBeOver { since: context.position() },
                event,
                observer,
            );
        }
        Reception::Refused
    }
}

/// Reports that no session holds an event's values for the inner names of a route.
#[cold]
fn report_no_holder<N, V>(
    route: &Route,
    event: Event<impl PartsOf<N, V>>,
    observer: &mut dyn Observer<N, V>,
) -> Reception {
    let By::Holder(_, binder) = route.by else { unreachable!("it is addressed, and not by keys") };
    let names = route.names.iter().map(|it| event.name_at(it.place).keep()).collect();
    observer.fault(Fault::NoHolder { binder, names });
    Reception::Refused
}

/// Leaves each session once, as addressed if it was found so too.
fn keep_one_of_each(found: &mut Vec<(SessionId, Reach)>) {
    found.sort_unstable();
    found.dedup_by_key(|(id, _)| *id);
}
