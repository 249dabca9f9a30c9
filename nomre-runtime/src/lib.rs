//! The engine that executes the tables of `nomre!`. Depend on the `nomre` crate instead: nothing
//! here is stable unless that crate exports it.
//!
//! Start at [`Engine::read`]. The engine decides, and explains nothing: it hands each [`Fault`] to
//! an [`Observer`], with a read-only view of the runs concerned.
//!
//! # One step, compiled for each letter
//!
//! The step is generic in the [`Parts`] of its event. A typed pattern has such a type for each letter,
//! whose table and letter are constants, and the optimiser folds the step's loops over them. That is
//! why the step takes the table from the event and not from the engine. What is rare or large is given
//! the event [erased](Event::erased), and so is compiled once for all letters.

#![no_std]

extern crate alloc;

mod context;
mod engine;
mod event;
mod fault;
mod history;
pub mod layout;
mod position;
mod run;
mod store;
pub mod table;
mod time;
mod window;

pub use crate::context::Purpose;
pub use crate::engine::{Caps, Engine, Inspect, Outcome, Search, Transfer};
pub use crate::event::{Erased, Event, Lent, NameType, Parts, PartsFor, PartsOf, Variables};
pub use crate::fault::{Cap, Evidence, Fault, Observer, Remedy};
pub use crate::history::{Epoch, Sighting};
pub use crate::position::Position;
pub use crate::run::{Cell, RunData, RunView, RunningClock};
pub use crate::store::{Broken, Certainty, Notes, RunCopies, SessionId, SessionView, text_of_keys};
pub use crate::time::Moment;
pub use crate::window::{Bookmark, Contents, Entering, Extent};
