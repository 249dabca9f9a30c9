//! The variables of a typed pattern, as the engine gets them.
//!
//! All of the engine is compiled again for each type of variables. The macro mostly declares one for
//! the pattern, but for a rule that has at most one number it names a [`Common`] one.

use alloc::string::String;
use core::any::Any;
use core::hash::Hasher;
use core::time::Duration;

use nomre_runtime::table::{ClockId, Code, GuardId, VariableId, VariableSet};
use nomre_runtime::{Contents, Variables};

use crate::Alphabet;
use crate::checking::window::Window;

/// The user's code that reads variables and no event. [`Code`] says what each function does.
#[doc(hidden)]
pub trait Evaluates: Alphabet {
    fn holds(variables: &Self::Variables, guard: GuardId) -> bool;
    fn length(variables: &Self::Variables, clock: ClockId) -> Duration;
    fn show(variables: &Self::Variables, variable: VariableId) -> String;
    fn agree(one: &Self::Variables, other: &Self::Variables, among: VariableSet) -> bool;
    fn hash(variables: &Self::Variables, among: VariableSet, state: &mut dyn Hasher);
}

/// That code in the form that a table holds.
pub const fn code<S: Evaluates>() -> Code {
    Code {
        holds: |variables, guard| S::holds(own(variables), guard),
        length: |variables, clock| S::length(own(variables), clock),
        show: |variables, variable| S::show(own(variables), variable),
        agree: |one, other, among| S::agree(own(one), own(other), among),
        hash: |variables, among, state| S::hash(own(variables), among, state),
    }
}

#[inline]
fn own<V: Variables>(variables: &dyn Any) -> &V {
    variables.downcast_ref().expect("a table is run with the variables of its pattern")
}

/// Values and a window, or `()` for none. The struct that the macro would declare has the same fields.
#[derive(Clone, Default)]
pub struct Common<Values, W>(pub Values, pub W);

/// The values of a rule without variables. The enum that the macro would declare has the same variants.
#[derive(Clone, Default)]
#[doc(hidden)]
pub enum NoValue {
    #[default]
    Absent,
    Rule0(),
}

/// Likewise, for a rule with one variable.
#[derive(Clone, Default)]
#[doc(hidden)]
pub enum OneValue<T> {
    #[default]
    Absent,
    Rule0(T),
}

impl<Values: Any + Clone> Variables for Common<Values, ()> {}

impl<Values: Any + Clone> Variables for Common<Values, Window> {
    #[inline]
    fn window(&self) -> &dyn Contents {
        &self.1
    }

    #[inline]
    fn window_mut(&mut self) -> &mut dyn Contents {
        &mut self.1
    }
}
