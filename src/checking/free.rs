//! Values for free names.

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::vec::Vec;

use crate::events::Name;

/// A value that `with` accepts for a free name of type `N`: an `N`, or text for a textual name.
#[diagnostic::on_unimplemented(message = "`with` was given `{Self}` where the names are `{N}`")]
pub trait IntoName<N> {
    /// The name.
    fn to_name(&self) -> N;
}

impl<N: Clone> IntoName<N> for N {
    fn to_name(&self) -> N {
        self.clone()
    }
}

macro_rules! conversions {
    ($($(#[$condition:meta])* $from:ty => $to:ty: $convert:expr;)*) => {$(
        $(#[$condition])*
        impl IntoName<$to> for $from {
            fn to_name(&self) -> $to {
                $convert(AsRef::as_ref(self))
            }
        }
    )*};
}

conversions! {
    &str => String: str::to_owned;
    &String => String: str::to_owned;
    &str => Name: Name::new;
    &String => Name: Name::new;
    String => Name: Name::new;
    &[u8] => Vec<u8>: <[u8]>::to_owned;
    #[cfg(feature = "std")]
    &std::path::Path => std::path::PathBuf: std::path::Path::to_owned;
}

/// The free names of a [`Pattern`](crate::Pattern), usable with input whose names are `N`: none, or
/// the array that was given to `with`.
pub trait FreeNames<N> {
    #[doc(hidden)]
    fn names(&self) -> Vec<N>;
}

impl<N> FreeNames<N> for () {
    fn names(&self) -> Vec<N> {
        Vec::new()
    }
}

impl<N, F: IntoName<N>, const K: usize> FreeNames<N> for [F; K] {
    fn names(&self) -> Vec<N> {
        self.iter().map(F::to_name).collect()
    }
}

/// Values for the free names of a typed pattern, whose types are the tuple `Declared`: a tuple of
/// up to twelve, or an array if one type does for all.
#[diagnostic::on_unimplemented(
    message = "`with` takes a tuple or an array with one value for each of `{Declared}`"
)]
pub trait FreeValues<Declared> {
    #[doc(hidden)]
    fn declared(self) -> Declared;
}

macro_rules! tuples {
    ([$($given:ident $declared:ident $at:tt)*]) => {};
    ([$($given:ident $declared:ident $at:tt)*] $g:ident $d:ident $last:tt $($rest:tt)*) => {
        impl<$($given: IntoName<$declared>, $declared,)* $g: IntoName<$d>, $d>
            FreeValues<($($declared,)* $d,)> for ($($given,)* $g,)
        {
            fn declared(self) -> ($($declared,)* $d,) {
                ($(self.$at.to_name(),)* self.$last.to_name(),)
            }
        }

        impl<F: $(IntoName<$declared> +)* IntoName<$d>, $($declared,)* $d>
            FreeValues<($($declared,)* $d,)> for [F; $last + 1]
        {
            fn declared(self) -> ($($declared,)* $d,) {
                ($(self[$at].to_name(),)* self[$last].to_name(),)
            }
        }

        tuples!([$($given $declared $at)* $g $d $last] $($rest)*);
    };
}

tuples!([] F0 N0 0 F1 N1 1 F2 N2 2 F3 N3 3 F4 N4 4 F5 N5 5 F6 N6 6 F7 N7 7 F8 N8 8 F9 N9 9 F10 N10 10 F11 N11 11);
