//! Words whose binders have both brackets.

use alloc::vec::Vec;
use core::fmt::{self, Display};
use core::hash::{Hash, Hasher};
use core::str::FromStr;

use hashbrown::HashSet;
use nomre_runtime::NameType;
use nomre_runtime::words::Occurrence;

use super::builder::{Builder, Resolver};
use super::monoid::{Nominal, NominalMonoid, Permutation};
use crate::events::text::{self, ParseError};
use crate::events::{Event, Name};

/// A word with binders, up to the renaming of bound names.
///
/// As text it is a [`Trace`](crate::Trace) that may also have binders: `s <a. s a <b. a b>> Done`.
///
/// ```
/// use nomre::MWord;
///
/// let word: MWord = "<a. a <b. a b>>".parse()?;
/// assert_eq!(word, "<x. x <y. x y>>".parse()?);
/// assert_ne!(word, "<a. a <a. a a>>".parse()?);
/// # Ok::<(), nomre::ParseError>(())
/// ```
//
// The word is flat, so nothing recurses on it. A bound name is the depth of its binder, and events
// are numbered as they first appear, so equal words have equal `codes` and `events`.
#[derive(Clone)]
pub struct MWord<N = Name> {
    pub(super) codes: Vec<Code>,
    pub(super) events: Vec<Event<Occurrence<N>>>,
    /// How each binder was spelled. Only printing and messages use it.
    pub(super) spellings: Vec<N>,
}

/// One symbol of an m-word as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol<N = Name> {
    /// `<n.`
    Open(N),
    /// `>`
    Close,
    /// An event. Its names belong to the innermost binders with their spelling, or are free.
    Event(Event<N>),
}

/// The symbols given to [`MWord::from_symbols`] have a bracket without a partner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnbalancedError {
    index: usize,
    stray_close: bool,
}

/// A bracket, or an index into a word's events.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Code(u32);

pub(crate) enum Item<'a, N, E> {
    Open(&'a N),
    Close,
    Event(E),
}

impl Code {
    pub const OPEN: Self = Self(0);
    pub const CLOSE: Self = Self(1);
    pub const BRACKETS: usize = 2;

    pub fn of_event(index: usize) -> Self {
        Self::new(index + Self::BRACKETS)
    }

    pub fn new(number: usize) -> Self {
        Self(u32::try_from(number).expect("memory holds fewer than 2^32 distinct events"))
    }

    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }

    pub fn event(self) -> usize {
        self.number() - Self::BRACKETS
    }
}

impl<N: NameType> MWord<N> {
    /// The word with these symbols.
    ///
    /// ```
    /// use nomre::words::Symbol::{Close, Event, Open};
    /// use nomre::MWord;
    ///
    /// let word = MWord::from_symbols([Open(7_u64), Event(nomre::Event::name(7)), Close])?;
    /// assert!(nomre::nomre!(<n. n>).is_match(&word));
    /// # Ok::<(), nomre::words::UnbalancedError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the brackets do not pair up.
    pub fn from_symbols(
        symbols: impl IntoIterator<Item = Symbol<N>>,
    ) -> Result<Self, UnbalancedError> {
        let mut resolver = Resolver::new();
        let mut symbols = symbols.into_iter();
        let stray_close = symbols.position(|symbol| !resolver.push(symbol)).is_some();
        let word = resolver.builder.finish();
        if stray_close || !resolver.open.is_empty() {
            return Err(UnbalancedError { index: word.len(), stray_close });
        }
        Ok(word)
    }

    /// Its symbols, with each bound name as the number of its binder in the word, from 0.
    pub(crate) fn numbered(&self) -> impl Iterator<Item = Item<'_, N, Event<Occurrence<N>>>> {
        let (mut open, mut numbers) = (Vec::new(), 0..);
        self.items().map(move |item| match item {
            Item::Open(spelling) => {
                open.extend(numbers.next());
                Item::Open(spelling)
            }
            Item::Close => {
                open.pop();
                Item::Close
            }
            Item::Event(event) => Item::Event(event.map(|name| match name {
                Occurrence::Bound(depth) => Occurrence::Bound(open[*depth]),
                Occurrence::Free(_) => name.clone(),
            })),
        })
    }

    /// The trace in which all bound names differ.
    pub(crate) fn erased(&self) -> impl Iterator<Item = Event<Occurrence<N>>> {
        self.numbered()
            .filter_map(|item| if let Item::Event(event) = item { Some(event) } else { None })
    }
}

impl<N> MWord<N> {
    /// The number of its symbols, counting both brackets of each binder.
    #[must_use]
    pub fn len(&self) -> usize {
        self.codes.len()
    }

    /// Whether it is the empty word.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.codes.is_empty()
    }

    /// Its symbols, with each bound name as the depth of its binder.
    pub(crate) fn items(&self) -> impl Iterator<Item = Item<'_, N, &Event<Occurrence<N>>>> {
        let mut spellings = self.spellings.iter();
        self.codes.iter().filter_map(move |&code| match code {
            Code::OPEN => spellings.next().map(Item::Open),
            Code::CLOSE => Some(Item::Close),
            _ => Some(Item::Event(&self.events[code.event()])),
        })
    }

    /// Its free names, perhaps more than once each.
    pub(super) fn free_names(&self) -> impl Iterator<Item = &N> {
        self.events.iter().flat_map(Event::names).filter_map(|name| match name {
            Occurrence::Free(name) => Some(name),
            Occurrence::Bound(_) => None,
        })
    }
}

impl<N: NameType> Nominal for MWord<N> {
    type Name = N;

    fn permute(&self, permutation: &Permutation<N>) -> Self {
        let mut builder = Builder::new();
        builder.append(
            self,
            |spelling| permutation.apply(spelling),
            |name| match name {
                Occurrence::Free(name) => Occurrence::Free(permutation.apply(name)),
                Occurrence::Bound(_) => name.clone(),
            },
        );
        builder.finish()
    }

    fn support(&self) -> Vec<N> {
        let mut seen = HashSet::new();
        self.free_names().filter(|&name| seen.insert(name)).cloned().collect()
    }
}

impl<N: NameType> NominalMonoid for MWord<N> {
    fn empty() -> Self {
        Self::default()
    }

    fn event(event: Event<N>) -> Self {
        let mut builder = Builder::new();
        builder.event(event.map(|name| Occurrence::Free(name.clone())));
        builder.finish()
    }

    fn concat(&self, next: &Self) -> Self {
        let mut builder = Builder::new();
        builder.append(self, Clone::clone, Clone::clone);
        builder.append(next, Clone::clone, Clone::clone);
        builder.finish()
    }

    fn bind(&self, bound: N) -> Self {
        let mut builder = Builder::new();
        builder.open(bound.clone());
        builder.append(self, Clone::clone, |name| match name {
            Occurrence::Free(free) if *free == bound => Occurrence::Bound(0),
            Occurrence::Free(_) => name.clone(),
            Occurrence::Bound(depth) => Occurrence::Bound(depth + 1),
        });
        builder.close();
        builder.finish()
    }
}

impl<N> Default for MWord<N> {
    fn default() -> Self {
        Self { codes: Vec::new(), events: Vec::new(), spellings: Vec::new() }
    }
}

impl<N: PartialEq> PartialEq for MWord<N> {
    fn eq(&self, other: &Self) -> bool {
        self.codes == other.codes && self.events == other.events
    }
}

impl<N: Eq> Eq for MWord<N> {}

impl<N: Hash> Hash for MWord<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.codes, &self.events).hash(state);
    }
}

impl FromStr for MWord {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut resolver = Resolver::new();
        text::word(text, |symbol| _ = resolver.push(symbol))?;
        Ok(resolver.builder.finish())
    }
}

impl UnbalancedError {
    /// The index of the `Close` that closes nothing, or the number of symbols if one is missing.
    #[must_use]
    pub fn index(&self) -> usize {
        self.index
    }
}

impl Display for UnbalancedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.stray_close {
            write!(f, "symbol {} closes no binder", self.index)
        } else {
            write!(f, "a binder is still open after all {} symbols", self.index)
        }
    }
}

impl core::error::Error for UnbalancedError {}
