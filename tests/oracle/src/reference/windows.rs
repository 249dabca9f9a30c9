//! Windows, which keep every event and work each aggregate out anew.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::pauses::Pause;
use crate::expr::Once;

/// The windows of one rule, whose keys are `K`. `V` is what the condition needs of an event.
pub struct Windows<K, V> {
    length: Duration,
    once: Option<Once>,
    now: Duration,
    /// Oldest first, and never empty.
    windows: BTreeMap<K, Vec<Entry<V>>>,
    pauses: BTreeMap<K, Pause>,
}

struct Entry<V> {
    index: usize,
    time: Duration,
    value: V,
}

/// An event that made the condition hold.
#[derive(Debug, PartialEq)]
pub struct Occurrence<V> {
    /// The index of the oldest event in the window.
    pub began: usize,
    pub values: Vec<V>,
}

impl<K: Ord + Clone, V: Clone> Windows<K, V> {
    pub fn new(length: Duration, once: Option<Once>) -> Self {
        Self {
            length,
            once,
            now: Duration::ZERO,
            windows: BTreeMap::new(),
            pauses: BTreeMap::new(),
        }
    }

    /// Call it for every event, whether the atom reads it or not.
    pub fn advance(&mut self, now: Duration) {
        self.now = now;
        for window in self.windows.values_mut() {
            window.retain(|entry| now <= entry.time + self.length);
        }
        self.windows.retain(|_, window| !window.is_empty());
        self.pauses.retain(|_, pause| now < pause.end());
    }

    /// Takes an event that the atom has read, at the time of the last `advance`.
    pub fn enter(
        &mut self,
        key: &K,
        index: usize,
        value: V,
        condition: impl Fn(&[V]) -> bool,
    ) -> Option<Occurrence<V>> {
        let now = self.now;
        if self.pauses.get(key).is_some_and(|pause| !pause.is_ended_by_event_at(now)) {
            return None;
        }
        self.pauses.remove(key);
        let window = self.windows.entry(key.clone()).or_default();
        window.iter_mut().for_each(|entry| entry.time = entry.time.min(now));
        window.push(Entry { index, time: now, value });

        let values: Vec<_> = window.iter().map(|entry| entry.value.clone()).collect();
        let occurrence =
            condition(&values).then(|| Occurrence { began: window[0].index, values })?;
        if let Some(once) = &self.once {
            self.windows.remove(key);
            self.pauses.extend(Pause::after(once, now).map(|pause| (key.clone(), pause)));
        }
        Some(occurrence)
    }

    /// The keys that have a window or are paused.
    pub fn key_count(&self) -> usize {
        self.windows.len() + self.pauses.len()
    }
}

/// An integer sum is exact, and then saturates.
pub fn sum(values: &[i64]) -> i64 {
    let exact: i128 = values.iter().copied().map(i128::from).sum();
    exact.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

pub fn distinct<V: Ord>(values: &[V]) -> usize {
    BTreeSet::from_iter(values).len()
}

fn numbers(values: &[f64]) -> impl Iterator<Item = f64> {
    values.iter().copied().filter(|value| !value.is_nan())
}

pub fn float_sum(values: &[f64]) -> f64 {
    numbers(values).sum()
}

pub fn min(values: &[f64]) -> f64 {
    numbers(values).reduce(f64::min).unwrap_or(f64::NAN)
}

pub fn max(values: &[f64]) -> f64 {
    numbers(values).reduce(f64::max).unwrap_or(f64::NAN)
}

pub fn mean(values: &[f64]) -> f64 {
    float_sum(values) / numbers(values).count() as f64
}
