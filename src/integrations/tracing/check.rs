//! A monitor with its clock and all that it has found. It knows nothing of threads or subscribers.

use core::time::Duration;

use nomre_runtime::table::Mode;

use super::clock::Clock;
use super::findings::{Findings, Verdict};
use super::record::Record;
use super::skips::Tally;
use crate::{Alphabet, Monitor, Reads};

pub(super) struct Check<A: Alphabet> {
    pub monitor: Monitor<A>,
    pub clock: Clock,
    pub findings: Findings<A::Name>,
    pub records: Tally,
    /// How many events the rules had read before the layer was made.
    read_before: u64,
    finished: bool,
}

impl<A: Alphabet> Check<A> {
    /// Goes on from wherever the monitor stands.
    pub fn new(monitor: Monitor<A>) -> Self {
        Self {
            clock: Clock::new(monitor.now()),
            // The listener hears of every violation, so the cap on a report applies only afterwards.
            findings: Findings::new(monitor.rules.limits()),
            records: Tally::default(),
            read_before: events_read(&monitor),
            finished: false,
            monitor: monitor.with_whole_reports(),
        }
    }

    /// Moves to the present time, and gives the monitor the event that the record became, if any.
    pub fn read<E>(&mut self, record: &Record, event: Option<&E>)
    where
        A: Reads<E>,
    {
        if self.finished {
            return;
        }
        if event.and_then(A::time).is_some() {
            self.clock.yield_to_events();
        }
        let overdue = self.catch_up();
        self.findings.add(overdue);
        if let Some(event) = event {
            self.findings.add(self.monitor.step(event));
        }
        self.records.add(record);
    }

    /// Moves to the present time, and returns what that brings about.
    pub fn advance(&mut self) -> Verdict<A::Name> {
        if self.finished {
            return Ok(());
        }
        let overdue = self.catch_up();
        self.findings.add(overdue.clone());
        self.findings.capped(overdue)
    }

    pub fn finish(&mut self) {
        if self.finished {
            return;
        }
        self.finished = true;
        let overdue = self.catch_up();
        self.findings.add(overdue);
        // The monitor stays, for its counts and sessions.
        self.findings.add_last(self.monitor.clone().finish());
    }

    /// The present time on the monitor's scale. It does not move the monitor.
    pub fn now(&mut self) -> Duration {
        self.clock.now().or(self.monitor.now()).unwrap_or_default()
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        if self.finished { None } else { self.monitor.next_deadline() }
    }

    /// Whether the rules would have said the same of a program that never ran.
    pub fn is_vacuous(&self) -> bool {
        if self.monitor.tables().iter().all(|table| table.mode == Mode::Never) {
            // Such rules may well read nothing of a correct program.
            self.records.counts.total == 0
        } else {
            events_read(&self.monitor) == self.read_before
        }
    }

    fn catch_up(&mut self) -> Verdict<A::Name> {
        self.clock.now().map_or(Ok(()), |now| self.monitor.advance(now))
    }
}

/// How many events the rules have read or refused, added up over the rules.
fn events_read<A: Alphabet>(monitor: &Monitor<A>) -> u64 {
    monitor.counts().iter().map(|counts| counts.read + counts.refused).sum()
}
