//! Input of any size takes bounded memory.

use nomre::logs::MAX_LINE;
use nomre::{Limits, nomre};

use crate::{Io, LOG, Run, check, check_with, gzip, run};

#[test]
fn a_long_line_is_refused_without_being_kept() {
    let megabytes =
        |count, text: &str| gzip(text.repeat((1 << 20) / text.len()).as_bytes()).repeat(count);
    for (start, rest, cause) in [
        ("nonce,1\nnonce,", "a", "line 2: the line is longer than 16 MiB"),
        (
            "nonce,\"",
            "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\n",
            "line 1: a quote is not closed within 16 MiB",
        ),
    ] {
        let log = [gzip(start.as_bytes()), megabytes(1_000, rest)].concat();
        let used = allocation_counter::measure(|| check(&log).assert_says(2, cause));
        assert!(used.bytes_max < 4 * MAX_LINE as u64, "{used:?}");
    }
    assert_eq!(check(format!("nonce,{}\n", "a".repeat(MAX_LINE - 6))).status, 0);
}

#[test]
fn deep_json_is_refused_even_where_it_would_be_skipped() {
    #[derive(serde::Deserialize)]
    struct Ping {}
    let pings = nomre!(for Ping; match { _ => Ping } Ping*);
    let check = |log| Run::of(pings.monitor(), &[], log, |it| it.run(|row| row.read::<Ping>()));
    let nested =
        |depth: usize| format!("{{\"x\":{}{}}}", "[".repeat(depth - 1), "]".repeat(depth - 1));
    assert_eq!(check(nested(100)).status, 0);
    assert_eq!(check(format!("{{\"x\":\"\\\"{}\"}}", "[".repeat(200))).status, 0);
    for depth in [101, 1_000_000] {
        check(nested(depth)).assert_says(2, "line 1: the row is nested more than 100 deep");
    }
}

#[test]
fn a_recursive_type_does_not_follow_a_row_for_ever() {
    #[derive(serde::Deserialize)]
    enum Chain {
        Link(#[expect(dead_code, reason = "only deserialized")] Box<Chain>),
    }
    let monitor = nomre!(for Chain; Link*).monitor();
    Run::of(monitor, &[], "Link,".repeat(100_000), |it| it.run(|row| row.read::<Chain>()))
        .assert_says(2, "nested more than 100 deep");
}

#[test]
fn clean_rows_cost_no_allocation() {
    let allocations = |rows: usize| {
        let log = format!("open,a\n{}close,a\n", "write,a\nwrite,\"a\"\n".repeat(rows));
        allocation_counter::measure(|| assert_eq!(check(&log).status, 0))
    };
    let (few, many) = (allocations(10_000), allocations(50_000));
    assert!(
        many.count_total <= few.count_total + 1 && many.bytes_max < 1 << 20,
        "{few:?} {many:?}"
    );
}

#[test]
fn a_terminal_keeps_only_recent_lines() {
    let row = format!("write,a{}\n", " ".repeat(1_000));
    let log = format!("open,a\n{}close,a\n", row.repeat(20_000));
    let used =
        allocation_counter::measure(|| assert_eq!(check_with(&["--pretty"], &log).status, 0));
    assert!(used.bytes_max < 5 << 20, "{used:?}");
}

#[test]
fn a_monitor_that_stops_gives_no_verdict() {
    let monitor = LOG.monitor().with_limits(Limits::new().sessions(1));
    Run::of(monitor, &[], "open,a\nopen,b\n", |it| it.run(|row| row.read::<Io>()))
        .assert_says(2, "line 2: the monitor has stopped");
}

#[test]
fn every_unfinished_session_is_listed() {
    let log: String = (0..10_001).map(|id| format!("open,{id}\n")).collect();
    assert_eq!(check(log).results.lines().count(), 10_001);
}

#[test]
fn a_long_line_takes_a_small_multiple_of_its_size() {
    #[derive(serde::Deserialize)]
    struct Plain<'a> {
        user: &'a str,
    }
    #[derive(serde::Deserialize)]
    #[serde(tag = "event")]
    enum Tagged<'a> {
        Login {
            #[serde(borrow)]
            inner: Plain<'a>,
        },
    }
    #[derive(serde::Deserialize)]
    #[serde(untagged)]
    enum Untagged<'a> {
        Login { user: &'a str },
        Other {},
    }
    let fields = format!(r#""user":"a\\b","bulk":[{}0]"#, r#"{"a":0},"#.repeat(1 << 17));
    let flat = format!("{{{fields}}}");
    let nested = format!(r#"{{"event":"Login","inner":{flat}}}"#);
    let plain = nomre!(for Plain<'_>; match { Plain { user: r"a\b" } => Login } never (Login));
    let tagged = nomre!(for Tagged<'_>; never (Login { inner: Plain { user: r"a\b" } }));
    let untagged = nomre!(for Untagged<'_>; never (Login { user: r"a\b" }));
    let runs: [&dyn Fn() -> Run; 3] =
        [&|| run!(plain, Plain, &flat), &|| run!(tagged, Tagged, &nested), &|| {
            run!(untagged, Untagged, &flat)
        }];
    for run in runs {
        let used = allocation_counter::measure(|| run().assert_finds(&["line 1"]));
        assert!(used.bytes_max < 4 * flat.len() as u64, "{used:?}");
    }

    #[derive(serde::Deserialize)]
    #[serde(tag = "event")]
    enum Reading {
        Sum { terms: Vec<u8> },
    }
    let rule = nomre!(for Reading; Sum { terms }[if terms.len() == 50_001]);
    run!(rule, Reading, format!(r#"{{"event":"Sum","terms":[{}0]}}"#, "0,".repeat(50_000)))
        .assert_finds(&[]);
}
