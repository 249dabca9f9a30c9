//! Patterns against the code that one would write by hand. `docs/performance.md` has the results.

mod csv_process;
mod duel;
mod growth;
mod sequential;
mod sessions;
#[path = "../support/mod.rs"]
mod workloads;

use std::process::ExitCode;

fn main() -> ExitCode {
    if let Some(log) = std::env::var_os(csv_process::BASELINE) {
        return csv_process::by_hand(log.as_ref());
    }
    let mut arena = duel::Arena::new();
    sequential::all(&mut arena);
    sessions::all(&mut arena);
    csv_process::all(&mut arena);
    growth::all(&mut arena);
    arena.print_ratios();
    ExitCode::SUCCESS
}
