//! Named parts. Random patterns with them are in `language/`.

use std::time::Duration;

use nomre::generate::{Draft, TypedGenerator};
use nomre::{Trace, ViolationKind, nomre};

use self::Shop::*;
use crate::verdicts::{message, verdicts};

use crate::sharded;

#[derive(Clone, Debug, PartialEq)]
enum Shop {
    Placed(u64),
    Paid(u64, u64),
    Packed(u64),
    Shipped(u64),
    Tick,
}

nomre! {
    static ORDERS: Orders = for Shop;
        ignore noise();
        let noise() = Tick;
        let paid(order) = Paid(order, sum)[if *sum > 0];
        let ready(order) = paid(order) & Packed(order);
        rule fulfilled = each <o: u64. Placed(o) ready(o) Shipped(o)>;
        rule paid_twice = let twice(o) = paid(o) _* paid(o); never <sum: u64. twice(sum)>;
}

/// The rule and index of each violation.
fn broken<N>(result: Result<(), nomre::Report<N>>) -> Vec<(String, usize)> {
    let violations = result.err().into_iter().flatten();
    violations.map(|it| (it.rule().unwrap().to_owned(), it.index())).collect()
}

#[test]
fn a_part_stands_in_parentheses() {
    let pattern = nomre!(let either(x) = A(x) | B(x); <n. either(n){2} C>);
    assert_eq!(verdicts(pattern, "B(1) A(1) C"), []);
    assert_eq!(verdicts(pattern, "A(1) B(2) B(1) C"), [(1, ViolationKind::Unexpected)]);
}

#[test]
fn its_binders_capture_nothing() {
    let pattern = nomre!(let pair(x) = <n. P(x, n)>; <n. pair(n) Q(n)>);
    assert_eq!(verdicts(pattern, "P(1, 2) Q(1)"), []);
    assert_ne!(verdicts(pattern, "P(1, 1) Q(1)"), []);
}

#[test]
fn no_binder_captures_its_free_names() {
    let pattern = nomre!(free me; let hello() = Hello(me); <me. Peer(me) hello()>).with(["a"]);
    assert!(pattern.is_match(&"Peer(b) Hello(a)".parse::<Trace>().unwrap()));
    assert!(!pattern.is_match(&"Peer(b) Hello(b)".parse::<Trace>().unwrap()));
}

#[test]
fn arguments_can_be_swapped_and_repeated() {
    let pattern = nomre!(let send(a, b) = Send(a, b); let back(a, b) = send(b, a); <b, a. back(a, b) send(a, a)>);
    assert_eq!(verdicts(pattern, "Send(1, 2) Send(2, 2)"), []);
    assert_ne!(verdicts(pattern, "Send(1, 2) Send(1, 1)"), []);
}

#[test]
fn a_choice_of_atoms_may_follow_not_and_ignore() {
    let pattern = nomre!(ignore noise() | Debug;
        let tick() = Tick;
        let noise() = tick() | (Log(..) | Trace);
        let end(f) = Close(f) | Abort(f);
        <f. Open(f) !(end(f) | Open(f))* end(f) !end(f)?>);
    assert_eq!(verdicts(pattern, "Tick Open(1) Close(2) Abort(1) Log(x) Debug Trace Other"), []);
    assert_eq!(verdicts(pattern, "Open(1) Abort(1) Close(1)"), [(2, ViolationKind::Unexpected)]);
    assert_eq!(verdicts(nomre!(let noise() = Tick; ignore noise(); A B), "A Tick B"), []);
}

#[test]
fn parentheses_that_start_with_a_part_are_a_group() {
    assert_eq!(verdicts(nomre!(let b(x) = B(x); <n. A (b(n))*>), "A B(1) B(1)"), []);
    let typed = nomre!(for Shop; let packed(o) = Packed(o); <o. Tick (packed(o) | Shipped(o))*>);
    assert!(typed.is_match([Tick, Packed(1), Shipped(1)]));
    // Without parentheses of its own, the word is a field as it always was.
    let field = nomre!(for Shop; let big() = Tick; Packed(big)[if *big > 9] big());
    assert!(field.is_match([Packed(10), Tick]));
}

#[test]
fn one_that_is_not_used_mentions_nothing() {
    let pattern = nomre!(let unused(x) = Write(x); each <f. Open(f) Close(f)>);
    assert_eq!(verdicts(pattern, "Write(1) Write"), []);

    // Nor does it have a say in the type of the names.
    let typed = nomre!(for Shop; let unused() = <any text: String. Tick>; each <o: u64. Placed(o) Packed(o)>);
    let report = typed.check([Placed(7)]).unwrap_err();
    assert_eq!(report.violations()[0].keys(), [7_u64]);
}

#[test]
fn it_uses_variables_and_bounds() {
    let pattern = nomre!(for Shop;
        let pay(o) = Paid(o, sum)[do total += *sum];
        let total: u64 = 0;
        let patience: Duration;
        let settle(o) = (pay(o) pay(o))[within patience];
        each <o: u64. settle(o)[if total == 10] Shipped(o)>)
    .with((Duration::from_secs(1),));
    let run = |second| {
        let mut monitor = pattern.monitor();
        monitor.advance(Duration::ZERO).unwrap();
        [Paid(1, 4), second, Shipped(1)].iter().all(|event| monitor.step(event).is_ok())
    };
    assert!(run(Paid(1, 6)) && !run(Paid(1, 5)));
}

/// In `paid_twice` the key is spelled like the field that the guard of `paid` uses.
#[test]
fn before_the_first_rule_it_serves_all_rules() {
    assert_eq!(broken(ORDERS.check([Placed(1), Packed(1), Tick, Paid(1, 5), Shipped(1)])), []);
    assert_eq!(
        broken(ORDERS.check([Placed(1), Paid(1, 5), Paid(1, 6), Packed(1), Shipped(1)])),
        [("fulfilled".to_owned(), 2), ("paid_twice".to_owned(), 2)]
    );
}

#[test]
fn a_shared_part_does_not_see_the_free_names_of_one_rule() {
    let rules = nomre! {
        for Shop;
        let big() = Paid(_, sum)[if *sum > 9];
        rule own = free sum: u64; never (Placed(sum) big());
        rule other = never (big() big());
    };
    assert_eq!(broken(rules.with((3,)).check([Placed(3), Paid(1, 10)])), [("own".to_owned(), 1)]);
}

#[test]
fn it_works_on_shards() {
    let events = [Placed(1), Placed(2), Paid(2, 5), Paid(2, 5), Shipped(1), Packed(2), Shipped(2)];
    let script = events.map(sharded::Step::Event);
    let script: Vec<_> =
        [sharded::Step::Advance(Duration::ZERO)].into_iter().chain(script).collect();
    let (one, many) =
        sharded::both(&ORDERS.monitor(), &script, 3, &mut fastrand::Rng::with_seed(1));
    assert_eq!((one.len(), sharded::shown(&many)), (4, sharded::shown(&one)));
}

#[test]
fn messages_show_the_atoms_as_if_written_out() {
    let with_part = nomre!(let ready(x) = Paid(x) & Packed(x); each <o. Placed(o) ready(o)>);
    let written_out = nomre!(each <o. Placed(o) (Paid(o) & Packed(o))>);
    assert_eq!(
        message(with_part, "Placed(1) Placed(1)"),
        message(written_out, "Placed(1) Placed(1)")
    );

    let with_part = nomre!(for Shop; let least: u64 = 1;
        let paid(x) = Paid(x, sum)[if *sum > least + *x]; <o. Placed(o) paid(o)>);
    let written_out = nomre!(for Shop; let least: u64 = 1;
        <o. Placed(o) Paid(o, sum)[if *sum > least + *o]>);
    for events in [[Placed(1), Paid(1, 2)], [Placed(1), Tick]] {
        let [ours, theirs] = [with_part.check(&events), written_out.check(&events)];
        let first = |report: nomre::Report<_>| report.violations()[0].to_string();
        assert_eq!(ours.map_err(first).unwrap_err(), theirs.map_err(first).unwrap_err());
    }
}

#[test]
fn a_drawing_has_the_atoms_and_the_text_has_the_parts() {
    let pattern = nomre!(ignore noise(); let noise() = Tick; let ready(x) = Paid(x) & Packed(x); <o. ready(o)>);
    let text =
        "ignore noise(); let noise() = Tick; let ready(x) = Paid(x) & Packed(x); <o. ready(o)>";
    assert_eq!(pattern.to_string(), text);
    assert!(pattern.to_dot().contains(r#"[label="<o. Packed(o)"]"#), "{}", pattern.to_dot());
}

#[test]
fn generators_write_it_out() {
    let pattern = nomre!(for Shop; let ready(x) = Paid(x, sum)[if *sum > 5] & Packed(x);
        each <o: u64. ready(o) Shipped(o)>);
    let event = |draft: &mut Draft| match draft.letter() {
        "Paid" => Paid(draft.name(), draft.number(0..10)),
        "Packed" => Packed(draft.name()),
        _ => Shipped(draft.name()),
    };
    let traces: Vec<_> = TypedGenerator::new(&pattern, event).unwrap().traces(1).take(50).collect();
    traces.iter().for_each(|trace| pattern.assert_match(trace));
    assert!(traces.iter().any(|trace| matches!(trace.first(), Some(Paid(..)))));
    assert!(traces.iter().any(|trace| matches!(trace.first(), Some(Packed(_)))));
}

#[test]
fn a_free_name_may_still_be_called_let() {
    let pattern = nomre!(free let, n; let n (A | B)).with(["a", "b"]);
    assert!(pattern.is_match(&"a b A".parse::<Trace>().unwrap()));
}
