//! Time-outs that fire though no event comes: a task sleeps until the monitor's next deadline.
//!
//! It runs on tokio's paused clock, so its minute passes at once and always in the same way.
//!
//! `cargo run --example deadlines`

use std::time::Duration;

use nomre::{Report, ViolationKind, nomre};
use tokio::sync::mpsc::{self, Receiver, Sender};
use tokio::time::{Instant, sleep, sleep_until};

#[derive(Debug)]
enum Net {
    Request(u64),
    Reply(u64),
}

nomre! {
    static REPLIES: Replies = for Net; each <r: u64. Request(r) Reply(r)>[within 2s];
}

/// Answers after `delay`, or loses the request.
async fn serve(id: u64, delay: Option<Duration>, events: Sender<Net>) {
    events.send(Net::Request(id)).await.expect("the watcher outlives every sender");
    if let Some(delay) = delay {
        sleep(delay).await;
        events.send(Net::Reply(id)).await.expect("the watcher outlives every sender");
    }
}

async fn traffic(events: Sender<Net>) {
    for (id, delay) in [(1, Some(300)), (2, Some(5_000)), (3, None), (4, Some(2_000))] {
        tokio::spawn(serve(id, delay.map(Duration::from_millis), events.clone()));
        sleep(Duration::from_secs(15)).await;
    }
}

/// Gives each report to `alert` as soon as it is due, with the time.
async fn watch(mut events: Receiver<Net>, mut alert: impl FnMut(Duration, Report<u64>)) {
    // This is tokio's `Instant`. That of `std` does not follow the paused clock, so by it every reply
    // would be in time.
    let start = Instant::now();
    let mut monitor = REPLIES.monitor();
    let mut tell = |result: Result<(), _>| result.unwrap_or_else(|it| alert(start.elapsed(), it));
    loop {
        let deadline = monitor.next_deadline();
        tokio::select! {
            event = events.recv() => {
                tell(monitor.advance(start.elapsed()));
                let Some(event) = event else { break };
                tell(monitor.step(&event));
            }
            () = sleep_until(start + deadline.unwrap_or_default()), if deadline.is_some() => {
                tell(monitor.advance(start.elapsed()));
            }
        }
    }
    tell(monitor.finish());
}

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    let (sender, receiver) = mpsc::channel(64);
    tokio::spawn(traffic(sender));

    let mut alerts = Vec::new();
    watch(receiver, |now, report| {
        for violation in report {
            println!("at {now:?}: {}", violation.message());
            alerts.push((now.as_secs(), violation.kind(), violation.keys()[0]));
        }
    })
    .await;

    // No event came at either time, and a reply at the very bound is in time.
    assert_eq!(alerts, [(17, ViolationKind::Overdue, 2), (32, ViolationKind::Overdue, 3)]);
}
