//! Adds the remedy to an error that only rustc can find.

use core::marker::PhantomData;
use core::mem::Discriminant;
use core::ops::Deref;

/// Explains `for` on a struct. No bound tells a struct from an enum, so this waits for rustc to fail.
///
/// The expansion has a function that matches one variant and returns [`NOT_SEND`] as an opaque type.
/// If it does not compile, that type has every trait, and method lookup finds the `advise` here and
/// not the fallback's. So a program that is right never comes here.
#[doc(hidden)]
pub struct NotAnEnum<T>(PhantomData<T>);

pub struct Compiles;

/// What the probe returns.
pub const NOT_SEND: PhantomData<*const ()> = PhantomData;

impl<T> NotAnEnum<T> {
    pub fn of(_probe: T) -> Self {
        Self(PhantomData)
    }
}

impl<T: Send> NotAnEnum<T> {
    pub fn advise<E: Enum<TAG_SIZE>, const TAG_SIZE: usize>(&self) {}
}

impl Compiles {
    pub fn advise<E, const TAG_SIZE: usize>(&self) {}
}

impl<T> Deref for NotAnEnum<T> {
    type Target = Compiles;

    fn deref(&self) -> &Compiles {
        &Compiles
    }
}

/// One byte for whatever is no enum, and for an enum only if it is `#[repr(u8)]`. That keeps the
/// advice from a variant that is merely misspelt.
pub const fn tag_size<E>() -> usize {
    size_of::<Discriminant<E>>()
}

#[diagnostic::on_unimplemented(
    message = "unless `{Self}` is an enum, say which letters its values stand for",
    label = "its variants would be the letters",
    note = "after `for …;` write `match {{ event if event.is_open() => Open(event.id), … }}`"
)]
pub trait Enum<const TAG_SIZE: usize> {}

macro_rules! enums {
    ($($size:literal)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<E> Enum<$size> for E {}
    )*};
}

enums!(2 4 8 16);
