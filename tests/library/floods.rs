//! At its cap, a monitor that sheds lets the oldest session make room.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use fastrand::Rng;
use nomre::{Event, Limit, Limits, Monitor, Pattern, Recovery, Report, ViolationKind, nomre};

static ANSWERED: Pattern = nomre!(each <r. Request(r) Reply(r)>);

fn shedding(pattern: Pattern, cap: usize) -> Monitor<Event<u32>> {
    pattern.monitor().with_limits(Limits::new().sessions(cap).shed_oldest())
}

/// The kinds of the violations that some events with one letter give.
fn kinds(
    monitor: &mut Monitor<Event<u32>>,
    letter: &'static str,
    ids: impl IntoIterator<Item = u32>,
) -> Vec<ViolationKind> {
    let reports = ids.into_iter().filter_map(|id| monitor.step(&Event::new(letter, [id])).err());
    reports.flatten().map(|violation| violation.kind()).collect()
}

fn keys(monitor: &Monitor<Event<u32>>) -> Vec<u32> {
    monitor.sessions().iter().map(|session| session.keys()[0]).collect()
}

#[test]
fn each_loss_is_counted_and_a_burst_is_one_violation() {
    let mut monitor = shedding(ANSWERED, 10);
    assert_eq!(kinds(&mut monitor, "Request", 0..100), [ViolationKind::Shed]);
    assert_eq!(keys(&monitor), Vec::from_iter(90..100));
    // Sessions that end in the middle of the flood do not make it a new one.
    assert_eq!(kinds(&mut monitor, "Reply", 96..100), []);
    assert_eq!(kinds(&mut monitor, "Request", 100..200), []);
    assert_eq!(kinds(&mut monitor, "Reply", 190..200), []);
    assert_eq!(kinds(&mut monitor, "Request", 200..211), [ViolationKind::Shed]);

    let counts = &monitor.counts()[0];
    assert_eq!([counts.started, counts.ended, counts.live, counts.shed], [211, 201, 10, 187]);
    assert_eq!(kinds(&mut monitor, "Reply", 200..211), [ViolationKind::NoSuchSession]);
    assert!(monitor.is_complete() && !monitor.is_match());
}

#[test]
fn a_cap_of_zero_keeps_nothing() {
    let mut monitor = shedding(ANSWERED, 0);
    assert_eq!(kinds(&mut monitor, "Request", 0..5), [ViolationKind::Shed]);
    assert_eq!((monitor.session_count(), monitor.counts()[0].shed), (0, 5));
}

#[test]
fn the_other_caps_still_stop() {
    let limits = Limits::new().sessions(2).shed_oldest().names(4);
    let mut monitor = nomre!(each <new r. Request(r) Reply(r)>).monitor().with_limits(limits);
    let expected = [ViolationKind::Shed, ViolationKind::Limit(Limit::Names)];
    assert_eq!(kinds(&mut monitor, "Request", 0..5), expected);
}

#[test]
fn windows_and_pauses_make_room_in_each_rule() {
    struct Fail(u32, Duration);
    let rules = nomre! {
        for Fail; time |it| it.1; match { Fail(user, _) => Fail(user) }
        rule often = never <u: u32. Fail(u)>[over 1m if count() >= 2];
        rule quiet = never <u: u32. Fail(u)>[once per 1m];
    };
    let mut monitor = rules.monitor().with_limits(Limits::new().sessions(2).shed_oldest());
    let mut found = Vec::new();
    for user in [1, 2, 3, 2, 1] {
        let report = monitor.step(&Fail(user, Duration::ZERO)).err().into_iter().flatten();
        found.extend(
            report.map(|it| format!("{} {} {:?}", it.rule().unwrap(), it.kind(), it.keys())),
        );
    }
    let expected = [
        "quiet forbidden [1]",
        "quiet forbidden [2]",
        "often shed [1]",
        "quiet shed [1]",
        "quiet forbidden [3]",
        "often forbidden [2]",
        "quiet forbidden [1]",
    ];
    assert_eq!(found, expected);
}

/// A monitor without a cap, whose oldest sessions are dropped by hand, is the reference.
#[test]
fn the_other_sessions_are_checked_exactly() {
    let patterns = [
        nomre!(each <k. A(k, _) B(k, _)* C(k, _)>[within 9s]),
        nomre!(each <k. A(k, _) B(k, _)?>),
        nomre!(each <k, j. A(k, j) B(k, _)* A(j, k)>),
        nomre!(each <k. A(k, _) <j. B(k, j) C(k, j)>>[once]),
        nomre!(never <k. A(k, _) _* B(k, _) C(k, _)>[within 9s]),
        nomre!(never <k. A(k, _){2}>[within 9s][once per 5s]),
    ];
    let others = |result: Result<(), Report<u32>>| -> Vec<String> {
        let violations = result.err().into_iter().flatten();
        violations.filter(|it| it.kind() != ViolationKind::Shed).map(|it| it.to_string()).collect()
    };
    for (seed, pattern) in (0..120).zip(patterns.into_iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let cap = rng.usize(1..6);
        let recovery = if rng.bool() { Recovery::Stay } else { Recovery::Drop };
        let mut monitor = shedding(pattern, cap).with_recovery(recovery);
        let (mut reference, mut dropped) = (pattern.monitor().with_recovery(recovery), 0);
        // Sessions that share an index go by the text of their keys.
        let share = [1, 1, 7, 1_000][rng.usize(..4)];
        for at in 0..150 {
            let letter = ["A", "A", "B", "C"][rng.usize(..4)];
            let time = Duration::from_secs(at as u64 / 3);
            let event = Event::new(letter, [rng.u32(..12), rng.u32(..12)]).at(time);
            let expected = others(reference.step_at(at / share, &event));
            assert_eq!(others(monitor.step_at(at / share, &event)), expected, "seed {seed}");
            while reference.session_count() > cap {
                reference.drop_session(reference.sessions()[0].keys());
                dropped += 1;
            }
            nomre::__private::validate(&monitor);
            assert_eq!(format!("{:?}", monitor.sessions()), format!("{:?}", reference.sessions()));
        }
        assert!(dropped > 0 && monitor.counts()[0].shed == dropped, "seed {seed}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn losses_are_serialised() {
    let mut monitor = shedding(ANSWERED, 1);
    kinds(&mut monitor, "Request", 0..4);
    assert_eq!(serde_json::to_value(monitor.counts()).unwrap()[0]["shed"], 3);
}

#[test]
fn memory_stays_flat() {
    let peak = |sessions: u32| {
        let flood = || {
            let mut monitor = shedding(nomre!(each <r. Request(r) Reply(r)>[within 1h]), 100);
            monitor.advance(Duration::ZERO).unwrap();
            // All ids are as long, so that their text takes the same room.
            let found = kinds(&mut monitor, "Request", (1_000_000..).take(sessions as usize));
            assert_eq!(found, [ViolationKind::Shed]);
        };
        allocation_counter::measure(flood).bytes_max
    };
    // The hash table may double once, at a time that depends on its seed.
    assert!(peak(30_000) < 2 * peak(1_000));
}

#[test]
fn names_that_all_print_alike_are_shed_by_age() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Secret(u32);
    impl std::fmt::Debug for Secret {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("secret")
        }
    }
    let limits = Limits::new().sessions(200).shed_oldest();
    let mut monitor =
        nomre!(each <r. Request(r) Reply(r)>[within 1h]).monitor().with_limits(limits);
    for id in 0..5_000 {
        let request = Event::new("Request", [Secret(id)]).at(Duration::from_millis(id.into()));
        assert_eq!(monitor.step(&request).is_err(), id == 200);
        assert_eq!(
            monitor.next_deadline().unwrap().as_millis() % 3_600_000,
            id.saturating_sub(199).into()
        );
    }
    assert!(monitor.sessions().iter().map(|it| it.keys()[0].0).eq(4_800..5_000));
}

#[test]
fn names_that_never_print_alike_are_shed_by_age() {
    static PRINTS: AtomicU32 = AtomicU32::new(0);
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Salted(u32);
    impl std::fmt::Debug for Salted {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(f, "{}", PRINTS.fetch_add(1, Ordering::Relaxed))
        }
    }
    let limits = Limits::new().sessions(5).shed_oldest();
    let mut monitor = nomre!(each <r. Request(r) Reply(r)>).monitor().with_limits(limits);
    for id in 0..20 {
        assert_eq!(monitor.step(&Event::new("Request", [Salted(id)])).is_err(), id == 5);
    }
    assert!(monitor.sessions().iter().map(|it| it.keys()[0].0).eq(15..20));
}
