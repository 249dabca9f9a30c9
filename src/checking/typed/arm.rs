//! What the expansions of the `match` and `time` clauses call.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

use super::Typed;
use super::view::{ActionMustNotReturn, Parts};

/// The arguments of a letter, with one rule's closures for the methods of [`Parts`].
pub struct Arm<T, R, N, P, A, D> {
    fields: T,
    reads: R,
    name: N,
    passes: P,
    act: A,
    describe: D,
}

/// Makes an `Arm`. Its bounds tell the closures their types.
#[inline]
pub fn arm<S: Typed, T, R, N, P, A, D>(
    fields: T,
    reads: R,
    name: N,
    passes: P,
    act: A,
    describe: D,
) -> Arm<T, R, N, P, A, D>
where
    R: Fn(&T, u16) -> bool,
    N: for<'e> Fn(&'e T, u16) -> Option<S::Lent<'e>>,
    P: Fn(&T, u16, &S::Variables) -> bool,
    A: Fn(&T, u16, &mut S::Variables) -> ActionMustNotReturn,
    D: Fn(&T) -> String,
{
    Arm { fields, reads, name, passes, act, describe }
}

impl<S: Typed, T, R, N, P, A, D, const RULE: usize> Parts<Arm<T, R, N, P, A, D>, RULE> for S
where
    R: Fn(&T, u16) -> bool,
    N: for<'e> Fn(&'e T, u16) -> Option<S::Lent<'e>>,
    P: Fn(&T, u16, &S::Variables) -> bool,
    A: Fn(&T, u16, &mut S::Variables) -> ActionMustNotReturn,
    D: Fn(&T) -> String,
{
    #[inline]
    fn reads(arm: &Arm<T, R, N, P, A, D>, form: u16) -> bool {
        (arm.reads)(&arm.fields, form)
    }

    #[inline]
    fn name(arm: &Arm<T, R, N, P, A, D>, field: u16) -> Option<S::Lent<'_>> {
        (arm.name)(&arm.fields, field)
    }

    #[inline]
    fn passes(arm: &Arm<T, R, N, P, A, D>, form: u16, variables: &S::Variables) -> bool {
        (arm.passes)(&arm.fields, form, variables)
    }

    #[inline]
    fn act(
        arm: &Arm<T, R, N, P, A, D>,
        form: u16,
        variables: &mut S::Variables,
    ) -> ActionMustNotReturn {
        (arm.act)(&arm.fields, form, variables)
    }

    fn describe(arm: &Arm<T, R, N, P, A, D>) -> Option<String> {
        Some((arm.describe)(&arm.fields))
    }
}

/// A value that no arm covers. The only form that it is asked about is the one that ignores it.
pub struct Uncovered;

impl<S: Typed, const RULE: usize> Parts<Uncovered, RULE> for S {
    #[inline]
    fn reads(_: &Uncovered, _: u16) -> bool {
        true
    }

    #[inline]
    fn name(_: &Uncovered, _: u16) -> Option<S::Lent<'_>> {
        None
    }

    fn describe(_: &Uncovered) -> Option<String> {
        None
    }
}

/// Runs the arms, in which `?` ends a value as uncovered.
#[inline]
pub fn covers(arms: impl FnOnce() -> Option<()>) -> bool {
    arms().is_some()
}

/// A letter with the `Debug` of those arguments that have one.
pub fn describe_letter(letter: &str, arguments: &[Option<String>]) -> String {
    let arguments: Vec<_> = arguments.iter().map(|it| it.as_deref().unwrap_or("_")).collect();
    if arguments.is_empty() { letter.into() } else { format!("{letter}({})", arguments.join(", ")) }
}

/// What a `time` clause may give.
#[diagnostic::on_unimplemented(
    message = "`time` must give a `Duration` or an `Option<Duration>`, not `{Self}`",
    note = "count from any fixed instant, as in `Duration::from_millis(event.millis)`"
)]
pub trait Time: Into<Option<Duration>> {}

#[diagnostic::do_not_recommend]
impl Time for Duration {}
#[diagnostic::do_not_recommend]
impl Time for Option<Duration> {}

/// Calls the `time` clause. Its bound tells the closure the type of its argument.
#[inline]
pub fn clock<'e, E, T>(event: &'e E, clause: impl FnOnce(&'e E) -> T) -> T {
    clause(event)
}

/// A step of its own, so that a wrong type is reported at the clause.
#[inline]
pub fn time<T: Time>(given: T) -> Option<Duration> {
    given.into()
}
