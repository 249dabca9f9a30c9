//! Holds the macro, the runtime and the theory against the conformance cases, and against a slow
//! implementation of the specification on random patterns. That implementation is in `tests/oracle`.
//!
//! Patterns must pass through the real macro, so they stand in `generated/`. A test fails if those
//! files are stale. To rewrite them, perhaps with other random patterns, run it with
//! `NOMRE_BLESS=1`, and optionally `NOMRE_SEED` and `NOMRE_PATTERNS`.

#[macro_use]
extern crate nomre_oracle;

#[macro_use]
mod case;
mod conformance;
mod members;
mod monitors;
mod restarts;
mod shards;
mod sources;
mod traces;
mod variables;
mod windows;
mod words;

use nomre_oracle::{expr, generated, random, reference, script};
