//! Input for tests: traces and words that a pattern matches, and traces that it nearly does.
//! The manual has [a page](crate::manual::generating) on it.
//!
//! ```
//! use nomre::generate::Generator;
//! use nomre::nomre;
//!
//! let echoes = Generator::new(&nomre!(<n. Ping(n) Pong(n)>*))?;
//! let shortest: Vec<_> = echoes.shortest_words()?.take(2).map(|word| word.to_string()).collect();
//! assert_eq!(shortest, ["", "<n. Ping(n) Pong(n)>"]);
//!
//! let files = nomre!(each <f. Open(f) Write(f, _)* Close(f)>);
//! for interleaved in Generator::new(&files)?.traces(7).take(10) {
//!     assert!(files.is_match(&interleaved));
//! }
//! # Ok::<(), nomre::generate::Error>(())
//! ```

pub use super::draft::Draft;
pub use super::edit::NearMiss;
pub use super::generator::Generator;
pub use super::typed::TypedGenerator;
pub use crate::theory::language::error::Error;
