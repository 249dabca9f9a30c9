//! The static data that `nomre!` emits: history-dependent automata, and what their labels mean.
//!
//! A pattern bounds the depth of its binders, so the local names of a state are the free names,
//! which the caller assigns, followed by the binders that are open there, numbered by depth. The
//! stack of an HDS then never holds more than prefixes of that list, and needs no storage.

use core::ops::Index;

use crate::location::Location;
use crate::plan::{Plan, Rule};

/// A compiled pattern.
#[derive(Debug)]
pub struct Table {
    /// The pattern as text.
    pub text: &'static str,
    /// Where the macro was called.
    pub location: Location,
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
    /// The automaton for m-words. A typed pattern or one with `each` has none.
    pub words: Option<Hds>,
    /// The automaton for plain traces, or for one session under `each`. It only has
    /// [`Label::Event`] moves: binders open and close in their maps.
    pub traces: Hds,
    /// The number of keys, which are the first binders. Zero without `each`.
    pub keys: u8,
    /// Present if [`Letter::rules`] restates `traces` for the fast matchers.
    pub plan: Option<Plan>,
}

/// An automaton without silent moves. It begins in [`StateId::START`], and from every other state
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
    /// The moves.
    pub transitions: &'static [Transition],
    /// The local names that an atom may still mention.
    pub named: LocalSet,
    /// Those, and the ones whose values another binder may still have to avoid.
    pub live: LocalSet,
    /// Whether a `new` binder can open later.
    pub opens_new: bool,
}

/// A move.
#[derive(Debug)]
pub struct Transition {
    /// What it reads.
    pub label: Label,
    /// What becomes of the local names.
    pub map: Map,
    /// Where it leads.
    pub target: StateId,
}

/// A map of local names: the first `keep` keep their values, the rest close, and `open` follow.
///
/// The label is read with the resulting names in scope. Those beyond the target's own then close.
#[derive(Debug)]
pub struct Map {
    /// How many of the source's local names stay.
    pub keep: u8,
    /// The binders that open.
    pub open: &'static [BinderId],
}

/// What a move reads.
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
}

/// A binder as written.
#[derive(Debug)]
pub struct Binder {
    /// The user's spelling, without `r#`.
    pub name: &'static str,
    /// What its value must differ from. A key that is not `new` is [`Freshness::Any`].
    pub freshness: Freshness,
    /// Whether some [`Route::Holder`] finds sessions by its value.
    pub routes: bool,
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
    /// Under `each`, the sessions that an event goes to if it fits the form.
    pub routes: &'static [(FormId, Route)],
    /// The moves on this letter, if the table has a plan.
    pub rules: &'static [Rule],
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

/// How an event finds its sessions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// By the keys at these places, left to right. With no key, that is every live session.
    Keys(&'static [(u8, Place)]),
    /// By the value of an inner `new` binder.
    Holder(BinderId, Place),
}

/// A set of local names, one bit for each depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalSet(pub u64);

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident => $owner:ident . $field:ident : $item:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u16);

        impl Index<$id> for $owner {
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
}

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

impl Table {
    /// Finds a letter by its text.
    #[inline]
    pub fn letter(&self, text: &str) -> LetterId {
        let mentioned = &self.letters[usize::from(LetterId::RESERVED)..];
        // Comparing for equality mostly ends at the lengths, so it wins on short lists.
        let found = if mentioned.len() <= 8 {
            mentioned.iter().position(|letter| letter.text == text)
        } else {
            mentioned.binary_search_by(|letter| letter.text.cmp(text)).ok()
        };
        found.map_or(LetterId::OTHER, |at| LetterId(at as u16 + LetterId::RESERVED))
    }

    /// Like [`Self::letter`], with `None` for a bare name.
    #[inline]
    pub fn letter_or_name(&self, text: Option<&str>) -> LetterId {
        text.map_or(LetterId::NAME, |text| self.letter(text))
    }

    /// Whether `ignore` skips the untyped events with this letter and so many arguments.
    pub fn skips(&self, letter: LetterId, arguments: usize) -> bool {
        self[letter].ignored.iter().any(|&form| self[form].arity.admits(arguments))
    }

    /// Whether the pattern has `each`.
    #[inline]
    pub fn has_sessions(&self) -> bool {
        self.keys > 0
    }

    /// Whether some binder is `new`, so that every carried name must be remembered.
    pub fn has_new(&self) -> bool {
        self.binders.iter().any(|binder| binder.freshness == Freshness::New)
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

impl LocalSet {
    /// Whether the local name at this depth is a member.
    #[inline]
    pub fn contains(self, depth: usize) -> bool {
        self.0 >> depth & 1 == 1
    }

    /// The depths of the members, outermost first.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let depth = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(depth)
        })
    }
}
