//! Several named rules in one monitor.

use std::hash::RandomState;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use fastrand::Rng;
use nomre::{Counts, Limit, Limits, Monitor, Reads, Recovery, Report, ViolationKind, nomre};

#[derive(Clone, Copy, Debug)]
enum Net {
    Request(u64),
    Reply(u64),
    Join(u64),
    Leave(u64),
    Fail(u64),
    Tick,
}

use Net::*;

const FIRST_LINE: u32 = line!();
nomre! {
    static SERVER: Server = for Net;
        /// A rule may have a comment.
        rule answered = each <r: u64. Request(r) Reply(r)>;
        rule fresh = each <new r: u64. Request(r)>;
        rule members = each <n: u64. Join(n) Leave(n)>;

    static QUIET: Quiet = for Net; <n: u64. Tick* Join(n)?>;
}

fn faults<N>(result: Result<(), Report<N>>) -> Vec<(usize, &'static str, ViolationKind)> {
    let violations = result.err().into_iter().flatten();
    violations.map(|it| (it.index(), it.rule().unwrap(), it.kind())).collect()
}

fn panic_text(code: impl FnOnce()) -> String {
    *catch_unwind(AssertUnwindSafe(code)).unwrap_err().downcast().unwrap()
}

#[test]
fn a_violation_names_its_rule_and_its_line() {
    let log = [Request(1), Join(1), Tick, Request(1), Reply(1)];
    assert_eq!(
        faults(SERVER.check(log)),
        [
            (3, "answered", ViolationKind::Unexpected),
            (3, "fresh", ViolationKind::NotFresh),
            (5, "members", ViolationKind::Unfinished),
        ]
    );
    let violations =
        SERVER.check(log).unwrap_err().into_iter().chain(QUIET.check([Fail(1)]).unwrap_err());
    let places: Vec<_> =
        violations.map(|it| (it.rule(), it.location().line - FIRST_LINE)).collect();
    assert_eq!(
        places,
        [(Some("answered"), 4), (Some("fresh"), 5), (Some("members"), 6), (Some("QUIET"), 8)]
    );
    assert!(SERVER.is_match([Request(1), Join(1), Leave(1), Reply(1)]));
    assert!(!SERVER.is_match([Request(1), Join(1), Reply(1)]));

    let text = panic_text(|| SERVER.assert_match(log));
    assert!(text.starts_with("the events do not match answered: `for Net; each"), "{text}");
    assert!(text.contains("\n\nnor members: `for Net; each"), "{text}");
    assert!(
        SERVER
            .to_string()
            .starts_with("for Net; rule answered = each <r: u64. Request(r) Reply(r)>; rule fresh")
    );
}

#[test]
fn each_rule_has_its_counts() {
    let mut monitor = Monitor::<Server>::default();
    for event in [Request(1), Request(2), Tick, Reply(1), Reply(3)] {
        let _ = monitor.step(&event);
    }
    let row = |it: Counts| {
        (
            it.rule.unwrap(),
            [it.read, it.skipped, it.refused],
            [it.started, it.ended, it.live],
            it.unseen,
        )
    };
    assert_eq!(
        monitor.counts().into_iter().map(row).collect::<Vec<_>>(),
        [
            ("answered", [3, 1, 1], [2, 1, 1], vec![]),
            ("fresh", [2, 3, 0], [2, 2, 0], vec![]),
            ("members", [0, 5, 0], [0, 0, 0], vec!["Join", "Leave"]),
        ]
    );
    assert_eq!(
        format!("{monitor:?}"),
        r#"Monitor { rules: ["answered", "fresh", "members"], index: 5, sessions: 1, ignored: 1, .. }"#
    );

    let text = panic_text(|| monitor.assert_exercised());
    assert!(text.starts_with("no event was read by members: `"), "{text}");
    assert!(
        text.ends_with("5 skipped, 0 misfit, 0 refused; never seen: `Join`, `Leave`"),
        "{text}"
    );
    monitor.step(&Join(2)).unwrap();
    monitor.assert_exercised();

    assert_eq!(monitor.sessions().iter().map(|it| it.began()).collect::<Vec<_>>(), [1, 5]);
    assert_eq!(monitor.drop_session(&[2]).unwrap().began(), 1);
    monitor.finish().unwrap();
}

#[test]
fn clauses_before_the_first_rule_belong_to_all() {
    let rules = nomre! {
        for Net; free admin: u64; ignore Tick;
        rule only_admin = ignore Request | Reply; (Join(admin) Leave(admin))*;
        rule not_banned = free banned: u64; !(Request(banned) | Reply(admin))*
    };
    let log = [Join(1), Tick, Request(2), Reply(2), Leave(1)];
    assert!(rules.with([1, 9]).is_match(log));
    assert_eq!(
        faults(rules.with([1, 2]).check(log)),
        [(2, "not_banned", ViolationKind::Unexpected)]
    );
    let mut monitor = rules.with([2, 9]).monitor_with_hasher(RandomState::new());
    let broken: Vec<_> =
        log.iter().flat_map(|it| faults(monitor.step(it))).map(|it| it.1).collect();
    assert_eq!(broken, ["only_admin", "not_banned", "only_admin"]);
}

#[test]
fn a_rule_that_has_stopped_says_so_at_every_event() {
    let mut monitor = SERVER.monitor().with_limits(Limits::new().sessions(1));
    monitor.step(&Join(1)).unwrap();
    for (at, event) in [(1, Join(2)), (2, Tick), (3, Request(1))] {
        assert_eq!(
            faults(monitor.step(&event)),
            [(at, "members", ViolationKind::Limit(Limit::Sessions))]
        );
    }
    assert_eq!(monitor.counts()[0].live, 1);
}

#[test]
fn a_report_on_a_whole_input_is_capped() {
    let report =
        SERVER.check((0..12_000).map(|at| if at % 2 == 0 { Reply(at) } else { Leave(at) }));
    let report = report.unwrap_err();
    assert_eq!((report.violations().len(), report.omitted()), (10_000, 2_000));
}

#[test]
fn after_a_panic_no_rule_gives_a_verdict() {
    let rules = nomre! {
        for Net;
        rule first = each <r: u64. Request(r)[if 1 / r > 0] Reply(r)>;
        rule second = each <r: u64. Request(r) Reply(r)>;
    };
    let mut monitor = rules.monitor();
    catch_unwind(AssertUnwindSafe(|| monitor.step(&Request(0)))).unwrap_err();
    assert!(!monitor.is_match() && !monitor.is_complete());
    let stopped = ["first", "second"].map(|rule| (0, rule, ViolationKind::Panicked));
    assert_eq!(faults(monitor.clone().finish()), stopped);
    assert_eq!(faults(monitor.step(&Reply(0))), stopped);
}

#[derive(Clone, Copy, Debug)]
struct Stamped(Duration, Net);

/// Declares the rules as a set, and each on its own.
macro_rules! together_and_apart {
    ($clauses:tt $($name:ident = { $($pattern:tt)* })*) => {
        (together_and_apart!(@ $clauses $(rule $name = $($pattern)*;)*).monitor(),
            [$(driver(together_and_apart!(@ $clauses rule $name = $($pattern)*).monitor()),)*])
    };
    (@ [$($clauses:tt)*] $($rules:tt)*) => { nomre!($($clauses)* $($rules)*) };
}

#[derive(Clone, Copy)]
enum Order {
    Step(usize, Stamped),
    Advance(Duration),
    Finish,
}

/// The violations as text, the next deadline and the counts.
type Answer = (Vec<String>, Option<Duration>, Vec<Counts>);
type Driver = Box<dyn Fn(Recovery) -> Box<dyn FnMut(Order) -> Answer>>;

fn driver<A: Reads<Stamped> + 'static>(fresh: Monitor<A>) -> Driver {
    Box::new(move |recovery| {
        let mut monitor = fresh.clone().with_recovery(recovery);
        Box::new(move |order| {
            let result = match order {
                Order::Step(line, event) => monitor.step_at(line, &event),
                Order::Advance(now) => monitor.advance(now),
                Order::Finish => monitor.clone().finish(),
            };
            let violations = result.err().into_iter().flatten();
            let texts = violations.map(|it| format!("{:?} {} {it}", it.rule(), it.index()));
            (texts.collect(), monitor.next_deadline(), monitor.counts())
        })
    })
}

#[test]
fn a_set_says_what_its_rules_say_alone() {
    let (set, alone) = together_and_apart! {
        [for Stamped; match {
            Stamped(_, Request(r)) => Request(r),
            Stamped(_, Reply(r)) => Reply(r),
            Stamped(_, Join(n)) => Join(n),
            Stamped(_, Leave(n)) => Leave(n),
            Stamped(_, Fail(n)) => Fail(n),
        } time |it| it.0;]
        answered = { each <r: u64. Request(r) Reply(r)>[within 5ms] }
        fresh = { each <new r: u64. Request(r)> }
        paused = { each <n: u64. Leave(n)>[for 7ms] }
        silent = { never <n: u64. Join(n) !Leave(n)*>[for 4ms] }
        failing = { let count: u8 = 0; never <n: u64. Fail(n)[do count += 1]* Fail(n)[if count == 1]>[within 9ms] }
        rising = { let last: u64 = 0; ignore Request | Reply | Leave; (Join(n)[if *n >= last][do last = *n] Fail)[within 6ms]* }
    };
    let (set, mut rng, mut compared) = (driver(set), Rng::with_seed(12), 0);
    for round in 0..150 {
        let recovery = [Recovery::Stay, Recovery::Drop, Recovery::Resynchronize][round % 3];
        let (mut set, mut alone) = (set(recovery), alone.each_ref().map(|it| it(recovery)));
        let (mut now, mut line) = (0_u64, 0_usize);
        for left in (0..40).rev() {
            now = now.saturating_add_signed(rng.i64(-2..6));
            line = line.saturating_add_signed(rng.isize(-1..4));
            let letter = [Request, Reply, Join, Leave, Fail, |_| Tick][rng.usize(..6)];
            let event = Stamped(Duration::from_millis(now), letter(rng.u64(..3)));
            let order = match left {
                0 => Order::Finish,
                _ if rng.u8(..6) == 0 => Order::Advance(event.0),
                _ => Order::Step(line, event),
            };
            let mut expected = Answer::default();
            for (texts, deadline, counts) in alone.iter_mut().map(|it| it(order)) {
                expected.0.extend(texts);
                expected.1 = expected.1.into_iter().chain(deadline).min();
                expected.2.extend(counts);
            }
            let mut got = set(order);
            got.0.sort();
            expected.0.sort();
            assert_eq!(got, expected, "round {round}");
            compared += got.0.len();
        }
    }
    assert!(compared > 2_000, "{compared}");
}

#[test]
fn without_a_time_clause_the_caller_gives_the_time() {
    let rules = nomre! {
        for Net;
        rule members = each <n: u64. Join(n) Leave(n)>;
        rule answered = each <r: u64. Request(r) Reply(r)>[within 50ms];
    };
    let (mut monitor, ms) = (rules.monitor(), Duration::from_millis);
    assert_eq!(faults(monitor.step(&Join(1))), [(0, "answered", ViolationKind::NoTime)]);
    monitor.advance(ms(10)).and(monitor.advance(ms(5))).unwrap();
    monitor.step(&Request(1)).and(monitor.step(&Tick)).unwrap();
    assert_eq!(
        (monitor.backward_steps(), monitor.next_deadline()),
        (1, Some(ms(55) + Duration::from_nanos(1)))
    );
    monitor.advance(ms(55)).unwrap();
    assert_eq!(faults(monitor.advance(Duration::MAX)), [(3, "answered", ViolationKind::Overdue)]);
    assert_eq!(monitor.next_deadline(), None);
}

#[test]
fn an_event_without_a_time_has_that_of_the_one_before() {
    let quick = nomre!(for (Option<u64>, bool);
        match { (_, true) => Start, (_, false) => Stop }
        time |event| event.0.map(Duration::from_secs);
        (Start Stop)[within 1s]);
    assert!(quick.is_match([(Some(5), true), (None, false)]));
    assert!(!quick.is_match([(Some(5), true), (Some(7), false)]));
    let events = [(Some(0), true), (Some(2), false), (None, true), (Some(3), false)];
    assert_eq!(quick.find(events).unwrap().range(), 2..4);
    let report = quick.check([(None, true)]).unwrap_err();
    assert_eq!(report.violations()[0].kind(), ViolationKind::NoTime);
}
