//! The files in `generated/`, and the test that keeps them current.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::case::{Case, Ev, Observer, Scripted, Twin, TypedCheck};
use crate::conformance::{NEVER, ONCE, SESSIONS, TIMED, TRACES, WORDS, rows};
use crate::expr::{Argument, Atom, Dialect, Mode, Source};
use crate::random::{self, Flavour, Shape};
use crate::reference::Checker;
use crate::restarts::Restarter;

#[allow(deprecated, reason = "some are written in ways that the macro warns of")]
pub static CONFORMANCE: &[Case] = include!("generated/conformance.rs");
#[allow(deprecated, reason = "likewise")]
pub static RANDOM: &[(Case, Option<Twin>)] = include!("generated/random.rs");
/// With bounds, `never` or tangled sessions, which only traces can exercise.
#[allow(deprecated, reason = "likewise")]
pub static SCRIPTED: &[Scripted] = include!("generated/scripted.rs");
/// With a variable. They exist only typed, and each has its text as if it were untyped.
#[allow(deprecated, reason = "likewise")]
pub static STATEFUL: &[(&str, (Observer, Restarter))] = include!("generated/stateful.rs");

/// The patterns of `once.tsv`, typed, each with its text there.
#[allow(deprecated, reason = "likewise")]
pub static TYPED: &[(&str, TypedCheck)] = include!("generated/typed.rs");

/// Patterns that chance is unlikely to find, one a line, in the letters of `Ev`. They come first
/// in `SCRIPTED`.
pub const CHOSEN: &str = include_str!("cases/chosen.txt");

fn conformance() -> String {
    let mut patterns: Vec<_> = [WORDS, TRACES, SESSIONS, TIMED, NEVER, ONCE]
        .into_iter()
        .flat_map(rows)
        .map(|row| row[0])
        .collect();
    patterns.sort_unstable();
    patterns.dedup();
    patterns.iter().fold(String::new(), |text, pattern| text + "case!(" + pattern + "),\n")
}

fn typed_rows() -> String {
    let patterns: BTreeSet<_> = rows(ONCE).map(|row| row[0]).collect();
    let mut text = String::new();
    for pattern in patterns {
        let source = Source::parse(pattern);
        // A bare letter has `..` for its arguments, and its events have none.
        let arity = |atom: &Atom| atom.arguments.iter().filter(|it| **it != Argument::Rest).count();
        let variant = |atom: Atom| match ["a", "b", "c"][..arity(&atom)].join(", ") {
            names if names.is_empty() => atom.letter.unwrap(),
            names => format!("{}({names})", atom.letter.unwrap()),
        };
        let variants: BTreeSet<_> =
            Checker::new(&source, &[]).atoms().into_iter().map(variant).collect();
        let variants = Vec::from_iter(variants).join(", ");
        writeln!(text, "({pattern:?}, typed!([{variants}] {pattern})),").unwrap();
    }
    text
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |it| it.parse().unwrap())
}

/// The shapes of `count` patterns, which take turns at the `kinds`, and then of some more with `&`.
fn shapes(kinds: &[(Flavour, Mode, bool)], count: u64) -> Vec<Shape> {
    let some = |count: u64, any_order| {
        let kinds = kinds.iter().cycle().take(count as usize);
        kinds.map(move |&(flavour, mode, timed)| Shape { flavour, mode, timed, any_order })
    };
    some(count, false).chain(some(count / 6, true)).collect()
}

/// Gives parts to two in three of the patterns that have `&`.
fn perhaps_with_parts(rng: &mut Rng, source: Source, shape: Shape) -> Source {
    if shape.any_order && rng.u8(..3) > 0 { source.with_parts(rng) } else { source }
}

/// The arguments of `twin!`.
fn typed(rng: &mut Rng, source: &Source) -> String {
    let values = ["", "with [b's']; ", "with [b's', b't']; "][source.free.len()];
    values.to_owned()
        + &source.print(if rng.bool() { Dialect::Inferred } else { Dialect::Declared })
}

fn random() -> String {
    let mut rng = Rng::with_seed(setting("NOMRE_SEED", 1));
    let kinds = [
        (Flavour::Paper, Mode::Whole),
        (Flavour::Paper, Mode::Whole),
        (Flavour::Wild, Mode::Whole),
        (Flavour::Wild, Mode::Whole),
        (Flavour::Typeable, Mode::Whole),
        (Flavour::Wild, Mode::Each),
        (Flavour::Typeable, Mode::Each),
        (Flavour::Tidy, Mode::Each),
    ];
    let mut text = String::new();
    let kinds = kinds.map(|(flavour, mode)| (flavour, mode, false));
    for shape in shapes(&kinds, setting("NOMRE_PATTERNS", 400)) {
        let source = random::pattern(&mut rng, shape);
        let source = perhaps_with_parts(&mut rng, source, shape);
        let typed = typed(&mut rng, &source);
        let twin = match shape.flavour {
            Flavour::Paper | Flavour::Wild => "None".to_owned(),
            _ => format!("Some(twin!({typed}))"),
        };
        writeln!(text, "(case!({}), {twin}),", source.print(Dialect::Untyped)).unwrap();
    }
    text
}

fn scripted() -> String {
    let mut rng = Rng::with_seed(setting("NOMRE_SEED", 1));
    let kinds = [
        (Flavour::Wild, Mode::Whole, true),
        (Flavour::Tangled, Mode::Whole, true),
        (Flavour::Wild, Mode::Each, true),
        (Flavour::Tidy, Mode::Each, true),
        (Flavour::Tangled, Mode::Each, true),
        (Flavour::Tangled, Mode::Each, false),
        (Flavour::Tangled, Mode::Each, false),
        (Flavour::Wild, Mode::Never, false),
        (Flavour::Tangled, Mode::Never, false),
        (Flavour::Typeable, Mode::Never, true),
        (Flavour::Tangled, Mode::Never, true),
    ];
    let mut sources: Vec<_> = CHOSEN.lines().map(|line| (Source::parse(line), true)).collect();
    // Those with `&` draw on numbers of their own, so that they leave the choice of twins alone.
    let mut other_rng = rng.clone();
    for shape in shapes(&kinds, setting("NOMRE_PATTERNS", 400) / 2) {
        let rng = if shape.any_order { &mut other_rng } else { &mut rng };
        let source = random::pattern(rng, shape);
        sources.push((perhaps_with_parts(rng, source, shape), shape.flavour != Flavour::Wild));
    }
    let with_sessions = Vec::from_iter(kinds.into_iter().filter(|it| it.1 != Mode::Whole));
    for shape in shapes(&with_sessions, setting("NOMRE_PATTERNS", 400) / 8) {
        let source = random::pattern(&mut other_rng, shape);
        sources.push((random::with_once(&mut other_rng, source), shape.flavour != Flavour::Wild));
    }
    let option = |item: Option<String>| item.map_or("None".into(), |it| format!("Some({it})"));
    let case = |source: &Source| format!("case!({})", source.print(Dialect::Untyped));
    let mut text = String::new();
    for (source, typeable) in sources {
        let mirror = Some(source.mirrored()).filter(|it| *it != source).as_ref().map(case);
        // A typed pattern takes far longer to compile.
        let twin = (typeable && rng.u8(..4) == 0).then(|| typed(&mut rng, &source));
        let (mirror, twin) = (option(mirror), option(twin.map(|it| format!("observer!({it})"))));
        writeln!(text, "Scripted {{ case: {}, mirror: {mirror}, twin: {twin} }},", case(&source))
            .unwrap();
    }
    text
}

fn stateful() -> String {
    let mut rng = Rng::with_seed(setting("NOMRE_SEED", 1));
    let modes = [Mode::Whole, Mode::Each, Mode::Never, Mode::Each, Mode::Never].into_iter().cycle();
    let kinds: Vec<_> =
        modes.zip(0..10).map(|(mode, at)| (Flavour::Stateful, mode, at % 2 == 1)).collect();
    // Before the first action, `v == 1` would refuse everything.
    let has_code = |text: String| {
        let (before, after) = text.split_once("[do").unwrap_or_default();
        !before.contains("== 1") && after.contains("[if")
    };
    let random = shapes(&kinds, setting("NOMRE_PATTERNS", 400) / 20).into_iter().map(|shape| {
        let mut drafts = std::iter::repeat_with(|| random::pattern(&mut rng, shape));
        let source = drafts.find(|it| it.free.is_empty() && has_code(it.print(Dialect::Untyped)));
        perhaps_with_parts(&mut rng, source.unwrap(), shape)
    });
    let mut text = String::new();
    for source in include_str!("cases/chosen_stateful.txt").lines().map(Source::parse).chain(random)
    {
        let [untyped, typed] = [Dialect::Untyped, Dialect::Stateful].map(|it| source.print(it));
        writeln!(text, "({untyped:?}, stateful!({typed})),").unwrap();
    }
    text
}

#[test]
fn generated_files_are_current() {
    let files = [
        ("conformance", conformance()),
        ("random", random()),
        ("scripted", scripted()),
        ("stateful", stateful()),
        ("typed", typed_rows()),
    ];
    for (file, items) in files {
        let path = format!("{}/tests/language/generated/{file}.rs", env!("CARGO_MANIFEST_DIR"));
        let text = format!("// Generated by `sources.rs`.\n&[\n{items}]\n");
        if std::env::var_os("NOMRE_BLESS").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        let stored = std::fs::read_to_string(&path).unwrap();
        assert!(stored.lines().eq(text.lines()), "{file}.rs is stale; rerun with NOMRE_BLESS=1");
    }
}
