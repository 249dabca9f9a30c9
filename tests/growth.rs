//! How memory and work grow with the input, counted rather than timed.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use allocation_counter::measure;
use nomre::{Event, Monitor, Pattern, Reads, nomre};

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

/// A thread with three local names allocates when it moves, so allocations count moves.
#[test]
fn waiting_threads_cost_nothing() {
    let event = |at| Event::new("Open", [at]);
    let waiting = nomre!(_* <a, b, f. Open(f) !Close(f)* Open(f)> _*);
    let moves = |count| measure(|| feed(&mut waiting.monitor(), 0..count, event)).count_total;
    assert!(moves(500) >= 500 && moves(5000) <= 11 * moves(500));

    let found = |count| {
        measure(|| {
            assert_eq!(
                nomre!(<n. n _* n>).find_iter((0..count).map(|at| Event::name(at / 2))).count(),
                count / 2
            )
        })
    };
    assert!(
        found(500).count_total >= 500 && found(5000).count_total <= 11 * found(500).count_total
    );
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

/// Here too, allocations count the moves of threads.
#[test]
fn an_event_costs_only_the_sessions_that_it_goes_to() {
    let pattern = nomre!(each <p, f. <new k. Open(p, f, k) (Sync(p) | Use(k))* Close(p, f)>>);
    let cost = |live| {
        let mut monitor = pattern.monitor();
        feed(&mut monitor, 0..live, |at| Event::new("Open", [3 * at, 3 * at + 1, 3 * at + 2]));
        let event = |at: u64| {
            if at.is_multiple_of(2) { Event::new("Sync", [0]) } else { Event::new("Use", [5]) }
        };
        measure(|| feed(&mut monitor, 0..100, event)).count_total
    };
    assert!(cost(10) >= 100 && cost(5000) <= cost(10) + 10);
}
