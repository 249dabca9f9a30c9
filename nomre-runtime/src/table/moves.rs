//! What transitions come down to: conditions on the event and the run, and changes to the run.

use super::{BinderId, FormId, GuardId, LocalSet, Place, StateId};

/// The conditions and changes of one transition.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Conditions that must all hold. Those that are [shared](Check::is_shared) come first, and
    /// those about freshness last.
    pub checks: &'static [Check],
    /// The binders that take a value.
    pub takes: &'static [Take],
    /// The local names that are left without a value, and whose old one must go.
    pub clears: LocalSet,
    /// The form whose action runs.
    pub action: Option<FormId>,
    /// How many clocks go on running. The target's other clocks start.
    pub keep_clocks: u8,
    /// Whether any clock starts, or starts again as those of `every` do.
    pub starts_clock: bool,
    /// Whether it leaves the run exactly as it is.
    pub idle: bool,
}

/// A condition on a move.
#[derive(Clone, Copy, Debug)]
pub enum Check {
    /// The form reads the event.
    Reads(FormId),
    /// The name at the place equals the operand, if that has a value.
    Same(Place, Operand),
    /// The form does not read the event with these names.
    Not(FormId, &'static [(Place, Operand)]),
    /// A guard that reads no event holds.
    Holds(GuardId),
    /// The form's guard holds of the variables.
    Passes(FormId),
    /// The form does not read the event with these names, or its guard fails on the variables.
    NotPassing(FormId, &'static [(Place, Operand)]),
    /// The name at the place differs from the operand, if that has a value.
    Differs(Place, Operand),
    /// No earlier event carried the name at the place.
    New(Place),
    /// No event carried the name at the place since the binder at this depth opened.
    NewSinceOpened(Place, u8),
    /// These hold, unless the local name at this depth has its value already.
    UnlessSet(u8, &'static [Check]),
}

/// A value to compare with.
#[derive(Clone, Copy, Debug)]
// A tag of its own is quicker to read than one that is packed into the place: handshakes.
#[repr(u8)]
pub enum Operand {
    /// A free name, by index.
    Free(u8),
    /// A local name, by depth.
    Local(u8),
    /// Another name of the same event.
    Argument(Place),
}

/// A binder that takes the name at a place.
#[derive(Clone, Copy, Debug)]
pub struct Take {
    /// The binder.
    pub binder: BinderId,
    /// Where the name is.
    pub place: Place,
    /// Its depth, if the value still matters afterwards.
    pub depth: Option<u8>,
    /// Whether it may have its value already.
    pub maybe: bool,
}

/// Transitions on one letter that have the same move.
///
/// Most letters have one case. With the letter known, the compiler can then fold all of the step
/// but the lookup of the target.
#[derive(Debug)]
pub struct Case {
    /// The move, less the checks that the letter settles.
    pub effect: Move,
    /// The state that the first of `targets` is for.
    pub first: StateId,
    /// The target from each state from `first` on, or [`Case::NONE`].
    pub targets: &'static [u16],
    /// The names that the event carries if it fits their form, less those that the history of `new`
    /// is sure to have. `None` if that was not worked out.
    pub carries: Option<&'static [(FormId, Place)]>,
}

/// A transition that starts a session, or under `never` a run.
#[derive(Debug)]
pub struct Start {
    /// Which of the letter's routes has the keys.
    pub route: u16,
    /// The transition. Its checks take the keys from the event, so they need no session.
    pub case: Case,
}

impl Check {
    /// Whether it depends only on the event and on equality with local names.
    #[inline]
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Reads(_) | Self::Same(..) | Self::Not(..))
    }
}

impl Case {
    /// Marks a state from which the case does not apply.
    pub const NONE: u16 = u16::MAX;

    /// Where it leads from a state, if it applies there.
    #[inline]
    pub fn target(&self, source: StateId) -> Option<StateId> {
        let &target = self.targets.get(usize::from(source.0.wrapping_sub(self.first.0)))?;
        (target != Self::NONE).then_some(StateId(target))
    }
}
