//! Matchers that follow one run, or one run for each session, through the table's plan.
//!
//! They only ever accept. Where no rule applies, or more than one, they change nothing and leave
//! the event to the general matcher, which alone decides and explains violations.

mod keyed;
mod rows;
mod rules;
mod seen;
mod single;

use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::num::NonZeroU64;

use foldhash::fast::FixedState;
use smallvec::SmallVec;

use self::keyed::Keyed;
use self::rows::Rows;
pub(crate) use self::seen::Seen;
use self::single::Single;
use crate::Position;
use crate::limits::{Limit, Limits};
use crate::plan::Plan;
use crate::table::{Letter, LetterId, LocalSet, StateId, Table};
use crate::view::{Lent, NameType, Specialized};

/// Up to here, and for years of events after it, a position fits in a word together with a state.
pub(crate) const PACKED_POSITIONS: Position = Position::MAX >> 9;

#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Fast<N> {
    Single(Single<N>),
    Keyed(Keyed<N>),
    Rows(Rows<N>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Read,
    /// It was read, and now there is too much.
    Exceeded(Limit),
    Stuck,
}

/// What a step needs besides the runs and the event.
pub(crate) struct Context<'a, N, H> {
    pub table: &'static Table,
    pub plan: &'static Plan,
    pub letter: &'static Letter,
    pub position: Position,
    pub free: &'a [N],
    pub seen: &'a mut Seen<N>,
    /// How many live sessions are complete.
    pub complete: &'a mut usize,
    pub hasher: &'a H,
    pub limits: &'a Limits,
}

/// A local name's value.
#[derive(Clone)]
struct Value<N> {
    name: N,
    /// One more than the position at which it was taken, so that an `Option` of it costs no space.
    after: NonZeroU64,
}

impl<N> Value<N> {
    fn since(&self) -> Position {
        self.after.get() - 1
    }

    #[inline]
    fn date(&mut self, since: Position) {
        self.after = NonZeroU64::MIN.saturating_add(since);
    }
}

/// A run, in the form in which it passes to the general matcher.
pub(crate) struct Run<'a, N> {
    pub state: StateId,
    pub began: Position,
    /// The local names that have values: the depth, the value, and since when.
    pub values: SmallVec<[(usize, &'a N, Position); 2]>,
}

#[derive(Clone, Copy)]
enum Kind {
    Single,
    Keyed,
    Rows,
}

impl Kind {
    const fn of(table: &Table, plan: &Plan) -> Self {
        match (table.keys, plan.width) {
            (0, _) => Self::Single,
            (1, 1) if table.traces.states.len() <= keyed::MOST_STATES => Self::Keyed,
            _ => Self::Rows,
        }
    }

    const fn may_run(self, fixed: Option<(&Table, LetterId)>) -> bool {
        let Some((table, _)) = fixed else { return true };
        matches!(&table.plan, Some(plan) if Self::of(table, plan) as u8 == self as u8)
    }
}

impl<N: NameType> Fast<N> {
    pub fn new(table: &Table, plan: &Plan) -> Self {
        match Kind::of(table, plan) {
            Kind::Single => Self::Single(Single::new(plan)),
            Kind::Keyed => Self::Keyed(Keyed::new()),
            Kind::Rows => Self::Rows(Rows::new(table, plan)),
        }
    }

    /// For a fixed table, only its own matcher is compiled.
    #[inline(always)]
    pub fn step<H: BuildHasher, R: Specialized<N> + ?Sized>(
        &mut self,
        context: Context<'_, N, H>,
        event: &R,
    ) -> Outcome {
        let outcome = match self {
            Self::Single(it) if const { Kind::Single.may_run(R::FIXED) } => it.step(context, event),
            Self::Keyed(it) if const { Kind::Keyed.may_run(R::FIXED) } => it.step(context, event),
            Self::Rows(it) if const { Kind::Rows.may_run(R::FIXED) } => it.step(context, event),
            _ => None,
        };
        outcome.unwrap_or(Outcome::Stuck)
    }

    pub fn session_count(&self) -> usize {
        match self {
            Self::Single(_) => 0,
            Self::Keyed(keyed) => keyed.len(),
            Self::Rows(rows) => rows.len(),
        }
    }

    /// Whether the input could end here, given how many sessions are complete.
    pub fn is_complete(&self, table: &Table, complete: usize) -> bool {
        match self {
            Self::Single(single) => table.traces[single.state].accepting,
            _ => self.session_count() == complete,
        }
    }

    /// The runs whose states satisfy `wanted`, oldest first.
    pub fn runs(&self, plan: &Plan, wanted: impl Fn(StateId) -> bool) -> Vec<Run<'_, N>> {
        let wanted = |run: &Run<'_, N>| wanted(run.state);
        let mut runs: Vec<_> = match self {
            Self::Single(single) => [single.run(plan)].into_iter().filter(wanted).collect(),
            Self::Keyed(keyed) => keyed.runs().filter(wanted).collect(),
            Self::Rows(rows) => rows.runs(plan).filter(wanted).collect(),
        };
        // Sessions can share an index, and their order must not depend on a random seed.
        let fingerprint = |run: &Run<'_, N>| FixedState::default().hash_one(&run.values[..]);
        runs.sort_unstable_by(|a, b| {
            a.began.cmp(&b.began).then_with(|| fingerprint(a).cmp(&fingerprint(b)))
        });
        runs
    }

    /// The run that an event goes to.
    pub fn run_for<R: Specialized<N> + ?Sized>(
        &self,
        table: &Table,
        plan: &Plan,
        letter: &Letter,
        event: &R,
        hasher: &impl BuildHasher,
    ) -> Option<Run<'_, N>> {
        match self {
            Self::Single(single) => Some(single.run(plan)),
            Self::Keyed(keyed) => keyed.run_for(letter, event, hasher),
            Self::Rows(rows) => rows.run_for(table, plan, letter, event, hasher),
        }
    }

    /// Forgets a session, and gives its state and when it began.
    pub fn drop_session(
        &mut self,
        plan: &Plan,
        keys: &[N],
        hasher: &impl BuildHasher,
    ) -> Option<(StateId, Position)> {
        match self {
            Self::Single(_) => None,
            Self::Keyed(keyed) => keyed.drop_session(keys.first()?, hasher),
            Self::Rows(rows) => rows.drop_session(plan, keys, hasher),
        }
    }
}

impl<'a, N> Run<'a, N> {
    fn new(
        state: StateId,
        began: Position,
        assigned: LocalSet,
        locals: &'a [Option<Value<N>>],
    ) -> Self {
        let value = |depth: usize| locals[depth].as_ref().map(|it| (depth, &it.name, it.since()));
        Self { state, began, values: assigned.iter().filter_map(value).collect() }
    }
}

#[inline(always)]
fn store<N>(local: &mut Option<Value<N>>, name: impl Lent<N>, since: Position) {
    let value = match local {
        Some(value) => {
            name.overwrite(&mut value.name);
            value
        }
        None => local.insert(Value { name: name.keep(), after: NonZeroU64::MIN }),
    };
    value.date(since);
}
