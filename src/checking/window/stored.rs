//! Saves and loads the events of a window, with what its aggregates keep of them.
//!
//! The expansion knows the types of the aggregates only by a witness. It [splits](split) that, asks for
//! a codec for what each [keeps](kept), and joins those again in a [`QueueCodec`].

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::any::Any;
use core::marker::PhantomData;
use core::time::Duration;

use nomre_runtime::table::{Bound, Table};
use nomre_runtime::{Entering, Moment, Variables};

use super::aggregate::Aggregate;
use super::{AnyQueue, Queue, Window};
use crate::checking::snapshot::codec::{Codec, lacks_traits};
use crate::checking::snapshot::format;
use crate::checking::snapshot::load::require;
use crate::checking::snapshot::notation::Problem;

/// One aggregate, as a snapshot sees it.
pub trait Column: Aggregate {
    /// What it keeps of an event.
    type Kept: 'static;

    /// What it has kept of each event, given their items.
    fn kept(&self, items: &[&Self::Item]) -> Vec<Option<Self::Kept>>;

    /// See `format::Aggregate::backwards`.
    fn backwards(&self) -> usize {
        0
    }

    /// Enters an event of which it had kept this, unless it would have kept more.
    fn reenter(&mut self, kept: Option<Self::Kept>) -> Option<Self::Item>;

    /// Rounds as it did, once all events have entered again. It tells whether it has so many values.
    fn set_backwards(&mut self, count: usize) -> bool {
        count == 0
    }
}

/// The types of the first aggregate of a list, and of the rest.
pub fn split<A, Rest>(_: PhantomData<(A, Rest)>) -> (PhantomData<A>, PhantomData<Rest>) {
    (PhantomData, PhantomData)
}

/// The type of what an aggregate keeps of an event.
pub fn kept<A: Column>(_: PhantomData<A>) -> PhantomData<A::Kept> {
    PhantomData
}

/// Stores one aggregate, if what it keeps has serde's traits.
pub struct ColumnCodec<A: Column>(Option<Codec<A::Kept>>);

/// What stores an aggregate, given the codec for what it keeps.
pub fn column<A: Column>(_: PhantomData<A>, codec: Option<Codec<A::Kept>>) -> ColumnCodec<A> {
    ColumnCodec(codec)
}

type Item<C> = <<C as Columns>::Aggregate as Aggregate>::Item;

/// A list of [`ColumnCodec`]s as nested pairs.
pub trait Columns: 'static {
    /// The list of their aggregates.
    type Aggregate: Aggregate;

    /// Adds each aggregate to `out`.
    fn save(&self, aggregate: &Self::Aggregate, items: &[&Item<Self>], out: &mut Vec<Saved>);

    /// The aggregates over so many events, with the item of each.
    fn load(&self, events: usize, stored: &[format::Aggregate]) -> Loaded<Self>;
}

type Saved = Result<format::Aggregate, Problem>;
type Loaded<C> = Result<(<C as Columns>::Aggregate, Vec<Item<C>>), Problem>;

impl Columns for () {
    type Aggregate = ();

    fn save(&self, (): &(), _: &[&()], _: &mut Vec<Saved>) {}

    fn load(&self, events: usize, stored: &[format::Aggregate]) -> Loaded<Self> {
        require(stored.is_empty(), "a window has too many aggregates")?;
        Ok(((), vec![(); events]))
    }
}

impl<A: Column, Rest: Columns> Columns for (ColumnCodec<A>, Rest) {
    type Aggregate = (A, Rest::Aggregate);

    fn save(&self, (first, rest): &Self::Aggregate, items: &[&Item<Self>], out: &mut Vec<Saved>) {
        let (own, others): (Vec<_>, Vec<_>) = items.iter().map(|(own, rest)| (own, rest)).unzip();
        let write = |value: A::Kept| (self.0.codec()?.write)(&value);
        let values = first.kept(&own).into_iter().map(|kept| kept.map(write).transpose());
        let (values, backwards) = (values.collect::<Result<_, _>>(), first.backwards() as u64);
        out.push(values.map(|values| format::Aggregate { values, backwards }));
        self.1.save(rest, &others, out);
    }

    fn load(&self, events: usize, stored: &[format::Aggregate]) -> Loaded<Self> {
        let misfit = || Problem::new("an aggregate does not fit the events of its window");
        let (own, others) = stored.split_first().ok_or_else(misfit)?;
        if ![0, events].contains(&own.values.len()) {
            return Err(misfit());
        }
        let (mut first, mut items) = (A::default(), Vec::new());
        for at in 0..events {
            let text = own.values.get(at).and_then(Option::as_deref);
            let kept = text.map(|text| (self.0.codec()?.read)(text)).transpose()?;
            items.push(first.reenter(kept).ok_or_else(misfit)?);
        }
        if !usize::try_from(own.backwards).is_ok_and(|count| first.set_backwards(count)) {
            return Err(misfit());
        }
        let (rest, other_items) = self.1.load(events, others)?;
        Ok(((first, rest), items.into_iter().zip(other_items).collect()))
    }
}

impl<A: Column> ColumnCodec<A> {
    fn codec(&self) -> Result<&Codec<A::Kept>, Problem> {
        self.0.as_ref().ok_or_else(lacks_traits)
    }
}

/// Stores the windows of one rule.
pub struct QueueCodec(Box<dyn AnyColumns>);

/// Hides the types of a list of aggregates.
pub fn queue_codec<C: Columns>(_: PhantomData<C::Aggregate>, columns: C) -> QueueCodec {
    QueueCodec(Box::new(columns))
}

/// The index of an event, and when it leaves.
type Stay = (u64, Moment);

/// [`Columns`] of any type.
trait AnyColumns {
    fn save_queue(&self, queue: &dyn AnyQueue) -> (Vec<Stay>, Vec<Saved>);
    fn load_queue(
        &self,
        events: &[Stay],
        stored: &[format::Aggregate],
    ) -> Result<Box<dyn AnyQueue>, Problem>;
}

impl<C: Columns> AnyColumns for C {
    fn save_queue(&self, queue: &dyn AnyQueue) -> (Vec<Stay>, Vec<Saved>) {
        let queue: &Queue<C::Aggregate> =
            (queue as &dyn Any).downcast_ref().expect("the witness gives a window one type");
        let (items, mut saved): (Vec<_>, _) =
            (queue.events.iter().map(|event| &event.item).collect(), Vec::new());
        self.save(&queue.aggregates, &items, &mut saved);
        (queue.events.iter().map(|event| (event.position, event.leaves)).collect(), saved)
    }

    fn load_queue(
        &self,
        events: &[Stay],
        stored: &[format::Aggregate],
    ) -> Result<Box<dyn AnyQueue>, Problem> {
        let (aggregates, items) = self.load(events.len(), stored)?;
        let mut queue = Queue { aggregates, ..Queue::new() };
        for (&(position, leaves), item) in events.iter().zip(items) {
            queue.push(Entering { position, latest: Moment::NEVER, leaves }, item);
        }
        Ok(Box::new(queue))
    }
}

/// The bound for which an event stays in a table's windows.
fn stay(table: &Table, initial: &impl Variables) -> (Bound, Duration) {
    let id = table.traces[table.window.expect("the table has a window").state].clocks[0];
    (table[id].kind, table.length(id, initial))
}

impl QueueCodec {
    /// A window of a table, unless it is empty. `initial` may tell its length.
    pub(crate) fn save(
        &self,
        window: &Window,
        table: &Table,
        initial: &impl Variables,
    ) -> Result<Option<format::Window>, Problem> {
        let Some(queue) = &window.queue else { return Ok(None) };
        let ((events, saved), (kind, length)) = (self.0.save_queue(&**queue), stay(table, initial));
        let time = |leaves: Moment| leaves.before(kind, length).instant().expect("it was a time");
        let events = events.into_iter().map(|(index, leaves)| (index, time(leaves).into()));
        let calls = table.window.iter().flat_map(|it| it.aggregates);
        let aggregates = saved.into_iter().zip(calls).map(|(saved, call)| {
            saved.map_err(|it| {
                Problem::new(format_args!("a value of `{call}` cannot be stored: {it}"))
            })
        });
        let aggregates = aggregates.collect::<Result<_, _>>()?;
        Ok(Some(format::Window { events: events.collect(), aggregates }))
    }

    pub(crate) fn load(
        &self,
        stored: format::Window,
        table: &Table,
        initial: &impl Variables,
    ) -> Result<Window, Problem> {
        require(!stored.events.is_empty(), "a window is empty")?;
        let (kind, length) = stay(table, initial);
        let leaves = |time: format::Time| Moment::at(time.into()).after(kind, length);
        let events: Vec<_> =
            stored.events.iter().map(|&(index, time)| (index, leaves(time))).collect();
        let queue = self.0.load_queue(&events, &stored.aggregates)?;
        Ok(Window { queue: Some(queue), ..Window::default() })
    }
}
