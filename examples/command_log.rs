//! Checks a spacecraft's command log: `cargo run --release --example command_log -- FILE`.
//!
//! No `TLM_TR_ERROR` may come between the `CMD_DISPATCH` and the `CMD_COMPLETE` of a command that
//! sets parameters. The property and the format are those of the Mars Science Laboratory log in the
//! tests of the DejaVu monitor.

#[path = "support/rows.rs"]
mod rows;
mod support;

use std::io::Read;
use std::process::ExitCode;

use nomre::{ViolationKind, nomre};

use crate::rows::Rows;
use crate::support::{ALL_VIOLATIONS, Failure, Findings};

const WATCHED: [&str; 2] = ["MOB_NAV_PRM_SET", "ARM_PRM_SETDMP"];

enum Entry<'a> {
    Dispatch(&'a str),
    Complete(&'a str),
    Error,
}

nomre! {
    static COMMANDS: Commands = for Entry<'_>;
        ignore Dispatch(other)[if !WATCHED.contains(other)];
        each <c: String. Dispatch(c) !(Error | Complete(c))* Complete(c)>;
}

fn check(input: Box<dyn Read>, findings: &mut Findings) -> Result<(), Failure> {
    let mut monitor = COMMANDS.monitor().with_limits(ALL_VIOLATIONS);
    let mut rows = Rows::new(input);
    while let Some(row) = rows.next_row()? {
        let entry = match () {
            () if row.is("CMD_DISPATCH") => Entry::Dispatch(row.id()?),
            () if row.is("CMD_COMPLETE") => Entry::Complete(row.id()?),
            () if row.is("TLM_TR_ERROR") => Entry::Error,
            () => {
                row.unknown(&["CMD_DISPATCH", "CMD_COMPLETE", "TLM_TR_ERROR"])?;
                continue;
            }
        };
        if let Err(report) = monitor.step_at(row.line, &entry) {
            // Other commands complete too, and the log may start while a watched one runs.
            let faults = report.into_iter().filter(|it| it.kind() != ViolationKind::NoSuchSession);
            findings.refused(row.line, faults)?;
        }
    }
    Ok(findings.unfinished(monitor.finish().err().into_iter().flatten())?)
}

fn main() -> ExitCode {
    support::run(include_str!("samples/commands.csv"), check)
}
