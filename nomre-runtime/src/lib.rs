//! The matchers that execute the tables of `nomre!`. Depend on the `nomre` crate instead: nothing
//! here is stable unless that crate exports it.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod plan;
pub mod show;
pub mod table;
