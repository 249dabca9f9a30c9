//! g-, l- and s-words. Each is kept as one chosen m-word of its class: the one it embeds to.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};
use core::str::FromStr;

use crate::theory::words::matcher::Occurrence;
use nomre_runtime::NameType;

use super::builder::Builder;
use super::m_word::{Item, MWord};
use super::monoid::{Nominal, NominalMonoid, Permutation};
use crate::events::{Event, Name, ParseError};

/// All binders close at the end, so a binder's number is its depth.
fn closing_last<N: NameType>(word: &MWord<N>) -> MWord<N> {
    let mut builder = Builder::new();
    for item in word.numbered() {
        match item {
            Item::Open(spelling) => builder.open(spelling.clone()),
            Item::Close => {}
            Item::Event(event) => builder.event(event),
        }
    }
    word.spellings.iter().for_each(|_| builder.close());
    builder.finish()
}

/// All binders open at the start as well.
fn opening_first<N: NameType>(word: &MWord<N>) -> MWord<N> {
    with_prefix(word, &(0..word.spellings.len()).collect::<Vec<_>>())
}

/// Only the binders that are used remain, in the order of their first use.
fn by_first_use<N: NameType>(word: &MWord<N>) -> MWord<N> {
    let (mut used, mut order) = (vec![false; word.spellings.len()], Vec::new());
    for event in word.erased() {
        for name in event.names() {
            if let Occurrence::Bound(binder) = *name
                && !core::mem::replace(&mut used[binder], true)
            {
                order.push(binder);
            }
        }
    }
    with_prefix(word, &order)
}

/// The word's events under these of its binders.
fn with_prefix<N: NameType>(word: &MWord<N>, binders: &[usize]) -> MWord<N> {
    let (mut builder, mut depths) = (Builder::new(), vec![0; word.spellings.len()]);
    for (depth, &binder) in binders.iter().enumerate() {
        depths[binder] = depth;
        builder.open(word.spellings[binder].clone());
    }
    for event in word.erased() {
        builder.event(event.map(|name| match name {
            Occurrence::Bound(binder) => Occurrence::Bound(depths[*binder]),
            Occurrence::Free(_) => name.clone(),
        }));
    }
    binders.iter().for_each(|_| builder.close());
    builder.finish()
}

macro_rules! quotient {
    ($(#[$doc:meta])* $word:ident, $normalize:ident, below $($finer:ident),*) => {
        $(#[$doc])*
        ///
        /// Text is read as an [`MWord`], and stands for the class of that word.
        #[derive(Clone, PartialEq, Eq, Hash)]
        pub struct $word<N = Name>(pub(super) MWord<N>);

        /// The quotient map.
        impl<N: NameType> From<MWord<N>> for $word<N> {
            fn from(word: MWord<N>) -> Self {
                Self($normalize(&word))
            }
        }

        /// The embedding.
        impl<N> From<$word<N>> for MWord<N> {
            fn from(word: $word<N>) -> Self {
                word.0
            }
        }

        $(
            /// The quotient map.
            impl<N: NameType> From<$finer<N>> for $word<N> {
                fn from(word: $finer<N>) -> Self {
                    word.0.into()
                }
            }

            /// The embedding.
            impl<N> From<$word<N>> for $finer<N> {
                fn from(word: $word<N>) -> Self {
                    Self(word.0)
                }
            }
        )*

        impl<N: NameType> Nominal for $word<N> {
            type Name = N;

            fn permute(&self, permutation: &Permutation<N>) -> Self {
                Self(self.0.permute(permutation))
            }

            fn support(&self) -> Vec<N> {
                self.0.support()
            }
        }

        impl<N: NameType> NominalMonoid for $word<N> {
            fn empty() -> Self {
                Self::default()
            }

            fn event(event: Event<N>) -> Self {
                Self(MWord::event(event))
            }

            fn concat(&self, next: &Self) -> Self {
                self.0.concat(&next.0).into()
            }

            fn bind(&self, name: N) -> Self {
                self.0.bind(name).into()
            }
        }

        impl<N> Default for $word<N> {
            fn default() -> Self {
                Self(MWord::default())
            }
        }

        impl FromStr for $word {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                text.parse::<MWord>().map(Self::from)
            }
        }

        impl<N: Debug> Debug for $word<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Debug::fmt(&self.0, f)
            }
        }

        /// Prints text that parses to an equal word.
        impl Display for $word {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Display::fmt(&self.0, f)
            }
        }
    };
}

quotient! {
    /// A word in which every binder's scope reaches to the end.
    GWord, closing_last, below
}

quotient! {
    /// A word with a list of binders in front.
    LWord, opening_first, below GWord
}

quotient! {
    /// A word with a set of its names bound.
    SWord, by_first_use, below GWord, LWord
}
