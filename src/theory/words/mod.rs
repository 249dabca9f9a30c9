//! Words with binders, and the nominal monoids that they form.
//!
//! The four kinds differ in what they forget about a binder:
//!
//! | kind | forgets | so these are equal |
//! | --- | --- | --- |
//! | [`MWord`] | only how its name is spelled | `<a. a>` and `<b. b>` |
//! | [`GWord`] | also where it closes | `<a. a> B` and `<a. a B>` |
//! | [`LWord`] | also where it opens | `B <a. a>` and `<a. B a>` |
//! | [`SWord`] | also the binders' order, and unused ones | `<a. <b. a b>>` and `<b. <c. <a. a b>>>` |
//!
//! `From` embeds each kind in the one above, and maps it to its class in the one below.
//!
//! ```
//! use nomre::words::NominalMonoid;
//! use nomre::{GWord, MWord, Name};
//!
//! let a = Name::new("a");
//! let word = MWord::name(a.clone()).bind(a.clone()).concat(&MWord::name(a));
//! assert_eq!(word, "<b. b> a".parse()?);
//! assert_eq!(GWord::from(word), "<b. b a>".parse()?);
//! # Ok::<(), nomre::ParseError>(())
//! ```

mod builder;
mod compose;
pub(crate) mod dense;
mod guess;
mod m_word;
pub(crate) mod matcher;
mod matching;
mod monoid;
mod print;
mod quotients;

pub(crate) use self::builder::Builder;
pub use self::compose::UnbalancedError;
pub(crate) use self::m_word::Item;
pub use self::m_word::{MWord, Symbol};
pub use self::monoid::{Nominal, NominalMonoid, Permutation};
pub use self::quotients::{GWord, LWord, SWord};
