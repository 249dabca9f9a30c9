//! The kinds of input and of name, and the shortcuts that some of them have.

use fastrand::Rng;
use nomre::input::{Letters, Names};
use nomre::words::Symbol;
use nomre::{Event, MWord, Pattern, Trace, nomre};

#[test]
fn names_are_of_any_type() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Uuid([u8; 16]);

    let echo = nomre!(<n. n n>*);
    let buffer = String::from("a a b b");
    assert!(echo.is_match(buffer.split(' ').map(Event::name)));
    assert!(echo.is_match(buffer.split(' ').map(|it| Event::name(it.to_owned()))));
    assert!(echo.is_match(&[Event::name(Uuid([1; 16])), Event::name(Uuid([1; 16]))][..]));
    assert!(!echo.is_match(vec![Event::name(1_u64), Event::name(2)]));
    assert!(nomre!(free m; m).with(["s"]).is_match([Event::name(String::from("s"))]));
    assert!(nomre!(free m; m).with([7]).is_match(Names(&[7_u64])));
}

#[test]
fn a_report_on_borrowed_names_can_outlive_them() {
    let report = nomre!(1)
        .check([Event::name(String::from("a").as_str())])
        .unwrap_err()
        .map_names(str::to_owned);
    assert_eq!(report.violations()[0].names(), ["a"]);
}

#[test]
fn long_slices_of_names_agree_with_events() {
    type NameAt = fn(usize) -> usize;
    let patterns: [(Pattern, NameAt); 5] = [
        (nomre!(<n. n <m. n m>>*), |at| at / 3 * 2 + at % 3 / 2),
        (nomre!(<new n. n>*), |at| at),
        (nomre!(<l. l <m. <n. m n>>*>), |at| at),
        (nomre!(<l. l <a, b, c. a b l c a b c>*>), |at| {
            if at == 0 { 0 } else { [1, 2, 0, 3, 1, 2, 3][(at - 1) % 7] }
        }),
        (nomre!(<n. n !n{2} (n !n)* n?>), |at| usize::from(at == 1 || at > 0 && at % 2 == 0)),
    ];
    let mut rng = Rng::with_seed(1);
    for (pattern, name_at) in patterns {
        let mut matches = 0;
        for round in 0..40 {
            let mut names: Vec<_> = (0..4000 + round).map(name_at).collect();
            let at = rng.usize(3..names.len());
            if rng.bool() {
                names[at] = names[[0, at - 1, at - 2, at - 3][rng.usize(..4)]];
            }
            let expected = pattern.is_match(names.iter().map(Event::name));
            assert_eq!(
                [pattern.is_match(Names(&names)), pattern.check(Names(&names)).is_ok()],
                [expected; 2],
                "{pattern}"
            );
            matches += usize::from(expected);
        }
        assert!((1..40).contains(&matches), "{pattern}");
    }
}

#[test]
#[expect(deprecated, reason = "`ignore` covers an atom on purpose")]
fn long_texts_and_words_agree_with_events() {
    let mut rng = Rng::with_seed(2);
    for pattern in [
        nomre!((A B C)*),
        nomre!(((A B C){7})*),
        nomre!(ignore X; (A B C)* | _* X),
        nomre!(_* A _{4} C),
    ] {
        let mut matches = 0;
        for _ in 0..30 {
            let mut text = "ABC".repeat(7 * rng.usize(400..410));
            if rng.bool() {
                let earliest = if rng.bool() { 0 } else { text.len() - 6 };
                let at = rng.usize(earliest..text.len());
                text.replace_range(at..=at, ["B", "X", "é", "AXB"][rng.usize(..4)]);
            }
            let trace: Trace = text.chars().map(|it| Event::letter(it.to_string())).collect();
            let word = MWord::from_symbols(trace.iter().cloned().map(Symbol::Event)).unwrap();
            let expected = pattern.is_match(&trace);
            assert_eq!(
                [pattern.is_match(Letters(&text)), pattern.is_match(&word)],
                [expected; 2],
                "{pattern}"
            );
            matches += usize::from(expected);
        }
        assert!((1..30).contains(&matches), "{pattern}");
    }
}

#[test]
fn letters_are_characters() {
    assert!(nomre!('é' <n. A>).is_match(Letters("éA")));
    assert_eq!(nomre!('é' A).check(Letters("éB")).unwrap_err().violations()[0].index(), 1);
    assert_eq!(nomre!(A{1,}).find(Letters("éAAB")).unwrap().range(), 1..3);
}
