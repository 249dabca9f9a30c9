//! Tests that run other programs: the examples, and the compiler on crates that use this one.

#[path = "../support/scratch.rs"]
mod scratch;

mod built;
mod compile_errors;
mod consumers;
mod examples;
#[cfg(unix)]
mod service;
mod strace;

use std::path::Path;

use crate::scratch::Scratch;

/// This project's target directory.
fn target() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().expect("it lies in the target directory")
}

/// A workspace that builds in this project's target directory and with its profile for tests. So
/// a dependency is compiled once for each set of features, whoever needs it.
fn workspace(name: &str) -> Scratch {
    Scratch::new(name)
        .set("CARGO_TARGET_DIR", &target().display().to_string())
        .set("CARGO_PROFILE_DEV_DEBUG", "false")
        .set("CARGO_INCREMENTAL", "0")
}

/// The name of the running test, in a form that a file can have on any system.
fn test_name() -> String {
    std::thread::current().name().expect("a test's thread has its name").replace("::", "-")
}
