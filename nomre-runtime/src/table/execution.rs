//! What the macro has worked out so that the engine need not: moves, routes and indexes.

use super::{BinderId, FormId, GuardId, IndexId, LocalSet, Place, StateId};

/// What a transition comes down to: conditions on the event and the run, and changes to the run.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Conditions that must all hold. Those that are [shared](Check::is_shared) come first.
    pub checks: &'static [Check],
    /// The binders that take a value.
    pub takes: &'static [Take],
    /// The local names that are left without a value, and whose old one must go.
    pub clears: LocalSet,
    /// The form whose action runs.
    pub action: Option<FormId>,
    /// How many clocks go on running. The target's other clocks start.
    pub keep_clocks: u8,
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
    /// Like `Not`, for a form whose guard reads variables.
    NotPassing(FormId, &'static [(Place, Operand)]),
    /// The name at the place differs from the operand.
    Differs(Place, Operand),
    /// No earlier event carried it.
    Unseen(Place),
    /// No event carried it since the binder at this depth opened.
    Unheard(Place, u8),
    /// These hold, unless the local name at this depth has its value already.
    UnlessSet(u8, &'static [Check]),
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

/// The transitions on one letter that have the same move, from whichever state.
///
/// With the letter known, the compiler can fold all of a case but the lookup of its target.
#[derive(Debug)]
pub struct Case {
    /// The move, less the checks that the letter settles.
    pub effect: Move,
    /// For each state, the target from it, [`Case::NONE`] or [`Case::DEFER`].
    pub targets: &'static [u16],
    /// The names that `new` must remember.
    pub carries: &'static [Carry],
    /// The indexes in which the run's place may change.
    pub refiles: &'static [IndexId],
    /// If it starts a session, or a complete one afresh: which of the letter's routes has the keys.
    pub starts: Option<u8>,
    /// Whether nothing can follow, so that the session ends.
    pub ends: bool,
    /// Whether it is idle, and is the choice of all runs of a [`Class`] if it is that of one.
    pub rests: bool,
}

/// A name that an event carries, and that may not be remembered yet.
#[derive(Clone, Copy, Debug)]
pub enum Carry {
    /// It has just passed [`Check::Unseen`]. These come first, in the order of the checks.
    Unseen(Place),
    /// It is carried if the event fits the form.
    IfFits(FormId, Place),
}

/// One way in which events find their sessions, or under `never` their runs.
#[derive(Debug)]
pub struct Route {
    /// An event takes this route if it fits one of these.
    pub forms: &'static [FormId],
    /// The local names that it goes by, outermost first, and their places.
    pub names: &'static [(u8, Place)],
    /// If the letter has other routes, those places again, with one spelling for each typed field.
    pub arguments: &'static [Place],
    /// Which names those are.
    pub by: By,
}

/// What a [`Route`] goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum By {
    /// Every key.
    AllKeys {
        /// Whether one of its atoms can start a session.
        starts: bool,
    },
    /// Some keys, or none.
    SomeKeys(IndexId),
    /// No name, where all runs are of one class, so that they need no index. It says which class.
    Nothing(Class),
    /// Inner names, of which this is the outermost.
    Holder(IndexId, BinderId),
}

/// Groups runs by the values of some local names, and each group into a list for each [`Class`].
#[derive(Debug)]
pub struct Index {
    /// Those local names.
    pub locals: LocalSet,
    /// Whether it groups by session too, and only has the runs of sessions that have several.
    pub within_session: bool,
    /// For each state, the number of its class. Empty if all are [`Class::RESTLESS`].
    pub classes: &'static [u16],
    /// How to find the runs that an event may treat differently from the rest of their list.
    pub watches: &'static [Watch],
}

/// States that treat the events of an index alike, unless a [`Watch`] finds the run. So one look
/// at one run tells whether a whole list stays as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(pub u16);

/// An atom that compares an event with local names that an index does not group by.
#[derive(Debug)]
pub struct Watch {
    /// Its form.
    pub form: FormId,
    /// Those local names, and their places.
    pub names: &'static [(u8, Place)],
    /// An index that groups by them as well.
    pub index: IndexId,
}

/// A set of facts about a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Traits(pub u8);

impl Traits {
    /// Neither an event nor the end of a `for` can follow.
    pub const SPENT: Self = Self(1);
    /// Whether one of those can follow depends on guards.
    pub const GATED: Self = Self(2);
    /// A `new` binder can still take a value.
    pub const REMEMBERS: Self = Self(4);
    /// Under `never`, no key has two runs here at once.
    pub const SOLITARY: Self = Self(8);
    /// Some local name has a value on some paths only.
    pub const PATCHY: Self = Self(16);
    /// Its only clock completes the run when it runs out, and nothing can follow then.
    pub const LAPSES: Self = Self(32);

    /// Whether it has this fact.
    #[inline]
    pub const fn has(self, fact: Self) -> bool {
        self.0 & fact.0 != 0
    }
}

impl Check {
    /// Whether it depends only on the event and on equality with local names.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Reads(_) | Self::Same(..) | Self::Not(..))
    }
}

impl Case {
    /// Marks a state from which the case does not apply.
    pub const NONE: u16 = u16::MAX;
    /// Marks one from which it takes more than a change in place.
    pub const DEFER: u16 = u16::MAX - 1;
}

impl Class {
    /// Runs that must be looked at one by one.
    pub const RESTLESS: Self = Self(0);
    /// Runs that are not in the index.
    pub const ABSENT: Self = Self(u16::MAX);
}

impl Index {
    /// The class of a state.
    #[inline]
    pub fn class(&self, state: StateId) -> Class {
        self.classes.get(usize::from(state.0)).map_or(Class::RESTLESS, |&class| Class(class))
    }
}

impl IndexId {
    /// The runs of each session that has several.
    pub const MEMBERS: Self = Self(0);
}
