//! Slices of bare names, for tables that leave them no choice.
//!
//! If no state has two moves on a bare name, a run is a stem and then a loop. A name's index then
//! says what it must be compared with, so no state need be carried from one name to the next, and
//! the comparisons of the loop can sweep a whole block of rounds, a few at a time.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::Range;

use hashbrown::HashSet;

use crate::plan::{Carry, Check, Operand, Rule};
use crate::table::{LetterId, StateId, Table};
use crate::view::NameType;

/// How many rounds are swept at a time: few enough to stay in the nearest cache.
const BLOCK: usize = 512;

/// What a table demands of the name at each index.
#[derive(Debug)]
pub struct Lasso {
    stem: Vec<Step>,
    /// Empty if the run ends with the stem.
    round: Vec<Step>,
    /// The round's comparisons with [`Source::Back`], two for each sweep.
    pairs: Vec<[Pair; 2]>,
    accepts_empty: bool,
}

/// A comparison, by indices into two consecutive rounds.
#[derive(Clone, Copy, Debug)]
struct Pair {
    earlier: usize,
    later: usize,
    equal: bool,
}

#[derive(Debug)]
struct Step {
    comparisons: Vec<Comparison>,
    history: History,
    /// Whether the input may end after this name.
    accepting: bool,
}

#[derive(Clone, Copy, Debug)]
struct Comparison {
    with: Source,
    equal: bool,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Free(usize),
    /// The name at this index.
    At(usize),
    /// The name so many before this one.
    Back(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum History {
    Untouched,
    Remember,
    MustBeNew,
}

/// The one rule on bare names from a state. The outer `None` says that there is no such thing.
fn sole_move(table: &Table, state: StateId) -> Option<Option<(&'static Rule, StateId)>> {
    let rules = table[LetterId::NAME].rules.iter();
    let mut moves = rules.filter_map(|rule| Some((rule, rule.target(state)?)));
    let first = moves.next();
    moves.next().is_none().then_some(first)
}

impl Lasso {
    /// The lasso of a table that has one.
    pub fn new(table: &Table) -> Option<Self> {
        let plan = table.plan.as_ref().filter(|_| !table.has_sessions())?;
        let accepts_empty = table.traces[StateId::START].accepting;
        let mut visits = vec![Vec::new(); table.traces.states.len()];
        let mut stored_at = vec![0; plan.width.into()];
        let (mut state, mut steps) = (StateId::START, Vec::new());
        // The first round may still see values from the stem, so it is the second that is typical.
        while visits[usize::from(state.0)].len() < 2 {
            let index = steps.len();
            visits[usize::from(state.0)].push(index);
            let Some((rule, target)) = sole_move(table, state)? else {
                return Some(Self {
                    stem: steps,
                    round: Vec::new(),
                    pairs: Vec::new(),
                    accepts_empty,
                });
            };
            steps.push(Step::new(rule, &stored_at, table.traces[target].accepting)?);
            rule.stores.iter().for_each(|&(depth, _)| stored_at[usize::from(depth)] = index);
            state = target;
        }

        let [first, second] = visits[usize::from(state.0)][..] else { return None };
        let mut round = steps.split_off(second);
        let mut pairs = Vec::new();
        for (index, step) in (second..).zip(&mut round) {
            for comparison in &mut step.comparisons {
                if let Source::At(at) = comparison.with
                    && at >= first
                {
                    comparison.with = Source::Back(index - at);
                    pairs.push(Pair {
                        earlier: at - first,
                        later: index - first,
                        equal: comparison.equal,
                    });
                }
            }
        }
        let pairs = pairs.chunks(2).map(|two| [two[0], two[two.len() - 1]]).collect();
        Some(Self { stem: steps, round, pairs, accepts_empty })
    }

    /// Whether the names match.
    pub fn accepts<N: NameType>(&self, names: &[N], free: &[N], hasher: impl BuildHasher) -> bool {
        let ends_well = match names.len().checked_sub(1) {
            None => self.accepts_empty,
            Some(last) => match last.checked_sub(self.stem.len()) {
                None => self.stem[last].accepting,
                Some(beyond) => {
                    beyond.checked_rem(self.round.len()).is_some_and(|it| self.round[it].accepting)
                }
            },
        };
        ends_well && self.compares(names, free) && self.are_new(names, hasher)
    }

    fn compares<N: NameType>(&self, names: &[N], free: &[N]) -> bool {
        let one_by_one = |steps: &[Step], start: usize| {
            let mut steps = (start..names.len()).zip(steps);
            steps
                .all(|(index, step)| step.comparisons.iter().all(|it| it.holds(names, free, index)))
        };
        let (start, length) = (self.stem.len(), self.round.len());
        let rounds = names.len().saturating_sub(start).checked_div(length).unwrap_or(0);
        one_by_one(&self.stem, 0)
            && (0..rounds).step_by(BLOCK).all(|first| {
                let block = start + first * length..start + rounds.min(first + BLOCK) * length;
                self.sweep_pairs(&names[block.start - length..block.end])
                    && self.sweep_fixed(names, free, block)
            })
            && one_by_one(&self.round, start + rounds * length)
    }

    /// The comparisons within the loop, for all rounds of `names` but the first.
    fn sweep_pairs<N: Eq>(&self, names: &[N]) -> bool {
        let length = self.round.len();
        self.pairs.iter().all(|&[first, second]| {
            let mut rest = names;
            while let Some(window) = rest.get(..2 * length) {
                if !first.holds(window) || !second.holds(window) {
                    return false;
                }
                rest = &rest[length..];
            }
            true
        })
    }

    /// The comparisons with free names and with names of the stem.
    fn sweep_fixed<N: Eq>(&self, names: &[N], free: &[N], block: Range<usize>) -> bool {
        self.round.iter().enumerate().all(|(offset, step)| {
            let mut fixed =
                step.comparisons.iter().filter(|it| !matches!(it.with, Source::Back(_)));
            fixed.all(|it| {
                block
                    .clone()
                    .step_by(self.round.len())
                    .all(|round| it.holds(names, free, round + offset))
            })
        })
    }

    fn are_new<N: NameType>(&self, names: &[N], hasher: impl BuildHasher) -> bool {
        if self.stem.iter().all(|step| step.history != History::MustBeNew) {
            return true;
        }
        let mut seen = HashSet::with_hasher(hasher);
        let mut steps = self.stem.iter().chain(self.round.iter().cycle()).zip(names);
        steps.all(|(step, name)| {
            step.history == History::Untouched
                || seen.insert(name.clone())
                || step.history == History::Remember
        })
    }
}

impl Step {
    fn new(rule: &Rule, stored_at: &[usize], accepting: bool) -> Option<Self> {
        let required =
            rule.all.iter().flat_map(|test| test.checks).map(|&(_, check)| (check, true));
        let forbidden =
            rule.none.iter().flat_map(|test| test.checks).map(|&(_, check)| (check, false));
        let mut comparisons = Vec::new();
        for (check, wanted) in required.chain(forbidden) {
            let (operand, equal) = match check {
                Check::Same(operand) => (operand, wanted),
                Check::Differs(operand) => (operand, !wanted),
                Check::Unseen => continue,
            };
            let with = match operand {
                Operand::Free(index) => Source::Free(index.into()),
                Operand::Local(depth) => Source::At(stored_at[usize::from(depth)]),
                Operand::Argument(_) => return None,
            };
            comparisons.push(Comparison { with, equal });
        }
        let history = match rule.carries.first() {
            None => History::Untouched,
            Some(Carry::IfFits(..)) => History::Remember,
            Some(Carry::Unseen(_)) => History::MustBeNew,
        };
        Some(Self { comparisons, history, accepting })
    }
}

impl Comparison {
    #[inline]
    fn holds<N: Eq>(self, names: &[N], free: &[N], index: usize) -> bool {
        let other = match self.with {
            Source::Free(index) => &free[index],
            Source::At(index) => &names[index],
            Source::Back(distance) => &names[index - distance],
        };
        (names[index] == *other) == self.equal
    }
}

impl Pair {
    #[inline(always)]
    fn holds<N: Eq>(self, window: &[N]) -> bool {
        (window[self.earlier] == window[self.later]) == self.equal
    }
}
