//! Routing, refusals, and sets of rules on shards. Random patterns are in `language/shards.rs`.

use std::hash::Hash;
use std::time::Duration;

use fastrand::Rng;
use nomre::shard::{Destination, Obstacle, Router, Shard};
use nomre::{Event, Limit, Limits, Monitor, Name, Recovery, Trace, ViolationKind, nomre};

use crate::sharded;

fn keys(monitor: Monitor<Event>) -> Vec<&'static str> {
    Router::new(&monitor).unwrap().keys().remove(0)
}

fn refusal(monitor: Monitor<Event>) -> (Obstacle, String) {
    let refusal = Router::new(&monitor).unwrap_err();
    assert_eq!(Shard::new(monitor, 0, 1).unwrap_err(), refusal);
    let text = refusal.to_string();
    assert!(text.contains(file!()), "{text}");
    (refusal.obstacle(), text.split_once("cannot be sharded: ").unwrap().1.to_owned())
}

fn routes(monitor: Monitor<Event>, trace: &str) -> Vec<Destination> {
    let mut router = Router::new(&monitor).unwrap();
    trace.parse::<Trace>().unwrap().iter().map(|event| router.route(event)[0]).collect()
}

#[expect(deprecated, reason = "the pattern only routes, and nothing can violate it")]
fn hash(name: impl Hash + Eq + Clone + std::fmt::Debug) -> u64 {
    let mut router = Router::new(&nomre!(each <k. A(k)>).monitor()).unwrap();
    let [Destination::One(hash)] = *router.route(&Event::new("A", [name])) else { panic!() };
    hash
}

#[test]
fn a_rule_is_split_by_the_keys_that_its_atoms_share() {
    assert_eq!(keys(nomre!(each <p, f. Open(p, f) Close(p, f)>).monitor()), ["p", "f"]);
    assert_eq!(keys(nomre!(each <p, f. Open(p, f) (Exit(p) | Reboot)>).monitor()), ["p"]);
    assert_eq!(keys(nomre!(each <a, b. Send(a, b) Send(b, a)>).monitor()), ["a", "b"]);
    assert_eq!(keys(nomre!(each <a, b. Go(a, b, _) Go(a, _, b)>).monitor()), ["a"]);
    assert_eq!(keys(nomre!(each <k. A(k) A(_, k) A(.., k, _, _)>).monitor()), ["k"]);
    assert_eq!(keys(nomre!(each <new n. Request(n, _) Reply(n)>).monitor()), ["n"]);
    assert_eq!(keys(nomre!(never <c. <any i. Iter(c, i) Update(c) Next(i)>>).monitor()), ["c"]);
}

#[test]
fn what_cannot_be_split_is_refused_with_its_reason() {
    let cases = [
        (nomre!(<n. A(n)>*).monitor(), Obstacle::NoKeys, "no `each` or `never`"),
        (nomre!(never (A A)).monitor(), Obstacle::NoKeys, "it has no keys"),
        (
            nomre!(each <c, i. Create(c, i) Next(i)* Update(c)>).monitor(),
            Obstacle::NoCommonKey,
            "`Update` lacks `i`",
        ),
        (
            nomre!(each <p. Spawn(_, p) Spawn(p, _)* Exit(p)>).monitor(),
            Obstacle::SeveralSessions,
            "`Spawn` can concern sessions on several shards",
        ),
        (nomre!(never <k. A(k) A(_)>).monitor(), Obstacle::SeveralSessions, "have `k` in one"),
        (nomre!(each <n. A(n) <new m. B(n, m) C(m)>>).monitor(), Obstacle::New, "`new m`"),
        (nomre!(each <n. A(n) <new m. B(n, m) C(m) 0>?>).monitor(), Obstacle::New, "`new m`"),
        (nomre!(each <new n. <m. A(n, m)>>).monitor(), Obstacle::New, "`A` carries names"),
        (nomre!(each <new a, new b. A(a, b)>).monitor(), Obstacle::New, "`new b`"),
        (
            nomre!(each <k. A(k) B(k)>).monitor().with_recovery(Recovery::Resynchronize),
            Obstacle::Recovery,
            "Resynchronize",
        ),
    ];
    for (monitor, obstacle, words) in cases {
        let (found, reason) = refusal(monitor);
        assert!(found == obstacle && reason.contains(words), "{found:?}: {reason}");
    }
}

#[test]
fn a_set_names_the_rule_that_is_in_the_way() {
    let rules = nomre! {
        for Record;
        rule closed = each <c: u8. Open { c, .. } Close { c, .. }>;
        rule drained_last = _* Drain { .. };
    };
    assert_eq!(Router::new(&rules.monitor()).unwrap_err().rule(), Some("drained_last"));
}

#[test]
fn events_go_to_one_shard_to_all_or_nowhere() {
    use Destination::{All, Nowhere, One};
    let each = nomre!(ignore Close(_); each <p, f. Open(p, f) (Close(p, f) | Exit(p) | Reboot)>);
    let seven = One(hash(Name::new("7")));
    assert_eq!(
        routes(each.monitor(), "Open(7,1) Close(7,2) Exit(7) Reboot Close(7) Tick x Open(7)"),
        [seven, seven, seven, All, Nowhere, Nowhere, Nowhere, One(0)],
    );
    let never = nomre!(never <k. A(k) B(k, _) B(_, k)>);
    assert_eq!(routes(never.monitor(), "B(7,7) B(7,8) A"), [seven, All, Nowhere]);
    let roles = routes(nomre!(each <a, b. S(a, b) S(b, a)>).monitor(), "S(1,2) S(2,1) S(1,3)");
    assert!(roles[0] == roles[1] && roles[1] != roles[2]);
}

/// The values were worked out apart from this crate, in arithmetic that has no byte order.
#[test]
fn the_hash_is_fixed() {
    assert_eq!(hash(7_u64), 0xb8b4_c297_7eab_ce45);
    assert_eq!(hash("a key of 17 bytes"), 0x920d_cad9_41c7_f961);
    assert_eq!(hash((1_u128 << 64, -1_i8)), 0x78fc_1768_384e_38c1);
    assert_eq!([hash(7_u8), hash(7_u16), hash(7_i32), hash(7_usize)], [hash(7_u64); 4]);
    assert_eq!(hash(-7_isize), hash(-7_i64));
    assert_eq!(hash(Name::new("fd")), hash(String::from("fd")));
}

#[test]
fn regular_keys_spread_evenly() {
    let kinds: [fn(u64) -> u64; 3] = [hash, |it| hash(it << 32), |it| hash(format!("user{it}"))];
    for (kind, count) in kinds.into_iter().flat_map(|kind| [2, 3, 8].map(|count| (kind, count))) {
        let mut loads = vec![0; count];
        for key in 0..1_000 * count as u64 {
            loads[Destination::One(kind(key)).shards(count).start] += 1;
        }
        assert!(loads.iter().all(|load| (880..1_120).contains(load)), "{loads:?}");
    }
}

#[derive(Debug)]
enum Record {
    Open { at: Option<u64>, c: u8 },
    Ask { at: Option<u64>, c: u8, r: u8, user: String },
    Answer { at: Option<u64>, c: u8, r: u8 },
    Close { at: Option<u64>, c: u8 },
    Drain { at: Option<u64> },
    Noise { at: Option<u64> },
}

nomre! {
    static SERVER: Server = for Record;
        time |record| {
            let (Record::Open { at, .. } | Record::Ask { at, .. } | Record::Answer { at, .. }
                | Record::Close { at, .. } | Record::Drain { at } | Record::Noise { at }) = record;
            at.map(Duration::from_secs)
        };
        rule answered = each <c, r. Ask { c, r, .. } (Answer { c, r, .. } | Close { c, .. })>[within 4s];
        rule drained = each <c. Open { c, .. } Drain { .. }? Close { c, .. }>;
        rule idle = never <user. Ask { user, .. } _*>[for 3s];
        rule at_once = never <r. Answer { r, .. }>[for 0s];
        rule unique = each <new r. Ask { r, .. }>;
        rule both_bounds = each <r. (Ask { r, .. } Answer { r, .. })[within 2s]
            (Answer { r, .. } Ask { r, .. })[for 2s]>;
        rule few = let asked: u8 = 0;
            each <user. Ask { user, .. }[if asked < 2][do asked += 1]{1,} Drain { .. }>[every 5s];
}

fn record(rng: &mut Rng, at: Option<u64>) -> Record {
    let (c, r) = (rng.u8(..5), rng.u8(..6));
    match rng.u8(..12) {
        0..2 => Record::Open { at, c },
        2..6 => Record::Ask { at, c, r, user: format!("u{}", rng.u8(..5)) },
        6..9 => Record::Answer { at, c, r },
        9 => Record::Close { at, c },
        10 => Record::Drain { at },
        _ => Record::Noise { at },
    }
}

#[test]
fn the_rules_of_a_set_have_their_own_keys_and_one_order() {
    let keys = Router::new(&SERVER.monitor()).unwrap().keys().concat();
    assert_eq!(keys, ["c", "c", "user", "r", "r", "r", "user"]);
    let (mut rng, mut broken) = (Rng::with_seed(1), std::collections::BTreeSet::new());
    for round in 0..64 {
        let mut now = 20_u64;
        let mut script = vec![sharded::Step::Advance(Duration::from_secs(now))];
        script.extend((0..60).map(|_| {
            now = now.saturating_add_signed([0, 0, 0, 0, 0, 0, 1, 1, 5, -4][rng.usize(..10)]);
            let at = (rng.u8(..5) > 0).then_some(now);
            match rng.u8(..12) {
                0 => sharded::Step::Advance(Duration::from_secs(now)),
                _ => sharded::Step::Event(record(&mut rng, at)),
            }
        }));
        let recovery = [Recovery::Stay, Recovery::Drop][rng.usize(..2)];
        let monitor = SERVER.monitor().with_recovery(recovery);
        let (one, many) = sharded::both(&monitor, &script, 1 + round % 8, &mut rng);
        assert_eq!(sharded::shown(&many), sharded::shown(&one), "round {round}");
        broken.extend(one.iter().map(|it| it.rule()));
    }
    assert_eq!(broken.len(), keys.len());
}

#[test]
fn a_bound_of_no_length_ends_at_the_next_event_wherever_that_goes() {
    let monitor: Monitor<Event> = nomre!(never <k. A(k)>[for 0s]).monitor();
    let event = |key: u8| sharded::Step::Event(Event::new("A", [Name::from(key.to_string())]));
    let start = [sharded::Step::Advance(Duration::ZERO)];
    let script: Vec<_> = start.into_iter().chain((0..20).map(event)).collect();
    let (one, many) = sharded::both(&monitor, &script, 3, &mut Rng::with_seed(1));
    assert_eq!((sharded::shown(&many), one.len()), (sharded::shown(&one), 19));
}

#[test]
fn caps_on_memory_are_each_shards_own_and_no_report_is_cut() {
    let monitor = nomre!(each <k. A(k) B(k)>).monitor();
    let fill = |limits| {
        let mut shard = Shard::new(monitor.clone().with_limits(limits), 0, 2).unwrap();
        let stops: Vec<_> =
            (0..100).flat_map(|it| shard.step(it, &Event::new("A", [it]))).collect();
        (stops, shard)
    };
    let (stops, shard) = fill(Limits::new().sessions(70).violations(1));
    let live = shard.monitor().session_count();
    assert!(stops.is_empty() && live > 30 && shard.finish().len() == live);
    let (stops, _) = fill(Limits::new().sessions(10));
    assert_eq!(stops[0].violation.kind(), ViolationKind::Limit(Limit::Sessions));
}

#[test]
fn a_shard_without_a_time_says_so() {
    let mut shard = Shard::new(nomre!(each <k. A(k) B(k)>[within 1s]).monitor(), 0, 1).unwrap();
    assert_eq!(shard.step(0, &Event::new("A", [1]))[0].violation.kind(), ViolationKind::NoTime);
}

#[test]
#[should_panic = "event 3 after event 4"]
#[expect(deprecated, reason = "nothing can violate the pattern")]
fn events_out_of_order_are_not_checked() {
    let mut shard = Shard::new(nomre!(each <k. A(k)>).monitor(), 0, 2).unwrap();
    let _none = shard.pass(0..5, None);
    let _none = shard.step(3, &Event::new("A", [1]));
}
