//! How values of the user's types become text and come back, and how the expansion finds out whether they can.

use core::marker::PhantomData;
use core::ops::Deref;

use alloc::string::String;
use nomre_runtime::NameType;
use nomre_runtime::table::{BinderId, VariableId};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::names::{AnyCodec, Declared, NameCodec};
use super::notation::{Problem, from_text, to_text};
use crate::Alphabet;
use crate::checking::typed::Common;
use crate::checking::window::Window;
use crate::checking::window::stored::QueueCodec;

/// The functions that store a `T`. Whoever has them needs no bounds on it.
pub struct Codec<T> {
    pub(crate) write: fn(&T) -> Result<String, Problem>,
    pub(crate) read: fn(&str) -> Result<T, Problem>,
}

/// A type that a [`Codec`] can be made for.
///
/// `DeserializeOwned` would not do for a [`Probe`]. Method lookup disregards lifetimes, so it would take
/// `&'static str` for such a type, and the program would then fail to compile.
pub trait Value: Serialize + Deserialize<'static> + PartialEq {}

impl<T: Serialize + Deserialize<'static> + PartialEq> Value for T {}

impl<T: Value> Codec<T> {
    pub(crate) fn new() -> Self {
        Self { write: write_exactly, read: from_text }
    }
}

/// A value's text, unless that would come back as another value.
#[allow(clippy::eq_op, reason = "a value with a NaN equals nothing, and so cannot be tested")]
pub fn write_exactly<T: Value>(value: &T) -> Result<String, Problem> {
    let text = to_text(value)?;
    if from_text::<T>(&text)? == *value || *value != *value {
        Ok(text)
    } else {
        Err(Problem::new("its `Deserialize` gives another value than its `Serialize` was given"))
    }
}

/// Says that a type has no [`Codec`].
pub fn lacks_traits() -> Problem {
    Problem::new("its type lacks `Serialize` or `Deserialize`")
}

/// Gives what stores a `T`, if that has serde's traits. Otherwise method lookup goes on to `NoCodec`.
pub struct Probe<T: ?Sized>(NoCodec<T>);

pub struct NoCodec<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Probe<T> {
    /// The probe for a type.
    pub fn of(ty: PhantomData<T>) -> Self {
        Self(NoCodec(ty))
    }
}

impl<T: Value> Probe<T> {
    /// The codec for this type.
    pub fn codec(&self) -> Option<Codec<T>> {
        Some(Codec::new())
    }
}

impl<T: Value + NameType + Send + Sync + 'static> Probe<T> {
    /// Describes a binder or a free name of a rule that is declared with this type, spelled as `tag`.
    pub fn declared(&self, rule: usize, binder: Option<BinderId>, tag: &'static str) -> Declared {
        Declared { rule, binder, codec: Some(AnyCodec::of::<T>(tag)) }
    }
}

impl<T> NoCodec<T> {
    pub fn codec(&self) -> Option<Codec<T>> {
        None
    }
}

impl<T: ?Sized> NoCodec<T> {
    pub fn declared(&self, rule: usize, binder: Option<BinderId>, _: &'static str) -> Declared {
        Declared { rule, binder, codec: None }
    }
}

impl<T: ?Sized> Deref for Probe<T> {
    type Target = NoCodec<T>;

    fn deref(&self) -> &NoCodec<T> {
        &self.0
    }
}

/// The type of a value.
pub fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

/// One variable of one run, of any type.
pub trait Slot {
    fn write(&self) -> Result<String, Problem>;
    fn read(&mut self, text: &str) -> Result<(), Problem>;
}

/// Code that is shown variables.
pub type Visit<'a> = dyn FnMut(VariableId, &mut dyn Slot) + 'a;

/// Hides the type of a variable.
pub fn slot<T>(value: &mut T, codec: Option<Codec<T>>) -> impl Slot {
    (value, codec)
}

impl<T> Slot for (&mut T, Option<Codec<T>>) {
    fn write(&self) -> Result<String, Problem> {
        let (value, codec) = self;
        (codec.as_ref().ok_or_else(lacks_traits)?.write)(value)
    }

    fn read(&mut self, text: &str) -> Result<(), Problem> {
        let (value, codec) = self;
        **value = (codec.as_ref().ok_or_else(lacks_traits)?.read)(text)?;
        Ok(())
    }
}

/// All that a snapshot must know of a pattern's types. Code that takes this is the same for many patterns.
pub struct Codecs<N, V> {
    pub names: NameCodec<N>,
    /// These are the functions of [`Alphabet`] with the same names.
    pub visit_variables: fn(&mut V, &mut Visit<'_>),
    pub queue_codec: fn(usize) -> Option<QueueCodec>,
    pub window_of: fn(&mut V) -> &mut Window,
}

impl<N, V> Codecs<N, V> {
    pub fn of<A: Alphabet<Name = N, Variables = V>>(names: NameCodec<N>) -> Self {
        Self {
            names,
            visit_variables: A::visit_variables,
            queue_codec: A::queue_codec,
            window_of: A::window_of,
        }
    }
}

/// Holds of a pattern's variables if each that an action plainly changes is a [`StorableVariable`].
pub trait StorableVariables<Later> {}

impl<Later> StorableVariables<Later> for () {}

/// Its values are numbers.
impl<Later, Values, W> StorableVariables<Later> for Common<Values, W> {}

/// A type with serde's traits.
#[diagnostic::on_unimplemented(
    message = "a snapshot cannot hold a variable of type `{Self}`",
    note = "a variable that an action changes needs `Serialize` and `Deserialize`, and must not borrow"
)]
pub trait StorableVariable<Later> {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned> StorableVariable<()> for T {}
