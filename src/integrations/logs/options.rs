//! The command line.

use std::ffi::OsString;
use std::vec::Vec;

use lexopt::Arg::{Long, Short, Value};

use super::output::Style;

pub const HELP: &str = "\
Checks a log against this program's rules.

  FILE       the log, which may be packed with gzip; `-` is standard input
  --pretty   show each violation with the log's lines (the default on a terminal)
  --plain    print `line N: …` for each (the default in a pipe)
  --json     print one JSON object for each

The status is 0 if the log is clean, 1 if it has violations, and 2 if it cannot be read.";

#[derive(Default)]
pub struct Options {
    pub path: Option<OsString>,
    pub style: Option<Style>,
    pub help: bool,
}

impl Options {
    pub fn parse(arguments: Vec<OsString>) -> Result<Self, lexopt::Error> {
        let (mut parser, mut options) = (lexopt::Parser::from_args(arguments), Self::default());
        while let Some(argument) = parser.next()? {
            match argument {
                Long("pretty") => options.style = Some(Style::Pretty),
                Long("plain") => options.style = Some(Style::Plain),
                Long("json") => options.style = Some(Style::Json),
                Long("help") | Short('h') => options.help = true,
                Value(path) if options.path.is_none() => options.path = Some(path),
                Value(_) => return Err("give one file".into()),
                _ => return Err(argument.unexpected()),
            }
        }
        Ok(options)
    }
}
