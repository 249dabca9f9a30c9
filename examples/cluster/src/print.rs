//! Merges what the shards find, and decides the verdict.

use std::io::{self, BufWriter, ErrorKind, Write};

use serde::{Deserialize, Serialize};

use crate::check::{News, Totals};

/// The exit status of every process.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Verdict {
    Clean = 0,
    Violated = 1,
    Unchecked = 2,
}

pub struct Printer<W: Write> {
    results: BufWriter<W>,
    log: String,
    shards: usize,
    stats: bool,
    so_far: Verdict,
    has_decided: bool,
}

impl<W: Write> Printer<W> {
    pub fn new(results: W, log: String, shards: usize, stats: bool) -> Self {
        let results = BufWriter::new(results);
        Self { results, log, shards, stats, so_far: Verdict::Clean, has_decided: false }
    }

    /// Takes all that the shards have found in a round, and gives the verdict once there is one.
    pub fn round(&mut self, news: Vec<News>) -> Option<Verdict> {
        if self.has_decided {
            return None;
        }
        let verdict = self.print(news).unwrap_or_else(|error| match error.kind() {
            // Whoever reads the violations has seen enough.
            ErrorKind::BrokenPipe => Some(Verdict::Violated),
            _ => Some(self.fail(&format!("cannot write the results: {error}"))),
        });
        self.has_decided = verdict.is_some();
        verdict
    }

    fn print(&mut self, news: Vec<News>) -> io::Result<Option<Verdict>> {
        let (mut violations, mut failures, mut finished) = (Vec::new(), Vec::new(), Vec::new());
        for news in news {
            match news {
                News::Violation { rank, line, message } => violations.push((rank, line, message)),
                News::Failed { line, problem } => failures.push((line, problem)),
                News::Finished(totals) => finished.push(totals),
            }
        }
        let failure = failures.into_iter().min();
        if let Some((last, _)) = failure {
            violations.retain(|(_, line, _)| line.is_some_and(|line| line <= last));
        }
        violations.sort_unstable_by_key(|it| it.0);
        for together in violations.chunk_by(|a, b| a.1.is_some() && a.1 == b.1) {
            let messages = together.iter().map(|it| &*it.2).collect::<Vec<_>>().join("; also ");
            match together[0].1 {
                Some(line) => writeln!(self.results, "line {line}: {messages}")?,
                None => writeln!(self.results, "end of log: {messages}")?,
            }
            self.so_far = Verdict::Violated;
        }
        self.results.flush()?;
        Ok(match failure {
            Some((line, problem)) => Some(self.fail(&format!("line {line}: {problem}"))),
            // No log is clean before every shard has said that it has reached the end.
            None => (finished.len() == self.shards).then(|| self.conclude(finished)),
        })
    }

    fn conclude(&self, mut finished: Vec<Totals>) -> Verdict {
        finished.sort_by_key(|it| it.shard);
        for Totals { shard, records, sessions, .. } in finished.iter().filter(|_| self.stats) {
            eprintln!("shard {shard}: {records} records, at most {sessions} sessions");
        }
        match finished[0] {
            Totals { unknown: 0, .. } => {}
            Totals { understood: false, .. } => return self.fail("no line is a known record"),
            Totals { unknown, .. } => eprintln!("warning: rows with unknown events: {unknown}"),
        }
        if let steps @ 1.. = finished[0].backward_steps {
            eprintln!("warning: rows at which time goes back: {steps}");
        }
        self.so_far
    }

    fn fail(&self, problem: &str) -> Verdict {
        eprintln!("error: {}: {problem}", self.log);
        Verdict::Unchecked
    }
}
