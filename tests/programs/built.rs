//! The examples' executables.

use std::collections::HashMap;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

/// The path of each example, by its name.
///
/// `cargo test` has mostly built them already, but not if it was given `--test`. So cargo is asked
/// for them in the way that it was probably called, which then costs nothing.
static EXAMPLES: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--examples", "--profile=test", "--message-format=json"]);
    if cfg!(feature = "proptest") {
        cargo.args(["--workspace", "--all-features"]);
    }
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let executable = |line| {
        let message: Value = serde_json::from_str(line).unwrap();
        let (name, path) = (message["target"]["name"].as_str()?, message["executable"].as_str()?);
        Some((name.to_owned(), path.to_owned()))
    };
    str::from_utf8(&output.stdout).unwrap().lines().filter_map(executable).collect()
});

/// A command that runs an example.
pub fn example(name: &str) -> Command {
    Command::new(&EXAMPLES[name])
}
