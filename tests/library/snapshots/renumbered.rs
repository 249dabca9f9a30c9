//! A table whose states are numbered otherwise, as a later compiler's might be.

use nomre::__private::data::{
    Case, Hds, Index, Letter, Origins, Start, State, StateId, Table, Transition,
};
use nomre::__private::{Compiled, pattern, table};
use nomre::{Pattern, nomre};

use super::{json, through_json, trace, untyped};

fn leaked<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

/// The same table with all states but the first in the opposite order.
fn reversed(old: &'static Table) -> Table {
    let count = old.traces.states.len() as u16;
    let flip = move |id: StateId| StateId((count - id.0) % count);
    // For each new state in turn, its old number.
    let sources = || (0..count).map(|new| flip(StateId(new)));
    let state = |id: StateId| {
        let transitions = old.traces[id].transitions.iter();
        let transitions =
            leaked(transitions.map(|it| Transition { target: flip(it.target), ..*it }));
        State { transitions, ..old.traces[id] }
    };
    let case = |case: &Case| {
        let targets: Vec<_> =
            sources().map(|it| case.target(it).map_or(Case::NONE, |it| flip(it).0)).collect();
        let first = targets.iter().position(|&it| it != Case::NONE).unwrap();
        Case {
            first: StateId(first as u16),
            targets: leaked(targets.into_iter().skip(first)),
            ..*case
        }
    };
    let letter = |letter: &Letter| Letter {
        starts: leaked(letter.starts.iter().map(|it| Start { case: case(&it.case), ..*it })),
        cases: leaked(letter.cases.iter().map(case)),
        absorbing: leaked(letter.absorbing.iter().rev().copied().map(flip)),
        ..*letter
    };
    let index =
        |index: &Index| Index { classes: leaked(sources().map(|it| index.class(it).0)), ..*index };
    let origins: Vec<_> = old.origins.states.split(';').collect();
    let origins: Vec<_> = sources().map(|it| origins[usize::from(it.0)]).collect();
    Table {
        traces: Hds { states: leaked(sources().map(state)), ..old.traces },
        letters: leaked(old.letters.iter().map(letter)),
        indexes: leaked(old.indexes.iter().map(index)),
        crowd_indexes: leaked(old.crowd_indexes.iter().map(index)),
        sole_state: old.sole_state.map(flip),
        pause: old.pause.map(flip),
        origins: Origins { states: origins.join(";").leak(), ..old.origins },
        ..*old
    }
}

fn renumbered(old: &Pattern) -> Pattern {
    let table = Box::leak(Box::new(reversed(table(old))));
    pattern(Compiled { table, cache: || unreachable!("a monitor needs no cache") })
}

#[test]
fn a_snapshot_fits_a_table_whose_states_are_numbered_otherwise() {
    let cases = [
        (
            nomre!(each <k. A(k) B(k){2} (C(k) & D(k))>),
            "A(1) A(2) B(2) B(2) D(2) D(1) B(1) D(2) C(2) A(1)",
        ),
        (nomre!((<n. A(n) <m. B(m) C(n, m)>>)*), "A(1) B(1) B(2) C(2, 1) C(1, 2) A(2)"),
        (
            nomre!(each <p, f. O(p, f) W(p, f) (C(p, f) | X(p))>),
            "O(1, 1) O(1, 2) W(1, 2) X(1) W(1, 1)",
        ),
        (
            nomre!(each <r. (A(r))[for 2s] (B(r) C(r))[within 1s] D(r)>),
            "A(1)@0s B(1)@1s A(2)@2s B(1)@3s B(2)@5s C(2)@5s C(1)@6s",
        ),
        (
            nomre!(never <u. A(u) B(u) C(u)>[once per 9s]),
            "A(1)@0s B(1)@0s A(2)@0s C(1)@1s B(2)@1s A(1)@2s C(2)@3s",
        ),
    ];
    for (old, events) in cases {
        let new = renumbered(&old);
        assert_ne!(new.to_dot(), old.to_dot());
        let events = trace(events);
        for (before, after) in (0..=events.len()).map(|at| events.split_at(at)) {
            let [mut first, mut unbroken] = [old, new].map(|it| untyped(it.monitor()));
            first.follow(before);
            unbroken.follow(before);
            assert_eq!(json(&first.snapshot()), json(&unbroken.snapshot()), "{old}");
            let mut second =
                untyped(new.monitor()).restored(through_json(&first.snapshot())).unwrap();
            assert_eq!(second.follow(after), first.follow(after), "{old} after {before:?}");
        }
    }
}

#[test]
fn places_are_named_by_the_pattern_as_written() {
    let places = |pattern: Pattern, events: &str| {
        let mut monitor = untyped(pattern.monitor());
        monitor.follow(&trace(events));
        serde_json::to_value(monitor.snapshot()).unwrap()["monitor"]["rules"][0]["places"]
            .to_string()
    };
    assert_eq!(places(nomre!(A B), ""), r#"[["start"]]"#);
    assert_eq!(places(nomre!(A B | A C), "A"), r#"[["after atom 1","after atom 3"]]"#);
    assert_eq!(places(nomre!(A (B C){3}), "A B C B"), r#"[["after atom 2, round 2"]]"#);
    assert_eq!(places(nomre!(A & B & C), "C A"), r#"[["after atom 1, operands 1+3"]]"#);
    assert_eq!(places(nomre!(<n. A(n)> B), "A(1)"), r#"[["after binder 1"]]"#);
    assert_eq!(places(nomre!((A B?)[within 1s] C), "A@0s B@2s"), r#"[["after bound 1"]]"#);
    assert_eq!(
        places(nomre!((A B)[for 1s] C), "A@0s C@2s"),
        r#"[["after atom 1, bound 1 lifted"]]"#
    );
}
