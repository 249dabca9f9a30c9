//! One monitor's share of the sessions.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::BuildHasher;
use core::ops::Range;
use core::time::Duration;

use crate::{Report, Violation};

use super::rank::{Call, Rank};
use super::refusal::Unsplittable;
use super::router::Router;
use crate::checking::drive::{Alphabet, Reads};
use crate::checking::hasher::DefaultHasher;
use crate::checking::monitor::Monitor;

/// Checks the sessions whose keys hash to it.
///
/// It must hear of every event, in the order of the trace: by [`step`](Self::step) if the
/// [`Router`] sends the event here, and otherwise by [`pass`](Self::pass). Indices must rise from
/// one event to the next, and may have gaps.
///
/// A violation of the kinds `Limit`, `NoTime` and `Panicked` is no verdict on the trace. It says
/// that this shard could not check its share, and so that the whole check has failed.
#[must_use = "a shard checks nothing until it is given events and finished"]
pub struct Shard<A: Alphabet, H = DefaultHasher> {
    pub(super) monitor: Monitor<A, H>,
    pub(super) router: Router<A>,
    pub(super) number: usize,
    pub(super) count: usize,
    pub(super) ranker: Ranker,
}

/// A violation that a shard has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding<N> {
    /// Its place among those of all shards.
    pub rank: Rank,
    /// What one monitor would have reported.
    pub violation: Violation<N>,
}

pub(super) struct Ranker {
    pub rules: Vec<Option<&'static str>>,
    pub next: Call,
}

impl<A: Alphabet, H: BuildHasher> Shard<A, H> {
    /// Makes a fresh monitor the shard with this `number`, from 0, of `count`. The monitor's caps on
    /// memory then hold for this shard alone, and its cap on the size of a report is lifted.
    ///
    /// # Errors
    ///
    /// As for [`Router::new`].
    ///
    /// # Panics
    ///
    /// If `number` is not below `count`, or the monitor has been given an event. To go on from a
    /// snapshot, call `restore` on the shard.
    pub fn new(monitor: Monitor<A, H>, number: usize, count: usize) -> Result<Self, Unsplittable> {
        assert!(number < count, "there is no shard {number} among {count}, counted from 0");
        assert!(
            monitor.index() == 0,
            "a shard needs a monitor that has been given no event; to go on from a snapshot, restore the shard"
        );
        let router = Router::new(&monitor)?;
        let rules = monitor.tables().iter().map(|table| table.name).collect();
        let monitor = monitor.with_whole_reports();
        Ok(Self { monitor, router, number, count, ranker: Ranker { rules, next: (0, 0) } })
    }

    /// Reads the event with this index, for the rules that need it here. If there are none, that is
    /// the same as to [`pass`](Self::pass) it.
    ///
    /// # Panics
    ///
    /// If the index is not above the last event's, as verdicts would then be wrong.
    #[must_use = "these are violations"]
    #[inline]
    pub fn step<E>(&mut self, index: usize, event: &E) -> Vec<Finding<A::Name>>
    where
        A: Reads<E>,
    {
        let call = self.ranker.events(index..index.saturating_add(1));
        let destinations = self.router.route(event);
        let is_ours = |rule: usize| destinations[rule].shards(self.count).contains(&self.number);
        self.monitor.set_index(index);
        let result = self.monitor.step_only(event, is_ours);
        self.ranker.rank(call, result)
    }

    /// Hears of events that went elsewhere or nowhere: those with these indices, all at this time.
    ///
    /// # Panics
    ///
    /// As for [`step`](Self::step).
    #[must_use = "these are violations"]
    #[inline]
    pub fn pass(&mut self, indices: Range<usize>, time: Option<Duration>) -> Vec<Finding<A::Name>> {
        if indices.is_empty() {
            return Vec::new();
        }
        let call = self.ranker.events(indices.clone());
        self.monitor.set_index(indices.start);
        let result = self.monitor.pass(time);
        self.ranker.rank(call, result)
    }

    /// Moves the time without an event. All shards must do so, between the same two events.
    #[must_use = "these are violations"]
    pub fn advance(&mut self, now: Duration) -> Vec<Finding<A::Name>> {
        let call = self.ranker.between_events();
        self.monitor.set_index(call.0 as usize);
        self.ranker.rank(call, self.monitor.advance(now))
    }

    /// Ends the trace.
    #[must_use = "these are violations"]
    pub fn finish(mut self) -> Vec<Finding<A::Name>> {
        let call = self.ranker.between_events();
        self.monitor.set_index(call.0 as usize);
        self.ranker.rank(call, self.monitor.finish())
    }

    /// The monitor, for this shard's sessions and next deadline.
    pub fn monitor(&self) -> &Monitor<A, H> {
        &self.monitor
    }
}

impl Ranker {
    #[inline]
    fn events(&mut self, indices: Range<usize>) -> Call {
        let (first, next) = (indices.start as u64, self.next.0);
        assert!(first >= next, "a shard was given event {first} after event {}", next - 1);
        let moves = if first == next { self.next.1 } else { 0 };
        self.next = (indices.end as u64, 0);
        (first, moves)
    }

    fn between_events(&mut self) -> Call {
        let call = self.next;
        self.next.1 += 1;
        call
    }

    #[inline]
    fn rank<N>(&self, call: Call, result: Result<(), Report<N>>) -> Vec<Finding<N>> {
        let Err(report) = result else { return Vec::new() };
        let ranked = report.into_iter().enumerate().map(|(at, violation)| {
            let rule = self.rules.iter().position(|&name| name == violation.rule());
            Finding { rank: Rank::new(call, rule.unwrap_or(0), &violation, at), violation }
        });
        ranked.collect()
    }
}

impl<A: Alphabet, H: BuildHasher> Debug for Shard<A, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shard")
            .field("number", &self.number)
            .field("count", &self.count)
            .field("monitor", &self.monitor)
            .finish_non_exhaustive()
    }
}
