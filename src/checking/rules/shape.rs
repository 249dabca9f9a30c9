//! Whether a monitor has one pattern or a set, as a type.
//!
//! rustc walks both branches of an `if` on a constant, which for a lone pattern would triple the
//! time that it takes to find the code to generate.

use core::hash::BuildHasher;

use nomre_runtime::Report;

use super::Rules;
use crate::checking::drive::{self, Reads};

/// How an event reaches the engines.
pub trait Shape {
    /// Whether there are several.
    const IS_SET: bool;

    /// Gives an event to all that it concerns.
    fn step<A: Reads<E>, E, H: BuildHasher>(
        rules: &mut Rules<A::Name, H, A::Variables>,
        event: &E,
    ) -> Result<(), Report<A::Name>>;
}

/// One pattern.
pub struct Lone;

/// A set of rules.
pub struct Several;

impl Shape for Lone {
    const IS_SET: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step<A: Reads<E>, E, H: BuildHasher>(
        rules: &mut Rules<A::Name, H, A::Variables>,
        event: &E,
    ) -> Result<(), Report<A::Name>> {
        drive::step::<A, E, H>(rules.lone(), event)
    }
}

impl Shape for Several {
    const IS_SET: bool = true;

    /// It holds the step of every rule, which is too much to copy to each caller.
    #[inline(never)]
    fn step<A: Reads<E>, E, H: BuildHasher>(
        rules: &mut Rules<A::Name, H, A::Variables>,
        event: &E,
    ) -> Result<(), Report<A::Name>> {
        rules.step::<A, E>(event, |_| true)
    }
}
