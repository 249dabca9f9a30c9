//! The times of generated events.

use std::time::Duration;

use nomre::generate::{Error, Generator};
use nomre::{Event, Trace, nomre};

use super::{count, traces};

/// The time from each event with one letter to the next with the other and the same names.
fn spans(traces: &[Trace], from: &str, to: &str) -> Vec<Duration> {
    let starts = traces.iter().flat_map(|trace| (0..trace.len()).map(|at| &trace[at..]));
    let span = |rest: &[Event]| {
        let is_end = |it: &&Event| it.as_letter() == Some(to) && it.names() == rest[0].names();
        Some(rest[1..].iter().find(is_end)?.time().unwrap() - rest[0].time().unwrap())
    };
    starts.filter(|rest| rest[0].as_letter() == Some(from)).filter_map(span).collect()
}

#[test]
fn replies_come_at_any_time_up_to_the_very_bound() {
    let all = traces(nomre!(each <r. Request(r) Reply(r)>[within 50ms]), 100);
    assert!(all.iter().all(|trace| trace.is_sorted_by_key(Event::time)));
    let mut spans = spans(&all, "Request", "Reply");
    spans.sort();
    spans.dedup();
    assert_eq!((spans[0], spans[spans.len() - 1]), (Duration::ZERO, Duration::from_millis(50)));
    assert!(spans.len() > 25);
}

#[test]
fn heartbeats_keep_a_session_alive_beyond_one_bound() {
    let all = traces(nomre!(each <n. Join(n) Beat(n)* Leave(n)>[every 5s]), 100);
    assert!(spans(&all, "Join", "Leave").iter().any(|span| span.as_secs() > 10));
}

#[test]
fn a_for_is_waited_out() {
    let all = traces(nomre!(each <n. Nonce(n)>[for 5m]), 100);
    assert_eq!(spans(&all, "Nonce", "Nonce").iter().min(), Some(&Duration::from_secs(300)));

    let pattern = nomre!(each <j. (Arm(j) Check(j)*)[for 1h] (Fire(j) Ack(j))[within 1ms]>);
    let all = traces(pattern, 100);
    assert!(all.iter().filter(|trace| count(trace, "Fire") > 1).count() > 25);
}

#[test]
fn what_a_never_forbids_within_a_bound_happens_outside_it() {
    let all = traces(nomre!(never <p. Start(p) _* Connect(p)>[within 1m]), 100);
    assert!(!spans(&all, "Start", "Connect").is_empty());
}

#[test]
fn the_shortest_and_the_longest_bounds_do() {
    for pattern in [
        nomre!(each <r. A(r) B(r)>[within 0s]),
        nomre!(each <r. A(r)[for 0s] B(r)>),
        nomre!(each <r. A(r) B(r)>[every Duration::MAX]),
        nomre!(each <r. A(r)>[for Duration::MAX]),
    ] {
        assert!(traces(pattern, 50).iter().any(|trace| trace.len() > 10), "{pattern}");
    }
}

#[test]
fn words_have_no_times() {
    let pattern = nomre!(A[for 1s] B?);
    let generator = Generator::new(&pattern).unwrap();
    assert_eq!(generator.shortest_words().err(), Some(Error::Timed));
    assert_eq!(generator.words(1).take(20).filter(|word| pattern.is_match(word)).count(), 20);
    assert_eq!(Generator::new(&nomre!(A[for 1s] B)).unwrap().words(1).next(), None);
}
