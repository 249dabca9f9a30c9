//! A monitor's state: a fast matcher for as long as it can follow the input, then the general one.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::BuildHasher;

use crate::fast::{Context, Fast, Outcome, PACKED_POSITIONS, Run, Seen};
use crate::general::{General, Verdict};
use crate::limits::{Limit, Limits};
use crate::plan::Plan;
use crate::session::Session;
use crate::table::{Letter, LetterId, Table};
use crate::view::{EventView, Lent, NameType, Specialized};
use crate::violation::{Cause, Report, Violation};
use crate::{Position, to_index};

/// Executes one table on one plain trace.
#[derive(Clone)]
pub struct Engine<N, H> {
    table: &'static Table,
    free: Vec<N>,
    hasher: H,
    limits: Limits,
    core: Core<N>,
    position: Position,
    ignored: u64,
    unmentioned: u64,
    violated: bool,
    stopped: Option<Limit>,
}

// Each step tests the tag, and a byte is cheaper to test than a niche.
#[derive(Clone)]
#[repr(u8)]
#[allow(clippy::large_enum_variant, reason = "a monitor has one, and each step would open the box")]
enum Core<N> {
    Fast { plan: &'static Plan, fast: Fast<N>, seen: Seen<N>, complete: usize },
    General(Box<General<N>>),
}

/// Whether `ignore` skips an event.
#[inline(always)]
pub(crate) fn skips<N, R: EventView<N> + ?Sized>(letter: &Letter, event: &R) -> bool {
    for &form in letter.ignored {
        if event.reads(form) {
            return true;
        }
    }
    false
}

impl<N: NameType, H: BuildHasher> Engine<N, H> {
    /// An engine at the start of a trace, given a value for each free name.
    pub fn new(table: &'static Table, free: Vec<N>, hasher: H) -> Self {
        let core = match &table.plan {
            Some(plan) => {
                Core::Fast { plan, fast: Fast::new(table, plan), seen: Seen::new(), complete: 0 }
            }
            None => Core::General(Box::new(General::new(table, &free, &hasher))),
        };
        Self {
            table,
            free,
            hasher,
            limits: Limits::new(),
            core,
            position: 0,
            ignored: 0,
            unmentioned: 0,
            violated: false,
            stopped: None,
        }
    }

    /// Reads an event.
    #[inline(always)]
    pub fn step<R: Specialized<N>>(&mut self, letter: LetterId, event: R) -> Result<(), Report<N>> {
        match self.try_fast(letter, &event) {
            Outcome::Read => self.advance(),
            outcome => self.step_slowly(outcome, letter, &{ event }),
        }
    }

    /// Reads an event through code that all patterns with this type of name share.
    pub fn step_shared<L: Lent<N>>(
        &mut self,
        letter: LetterId,
        event: &dyn EventView<N, Lent = L>,
    ) -> Result<(), Report<N>> {
        match self.try_fast(letter, event) {
            Outcome::Read => self.advance(),
            outcome => self.step_slowly(outcome, letter, event),
        }
    }

    #[inline(always)]
    fn advance(&mut self) -> Result<(), Report<N>> {
        self.position += 1;
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_fast<R: Specialized<N> + ?Sized>(&mut self, letter: LetterId, event: &R) -> Outcome {
        let (table, letter) = R::FIXED.unwrap_or((self.table, letter));
        let letter = &table[letter];
        if self.stopped.is_some() {
            return Outcome::Stuck;
        }
        let unmentioned = table.has_sessions() && !letter.is_mentioned();
        if unmentioned || skips(letter, event) {
            self.ignored += 1;
            self.unmentioned += u64::from(unmentioned);
            return Outcome::Read;
        }
        let (Some(plan), Core::Fast { fast, seen, complete, .. }) = (&table.plan, &mut self.core)
        else {
            return Outcome::Stuck;
        };
        let (position, free, hasher, limits) =
            (self.position, &self.free, &self.hasher, &self.limits);
        fast.step(
            Context { table, plan, letter, position, free, seen, complete, hasher, limits },
            event,
        )
    }

    #[inline(never)]
    fn step_slowly<L: Lent<N>>(
        &mut self,
        outcome: Outcome,
        letter: LetterId,
        event: &dyn EventView<N, Lent = L>,
    ) -> Result<(), Report<N>> {
        if let Outcome::Exceeded(limit) = outcome {
            self.stopped = Some(limit);
        }
        let mut result = Ok(());
        if self.stopped.is_none() {
            result = self.rehearse(letter, event).and_then(|()| self.step_generally(letter, event));
        }
        result = self.unless_stopped(result);
        self.violated |= result.is_err();
        self.position += 1;
        result
    }

    /// Shows an event that has stuck a fast matcher to a general one that knows just the run and the
    /// names concerned. If that refuses it too, the fast matcher can carry on.
    fn rehearse<L: Lent<N>>(
        &self,
        letter: LetterId,
        event: &dyn EventView<N, Lent = L>,
    ) -> Result<(), Report<N>> {
        let Core::Fast { plan, fast, seen, .. } = &self.core else { return Ok(()) };
        let (table, hasher) = (self.table, &self.hasher);
        let mut general =
            self.general_with(fast.run_for(table, plan, &table[letter], event, hasher));
        let places = table[letter].forms.iter().flat_map(|&form| table[form].places);
        for name in places.filter_map(|&place| event.name(place)) {
            if let Some(seen) = seen.get(hasher.hash_one(name), name) {
                general.import_seen(seen, hasher);
            }
        }
        general.step((self.position, letter), event, hasher, self.limits.violations).result
    }

    fn step_generally<L: Lent<N>>(
        &mut self,
        letter: LetterId,
        event: &dyn EventView<N, Lent = L>,
    ) -> Result<(), Report<N>> {
        self.generalize();
        let Core::General(general) = &mut self.core else { return Ok(()) };
        let Verdict { read, result } =
            general.step((self.position, letter), event, &self.hasher, self.limits.violations);
        self.ignored += u64::from(!read && result.is_ok());
        self.stopped = general.exceeded(&self.limits);
        result
    }

    fn general_with<'a>(&self, runs: impl IntoIterator<Item = Run<'a, N>>) -> General<N>
    where
        N: 'a,
    {
        let mut general = General::new(self.table, &self.free, &self.hasher);
        runs.into_iter().for_each(|run| general.import_run(&run, &self.hasher));
        general
    }

    /// Hands over to the general matcher for good.
    pub fn generalize(&mut self) {
        let Core::Fast { plan, fast, seen, .. } = &self.core else { return };
        let mut general = self.general_with(fast.runs(plan, |_| true));
        seen.iter().for_each(|seen| general.import_seen(seen, &self.hasher));
        self.core = Core::General(Box::new(general));
    }

    /// Adds the violation that says why the engine has stopped, if it has.
    fn unless_stopped(&self, result: Result<(), Report<N>>) -> Result<(), Report<N>> {
        let Some(limit) = self.stopped else { return result };
        let (mut kept, omitted) = result.err().map_or((vec![], 0), Report::into_parts);
        let cause = Cause::Limit(limit, self.limits.of(limit));
        kept.push(Violation::new(self.table, self.position, cause));
        Report::of(self.table, kept, omitted)
    }

    /// Ends the trace.
    pub fn finish(&self) -> Result<(), Report<N>> {
        let room = self.limits.violations;
        match &self.core {
            _ if self.stopped.is_some() => self.unless_stopped(Ok(())),
            Core::General(general) => general.finish(self.position, room),
            Core::Fast { .. } if self.is_complete() => Ok(()),
            Core::Fast { plan, fast, .. } => {
                let runs = fast.runs(plan, |state| !self.table.traces[state].accepting);
                let count = runs.len();
                let result =
                    self.general_with(runs.into_iter().take(room)).finish(self.position, room);
                let kept = result.err().map_or(vec![], |report| report.into_parts().0);
                let omitted = count - kept.len();
                Report::of(self.table, kept, omitted)
            }
        }
    }

    /// Whether the events that were not refused could be the whole trace.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none()
            && match &self.core {
                Core::General(general) => general.is_complete(),
                Core::Fast { fast, complete, .. } => fast.is_complete(self.table, *complete),
            }
    }

    /// Whether the trace so far is a match.
    pub fn is_match(&self) -> bool {
        !self.violated && self.is_complete()
    }

    /// Whether `events` match, if `step` feeds each to the engine.
    #[inline]
    pub fn decide<E>(
        mut self,
        events: impl Iterator<Item: Borrow<E>>,
        step: impl Fn(&mut Self, &E) -> Result<(), Report<N>>,
    ) -> bool {
        self.limits.violations = 0;
        for event in events {
            if step(&mut self, event.borrow()).is_err() {
                return false;
            }
        }
        self.is_complete()
    }

    /// Steps through `events` and finishes, gathering all violations in one report.
    #[inline]
    pub fn check<E>(
        mut self,
        events: impl Iterator<Item: Borrow<E>>,
        step: impl Fn(&mut Self, &E) -> Result<(), Report<N>>,
    ) -> Result<(), Report<N>> {
        let mut gathered = (Vec::new(), 0);
        for event in events {
            if let Err(report) = step(&mut self, event.borrow()) {
                self.gather(report, &mut gathered);
            }
        }
        if let Err(report) = self.finish() {
            self.gather(report, &mut gathered);
        }
        Report::of(self.table, gathered.0, gathered.1)
    }

    #[cold]
    fn gather(&mut self, report: Report<N>, (kept, omitted): &mut (Vec<Violation<N>>, usize)) {
        let (violations, counted) = report.into_parts();
        self.limits.violations = self.limits.violations.saturating_sub(violations.len());
        kept.extend(violations);
        *omitted = omitted.saturating_add(counted);
    }

    /// The table that it executes.
    #[inline]
    pub fn table(&self) -> &'static Table {
        self.table
    }

    /// Replaces the caps.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// The index of the next event.
    pub fn index(&self) -> usize {
        to_index(self.position)
    }

    /// Sets the index of the next event, but not below that of the last.
    #[inline]
    pub fn set_index(&mut self, index: usize) {
        // That leaves room to count on from there.
        let index = (index as Position).min(Position::MAX / 2);
        self.position = index.max(self.position.saturating_sub(1));
        if index > PACKED_POSITIONS && matches!(self.core, Core::Fast { fast: Fast::Keyed(_), .. })
        {
            self.generalize();
        }
    }

    /// How many events were neither read nor refused.
    pub fn ignored(&self) -> u64 {
        self.ignored
    }

    /// How many of the ignored events had a letter that the pattern does not mention.
    pub fn unmentioned(&self) -> u64 {
        self.unmentioned
    }

    /// How many sessions are live.
    pub fn session_count(&self) -> usize {
        match &self.core {
            Core::Fast { fast, .. } => fast.session_count(),
            Core::General(general) => general.session_count(),
        }
    }

    /// The live sessions, oldest first.
    pub fn sessions(&self) -> Vec<Session<N>> {
        match &self.core {
            Core::General(general) => general.sessions(),
            Core::Fast { plan, fast, .. } => {
                let runs = fast.runs(plan, |_| self.table.has_sessions()).into_iter();
                let session = |run: Run<'_, N>| {
                    let keys = run.values.iter().take(self.table.keys.into());
                    let keys = keys.map(|&(_, key, _)| key.clone()).collect();
                    Session {
                        keys,
                        began: run.began,
                        complete: self.table.traces[run.state].accepting,
                    }
                };
                runs.map(session).collect()
            }
        }
    }

    /// Forgets the session with these keys.
    pub fn drop_session(&mut self, keys: &[N]) -> Option<Session<N>> {
        match &mut self.core {
            _ if keys.len() != usize::from(self.table.keys) => None,
            Core::General(general) => general.drop_session(keys, &self.hasher),
            Core::Fast { plan, fast, complete: count, .. } => {
                let (state, began) = fast.drop_session(plan, keys, &self.hasher)?;
                let complete = self.table.traces[state].accepting;
                *count -= usize::from(complete);
                Some(Session { keys: keys.to_vec(), began, complete })
            }
        }
    }
}
