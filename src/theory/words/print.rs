//! Spells out the bound names of a word, so that none captures another.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};

use crate::theory::words::matcher::Occurrence;
use hashbrown::HashSet;

use super::m_word::{Item, MWord};
use crate::events::{Name, Trace};

/// Keeps a binder's own spelling unless that is taken, and otherwise makes one up.
struct Speller {
    taken: HashSet<String>,
    made_up: usize,
}

impl Speller {
    fn new<N: Debug>(word: &MWord<N>) -> Self {
        Self { taken: word.free_names().map(|name| format!("{name:?}")).collect(), made_up: 0 }
    }

    fn take(&mut self, wish: &impl Debug) -> String {
        let mut spelling = format!("{wish:?}");
        while !self.taken.insert(spelling.clone()) {
            self.made_up += 1;
            spelling = format!("x{}", self.made_up);
        }
        spelling
    }
}

impl MWord {
    /// The word without its binders, with all bound names spelled differently. This is the most
    /// general of the plain words that the paper's `f_M` maps it to.
    ///
    /// ```
    /// let word: nomre::MWord = "<a. a> <a. a> b".parse()?;
    /// assert_eq!(word.to_trace().to_string(), "a x1 b");
    /// # Ok::<(), nomre::ParseError>(())
    /// ```
    #[must_use]
    pub fn to_trace(&self) -> Trace {
        let spellings = self.distinct_spellings();
        let spell = |name: &Occurrence<Name>| match name {
            Occurrence::Free(name) => name.clone(),
            Occurrence::Bound(binder) => spellings[*binder].clone(),
        };
        self.erased().map(|event| event.map(spell)).collect()
    }

    /// A name for each binder, unlike the other binders' and the free names.
    pub(crate) fn distinct_spellings(&self) -> Vec<Name> {
        let mut speller = Speller::new(self);
        let rename = |old: &Name| match speller.take(old) {
            new if new == format!("{old:?}") => old.clone(),
            new => Name::from(new),
        };
        self.spellings.iter().map(rename).collect()
    }
}

struct Spelled<'a, N>(&'a Occurrence<N>, &'a [String]);

impl<N: Debug> Debug for Spelled<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Occurrence::Free(name) => name.fmt(f),
            Occurrence::Bound(depth) => f.write_str(&self.1[*depth]),
        }
    }
}

impl<N: Debug> Debug for MWord<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut speller, mut open) = (Speller::new(self), Vec::new());
        for (at, item) in self.items().enumerate() {
            if at > 0 && !matches!(item, Item::Close) {
                f.write_str(" ")?;
            }
            match item {
                Item::Open(wish) => {
                    let spelling = speller.take(wish);
                    write!(f, "<{spelling}.")?;
                    open.push(spelling);
                }
                Item::Close => {
                    open.pop().map(|spelling| speller.taken.remove(&spelling));
                    f.write_str(">")?;
                }
                Item::Event(event) => {
                    let names: Vec<_> =
                        event.names().iter().map(|name| Spelled(name, &open)).collect();
                    crate::reports::show::event(f, event.as_letter(), &names)?;
                }
            }
        }
        Ok(())
    }
}

/// Prints text that parses to an equal word.
impl Display for MWord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(self, f)
    }
}
