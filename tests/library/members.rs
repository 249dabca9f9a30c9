//! Deciding and generating.

use nomre::decide::{Answer, Decider, Error};
use nomre::generate::Generator;
use nomre::{Pattern, nomre};

fn refuted(text: &str) -> Result<Answer, Error> {
    Ok(Answer::Refuted(text.parse().unwrap()))
}

#[test]
#[expect(deprecated, reason = "`ignore` covers an atom on purpose")]
fn emptiness() {
    assert_eq!(Decider::new().emptiness(&nomre!(<n. n* 0>)), Ok(Answer::Holds));
    assert_eq!(Decider::new().emptiness(&nomre!(ignore A; B* A)), Ok(Answer::Holds));
    assert_eq!(Decider::new().emptiness(&nomre!(A{9} | <n. n{2,}>)), refuted("<a. a a>"));
}

#[test]
fn equivalence() {
    let decide = |one: Pattern, other: Pattern| Decider::new().equivalence(&one, &other);
    assert_eq!(decide(nomre!((A | B)*), nomre!((A* B*)*)), Ok(Answer::Holds));
    assert_eq!(decide(nomre!(<n. n (A | !A)>), nomre!(<new m. m _>)), Ok(Answer::Holds));
    assert_eq!(decide(nomre!(P), nomre!(P() | P(_, ..))), Ok(Answer::Holds));
    assert_eq!(decide(nomre!(<n. P(n, ..)>), nomre!(<n. P(.., n)>)), refuted("<a. P(a, other)>"));
    assert_eq!(decide(nomre!(<n, m. n m>), nomre!(<n. n <m. m m>>)), refuted("<a, b. a b>"));
    assert_eq!(decide(nomre!(ignore T; 1), nomre!(1)), refuted("T"));
}

#[test]
fn free_names_have_the_values_that_they_were_given() {
    let (both, twice) = (nomre!(free a, b; a b), nomre!(free a; a a).with(["s"]));
    assert_eq!(Decider::new().inclusion(&both.with(["s", "s"]), &twice), Ok(Answer::Holds));
    assert_eq!(Decider::new().inclusion(&both.with(["s", "t"]), &twice), refuted("s t"));
}

#[test]
#[expect(deprecated, reason = "nothing can violate one of the patterns")]
fn there_are_questions_without_an_answer() {
    let hard = nomre!((A | B)* A (A | B){24});
    let error = Decider::with_budget(20_000).equivalence(&hard, &hard).unwrap_err();
    assert_eq!(error.to_string(), "no answer within the budget of 20000 steps");
    assert_eq!(Decider::new().emptiness(&nomre!(each <n. n>)), Err(Error::Sessions));
    let timed = Decider::new().inclusion(&nomre!(A B), &nomre!((A B)[within 1s])).unwrap_err();
    assert_eq!(timed, Error::Timed);
    assert_eq!(timed.to_string(), "the pattern has a time bound, and m-words have no times");
    assert_eq!(Decider::new().emptiness(&nomre!(never (A B))), Err(Error::Never));
    assert_eq!(Generator::new(&nomre!(A 0)).unwrap_err(), Error::Empty);
}

#[test]
fn the_shortest_words() {
    let shortest = |pattern: Pattern| {
        let generator = Generator::new(&pattern).unwrap();
        generator.shortest_words().unwrap().take(4).map(|it| it.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(shortest(nomre!((A | B)*)), ["", "A", "B", "A A"]);
    assert_eq!(shortest(nomre!(<n. n?> | A{4})), ["<n.>", "<n. n>", "A A A A"]);
    assert_eq!(shortest(nomre!((A | B){40}))[0], ["A"; 40].join(" "));
}

#[test]
fn a_seed_gives_the_same_varied_members() {
    let generator = Generator::new(&nomre!(<n. Ping(n) Pong(n){1,3}>*)).unwrap().max_length(12);
    let traces: Vec<_> = generator.traces(1).take(50).collect();
    assert!(
        generator.traces(1).take(50).eq(traces.clone())
            && !generator.traces(2).take(50).eq(traces.clone())
    );
    assert_eq!(traces.iter().map(|it| it.len()).max(), Some(12));
    assert!(traces.iter().collect::<std::collections::HashSet<_>>().len() > 15);
}

#[test]
fn sessions_are_interleaved() {
    let patterns = [
        nomre!(each <new n. Request(n) <new m. Challenge(n, m) Response(m)>>),
        nomre!(each <c. Dispatch(c) !(Error | Complete(c))* Complete(c)>),
        nomre!(each <f. Open(f) Sync* Close(f)>),
        nomre!(each <f. (Open(f) Close(f))*>),
    ];
    for pattern in patterns {
        let overlapping = Generator::new(&pattern)
            .unwrap()
            .traces(1)
            .take(20)
            .filter(|trace| {
                let mut monitor = pattern.monitor();
                trace.iter().any(|event| {
                    monitor.step(event).is_ok()
                        && monitor.sessions().iter().filter(|it| !it.is_complete()).count() > 1
                })
            })
            .count();
        assert!(overlapping >= 10, "{pattern}: {overlapping}");
    }
}

#[test]
fn sessions_that_undo_each_other_do_not_go_on_for_ever() {
    // Once two sessions are a tick apart, each tick that completes one leaves the other unfinished.
    let pattern = nomre!(each <f. Open(f) (Tick Tick)*>);
    assert!(Generator::new(&pattern).unwrap().traces(1).take(200).all(|it| pattern.is_match(&it)));
}

#[cfg(feature = "proptest")]
#[test]
fn a_strategy_shrinks_within_the_language() {
    use proptest::test_runner::{TestCaseError, TestError, TestRunner};

    let pattern = nomre!(<n. Ping(n) Pong(n)>*);
    let result = TestRunner::deterministic().run(
        &Generator::new(&pattern).unwrap().trace_strategy(),
        |trace| {
            assert!(pattern.is_match(&trace));
            if trace.len() < 3 { Ok(()) } else { Err(TestCaseError::fail("too long")) }
        },
    );
    assert!(matches!(result, Err(TestError::Fail(_, trace)) if trace.len() == 4));
}
