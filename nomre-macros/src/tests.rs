//! The compiler on input that no one would write. The root package tests what patterns mean.

use fastrand::Rng;
use proc_macro2::TokenStream;

use crate::block::Block;
use crate::errors::Errors;
use crate::print;
use crate::program::{Function, Length, Program};

fn expand(pattern: &str) -> Option<TokenStream> {
    let inputs = crate::parse::separate(format!("nomre {pattern}").parse().ok()?);
    Some(inputs.into_iter().map(crate::expand).collect())
}

/// A valid pattern or set as far as its programs, with the warnings so far.
pub fn resolve(pattern: &str) -> (Block, Vec<Program>, Errors) {
    let mut errors = Errors::default();
    let block = crate::parse::block(format!("nomre {pattern}").parse().unwrap(), &mut errors);
    let programs = crate::resolve::block(&block, &mut errors);
    assert_eq!(errors.count(), 0, "{pattern}: {:?}", errors.into_result());
    (block, programs, errors)
}

fn error(pattern: &str) -> Option<String> {
    let text = expand(pattern).expect("it is made of tokens").to_string();
    Some(text.split_once("compile_error")?.1.to_owned())
}

fn reprint(pattern: &str) -> String {
    let input = crate::parse::input(
        format!("nomre {pattern}").parse().unwrap(),
        &[],
        &mut Errors::default(),
    );
    print::pattern(&input.pattern)
}

/// Declares the parts `p0` to `p{last}`. In `body`, `_0` stands for the part before.
fn chain(body: &str, last: usize) -> String {
    let part = |at| format!("let p{at}() = {};", body.replace("_0", &format!("p{}", at - 1)));
    "let p0() = A;".to_owned() + &(1..=last).map(part).collect::<String>()
}

#[test]
fn what_is_too_deep_or_too_large_is_an_error() {
    let nest = |open: &str, close: &str, depth| open.repeat(depth) + "A" + &close.repeat(depth);
    let list = |count| (0..count).map(|at| format!("n{at}")).collect::<Vec<_>>().join(", ");
    let cases = [
        (nest("<n. ", ">", 20_000), "nests more than 128"),
        (nest("(", ")", 1000), "nests more than 128"),
        (format!("!{}", nest("(", ")", 1000)), "nests more than 128"),
        (nest("", "*?", 20_000), "nests more than 128"),
        (nest("<n. ", ">", 65), "more than 64 binders"),
        (format!("<{}. A>", list(20_000)), "more than 64 names"),
        (format!("free {}; A", list(65)), "more than 64 names"),
        (format!("A({})", "_, ".repeat(256)), "more than 255 arguments"),
        (format!("(A B){}", "[for 1s]".repeat(65)), "more than 64 bounds"),
        (format!("each <n. A(n)>{}", "[for 1s]".repeat(20_000)), "nests more than 128"),
        (format!("for E; A*{}", "[if true]".repeat(20_000)), "nests more than 128"),
        (
            format!("for E; let {}: u8; A", list(20_000).replace(',', ": u8; let")),
            "more than 64 variables",
        ),
        (format!("for E; let n: u8 = {}1; A", "-".repeat(20_000)), "too much Rust"),
        (format!("for E; A[do {}]", nest("{", "}", 1000)), "too much Rust"),
        (format!("A[for {}]", nest("(", ")", 1000)), "too much Rust"),
        (format!("A[for 0.{}s]", "9".repeat(20_000)), "finer than a nanosecond"),
        (format!("A + !{}", nest("(", ")", 1000)), "nests more than 128"),
        ("A ".repeat(100_000), "over 20000 parts"),
        (format!("!({}A)", "A | ".repeat(100_000)), "over 20000 parts"),
        ("(((1{1000}){1000}){1000}){0}".into(), "over 20000 parts"),
        ("<n. (n? A?){3000}>".into(), "too large"),
        ("A & ".repeat(20_000) + "A", "at most 8 operands"),
        (nest("(A & B & C & ", ")", 100), "over 20000 parts"),
        (chain("_0()", 20_000) + "A", "nests more than 128"),
        (chain("_0() _0()", 60) + "p60()", "over 20000 parts"),
        (chain("_0() | _0()", 60) + "!p60()", "over 20000 parts"),
        ("ignore p60();".to_owned() + &chain("_0() | _0()", 60) + "B", "over 20000 parts"),
        (format!("for E; A({}x)", "&".repeat(20_000)), "too much Rust"),
        (format!("for E; A(x)[if {}x]", "!".repeat(20_000)), "too much Rust"),
        (format!("for {}; A", nest("V<", ">", 20_000)), "too much Rust"),
    ];
    for (pattern, cause) in cases {
        assert!(error(&pattern).is_some_and(|it| it.contains(cause)), "{pattern:.40}");
    }
}

#[test]
fn what_is_just_within_the_limits_compiles() {
    let letters = (0..2000).map(|at| format!("L{at}")).collect::<Vec<_>>();
    let cases = [
        "<n. ".repeat(64) + "n" + &">".repeat(64),
        "(".repeat(127) + "A" + &")".repeat(127),
        "A".to_owned() + &"*?".repeat(64),
        "<n. n{19000}>".to_owned(),
        "(A? B?){100}".to_owned(),
        "_{0,5000} A".to_owned(),
        format!("({})*", letters.join(" | ")),
        letters.join(" _ "),
        chain("_0()", 120) + "p120() !p120()",
        chain("_0() _0()", 60) + "A",
        "A + ".repeat(5000) + "A",
        "A[for 18446744073709551615.999999999s]".to_owned(),
        format!("<n. A({}..)>", "n, ".repeat(254)),
        format!("for E; A({}x)[if *x]", "&".repeat(250)),
    ];
    for pattern in cases {
        assert_eq!(error(&pattern), None, "{pattern:.40}");
    }
}

/// Mostly well-formed, so that it gets past the parser.
fn soup(rng: &mut Rng, depth: usize) -> String {
    const LEAVES: &str = "n m s A B _ 1 0 !A !n A(n) A(n,_) B(m,..,n) B(n) !B(n) \"a\" 'c' \
        A{x:n,..} B(n@1..) A(x)[if*x] B(Some(m),) A((1|2),[n,..]) p(n) !p(m) q()";
    const NOISE: &str = "< > . , ; : | + * ? ! @ # & - = :: .. {} () [] {1} {2,} {,} {3,2} 1. 7 b\"x\" 'l r#in \
        ^ $ [^A] [if] [do] [for] [within] 5s 1.5 never let within do \
        for free ignore each new any if const static pub Self u8 <n. <new X:X= m!()";
    const BRACKETS: [&str; 12] = [
        "[within 5s]",
        "[every 1.5ms]",
        "[for 0s]",
        "[for 2h]",
        "[within LIMIT]",
        "[for D::new(v, 0)]",
        "[if v > 0]",
        "[do v += 1]",
        "[if v.sum::<u8>() < 3][do if !v { v = |n| -n }]",
        "[if n]",
        "[within 5]",
        "[for 1s][if true]",
    ];
    let pick = |rng: &mut Rng, from: &'static str| {
        rng.choice(from.split(' ').collect::<Vec<_>>()).unwrap()
    };
    let part = |rng: &mut Rng| match rng.u8(..if depth == 0 { 12 } else { 20 }) {
        0 => pick(rng, NOISE).to_owned(),
        1 => pick(rng, LEAVES).to_owned() + pick(rng, "* ? {2} {0,3} {1,} {0}"),
        2 => pick(rng, LEAVES).to_owned() + rng.choice(BRACKETS).unwrap(),
        3..12 => pick(rng, LEAVES).to_owned(),
        12 => format!("({}){}", soup(rng, depth - 1), rng.choice(BRACKETS).unwrap()),
        13..15 => {
            format!("({} | {}){}", soup(rng, depth - 1), soup(rng, depth - 1), pick(rng, "* ?  "))
        }
        15 => format!("A({})", soup(rng, depth - 1)),
        16 => format!("({} & {})", soup(rng, depth - 1), soup(rng, depth - 1)),
        _ => format!(
            "<{} {}. {}>",
            pick(rng, "new any "),
            pick(rng, "n m n,m"),
            soup(rng, depth - 1)
        ),
    };
    (0..rng.usize(1..4)).map(|_| part(rng)).collect::<Vec<_>>().join(" ")
}

const OPTIONS: [&str; 6] = [
    "[once]",
    "[once per 5s]",
    "[once per v]",
    "[over 1m if count() > sum(*x)]",
    "[over v if max(min(n), m)][once]",
    "[over if]",
];

/// `NOMRE_FUZZ` multiplies the number of rounds, and varies the seed.
#[test]
fn any_tokens_give_a_table_or_an_error() {
    let factor: u64 = std::env::var("NOMRE_FUZZ").map_or(1, |it| it.parse().unwrap());
    let (mut rng, mut compiled) = (Rng::with_seed(factor), 0);
    for _ in 0..4000 * factor {
        let typed = ["", "", "for E;", "static P: T = for E<'_>;"][rng.usize(..4)];
        let header = ["", "free s;", "free s: u8; ignore B;", "ignore A | \"a\";"][rng.usize(..4)];
        let open = [
            "<n, m.",
            "<n, new m.",
            "each <n. A(n)",
            "each <new n, m. B(m, .., n)",
            "never <n. A(n)",
            "never (<n, m.",
        ][rng.usize(..6)];
        let variables = ["", "let v: u8 = 1 << 2;", "let v: Vec<u8>;"][rng.usize(..3)];
        let variables = if typed.is_empty() { "" } else { variables };
        let part = if rng.u8(..8) == 0 { soup(&mut rng, 0) } else { "p(n) & A".to_owned() };
        let variables = format!("{variables} let p(m) = A(m) | B; let q() = <n, m. {part}>;");
        let close = if open.contains("(<") { ">)" } else { ">" };
        let (bound, body) =
            (["", "", "[every 1m]", "[for 1s][within 2s]"][rng.usize(..4)], soup(&mut rng, 2));
        let option = rng.choice(OPTIONS).filter(|_| rng.u8(..8) == 0).unwrap_or_default();
        let mut pattern =
            format!("{typed} {header} {variables} {open} {body}{close}{bound}{option}");
        if rng.u8(..8) == 0 {
            pattern.truncate(rng.usize(..pattern.len()));
        }
        let Some(expansion) = expand(&pattern) else { continue };
        if expansion.to_string().contains("compile_error") {
            continue;
        }
        compiled += 1;
        let printed = reprint(&pattern);
        assert_eq!((error(&printed), reprint(&printed)), (None, printed), "{pattern}");
    }
    assert!(compiled > 300, "{compiled}");
}

#[test]
fn patterns_print_as_they_are_written() {
    let cases = [
        "each <n. Join(n) Beat(n)* Leave(n)>[every 5s][within 2 * LIMIT]",
        "(A[for 1.5s] <n. n n>[within 250us])*",
        "ignore a(); let a() = A | B; let b(x, y) = x & !a() y; <n. b(n, n)* (A & B | C)>",
        "each <o. (Paid(o) Shipped(o))[within 5s]>[every 1m][once]",
        "never (A A)[within 1m][once per 2 * PAUSE]",
        "for E; never <k. Get(k, n)>[over 1s if count() > 9 && sum(*n) > 0][once per 10m]",
        "never <u. Fail(u){5} Success(u)>[within 1m]",
        "never (<u. Fail(u) Success(u)>)[within 1m]",
        "for E; let most: usize; let sum: Vec<u8> = Vec::<u8>::new(); A(x)[if *x > 0][do sum.push(*x)]",
        "for E; let n: u8 = 0; (A)[if n > 0] (!A)[if n > 1] !A[if n > 2] A*[if n > 3] _[if n > 4]",
        "for E; A(x)[if x.iter().map(|it| it.0).sum::<u8>() > 1 || !b][do while !c { let (d, _) = -e; }]",
    ];
    for pattern in cases {
        assert_eq!(reprint(pattern), pattern);
    }
}

#[test]
fn once_knows_which_bounds_and_guards_follow_the_binder() {
    let (_, programs, _) = resolve(
        "for E; let n: u8 = 0; \
         each <k. (A(k) B(k))[within 1s][if n == 1]>[every 2s][if n == 2][once][for 3s]",
    );
    let (program, once) = (&programs[0], programs[0].once.as_ref().unwrap());
    assert_eq!(Vec::from_iter(once.bounds.iter().map(|&it| &program[it].text)), ["3s", "2s"]);
    assert_eq!(Vec::from_iter(once.guards.iter().map(|&it| &program[it].text)), ["n == 2"]);
}

#[test]
fn only_a_pause_makes_once_timed() {
    assert!(!resolve("never (A A)[once]").1[0].is_timed());
    let (_, programs, _) = resolve("for E; let pause: D; never (A A)[once per pause]");
    let pause = &programs[0][programs[0].once.as_ref().unwrap().pause.unwrap()];
    assert!(programs[0].is_timed() && matches!(pause.length, Length::Variable(_)));
    assert_eq!(pause.text, "pause");
}

#[test]
fn a_window_lists_its_aggregates_and_binds_their_fields() {
    let (_, programs, _) = resolve(
        "for E; let unused: u8; let most: u64; \
         never <k. Pay(k, sum, user, seen, 1..)[if *seen]>\
         [over 1h if sum(*sum) > most.max(1) || count() > 2 * distinct((k, user)) && count() > 3]",
    );
    let window = programs[0].window.as_ref().unwrap();
    let calls: Vec<_> = window.aggregates.iter().map(|it| &it.text).collect();
    assert_eq!(calls, ["sum(*sum)", "count()", "distinct((k, user))"]);
    assert!(matches!(window.aggregates[0].function, Function::Sum(_)));
    assert_eq!(
        print::rust(&window.condition).replace("__nomre_aggregate_", "a"),
        "a0 > most.max(1) || a1 > 2 * a2 && a1 > 3"
    );
    assert_eq!(print::rust(&window.pattern), "Pay(k, sum, user, __nomre_1, 1..)");
    assert!(programs[0].is_timed());
}

#[test]
fn a_window_sees_only_the_names_of_a_part() {
    let (_, programs, _) = resolve(
        "for E; let pay(a, b) = Pay(a, b, n)[if *n > 0]; \
         never <k. pay(k, k)>[over 1h if *k > 7 && count() > 1]",
    );
    let window = programs[0].window.as_ref().unwrap();
    assert_eq!(print::rust(&window.pattern), "Pay(k, __nomre_1, __nomre_2)");
}

#[test]
fn the_expansion_has_no_allow_no_unsafe_and_no_relative_path() {
    let text = expand("static P: T = for E; free s: u8; each <n. A(n, s)>").unwrap().to_string();
    assert!(!text.contains("allow") && !text.contains("unsafe") && !text.contains("std"));
    assert_eq!(text.matches("core ::").count(), text.matches(":: core ::").count());
}

#[test]
fn the_expansion_is_this_table() {
    let expansion = expand("<n. n n>*").unwrap();
    let pretty = prettyplease::unparse(&syn::parse_quote!(static ECHO: Pattern = #expansion;));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/expansion.snapshot");
    if std::env::var_os("NOMRE_BLESS").is_some() {
        std::fs::write(path, &pretty).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().lines().eq(pretty.lines()),
        "rerun with NOMRE_BLESS=1"
    );
}
