//! Finds use after close, double close and leaks in the system calls of one process:
//!
//! ```text
//! strace -o FILE program
//! cargo run --example file_descriptors -- FILE
//! ```

mod effects;
mod strace;
#[path = "../support/mod.rs"]
mod support;

use std::io::{BufRead, BufReader, Read};
use std::process::ExitCode;

use nomre::nomre;

use crate::effects::{Descriptors, Effect};
use crate::strace::Log;
use crate::support::{ALL_VIOLATIONS, Failure, Findings};

nomre! {
    /// What the process opens, it must close. What it inherited, it may leave open.
    static LIFETIMES: Lifetimes = for Effect; each <fd: u32.
        (Open(fd) | Replace(fd)) (Use(fd) | Replace(fd))* Close(fd)
        | Inherit(fd) (Use(fd) | Replace(fd))* Close(fd)?
    >;
}

fn check(input: Box<dyn Read>, findings: &mut Findings) -> Result<(), Failure> {
    let mut monitor = LIFETIMES.monitor().with_limits(ALL_VIOLATIONS);
    let (mut log, mut descriptors) = (Log::default(), Descriptors::default());
    for effect in descriptors.inherit_standard_streams() {
        monitor.step_at(0, &effect)?;
    }
    for (line, text) in (1..).zip(BufReader::new(input).split(b'\n')) {
        let text = text?;
        let text = String::from_utf8_lossy(&text);
        let call = log.parse(&text).map_err(|problem| format!("line {line}: {problem}"))?;
        let effects = call.map(|call| descriptors.effects(&call)).unwrap_or_default();
        let reports = effects.iter().filter_map(|effect| monitor.step_at(line, effect).err());
        findings.refused(line, reports.flatten())?;
    }
    Ok(findings.unfinished(monitor.finish().err().into_iter().flatten())?)
}

fn main() -> ExitCode {
    support::run(include_str!("../samples/strace.txt"), check)
}
