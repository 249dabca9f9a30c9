//! One JSON value a line.

use std::format;
use std::string::{String, ToString};

use serde::Deserialize;
use serde::de::value::MapDeserializer;
use serde_json::Value;

use super::Unreadable;
use super::failure::{Fault, MAX_DEPTH};
use super::output::excerpt;
use super::shape::Shape;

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
    /// A `&str` cannot borrow from a line that has escapes in it, so it borrows from here.
    unescaped: Value,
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
        match self.read(line.trim_start_matches('\u{feff}')) {
            Ok(event) => Ok(Some(event)),
            Err(Fault::Foreign(_)) => Ok(None),
            Err(fault) => Err(Unreadable(excerpt(&fault.to_string(), 400))),
        }
    }

    pub(super) fn read<'a, E: Deserialize<'a>>(&'a mut self, line: &'a str) -> Result<E, Fault> {
        if too_deep(line.as_bytes()) {
            return Err(Fault::TooDeep);
        }
        let error = match serde_json::from_str(line) {
            Ok(event) => return Ok(event),
            Err(error) => error,
        };
        if error.to_string().contains("expected a borrowed string")
            && let Ok(value) = serde_json::from_str(line)
        {
            self.unescaped = value;
            return E::deserialize(&self.unescaped).map_err(|error| fault::<E>(line, &error));
        }
        Err(fault::<E>(line, &error))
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

/// Whether `E` takes objects that have nothing to do with it, so that taking one proves nothing.
pub(super) fn takes_anything<'a, E: Deserialize<'a>>() -> bool {
    let other = |tag| MapDeserializer::<_, Fault>::new([(tag, "\0")].into_iter());
    serde_json::from_str::<E>("{}").is_ok()
        || tag::<E>().is_some_and(|tag| E::deserialize(other(tag)).is_ok())
}

/// The field that names the variant, if `E` is an enum with one.
pub(super) fn tag<'a, E: Deserialize<'a>>() -> Option<&'static str> {
    let empty = MapDeserializer::new(core::iter::empty::<((), ())>());
    match (Shape::of::<E>(), E::deserialize(empty)) {
        (Shape::Any, Err(Fault::Missing(tag))) => Some(tag),
        _ => None,
    }
}

/// `serde_json` keeps only the text of what serde tells it.
fn fault<'a, E: Deserialize<'a>>(line: &str, error: &serde_json::Error) -> Fault {
    let text = error.to_string();
    let problem = text.rsplit_once(" at line ").map_or(&*text, |(problem, _)| problem);
    let named = |start| Some(problem.strip_prefix(start)?.split_once('`')?.0);
    if let Some(variant) = named("unknown variant `") {
        Fault::Foreign(variant.into())
    } else if !line.trim_ascii_start().starts_with('{') && !is_meant(line)
        || named("missing field `").is_some_and(|field| tag::<E>() == Some(field))
    {
        Fault::Foreign(excerpt(line, 60))
    } else if line.trim_ascii_start().starts_with('[') {
        Fault::Malformed("this is a JSON array; `jq -c '.[]'` makes lines of it".into())
    } else if error.is_eof() {
        Fault::Malformed("the JSON is cut off; each value must be whole on one line".into())
    } else if error.is_syntax() {
        Fault::Malformed(format!("not JSON at column {}: {problem}", error.column()))
    } else {
        Fault::Malformed(String::from(problem))
    }
}

/// `serde_json` has a limit of its own, but not in the fields that it skips.
fn too_deep(line: &[u8]) -> bool {
    if line.len() <= MAX_DEPTH || memchr::memchr2_iter(b'{', b'[', line).nth(MAX_DEPTH).is_none() {
        return false;
    }
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    line.iter().any(|byte| {
        match (byte, in_string) {
            _ if escaped => escaped = false,
            (b'\\', true) => escaped = true,
            (b'"', _) => in_string = !in_string,
            (b'{' | b'[', false) => depth += 1,
            (b'}' | b']', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_DEPTH
    })
}
