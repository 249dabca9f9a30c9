//! The inside of a monitor: its rules, and the index and the time that they share. A pattern that is
//! no set is one rule.
//!
//! A rule costs nothing for an event that it is not shown, and time that moves costs one comparison
//! until some clock is due.
//!
//! All that is generic in the layout is compiled again for most patterns. So it has plain loops, where
//! each closure would bring a dozen functions of the standard library, and leaves the rest to others.

mod reporter;
mod rule;
mod sessions;
mod shedding;
mod step;
#[cfg(feature = "serde")]
mod stored;

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::BuildHasher;
use core::iter::once;
use core::ops::ControlFlow;
use core::time::Duration;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::Table;
use nomre_runtime::{Engine, Inspect, Moment, Position};

pub use self::reporter::by_keys;
use self::rule::{Health, Rule};
pub use self::sessions::oldest_first;
pub use self::step::every_rule;
use crate::checking::drive::Reads;
use crate::checking::limits::Limits;
use crate::checking::recovery::Recovery;
use crate::reports::counts::Counts;
use crate::reports::report::Report;
use crate::reports::session::Session;
use crate::reports::violation::Violation;
use crate::reports::{explain, to_index};

/// An engine with this layout, as code sees it that does not depend on that.
pub type Inspected<'a, L> = dyn Inspect<<L as Layout>::Name, <L as Layout>::Variables> + 'a;

#[derive(Clone)]
pub struct Rules<L: Layout, H> {
    /// It is inline, so that a lone pattern follows no pointer.
    first: Rule<L, H>,
    others: Vec<Rule<L, H>>,
    limits: Limits,
    /// The index of the next event.
    index: Position,
    /// How many events have come.
    events: u64,
    ignored: u64,
    unmentioned: u64,
    /// Whether some rule has a time bound.
    is_timed: bool,
    /// The last time that it was told, or [`Moment::NEVER`].
    now: Moment,
    /// No clock of any rule runs out before this.
    soonest: Moment,
    backward_steps: u64,
    /// Whether some rule is not [running](Health::Running).
    is_troubled: bool,
    /// Set during a call that may run the user's code. If it is found set, that code has panicked.
    is_in_user_code: bool,
}

impl<L: Layout, H: BuildHasher> Rules<L, H> {
    pub fn new(first: Engine<L, H>) -> Self {
        let is_timed = first.table().is_timed();
        Self {
            first: Rule::new(first),
            others: Vec::new(),
            limits: Limits::new(),
            index: 0,
            events: 0,
            ignored: 0,
            unmentioned: 0,
            is_timed,
            now: Moment::NEVER,
            soonest: Moment::NEVER,
            backward_steps: 0,
            is_troubled: is_timed,
            is_in_user_code: false,
        }
    }

    /// Adds a rule, before the first event.
    pub fn add(&mut self, engine: Engine<L, H>) {
        self.is_timed |= engine.table().is_timed();
        self.is_troubled = self.is_timed;
        self.others.push(Rule::new(engine));
    }

    fn rules(&self) -> impl Iterator<Item = &Rule<L, H>> {
        once(&self.first).chain(&self.others)
    }

    #[inline]
    fn rules_mut(&mut self) -> impl Iterator<Item = &mut Rule<L, H>> {
        once(&mut self.first).chain(&mut self.others)
    }

    #[inline]
    fn rule_mut(&mut self, number: usize) -> &mut Rule<L, H> {
        if number == 0 { &mut self.first } else { &mut self.others[number - 1] }
    }

    pub fn engines(&self) -> impl Iterator<Item = &Engine<L, H>> {
        self.rules().map(|rule| &rule.engine)
    }

    /// The engines, for code that is the same for all layouts.
    pub fn inspected(&self) -> Vec<&Inspected<'_, L>> {
        let mut engines = Vec::new();
        for rule in self.rules() {
            engines.push(&rule.engine as &Inspected<'_, L>);
        }
        engines
    }

    pub fn engine(&self, number: usize) -> &Engine<L, H> {
        if number == 0 { &self.first.engine } else { &self.others[number - 1].engine }
    }

    /// Each rule's table.
    pub fn tables(&self) -> Vec<&'static Table> {
        let mut tables = Vec::new();
        for rule in self.rules() {
            tables.push(rule.engine.table());
        }
        tables
    }

    /// Whether some rule has a time bound.
    pub fn is_timed(&self) -> bool {
        self.is_timed
    }

    /// Makes every session a crowd with a directory, which must change no result.
    pub fn generalize(&mut self) {
        for rule in self.rules_mut() {
            rule.engine.generalize();
        }
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        for rule in self.rules_mut() {
            rule.set_limits(limits);
        }
    }

    pub fn recovery(&self) -> Recovery {
        self.first.reporter.recovery
    }

    pub fn set_recovery(&mut self, recovery: Recovery) {
        for rule in self.rules_mut() {
            rule.reporter.recovery = recovery;
            rule.engine.set_may_guess(recovery == Recovery::Resynchronize);
        }
    }

    pub fn index(&self) -> usize {
        to_index(self.index)
    }

    /// Sets the index of the next event, but not below that of the last.
    #[inline]
    pub fn set_index(&mut self, index: usize) {
        // That leaves room to count on from there.
        let index = (index as Position).min(Position::MAX / 2);
        self.index = index.max(self.index.saturating_sub(1));
    }

    /// The last time that it was told.
    #[inline]
    pub fn now(&self) -> Option<Moment> {
        (!self.now.is_never()).then_some(self.now)
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        let mut soonest = Moment::NEVER;
        for rule in self.rules() {
            if !rule.health.is_stopped() && !self.is_in_user_code {
                soonest = soonest.min(rule.engine.next_due());
            }
        }
        soonest.instant()
    }

    pub fn backward_steps(&self) -> u64 {
        self.backward_steps
    }

    pub fn ignored(&self) -> u64 {
        self.ignored
    }

    pub fn unmentioned(&self) -> u64 {
        self.unmentioned
    }

    pub fn counts(&self) -> Vec<Counts> {
        let mut counts = Vec::new();
        for rule in self.rules() {
            counts.push(rule.counts(self.events));
        }
        counts
    }

    fn all(&self, holds: fn(&Rule<L, H>) -> bool) -> bool {
        self.rules().all(holds)
    }

    pub fn is_match(&self) -> bool {
        self.all(|rule| !rule.is_violated) && self.is_complete()
    }

    pub fn is_complete(&self) -> bool {
        !self.is_in_user_code && self.all(Rule::is_complete)
    }

    pub fn session_count(&self) -> usize {
        let mut count = 0;
        for rule in self.rules() {
            count += rule.engine.live();
        }
        count
    }

    /// The live sessions of all rules, oldest first.
    pub fn sessions(&self) -> Vec<Session<L::Name>> {
        sessions::summaries(&self.inspected())
    }

    /// Forgets each rule's session with these keys, and gives the oldest.
    pub fn drop_session(&mut self, keys: &[L::Name]) -> Option<Session<L::Name>> {
        self.stop_if_interrupted();
        let with_sessions = self.rules_mut().filter(|rule| rule.engine.table().has_sessions());
        let dropped = with_sessions.filter_map(|rule| {
            let id = rule.engine.find(keys)?;
            let summary = explain::summary(&rule.engine.session(id));
            // After a panic the engine must not be changed, and there is no verdict left to keep right.
            if rule.health != Health::Panicked {
                rule.engine.remove(id);
            }
            Some(summary)
        });
        dropped.min_by_key(|session| session.began)
    }

    /// Ends the input, and gives `each` the first `most` violations. It tells how many more there are.
    pub fn finish_each(
        &mut self,
        mut most: usize,
        each: &mut dyn FnMut(Violation<L::Name>),
    ) -> usize {
        self.stop_if_interrupted();
        let mut omitted = 0;
        for rule in self.rules() {
            if rule.health.is_stopped() {
                for stop in rule.trouble(self.index).err().into_iter().flatten() {
                    each(stop);
                }
            } else if !rule.engine.is_complete() {
                let count = sessions::explain_unfinished(&rule.engine, self.index, most, each);
                omitted += count.saturating_sub(most);
                most = most.saturating_sub(count);
            }
        }
        omitted
    }

    pub fn finish(&mut self) -> Result<(), Report<L::Name>> {
        let mut violations = Vec::new();
        let omitted =
            self.finish_each(self.first.reporter.room, &mut |violation| violations.push(violation));
        Report::of(self.first.engine.table(), violations, omitted)
    }

    /// Steps through events until `hear` breaks off at some report, or they end.
    #[inline]
    fn feed<A, E>(
        &mut self,
        events: impl Iterator<Item: Borrow<E>>,
        mut hear: impl FnMut(&mut Self, Report<L::Name>) -> ControlFlow<()>,
    ) -> ControlFlow<()>
    where
        A: Reads<E, Name = L::Name, Variables = L::Variables>,
    {
        for event in events {
            if let Err(report) = self.step::<A, E>(event.borrow(), every_rule) {
                hear(self, report)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether a whole input matches every rule.
    #[inline]
    pub fn decide<A, E>(mut self, events: impl Iterator<Item: Borrow<E>>) -> bool
    where
        A: Reads<E, Name = L::Name, Variables = L::Variables>,
    {
        self.set_room(0);
        self.feed::<A, E>(events, |_, _| ControlFlow::Break(())).is_continue() && self.is_complete()
    }

    /// All violations of a whole input, in one report. It ends with the first rule that stops.
    #[inline]
    pub fn check<A, E>(
        mut self,
        events: impl Iterator<Item: Borrow<E>>,
    ) -> Result<(), Report<L::Name>>
    where
        A: Reads<E, Name = L::Name, Variables = L::Variables>,
    {
        let mut all = Ok(());
        if self.feed::<A, E>(events, |rules, report| rules.add_to(&mut all, report)).is_continue() {
            Report::gather(&mut all, self.finish(), self.limits);
        }
        all
    }

    /// Adds a report to that of a whole input, and breaks off if a rule has stopped.
    #[cold]
    fn add_to(
        &mut self,
        all: &mut Result<(), Report<L::Name>>,
        next: Report<L::Name>,
    ) -> ControlFlow<()> {
        Report::gather(all, Err(next), self.limits);
        // The engines are spared from explaining what the report has no room for.
        let kept = all.as_ref().err().map_or(0, |report| report.violations().len());
        self.set_room(self.limits.violations.saturating_sub(kept));
        if self.all(|rule| !rule.health.is_stopped()) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn set_room(&mut self, violations: usize) {
        for rule in self.rules_mut() {
            rule.reporter.room = violations;
        }
    }
}
