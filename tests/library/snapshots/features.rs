//! One monitor for each thing that a snapshot holds, with its stored files of version 1.
//!
//! The files in `v1/` are what users have on their disks, so they are never written again, and neither
//! the rules nor the first events here may change. `NOMRE_BLESS=1` only adds those of a new feature.

use std::hash::RandomState;
use std::path::Path;
use std::time::Duration;

use nomre::snapshot::Storable;
use nomre::{Event, Limits, Monitor, Reads, Recovery, nomre};
use serde::{Deserialize, Serialize};

use super::{Converting, Subject, json, through_json, through_postcard, trace, untyped};

pub struct Feature {
    pub name: &'static str,
    pub fresh: Box<dyn Subject>,
    pub before: Vec<Event>,
    pub after: Vec<Event>,
    /// Something that only a monitor which knows of the events before would say after them.
    says: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Account(u128);

#[derive(Debug)]
enum Bank {
    Open(Account, String),
    Pay(Account, f64),
    Visit(u32, String),
    Close(Account),
}

fn bank(event: &Event) -> Bank {
    let argument = |at: usize| event.names().get(at).map_or("", |name| name.as_str());
    let number = |at| argument(at).parse().unwrap_or(u32::MAX);
    let account = Account(u128::MAX - u128::from(number(0)));
    match event.as_letter().unwrap() {
        "Open" => Bank::Open(account, argument(1).into()),
        "Pay" if argument(1) == "nan" => Bank::Pay(account, f64::NAN),
        "Pay" => Bank::Pay(account, f64::from(number(1)) / 10.0),
        "Visit" => Bank::Visit(number(0), argument(1).into()),
        _ => Bank::Close(account),
    }
}

fn typed<A: Storable + Reads<Bank> + 'static>(monitor: Monitor<A>) -> Box<dyn Subject> {
    Box::new(Converting(monitor, bank))
}

nomre! {
    static SET: Set = for Bank;
        match {
            Bank::Open(account, owner) => Open(account, owner),
            Bank::Close(account) => Close(account),
            Bank::Visit(branch, visitor) => Visit(*branch, visitor.len()),
        }
        rule closed = each <a: Account. <any owner. Open(a, owner) Close(a)>>[within 10s];
        rule busy = never <branch. Visit(branch, length)>[over 5s if sum(*length) > 6];
}

#[rustfmt::skip]
pub fn all() -> Vec<Feature> {
    let feature = |name, fresh, before, after, says| {
        Feature { name, fresh, before: trace(before), after: trace(after), says }
    };
    let files = || nomre!(each <f. Open(f) Write(f)* Close(f)>).monitor();
    let requests = || nomre!(each <r. Req(r) Ack(r) Data(r)* Rep(r)>).monitor();
    vec![
        feature("sessions", untyped(files()),
            "Open(1) Open(2) Tick Write(2) Open(3) Close(3) Close(4) Open(1, 1)", "Close(1) Open(2)", "since event 1"),
        feature("sequence", untyped(nomre!(free s; (<n. A(s, n) <m. B(n, m) C(m)>>)*).with([nomre::Name::new("s")]).monitor()),
            "A(s, 1) B(1, 2)", "C(1) C(2) A(s, s)", "expected `C(2)`"),
        feature("counts", untyped(nomre!(each <k. A(k){2,3} (B(k) & C(k) & D(k))>).monitor()),
            "A(1) A(2) A(2) A(3) A(3) A(3) A(4) A(4) C(4)", "B(1) A(2) A(3) C(4) D(4) B(4)", "expected `B(4)` or `D(4)`"),
        feature("history", untyped(nomre!(each <new n. Nonce(n)>).monitor()),
            "Nonce(b) Nonce(a)", "Nonce(c) Nonce(a)", "event 1"),
        feature("waiting", untyped(nomre!(each <k. <n. Start(k) Noise(k, _)* <any x. Noise(k, x)>* Pick(k, n)>>).monitor()),
            "Start(1) Noise(1, a) Noise(1, b)", "Noise(1, c) Pick(1, a) Pick(1, d)", "event 1"),
        feature("ambiguity", untyped(nomre!(_* <n. A(n) _* B(n)>).monitor()),
            "A(1) A(2) C A(3)", "B(4) B(2) C", "B(3)"),
        feature("clocks", untyped(nomre!(each <r. (Req(r) Beat(r)*)[every 2s] (Hold(r))[for 3s] Rep(r)>[within 9s]).monitor()),
            "Req(1)@1s Req(2)@2s Hold(2)@3s Req(3)@2500ms", "Beat(1)@3s Rep(2)@4s Rep(2)@7s Tick@20s", "since event 3"),
        feature("overdue", untyped(nomre!(each <r. (Req(r))[for 5s] Rep(r)>[within 2s]).monitor()),
            "Req(1)@0s Req(2)@2s Tick@3s", "Rep(1)@3s Tick@9s", "since event 1"),
        feature("never", untyped(nomre!(never <u. <any ip. Fail(u, ip)> <new t. Token(u, t) Use(t)>>[within 5s]).monitor()),
            "Fail(1, a)@1s Token(1, x)@2s Fail(2, b)@3s", "Use(x)@4s Token(2, x)@5s Use(x)@5s", "`ip` = `a`"),
        feature("once", untyped(nomre!(each <j. Start(j) Done(j)>[within 5s][once]).monitor()),
            "Start(1)@0s Done(1)@1s", "Start(1)@2s Start(1)@9s", "since event 0"),
        feature("pauses", untyped(nomre!(never <u. Fail(u){2}>[once per 10s]).monitor()),
            "Fail(1)@0s Fail(1)@1s Fail(2)@2s", "Fail(1)@3s Fail(1)@4s Fail(2)@5s Fail(1)@11s Fail(1)@12s", "since event 2"),
        feature("guesses", untyped(requests().with_recovery(Recovery::Resynchronize)),
            "Req(1) Data(1) Data(2) Req(3) Rep(3)", "Ack(1) Req(2) Req(3) Req(1)", "since event 0"),
        feature("stopped", untyped(files().with_limits(Limits::new().sessions(1))),
            "Open(1) Open(2)", "Close(1)", "1"),
        feature("shed", untyped(files().with_limits(Limits::new().sessions(2).shed_oldest())),
            "Open(1) Open(2) Open(3)", "Open(4) Close(2) Close(3) Open(4)", "since event 3"),
        feature("variables", typed(nomre!(for Bank; let most: usize; let paid: Vec<f64> = Vec::new(); let patience: Duration;
                each <a: Account. Open(a, _) Pay(a, sum)[if paid.len() < most][do paid.push(*sum)]* Close(a)>[every patience]
            ).with((2, Duration::from_secs(1))).monitor()),
            "Open(1)@0s Pay(1, nan)@1s Open(2)@1s", "Pay(1, 3)@2s Pay(1, 4)@3s", "[NaN, 0.3]"),
        feature("lengths", typed(nomre!(for Bank; let patience: Duration = Duration::from_secs(1);
                each <a: Account. Open(a, _) (Pay(a, _)[do patience *= 3]{1,} Close(a))[within patience]>).monitor()),
            "Open(1)@0s Pay(1)@1s Pay(1)@2s", "Visit@4s Visit@5s", "4s"),
        feature("windows", typed(nomre!(for Bank; never <a: Account. Pay(a, x)>
                [over 10s if count() > 3 && sum(*x) + mean(*x) + max(*x) > min(*x) && distinct(x.to_string()) > 1][once per 5s]).monitor()),
            "Pay(1, 7)@0s Pay(1, 1)@5s Pay(1, 2)@6s Pay(1, 3)@11s Pay(2, nan)@12s Pay(2, 9)@11s",
            "Pay(1, 4)@12s Pay(1, 4)@13s Pay(2, 1)@14s Pay(2, 1)@15s Pay(1, 1)@30s", "since event 1"),
        feature("set", typed(SET.monitor()),
            "Open(1, ann)@0s Visit(7, bob)@1s Pay(1)@2s Visit(7, eve)@3s", "Visit(7, al)@4s Pay(1)@11s", "since event 0"),
    ]
}

impl Feature {
    /// The monitor after its first events.
    pub fn midway(&self) -> Box<dyn Subject> {
        let mut monitor = self.fresh.restored(self.fresh.snapshot()).unwrap();
        monitor.follow(&self.before);
        monitor
    }
}

#[test]
fn a_restore_before_every_event_changes_nothing() {
    for Feature { name, fresh, before, after, .. } in all() {
        let events = [before, after].concat();
        for through in [through_json, through_postcard] {
            let mut unbroken = all().into_iter().find(|it| it.name == name).unwrap().fresh;
            let mut snapshot = fresh.snapshot();
            for event in events.chunks(1) {
                let mut monitor = fresh.restored(through(&snapshot)).unwrap();
                assert_eq!(monitor.shown(), unbroken.shown(), "{name}: {event:?}");
                assert_eq!(monitor.follow(event), unbroken.follow(event), "{name}: {event:?}");
                snapshot = monitor.snapshot();
                assert_eq!(json(&snapshot), json(&unbroken.snapshot()), "{name}: {event:?}");
            }
        }
    }
}

pub fn stored(file: &str, bytes: &[u8]) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/library/snapshots/v1").join(file);
    if !path.exists() && std::env::var_os("NOMRE_BLESS").is_some() {
        std::fs::write(&path, bytes).unwrap();
    }
    std::fs::read(&path).unwrap_or_else(|error| panic!("{file}: {error}"))
}

#[test]
fn the_stored_files_of_version_1_still_open() {
    for feature in all() {
        let (name, mut unbroken) = (feature.name, feature.midway());
        let snapshot = unbroken.snapshot();
        let text = stored(&format!("{name}.json"), (json(&snapshot) + "\n").as_bytes());
        let bytes = stored(&format!("{name}.postcard"), &postcard::to_allocvec(&snapshot).unwrap());
        let (shown, expected) = (unbroken.shown(), unbroken.follow(&feature.after));
        let all = format!("{expected:#?}");
        assert!(all.contains(feature.says), "{name}: {all}");
        for snapshot in
            [serde_json::from_slice(&text).unwrap(), postcard::from_bytes(&bytes).unwrap()]
        {
            let mut monitor = feature.fresh.restored(snapshot).unwrap();
            assert_eq!(monitor.shown(), shown, "{name}");
            assert_eq!(monitor.follow(&feature.after), expected, "{name}");
        }
    }
}

#[test]
fn no_hasher_changes_the_bytes() {
    let pattern = nomre!(each <new k. <n. A(k) (<any x. B(k, x)> | Tick)* C(k, n)>>);
    let events: String = (0..200).map(|it| format!("A({it}) B({}, x{it}) Tick ", it / 9)).collect();
    let [one, other] = [(); 2].map(|()| {
        let mut monitor = untyped(pattern.monitor_with_hasher(RandomState::new()));
        trace(&events).iter().for_each(|event| assert_eq!(monitor.step(event), [""; 0]));
        json(&monitor.snapshot())
    });
    assert_eq!(one, other);
}

#[test]
fn a_large_crowd_keeps_its_order() {
    let pattern = nomre!(each <k. S(k) (<any n. A(k, n) A(k, _)* B(k, n)> | A(k, _))* E(k)>);
    let mut unbroken = untyped(pattern.monitor());
    let events: String = (0..100).rev().map(|it| format!("A(1, {it}) ")).collect();
    unbroken.follow(&trace(&format!("S(1) {events}")));
    let mut monitor = unbroken.restored(through_json(&unbroken.snapshot())).unwrap();
    let after = trace("S(1) B(1, 100) B(1, 50) E(1)");
    assert_eq!(monitor.follow(&after), unbroken.follow(&after));
}

#[test]
fn limits_and_recovery_come_from_the_code() {
    let files = nomre!(each <f. Open(f) Close(f)>);
    let mut first = untyped(files.monitor().with_limits(Limits::new().sessions(2)));
    first.follow(&trace("Open(1) Open(2)"));
    let second = untyped(files.monitor().with_recovery(Recovery::Drop));
    let said = second.restored(first.snapshot()).unwrap().follow(&trace("Open(3) Open(1) Open(1)"));
    assert_eq!(said.iter().map(|it| it.0.len()).collect::<Vec<_>>(), [0, 1, 0]);
}

#[test]
fn values_given_through_with_come_from_the_code() {
    let rules = nomre!(for Bank; let most: f64; let patience: Duration; let tries: u8;
        each <a: Account. Open(a, _) Pay(a, x)[if tries > 0][do tries -= u8::from(*x > most)]* Close(a)>[within patience]);
    let mut first = typed(rules.with((1.0, Duration::from_secs(60), 1)).monitor());
    first.follow(&trace("Open(1)@0s Pay(1, 20)@1s Open(2)@2s"));
    let second = typed(rules.with((5.0, Duration::from_secs(9), 2)).monitor());
    let after =
        trace("Pay(1, 1)@3s Pay(2, 20)@3s Pay(2, 90)@3s Pay(2, 90)@3s Pay(2, 1)@3s Visit@10s");
    let said = second.restored(first.snapshot()).unwrap().follow(&after);
    // The first account has used up its own tries, and its clock keeps its start.
    assert_eq!(said.iter().map(|it| it.0.len()).collect::<Vec<_>>(), [1, 0, 0, 0, 1, 1]);
}

#[test]
fn a_monitor_that_has_panicked_stays_stopped() {
    let rules = nomre!(for Bank; let n: u8 = 0; each <a: Account. Open(a, _) Close(a)[do n = 1; assert_eq!(n, 0);]>);
    let mut monitor = typed(rules.monitor());
    let step = std::panic::AssertUnwindSafe(|| monitor.follow(&trace("Open(1) Close(1)")));
    assert!(std::panic::catch_unwind(step).is_err());
    let mut restored = typed(rules.monitor()).restored(through_json(&monitor.snapshot())).unwrap();
    let open = &trace("Open(2)")[0];
    assert_eq!(restored.step(open), monitor.step(open));
    assert!(restored.step(open)[0].contains("panic"));
}
