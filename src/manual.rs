//! The manual, which also stands under `docs/` in the source. Its examples run as tests.

#[doc = include_str!("../docs/syntax.md")]
pub mod syntax {}

#[doc = include_str!("../docs/freshness.md")]
pub mod freshness {}

#[doc = include_str!("../docs/sessions.md")]
pub mod sessions {}

#[doc = include_str!("../docs/typed.md")]
pub mod typed {}

#[doc = include_str!("../docs/rules.md")]
pub mod rules {}

#[doc = include_str!("../docs/recipes.md")]
pub mod recipes {}

#[cfg(all(feature = "serde", feature = "tracing"))]
#[doc = include_str!("../docs/integrations.md")]
pub mod integrations {}

#[cfg(feature = "logs")]
#[doc = include_str!("../docs/logs.md")]
pub mod logs {}

#[doc = include_str!("../docs/generating.md")]
pub mod generating {}

#[doc = include_str!("../docs/limits.md")]
pub mod limits {}

#[doc = include_str!("../docs/theory.md")]
pub mod theory {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
