//! Checks a CSV log of files and nonces: `cargo run --example csv_log -- FILE`.
//!
//! Its rows are `open,ID`, `write,ID`, `close,ID` and `nonce,ID`.

#[path = "support/rows.rs"]
mod rows;
mod support;

use std::io::Read;
use std::process::ExitCode;

use nomre::nomre;

use crate::rows::Rows;
use crate::support::{ALL_VIOLATIONS, Failure, Findings};

enum Entry<'a> {
    Open(&'a str),
    Write(&'a str),
    Close(&'a str),
    Nonce(&'a str),
}

nomre! {
    /// A file is used only while it is open, is not opened twice, and is closed by the end.
    static FILES: Files = for Entry<'_>; each <f: String. Open(f) Write(f)* Close(f)>;

    /// No nonce comes twice.
    static NONCES: Nonces = for Entry<'_>; each <new n: String. Nonce(n)>;
}

fn check(input: Box<dyn Read>, findings: &mut Findings) -> Result<(), Failure> {
    let mut files = FILES.monitor().with_limits(ALL_VIOLATIONS);
    let mut nonces = NONCES.monitor();
    let (mut unknown, mut first_unknown) = (0_u64, None);

    let mut rows = Rows::new(input);
    while let Some(row) = rows.next_row()? {
        let result = match () {
            () if row.is("write") => files.step_at(row.line, &Entry::Write(row.id()?)),
            () if row.is("open") => files.step_at(row.line, &Entry::Open(row.id()?)),
            () if row.is("close") => files.step_at(row.line, &Entry::Close(row.id()?)),
            () if row.is("nonce") => nonces.step_at(row.line, &Entry::Nonce(row.id()?)),
            () => {
                let name = row.unknown(&["open", "write", "close", "nonce"])?;
                first_unknown.get_or_insert((name, row.line));
                unknown += 1;
                continue;
            }
        };
        if let Err(report) = result {
            findings.refused(row.line, report)?;
        }
    }

    if let Some((name, line)) = first_unknown {
        eprintln!(
            "warning: rows with unknown events: {unknown}, the first {name:?} on line {line}"
        );
    }
    for report in [files.finish(), nonces.finish()].into_iter().filter_map(Result::err) {
        findings.unfinished(report)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    support::run(include_str!("samples/files.csv"), check)
}
