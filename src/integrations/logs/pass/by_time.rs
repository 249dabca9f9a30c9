//! Reads all files side by side, and checks their rows in the order of time.

use core::cmp::Reverse;
use core::time::Duration;
use std::collections::BinaryHeap;
use std::format;
use std::vec::Vec;

use serde::Serialize;

use super::Pass;
use crate::NameType;
use crate::integrations::logs::account::Doubt;
use crate::integrations::logs::failure::{Failure, Flaw};
use crate::integrations::logs::input::Record;
use crate::integrations::logs::log::{Item, Ledger, Log};
use crate::integrations::logs::options::Delay;
use crate::integrations::logs::order::{Held, HeldRow, Queue};
use crate::integrations::logs::places::Place;
use crate::integrations::logs::reader::Scratch;
use crate::integrations::logs::row::{Aim, Entry};
use crate::integrations::logs::time;

/// A file, and the row of it that is next.
struct Feed<'a> {
    log: Log<'a>,
    next: Option<Held>,
    /// That of its latest event that has one.
    time: Duration,
}

impl<'a, N: NameType + Serialize> Pass<'_, '_, 'a, N> {
    pub(super) fn read_by_time(&mut self) -> Result<Vec<Ledger>, Failure> {
        let delay = self.terms.options.delay;
        let mut feeds = Vec::new();
        for file in 0..self.sources.len() {
            feeds.push(Feed { log: self.open(file)?, next: None, time: Duration::ZERO });
        }
        // Of rows with one time, those of an earlier file go first. Merging by time would not always
        // bring those to the queue first, so a sort, which has no need to merge, takes file after file.
        let rank = |held: &Held| {
            let time = if delay == Some(Delay::ToTheEnd) { Duration::ZERO } else { held.time };
            Reverse((time, held.place.file))
        };
        let mut turns = BinaryHeap::new();
        for feed in &mut feeds {
            turns.extend(self.advance(feed)?.map(rank));
        }

        let (mut queue, mut scratch) = (delay.map(Queue::new), Scratch::default());
        while let Some(Reverse((_, file))) = turns.pop() {
            let feed = &mut feeds[file];
            let held = feed.next.take().expect("a file has a turn only for a row");
            match &mut queue {
                None => self.check(held, &mut scratch)?,
                Some(queue) => {
                    let (line, is_timed) =
                        (held.place.line, held.row.as_ref().is_some_and(|row| row.is_timed));
                    if let Some(behind) = queue.push(held).filter(|_| is_timed) {
                        let behind = time::length(behind);
                        let problem = format!(
                            "the row is {behind} late, which is more than `--reorder` allows"
                        );
                        feed.log.ledger.account.doubt(Doubt::Late, line, problem);
                        self.warn(file, &mut feed.log.ledger.account)?;
                    }
                    while let Some(due) = queue.pop_due() {
                        self.check(due, &mut scratch)?;
                    }
                }
            }
            turns.extend(self.advance(feed)?.map(rank));
        }
        while let Some(held) = queue.as_mut().and_then(Queue::pop) {
            self.check(held, &mut scratch)?;
        }
        Ok(feeds.into_iter().map(|feed| feed.log.close()).collect())
    }

    /// Reads a file up to its next event or tick, and keeps that as `feed.next`.
    fn advance<'f>(&mut self, feed: &'f mut Feed<'a>) -> Result<Option<&'f Held>, Failure> {
        let file = feed.log.ledger.file;
        feed.next = loop {
            match self.next(&mut feed.log)? {
                Item::Record(span, Entry::Event(time)) => {
                    feed.time = time.unwrap_or(feed.time);
                    let Record { text, line, quoted } = feed.log.record(&span);
                    let row = HeldRow {
                        text: text.into(),
                        quoted,
                        syntax: feed.log.syntax(),
                        is_timed: time.is_some(),
                    };
                    break Some(Held {
                        time: feed.time,
                        place: Place { file, line },
                        row: Some(row),
                    });
                }
                Item::Tick(tick) => {
                    break Some(Held {
                        time: tick.time,
                        place: Place { file, line: tick.line },
                        row: None,
                    });
                }
                Item::End => break None,
                Item::Record(..) | Item::Hungry => {}
            }
        };
        Ok(feed.next.as_ref())
    }

    fn check(
        &mut self,
        Held { time, place, row }: Held,
        scratch: &mut Scratch,
    ) -> Result<(), Failure> {
        let Some(HeldRow { text, quoted, syntax, is_timed }) = row else {
            self.judge.tick(place, time);
            return self.report();
        };
        let record = Record { text: &text, line: place.line, quoted };
        let fail =
            |problem: &dyn core::fmt::Display| Flaw::at(place.line, problem).in_file(place.file);
        let seen = syntax
            .read(record, scratch, &mut self.judge, Aim::Check(place))
            .map_err(|fault| fail(&fault))?;
        if seen.time != is_timed.then_some(time) {
            return Err(fail(
                &"the row has another time when it is read again, so it cannot be put in order",
            ));
        }
        if self.judge.has_findings() { self.report() } else { Ok(()) }
    }
}
