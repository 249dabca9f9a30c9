//! Traces and words as text.

use std::time::Duration;

use fastrand::Rng;
use nomre::words::Symbol;
use nomre::{Event, GWord, LWord, MWord, Name, SWord, Trace};

#[test]
fn white_space_and_marks_change_nothing() {
    let plain: Trace = "Open(3, größe) 名前 Close".parse().unwrap();
    assert_eq!("\u{feff}Open (3 ,\tgröße,)\r\n名前\r\n\"Close\"()\r\n".parse(), Ok(plain));
    assert_eq!("\u{feff}<a, b.\r\n\tb a>".parse::<MWord>(), "<x. <y. y x>>".parse());
    assert_eq!("".parse(), Ok(MWord::default()));
}

#[test]
fn names_compare_as_text() {
    assert_ne!("7".parse::<Trace>(), "07".parse());
    assert_eq!("7".parse::<Trace>(), r#"$"\x37""#.parse());
}

#[test]
fn errors_give_line_and_column() {
    let cases = [
        ("a\r\n  é <b. b", 2, 5, "never closed"),
        ("\u{feff}a>", 1, 2, "closes no binder"),
        ("<A. a>", 1, 2, "this is a letter"),
        ("<a a>", 1, 4, "expected `,` or `.`"),
        ("<.>", 1, 2, "expected a name"),
        ("Open(Alice)", 1, 6, "to make it a name"),
        ("open(3)", 1, 1, "only a letter has arguments"),
        ("Seek(-1)", 1, 6, "unexpected '-'"),
        ("3abc", 1, 1, "no number or identifier"),
        ("A \"b", 1, 3, "quote is never closed"),
        (r#""a\q""#, 1, 3, "unknown escape"),
        ("'ab'", 1, 1, "one character"),
    ];
    for (text, line, column, cause) in cases {
        let error = text.parse::<MWord>().unwrap_err();
        assert_eq!((error.line(), error.column()), (line, column), "{text}");
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
    assert!(
        "<a. a>".parse::<Trace>().unwrap_err().to_string().contains("parse this as an `MWord`")
    );
}

#[test]
fn a_time_follows_its_event() {
    let times = |text: &str| -> Vec<_> {
        text.parse::<Trace>().unwrap().iter().map(|it| it.time().map(|it| it.as_nanos())).collect()
    };
    let second = 1_000_000_000;
    assert_eq!(
        times("A@5ns 7@250us B(1) @50ms \"c\"@1.5s A@0.5m A@2h A@30d"),
        [5, 250_000, 50_000_000, 3 * second / 2, 30 * second, 7200 * second, 2_592_000 * second]
            .map(Some)
    );
    assert_eq!(times("A b C@1s D"), [Some(0), Some(0), Some(second), None]);
    assert_eq!(times("A b"), [None, None]);

    let text = "A(1)@0s b@40ms C D@1.5s E@90s F@5m G@1.000000001s";
    assert_eq!(text.parse::<Trace>().unwrap().to_string(), text);
}

#[test]
fn a_bad_time_is_refused_in_place() {
    let cases = [
        ("A@5", 3, "one of `ns`, `us`, `ms`, `s`, `m`, `h`, `d`"),
        ("A@5sec", 3, "expected a time"),
        ("A@1.s", 3, "expected a time"),
        ("A@1m30s", 3, "expected a time"),
        ("A@-1s", 3, "expected a time"),
        ("A@", 3, "expected a time"),
        ("A@0.5ns", 3, "finer than a nanosecond"),
        ("A@18446744073709551616s", 3, "more than a `Duration` can hold"),
        ("A@1s@2s", 5, "unexpected '@'"),
        ("joe@host", 4, "quote a name"),
    ];
    for (text, column, cause) in cases {
        let error = text.parse::<Trace>().unwrap_err();
        assert!(error.column() == column && error.to_string().contains(cause), "{text}: {error}");
    }
    assert_eq!(
        "<a. a@1s>".parse::<MWord>().unwrap_err().to_string(),
        "line 1, column 6: a word has no times; parse this as a `Trace`"
    );
}

#[test]
fn any_time_prints_as_text_that_parses_to_it() {
    let random = rounds(2000).map(|mut rng| {
        let scale = 10_u32.pow(rng.u32(..10));
        Duration::new(rng.u64(..) >> rng.u32(..64) >> 1, rng.u32(..1_000_000_000) / scale * scale)
    });
    for time in random.chain([Duration::ZERO, Duration::MAX]) {
        let event = Event::new("A", [Name::new("a")]).at(time);
        assert_eq!(event.map(|_| 1).time(), Some(time));
        assert_eq!(event.to_string().parse(), Ok(Trace::from(vec![event])));
    }
}

#[test]
fn a_time_tells_events_apart_and_costs_one_word() {
    let tick = Event::<u64>::letter("Tick");
    assert_ne!(tick.clone().at(Duration::ZERO), tick);
    assert_eq!(Event::letter(String::from("Tick")), tick);
    assert!(size_of::<Event<u64>>() <= 56);
}

#[test]
fn printing_never_captures() {
    let word: GWord = "<a. a> a x1 <a. a>".parse().unwrap();
    assert_eq!(word.to_string(), "<x2. x2 a x1 <x3. x3>>");
}

#[test]
fn unbalanced_symbols_are_refused() {
    let error =
        |symbols: &[Symbol<u8>]| MWord::from_symbols(symbols.to_vec()).unwrap_err().to_string();
    assert_eq!(
        error(&[Symbol::Open(1), Symbol::Close, Symbol::Close]),
        "symbol 2 closes no binder"
    );
    assert_eq!(error(&[Symbol::Open(1)]), "a binder is still open after all 1 symbols");
}

/// `NOMRE_FUZZ` multiplies the number of rounds, and varies the seed.
fn rounds(usual: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("NOMRE_FUZZ").map_or(1, |it| it.parse().unwrap());
    (0..usual * factor).map(move |round| Rng::with_seed(factor << 40 | round))
}

fn soup(rng: &mut Rng, most: usize) -> String {
    const PIECES: [&str; 33] = [
        "a", "b", "x1", "7", "07", "_", "A", "Open", "É", "é", " ", " ", "\n", "\r", "<", "<a. ",
        ">", ">", ".", ",", "(", ")", "\"", "'", "$\"", "\\", "\\u{", "}", "\\x4", "\u{feff}", "@",
        "@1.5s", "@7",
    ];
    let piece = |rng: &mut Rng| {
        if rng.u8(..20) == 0 { rng.char(..).into() } else { PIECES[rng.usize(..33)].to_owned() }
    };
    (0..rng.usize(..=most)).map(|_| piece(rng)).collect()
}

#[test]
fn any_text_parses_or_is_refused_in_place() {
    let mut parsed = 0;
    for mut rng in rounds(20_000) {
        let text = soup(&mut rng, 8);
        assert!(
            text.parse::<Trace>().ok().is_none_or(|trace| trace.to_string().parse() == Ok(trace)),
            "{text:?}"
        );
        match text.parse::<MWord>() {
            Ok(word) => {
                assert_eq!(word.to_string().parse(), Ok(word), "{text:?}");
                parsed += 1;
            }
            Err(error) => {
                let line = text.split('\n').nth(error.line() - 1).unwrap();
                assert!(error.column() <= line.chars().count() + 1, "{text:?}");
            }
        }
    }
    assert!(parsed > 2000);
}

#[test]
fn any_word_prints_as_text_that_parses_to_it() {
    for mut rng in rounds(1000) {
        let names = [soup(&mut rng, 2), soup(&mut rng, 1), "x1".into()].map(Name::from);
        let (mut symbols, mut depth) = (vec![], 0);
        for _ in 0..rng.usize(..10) {
            let name = names[rng.usize(..3)].clone();
            let (symbol, change) = match rng.u8(..4) {
                0 => (Symbol::Open(name), 1),
                1 if depth > 0 => (Symbol::Close, -1),
                2 => (Symbol::Event(Event::name(name)), 0),
                _ => (
                    Symbol::Event(Event::new(soup(&mut rng, 2), names[..rng.usize(..4)].to_vec())),
                    0,
                ),
            };
            symbols.push(symbol);
            depth += change;
        }
        let word =
            MWord::from_symbols(symbols.into_iter().chain((0..depth).map(|_| Symbol::Close)))
                .unwrap();
        assert_eq!(word.to_trace().to_string().parse(), Ok(word.to_trace()));
        assert_eq!(GWord::from(word.clone()).to_string().parse(), Ok(GWord::from(word.clone())));
        assert_eq!(LWord::from(word.clone()).to_string().parse(), Ok(LWord::from(word.clone())));
        assert_eq!(SWord::from(word.clone()).to_string().parse(), Ok(SWord::from(word.clone())));
        assert_eq!(word.to_string().parse(), Ok(word));
    }
}
