//! Holds the macro, the runtime and the theory against the conformance cases, and against a slow
//! implementation of the specification on random patterns.
//!
//! Patterns must pass through the real macro, so they stand in `generated/`. A test fails if those
//! files are stale. To rewrite them, perhaps with other random patterns, run it with
//! `NOMRE_BLESS=1`, and optionally `NOMRE_SEED` and `NOMRE_PATTERNS`.

#[macro_use]
mod case;
mod code;
mod conformance;
mod expr;
mod members;
mod monitors;
mod parse;
mod parts;
mod random;
mod reference;
mod script;
mod shards;
mod sources;
mod traces;
mod variables;
mod windows;
mod words;
