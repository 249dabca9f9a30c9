//! `let`, `do`, and guards that read variables.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use nomre::ViolationKind::{Forbidden, Overdue, Panicked, Unexpected, Unfinished};
use nomre::{Limit, Limits, Report, ViolationKind, nomre};

use self::Net::{Close, Data, Open, Tick};

#[derive(Clone, Copy, Debug)]
enum Net {
    Open(u32),
    Data(u32, u64),
    Close(u32),
    Tick,
}

nomre! {
    static RISING: Rising = for Net; let last: u64 = 0;
    each <c: u32. Open(c) Data(c, seq)[if *seq > last][do last = *seq]* Close(c)>;
}

fn verdicts<N>(result: Result<(), Report<N>>) -> Vec<(usize, ViolationKind)> {
    result.err().into_iter().flatten().map(|it| (it.index(), it.kind())).collect()
}

fn data<const K: usize>(values: [u64; K]) -> [Net; K] {
    values.map(|value| Data(0, value))
}

#[test]
fn each_session_has_its_own_copy_from_its_start() {
    assert!(RISING.is_match([Open(1), Data(1, 9), Open(2), Data(2, 1), Close(2), Close(1)]));
    assert!(RISING.is_match([Open(1), Data(1, 9), Close(1), Open(1), Data(1, 1), Close(1)]));

    let endless = nomre!(for Net; let last: u64 = 0;
        each <c: u32. Open(c) Data(c, seq)[if *seq > last][do last = *seq]*>);
    assert!(endless.is_match([Open(1), Data(1, 9), Open(1), Data(1, 1)]));
}

#[test]
fn a_refused_event_changes_nothing() {
    let events = [Open(1), Data(1, 5), Data(1, 2), Data(1, 3), Data(1, 6), Close(1)];
    assert_eq!(verdicts(RISING.check(events)), [(2, Unexpected), (3, Unexpected)]);

    // The guard passes, but the name is stale.
    let fresh = nomre!(for Net; let count: u8 = 0;
        <new c: u32. Open(c)[do count += 1]>* Tick[if count == 2]);
    let events = [Open(1), Open(1), Open(2), Tick];
    assert_eq!(verdicts(fresh.check(events)), [(1, ViolationKind::NotFresh)]);
}

#[test]
fn each_way_to_read_an_event_has_its_own_copy() {
    let subset = nomre!(for Net; let sum: u64 = 0;
        (Data(_, value)[do sum += *value] | Data(..))* Tick[if sum == 10]);
    assert!(subset.is_match(data([7, 5, 3]).into_iter().chain([Tick])));
    assert!(!subset.is_match(data([7, 5, 4]).into_iter().chain([Tick])));
}

#[test]
fn a_guard_after_a_group_reads_no_event() {
    let balanced = nomre!(for Net; let open: Vec<u32> = Vec::new();
        (Open(id)[do open.push(*id)] | Close(id)[if open.last() == Some(id)][do open.pop();])*
        [if open.is_empty()]);
    assert!(balanced.is_match([Tick; 0]));
    assert!(balanced.is_match([Open(1), Open(2), Close(2), Close(1)]));
    assert_eq!(
        verdicts(balanced.check([Open(1), Open(2), Close(1), Close(2)])),
        [(2, Unexpected), (4, Unfinished)]
    );
}

#[test]
fn a_guard_under_a_negation_reads_variables() {
    let no_repeat = nomre!(for Net; let first: u64 = 0;
        Data(_, value)[do first = *value] !Data(_, value)[if *value == first]*);
    assert_eq!(verdicts(no_repeat.check(data([4, 5, 4, 6]))), [(2, Unexpected)]);
}

#[test]
fn a_broadcast_acts_on_every_session() {
    let patient = nomre!(for Net; let ticks: u8 = 0;
        each <c: u32. Open(c) Tick[if ticks < 2][do ticks += 1]* Close(c)>);
    let report =
        patient.check([Open(1), Tick, Open(2), Tick, Tick, Close(1), Close(2)]).unwrap_err();
    let [violation] = report.violations() else { panic!("{report}") };
    assert_eq!((violation.index(), violation.keys()), (4, &[1][..]));
}

#[test]
fn each_run_of_a_never_has_its_own_copy() {
    let tripled = nomre!(for Net; let first: u64 = 0;
        never <c: u32. Data(c, size)[do first = *size] _* Data(c, size)[if *size == 3 * first]>);
    let report = tripled.check(data([2, 5, 7, 6, 15])).unwrap_err();
    let found: Vec<_> = report.violations().iter().map(|it| (it.index(), it.began())).collect();
    assert_eq!(found, [(3, Some(0)), (4, Some(1))]);
    assert_eq!(report.violations()[0].kind(), Forbidden);
}

#[test]
fn each_stretch_of_a_search_has_its_own_copy() {
    let climbs = nomre!(for Net; let last: u64 = 0; Data(_, n)[if *n > last][do last = *n]{2,});
    let found: Vec<_> =
        climbs.find_iter(data([9, 1, 2, 3, 3, 2, 8])).map(|it| it.range()).collect();
    assert_eq!(found, [1..4, 5..7]);

    let ten = nomre!(for Net; let sum: u64 = 0; (Data(_, n)[do sum += *n]{1,})[if sum == 10]);
    assert_eq!(ten.find(data([9, 4, 6, 1])).map(|it| it.range()), Some(1..3));
}

#[test]
fn values_come_through_with_after_the_free_names() {
    let capped = nomre!(for Net; free own: u32; let most: u64; let sum: u64 = 0;
        Data(own, size)[if sum + *size <= most][do sum += *size]*);
    assert!(capped.with((0, 9)).is_match(data([4, 5])));
    assert!(!capped.with((0, 8)).is_match(data([4, 5])));
    assert!(!capped.with((1, 9)).is_match(data([4, 5])));
}

#[test]
fn a_bound_is_evaluated_when_its_clock_starts_after_the_action() {
    let leases = nomre!(for Net; let term: Duration;
        each <c: u32. Data(c, extra)[do term += Duration::from_secs(*extra)]
                      Tick[do term = Duration::ZERO]* Close(c)>[within term]);
    let mut monitor = leases.with((Duration::from_secs(10),)).monitor();
    monitor.advance(Duration::ZERO).unwrap();
    [Data(1, 5), Data(2, 1), Tick].iter().for_each(|event| monitor.step(event).unwrap());
    monitor.advance(Duration::from_secs(11)).unwrap();
    let report = monitor.advance(Duration::from_secs(15)).unwrap_err();
    let [late] = report.violations() else { panic!("{report}") };
    assert_eq!((late.kind(), late.keys()), (Overdue, &[2][..]));
    assert_eq!(late.deadline(), Some(Duration::from_secs(11)));
}

#[test]
fn violations_and_sessions_show_variables() {
    let mut monitor = RISING.monitor();
    [Open(1), Data(1, 41)].iter().for_each(|event| monitor.step(event).unwrap());
    assert_eq!(monitor.sessions()[0].variables(), [("last", "41".to_owned())]);

    let report = monitor.step(&Data(1, 7)).unwrap_err();
    let violation = &report.violations()[0];
    assert_eq!(violation.variables(), [("last", "41".to_owned())]);
    let text = violation.to_string();
    assert!(text.contains("*seq > last") && text.contains("41"), "{text}");
}

#[test]
fn a_message_shows_only_the_variables_that_the_guard_read() {
    let pattern = nomre!(for Net; let shown: u8 = 17; let other: u8 = 0;
        Open(_)[do other += 1] Tick[if shown == 0]);
    let report = pattern.check([Open(1), Tick]).unwrap_err();
    let text = report.violations()[0].to_string();
    assert!(text.contains("`shown` = `17`") && !text.contains("`other`"), "{text}");
}

thread_local!(static CLONES: Cell<u32> = const { Cell::new(0) });

#[derive(Debug, Default, PartialEq)]
struct Stack(Vec<u64>);

impl Clone for Stack {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0.clone())
    }
}

#[test]
fn a_deterministic_step_changes_variables_in_place() {
    let nested = nomre!(for Net; let stack: Stack = Stack::default();
        (Data(_, n)[do stack.0.push(*n)] | Tick[if !stack.0.is_empty()][do stack.0.pop();])*
        [if stack.0.is_empty()]);
    // Only their guards tell the atoms for `Tick` apart.
    let sessions = nomre!(for Net; let stack: Stack = Stack::default();
        each <c: u32. Data(c, n)[do stack.0.push(*n)]
            (Data(c, n)[do stack.0.push(*n)] | Tick[if stack.0.len() > 1][do stack.0.pop();])*
            Tick[if stack.0.len() == 1]>);
    let clones = |rounds: usize, is_match: &dyn Fn(Vec<Net>) -> bool| {
        CLONES.set(0);
        let round = [Data(0, 2), Data(0, 3), Tick, Tick];
        assert!(is_match([vec![Data(0, 1)], round.repeat(rounds), vec![Tick]].concat()));
        CLONES.get()
    };
    assert_eq!(clones(500, &|it| nested.is_match(it)), clones(1, &|it| nested.is_match(it)));
    assert_eq!(clones(500, &|it| sessions.is_match(it)), clones(1, &|it| sessions.is_match(it)));
}

#[test]
fn runs_with_equal_variables_are_merged() {
    let parity =
        nomre!(for Net; let odd: bool = false; (Tick[do odd = !odd] | Tick)* Close(_)[if odd]);
    let mut monitor = parity.monitor().with_limits(Limits::new().threads(4));
    (0..1_000).for_each(|_| monitor.step(&Tick).unwrap());
    monitor.step(&Close(0)).unwrap();
}

#[test]
fn runs_that_keep_multiplying_stop_at_the_cap() {
    let limits = Limits::new().threads(100);
    let stopped = [ViolationKind::Limit(Limit::Threads)];
    let kinds = |result| Vec::from_iter(verdicts(result).into_iter().map(|it| it.1));

    let doubling = nomre!(for Net; let bits: u64 = 1;
        each <c: u32. (Open(c)[do bits *= 2] | Open(c)[do bits = bits * 2 + 1]){1,} Close(c)>);
    let mut monitor = doubling.monitor().with_limits(limits);
    assert_eq!(kinds((0..20).try_for_each(|_| monitor.step(&Open(1)))), stopped);

    // A NaN equals nothing, so these runs cannot be merged.
    let unequal = nomre!(for Net; let mean: f64 = f64::NAN;
        each <c: u32. (Open(c)[do mean += 1.0] | Open(c)[do mean -= 1.0]){1,} Close(c)>);
    let mut monitor = unequal.monitor().with_limits(limits);
    assert_eq!(kinds((0..20).try_for_each(|_| monitor.step(&Open(1)))), stopped);
}

#[test]
fn a_loop_that_reads_no_event_ends_whatever_the_variables() {
    let pattern = nomre!(for Net; let mean: f64 = f64::NAN; ((Tick?)[if mean.is_nan()])* Close(_));
    assert!(pattern.is_match([Tick, Tick, Close(0)]));
}

#[test]
fn after_a_panic_the_monitor_says_that_it_has_stopped() {
    let risky = nomre!(for Net; let total: u64 = 0;
        each <c: u32. Open(c)
            (Data(c, n)[if total / *n < 9][do total += 1; assert!(*n != 13, "unlucky")]
                | Tick[do total = total.checked_sub(1).unwrap()])*
            Close(c)>);
    for fatal in [Data(1, 0), Data(1, 13), Tick] {
        let mut monitor = risky.monitor();
        [Open(1), Data(1, 1), Open(2)].iter().for_each(|event| monitor.step(event).unwrap());
        catch_unwind(AssertUnwindSafe(|| monitor.step(&fatal))).unwrap_err();

        assert!(!monitor.is_match() && !monitor.is_complete());
        let later = [monitor.step(&Close(1)), monitor.step(&Close(2)), monitor.finish()];
        for result in later {
            assert_eq!(Vec::from_iter(verdicts(result).into_iter().map(|it| it.1)), [Panicked]);
        }
    }
}

/// Lets a step panic after an `Open`, and asserts that the monitor then gives no verdict.
#[track_caller]
fn assert_stops<A: nomre::Reads<Net>>(mut monitor: nomre::Monitor<A>, fatal: Net) {
    monitor.advance(Duration::ZERO).and(monitor.step(&Open(1))).unwrap();
    catch_unwind(AssertUnwindSafe(|| monitor.step(&fatal))).unwrap_err();
    assert!(!monitor.is_match() && !monitor.is_complete() && monitor.next_deadline().is_none());
    for result in [monitor.step(&Close(1)), monitor.advance(Duration::MAX), monitor.finish()] {
        let kinds: Vec<_> = verdicts(result).into_iter().map(|it| it.1).collect();
        assert!(!kinds.is_empty() && kinds.iter().all(|&kind| kind == Panicked), "{kinds:?}");
    }
}

#[test]
fn any_panic_in_the_users_code_stops_the_monitor() {
    let guard = nomre!(for Net; each <c: u32. Open(c) Data(c, n)[if 9 / *n > 0]* Close(c)>);
    assert_stops(guard.monitor(), Data(1, 0));
    assert_stops(nomre!(for Net; never <j: u32. Open(j)[if 10 / *j == 77]>).monitor(), Open(0));
    assert_stops(
        nomre!(for Net; ignore Data(_, n)[if 9 / *n > 0]; Open(_) Close(_)).monitor(),
        Data(1, 0),
    );

    let arm = nomre!(for Net; match { Open(c) => Begin(10 / c), Close(c) => End(10 / c) }
        never <c: u32. Begin(c) End(c) End(c)>);
    assert_stops(arm.monitor(), Open(0));
    let clock = nomre!(for Net;
        time |event| match event { Data(_, n) => Duration::from_secs(9 / n), _ => Duration::ZERO };
        each <c: u32. Open(c) Close(c)>[within 1s]);
    assert_stops(clock.monitor(), Data(1, 0));
    let set = nomre!(for Net;
        rule risky = never <c: u32. Data(c, n)[if 9 / *n > 99]>;
        rule bystander = each <c: u32. Open(c) Close(c)>;);
    assert_stops(set.monitor(), Data(1, 0));
}

#[test]
fn a_whole_check_ends_at_a_cap() {
    let doubling = nomre!(for Net; let bits: u64 = 1;
        (Tick[do bits *= 2] | Tick[do bits = bits * 2 + 1])* Close(_)[if bits == 0]);
    assert_eq!(verdicts(doubling.check([Tick; 100])), [(13, ViolationKind::Limit(Limit::Threads))]);
}

#[test]
fn variables_that_nothing_can_read_any_more_keep_no_runs_apart() {
    let pattern = nomre!(for Net; let first: u64 = 0;
        never <c: u32. Data(c, n)[do first = *n] Data(c, n)[if *n > first] _* Close(c)>);
    let mut monitor = pattern.monitor().with_limits(Limits::new().threads(3));
    (0..1_000).for_each(|n| monitor.step(&Data(0, n)).unwrap());
    assert_eq!(monitor.step(&Close(0)).unwrap_err().violations()[0].began(), Some(998));
}

#[test]
fn patterns_that_share_a_type_of_variables_keep_their_own_code() {
    nomre! {
        pub static EVEN: Even = for Net; let n: u64 = 0; Tick[do n += 1]* 1[if n.is_multiple_of(2)];
        static FEW: Few = for Net; let n: u64 = 0; Tick[do n += 1]* 1[if n < 2];
    }
    let _: fn(<Even as nomre::Alphabet>::Variables) -> <Few as nomre::Alphabet>::Variables =
        |it| it;
    let verdicts = |count| [EVEN.is_match(vec![Tick; count]), FEW.is_match(vec![Tick; count])];
    assert_eq!([1, 2].map(verdicts), [[false, true], [true, false]]);
}

#[test]
fn runs_with_actions_but_no_variables_merge() {
    let pattern = nomre!(for Net; (Tick[do drop(String::new())] | Tick Tick | Tick Tick Tick)*);
    let mut monitor = pattern.monitor().with_limits(Limits::new().threads(8));
    nomre::__private::generalize(&mut monitor);
    assert!((0..100).all(|_| monitor.step(&Tick).is_ok()));
}
