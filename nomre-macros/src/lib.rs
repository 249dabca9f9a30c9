//! The compiler behind `nomre!`. Depend on the `nomre` crate instead.
