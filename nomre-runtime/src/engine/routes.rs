//! Under `each`: which sessions an event goes to and which it must start, if its letter has any routes.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::each::Reach;
use super::{Engine, ObserverOf, Outcome};
use crate::event::{Event, Lent, PartsFor, PartsOf};
use crate::fault::{Fault, Observer};
use crate::layout::Layout;
use crate::store::{Lookup, SessionId};
use crate::table::{By, Class, Route};

/// What has come of one of the routes of an event's letter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    /// The event does not take it, or it is a broadcast, which needs no session.
    NotNeeded,
    /// It has led to a session.
    Session,
    /// No session holds the inner names.
    NoHolder,
    /// No session has the keys, whose hash this is.
    NoSession(u64),
    /// There was no session with the keys, and the event has started one.
    Started,
    /// There is no session with the keys, and the event cannot start one.
    CannotStart,
}

impl Finding {
    #[inline]
    fn is_missing(&self) -> bool {
        matches!(self, Self::NoHolder | Self::NoSession(_))
    }
}

/// Whether one of the `wanted` findings is that of a role of the route with this number, itself included.
/// Routes that go by the same arguments are roles of one event, of which one is enough.
#[inline]
fn some_role_has<N, V>(
    wanted: Finding,
    findings: &[Finding],
    number: usize,
    event: Event<impl PartsOf<N, V>>,
) -> bool {
    let routes = event.letter().routes;
    let mut others = routes.iter().zip(findings);
    others.any(|(other, &finding)| finding == wanted && event.are_roles(&routes[number], other))
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Gives an event to the sessions that its routes lead to, and starts those that are missing.
    #[inline]
    pub(super) fn read_by_any_routes(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        self.work.sessions.clear();
        self.work.findings.clear();
        self.work.findings.resize(event.letter().routes.len(), Finding::NotNeeded);
        // All sessions are found before any changes, as one that changes may join another group.
        self.find_by_all_keys(event);
        let some_stay = self.find_by_other_routes(event);
        if self.work.sessions.len() > 1 {
            keep_one_of_each(&mut self.work.sessions);
        }
        let mut outcome = if some_stay { Outcome::Read } else { Outcome::Skipped };
        for at in 0..self.work.sessions.len() {
            let (id, reach) = self.work.sessions[at];
            outcome.join(self.offer(id, reach, event, observer));
        }
        if self.work.findings.iter().any(Finding::is_missing) {
            let has_reached_one = some_stay || !self.work.sessions.is_empty();
            outcome.join(self.serve_missing(has_reached_one, event, observer));
        }
        outcome
    }

    /// Lists the sessions whose keys the event names.
    #[inline]
    fn find_by_all_keys(&mut self, event: Event<impl PartsFor<L>>) {
        for (number, route) in event.letter().routes.iter().enumerate() {
            if matches!(route.by, By::AllKeys { .. }) && event.takes(route) {
                self.work.findings[number] =
                    match self.store.find(route.names, event, &self.context) {
                        Lookup::Found(id) => {
                            self.work.sessions.push((id, Reach::Addressed));
                            Finding::Session
                        }
                        Lookup::Absent(hash) => Finding::NoSession(hash),
                    };
            }
        }
    }

    /// Lists the sessions that the event reaches with fewer keys or by an inner name, and may change. It
    /// tells whether it reaches others, which stay as they are.
    #[inline]
    fn find_by_other_routes(&mut self, event: Event<impl PartsFor<L>>) -> bool {
        let (store, context, found) = (&self.store, &self.context, &mut self.work.sessions);
        // A finished session gets only the events that name all its keys.
        let listens = |id| !store.is_finished(event.table(), id, context);
        let mut some_stay = false;
        for (number, route) in event.letter().routes.iter().enumerate() {
            match route.by {
                By::AllKeys { .. } => {}
                _ if !event.takes(route) => {}
                By::Holder(index, _) | By::SomeKeys(index) => {
                    let is_holder = matches!(route.by, By::Holder(..));
                    let reach = if is_holder { Reach::Addressed } else { Reach::Broadcast };
                    let known = found.len();
                    some_stay |= store.survey(index, route.names, event, context, |id, _| {
                        if listens(id) {
                            found.push((id, reach));
                        }
                    });
                    if is_holder {
                        self.work.findings[number] =
                            if found.len() > known { Finding::Session } else { Finding::NoHolder };
                    }
                }
                By::Nothing(class)
                    if class != Class::MIXED && store.all_stay(event.erased(), context) =>
                {
                    some_stay = true
                }
                By::Nothing(_) => {
                    for id in store.ids(context) {
                        if listens(id) {
                            found.push((id, Reach::Broadcast));
                        }
                    }
                }
            }
        }
        some_stay
    }

    /// Starts the sessions that an event has not found, but not for a role of one that it has found.
    #[inline]
    fn serve_missing(
        &mut self,
        has_reached_one: bool,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let (routes, mut outcome) = (event.letter().routes, Outcome::Skipped);
        for (number, route) in routes.iter().enumerate() {
            let findings = &self.work.findings;
            let Finding::NoSession(hash) = findings[number] else { continue };
            if some_role_has(Finding::Session, findings, number, event) {
                continue;
            }
            // `start` asks all routes that have these keys, so the first of them speaks for all.
            let earlier = routes[..number].iter().zip(findings).find(|&(other, finding)| {
                matches!(finding, Finding::Started | Finding::CannotStart)
                    && event.has_same_keys(route, other)
            });
            self.work.findings[number] = match earlier.map(|(_, &finding)| finding) {
                Some(finding) => finding,
                None if self.start(number, hash, event, observer).is_some() => {
                    outcome = Outcome::Read;
                    Finding::Started
                }
                None => Finding::CannotStart,
            };
        }
        let has_reached_one = has_reached_one || outcome == Outcome::Read;
        let findings = &self.work.findings;
        let is_lost = |number: usize| match findings[number] {
            Finding::CannotStart => !some_role_has(Finding::Started, findings, number, event),
            Finding::NoHolder => !has_reached_one,
            _ => false,
        };
        if (0..routes.len()).any(is_lost) {
            self.report_lost(has_reached_one, event.erased(), observer);
            outcome.join(Outcome::Refused);
        }
        outcome
    }

    /// Reports each group of roles in which an event has neither found a session nor started one.
    #[cold]
    fn report_lost(
        &mut self,
        has_reached_one: bool,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) {
        for roles in failed_starts(&self.work.findings, event) {
            self.report_no_start(&roles, event, observer);
        }
        // A missing holder counts only if the event has gone nowhere.
        if !has_reached_one {
            report_missing_holders(&self.work.findings, event, observer);
        }
    }
}

/// The numbers of some routes.
type Roles = SmallVec<[usize; 4]>;

/// The roles of the route with this number whose finding is the `wanted` one.
fn roles_with<N, V>(
    wanted: Finding,
    findings: &[Finding],
    number: usize,
    event: Event<impl PartsOf<N, V>>,
) -> Roles {
    let (routes, mut roles) = (event.letter().routes, Roles::new());
    for (other, &finding) in findings.iter().enumerate() {
        if finding == wanted && event.are_roles(&routes[number], &routes[other]) {
            roles.push(other);
        }
    }
    roles
}

/// The groups of roles in none of which an event could start a session.
fn failed_starts<N, V>(findings: &[Finding], event: Event<impl PartsOf<N, V>>) -> Vec<Roles> {
    let (routes, mut groups, mut reported) = (event.letter().routes, Vec::new(), Roles::new());
    for (number, &finding) in findings.iter().enumerate() {
        // Keys are reported once, however many routes have them.
        let is_reported = |&other: &usize| event.has_same_keys(&routes[number], &routes[other]);
        if finding == Finding::CannotStart
            && !some_role_has(Finding::Started, findings, number, event)
            && !reported.iter().any(is_reported)
        {
            let roles = roles_with(Finding::CannotStart, findings, number, event);
            reported.extend_from_slice(&roles);
            groups.push(roles);
        }
    }
    groups
}

/// Reports each group of roles in which an event has found no holder, unless one of them has keys.
fn report_missing_holders<N, V>(
    findings: &[Finding],
    event: Event<impl PartsOf<N, V>>,
    observer: &mut dyn Observer<N, V>,
) {
    for (number, route) in event.letter().routes.iter().enumerate() {
        if roles_with(Finding::NoHolder, findings, number, event).first() == Some(&number)
            && !some_role_has(Finding::CannotStart, findings, number, event)
        {
            report_no_holder(route, event, observer);
        }
    }
}

/// Reports that no session holds an event's values for the inner names of a route.
#[cold]
fn report_no_holder<N, V>(
    route: &Route,
    event: Event<impl PartsOf<N, V>>,
    observer: &mut dyn Observer<N, V>,
) {
    let By::Holder(_, binder) = route.by else { unreachable!("it is addressed, and not by keys") };
    let mut names = Vec::new();
    for name in route.names {
        names.push(event.name_at(name.place).keep());
    }
    observer.fault(Fault::NoHolder { binder, names });
}

/// Leaves each session once, as addressed if it was found so too.
fn keep_one_of_each(found: &mut Vec<(SessionId, Reach)>) {
    found.sort_unstable();
    found.dedup_by_key(|(id, _)| *id);
}
