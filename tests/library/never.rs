//! Patterns for what must not happen.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::time::Duration;

use allocation_counter::measure;
use nomre::ViolationKind::Forbidden;
use nomre::{Event, Limit, Limits, Pattern, Trace, ViolationKind, nomre};

use crate::verdicts::{message, verdicts, violations};

static GUESSING: Pattern = nomre!(never <u. Fail(u){3} Success(u)>[within 1m]);
static SILENCE: Pattern = nomre!(never <r. Request(r) !Reply(r)*>[for 5s]);
static FOLLOWED: Pattern = nomre!(never <p. Start(p) _* Connect(p)>[within 1m]);
static STALE: Pattern =
    nomre!(never <m, c. View(m, c) _* <any i. Iter(c, i) _* Update(m) _* Next(i)>>);

fn indices(pattern: Pattern, text: &str) -> Vec<usize> {
    let verdicts = verdicts(pattern, text);
    assert!(verdicts.iter().all(|it| it.1 == Forbidden), "{verdicts:?}");
    verdicts.into_iter().map(|it| it.0).collect()
}

#[test]
fn an_occurrence_gives_its_keys_its_start_and_its_values() {
    let trace = "Other View(map, keys) Iter(keys, it) Update(map) Next(it)";
    let [found] = &violations(STALE, trace)[..] else { panic!() };
    assert_eq!((found.index(), found.kind(), found.began()), (4, Forbidden, Some(1)));
    assert_eq!(found.keys(), ["map", "keys"].map(nomre::Name::new));
    let values: Vec<_> = found.bindings().map(|(binder, value)| (binder, value.as_str())).collect();
    assert_eq!(values, [("m", "map"), ("c", "keys"), ("i", "it")]);

    let text = message(STALE, trace);
    assert!(["`map`", "`keys`", "`it`", "event 1"].iter().all(|it| text.contains(it)), "{text}");
}

#[test]
fn overlapping_occurrences_are_one_violation_of_the_run_that_began_last() {
    let found = violations(FOLLOWED, "Start(1)@0s Start(1)@1s Start(2)@2s Connect(1)@3s");
    assert_eq!(Vec::from_iter(found.iter().map(|it| (it.index(), it.began()))), [(3, Some(1))]);
}

#[test]
fn the_run_that_began_last_need_not_be_the_one_that_lasts() {
    let found = violations(FOLLOWED, "Start(1)@9m Start(1)@0s Connect(1)@1s Connect(1)@9m");
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.began())), [Some(1), Some(0)]);
}

#[test]
fn the_window_slides() {
    let failures = "Fail(a)@0s Fail(a)@30s Fail(a)@50s";
    assert_eq!(indices(GUESSING, &format!("{failures} Success(a)@60s")), [3]);
    assert_eq!(indices(GUESSING, &format!("{failures} Success(a)@61s")), [0; 0]);
    assert_eq!(indices(GUESSING, &format!("{failures} Fail(a)@70s Success(a)@80s")), [4]);
}

#[test]
fn nothing_is_consumed() {
    assert_eq!(indices(nomre!(never <k. A(k) _* B(k)>), "A(1) B(1) B(1)"), [1, 2]);
    assert_eq!(indices(nomre!(never <k. A(k) !B(k)* B(k)>), "A(1) B(1) B(1)"), [1]);
}

#[test]
fn absence_is_judged_only_when_its_window_has_closed() {
    assert_eq!(indices(SILENCE, "Request(1)@0s Other@4.999s"), [0; 0]);
    assert_eq!(indices(SILENCE, "Request(1)@0s Reply(1)@4.999s Other@9s"), [0; 0]);

    let mut monitor = SILENCE.monitor();
    monitor.step(&Event::new("Request", [1]).at(Duration::from_secs(2))).unwrap();
    assert_eq!(monitor.next_deadline(), Some(Duration::from_secs(7)));
    let report = monitor.advance(Duration::from_secs(7)).unwrap_err();
    let [found] = report.violations() else { panic!("{report}") };
    assert_eq!((found.index(), found.kind(), found.began()), (1, Forbidden, Some(0)));
    assert!(found.to_string().contains("7s"), "{found}");
    assert_eq!((monitor.session_count(), monitor.next_deadline()), (0, None));
}

#[test]
fn an_event_that_fits_no_atom_is_seen_by_no_run() {
    assert_eq!(indices(nomre!(never (Error Error)), "Error Ok Error"), [2]);

    let mut monitor = nomre!(never <k. A(k) B(k)>).monitor();
    let trace: Trace = "A(1) B(1, 2) Other B(1)".parse().unwrap();
    let refused: Vec<_> = trace.iter().map(|event| monitor.step(event).is_err()).collect();
    assert_eq!((refused, monitor.counts()[0].misfit), (vec![false, false, false, true], 1));
}

#[test]
fn ignore_and_free_names_apply() {
    assert_eq!(indices(nomre!(ignore B(_, _); never <k. A(k) B(k, ..)>), "A(1) B(1, 2) B(1)"), [2]);
    let as_root = nomre!(free root; never <u. Fail(u) Become(u, root)>).with(["root"]);
    let matches = |text: &str| as_root.is_match(&text.parse::<Trace>().unwrap());
    assert!(matches("Fail(a) Become(a, b)") && !matches("Fail(a) Become(a, root)"));
}

#[test]
fn a_typed_run_ends_at_an_event_that_fails_its_filter() {
    enum Auth<'a> {
        Login(&'a str, bool),
    }
    let guessing = nomre!(for Auth<'_>; never <u: String. Login(u, false){2} Login(u, true)>);
    let logins =
        |outcomes: &[bool]| Vec::from_iter(outcomes.iter().map(|&it| Auth::Login("a", it)));
    assert!(guessing.is_match(logins(&[false, true, false, true])));
    let report = guessing.check(logins(&[false, false, false, true])).unwrap_err();
    let [found] = report.violations() else { panic!("{report}") };
    assert_eq!((found.keys(), found.began()), (&["a".to_owned()][..], Some(1)));
}

#[test]
fn a_key_with_no_run_left_is_freed() {
    let mut monitor = nomre!(never <k. A(k) B(k) C(k)>[within 1s]).monitor();
    let trace: Trace = "A(1) A(2) A(3) C(1) B(2) C(2) Other@2s".parse().unwrap();
    let live = trace.iter().map(|event| (monitor.step(event).is_ok(), monitor.session_count()).1);
    assert_eq!(Vec::from_iter(live), [1, 2, 3, 2, 2, 1, 0]);
}

/// The event at each index.
type Script = fn(u64) -> (&'static str, Vec<u64>);

thread_local!(static LOOKS: Cell<u64> = const { Cell::new(0) });

/// A name that counts how often it is compared, hashed or copied.
#[derive(Debug, Eq)]
struct Counted(u64);

impl Counted {
    fn look(&self) -> u64 {
        LOOKS.set(LOOKS.get() + 1);
        self.0
    }
}

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        self.look() == other.0
    }
}

impl Hash for Counted {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.look().hash(state);
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        Self(self.look())
    }
}

/// Steps through `count` events that are `gap` apart, and gives the work on names and the peak of
/// memory.
fn cost(pattern: Pattern, limits: Limits, script: Script, gap: Duration, count: u32) -> [u64; 2] {
    let mut monitor = pattern.monitor().with_limits(limits);
    LOOKS.set(0);
    let memory = measure(|| {
        for at in 0..count {
            let (letter, names) = script(at.into());
            let event = Event::new(letter, names.into_iter().map(Counted)).at(gap * at);
            let mut found = monitor.step(&event).err().into_iter().flatten();
            assert!(found.all(|it| it.kind() == Forbidden), "`{pattern}` stopped at {at}");
        }
    });
    [LOOKS.get(), memory.bytes_max]
}

#[test]
fn runs_that_differ_only_in_their_start_are_merged() {
    let scripts: [(Pattern, Script); 3] = [
        (FOLLOWED, |at| (if at % 5 == 4 { "Connect" } else { "Start" }, vec![0])),
        (nomre!(never <k. A(k) _* B(k)>), |_| ("A", vec![0])),
        (STALE, |at| [("View", vec![0, 1]), ("Iter", vec![1, 2])][at as usize % 2].clone()),
    ];
    for (pattern, script) in scripts {
        let limits = Limits::new().threads(8);
        let [short, long] = [200, 2_000]
            .map(|count| cost(pattern, limits, script, Duration::from_micros(1), count));
        assert!(long[1] <= 2 * short[1], "`{pattern}` held {} and {} bytes", short[1], long[1]);
    }
}

#[test]
fn work_is_linear_in_the_input() {
    let scripts: [(Pattern, Script); 5] = [
        (SILENCE, |at| ("Request", vec![at])),
        (SILENCE, |_| ("Request", vec![0])),
        (FOLLOWED, |at| (["Start", "Connect"][at as usize % 2], vec![at / 4])),
        (STALE, |at| match at % 3 {
            _ if at == 0 => ("View", vec![0, 1]),
            0 => ("Update", vec![0]),
            1 => ("Iter", vec![1, at]),
            _ => ("Next", vec![at - 1]),
        }),
        (STALE, |at| match at % 3 {
            0 => ("View", vec![0, at]),
            1 => ("Iter", vec![at - 1, at]),
            _ => ("Update", vec![0]),
        }),
    ];
    for (pattern, script) in scripts {
        let [short, long] = [300, 3_000]
            .map(|count| cost(pattern, Limits::new(), script, Duration::from_micros(1), count)[0]);
        assert!(long <= 20 * short, "`{pattern}` looked at names {short} and {long} times");
    }
}

#[test]
fn memory_stays_flat_where_windows_end() {
    let scripts: [(Pattern, Script); 4] = [
        (GUESSING, |at| ("Fail", vec![at / 2])),
        (GUESSING, |at| ("Fail", vec![at % 7])),
        (SILENCE, |at| ("Request", vec![at / 3])),
        (FOLLOWED, |at| ("Start", vec![at])),
    ];
    for (pattern, script) in scripts {
        let [short, long] = [2_000, 20_000]
            .map(|count| cost(pattern, Limits::new(), script, Duration::from_secs(1), count)[1]);
        assert!(long <= 2 * short, "`{pattern}` held {short} and then {long} bytes");
    }
}

#[test]
fn the_caps_cover_runs() {
    let stop = |pattern: Pattern, limits, script: Script| {
        let mut monitor = pattern.monitor().with_limits(limits);
        let report = (0..100).find_map(|at| {
            let (letter, names) = script(at);
            monitor.step(&Event::new(letter, names).at(Duration::from_millis(at))).err()
        });
        assert!(!monitor.is_match() && monitor.finish().is_err());
        let ViolationKind::Limit(limit) = report?.violations()[0].kind() else { return None };
        Some(limit)
    };
    let limits = Limits::new().sessions(9).threads(9).names(9);
    assert_eq!(stop(GUESSING, limits, |at| ("Fail", vec![at])), Some(Limit::Sessions));
    assert_eq!(stop(SILENCE, limits, |_| ("Request", vec![0])), Some(Limit::Threads));
    let iterators = |at| if at == 0 { ("View", vec![0, 1]) } else { ("Iter", vec![1, at]) };
    assert_eq!(stop(STALE, limits, iterators), Some(Limit::Threads));
    let repeats = nomre!(never (<n. A(n) _* B(n)>));
    assert_eq!(stop(repeats, limits, |at| ("A", vec![at])), Some(Limit::Threads));
    let fresh = nomre!(never <new n. A(n) B(n)>);
    assert_eq!(stop(fresh, limits, |at| ("B", vec![at])), Some(Limit::Names));
}

#[test]
fn an_occurrence_blames_the_clock_of_its_own_run() {
    let trace: Trace = "A(1)@0s B(1)@3s Other@5s".parse().unwrap();
    for pattern in [
        nomre!(never <k. (A(k) _*)[for 5s] C(k) | B(k)[for 2s]>),
        nomre!(never <k. B(k)[for 2s] | (A(k) _*)[for 5s] C(k)>),
    ] {
        let report = pattern.check(&trace).unwrap_err();
        let [violation] = report.violations() else { panic!("{report}") };
        assert_eq!(
            (violation.began(), violation.since()),
            (Some(1), Some(std::time::Duration::from_secs(3)))
        );
        assert!(violation.to_string().contains("`[for 2s]`"), "{violation}");
    }
}

#[test]
fn the_fork_that_is_shown_depends_on_nothing_but_the_keys_own_events() {
    let pattern = nomre!(never <k. A(k) _* <any v. P(k, v) _* B(k)>>);
    let shown = |others: u32| {
        let mut monitor = pattern.monitor();
        for key in (1..=others).chain([0]).chain(others + 1..=2 * others) {
            monitor.step(&Event::new("A", [key])).unwrap();
        }
        for value in 100..150 {
            (0..=2 * others).for_each(|key| monitor.step(&Event::new("P", [key, value])).unwrap());
        }
        let report = monitor.step(&Event::new("B", [0])).unwrap_err();
        report.violations()[0].bindings().map(|(_, &value)| value).collect::<Vec<_>>()
    };
    assert!((1..8).all(|others| shown(others) == shown(0)));
}
