//! Checks a running program's own [`tracing`] events and spans.
//!
//! ```
//! use nomre::nomre;
//! use nomre::tracing::{fields, layer_with};
//! use tracing_subscriber::prelude::*;
//!
//! let jobs = nomre!(each <j. "start"(j) "finish"(j)>);
//! let (layer, handle) = layer_with(jobs.monitor(), fields(["job"]));
//! tracing_subscriber::registry().with(layer).init();
//!
//! tracing::info!(job = "backup", "start");
//! tracing::info!(job = "backup", "finish");
//! handle.assert_match();
//! ```
//!
//! The page on integrations in the [manual](crate::manual) has the details.

mod handle;
mod record;
mod values;

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::time::Duration;

use tracing::Subscriber;
use tracing::span::{self, Attributes, Id};
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::{LookupSpan, SpanRef};

use self::handle::Busy;
pub use self::handle::Handle;
pub use self::record::{Kind, Record};
use self::values::Values;
use crate::{Alphabet, Event, Monitor, Name, Reads, Violation};

/// A layer for a pattern that reads [`Record`]s through a `match` clause, and its handle.
pub fn layer<A: Reads<Record>>(monitor: Monitor<A>) -> (Layer<A>, Handle<A>) {
    Layer::new(monitor, Box::new(|handle, record| handle.step(record)))
}

/// A layer for a pattern of any other events, and its handle. The monitor is given those records
/// that `convert` makes an event of, and only they have an index.
pub fn layer_with<A: Reads<E>, E>(
    monitor: Monitor<A>,
    convert: impl Fn(&Record) -> Option<E> + Send + Sync + 'static,
) -> (Layer<A>, Handle<A>) {
    let read = move |handle: &Handle<A>, record: &Record| match convert(record) {
        Some(event) => handle.step(&event),
        None => handle.tick(),
    };
    Layer::new(monitor, Box::new(read))
}

/// Makes events for an untyped pattern, in [`layer_with`].
///
/// The letter is an event's message, or a span's name with `.open` or `.close` after it. The
/// arguments are these fields, up to the first that the record lacks, so that none moves into
/// another's place.
pub fn fields<const N: usize>(
    names: [&'static str; N],
) -> impl Fn(&Record) -> Option<Event> + Send + Sync + 'static {
    move |record| {
        let letter = record.name().to_string()
            + match record.kind() {
                Kind::Event => "",
                Kind::Open => ".open",
                Kind::Close => ".close",
            };
        Some(Event::new(letter, names.iter().map_while(|name| record.field(name).map(Name::new))))
    }
}

/// Gives events, and the opening and closing of spans, to a monitor. [`layer`] and [`layer_with`]
/// make one.
#[must_use = "a layer checks nothing until it is part of a subscriber"]
pub struct Layer<A: Alphabet> {
    handle: Handle<A>,
    read: Box<Read<A>>,
}

type Read<A> = dyn Fn(&Handle<A>, &Record) + Send + Sync;

impl<A: Alphabet> Layer<A> {
    fn new(monitor: Monitor<A>, read: Box<Read<A>>) -> (Self, Handle<A>) {
        let handle = Handle::new(monitor);
        (Self { handle: handle.clone(), read }, handle)
    }

    /// Calls `report` with each violation as it is found, on the thread that found it.
    ///
    /// No lock is held meanwhile, so it may log and use the handle. What it logs is not checked.
    pub fn on_violation(
        self,
        report: impl Fn(&Violation<A::Name>) + Send + Sync + 'static,
    ) -> Self {
        self.handle.set_listener(report);
        self
    }

    /// Takes the time from `clock`, as a test or a simulation needs. By default it is the time
    /// since the layer was made.
    pub fn with_clock(self, clock: impl Fn() -> Duration + Send + 'static) -> Self {
        self.handle.set_clock(clock);
        self
    }

    fn check(&self, record: impl FnOnce() -> Option<Record>) {
        let busy = Busy::enter();
        if let Some(record) = (!busy.is_nested()).then(record).flatten() {
            (self.read)(&self.handle, &record);
        }
    }

    fn check_span<S: for<'a> LookupSpan<'a>>(&self, kind: Kind, span: Option<SpanRef<'_, S>>) {
        self.check(|| {
            let span = span?;
            Some(Record::new(kind, span.metadata(), Values::default(), enclosing(span.scope())))
        });
    }
}

impl<A, S> tracing_subscriber::Layer<S> for Layer<A>
where
    A: Alphabet + 'static,
    S: Subscriber + for<'a> LookupSpan<'a>,
{
    fn on_event(&self, event: &tracing::Event<'_>, context: Context<'_, S>) {
        self.check(|| {
            let own = Values::of(|visitor| event.record(visitor));
            let spans = enclosing(context.event_scope(event).into_iter().flatten());
            Some(Record::new(Kind::Event, event.metadata(), own, spans))
        });
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        remember(context.span(id), Values::of(|visitor| attributes.record(visitor)));
        self.check_span(Kind::Open, context.span(id));
    }

    fn on_record(&self, id: &Id, values: &span::Record<'_>, context: Context<'_, S>) {
        remember(context.span(id), Values::of(|visitor| values.record(visitor)));
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        self.check_span(Kind::Close, context.span(&id));
    }
}

/// The values are formatted before the span is locked, as a `Debug` may log. Several layers share
/// them.
fn remember<S: for<'a> LookupSpan<'a>>(span: Option<SpanRef<'_, S>>, values: Values) {
    let Some(span) = span else { return };
    let mut extensions = span.extensions_mut();
    match extensions.get_mut::<Values>() {
        Some(known) => known.update(values),
        None => extensions.insert(values),
    }
}

fn enclosing<'a, S: LookupSpan<'a> + 'a>(
    spans: impl Iterator<Item = SpanRef<'a, S>>,
) -> Vec<Values> {
    spans.filter_map(|span| span.extensions().get::<Values>().cloned()).collect()
}

impl<A: Alphabet> Debug for Layer<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").finish_non_exhaustive()
    }
}
