//! The ways to make an m-word: from symbols, from text, and from other words.

use alloc::vec::Vec;
use core::fmt::{self, Display};
use core::str::FromStr;

use crate::theory::words::matcher::Occurrence;
use hashbrown::HashSet;
use nomre_runtime::NameType;

use super::builder::{Builder, Resolver};
use super::m_word::{MWord, Symbol};
use super::monoid::{Nominal, NominalMonoid, Permutation};
use crate::events::Event;
use crate::events::text::{self, ParseError};

/// The symbols given to [`MWord::from_symbols`] have a bracket without a partner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnbalancedError {
    index: usize,
    stray_close: bool,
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
}

impl FromStr for MWord {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut resolver = Resolver::new();
        text::word(text, |symbol| _ = resolver.push(symbol))?;
        Ok(resolver.builder.finish())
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
