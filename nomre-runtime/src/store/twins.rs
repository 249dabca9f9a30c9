//! Merging the runs of a crowd where one decides for the other.
//!
//! *Twins* have the same state, names and variables. One *covers* its twin if it can read all that
//! the twin can, for at least as long, and is the one to report. A run that is covered is dropped.

use core::hash::{BuildHasher, Hash, Hasher};

use smallvec::SmallVec;

use super::ContextOf;
use super::crowd::{Crowd, Member, Members, Serial};
use crate::context::{Context, Purpose};
use crate::event::{NameType, Variables};
use crate::history::Epoch;
use crate::layout::Layout;
use crate::run::{Cell, RunView};
use crate::table::{Bound, ClockId, Mode, Table};
use crate::time::Moment;

/// Where a directory looks for a run's twins.
#[derive(Clone, Copy, PartialEq)]
pub struct TwinKey {
    /// Twins have the same.
    pub hash: u64,
    /// When the first of the clocks runs out in which twins may differ.
    pub due: Moment,
    /// If actions change variables: a hash of all that twins share but those.
    pub shape: Option<u64>,
}

/// What its twins mean for a run that arrives.
#[derive(Default)]
pub struct Rivalry {
    /// A twin that covers it.
    pub covered_by: Option<Serial>,
    /// The twins that it covers.
    pub covers: SmallVec<[Serial; 2]>,
}

impl TwinKey {
    /// `None` for a run that can have no twin.
    pub fn of<N: NameType, H: BuildHasher, V: Variables>(
        run: RunView<'_, N, V>,
        context: &Context<N, H, V>,
    ) -> Option<Self> {
        if run.state().is_exclusive {
            return None;
        }
        let mut state = context.hasher().build_hasher();
        (run.state_id(), context.pinned_epoch(run)).hash(&mut state);
        run.cells(run.state().held).for_each(|cell| cell.value().hash(&mut state));
        context.clocks(run, true).for_each(|due| due.hash(&mut state));
        let shape = run.table().acts.then(|| state.finish());
        if run.table().acts {
            run.hash_variables(run.state().live_variables, &mut state);
        }
        let due = context.clocks(run, false).min().unwrap_or(Moment::NEVER);
        Some(Self { hash: state.finish(), due, shape })
    }
}

/// The `dues` of those `clocks` that are `pinned`, or of the others. A `for` always is.
fn dues_among<'a>(
    clocks: &'a [ClockId],
    dues: &'a [Moment],
    table: &'a Table,
    pins_all: bool,
    pinned: bool,
) -> impl Iterator<Item = Moment> + 'a {
    let is_chosen = move |id: ClockId| pinned == (pins_all || table[id].kind == Bound::For);
    clocks.iter().zip(dues).filter(move |&(&id, _)| is_chosen(id)).map(|(_, &due)| due)
}

impl<N: NameType, H: BuildHasher, V: Variables> Context<N, H, V> {
    /// When those of a run's clocks run out that are `pinned`, or the others. Twins share the pinned ones.
    ///
    /// A later deadline is normally the better. That is not so for a `for`, nor in a search, which
    /// wants the earlier run, nor where an overdue session might get one of two clocks lifted.
    fn clocks<'a>(
        &self,
        run: RunView<'a, N, V>,
        pinned: bool,
    ) -> impl Iterator<Item = Moment> + use<'a, N, H, V> {
        let table = run.table();
        let pins_all =
            self.purpose() == Purpose::Searching || table.mode != Mode::Never && table.depth > 1;
        dues_among(run.state().clocks, run.dues(), table, pins_all, pinned)
    }

    /// In a search a later run finds more names fresh. So while a name is still to be taken, twins
    /// must have begun in the same epoch.
    fn pinned_epoch(&self, run: RunView<'_, N, V>) -> Option<Epoch> {
        let matters = run.state().needs_history || !run.state().awaited.is_empty();
        (self.purpose() == Purpose::Searching && matters).then(|| run.first_epoch())
    }

    /// Whether two runs in the same state are twins.
    fn are_twins(&self, one: RunView<'_, N, V>, other: RunView<'_, N, V>) -> bool {
        let state = one.state();
        one.cells(state.held).map(Cell::value).eq(other.cells(state.held).map(Cell::value))
            && self.clocks(one, true).eq(self.clocks(other, true))
            && self.pinned_epoch(one) == self.pinned_epoch(other)
            && (!one.table().acts || one.agrees_with(other.variables(), state.live_variables))
    }

    /// Whether a run covers its twin.
    fn covers(&self, one: RunView<'_, N, V>, other: RunView<'_, N, V>) -> bool {
        let awaited = one.state().awaited;
        // A binder that opened later has fewer names to differ from.
        let is_as_free = one
            .cells(awaited)
            .zip(other.cells(awaited))
            .all(|(ours, theirs)| ours.opened() >= theirs.opened())
            && (one.own_sightings().is_empty() || one.own_sightings() == other.own_sightings());
        let lives_as_long =
            one.dues().iter().zip(other.dues()).all(|(ours, theirs)| ours >= theirs);
        let is_reported = match (self.purpose(), one.table().mode) {
            (Purpose::Searching, _) => one.began() <= other.began(),
            (_, Mode::Never) => one.began() >= other.began(),
            _ => true,
        };
        is_as_free && lives_as_long && is_reported
    }
}

impl<L: Layout> Crowd<L> {
    /// Compares a run that arrives with its twins.
    pub(super) fn rivalry<H: BuildHasher>(
        &self,
        run: RunView<'_, L::Name, L::Variables>,
        context: &ContextOf<L, H>,
    ) -> Rivalry {
        let mut rivalry = Rivalry::default();
        let is_twin = |member: &Member<L>| {
            member.run.state == run.state_id()
                && context.are_twins(run, member.run.view(run.keys(), context))
        };
        // Notes which of the two covers the other, and tells whether one does.
        let mut weigh = |member: &Member<L>| {
            let twin = member.run.view(run.keys(), context);
            if context.covers(twin, run) {
                rivalry.covered_by.get_or_insert(member.serial);
            } else if context.covers(run, twin) {
                rivalry.covers.push(member.serial);
            } else {
                return false;
            }
            true
        };
        match &self.members {
            Members::Few(few) => {
                for member in few {
                    if is_twin(member) {
                        weigh(member);
                    }
                }
            }
            Members::Many(directory) => {
                let Some(key) = TwinKey::of(run, context) else { return rivalry };
                // No twin covers another, so the longer one lives, the earlier it began. Only the
                // nearest on each side need be asked, however many there are.
                for serial in directory.catalogue().twins_from(key) {
                    let twin = directory.member(serial);
                    if !is_twin(twin) {
                        continue;
                    }
                    weigh(twin);
                    let due = context.clocks(twin.run.view(run.keys(), context), false).min();
                    if due.is_some_and(|due| due > key.due) {
                        break;
                    }
                }
                for serial in directory.catalogue().twins_before(key) {
                    let twin = directory.member(serial);
                    if is_twin(twin) && !weigh(twin) {
                        break;
                    }
                }
            }
        }
        rivalry
    }
}
