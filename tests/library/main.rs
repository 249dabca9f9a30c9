//! The library as a program uses it, with one module for each feature.
//!
//! They share one binary, since each binary compiles the generic engine again.

#[path = "../support/shards.rs"]
mod sharded;
#[path = "../support/verdicts.rs"]
mod verdicts;

mod actions;
mod adapters;
mod any_order;
mod auto_traits;
mod dot;
mod find;
mod floods;
mod generating;
mod growth;
mod hds;
mod inputs;
mod limits;
mod manual;
mod markdown;
mod members;
mod messages;
mod monitor;
mod monoids;
mod never;
mod once;
mod parts;
mod recovery;
mod rules;
#[cfg(feature = "serde")]
mod serde;
mod shards;
#[cfg(feature = "serde")]
mod snapshots;
mod story;
mod syntax;
mod table;
mod text;
mod time;
mod traits;
mod typed;
mod variables;
mod windows;
