//! Optional features that join nomre to other crates.

#[cfg(feature = "logs")]
pub mod logs;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "tracing")]
pub mod tracing;
pub(crate) mod witness;
