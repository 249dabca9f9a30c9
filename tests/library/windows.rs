//! Windows in sets, on shards and at their limits. `language/windows.rs` holds them against the reference.

use std::time::Duration;

use fastrand::Rng;
use nomre::generate::{Error, TypedGenerator};
use nomre::{Limit, Limits, Report, ViolationKind, nomre};

use crate::sharded;

#[derive(Debug)]
enum Auth<'a> {
    Fail(u32, &'a str, u64),
    Took(u32, f64, u64),
}

use Auth::{Fail, Took};

impl Auth<'_> {
    fn at(&self) -> Duration {
        let (Fail(.., second) | Took(.., second)) = self;
        Duration::from_secs(*second)
    }
}

nomre! {
    static RULES: Rules = for Auth<'_>;
        time |event| event.at();
        rule guessing = never <ip: u32. Fail(ip, ..){3}>[within 10s][once per 5s];
        rule spraying = never <ip: u32. Fail(ip, user, _)>[over 10s if distinct(user) >= 3][once];
        rule slow = never <ip: u32. Took(ip, millis, _)>[over 5s if count() > 1 && mean(*millis) > 6.0];
        rule first = each <ip: u32. Fail(ip, ..) _*>[every 4s][once];
}

/// The index of each violation, and the values that it shows.
fn shown<N>(result: Result<(), Report<N>>) -> Vec<(usize, String)> {
    let values = |list: &[(&str, String)]| Vec::from_iter(list.iter().map(|it| &*it.1)).join(" ");
    result.err().into_iter().flatten().map(|it| (it.index(), values(it.variables()))).collect()
}

#[test]
fn a_set_with_windows_says_the_same_on_shards() {
    let (mut rng, mut rules) = (Rng::with_seed(1), std::collections::BTreeSet::new());
    for count in 1..=8 {
        let mut second = 50_u64;
        let script = (0..300).map(|_| {
            second = if rng.u8(..40) == 0 {
                second.saturating_sub(rng.u64(..9))
            } else {
                second + rng.u64(..2)
            };
            if rng.u8(..10) == 0 {
                return sharded::Step::Advance(Duration::from_secs(second));
            }
            sharded::Step::Event(match rng.bool() {
                true => Fail(rng.u32(..3), ["ann", "bob", "eve", "joe"][rng.usize(..4)], second),
                false => Took(rng.u32(..3), rng.u8(..10).into(), second),
            })
        });
        let script: Vec<_> = script.collect();
        let (one, many) = sharded::both(&RULES.monitor(), &script, count, &mut rng);
        assert_eq!(sharded::shown(&many), sharded::shown(&one));
        rules.extend(one.iter().filter_map(nomre::Violation::rule));
    }
    assert!(["guessing", "spraying", "slow"].iter().all(|it| rules.contains(it)), "{rules:?}");
}

#[test]
fn a_window_takes_its_letters_from_arms_and_its_terms_from_with() {
    let pattern = nomre!(for Auth<'_>;
        match { Fail(ip, "root", _) => Try(*ip, "admin"), Fail(ip, user, _) => Try(*ip, *user) }
        time |event| event.at();
        let length: Duration; let trusted: Vec<u32>;
        never <ip: u32. Try(ip, user)>
            [over length if distinct(user.to_lowercase()) > 1 && !trusted.contains(ip)]);
    let pattern = pattern.with((Duration::from_secs(5), vec![2]));
    let log =
        [(1, "root", 0), (1, "ADMIN", 1), (2, "a", 1), (2, "b", 1), (1, "a", 6), (1, "b", 12)];
    let found = shown(pattern.check(log.map(|(ip, user, second)| Fail(ip, user, second))));
    assert_eq!(found, [(4, "5s [2] 2".to_owned())]);
}

#[test]
fn a_float_sum_does_not_drift() {
    let pattern = nomre!(for Auth<'_>; time |event| event.at();
        never (Took(_, millis, _))[over 1s if sum(*millis) < 1.0]);
    let found = shown(pattern.check([Took(1, 1e300, 0), Took(1, 0.25, 1), Took(1, 0.5, 2)]));
    assert_eq!(found, [(2, "0.75".to_owned())]);
}

#[test]
fn sums_of_any_width_are_exact_and_then_saturate() {
    enum Wide {
        Add(u128, i128, u8, Duration, u64),
    }
    let pattern = nomre!(for Wide; time |Wide::Add(.., second)| Duration::from_secs(*second);
        never (Add(a, b, c, d, _))
            [over 1s if sum(*a) > 0 || sum(*b) > 0 || sum(*c) > 0 || sum(*d) > max(*d) || mean(*b) > 0.0]);
    let events = [
        Wide::Add(u128::MAX, i128::MIN, 200, Duration::MAX, 0),
        Wide::Add(2, -1, 100, Duration::from_secs(1), 1),
        Wide::Add(3, -2, 5, Duration::from_secs(2), 2),
    ];
    let found = shown(pattern.check(events));
    let (most, least, longest) = (u128::MAX, i128::MIN, Duration::MAX);
    assert_eq!(
        found[1].1,
        format!("{most} {least} 255 {longest:?} {longest:?} {:?}", least as f64 / 2.0)
    );
    assert_eq!(found[2].1, "5 -3 105 3s 2s -1.5");
}

#[test]
fn the_cap_on_threads_caps_a_window() {
    let pattern = nomre!(for Auth<'_>; time |event| event.at();
        never <ip: u32. Fail(ip, ..)>[over 10s if count() > 99]);
    let mut monitor = pattern.monitor().with_limits(Limits::new().threads(2));
    for second in [0, 1, 11] {
        monitor.step(&Fail(1, "ann", second)).unwrap();
    }
    let report = monitor.step(&Fail(1, "ann", 11)).unwrap_err();
    assert_eq!(report.violations()[0].kind(), ViolationKind::Limit(Limit::Threads));
}

#[test]
fn an_occurrence_does_not_copy_its_window() {
    let pattern = nomre!(for Auth<'_>; time |event| event.at();
        never <ip: u32. Took(ip, millis, _)>[over 10s if sum(*millis) > 0.0]);
    let mut monitor = pattern.monitor();
    (0..10_000).for_each(|_| assert!(monitor.step(&Took(1, 1.0, 0)).is_err()));
    let spent = allocation_counter::measure(|| assert!(monitor.step(&Took(1, 1.0, 0)).is_err()));
    assert!(spent.bytes_total < 2_000, "{spent:?}");
}

#[test]
fn a_window_is_drawn_and_not_generated() {
    let dot = RULES.to_dot();
    assert!(
        dot.contains(r"window\n[over 10s]") && dot.contains("[if distinct(user) >= 3]"),
        "{dot}"
    );
    let generator = TypedGenerator::new(&*RULES, |_| Fail(1, "ann", 0));
    assert_eq!(generator.unwrap_err(), Error::Window);
}

#[test]
fn what_has_left_stays_out_however_often_time_goes_back() {
    let pattern = nomre!(for Auth<'_>; time |event| event.at();
        never <ip: u32. Fail(ip, ..)>[over 1000s if count() > 0]);
    // Past 64 falling times, the monitor stops keeping them one by one.
    for falls in [1, 3, 200] {
        let mut monitor = pattern.monitor();
        let mut count = |ip, second| shown(monitor.step(&Fail(ip, "ann", second))).remove(0).1;
        assert_eq!([count(1, 0), count(1, 500), count(1, 900)], ["1", "2", "3"]);
        // The first event leaves at the first of these, and nothing looks at its window then.
        (0..falls).for_each(|fall| _ = count(2, 1_001 - fall));
        assert_eq!([count(1, 600), count(1, 1_550), count(1, 1_601)], ["3", "3", "2"], "{falls}");
        nomre::__private::validate(&monitor);
    }
}
