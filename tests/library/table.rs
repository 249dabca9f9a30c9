//! The shape of the emitted automata.

use nomre::__private::table;
use nomre::{MWord, Pattern, Trace, nomre};

/// How many states the word automaton has, and whether it is deterministic.
fn shape<F>(pattern: Pattern<F>) -> (usize, bool) {
    let words = table(&pattern).words.unwrap();
    (words.states.len(), words.deterministic)
}

#[test]
fn the_word_automaton_is_minimal() {
    assert_eq!(shape(nomre!(<n. n <m. n m>>*)), (7, true));
    assert_eq!(shape(nomre!((A* B*)* | A)), (1, true));
    assert_eq!(shape(nomre!(<a. a> | <new b. b> | <c. c 0>)), (4, true));
    assert_eq!(shape(nomre!(A | !A)), (2, true));
    assert_eq!(shape(nomre!((A | B)* A (A | B){5})), (64, true));
    assert_eq!(shape(nomre!(<n. P(n, _) X | P(_, n) X>)), (5, true));
    assert_eq!(shape(nomre!(free a, b; a X | b Y).with([1, 2])), (5, true));
}

#[test]
fn where_that_would_blow_up_it_stays_nondeterministic() {
    let pattern = nomre!((A | B)* A (A | B){24});
    assert_eq!(shape(pattern), (26, false));
    for (tail, expected) in [(24, true), (23, false), (25, false)] {
        let text = format!("B A {}", "B ".repeat(tail));
        assert_eq!(pattern.is_match(&text.parse::<MWord>().unwrap()), expected);
        assert_eq!(pattern.is_match(&text.parse::<Trace>().unwrap()), expected);
    }
}

#[test]
fn the_usual_patterns_have_cases_of_their_own() {
    let planned = [
        nomre!(<n. n <m. n m>>*),
        nomre!(<n, m. Request(n) Reply(n, m)>*),
        nomre!(<f. Open(f) !Close(f)* Close(f)>*),
        nomre!(each <p, f. Open(p, f) Write(p, f, _)* Close(p, f)>),
        nomre!(each <new n. Request(n) <new m. Challenge(n, m) Response(m)>>),
    ];
    for pattern in planned {
        let mut mentioned = table(&pattern).letters.iter().filter(|it| it.is_mentioned());
        assert!(mentioned.all(|it| !it.cases.is_empty() || !it.starts.is_empty()), "{pattern}");
    }
}
