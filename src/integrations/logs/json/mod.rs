//! From a line of JSON to the user's type.

mod access;
mod scan;
mod styles;
mod unescape;
mod values;
mod wrapped;

use std::format;
use std::string::ToString;

use serde::Deserialize;

use self::scan::Scanner;
pub(super) use self::scan::members;
pub(super) use self::styles::Styles;
pub(super) use self::unescape::Unescaped;
use self::values::{Setback, Values};
pub(super) use self::wrapped::{Start, Wrapper};
use super::Unreadable;
use super::fault::{Cause, Fault, malformed};
use super::output::excerpt;
use super::schema::{Kinds, Schema, Shape};

/// A shorter line takes little memory even if all of it is buffered.
const LONG_LINE: usize = 64 << 10;

/// Reads JSON lines as a [`Checker`](super::Checker) does, for programs with a loop of their own.
///
/// ```
/// #[derive(Debug, PartialEq, serde::Deserialize)]
/// #[serde(tag = "event")]
/// enum Io<'a> { Open { path: &'a str } }
///
/// let mut json = nomre::logs::JsonLines::default();
/// let open = json.parse(r#"{"event": "Open", "path": "C:\\log"}"#)?;
/// assert_eq!(open, Some(Io::Open { path: r"C:\log" }));
/// assert_eq!(json.parse::<Io>(r#"{"event": "Tick"}"#)?, None);
/// # Ok::<(), nomre::logs::Unreadable>(())
/// ```
#[derive(Debug, Default)]
pub struct JsonLines {
    unescaped: Unescaped,
}

impl JsonLines {
    /// The event on a line. Plain text has none, nor has an object of a variant that `E` lacks.
    ///
    /// # Errors
    ///
    /// If the JSON is malformed, is nested more than 100 deep, or lacks what its event needs.
    pub fn parse<'a, E: Deserialize<'a>>(
        &'a mut self,
        line: &'a str,
    ) -> Result<Option<E>, Unreadable> {
        let line = line.trim_start_matches('\u{feff}');
        self.unescaped.clear();
        let fault = match read(line, &self.unescaped) {
            Ok(event) => return Ok(Some(event)),
            Err(fault) => fault,
        };
        let schema = Schema::learn(&mut |probe| E::deserialize(probe).map(drop), &[]);
        // The unescaped copy is one of the whole line, and does not fit a part of it.
        let is_event = |start: usize| {
            let part = &line[start..];
            !part.contains('\\') && read::<E>(part, &self.unescaped).is_ok()
        };
        match *judge(line, fault, &schema, is_event) {
            Cause::OtherKind(_) => Ok(None),
            cause => Err(Unreadable(excerpt(&cause.to_string(), 400))),
        }
    }
}

/// The event on a line. `unescaped` must have been cleared for it. A fault is still to be [`judge`]d.
#[inline]
pub(super) fn read<'a, E: Deserialize<'a>>(
    line: &'a str,
    unescaped: &'a Unescaped,
) -> Result<E, Fault> {
    /// Deeper than this, a type that still wants more gets all.
    const DEEPEST: usize = 4;
    let mut withhold_at = (line.len() > LONG_LINE).then_some(1);
    loop {
        match Values::new(line, unescaped, withhold_at).read() {
            Ok(event) => return Ok(event),
            Err(Setback::Fault(fault)) => return Err(fault),
            Err(Setback::NeedsMore) => {
                withhold_at = withhold_at.filter(|&depth| depth < DEEPEST).map(|depth| depth + 1);
            }
        }
    }
}

/// Whether a line is meant as JSON, and is no `{0E3C…}` or `[INFO]` at the start of other text.
pub(super) fn is_meant(line: &str) -> bool {
    let Some((first, rest)) = line.trim_ascii_start().split_at_checked(1) else { return false };
    matches!(
        (first, rest.trim_ascii_start().bytes().next()),
        ("{", None | Some(b'"' | b'\'' | b'}')) | ("[", None | Some(b'{' | b'[' | b'"'))
    )
}

/// What it means that a line gave no event: [`Cause::OtherKind`] if it is well formed and plainly
/// about something else, or else what is wrong with it.
///
/// `is_event` tells whether the line from some byte on is one.
#[cold]
pub(super) fn judge(
    line: &str,
    fault: Fault,
    schema: &Schema,
    is_event: impl FnOnce(usize) -> bool,
) -> Fault {
    if line.trim_ascii_start().starts_with('{') || is_meant(line) {
        return judge_element(line, fault, schema);
    }
    hidden_in_text(line, is_event).unwrap_or_else(|| other_kind(line))
}

fn other_kind(name: &str) -> Fault {
    Cause::OtherKind(excerpt(name, 60)).into()
}

/// Like [`judge`], for what has to be JSON and cannot be plain text.
#[cold]
pub(super) fn judge_element(line: &str, fault: Fault, schema: &Schema) -> Fault {
    // The type stops at its first fault, and a torn write may lie beyond that.
    let mut scanner = Scanner::new(line);
    if let Err(broken) = scanner.skip().and_then(|()| scanner.end()) {
        return broken;
    }
    match (&*fault, schema.shape) {
        (_, shape)
            if line.trim_ascii_start().starts_with('[') && !matches!(shape, Shape::Tuple) =>
        {
            malformed("this is a JSON array where a row should be; `jq -c '.[]'` makes lines of it")
        }
        (Cause::NoVariant { name, variants }, _) if schema.tells_kinds(variants) => {
            second_opinion(line, name, schema).unwrap_or_else(|| other_kind(name))
        }
        (Cause::Missing(field), Shape::Tagged(tag))
            if *field == tag && members(line, 0).all(|it| it.key != tag) =>
        {
            other_kind(line)
        }
        (Cause::Missing(field), _) => malformed(format_args!("missing field `{field}`")),
        _ => fault,
    }
}

/// What is wrong with text that has an event or the end of an object in it.
fn hidden_in_text(line: &str, is_event: impl FnOnce(usize) -> bool) -> Option<Fault> {
    let line = Some(line.trim_ascii_end()).filter(|line| line.ends_with('}'))?;
    let first_key_end = line.find("\":")?;
    let Some(start) = line[..first_key_end].find('{') else {
        return Some(malformed("the line is the end of a JSON object whose start is lost"));
    };
    let problem =
        || malformed(format_args!("there is text before the event at column {}", start + 1));
    is_event(start).then(problem)
}

/// What is wrong with an object that names the unknown kind `name`, if it also names a known one.
fn second_opinion(line: &str, name: &str, schema: &Schema) -> Option<Fault> {
    let Kinds::Enum { field, variants } = schema.kinds else { return None };
    let known = members(line, 0).find_map(|member| {
        let named = match field {
            None => member.key,
            Some(field) if member.key == field => line[member.value].trim_matches('"'),
            Some(_) => return None,
        };
        variants.contains(&named).then_some(named)
    })?;
    Some(malformed(format!(
        "the row has both `{known}` and `{}`, which is unknown",
        excerpt(name, 60)
    )))
}
