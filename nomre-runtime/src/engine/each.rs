//! Under `each`: which sessions an event goes to, and which it must start.

use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::plan::Fate;
use super::step::{Current, Faults};
use super::{Engine, Recovery};
use crate::store::{Digest, Row, distinct, sort};
use crate::table::{By, Class, Route};
use crate::view::{EventView, Lent, NameType, Variables};
use crate::violation::Cause;

type Routes = SmallVec<[&'static Route; 2]>;

/// Where an event's routes have led.
#[derive(Default)]
struct Findings {
    /// Among the routes by all keys or by an inner name, those that found a session, and the rest.
    found: Routes,
    missing: Routes,
    /// The sessions that those found.
    addressed: SmallVec<[Row; 2]>,
    /// Whether it leaves some session as it is, without having to look at it.
    rests: bool,
}

impl<N, V, L: Lent<N>> Current<'_, N, V, L> {
    /// Whether two routes go by the same arguments.
    fn are_roles(&self, one: &Route, other: &Route) -> bool {
        let arguments = |route: &Route| route.arguments.iter().map(|&it| self.view.argument(it));
        let within = |a, b| arguments(a).all(|place| arguments(b).any(|it| it == place));
        within(one, other) && within(other, one)
    }

    /// Whether two routes by all keys lead to the same session.
    pub(super) fn agree(&self, one: &Route, other: &Route) -> bool {
        one.names.iter().zip(other.names).all(|(a, b)| self.name(a.1) == self.name(b.1))
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// Tells whether any session read the event.
    pub(super) fn read_each<L: Lent<N>>(
        &mut self,
        event: &Current<'_, N, V, L>,
        faults: &mut Faults<N>,
    ) -> bool {
        let findings = self.route(event);
        let mut sessions = core::mem::take(&mut self.sessions);
        let (mut read, mut reached) = (findings.rests, findings.rests || !sessions.is_empty());
        sessions.retain(|&session| {
            let is_addressed = findings.addressed.binary_search(&session).is_ok();
            if self.plan_for(session, event) {
                // An event of its own shows that a session is there.
                self.store.doubt(session, self.store.is_doubtful(session) && !is_addressed);
                self.carry_out(session, event);
                read = true;
            } else if self.store.is_doubtful(session) && !is_addressed {
                self.store.remove(session);
            } else {
                return true;
            }
            false
        });
        self.store.sort_by_age(&mut sessions);
        sessions.drain(..).for_each(|session| read |= self.refuse(session, event, faults));
        self.sessions = sessions;

        let (mut lost, mut tried) = (Routes::new(), SmallVec::<[(&Route, bool); 2]>::new());
        for (at, &first) in findings.missing.iter().enumerate() {
            let is_role = |other: &&'static Route| event.are_roles(first, other);
            if findings.found.iter().chain(&findings.missing[..at]).any(is_role) {
                continue;
            }
            let roles = findings.missing.iter().copied().filter(is_role);
            let keyed: Routes = roles.filter(|it| matches!(it.by, By::AllKeys { .. })).collect();
            let (known, mut started) = (tried.len(), false);
            for &route in &keyed {
                let earlier = tried.iter().find(|(other, _)| event.agree(route, other));
                started |= earlier.map(|it| it.1).unwrap_or_else(|| {
                    let started = self.start(route, event);
                    tried.push((route, started));
                    started
                });
            }
            (read, reached) = (read || started, reached || started);
            if keyed.is_empty() {
                lost.push(first);
            } else if !started && tried.len() > known {
                faults.add(|| self.store.false_start(&keyed, event));
                read |=
                    self.recovery == Recovery::Resynchronize && self.guess_session(keyed[0], event);
            }
        }
        for route in lost.into_iter().filter(|_| !reached) {
            let By::Holder(_, binder) = route.by else { continue };
            let names = route.names.iter().filter_map(|it| event.name(it.1)).map(Lent::keep);
            faults.add(|| {
                self.store.violation(Cause::NoSuchSession([binder].into(), names.collect()))
            });
        }
        self.forget_old_doubts();
        read
    }

    /// Leaves the sessions that must be looked at in `self.sessions`.
    fn route<L: Lent<N>>(&mut self, event: &Current<'_, N, V, L>) -> Findings {
        let (store, table, mut findings) = (&self.store, self.store.table, Findings::default());
        self.plan.clear();
        for route in event.routes() {
            let known = findings.addressed.len();
            match route.by {
                By::AllKeys { .. } => {
                    findings.addressed.extend(store.find(table, route.names, event).1)
                }
                By::Holder(index, _) => {
                    let rows = store.lists(index).all(Digest::of(store.sum(route.names, event)));
                    let rows = rows.filter(|&row| store.agrees(table, row, route.names, event));
                    findings.addressed.extend(rows.map(|row| store.session_of(row)));
                }
                By::SomeKeys(index) => {
                    self.plan.survey(store, index, (None, route.names), event);
                    continue;
                }
                By::Nothing(class) => {
                    let run = store.sessions.iter().next().and_then(|&it| store.runs(it).next());
                    if class != Class::RESTLESS
                        && run.is_some_and(|it| store.fate(it, event) == Fate::Rest)
                    {
                        self.plan.rests = true;
                    } else {
                        self.sessions.extend(&store.sessions);
                    }
                    continue;
                }
            }
            let has_found = findings.addressed.len() > known;
            if has_found { &mut findings.found } else { &mut findings.missing }.push(route);
        }
        findings.rests = self.plan.rests;
        sort(&mut findings.addressed, &|one, other| one.cmp(&other));
        self.sessions.extend(self.plan.touched.iter().map(|&row| store.session_of(row)));
        self.sessions.extend(&findings.addressed);
        distinct(&mut self.sessions);
        findings
    }

    fn start<L: Lent<N>>(&mut self, route: &Route, event: &Current<'_, N, V, L>) -> bool {
        if route.by != (By::AllKeys { starts: true }) {
            return false;
        }
        let session = self.store.draft_run(route, event);
        let starts = self.plan_for(session, event);
        if starts {
            self.register(session);
            self.carry_out(session, event);
        } else {
            self.store.rows.release(session);
        }
        starts
    }

    pub(super) fn register(&mut self, session: Row) {
        self.tally.started += 1;
        self.store.register(self.store.table, None, session);
    }
}
