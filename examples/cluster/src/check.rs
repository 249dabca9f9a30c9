//! Feeds one shard its share of each round, in the log's order.

use cluster::{SERVICE, Service};
use nomre::logs::write_plain;
use nomre::shard::{Finding, Rank, Shard};
use nomre::{Alphabet, ViolationKind};
use serde::{Deserialize, Serialize};

use crate::parse::{Batch, Numbered};

type Findings = Vec<Finding<<Service as Alphabet>::Name>>;

/// What a shard tells the worker that prints.
#[derive(Clone, Serialize, Deserialize)]
pub enum News {
    /// A violation on a line, or at the end.
    Violation { rank: Rank, line: Option<usize>, message: String },
    /// The shard can say nothing beyond this line.
    Failed { line: usize, problem: String },
    /// It has checked the whole log.
    Finished(Totals),
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    pub shard: usize,
    /// The records that it was sent.
    pub records: u64,
    /// The most sessions that it had after any block.
    pub sessions: usize,
    /// Whether the log has any record, and how many other lines.
    pub understood: bool,
    pub unknown: u64,
    pub backward_steps: u64,
}

pub struct Checker {
    /// It is gone once it has finished or failed.
    shard: Option<Shard<Service>>,
    rounds_left: u64,
    next_line: usize,
    totals: Totals,
}

impl Checker {
    pub fn new(number: usize, count: usize, rounds: u64) -> Self {
        let shard = Shard::new(SERVICE.monitor(), number, count).expect("there is a router");
        let totals = Totals { shard: number, ..Totals::default() };
        Self { shard: Some(shard), rounds_left: rounds, next_line: 1, totals }
    }

    /// Takes one batch from every worker.
    pub fn round(&mut self, mut batches: Vec<Batch>) -> Vec<News> {
        let Some(mut shard) = self.shard.take() else { return Vec::new() };
        if batches.iter().any(|it| it.outline.fingerprint != batches[0].outline.fingerprint) {
            let problem = "the processes differ in the log's size, the rules or the options".into();
            return vec![News::Failed { line: self.next_line, problem }];
        }
        batches.sort_by_key(|batch| batch.outline.block);
        let mut findings = Findings::new();
        let failure = batches.iter().find_map(|batch| {
            self.feed(&mut shard, batch, &mut findings);
            Some(News::Failed { line: self.next_line, problem: batch.outline.failure.clone()? })
        });
        let mut news: Vec<_> = findings.into_iter().map(tell).chain(failure).collect();
        self.rounds_left -= 1;
        if news.iter().any(|it| matches!(it, News::Failed { .. })) {
            return news;
        }
        if self.rounds_left > 0 {
            self.shard = Some(shard);
        } else {
            news.extend(shard.finish().into_iter().map(tell).chain([News::Finished(self.totals)]));
        }
        news
    }

    fn feed(&mut self, shard: &mut Shard<Service>, batch: &Batch, findings: &mut Findings) {
        let (first, outline) = (self.next_line, &batch.outline);
        let number = |line: u32| first + line as usize;
        let mut records = batch.records.iter().peekable();
        for (lines, time) in &outline.times {
            let mut next = number(lines.start);
            while let Some(Numbered(line, record)) = records.next_if(|it| it.0 < lines.end) {
                findings.append(&mut shard.pass(next..number(*line), *time));
                findings.append(&mut shard.step(number(*line), record));
                next = number(*line) + 1;
            }
            findings.append(&mut shard.pass(next..number(lines.end), *time));
        }
        self.next_line = number(outline.lines);
        self.totals.records += batch.records.len() as u64;
        self.totals.sessions = self.totals.sessions.max(shard.monitor().session_count());
        self.totals.backward_steps = shard.monitor().backward_steps();
        self.totals.understood |= !outline.times.is_empty();
        self.totals.unknown += u64::from(outline.unknown);
    }
}

/// A violation refers to its pattern, and so can leave the process only as text.
fn tell(Finding { rank, violation, .. }: Finding<<Service as Alphabet>::Name>) -> News {
    let (line, kind, mut text) = (violation.index(), violation.kind(), Vec::new());
    write_plain(&mut text, Some(line), &[violation]).expect("a `Vec` takes any text");
    let text = String::from_utf8_lossy(&text);
    let message = text.split_once(": ").map_or(&*text, |it| it.1).trim_end_matches('\n').into();
    match kind {
        ViolationKind::Limit(_) | ViolationKind::NoTime | ViolationKind::Panicked => {
            News::Failed { line, problem: message }
        }
        ViolationKind::Unfinished => News::Violation { rank, line: None, message },
        _ => News::Violation { rank, line: Some(line), message },
    }
}
