//! What `explain` tells. `logs/explain.rs` has the same for `--explain`.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use nomre::story::{Entry, EntryKind, Story};
use nomre::{Event, Pattern, Trace, Violation, ViolationKind, nomre};

fn story(pattern: Pattern, trace: &str) -> Story<nomre::Name> {
    pattern.explain(&trace.parse::<Trace>().unwrap())
}

#[track_caller]
fn assert_tells<N: Debug>(story: Story<N>, lines: &[&str]) {
    let text = story.to_string();
    // The words for an occurrence are tested with `never`.
    let shortened = text.lines().zip(story.entries()).map(|(line, entry)| {
        match (entry.violation().map(Violation::kind), line.split_once("violation: ")) {
            (Some(ViolationKind::Forbidden), Some((place, _))) => format!("{place}violation: …"),
            _ => line.to_owned(),
        }
    });
    assert_eq!(shortened.collect::<Vec<_>>(), lines);
}

#[test]
fn a_session_starts_moves_and_is_completed() {
    let files = nomre!(ignore Sync; each <f. Open(f) Write(f)* Close(f)>);
    let trace = "Open(1) Sync Write(1) Seek(1) Close(1) Close(2) Open(3) Open(3, 4)";
    assert_tells(
        story(files, trace),
        &[
            "event 0: `Open(1)` started a session (`f` = `1`): now expected `Write(1)` or `Close(1)`",
            "event 1: `Sync` was skipped: `ignore` covers it",
            "event 2: `Write(1)` left the session unchanged (`f` = `1`): expected `Write(1)` or `Close(1)`",
            "event 3: `Seek(1)` was skipped: no atom has its letter",
            "event 4: `Close(1)` completed the session (`f` = `1`)",
            "event 5: violation: got `Close(2)`, but no live session has `f` = `2`; one starts with `Open(2)`",
            "event 6: `Open(3)` started a session (`f` = `3`): now expected `Write(3)` or `Close(3)`",
            "event 7: violation: got `Open(3, 4)`, but expected `Open(_)`",
            "end of input: violation: expected `Write(3)` or `Close(3)` (session `f` = `3`, since event 6)",
        ],
    );
}

#[test]
fn a_complete_session_starts_afresh() {
    assert_tells(
        story(nomre!(each <o. Paid(o) Refund(o)?>), "Paid(1) Paid(1) Refund(1)"),
        &[
            "event 0: `Paid(1)` started a session (`o` = `1`): now expected `Refund(1)` or the end",
            "event 1: `Paid(1)` ended the run since event 0 (`o` = `1`): expected `Refund(1)` or the end",
            "event 1: `Paid(1)` started the session afresh (`o` = `1`): now expected `Refund(1)` or the end",
            "event 2: `Refund(1)` completed the session (`o` = `1`)",
        ],
    );
}

#[test]
fn a_run_of_never_ends_at_what_it_does_not_expect() {
    let guessing = nomre!(never <u. Fail(u){2} Success(u)>);
    let trace = "Success(a) Fail(a) Success(a) Fail(a, b) Fail(a) Fail(a) Success(a) Fail(b)";
    assert_tells(
        story(guessing, trace),
        &[
            "event 0: `Success(a)` started no run (`u` = `a`): expected `Fail(a)`",
            "event 1: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`",
            "event 2: `Success(a)` ended the run since event 1 (`u` = `a`): expected `Fail(a)`",
            "event 3: `Fail(a, b)` was skipped, as it fits no atom: expected `Fail(_)`",
            "event 4: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`",
            "event 5: `Fail(a)` advanced the run since event 4 (`u` = `a`): now expected `Success(a)`",
            "event 5: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`",
            "event 6: `Success(a)` ended the run since event 5 (`u` = `a`): expected `Fail(a)`",
            "event 6: violation: …",
            "event 7: `Fail(b)` started a run (`u` = `b`): now expected `Fail(b)`",
            "end of input: the run since event 7 is still under way (`u` = `b`): expected `Fail(b)`",
        ],
    );
}

#[test]
fn runs_that_wait_stay_and_are_merged() {
    let pattern = nomre!(never <k. A(k) !B(k)* B(k) C(k)>);
    assert_tells(
        story(pattern, "A(1) A(1) C(1)"),
        &[
            "event 0: `A(1)` started a run (`k` = `1`): now expected `B(1)` or any event",
            "event 1: `A(1)` ended the run since event 0, as another stands for it (`k` = `1`)",
            "event 1: `A(1)` started a run (`k` = `1`): now expected `B(1)` or any event",
            "event 2: `C(1)` left the runs unchanged (`k` = `1`): expected `B(1)` or any event",
            "end of input: the run since event 1 is still under way (`k` = `1`): expected `B(1)` or any event",
        ],
    );
}

#[test]
fn time_ends_runs_and_sessions() {
    let burst = nomre!(never <u. Fail(u){2}>[within 1m]);
    assert_tells(
        story(burst, "Fail(a)@0s Fail(b)@90s"),
        &[
            "event 0: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`; `[within 1m]` runs out at 1m",
            "before event 1: time ended the run since event 0 (`u` = `a`): `[within 1m]` ran out at 1m; expected `Fail(a)`",
            "event 1: `Fail(b)` started a run (`u` = `b`): now expected `Fail(b)`; `[within 1m]` runs out at 150s",
            "end of input: the run since event 1 is still under way (`u` = `b`): expected `Fail(b)`; `[within 1m]` runs out at 150s",
        ],
    );
    let reply = nomre!(each <r. Ask(r) Reply(r)>[within 5s]);
    assert_tells(
        story(reply, "Ask(1)@0s Reply(1)@9s"),
        &[
            "event 0: `Ask(1)` started a session (`r` = `1`): now expected `Reply(1)`; `[within 5s]` runs out at 5s",
            "before event 1: violation: overdue: expected `Reply(1)` by 5s, as `[within 5s]` started at 0s (session `r` = `1`, since event 0)",
            "event 1: `Reply(1)` completed the session (`r` = `1`)",
        ],
    );
    let few = nomre!(each <u. Fail(u) Reset(u)?>[every 1m]);
    assert_tells(
        story(few, "Fail(a)@0s Tick@2m"),
        &[
            "event 0: `Fail(a)` started a session (`u` = `a`): now expected `Reset(a)` or the end; `[every 1m]` runs out at 1m",
            "before event 1: time completed the session (`u` = `a`): `[every 1m]` ran out at 1m",
            "event 1: `Tick` was skipped: no atom has its letter",
        ],
    );
}

#[test]
fn a_wait_is_cut_short_or_runs_out() {
    let silence = nomre!(never <r. Ask(r) !Reply(r)*>[for 5s]);
    assert_tells(
        story(silence, "Ask(1)@0s Reply(1)@1s Ask(2)@2s Ask(3)@8s"),
        &[
            "event 0: `Ask(1)` started a run (`r` = `1`): now expected any event except `Reply(1)`; `[for 5s]` runs out at 5s",
            "event 1: `Reply(1)` ended the run since event 0 (`r` = `1`): expected any event except `Reply(1)`; `[for 5s]` started at 0s and has 4s left",
            "event 2: `Ask(2)` started a run (`r` = `2`): now expected any event except `Reply(2)`; `[for 5s]` runs out at 7s",
            "before event 3: violation: …",
            "event 3: `Ask(3)` started a run (`r` = `3`): now expected any event except `Reply(3)`; `[for 5s]` runs out at 13s",
            "end of input: the run since event 3 is still under way (`r` = `3`): expected any event except `Reply(3)`; `[for 5s]` runs out at 13s",
        ],
    );
    let rested = nomre!(never <k. A(k)[for 5s] B(k)>);
    assert_tells(
        story(rested, "A(1)@0s B(1)@1s A(1)@2s Tick@8s"),
        &[
            "event 0: `A(1)` started a run (`k` = `1`): now expected `B(1)`; `[for 5s]` runs out at 5s",
            "event 1: `B(1)` ended the run since event 0 (`k` = `1`): no event may come yet; `[for 5s]` started at 0s and has 4s left",
            "event 2: `A(1)` started a run (`k` = `1`): now expected `B(1)`; `[for 5s]` runs out at 7s",
            "before event 3: time advanced the run since event 2 (`k` = `1`): `[for 5s]` ran out at 7s; now expected `B(1)`",
            "event 3: `Tick` was skipped: no atom has its letter",
            "end of input: the run since event 2 is still under way (`k` = `1`): expected `B(1)`",
        ],
    );
}

#[test]
fn a_name_that_is_not_fresh_ends_a_run_or_starts_none() {
    let two = nomre!(never <ip. <a. Try(ip, a) <b. Try(ip, b)>>>);
    assert_tells(
        story(two, "Try(x, ann) Try(x, ann)"),
        &[
            "event 0: `Try(x, ann)` started a run (`ip` = `x`): now expected `Try(x, b)` with a fresh `b`",
            "event 1: `Try(x, ann)` ended the run since event 0 (`ip` = `x`): `b` must be fresh and `ann` is `a` since event 0; if that field is no identifier, write `_` for it or bind `any b`",
            "event 1: `Try(x, ann)` started a run (`ip` = `x`): now expected `Try(x, b)` with a fresh `b`",
            "end of input: the run since event 1 is still under way (`ip` = `x`): expected `Try(x, b)` with a fresh `b`",
        ],
    );
    let first = nomre!(never <new k. A(k) B(k)>);
    assert_tells(
        story(first, "B(1) A(1)"),
        &[
            "event 0: `B(1)` started no run (`k` = `1`): expected `A(1)`",
            "event 1: `A(1)` started no run (`k` = `1`): `k` must be fresh and `1` was seen at event 0",
        ],
    );
}

#[test]
fn a_sequential_pattern_is_narrowed_by_the_names_of_its_events() {
    let files = nomre!(ignore Tick; <f. Open(f) Close(f)>*);
    let trace = "Open(1) Tick Close(1) Open(2) Close(3)";
    assert_tells(
        story(files, trace),
        &[
            "event 0: `Open(1)` advanced the pattern: now expected `Close(1)`",
            "event 1: `Tick` was skipped: `ignore` covers it",
            "event 2: `Close(1)` advanced the pattern: now expected `Open(f)` with a fresh `f` or the end",
            "event 3: `Open(2)` advanced the pattern: now expected `Close(2)`",
            "event 4: violation: got `Close(3)`, but expected `Close(2)`",
            "end of input: violation: expected `Close(2)`",
        ],
    );
    let indices: Vec<_> = story(files, trace).about(2).entries().iter().map(Entry::index).collect();
    assert_eq!(indices, [3, 4, 5]);
}

#[test]
fn events_reach_sessions_by_some_keys_or_an_inner_name() {
    let iterators = nomre!(never <c, i. Iter(c, i) Next(i)* Update(c) Next(i)>);
    assert_tells(
        story(iterators, "Iter(c, i) Iter(c, j) Next(i) Next(k) Update(c) Update(c)"),
        &[
            "event 0: `Iter(c, i)` started a run (`c` = `c`, `i` = `i`): now expected `Next(i)` or `Update(c)`",
            "event 1: `Iter(c, j)` started a run (`c` = `c`, `i` = `j`): now expected `Next(j)` or `Update(c)`",
            "event 2: `Next(i)` left one or more runs unchanged",
            "event 3: `Next(k)` was skipped: it goes to no live run",
            "event 4: `Update(c)` advanced the run since event 0 (`c` = `c`, `i` = `i`): now expected `Next(i)`",
            "event 4: `Update(c)` advanced the run since event 1 (`c` = `c`, `i` = `j`): now expected `Next(j)`",
            "event 5: `Update(c)` ended the run since event 0 (`c` = `c`, `i` = `i`): expected `Next(i)`",
            "event 5: `Update(c)` ended the run since event 1 (`c` = `c`, `i` = `j`): expected `Next(j)`",
        ],
    );
    let held = nomre!(never <u. Login(u) <t. Grant(u, t) Use(t) Use(t)>>);
    assert_tells(
        story(held, "Login(a) Grant(a, 7) Use(8) Use(7)").about("a"),
        &[
            "event 0: `Login(a)` started a run (`u` = `a`): now expected `Grant(a, t)` with a fresh `t`",
            "event 1: `Grant(a, 7)` advanced the run since event 0 (`u` = `a`): now expected `Use(7)`",
            "event 3: `Use(7)` advanced the run since event 0 (`u` = `a`): now expected `Use(7)`",
            "end of input: the run since event 0 is still under way (`u` = `a`): expected `Use(7)`",
        ],
    );
}

#[derive(Debug)]
enum Bank<'a> {
    Pay(&'a str, u32),
    Close(&'a str),
    Audit(#[expect(dead_code, reason = "only `Debug` reads it")] &'a str),
}

#[test]
fn guards_are_named_with_their_variables() {
    let rising = nomre!(for Bank<'_>; let mut last: u32 = 0;
        never <c: String. Pay(c, n)[if *n > last][do last = *n]{2}>);
    assert_tells(
        rising.explain([Bank::Pay("ann", 5), Bank::Pay("ann", 0)]),
        &[
            r#"event 0: `Pay("ann", 5)` started a run (`c` = `"ann"`): now expected `Pay("ann", n)[if *n > last][do last = *n]`; `last` = `5`"#,
            r#"event 1: `Pay("ann", 0)` ended the run since event 0 (`c` = `"ann"`): expected `Pay("ann", n)[if *n > last][do last = *n]`; `[if *n > last]` fails with `last` = `5`"#,
            r#"event 1: `Pay("ann", 0)` started no run (`c` = `"ann"`): expected `Pay("ann", n)[if *n > last][do last = *n]`; `[if *n > last]` fails with `last` = `0`"#,
        ],
    );
    let large = nomre!(for Bank<'_>; never <c: String. Pay(c, n)[if *n > 100] Close(c)>);
    assert_tells(
        large.explain([Bank::Pay("ann", 5)]),
        &[
            r#"event 0: `Pay("ann", 5)` started no run (`c` = `"ann"`): expected `Pay("ann", n)[if *n > 100]`"#,
        ],
    );
    let total = nomre!(for Bank<'_>; let mut sum: u32 = 0;
        never <c: String. Pay(c, n)[do sum += *n] Close(c)>[if sum > 9]);
    assert_tells(
        total.explain([Bank::Pay("ann", 5), Bank::Close("ann")]),
        &[
            r#"event 0: `Pay("ann", 5)` started a run (`c` = `"ann"`): now expected `Close("ann")`; `sum` = `5`"#,
            r#"event 1: `Close("ann")` ended the run since event 0 (`c` = `"ann"`): expected `Close("ann")`; `[if sum > 9]` fails with `sum` = `5`"#,
        ],
    );
}

nomre! {
    static BANK: BankRules = for Bank<'_>;
        rule closed = never <c: String. Close(c) Pay(c, _)>;
        rule twice = never <c: String. Close(c) Close(c)>;
}

#[test]
fn a_set_tells_rule_by_rule() {
    let events = [Bank::Close("ann"), Bank::Audit("anna"), Bank::Audit("ann"), Bank::Pay("ann", 1)];
    assert_tells(
        BANK.explain(&events).about("ann"),
        &[
            r#"event 0: closed: `Close("ann")` started a run (`c` = `"ann"`): now expected `Pay("ann", _)`"#,
            r#"event 0: twice: `Close("ann")` started a run (`c` = `"ann"`): now expected `Close("ann")`"#,
            r#"event 2: closed: `Audit("ann")` was skipped: no atom has its letter"#,
            r#"event 2: twice: `Audit("ann")` was skipped: no atom has its letter"#,
            "event 3: closed: violation: …",
            r#"event 3: twice: `Pay("ann", _)` was skipped: no atom has its letter"#,
            r#"end of input: twice: the run since event 0 is still under way (`c` = `"ann"`): expected `Close("ann")`"#,
        ],
    );
    let quoted = BANK.explain(&events).about("\"ann\"");
    assert_eq!(quoted.to_string(), BANK.explain(&events).about("ann").to_string());
    let last = quoted.entries().last().unwrap();
    assert_eq!((last.rule(), last.kind(), last.index()), (Some("twice"), EntryKind::Waiting, 4));
    assert_eq!(last.keys(), ["ann"]);
    assert!(BANK.explain(&events).about("an").entries().is_empty());
}

#[derive(Debug)]
struct Request {
    user: &'static str,
    status: u16,
    at: u64,
}

nomre! {
    static WEB: Web = for Request;
        time |request| Duration::from_secs(request.at);
        match {
            Request { user, status: 401, .. } => Denied(*user),
            Request { user, status: 200, .. } => Served(*user),
        }
        rule guessing = never <u: String. Denied(u) Denied(u)>[within 10s];
        rule order = Served(_)*;
}

#[test]
fn a_value_that_no_arm_covers_is_told_for_its_key() {
    let events = [("ann", 401, 0), ("ann", 403, 1), ("bob", 403, 2), ("bob", 200, 20)]
        .map(|(user, status, at)| Request { user, status, at });
    assert_tells(
        WEB.explain(&events).about("ann"),
        &[
            r#"event 0: guessing: `Denied("ann")` started a run (`u` = `"ann"`): now expected `Denied("ann")`; `[within 10s]` runs out at 10s"#,
            r#"event 0: order: violation: got `Denied("ann")`, but expected `Served(_)` or the end"#,
            r#"event 1: guessing: `Request { user: "ann", status: 403, at: 1 }` was skipped: no arm covers it"#,
            r#"event 1: order: `Request { user: "ann", status: 403, at: 1 }` was skipped: no arm covers it"#,
            r#"before event 3: guessing: time ended the run since event 0 (`u` = `"ann"`): `[within 10s]` ran out at 10s; expected `Denied("ann")`"#,
        ],
    );
}

#[test]
fn an_action_runs_as_often_as_in_a_check() {
    static ACTS: AtomicUsize = AtomicUsize::new(0);
    let pattern = nomre!(for Bank<'_>; let mut n: usize = 0;
        never <c: String. Pay(c, _)[do n = ACTS.fetch_add(1, Ordering::Relaxed)]{3}>[if n > 99]);
    let events = [1, 2, 3, 4].map(|amount| Bank::Pay("ann", amount));
    pattern.check(&events).unwrap();
    let in_a_check = ACTS.swap(0, Ordering::Relaxed);
    assert!(!pattern.explain(&events).entries().is_empty());
    assert_eq!((in_a_check, ACTS.load(Ordering::Relaxed)), (9, 9));
}

#[test]
fn a_key_with_many_runs_says_that_some_are_left_out() {
    let events = (0..40).map(|at| Event::new("A", [1]).at(Duration::from_secs(at)));
    let story = nomre!(never <k. A(k) !B(k)*>[for 1h]).explain(events);
    let count = |kind| story.entries().iter().filter(|it| it.kind() == kind).count();
    assert_eq!([EntryKind::Started, EntryKind::Ended].map(count), [40, 0]);
    let last = story.entries().last().unwrap().to_string();
    assert_eq!(last, "end of input: only some of 40 runs are followed (`k` = `1`)");
}

#[test]
fn the_work_is_linear_however_many_sessions_are_live() {
    let allocations = |sessions: u64| {
        let event = |letter, id| Event::new(letter, [id]).at(Duration::from_secs(id));
        let opened = (0..sessions).flat_map(|id| [event("Open", id), Event::letter("Tick")]);
        let late = (0..sessions).map(|id| event("Close", id).at(Duration::from_secs(86_401 + id)));
        let events: Vec<_> = opened.chain(late).collect();
        let pattern = nomre!(never <f. Open(f) Tick* Close(f)>[within 1d]);
        allocation_counter::measure(|| drop(pattern.explain(&events))).count_total
    };
    assert!(allocations(2_000) < 11 * allocations(200));
}

fn random_trace(random: &mut fastrand::Rng) -> Trace {
    let mut now = 0_u64;
    let mut event = || {
        now = (now + random.u64(0..4)).saturating_sub(u64::from(random.u8(..8) == 0) * 5);
        let (one, other) = (random.u8(..3), random.u8(..3));
        let events =
            [format!("A({one})"), format!("B({one})"), format!("C({one}, {other})"), "T".into()];
        format!("{}@{now}s ", events[random.usize(..4)])
    };
    (0..24).map(|_| event()).collect::<String>().parse().unwrap()
}

#[test]
fn a_story_has_the_violations_of_a_check_and_accounts_for_every_event_and_run() {
    let sessions = [
        nomre!(each <k. A(k) (T | C(k, _))* B(k)>[within 5s]),
        nomre!(each <k. A(k) B(k)?>[every 3s]),
        nomre!(each <k. A(k)[for 2s] <new x. C(k, x) B(x)>>),
        nomre!(<x. A(x) !B(x)* B(x)>[within 4s]*),
    ];
    let runs = [
        nomre!(never <k. A(k){2} B(k)>[within 6s]),
        nomre!(never <k. A(k) _* B(k) T>),
        nomre!(never <k. A(k) !B(k)*>[for 4s]),
        nomre!(never <k, j. C(k, j) A(k)* B(j)>[every 3s]),
        nomre!(never <k. A(k) <x. C(k, x) B(x) T>>),
        nomre!(never <new k. A(k)[for 2s] B(k)>[within 5s]),
    ];
    let mut random = fastrand::Rng::with_seed(19);
    for trace in (0..150).map(|_| random_trace(&mut random)) {
        for (number, pattern) in sessions.iter().chain(&runs).enumerate() {
            let story = pattern.explain(&trace);
            let context = || format!("{pattern} on {trace}:\n{story}");
            let told = story.entries().iter().filter_map(Entry::violation).map(|it| it.to_string());
            let found = pattern.check(&trace).err().into_iter().flatten().map(|it| it.to_string());
            assert!(told.eq(found), "{}", context());

            let indices: BTreeSet<_> = story.entries().iter().map(Entry::index).collect();
            assert!((0..trace.len()).all(|index| indices.contains(&index)), "{}", context());

            // Every run that starts is later said to end, to occur or to be under way.
            let started = story.entries().iter().filter(|it| it.kind() == EntryKind::Started);
            for start in started.filter(|_| number >= sessions.len()) {
                let run = format!("the run since event {} ", start.index());
                let is_last_word = |it: &Entry<_>| match it.kind() {
                    EntryKind::Violated => it.violation().unwrap().began() == Some(start.index()),
                    EntryKind::Ended | EntryKind::Waiting => {
                        it.to_string().replace(',', " ").contains(&run)
                    }
                    _ => false,
                };
                let mut of_key = story.entries().iter().filter(|it| it.keys() == start.keys());
                assert!(of_key.any(is_last_word), "{start} in {}", context());
            }
        }
    }
}

#[test]
fn once_ends_the_other_runs_and_then_pauses() {
    let bursts = nomre!(never <u. Fail(u){3}>[once per 1m]);
    assert_tells(
        story(bursts, "Fail(a)@0s Fail(a)@1s Fail(a)@2s Fail(a)@3s Fail(a)@2m"),
        &[
            "event 0: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`",
            "event 1: `Fail(a)` advanced the run since event 0 (`u` = `a`): now expected `Fail(a)`",
            "event 1: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`",
            "event 2: `Fail(a)` ended the run since event 1, as `[once]` ends all runs at an occurrence (`u` = `a`)",
            "event 2: violation: …",
            "event 3: `Fail(a)` was skipped during the pause after an occurrence (`u` = `a`)",
            "before event 4: time ended the pause (`u` = `a`)",
            "event 4: `Fail(a)` started a run (`u` = `a`): now expected `Fail(a)`",
            "end of input: the run since event 4 is still under way (`u` = `a`): expected `Fail(a)`",
        ],
    );
}

#[test]
fn a_pause_is_no_waiting_run() {
    assert_tells(
        story(nomre!(never <u. Fail(u)>[once per 1m]), "Fail(a)@0s"),
        &["event 0: violation: …"],
    );
}

#[test]
fn a_session_with_once_does_not_start_afresh() {
    assert_tells(
        story(nomre!(each <o. Paid(o) Refund(o)?>[once]), "Paid(1) Refund(1) Paid(1) Paid(2)"),
        &[
            "event 0: `Paid(1)` started a session (`o` = `1`): now expected `Refund(1)` or the end",
            "event 1: `Refund(1)` advanced the session (`o` = `1`): now expected the end",
            "event 2: violation: got `Paid(1)`, but the session is over (session `o` = `1`, since event 0)",
            "event 3: `Paid(2)` started a session (`o` = `2`): now expected `Refund(2)` or the end",
        ],
    );
}

#[test]
fn events_enter_a_window() {
    #[derive(Debug)]
    enum Card {
        Pay(u8, u32, u64),
    }
    let spree = nomre!(for Card; time |&Card::Pay(_, _, at)| Duration::from_secs(at);
        never <c: u8. Pay(c, amount, _)[if *amount > 0]>[over 1m if sum(*amount) > 100][once per 1m]);
    let payments = [(60, 0), (0, 1), (30, 70), (80, 71), (90, 72), (5, 200)];
    assert_tells(
        spree.explain(payments.map(|(amount, at)| Card::Pay(1, amount, at))),
        &[
            "event 0: `Pay(1, 60, 0)` entered the window, whose condition does not hold (`c` = `1`): `sum(*amount)` = `60`",
            "event 1: `Pay(1, 0, 1)` started no run (`c` = `1`): expected `Pay(1, amount, _)[if *amount > 0]`",
            "event 2: `Pay(1, 30, 70)` entered the window, whose condition does not hold (`c` = `1`): `sum(*amount)` = `30`",
            "event 3: violation: …",
            "event 4: `Pay(1, 90, 72)` was skipped during the pause after an occurrence (`c` = `1`)",
            "event 5: `Pay(1, 5, 200)` entered the window, whose condition does not hold (`c` = `1`): `sum(*amount)` = `5`",
        ],
    );
}
