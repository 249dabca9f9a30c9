//! The checker for logs, run inside this process. `examples.rs` runs it as a program.

mod choices;
mod damage;
mod doubts;
mod explain;
mod files;
mod headers;
mod json;
mod limits;
mod order;
mod output;
mod state;
mod times;
mod types;
mod values;
mod wrapped;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use nomre::logs::Checker;
use nomre::{Alphabet, Monitor, nomre};

#[derive(Debug, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Io<'a> {
    Open(&'a str),
    Write(&'a str),
    Close(&'a str),
    Nonce(&'a str),
    Sync,
}

nomre! {
    static LOG: Log = for Io<'_>;
        rule files = each <f: String. Open(f) (Write(f) | Sync)* Close(f)>;
        rule nonces = each <new n: String. Nonce(n)>;
}

#[derive(Debug, PartialEq)]
struct Run {
    status: u8,
    results: String,
    errors: String,
}

impl Run {
    fn of<A: Alphabet<Name: serde::Serialize>>(
        monitor: Monitor<A>,
        arguments: &[&str],
        log: impl AsRef<[u8]>,
        run: impl FnOnce(Checker<'_, A>) -> ExitCode,
    ) -> Self {
        let (mut results, mut errors) = (Vec::new(), Vec::new());
        let checker = Checker::new(monitor).arguments(arguments).sample(&log);
        let status = run(checker.output(&mut results, &mut errors));
        Self {
            status: (0..3).find(|&it| ExitCode::from(it) == status).unwrap(),
            results: String::from_utf8(results).unwrap(),
            errors: String::from_utf8(errors).unwrap(),
        }
    }

    /// The status, and what each result has before its colon.
    fn places(&self) -> (u8, Vec<&str>) {
        (self.status, self.results.lines().map(|it| it.split_once(": ").unwrap().0).collect())
    }

    /// Asserts that these are the places of all violations, and that there is no warning.
    #[track_caller]
    fn assert_finds(&self, places: &[&str]) {
        let expected = (u8::from(!places.is_empty()), places.to_vec());
        assert!(self.places() == expected && self.errors.is_empty(), "{places:?}: {self:#?}");
    }

    #[track_caller]
    fn assert_says(&self, status: u8, words: &str) {
        assert!(self.status == status && self.errors.contains(words), "{words}: {self:#?}");
    }
}

/// Checks a log against a pattern over a type, perhaps with arguments.
macro_rules! run {
    ($rules:expr, $type:ty, $log:expr $(, $argument:expr)*) => {
        crate::Run::of($rules.monitor(), &[$($argument),*], $log, |it| it.run(|row| row.read::<$type>()))
    };
}
use run;

fn check_with(arguments: &[&str], log: impl AsRef<[u8]>) -> Run {
    Run::of(LOG.monitor(), arguments, log, |checker| checker.run(|row| row.read::<Io>()))
}

fn check(log: impl AsRef<[u8]>) -> Run {
    check_with(&[], log)
}

fn saved(name: &str, log: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, log).unwrap();
    path
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, bytes).unwrap();
    packer.finish().unwrap()
}
