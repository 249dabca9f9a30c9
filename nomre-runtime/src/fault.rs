//! What the engine tells its caller, and what the caller may answer.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use crate::context::Context;
use crate::event::{Event, Lent, NameType, PartsOf, Variables};
use crate::position::Position;
use crate::run::{RunData, RunView, RunningClock};
use crate::store::SessionView;
use crate::table::{BinderId, Check, FormId, LetterId, Place};

/// Something that is wrong with the input. The views show the runs as the fault found them.
///
/// The faults of one event or one move of time come in no particular order.
pub enum Fault<'a, N, V> {
    /// Under `each`, the event has a letter that the pattern mentions, but fits no atom.
    Misfit(LetterId),
    /// No run of a session can read the event.
    Refused {
        /// The session.
        session: &'a SessionView<'a, N, V>,
        /// Its runs, less some that the event is plainly not for.
        near: &'a [RunView<'a, N, V>],
        /// The event.
        event: &'a dyn Evidence<N, V>,
    },
    /// The event names every key, finds no session, and cannot start one.
    NotStarted {
        /// For each of its roles, the run that would have started.
        attempts: &'a [RunView<'a, N, V>],
        /// The event.
        event: &'a dyn Evidence<N, V>,
    },
    /// The event names an inner binder whose value no session holds, and goes to no session at all.
    NoHolder {
        /// The outermost such binder.
        binder: BinderId,
        /// The names by which the session was sought.
        names: Vec<N>,
    },
    /// Time has left a session without a run.
    Overdue {
        /// The session.
        session: &'a SessionView<'a, N, V>,
        /// The clock that ran out.
        clock: RunningClock,
    },
    /// A run of `never` accepts.
    Forbidden {
        /// Of the key's runs that do, the one that began last.
        run: RunView<'a, N, V>,
        /// The `for` that completed it, if no event did.
        clock: Option<RunningClock>,
    },
    /// The engine holds more than a cap allows. It is sound, but may have skipped work.
    Exceeded(Cap, usize),
}

/// One of the [`Caps`](crate::Caps).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cap {
    /// On live sessions.
    Sessions,
    /// On remembered names.
    Names,
    /// On the runs of one session.
    Runs,
}

/// What becomes of the session that a [`Fault`] is about.
pub enum Remedy<N, V> {
    /// It goes on as if the event had not come, or with the clocks that ran out lifted.
    Stay,
    /// It is forgotten, if it has keys.
    Drop,
    /// It stays, and these runs try the event too. Those that can read it join the session as guesses.
    /// After [`Fault::NotStarted`] that is a new session, with the keys of the first attempt.
    Guess(Vec<RunData<N, V>>),
}

/// Hears what an engine finds.
pub trait Observer<N, V> {
    /// Hears of a fault. The answer counts only where the fault is about a session of `each`, or a
    /// pattern without sessions.
    fn fault(&mut self, fault: Fault<'_, N, V>) -> Remedy<N, V>;

    /// Hears of a session that has ended by itself, if the engine is
    /// [capturing](crate::Purpose::Capturing).
    fn ended(&mut self, _session: &SessionView<'_, N, V>) {}
}

/// An event that was refused, with the means to find out why.
pub trait Evidence<N, V> {
    /// Its letter.
    fn letter(&self) -> LetterId;
    /// Whether a form reads it, as far as that does not depend on names or variables.
    fn reads(&self, form: FormId) -> bool;
    /// A copy of the name at a place.
    fn name(&self, place: Place) -> Option<N>;
    /// Whether a check holds of it and a run.
    fn holds(&self, check: &Check, run: RunView<'_, N, V>) -> bool;
    /// For a check that consults a history: the event that has made the name stale, if one has.
    fn carried_at(&self, check: &Check, run: RunView<'_, N, V>) -> Option<Position>;
    /// Its index.
    fn position(&self) -> Position;
    /// A run that would start with it, in a session without keys.
    fn unstarted(&self) -> RunView<'_, N, V>;
}

/// An event in the context in which it was refused.
pub(crate) struct Refusal<'a, N, H, V, P> {
    pub context: &'a Context<N, H, V>,
    pub event: Event<P>,
}

impl<N: NameType, H: BuildHasher, V: Variables, P: PartsOf<N, V>> Evidence<N, V>
    for Refusal<'_, N, H, V, P>
{
    fn letter(&self) -> LetterId {
        self.event.letter_id()
    }

    fn reads(&self, form: FormId) -> bool {
        self.event.reads(form)
    }

    fn name(&self, place: Place) -> Option<N> {
        self.event.name(place).map(Lent::keep)
    }

    fn holds(&self, check: &Check, run: RunView<'_, N, V>) -> bool {
        self.context.holds(check, &run, self.event)
    }

    fn carried_at(&self, check: &Check, run: RunView<'_, N, V>) -> Option<Position> {
        self.context.carried_at(check, &run, self.event)
    }

    fn position(&self) -> Position {
        self.context.position()
    }

    fn unstarted(&self) -> RunView<'_, N, V> {
        RunView::unstarted(self.event.table(), &[], self.context)
    }
}
