//! Choices that the expansion leaves to method lookup, as only rustc knows the types.
//!
//! Each probe has a method under a bound, and dereferences to a fallback with a method of the same
//! name. Lookup passes over the first if the bound does not hold.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::format;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::hash::{Hash, Hasher};
use core::ops::Deref;

use super::any_name::Lendable;

/// Looks through one reference, smart pointer or owned form, if the value is one.
#[doc(hidden)]
pub struct Peel<'e, T: ?Sized>(Fallback<'e, T>);

/// Formats a value, if it has `Debug`.
#[doc(hidden)]
pub struct Describe<'e, T>(Fallback<'e, T>);

/// Makes a field of an argument in a `match` arm: the value itself, or what it refers to if that
/// has a size. So a guard sees the same whether the arm gave a binding or computed a value.
#[doc(hidden)]
pub struct Argument<'e, T>(Fallback<'e, T>);

/// Hashes a variable, if it has `Hash` or is a float.
#[doc(hidden)]
pub struct Fingerprint<'e, T>(FloatFingerprint<'e, T>);

pub struct FloatFingerprint<'e, T>(Fallback<'e, T>);

pub struct Fallback<'e, T: ?Sized>(&'e T);

/// A type that is the same name as its target.
pub trait Wrapper: Deref {}

impl<T: ?Sized> Wrapper for &T {}
impl<T: ?Sized> Wrapper for &mut T {}
impl<T: ?Sized + ToOwned> Wrapper for Cow<'_, T> {}
impl<T: ?Sized + Lendable> Wrapper for Box<T> {}
impl<T: ?Sized + Lendable> Wrapper for Rc<T> {}
impl<T: ?Sized + Lendable> Wrapper for Arc<T> {}
impl Wrapper for String {}
impl Wrapper for alloc::ffi::CString {}
impl Wrapper for Vec<u8> {}
#[cfg(feature = "std")]
impl Wrapper for std::path::PathBuf {}
#[cfg(feature = "std")]
impl Wrapper for std::ffi::OsString {}

impl<'e, T: ?Sized> Peel<'e, T> {
    #[inline]
    pub fn new(value: &'e T) -> Self {
        Self(Fallback(value))
    }
}

impl<'e, T: ?Sized + Wrapper> Peel<'e, T> {
    #[inline]
    pub fn get(&self) -> &'e T::Target {
        self.0.0
    }
}

impl<'e, T> Describe<'e, T> {
    pub fn new(value: &'e T) -> Self {
        Self(Fallback(value))
    }
}

impl<T: Debug> Describe<'_, T> {
    pub fn text(&self) -> Option<String> {
        Some(format!("{:?}", self.0.0))
    }
}

impl<'e, T> Argument<'e, T> {
    #[inline]
    pub fn new(value: &'e T) -> Self {
        Self(Fallback(value))
    }
}

impl<'e, T> Fingerprint<'e, T> {
    pub fn new(value: &'e T) -> Self {
        Self(FloatFingerprint(Fallback(value)))
    }
}

impl<T: Hash> Fingerprint<'_, T> {
    pub fn feed(&self, mut state: &mut dyn Hasher) {
        self.0.0.0.hash(&mut state);
    }
}

impl<T: Copy + Into<f64>> FloatFingerprint<'_, T> {
    pub fn feed(&self, state: &mut dyn Hasher) {
        // Adding zero makes the two zeros one, as they are equal.
        state.write_u64(((*self.0.0).into() + 0.0).to_bits());
    }
}

/// A reference to a value with a size.
pub trait Thin: Deref<Target: Sized> {}

impl<T> Thin for &T {}

impl<'e, T: Thin> Argument<'e, T> {
    #[inline]
    pub fn field(&self) -> &'e [T::Target; 1] {
        core::array::from_ref(&**self.0.0)
    }
}

impl<'e, T> Fallback<'e, T> {
    #[inline]
    pub fn field(&self) -> &'e [T; 1] {
        core::array::from_ref(self.0)
    }
}

impl<'e, T: ?Sized> Fallback<'e, T> {
    #[inline]
    pub fn get(&self) -> &'e T {
        self.0
    }

    pub fn text(&self) -> Option<String> {
        None
    }

    pub fn feed(&self, _: &mut dyn Hasher) {}
}

impl<'e, T: ?Sized> Deref for Peel<'e, T> {
    type Target = Fallback<'e, T>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'e, T> Deref for Describe<'e, T> {
    type Target = Fallback<'e, T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'e, T> Deref for Fingerprint<'e, T> {
    type Target = FloatFingerprint<'e, T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'e, T> Deref for FloatFingerprint<'e, T> {
    type Target = Fallback<'e, T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'e, T> Deref for Argument<'e, T> {
    type Target = Fallback<'e, T>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
