//! serde's traits for names. Reports and counts have theirs beside their types.

use alloc::string::String;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{AnyName, Name};

/// Its text, without quoting.
impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

/// From text.
impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

/// Text, a `bool` or an integer of up to 64 bits as itself, a path as text, and any other value as
/// its `Debug` output.
impl Serialize for AnyName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        macro_rules! as_itself {
            ($($ty:ty),*) => {
                $(if let Some(value) = self.get::<$ty>() {
                    return value.serialize(serializer);
                })*
            };
        }
        as_itself!(String, Name, char, bool, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
        // A path's own `Serialize` fails unless it is UTF-8, and the whole report would with it.
        #[cfg(feature = "std")]
        if let Some(path) = self.get::<std::path::PathBuf>() {
            return serializer.collect_str(&path.display());
        }
        serializer.collect_str(&format_args!("{self:?}"))
    }
}
