//! The manual, which also stands under `docs/` in the source. Its examples run as tests.

/// A page that links to others. The first definition of a link wins, so these replace its files.
macro_rules! linked {
    ($page:literal) => {
        concat!(
            "[generating]: crate::manual::generating\n",
            "[limits]: crate::manual::limits\n",
            "[never]: crate::manual::never\n",
            "[recipes]: crate::manual::recipes\n",
            "[sessions]: crate::manual::sessions\n",
            "[time]: crate::manual::time\n",
            "[typed]: crate::manual::typed\n",
            "[variables]: crate::manual::variables\n",
            "[windows]: crate::manual::windows\n\n",
            include_str!($page),
        )
    };
}

#[doc = include_str!("../docs/syntax.md")]
pub mod syntax {}

#[doc = linked!("../docs/freshness.md")]
pub mod freshness {}

#[doc = linked!("../docs/sessions.md")]
pub mod sessions {}

#[doc = linked!("../docs/time.md")]
pub mod time {}

#[doc = linked!("../docs/never.md")]
pub mod never {}

#[doc = linked!("../docs/windows.md")]
pub mod windows {}

#[doc = include_str!("../docs/typed.md")]
pub mod typed {}

#[doc = linked!("../docs/variables.md")]
pub mod variables {}

#[doc = include_str!("../docs/rules.md")]
pub mod rules {}

#[doc = include_str!("../docs/explaining.md")]
pub mod explaining {}

#[doc = linked!("../docs/recipes.md")]
pub mod recipes {}

#[cfg(all(feature = "serde", feature = "tracing"))]
#[doc = include_str!("../docs/integrations.md")]
pub mod integrations {}

#[cfg(feature = "logs")]
#[doc = include_str!("../docs/logs.md")]
pub mod logs {}

#[doc = include_str!("../docs/generating.md")]
pub mod generating {}

#[doc = include_str!("../docs/sharding.md")]
pub mod sharding {}

#[doc = linked!("../docs/limits.md")]
pub mod limits {}

#[doc = include_str!("../docs/theory.md")]
pub mod theory {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
