//! The Needham-Schroeder protocol: A sends a nonce, B echoes it with one of its own, and A echoes
//! that. First as the paper writes it, then with many runs at once on an enum.

use std::error::Error;

use nomre::{Pattern, Trace, ViolationKind, nomre};

/// The paper's expression, with `new` so that a nonce must be fresh across runs too.
static PROTOCOL: Pattern = nomre! {
    <new n. ENCR n A FOR B <new m. ENCR n m FOR A (ENCR m FOR B)>>*
};

#[derive(Debug)]
enum Message {
    Request { nonce: u64 },
    Challenge { echo: u64, nonce: u64 },
    Response { echo: u64 },
}

nomre! {
    static RUNS: Runs = for Message; each <new n: u64.
        Request { nonce: n }
        <new m: u64. Challenge { echo: n, nonce: m } Response { echo: m }>
    >;
}

fn one_run_at_a_time() -> Result<(), Box<dyn Error>> {
    let run = |n, m, echo| format!("ENCR {n} A FOR B  ENCR {n} {m} FOR A  ENCR {echo} FOR B ");
    let cases = [
        ("two honest runs", run("n1", "m1", "m1") + &run("n2", "m2", "m2"), None),
        (
            "a replayed nonce",
            run("n1", "m1", "m1") + &run("n1", "m2", "m2"),
            Some(ViolationKind::NotFresh),
        ),
        ("a wrong echo", run("n1", "m1", "n1"), Some(ViolationKind::Unexpected)),
    ];
    for (title, text, expected) in cases {
        let first = PROTOCOL.check(&text.parse::<Trace>()?).err().into_iter().flatten().next();
        println!("{title}: {}", first.as_ref().map_or("ok".into(), ToString::to_string));
        assert_eq!(first.map(|violation| violation.kind()), expected);
    }
    Ok(())
}

fn interleaved_runs() -> Result<(), Box<dyn Error>> {
    let mut monitor = RUNS.monitor();
    for run in 1..=100 {
        monitor.step(&Message::Request { nonce: run })?;
    }
    for run in (1..=100).rev() {
        monitor.step(&Message::Challenge { echo: run, nonce: 1000 + run })?;
    }
    println!("{} interleaved runs under way", monitor.session_count());
    for run in 1..=100 {
        monitor.step(&Message::Response { echo: 1000 + run })?;
    }

    monitor.step(&Message::Request { nonce: 101 })?;
    let replay = Message::Challenge { echo: 101, nonce: 1007 };
    let report = monitor.step(&replay).expect_err("run 7 has used this nonce");
    println!("a replay across runs: {}", report.violations()[0]);

    monitor.step(&Message::Challenge { echo: 101, nonce: 1101 })?;
    monitor.step(&Message::Response { echo: 1101 })?;
    Ok(monitor.finish()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    one_run_at_a_time()?;
    interleaved_runs()
}
