//! A `tracing-subscriber` layer that checks a program's own events while it runs.
//!
//! Here every job that is started must be finished, by the thread that started it.

use std::fmt::Debug;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, ThreadId};

use nomre::{Monitor, nomre};
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber, info};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

enum Work<'a> {
    Start { job: &'a str, thread: ThreadId },
    Finish { job: &'a str, thread: ThreadId },
}

nomre! {
    static JOBS: Jobs = for Work<'_>;
        each <job. <any thread. Start { job, thread } Finish { job, thread }>>;
}

#[derive(Clone)]
struct CheckLayer(Arc<Mutex<Monitor<Jobs>>>);

impl<S: Subscriber> Layer<S> for CheckLayer {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut fields = Fields::default();
        event.record(&mut fields);
        let (job, thread) = (fields.job.as_str(), thread::current().id());
        let work = match fields.message.as_str() {
            "start" => Work::Start { job, thread },
            "finish" => Work::Finish { job, thread },
            _ => return,
        };
        let result = self.0.lock().unwrap_or_else(PoisonError::into_inner).step(&work);
        for violation in result.err().into_iter().flatten() {
            println!("{violation}");
        }
    }
}

#[derive(Default)]
struct Fields {
    message: String,
    job: String,
}

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.record_debug(field, &format_args!("{value}"));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        match field.name() {
            "message" => self.message = format!("{value:?}"),
            "job" => self.job = format!("{value:?}"),
            _ => {}
        }
    }
}

fn main() {
    let layer = CheckLayer(Arc::new(Mutex::new(JOBS.monitor())));
    tracing_subscriber::registry().with(layer.clone()).init();

    thread::scope(|scope| {
        for job in ["resize", "upload", "index"] {
            scope.spawn(move || {
                info!(job, "start");
                info!(job, "finish");
            });
        }
    });

    // The bug: a job is finished on another thread, which leaves it unfinished on its own.
    info!(job = "backup", "start");
    thread::scope(|scope| drop(scope.spawn(|| info!(job = "backup", "finish"))));

    let monitor = layer.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
    for violation in monitor.finish().err().into_iter().flatten() {
        println!("{violation}");
    }
}
