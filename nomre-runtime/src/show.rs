//! How names, letters and events appear in messages.

use core::fmt::{self, Debug, Write};

/// Writes a name as its `Debug` does, with control characters escaped so that a log's content
/// cannot forge lines or drive a terminal.
pub fn name(out: &mut dyn Write, name: &dyn Debug) -> fmt::Result {
    write!(Escaping(out), "{name:?}")
}

/// Writes a letter, in quotes unless it is a capitalised ASCII identifier.
pub fn letter(out: &mut dyn Write, letter: &str) -> fmt::Result {
    let plain = letter.starts_with(|first: char| first.is_ascii_uppercase())
        && letter.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if plain { out.write_str(letter) } else { write!(out, "{letter:?}") }
}

/// Writes an untyped event. Without a letter it is a bare name.
pub fn event<N: Debug>(out: &mut dyn Write, head: Option<&str>, names: &[N]) -> fmt::Result {
    let Some(head) = head else { return list(out, names) };
    letter(out, head)?;
    if !names.is_empty() {
        out.write_char('(')?;
        list(out, names)?;
        out.write_char(')')?;
    }
    Ok(())
}

fn list<N: Debug>(out: &mut dyn Write, names: &[N]) -> fmt::Result {
    for (position, item) in names.iter().enumerate() {
        if position > 0 {
            out.write_str(", ")?;
        }
        name(out, item)?;
    }
    Ok(())
}

struct Escaping<'a>(&'a mut dyn Write);

impl Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|c| {
            if c.is_control() {
                write!(self.0, "{}", c.escape_default())
            } else {
                self.0.write_char(c)
            }
        })
    }
}
