//! The static data that `nomre!` emits: history-dependent automata, and what their labels mean.
//!
//! A pattern bounds the depth of its binders, so the local names of a state are the free names,
//! which the caller assigns, followed by the binders that are open there, numbered by depth. The
//! stack of an HDS then never holds more than prefixes of that list, and needs no storage.

mod moves;
mod routes;

use alloc::string::String;
use core::any::Any;
use core::hash::Hasher;
use core::time::Duration;

pub use self::moves::*;
pub use self::routes::*;

/// A compiled pattern.
#[derive(Debug)]
pub struct Table {
    /// The name of its rule or item.
    pub name: Option<&'static str>,
    /// The pattern as text.
    pub text: &'static str,
    /// Where the macro was called: the file, the line and the column.
    pub location: (&'static str, u32, u32),
    /// What it asks of a trace.
    pub mode: Mode,
    /// The initial assignment: the `i`th of these names stands for the caller's `i`th value.
    pub free: &'static [&'static str],
    /// The binders, in the order written.
    pub binders: &'static [Binder],
    /// [`LetterId::NAME`], [`LetterId::OTHER`], then the letters mentioned, sorted by text.
    pub letters: &'static [Letter],
    /// The forms of all atoms as written, also of those that no run can reach.
    pub forms: &'static [Form],
    /// The atoms that labels refer to.
    pub atoms: &'static [Atom],
    /// The time bounds, in the order written, and then the lengths of a pause and of a window.
    pub clocks: &'static [Clock],
    /// The guards that read no event, and then the guards of forms that read variables.
    pub guards: &'static [Guard],
    /// The names of the variables.
    pub variables: &'static [&'static str],
    /// What reads the variables, if the pattern has any, or a guard without an event, or a window.
    pub code: Option<&'static Code>,
    /// The automaton for m-words. Only an untyped pattern of [`Mode::Whole`] without time has one.
    pub words: Option<Hds>,
    /// The automaton for plain traces, or for one session. It has no brackets: binders open and
    /// close in its maps. With sessions, no transition leads back to its start.
    pub traces: Hds,
    /// The number of keys, which are the first binders.
    pub keys: u8,
    /// What the transitions of `traces` do.
    pub moves: &'static [Move],
    /// How events find the runs of any session, other than by all keys.
    pub indexes: &'static [Index],
    /// How events find the runs of one session that has many. The first has all of them, and the
    /// others serve its watches.
    pub crowd_indexes: &'static [Index],
    /// The most local names that a state has besides the keys.
    pub width: u8,
    /// The most clocks that run at once.
    pub depth: u8,
    /// Whether it has a window or some form has an action, so that each run needs variables of its own.
    pub acts: bool,
    /// Whether some `new` binder can take a value, so that carried names must be remembered.
    pub needs_history: bool,
    /// Whether a run must store when its clocks started, as actions may have changed their lengths.
    pub stores_starts: bool,
    /// Whether a session can have several runs without having had a violation.
    pub is_ambiguous: bool,
    /// Whether a session of `each` can be complete, or be completed by time, and still live.
    pub lingers: bool,
    /// The state of every plain run, if there is only one, and the input cannot end there.
    pub sole_state: Option<StateId>,
    /// Whether it has `[once]`. Then no session of `each` starts afresh, and under `never` an
    /// occurrence ends all runs of its keys.
    pub is_once: bool,
    /// With `[once per D]`, the state of the one run of a paused key. Its clock is a `for`.
    pub pause: Option<StateId>,
    /// Its `[over D if condition]`.
    pub window: Option<&'static Window>,
    /// Under `never`, an occurrence in words: the body, and the bounds on all of it.
    pub forbids: &'static str,
    /// All that its verdicts depend on, without the layout. A snapshot tells by it whether a rule has changed.
    pub meaning: &'static str,
    /// What the states of `traces` stand for.
    pub origins: Origins,
}

/// The user's code that reads a run's [`Variables`](crate::Variables) and no event.
///
/// It is here, and not in their type, so that patterns can have the same type and share an engine's code.
#[derive(Debug)]
pub struct Code {
    /// Whether a guard that reads no event holds.
    pub holds: fn(&dyn Any, GuardId) -> bool,
    /// The length of a bound that has none in the table.
    pub length: fn(&dyn Any, ClockId) -> Duration,
    /// A variable's `Debug`.
    pub show: fn(&dyn Any, VariableId) -> String,
    /// Whether two copies are equal in these variables.
    pub agree: fn(&dyn Any, &dyn Any, VariableSet) -> bool,
    /// Hashes those of these variables whose types allow it. Copies that agree hash alike.
    pub hash: fn(&dyn Any, VariableSet, &mut dyn Hasher),
}

/// The points of the pattern as written that each state stands for. A snapshot names states by them.
///
/// They are text, as rustc takes far longer over slices.
#[derive(Clone, Copy, Debug)]
pub struct Origins {
    /// Phrases such as `after atom 2`, with `;` between them.
    pub points: &'static str,
    /// For each state the numbers of its points, from 0, with spaces between them and `;` between states.
    pub states: &'static str,
}

/// The `[over D if condition]` of a `never` whose body is one atom.
#[derive(Debug)]
pub struct Window {
    /// The state of the one run of a key with a window. Its clock has the window's length.
    pub state: StateId,
    /// The atom's form. Its action enters the event and tests the condition.
    pub form: FormId,
    /// The condition as text.
    pub condition: &'static str,
    /// The calls of aggregates in it, as text.
    pub aggregates: &'static [&'static str],
}

/// What a pattern asks of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// That all of it matches.
    Whole,
    /// `each`
    Each,
    /// `never`
    Never,
}

/// A time bound as written.
#[derive(Debug)]
pub struct Clock {
    /// What it bounds.
    pub kind: Bound,
    /// Its length, unless that depends on variables.
    pub length: Option<Duration>,
    /// Whether its length reads a variable that some action mentions, so that each run may have its own.
    pub varies: bool,
    /// Its length as text.
    pub text: &'static str,
}

/// The three kinds of time bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// `[within D]`
    Within,
    /// `[every D]`
    Every,
    /// `[for D]`
    For,
}

/// A condition on variables.
#[derive(Debug)]
pub struct Guard {
    /// The form that it belongs to, unless it reads no event.
    pub form: Option<FormId>,
    /// The condition as text.
    pub text: &'static str,
    /// The variables that it reads.
    pub variables: &'static [VariableId],
}

/// An automaton. It begins in [`StateId::START`], and from every other state
/// it can reach an accepting one.
#[derive(Clone, Copy, Debug)]
pub struct Hds {
    /// The states.
    pub states: &'static [State],
    /// Whether no symbol of an m-word has two moves from one state. Such an automaton is minimal.
    pub deterministic: bool,
}

/// A state and the moves that leave it.
#[derive(Debug)]
pub struct State {
    /// The open binders, outermost first. Where minimising merged states, those of one of them.
    pub locals: &'static [BinderId],
    /// Whether the input may end here.
    pub accepting: bool,
    /// Whether the input may end here if some guards hold. See [`Label::End`].
    pub has_end_guard: bool,
    /// The moves.
    pub transitions: &'static [Transition],
    /// The clocks that run, outermost first.
    pub clocks: &'static [ClockId],
    /// The local names that may have a value which still matters.
    pub held: LocalSet,
    /// The scoped binders that may await a value, and need a record of the names carried meanwhile.
    pub awaited: LocalSet,
    /// The variables that can still make a difference.
    pub live_variables: VariableSet,
    /// What can follow.
    pub future: Future,
    /// Whether a `new` binder can still take a value.
    pub needs_history: bool,
    /// Under `never`, whether no key can have two runs here at once.
    pub is_exclusive: bool,
    /// Whether a run here just ends when its only clock runs out: under `never` without an
    /// occurrence, and under `each` as a session that is complete and over.
    pub ends_on_expiry: bool,
}

/// Whether an event, or the end of a `for`, can follow in a state. A run that [stays](Label::Stay), is
/// paused or has a window counts as awaiting one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Future {
    /// One can.
    Open,
    /// Guards that read no event decide whether one can, or whether the input can end.
    Guarded,
    /// None can.
    Closed,
}

impl State {
    /// The fields that most states share. The macro writes only the others.
    pub const PLAIN: Self = Self {
        locals: &[],
        accepting: false,
        has_end_guard: false,
        transitions: &[],
        clocks: &[],
        held: LocalSet(0),
        awaited: LocalSet(0),
        live_variables: VariableSet(0),
        future: Future::Open,
        needs_history: false,
        is_exclusive: false,
        ends_on_expiry: false,
    };
}

/// A transition.
#[derive(Debug)]
pub struct Transition {
    /// What it reads.
    pub label: Label,
    /// What becomes of the local names.
    pub map: Map,
    /// Where it leads.
    pub target: StateId,
    /// In [`Table::traces`], what all that comes down to.
    pub effect: MoveId,
}

/// A map of local names: the first `keep` keep their values, the rest close, and `open` follow.
///
/// The label is read with the resulting names in scope. Those beyond the target's own then close.
#[derive(Clone, Copy, Debug)]
pub struct Map {
    /// How many of the source's local names stay.
    pub keep: u8,
    /// The binders that open.
    pub open: &'static [BinderId],
}

/// What a transition reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    /// A binder's opening bracket in an m-word.
    Open,
    /// A binder's closing bracket in an m-word.
    Close,
    /// One event. `_` has both lists empty, and `!A` has only `none`. Determinising fills both.
    Event {
        /// Atoms that must all read the event. Messages name the first.
        all: &'static [AtomId],
        /// Atoms that must not read it.
        none: &'static [AtomId],
    },
    /// The clock at this depth runs out. A run that has no such transition ends.
    Expire(u8),
    /// The bound at this depth is lifted for an overdue session: a `for` no longer holds it back, and
    /// a bound after the binder of an `each` with `[once]` no longer keeps it.
    Lift(u8),
    /// The input ends, if the move's guards hold.
    End,
    /// Under `each` with `[once]`, an event that never comes. It keeps a complete run, if the move's
    /// guards hold.
    Stay,
}

/// A binder as written.
#[derive(Debug)]
pub struct Binder {
    /// The user's spelling, without `r#`.
    pub name: &'static str,
    /// What its value must differ from. A key that is not `new` is [`Freshness::Any`].
    pub freshness: Freshness,
}

/// The three kinds of binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// `<n. e>`
    Scoped,
    /// `<new n. e>`
    New,
    /// `<any n. e>`
    Any,
}

/// All that the table says about the events with one letter.
#[derive(Debug)]
pub struct Letter {
    /// The letter, or the variant of the user's enum. Empty for the two reserved entries.
    pub text: &'static str,
    /// The forms with this letter in the pattern's body. Their ids are consecutive.
    pub forms: &'static [FormId],
    /// The forms with this letter after `ignore`.
    pub ignored: &'static [FormId],
    /// With sessions, the ways in which an event finds them.
    pub routes: &'static [Route],
    /// With sessions, the transitions from the initial state that can read this letter.
    pub starts: &'static [Start],
    /// The other transitions that can read this letter, grouped by their move.
    pub cases: &'static [Case],
    /// The states in which a complete session need not start afresh on this letter, as the run that
    /// goes on can do all that the new one could. They are sorted.
    pub absorbing: &'static [StateId],
}

/// An atom with its names left out.
#[derive(Debug)]
pub struct Form {
    /// Its letter.
    pub letter: LetterId,
    /// How many arguments an untyped event must have to fit. A bare name is its own argument.
    pub arity: Arity,
    /// Where its names sit, left to right.
    pub places: &'static [Place],
    /// Its text before, between and after the names.
    pub text: &'static [&'static str],
    /// Whether that text has code, a range or alternatives where an event has a value.
    pub loose: bool,
}

/// A number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arity {
    /// Without `..`.
    Exactly(u16),
    /// With `..`, or without parentheses.
    AtLeast(u16),
}

/// Where a name sits in an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// So many arguments from the first. A typed pattern numbers its fields this way.
    Front(u16),
    /// So many arguments from the last.
    Back(u16),
}

/// A form with a name at each of its places.
#[derive(Debug)]
pub struct Atom {
    /// The form.
    pub form: FormId,
    /// One for each of the form's places.
    pub names: &'static [Var],
}

/// A name in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Var {
    /// An index into [`Table::free`].
    Free(u8),
    /// The open binder at this depth, from 0.
    Local(u8),
}

/// A set of local names, one bit for each depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalSet(pub u64);

/// A set of variables, one bit for each [`VariableId`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableSet(pub u64);

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident => $owner:ident . $field:ident : $item:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u16);

        impl core::ops::Index<$id> for $owner {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[usize::from(id.0)]
            }
        }
    )*};
}

ids! {
    /// An index into [`Hds::states`].
    StateId => Hds.states: State;
    /// An index into [`Table::binders`].
    BinderId => Table.binders: Binder;
    /// An index into [`Table::letters`].
    LetterId => Table.letters: Letter;
    /// An index into [`Table::forms`].
    FormId => Table.forms: Form;
    /// An index into [`Table::atoms`].
    AtomId => Table.atoms: Atom;
    /// An index into [`Table::clocks`].
    ClockId => Table.clocks: Clock;
    /// An index into [`Table::guards`].
    GuardId => Table.guards: Guard;
    /// An index into [`Table::moves`].
    MoveId => Table.moves: Move;
}

/// An index into [`Table::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableId(pub u16);

impl StateId {
    /// The initial state.
    pub const START: Self = Self(0);
}

impl LetterId {
    /// Stands in for the letter of a bare name.
    pub const NAME: Self = Self(0);
    /// Any letter that the pattern does not mention.
    pub const OTHER: Self = Self(1);
    const RESERVED: u16 = 2;
}

/// Compares letters, which are mostly too short to be worth a call.
#[inline]
fn is_same(one: &[u8], other: &[u8]) -> bool {
    let ends = |text: &[u8]| Some((*text.first_chunk::<4>()?, *text.last_chunk::<4>()?));
    one.len() == other.len()
        && match one.len() {
            length @ 1..4 => [0, length / 2, length - 1].iter().all(|&at| one[at] == other[at]),
            4..=8 => ends(one) == ends(other),
            _ => one == other,
        }
}

impl Table {
    /// What reads the variables. The caller must know that there is something to read.
    #[inline]
    pub fn code(&self) -> &'static Code {
        self.code.expect("a table has code for its variables")
    }

    /// The length of a bound for a run with these variables.
    #[inline]
    pub fn length(&self, clock: ClockId, variables: &dyn Any) -> Duration {
        match self[clock].length {
            Some(length) => length,
            None => (self.code().length)(variables, clock),
        }
    }

    /// Finds a letter by its text.
    #[inline]
    pub fn letter(&self, text: &str) -> LetterId {
        let mentioned = &self.letters[usize::from(LetterId::RESERVED)..];
        // Comparing for equality mostly ends at the lengths, so it wins on short lists.
        let found = if mentioned.len() <= 8 {
            mentioned.iter().position(|letter| is_same(letter.text.as_bytes(), text.as_bytes()))
        } else {
            mentioned.binary_search_by(|letter| letter.text.cmp(text)).ok()
        };
        found.map_or(LetterId::OTHER, |at| LetterId(at as u16 + LetterId::RESERVED))
    }

    /// Finds a letter by its text, where `None` stands for a bare name.
    #[inline]
    pub fn letter_or_name(&self, text: Option<&str>) -> LetterId {
        let Some(text) = text else { return LetterId::NAME };
        self.letter(text)
    }

    /// Whether `ignore` skips the untyped events with this letter and so many arguments.
    pub fn skips(&self, letter: LetterId, arguments: usize) -> bool {
        self[letter].ignored.iter().any(|&form| self[form].arity.admits(arguments))
    }

    /// Whether the pattern has `each` or `never`.
    #[inline]
    pub const fn has_sessions(&self) -> bool {
        !matches!(self.mode, Mode::Whole)
    }

    /// Whether the pattern has a time bound, a pause or a window.
    #[inline]
    pub const fn is_timed(&self) -> bool {
        !self.clocks.is_empty()
    }

    /// How many cells a run has: one for each local name that is no key, and under `never` one
    /// more for each such binder's last value.
    #[inline]
    pub const fn cells(&self) -> usize {
        let captures = if matches!(self.mode, Mode::Never) { self.inner_binders() } else { 0 };
        self.width as usize + captures
    }

    /// How many binders are no keys.
    #[inline]
    pub const fn inner_binders(&self) -> usize {
        self.binders.len() - self.keys as usize
    }

    /// How many times a run stores: when each clock runs out, and then perhaps when each started.
    #[inline]
    pub const fn times(&self) -> usize {
        self.depth as usize * if self.stores_starts { 2 } else { 1 }
    }

    /// The guard of a form, if it reads variables.
    pub fn guard_of(&self, form: FormId) -> Option<GuardId> {
        self.guards.iter().position(|it| it.form == Some(form)).map(|at| GuardId(at as u16))
    }
}

impl Bound {
    /// The word that it is written with.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Within => "within",
            Self::Every => "every",
            Self::For => "for",
        }
    }
}

impl Letter {
    /// Whether some atom has this letter.
    #[inline]
    pub fn is_mentioned(&self) -> bool {
        !self.forms.is_empty() || !self.ignored.is_empty()
    }
}

impl Map {
    /// The binders in scope while a move from `source` reads its label, outermost first.
    pub fn scope(&self, source: &State) -> impl Iterator<Item = BinderId> + Clone + use<> {
        source.locals[..usize::from(self.keep)].iter().chain(self.open).copied()
    }
}

impl Arity {
    /// The fewest arguments that fit.
    pub fn least(self) -> u16 {
        let (Self::Exactly(count) | Self::AtLeast(count)) = self;
        count
    }

    /// Whether an event with so many arguments fits.
    #[inline]
    pub fn admits(self, arguments: usize) -> bool {
        match self {
            Self::Exactly(count) => arguments == usize::from(count),
            Self::AtLeast(count) => arguments >= usize::from(count),
        }
    }
}

impl Place {
    /// The argument at this place.
    #[inline]
    pub fn of<T>(self, arguments: &[T]) -> Option<&T> {
        match self {
            Self::Front(skip) => arguments.get(usize::from(skip)),
            Self::Back(skip) => arguments.iter().nth_back(usize::from(skip)),
        }
    }
}

impl VariableSet {
    /// Whether a variable is a member.
    #[inline]
    pub fn contains(self, variable: VariableId) -> bool {
        self.0 >> variable.0 & 1 == 1
    }
}

impl LocalSet {
    /// Whether it has no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members whose depth is at least `depth`.
    #[inline]
    pub fn from_depth(self, depth: u8) -> Self {
        Self(self.0 & u64::MAX.unbounded_shl(depth.into()))
    }

    /// Whether the local name at this depth is a member.
    #[inline]
    pub fn contains(self, depth: u8) -> bool {
        self.0 >> depth & 1 == 1
    }

    /// The depths of the members, outermost first.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = u8> {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let depth = (rest != 0).then(|| rest.trailing_zeros() as u8)?;
            rest &= rest - 1;
            Some(depth)
        })
    }
}
