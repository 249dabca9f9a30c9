//! One pass over the logs: from opening the files to the number of violations.

mod by_time;
mod carry;
mod end;

use std::format;
use std::rc::Rc;
use std::vec::Vec;

use serde::Serialize;

use super::account::Account;
use super::failure::{Failure, Flaw};
use super::input::Source;
use super::judge::Judge;
use super::log::{Item, Ledger, Log, Terms};
use super::options::Options;
use super::output::{Output, Streams};
use super::places::Place;
use super::reader::Format;
use super::row::Events;
use super::schema::Schema;
use super::state;
use crate::{NameType, Violation};

pub struct Pass<'p, 's, 'a, N> {
    sources: &'s [Source<'a>],
    terms: Terms<'s>,
    judge: Judge<'p, N>,
    output: &'p mut Output<'s, 'a>,
}

impl<'a, N: NameType + Serialize> Pass<'_, '_, 'a, N> {
    /// Checks all the files, and gives the number of violations.
    pub fn run(
        sources: &[Source<'a>],
        options: &Options,
        format: Format,
        mut judge: Judge<'_, N>,
        streams: &mut Streams<'a>,
    ) -> Result<u64, Failure> {
        if let Some(path) = &options.state {
            carry::resume(path, (sources, options), &mut judge, streams)?;
        }
        let schema = (format == Format::Serde).then(|| {
            let letters = judge.letters();
            Rc::new(Schema::learn(&mut |probe| judge.ask(probe), &letters))
        });
        let is_by_time = options.delay.is_some() || sources.len() > 1 && judge.knows_times();
        if is_by_time || sources.len() > 1 {
            judge.expect_any_places();
        }
        if let Some(key) = &options.explain {
            judge.explain(key);
        }
        let terms = Terms {
            options,
            schema,
            checks_at_once: !is_by_time,
            has_deadlines: judge.has_bounds(),
        };
        let mut output = Output::new(sources, streams, options.style);
        let mut pass = Pass { sources, terms, judge, output: &mut output };
        let ledgers = if is_by_time { pass.read_by_time() } else { pass.read_in_turn() };
        let checked = ledgers.and_then(|ledgers| pass.end(ledgers));
        // What was found before a failure is still worth having.
        let closed = output.close();
        let (state, violations) = (checked?, closed?);
        if options.strict && output.warnings() > 0 {
            return Err(Failure::Strict(output.warnings()));
        }
        // This comes last, so that a run that has not told all can be repeated.
        if let Some((path, state)) = options.state_to_save().zip(state) {
            state::write(path, &state)
                .map_err(|error| Failure::State(format!("cannot be replaced: {error}")))?;
        }
        Ok(violations)
    }

    fn read_in_turn(&mut self) -> Result<Vec<Ledger>, Failure> {
        let mut ledgers = Vec::new();
        for file in 0..self.sources.len() {
            let mut log = self.open(file)?;
            loop {
                match self.next(&mut log)? {
                    Item::Tick(tick) => {
                        self.judge.tick(Place { file, line: tick.line }, tick.time);
                        self.report()?;
                    }
                    Item::End => break,
                    Item::Record(..) | Item::Hungry => {}
                }
            }
            ledgers.push(log.close());
        }
        Ok(ledgers)
    }

    fn open(&mut self, file: usize) -> Result<Log<'a>, Failure> {
        let source = &self.sources[file];
        let input = source.open(|stored| self.output.watch(stored));
        let input = input.map_err(|error| Flaw::Open(error).in_file(file))?;
        Ok(Log::new(file, input, source.size().is_none(), &self.terms))
    }

    /// The next item of a file, once all that it has brought about is printed.
    #[inline]
    fn next(&mut self, log: &mut Log<'a>) -> Result<Item, Failure> {
        let file = log.ledger.file;
        let item = log.next(&mut self.judge);
        if let (Ok(Item::Record(span, _)), true) = (&item, self.output.shows_lines()) {
            self.output.keep(file, log.record(span), log.is_wrapped());
        }
        if log.ledger.account.has_warnings() {
            self.warn(file, &mut log.ledger.account)?;
        }
        if self.judge.has_findings() {
            self.report()?;
        }
        if let Ok(Item::Hungry) = item {
            self.output.pause()?;
            log.refill().map_err(|flaw| flaw.in_file(file))?;
        }
        item.map_err(|flaw| flaw.in_file(file))
    }

    #[cold]
    fn warn(&mut self, file: usize, account: &mut Account) -> Result<(), Failure> {
        account
            .take_warnings()
            .iter()
            .try_for_each(|warning| self.output.warning(Some(file), warning))
    }

    /// Prints what the monitor has said since the last call.
    #[cold]
    fn report(&mut self) -> Result<(), Failure> {
        self.output.story(&self.judge.take_story(), self.judge.places())?;
        let Some(findings) = self.judge.take_findings() else { return Ok(()) };
        self.output.violations(Some(findings.place), &findings.violations, self.judge.places())?;
        findings.stop.map_or(Ok(()), |stop| Err(stopped(&stop, findings.place)))
    }
}

fn stopped<N: core::fmt::Debug>(stop: &Violation<N>, place: Place) -> Failure {
    Flaw::at(place.line, stop.message().counting("line")).in_file(place.file)
}
