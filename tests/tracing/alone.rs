//! Tests that need a process to themselves, as the global subscriber and the cache of call sites
//! belong to the process.

use std::process::Command;
use std::{env, thread};

const CASE: &str = "NOMRE_TEST_CASE";

/// Runs the calling test again for each case, in a process that runs nothing else.
pub fn each_alone(cases: &[&str], test: impl FnOnce(&str)) {
    if let Ok(case) = env::var(CASE) {
        return test(&case);
    }
    let name = thread::current().name().expect("a test's thread has its name").to_owned();
    let mut failures = Vec::new();
    for case in cases {
        let mut again = Command::new(env::current_exe().unwrap());
        let output = again.args([&name, "--exact"]).env(CASE, case).output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        if !text.contains("ok. 1 passed") {
            failures.push(format!("case `{case}`:{text}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.concat());
}
