//! The ways in which an item of a whole input can hold its event.

use alloc::boxed::Box;
use alloc::rc::Rc;
use core::borrow::Borrow;
use core::marker::PhantomData;

/// An item that holds an event `E`: whatever borrows as one, or a reference to a `Box`, `Rc` or
/// `Arc` of one. rustc infers `Way`, which only keeps the impls apart. It is not for implementing.
#[diagnostic::on_unimplemented(
    message = "this pattern reads `{E}`, but the input gives `{Self}`",
    note = "events can come by value, by reference, or in a `Box`, `Rc` or `Arc`"
)]
pub trait Holds<E, Way> {
    #[doc(hidden)]
    fn event(&self) -> &E;
}

pub struct Borrowed;
pub struct BehindPointer;

#[diagnostic::do_not_recommend]
impl<E, T: Borrow<E>> Holds<E, Borrowed> for T {
    #[inline]
    fn event(&self) -> &E {
        self.borrow()
    }
}

macro_rules! pointers {
    ($($(#[$condition:meta])* $pointer:ty),*) => {$(
        $(#[$condition])*
        #[diagnostic::do_not_recommend]
        impl<E> Holds<E, BehindPointer> for &$pointer {
            #[inline]
            fn event(&self) -> &E {
                self
            }
        }
    )*};
}

pointers!(&E, Box<E>, Rc<E>, #[cfg(target_has_atomic = "ptr")] alloc::sync::Arc<E>);

/// Lets such an item borrow as its event.
pub(crate) struct Held<T, E, Way>(T, PhantomData<fn() -> (E, Way)>);

impl<T: Holds<E, Way>, E, Way> Held<T, E, Way> {
    #[inline]
    pub fn each(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = Self> {
        items.into_iter().map(|item| Self(item, PhantomData))
    }
}

impl<T: Holds<E, Way>, E, Way> Borrow<E> for Held<T, E, Way> {
    #[inline]
    fn borrow(&self) -> &E {
        self.0.event()
    }
}
