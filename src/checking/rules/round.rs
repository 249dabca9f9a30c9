//! The way of one event, or one move of time, through a set of rules.

use core::hash::BuildHasher;
use core::iter::once;
use core::marker::PhantomData;
use core::time::Duration;

use nomre_runtime::table::{FormId, LetterId, Place};
use nomre_runtime::{Engine, EventView, Got, NameType, Report, Specialized, Variables};

use super::{Rule, Rules, Set};
use crate::checking::drive::{self, Reads, Viewer};

struct Round<'a, N, H, V, C> {
    rules: &'a mut Rules<N, H, V>,
    chosen: C,
    result: Result<(), Report<N>>,
    /// Whether some rule has read or refused the event.
    noticed: bool,
    mentioned: bool,
}

impl<N: NameType, H: BuildHasher, V: Variables> Rules<N, H, V> {
    /// Gives an event to those rules of a set that are `chosen`. Its time is for all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step<A: Reads<E, Name = N, Variables = V>, E>(
        &mut self,
        event: &E,
        chosen: impl Fn(usize) -> bool,
    ) -> Result<(), Report<N>> {
        let result = self.begin(A::time(event));
        let (table, now) = (self.first.engine.table(), self.set.now);
        let mut round = Round { rules: self, chosen, result, noticed: false, mentioned: false };
        A::show(table, event, now, &mut round);
        let Round { mut result, noticed, mentioned, chosen, .. } = round;
        if self.set.troubled {
            result = self.step_troubled(result, &chosen);
        }
        let set = &mut self.set;
        set.ignored += u64::from(!noticed);
        set.unmentioned += u64::from(!noticed && !mentioned);
        (set.floor, set.index, set.busy) = (set.index, set.index.saturating_add(1), false);
        result
    }

    #[inline(always)]
    fn begin(&mut self, time: Option<Duration>) -> Result<(), Report<N>> {
        self.stop_if_interrupted();
        let result = time.or(self.set.now).map_or(Ok(()), |now| self.move_to(now));
        self.set.busy = true;
        self.set.events += 1;
        result
    }

    #[inline]
    pub(super) fn stop_if_interrupted(&mut self) {
        if self.set.busy {
            self.interrupt();
        }
    }

    #[cold]
    fn interrupt(&mut self) {
        self.engines_mut().for_each(Engine::interrupt);
        (self.set.busy, self.set.troubled) = (false, true);
    }

    /// Lets the rules that were spared the event say what they would have said alone.
    #[cold]
    fn step_troubled(
        &mut self,
        mut result: Result<(), Report<N>>,
        chosen: &dyn Fn(usize) -> bool,
    ) -> Result<(), Report<N>> {
        let Self { first, others, set } = self;
        set.troubled = false;
        for (number, rule) in once(first).chain(others).enumerate() {
            if !rule.engine.is_stopped() && (set.now.is_some() || !rule.engine.table().is_timed()) {
                continue;
            }
            set.troubled = true;
            if rule.last != set.events && chosen(number) {
                rule.enter(set);
                let said =
                    rule.engine.step_shared::<&N>(LetterId::OTHER, &Unmentioned(PhantomData));
                Report::gather(&mut result, said, &set.limits);
            }
        }
        result
    }

    /// Moves the time of a set. A rule that has stopped says so, as it would alone.
    #[inline]
    pub fn advance(&mut self, now: Duration) -> Result<(), Report<N>> {
        self.stop_if_interrupted();
        let stopped = if self.set.troubled { self.stopped() } else { Ok(()) };
        Report::join(stopped, self.move_to(now))
    }

    #[cold]
    fn stopped(&mut self) -> Result<(), Report<N>> {
        let (index, mut result) = (self.set.index, Ok(()));
        for engine in self.engines_mut().filter(|engine| engine.is_stopped()) {
            engine.set_index(index);
            result = Report::join(result, engine.finish());
        }
        result
    }

    #[inline(always)]
    fn move_to(&mut self, now: Duration) -> Result<(), Report<N>> {
        self.set.backward_steps += u64::from(self.set.now.replace(now) > Some(now));
        if self.set.deadlines.any_due(now) { self.wake(now) } else { Ok(()) }
    }

    #[inline(never)]
    fn wake(&mut self, now: Duration) -> Result<(), Report<N>> {
        let Self { first, others, set } = self;
        let (index, limits, mut result) = (set.index, set.limits, Ok(()));
        set.busy = true;
        set.deadlines.wake(now, &mut |rule| {
            let engine = &mut Rule::at(first, others, rule).engine;
            if engine.is_stopped() {
                return u128::MAX;
            }
            engine.set_index(index);
            Report::gather(&mut result, engine.advance(now), &limits);
            set.troubled |= engine.is_stopped();
            engine.quiet_until()
        });
        set.busy = false;
        result
    }
}

impl<N: NameType, H: BuildHasher, V: Variables, C: Fn(usize) -> bool> Viewer<N, V>
    for Round<'_, N, H, V, C>
{
    /// In one `match` with all the others, each letter's code would count as cold, and its lookups
    /// would not be inlined. That tripled the instructions for twenty rules.
    #[inline(never)]
    fn see<R: Specialized<N, V>>(&mut self, number: usize, letter: LetterId, view: R) {
        if !(self.chosen)(number) {
            return;
        }
        let Rules { first, others, set } = &mut *self.rules;
        let rule = Rule::at(first, others, number);
        let is_timed = R::FIXED.map_or(rule.engine.table(), |fixed| fixed.0).is_timed();
        rule.enter(set);
        let ignored = rule.engine.ignored();
        let said = drive::step_view(&mut rule.engine, letter, view);
        if said.is_err() {
            set.troubled |= rule.engine.is_stopped();
            Report::gather(&mut self.result, said, &set.limits);
        }
        self.noticed |= rule.engine.ignored() == ignored;
        self.mentioned |= letter != LetterId::OTHER && letter != LetterId::NAME;
        if is_timed {
            set.deadlines.lower(number, rule.engine.quiet_until());
        }
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Rule<N, H, V> {
    #[inline(always)]
    fn at<'a>(first: &'a mut Self, others: &'a mut [Self], number: usize) -> &'a mut Self {
        number.checked_sub(1).map_or(first, |at| &mut others[at])
    }

    /// Readies the engine for the set's current event.
    #[inline(always)]
    fn enter(&mut self, set: &Set) {
        self.engine.set_index(set.index);
        (self.given, self.last) = (self.given + 1, set.events);
    }
}

/// An event of which a rule knows only that it does not mention its letter.
struct Unmentioned<L>(PhantomData<L>);

impl<'a, N: NameType, V> EventView<N, V> for Unmentioned<&'a N> {
    type Lent = &'a N;

    fn fits(&self, _: FormId) -> bool {
        false
    }

    fn reads(&self, _: FormId) -> bool {
        false
    }

    fn name(&self, _: Place) -> Option<&'a N> {
        None
    }

    fn got(&self) -> Got<N> {
        Got::Unknown
    }
}
