//! Checks a service's log of JSON lines: `cargo run --example json_log -- FILE`.
//!
//! It has a deadline, a thing that must never happen, and a variable. A copy of this file needs
//! `nomre` with the feature `logs`, and `serde` with `derive`.
//!
//! Each kind of record has its own fields here, so the type is a tagged enum. Where all have the same,
//! a struct with an enum for the kind is faster; the manual's page on logs shows one.

use std::process::ExitCode;

use nomre::logs::{Checker, Time};
use nomre::nomre;

#[derive(Debug, serde::Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Record<'a> {
    Request { at: Time, id: u64 },
    Chunk { at: Time, id: u64, seq: u32 },
    Reply { at: Time, id: u64 },
    Login { at: Time, user: &'a str, ok: bool },
}

impl Record<'_> {
    fn time(&self) -> Time {
        let (Self::Request { at, .. }
        | Self::Chunk { at, .. }
        | Self::Reply { at, .. }
        | Self::Login { at, .. }) = *self;
        at
    }
}

nomre! {
    static SERVICE: Service = for Record<'_>;
        time |record| record.time().0;

        rule answered_in_time = each <id: u64. Request { id, .. } Reply { id, .. }>[within 500ms];

        rule no_guessed_password = never <user: String.
            Login { user, ok: false, .. }{3} Login { user, ok: true, .. }
        >[within 1m];

        rule chunks_in_order = let last: u32 = 0; each <id: u64.
            Request { id, .. }
            Chunk { id, seq, .. }[if *seq > last][do last = *seq]*
            Reply { id, .. }
        >;
}

fn main() -> ExitCode {
    Checker::new(SERVICE.monitor()).sample(SAMPLE).run(|row| row.read::<Record>())
}

const SAMPLE: &str = r#"{"at":"2024-05-01T12:00:00.000Z","event":"request","id":1}
{"at":"2024-05-01T12:00:00.040Z","event":"chunk","id":1,"seq":1}
{"at":"2024-05-01T12:00:00.060Z","event":"chunk","id":1,"seq":3}
{"at":"2024-05-01T12:00:00.080Z","event":"chunk","id":1,"seq":2}
{"at":"2024-05-01T12:00:00.100Z","event":"reply","id":1}
{"at":"2024-05-01T12:00:01.000Z","event":"request","id":2}
{"at":"2024-05-01T12:00:01.200Z","event":"login","user":"root","ok":false}
{"at":"2024-05-01T12:00:01.750Z","event":"reply","id":2}
{"at":"2024-05-01T12:00:03.000Z","event":"login","user":"root","ok":false}
{"at":"2024-05-01T12:00:04.000Z","event":"login","user":"guest","ok":true}
{"at":"2024-05-01T12:00:05.000Z","event":"login","user":"root","ok":false}
{"at":"2024-05-01T12:00:07.000Z","event":"login","user":"root","ok":true}
"#;
