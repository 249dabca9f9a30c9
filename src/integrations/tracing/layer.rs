//! The hooks through which a subscriber hands its events and spans to the check.

use alloc::boxed::Box;
use core::fmt::{self, Debug};
use core::time::Duration;

use tracing::span::{self, Attributes, Id};
use tracing::subscriber::Interest;
use tracing::{Metadata, Subscriber};
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::{LookupSpan, SpanRef};

use super::call_sites::Placeholder;
use super::handle::Handle;
use super::record::{Kind, Record};
use super::reentry::{self, Origin};
use super::spans::{self, Numbering, Scope};
use super::values::Values;
use crate::{Alphabet, Monitor, Violation};

/// Gives events, and the opening and closing of spans, to a monitor. [`layer`](super::layer()) and
/// [`layer_with`](super::layer_with) make one.
#[must_use = "a layer checks nothing until it is part of a subscriber"]
pub struct Layer<A: Alphabet> {
    handle: Handle<A>,
    read: Box<Read<A>>,
    numbering: Numbering,
    placeholder: Placeholder,
}

/// Makes the monitor's event of a record, and gives both to the handle.
type Read<A> = dyn Fn(&Handle<A>, &Record) + Send + Sync;

impl<A: Alphabet> Layer<A> {
    pub(super) fn new(monitor: Monitor<A>, read: Box<Read<A>>) -> (Self, Handle<A>) {
        let numbering = Numbering::after(monitor.index());
        let handle = Handle::new(monitor);
        let placeholder = Placeholder::default();
        (Self { handle: handle.clone(), read, numbering, placeholder }, handle)
    }

    /// Calls `report` with each violation as it is found, on the thread that found it, however many
    /// there are. It hears once that a rule has stopped.
    ///
    /// No lock is held meanwhile, so it may use the handle. It may log events, which go to the other
    /// layers and are not checked, but it should make no spans.
    ///
    /// While any thread has a subscriber from `set_default`, `with_default` or `with_subscriber`,
    /// `tracing` drops what is logged during another event or the opening of a span. In such a
    /// program, log what [`Handle::take_violations`] returns instead.
    pub fn on_violation(
        self,
        report: impl Fn(&Violation<A::Name>) + Send + Sync + 'static,
    ) -> Self {
        self.handle.set_listener(report);
        self
    }

    /// Takes the time from `clock`, and never reads the system's. By default the time is that since
    /// the layer was added to a subscriber.
    ///
    /// A test under tokio's paused clock needs this, as hardly any of the system's time passes in
    /// it:
    ///
    /// ```
    /// # use nomre::{nomre, tracing::{fields, layer_with}};
    /// # let (layer, _) = layer_with(nomre!(_*).monitor(), fields([]));
    /// let start = tokio::time::Instant::now();
    /// let layer = layer.with_clock(move || start.elapsed());
    /// ```
    ///
    /// If the monitor has a time already and `clock` is behind it, the difference is added to every
    /// reading, so that the monitor goes on from its time.
    pub fn with_clock(self, clock: impl Fn() -> Duration + Send + 'static) -> Self {
        self.handle.set_clock(clock);
        self
    }

    fn check_span<S: for<'a> LookupSpan<'a>>(&self, kind: Kind, span: &SpanRef<'_, S>) {
        let scope = Scope::of(span.scope(), self.numbering);
        (self.read)(&self.handle, &Record::new(kind, span.metadata(), Values::default(), scope));
    }
}

impl<A, S> tracing_subscriber::Layer<S> for Layer<A>
where
    A: Alphabet + 'static,
    S: Subscriber + for<'a> LookupSpan<'a>,
{
    fn on_layer(&mut self, _: &mut S) {
        self.handle.start_clock();
        self.placeholder.register();
    }

    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        // Only a subscriber that `tracing` has registered is asked about call sites.
        self.placeholder.release();
        Interest::always()
    }

    fn on_event(&self, event: &tracing::Event<'_>, context: Context<'_, S>) {
        reentry::hook(event.metadata(), |origin| {
            if origin == Origin::Program {
                let own = Values::of(|visitor| event.record(visitor));
                let spans = context.event_scope(event).into_iter().flatten();
                let scope = Scope::of(spans, self.numbering);
                (self.read)(&self.handle, &Record::new(Kind::Event, event.metadata(), own, scope));
            }
        });
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let Some(span) = context.span(id) else { return };
        reentry::hook(span.metadata(), |origin| {
            spans::remember(&span, Values::of(|visitor| attributes.record(visitor)));
            if origin == Origin::Program {
                self.check_span(Kind::Open, &span);
            }
        });
    }

    fn on_record(&self, id: &Id, values: &span::Record<'_>, context: Context<'_, S>) {
        let Some(span) = context.span(id) else { return };
        reentry::hook(span.metadata(), |_| {
            spans::remember(&span, Values::of(|visitor| values.record(visitor)));
        });
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        let Some(span) = context.span(&id) else { return };
        reentry::hook(span.metadata(), |origin| {
            if origin == Origin::Program {
                self.check_span(Kind::Close, &span);
            }
        });
    }
}

impl<A: Alphabet> Debug for Layer<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").finish_non_exhaustive()
    }
}
