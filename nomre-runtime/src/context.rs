//! What all runs of an engine share, and the tests of moves against it.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash, Hasher};

use crate::event::{Event, Lent, NameType, PartsOf, Variables};
use crate::history::History;
use crate::position::Position;
use crate::run::{Cell, Checked, RunView};
use crate::table::{Case, Check, FormId, Future, Mode, Operand, Place, StateId, Table};
use crate::time::Moment;

/// What an engine is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Checking a trace.
    Checking,
    /// Checking, and telling each binder's last value when a session ends.
    Capturing,
    /// Finding stretches. Each start is a run of its own, with a history of its own.
    Searching,
}

/// The table, the caller's values, the history of `new`, and where the input stands.
#[derive(Clone)]
pub struct Context<N, H, V> {
    table: &'static Table,
    purpose: Purpose,
    hasher: H,
    free: Vec<N>,
    /// The variables with which each run starts.
    initial: V,
    history: History<N>,
    position: Position,
    now: Moment,
}

/// One way in which a run can read an event.
#[derive(Clone, Copy)]
pub struct Way {
    pub case: &'static Case,
    pub target: StateId,
}

/// How many ways a run has to read an event.
#[derive(Clone, Copy)]
pub enum Pick {
    NoMove,
    One(Way),
    Several,
}

/// What an event does to all the runs of a class, but for those that a watch finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// They stay as they are.
    Stay,
    /// They stay as they are, and under `never` each makes an occurrence too.
    StayAndOccur,
    /// None can read it.
    Stuck,
    /// Each must be looked at.
    Varies,
}

impl Pick {
    /// These ways, and one more.
    #[inline]
    pub fn and(self, way: Way) -> Self {
        if let Self::NoMove = self { Self::One(way) } else { Self::Several }
    }
}

impl<N, H, V> Context<N, H, V> {
    pub fn new(
        table: &'static Table,
        purpose: Purpose,
        free: Vec<N>,
        initial: V,
        hasher: H,
    ) -> Self {
        assert_eq!(free.len(), table.free.len(), "each free name has a value");
        let (history, now) = (History::new(), Moment::at(core::time::Duration::ZERO));
        Self { table, purpose, hasher, free, initial, history, position: 0, now }
    }

    #[inline]
    pub fn table(&self) -> &'static Table {
        self.table
    }

    #[inline]
    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    #[inline]
    pub fn hasher(&self) -> &H {
        &self.hasher
    }

    #[inline]
    pub fn free(&self) -> &[N] {
        &self.free
    }

    #[inline]
    pub fn initial(&self) -> &V {
        &self.initial
    }

    #[inline]
    pub fn history(&self) -> &History<N> {
        &self.history
    }

    #[inline]
    pub fn forget_history(&mut self) {
        if self.history.len() > 0 {
            self.history = History::new();
        }
    }

    /// The index of the event that is being read.
    #[inline]
    pub fn position(&self) -> Position {
        self.position
    }

    #[inline]
    pub fn set_position(&mut self, position: Position) {
        self.position = position;
    }

    /// The time of the event that is being read.
    #[inline]
    pub fn now(&self) -> Moment {
        self.now
    }

    #[inline]
    pub fn set_now(&mut self, now: Moment) {
        self.now = now;
    }

    /// Whether runs live and end each for itself, and not as ways of reading one session.
    #[inline]
    pub fn runs_are_independent(&self) -> bool {
        self.table.mode == Mode::Never || self.purpose == Purpose::Searching
    }

    /// Whether runs keep the last value of each binder.
    #[inline]
    pub fn captures(&self, table: &Table) -> bool {
        table.mode == Mode::Never || self.purpose != Purpose::Checking
    }

    /// How many cells a run has.
    #[inline]
    pub fn cells(&self, table: &Table) -> usize {
        let with_captures = usize::from(table.width) + table.inner_binders();
        match self.purpose {
            Purpose::Checking => table.cells(),
            Purpose::Capturing => with_captures,
            Purpose::Searching => with_captures + 1,
        }
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Context<N, H, V> {
    /// The hash of some names in this order.
    #[inline]
    pub fn hash(&self, names: impl IntoIterator<Item: Hash>) -> u64 {
        let mut state = self.hasher.build_hasher();
        for name in names {
            name.hash(&mut state);
        }
        state.finish()
    }

    /// The ways in which a run reads an event.
    // Inlined, a typed letter's cases are constants and the view stays in registers: the `never` rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pick(&self, run: &impl Checked<N, V>, event: Event<impl PartsOf<N, V>>) -> Pick {
        let (state, mut pick) = (run.current_state(), Pick::NoMove);
        for case in event.letter().cases {
            if let Some(target) = case.target(state)
                && self.all_hold(case.effect.checks, run, event)
            {
                pick = pick.and(Way { case, target });
            }
        }
        pick
    }

    /// Whether some checks hold of a run and an event.
    // Inlined, a case without checks needs no view of the run: handshakes, the `never` rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn all_hold(
        &self,
        checks: &[Check],
        run: &impl Checked<N, V>,
        event: Event<impl PartsOf<N, V>>,
    ) -> bool {
        for check in checks {
            if !self.holds(check, run, event) {
                return false;
            }
        }
        true
    }

    /// Whether a check holds of a run and an event.
    // Even for an untyped pattern this must be inlined, or the view is copied for each check: handshakes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn holds(
        &self,
        check: &Check,
        run: &impl Checked<N, V>,
        event: Event<impl PartsOf<N, V>>,
    ) -> bool {
        match *check {
            Check::Reads(form) => event.reads(form),
            Check::Same(place, operand) => self.equals(place, operand, run, event) != Some(false),
            Check::Differs(place, operand) => self.equals(place, operand, run, event) != Some(true),
            Check::Passes(form) => event.passes(form, run.own_variables()),
            Check::New(place) if self.purpose != Purpose::Searching => {
                self.first_carried(event.name_at(place)).is_none()
            }
            _ => self.holds_rare(check, &run.view(), event.erased()),
        }
    }

    /// The checks with loops of their own. Kept apart, they let the loop over checks be unrolled.
    #[inline(never)]
    fn holds_rare(
        &self,
        check: &Check,
        run: &RunView<'_, N, V>,
        event: Event<impl PartsOf<N, V>>,
    ) -> bool {
        match *check {
            Check::Not(form, names) => !self.reads_with(form, names, run, event),
            Check::NotPassing(form, names) => {
                !(self.reads_with(form, names, run, event) && event.passes(form, run.variables()))
            }
            Check::Holds(guard) => run.holds(guard),
            Check::UnlessSet(depth, checks) => {
                run.local(depth).is_some() || self.all_hold(checks, run, event)
            }
            _ => self.carried_at(check, run, event).is_none(),
        }
    }

    /// Whether the name at a place equals an operand, unless that has no value.
    // Even for an untyped pattern this must be inlined, or the view is copied for each check: handshakes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn equals(
        &self,
        place: Place,
        operand: Operand,
        run: &impl Checked<N, V>,
        event: Event<impl PartsOf<N, V>>,
    ) -> Option<bool> {
        let name = event.name(place)?;
        Some(match operand {
            Operand::Free(index) => name.is(&self.free[usize::from(index)]),
            Operand::Local(depth) => name.is(run.name_at(depth)?),
            Operand::Argument(other) => name == event.name(other)?,
        })
    }

    /// Whether a form reads an event that has these names at its places.
    fn reads_with(
        &self,
        form: FormId,
        names: &[(Place, Operand)],
        run: &RunView<'_, N, V>,
        event: Event<impl PartsOf<N, V>>,
    ) -> bool {
        let is_there =
            |&(place, operand): &_| self.equals(place, operand, run, event) == Some(true);
        event.reads(form) && names.iter().all(is_there)
    }

    /// For a check that consults a history: the event that has made the name stale, if one has.
    pub fn carried_at(
        &self,
        check: &Check,
        run: &RunView<'_, N, V>,
        event: Event<impl PartsOf<N, V>>,
    ) -> Option<Position> {
        let (place, since) = match *check {
            Check::New(place) if self.purpose == Purpose::Searching => (place, run.first_epoch()),
            Check::New(place) => return self.first_carried(event.name_at(place)),
            Check::NewSinceOpened(place, depth) => (place, run.cell(depth).and_then(Cell::opened)?),
            _ => return None,
        };
        run.last_carried(event.name_at(place), since, &self.hasher)
    }

    #[inline(never)]
    fn first_carried(&self, name: impl Lent<N>) -> Option<Position> {
        self.history.first_carried(self.hasher.hash_one(name), name)
    }

    /// Enters a name into the history of `new`, as carried by the event `at`, unless it is there.
    pub fn remember(&mut self, name: impl Lent<N>, at: Position) {
        let hash = self.hasher.hash_one(name);
        // No binder that consults the history can take a free name anyway.
        if !self.free.iter().any(|free| name.is(free)) {
            self.history.enter(hash, name, at);
        }
    }

    /// What an event does to the class of a run that no watch has found.
    // Inlined, this is a comparison of states for most typed letters: the Iterators recipe.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fate(&self, run: &RunView<'_, N, V>, event: Event<impl PartsOf<N, V>>) -> Fate {
        let table = event.table();
        let (mut stays, mut occurs) = (false, false);
        'cases: for case in event.letter().cases {
            let Some(target) = case.target(run.state_id()) else { continue };
            for check in case.effect.checks {
                // Only the shared checks give the same answer for the whole class, and they come first.
                if !check.is_shared() {
                    return Fate::Varies;
                }
                if !self.holds(check, run, event) {
                    continue 'cases;
                }
            }
            let target = &table.traces[target];
            let is_end = target.accepting && target.future == Future::Closed;
            if case.effect.idle {
                stays = true;
            } else if table.mode == Mode::Never && is_end && case.effect.action.is_none() {
                occurs = true;
            } else {
                return Fate::Varies;
            }
        }
        match (stays, occurs) {
            (true, false) => Fate::Stay,
            (true, true) => Fate::StayAndOccur,
            (false, false) => Fate::Stuck,
            (false, true) => Fate::Varies,
        }
    }
}
