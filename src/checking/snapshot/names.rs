//! Stores names: as their one type has them, or else each after a tag for its type.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

use nomre_runtime::NameType;
use nomre_runtime::table::{BinderId, Table};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::codec::{Codec, Value, lacks_traits, write_exactly};
use super::notation::{Problem, from_text};
use crate::{AnyName, Name};

/// Stores the names of a monitor.
pub enum NameCodec<N> {
    /// Nothing is known of their type, or it lacks serde's traits.
    Lacking,
    /// All have one type.
    Sole(Codec<N>),
    /// They are [`AnyName`]s.
    Any {
        /// Those of all rules.
        declared: Vec<Declared>,
        /// It gives its argument, and so shows that `N` is `AnyName`.
        view: fn(&N) -> &AnyName,
        /// It gives its argument, and so shows that `AnyName` is `N`.
        wrap: fn(AnyName) -> N,
    },
}

/// A binder, or without one a free name, whose type is declared.
pub struct Declared {
    pub(super) rule: usize,
    pub(super) binder: Option<BinderId>,
    pub(super) codec: Option<AnyCodec>,
}

/// Stores the [`AnyName`]s of one type.
pub struct AnyCodec {
    tag: &'static str,
    /// It gives `None` for a name of another type.
    write: fn(&AnyName) -> Option<Result<String, Problem>>,
    read: fn(&str) -> Result<AnyName, Problem>,
}

impl AnyCodec {
    pub(super) const fn of<T: Value + NameType + Send + Sync + 'static>(tag: &'static str) -> Self {
        Self {
            tag,
            write: |name| name.get::<T>().map(|value| write_exactly(&value)),
            read: |text| from_text::<T>(text).map(AnyName::new),
        }
    }
}

macro_rules! tagged {
    ($($(#[$condition:meta])* $tag:literal $ty:ty,)*) => {
        &[$($(#[$condition])* AnyCodec::of::<$ty>($tag)),*]
    };
}

/// The types that need not be declared. Their tags are part of the format.
const KNOWN: &[AnyCodec] = tagged! {
    "String" String,
    "u64" u64, "u32" u32, "u16" u16, "u8" u8, "usize" usize, "u128" u128,
    "i64" i64, "i32" i32, "i16" i16, "i8" i8, "isize" isize, "i128" i128,
    "bool" bool, "char" char, "Vec<u8>" Vec<u8>, "core::time::Duration" Duration, "nomre::Name" Name,
    #[cfg(feature = "std")] "CString" std::ffi::CString,
    #[cfg(feature = "std")] "PathBuf" std::path::PathBuf,
    #[cfg(all(feature = "std", any(unix, windows)))] "OsString" std::ffi::OsString,
    #[cfg(feature = "std")] "core::net::IpAddr" std::net::IpAddr,
    #[cfg(feature = "std")] "core::net::Ipv4Addr" std::net::Ipv4Addr,
    #[cfg(feature = "std")] "core::net::Ipv6Addr" std::net::Ipv6Addr,
    #[cfg(feature = "std")] "core::net::SocketAddr" std::net::SocketAddr,
};

impl NameCodec<AnyName> {
    /// For names without a common type.
    pub fn any<const COUNT: usize>(declared: [Declared; COUNT]) -> Self {
        Self::Any { declared: declared.into(), view: |name| name, wrap: |name| name }
    }
}

impl<N> NameCodec<N> {
    /// For names of one type, which may lack a codec.
    pub fn sole(codec: Option<Codec<N>>) -> Self {
        codec.map_or(Self::Lacking, Self::Sole)
    }

    /// The text of a name of the rule with this number and table. `binder` has it, if that is known.
    pub(super) fn write(
        &self,
        (rule, table): (usize, &Table),
        binder: Option<BinderId>,
        name: &N,
    ) -> Result<String, Problem> {
        let (declared, name) = match self {
            Self::Lacking => return Err(lacks_traits()),
            Self::Sole(codec) => return (codec.write)(name),
            Self::Any { declared, view, .. } => (declared, view(name)),
        };
        for codec in codecs(declared, rule) {
            if let Some(text) = (codec.write)(name) {
                return Ok(format!("{}={}", codec.tag, text?));
            }
        }
        // A name that no binder holds any more may have come from any whose type is not declared.
        let all = (0..table.binders.len()).map(|at| BinderId(at as u16));
        let suspects = all.filter(|&it| binder.is_none_or(|binder| binder == it));
        let undeclared: Vec<_> = suspects
            .filter(|&id| !declared.iter().any(|it| (it.rule, it.binder) == (rule, Some(id))))
            .map(|id| table[id].name)
            .collect();
        let Some(first) = undeclared.first() else { return Err(lacks_traits()) };
        Err(Problem::new(format_args!(
            "declare the type of `{}`, as in `<{first}: Type. …>`, and give it `Serialize` and `Deserialize`",
            undeclared.join("` or `"),
        )))
    }

    /// The name that a text stands for in the rule with this number.
    pub(super) fn read(&self, rule: usize, text: &str) -> Result<N, Problem> {
        match self {
            Self::Lacking => Err(lacks_traits()),
            Self::Sole(codec) => (codec.read)(text),
            Self::Any { declared, wrap, .. } => codecs(declared, rule)
                .find_map(|it| Some((it.read)(text.strip_prefix(it.tag)?.strip_prefix('=')?)))
                .unwrap_or_else(|| Err(Problem::new("its type is unknown")))
                .map(wrap),
        }
    }
}

/// The types of other rules do not count, as those rules may be gone when the snapshot is restored.
fn codecs(declared: &[Declared], rule: usize) -> impl Iterator<Item = &AnyCodec> {
    let own = declared.iter().filter(move |it| it.rule == rule);
    KNOWN.iter().chain(own.filter_map(|it| it.codec.as_ref()))
}

#[diagnostic::on_unimplemented(
    message = "a snapshot cannot hold names of type `{Self}`",
    note = "a name needs `Serialize` and `Deserialize`, and must not borrow"
)]
pub trait StorableName: Sized {
    /// What stores such names, given what the pattern knows of them.
    fn codec(known: NameCodec<Self>) -> NameCodec<Self>;
}

#[diagnostic::do_not_recommend]
impl<N: NameType + Serialize + DeserializeOwned> StorableName for N {
    fn codec(_: NameCodec<Self>) -> NameCodec<Self> {
        NameCodec::Sole(Codec::new())
    }
}

#[diagnostic::do_not_recommend]
impl StorableName for AnyName {
    fn codec(known: NameCodec<Self>) -> NameCodec<Self> {
        if let NameCodec::Lacking = known { NameCodec::any([]) } else { known }
    }
}
