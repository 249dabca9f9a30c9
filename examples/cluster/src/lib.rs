//! The log's records and the rules for them. For a log of your own, this is the file to change.

use std::time::Duration;

use nomre::logs::Time;
use nomre::nomre;
use serde::{Deserialize, Serialize};

/// One line of the log.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
pub enum Record {
    Open { at: Time, conn: u64 },
    Login { at: Time, conn: u64, user: String, ok: bool },
    Request { at: Time, conn: u64, id: u64 },
    Chunk { at: Time, conn: u64, id: u64, seq: u32 },
    Reply { at: Time, conn: u64, id: u64 },
    Close { at: Time, conn: u64 },
    Reload { at: Time },
}

/// A record between two processes. timely's binary format cannot read a tag that is a field, and
/// needs no second parse this way. The compiler checks that the two enums agree.
#[rustfmt::skip]
#[derive(Serialize, Deserialize)]
#[serde(remote = "Record")]
pub enum Wire {
    Open { #[serde(with = "WireTime")] at: Time, conn: u64 },
    Login { #[serde(with = "WireTime")] at: Time, conn: u64, user: String, ok: bool },
    Request { #[serde(with = "WireTime")] at: Time, conn: u64, id: u64 },
    Chunk { #[serde(with = "WireTime")] at: Time, conn: u64, id: u64, seq: u32 },
    Reply { #[serde(with = "WireTime")] at: Time, conn: u64, id: u64 },
    Close { #[serde(with = "WireTime")] at: Time, conn: u64 },
    Reload { #[serde(with = "WireTime")] at: Time },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Time")]
struct WireTime(Duration);

impl Record {
    fn time(&self) -> Duration {
        let (Self::Open { at, .. }
        | Self::Login { at, .. }
        | Self::Request { at, .. }
        | Self::Chunk { at, .. }
        | Self::Reply { at, .. }
        | Self::Close { at, .. }
        | Self::Reload { at }) = self;
        at.0
    }
}

nomre! {
    pub static SERVICE: Service = for Record;
        time |record| record.time();

        // `Close` has only one of the keys, so that one decides the shard.
        rule answered_in_time = let last: u32 = 0; each <conn: u64, id: u64.
            Request { conn, id, .. }
            Chunk { conn, id, seq, .. }[if *seq > last][do last = *seq]*
            (Reply { conn, id, .. } | Close { conn, .. })
        >[within 500ms];

        // `Reload` has no key, and goes to every shard.
        rule no_reload_before_login = each <conn: u64.
            Open { conn, .. }
            Login { conn, ok: false, .. }* Login { conn, ok: true, .. }
            Reload { .. }*
            Close { conn, .. }
        >;

        // This rule has a key of its own, so a `Login` may go to two shards.
        rule no_guessed_password = never <user: String.
            Login { user, ok: false, .. }{3} Login { user, ok: true, .. }
        >[within 1m];
}
