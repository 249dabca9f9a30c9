//! Regular expressions with name binders.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod event;

pub use crate::event::Event;
