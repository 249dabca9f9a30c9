//! The macro works wherever it is called. `consumers.rs` compiles this file in edition 2021 too.

#![forbid(unsafe_code, unused, warnings, future_incompatible, nonstandard_style, rust_2018_idioms)]
#![forbid(missing_docs, missing_debug_implementations, unreachable_pub, unused_qualifications)]
#![forbid(
    single_use_lifetimes,
    unused_lifetimes,
    trivial_casts,
    unused_results,
    non_local_definitions
)]
#![forbid(clippy::all, clippy::pedantic, clippy::nursery)]

use nomre::{Pattern, Trace, nomre};

/// Events.
#[derive(Debug)]
pub enum Io<'a> {
    /// With named fields.
    Open {
        /// A raw identifier.
        r#type: u32,
        /// A borrowed name.
        path: &'a str,
    },
    /// With a filter.
    Mode(u32, u8),
    /// With nothing.
    Tick,
}

const EVENTS: [Io<'_>; 3] = [Io::Open { r#type: 1, path: "a" }, Io::Mode(1, 2), Io::Tick];

fn matches(pattern: Pattern, trace: &str) -> bool {
    pattern.is_match(&trace.parse::<Trace>().unwrap())
}

/// Nothing here means what it usually does.
#[no_implicit_prelude]
pub mod hostile {
    /// Modules that hide crates.
    pub mod nomre {}
    /// Likewise.
    pub mod core {}
    /// Likewise.
    pub mod std {}

    macro_rules! shadow {
        ($($name:ident)*) => {$(
            /// Hides a name that an expansion might use.
            #[derive(::core::fmt::Debug)]
            pub struct $name;
        )*};
    }
    shadow!(Option Some None Result Ok Err Vec String Box Table State Label Rule Map Deref ToOwned);

    /// An untyped pattern.
    pub static PLAIN: ::nomre::Template<1> = ::nomre::nomre!(free s; each <new n. A(n, s) !B(n)?>);

    ::nomre::nomre! {
        /// A typed pattern that mentions every variant.
        pub static TYPED: Typed = for super::Io<'_>; free p: ::std::string::String;
            <r#type. Open { r#type, path: p }[if *r#type > 0] Mode(r#type, m @ (1 | 2))[if *m > 1] Tick>;

        /// A constant.
        pub const DECLARED: Declared = for super::Io<'_>; each <t: u32. Open { r#type: t, .. } Mode(t, ..) Tick { .. }?>;

        /// Rules with every clause.
        pub static RULES: Rules = for super::Io<'_>;
            match {
                super::Io::Open { r#type, path } => Open(r#type, path.len()),
                super::Io::Mode(r#type, mode) => { let half = mode.checked_div(2)?; Mode(r#type, half) }
                super::Io::Tick => Tick,
            }
            time |_| ::core::time::Duration::ZERO;
            let limit: ::core::time::Duration;
            rule r#loop = let r#in: usize = 0; let unit: &'static str = "bytes";
                each <t. Open(t, length)[do r#in = *length] Mode(t, half)[if r#in > 0 && *half > 0]>[within limit];
            rule quiet = never (Tick Tick);

        /// Variables without `match`.
        pub static COUNTED: Counted = for super::Io<'_>; let sum: u8 = 0; let unused: f32 = 0.0;
            (Open Mode(t, m)[if *t > 0][do sum += m] Tick)[if sum == 2];
    }
}

#[test]
fn beside_hostile_names() {
    assert!(hostile::PLAIN.with(["s"]).is_match(&"A(1, s)".parse::<Trace>().unwrap()));
    assert!(hostile::TYPED.with(["a"]).is_match(&EVENTS));
    assert!(hostile::DECLARED.is_match(&EVENTS) && hostile::COUNTED.is_match(&EVENTS));
    assert!(hostile::RULES.with([core::time::Duration::MAX]).is_match(&EVENTS));
}

#[test]
fn beside_hostile_macros() {
    macro_rules! line {
        () => {
            "not a number"
        };
    }
    assert!(matches(nomre!(A), "A") && line!().starts_with("not"));
}

#[test]
fn with_fragments() {
    macro_rules! untyped {
        ($name:ident, $letter:ident, $text:literal, $count:literal, $group:expr, $argument:expr) => {
            nomre!(<$name. $letter($argument)* $text{$count} $group* !$group>)
        };
    }
    let pattern = untyped!(n, Open, "x y", 2, A | B, n);
    assert_eq!(pattern.to_string(), r#"<n. Open(n)* "x y"{2} (A | B)* !(A | B)>"#);
    assert!(matches(pattern, r#"Open(1) "x y" "x y" A B A C"#));
}

#[test]
fn with_fragments_in_a_typed_pattern() {
    macro_rules! typed {
        ($visibility:vis $item:ident, $events:ty, $name:ty, $filter:pat, $least:literal, $bound:expr, $group:expr) => {
            nomre!($visibility static $item: Generated = for $events;
                <t: $name. Open { r#type: t, .. } Mode(t, $filter) Mode(_, m @ $least..)[if *m * 2 > $bound * 2]? Tick $group*>);
        };
    }
    typed!(PATTERN, Io<'_>, u32, 2 | 3, 1, 1 + 1, Tick | Open);
    assert!(PATTERN.is_match(&EVENTS));
    assert!(PATTERN.to_string().contains("> (1 + 1) * 2]? Tick (Tick | Open)*"), "{PATTERN}");
}

#[test]
fn with_unusual_identifiers_and_comments() {
    let pattern = nomre! {
        <r#in, größe, 名前. // A comment.
            /// A doc comment.
            Öffnen(r#in, r#größe) /* And another. */ r#Ende(名前)
        >
    };
    assert!(matches(pattern, "Öffnen(1, 2) Ende(3)"));
}

#[test]
fn in_constants_and_slices() {
    const ONE: Pattern = nomre!(A);
    static ALL: &[Pattern] = &[ONE, nomre!(B), nomre!(<n. n>)];
    const BOUND: Pattern<[u8; 1]> = nomre!(free m; m).with([7]);
    assert_eq!(ALL.iter().position(|pattern| matches(*pattern, "x")), Some(2));
    assert!(BOUND.is_match([nomre::Event::name(7_u8)]));
}

#[test]
fn with_a_function_that_is_spelt_as_a_binder() {
    enum Key {
        Press(char),
        Type(&'static str),
    }
    fn digit(c: char) -> bool {
        c.is_ascii_digit()
    }
    fn first_is(text: &str, wanted: impl Fn(char) -> bool) -> bool {
        text.starts_with(wanted)
    }
    trait Test: Fn(char) -> bool {
        fn holds_for(&self, text: &str) -> bool {
            text.chars().all(self)
        }
    }
    impl<F: Fn(char) -> bool> Test for F {}

    let pattern = nomre!(for Key; <digit: char. Press(digit)
        Type(text)[if !digit('x') && text.starts_with(digit) && first_is(text, digit)]
        Type(text)[if digit.holds_for(text) && [digit; 2].iter().all(|test| (test)('1'))]
        Type(text)[if { let test = digit; text.contains(test) && (digit)('1') }]
    >);
    let keys = |last| [Key::Press('a'), Key::Type("1"), Key::Type("2"), Key::Type(last)];
    assert!(pattern.is_match(keys("3")) && !pattern.is_match(keys("x")));
}
