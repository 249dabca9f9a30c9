//! `Serialize` for what a monitor reports. Other programs read these fields, so one may be added,
//! but none renamed or removed. Each but `shed` is always there, so that formats without names work too.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt::{Debug, Display};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::message::{Counting, Worded};
use crate::{Counts, Expected, Limit, Location, Report, Session, Violation, ViolationKind};

/// Implements `Serialize` as a struct with this name and these fields.
macro_rules! fields {
    ($type:ty as $name:literal $(where $n:ident: $first:ident $(+ $bound:ident)*)?, |$it:ident| { $($field:ident: $value:expr,)* }) => {
        impl$(<$n: $first $(+ $bound)*>)? Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let ($it, length) = (self, [$(stringify!($field)),*].len());
                let mut out = serializer.serialize_struct($name, length)?;
                $(out.serialize_field(stringify!($field), &$value)?;)*
                out.end()
            }
        }
    };
}

fields!(Report<N> as "Report" where N: Serialize + Debug, |it| {
    violations: it.violations(),
    omitted: it.omitted(),
});

impl<N: Serialize + Debug> Serialize for Violation<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Worded { violation: self, terms: &Counting::EVENTS }.serialize(serializer)
    }
}

fields!(Worded<'_, N> as "Violation" where N: Serialize + Debug, |it| {
    rule: it.violation.rule(),
    kind: it.violation.kind(),
    index: it.terms.number(it.violation.index()),
    message: it.terms.escaped(it.to_string()),
    keys: it.violation.keys(),
    names: it.violation.names(),
    expected: it.violation.expected(),
    began: it.violation.began().map(|index| it.terms.number(index)),
    stale_name: it.violation.stale_name(),
    seen_at: it.violation.seen_at().map(|index| it.terms.number(index)),
    since: it.violation.since(),
    deadline: it.violation.deadline(),
    bindings: named(it.violation.bindings()),
    variables: named(it.violation.variables().iter().map(|(name, value)| (*name, value))),
    limit: if let ViolationKind::Limit(limit) = it.violation.kind() { Some(limit) } else { None },
    pattern: it.violation.pattern(),
    location: it.violation.location(),
});

fields!(Expected<N> as "Expected" where N: Debug, |it| {
    letter: it.letter(),
    text: Text(it),
});

fields!(Session<N> as "Session" where N: Serialize, |it| {
    keys: it.keys(),
    began: it.began(),
    complete: it.is_complete(),
    variables: named(it.variables().iter().map(|(name, value)| (*name, value))),
});

impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Readers know the nine fields, and in a format without names could not pass over a tenth.
        let has_shed = self.shed > 0 && serializer.is_human_readable();
        let mut out = serializer.serialize_struct("Counts", 9 + usize::from(has_shed))?;
        out.serialize_field("rule", &self.rule)?;
        out.serialize_field("read", &self.read)?;
        out.serialize_field("skipped", &self.skipped)?;
        out.serialize_field("misfit", &self.misfit)?;
        out.serialize_field("refused", &self.refused)?;
        out.serialize_field("started", &self.started)?;
        out.serialize_field("ended", &self.ended)?;
        out.serialize_field("live", &self.live)?;
        out.serialize_field("unseen", &self.unseen)?;
        if has_shed {
            out.serialize_field("shed", &self.shed)?;
        }
        out.end()
    }
}

fields!(Location as "Location", |it| {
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

fields!(Named<T> as "Named" where T: Serialize, |it| {
    name: it.0,
    value: it.1,
});

fn named<T>(pairs: impl Iterator<Item = (&'static str, T)>) -> Vec<Named<T>> {
    pairs.map(|(name, value)| Named(name, value)).collect()
}
