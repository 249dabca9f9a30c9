//! `sum(e)` and `mean(e)`.

use alloc::vec::Vec;
use core::fmt::Debug;
use core::time::Duration;

use super::aggregate::{Aggregate, Input};

/// A type that `sum` takes.
#[diagnostic::on_unimplemented(
    message = "a window cannot add up `{Self}`",
    label = "this must be a primitive number, or for `sum` a `Duration`",
    note = "a field is a reference, so write `*field`"
)]
pub trait Summand: Copy + Debug + Send + Sync + 'static {
    /// The running total.
    type Total: Clone + Default + Send + Sync;

    /// Adds it as the newest value.
    fn add_to(self, total: &mut Self::Total);
    /// Takes it out as the oldest value.
    fn take_from(self, total: &mut Self::Total);
    /// The total, or the nearest that this type can hold.
    fn sum(total: &Self::Total) -> Self;
}

/// A type that `mean` takes.
#[diagnostic::on_unimplemented(
    message = "a window cannot take the mean of `{Self}`",
    label = "this must be a primitive number",
    note = "a field is a reference, so write `*field`; for a `Duration`, use `as_secs_f64()`"
)]
pub trait Number: Summand {
    /// Whether it is not NaN.
    fn counts(self) -> bool;
    /// The total, which is not first cut down to this type.
    fn approximate(total: &Self::Total) -> f64;
}

/// An exact sum of integers: `high * 2^128 + low`.
#[derive(Clone, Default)]
pub struct Exact {
    low: u128,
    high: i64,
}

impl Exact {
    /// Adds an integer, given as its two's complement.
    #[inline]
    fn add(&mut self, bits: u128, is_negative: bool) {
        let (low, carry) = self.low.overflowing_add(bits);
        (self.low, self.high) = (low, self.high + i64::from(carry) - i64::from(is_negative));
    }

    /// Subtracts an integer, given as its two's complement.
    #[inline]
    fn subtract(&mut self, bits: u128, is_negative: bool) {
        let (low, borrow) = self.low.overflowing_sub(bits);
        (self.low, self.high) = (low, self.high - i64::from(borrow) + i64::from(is_negative));
    }

    /// Its value, if the type can hold that.
    #[inline]
    fn get<T: TryFrom<u128> + TryFrom<i128>>(&self) -> Option<T> {
        match self.high {
            0 => T::try_from(self.low).ok(),
            -1 if self.low.cast_signed() < 0 => T::try_from(self.low.cast_signed()).ok(),
            _ => None,
        }
    }

    #[inline]
    fn approximate(&self) -> f64 {
        // Converting the halves of a small negative sum one by one would round it away.
        let by_halves = || self.high as f64 * u128::MAX as f64 + self.low as f64;
        self.get::<i128>().map_or_else(by_halves, |sum| sum as f64)
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Summand for $integer {
            type Total = Exact;

            #[inline]
            fn add_to(self, total: &mut Exact) {
                total.add(self as u128, self < Self::default());
            }

            #[inline]
            fn take_from(self, total: &mut Exact) {
                total.subtract(self as u128, self < Self::default());
            }

            #[inline]
            fn sum(total: &Exact) -> Self {
                total.get().unwrap_or(if total.high < 0 { Self::MIN } else { Self::MAX })
            }
        }

        #[diagnostic::do_not_recommend]
        impl Number for $integer {
            #[inline]
            fn counts(self) -> bool {
                true
            }

            #[inline]
            fn approximate(total: &Exact) -> f64 {
                total.approximate()
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

#[diagnostic::do_not_recommend]
impl Summand for Duration {
    type Total = Exact;

    #[inline]
    fn add_to(self, total: &mut Exact) {
        self.as_nanos().add_to(total);
    }

    #[inline]
    fn take_from(self, total: &mut Exact) {
        self.as_nanos().take_from(total);
    }

    fn sum(total: &Exact) -> Self {
        let nanos = u128::sum(total);
        let seconds = u64::try_from(nanos / 1_000_000_000);
        seconds.map_or(Self::MAX, |seconds| Self::new(seconds, (nanos % 1_000_000_000) as u32))
    }
}

/// A sum of floats that never subtracts, so that a value which has left leaves no error behind.
#[derive(Clone, Default)]
pub struct TwoStacks {
    /// For each of the older values, the sum of it and the later ones among those. The oldest is last.
    older: Vec<f64>,
    /// The newer values, oldest first.
    newer: Vec<f64>,
    sum_of_newer: f64,
}

impl TwoStacks {
    #[inline]
    fn push(&mut self, value: f64) {
        self.newer.push(value);
        self.sum_of_newer += value;
    }

    #[inline]
    fn pop(&mut self) {
        if self.older.is_empty() {
            // The newer values become the older ones, in the memory that they have.
            core::mem::swap(&mut self.older, &mut self.newer);
            self.newer.shrink_to(2 * self.older.len());
            self.older.reverse();
            for at in 1..self.older.len() {
                self.older[at] += self.older[at - 1];
            }
            self.sum_of_newer = 0.0;
        }
        self.older.pop();
    }

    #[inline]
    fn sum(&self) -> f64 {
        self.older.last().unwrap_or(&0.0) + self.sum_of_newer
    }
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Summand for $float {
            type Total = TwoStacks;

            #[inline]
            fn add_to(self, total: &mut TwoStacks) {
                if self.counts() {
                    total.push(self.into());
                }
            }

            #[inline]
            fn take_from(self, total: &mut TwoStacks) {
                if self.counts() {
                    total.pop();
                }
            }

            #[inline]
            fn sum(total: &TwoStacks) -> Self {
                total.sum() as Self
            }
        }

        #[diagnostic::do_not_recommend]
        impl Number for $float {
            #[inline]
            fn counts(self) -> bool {
                !self.is_nan()
            }

            #[inline]
            fn approximate(total: &TwoStacks) -> f64 {
                total.sum()
            }
        }
    )*};
}

floats!(f32, f64);

/// An event's value for `sum`.
pub struct SumOf<T>(T);

/// An event's value for `mean`.
pub struct MeanOf<T>(T);

/// What an event gives `sum(…)`. A wrong type is reported at this call.
#[inline]
pub fn sum<T: Summand>(value: T) -> SumOf<T> {
    SumOf(value)
}

/// What an event gives `mean(…)`. A wrong type is reported at this call.
#[inline]
pub fn mean<T: Number>(value: T) -> MeanOf<T> {
    MeanOf(value)
}

#[derive(Clone)]
pub struct Sum<T: Summand>(T::Total);

#[derive(Clone)]
pub struct Mean<T: Summand> {
    total: T::Total,
    /// How many values are not NaN.
    count: usize,
}

impl<T: Summand> Default for Sum<T> {
    fn default() -> Self {
        Self(T::Total::default())
    }
}

impl<T: Summand> Default for Mean<T> {
    fn default() -> Self {
        Self { total: T::Total::default(), count: 0 }
    }
}

impl<T: Summand> Aggregate for Sum<T> {
    type Item = T;
    type Value = T;

    #[inline]
    fn leave(&mut self, value: T) {
        value.take_from(&mut self.0);
    }

    #[inline]
    fn value(&self) -> T {
        T::sum(&self.0)
    }
}

impl<T: Number> Aggregate for Mean<T> {
    type Item = T;
    type Value = f64;

    #[inline]
    fn leave(&mut self, value: T) {
        value.take_from(&mut self.total);
        self.count -= usize::from(value.counts());
    }

    #[inline]
    fn value(&self) -> f64 {
        T::approximate(&self.total) / self.count as f64
    }
}

impl<T: Summand> Input for SumOf<T> {
    type Aggregate = Sum<T>;

    #[inline]
    fn enter(self, sum: &mut Sum<T>) -> T {
        self.0.add_to(&mut sum.0);
        self.0
    }
}

impl<T: Number> Input for MeanOf<T> {
    type Aggregate = Mean<T>;

    #[inline]
    fn enter(self, mean: &mut Mean<T>) -> T {
        self.0.add_to(&mut mean.total);
        mean.count += usize::from(self.0.counts());
        self.0
    }
}

#[cfg(feature = "serde")]
mod stored {
    use alloc::vec::Vec;
    use core::any::Any;

    use super::{Input, Mean, MeanOf, Number, Sum, SumOf, Summand, TwoStacks};
    use crate::checking::window::stored::Column;

    /// How many values of a total are among the older ones. Only floats have any.
    fn older(total: &dyn Any) -> usize {
        total.downcast_ref::<TwoStacks>().map_or(0, |it| it.older.len())
    }

    /// Makes the first values of a total that has only newer ones the older, if it has so many.
    fn make_older(total: &mut dyn Any, count: usize) -> bool {
        let Some(stacks) = total.downcast_mut::<TwoStacks>() else { return count == 0 };
        let Some((older, newer)) = stacks.newer.split_at_checked(count) else { return false };
        let mut rebuilt = TwoStacks::default();
        // The stacks turn as a value leaves, so one goes in front for that.
        [0.0].iter().chain(older).for_each(|&value| rebuilt.push(value));
        rebuilt.pop();
        newer.iter().for_each(|&value| rebuilt.push(value));
        *stacks = rebuilt;
        true
    }

    impl<T: Summand> Column for Sum<T> {
        type Kept = T;

        fn kept(&self, values: &[&T]) -> Vec<Option<T>> {
            values.iter().map(|&&value| Some(value)).collect()
        }

        fn backwards(&self) -> usize {
            older(&self.0)
        }

        fn reenter(&mut self, value: Option<T>) -> Option<T> {
            Some(SumOf(value?).enter(self))
        }

        fn set_backwards(&mut self, count: usize) -> bool {
            make_older(&mut self.0, count)
        }
    }

    impl<T: Number> Column for Mean<T> {
        type Kept = T;

        fn kept(&self, values: &[&T]) -> Vec<Option<T>> {
            values.iter().map(|&&value| Some(value)).collect()
        }

        fn backwards(&self) -> usize {
            older(&self.total)
        }

        fn reenter(&mut self, value: Option<T>) -> Option<T> {
            Some(MeanOf(value?).enter(self))
        }

        fn set_backwards(&mut self, count: usize) -> bool {
            make_older(&mut self.total, count)
        }
    }
}
