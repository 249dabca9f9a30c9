//! Violations for programs to read.

use core::fmt::Debug;
use std::format;
use std::io::{self, Write};
use std::string::{String, ToString};
use std::vec::Vec;

use crate::reports::show;
use serde::Serialize;
use serde_json::Value;

use super::escape::{escaped, is_unsafe};
use crate::Violation;
use crate::integrations::logs::time;

/// A violation in a log's terms: with lines for events, and dates for times since 1970.
pub(super) fn message<N: Debug>(violation: &Violation<N>) -> String {
    let mut message = violation.message().counting("line").to_string();
    for time in [violation.deadline(), violation.since()].into_iter().flatten() {
        let mut seconds = String::from(" ");
        if let Some(date) = time::as_date(time)
            && show::duration(&mut seconds, time).is_ok()
            && let Some(at) = message.rfind(&seconds)
        {
            message.replace_range(at + 1..at + seconds.len(), &date);
        }
    }
    escaped(&message)
}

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
    let mut messages = violations.iter().map(message);
    match line {
        None => messages.try_for_each(|message| writeln!(out, "end of log: {message}")),
        Some(_) if violations.is_empty() => Ok(()),
        Some(line) => {
            writeln!(out, "line {line}: {}", messages.collect::<Vec<_>>().join("; also "))
        }
    }
}

/// Writes a violation as it serialises, with its `line`, and a message that counts in lines.
pub(super) fn write_json<N: Debug + Serialize>(
    out: &mut impl Write,
    line: Option<usize>,
    violation: &Violation<N>,
) -> io::Result<()> {
    // A detour through `Value` would sort the fields, and fail on a name of 128 bits.
    let field = |message: String| format!("\"message\":{}", Value::from(message));
    let (counting_events, counting_lines) = (violation.message().to_string(), message(violation));
    let object = serde_json::to_string(violation)?;
    let fields = object[1..].replacen(&field(counting_events), &field(counting_lines), 1);
    // JSON allows DEL and the controls above it raw. They can stand only in strings.
    let mut text = format!("{{\"line\":{},", Value::from(line));
    for c in fields.chars() {
        if is_unsafe(c) {
            text += &format!("\\u{:04x}", u32::from(c));
        } else {
            text.push(c);
        }
    }
    writeln!(out, "{text}")
}
