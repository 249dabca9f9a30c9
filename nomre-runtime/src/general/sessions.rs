//! The sessions of an `each` pattern: routing events to them, starting and ending them.

use alloc::vec;
use alloc::vec::Vec;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::Faults;
use super::admission::{KeyPlaces, false_start, misfit, stale_key};
use super::directory::{Directory, Group, Keys, Serial, subset};
use super::names::NameId;
use super::observed::Observed;
use super::thread::{Capture, Thread};
use super::threads::{Scratch, Threads};
use super::world::World;
use crate::Position;
use crate::session::Session;
use crate::table::{BinderId, Freshness, Place, Route, Table};
use crate::violation::{Cause, Violation};

#[derive(Clone)]
pub(super) struct Sessions {
    live: HashMap<Serial, Live, RandomState>,
    directory: Directory,
    next: Serial,
    incomplete: usize,
    /// The sum of [`Threads::remembered`] over all sessions.
    pub remembered: usize,
    /// The most threads that any session has had.
    pub widest: usize,
    /// If the world is capturing, the last values of the sessions that have ended.
    captures: Vec<Option<Capture>>,
}

#[derive(Clone)]
struct Live {
    keys: Keys,
    threads: Threads,
    /// The values by which events find it, sorted.
    held: SmallVec<[(BinderId, NameId); 1]>,
}

/// Where an event goes.
#[derive(Default)]
struct Destinations {
    fits: bool,
    live: SmallVec<[Serial; 2]>,
    /// Sessions that it must start, each with the route that led there.
    unborn: SmallVec<[(Keys, KeyPlaces); 1]>,
    /// Inner names by which it found no session.
    unheld: SmallVec<[(BinderId, Place); 1]>,
}

impl Live {
    fn began(&self) -> Position {
        self.threads.earliest_start().unwrap_or_default()
    }

    fn summary(&self, world: &World) -> Session<NameId> {
        let complete = self.threads.accepting(world).is_some();
        Session { keys: self.keys.to_vec(), began: self.began(), complete }
    }

    /// The thread by which a complete session may start afresh. A `new` key rules that out.
    fn restart(&self, world: &World, now: Position) -> Option<Thread> {
        let keys = &world.table.binders[..self.keys.len()];
        let finished = self.threads.accepting(world)?;
        keys.iter().all(|key| key.freshness != Freshness::New).then(|| {
            let mut thread = Thread::start(world, now, &self.keys);
            merge_captures(&mut thread.captures, &finished.captures);
            thread
        })
    }
}

impl Sessions {
    pub fn new(table: &Table) -> Self {
        Self {
            live: HashMap::default(),
            directory: Directory::new(table),
            next: Serial(0),
            incomplete: 0,
            remembered: 0,
            widest: 0,
            captures: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.live.len()
    }

    pub fn is_complete(&self) -> bool {
        self.incomplete == 0
    }

    /// Hands an event to its sessions, and tells whether any read it.
    pub fn step(
        &mut self,
        world: &World,
        event: &mut Observed,
        scratch: &mut Scratch,
        faults: &mut Faults,
    ) -> bool {
        let table = world.table;
        let destinations = self.route(table, event);
        if !destinations.fits {
            faults.add(|| misfit(table, event));
        }

        let mut read = false;
        let mut refusing = Vec::new();
        for &serial in &destinations.live {
            let Some(session) = self.live.get_mut(&serial) else { continue };
            let before = Tally::of(&session.threads, world);
            let restart = session.restart(world, event.position);
            if session.threads.step(restart.as_ref(), world, event, scratch) {
                self.update(serial, before, world);
                read = true;
            } else {
                refusing.push((session.began(), serial));
            }
        }
        refusing.sort_unstable();
        for (_, serial) in refusing {
            let session = &self.live[&serial];
            faults.add(|| Violation {
                session: Some(session.summary(world)),
                ..session.threads.refusal(world, event)
            });
        }

        for (keys, route) in destinations.unborn {
            let stale_key = stale_key(&keys, route, world, event.position);
            let mut threads = Threads::of(Thread::start(world, event.position, &keys));
            if stale_key.is_none() && threads.step(None, world, event, scratch) {
                self.adopt(keys, threads, world);
                read = true;
            } else {
                faults.add(|| false_start(&keys, &threads, stale_key, world, event));
            }
        }
        for (binder, place) in destinations.unheld {
            let sought =
                Cause::NoSuchSession(vec![binder], event.name(place).into_iter().collect());
            faults.add(|| Violation::new(table, event.position, sought));
        }
        read
    }

    fn route(&self, table: &Table, event: &Observed) -> Destinations {
        let mut to = Destinations::default();
        let mut held_at = SmallVec::<[Place; 2]>::new();
        for &(_, route) in table[event.letter].routes.iter().filter(|it| event.fits(it.0)) {
            to.fits = true;
            match route {
                Route::Keys(places) => {
                    let value =
                        |key| event.name(places.iter().find(|it| usize::from(it.0) == key)?.1);
                    let keys: Keys = subset(places).iter().filter_map(value).collect();
                    if keys.len() < usize::from(table.keys) {
                        to.live
                            .extend(self.directory.members(&Group::Agreeing(subset(places), keys)));
                    } else if let Some(serial) = self.directory.find(&keys) {
                        to.live.push(serial);
                    } else if to.unborn.iter().all(|(other, _)| *other != keys) {
                        to.unborn.push((keys, places));
                    }
                }
                Route::Holder(binder, place) => {
                    let Some(name) = event.name(place) else { continue };
                    let before = to.live.len();
                    to.live.extend(self.directory.members(&Group::Holding(binder, name)));
                    if to.live.len() > before {
                        held_at.push(place);
                    } else if to.unheld.iter().all(|&(_, other)| other != place) {
                        to.unheld.push((binder, place));
                    }
                }
            }
        }
        // Two binders may use the same event, and a value is only ever in one of them.
        to.unheld.retain(|(_, place)| !held_at.contains(place));
        to.live.sort_unstable();
        to.live.dedup();
        to
    }

    /// Makes a session of threads that have read their first event.
    pub fn adopt(&mut self, keys: Keys, threads: Threads, world: &World) {
        let serial = self.next;
        self.next.0 += 1;
        self.directory.add(&keys, serial);
        self.live.insert(serial, Live { keys, threads, held: smallvec![] });
        self.update(serial, Tally::default(), world);
    }

    /// Brings the totals and indexes up to date with a session that has moved.
    fn update(&mut self, serial: Serial, before: Tally, world: &World) {
        let Some(session) = self.live.get_mut(&serial) else { return };
        let after = Tally::of(&session.threads, world);
        self.incomplete = self.incomplete + after.incomplete - before.incomplete;
        self.remembered = self.remembered + after.remembered - before.remembered;
        self.widest = self.widest.max(session.threads.len());

        if session.threads.is_spent(world) {
            if let Some(finished) = session.threads.accepting(world) {
                merge_captures(&mut self.captures, &finished.captures);
            }
            self.remove(serial, world);
        } else if world.table.binders.iter().any(|binder| binder.routes) {
            let held = held_values(&session.threads, world.table);
            if held != session.held {
                for (binder, name) in core::mem::replace(&mut session.held, held) {
                    self.directory.leave(&Group::Holding(binder, name), serial);
                }
                for &(binder, name) in &session.held {
                    self.directory.join(Group::Holding(binder, name), serial);
                }
            }
        }
    }

    fn remove(&mut self, serial: Serial, world: &World) -> Option<Live> {
        let session = self.live.remove(&serial)?;
        let tally = Tally::of(&session.threads, world);
        self.incomplete -= tally.incomplete;
        self.remembered -= tally.remembered;
        self.directory.remove(&session.keys, serial);
        for &(binder, name) in &session.held {
            self.directory.leave(&Group::Holding(binder, name), serial);
        }
        Some(session)
    }

    pub fn drop_session(&mut self, keys: &[NameId], world: &World) -> Option<Session<NameId>> {
        self.remove(self.directory.find(keys)?, world).map(|session| session.summary(world))
    }

    fn oldest_first(&self) -> impl Iterator<Item = &Live> {
        let mut all: Vec<_> = self.live.iter().collect();
        all.sort_by_cached_key(|&(serial, session)| (session.began(), *serial));
        all.into_iter().map(|(_, session)| session)
    }

    pub fn summaries(&self, world: &World) -> Vec<Session<NameId>> {
        self.oldest_first().map(|session| session.summary(world)).collect()
    }

    pub fn finish(&self, world: &World, end: Position, faults: &mut Faults) {
        for session in self.oldest_first().filter(|it| it.threads.accepting(world).is_none()) {
            faults.add(|| Violation {
                session: Some(session.summary(world)),
                ..session.threads.violation(world, end, Cause::Unfinished)
            });
        }
    }

    /// The last value of each binder over all sessions, which must be complete.
    pub fn captures(&self, world: &World) -> Vec<Option<Capture>> {
        let mut captures = self.captures.clone();
        for finished in self.oldest_first().filter_map(|it| it.threads.accepting(world)) {
            merge_captures(&mut captures, &finished.captures);
        }
        captures
    }

    pub fn prune(&mut self, mark: &mut dyn FnMut(NameId)) {
        self.captures.iter().flatten().for_each(|capture| mark(capture.name));
        self.remembered = 0;
        for session in self.live.values_mut() {
            session.threads.prune(mark);
            self.remembered += session.threads.remembered();
        }
    }
}

/// What one session adds to the totals.
#[derive(Clone, Copy, Default)]
struct Tally {
    incomplete: usize,
    remembered: usize,
}

impl Tally {
    fn of(threads: &Threads, world: &World) -> Self {
        let incomplete = usize::from(threads.accepting(world).is_none());
        Self { incomplete, remembered: threads.remembered() }
    }
}

fn held_values(threads: &Threads, table: &Table) -> SmallVec<[(BinderId, NameId); 1]> {
    let locals = threads.iter().flat_map(|it| table.traces[it.state].locals.iter().zip(&it.slots));
    let routing = locals.filter(|&(&binder, _)| table[binder].routes);
    let mut held: SmallVec<_> =
        routing.filter_map(|(&binder, slot)| Some((binder, slot.value()?))).collect();
    held.sort_unstable();
    held.dedup();
    held
}

fn merge_captures(into: &mut Vec<Option<Capture>>, from: &[Option<Capture>]) {
    into.resize(from.len(), None);
    for (ours, theirs) in into.iter_mut().zip(from) {
        *ours = [*ours, *theirs].into_iter().flatten().max_by_key(|capture| capture.at);
    }
}
