//! What all aggregates can do, lists of them, and `count()`.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;

/// A running result over a queue of events. Entering and leaving take constant time on average.
pub trait Aggregate: Clone + Default + Send + Sync + 'static {
    /// What the queue must keep of an event, for when it leaves.
    type Item: Clone + Send + Sync;
    /// What the condition sees.
    type Value: Debug;

    /// Takes the oldest event out.
    fn leave(&mut self, item: Self::Item);

    /// Its value. The queue must not be empty.
    fn value(&self) -> Self::Value;

    /// Gives back the memory of a burst.
    fn shrink(&mut self) {}

    /// Adds the `Debug` of its value.
    fn show(&self, values: &mut Vec<String>) {
        values.push(format!("{:?}", self.value()));
    }
}

/// What one event gives an aggregate. Its type tells the aggregate's.
pub trait Input {
    type Aggregate: Aggregate;

    /// Adds it as the newest event.
    fn enter(self, aggregate: &mut Self::Aggregate) -> <Self::Aggregate as Aggregate>::Item;
}

/// The end of a list.
impl Aggregate for () {
    type Item = ();
    type Value = ();

    #[inline]
    fn leave(&mut self, (): ()) {}

    #[inline]
    fn value(&self) {}

    fn show(&self, _: &mut Vec<String>) {}
}

impl Input for () {
    type Aggregate = ();

    #[inline]
    fn enter(self, (): &mut ()) {}
}

/// The first of a list, and the rest.
impl<A: Aggregate, Rest: Aggregate> Aggregate for (A, Rest) {
    type Item = (A::Item, Rest::Item);
    type Value = (A::Value, Rest::Value);

    #[inline]
    fn leave(&mut self, (first, rest): Self::Item) {
        self.0.leave(first);
        self.1.leave(rest);
    }

    #[inline]
    fn value(&self) -> Self::Value {
        (self.0.value(), self.1.value())
    }

    fn shrink(&mut self) {
        self.0.shrink();
        self.1.shrink();
    }

    fn show(&self, values: &mut Vec<String>) {
        self.0.show(values);
        self.1.show(values);
    }
}

impl<I: Input, Rest: Input> Input for (I, Rest) {
    type Aggregate = (I::Aggregate, Rest::Aggregate);

    #[inline]
    fn enter(self, (first, rest): &mut Self::Aggregate) -> <Self::Aggregate as Aggregate>::Item {
        (self.0.enter(first), self.1.enter(rest))
    }
}

/// An event as `count()` sees it.
pub struct CountOf;

#[derive(Clone, Default)]
pub struct Count(usize);

impl Aggregate for Count {
    type Item = ();
    type Value = usize;

    #[inline]
    fn leave(&mut self, (): ()) {
        self.0 -= 1;
    }

    #[inline]
    fn value(&self) -> usize {
        self.0
    }
}

impl Input for CountOf {
    type Aggregate = Count;

    #[inline]
    fn enter(self, count: &mut Count) {
        count.0 += 1;
    }
}

#[cfg(feature = "serde")]
impl super::stored::Column for Count {
    type Kept = ();

    fn kept(&self, _: &[&()]) -> Vec<Option<()>> {
        Vec::new()
    }

    fn reenter(&mut self, _: Option<()>) -> Option<()> {
        CountOf.enter(self);
        Some(())
    }
}
