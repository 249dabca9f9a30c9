//! What the corners of the grammar mean, and how patterns print.

use std::time::Duration;

use nomre::{Event, Pattern, Trace, nomre};

#[track_caller]
fn verdicts(
    pattern: Pattern<impl nomre::input::FreeNames<nomre::Name>>,
    matching: &str,
    other: &str,
) {
    assert!(
        pattern.is_match(&matching.parse::<Trace>().unwrap()),
        "`{pattern}` refuses `{matching}`"
    );
    assert!(!pattern.is_match(&other.parse::<Trace>().unwrap()), "`{pattern}` accepts `{other}`");
}

#[test]
fn letters_can_be_quoted() {
    verdicts(
        nomre!("Open" 'a' "cmd-start"(_) r"x\y"),
        r#"Open "a" "cmd-start"(1) "x\\y""#,
        "Open a",
    );
}

#[test]
fn arguments() {
    verdicts(nomre!(Send Send()), "Send(1, 2) Send", "Send Send(1)");
    verdicts(nomre!(<n. Send n>), "Send a", "Send(a)");
    verdicts(
        nomre!(<n. Send(n, ..) Send(.., n) Send(n, .., n,)>),
        "Send(a) Send(b, a) Send(a, a)",
        "Send(a) Send(a) Send(a)",
    );
}

#[test]
#[rustfmt::skip]
#[expect(deprecated, reason = "`+` warns where rustfmt can move it")]
fn parentheses_after_a_letter() {
    verdicts(nomre!(<n. A (n)>), "A(a)", "A a");
    verdicts(nomre!(<n, m. A (n m)*>), "A a b a b", "A(a, b) A");
    verdicts(nomre!(<n. A (n | B)>), "A a", "A(a)");
    verdicts(nomre!(A (<n, m. n m>)*), "A a b", "A a a");
    verdicts(nomre!(A(B | C) * D), "A B C D", "D");
    verdicts(nomre!(A(1) + B), "A", "A B");
}

#[test]
fn keywords_are_names_elsewhere() {
    verdicts(nomre!(<new. new new>), "a a", "a b");
    verdicts(nomre!(<any any, new free. any free>), "a b", "a a");
    verdicts(nomre!(free each, ignore; ignore each).with(["a", "b"]), "b a", "a b");
}

#[test]
fn the_words_of_time_and_variables_are_names_too() {
    verdicts(nomre!(free never; never <n. n>).with(["a"]), "a b", "b a");
    verdicts(nomre!(free never; never (A | B)).with(["a"]), "a B", "A");
    verdicts(nomre!(free let; let let).with(["a"]), "a a", "a b");
    verdicts(nomre!(<within, never. within never <every. every>>), "a b c", "a a c");
}

#[test]
fn code_may_reuse_the_spelling_of_a_name() {
    fn f(byte: &u8) -> bool {
        *byte > 0
    }
    struct Limit {
        f: u8,
    }
    enum Io {
        Open(u8),
        Data(Vec<u8>),
    }
    let pattern = nomre!(for Io; <f. Open(f)
        Data(d)[if f(&d[0]) && d.iter().all(f)]
        Data(d)[if d.iter().any(|f| f.pow(2) == 4)]
        Data(d)[if { let f = d[0]; f == 3 }]
        Data(d)[if matches!(d[..], [f] if f == 4)]
        Data(d)[if match d.first() { Some(f) => *f == 5, None => d.capacity() > 9 }]
        Data(d)[if d[0] == Limit { f: 6 }.f]>);
    let data = |last| [1, 2, 3, 4, 5, last].map(|byte| Io::Data(vec![byte]));
    assert!(pattern.is_match([Io::Open(0)].into_iter().chain(data(6))));
    assert!(!pattern.is_match([Io::Open(0)].into_iter().chain(data(7))));
}

#[test]
#[rustfmt::skip]
#[expect(deprecated, reason = "`*?` looks lazy")]
fn punctuation_is_taken_one_character_at_a_time() {
    verdicts(nomre!(<n.<m.n m>>*<k.!A>|B+C), "a b a b X", "a b A");
    verdicts(nomre!(<n.1>A*?*{2}), "A A A", "B");
}

#[test]
fn counted_repetition() {
    verdicts(nomre!(A{2} B{2,} C{1,2} D{0}), "A A B B B C C", "A A B B C C C");
    verdicts(nomre!((A?){1000}), &"A ".repeat(1000), &"A ".repeat(1001));
}

#[test]
fn repetition_of_what_may_be_empty_ends() {
    verdicts(nomre!(<n. (n?)*>*), "a a b", "A");
    verdicts(nomre!(<n. (n*)*>), "a a a", "a b");
}

#[test]
fn ignored_events_keep_their_index() {
    let trace: Trace = "Wait A Log(1) Log B".parse().unwrap();
    let report = nomre!(ignore Wait | Log(_, ..); A B).check(&trace).unwrap_err();
    assert_eq!(report.violations().iter().map(|it| it.index()).collect::<Vec<_>>(), [3]);
}

/// The text of a pattern, written as it prints, compiles to a pattern that prints the same.
macro_rules! prints_as {
    ($pattern:expr, $text:literal, $($reparsed:tt)*) => {
        let squeeze = |text: &str| text.replace(char::is_whitespace, "");
        assert_eq!(squeeze(stringify!($($reparsed)*)), squeeze($text));
        assert_eq!([$pattern.to_string(), nomre!($($reparsed)*).to_string()], [$text; 2]);
    };
}

#[test]
fn patterns_print_as_text_that_means_the_same() {
    prints_as!(nomre!(((A + B)) ((C D))* (E)), "(A | B) (C D)* E", (A | B) (C D)* E);
    prints_as!(nomre!(free r#in; ignore "a b"; 'Z' (!r#in){0,1}), r#"free r#in; ignore "a b"; Z !r#in?"#, free r#in; ignore "a b"; Z !r#in?);

    enum Io {
        Wait(),
        Read(Option<i8>),
    }
    let typed = nomre!(for Io; <f: i8. (Wait) (_ | Read(Some(f @ (-1 | 1..=5)))[if f.abs() != 2 && !f.is_negative()])>);
    assert!(typed.is_match([Io::Wait(), Io::Read(None)]));
    prints_as!(
        typed,
        "for Io; <f: i8. Wait { .. } (_ | Read(Some(f @ (-1 | 1..=5)))[if f.abs() != 2 && !f.is_negative()])>",
        for Io; <f: i8. Wait { .. } (_ | Read(Some(f @ (-1 | 1..=5)))[if f.abs() != 2 && !f.is_negative()])>
    );
    assert_eq!(format!("{:?}", nomre!(free m; m).with([1])), "nomre!(free m; m).with([1])");
}

#[test]
fn every_unit_has_its_length() {
    let cases = [
        (nomre!(A[for 5ns]), Duration::from_nanos(5)),
        (nomre!(A[for 250us]), Duration::from_micros(250)),
        (nomre!(A[for 50ms]), Duration::from_millis(50)),
        (nomre!(A[for 1.5s]), Duration::from_millis(1500)),
        (nomre!(A[for 0.25m]), Duration::from_secs(15)),
        (nomre!(A[for 2h]), Duration::from_secs(7200)),
        (nomre!(A[for 030d]), Duration::from_secs(30 * 86_400)),
        (nomre!(A[for Duration::from_secs(3)]), Duration::from_secs(3)),
    ];
    for (pattern, length) in cases {
        let mut monitor = pattern.monitor();
        monitor.step(&Event::<u8>::letter("A").at(Duration::ZERO)).unwrap();
        assert_eq!(monitor.next_deadline(), Some(length), "{pattern}");
    }
}

#[test]
fn a_length_can_come_from_another_macro() {
    macro_rules! answered {
        ($length:expr) => {
            nomre!((Request Reply)[within $length])
        };
    }
    verdicts(answered!(5s), "Request@0s Reply@5s", "Request@0s Reply@6s");
    verdicts(answered!(Duration::from_secs(5)), "Request@0s Reply@5s", "Request@0s Reply@6s");
}

#[test]
fn the_advice_on_an_earlier_name_works() {
    enum Io {
        Open(u32, &'static str),
        Close(u32),
    }
    let pattern = nomre!(for Io;
        let saved_c: u32 = Default::default();
        let mut path: &'static str = "";
        <c: u32. Open(c, p)[do saved_c = c.to_owned(); path = p] Close(d)[if *d > saved_c]>[if path == "a"]);
    assert!(pattern.is_match([Io::Open(1, "a"), Io::Close(2)]));
    assert!(!pattern.is_match([Io::Open(2, "a"), Io::Close(2)]));
    assert!(!pattern.is_match([Io::Open(1, "b"), Io::Close(2)]));
}
