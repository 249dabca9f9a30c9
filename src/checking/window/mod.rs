//! The events in one key's window, and their aggregates.
//!
//! Only rustc knows the types of the expressions in `sum(…)` and the like, so the macro cannot name
//! them among a run's variables. A [`Window`] therefore learns them from the first event that enters.

mod aggregate;
mod distinct;
mod extreme;
#[cfg(feature = "serde")]
pub mod stored;
mod sum;

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::marker::PhantomData;
use core::panic::{RefUnwindSafe, UnwindSafe};

use nomre_runtime::{Bookmark, Contents, Entering, Extent, Moment, Position};

pub use self::aggregate::CountOf;
use self::aggregate::{Aggregate, Input};
pub use self::distinct::distinct;
use self::extreme::Least;
pub use self::extreme::{max, min};
pub use self::sum::{mean, sum};
use crate::checking::typed::ActionMustNotReturn;

/// The window of one key.
#[derive(Default)]
pub struct Window {
    /// `None` until an event has entered.
    queue: Option<Box<dyn AnyQueue>>,
    bookmark: Bookmark,
    turn: Turn,
}

/// How far the current event has come. It means nothing between events.
#[derive(Clone, Copy, Default)]
enum Turn {
    #[default]
    Idle,
    Announced(Entering),
    Entered {
        count: usize,
        holds: bool,
    },
}

/// The events of a window, oldest first.
#[derive(Clone)]
struct Queue<A: Aggregate> {
    events: VecDeque<Entry<A::Item>>,
    aggregates: A,
    /// When the events leave that came with an earlier time than the one before. Each takes all older
    /// events with it, which saves lowering their times one by one.
    early: Least<Moment>,
}

#[derive(Clone)]
struct Entry<T> {
    position: Position,
    leaves: Moment,
    item: T,
}

/// A [`Queue`] with any aggregates.
trait AnyQueue: Any + Send + Sync {
    fn expire(&mut self, latest: Moment);
    fn extent(&self) -> Option<Extent>;
    fn show(&self, values: &mut Vec<String>);
    fn boxed_clone(&self) -> Box<dyn AnyQueue>;
}

impl<A: Aggregate> Queue<A> {
    fn new() -> Self {
        Self { events: VecDeque::new(), aggregates: A::default(), early: Least::default() }
    }

    /// Whether the oldest event has left, if the time has been this late.
    #[inline]
    fn oldest_has_left(&self, latest: Moment) -> bool {
        self.events.front().is_some_and(|oldest| oldest.leaves <= latest)
            || self.early.get().is_some_and(|&leaves| leaves <= latest)
    }

    #[cold]
    fn shrink(&mut self) {
        self.events.shrink_to(2 * self.events.len());
        self.early.shrink();
        self.aggregates.shrink();
    }

    #[inline]
    fn push(&mut self, Entering { position, leaves, .. }: Entering, item: A::Item) {
        let is_early = self.events.back().is_some_and(|last| leaves < last.leaves);
        self.early.enter(is_early.then_some(leaves));
        self.events.push_back(Entry { position, leaves, item });
    }
}

impl<A: Aggregate> AnyQueue for Queue<A> {
    // Inlined, an event that enters makes no call for those that leave: the `sum` rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expire(&mut self, latest: Moment) {
        while self.oldest_has_left(latest) {
            let oldest = self.events.pop_front().expect("only an event can leave");
            self.early.leave();
            self.aggregates.leave(oldest.item);
        }
        if is_sparse(self.events.len(), self.events.capacity()) {
            self.shrink();
        }
    }

    #[inline]
    fn extent(&self) -> Option<Extent> {
        Some(Extent {
            began: self.events.front()?.position,
            last_leaves: self.events.back()?.leaves,
        })
    }

    fn show(&self, values: &mut Vec<String>) {
        self.aggregates.show(values);
    }

    fn boxed_clone(&self) -> Box<dyn AnyQueue> {
        Box::new(self.clone())
    }
}

/// Whether so much room is left over from a burst, and far more than so many events need.
#[inline]
fn is_sparse(events: usize, room: usize) -> bool {
    8 * events + 256 < room
}

impl Window {
    /// Enters the event that was announced, and gives the value of each aggregate. All arms of a `match`
    /// pass the same witness, so they compile only if they give the aggregates the same types.
    #[inline]
    pub fn enter<I: Input>(
        &mut self,
        _witness: PhantomData<I::Aggregate>,
        input: I,
    ) -> <I::Aggregate as Aggregate>::Value {
        let Turn::Announced(event) = self.turn else {
            unreachable!("the engine announces an event before it enters")
        };
        let queue: &mut dyn Any =
            &mut **self.queue.get_or_insert_with(|| Box::new(Queue::<I::Aggregate>::new()));
        let queue: &mut Queue<I::Aggregate> =
            queue.downcast_mut().expect("the witness gives a window one type");
        queue.expire(event.latest);
        let item = input.enter(&mut queue.aggregates);
        queue.push(event, item);
        self.turn = Turn::Entered { count: queue.events.len(), holds: false };
        queue.aggregates.value()
    }

    /// Notes whether the condition holds of the values that [`Self::enter`] has given.
    #[inline]
    pub fn conclude(&mut self, condition: bool) -> ActionMustNotReturn {
        if let Turn::Entered { holds, .. } = &mut self.turn {
            *holds = condition;
        }
        ActionMustNotReturn
    }
}

impl Contents for Window {
    #[inline]
    fn bookmark(&mut self) -> &mut Bookmark {
        &mut self.bookmark
    }

    #[inline]
    fn announce(&mut self, event: Entering) {
        self.turn = Turn::Announced(event);
    }

    #[inline]
    fn outcome(&self) -> (usize, bool) {
        let Turn::Entered { count, holds } = self.turn else {
            unreachable!("the action of a window's atom enters the event")
        };
        (count, holds)
    }

    fn expire(&mut self, latest: Moment) {
        self.queue.take_if(|queue| {
            queue.expire(latest);
            queue.extent().is_none()
        });
    }

    fn extent(&self) -> Option<Extent> {
        self.queue.as_ref()?.extent()
    }

    fn show(&self) -> Vec<String> {
        let mut values = Vec::new();
        self.queue.iter().for_each(|queue| queue.show(&mut values));
        values
    }
}

impl Clone for Window {
    fn clone(&self) -> Self {
        Self { queue: self.queue.as_ref().map(|it| it.boxed_clone()), ..*self }
    }
}

// A monitor stops after a panic, and never looks into a window that this may have left half changed.
impl UnwindSafe for Window {}
impl RefUnwindSafe for Window {}
