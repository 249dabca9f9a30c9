//! The trace automaton's moves, regrouped by letter for the matchers that follow a single run.
//!
//! A table has a plan if each state settles which local names have values, and scoped freshness
//! never needs more than those values. Every move then comes down to fixed comparisons and stores.
//! Moves that differ only in their states share a rule, so that for a known letter the compiler
//! can fold all but the lookup of the next state.

use crate::table::{FormId, LocalSet, Place, StateId};

/// What the fast matchers know of the states of [`Table::traces`](crate::table::Table::traces).
#[derive(Debug)]
pub struct Plan {
    /// The greatest number of local names that a state has.
    pub width: u8,
    /// For each state, the local names that have a value which still matters.
    pub assigned: &'static [LocalSet],
    /// For each state, those of `assigned` by which events find their session.
    pub routing: &'static [LocalSet],
    /// Whether some accepting state has moves, so that a session can be complete and still live.
    pub lingers: bool,
    /// The state of every live session, if there is only one that it can be in.
    pub sole_state: Option<StateId>,
}

/// The moves that do the same to an event, from whichever state.
#[derive(Debug)]
pub struct Rule {
    /// For each state, the target of the move from it, or [`Rule::NO_MOVE`].
    pub targets: &'static [u16],
    /// Tests that must all pass.
    pub all: &'static [Test],
    /// Tests that must all fail.
    pub none: &'static [Test],
    /// The local names that take a value, by depth. Keys are not among them.
    pub stores: &'static [(u8, Place)],
    /// The names to remember.
    pub carries: &'static [Carry],
    /// Under `each`, how many local names keep their values.
    pub keep: u8,
    /// Under `each`, whether nothing can follow.
    pub ends: bool,
}

/// Whether an atom reads an event.
#[derive(Debug)]
pub struct Test {
    /// The form that must read it.
    pub form: FormId,
    /// What its names must satisfy.
    pub checks: &'static [(Place, Check)],
}

/// A condition on one of an event's names.
#[derive(Clone, Copy, Debug)]
pub enum Check {
    /// It equals the operand.
    Same(Operand),
    /// It differs from the operand.
    Differs(Operand),
    /// No earlier event carried it.
    Unseen,
}

/// A value to compare with.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    /// A free name, by index.
    Free(u8),
    /// A local name, by depth.
    Local(u8),
    /// Another name of the same event.
    Argument(Place),
}

/// A name that an event carries, and that may not be remembered yet.
#[derive(Clone, Copy, Debug)]
pub enum Carry {
    /// It has just passed [`Check::Unseen`]. These come first.
    Unseen(Place),
    /// It is carried if the event fits the form.
    IfFits(FormId, Place),
}

impl Rule {
    /// Marks a state from which the rule does not apply.
    pub const NO_MOVE: u16 = u16::MAX;

    /// Where the rule leads from `source`.
    #[inline]
    pub fn target(&self, source: StateId) -> Option<StateId> {
        let target = *self.targets.get(usize::from(source.0))?;
        (target != Self::NO_MOVE).then_some(StateId(target))
    }
}
