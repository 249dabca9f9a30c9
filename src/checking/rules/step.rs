//! The way of one event, or one move of time, through the rules of a monitor.

use core::hash::BuildHasher;
use core::time::Duration;

use nomre_runtime::layout::{Layout, Room};
use nomre_runtime::table::LetterId;
use nomre_runtime::{Event, Moment, Outcome, PartsOf};

use super::Rules;
use super::rule::{Health, is_noticed};
use crate::checking::drive::{Reads, Viewer};
use crate::reports::report::Report;
use crate::reports::violation::Got;

/// One event on its way through the rules.
struct Round<'a, L: Layout, H, C> {
    rules: &'a mut Rules<L, H>,
    /// Tells by its number whether a rule gets the event.
    chosen: C,
    result: Result<(), Report<L::Name>>,
    /// Whether some rule has read or refused the event.
    is_noticed: bool,
    is_mentioned: bool,
}

impl<L: Layout, H, C> Round<'_, L, H, C> {
    #[inline]
    fn end(self) -> Result<(), Report<L::Name>> {
        if !self.is_noticed {
            self.rules.ignored += 1;
            self.rules.unmentioned += u64::from(!self.is_mentioned);
        }
        self.rules.index += 1;
        self.rules.is_in_user_code = false;
        self.result
    }
}

/// Chooses all rules. A closure would have a type for each pattern, and so would all that is given it.
#[inline]
pub fn every_rule(_number: usize) -> bool {
    true
}

impl<L: Layout, H: BuildHasher> Rules<L, H> {
    /// Gives an event to the rules that are `chosen` by their numbers. Its time is for all.
    #[inline]
    pub fn step<A, E>(
        &mut self,
        event: &E,
        chosen: impl Fn(usize) -> bool,
    ) -> Result<(), Report<L::Name>>
    where
        A: Reads<E, Name = L::Name, Variables = L::Variables>,
    {
        self.enter_user_code();
        let is_timed = !<L::Times as Room>::IS_EMPTY && self.is_timed;
        let (table, time) =
            (self.first.engine.table(), if is_timed { A::time(event) } else { None });
        // What comes before and after is the same code for all patterns with this layout.
        let mut round = self.begin_round(is_timed, time, chosen);
        A::show(table, event, &mut round);
        round.end()
    }

    #[inline]
    fn begin_round<C: Fn(usize) -> bool>(
        &mut self,
        is_timed: bool,
        time: Option<Duration>,
        chosen: C,
    ) -> Round<'_, L, H, C> {
        self.events += 1;
        let (mut result, mut is_noticed) = (Ok(()), false);
        // An event without a time has that of the one before, at which a bound of no length ends.
        if is_timed && let Some(now) = time.map(Moment::at).or(self.now()) {
            result = self.move_to(now);
        }
        if self.is_troubled {
            (result, is_noticed) = self.decline(result, &chosen);
        }
        Round { rules: self, chosen, result, is_noticed, is_mentioned: false }
    }

    /// Moves the time without an event. A rule that has stopped says so.
    #[inline]
    pub fn advance(&mut self, now: Duration) -> Result<(), Report<L::Name>> {
        self.enter_user_code();
        let stopped = if self.is_troubled { self.report_stopped() } else { Ok(()) };
        let result = self.move_to(Moment::at(now));
        self.is_in_user_code = false;
        Report::join(stopped, result)
    }

    /// Marks the start of a call in which the user's code may run, and so may panic.
    #[inline]
    fn enter_user_code(&mut self) {
        self.stop_if_interrupted();
        self.is_in_user_code = true;
    }

    /// Stops all rules if the last call has not returned.
    #[inline]
    pub(super) fn stop_if_interrupted(&mut self) {
        if self.is_in_user_code {
            self.stop_after_panic();
        }
    }

    #[cold]
    fn stop_after_panic(&mut self) {
        for rule in self.rules_mut() {
            if !rule.health.is_stopped() {
                rule.health = Health::Panicked;
            }
        }
        (self.is_in_user_code, self.is_troubled) = (false, true);
    }

    /// Lets the chosen rules that cannot read an event say why, and tells whether there are any.
    #[cold]
    fn decline(
        &mut self,
        mut result: Result<(), Report<L::Name>>,
        chosen: &dyn Fn(usize) -> bool,
    ) -> (Result<(), Report<L::Name>>, bool) {
        let (index, limits, mut any) = (self.index, self.limits, false);
        for (number, rule) in self.rules_mut().enumerate() {
            if rule.health != Health::Running && chosen(number) {
                Report::gather(&mut result, rule.decline(index), limits);
                any = true;
            }
        }
        (result, any)
    }

    #[cold]
    fn report_stopped(&self) -> Result<(), Report<L::Name>> {
        let mut result = Ok(());
        for rule in self.rules() {
            if rule.health.is_stopped() {
                result = Report::join(result, rule.trouble(self.index));
            }
        }
        result
    }

    #[inline]
    fn move_to(&mut self, now: Moment) -> Result<(), Report<L::Name>> {
        // No time at all is kept as the latest of all, so this is false for nearly every event.
        if now < self.now {
            self.note_earlier_time();
        }
        self.now = now;
        if now < self.soonest { Ok(()) } else { self.expire() }
    }

    #[cold]
    fn note_earlier_time(&mut self) {
        let (latest, mut is_troubled) = (self.now(), false);
        self.backward_steps += u64::from(latest.is_some());
        for rule in self.rules_mut() {
            match (rule.health, latest) {
                (Health::WithoutTime, _) => rule.health = Health::Running,
                (Health::Running, Some(latest)) => rule.engine.prepare_for_earlier_time(latest),
                _ => {}
            }
            is_troubled |= rule.health != Health::Running;
        }
        self.is_troubled = is_troubled;
    }

    /// Expires the clocks that have run out, rule by rule.
    #[inline(never)]
    fn expire(&mut self) -> Result<(), Report<L::Name>> {
        let (index, now) = (self.index, self.now);
        let (mut result, mut soonest) = (Ok(()), Moment::NEVER);
        for number in 0..self.others.len() + 1 {
            let rule = self.rule_mut(number);
            if rule.health.is_stopped() {
                continue;
            }
            if rule.engine.next_due() <= now {
                rule.engine.advance(now, index, &mut rule.reporter);
            }
            soonest = soonest.min(rule.engine.next_due());
            if rule.reporter.has_news() {
                result = self.hear_from(number, None, result);
            }
        }
        self.soonest = soonest;
        result
    }

    /// Adds what a rule has just found to a result. `got` describes the event, if there was one.
    #[cold]
    fn hear_from(
        &mut self,
        number: usize,
        got: Option<&dyn Fn() -> Got<L::Name>>,
        mut result: Result<(), Report<L::Name>>,
    ) -> Result<(), Report<L::Name>> {
        let (index, now, limits) = (self.index, self.now, self.limits);
        let rule = self.rule_mut(number);
        Report::gather(&mut result, rule.report(index, now, got), limits);
        self.is_troubled |= rule.health.is_stopped();
        result
    }
}

impl<L: Layout, H: BuildHasher, C: Fn(usize) -> bool> Viewer<L::Name, L::Variables>
    for Round<'_, L, H, C>
{
    #[inline]
    fn see(
        &mut self,
        number: usize,
        event: Event<impl PartsOf<L::Name, L::Variables>>,
        got: &dyn Fn() -> Got<L::Name>,
    ) {
        if !(self.chosen)(number) {
            return;
        }
        // To a set, a value that no arm covers has no letter, though a sequential rule ignores it by one.
        let is_uncovered = event.letter_id() == LetterId::NAME && !self.rules.others.is_empty();
        let (table, index, now) = (event.table(), self.rules.index, self.rules.now);
        let rule = self.rules.rule_mut(number);
        rule.tally.see(event.letter_id());
        // A rule that is not running has declined the event, which counts as noticing it.
        if rule.health != Health::Running {
            return;
        }
        let outcome = rule.engine.read(event, index, now, &mut rule.reporter);
        // Nearly always this is true, and known to be where the engine returns, so it costs no test.
        if outcome == Outcome::Read {
            rule.tally.count(Outcome::Read);
            self.is_noticed = true;
        } else {
            rule.tally.count(outcome);
            self.is_noticed |= is_noticed(outcome, table.mode);
            self.is_mentioned |= event.letter().is_mentioned() && !is_uncovered;
        }
        rule.engine.tidy();
        let (has_news, next_due) = (rule.reporter.has_news(), rule.engine.next_due());
        if table.is_timed() && next_due < self.rules.soonest {
            self.rules.soonest = next_due;
        }
        if has_news {
            self.result = self.rules.hear_from(
                number,
                Some(got),
                core::mem::replace(&mut self.result, Ok(())),
            );
        }
    }
}
