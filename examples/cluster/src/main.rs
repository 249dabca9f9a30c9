//! Checks a log of JSON lines on many threads or machines, and prints what one monitor would.
//!
//! The log is cut into blocks, and in each round every worker takes one. `blocks` reads it, `parse`
//! sorts its records by shard, `check` feeds a shard its share of the round in the log's order, and
//! `print` merges what the shards find. `dataflow` has timely connect those steps.
//!
//! The log must be in the order of time, and only known records tell the time. Where `single` would
//! refuse a log for its order, this warns that time goes back.

mod blocks;
mod check;
mod dataflow;
mod options;
mod parse;
mod print;

use std::io;
use std::process::{self, ExitCode};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use cluster::SERVICE;
use filedescriptor::{FileDescriptor, StdioDescriptor};
use nomre::shard::Router;

use crate::blocks::Log;
use crate::options::Options;
use crate::print::Verdict;

fn main() -> ExitCode {
    // The others would wait for a dead thread for ever. timely's own threads panic when another
    // process goes away, so one death ends them all.
    std::panic::set_hook(Box::new(|panic| abandon(&format!("a worker died: {panic}"))));
    let verdict = run().unwrap_or_else(|problem| {
        eprintln!("error: {problem}");
        Verdict::Unchecked
    });
    ExitCode::from(verdict as u8)
}

fn run() -> Result<Verdict, String> {
    let Some(Options { path, block, patience, stats, timely }) = Options::parse()? else {
        return Ok(Verdict::Clean);
    };
    let router = Router::new(&SERVICE.monitor()).map_err(|refusal| refusal.to_string())?;
    let log = Log::new(&path, block).map_err(|error| format!("{}: {error}", path.display()))?;

    // timely prints its attempts to connect on standard output, which is for violations alone.
    let results = FileDescriptor::redirect_stdio(&io::stderr(), StdioDescriptor::Stdout);
    let results = Arc::new(results.map_err(|error| error.to_string())?);

    let connecting = watchdog(patience);
    let workers = timely::execute(timely, move |worker| {
        let results = results.try_clone().expect("cannot share standard output");
        dataflow::work(worker, &log, router.clone(), results, stats)
    })?;
    drop(connecting);
    workers.join().into_iter().try_fold(Verdict::Clean, |worst, verdict| Ok(worst.max(verdict?)))
}

/// Ends the process unless what it returns is dropped in time. timely itself never gives up.
fn watchdog(patience: Duration) -> mpsc::Sender<()> {
    let (guard, dropped) = mpsc::channel();
    thread::spawn(move || {
        if dropped.recv_timeout(patience) == Err(mpsc::RecvTimeoutError::Timeout) {
            abandon(&format!("not all processes have connected within {patience:?}"));
        }
    });
    guard
}

fn abandon(reason: &str) -> ! {
    // A closed standard error must not keep the process alive.
    let message = format!("error: the log has not been checked, as {reason}\n");
    let _closed = io::Write::write_all(&mut io::stderr(), message.as_bytes());
    process::exit(Verdict::Unchecked as i32)
}
