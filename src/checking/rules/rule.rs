//! One rule of a monitor: its engine, its counts, and whether it still gives verdicts.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::{LetterId, Mode, Table};
use nomre_runtime::{Engine, Moment, Outcome, Position};

use super::reporter::{News, Reporter};
use super::shedding::Losses;
use crate::checking::limits::{Limit, Limits};
use crate::reports::counts::Counts;
use crate::reports::report::Report;
use crate::reports::violation::{Cause, Got, Violation};

#[derive(Clone)]
pub struct Rule<L: Layout, H> {
    pub(super) engine: Engine<L, H>,
    pub(super) reporter: Reporter<L::Name>,
    pub(super) health: Health,
    pub(super) tally: Tally,
    pub(super) losses: Losses,
    /// Whether it has reported anything.
    pub(super) is_violated: bool,
}

/// Whether a rule reads events. One that does not says why at each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Running,
    /// It is timed, and the monitor has not been told a time yet.
    WithoutTime,
    /// It needed more than a cap allows, which had this value.
    OverLimit(Limit, usize),
    /// The user's code has panicked, so it may have missed an event.
    Panicked,
}

/// What became of the events. Those that are in no count were skipped.
#[derive(Clone)]
pub struct Tally {
    /// A bit for each letter that some event has had. The first word is inline, as each event sets one.
    seen: (u64, Vec<u64>),
    /// How many events had each [`Outcome`]. Counting them in an array takes no branch.
    outcomes: [u64; 5],
}

impl Health {
    pub fn is_stopped(self) -> bool {
        matches!(self, Self::OverLimit(..) | Self::Panicked)
    }

    fn cause<N>(self) -> Option<Cause<N>> {
        match self {
            Self::Running => None,
            Self::WithoutTime => Some(Cause::NoTime),
            Self::OverLimit(limit, most) => Some(Cause::Limit(limit, most)),
            Self::Panicked => Some(Cause::Panicked),
        }
    }
}

impl Tally {
    pub fn new(table: &Table) -> Self {
        Self { seen: (0, vec![0; table.letters.len() / 64]), outcomes: [0; 5] }
    }

    /// Replaces the count of the events with an outcome.
    #[cfg(feature = "serde")]
    pub fn set(&mut self, outcome: Outcome, count: u64) {
        self.outcomes[outcome as usize] = count;
    }

    #[inline]
    pub fn see(&mut self, letter: LetterId) {
        let (first, others) = &mut self.seen;
        let word = usize::from(letter.0 / 64).checked_sub(1).map_or(first, |at| &mut others[at]);
        *word |= 1 << (letter.0 % 64);
    }

    /// The letters of a table's atoms that no event has had.
    fn unseen(&self, table: &Table) -> Vec<&'static str> {
        let words = core::iter::once(&self.seen.0).chain(&self.seen.1);
        let seen = words.flat_map(|word| (0..64).map(move |bit| word >> bit & 1 == 1));
        let letters = table.letters.iter().zip(seen);
        let unseen = letters.filter(|&(it, is_seen)| !is_seen && !it.forms.is_empty());
        unseen.map(|(it, _)| it.text).filter(|text| !text.is_empty()).collect()
    }

    #[inline]
    pub fn count(&mut self, outcome: Outcome) {
        self.outcomes[outcome as usize] += 1;
    }
}

impl<L: Layout, H: BuildHasher> Rule<L, H> {
    pub fn new(engine: Engine<L, H>) -> Self {
        let table = engine.table();
        let tally = Tally::new(table);
        let health = if table.is_timed() { Health::WithoutTime } else { Health::Running };
        let (reporter, losses) = (Reporter::new(table, 0), Losses::default());
        let mut rule = Self { engine, reporter, health, tally, losses, is_violated: false };
        rule.set_limits(Limits::new());
        rule
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.engine.set_caps(limits.caps());
        self.reporter.room = limits.violations;
        self.reporter.sheds = limits.sheds;
    }

    /// The report of what the engine has just found, at the event `index` and the time `now`. `got`
    /// describes the event, if there was one.
    #[cold]
    pub fn report(
        &mut self,
        index: Position,
        now: Moment,
        got: Option<&dyn Fn() -> Got<L::Name>>,
    ) -> Result<(), Report<L::Name>> {
        // This waits until the event has reached all its sessions, as the oldest may be among them.
        if let Some(cap) = self.reporter.must_shed_to.take() {
            self.shed(cap);
        }
        let News { mut violations, omitted, exceeded } = self.reporter.take_news();
        for violation in &mut violations {
            violation.place_at(index, now);
            violation.got = got.map(|got| got());
        }
        self.is_violated = true;
        let found = Report::of(self.engine.table(), violations, omitted);
        let Some((limit, most)) = exceeded else { return found };
        self.health = Health::OverLimit(limit, most);
        Report::join(found, self.trouble(index))
    }

    /// Says why it does not read events, unless it does.
    pub fn trouble(&self, index: Position) -> Result<(), Report<L::Name>> {
        let table = self.engine.table();
        let violation = self
            .health
            .cause()
            .map(|cause| Violation { position: index, ..Violation::new(table, cause) });
        Report::of(table, violation.into_iter().collect(), 0)
    }

    /// Answers an event by saying why it cannot read it.
    pub fn decline(&mut self, index: Position) -> Result<(), Report<L::Name>> {
        self.tally.count(Outcome::Refused);
        self.is_violated = true;
        self.trouble(index)
    }

    pub fn is_complete(&self) -> bool {
        !self.health.is_stopped() && self.engine.is_complete()
    }

    /// Its counts, in a monitor that has had so many events.
    pub fn counts(&self, events: u64) -> Counts {
        let count = |outcome| self.tally.outcomes[outcome as usize];
        let (read, misfit) = (count(Outcome::Read), count(Outcome::Misfit));
        let refused = count(Outcome::Refused) + count(Outcome::Mixed);
        let (table, started, live) =
            (self.engine.table(), self.engine.started(), self.engine.live() as u64);
        Counts {
            rule: table.name,
            read,
            skipped: events - read - misfit - refused,
            misfit,
            refused,
            started,
            ended: started.saturating_sub(live),
            live,
            shed: self.losses.count,
            unseen: self.tally.unseen(table),
        }
    }
}

/// Whether a rule has taken note of an event, by reading it or by finding fault with it.
#[inline]
pub fn is_noticed(outcome: Outcome, mode: Mode) -> bool {
    outcome != Outcome::Skipped && !(outcome == Outcome::Misfit && mode == Mode::Never)
}
