//! The key that a story is narrowed to. It is text, as it may come from a command line.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt::{Debug, Display};

pub struct Key {
    text: String,
    /// The text as a string's `Debug` has it.
    quoted: String,
}

impl Key {
    pub fn new(key: impl Display) -> Self {
        let text = key.to_string();
        Self { quoted: format!("{text:?}"), text }
    }

    /// Whether it is one of these names.
    pub fn is_among(&self, names: &[impl Debug]) -> bool {
        names.iter().any(|name| {
            let name = format!("{name:?}");
            let of_char = name.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
            name == self.text || name == self.quoted || of_char == Some(&self.text)
        })
    }

    /// Whether it stands in an event's `Debug`, and not just as a part of a longer word.
    pub fn is_in(&self, event: &str) -> bool {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        let is_whole = |(at, found): (usize, &str)| {
            !event[..at].ends_with(is_in_word) && !event[at + found.len()..].starts_with(is_in_word)
        };
        event.contains(&self.quoted)
            || !self.text.is_empty() && event.match_indices(&self.text).any(is_whole)
    }
}
