//! Bounds on time: `within`, `every` and `for`.

use std::time::Duration;

use allocation_counter::measure;
use nomre::ViolationKind::{NoSuchSession, NoTime, Overdue, Unexpected, Unfinished};
use nomre::{Event, Limit, Limits, Pattern, Recovery, Report, Trace, ViolationKind, nomre};

use crate::verdicts::{message, verdicts, violations};

static REPLIES: Pattern = nomre!(each <r. Request(r) Reply(r)>[within 50ms]);
static BEATS: Pattern = nomre!(each <n. Join(n) Beat(n)* Leave(n)>[every 5s]);
static NONCES: Pattern = nomre!(each <n. Nonce(n)>[for 5m]);

const NANO: Duration = Duration::from_nanos(1);

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

fn event(letter: &'static str, id: u64, at: u64) -> Event<u64> {
    Event::new(letter, [id]).at(ms(at))
}

fn kinds<N>(result: Result<(), Report<N>>) -> Vec<ViolationKind> {
    result.err().into_iter().flatten().map(|it| it.kind()).collect()
}

#[test]
fn a_time_out_needs_no_event() {
    let mut monitor = REPLIES.monitor();
    assert_eq!(monitor.next_deadline(), None);
    monitor.step(&event("Request", 1, 10)).unwrap();
    monitor.step(&event("Request", 2, 20)).unwrap();
    assert_eq!(monitor.next_deadline(), Some(ms(60) + NANO));
    monitor.advance(ms(60)).unwrap();

    let report = monitor.advance(ms(60) + NANO).unwrap_err();
    let [late] = report.violations() else { panic!("{report}") };
    assert_eq!((late.index(), late.kind(), late.keys()), (2, Overdue, &[1][..]));
    assert_eq!((late.since(), late.deadline()), (Some(ms(10)), Some(ms(60))));

    assert_eq!(monitor.next_deadline(), Some(ms(70) + NANO));
    monitor.step(&event("Reply", 2, 65)).unwrap();
    assert_eq!(monitor.next_deadline(), None);
}

#[test]
fn a_monitor_without_bounds_can_be_advanced_too() {
    let mut monitor = nomre!(each <r. Request(r) Reply(r)>).monitor();
    monitor.step(&Event::new("Request", [1])).unwrap();
    assert_eq!((kinds(monitor.advance(Duration::MAX)), monitor.next_deadline()), (vec![], None));
}

#[test]
fn ties() {
    assert_eq!(verdicts(REPLIES, "Request(1)@0s Reply(1)@50ms"), []);
    assert_eq!(verdicts(REPLIES, "Request(1)@0s Reply(1)@50000001ns"), [(1, Overdue)]);
    assert_eq!(verdicts(BEATS, "Join(1)@0s Beat(1)@5s Leave(1)@10s"), []);
    assert_eq!(verdicts(NONCES, "Nonce(1)@0s Nonce(1)@5m"), []);
    assert_eq!(verdicts(NONCES, "Nonce(1)@0s Nonce(1)@299.999999999s"), [(1, Unexpected)]);
    assert_eq!(verdicts(nomre!((A[for 1s])[for 1s] B), "A@0s B@1s"), []);
}

#[test]
fn every_unit_and_a_constant() {
    const PATIENCE: Duration = Duration::from_secs(7);
    let lengths = [
        (nomre!(A[for 5ns]), Duration::from_nanos(5)),
        (nomre!(A[for 250us]), Duration::from_micros(250)),
        (nomre!(A[for 50ms]), ms(50)),
        (nomre!(A[for 1.5s]), ms(1_500)),
        (nomre!(A[for 5m]), ms(300_000)),
        (nomre!(A[for 2h]), ms(7_200_000)),
        (nomre!(A[for 30d]), ms(2_592_000_000)),
        (nomre!(A[for PATIENCE]), PATIENCE),
        (nomre!(A[for Duration::from_millis(3)]), ms(3)),
    ];
    for (pattern, length) in lengths {
        let mut monitor = pattern.monitor();
        monitor.step(&event("A", 0, 0)).unwrap();
        assert_eq!(monitor.next_deadline(), Some(length), "{pattern}");
    }
}

#[test]
fn times_and_lengths_may_be_as_large_as_a_duration() {
    let mut monitor = nomre!(each <r. Request(r) Reply(r)>[within Duration::MAX]).monitor();
    monitor.step(&event("Request", 1, 10)).unwrap();
    assert_eq!(kinds(monitor.advance(ms(u64::MAX))), []);

    let mut monitor = REPLIES.monitor();
    monitor.step(&event("Request", 1, 0)).unwrap();
    assert_eq!(kinds(monitor.step(&Event::new("Request", [2]).at(Duration::MAX))), [Overdue]);
    assert_eq!(kinds(monitor.step(&Event::new("Reply", [2]).at(Duration::MAX))), []);
}

#[test]
fn an_overdue_session_is_reported_once_and_stays() {
    assert_eq!(verdicts(REPLIES, "Request(1)@0s Other@1s Other@2s Reply(1)@3s"), [(1, Overdue)]);
    assert_eq!(verdicts(REPLIES, "Request(1)@0s Other@1s"), [(1, Overdue)]);
    assert_eq!(verdicts(BEATS, "Join(1)@0s Beat(1)@6s"), [(1, Overdue), (2, Unfinished)]);

    for (recovery, live) in [(Recovery::Stay, 1), (Recovery::Drop, 0)] {
        let mut monitor = REPLIES.monitor().with_recovery(recovery);
        monitor.step(&event("Request", 1, 0)).unwrap();
        assert_eq!(kinds(monitor.advance(ms(99))), [Overdue]);
        assert_eq!((monitor.session_count(), monitor.next_deadline()), (live, None));
    }
}

#[test]
fn what_time_brings_about_comes_first_and_in_order() {
    let all = violations(REPLIES, "Request(1)@30ms Request(2)@20ms Reply(3)@1s");
    let all: Vec<_> = all.iter().map(|it| (it.index(), it.kind(), it.keys()[0].as_str())).collect();
    assert_eq!(all, [(2, Overdue, "2"), (2, Overdue, "1"), (2, NoSuchSession, "3")]);
}

#[test]
fn a_wild_timestamp_does_not_disable_later_deadlines() {
    let trace = "Request(1)@1s Other@900d Request(2)@2s Reply(1)@2s Reply(2)@3s";
    assert_eq!(verdicts(REPLIES, trace), [(1, Overdue), (4, Overdue)]);

    let mut monitor = REPLIES.monitor();
    trace.parse::<Trace>().unwrap().iter().for_each(|event| drop(monitor.step(event)));
    assert_eq!(monitor.backward_steps(), 1);
}

#[test]
fn an_ignored_event_moves_the_time() {
    let pattern = nomre!(ignore Log; (A B)[within 1s]);
    assert_eq!(verdicts(pattern, "A@0s Log@2s B@0s"), [(1, Overdue)]);
}

enum Net {
    Request(u64),
    Reply(u64),
}

#[test]
fn a_step_before_any_time_says_so() {
    let mut monitor = nomre!(for Net; each <r: u64. Request(r) Reply(r)>[within 50ms]).monitor();
    let report = monitor.step(&Net::Request(1)).unwrap_err();
    assert!(report.to_string().contains("`advance`"), "{report}");
    assert_eq!((kinds(Err(report)), monitor.session_count()), (vec![NoTime], 0));

    monitor.advance(ms(5)).unwrap();
    monitor.step(&Net::Request(1)).unwrap();
    assert_eq!(kinds(monitor.advance(ms(56))), [Overdue]);
    monitor.step(&Net::Reply(1)).unwrap();

    assert_eq!(kinds(REPLIES.monitor().step(&Event::new("Request", [1]))), [NoTime]);
}

#[test]
fn a_time_clause_serves_every_method() {
    enum Call {
        Request(u64, Duration),
        Reply(u64, Duration),
        Other(Duration),
    }
    use Call::{Other, Reply, Request};
    let replies = nomre!(for Call;
        time |call| match call { Request(_, at) | Reply(_, at) | Other(at) => *at };
        each <r: u64. Request(r, _) Reply(r, _)>[within 50ms]);

    let calls = [Request(1, ms(0)), Other(ms(51)), Request(2, ms(52)), Reply(2, ms(53))];
    assert!(replies.is_match(&calls[2..]) && !replies.is_match(&calls));
    assert_eq!(kinds(replies.check(&calls)), [Overdue]);
    assert_eq!(replies.find_iter(&calls).last().map(|it| it.range()), Some(1..4));
    let mut monitor = replies.monitor();
    assert_eq!(calls.map(|call| monitor.step(&call).is_ok()), [true, false, true, true]);
}

#[test]
fn a_message_says_what_was_awaited_since_when_and_by_when() {
    let text = message(REPLIES, "Request(7)@1.02s Other@9s");
    assert!(["`Reply(7)`", "1.02s", "1.07s"].iter().all(|it| text.contains(it)), "{text}");
    let text = message(BEATS, "Join(7)@1s Beat(7)@3s Other@20s");
    assert!(["`Beat(7)`", "`Leave(7)`", "3s", "8s"].iter().all(|it| text.contains(it)), "{text}");
}

#[test]
fn a_message_says_how_long_was_left_for_an_early_event() {
    let text = message(NONCES, "Nonce(7)@0s Nonce(7)@4m");
    assert!(text.contains("`Nonce(7)`") && text.contains("1m"), "{text}");
    let text = message(nomre!(each <r. Fail(r)[for 3s] Retry(r)>), "Fail(7)@10s Retry(7)@12.5s");
    assert!(text.contains("`Retry(7)`") && text.contains("500ms"), "{text}");
}

/// The event at each index.
type Script = fn(u64) -> Event<u64>;

#[test]
fn memory_stays_flat_where_windows_end() {
    let scripts: [(Pattern, Script); 5] = [
        (nomre!(each <n. Nonce(n)>[for 1s]), |at| event("Nonce", at, at * 10)),
        (nomre!(each <n. Join(n) Beat(n)*>[every 1s]), |at| event("Join", at, at * 10)),
        (REPLIES, |at| event(["Request", "Reply"][at as usize % 2], at / 2, at)),
        // Neither clocks that were stopped nor ones that were started again may pile up.
        (REPLIES, |at| event(["Request", "Reply"][at as usize % 2], at / 2, 0)),
        (BEATS, |at| Event::new(["Join", "Beat"][at.min(1) as usize], [0]).at(NANO * at as u32)),
    ];
    for (pattern, script) in scripts {
        let peak = |count| {
            let mut monitor = pattern.monitor();
            measure(|| (0..count).for_each(|at| monitor.step(&script(at)).unwrap())).bytes_max
        };
        let (short, long) = (peak(4_000), peak(40_000));
        assert!(long <= 2 * short, "`{pattern}` held {short} and then {long} bytes");
    }
}

#[test]
fn a_session_is_freed_when_its_window_or_idle_time_has_passed() {
    let idle = nomre!(each <n. Nonce(n) Beat(n)*>[every 5m]);
    for (pattern, end) in [(NONCES, ms(300_000)), (idle, ms(300_000) + NANO)] {
        let mut monitor = pattern.monitor();
        monitor.step(&event("Nonce", 1, 0)).unwrap();
        monitor.advance(end - NANO).unwrap();
        assert_eq!((monitor.session_count(), monitor.next_deadline()), (1, Some(end)));
        monitor.advance(end).unwrap();
        assert_eq!((monitor.session_count(), monitor.next_deadline()), (0, None));
    }
}

#[test]
fn the_caps_cover_clocks() {
    let stop = |pattern: Pattern, limits, script: Script| {
        let mut monitor = pattern.monitor().with_limits(limits);
        let first = kinds((0..100).try_for_each(|at| monitor.step(&script(at))));
        assert_eq!(kinds(monitor.advance(ms(9_000_000))), first);
        first
    };
    assert_eq!(
        stop(NONCES, Limits::new().sessions(5), |at| event("Nonce", at, at)),
        [ViolationKind::Limit(Limit::Sessions)]
    );
    assert_eq!(
        stop(nomre!(A* (A A*)[for 1h] B), Limits::new().threads(8), |at| event("A", 0, at)),
        [ViolationKind::Limit(Limit::Threads)]
    );
}

#[test]
fn one_advance_keeps_a_bounded_report() {
    let mut monitor = REPLIES.monitor().with_limits(Limits::new().violations(3));
    (0..10).for_each(|id| monitor.step(&event("Request", id, id)).unwrap());
    let report = monitor.advance(ms(1_000)).unwrap_err();
    let keys: Vec<_> = report.violations().iter().map(|it| it.keys()[0]).collect();
    assert_eq!((keys, report.omitted()), (vec![0, 1, 2], 7));
}

#[test]
fn a_dropped_session_takes_its_clock_along() {
    let mut monitor = REPLIES.monitor();
    monitor.step(&event("Request", 1, 0)).unwrap();
    monitor.drop_session(&[1]).unwrap();
    assert_eq!(monitor.next_deadline(), None);
    monitor.step(&event("Request", 1, 40)).unwrap();
    monitor.step(&event("Reply", 1, 80)).unwrap();
}
