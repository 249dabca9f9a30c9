//! What the macro's expansion refers to. None of it is stable.

pub use alloc::borrow::ToOwned;
pub use alloc::string::String;
pub use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::marker::PhantomData;

pub use nomre_macros::compile;
use nomre_runtime::Transfer;
use nomre_runtime::table::Table;
pub use nomre_runtime::{Contents, Lent, Variables, layout};
use once_cell::race::OnceBox;
#[cfg(feature = "logs")]
pub use serde;

use crate::checking::drive::Alphabet;
pub use crate::checking::drive::Viewer;
use crate::checking::input::LetterTable;
use crate::checking::monitor::Monitor;
use crate::checking::pattern::{Pattern, Template};
pub use crate::checking::typed::{
    ActionMustNotReturn, AnyRef, Argument, Common, Describe, Evaluates, Fingerprint, NOT_SEND,
    NoValue, NotAnEnum, OneValue, Parts, Peel, Set, SetWithoutTime, Single, SingleWithoutTime,
    Uncovered, Windowed, arm, clock, code, covers, describe_letter, lend, show, tag_size, time,
};
use crate::checking::typed::{Typed, TypedPattern, TypedTemplate};
pub use crate::checking::window;
pub use crate::hints::{NotConstant, OwnedText};
#[cfg(feature = "logs")]
pub use crate::integrations::logs::time::TimeFormat;
pub use crate::integrations::witness::Witness;
use crate::theory::hds::{self, Hds};

/// Everything that a table's expression names.
pub mod data {
    pub use core::option::Option::{None, Some};

    pub use nomre_runtime::table::*;
}

/// Everything that the expansion names for snapshots.
#[cfg(feature = "serde")]
pub mod storing {
    pub use crate::checking::snapshot::codec::{
        Probe, StorableVariable, StorableVariables, Visit, slot, type_of,
    };
    pub use crate::checking::snapshot::names::NameCodec;
    pub use crate::checking::window::stored::{QueueCodec, column, kept, queue_codec, split};
}

/// The static parts of an untyped pattern.
#[derive(Clone, Copy)]
pub struct Compiled {
    pub table: &'static Table,
    /// A function, because a `const` cannot refer to a cell.
    pub cache: fn() -> &'static Cache,
}

/// What only some callers need of a table, built once on first use.
#[derive(Default)]
pub struct Cache {
    pub(crate) hds: OnceBox<Result<Hds, hds::Error>>,
    pub(crate) letters: OnceBox<Option<LetterTable>>,
}

impl Cache {
    pub const fn new() -> Self {
        Self { hds: OnceBox::new(), letters: OnceBox::new() }
    }
}

pub const fn pattern(compiled: Compiled) -> Pattern {
    Pattern { compiled, free: () }
}

pub const fn template<const K: usize>(compiled: Compiled) -> Template<K> {
    Template { compiled }
}

pub const fn typed_pattern<S: Typed, K>() -> TypedPattern<S, K> {
    TypedPattern { free: Vec::new(), values: None, kind: PhantomData }
}

pub const fn typed_template<S: Typed, K>() -> TypedTemplate<S, K> {
    TypedTemplate(PhantomData)
}

/// Compiles only if a name has the same type in all its fields.
#[inline]
pub fn same_type<T: ?Sized>(_name: PhantomData<T>, _field: &T) {}

pub fn debug(variable: &impl core::fmt::Debug) -> String {
    alloc::format!("{variable:?}")
}

pub fn equal<T: PartialEq>(one: &T, other: &T) -> bool {
    one == other
}

pub fn names<N, const K: usize>(names: [N; K]) -> Vec<N> {
    names.into()
}

/// Makes every session a crowd with a directory, so that tests can hold the other forms against that.
pub fn generalize<A: Alphabet>(monitor: &mut Monitor<A>) {
    monitor.rules.generalize();
}

/// Panics unless all invariants of a monitor's engines hold.
#[track_caller]
pub fn validate<A: Alphabet, H: BuildHasher>(monitor: &Monitor<A, H>) {
    for engine in monitor.rules.engines() {
        engine.validate().unwrap_or_else(|broken| panic!("in `{}`, {broken}", engine.table().text));
    }
}

/// Puts a snapshot's checksum right, so that tests of damage get past it.
#[cfg(feature = "serde")]
pub fn resealed(snapshot: crate::snapshot::Snapshot) -> crate::snapshot::Snapshot {
    snapshot.resealed()
}

/// The table of a pattern, for tests of its shape.
pub fn table<F>(pattern: &Pattern<F>) -> &'static Table {
    pattern.compiled.table
}
