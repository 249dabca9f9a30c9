//! What the examples that read a log have in common: the input, the output and the exit status.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::fs::File;
use std::io::{self, BufWriter, Read, StdoutLock, Write};
use std::process::ExitCode;

use nomre::{Limits, Violation};

pub type Failure = Box<dyn Error>;

/// Lets `finish` list every unfinished session, however many there are.
pub const ALL_VIOLATIONS: Limits = Limits::new().violations(usize::MAX);

/// Prints violations, and remembers that there were some.
pub struct Findings {
    out: BufWriter<StdoutLock<'static>>,
    any: bool,
}

impl Findings {
    /// Prints one line for an event, however many sessions refused it.
    pub fn refused<N: Debug>(
        &mut self,
        line: usize,
        violations: impl IntoIterator<Item = Violation<N>>,
    ) -> io::Result<()> {
        let messages: Vec<_> =
            violations.into_iter().map(|it| it.message().counting("line").to_string()).collect();
        if messages.is_empty() {
            Ok(())
        } else {
            self.print(format_args!("line {line}: {}", messages.join("; also ")))
        }
    }

    pub fn unfinished<N: Debug>(
        &mut self,
        violations: impl IntoIterator<Item = Violation<N>>,
    ) -> io::Result<()> {
        let mut violations = violations.into_iter();
        violations.try_for_each(|it| {
            self.print(format_args!("end of log: {}", it.message().counting("line")))
        })
    }

    fn print(&mut self, line: impl Display) -> io::Result<()> {
        self.any = true;
        writeln!(self.out, "{line}")
    }
}

/// Checks the file that the command line names, or else `sample`. The status is 0 if the log is
/// clean, 1 if it has violations, and 2 if it cannot be read.
pub fn run(
    sample: &'static str,
    check: fn(Box<dyn Read>, &mut Findings) -> Result<(), Failure>,
) -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (name, input): (_, io::Result<Box<dyn Read>>) = match &arguments[..] {
        [] => ("the sample".into(), Ok(Box::new(sample.as_bytes()))),
        [path] => (path.to_string_lossy(), File::open(path).map(|file| Box::new(file) as _)),
        _ => ("usage".into(), Err(io::Error::other("give one file, or none for a sample"))),
    };
    let mut findings = Findings { out: BufWriter::new(io::stdout().lock()), any: false };
    let result = input.map_err(Failure::from).and_then(|input| check(input, &mut findings));
    match result.and(findings.out.flush().map_err(Failure::from)) {
        Ok(()) => ExitCode::from(u8::from(findings.any)),
        // Whoever reads the violations has seen enough.
        Err(error)
            if error
                .downcast_ref()
                .is_some_and(|it: &io::Error| it.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::from(1)
        }
        Err(error) => {
            eprintln!("error: {name}: {error}");
            ExitCode::from(2)
        }
    }
}
