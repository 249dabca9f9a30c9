//! Events for a typed pattern, which the user's closure makes.
//!
//! The closure does not say which of its names goes where. That is found out by changing one at a
//! time, and seeing which places of the event change with it.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Bound, RangeBounds};
use core::time::Duration;

use fastrand::Rng;
use nomre_runtime::table::Table;

use super::source::{Mint, Source, Spot, Want, Wish};
use crate::checking::drive::Reads;
use crate::checking::monitor::Monitor;
use crate::checking::typed::Typed;

/// A name that is wanted and was never made, as a free one is, is sought among so many numbers.
const SOUGHT: u64 = 256;

/// For so many tries, a fresh name has the next number.
const PLAIN_TRIES: usize = 16;

/// What the closure of a [`TypedGenerator`](super::generate::TypedGenerator) makes one event from.
///
/// The closure is called several times for each event, and must give the same event for the same
/// answers. So take all that varies from here.
#[derive(Clone, Debug)]
pub struct Draft {
    letter: &'static str,
    time: Duration,
    rng: Rng,
    /// The answers of `name`, as far as they are settled.
    names: Vec<u64>,
    asked: usize,
    /// Its further answers count on from here.
    made: u64,
}

impl Draft {
    /// The letter that is wanted: a variant's name, or one that `match` gives. It is empty where
    /// the pattern could read an event that it does not mention.
    #[must_use]
    pub fn letter(&self) -> &'static str {
        self.letter
    }

    /// The number of a name. Call it once for each field that holds one, in any order, and turn
    /// the same number into the same name everywhere. Numbers count up from 1 in each trace.
    pub fn name(&mut self) -> u64 {
        if self.asked == self.names.len() {
            self.made += 1;
            self.names.push(self.made);
        }
        self.asked += 1;
        self.names[self.asked - 1]
    }

    /// A random number, for a field that is no name. The two ends of the range come more often
    /// than the rest. An empty range gives its start.
    pub fn number(&mut self, range: impl RangeBounds<u64>) -> u64 {
        let low = match range.start_bound() {
            Bound::Included(&low) => low,
            Bound::Excluded(&low) => low.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let high = low.max(match range.end_bound() {
            Bound::Included(&high) => high,
            Bound::Excluded(&high) => high.saturating_sub(1),
            Bound::Unbounded => u64::MAX,
        });
        match self.rng.u8(..16) {
            0 => low,
            1 => high,
            _ => self.rng.u64(low..=high),
        }
    }

    /// One of some values, at random.
    pub fn choose<T, const N: usize>(&mut self, values: [T; N]) -> T {
        const { assert!(N > 0, "there must be something to choose") };
        let chosen = self.rng.choice(values);
        chosen.unwrap_or_else(|| unreachable!("the array is not empty"))
    }

    /// When the event happens, for the field that the `time` clause reads. It is zero if the
    /// pattern has no time bound.
    #[must_use]
    pub fn time(&self) -> Duration {
        self.time
    }
}

pub(super) type Make<E> = dyn Fn(&mut Draft) -> E + Send + Sync;

/// A typed pattern with the user's closure.
pub(super) struct Drafter<S: Typed, E> {
    pub blank: Monitor<S>,
    pub make: Arc<Make<E>>,
}

impl<S: Typed + Reads<E>, E> Source for Drafter<S, E> {
    type Alphabet = S;
    type Event = E;
    type Recipe = Draft;

    fn tables(&self) -> &[&'static Table] {
        S::RULES
    }

    fn monitor(&self) -> Monitor<S> {
        self.blank.clone()
    }

    fn recipe(
        &self,
        wish: &Wish<S::Name>,
        tries: usize,
        mint: &mut Mint<S::Name>,
        rng: &mut Rng,
    ) -> Option<Draft> {
        // The next number may be one that a filter refuses, or that gives a name again.
        let bits = if tries >= PLAIN_TRIES { rng.u32(..12) } else { 0 };
        let (letter, made) =
            (S::RULES[wish.rule][wish.letter].text, mint.made + rng.u64(..1 << bits));
        let blank =
            Draft { letter, time: wish.time, rng: rng.fork(), names: Vec::new(), asked: 0, made };
        let mut used = blank.clone();
        (self.make)(&mut used);
        let mut draft = Draft { names: used.names, made: used.made, ..blank };

        let origins = self.origins(&draft, mint);
        let (mut fresh, mut is_taken) = (Vec::new(), vec![false; draft.names.len()]);
        for (spot, want) in &wish.names {
            let Some((_, calls)) = origins.iter().find(|it| it.0 == *spot) else { continue };
            // Several rules may have a spot for one field, and the first wish for it counts.
            if calls.iter().any(|&call| core::mem::replace(&mut is_taken[call], true)) {
                continue;
            }
            let numbers: &[u64] = match want {
                Want::Known(name) => self.numbers(&draft, (*spot, calls), name, mint),
                Want::Fresh(..) => {
                    fresh.push((want, calls.iter().map(|&it| draft.names[it]).collect::<Vec<_>>()));
                    fresh.iter().find(|it| it.0 == want).map(|it| &it.1)?
                }
            };
            calls.iter().zip(numbers).for_each(|(&call, &number)| draft.names[call] = number);
        }
        let newest = draft.names.iter().filter(|&&it| it > made && it <= draft.made).max();
        mint.made += newest.map_or(0, |newest| newest - made);
        Some(draft)
    }

    fn event(&self, recipe: &Draft, time: Duration) -> E {
        (self.make)(&mut Draft { time, ..recipe.clone() })
    }
}

impl<S: Typed + Reads<E>, E> Drafter<S, E> {
    /// For each name of the event, the calls of [`Draft::name`] that it depends on. The mint
    /// learns their answers.
    fn origins(&self, draft: &Draft, mint: &mut Mint<S::Name>) -> Vec<(Spot, Vec<usize>)> {
        let sight = self.sight(draft, draft.time);
        let changed = (0..draft.names.len()).map(|call| {
            let mut changed = draft.clone();
            changed.names[call] += 1;
            self.sight(&changed, draft.time)
        });
        let changed: Vec<_> = changed.collect();
        let origins = sight.names.into_iter().filter_map(|(spot, name)| {
            let differs = |&call: &usize| changed[call].name(spot) != Some(&name);
            let calls: Vec<_> = (0..changed.len()).filter(differs).collect();
            calls.first()?;
            mint.numbers.insert(name, calls.iter().map(|&call| draft.names[call]).collect());
            Some((spot, calls))
        });
        origins.collect()
    }

    /// Answers to these calls that put the name at the spot, or none.
    fn numbers<'m>(
        &self,
        draft: &Draft,
        (spot, calls): (Spot, &[usize]),
        name: &S::Name,
        mint: &'m mut Mint<S::Name>,
    ) -> &'m [u64] {
        if !mint.numbers.contains_key(name) && !mint.absent.contains(&(spot, name.clone())) {
            let mut draft = draft.clone();
            let found = (0..SOUGHT).find(|&number| {
                calls.iter().for_each(|&call| draft.names[call] = number);
                self.sight(&draft, draft.time).name(spot) == Some(name)
            });
            match found {
                Some(number) => drop(mint.numbers.insert(name.clone(), vec![number; calls.len()])),
                None => mint.absent.push((spot, name.clone())),
            }
        }
        mint.numbers.get(name).map_or(&[], Vec::as_slice)
    }
}
