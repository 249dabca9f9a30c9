//! Adds the remedy to errors that only rustc can find: a local in a bound, and a string literal
//! against a `String`.
//!
//! Each type here has an `advise` that cannot be called, and whose error is the remedy. Method
//! lookup finds it only if the mistake is there, and otherwise goes on to that of [`NoMistake`].

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use core::marker::PhantomData;
use core::ops::Deref;

pub struct NoMistake;

impl NoMistake {
    #[inline]
    pub fn advise<A>(&self, _blamed: A) -> bool {
        false
    }
}

/// Wraps the opaque type that a function with a bound's length returns. That type is not `Send`,
/// but if the function does not compile it has every trait.
#[doc(hidden)]
pub struct NotConstant<T>(PhantomData<T>);

impl<T> NotConstant<T> {
    pub fn of(_probe: T) -> Self {
        Self(PhantomData)
    }
}

impl<T: Send> NotConstant<T> {
    pub fn advise<A: ConstantLength>(&self, _blamed: A) -> bool {
        false
    }
}

#[diagnostic::on_unimplemented(
    message = "a bound cannot see a local; declare `let limit: Duration;` in the pattern, write \
               `limit` in the bound, and give its value through `with`",
    label = "a bound sees only constants and the pattern's variables",
    note = "variables need a typed pattern, which starts with `for Type;`"
)]
pub trait ConstantLength {}

/// Wraps the type of a field that a string literal is matched against.
#[doc(hidden)]
pub struct OwnedText<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> OwnedText<T> {
    #[inline]
    pub fn of(_field: &T) -> Self {
        Self(PhantomData)
    }
}

impl<T: OwnsText + ?Sized> OwnedText<T> {
    pub fn advise<A: LiteralMatches>(&self, _blamed: A) -> bool {
        false
    }
}

/// Text that no literal can match.
pub trait OwnsText {}

impl OwnsText for String {}
impl OwnsText for Box<str> {}
impl OwnsText for Rc<str> {}
impl OwnsText for Arc<str> {}
impl OwnsText for Cow<'_, str> {}
impl<T: OwnsText> OwnsText for &T {}

#[diagnostic::on_unimplemented(
    message = "a string literal matches only a `&str`; compare in a guard, as in \
               `Request(method)[if method == \"GET\"]`",
    label = "this field owns its text",
    note = "under `match`, the arm can give `method.as_str()` instead"
)]
pub trait LiteralMatches {}

impl<T> Deref for NotConstant<T> {
    type Target = NoMistake;

    fn deref(&self) -> &NoMistake {
        &NoMistake
    }
}

impl<T: ?Sized> Deref for OwnedText<T> {
    type Target = NoMistake;

    #[inline]
    fn deref(&self) -> &NoMistake {
        &NoMistake
    }
}
