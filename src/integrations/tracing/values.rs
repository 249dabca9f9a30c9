//! The fields of one event or span, as text that does not depend on how they were recorded.

use alloc::format;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use tracing::field::{Field, Visit};

use crate::{Name, Trace};

#[derive(Clone, Default)]
pub(super) struct Values(Vec<(&'static str, Name)>);

impl Values {
    pub fn of(record: impl FnOnce(&mut dyn Visit)) -> Self {
        let mut values = Self::default();
        record(&mut values);
        values
    }

    pub fn get(&self, field: &str) -> Option<&str> {
        self.0.iter().find(|(name, _)| *name == field).map(|(_, value)| value.as_str())
    }

    pub fn update(&mut self, newer: Self) {
        self.0.retain(|(name, _)| newer.get(name).is_none());
        self.0.extend(newer.0);
    }

    fn add(&mut self, field: &Field, value: Name) {
        self.0.push((field.name().trim_start_matches("r#"), value));
    }
}

impl Visit for Values {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.add(field, Name::new(value));
    }

    /// Both `%j` and `?j` arrive here, and only the second puts quotes round text.
    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        let text = format!("{value:?}");
        // A precision cuts short the `Display` of text that has quotes of its own, but no `Debug`.
        let is_debug = |_: &Name| field.name() != "message" && format!("{value:.0?}") == text;
        self.add(field, unquoted(&text).filter(is_debug).unwrap_or_else(|| text.into()));
    }
}

/// What a string or character literal stands for.
fn unquoted(text: &str) -> Option<Name> {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    text[1..].ends_with(quote).then_some(())?;
    // A trace writes a quoted letter as Rust does.
    let trace: Trace = text.parse().ok()?;
    let mut events = trace.iter();
    events.next().filter(|_| events.next().is_none())?.as_letter().map(Name::new)
}

impl Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.0.iter().map(|(name, value)| (name, value.as_str()))).finish()
    }
}
