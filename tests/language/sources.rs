//! The files in `generated/`, and the test that keeps them current.

use std::fmt::Write;

use fastrand::Rng;

use crate::case::{Case, Ev, Observer, Scripted, Twin};
use crate::conformance::{NEVER, SESSIONS, TIMED, TRACES, WORDS, rows};
use crate::expr::{Dialect, Mode, Source};
use crate::random::{self, Flavour, Shape};

#[allow(deprecated, reason = "some are written in ways that the macro warns of")]
pub static CONFORMANCE: &[Case] = include!("generated/conformance.rs");
#[allow(deprecated, reason = "likewise")]
pub static RANDOM: &[(Case, Option<Twin>)] = include!("generated/random.rs");
/// With bounds, `never` or tangled sessions, which only traces can exercise.
#[allow(deprecated, reason = "likewise")]
pub static SCRIPTED: &[Scripted] = include!("generated/scripted.rs");
/// With a variable. They exist only typed, and each has its text as if it were untyped.
pub static STATEFUL: &[(&str, Observer)] = include!("generated/stateful.rs");

/// Patterns that chance is unlikely to find, one a line, in the letters of `Ev`. They come first
/// in `SCRIPTED`.
pub const CHOSEN: &str = include_str!("cases/chosen.txt");

fn conformance() -> String {
    let mut patterns: Vec<_> = [WORDS, TRACES, SESSIONS, TIMED, NEVER]
        .into_iter()
        .flat_map(rows)
        .map(|row| row[0])
        .collect();
    patterns.sort_unstable();
    patterns.dedup();
    patterns.iter().fold(String::new(), |text, pattern| text + "case!(" + pattern + "),\n")
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |it| it.parse().unwrap())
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
    for (_, (flavour, mode)) in (0..setting("NOMRE_PATTERNS", 400)).zip(kinds.into_iter().cycle()) {
        let source = random::pattern(&mut rng, Shape { flavour, mode, timed: false });
        let typed = typed(&mut rng, &source);
        let twin = match flavour {
            Flavour::Paper | Flavour::Wild => "None".to_owned(),
            _ => format!("Some(twin!({typed}))"),
        };
        writeln!(text, "(case!({}), {twin}),", source.print(Dialect::Untyped)).unwrap();
    }
    text
}

fn scripted() -> String {
    let mut rng = Rng::with_seed(setting("NOMRE_SEED", 1));
    let shapes = [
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
    let shapes = shapes.into_iter().cycle().take(setting("NOMRE_PATTERNS", 400) as usize / 2);
    for (flavour, mode, timed) in shapes {
        let source = random::pattern(&mut rng, Shape { flavour, mode, timed });
        sources.push((source, flavour != Flavour::Wild));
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
    // Before the first action, `v == 1` would refuse everything.
    let has_code = |text: String| {
        let (before, after) = text.split_once("[do").unwrap_or_default();
        !before.contains("== 1") && after.contains("[if")
    };
    let random = (0..setting("NOMRE_PATTERNS", 400) / 20).zip(modes).map(|(at, mode)| {
        let shape = Shape { flavour: Flavour::Stateful, mode, timed: at % 2 == 1 };
        let mut drafts = std::iter::repeat_with(|| random::pattern(&mut rng, shape));
        drafts.find(|it| it.free.is_empty() && has_code(it.print(Dialect::Untyped))).unwrap()
    });
    let mut text = String::new();
    for source in include_str!("cases/chosen_stateful.txt").lines().map(Source::parse).chain(random)
    {
        let [untyped, typed] = [Dialect::Untyped, Dialect::Stateful].map(|it| source.print(it));
        writeln!(text, "({untyped:?}, observer!({typed})),").unwrap();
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
