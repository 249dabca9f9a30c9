//! What the layer shows a pattern.

use core::fmt::{self, Debug};
use core::str::FromStr;

use tracing::{Level, Metadata};

use super::skips::{Miss, Notes};
use super::spans::Scope;
use super::values::Values;

/// An event, or a span that opens or closes, with the fields of the spans round it.
#[derive(Clone)]
pub struct Record {
    kind: Kind,
    metadata: &'static Metadata<'static>,
    /// Those of an event.
    own: Values,
    scope: Scope,
    notes: Notes,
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
        scope: Scope,
    ) -> Self {
        Self { kind, metadata, own, scope, notes: Notes::default() }
    }

    pub(super) fn notes(&self) -> &Notes {
        &self.notes
    }

    /// Looks a field up, and takes no note if it is missing.
    pub(super) fn find(&self, name: &str) -> Option<&str> {
        self.own.get(name).or_else(|| self.scope.field(name))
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
        let text = self.find(name);
        match text {
            Some(_) => self.notes.found(),
            None => self.notes.missed(Miss::Absent { field: name.into() }),
        }
        text
    }

    /// Whether it has this [`field`](Self::field). Asking never makes a record count as
    /// [incomplete](super::RecordCounts::incomplete).
    #[must_use]
    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// A [`field`](Self::field) as a number or another type, if it is there and is one.
    #[must_use]
    pub fn parse<T: FromStr>(&self, name: &str) -> Option<T> {
        let text = self.field(name)?;
        let value = text.parse().ok();
        if value.is_none() {
            self.notes.missed(Miss::Unparsed { field: name.into(), text: text.into() });
        }
        value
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

    /// Its level, such as [`Level::WARN`].
    #[must_use]
    pub fn level(&self) -> Level {
        *self.metadata.level()
    }

    /// Its target, which by default is the path of the module that logs.
    #[must_use]
    pub fn target(&self) -> &'static str {
        self.metadata.target()
    }

    /// The number of the span that opens or closes, or of the innermost span round an event.
    ///
    /// No two spans have the same number, so a rule can be keyed by it, with `new` too. It is not
    /// the span's [`Id`](tracing::Id), which the subscriber gives out again once the span has closed.
    #[must_use]
    pub fn span_id(&self) -> Option<u64> {
        self.scope.ids().next()
    }

    /// The number of the parent of the span that [`span_id`](Self::span_id) gives. If the layer's
    /// filter leaves the parent out, it is that of the nearest ancestor that the layer sees.
    #[must_use]
    pub fn parent_id(&self) -> Option<u64> {
        self.scope.ids().nth(1)
    }

    /// All that `tracing` knows of its call site, such as the file and the line.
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
            .field("spans", &self.scope)
            .finish()
    }
}
