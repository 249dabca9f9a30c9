//! What violations say.

use nomre::{Event, MWord, Pattern, Trace, ViolationKind, nomre};

fn messages(pattern: Pattern, trace: &str) -> Vec<String> {
    let report = pattern.check(&trace.parse::<Trace>().unwrap()).unwrap_err();
    report.violations().iter().map(ToString::to_string).collect()
}

#[test]
fn a_stale_name_says_where_it_was_seen() {
    assert_eq!(
        messages(nomre!(<n. n <m. n m>>*), "a a a b"),
        ["event 2: got `a`, but `m` must be fresh and `a` is `n` since event 0"]
    );
    assert_eq!(
        messages(nomre!(<new n. n>*), "a b a"),
        ["event 2: got `a`, but `n` must be fresh and `a` was seen at event 0"]
    );
    assert_eq!(
        messages(nomre!(<n. <m. m> n>), "a a b"),
        ["event 1: got `a`, but `n` must be fresh and `a` was seen at event 0"]
    );
    let report = nomre!(free s; <n. n>?).with([7]).check([Event::name(7_u64)]).unwrap_err();
    assert_eq!(
        report.violations()[0].to_string(),
        "event 0: got `7`, but `n` must be fresh and `7` is the free name `s`"
    );
}

#[test]
fn a_field_that_is_no_identifier_gets_advice() {
    assert_eq!(
        messages(nomre!(<f. <n. Write(f, n)>>?), "Write(3, 3)"),
        ["event 0: got `Write(3, 3)`, but `n` must be fresh and `3` is `f` since event 0; \
          if that field is no identifier, write `_` for it or bind `any n`"]
    );
}

#[test]
fn expectations_have_their_names_filled_in() {
    assert_eq!(
        messages(nomre!(<f. Open(f) (<new k. Lock(f, k, _)> | Close(f))>), "Open(3) Close(4)"),
        [
            "event 1: got `Close(4)`, but expected `Lock(3, k, _)` with a new `k` or `Close(3)`",
            "end of input: expected `Lock(3, k, _)` with a new `k` or `Close(3)`",
        ]
    );
    assert_eq!(
        messages(nomre!(<f. Open(f) !(Exit | Close(f))* Close(f)>), "Open(3)"),
        ["end of input: expected `Close(3)` or any event except `Exit`"]
    );
    assert_eq!(messages(nomre!(A B?), "A C"), ["event 1: got `C`, but expected `B` or the end"]);
    assert_eq!(
        messages(nomre!(!(A | "b c")?), "A"),
        [r#"event 0: got `A`, but expected any event except `A` and `"b c"` or the end"#]
    );
    assert_eq!(
        messages(nomre!(0), ""),
        ["end of input: the pattern has nothing that could match here"]
    );
    assert_eq!(
        messages(nomre!(A | B | C | D | E | F | G | H | I), ""),
        ["end of input: expected `A`, `B`, `C`, `D`, `E`, `F`, `G`, `H` or others"]
    );
}

#[test]
fn the_fields_are_structured() {
    let (pattern, line) = (nomre!(<new n. Get(n, _)>*), line!());
    let report =
        pattern.check([[1, 2], [3, 4], [1, 5]].map(|it| Event::new("Get", it))).unwrap_err();
    let [violation] = report.violations() else { panic!("{report}") };
    assert_eq!((violation.index(), violation.kind()), (2, ViolationKind::NotFresh));
    assert_eq!(
        (violation.stale_name(), violation.seen_at(), violation.names()),
        (Some(&1), Some(0), &[1, 5][..])
    );
    assert_eq!(violation.expected()[0].letter(), Some("Get"));
    assert_eq!((violation.location().file, violation.location().line), (file!(), line));
    assert_eq!(
        report.to_string(),
        format!("{violation}\n  in `<new n. Get(n, _)>*` at {}", violation.location())
    );
    let _: Box<dyn std::error::Error + Send + Sync> = violation.clone().into();
}

#[test]
fn a_word_is_explained_in_its_own_spelling() {
    let check = |text: &str| {
        let report = nomre!(<n. n <m. n m>>*).check(&text.parse::<MWord>().unwrap()).unwrap_err();
        report.violations().iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(check("<x. x <y. y x y>>"), ["event 3: got `y`, but expected `x`"]);
    assert_eq!(check("<x. x> <y. y>"), ["event 2: got `>`, but expected a binder"]);
    assert_eq!(check("<x. <y. y>>"), ["event 1: got `<y.`, but expected `x`"]);
}

#[test]
fn control_characters_are_escaped() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Raw;
    impl std::fmt::Debug for Raw {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a\n\u{1b}[2J")
        }
    }
    let report = nomre!(1).check([Event::new("B\r", [Raw])]).unwrap_err();
    assert_eq!(
        report.violations()[0].message().to_string(),
        r#"got `"B\r"(a\n\u{1b}[2J)`, but expected the end"#
    );
    assert_eq!(
        messages(nomre!(1), "$\"a\u{7}\""),
        [r#"event 0: got `$"a\u{7}"`, but expected the end"#]
    );
}

#[test]
fn messages_are_built_only_when_printed() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Unprintable;
    impl std::fmt::Debug for Unprintable {
        fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            panic!("a name was formatted")
        }
    }
    let report = nomre!(<new n. n>* End).check([Unprintable, Unprintable].map(Event::name)).err();
    assert_eq!(report.map(|it| it.violations().len()), Some(2));
}

#[test]
fn a_failed_assertion_shows_the_neighbours() {
    let pattern = nomre!(each <f. Open(f) Write(f)* Close(f)>);
    let trace: Trace = "Open(1) Write(1) Write(1) Close(1) Write(1) Open(2)".parse().unwrap();
    pattern.assert_match(&trace[..4]);
    let panic = std::panic::catch_unwind(|| pattern.assert_match(&trace)).unwrap_err();
    let (first_line, rest) = panic.downcast_ref::<String>().unwrap().split_once('\n').unwrap();
    assert!(
        first_line
            .starts_with("the events do not match `each <f. Open(f) Write(f)* Close(f)>` at tests")
    );
    assert_eq!(
        rest,
        "
event 4: got `Write(1)`, but no live session has `f` = `1`; one starts with `Open(1)`
    1  Write(1)
    2  Write(1)
    3  Close(1)
  > 4  Write(1)
    5  Open(2)
    6  (end)

end of input: expected `Write(2)` or `Close(2)` (session `f` = `2`, since event 5)
    3  Close(1)
    4  Write(1)
    5  Open(2)
  > 6  (end)"
    );
}

#[test]
fn the_cap_on_runs_says_what_it_counts() {
    let limits = nomre::Limits::new().threads(2);

    let mut monitor = nomre!(never <k. A(k) !B(k)*>[for 1h]).monitor().with_limits(limits);
    let starts: Trace = "A(1)@0s A(1)@1s A(1)@2s".parse().unwrap();
    let report = starts.iter().find_map(|event| monitor.step(event).err()).unwrap();
    assert!(report.to_string().contains("it needed more than 2 runs"), "{report}");

    let window = nomre!(for Option<u8>; never <k: u8. Some(k)>[over 1h if count() > 9]);
    let mut monitor = window.monitor().with_limits(limits);
    monitor.advance(std::time::Duration::ZERO).unwrap();
    let report = (0..3).find_map(|_| monitor.step(&Some(1)).err()).unwrap();
    assert!(report.to_string().contains("more than 2 events in one window"), "{report}");
}
