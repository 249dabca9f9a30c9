//! The slow reference for windows, against the specification and against patterns that count.

use std::time::Duration;

use fastrand::Rng;
use nomre::{Event, Name};

use crate::expr::{Once, Source};
use crate::reference::windows::{Occurrence, Windows, distinct, float_sum, max, mean, min, sum};
use crate::reference::{Checker, Finding};

const LENGTH: Duration = Duration::from_secs(10);

fn once(pause: Option<u64>) -> Option<Once> {
    Some(Once { bounds: 0, pause: pause.map(Duration::from_secs) })
}

/// How many events one key's window holds as each of these enters, or 0 if it is paused. Only
/// `alarm` events or more are an occurrence.
fn sizes(once: Option<Once>, alarm: usize, seconds: &[u64]) -> Vec<usize> {
    let mut windows = Windows::new(LENGTH, once);
    let enter = |(index, &second)| {
        let size = std::cell::Cell::new(0);
        windows.advance(Duration::from_secs(second));
        windows.enter(&(), index, (), |values| {
            size.set(values.len());
            values.len() >= alarm
        });
        size.get()
    };
    seconds.iter().enumerate().map(enter).collect()
}

#[test]
fn an_event_stays_until_the_time_is_past_its_length() {
    assert_eq!(sizes(None, 2, &[0, 10, 11, 20, 40]), [1, 2, 2, 3, 1]);
}

#[test]
fn a_wild_timestamp_jams_nothing() {
    // The event at 900 expels the first, which never returns, and is then lowered to 5.
    assert_eq!(sizes(None, 9, &[0, 900, 5, 15, 16]), [1, 1, 2, 3, 2]);
    assert_eq!(sizes(None, 9, &[20, 25, 22, 31, 33]), [1, 2, 3, 3, 2]);
}

#[test]
fn once_empties_the_window_and_a_pause_keeps_it_empty() {
    assert_eq!(sizes(once(None), 2, &[0, 1, 2, 3, 4]), [1, 2, 1, 2, 1]);
    assert_eq!(sizes(once(Some(5)), 2, &[0, 1, 2, 5, 6, 7]), [1, 2, 0, 0, 1, 2]);
    assert_eq!(sizes(once(Some(5)), 2, &[900, 900, 895, 894, 895]), [1, 2, 0, 1, 2]);
}

#[test]
fn an_occurrence_starts_at_the_oldest_event_and_an_empty_key_is_freed() {
    let mut windows = Windows::new(LENGTH, None);
    let over_nine = |values: &[i64]| sum(values) > 9;
    let mut enter = |key, index, second, value| {
        windows.advance(Duration::from_secs(second));
        (windows.enter(&key, index, value, over_nine), windows.key_count())
    };
    assert_eq!(enter('a', 0, 0, 9), (None, 1));
    assert_eq!(enter('b', 1, 5, 4), (None, 2));
    assert_eq!(enter('b', 2, 11, 6), (Some(Occurrence { began: 1, values: vec![4, 6] }), 1));
}

#[test]
fn aggregates_are_exact_and_leave_out_nan() {
    assert_eq!([sum(&[i64::MAX, 5, -7]), sum(&[i64::MAX, 5])], [i64::MAX - 2, i64::MAX]);
    assert_eq!(distinct(&["a", "b", "a"]), 2);
    let values = [1.0, f64::NAN, 4.0];
    assert_eq!([float_sum, min, max, mean].map(|it| it(&values)), [5.0, 1.0, 4.0, 2.5]);
    assert_eq!([min, max, mean].map(|it| it(&[f64::NAN]).is_nan()), [true; 3]);
}

/// While time goes forward, `count() >= 3` finds the events that `{3}` under `within` finds.
#[test]
fn a_count_agrees_with_a_repetition() {
    let (mut rng, mut found) = (Rng::with_seed(1), 0);
    for option in ["", "[once]", "[once per 7s]"] {
        let source = Source::parse(&format!("never <k. A(k){{3}}>[within 10s]{option}"));
        for _ in 0..50 {
            let mut checker = Checker::new(&source, &[]);
            let mut windows = Windows::new(LENGTH, source.once.clone());
            let mut now = Duration::ZERO;
            for index in 0..30 {
                now += Duration::from_secs(rng.u64(..5));
                let key = Name::new(["a", "b"][rng.usize(..2)]);
                checker.advance(now);
                windows.advance(now);
                let theirs = checker.step(&Event::new("A", [key.clone()]));
                let ours = windows.enter(&key, index, (), |values| values.len() >= 3);
                assert_eq!(ours.is_some(), matches!(theirs[..], [Finding::Forbidden { .. }]));
                assert_eq!(windows.key_count(), checker.session_count());
                found += theirs.len();
            }
        }
    }
    assert!(found > 500, "{found}");
}
