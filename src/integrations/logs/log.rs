//! One file while it is read.

use core::time::Duration;
use std::boxed::Box;
use std::format;
use std::io::Read;
use std::rc::Rc;
use std::vec::{self, Vec};

use super::account::{Account, Doubt};
use super::failure::Flaw;
use super::input::{Lines, Record, Span};
use super::options::{Delay, Options};
use super::order::Disorder;
use super::places::Place;
use super::reader::{Miscut, Reader, Syntax};
use super::row::{Aim, Entry, Events};
use super::schema::Schema;
use super::time;
use super::untimed::{Tick, Untimed};

pub struct Log<'a> {
    lines: Lines<'a>,
    reader: Reader,
    /// It is no regular file, so its end may be far off.
    is_stream: bool,
    /// Each event is checked as it is read, and none is held back.
    checks_at_once: bool,
    has_deadlines: bool,
    untimed: Untimed,
    ticks: vec::IntoIter<Tick>,
    has_doubted_a_time: bool,
    has_told_encoding: bool,
    has_told_nuls: bool,
    pub ledger: Ledger,
}

/// What is left of a file once it has been read.
pub struct Ledger {
    pub file: usize,
    pub account: Account,
    pub lines: usize,
    /// Its last row, if that has no time that can be read and comes after one that has.
    pub untimed_end: Option<usize>,
    disorder: Disorder,
    delay: Option<Delay>,
}

/// What a file gives next.
pub enum Item {
    Record(Span, Entry),
    Tick(Tick),
    /// All that has arrived is used up. Call [`Log::refill`].
    Hungry,
    End,
}

/// How a file is to be read.
pub struct Terms<'o> {
    pub options: &'o Options,
    /// There is none for a format of the user's own.
    pub schema: Option<Rc<Schema>>,
    pub checks_at_once: bool,
    /// Some rule has a time bound. Without one, times serve only to put rows in order.
    pub has_deadlines: bool,
}

impl<'a> Log<'a> {
    pub fn new(file: usize, input: Box<dyn Read + 'a>, is_stream: bool, terms: &Terms<'_>) -> Self {
        let reader = Reader::new(terms.schema.clone());
        Self {
            lines: Lines::new(input, reader.marks()),
            reader,
            is_stream,
            checks_at_once: terms.checks_at_once,
            has_deadlines: terms.has_deadlines,
            untimed: Untimed::default(),
            ticks: Vec::new().into_iter(),
            has_doubted_a_time: false,
            has_told_encoding: false,
            has_told_nuls: false,
            ledger: Ledger {
                file,
                account: Account::new(terms.options.skip_bad_rows),
                lines: 0,
                untimed_end: None,
                disorder: Disorder::default(),
                delay: terms.options.delay,
            },
        }
    }

    #[inline]
    pub fn next(&mut self, events: &mut dyn Events) -> Result<Item, Flaw> {
        if let Some(tick) = self.ticks.next() {
            return Ok(Item::Tick(tick));
        }
        let span = match self.reader.cut(&mut self.lines, events) {
            Ok(Some(span)) => span,
            Ok(None) => return Ok(self.run_dry(events)),
            Err(miscut) => return self.refuse(miscut),
        };
        let record = self.lines.record(&span);
        let aim = match self.checks_at_once {
            true => Aim::Check(Place { file: self.ledger.file, line: record.line }),
            false => Aim::Try,
        };
        let account = &mut self.ledger.account;
        let entry = self.reader.read(record, &self.lines, events, aim, account)?;
        match entry {
            _ if !self.has_deadlines => {}
            Entry::Event(Some(time)) => {
                let is_first = !self.untimed.has_model();
                if is_first {
                    self.untimed.set_model(record, self.reader.syntax());
                }
                self.untimed.forget();
                if !self.has_doubted_a_time
                    && let Some(doubt) = time::doubt(time, is_first)
                {
                    self.has_doubted_a_time = true;
                    account.warn(format!("line {}: {doubt}", record.line));
                }
                // With a delay, steps back are expected, and the queue tells which are too long.
                if let Some(warning) = self.ledger.disorder.note(record.line, time)
                    && self.ledger.delay.is_none()
                {
                    account.warn(warning);
                }
            }
            Entry::Event(None) | Entry::OtherKind if self.untimed.has_model() => {
                self.untimed.keep(record, self.reader.syntax());
                if self.untimed.is_full() {
                    self.ticks = self.untimed.take_ticks(events).into_iter();
                }
            }
            Entry::Event(None) | Entry::OtherKind | Entry::Unread | Entry::NoRow => {}
        }
        Ok(Item::Record(span, entry))
    }

    #[cold]
    fn refuse(&mut self, miscut: Miscut) -> Result<Item, Flaw> {
        match miscut {
            Miscut::Row(Flaw::Line { line, problem }) => {
                self.ledger.account.refuse(Record { text: "", line, quoted: false }, problem)?;
                Ok(Item::Record(Span::empty(line), Entry::Unread))
            }
            Miscut::Row(flaw) | Miscut::File(flaw) => Err(flaw),
        }
    }

    /// The buffer has no more records.
    #[cold]
    fn run_dry(&mut self, events: &mut dyn Events) -> Item {
        let (decoder, account) = (self.lines.decoder(), &mut self.ledger.account);
        if decoder.guessed() && !core::mem::replace(&mut self.has_told_encoding, true) {
            account.warn("bytes that are not UTF-8 were read as Windows-1252".into());
        }
        let is_past_nuls = self.lines.has_ended() || self.lines.line() > 1;
        if decoder.leading_nuls() > 0
            && is_past_nuls
            && !core::mem::replace(&mut self.has_told_nuls, true)
        {
            account.warn(format!(
                "NULs skipped at the start, as a rotated file has them: {}",
                decoder.leading_nuls()
            ));
        }
        if self.is_stream && !self.lines.has_ended() {
            account.announce();
        }
        // No later event is known to come and tell the time.
        if self.is_stream || self.lines.has_ended() {
            self.ticks = self.untimed.take_ticks(events).into_iter();
        }
        match self.ticks.next() {
            Some(tick) => Item::Tick(tick),
            None if self.lines.has_ended() => Item::End,
            None => Item::Hungry,
        }
    }

    /// Reads on, which may wait for a log that is still being written.
    pub fn refill(&mut self) -> Result<(), Flaw> {
        self.lines.refill()
    }

    /// The record that [`next`](Self::next) has just given.
    #[inline]
    pub fn record(&self, span: &Span) -> Record<'_> {
        self.lines.record(span)
    }

    /// How the record is written that [`next`](Self::next) has just given.
    pub fn syntax(&self) -> Syntax {
        self.reader.syntax()
    }

    pub fn is_wrapped(&self) -> bool {
        self.reader.is_wrapped()
    }

    pub fn close(self) -> Ledger {
        Ledger {
            lines: self.lines.line() - 1,
            untimed_end: self.untimed.unreadable(),
            ..self.ledger
        }
    }
}

impl Ledger {
    /// Judges the whole file. `concerned` is whether any rule met an event that it speaks of, and
    /// `bound` is the length of one of their time bounds.
    pub fn conclude(&mut self, concerned: bool, bound: Option<Duration>) -> Result<(), Flaw> {
        self.account.conclude(concerned)?;
        match (self.delay, self.disorder.steps_back()) {
            (_, 0) | (Some(Delay::ToTheEnd), _) => Ok(()),
            (None, steps) => {
                self.account.warn(format!("rows at which time goes back: {steps}"));
                self.disorder.conclude(bound)
            }
            (Some(Delay::Of(_)), _) => {
                // A few late rows have been named. With this many, the delay has not helped.
                let late = self.account.count(Doubt::Late);
                if late > 2 && 4 * late > self.disorder.rows() {
                    self.disorder.conclude(bound)
                } else {
                    Ok(())
                }
            }
        }
    }
}
