//! Tests that run other programs: the examples, and the compiler on crates that use this one.

#[path = "../support/scratch.rs"]
mod scratch;

mod compile_errors;
mod consumers;
mod examples;
mod strace;

/// The name of the running test, in a form that a file can have on any system.
fn test_name() -> String {
    std::thread::current().name().expect("a test's thread has its name").replace("::", "-")
}
