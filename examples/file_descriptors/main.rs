//! Finds use after close, double close and leaks in the system calls of a program, with all its
//! threads and children:
//!
//! ```text
//! strace -f -o FILE program
//! cargo run --example file_descriptors -- FILE
//! ```
//!
//! The status is 0 if the log is clean, 1 if it has violations, and 2 if it cannot be read.
//!
//! Trace without a filter. `-z`, `-P` and `-e trace` leave out the very calls that show a fault, and a
//! log does not say that it was filtered. Where that can be told, there is a warning, or status 2 if
//! even leaks cannot be judged. Where it cannot, as under `-e trace=!write`, such a log may pass.

mod call;
mod effects;
mod gaps;
mod lines;
mod strace;
mod table;
mod tasks;

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::process::ExitCode;

use nomre::{Limits, Violation, nomre};

use crate::strace::Log;
use crate::table::{Effect, Fd};
use crate::tasks::Tasks;

type Failure = Box<dyn Error>;

nomre! {
    /// What a process opens, it must close. What it inherited, it may leave open. An `Fd` is a
    /// table and a number: threads share a table, and a forked child gets a copy.
    static LIFETIMES: Lifetimes = for Effect; each <fd: Fd.
        (Open(fd) | Replace(fd)) (Use(fd) | Replace(fd))* Close(fd)
        | Inherit(fd) (Use(fd) | Replace(fd))* Close(fd)?
    >;
}

/// Prints the violations, and tells whether there were any.
fn check(name: &str, input: Box<dyn Read>) -> Result<bool, Failure> {
    let mut monitor = LIFETIMES.monitor().with_limits(Limits::new().violations(usize::MAX));
    let (mut log, mut tasks, mut any) = (Log::new(input)?, Tasks::default(), false);
    let mut out = BufWriter::new(io::stdout().lock());
    let message = |violation: Violation<Fd>| violation.message().counting("line").to_string();
    while let Some(record) = log.next_record()? {
        let line = record.line;
        tasks.read(record, &mut log);
        let reports = tasks.effects.drain(..).filter_map(|it| monitor.step_at(line, &it).err());
        let messages: Vec<_> = reports.flatten().map(message).collect();
        if !messages.is_empty() {
            any = true;
            writeln!(out, "line {line}: {}", messages.join("; also "))?;
        }
    }
    let mut warnings = Vec::from_iter(log.cut_off.map(|line| format!("line {line} is cut off")));
    let obstacle = tasks.gaps.obstacle();
    match (obstacle.clone(), monitor.finish()) {
        (Some(obstacle), _) if !any => return Err(obstacle.into()),
        (Some(obstacle), _) => warnings.push(obstacle),
        (None, Err(leaks)) => {
            any = true;
            leaks.into_iter().try_for_each(|it| writeln!(out, "end of log: {}", message(it)))?;
            warnings.extend(tasks.gaps.caveat().map(String::from));
        }
        (None, Ok(())) => {}
    }
    warnings
        .extend(tasks.gaps.sign_of_filter(log.loader.unannounced()).filter(|_| obstacle.is_none()));
    out.flush()?;
    warnings.iter().for_each(|warning| eprintln!("warning: {name}: {warning}"));
    Ok(any)
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (name, input): (_, io::Result<Box<dyn Read>>) = match &arguments[..] {
        [] => ("the sample".into(), Ok(Box::new(&include_bytes!("sample.txt")[..]))),
        [path] => (path.to_string_lossy(), File::open(path).map(|file| Box::new(file) as _)),
        _ => ("usage".into(), Err(io::Error::other("give one file, or none for a sample"))),
    };
    match input.map_err(Failure::from).and_then(|input| check(&name, input)) {
        Ok(any) => ExitCode::from(u8::from(any)),
        // Whoever reads the violations has seen enough.
        Err(error) if error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe) => {
            ExitCode::from(1)
        }
        Err(error) => {
            eprintln!("error: {name}: {error}");
            ExitCode::from(2)
        }
    }
}
