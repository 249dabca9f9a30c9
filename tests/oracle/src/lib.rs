//! What `tests/language` holds patterns against: a slow reference, and random input.
//!
//! It is a crate of its own so that it can be optimised, while the many patterns of those tests
//! are not. A function here that is not generic also gets an optimised copy of the generic code
//! that it calls in `nomre`, with all assertions. That is why the busiest loops over monitors and
//! generators are here. It needs level 2, as at level 1 it would reuse unoptimised copies.

pub mod case;
pub mod code;
pub mod expr;
pub mod generated;
pub mod parse;
pub mod parts;
pub mod random;
pub mod reference;
pub mod script;
