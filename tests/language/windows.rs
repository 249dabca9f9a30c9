//! The slow reference for windows against the specification, and the real ones against that.

use std::time::Duration;

use fastrand::Rng;
use nomre::snapshot::Storable;
use nomre::{Event, Monitor, Name, Reads, nomre};

use crate::expr::{Once, Source};
use crate::reference::windows::{Occurrence, Windows, distinct, float_sum, max, mean, min, sum};
use crate::reference::{Checker, Finding};
use crate::script::violations;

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

#[derive(Clone, Copy, Debug)]
enum Reading {
    /// A key, an integer and a float. One whose integer is 0 is not read.
    Value(u8, i64, f64),
    Other,
}

/// The conditions of the real windows show every aggregate, and hold if there are `most` events.
macro_rules! window {
    ($most:expr, $($once:tt)*) => {
        nomre!(for Reading; let most: usize; never <k: u8. Value(k, n, x)[if *n != 0]>
            [over LENGTH if { _ = (sum(*n), distinct(n), sum(*x), min(*x), max(*x), mean(*x)); count() >= most }]
            $($once)*).with(($most,)).monitor()
    };
}

/// The values of those aggregates, as a violation shows them.
fn shown(most: usize, values: &[(i64, f64)]) -> Vec<String> {
    let (integers, floats): (Vec<_>, Vec<_>) = values.iter().copied().unzip();
    let mut shown =
        vec![most.to_string(), sum(&integers).to_string(), distinct(&integers).to_string()];
    // Adding zero makes the two zeros one.
    shown.extend([float_sum, min, max, mean].map(|it| format!("{:?}", it(&floats) + 0.0)));
    shown.push(values.len().to_string());
    shown
}

fn agrees<A: Storable + Reads<Reading, Name = u8>>(
    start: impl Fn(usize) -> Monitor<A>,
    once: &Option<Once>,
) {
    let (mut rng, mut found) = (Rng::with_seed(2), 0);
    for round in 0..300 {
        let most = rng.usize(1..5);
        let (mut monitor, mut windows) = (start(most), Windows::new(LENGTH, once.clone()));
        let mut second = 100_u64;
        for index in 0..60 {
            // A monitor works in another way once time has gone back, so that starts at any point.
            second = match rng.u8(..12) {
                0 if index >= round % 80 => second.saturating_sub(rng.u64(..8)),
                1 if index >= round % 80 => rng.u64(70..130),
                2 => second + rng.u64(..12),
                _ => second + rng.u64(..3),
            };
            let now = Duration::from_secs(second);
            let integer = [0, 1, 2, 3, -4, i64::MAX, i64::MIN][rng.usize(..7)];
            let float = [1.0, 2.5, -8.0, 0.25, f64::NAN, f64::INFINITY][rng.usize(..6)];
            let (key, is_value) = (rng.u8(..3), rng.u8(..6) > 0);
            let event = if is_value { Reading::Value(key, integer, float) } else { Reading::Other };

            windows.advance(now);
            let enters = is_value && integer != 0;
            let theirs =
                enters.then(|| windows.enter(&key, index, (integer, float), |it| it.len() >= most));
            let theirs = theirs.flatten().map(|it| (key, it.began, shown(most, &it.values)));
            monitor.advance(now).unwrap();
            let ours = violations(monitor.step(&event)).into_iter().map(|it| {
                let values = it.variables().iter().map(|(_, value)| value.clone()).collect();
                (it.keys()[0], it.began().unwrap(), values)
            });
            found += usize::from(theirs.is_some());
            assert_eq!(
                Vec::from_iter(ours),
                Vec::from_iter(theirs),
                "round {round}, event {index}"
            );
            assert_eq!(
                monitor.session_count(),
                windows.key_count(),
                "round {round}, event {index}"
            );
            nomre::__private::validate(&monitor);
            if index == 30 {
                monitor = monitor.clone();
            }
            if round % 3 == 0 {
                monitor = crate::restarts::restarted(&start(most), &monitor, index);
            }
        }
    }
    assert!(found > 1_000, "{found}");
}

#[test]
fn real_windows_agree_with_the_reference() {
    agrees(|most| window!(most,), &None);
    agrees(|most| window!(most, [once]), &once(None));
    agrees(|most| window!(most, [once per 7s]), &once(Some(7)));
}
