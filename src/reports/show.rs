//! How names, letters, events and times appear in messages.

use core::fmt::{self, Debug, Write};
use core::time::Duration;

/// In nanoseconds.
pub const SECOND: u128 = 1_000_000_000;

/// The units of time, with their nanoseconds.
pub const UNITS: [(&str, u128); 7] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", 1_000_000),
    ("s", SECOND),
    ("m", 60 * SECOND),
    ("h", 3_600 * SECOND),
    ("d", 86_400 * SECOND),
];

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

/// Writes a time or a length so that it reads back as the same.
pub fn duration(out: &mut dyn Write, time: Duration) -> fmt::Result {
    let nanos = time.as_nanos();
    if nanos == 0 {
        return out.write_str("0s");
    }
    let suits = |unit: u128| unit <= nanos && (unit <= SECOND || nanos.is_multiple_of(unit));
    let (name, unit) = UNITS.into_iter().rfind(|&(_, unit)| suits(unit)).unwrap_or(UNITS[0]);
    write!(out, "{}", nanos / unit)?;
    let mut rest = nanos % unit;
    if rest > 0 {
        out.write_char('.')?;
    }
    while rest > 0 {
        write!(out, "{}", rest * 10 / unit)?;
        rest = rest * 10 % unit;
    }
    out.write_str(name)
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

/// A text in which each long `[if …]` and `[do …]` is cut down to its start.
pub fn shorten_guards(text: &str) -> alloc::string::String {
    /// How many characters stay between the brackets.
    const MOST: usize = 48;
    let (mut short, mut rest) = (alloc::string::String::new(), text);
    while let Some(open) = ["[if ", "[do "].iter().filter_map(|it| rest.find(it)).min() {
        let (before, inside) = rest.split_at(open + 1);
        let mut depth = 1_usize;
        let close = inside.find(|c| {
            depth = depth + usize::from(c == '[') - usize::from(c == ']');
            depth == 0
        });
        let Some(close) = close else { break };
        short += before;
        match inside[..close].char_indices().nth(MOST) {
            Some((cut, _)) => short.extend([inside[..cut].trim_end(), " …"]),
            None => short += &inside[..close],
        }
        rest = &inside[close..];
    }
    short + rest
}
