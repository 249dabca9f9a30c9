//! What failing cases shrink to.

use nomre::generate::{Generator, TypedGenerator};
use nomre::{Pattern, Trace, ViolationKind, nomre};
use proptest::prelude::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use super::count;
use super::typed::{Io, io};

/// For each of twenty seeds, the case that `proptest` would show.
fn shrunk<S: Strategy>(strategy: S, fails: impl Fn(&S::Value) -> bool) -> Vec<S::Value> {
    let shown = (0..20).map(|seed| {
        let config = Config { failure_persistence: None, ..Config::default() };
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let test = |case| if fails(&case) { Err(TestCaseError::fail("found")) } else { Ok(()) };
        match TestRunner::new_with_rng(config, rng).run(&strategy, test) {
            Err(TestError::Fail(_, case)) => case,
            other => panic!("seed {seed} gave {other:?}"),
        }
    });
    shown.collect()
}

#[track_caller]
fn assert_shrinks_to(length: usize, pattern: Pattern, fails: impl Fn(&Trace) -> bool) {
    let strategy = Generator::new(&pattern).unwrap().trace_strategy();
    let fails = |trace: &Trace| {
        pattern.assert_match(trace);
        fails(trace)
    };
    for trace in shrunk(strategy, fails) {
        assert_eq!(trace.len(), length, "{trace}");
    }
}

#[test]
fn other_sessions_and_turns_of_loops_go() {
    let files = nomre!(each <f. Open(f) (Read(f) | Write(f) | Seek(f))* Close(f)>);
    assert_shrinks_to(3, files, |trace| count(trace, "Seek") > 0);
    let turns =
        nomre!(each <f. Open(f) (<new t. Ask(f, t) Wait(t){3} Answer(t)> | Sync)* Close(f)>);
    assert_shrinks_to(7, turns, |trace| count(trace, "Answer") > 0);
    assert_shrinks_to(3, turns, |trace| count(trace, "Sync") > 0);
    assert_shrinks_to(4, nomre!(<f. Open(f) (A B | C)* Close(f)>*), |trace| count(trace, "B") > 0);
}

#[test]
fn sessions_that_the_fault_needs_stay() {
    let pattern = nomre!(each <p, f. Open(p, f) Write(p, f)* Close(p, f)>);
    assert_shrinks_to(4, pattern, |trace| {
        trace.windows(2).any(|it| count(it, "Open") == 2 && it[0].names()[1] == it[1].names()[1])
    });
}

#[test]
fn heartbeats_go_with_their_pauses() {
    let pattern = nomre!(each <n. Join(n) (Beat(n) | Vote(n))* Leave(n)>[every 5s]);
    assert_shrinks_to(3, pattern, |trace| count(trace, "Vote") > 0);
}

#[test]
fn words_shrink_too() {
    let strategy = Generator::new(&nomre!(<n. (A | <m. n m> | B)*>*)).unwrap().word_strategy();
    for word in shrunk(strategy, |word| word.to_string().contains('B')) {
        assert_eq!(word, "<n. B>".parse().unwrap());
    }
}

#[test]
fn a_near_miss_keeps_its_kind_and_a_true_index() {
    let pattern = nomre!(each <new r. Req(r) Data(r)* Rep(r)>[within 1s]);
    let strategy = Generator::new(&pattern).unwrap().near_miss_strategy().unwrap();
    for miss in shrunk(strategy, |miss| miss.kind == ViolationKind::Overdue) {
        assert_eq!((miss.trace.len(), miss.index), (2, 1), "{miss:?}");
        assert_eq!(pattern.check(&miss.trace).unwrap_err().violations()[0].index(), 1);
    }
}

#[test]
fn typed_traces_shrink_within_their_guards() {
    let pattern = nomre!(for Io; let depth: u32 = 0; each <f: u32. Open { fd: f, .. }
        (Write(f, _)[do depth += 1] | Dup(f, _)[if depth > 0][do depth -= 1] | Seek(f))*
        Close(f)[if depth == 0]>);
    let strategy = TypedGenerator::new(&pattern, io).unwrap().trace_strategy();
    let fails = |events: &Vec<Io>| {
        pattern.assert_match(events);
        events.iter().any(|event| matches!(event, Io::Seek(_)))
    };
    for events in shrunk(strategy, fails) {
        assert!(matches!(events[..], [Io::Open { .. }, Io::Seek(_), Io::Close(_)]), "{events:?}");
    }
}
