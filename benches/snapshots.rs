//! The time and the size of snapshots. `docs/snapshots.md` has the results.

use std::hint::black_box;
use std::time::{Duration, Instant};

use nomre::snapshot::Snapshot;
use nomre::{Monitor, nomre};

enum Call {
    Request(u64),
    Reply(u64),
}

nomre! {
    static CALLS: Calls = for Call; each <r: u64. Request(r) Reply(r)>[within 1h];
}

fn with_sessions(count: u64) -> Monitor<Calls> {
    let mut monitor = CALLS.monitor();
    for number in 0..count {
        monitor.advance(Duration::from_micros(1_001 * number)).unwrap();
        monitor.step(&Call::Request(number.wrapping_mul(0x9e37_79b9_7f4a_7c15))).unwrap();
    }
    monitor
}

/// The result of some work, and the median of its times in seconds.
fn timed<T>(work: impl Fn() -> T) -> (T, f64) {
    let mut times = [(); 5].map(|()| {
        let start = Instant::now();
        let _result = black_box(work());
        start.elapsed().as_secs_f64()
    });
    times.sort_by(f64::total_cmp);
    (work(), times[2])
}

fn main() {
    type Format = (&'static str, fn(&Snapshot) -> Vec<u8>, fn(&[u8]) -> Snapshot);
    let formats: [Format; 2] = [
        ("JSON", |it| serde_json::to_vec(it).unwrap(), |it| serde_json::from_slice(it).unwrap()),
        (
            "postcard",
            |it| postcard::to_allocvec(it).unwrap(),
            |it| postcard::from_bytes(it).unwrap(),
        ),
    ];
    println!(
        "| sessions | format | size | starting them | `snapshot` and writing | reading and `restore` |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    for count in [100_000, 1_000_000] {
        let (monitor, starting) = timed(|| with_sessions(count));
        for (format, write, read) in formats {
            let (bytes, saving) = timed(|| write(&monitor.snapshot()));
            let (mut restored, loading) = timed(|| CALLS.monitor().restore(read(&bytes)).unwrap());
            assert_eq!(restored.session_count() as u64, count);
            restored.step(&Call::Reply(0)).unwrap();
            let size = bytes.len() as f64 / 1e6;
            println!(
                "| {count} | {format} | {size:.1} MB | {starting:.3} s | {saving:.2} s | {loading:.2} s |"
            );
        }
    }
}
