//! Checks a program's own `tracing` events while it runs, with the feature `tracing`.
//!
//! Here every job that is started must be finished, by the thread that started it.

use std::thread::{self, ThreadId};

use nomre::nomre;
use nomre::tracing::{Record, layer_with};
use tracing::info;
use tracing_subscriber::prelude::*;

enum Work {
    Start { job: String, thread: ThreadId },
    Finish { job: String, thread: ThreadId },
}

nomre! {
    static JOBS: Jobs = for Work;
        each <job. <any thread. Start { job, thread } Finish { job, thread }>>;
}

/// The layer calls this on the thread that logs.
fn work(record: &Record) -> Option<Work> {
    let thread = thread::current().id();
    match record.name() {
        "start" => Some(Work::Start { job: record.field("job")?.to_owned(), thread }),
        "finish" => Some(Work::Finish { job: record.field("job")?.to_owned(), thread }),
        _ => None,
    }
}

fn main() {
    let (layer, handle) = layer_with(JOBS.monitor(), work);
    let layer = layer.on_violation(|violation| println!("{violation}"));
    tracing_subscriber::registry().with(layer).init();

    thread::scope(|scope| {
        for job in ["resize", "upload", "index"] {
            scope.spawn(move || {
                info!(job, "start");
                // The field may as well be a span's, and be recorded with `%` or `?`.
                tracing::info_span!("cleanup", ?job).in_scope(|| info!("finish"));
            });
        }
    });

    // The bug: a job is finished on another thread, which leaves it unfinished on its own.
    info!(job = "backup", "start");
    thread::scope(|scope| drop(scope.spawn(|| info!(job = "backup", "finish"))));

    assert!(handle.finish().is_err());
}
