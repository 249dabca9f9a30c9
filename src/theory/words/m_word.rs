//! Words whose binders have both brackets.

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};

use crate::theory::words::matcher::Occurrence;
use nomre_runtime::NameType;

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
