//! Gives rows to the monitor, and keeps what it says until that is printed.

use core::time::Duration;
use std::boxed::Box;
use std::string::String;
use std::vec::Vec;

use super::fault::{Fault, malformed};
use super::monitored::Monitored;
use super::places::{Place, Places};
use super::row::{Aim, Content, Events, Seen};
use super::state::{self, Carried};
use crate::checking::snapshot::notation::Problem;
use crate::checking::story::{Entry, Key, Narrator};
use crate::snapshot::{Changes, RestoreError, Snapshot};
use crate::{Counts, NameType, Report, Violation, ViolationKind};

pub type Excuse<'a, N> = Box<dyn Fn(&Violation<N>) -> bool + 'a>;

pub struct Judge<'a, N> {
    monitor: Box<dyn Monitored<N> + 'a>,
    excuses: Vec<Excuse<'a, N>>,
    places: Places,
    /// What the monitor has said at a place, and is not printed yet.
    report: Option<(Place, Report<N>)>,
    /// The length of the first time bound that has started.
    bound: Option<Duration>,
    /// The time of the last event that had one, perhaps in an earlier log.
    last_time: Option<Duration>,
    beginning: Beginning,
    /// Under `--explain`, what steps the monitor.
    narrator: Option<Narrator<N>>,
}

/// How the times of a log follow those of the logs before.
#[derive(Clone, Copy, PartialEq)]
pub enum Beginning {
    /// No event has had a time yet.
    Awaited,
    InOrder,
    /// The first event with a time is so much earlier than the last of the logs before.
    Early(Place, Duration),
}

/// What the monitor has said at one place.
pub struct Findings<N> {
    pub place: Place,
    pub violations: Vec<Violation<N>>,
    /// Why it cannot go on.
    pub stop: Option<Violation<N>>,
}

impl<N> Events for Judge<'_, N> {
    fn read(&mut self, content: Content<'_>, aim: Aim) -> Result<Seen, Fault> {
        let turn = match aim {
            Aim::Try => None,
            Aim::Check(place) => {
                let index = self.places.index(place).ok_or_else(too_many_rows)?;
                Some((index, self.narrator.as_mut()))
            }
        };
        let (seen, verdict) = self.monitor.read(content, turn).0?;
        let Aim::Check(place) = aim else { return Ok(seen) };
        if let Err(report) = verdict {
            debug_assert!(
                self.report.is_none(),
                "a report is taken before the next row is checked"
            );
            self.report = Some((place, report));
        }
        let Some(now) = seen.time else { return Ok(seen) };
        if self.beginning == Beginning::Awaited {
            self.beginning = match self.last_time {
                Some(last) if now < last => Beginning::Early(place, last - now),
                _ => Beginning::InOrder,
            };
        }
        self.last_time = Some(now);
        if self.bound.is_none() {
            self.bound = self.monitor.next_deadline().map(|deadline| deadline.saturating_sub(now));
        }
        Ok(seen)
    }
}

#[cold]
fn too_many_rows() -> Fault {
    malformed("there are too many rows to tell their places apart; check fewer at a time")
}

impl<'a, N: NameType> Judge<'a, N> {
    pub fn new(monitor: Box<dyn Monitored<N> + 'a>, excuses: Vec<Excuse<'a, N>>) -> Self {
        Self {
            monitor,
            excuses,
            places: Places::default(),
            report: None,
            bound: None,
            last_time: None,
            beginning: Beginning::Awaited,
            narrator: None,
        }
    }

    pub fn can_store_names(&self) -> bool {
        self.monitor.can_store_names()
    }

    /// Goes on from the logs before, with the rules that have not changed. To be called before all else.
    pub fn resume(&mut self, carried: Carried) -> Result<Changes, RestoreError> {
        self.places.follow(carried.earlier);
        self.last_time = carried.time;
        self.monitor.load(carried.monitor)
    }

    /// The state for the next log, after one with files of these names.
    pub fn state(&self, present: &[String]) -> Result<Snapshot, Problem> {
        Ok(state::of(self.monitor.save()?, &self.places, present, self.last_time))
    }

    pub fn beginning(&self) -> Beginning {
        self.beginning
    }

    /// Tells the story of a key from now on.
    pub fn explain(&mut self, key: &str) {
        self.narrator = Some(self.monitor.begin_story(Key::new(key)));
    }

    /// What has been added to the story since the last call.
    pub fn take_story(&mut self) -> Vec<Entry<N>> {
        self.narrator.as_mut().map_or(Vec::new(), Narrator::take_entries)
    }

    /// Adds to the story what the end of the log finds.
    pub fn end_story(&mut self) {
        if let Some(narrator) = &mut self.narrator {
            self.monitor.end_story(narrator);
        }
    }

    /// Whether events come with their time.
    pub fn knows_times(&self) -> bool {
        self.monitor.has_time_clause() || self.has_bounds()
    }

    pub fn has_bounds(&self) -> bool {
        self.monitor.tables().iter().any(|table| table.is_timed())
    }

    /// The letters of all rules. To be called before the first event.
    pub fn letters(&self) -> Vec<&'static str> {
        self.monitor.counts().into_iter().flat_map(|counts| counts.unseen).collect()
    }

    /// To be called before the first event, unless the rows will be those of one file in order.
    pub fn expect_any_places(&mut self) {
        self.places.expect_any();
    }

    pub fn places(&self) -> &Places {
        &self.places
    }

    pub fn bound(&self) -> Option<Duration> {
        self.bound
    }

    pub fn counts(&self) -> Vec<Counts> {
        self.monitor.counts()
    }

    /// Whether some rule has met an event that it speaks of, if only to skip it.
    pub fn was_concerned(&self) -> bool {
        self.monitor.tables().into_iter().zip(self.counts()).any(|(table, counts)| {
            let letters = table.letters.iter().filter(|letter| !letter.forms.is_empty()).count();
            counts.read + counts.refused > 0 || counts.unseen.len() < letters
        })
    }

    /// Lets the deadlines run out that have passed by the time of a row without an event.
    pub fn tick(&mut self, place: Place, time: Duration) {
        if self.monitor.next_deadline().is_some_and(|deadline| deadline <= time) {
            if let Some(index) = self.places.index(place) {
                self.monitor.set_index(index);
            }
            let verdict = self.monitor.advance(time, self.narrator.as_mut());
            self.report = verdict.err().map(|report| (place, report));
        }
    }

    #[inline]
    pub fn has_findings(&self) -> bool {
        self.report.is_some() || self.narrator.as_ref().is_some_and(Narrator::has_entries)
    }

    pub fn take_findings(&mut self) -> Option<Findings<N>> {
        let (place, report) = self.report.take()?;
        let (stops, mut violations): (Vec<_>, Vec<_>) =
            report.into_iter().partition(Violation::is_stop);
        violations.retain(|violation| !is_excused(violation, &self.excuses));
        Some(Findings { place, violations, stop: stops.into_iter().next() })
    }

    pub fn has_deadline(&self) -> bool {
        self.monitor.next_deadline().is_some()
    }

    /// Whether the end of the log would bring no violation.
    pub fn is_complete(&self) -> bool {
        self.monitor.is_complete()
    }

    /// Lets time run on, and gives the first `most` violations or so that it would bring. The monitor
    /// is of no more use then.
    pub fn run_out(&mut self, most: usize) -> Vec<Violation<N>> {
        let mut found = Vec::new();
        let mut now = None;
        while let Some(deadline) =
            self.monitor.next_deadline().filter(|&it| found.len() < most && Some(it) > now)
        {
            now = Some(deadline);
            let violations = self.monitor.advance(deadline, None).err().into_iter().flatten();
            found.extend(violations.filter(|violation| !is_excused(violation, &self.excuses)));
        }
        found
    }

    /// Ends the log, and hands out the violations one by one.
    pub fn finish(self, mut each: impl FnMut(Violation<N>, &Places)) {
        let Self { mut monitor, excuses, places, .. } = self;
        monitor.finish(&mut |violation| {
            if violation.is_stop() || !is_excused(&violation, &excuses) {
                each(violation, &places);
            }
        });
    }
}

fn is_excused<N>(violation: &Violation<N>, excuses: &[Excuse<'_, N>]) -> bool {
    // A log of which some sessions were not checked must not pass as clean.
    violation.kind() != ViolationKind::Shed && excuses.iter().any(|excuses| excuses(violation))
}
