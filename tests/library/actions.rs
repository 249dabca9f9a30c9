//! Variables, guards and actions as Rust: what they may say, and what they cost.

#![deny(warnings, clippy::all)]

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use nomre::{ViolationKind, nomre};

#[derive(Clone, Copy, Debug)]
enum Net {
    Open(u32),
    Data(u32, u64),
    Close(u32),
}

use Net::*;

#[test]
fn variables_behave_as_locals() {
    #[derive(Clone, Debug, PartialEq)]
    struct Entry {
        total: u64,
    }
    let pattern = nomre!(for Net;
        let total: u64 = 0;
        let entries: VecDeque<Entry> = VecDeque::new();
        let label: String = format!("{total}");
        let mean: f64 = 0.0;
        Data(_, n)
            [if label == format!("{total}") && entries.iter().all(|Entry { total }| total != n)]
            [do total += n;
                entries.push_back(Entry { total });
                label = label.split_off(0).replace(char::is_numeric, "") + &total.to_string();
                mean = total as f64 / entries.len() as f64;]*
        Close[if entries == [Entry { total: 1 }, Entry { total: 3 }] && mean > 1.0]);
    assert!(pattern.is_match([Data(0, 1), Data(0, 2), Close(0)]));
    assert!(!pattern.is_match([Data(0, 1), Data(0, 1), Close(0)]));
    assert!(!pattern.is_match([Data(0, 1), Data(0, 3), Close(0)]));
}

#[test]
fn a_guard_and_an_action_may_use_different_fields() {
    let pattern = nomre!(for Net; let last: u64 = 0;
        Data(c, n)[if *c > 0][do last = *n] Data(c, n)[if *n > last][do last = u64::from(*c)] Close[if last == 5]);
    assert!(pattern.is_match([Data(1, 1), Data(5, 2), Close(0)]));
    assert!(!pattern.is_match([Data(0, 1), Data(5, 2), Close(0)]));
    assert!(!pattern.is_match([Data(1, 2), Data(5, 2), Close(0)]));
}

#[test]
fn no_guard_or_action_clones_a_variable() {
    thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });
    #[derive(Debug, PartialEq)]
    struct Stack(Vec<u64>);
    impl Clone for Stack {
        fn clone(&self) -> Self {
            CLONES.set(CLONES.get() + 1);
            Self(self.0.clone())
        }
    }
    let rising = nomre!(for Net; let stack: Stack = Stack(vec![0]);
        each <c: u32. Open(c) Data(c, n)[if stack.0.last() < Some(n)][do stack.0.push(*n)]* Close(c)>);
    let mut monitor = rising.monitor();
    monitor.step(&Open(1)).unwrap();
    CLONES.set(0);
    (1..100).for_each(|n| monitor.step(&Data(1, n)).unwrap());
    assert_eq!(CLONES.get(), 0);
    assert_eq!(
        monitor.sessions()[0].variables()[0].1,
        format!("Stack({:?})", Vec::from_iter(0..100))
    );
}

mod library {
    use super::Net;

    #[derive(Clone, Debug, PartialEq)]
    struct Private(std::rc::Rc<u64>);

    nomre::nomre! {
        pub static RISING: Rising = for Net; let last: Private = Private(0.into());
            each <c: u32. Open(c) Data(c, n)[if *n > *last.0][do last = Private((*n).into())]* Close(c)>;
    }
}

#[test]
fn a_public_static_may_have_private_variables() {
    let report = library::RISING.check([Open(1), Data(1, 5), Data(1, 4), Close(1)]).unwrap_err();
    let violation = &report.violations()[0];
    assert_eq!(violation.variables(), [("last", "Private(5)".to_owned())]);
    assert!(violation.to_string().starts_with("event 2: got `Data(1, 4)`"), "{violation}");
}

#[test]
fn with_gives_the_free_names_and_then_the_variables() {
    let quota = nomre!(for Net; free c: u32; let most: u64; let left: u64 = most * 2; let tag: Rc<str>;
        Data(c, n)[if *n <= most.min(left) && !tag.is_empty()][do left -= n]*);
    let quota = quota.with((1, 5, Rc::from("a")));
    assert!(quota.is_match([Data(1, 5), Data(1, 5)]));
    assert!(!quota.is_match([Data(1, 6)]) && !quota.is_match([Data(2, 1)]));
    assert!(!quota.clone().is_match([Data(1, 5), Data(1, 5), Data(1, 1)]));
}

#[test]
fn every_stretch_and_every_run_starts_afresh() {
    let log = [Data(1, 4), Data(1, 5), Close(1), Data(1, 1), Data(2, 9), Data(1, 8)];
    let nine =
        nomre!(for Net; let sum: u64 = 0; (Data(_, n)[do sum += n]{2})[if sum == 9 || sum == 10]);
    assert_eq!(nine.find_iter(log).map(|it| it.range()).collect::<Vec<_>>(), [0..2, 3..5]);

    let never = nomre!(for Net; let sum: u64 = 0; never <c: u32. (Data(c, n)[do sum += n]{2})[if sum == 9]>);
    let found = never.check(log).unwrap_err().into_iter().map(|it| (it.began(), it.index()));
    assert_eq!(found.collect::<Vec<_>>(), [(Some(0), 1), (Some(3), 5)]);

    let pairs =
        nomre!(for Net; let sum: u64 = 0; each <c: u32. (Data(c, n)[do sum += n]{2})[if sum == 9]>);
    assert_eq!(pairs.find(log).unwrap().range(), 0..3);
}

#[test]
fn a_guard_without_variables_can_stand_between_events() {
    const STRICT: bool = true;
    let pattern = nomre!(for Net; Open (1[if STRICT] Close | 1[if !STRICT] Data));
    assert!(pattern.is_match([Open(1), Close(1)]) && !pattern.is_match([Open(1), Data(1, 1)]));
}

#[test]
fn a_bound_can_come_from_an_event_or_the_caller() {
    let rules = nomre! {
        for (u64, Net);
        match {
            (_, Data(c, seconds)) => Lease(c, Duration::from_secs(*seconds)),
            (_, Open(c)) => Open(c),
            (_, Close(c)) => Close(c),
        }
        time |event| Duration::from_secs(event.0);
        let grace: Duration;
        rule leases = let term: Duration = Duration::ZERO;
            each <c: u32. Lease(c, asked)[do term = *asked] Close(c)>[within term + grace];
        rule brief = each <c: u32. Open(c) Close(c)>[within grace];
    };
    let rules = rules.with([Duration::from_secs(1)]);
    let overdue = |closed| {
        let result = rules.check([(0, Open(1)), (0, Data(1, 3)), (closed, Close(1))]);
        let violations = result.err().into_iter().flatten();
        violations.map(|it| (it.rule().unwrap(), it.kind())).collect::<Vec<_>>()
    };
    assert_eq!(overdue(1), []);
    assert_eq!(overdue(4), [("brief", ViolationKind::Overdue)]);
    assert_eq!(overdue(5), ["leases", "brief"].map(|rule| (rule, ViolationKind::Overdue)));
}
