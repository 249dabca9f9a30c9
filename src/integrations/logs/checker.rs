//! The checker as its user sets it up.

use core::fmt;
use core::hash::BuildHasher;
use std::boxed::Box;
use std::ffi::OsString;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::vec;
use std::vec::Vec;

use serde::Serialize;

use super::failure::Failure;
use super::input::Source;
use super::judge::{Excuse, Judge};
use super::monitored::WithClosure;
use super::options::{HELP, Options};
use super::output::Streams;
use super::pass::Pass;
use super::reader::Format;
use super::row::{Content, Line, Outcome, Row, Target};
use crate::checking::snapshot::codec::Codecs;
use crate::checking::snapshot::names::NameCodec;
use crate::snapshot::Storable;
use crate::{Alphabet, DefaultHasher, Monitor, NameType, Violation};

const CLEAN: u8 = 0;
const VIOLATED: u8 = 1;
const UNREAD: u8 = 2;

/// Checks the logs that the command line names, and prints what it finds.
///
/// ```no_run
/// use nomre::{logs::Checker, nomre};
///
/// // The rows `open,ID` and `close,ID`, or the lines `{"open": "ID"}` and `{"close": "ID"}`.
/// #[derive(serde::Deserialize)]
/// #[serde(rename_all = "lowercase")]
/// enum Io<'a> { Open(&'a str), Close(&'a str) }
///
/// fn main() -> std::process::ExitCode {
///     let files = nomre!(for Io<'_>; each <f: String. Open(f) Close(f)>);
///     Checker::new(files.monitor()).run(|row| row.read::<Io>())
/// }
/// ```
#[must_use = "a checker reads nothing until it is run"]
pub struct Checker<'a, A: Alphabet, H = DefaultHasher> {
    monitor: Monitor<A, H>,
    sample: Option<&'a [u8]>,
    excuses: Vec<Excuse<'a, A::Name>>,
    arguments: Vec<OsString>,
    streams: Streams<'a>,
    /// What stores names for `--state`.
    names: fn() -> NameCodec<A::Name>,
}

impl<'a, A: Alphabet<Name: Serialize>, H: BuildHasher> Checker<'a, A, H> {
    /// A checker that feeds this monitor, whose recovery and caps on memory stay as they are.
    ///
    /// A name of a type of your own must be `Serialize`, for `--json`.
    pub fn new(monitor: Monitor<A, H>) -> Self {
        Self {
            monitor: monitor.with_whole_reports(),
            sample: None,
            excuses: Vec::new(),
            arguments: std::env::args_os().skip(1).collect(),
            streams: Streams::standard(),
            names: A::name_codec,
        }
    }

    /// Lets `--state` store the names of an untyped pattern. A typed one needs no such call.
    pub fn storable(self) -> Self
    where
        A: Storable,
    {
        Self { names: || A::codecs().names, ..self }
    }

    /// Checks this log if the command line names none, instead of standard input.
    pub fn sample(self, log: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { sample: Some(log.as_ref()), ..self }
    }

    /// Passes over the violations for which `excused` holds, as those of a log that starts midway.
    pub fn except(mut self, excused: impl Fn(&Violation<A::Name>) -> bool + 'a) -> Self {
        self.excuses.push(Box::new(excused));
        self
    }

    /// Takes these for the command line, without the program's name: in a test, or in a program
    /// that has options of its own.
    pub fn arguments(self, arguments: impl IntoIterator<Item: Into<OsString>>) -> Self {
        Self { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Writes to these instead of standard output and standard error, as it would to pipes.
    pub fn output(self, results: impl Write + 'a, errors: impl Write + 'a) -> Self {
        Self { streams: Streams::new(Box::new(results), Box::new(errors)), ..self }
    }

    /// Checks a log of CSV or JSON lines. `read` names the type of its events, as in
    /// `|row| row.read::<Event>()`, and may be called more than once for a row. To learn its
    /// fields, the type is also given made-up rows, whose events go nowhere.
    ///
    /// The status is 0 if the log is clean, 1 if it has violations, and 2 if it cannot be read.
    #[must_use = "return this status from `main`"]
    pub fn run(self, read: impl Fn(Row<'_, A, H>) -> Outcome<A::Name>) -> ExitCode {
        self.run_format(Format::Serde, |content, target| read(Row { content, target })).into()
    }

    /// Like [`run`](Self::run), for lines in a format of your own: `|line| line.parse(parser)`. It is
    /// called once for each line that is not blank, in order. Where rows are put in the order of their
    /// times, it is called again for each event when that is due, and must give the same.
    #[must_use = "return this status from `main`"]
    pub fn run_lines(self, mut parse: impl FnMut(Line<'_, A, H>) -> Outcome<A::Name>) -> ExitCode {
        let status = self.run_format(Format::Own, |content, target| match content {
            Content::Line(text) => parse(Line { text, target }),
            _ => unreachable!("a format of the user's own is read in lines"),
        });
        status.into()
    }

    fn run_format(
        self,
        format: Format,
        read: impl for<'r> FnMut(Content<'r>, Target<'r, A, H>) -> Outcome<A::Name>,
    ) -> u8 {
        let Self { monitor, sample, excuses, arguments, streams, names } = self;
        let monitor = WithClosure { monitor, read, codecs: Codecs::of::<A>(names()) };
        check(Judge::new(Box::new(monitor), excuses), format, arguments, sample, streams)
    }
}

/// Does what the arguments ask for, and gives the status.
fn check<'a, N: NameType + Serialize>(
    judge: Judge<'_, N>,
    format: Format,
    arguments: Vec<OsString>,
    sample: Option<&'a [u8]>,
    mut streams: Streams<'a>,
) -> u8 {
    let options = match Options::parse(arguments) {
        Ok(options) => options,
        Err(error) => return usage(&mut streams, error),
    };
    if options.help {
        let _closed = writeln!(streams.results, "{HELP}");
        return CLEAN;
    }
    let named = |path: &OsString| {
        if path == "-" { Source::StandardInput } else { Source::File(path.into()) }
    };
    let sources = match (&options.paths[..], sample) {
        ([], Some(sample)) => vec![Source::Sample(sample)],
        ([], None) if io::stdin().is_terminal() => return usage(&mut streams, "give a file"),
        ([], None) => vec![Source::StandardInput],
        (paths, _) => paths.iter().map(named).collect(),
    };
    if options.delay.is_some() && !judge.knows_times() {
        let problem = "`--sort` and `--reorder` need rules that take the time from their events";
        return usage(&mut streams, problem);
    }
    match Pass::run(&sources, &options, format, judge, &mut streams) {
        Ok(0) => return CLEAN,
        Ok(_) => return VIOLATED,
        // Whoever reads the violations has seen enough.
        Err(Failure::Write(error)) if error.kind() == ErrorKind::BrokenPipe => return VIOLATED,
        Err(Failure::Write(error)) => {
            streams.error(format_args!("cannot write the results: {error}"))
        }
        Err(Failure::File { file, flaw }) => {
            streams.error(format_args!("{}: {flaw}", sources[file].name()))
        }
        Err(Failure::State(problem)) => {
            streams
                .error(format_args!("{}: {problem}", options.state.unwrap_or_default().display()));
        }
        Err(Failure::Strict(warnings)) => {
            streams.error(format_args!("`--strict` allows no warnings, and there were {warnings}"));
        }
    }
    UNREAD
}

fn usage(streams: &mut Streams<'_>, problem: impl fmt::Display) -> u8 {
    streams.error(format_args!("usage: {problem}; `--help` lists the options"));
    UNREAD
}

impl<A: Alphabet, H: BuildHasher> fmt::Debug for Checker<'_, A, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker")
            .field("monitor", &self.monitor)
            .field("arguments", &self.arguments)
            .finish_non_exhaustive()
    }
}
