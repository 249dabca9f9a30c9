//! Snapshots of monitors. `tests/language` also restores the random patterns before every event.

mod changes;
mod damage;
mod features;
mod renumbered;
mod shards;
mod values;

use std::hash::BuildHasher;

use nomre::snapshot::{RestoreError, Snapshot, Storable};
use nomre::{Event, Monitor, Reads, Report, Trace};

fn json(snapshot: &Snapshot) -> String {
    serde_json::to_string(snapshot).unwrap()
}

fn through_json(snapshot: &Snapshot) -> Snapshot {
    serde_json::from_str(&json(snapshot)).unwrap()
}

fn through_postcard(snapshot: &Snapshot) -> Snapshot {
    postcard::from_bytes(&postcard::to_allocvec(snapshot).unwrap()).unwrap()
}

fn trace(text: &str) -> Vec<Event> {
    text.parse::<Trace>().unwrap().iter().cloned().collect()
}

fn said<N: std::fmt::Debug>(result: Result<(), Report<N>>) -> Vec<String> {
    result.err().into_iter().flatten().map(|violation| violation.to_string()).collect()
}

/// A monitor of any pattern, which takes untyped events.
trait Subject {
    fn step(&mut self, event: &Event) -> Vec<String>;
    fn snapshot(&self) -> Snapshot;
    /// A copy of it that has been given a snapshot.
    fn restored(&self, snapshot: Snapshot) -> Result<Box<dyn Subject>, RestoreError>;
    /// All that it shows between events, once its invariants have been checked.
    fn shown(&self) -> String;

    /// What it says and shows at each event.
    fn follow(&mut self, events: &[Event]) -> Vec<(Vec<String>, String)> {
        events.iter().map(|event| (self.step(event), self.shown())).collect()
    }
}

/// A monitor, and what makes its events.
struct Converting<A: Storable, H, E>(Monitor<A, H>, fn(&Event) -> E);

impl<A, H, E> Subject for Converting<A, H, E>
where
    A: Storable + Reads<E> + 'static,
    H: BuildHasher + Clone + 'static,
    E: 'static,
{
    fn step(&mut self, event: &Event) -> Vec<String> {
        let mut all = event.time().map_or(Vec::new(), |now| said(self.0.advance(now)));
        all.extend(said(self.0.step(&self.1(event))));
        all
    }

    fn snapshot(&self) -> Snapshot {
        self.0.snapshot()
    }

    fn restored(&self, snapshot: Snapshot) -> Result<Box<dyn Subject>, RestoreError> {
        Ok(Box::new(Self(self.0.clone().restore(snapshot)?, self.1)))
    }

    fn shown(&self) -> String {
        let monitor = &self.0;
        nomre::__private::validate(monitor);
        format!(
            "{:?}",
            (
                (
                    monitor.index(),
                    monitor.ignored(),
                    monitor.unmentioned(),
                    monitor.backward_steps()
                ),
                (monitor.counts(), monitor.sessions(), monitor.next_deadline()),
                (monitor.is_match(), monitor.is_complete(), said(monitor.clone().finish())),
            )
        )
    }
}

fn untyped<H: BuildHasher + Clone + 'static>(monitor: Monitor<Event, H>) -> Box<dyn Subject> {
    Box::new(Converting(monitor, Event::clone))
}
