//! How memory and work grow with the input, counted rather than timed.

use std::cell::Cell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::time::Duration;

use allocation_counter::measure;
use nomre::{Event, Monitor, Pattern, Reads, Recovery, nomre};

/// Steps through the events with these indices.
fn feed<A: Reads<E>, E>(
    monitor: &mut Monitor<A, impl BuildHasher>,
    indices: std::ops::Range<u64>,
    event: impl Fn(u64) -> E,
) {
    indices.for_each(|at| assert!(monitor.step(&event(at)).is_ok()));
}

fn allocations_once_warm<A: Reads<E>, E>(mut monitor: Monitor<A>, event: impl Fn(u64) -> E) -> u64 {
    feed(&mut monitor, 0..12, &event);
    measure(|| feed(&mut monitor, 12..3000, &event)).count_total
}

#[test]
fn a_deterministic_pattern_without_history_allocates_nothing() {
    let handshake = |at| Event::name(at / 3 * 2 + at % 3 / 2);
    assert_eq!(allocations_once_warm(nomre!(<n. n <m. n m>>*).monitor(), handshake), 0);
    let file = |at: u64| Event::new(["Open", "Write", "Close"][at as usize % 3], [at / 3]);
    assert_eq!(allocations_once_warm(nomre!(<f. Open(f) !Close(f)* Close(f)>*).monitor(), file), 0);
    assert_eq!(
        allocations_once_warm(nomre!(each <f. Open(f) Write(f)* Close(f)>).monitor(), file),
        0
    );

    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Id(u64);
    enum Job<'a> {
        Start(&'a str, Id),
        Stop(&'a str, Id),
    }
    let job = |at: u64| {
        [Job::Start, Job::Stop][at as usize % 2](["one", "three"][at as usize / 2 % 2], Id(at / 2))
    };
    assert_eq!(
        allocations_once_warm(nomre!(for Job<'_>; <j, i. Start(j, i) Stop(j, i)>*).monitor(), job),
        0
    );
}

#[test]
fn sessions_that_come_and_go_allocate_nothing() {
    const LIVE: u64 = 100;
    let open = |at| Event::new("Open", [at]);
    let turn = |at: u64| match at % 2 {
        0 => Event::new("Close", [at / 2]),
        _ => open(at / 2 + LIVE),
    };
    let seeded = BuildHasherDefault::<DefaultHasher>::default();
    let mut monitor = nomre!(each <f. Open(f) Close(f)>).monitor_with_hasher(seeded);
    feed(&mut monitor, 0..LIVE, open);
    feed(&mut monitor, 0..20_000, turn);
    assert_eq!(measure(|| feed(&mut monitor, 20_000..100_000, turn)).count_total, 0);
}

/// The event at each index.
type Script = fn(u64) -> Event<u64>;

fn peak(pattern: Pattern, count: u64, event: Script) -> u64 {
    measure(|| feed(&mut pattern.monitor(), 0..count, event)).bytes_max
}

#[test]
fn memory_is_flat_unless_the_pattern_needs_history() {
    let session: Script = |at| match at % 3 {
        0 => Event::new("Open", [at / 3]),
        1 => Event::letter("Tick"),
        _ => Event::new("Close", [at / 3]),
    };
    let cases: [(Pattern, Script); 6] = [
        (nomre!(<n. <m. m> n>*), Event::name),
        (nomre!(_* <n. <m. m> n> _*), Event::name),
        (nomre!(_* <unused. <m. m>*>), Event::name),
        (nomre!(_* <n. n _*>), Event::name),
        (nomre!(each <f. Open(f) Close(f)>), session),
        (nomre!(each <f. Open(f) Tick Close(f)>), session),
    ];
    for (pattern, event) in cases {
        // Depending on its seed, a hash table may double once to make room among deleted entries.
        assert!(peak(pattern, 30_000, event) <= 2 * peak(pattern, 1_000, event), "{pattern}");
    }
}

thread_local!(static WORK: Cell<u64> = const { Cell::new(0) });

/// Counts one step of work. As a guard it always holds.
fn tick() -> bool {
    WORK.set(WORK.get() + 1);
    true
}

fn work(run: impl FnOnce()) -> u64 {
    WORK.set(0);
    run();
    WORK.get()
}

/// A name that counts how often it is compared or hashed.
#[derive(Clone, Copy, Debug, Eq)]
struct Id(u64);

impl PartialEq for Id {
    fn eq(&self, other: &Self) -> bool {
        tick() && self.0 == other.0
    }
}

impl Hash for Id {
    fn hash<H: Hasher>(&self, state: &mut H) {
        tick();
        self.0.hash(state);
    }
}

#[test]
fn waiting_threads_cost_nothing() {
    let event = |at| Event::new("Open", [Id(at)]);
    let waiting = nomre!(_* <a, b, f. Open(f) !Close(f)* Open(f)> _*);
    let moves = |count| work(|| feed(&mut waiting.monitor(), 0..count, event));
    assert!(moves(500) >= 500 && moves(5000) <= 11 * moves(500));

    let found = |count| {
        work(|| {
            assert_eq!(
                nomre!(<n. n _* n>)
                    .find_iter((0..count).map(|at| Event::name(Id(at as u64 / 2))))
                    .count(),
                count / 2
            )
        })
    };
    assert!(found(500) >= 500 && found(5000) <= 11 * found(500));
}

#[test]
fn waiting_threads_cost_a_refused_event_nothing() {
    let cost = |waiting| {
        let mut monitor = nomre!(Open* <f. Open(f) Open* Close(f)>).monitor();
        feed(&mut monitor, 0..waiting, |at| Event::new("Open", [at]));
        let cost = measure(|| assert!(monitor.step(&Event::letter("Other")).is_err())).bytes_total;
        assert!(monitor.step(&Event::new("Close", [7])).is_ok() && monitor.is_complete());
        cost
    };
    assert_eq!(cost(5000), cost(100));
}

#[test]
fn an_event_costs_only_the_sessions_that_it_goes_to() {
    let pattern = nomre!(each <p, f. <new k. Open(p, f, k) (Sync(p) | Use(k))* Close(p, f)>>);
    let cost = |live| {
        let mut monitor =
            pattern.monitor_with_hasher(BuildHasherDefault::<DefaultHasher>::default());
        feed(&mut monitor, 0..live, |at| {
            Event::new("Open", [3 * at, 3 * at + 1, 3 * at + 2].map(Id))
        });
        let event = |at: u64| {
            if at.is_multiple_of(2) {
                Event::new("Sync", [Id(0)])
            } else {
                Event::new("Use", [Id(5)])
            }
        };
        work(|| feed(&mut monitor, 0..100, event))
    };
    assert!(cost(10) >= 100 && cost(5000) <= cost(10) + 10);
}

#[derive(Debug)]
enum Step {
    Begin,
    Tick,
    One(u8, Id),
    Two(Id),
}

/// Asserts that ten times the input takes far less than a hundred times the work. Growing
/// hash tables make it a little more than ten.
#[track_caller]
fn assert_linear(run: impl Fn(u64)) {
    let (small, large) = (work(|| run(200)), work(|| run(2000)));
    assert!(small >= 200 && large <= 20 * small, "{small} and {large}");
}

/// Steps through stretches of `count` events each, whatever the verdicts.
fn stretches<A: Reads<Event<Id>>>(
    mut monitor: Monitor<A>,
    count: u64,
    parts: &[fn(u64) -> Event<Id>],
) {
    for (part, at) in parts.iter().flat_map(|part| (0..count).map(move |at| (part, at))) {
        let _ = monitor.step(&part(at).at(Duration::from_micros(at)));
    }
}

fn event<const K: usize>(letter: &'static str, names: [u64; K]) -> Event<Id> {
    Event::new(letter, names.map(Id))
}

#[test]
fn a_group_event_costs_nothing_for_the_sessions_that_it_leaves() {
    let iterators = nomre!(each <c, i. Create(c, i) Next(i)* Update(c)*>);
    assert_linear(|n| {
        stretches(iterators.monitor(), n, &[|i| event("Create", [0, i]), |_| event("Update", [0])])
    });
    let ambiguous = nomre!(each <p, f. Open(p, f) _* <any t. Lock(p, f, t) _* Kill(p, t)>>);
    let parts: [fn(_) -> _; 3] =
        [|f| event("Open", [0, f]), |f| event("Lock", [0, f, f]), |t| event("Kill", [0, t + 9999])];
    assert_linear(|n| stretches(ambiguous.monitor(), n, &parts));

    let ticking =
        nomre!(for Step; each <f: Id. One(0, f) (One(1, f) | Tick[if tick()])* One(2, f)>);
    assert_linear(|n| {
        let events = (0..n).map(|f| Step::One(0, Id(f))).chain((0..n).map(|_| Step::Tick));
        assert!(!ticking.is_match(events));
    });
}

#[test]
fn a_run_is_woken_only_by_all_its_names() {
    for pattern in
        [nomre!(_* <n, u. Use(u, n) _* Use(u, n)> _*), nomre!(_* <u, n. Use(u, n) _* Use(u, n)> _*)]
    {
        assert_linear(|n| stretches(pattern.monitor(), n, &[|n| event("Use", [n % 4, n + 4])]));
    }
    let calls = nomre!(each <c. Open(c) _* <new r. Req(c, r) _* Resp(r)> _* Close(c)>);
    let parts: [fn(_) -> _; 3] =
        [|_| event("Open", [0]), |r| event("Req", [0, r + 1]), |r| event("Resp", [r + 1])];
    assert_linear(|n| stretches(calls.monitor(), n, &parts));
}

#[test]
fn starts_with_the_same_history_are_one_run_in_a_search() {
    let waiting = nomre!(for Step; <n: Id. Tick[if tick()]* Two(n)>);
    assert_linear(|n| assert!(waiting.find((0..n).map(|_| Step::Tick)).is_none()));
    let commits = nomre!(for Step; Begin[if tick()] _* <new n: Id. One(_, n)[if tick()]>);
    assert_linear(|n| {
        let events = (0..n).map(|_| Step::Begin).chain([Step::One(0, Id(0))]);
        assert_eq!(commits.find(events).map(|it| it.range()), Some(0..n as usize + 1));
    });
    assert!(waiting.is_match([Step::Two(Id(1))]));
}

#[test]
fn runs_of_never_merge_or_rest() {
    let then = nomre!(never <k. A(k) _* B(k)>[within 1m]);
    assert_linear(|n| stretches(then.monitor(), n, &[|_| event("A", [0]), |_| event("B", [0])]));
    let silence = nomre!(for Step; never <r: Id. One(0, r) !One(1, r)[if tick()]*>[for 5s]);
    assert_linear(|n| {
        let mut monitor = silence.monitor();
        for at in 0..n {
            monitor
                .advance(Duration::from_micros(at))
                .and(monitor.step(&Step::One(0, Id(0))))
                .unwrap();
        }
        assert_eq!(
            monitor.advance(Duration::from_secs(9)).unwrap_err().violations().len() as u64,
            n
        );
    });

    let late = nomre!(never <m, c. View(m, c) _* <any i. Iter(c, i) _* Update(m) _* Next(i)>>);
    let (update, next): (fn(_) -> _, fn(_) -> _) =
        (|_| event("Update", [0]), |i| event("Next", [i]));
    assert_linear(|n| {
        stretches(
            late.monitor(),
            n,
            &[|_| event("View", [0, 0]), |i| event("Iter", [0, i]), update, next],
        )
    });
    assert_linear(|n| {
        stretches(
            late.monitor(),
            n,
            &[|c| event("View", [0, c]), |i| event("Iter", [i, i]), update, next],
        )
    });
}

#[test]
fn equal_and_falling_times_cost_no_more() {
    let silence = nomre!(never <r. A(r) !B(r)*>[for 5s]);
    assert_linear(|n| {
        let mut monitor = silence.monitor();
        feed(&mut monitor, 0..n, |at| event("A", [at % 2]).at(Duration::from_micros(at / 2)));
        assert_eq!(
            monitor.advance(Duration::from_secs(9)).unwrap_err().violations().len() as u64,
            n
        );
    });

    let then = nomre!(for Step; never <k: Id. One(0, k)[if tick()] _* Two(k)>[within 1m]);
    assert_linear(|n| {
        let mut monitor = then.monitor();
        for at in 0..n {
            monitor
                .advance(Duration::from_millis(n - at))
                .and(monitor.step(&Step::One(0, Id(0))))
                .unwrap();
            assert_eq!(
                monitor.step(&Step::Two(Id(0))).unwrap_err().violations()[0].began(),
                Some(2 * at as usize)
            );
        }
    });
    // Each run that is looked at, or compared with a twin, then compares the name that it holds.
    let holding = nomre!(never <k. <v. A(k, v) _* B(k, v)>>[within 1m]);
    assert_linear(|n| {
        let mut monitor = holding.monitor();
        feed(&mut monitor, 0..n, |at| event("A", [0, 1]).at(Duration::from_millis(n - at)));
    });
}

#[test]
fn guesses_do_not_pile_up() {
    for pattern in [
        nomre!(<m. A(m) C(_)* B(m)>*),
        nomre!(<m. A(m) B(m)>*),
        nomre!(each <k. Open(k) <m. A(k, m) B(k, m)>* Close(k)>),
    ] {
        let lost: fn(_) -> _ = if pattern.to_string().starts_with("each") {
            |m| event("A", [0, m + 1])
        } else {
            |m| event("A", [m])
        };
        assert_linear(|n| {
            stretches(pattern.monitor().with_recovery(Recovery::Resynchronize), n, &[lost])
        });
    }
}

#[test]
fn runs_with_different_variables_are_not_compared() {
    enum Price {
        Bid(u8, u64),
        Ask(u8, u64),
    }
    let undercut = nomre!(for Price; let bid: Id = Id(0);
        never <c: u8. Bid(c, v)[do bid = Id(*v)] _* Ask(c, v)[if *v < bid.0]>[within 1h]);
    assert_linear(|n| {
        let mut monitor = undercut.monitor();
        monitor.advance(Duration::ZERO).unwrap();
        feed(&mut monitor, 0..n, |v| Price::Bid(0, v));
        assert_eq!(
            monitor.step(&Price::Ask(0, n - 2)).unwrap_err().violations()[0].began(),
            Some(n as usize - 1)
        );
    });

    // Each payment moves every run, so this one is quadratic.
    let total = nomre!(for Price; let sum: Id = Id(0);
        never <c: u8. (Bid(c, v)[do sum.0 += *v]{1,})[if sum.0 == 0]>[within 1h]);
    let cost = |n| {
        work(|| {
            let mut monitor = total.monitor();
            monitor.advance(Duration::ZERO).unwrap();
            feed(&mut monitor, 0..n, |_| Price::Bid(0, 1));
        })
    };
    assert!(cost(400) <= 20 * cost(100), "{} and {}", cost(100), cost(400));
}

#[test]
fn stale_timers_do_not_pile_up() {
    // The first request is never answered, so its timer stays at the front.
    let answered = nomre!(each <r. Request(r) Reply(r)>[within 30d]);
    let script: Script = |at| {
        Event::new(if at == 0 || at % 2 == 1 { "Request" } else { "Reply" }, [at.min(1)])
            .at(Duration::from_nanos(at / 8))
    };
    assert!(peak(answered, 30_000, script) <= 2 * peak(answered, 1_000, script));
}

#[test]
fn memory_is_given_back_after_a_burst() {
    let patterns = [
        nomre!(each <p, f. Open(p, f) !(Close(p, f) | Exit(p))* Close(p, f)>[within 1m]),
        nomre!(each <p, f. Open(p, f) Close(p, f) | (Open(p, f) Write(p, f))[within 1m]>),
        nomre!(never <p, f. Open(p, f) !Close(p, f)* Write(p, f)>),
    ];
    for pattern in patterns {
        let mut monitor = pattern.monitor();
        let event = |letter, at: u64| Event::new(letter, [at % 7, at]).at(Duration::ZERO);
        let held = measure(|| {
            feed(&mut monitor, 0..50_000, |at| event("Open", at));
            feed(&mut monitor, 0..49_990, |at| event("Close", at));
        });
        assert!(held.bytes_current * 10 < held.bytes_max as i64, "{pattern}: {held:?}");
        let began: Vec<_> = monitor.sessions().iter().map(|it| it.began() as u64).collect();
        assert_eq!(began, (49_990..50_000).collect::<Vec<_>>());
        feed(&mut monitor, 49_990..50_000, |at| event("Close", at));
        assert_eq!((monitor.session_count(), monitor.next_deadline()), (0, None));
    }
}

#[test]
fn history_goes_when_no_new_binder_is_left() {
    let pattern = nomre!(<new n. n>* Done <any m. m>*);
    let script: Script = |at| if at == 100 { Event::letter("Done") } else { Event::name(at) };
    assert!(peak(pattern, 30_000, script) <= 2 * peak(pattern, 1_000, script));
}
