//! Executes one table on one plain trace.
//!
//! An event takes its letter's routes to some sessions: `each` and `never` say which, and `whole` is for patterns that have only one. There, each run
//! makes the moves whose checks hold. Nearly always that is one move of a plain run, which `plain` makes
//! in place. For anything else `plain` changes nothing, and `crowd` takes over. `expiry` is what time
//! does without an event. `once` and `window` add to `never` what their names say.

mod copy;
mod crowd;
mod each;
mod expiry;
mod inspect;
mod never;
mod once;
mod plain;
mod routes;
mod search;
mod whole;
mod window;

use alloc::vec::Vec;
use core::hash::BuildHasher;

pub use self::copy::Transfer;
use self::crowd::Work;
pub use self::inspect::Inspect;
pub use self::search::Search;
use crate::context::{Context, Purpose};
use crate::event::{Event, PartsFor};
use crate::fault::{Cap, Fault, Observer};
use crate::layout::{General, Layout};
use crate::position::Position;
use crate::store::{ContextOf, SessionId, Store};
use crate::table::{Mode, Table};
use crate::time::Moment;
use crate::window::Peaks;

/// An [`Observer`] of an engine with this layout.
type ObserverOf<'a, L> = dyn Observer<<L as Layout>::Name, <L as Layout>::Variables> + 'a;

/// The state of one pattern on one trace.
///
/// If the user's code panics inside it, it may have lost runs. It can then still be looked at, but
/// must not be given events or time.
#[derive(Clone)]
pub struct Engine<L: Layout, H> {
    context: ContextOf<L, H>,
    store: Store<L>,
    caps: Caps,
    /// How many sessions have started.
    started: u64,
    /// Whether some run has been a guess. Such a run may hold names that are not in the history, and
    /// a later guess may go back to a `new` binder that all runs have passed.
    has_guessed: bool,
    /// Whether the observer may answer with guesses, for which the history must then be kept.
    may_guess: bool,
    /// With a window, the times from which the time has gone back.
    peaks: Peaks,
    work: Work<General<L>>,
}

/// How much an engine may hold before it reports [`Fault::Exceeded`].
#[derive(Clone, Copy, Debug)]
pub struct Caps {
    /// Live sessions.
    pub sessions: usize,
    /// Names that are remembered for freshness.
    pub names: usize,
    /// The runs of one session.
    pub runs: usize,
    /// The runs of one session that differ in nothing but their variables.
    pub alike: usize,
}

/// What became of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It was ignored, or concerned no session.
    Skipped,
    /// Some run read it, and no session refused it. Under `never`: some run saw it or started with it.
    Read,
    /// It was refused or lacked a session, and no session read it.
    Refused,
    /// Some sessions read it, and it was refused too.
    Mixed,
    /// Its letter is mentioned, but it fits no atom.
    Misfit,
}

impl Outcome {
    /// Adds what some other sessions have made of the same event.
    #[inline]
    fn join(&mut self, other: Self) {
        if *self == Self::Skipped {
            *self = other;
        } else if other != *self && other != Self::Skipped {
            *self = Self::Mixed;
        }
    }
}

impl Caps {
    /// No caps.
    pub const NONE: Self =
        Self { sessions: usize::MAX, names: usize::MAX, runs: usize::MAX, alike: usize::MAX };
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// An engine at the start of a trace, given a value for each free name and the variables with
    /// which each run starts. Any purpose but checking needs the [`Flexible`](crate::layout::Flexible) layout.
    pub fn new(
        table: &'static Table,
        purpose: Purpose,
        free: Vec<L::Name>,
        initial: L::Variables,
        hasher: H,
    ) -> Self {
        let context = Context::new(table, purpose, free, initial, hasher);
        let mut store = Store::new(table, purpose);
        if !table.has_sessions() {
            store.start_whole(&context);
        }
        Self {
            context,
            store,
            caps: Caps::NONE,
            started: 0,
            has_guessed: false,
            may_guess: false,
            peaks: Peaks::default(),
            work: Work::new(),
        }
    }

    /// Reads the event with the index `position`. If the pattern is timed, that happens at `now`, to
    /// which it must have [advanced](Self::advance). Afterwards the caller should let it [tidy](Self::tidy).
    #[inline]
    pub fn read(
        &mut self,
        event: Event<impl PartsFor<L>>,
        position: Position,
        now: Moment,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let table = event.table();
        if event.is_skipped() {
            return Outcome::Skipped;
        }
        self.context.set_position(position);
        if table.is_timed() {
            self.context.set_now(now);
        }
        if table.needs_history {
            self.work.carries = None;
        }
        let outcome = if table.has_sessions() {
            self.read_in_sessions(event, observer)
        } else {
            self.read_whole(event, observer)
        };
        // An event that is only refused is as if it had not come.
        if table.needs_history && !matches!(outcome, Outcome::Refused | Outcome::Misfit) {
            self.remember(event, observer);
        }
        outcome
    }

    #[inline]
    fn read_in_sessions(
        &mut self,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let table = event.table();
        if !event.takes_a_route() {
            if table.mode == Mode::Each {
                observer.fault(Fault::Misfit(event.letter_id()));
            }
            return Outcome::Misfit;
        }
        match table.window {
            Some(window) => self.read_window(window, event, observer),
            None if table.mode == Mode::Never => self.read_never(event, observer),
            None => self.read_each(event, observer),
        }
    }

    /// Enters the names that an event carries into the history of `new`, for as long as that is needed.
    #[inline]
    fn remember(&mut self, event: Event<impl PartsFor<L>>, observer: &mut ObserverOf<'_, L>) {
        let (table, position) = (event.table(), self.context.position());
        if !table.has_sessions()
            && !self.may_guess
            && !self.store.needs_history(SessionId::WHOLE, &self.context)
        {
            return self.context.forget_history();
        }
        match self.work.carries {
            Some(carries) if !self.has_guessed => {
                for &(form, place) in carries {
                    if event.fits(form) {
                        self.context.remember(event.name_at(place), position);
                    }
                }
            }
            _ => self.remember_all(event.erased()),
        }
        if self.context.history().len() > self.caps.names {
            observer.fault(Fault::Exceeded(Cap::Names, self.caps.names));
        }
    }

    #[inline(never)]
    fn remember_all(&mut self, event: Event<impl PartsFor<L>>) {
        let position = self.context.position();
        for name in event.carried() {
            self.context.remember(name, position);
        }
    }

    #[inline]
    fn check_session_cap(&self, observer: &mut ObserverOf<'_, L>) {
        if self.store.live() > self.caps.sessions {
            observer.fault(Fault::Exceeded(Cap::Sessions, self.caps.sessions));
        }
    }

    /// Gives back the memory of a burst, and forgets old doubts. That must wait until a step is over, as
    /// it makes [`SessionId`]s invalid.
    #[inline]
    pub fn tidy(&mut self) {
        if self.store.needs_tidying() {
            self.tidy_now();
        }
    }

    #[cold]
    fn tidy_now(&mut self) {
        self.store.tidy(&self.context);
        self.work = Work::new();
    }

    /// Replaces the caps.
    pub fn set_caps(&mut self, caps: Caps) {
        self.caps = caps;
    }

    /// Says whether the observer may answer with [guesses](crate::Remedy::Guess).
    pub fn set_may_guess(&mut self, may_guess: bool) {
        self.may_guess = may_guess;
    }

    /// Makes every session that changes a crowd with a directory. That changes no result.
    pub fn generalize(&mut self) {
        self.store.generalize();
    }

    /// The live session that began first, and among those the first by the text of its keys. There must
    /// be one.
    pub fn oldest(&mut self) -> SessionId {
        loop {
            let id = self.store.oldest(&self.context);
            if !self.store.may_be_over(id) {
                return id;
            }
            // Losing such a session costs at most a second report.
            self.store.remove_rarely(id, &self.context);
        }
    }

    /// Forgets a session with keys.
    pub fn remove(&mut self, session: SessionId) {
        assert!(self.table().has_sessions(), "a pattern without sessions has none to forget");
        self.store.remove_rarely(session, &self.context);
        self.tidy();
    }
}

/// What a step asks of an engine. [`Inspect`] has the rest of the read-only view.
impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// The table that it executes.
    #[inline]
    pub fn table(&self) -> &'static Table {
        self.context.table()
    }

    /// The values of the free names.
    pub fn free(&self) -> &[L::Name] {
        self.context.free()
    }

    /// When the first clock of any run runs out.
    #[inline]
    pub fn next_due(&self) -> Moment {
        self.store.next_due()
    }

    /// How many sessions have started.
    pub fn started(&self) -> u64 {
        self.started
    }

    /// How many sessions are live. A pattern without `each` or `never` has none.
    pub fn live(&self) -> usize {
        self.store.live()
    }

    /// Whether the input could end here.
    pub fn is_complete(&self) -> bool {
        match self.table().mode {
            Mode::Whole => self.session(SessionId::WHOLE).is_complete(),
            Mode::Each => self.store.are_all_complete(),
            Mode::Never => true,
        }
    }
}
