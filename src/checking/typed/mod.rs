//! Patterns over the user's own events.

mod advice;
mod any_name;
mod arm;
mod kind;
mod probes;
mod variables;
mod view;

use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt::{self, Debug, Display};
use core::hash::BuildHasher;
use core::marker::PhantomData;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::Table;
use nomre_runtime::{Engine, Lent, Purpose};

pub use self::advice::{NOT_SEND, NotAnEnum, tag_size};
pub use self::any_name::{AnyName, AnyRef, lend};
pub use self::arm::{Uncovered, arm, clock, covers, describe_letter, time};
pub use self::kind::{
    Hashers, One, Set, SetWithoutTime, Single, SingleWithoutTime, Whole, Windowed,
};
pub use self::probes::{Argument, Describe, Fingerprint, Peel};
pub use self::variables::{Common, Evaluates, NoValue, OneValue, code};
pub use self::view::{ActionMustNotReturn, Parts, show};
use crate::checking::drive::{Alphabet, Reads};
use crate::checking::hasher::DefaultHasher;
use crate::checking::held::{Held, Holds};
use crate::checking::input::FreeValues;
use crate::checking::monitor::Monitor;
use crate::checking::rules::Rules;
use crate::checking::story::Story;
use crate::checking::{assertion, dot, find};
use crate::{Match, Report};

/// The type that [`nomre!`](crate::nomre) declares for one typed pattern or set of rules. It is not
/// for implementing by hand.
pub trait Typed: Alphabet {
    /// What `with` takes, as a tuple: the free names, and then the variables without a value.
    type Free: Clone;

    #[doc(hidden)]
    type Lent<'e>: Lent<Self::Name>;

    /// The table of the pattern, or of the first rule.
    #[doc(hidden)]
    const TABLE: &'static Table;

    #[doc(hidden)]
    const RULES: &'static [&'static Table] = &[Self::TABLE];

    #[doc(hidden)]
    const TEXT: &'static str = Self::TABLE.text;

    /// The free names of all rules, each once.
    #[doc(hidden)]
    fn names(_values: Self::Free) -> Vec<Self::Name> {
        Vec::new()
    }

    /// The variables with which each run of a rule starts.
    #[doc(hidden)]
    fn variables(_rule: usize, _values: Option<Self::Free>) -> Self::Variables {
        Default::default()
    }
}

/// A compiled pattern, or [set of rules](crate::manual::rules), over events of your own type.
/// [`nomre!`](crate::nomre) makes one from what starts with `for Type;`.
///
/// Its methods take events by value, by reference or in a `Box`, `Rc` or `Arc`, from anything
/// iterable, and work as those of [`Pattern`](crate::Pattern) do. The macro chooses `K`, by which
/// a set or a window cannot be searched for, and a timed pattern needs a `time` clause to read a whole input.
///
/// ```
/// use nomre::nomre;
///
/// enum Io<'a> { Open { fd: u32, path: &'a str }, Write(u32, usize), Close(u32), Tick }
///
/// let files = nomre!(for Io<'_>; each <f. Open { fd: f, .. } Write(f, 1..)* Close(f)>);
/// let log = [Io::Open { fd: 3, path: "log" }, Io::Tick, Io::Write(3, 80), Io::Close(3)];
/// assert!(files.is_match(&log));
/// ```
///
/// If every name is declared with one and the same type, as in `<f: u32. …>`, names are stored and
/// reported as that type. Otherwise they are [`AnyName`]s.
pub struct TypedPattern<S: Typed, K = Single> {
    pub(crate) free: Vec<S::Name>,
    /// What `with` was given.
    pub(crate) values: Option<S::Free>,
    pub(crate) kind: PhantomData<K>,
}

impl<S: Typed, K> TypedPattern<S, K> {
    /// Whether all the events together match.
    #[must_use]
    pub fn is_match<E>(&self, events: impl IntoIterator<Item: Holds<E, impl Sized>>) -> bool
    where
        S: Reads<E>,
        K: Whole,
    {
        self.monitor().rules.decide::<S, E>(Held::each(events))
    }

    /// Checks all the events.
    ///
    /// # Errors
    ///
    /// Their violations. After each one, checking goes on as if that event had not come.
    pub fn check<E>(
        &self,
        events: impl IntoIterator<Item: Holds<E, impl Sized>>,
    ) -> Result<(), Report<S::Name>>
    where
        S: Reads<E>,
        K: Whole,
    {
        self.monitor().rules.check::<S, E>(Held::each(events))
    }

    /// Asserts that the events match.
    ///
    /// # Panics
    ///
    /// If they do not. The message shows each offending event among its neighbours.
    #[track_caller]
    pub fn assert_match<E: Debug>(&self, events: impl IntoIterator<Item: Holds<E, impl Sized>>)
    where
        S: Reads<E>,
        K: Whole,
    {
        let events: Vec<_> = events.into_iter().collect();
        let events: Vec<&E> = events.iter().map(Holds::event).collect();
        assertion::conclude(self.check(events.iter().copied()), &events);
    }

    /// Tells what each rule made of each event, and why. It helps where a rule
    /// [does not fire](crate::manual::explaining).
    pub fn explain<E>(
        &self,
        events: impl IntoIterator<Item: Holds<E, impl Sized>>,
    ) -> Story<S::Name>
    where
        S: Reads<E>,
        K: Whole,
    {
        Story::of::<S, E>(self.monitor(), Held::each(events))
    }

    /// The first match of [`find_iter`](Self::find_iter).
    pub fn find<E>(
        &self,
        events: impl IntoIterator<Item: Holds<E, impl Sized>>,
    ) -> Option<Match<S::Name>>
    where
        S: Reads<E>,
        K: Whole + One,
    {
        self.find_iter::<E, _>(Held::each(events)).next()
    }

    /// The stretches that would match on their own: leftmost, then longest, and not overlapping.
    pub fn find_iter<E, I>(
        &self,
        events: I,
    ) -> impl Iterator<Item = Match<S::Name>> + use<S, K, E, I>
    where
        S: Reads<E>,
        K: Whole + One,
        I: IntoIterator<Item: Borrow<E>>,
    {
        let initial = S::variables(0, self.values.clone());
        find::all::<S, E, _>(S::TABLE, self.free.clone(), initial, events.into_iter())
    }

    /// A monitor that takes one event at a time. Each may borrow from a different buffer.
    pub fn monitor(&self) -> Monitor<S> {
        let hashers = (DefaultHasher::default(), <Set as Hashers<_>>::another as fn(&_) -> _);
        Monitor { rules: start(S::RULES, &self.free, (S::variables, &self.values), hashers) }
    }

    /// A monitor that hashes names with `hasher`. A set needs one that is `Clone`.
    pub fn monitor_with_hasher<H: BuildHasher>(&self, hasher: H) -> Monitor<S, H>
    where
        K: Hashers<H>,
    {
        let hashers = (hasher, K::another as fn(&_) -> _);
        Monitor { rules: start(S::RULES, &self.free, (S::variables, &self.values), hashers) }
    }

    /// The automaton, or one graph for each rule, in Graphviz's DOT language.
    #[must_use]
    pub fn to_dot(&self) -> String {
        S::RULES.iter().map(|table| dot::table(table)).collect()
    }
}

/// Gives a rule's variables their first values, from those that `with` was given.
type FirstValues<F, V> = fn(usize, Option<F>) -> V;

/// An engine for each table. It takes pointers to functions, so that patterns share its code.
fn start<L: Layout, H: BuildHasher, F: Clone>(
    tables: &[&'static Table],
    free: &[L::Name],
    (variables, values): (FirstValues<F, L::Variables>, &Option<F>),
    (hasher, another): (H, fn(&H) -> Option<H>),
) -> Rules<L, H> {
    let engine = |rule, hasher| {
        let (free, variables) =
            (free_names_of(tables, rule, free), variables(rule, values.clone()));
        Engine::new(tables[rule], Purpose::Checking, free, variables, hasher)
    };
    let mut other_hashers = Vec::new();
    for _ in 1..tables.len() {
        other_hashers.extend(another(&hasher));
    }
    let mut rules = Rules::new(engine(0, hasher));
    for (rule, hasher) in (1..).zip(other_hashers) {
        rules.add(engine(rule, hasher));
    }
    rules
}

/// One rule's free names, given those of all rules in the order in which they are first declared.
fn free_names_of<N: Clone>(rules: &[&Table], rule: usize, all: &[N]) -> Vec<N> {
    let mut spellings = Vec::new();
    for name in rules.iter().flat_map(|table| table.free) {
        spellings.extend((!spellings.contains(&name)).then_some(name));
    }
    let value = |name| Some(all.get(spellings.iter().position(|it| *it == name)?)?.clone());
    rules[rule].free.iter().filter_map(value).collect()
}

/// A typed pattern that awaits values: of its free names, and of variables declared without one.
///
/// ```
/// use nomre::nomre;
///
/// enum Db<'a> { Query { user: &'a str, shard: u8 } }
///
/// let confined = nomre!(for Db<'_>; free user: String, shard: u8; Query { user, shard }*);
/// assert!(confined.with(("root", 7)).is_match([Db::Query { user: "root", shard: 7 }]));
/// ```
pub struct TypedTemplate<S, K = Single>(pub(crate) PhantomData<fn() -> (S, K)>);

impl<S: Typed, K> TypedTemplate<S, K> {
    /// Gives the free names their values, and then the variables, in the order of their declarations:
    /// as a tuple, or as an array if they have one type. What several rules declare is given once.
    pub fn with(&self, values: impl FreeValues<S::Free>) -> TypedPattern<S, K> {
        let values = values.declared();
        TypedPattern { free: S::names(values.clone()), values: Some(values), kind: PhantomData }
    }

    /// The automaton, or one graph for each rule, in Graphviz's DOT language.
    #[must_use]
    pub fn to_dot(&self) -> String {
        S::RULES.iter().map(|table| dot::table(table)).collect()
    }
}

impl<S: Typed, K> Clone for TypedPattern<S, K> {
    fn clone(&self) -> Self {
        Self { free: self.free.clone(), values: self.values.clone(), kind: PhantomData }
    }
}

impl<S, K> Clone for TypedTemplate<S, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, K> Copy for TypedTemplate<S, K> {}

/// Prints the text, which `nomre!` reads as the same pattern, less any `match` and `time` clause.
impl<S: Typed, K> Display for TypedPattern<S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(S::TEXT)
    }
}

impl<S: Typed, K> Debug for TypedPattern<S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nomre!({self})")?;
        if self.free.is_empty() { Ok(()) } else { write!(f, ".with({:?})", self.free) }
    }
}

impl<S: Typed, K> Display for TypedTemplate<S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(S::TEXT)
    }
}

impl<S: Typed, K> Debug for TypedTemplate<S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nomre!({self})")
    }
}
