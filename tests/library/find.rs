//! Searching a trace.

use std::ops::Range;

use nomre::{Event, Pattern, Trace, nomre};

fn ranges(pattern: Pattern, trace: &str) -> Vec<Range<usize>> {
    pattern.find_iter(&trace.parse::<Trace>().unwrap()).map(|found| found.range()).collect()
}

#[test]
fn leftmost_then_longest_and_not_overlapping() {
    assert_eq!(ranges(nomre!(<n. n _* n>), "x a b b a a c c"), [1..6, 6..8]);
    assert_eq!(ranges(nomre!(A | A B | B C), "A B C A"), [0..2, 3..4]);
}

#[test]
fn empty_matches_do_not_loop() {
    assert_eq!(ranges(nomre!(A*), "B A A B"), [0..0, 1..3, 4..4]);
}

#[test]
fn a_stretch_has_its_own_history() {
    assert_eq!(ranges(nomre!(<new n. n>{1,}), "a b a c b b"), [0..2, 2..5, 5..6]);
}

#[test]
fn a_stretch_takes_in_ignored_events() {
    assert_eq!(ranges(nomre!(ignore Tick; A), "B Tick A Tick A B"), [1..4, 4..5]);
}

#[test]
fn a_match_gives_the_last_value_of_each_binder() {
    let trace: Trace = "X Get(1, a) Get(2, b) X".parse().unwrap();
    let found = nomre!(<n, m. Get(n, m)>{1,} <unused. X>).find(&trace).unwrap();
    assert_eq!(
        found.bindings().map(|(binder, name)| (binder, name.as_str())).collect::<Vec<_>>(),
        [("n", "2"), ("m", "b")]
    );
    assert_eq!(found.get("unused"), None);
    assert_eq!(nomre!(<n. Get(n, _)> <n. Get(_, n)>).find(&trace).unwrap().get("n").unwrap(), "b");

    let trace: Trace = "Open(1) Open(2) Close(2) Close(1) Close(1)".parse().unwrap();
    let found = nomre!(each <f. Open(f) Close(f)>).find(&trace).unwrap();
    assert_eq!((found.range(), found.get("f").unwrap().as_str()), (0..4, "2"));
}

#[test]
fn a_search_reads_no_further_than_it_must() {
    let endless = (0_u64..).map(|it| Event::name(it / 2));
    let found: Vec<_> =
        nomre!(<n. n n>).find_iter(endless).take(2).map(|it| it.get("n").copied()).collect();
    assert_eq!(found, [Some(0), Some(1)]);
}
