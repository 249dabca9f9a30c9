//! `min(e)` and `max(e)`.

use alloc::collections::VecDeque;
use core::cmp::Reverse;
use core::fmt::Debug;

use super::aggregate::{Aggregate, Input};

/// The least value in a queue, in which not every event needs to have one.
#[derive(Clone)]
pub struct Least<T> {
    /// The values that are less than all later ones, each with the number of its event. So they rise.
    candidates: VecDeque<(u64, T)>,
    /// How many events have entered.
    entered: u64,
    /// How many events have left.
    left: u64,
}

impl<T> Default for Least<T> {
    fn default() -> Self {
        Self { candidates: VecDeque::new(), entered: 0, left: 0 }
    }
}

impl<T: PartialOrd> Least<T> {
    #[inline]
    pub fn enter(&mut self, value: Option<T>) {
        if let Some(value) = value {
            while self.candidates.back().is_some_and(|(_, last)| *last >= value) {
                self.candidates.pop_back();
            }
            self.candidates.push_back((self.entered, value));
        }
        self.entered += 1;
    }

    /// Takes the oldest event out.
    #[inline]
    pub fn leave(&mut self) {
        if self.candidates.front().is_some_and(|&(number, _)| number == self.left) {
            self.candidates.pop_front();
        }
        self.left += 1;
    }

    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.candidates.front().map(|(_, value)| value)
    }

    pub fn shrink(&mut self) {
        self.candidates.shrink_to(2 * self.candidates.len());
    }
}

/// A type that `min` and `max` take.
pub trait Ordered: PartialOrd + Clone + Debug + Send + Sync + 'static {}

impl<T: PartialOrd + Clone + Debug + Send + Sync + 'static> Ordered for T {}

/// An event's value for `min`.
pub struct MinOf<T>(T);

/// An event's value for `max`.
pub struct MaxOf<T>(T);

/// What an event gives `min(…)`. A wrong type is reported at this call.
#[inline]
pub fn min<T: Ordered>(value: T) -> MinOf<T> {
    MinOf(value)
}

/// What an event gives `max(…)`. A wrong type is reported at this call.
#[inline]
pub fn max<T: Ordered>(value: T) -> MaxOf<T> {
    MaxOf(value)
}

#[derive(Clone)]
pub struct Min<T> {
    least: Least<T>,
    /// The last value that had no place in the order. It is the result if there is nothing else.
    nan: Option<T>,
}

#[derive(Clone)]
pub struct Max<T>(Min<Reverse<T>>);

impl<T> Default for Min<T> {
    fn default() -> Self {
        Self { least: Least::default(), nan: None }
    }
}

impl<T> Default for Max<T> {
    fn default() -> Self {
        Self(Min::default())
    }
}

impl<T: Ordered> Aggregate for Min<T> {
    type Item = ();
    type Value = T;

    #[inline]
    fn leave(&mut self, (): ()) {
        self.least.leave();
    }

    #[inline]
    fn value(&self) -> T {
        self.least.get().or(self.nan.as_ref()).expect("the window has an event").clone()
    }

    fn shrink(&mut self) {
        self.least.shrink();
    }
}

impl<T: Ordered> Aggregate for Max<T> {
    type Item = ();
    type Value = T;

    #[inline]
    fn leave(&mut self, (): ()) {
        self.0.leave(());
    }

    #[inline]
    fn value(&self) -> T {
        self.0.value().0
    }

    fn shrink(&mut self) {
        self.0.shrink();
    }
}

impl<T: Ordered> Input for MinOf<T> {
    type Aggregate = Min<T>;

    #[inline]
    fn enter(self, min: &mut Min<T>) {
        if self.0.partial_cmp(&self.0).is_some() {
            min.least.enter(Some(self.0));
        } else {
            min.least.enter(None);
            min.nan = Some(self.0);
        }
    }
}

impl<T: Ordered> Input for MaxOf<T> {
    type Aggregate = Max<T>;

    #[inline]
    fn enter(self, max: &mut Max<T>) {
        MinOf(Reverse(self.0)).enter(&mut max.0);
    }
}

/// A snapshot has only the candidates. No NaN is needed, as one is the result only while it is the newest.
#[cfg(feature = "serde")]
mod stored {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::{Input, Max, Min, MinOf, Ordered, Reverse};
    use crate::checking::window::stored::Column;

    impl<T: Ordered> Column for Min<T> {
        type Kept = T;

        fn kept(&self, events: &[&()]) -> Vec<Option<T>> {
            let mut kept = vec![None; events.len()];
            for (number, value) in &self.least.candidates {
                kept[(number - self.least.left) as usize] = Some(value.clone());
            }
            kept
        }

        fn reenter(&mut self, kept: Option<T>) -> Option<()> {
            match kept {
                Some(value) => MinOf(value).enter(self),
                None => self.least.enter(None),
            }
            Some(())
        }
    }

    impl<T: Ordered> Column for Max<T> {
        type Kept = T;

        fn kept(&self, events: &[&()]) -> Vec<Option<T>> {
            self.0.kept(events).into_iter().map(|kept| kept.map(|Reverse(value)| value)).collect()
        }

        fn reenter(&mut self, kept: Option<T>) -> Option<()> {
            self.0.reenter(kept.map(Reverse))
        }
    }
}
