//! The `csv_log` example as a whole process. Its baseline is this program, run again.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use nomre::DefaultHasher;

use crate::duel::{Arena, Inputs};
use crate::workloads::{self, Io};

/// Names the log that this program should check instead of benchmarking.
pub const BASELINE: &str = "NOMRE_CSV_BASELINE";

pub fn by_hand(log: &Path) -> ExitCode {
    ExitCode::from(check(log).map_or(2, |clean| u8::from(!clean)))
}

/// The plain `csv` reader on bytes: it does not trim, check UTF-8 or mind the case of events.
fn check(log: &Path) -> csv::Result<bool> {
    let mut open = HashSet::<Box<[u8]>, _>::with_hasher(DefaultHasher::default());
    let mut nonces = HashSet::<Box<[u8]>, _>::with_hasher(DefaultHasher::default());
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_path(log)?;
    let (mut row, mut clean) = (csv::ByteRecord::new(), true);
    while reader.read_byte_record(&mut row)? {
        let legal = match &row[0] {
            b"write" => open.contains(&row[1]),
            b"open" => open.insert(row[1].into()),
            b"close" => open.remove(&row[1]),
            b"nonce" => nonces.insert(row[1].into()),
            _ => true,
        };
        if !legal {
            println!("line {}", row.position().map_or(0, csv::Position::line));
            clean = false;
        }
    }
    Ok(clean && open.is_empty())
}

fn logs(name: &str, rows: impl Iterator<Item = String>) -> Inputs<PathBuf> {
    let built = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--features", "logs", "--example", "csv_log"])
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
    for (name, live) in [("csv_log, 1,000 live", 1_000), ("csv_log, 100,000 live", 100_000)] {
        let rows = || workloads::files(1_000_000, live).into_iter().map(row);
        arena.duel(name, || logs(&format!("files-{live}"), rows()), ours, baseline);
    }
    let nonces =
        || logs("nonces", workloads::ids().take(1_000_000).map(|id| format!("nonce,{id:x}\n")));
    arena.duel("csv_log, nonces", nonces, ours, baseline);
}
