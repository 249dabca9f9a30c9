//! Violations for programs to read.

use core::fmt::Debug;
use std::format;
use std::io::{self, Write};
use std::string::String;
use std::vec::Vec;

use serde::Serialize;
use serde_json::Value;

use super::escape::is_unsafe;
use super::legend::{Legend, Lines, message};
use crate::Violation;
use crate::integrations::logs::places::Place;
use crate::reports::message::{Terms, Worded};

/// Writes violations as a [`Checker`](crate::logs::Checker) does in a pipe.
///
/// Those of one `line` of the log share one `line N: …`, joined by `; also`. Without a line, each
/// gets an `end of log: …`. The monitor's indices should be line numbers, as with
/// [`step_at`](crate::Monitor::step_at).
///
/// # Errors
///
/// Those of `out`.
pub fn write_plain<N: Debug>(
    out: &mut impl Write,
    line: Option<usize>,
    violations: &[Violation<N>],
) -> io::Result<()> {
    write_lines(out, line, violations, &Lines)
}

fn write_lines<N: Debug>(
    out: &mut impl Write,
    line: Option<usize>,
    violations: &[Violation<N>],
    terms: &dyn Terms,
) -> io::Result<()> {
    let mut messages = violations.iter().map(|violation| message(violation, terms));
    match line {
        None => messages.try_for_each(|message| writeln!(out, "end of log: {message}")),
        Some(_) if violations.is_empty() => Ok(()),
        Some(line) => {
            writeln!(out, "line {line}: {}", messages.collect::<Vec<_>>().join("; also "))
        }
    }
}

impl Legend<'_> {
    /// Writes the violations of one row, or without one those at the end of the log.
    pub fn write_plain<N: Debug>(
        &self,
        out: &mut Vec<u8>,
        place: Option<Place>,
        violations: &[Violation<N>],
    ) -> io::Result<()> {
        if let Some(name) = place.and_then(|place| self.name(place)) {
            write!(out, "{name}: ")?;
        }
        write_lines(out, place.map(|place| place.line), violations, self)
    }

    /// Writes a violation as it serialises in the log's terms, after its files and its `line`.
    pub fn write_json<N: Debug + Serialize>(
        &self,
        out: &mut Vec<u8>,
        place: Option<Place>,
        violation: &Violation<N>,
    ) -> io::Result<()> {
        let mut text = String::from("{");
        if self.names.len() > 1 || !self.places.earlier().is_empty() {
            let [began, seen_at] = [violation.began(), violation.seen_at()]
                .map(|index| Some(self.places.place(index?)));
            for (field, place) in
                [("file", place.or(began)), ("began_file", began), ("seen_file", seen_at)]
            {
                text +=
                    &format!("\"{field}\":{},", Value::from(place.and_then(|it| self.name(it))));
            }
        }
        text += &format!("\"line\":{},", Value::from(place.map(|place| place.line)));
        // A detour through `Value` would sort the fields, and fail on a name of 128 bits.
        let object = serde_json::to_string(&Worded { violation, terms: self })?;
        write_json_line(out, &(text + &object[1..]))
    }
}

/// Writes a line of JSON that is safe to show.
pub fn write_json_line(out: &mut Vec<u8>, json: &str) -> io::Result<()> {
    // JSON allows DEL and the controls above it raw. They can stand only in strings.
    if !json.contains(is_unsafe) {
        return writeln!(out, "{json}");
    }
    for c in json.chars() {
        if is_unsafe(c) { write!(out, "\\u{:04x}", u32::from(c)) } else { write!(out, "{c}") }?;
    }
    writeln!(out)
}
