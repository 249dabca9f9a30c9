//! What a monitor does after a violation.

use nomre::ViolationKind::{NoSuchSession, Unexpected, Unfinished};
use nomre::{Event, Limit, Limits, Pattern, Recovery, Trace, ViolationKind, nomre};

static TRANSFER: Pattern = nomre!(each <r. Req(r) Ack(r) Data(r)* Rep(r)>);

/// Each with a session that is right.
static PROTOCOLS: [(Pattern, &str); 7] = [
    (TRANSFER, "Req(1) Ack(1) Data(1) Data(1) Data(1) Rep(1)"),
    (nomre!(each <f. Open(f) Write(f)* Close(f)>), "Open(1) Write(1) Write(1) Close(1)"),
    (
        nomre!(each <c. Syn(c) SynAck(c) Ack(c) (Send(c) Got(c))* Fin(c) FinAck(c)>),
        "Syn(1) SynAck(1) Ack(1) Send(1) Got(1) Send(1) Got(1) Fin(1) FinAck(1)",
    ),
    (
        nomre!(each <t. Begin(t) Write(t){1,} (Prepare(t) Commit(t) | Abort(t)) End(t)>),
        "Begin(1) Write(1) Write(1) Prepare(1) Commit(1) End(1)",
    ),
    (
        nomre!(each <l. Make(l) <any t. Lock(l, t) Use(l, t)* Unlock(l, t)>* Free(l)>),
        "Make(1) Lock(1, a) Use(1, a) Unlock(1, a) Lock(1, b) Use(1, b) Unlock(1, b) Free(1)",
    ),
    (
        nomre!(each <p, f. Open(p, f) Seek(p, f) Read(p, f)* Close(p, f)>),
        "Open(1, 3) Seek(1, 3) Read(1, 3) Read(1, 3) Close(1, 3)",
    ),
    (
        nomre!(each <r. Req(r) Ack(r) Data(r)* Rep(r)>[within 1s]),
        "Req(1)@0s Ack(1)@0s Data(1)@0s Data(1)@0s Rep(1)@0s",
    ),
];

fn trace(text: &str) -> Trace {
    text.parse().unwrap()
}

/// All violations, and the sessions that were live at the end.
fn run(
    pattern: Pattern,
    recovery: Recovery,
    events: &[Event],
) -> (Vec<(usize, ViolationKind)>, usize) {
    let mut monitor = pattern.monitor().with_recovery(recovery);
    let mut reports: Vec<_> = events.iter().filter_map(|it| monitor.step(it).err()).collect();
    let live = monitor.session_count();
    reports.extend(monitor.finish().err());
    (reports.into_iter().flatten().map(|it| (it.index(), it.kind())).collect(), live)
}

/// The trace with each event lost, and with a copy of each event put in at each place.
fn single_faults(right: &[Event]) -> Vec<Trace> {
    let spliced = |at, end, event: Option<&Event>| {
        right[..at].iter().chain(event).chain(&right[end..]).cloned().collect()
    };
    let lost = (0..right.len()).map(|at| spliced(at, at + 1, None));
    let extra =
        (0..=right.len()).flat_map(|at| right.iter().map(move |it| spliced(at, at, Some(it))));
    lost.chain(extra).collect()
}

#[test]
fn by_default_a_session_stays_where_it_was() {
    let lost_ack = trace(&format!("Req(1) {} Rep(1)", "Data(1) ".repeat(100)));
    assert_eq!(TRANSFER.check(&lost_ack).unwrap_err().violations().len(), 102);
    let (violations, live) = run(TRANSFER, Recovery::default(), &lost_ack);
    assert_eq!((violations.len(), live), (102, 1));
    assert_eq!(run(TRANSFER, Recovery::Resynchronize, &lost_ack), (vec![(1, Unexpected)], 0));
}

#[test]
fn resynchronizing_gives_one_violation_for_one_fault() {
    let mut wrong = vec![];
    for (pattern, right) in PROTOCOLS {
        assert_eq!(run(pattern, Recovery::Resynchronize, &trace(right)), (vec![], 0));
        for faulty in single_faults(&trace(right)).iter().filter(|it| !pattern.is_match(*it)) {
            let first = run(pattern, Recovery::Stay, faulty).0[0];
            let (violations, live) = run(pattern, Recovery::Resynchronize, faulty);
            // Only what follows a fault can tell whether the session is over.
            let may_live = first.0 + 1 >= faulty.len();
            if violations != [first] || live > usize::from(may_live) {
                wrong.push(format!("`{pattern}` on `{faulty}`: {violations:?}, {live} live"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn resynchronizing_works_without_sessions_too() {
    let pattern = nomre!((Req Ack Data* Rep)*);
    let right = trace("Req Ack Data Data Rep Req Ack Data Rep");
    for faulty in single_faults(&right).iter().filter(|it| !pattern.is_match(*it)) {
        assert_eq!(run(pattern, Recovery::Resynchronize, faulty).0.len(), 1, "{faulty}");
    }
}

#[test]
fn an_event_that_only_a_guess_reads_makes_no_name_stale() {
    let pattern = nomre!(each <new r. Req(r) Ack(r) Rep(r)>);
    let verdicts = |text| run(pattern, Recovery::Resynchronize, &trace(text));
    assert_eq!(verdicts("Rep(1) Req(1) Ack(1) Rep(1)"), (vec![(0, NoSuchSession)], 0));
    assert_eq!(verdicts("Ack(1) Req(1) Ack(1) Rep(1)"), (vec![(0, NoSuchSession)], 0));
    // The session is real once it has read an event, so its key is not new any more.
    assert_eq!(
        verdicts("Ack(1) Rep(1) Req(1)").0,
        [(0, NoSuchSession), (2, ViolationKind::NotFresh)]
    );
}

#[test]
fn a_session_that_has_caught_up_is_checked_again() {
    let verdicts = |text| run(TRANSFER, Recovery::Resynchronize, &trace(text)).0;
    assert_eq!(
        verdicts("Req(1) Data(1) Data(1) Data(1) Ack(1) Data(1) Rep(1)"),
        [(1, Unexpected), (4, Unexpected)]
    );
    assert_eq!(verdicts("Req(1) Data(1) Data(1)"), [(1, Unexpected), (3, Unfinished)]);
}

#[test]
fn other_sessions_are_not_disturbed() {
    let events = trace("Req(1) Req(2) Data(1) Ack(2) Rep(2) Req(3)");
    assert_eq!(run(TRANSFER, Recovery::Drop, &events), (vec![(2, Unexpected), (6, Unfinished)], 1));
    let events = trace("Req(1) Req(2) Data(1) Data(2) Rep(1) Rep(2)");
    assert_eq!(
        run(TRANSFER, Recovery::Resynchronize, &events),
        (vec![(2, Unexpected), (3, Unexpected)], 0)
    );
}

#[test]
fn a_dropped_session_is_gone_and_its_key_is_free() {
    let verdicts = |text| run(TRANSFER, Recovery::Drop, &trace(text));
    assert_eq!(verdicts("Req(1) Data(1)"), (vec![(1, Unexpected)], 0));
    assert_eq!(verdicts("Req(1) Data(1) Rep(1)"), (vec![(1, Unexpected), (2, NoSuchSession)], 0));
    assert_eq!(verdicts("Req(1) Data(1) Req(1) Ack(1) Rep(1)"), (vec![(1, Unexpected)], 0));
}

#[test]
fn a_broadcast_drops_only_the_sessions_that_refuse_it() {
    let pattern = nomre!(each <f. Open(f) Sync* Lock(f) Close(f)>);
    let events = trace("Open(1) Open(2) Lock(2) Sync Lock(1) Close(1)");
    assert_eq!(run(pattern, Recovery::Drop, &events), (vec![(3, Unexpected)], 0));
}

#[test]
fn a_dropped_session_gives_up_its_inner_names() {
    let pattern = nomre!(each <n. Hello(n) <new m. Ask(n, m) Answer(m)>>);
    let events = trace("Hello(1) Ask(1, 2) Hello(1) Hello(3) Answer(2)");
    assert_eq!(
        run(pattern, Recovery::Drop, &events),
        (vec![(2, Unexpected), (4, NoSuchSession), (5, Unfinished)], 1)
    );
}

#[test]
fn no_recovery_changes_what_never_finds() {
    let (pattern, events) = (nomre!(never <k. A(k) B(k){1,}>), trace("A(1) B(1) B(1) B(2)"));
    let by_default = run(pattern, Recovery::Stay, &events);
    assert_eq!(by_default.0.len(), 2);
    assert_eq!(run(pattern, Recovery::Resynchronize, &events), by_default);
}

#[test]
fn a_stopped_monitor_names_the_cap_that_stopped_it() {
    let mut monitor = TRANSFER.monitor().with_limits(Limits::new().sessions(2));
    let first = (0..9).find_map(|id| monitor.step(&Event::new("Req", [id])).err()).unwrap();
    let later = monitor.with_limits(Limits::new()).step(&Event::new("Req", [9])).unwrap_err();
    for report in [first, later] {
        assert_eq!(report.violations()[0].kind(), ViolationKind::Limit(Limit::Sessions));
        assert!(report.to_string().contains("more than 2 live sessions"), "{report}");
    }
}
