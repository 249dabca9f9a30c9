//! What an untyped [`Pattern`](crate::Pattern) can be run on.
//!
//! | input | `is_match` | `check` | `find`, `assert_match` |
//! | --- | --- | --- | --- |
//! | `&Trace`, or any slice or iterator of [`Event`]s | yes | yes | yes |
//! | [`Names`], [`Letters`] | yes | yes | yes |
//! | `&MWord` | yes | yes | |
//! | `&GWord`, `&LWord`, `&SWord` | yes | | |
//!
//! The traits here only say which is which, and are not for implementing.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;

use nomre_runtime::NameType;
use nomre_runtime::table::{LetterId, Table};

use crate::__private::Compiled;
use crate::Report;
pub use crate::checking::free::{FreeNames, FreeValues, IntoName};
pub use crate::checking::held::Holds;
use crate::checking::untyped::{BareNames, for_whole_input};
use crate::events::{Event, Name};
use crate::theory::words::dense::Dense;
use crate::theory::words::matcher::{Symbol, WordMatcher};

/// Something that a pattern can match.
#[diagnostic::on_unimplemented(
    message = "an untyped pattern cannot read `{Self}`",
    note = "pass `&Trace`, a reference to a word, or an iterator of `Event`s; parse text first"
)]
pub trait Input: Sized {
    /// The type of its names.
    type Name: NameType;

    #[doc(hidden)]
    fn matches(self, compiled: Compiled, free: Vec<Self::Name>) -> bool;
}

/// Input in which violations have a place.
#[diagnostic::on_unimplemented(
    message = "this method cannot read `{Self}`",
    note = "pass `&Trace` or an iterator of `Event`s; parse text first"
)]
pub trait Checkable: Input {
    #[doc(hidden)]
    fn violations(
        self,
        compiled: Compiled,
        free: Vec<Self::Name>,
    ) -> Result<(), Report<Self::Name>>;
}

/// A plain trace.
#[diagnostic::on_unimplemented(
    message = "this method cannot read `{Self}`",
    note = "pass `&Trace` or an iterator of `Event`s; parse text first"
)]
pub trait Events: Checkable {
    #[doc(hidden)]
    fn events(self) -> impl Iterator<Item: Borrow<Event<Self::Name>>>;
}

/// An [`Event`], or a reference to one.
pub trait AsEvent: Borrow<Event<Self::Name>> {
    /// The type of its names.
    type Name: NameType;
}

impl<N: NameType> AsEvent for Event<N> {
    type Name = N;
}

impl<N: NameType> AsEvent for &Event<N> {
    type Name = N;
}

#[diagnostic::do_not_recommend]
impl<I: IntoIterator<Item: AsEvent>> Input for I {
    type Name = <I::Item as AsEvent>::Name;

    fn matches(self, compiled: Compiled, free: Vec<Self::Name>) -> bool {
        for_whole_input(compiled.table, free).decide::<Event<_>, Event<_>>(self.into_iter())
    }
}

#[diagnostic::do_not_recommend]
impl<I: IntoIterator<Item: AsEvent>> Checkable for I {
    fn violations(
        self,
        compiled: Compiled,
        free: Vec<Self::Name>,
    ) -> Result<(), Report<Self::Name>> {
        for_whole_input(compiled.table, free).check::<Event<_>, Event<_>>(self.into_iter())
    }
}

#[diagnostic::do_not_recommend]
impl<I: IntoIterator<Item: AsEvent>> Events for I {
    fn events(self) -> impl Iterator<Item: Borrow<Event<Self::Name>>> {
        self.into_iter()
    }
}

/// A trace in which each value of a slice is a bare name.
///
/// ```
/// use nomre::input::Names;
///
/// assert!(nomre::nomre!(<new n. n>*).is_match(Names(&[3_u64, 1, 4])));
/// ```
#[derive(Debug)]
pub struct Names<'a, N>(pub &'a [N]);

impl<N> Clone for Names<'_, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for Names<'_, N> {}

impl<N: NameType> Input for Names<'_, N> {
    type Name = N;

    fn matches(self, compiled: Compiled, free: Vec<N>) -> bool {
        for_whole_input(compiled.table, free).decide::<BareNames<N>, N>(self.0.iter())
    }
}

impl<N: NameType> Checkable for Names<'_, N> {
    fn violations(self, compiled: Compiled, free: Vec<N>) -> Result<(), Report<N>> {
        for_whole_input(compiled.table, free).check::<BareNames<N>, N>(self.0.iter())
    }
}

impl<N: NameType> Events for Names<'_, N> {
    fn events(self) -> impl Iterator<Item: Borrow<Event<N>>> {
        self.0.iter().cloned().map(Event::name)
    }
}

/// A trace in which each character of a text is a letter. Indices count characters.
///
/// ```
/// use nomre::input::Letters;
///
/// assert!(nomre::nomre!((A | 'b')* C).is_match(Letters("AbbC")));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Letters<'a>(pub &'a str);

/// A pattern's moves on the ASCII letters.
pub(crate) struct LetterTable {
    dense: Dense,
    /// For each byte, its symbol in `dense`. The bytes that the pattern does not mention share one.
    symbols: [u8; 256],
}

impl LetterTable {
    const MOST_CELLS: usize = 1 << 20;

    fn new(table: &'static Table) -> Option<Self> {
        // Free names would make the table depend on the caller, were it not that no letter has any.
        let matcher = WordMatcher::<Name>::new(table, &[])?;
        let mentioned =
            table.letters.iter().map(|letter| letter.text).filter(|text| text.len() == 1);
        let letters: Vec<_> = ["none of them"].into_iter().chain(mentioned).collect();
        // With binders, the word automaton wants brackets that a trace does not have.
        if !table.binders.is_empty() || table.letter(letters[0]) != LetterId::OTHER {
            return None;
        }
        let mut symbols = [0; 256];
        for (symbol, text) in (0..).zip(&letters).skip(1) {
            symbols[usize::from(text.as_bytes()[0])] = symbol;
        }
        let target = |state, symbol| {
            matcher.targets(state, &Symbol::Event(Some(letters[symbol]), &[])).next()
        };
        let dense = Dense::new(matcher.hds(), letters.len(), Self::MOST_CELLS, target)?;
        Some(Self { dense, symbols })
    }
}

// These are `inline`, as otherwise every build of this crate would compile a whole engine for them.
impl Input for Letters<'_> {
    type Name = Name;

    #[inline]
    fn matches(self, compiled: Compiled, free: Vec<Name>) -> bool {
        let letters =
            (compiled.cache)().letters.get_or_init(|| LetterTable::new(compiled.table).into());
        match letters {
            Some(LetterTable { dense, symbols }) if self.0.is_ascii() => {
                dense.accepts(self.0.as_bytes(), |byte| symbols[usize::from(byte)].into())
            }
            _ => for_whole_input(compiled.table, free).decide::<Event<_>, Event<_>>(self.events()),
        }
    }
}

impl Checkable for Letters<'_> {
    #[inline]
    fn violations(self, compiled: Compiled, free: Vec<Name>) -> Result<(), Report<Name>> {
        for_whole_input(compiled.table, free).check::<Event<_>, Event<_>>(self.events())
    }
}

impl Events for Letters<'_> {
    fn events(self) -> impl Iterator<Item: Borrow<Event<Name>>> {
        static ASCII: [u8; 128] = {
            let (mut bytes, mut byte) = ([0; 128], 0);
            while byte < 128 {
                bytes[byte as usize] = byte;
                byte += 1;
            }
            bytes
        };
        self.0.chars().map(|letter| {
            let ascii =
                ASCII.get(letter as usize..=letter as usize).and_then(|it| str::from_utf8(it).ok());
            Event::letter(ascii.map_or_else(|| Cow::Owned(String::from(letter)), Cow::Borrowed))
        })
    }
}
