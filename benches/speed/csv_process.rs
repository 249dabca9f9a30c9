//! The `csv_log` example as a whole process. Its baseline is this program, run again.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use nomre::DefaultHasher;

use crate::duel::{Arena, Inputs};
use crate::rows::Rows;
use crate::support::Failure;
use crate::workloads::{self, Io};

/// Names the log that this program should check instead of benchmarking.
pub const BASELINE: &str = "NOMRE_CSV_BASELINE";

pub fn by_hand(log: &Path) -> ExitCode {
    ExitCode::from(check(log).map_or(2, |clean| u8::from(!clean)))
}

fn check(log: &Path) -> Result<bool, Failure> {
    let mut open = HashSet::<Box<str>, _>::with_hasher(DefaultHasher::default());
    let mut nonces = HashSet::<Box<str>, _>::with_hasher(DefaultHasher::default());
    let mut rows = Rows::new(Box::new(File::open(log)?) as Box<dyn Read>);
    let mut clean = true;
    while let Some(row) = rows.next_row()? {
        let legal = match () {
            () if row.is("write") => open.contains(row.id()?),
            () if row.is("open") => open.insert(row.id()?.into()),
            () if row.is("close") => open.remove(row.id()?),
            () if row.is("nonce") => nonces.insert(row.id()?.into()),
            () => row.unknown(&[]).is_ok(),
        };
        if !legal {
            println!("line {}", row.line);
            clean = false;
        }
    }
    Ok(clean && open.is_empty())
}

fn logs(name: &str, rows: impl Iterator<Item = String>) -> Inputs<PathBuf> {
    let built = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--example", "csv_log"])
        .status();
    assert!(built.unwrap().success());
    let write = |suffix, text: &str| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}{suffix}.csv"));
        fs::write(&path, text).unwrap();
        path
    };
    let text: String = rows.collect();
    let first_row = text.lines().next().unwrap();
    Inputs { timed: write("", &text), opposite: write("-spoiled", &format!("{text}{first_row}")) }
}

pub fn all(arena: &mut Arena) {
    let this = std::env::current_exe().unwrap();
    let example = this.ancestors().nth(2).unwrap().join("examples/csv_log");
    let ours = |log: &PathBuf| Command::new(&example).arg(log).output().unwrap().status.success();
    let baseline =
        |log: &PathBuf| Command::new(&this).env(BASELINE, log).output().unwrap().status.success();

    let row = |event| match event {
        Io::Open(id) => format!("open,{id:x}\n"),
        Io::Write(id) => format!("write,{id:x}\n"),
        Io::Close(id) => format!("close,{id:x}\n"),
    };
    let files = || logs("files", workloads::files(1_000_000, 1_000).into_iter().map(row));
    arena.duel("csv_log, files", files, ours, baseline);
    let nonces =
        || logs("nonces", workloads::ids().take(1_000_000).map(|id| format!("nonce,{id:x}\n")));
    arena.duel("csv_log, nonces", nonces, ours, baseline);
}
