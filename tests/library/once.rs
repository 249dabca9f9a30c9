//! `[once]` where the slow reference does not reach: guards after the binder, variables, messages,
//! recovery, drawings and generators.

use std::time::Duration;

use nomre::generate::{Generator, TypedGenerator};
use nomre::{Pattern, Recovery, Report, Trace, nomre};

#[derive(Debug)]
enum Shop {
    Paid(u32, u64),
    Refund(u32),
}

use Shop::{Paid, Refund};

fn trace(text: &str) -> Trace {
    text.parse().unwrap()
}

fn indices<N>(result: Result<(), Report<N>>) -> Vec<usize> {
    result.err().into_iter().flatten().map(|it| it.index()).collect()
}

#[test]
fn a_complete_session_stays_only_if_the_guards_after_the_binder_hold() {
    let orders = nomre!(for Shop; let owed: u64 = 0;
        each <o: u32. Paid(o, sum)[do owed += *sum] Refund(o)[do owed = 0]?>[if owed == 0][once]);
    assert_eq!(indices(orders.check([Paid(1, 0), Paid(1, 0)])), [1]);
    assert_eq!(indices(orders.check([Paid(1, 5), Refund(1), Paid(1, 0)])), [2]);
    assert_eq!(indices(orders.check([Paid(1, 5)])), [1]);

    // An event after which the guard fails is refused, and leaves nothing behind.
    let free = nomre!(for Shop; let owed: u64 = 0;
        each <o: u32. Paid(o, sum)[do owed += *sum]>[once][if owed == 0]);
    assert_eq!(indices(free.check([Paid(1, 5), Paid(1, 0), Paid(1, 0)])), [0, 2]);
}

#[test]
fn a_pause_may_come_from_with() {
    let alerts = nomre!(for Shop; time |event| match event { Paid(_, at) => Some(Duration::from_secs(*at)), _ => None };
        let quiet: Duration; let seen: u8 = 0;
        never <o: u32. Paid(o, _)[do seen += 1] Paid(o, _)[if seen == 1]>[once per quiet]);
    let found = |seconds| {
        indices(alerts.with((Duration::from_secs(seconds),)).check((0..8).map(|at| Paid(1, at))))
    };
    assert_eq!([found(0), found(4)], [vec![1, 3, 5, 7], vec![1, 6]]);
}

#[test]
fn no_recovery_changes_a_finished_session() {
    for recovery in [Recovery::Stay, Recovery::Resynchronize, Recovery::Drop] {
        let pattern = nomre!(each <o. Paid(o) Shipped(o)>[once]);
        let mut monitor = pattern.monitor().with_recovery(recovery);
        let events = trace("Paid(1) Shipped(1) Paid(1) Shipped(1) Paid(1)");
        let refused: Vec<_> = events.iter().flat_map(|it| indices(monitor.step(it))).collect();
        assert_eq!((refused, monitor.session_count()), (vec![2, 3, 4], 1), "{recovery:?}");
    }
}

#[test]
fn a_session_that_has_lost_an_event_is_remembered_too() {
    let pattern = nomre!(each <o. Paid(o) Packed(o) Shipped(o)>[within 1m][once]);
    let mut monitor = pattern.monitor().with_recovery(Recovery::Resynchronize);
    let events = trace("Paid(1)@0s Shipped(1)@1s Paid(1)@2s");
    assert_eq!(Vec::from_iter(events.iter().flat_map(|it| indices(monitor.step(it)))), [1, 2]);
}

#[test]
fn an_occurrence_says_what_was_seen() {
    let first =
        |pattern: Pattern, text| pattern.check(&trace(text)).unwrap_err().violations()[0].clone();
    let silence = first(nomre!(never <r. Ask(r) !Reply(r)*>[for 5s][once]), "Ask(1)@1s Other@9s");
    assert_eq!(
        silence.to_string(),
        "event 1: saw `Ask(r) !Reply(r)*` for 5s at 6s, as `[for 5s]` started at 1s \
         (`r` = `1`, since event 0)"
    );
    let burst = first(nomre!(never <u. Fail(u){2}>[within 1m]), "Fail(a)@0s Fail(a)@1s");
    assert_eq!(
        burst.message().brief().to_string(),
        "got `Fail(a)`, and so saw `Fail(u){2}` within 1m (`u` = `a`, since event 0)"
    );
}

#[test]
fn a_brief_message_shortens_a_long_guard() {
    let pattern = nomre!(for Shop; never <o: u32.
        Paid(o, sum)[if [1_000_001, 1_000_002, 1_000_003].contains(sum) || *sum == 1_000_004] Refund(o)>);
    let report = pattern.check([Paid(1, 1_000_004), Refund(1)]).unwrap_err();
    assert_eq!(
        report.violations()[0].message().brief().to_string(),
        "got `Refund(1)`, and so saw `Paid(o, sum)[if [1_000_001, 1_000_002, 1_000_003].contains(su …] \
         Refund(o)` (`o` = `1`, since event 0)"
    );
}

#[test]
fn drawings_show_who_stays_and_who_is_paused() {
    assert!(nomre!(each <o. Paid(o)>[once]).to_dot().contains(r"q1\n[once] stays"));
    let paused = nomre!(never <u. Fail(u)>[once per 5s]).to_dot();
    assert!(paused.contains(r#"2 [label="paused\n[once per 5s]"]"#), "{paused}");
    assert!(paused.contains(r#"1 -> 2 [label="occurrence"]"#), "{paused}");
}

#[test]
fn generators_use_a_key_once_and_find_its_second_use() {
    let pattern = nomre!(each <o. Paid(o) Refund(o)?>[once]);
    let generator = Generator::new(&pattern).unwrap();
    assert!(generator.traces(1).take(50).all(|it| pattern.is_match(&it)));
    let is_over = |trace| pattern.check(&trace).unwrap_err().to_string().contains("is over");
    assert!(generator.near_misses(1).unwrap().take(100).any(|miss| is_over(miss.trace)));

    let typed = nomre!(for Shop; each <o: u32. Paid(o, _) Refund(o)?>[once]);
    let generator = TypedGenerator::new(&typed, |draft| match draft.letter() {
        "Paid" => Paid(draft.name() as u32, 1),
        _ => Refund(draft.name() as u32),
    });
    let traces: Vec<_> = generator.unwrap().traces(1).take(50).collect();
    assert!(traces.iter().all(|it| typed.is_match(it)) && traces.iter().any(|it| it.len() > 8));
}
