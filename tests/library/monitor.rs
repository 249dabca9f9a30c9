//! Monitors and their sessions.

use std::hash::{BuildHasherDefault, Hasher};
use std::rc::Rc;
use std::time::Duration;

use nomre::{Event, Monitor, Pattern, Trace, ViolationKind, nomre};

/// One monitor as users get it, and one whose sessions are all crowds with directories.
fn both<N: nomre::NameType>(pattern: Pattern) -> [Monitor<Event<N>>; 2] {
    let mut general = pattern.monitor();
    nomre::__private::generalize(&mut general);
    [pattern.monitor(), general]
}

/// The kind of each violation, with the keys and the beginning of its session.
fn feed(monitor: &mut Monitor<Event>, trace: &str) -> Vec<(ViolationKind, String)> {
    let trace: Trace = trace.parse().unwrap();
    let violations = trace.iter().filter_map(|it| monitor.step(it).err()).flatten();
    let session = |it: &nomre::Session<_>| format!("{:?} at {}", it.keys(), it.began());
    violations.map(|it| (it.kind(), it.session().map(session).unwrap_or_default())).collect()
}

#[test]
fn a_monitor_tells_whether_the_input_so_far_matches() {
    for mut monitor in both(nomre!(<n. n n>*)) {
        let mut states = vec![];
        for name in [1, 1, 2, 3, 2] {
            let read = monitor.step(&Event::name(name)).is_ok();
            states.push((read, monitor.is_complete(), monitor.is_match()));
        }
        assert_eq!(
            states,
            [
                (true, false, false),
                (true, true, true),
                (true, false, false),
                (false, false, false),
                (true, true, false)
            ]
        );
        assert!(monitor.finish().is_ok());
    }
}

#[test]
fn a_clone_goes_its_own_way() {
    for mut monitor in both(nomre!(<new n. n>*)) {
        let mut clone = monitor.clone();
        assert!(monitor.step(&Event::name(1)).is_ok() && monitor.step(&Event::name(1)).is_err());
        assert!(std::thread::spawn(move || clone.step(&Event::name(1)).is_ok()).join().unwrap());
    }
}

#[test]
fn violations_have_kinds_and_sessions() {
    use ViolationKind::{NoSuchSession, NotFresh, Unexpected, Unfinished};
    for mut monitor in both(nomre!(each <new n. Request(n) <new m. Challenge(n, m) Response(m)>>)) {
        let found = feed(
            &mut monitor,
            "Request(a) Request(a) Challenge(a, a) Challenge(b, x) Response(x) Request Challenge(a, x) Request(x)",
        );
        let expected = [
            (Unexpected, "[a] at 0"),
            (NotFresh, "[a] at 0"),
            (NoSuchSession, ""),
            (NoSuchSession, ""),
            (Unexpected, ""),
            (NotFresh, ""),
        ];
        assert_eq!(found, expected.map(|(kind, session)| (kind, session.to_owned())));
        let report = monitor.finish().unwrap_err();
        assert_eq!(
            report.violations().iter().map(|it| (it.kind(), it.index())).collect::<Vec<_>>(),
            [(Unfinished, 8)]
        );
    }
}

#[test]
fn all_sessions_that_refuse_an_event_are_reported_oldest_first() {
    let mut monitor = nomre!(each <p, f. Open(p, f) Close(p, f) Exit(p)>).monitor();
    let found =
        feed(&mut monitor, "Open(p, 9) Open(q, 1) Open(p, 2) Open(p, 5) Close(p, 2) Exit(p)");
    assert_eq!(
        found.into_iter().map(|it| it.1).collect::<Vec<_>>(),
        ["[p, 9] at 0", "[p, 5] at 3"]
    );
    assert_eq!(monitor.session_count(), 3);
}

#[test]
fn sessions_can_be_listed_and_dropped() {
    let patterns = [
        nomre!(each <f. Open(f) Close(f)?>),
        nomre!(each <f. Open(f) <new k. Lock(f, k) Unlock(k)>?>),
    ];
    for mut monitor in patterns.into_iter().flat_map(both) {
        feed(&mut monitor, "Open(b) Open(a) Open(c)");
        let listed: Vec<_> = monitor
            .sessions()
            .iter()
            .map(|it| (it.keys()[0].to_string(), it.began(), it.is_complete()))
            .collect();
        assert_eq!(listed, [("b".into(), 0, true), ("a".into(), 1, true), ("c".into(), 2, true)]);

        feed(&mut monitor, "Lock(a, k)");
        assert_eq!(monitor.drop_session(&["a".into()]).map(|it| it.began()), Some(1));
        assert!(
            monitor.drop_session(&["a".into()]).is_none() && monitor.drop_session(&[]).is_none()
        );
        assert_eq!(
            feed(&mut monitor, "Close(a) Unlock(k)"),
            [(ViolationKind::NoSuchSession, String::new())]
        );
        assert_eq!(monitor.session_count(), 2);
        assert!(monitor.finish().is_ok());
    }
}

#[test]
fn ignored_events_are_counted() {
    let mut monitor = nomre!(ignore Tick; each <f. Open(f) Reset>).monitor();
    assert_eq!(feed(&mut monitor, "Tick Reset Opne(1) a Open(1) Reset"), []);
    assert_eq!((monitor.ignored(), monitor.unmentioned(), monitor.index()), (4, 2, 6));
}

#[test]
fn two_binders_can_share_an_event() {
    let mut monitor =
        nomre!(each <f. Open(f) <new a. Give(f, a) Use(a)> <new b. Give(f, b) Use(b)>>).monitor();
    assert_eq!(feed(&mut monitor, "Open(1) Give(1, x) Use(x) Give(1, y) Use(y)"), []);
}

#[test]
fn indices_can_be_chosen_and_shared() {
    let mut monitor = nomre!(<n. <m. m> n>*).monitor();
    for name in [1, 2, 3, 1] {
        monitor.step_at(40, &Event::name(name)).unwrap();
    }
    monitor.step_at(7, &Event::name(5)).unwrap();
    let report = monitor.step_at(50, &Event::name(5)).unwrap_err();
    let violation = &report.violations()[0];
    assert_eq!(violation.index(), 50);
    assert_eq!(
        violation.message().counting("line").to_string(),
        "got `5`, but `n` must be fresh and `5` was seen at line 40"
    );
}

#[test]
fn a_missing_session_is_named() {
    let report = nomre!(each <p, f. Open(p, f) Close(f, p)>)
        .check([Event::new("Close", [1, 2])])
        .unwrap_err();
    assert_eq!(
        (report.violations()[0].keys(), report.violations()[0].session()),
        (&[2, 1][..], None)
    );
}

#[test]
fn indices_can_be_huge() {
    let mut monitor = nomre!(each <f. Open(f) Close(f)>).monitor();
    for (id, index) in [7, usize::MAX / 4].into_iter().enumerate() {
        monitor.step_at(index, &Event::new("Open", [id])).unwrap();
    }
    assert_eq!(
        monitor.sessions().iter().map(|it| it.began()).collect::<Vec<_>>(),
        [7, usize::MAX / 4]
    );
    assert!((0..2).all(|id| monitor.step_at(usize::MAX, &Event::new("Close", [id])).is_ok()));
}

#[test]
fn a_finished_session_leaves_no_name_behind() {
    let patterns = [
        nomre!(each <f. Open(f) Close(f)>),
        nomre!(each <f. <any t. Open(f) Close(f) | Lock(f, t) Close(f)>>),
    ];
    for mut monitor in patterns.into_iter().flat_map(both) {
        let name = Rc::new(0);
        for id in [name.clone()].into_iter().chain((1..100).map(Rc::new)) {
            monitor.step(&Event::new("Open", [id.clone()])).unwrap();
            monitor.step(&Event::new("Close", [id])).unwrap();
        }
        assert_eq!(Rc::strong_count(&name), 1);
    }
}

/// Hashes all names alike.
#[derive(Default)]
struct Constant;
impl Hasher for Constant {
    fn write(&mut self, _: &[u8]) {}
    fn finish(&self) -> u64 {
        0
    }
}

#[test]
fn verdicts_do_not_depend_on_the_hasher() {
    for pattern in [nomre!(<new n. n>*), nomre!(each <new n. n>), nomre!(<new n. n n?>*)] {
        let mut monitor = pattern.monitor_with_hasher(BuildHasherDefault::<Constant>::default());
        assert!((0..100).all(|name| monitor.step(&Event::name(name)).is_ok()));
        assert_eq!(monitor.step(&Event::name(42)).unwrap_err().violations()[0].seen_at(), Some(42));
    }
}

#[test]
fn sessions_that_began_together_are_in_the_order_of_their_keys_text() {
    let mut monitor = nomre!(each <f. Open(f) Close(f)>).monitor();
    [7, 3, 9, 1]
        .into_iter()
        .for_each(|file| monitor.step_at(5, &Event::new("Open", [file])).unwrap());
    let live: Vec<_> = monitor.sessions().iter().map(|it| it.keys()[0]).collect();
    let unfinished: Vec<_> =
        monitor.finish().unwrap_err().into_iter().map(|it| it.keys()[0]).collect();
    assert_eq!([live, unfinished], [[1, 3, 7, 9]; 2]);
}

#[test]
fn keys_that_one_role_may_miss_are_still_needed_by_other_arguments() {
    let pattern = nomre!(each <a, b. Send(a, b, _) Send(b, a, _) Send(_, a, b)>);
    for mut monitor in both(pattern) {
        // The first two arguments start `1, 2`, and may do without `2, 1`. The last two may not.
        let found = feed(&mut monitor, "Send(1, 2, 1)");
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.0)), [ViolationKind::NoSuchSession]);
        assert_eq!(monitor.session_count(), 1);
    }
}

#[test]
fn sessions_that_hash_alike_each_keep_their_timer() {
    let pattern = nomre!(each <r. Request(r) Reply(r)>[within 1s]);
    let mut monitor = pattern.monitor_with_hasher(BuildHasherDefault::<Constant>::default());
    monitor.advance(Duration::ZERO).unwrap();
    // That leaves enough stale timers for a purge.
    for id in 0..300_u32 {
        monitor.step(&Event::new("Request", [id])).unwrap();
        if id % 10 > 0 {
            monitor.step(&Event::new("Reply", [id])).unwrap();
        }
        nomre::__private::validate(&monitor);
    }
    assert_eq!(monitor.advance(Duration::from_secs(2)).unwrap_err().violations().len(), 30);
}
