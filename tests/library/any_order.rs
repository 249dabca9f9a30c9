//! `&`. The conformance rows and random patterns with it are in `language/`.

use std::collections::BTreeSet;

use nomre::decide::{Answer, Decider};
use nomre::generate::Generator;
use nomre::{Pattern, Trace, ViolationKind, nomre};

use crate::verdicts::{message, verdicts};

#[track_caller]
fn assert_same_language(one: Pattern, other: Pattern) {
    for (inner, outer) in [(&one, &other), (&other, &one)] {
        assert_eq!(Decider::new().inclusion(inner, outer), Ok(Answer::Holds), "{inner} in {outer}");
    }
}

#[test]
fn it_is_the_choice_of_all_orders() {
    assert_same_language(nomre!(A & B & C), nomre!(A B C | A C B | B A C | B C A | C A B | C B A));
    assert_same_language(nomre!((A & B) & C), nomre!(A B C | B A C | C A B | C B A));
    assert_same_language(nomre!(<n. n n> & A), nomre!(<n. n n> A | A <n. n n>));
}

#[test]
fn it_binds_between_choice_and_sequence() {
    assert_same_language(nomre!(A B & C | D), nomre!(A B C | C A B | D));
    // This is what rustfmt makes of `A* & B`.
    assert_same_language(nomre!(A * &B), nomre!(A* B | B A*));
}

#[test]
fn it_prints_with_the_parentheses_that_it_needs() {
    let pattern = nomre!(((A B) & (C | D) & (E & F)) | G (H & I)*);
    assert_eq!(pattern.to_string(), "A B & (C | D) & (E & F) | G (H & I)*");
}

#[test]
fn a_violation_lists_what_is_still_to_come() {
    let orders = nomre!(each <o. Placed(o) (Paid(o) & Packed(o) & Billed(o)) Shipped(o)>);
    let message = message(orders, "Placed(1) Packed(1) Shipped(1)");
    assert!(message.contains("expected `Paid(1)` or `Billed(1)`"), "{message}");
}

#[test]
fn a_name_has_its_value_after_all_operands() {
    let pattern = nomre!(<n. (A & Open(n)) !Close(n)* Close(n)>);
    assert_eq!(verdicts(pattern, "Open(1) A Close(2) Close(1)"), []);
}

#[test]
fn eight_operands_have_one_state_for_each_set() {
    let pattern = nomre!(each <k. A(k) & B(k) & C(k) & D(k) & E(k) & F(k) & G(k) & H(k)>);
    assert_eq!(nomre::__private::table(&pattern).traces.states.len(), 1 << 8);
    assert_eq!(verdicts(pattern, "H(1) C(1) A(1) G(1) B(1) F(1) D(1) E(1)"), []);
    assert_eq!(
        verdicts(pattern, "H(1) C(1) H(1)"),
        [(2, ViolationKind::Unexpected), (3, ViolationKind::Unfinished)]
    );
}

#[test]
fn eight_operands_may_let_other_events_pass() {
    let pattern = nomre!(never <k. A(k) _* & B(k) _* & C(k) _* & D(k) _* & E(k) _* & F(k) _*
        & G(k) _* & H(k) _*>[within 5m]);
    assert!(nomre::__private::table(&pattern).traces.states.len() <= 2 << 8);
    let trace = "H(1) C(1) C(1) A(1) G(1) H(1) B(1) F(1) E(2) D(1) E(1)";
    assert_eq!(verdicts(pattern, trace), [(10, ViolationKind::Forbidden)]);
}

#[test]
fn in_a_field_it_is_still_a_reference() {
    enum Job<'a> {
        Start(&'a u8),
        Log(&'a (u8, u8)),
        Tick,
    }
    let pattern = nomre!(for Job<'_>; <j: u8. Tick (Start(&j) & Log(&(j, _)))>);
    assert!(pattern.is_match([Job::Tick, Job::Log(&(1, 2)), Job::Start(&1)]));
    assert!(!pattern.is_match([Job::Tick, Job::Log(&(1, 2)), Job::Start(&2)]));
}

#[test]
fn generators_find_every_order() {
    let generator = Generator::new(&nomre!(A & B & C)).unwrap();
    let traces: BTreeSet<_> =
        generator.traces(1).take(100).map(|it: Trace| it.to_string()).collect();
    assert_eq!(Vec::from_iter(traces), ["A B C", "A C B", "B A C", "B C A", "C A B", "C B A"]);
}

#[test]
fn a_drawing_shows_the_orders() {
    let dot = nomre!(A & B).to_dot();
    let edges = dot.lines().filter(|line| line.contains("->")).skip(1).map(str::trim);
    assert_eq!(
        Vec::from_iter(edges),
        [
            r#"0 -> 1 [label="A"];"#,
            r#"0 -> 2 [label="B"];"#,
            r#"1 -> 3 [label="B"];"#,
            r#"2 -> 3 [label="A"];"#,
        ]
    );
}
