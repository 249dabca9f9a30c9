//! Why a monitor cannot be split.

use alloc::string::String;
use core::fmt::{self, Display};

use crate::Location;
use nomre_runtime::table::Table;

/// Says that shards could not give a rule's verdicts exactly, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsplittable {
    rule: Option<&'static str>,
    pattern: &'static str,
    location: Location,
    obstacle: Obstacle,
    reason: String,
}

/// What ties a rule's sessions together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Obstacle {
    /// It has neither `each` nor a `never` with keys.
    NoKeys,
    /// Its atoms name keys, but no one key is in all that do.
    NoCommonKey,
    /// One event can concern sessions on several shards, and start or require one of them.
    SeveralSessions,
    /// A `new` binder must differ from names that other shards carry.
    New,
    /// The monitor has [`Recovery::Resynchronize`](crate::Recovery::Resynchronize).
    Recovery,
}

impl Unsplittable {
    pub(super) fn new(table: &Table, obstacle: Obstacle, reason: impl Into<String>) -> Self {
        let (rule, pattern, location) = (table.name, table.text, Location::of(table));
        Self { rule, pattern, location, obstacle, reason: reason.into() }
    }

    /// The name of the rule or static, if it has one.
    #[must_use]
    pub fn rule(&self) -> Option<&'static str> {
        self.rule
    }

    /// What is in the way.
    #[must_use]
    pub fn obstacle(&self) -> Obstacle {
        self.obstacle
    }
}

impl Display for Unsplittable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, pattern, location, reason, .. } = self;
        write!(f, "`{}` at {location} cannot be sharded: {reason}", rule.unwrap_or(pattern))
    }
}

impl core::error::Error for Unsplittable {}
