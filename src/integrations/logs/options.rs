//! The command line.

use core::time::Duration;
use std::ffi::OsString;
use std::format;
use std::path::{Path, PathBuf};
use std::string::String;
use std::vec::Vec;

use jiff::{SignedDuration, Span, SpanRelativeTo};
use lexopt::Arg::{Long, Short, Value};
use lexopt::ValueExt;

use super::output::Style;

pub const HELP: &str = "\
Checks a log against this program's rules.

  FILE...          the log, which may be packed with gzip; `-` is standard input. Several files
                   are merged by time if the rules know the time, and otherwise read in turn
  --pretty         show each violation with the log's lines (the default on a terminal)
  --plain          print `line N: …` for each (the default in a pipe)
  --json           print one JSON object for each
  --reorder DELAY  hold rows back for so long, such as `5s`, and check them in the order of time
  --sort           the same without a limit; it keeps the whole log in memory
  --skip-bad-rows  go on past a row that cannot be read, and count it
  --strict         end with status 2 if there is any warning
  --open-ended     do not report what is merely unfinished when the log stops
  --state FILE     go on from the logs before, and save what is unfinished there for the next
  --last           with `--state`: no log follows, so report what is unfinished and save nothing
  --allow-changes  with `--state`: let rules that have changed start afresh
  --explain KEY    also tell what each rule made of each row that concerns this key, and why

The status is 0 if the log is clean, 1 if it has violations, and 2 if it cannot be read.";

#[derive(Default)]
pub struct Options {
    pub paths: Vec<OsString>,
    pub style: Option<Style>,
    pub delay: Option<Delay>,
    pub skip_bad_rows: bool,
    pub strict: bool,
    pub open_ended: bool,
    pub state: Option<PathBuf>,
    pub is_last: bool,
    pub allows_changes: bool,
    /// The key whose story is told.
    pub explain: Option<String>,
    pub help: bool,
}

/// How long rows are held back to put them in order.
#[derive(Clone, Copy, PartialEq)]
pub enum Delay {
    Of(Duration),
    ToTheEnd,
}

impl Options {
    pub fn parse(arguments: Vec<OsString>) -> Result<Self, lexopt::Error> {
        let (mut parser, mut options) = (lexopt::Parser::from_args(arguments), Self::default());
        while let Some(argument) = parser.next()? {
            match argument {
                Long("pretty") => options.style = Some(Style::Pretty),
                Long("plain") => options.style = Some(Style::Plain),
                Long("json") => options.style = Some(Style::Json),
                Long("reorder") => {
                    options.delay = Some(Delay::Of(delay(&parser.value()?.string()?)?))
                }
                Long("sort") => options.delay = Some(Delay::ToTheEnd),
                Long("skip-bad-rows") => options.skip_bad_rows = true,
                Long("strict") => options.strict = true,
                Long("open-ended") => options.open_ended = true,
                Long("state") if options.state.is_some() => {
                    return Err("`--state` takes one file, and can be given only once".into());
                }
                Long("state") => options.state = Some(parser.value()?.into()),
                Long("last") => options.is_last = true,
                Long("allow-changes") => options.allows_changes = true,
                Long("explain") if options.explain.is_some() => {
                    return Err("`--explain` takes one key, and can be given only once".into());
                }
                Long("explain") => options.explain = Some(parser.value()?.string()?),
                Long("help") | Short('h') => options.help = true,
                Value(path) if path == "-" && options.paths.contains(&path) => {
                    return Err("standard input can be read only once".into());
                }
                Value(path) => options.paths.push(path),
                _ => return Err(argument.unexpected()),
            }
        }
        if options.state.is_none() && (options.is_last || options.allows_changes) {
            return Err("`--last` and `--allow-changes` need `--state`".into());
        }
        Ok(options)
    }

    /// The file for the state, if another log is to follow.
    pub fn state_to_save(&self) -> Option<&Path> {
        self.state.as_deref().filter(|_| !self.is_last)
    }
}

fn delay(text: &str) -> Result<Duration, String> {
    let length = |span: Span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok();
    let delay: Option<SignedDuration> = text.parse().ok().and_then(length);
    delay.and_then(|delay| delay.try_into().ok()).ok_or_else(|| {
        format!("`--reorder` takes a number with a unit, such as `500ms`, `5s` or `2m`, and not `{text}`")
    })
}
