//! Checks a CSV log of files and nonces: `cargo run --example csv_log -- FILE`.
//!
//! Its rows are `open,ID`, `write,ID`, `close,ID` and `nonce,ID`. To start a checker of your own, copy
//! this file, and depend on `nomre` with the feature `logs` and on `serde` with `derive`.

use std::process::ExitCode;

use nomre::logs::Checker;
use nomre::nomre;

#[derive(serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Entry<'a> {
    Open(&'a str),
    Write(&'a str),
    Close(&'a str),
    Nonce(&'a str),
}

nomre! {
    static LOG: Log = for Entry<'_>;
        // A file is used only while it is open, is not opened twice, and is closed by the end.
        rule files = each <f: String. Open(f) Write(f)* Close(f)>;
        // No nonce comes twice.
        rule nonces = each <new n: String. Nonce(n)>;
}

fn main() -> ExitCode {
    Checker::new(LOG.monitor()).sample(SAMPLE).run(|row| row.read::<Entry>())
}

const SAMPLE: &str = r#"open,report.txt
nonce,8f3a
open,"notes, old.txt"
write,report.txt
close,report.txt
write,report.txt
nonce,8f3a
"#;
