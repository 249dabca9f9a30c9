//! `Serialize` for what a monitor reports. Other programs read these fields, so one may be added,
//! but none renamed or removed. Each is always there, so that formats without names work too.

use alloc::vec::Vec;
use core::fmt::{Debug, Display};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::{Counts, Expected, Limit, Location, Report, Session, Violation, ViolationKind};

/// Implements `Serialize` as a struct with these fields.
macro_rules! fields {
    ($name:ident $(<$n:ident: $($bound:ident),*>)?, |$it:ident| { $($field:ident: $value:expr,)* }) => {
        impl$(<$n: $($bound +)*>)? Serialize for $name$(<$n>)? {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let ($it, length) = (self, [$(stringify!($field)),*].len());
                let mut out = serializer.serialize_struct(stringify!($name), length)?;
                $(out.serialize_field(stringify!($field), &$value)?;)*
                out.end()
            }
        }
    };
}

fields!(Report<N: Serialize, Debug>, |it| {
    violations: it.violations(),
    omitted: it.omitted(),
});

fields!(Violation<N: Serialize, Debug>, |it| {
    rule: it.rule(),
    kind: it.kind(),
    index: it.index(),
    message: Text(it.message()),
    keys: it.keys(),
    names: it.names(),
    expected: it.expected(),
    began: it.began(),
    stale_name: it.stale_name(),
    seen_at: it.seen_at(),
    since: it.since(),
    deadline: it.deadline(),
    bindings: named(it.bindings()),
    variables: named(it.variables().iter().map(|(name, value)| (*name, value))),
    limit: if let ViolationKind::Limit(limit) = it.kind() { Some(limit) } else { None },
    pattern: it.pattern(),
    location: it.location(),
});

fields!(Expected<N: Debug>, |it| {
    letter: it.letter(),
    text: Text(it),
});

fields!(Session<N: Serialize>, |it| {
    keys: it.keys(),
    began: it.began(),
    complete: it.is_complete(),
    variables: named(it.variables().iter().map(|(name, value)| (*name, value))),
});

fields!(Counts, |it| {
    rule: it.rule,
    read: it.read,
    skipped: it.skipped,
    misfit: it.misfit,
    refused: it.refused,
    started: it.started,
    ended: it.ended,
    live: it.live,
    unseen: it.unseen,
});

fields!(Location, |it| {
    file: it.file,
    line: it.line,
    column: it.column,
});

impl Serialize for ViolationKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Serialize for Limit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(match self {
            Self::Sessions => "sessions",
            Self::Names => "names",
            Self::Threads => "threads",
        })
    }
}

struct Text<T>(T);

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// These make a list and not a map, since two binders may have one name.
struct Named<T>(&'static str, T);

fields!(Named<T: Serialize>, |it| {
    name: it.0,
    value: it.1,
});

fn named<T>(pairs: impl Iterator<Item = (&'static str, T)>) -> Vec<Named<T>> {
    pairs.map(|(name, value)| Named(name, value)).collect()
}
