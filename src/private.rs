//! What the macro's expansion refers to. None of it is stable.

pub use alloc::borrow::ToOwned;
pub use alloc::string::String;
pub use alloc::vec::Vec;
use core::marker::PhantomData;

pub use nomre_macros::compile;
pub use nomre_runtime::Lent;
use nomre_runtime::table::Table;
use once_cell::race::OnceBox;

use crate::checking::drive::Alphabet;
use crate::checking::input::LetterTable;
use crate::checking::monitor::Monitor;
use crate::checking::pattern::{Pattern, Template};
pub use crate::checking::typed::{AnyRef, Describe, Peel, Variants, Visitor, lend};
use crate::checking::typed::{Typed, TypedPattern, TypedTemplate};
use crate::theory::hds::{self, Hds};

/// Everything that a table's expression names.
pub mod data {
    pub use core::option::Option::{None, Some};

    pub use nomre_runtime::location;
    pub use nomre_runtime::table::*;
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

pub const fn typed_pattern<S: Typed>() -> TypedPattern<S> {
    TypedPattern { free: Vec::new() }
}

pub const fn typed_template<S: Typed>() -> TypedTemplate<S> {
    TypedTemplate(PhantomData)
}

/// Compiles only if a name has the same type in all its fields.
#[inline(always)]
pub fn same_type<T: ?Sized>(_name: PhantomData<T>, _field: &T) {}

pub fn names<N, const K: usize>(names: [N; K]) -> Vec<N> {
    names.into()
}

/// Makes every event take the full step, so that tests can hold the direct one against it.
pub fn generalize<A: Alphabet>(monitor: &mut Monitor<A>) {
    monitor.engine.generalize();
}

/// The table of a pattern, for tests of its shape.
pub fn table<F>(pattern: &Pattern<F>) -> &'static Table {
    pattern.compiled.table
}
