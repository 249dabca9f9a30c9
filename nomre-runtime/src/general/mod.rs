//! The matcher that runs any pattern on plain traces, by simulating a set of threads.

mod admission;
mod directory;
mod names;
mod observed;
mod parked;
pub(crate) mod search;
mod sessions;
mod store;
mod thread;
mod threads;
mod world;

use alloc::vec::Vec;
use core::hash::BuildHasher;

use self::names::NameId;
use self::sessions::Sessions;
use self::store::Store;
use self::thread::{Slot, Thread};
use self::threads::Threads;
use crate::Position;
use crate::fast::Run;
use crate::limits::{Limit, Limits};
use crate::session::Session;
use crate::table::{LetterId, Table};
use crate::view::{EventView, Lent, NameType};
use crate::violation::{Cause, Report, Violation};

#[derive(Clone)]
pub(crate) struct General<N> {
    store: Store<N>,
    runs: Runs,
}

#[derive(Clone)]
enum Runs {
    Whole(Threads),
    Each(Sessions),
}

/// What became of an event.
pub(crate) struct Verdict<N> {
    /// Whether anything read it.
    pub read: bool,
    pub result: Result<(), Report<N>>,
}

/// The violations of one step, of which only as many are built as there is room for.
struct Faults {
    kept: Vec<Violation<NameId>>,
    omitted: usize,
    room: usize,
}

impl Faults {
    fn new(room: usize) -> Self {
        Self { kept: Vec::new(), omitted: 0, room }
    }

    fn add(&mut self, build: impl FnOnce() -> Violation<NameId>) {
        if self.kept.len() < self.room {
            self.kept.push(build());
        } else {
            self.omitted += 1;
        }
    }

    fn is_empty(&self) -> bool {
        self.kept.is_empty() && self.omitted == 0
    }
}

impl<N: NameType> General<N> {
    pub fn new(table: &'static Table, free: &[N], hasher: &impl BuildHasher) -> Self {
        let store = Store::new(table, free, hasher);
        let runs = if table.has_sessions() {
            Runs::Each(Sessions::new(table))
        } else {
            Runs::Whole(Threads::of(Thread::start(&store.world, 0, &[])))
        };
        Self { store, runs }
    }

    /// Takes over a name from a fast matcher's history.
    pub fn import_seen(&mut self, (name, at): (&N, Position), hasher: &impl BuildHasher) {
        let name = self.store.names.intern(name, hasher);
        self.store.world.remember(name, at);
    }

    /// Takes over a run from a fast matcher. Its plan guarantees that binders without a value can
    /// be taken to open now.
    pub fn import_run(&mut self, run: &Run<'_, N>, hasher: &impl BuildHasher) {
        let Store { world, names, observed, .. } = &mut self.store;
        let state = &world.table.traces[run.state];
        let mut thread = Thread { state: run.state, ..Thread::start(world, run.began, &[]) };
        thread.slots.resize(state.locals.len(), Slot::Unset);
        for depth in state.named.iter() {
            thread.slots[depth] =
                Slot::empty(world.table[state.locals[depth]].freshness, observed.tick);
        }
        for &(depth, name, since) in &run.values {
            thread.slots[depth] = Slot::Holds(names.intern(name, hasher), since);
        }
        match &mut self.runs {
            Runs::Whole(threads) => *threads = Threads::of(thread),
            Runs::Each(sessions) => {
                let keys =
                    thread.slots[..world.table.keys.into()].iter().filter_map(|it| it.value());
                sessions.adopt(keys.collect(), Threads::of(thread), world);
            }
        }
    }

    /// Reads an event that is not ignored. Its report keeps at most `room` violations.
    pub fn step<L: Lent<N>>(
        &mut self,
        at: (Position, LetterId),
        event: &dyn EventView<N, Lent = L>,
        hasher: &impl BuildHasher,
        room: usize,
    ) -> Verdict<N> {
        self.store.observe(at, event, hasher);
        let Store { world, observed, scratch, .. } = &mut self.store;
        let mut faults = Faults::new(room);
        let read = match &mut self.runs {
            Runs::Each(sessions) => sessions.step(world, observed, scratch, &mut faults),
            Runs::Whole(threads) => {
                let read = threads.step(None, world, observed, scratch);
                if !read {
                    faults.add(|| threads.refusal(world, observed));
                }
                read
            }
        };
        if read || faults.is_empty() {
            world.record(observed);
        }
        if !faults.kept.is_empty() {
            observed.keep_all();
        }
        self.store.settle(event, hasher);

        let result = self.report(faults, |violation| violation.got = Some(event.got()));
        if self.store.wants_sweep() {
            self.sweep();
        }
        Verdict { read, result }
    }

    fn report(
        &self,
        faults: Faults,
        complete: impl Fn(&mut Violation<N>),
    ) -> Result<(), Report<N>> {
        let named = faults.kept.into_iter().map(|violation| {
            let mut violation = violation.map(&mut |id| self.store.name(id));
            complete(&mut violation);
            violation
        });
        Report::of(self.store.world.table, named.collect(), faults.omitted)
    }

    fn sweep(&mut self) {
        self.store.sweep(0, &mut |mark| match &mut self.runs {
            Runs::Whole(threads) => threads.prune(mark),
            Runs::Each(sessions) => sessions.prune(mark),
        });
    }

    /// The cap that the last step has exceeded, if any.
    pub fn exceeded(&mut self, limits: &Limits) -> Option<Limit> {
        let threads = match &self.runs {
            Runs::Whole(threads) => threads.len(),
            Runs::Each(sessions) => sessions.widest,
        };
        if self.session_count() > limits.sessions {
            return Some(Limit::Sessions);
        }
        if threads > limits.threads {
            return Some(Limit::Threads);
        }
        if self.remembered() > limits.names {
            self.sweep();
        }
        (self.remembered() > limits.names).then_some(Limit::Names)
    }

    fn remembered(&self) -> usize {
        let recent = match &self.runs {
            Runs::Whole(threads) => threads.remembered(),
            Runs::Each(sessions) => sessions.remembered,
        };
        recent.max(self.store.world.remembered)
    }

    pub fn is_complete(&self) -> bool {
        match &self.runs {
            Runs::Whole(threads) => threads.accepting(&self.store.world).is_some(),
            Runs::Each(sessions) => sessions.is_complete(),
        }
    }

    pub fn finish(&self, end: Position, room: usize) -> Result<(), Report<N>> {
        let (world, mut faults) = (&self.store.world, Faults::new(room));
        match &self.runs {
            Runs::Each(sessions) => sessions.finish(world, end, &mut faults),
            Runs::Whole(_) if self.is_complete() => {}
            Runs::Whole(threads) => faults.add(|| threads.violation(world, end, Cause::Unfinished)),
        }
        self.report(faults, |_| {})
    }

    pub fn session_count(&self) -> usize {
        let Runs::Each(sessions) = &self.runs else { return 0 };
        sessions.len()
    }

    pub fn sessions(&self) -> Vec<Session<N>> {
        let Runs::Each(sessions) = &self.runs else { return Vec::new() };
        let summaries = sessions.summaries(&self.store.world).into_iter();
        summaries.map(|session| session.map(&mut |id| self.store.name(id))).collect()
    }

    pub fn drop_session(&mut self, keys: &[N], hasher: &impl BuildHasher) -> Option<Session<N>> {
        let Runs::Each(sessions) = &mut self.runs else { return None };
        let id = |key: &N| self.store.names.find(hasher.hash_one(key), key);
        let keys: Vec<_> = keys.iter().map(id).collect::<Option<_>>()?;
        let session = sessions.drop_session(&keys, &self.store.world)?;
        Some(session.map(&mut |id| self.store.name(id)))
    }
}
