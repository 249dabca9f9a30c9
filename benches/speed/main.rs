//! Patterns against the code that one would write by hand. `docs/performance.md` has the results.

mod csv_process;
mod growth;
mod logs;
mod rules;
mod sequential;
#[path = "../support/mod.rs"]
mod workloads;

use std::process::ExitCode;
use std::time::Instant;

use crate::workloads::duel;

fn milliseconds(run: &dyn Fn()) -> f64 {
    let start = Instant::now();
    run();
    start.elapsed().as_secs_f64() * 1e3
}

fn main() -> ExitCode {
    if let Some(log) = std::env::var_os(csv_process::BASELINE) {
        return csv_process::by_hand(log.as_ref());
    }
    let mut arena = duel::Arena::new("ms", milliseconds, 15);
    sequential::all(&mut arena);
    workloads::all(&mut arena);
    rules::all(&mut arena);
    csv_process::all(&mut arena);
    logs::all(&mut arena);
    growth::all(&mut arena);
    ExitCode::SUCCESS
}
