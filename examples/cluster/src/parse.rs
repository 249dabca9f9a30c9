//! Turns a block into one batch for each shard.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::time::Duration;

use cluster::{Record, SERVICE, Service, Wire};
use nomre::logs::JsonLines;
use nomre::shard::Router;
use serde::{Deserialize, Serialize};

use crate::blocks::Log;

/// What one shard needs of a block. Lines count from the block's first, as only the shard learns how
/// many came before.
#[derive(Clone, Serialize, Deserialize)]
pub struct Batch {
    pub shard: usize,
    pub outline: Outline,
    pub records: Vec<Numbered>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Numbered(pub u32, #[serde(with = "Wire")] pub Record);

/// What every shard needs of a block.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outline {
    pub block: u64,
    /// Tells whether the sender has the same log and rules.
    pub fingerprint: u64,
    pub lines: u32,
    /// The stretches of lines that hold records with one time. With times in milliseconds there are
    /// about 1,000 for a second of the log, however busy it is.
    pub times: Vec<(Range<u32>, Option<Duration>)>,
    /// How many lines are neither blank nor a record.
    pub unknown: u32,
    /// Why the line after the last could not be read.
    pub failure: Option<String>,
}

pub struct Parser<'a> {
    log: &'a Log,
    router: Router<Service>,
    shards: usize,
    fingerprint: u64,
    json: JsonLines,
    buffer: Vec<u8>,
}

impl<'a> Parser<'a> {
    pub fn new(log: &'a Log, router: Router<Service>, shards: usize) -> Self {
        let mut hasher = DefaultHasher::new();
        (&log.layout, shards, SERVICE.to_string()).hash(&mut hasher);
        let (json, buffer) = Default::default();
        Self { log, router, shards, fingerprint: hasher.finish(), json, buffer }
    }

    pub fn batches(&mut self, block: u64) -> impl Iterator<Item = Batch> + use<> {
        let mut outline = Outline { block, fingerprint: self.fingerprint, ..Outline::default() };
        let mut shares = vec![Vec::new(); self.shards];
        outline.failure = self.parse(&mut outline, &mut shares).err();
        let batch = move |(shard, records)| Batch { shard, outline: outline.clone(), records };
        shares.into_iter().enumerate().map(batch)
    }

    fn parse(&mut self, outline: &mut Outline, shares: &mut [Vec<Numbered>]) -> Result<(), String> {
        let mut shards = Vec::new();
        for text in self.log.read(outline.block, &mut self.buffer).map_err(|it| it.to_string())? {
            let (text, line) = (text?, outline.lines);
            let record = self.json.parse::<Record>(text).map_err(|it| it.to_string())?;
            outline.lines += 1;
            let Some(record) = record else {
                outline.unknown +=
                    u32::from(!text.trim_start_matches('\u{feff}').trim().is_empty());
                continue;
            };
            let time = self.router.time(&record);
            match outline.times.last_mut() {
                Some((lines, last)) if lines.end == line && *last == time => lines.end += 1,
                _ => outline.times.push((line..line + 1, time)),
            }
            shards.clear();
            for destination in self.router.route(&record) {
                shards.extend(destination.shards(self.shards));
            }
            shards.sort_unstable();
            shards.dedup();
            if let Some((&last, others)) = shards.split_last() {
                others.iter().for_each(|&it| shares[it].push(Numbered(line, record.clone())));
                shares[last].push(Numbered(line, record));
            }
        }
        Ok(())
    }
}
