//! The manual, which also stands under `docs/` in the source. Its examples run as tests.
//!
//! # Guides
//!
//! | page | about |
//! | --- | --- |
//! | [`tutorial`] | start here: from a first rule in a test to a log checker and a live service |
//! | [`pitfalls`], [`recipes`] | rules that check less than they seem to; patterns to start from |
//! | [`elsewhere`] | regex, SQL, Flink, EQL and Sigma in nomre's spelling |
//! | [`explaining`], [`drawings`] | why a rule did not fire; a rule as a picture |
//! | [`logs`], [`integrations`] | the log checker; the features, `tracing` and `serde` |
//! | [`production`], [`snapshots`] | a monitor in a service; carrying it over a restart |
//! | [`generating`], [`sharding`] | test input and near misses; more than one core or machine |
//!
//! # Reference
//!
//! | page | about |
//! | --- | --- |
//! | [`concepts`], [`syntax`] | the words that the manual and the messages use; the grammar |
//! | [`sessions`], [`never`](mod@never), [`windows`] | `each`; what must not happen; thresholds |
//! | [`freshness`], [`time`], [`variables`] | the three binders; deadlines; comparing and counting |
//! | [`typed`], [`rules`] | your own types, filters and guards; several rules in one monitor |
//! | [`violations`], [`searching`] | what is reported, and how checking goes on; finding matches |
//! | [`limits`] | caps and worst cases. The measurements are in `docs/performance.md` |
//!
//! # Internals
//!
//! [`theory`] has the paper's definitions in the API, and `docs/architecture.md` is a map of the code.

/// Defines the link `[page#heading]` for each target, as a path that rustdoc resolves.
macro_rules! links_to {
    ($($target:literal,)*) => {
        concat!($("[", $target, "]: crate::manual::", $target, "\n",)*)
    };
}

/// A page, with links that work in rustdoc.
///
/// A page links to another with `[text][time#bounds]`, and at its foot defines
/// `[time#bounds]: time.md#bounds` for a git host. The first definition of a link wins, so those
/// that are put in front here replace the page's own. `tests/library/manual.rs` checks that none
/// is missing.
macro_rules! page {
    ($file:literal) => {
        concat!(
            links_to!(
                "concepts",
                "concepts#mentioning-fitting-and-reading",
                "concepts#runs",
                "drawings",
                "elsewhere",
                "explaining",
                "explaining#catching-a-check-that-read-nothing",
                "freshness",
                "generating",
                "integrations",
                "integrations#in-a-test",
                "integrations#serde",
                "integrations#tracing",
                "limits",
                "limits#floods",
                "limits#monitors",
                "logs",
                "logs#from-one-log-to-the-next",
                "never",
                "never#one-report-for-a-burst",
                "pitfalls",
                "pitfalls#a-plain-binder-must-differ-from-the-key",
                "pitfalls#b-and-letters-that-are-never-mentioned",
                "pitfalls#bounds-that-do-not-overlap",
                "production",
                "recipes",
                "recipes#comparing-and-counting",
                "recipes#detection",
                "recipes#nonces",
                "recipes#time-outs-in-production",
                "rules",
                "searching",
                "sessions",
                "sessions#once-for-each-key",
                "sessions#one-letter-in-several-roles",
                "sharding",
                "snapshots",
                "snapshots#names-and-variables",
                "snapshots#when-the-rules-have-changed",
                "syntax",
                "syntax#names",
                "syntax#warnings",
                "theory",
                "theory#words-with-binders",
                "time",
                "time#where-the-time-comes-from",
                "tutorial",
                "tutorial#6-a-log-file",
                "typed",
                "variables",
                "violations",
                "violations#after-a-violation",
                "violations#messages",
                "windows",
            ),
            // rustdoc copies no pictures, so this one comes as a data URL.
            "[orders.svg]: ",
            include_str!("../docs/orders.svg.url"),
            "\n\n",
            include_str!($file),
        )
    };
}

// A page whose examples need a feature is always shown, but is tested only with that feature.

#[cfg(any(not(doctest), feature = "logs"))]
#[doc = page!("../docs/tutorial.md")]
pub mod tutorial {}

#[doc = page!("../docs/pitfalls.md")]
pub mod pitfalls {}

#[doc = page!("../docs/recipes.md")]
pub mod recipes {}

#[doc = page!("../docs/elsewhere.md")]
pub mod elsewhere {}

#[doc = page!("../docs/explaining.md")]
pub mod explaining {}

#[doc = page!("../docs/drawings.md")]
pub mod drawings {}

#[cfg(any(not(doctest), feature = "logs"))]
#[doc = page!("../docs/logs.md")]
pub mod logs {}

#[cfg(any(not(doctest), all(feature = "serde", feature = "tracing")))]
#[doc = page!("../docs/integrations.md")]
pub mod integrations {}

#[cfg(any(not(doctest), all(feature = "serde", feature = "tracing")))]
#[doc = page!("../docs/production.md")]
pub mod production {}

#[cfg(any(not(doctest), feature = "serde"))]
#[doc = page!("../docs/snapshots.md")]
pub mod snapshots {}

#[doc = page!("../docs/generating.md")]
pub mod generating {}

#[doc = page!("../docs/sharding.md")]
pub mod sharding {}

#[doc = page!("../docs/concepts.md")]
pub mod concepts {}

#[doc = page!("../docs/syntax.md")]
pub mod syntax {}

#[doc = page!("../docs/sessions.md")]
pub mod sessions {}

#[doc = page!("../docs/never.md")]
pub mod never {}

#[doc = page!("../docs/windows.md")]
pub mod windows {}

#[doc = page!("../docs/freshness.md")]
pub mod freshness {}

#[doc = page!("../docs/time.md")]
pub mod time {}

#[doc = page!("../docs/variables.md")]
pub mod variables {}

#[doc = page!("../docs/typed.md")]
pub mod typed {}

#[doc = page!("../docs/rules.md")]
pub mod rules {}

#[doc = page!("../docs/violations.md")]
pub mod violations {}

#[doc = page!("../docs/searching.md")]
pub mod searching {}

#[doc = page!("../docs/limits.md")]
pub mod limits {}

#[doc = page!("../docs/theory.md")]
pub mod theory {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
