//! Checks a spacecraft's command log: `cargo run --release --example command_log -- FILE`.
//!
//! No `TLM_TR_ERROR` may come between the `CMD_DISPATCH` and the `CMD_COMPLETE` of a command that
//! sets parameters. The property and the format are those of the Mars Science Laboratory log in the
//! tests of the DejaVu monitor.
//!
//! A copy of this file needs `nomre` with the feature `logs`, and `serde` with `derive`.

use std::process::ExitCode;

use nomre::logs::Checker;
use nomre::{ViolationKind, nomre};

const WATCHED: [&str; 2] = ["MOB_NAV_PRM_SET", "ARM_PRM_SETDMP"];

#[derive(serde::Deserialize)]
enum Entry<'a> {
    #[serde(rename = "CMD_DISPATCH")]
    Dispatch(&'a str),
    #[serde(rename = "CMD_COMPLETE")]
    Complete(&'a str),
    #[serde(rename = "TLM_TR_ERROR")]
    Error,
    /// The log has many more events, which need no warning.
    #[serde(other)]
    Other,
}

nomre! {
    static COMMANDS: Commands = for Entry<'_>;
        rule undisturbed = ignore Dispatch(other)[if !WATCHED.contains(other)];
            each <c: String. Dispatch(c) !(Error | Complete(c))* Complete(c)>;
}

fn main() -> ExitCode {
    Checker::new(COMMANDS.monitor())
        // Other commands complete too, and the log may start while a watched one runs.
        .except(|violation| violation.kind() == ViolationKind::NoSuchSession)
        .sample(SAMPLE)
        .run(|row| row.read::<Entry>())
}

const SAMPLE: &str = "\
CMD_DISPATCH,HEATER_ON
TLM_TR_ERROR
CMD_COMPLETE,HEATER_ON
CMD_DISPATCH,ARM_PRM_SETDMP
CMD_DISPATCH,CAMERA_SNAP
TLM_TR_ERROR
CMD_COMPLETE,ARM_PRM_SETDMP
TLM_TR_ERROR
CMD_COMPLETE,CAMERA_SNAP
";
