//! The same rules in one monitor, to compare with.

use cluster::{Record, SERVICE};
use nomre::logs::Checker;

fn main() -> std::process::ExitCode {
    Checker::new(SERVICE.monitor()).run(|row| row.read::<Record>())
}
