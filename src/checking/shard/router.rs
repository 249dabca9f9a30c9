//! Where an event must go.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::BuildHasher;
use core::marker::PhantomData;
use core::ops::Range;
use core::time::Duration;

use nomre_runtime::table::{Mode, Table};
use nomre_runtime::{Event, PartsOf};

use super::hash;
use super::refusal::{Obstacle, Unsplittable};
use super::split::Split;
use crate::Recovery;
use crate::checking::drive::{Alphabet, Reads, Viewer};
use crate::checking::monitor::Monitor;
use crate::reports::violation::Got;

/// Where one rule needs an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Destination {
    /// No shard: the rule skips it.
    Nowhere,
    /// The shard of this hash, which is the same in every process and on every platform.
    One(u64),
    /// Every shard.
    All,
}

impl Destination {
    /// The numbers of the shards that are meant, if there are `count` of them.
    #[must_use]
    #[inline]
    pub fn shards(self, count: usize) -> Range<usize> {
        match self {
            Self::Nowhere => 0..0,
            Self::One(hash) => {
                let shard = ((u128::from(hash) * count as u128) >> 64) as usize;
                shard..count.min(shard + 1)
            }
            Self::All => 0..count,
        }
    }
}

/// Says which shards need an event. It remembers no event, so any number can work at once.
///
/// ```
/// use nomre::shard::{Destination, Router};
/// use nomre::{Event, nomre};
///
/// let files = nomre!(each <p, f. Open(p, f) (Close(p, f) | Exit(p) | Reboot)>);
/// let mut router = Router::new(&files.monitor())?;
/// assert_eq!(router.keys(), [["p"]]);
///
/// let exit = router.route(&Event::new("Exit", [7]))[0];
/// assert_eq!(router.route(&Event::new("Open", [7, 3])), [exit]);
/// assert_eq!(router.route(&Event::letter("Reboot")), [Destination::All]);
/// assert_eq!(router.route(&Event::letter("Tick")), [Destination::Nowhere]);
/// # Ok::<(), nomre::shard::Unsplittable>(())
/// ```
pub struct Router<A> {
    rules: Rules,
    of: PhantomData<fn() -> A>,
}

#[derive(Clone)]
struct Rules {
    splits: Vec<Split>,
    destinations: Vec<Destination>,
}

impl<A: Alphabet> Router<A> {
    /// The router for shards that are made of monitors like this one.
    ///
    /// # Errors
    ///
    /// For the first rule whose verdicts shards could not give exactly.
    pub fn new<H: BuildHasher>(monitor: &Monitor<A, H>) -> Result<Self, Unsplittable> {
        let split = |table: &'static Table| {
            if table.mode == Mode::Each && monitor.rules.recovery() == Recovery::Resynchronize {
                let reason = "`Recovery::Resynchronize` keeps one list of guesses for all sessions";
                return Err(Unsplittable::new(table, Obstacle::Recovery, reason));
            }
            Split::of(table)
        };
        let splits = monitor.tables().into_iter().map(split).collect::<Result<Vec<_>, _>>()?;
        let destinations = vec![Destination::Nowhere; splits.len()];
        Ok(Self { rules: Rules { splits, destinations }, of: PhantomData })
    }

    /// For each rule, the keys by which it is split.
    #[must_use]
    pub fn keys(&self) -> Vec<Vec<&'static str>> {
        self.rules.splits.iter().map(|split| split.keys().collect()).collect()
    }

    /// Where each rule needs the event. A shard gets it once, however many rules send it there.
    #[inline]
    pub fn route<E>(&mut self, event: &E) -> &[Destination]
    where
        A: Reads<E>,
    {
        self.rules.destinations.fill(Destination::Nowhere);
        A::show(self.rules.splits[0].table, event, &mut self.rules);
        &self.rules.destinations
    }

    /// The event's time, which the shards that do not get the event [must learn](super::Shard::pass).
    #[inline]
    pub fn time<E>(&self, event: &E) -> Option<Duration>
    where
        A: Reads<E>,
    {
        A::time(event)
    }
}

impl<N, V> Viewer<N, V> for Rules {
    #[inline]
    fn see(&mut self, rule: usize, event: Event<impl PartsOf<N, V>>, _: &dyn Fn() -> Got<N>) {
        let (split, table) = (self.splits[rule], event.table());
        if event.is_skipped() {
            return;
        }
        let destinations = event.routes().map(|route| match split.places(route).next() {
            Some(_) => {
                Destination::One(hash::of(split.places(route).filter_map(|it| event.name(it))))
            }
            None => Destination::All,
        });
        // Under `each` a misfit is a violation, which any one shard can report.
        let misfit =
            if table.mode == Mode::Each { Destination::One(0) } else { Destination::Nowhere };
        let joined = destinations.reduce(|a, b| if a == b { a } else { Destination::All });
        self.destinations[rule] = joined.unwrap_or(misfit);
    }
}

impl<A> Clone for Router<A> {
    fn clone(&self) -> Self {
        Self { rules: self.rules.clone(), of: PhantomData }
    }
}

impl<A: Alphabet> Debug for Router<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Router").field("keys", &self.keys()).finish_non_exhaustive()
    }
}
