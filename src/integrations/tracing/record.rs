//! What the layer shows a pattern.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::str::FromStr;

use tracing::Metadata;

use super::values::Values;

/// An event, or a span that opens or closes, with the fields of the spans round it.
#[derive(Clone)]
pub struct Record {
    kind: Kind,
    metadata: &'static Metadata<'static>,
    /// Those of an event.
    own: Values,
    /// Innermost first.
    spans: Vec<Values>,
}

/// The kinds of [`Record`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An event.
    Event,
    /// A span is made. Entering and leaving it, as a future does at each poll, give no record.
    Open,
    /// The last handle to a span is dropped.
    Close,
}

impl Record {
    pub(super) fn new(
        kind: Kind,
        metadata: &'static Metadata<'static>,
        own: Values,
        spans: Vec<Values>,
    ) -> Self {
        Self { kind, metadata, own, spans }
    }

    /// Whether it is an event with this [`name`](Self::name).
    #[must_use]
    pub fn is(&self, message: &str) -> bool {
        self.kind == Kind::Event && self.name() == message
    }

    /// Whether a span with this name opens.
    #[must_use]
    pub fn opens(&self, span: &str) -> bool {
        self.kind == Kind::Open && self.name() == span
    }

    /// Whether a span with this name closes.
    #[must_use]
    pub fn closes(&self, span: &str) -> bool {
        self.kind == Kind::Close && self.name() == span
    }

    /// The text of a field: its own, or else that of the innermost span that has one.
    ///
    /// `job = j`, `job = %j` and `job = ?j` give the same text for a string or an integer.
    #[must_use]
    pub fn field(&self, name: &str) -> Option<&str> {
        self.own.get(name).or_else(|| self.spans.iter().find_map(|span| span.get(name)))
    }

    /// A [`field`](Self::field) as a number or another type, if it is there and is one.
    #[must_use]
    pub fn parse<T: FromStr>(&self, name: &str) -> Option<T> {
        self.field(name)?.parse().ok()
    }

    /// What happened.
    #[must_use]
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The message of an event. For a span, or an event without one, the name in its metadata.
    #[must_use]
    pub fn name(&self) -> &str {
        self.own.get("message").unwrap_or(self.metadata.name())
    }

    /// Its level, its target and its place in the source.
    #[must_use]
    pub fn metadata(&self) -> &'static Metadata<'static> {
        self.metadata
    }
}

impl Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("kind", &self.kind)
            .field("name", &self.name())
            .field("fields", &self.own)
            .field("spans", &self.spans)
            .finish()
    }
}
