//! Which changes to the rules a snapshot notices.

use std::time::Duration;

use nomre::__private::data::Table;
use nomre::{Event, Monitor, Typed, TypedPattern, nomre};

use super::{said, through_json};

#[derive(Debug)]
enum Io {
    Open(u32),
    Write(u32, i64),
    Close(u32),
}

fn table<S: Typed, K>(_: &TypedPattern<S, K>) -> &'static Table {
    S::TABLE
}

/// The text by which a snapshot knows the first rule. No monitor is compiled for it.
macro_rules! meaning {
    ($($pattern:tt)*) => { table(&nomre!($($pattern)*)).meaning };
}

#[test]
fn layout_comments_and_what_a_rule_does_not_use_do_not_count() {
    let first = meaning!(for Io; let last: i64 = 0; let sized(f) = Write(f, n)[if *n>-1][do last=i64::max(*n, last)];
        each <f: u32. Open(f) sized(f)* Close(f)>[within 1s]);
    let second = meaning!(for self::Io;
        let _unused: u8 = 0;
        let last: i64 = 0; // A comment.
        let opened(f) = Open(f);
        let sized(f) = Write(f, n,)[if *n > -1][do last = i64::max(*n, last,);];
        each <f: u32. (Open(f) sized(f){0,}) Close(f)>[within 1000ms]);
    assert_eq!(first, second);

    let first = meaning!(for Io; match { Io::Open(f) => Open(f) } each <f. Open(f){2}>);
    let second = meaning!(for Io; match { Io::Open(f) => { Open(f) } Io::Close(f) => Close(f), _ => _ }
        time |_| Duration::ZERO; each <f. Open(f){2}>);
    assert_eq!(first, second);
}

#[test]
fn all_that_could_change_a_verdict_counts() {
    let mut all = vec![
        meaning!(for Io; each <f: u32. Open(f) Close(f)>),
        meaning!(for Io; each <new f: u32. Open(f) Close(f)>),
        meaning!(for Io; never <f: u32. Open(f) Close(f)>),
        meaning!(for Io; each <f: u32. Open(f) Close(f)>[once]),
        meaning!(for Io; each <f: u32. Open(f) Close(f)>[within 1s]),
        meaning!(for Io; each <f: u32. Open(f) Close(f)>[within 2s]),
        meaning!(for Io; each <f: u32. Open(f) Close(f)>[every 2s]),
        meaning!(for Io; time |_| Duration::ZERO; each <f: u32. Open(f) Close(f)>[every 2s]),
        meaning!(for Io; each <f: u32. Open(f)[if *f > 2] Close(f)>),
        meaning!(for Io; each <f: u32. Open(f)[if *f > 3] Close(f)>),
        meaning!(for Io; ignore Open(0); each <f: u32. Open(f) Close(f)>),
        meaning!(for Io; let end(f) = Close(f); each <f: u32. Open(f) end(f)>),
        meaning!(for Io; let end(f) = Write(f, 0); each <f: u32. Open(f) end(f)>),
        meaning!(for Io; let n: u8 = 0; each <f: u32. Open(f)[do n += 1] Close(f)[if n > 0]>),
        meaning!(for Io; let n: u8 = 1; each <f: u32. Open(f)[do n += 1] Close(f)[if n > 0]>),
        meaning!(for Io; let n: i8 = 0; each <f: u32. Open(f)[do n += 1] Close(f)[if n > 0]>),
        meaning!(for Io; let m: u8 = 1; let n: u8 = m; each <f: u32. Open(f) Close(f)[if n > 0]>),
        meaning!(for Io; let m: u8 = 2; let n: u8 = m; each <f: u32. Open(f) Close(f)[if n > 0]>),
        meaning!(for Io; match { Io::Open(f) => Open(f) } each <f. Open(f){2}>),
        meaning!(for Io; match { Io::Close(f) => Open(f) } each <f. Open(f){2}>),
        meaning!(for Io; match { Io::Open(0) => _, Io::Open(f) => Open(f) } each <f. Open(f){2}>),
        meaning!(for Io; never <f: u32. Write(f, n)>[over 1s if sum(*n) > 1]),
        meaning!(for Io; never <f: u32. Write(f, n)>[over 1s if max(*n) > 1]),
    ];
    let count = all.len();
    all.sort_unstable();
    all.dedup();
    assert_eq!(all.len(), count, "{all:#?}");
}

#[test]
fn the_value_of_a_constant_length_counts() {
    macro_rules! within {
        ($seconds:literal) => {{
            const LIMIT: Duration = Duration::from_secs($seconds);
            let monitor: Monitor<Event> = nomre!((A B)[within LIMIT]).monitor();
            monitor
        }};
    }
    assert!(within!(1).restore(within!(1).snapshot()).is_ok());
    assert_eq!(
        within!(2).restore(within!(1).snapshot()).unwrap_err().to_string(),
        "the snapshot is of other rules (changed or new: `the pattern`)"
    );
}

nomre! {
    static OLD: Old = for Io;
        rule closed = each <f: u32. Open(f) Close(f)>;
        rule rising = let last: i64 = 0; each <f: u32. Write(f, n)[if *n > last][do last = *n]{1,}>[once];
        rule once = each <new f: u32. Open(f)>;

    static REORDERED: Reordered = for Io;
        rule once = each <new f: u32. Open(f)>;
        rule closed = each <f: u32. Open(f) Close(f)>;
        rule rising = let last: i64 = 0; each <f: u32. Write(f, n)[if *n > last][do last = *n]{1,}>[once];

    static NEW: New = for Io;
        rule quick = each <f: u32. Open(f) Close(f)>[within 1s];
        rule rising = let last: i64 = 0; each <f: u32. Write(f, n)[if *n > last][do last = *n]{1,}>[once];
        rule closed = each <f: u32. Open(f) Write(f, _)* Close(f)>;
}

fn under_way() -> Monitor<Old> {
    let mut monitor = OLD.monitor();
    monitor.advance(Duration::ZERO).unwrap();
    monitor.step(&Io::Open(1)).unwrap();
    monitor.step(&Io::Write(1, 5)).unwrap();
    monitor
}

#[test]
fn the_order_of_rules_does_not_count() {
    let snapshot = under_way().snapshot();
    let mut monitor = REORDERED.monitor().restore(through_json(&snapshot)).unwrap();
    assert_eq!(super::json(&monitor.snapshot()), super::json(&snapshot));
    assert_eq!(said(monitor.step(&Io::Open(1))).len(), 2);
}

#[test]
fn changed_rules_are_named_and_can_start_afresh() {
    let snapshot = under_way().snapshot();
    assert_eq!(
        NEW.monitor().restore(snapshot.clone()).unwrap_err().to_string(),
        "the snapshot is of other rules (changed or new: `quick`, `closed`; removed: `once`)"
    );
    let (mut monitor, changes) = NEW.monitor().restore_unchanged(snapshot).unwrap();
    assert!(changes.afresh == ["quick", "closed"] && changes.dropped == ["once"]);
    monitor
        .step(&Io::Open(1))
        .and(monitor.step(&Io::Close(1)))
        .and(monitor.step(&Io::Open(1)))
        .unwrap();
    let report = monitor.step(&Io::Write(1, 4)).unwrap_err();
    let found: Vec<_> = report.violations().iter().map(|it| (it.rule(), it.index())).collect();
    assert_eq!(found, [(Some("rising"), 5)]);
    assert_eq!(said(monitor.advance(Duration::from_secs(2))).len(), 1);
}
