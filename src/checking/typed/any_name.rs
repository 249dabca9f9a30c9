//! Names whose types the macro does not know.

use alloc::borrow::ToOwned;
use alloc::boxed::Box;
use alloc::ffi::CString;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::ffi::CStr;
use core::fmt::{self, Debug};
use core::hash::{Hash, Hasher};
use core::panic::{RefUnwindSafe, UnwindSafe};
#[cfg(feature = "std")]
use std::ffi::{OsStr, OsString};
#[cfg(feature = "std")]
use std::path::{Path, PathBuf};

use nomre_runtime::{Lent, NameType};

/// A name of a typed pattern that does not declare one type for all its names.
///
/// Values of different types are never equal. References, `Box`, `Rc`, `Arc` and `Cow` are looked
/// through, and text is a `String` whichever form it came in. Integers up to 64 bits are stored
/// inline, and other types boxed. Slices other than bytes are the exception: a `Vec<u32>` and a
/// `Box<[u32]>` are different types here.
///
/// ```
/// use nomre::AnyName;
///
/// assert_eq!(AnyName::new(3_u32).get::<u32>(), Some(3));
/// assert_ne!(AnyName::new(3_u32), AnyName::new(3_u64));
/// assert_eq!(AnyName::from("log").get::<String>().as_deref(), Some("log"));
/// ```
pub struct AnyName(Stored);

enum Stored {
    Integer(IntegerType, u64),
    Text(String),
    Boxed(Box<dyn Erased>),
}

/// An [`AnyName`] that is still inside its event.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum AnyRef<'e> {
    Integer(IntegerType, u64),
    Text(&'e str),
    Bytes(&'e [u8]),
    CStr(&'e CStr),
    #[cfg(feature = "std")]
    Path(&'e Path),
    #[cfg(feature = "std")]
    OsStr(&'e OsStr),
    Other(&'e dyn Erased),
}

/// A type that a typed pattern can take names from without being told the type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a name",
    note = "a name is `Eq + Hash + Clone + Debug + Send + Sync + 'static`, or text, bytes or a path; write `_` to skip a field"
)]
pub trait Lendable {
    fn lend(&self) -> AnyRef<'_>;
}

/// Hides a name's type.
#[inline]
pub fn lend<T: ?Sized + Lendable>(name: &T) -> AnyRef<'_> {
    name.lend()
}

pub trait Erased: Any + Debug + Send + Sync {
    fn lent(&self) -> AnyRef<'_>;
    fn equals(&self, other: &dyn Any) -> bool;
    fn hash_into(&self, state: &mut dyn Hasher);
    fn boxed(&self) -> Box<dyn Erased>;
    /// Copies itself over `other` if that has its type.
    fn copy_into(&self, other: &mut dyn Any) -> bool;
}

impl<T: NameType + Send + Sync + 'static> Erased for T {
    fn lent(&self) -> AnyRef<'_> {
        self.lend()
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn hash_into(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }

    fn boxed(&self) -> Box<dyn Erased> {
        Box::new(self.clone())
    }

    fn copy_into(&self, other: &mut dyn Any) -> bool {
        other.downcast_mut::<T>().map(|other| other.clone_from(self)).is_some()
    }
}

macro_rules! integers {
    ($($variant:ident $integer:ty),*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum IntegerType {
            $($variant),*
        }

        // Inlined, the type is known and the tests fold away: "type not declared".
        #[inline(always)]
        fn as_integer(value: &dyn Any) -> Option<AnyRef<'static>> {
            $(if let Some(&value) = value.downcast_ref::<$integer>() {
                return Some(AnyRef::Integer(IntegerType::$variant, value as u64));
            })*
            None
        }

        fn with_integer<R>(ty: IntegerType, bits: u64, then: impl FnOnce(&dyn Erased) -> R) -> R {
            match ty {
                $(IntegerType::$variant => then(&(bits as $integer)),)*
            }
        }
    };
}

integers!(U8 u8, U16 u16, U32 u32, U64 u64, Usize usize, I8 i8, I16 i16, I32 i32, I64 i64, Isize isize);

macro_rules! borrowed_forms {
    ($($(#[$condition:meta])* $variant:ident($borrowed:ty, $owned:ty),)*) => {
        $($(#[$condition])*
        impl Lendable for $borrowed {
            #[inline]
            fn lend(&self) -> AnyRef<'_> {
                AnyRef::$variant(self)
            }
        })*

        #[diagnostic::do_not_recommend]
        impl<T: NameType + Send + Sync + 'static> Lendable for T {
            // Inlined, the variant is known to all that follows: "type not declared".
            #[inline(always)]
            fn lend(&self) -> AnyRef<'_> {
                let value: &dyn Any = self;
                $($(#[$condition])*
                if let Some(owned) = value.downcast_ref::<$owned>() {
                    return AnyRef::$variant(owned);
                } else if let Some(borrowed) = value.downcast_ref::<&$borrowed>() {
                    return AnyRef::$variant(borrowed);
                })*
                if let Some(name) = value.downcast_ref::<AnyName>() {
                    return name.as_ref();
                }
                as_integer(value).unwrap_or(AnyRef::Other(self))
            }
        }

        impl PartialEq for AnyRef<'_> {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                match (*self, *other) {
                    (Self::Integer(a, x), Self::Integer(b, y)) => (a, x) == (b, y),
                    $($(#[$condition])* (Self::$variant(a), Self::$variant(b)) => a == b,)*
                    (Self::Other(a), Self::Other(b)) => a.equals(b),
                    _ => false,
                }
            }
        }

        impl Hash for AnyRef<'_> {
            // Inlined, the variant is known and this is no `match`: "names of two types".
            #[inline(always)]
            fn hash<H: Hasher>(&self, state: &mut H) {
                match *self {
                    Self::Integer(_, bits) => state.write_u64(bits),
                    $($(#[$condition])* Self::$variant(name) => name.hash(state),)*
                    Self::Other(name) => name.hash_into(state),
                }
            }
        }

        impl AnyRef<'_> {
            fn boxed(self) -> Box<dyn Erased> {
                match self {
                    Self::Integer(ty, bits) => with_integer(ty, bits, |integer| integer.boxed()),
                    $($(#[$condition])* Self::$variant(name) => Box::new(name.to_owned()),)*
                    Self::Other(name) => name.boxed(),
                }
            }
        }
    };
}

borrowed_forms! {
    Text(str, String),
    Bytes([u8], Vec<u8>),
    CStr(CStr, CString),
    #[cfg(feature = "std")]
    Path(Path, PathBuf),
    #[cfg(feature = "std")]
    OsStr(OsStr, OsString),
}

impl Eq for AnyRef<'_> {}

impl Lent<AnyName> for AnyRef<'_> {
    // Inlined, the variant is known and this is one comparison: "names of two types".
    #[inline(always)]
    fn is(self, stored: &AnyName) -> bool {
        match (self, &stored.0) {
            (Self::Integer(a, x), &Stored::Integer(b, y)) => (a, x) == (b, y),
            (Self::Text(a), Stored::Text(b)) => a == b,
            (Self::Integer(..) | Self::Text(_), _) => false,
            _ => self == stored.as_ref(),
        }
    }

    #[inline]
    fn keep(self) -> AnyName {
        AnyName(match self {
            Self::Integer(ty, bits) => Stored::Integer(ty, bits),
            Self::Text(text) => Stored::Text(text.to_owned()),
            _ => Stored::Boxed(self.boxed()),
        })
    }

    #[inline]
    fn overwrite(self, stored: &mut AnyName) {
        let reused = match (self, &mut stored.0) {
            (Self::Integer(ty, bits), Stored::Integer(old_type, old_bits)) => {
                (*old_type, *old_bits) = (ty, bits);
                true
            }
            (Self::Text(text), Stored::Text(old)) => {
                text.clone_into(old);
                true
            }
            (Self::Other(name), Stored::Boxed(old)) => name.copy_into(&mut **old),
            _ => false,
        };
        if !reused {
            *stored = self.keep();
        }
    }
}

impl AnyName {
    /// The name that a field with this value has. Pass what a `Box`, `Rc` or `Arc` points to.
    pub fn new<T: NameType + Send + Sync + 'static>(value: T) -> Self {
        value.lend().keep()
    }

    /// The value, if it has this type. Text is a `String`, bytes a `Vec<u8>`, a path a `PathBuf`.
    #[must_use]
    pub fn get<T: Clone + 'static>(&self) -> Option<T> {
        self.with_value(|value| (value as &dyn Any).downcast_ref().cloned())
    }

    fn with_value<R>(&self, then: impl FnOnce(&dyn Erased) -> R) -> R {
        match &self.0 {
            &Stored::Integer(ty, bits) => with_integer(ty, bits, then),
            Stored::Text(text) => then(text),
            Stored::Boxed(value) => then(&**value),
        }
    }

    #[inline]
    fn as_ref(&self) -> AnyRef<'_> {
        match &self.0 {
            &Stored::Integer(ty, bits) => AnyRef::Integer(ty, bits),
            Stored::Text(text) => AnyRef::Text(text),
            Stored::Boxed(value) => (**value).lent(),
        }
    }
}

impl From<&str> for AnyName {
    fn from(text: &str) -> Self {
        AnyRef::Text(text).keep()
    }
}

impl Clone for AnyName {
    fn clone(&self) -> Self {
        self.as_ref().keep()
    }
}

impl PartialEq for AnyName {
    fn eq(&self, other: &Self) -> bool {
        self.as_ref() == other.as_ref()
    }
}

impl Eq for AnyName {}

impl Hash for AnyName {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_ref().hash(state);
    }
}

/// Prints the value as its own type does.
impl Debug for AnyName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_value(|value| value.fmt(f))
    }
}

// A name is only ever compared, hashed and printed, so a panic cannot leave one half changed.
impl UnwindSafe for AnyName {}
impl RefUnwindSafe for AnyName {}
