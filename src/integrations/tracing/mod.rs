//! Checks a running program's own [`tracing`] events and spans.
//!
//! ```
//! use nomre::nomre;
//! use nomre::tracing::{fields, layer_with};
//! use tracing_subscriber::prelude::*;
//!
//! let jobs = nomre!(each <j. "start"(j) "finish"(j)>);
//! let (layer, handle) = layer_with(jobs.monitor(), fields(["job"]));
//! let _guard = tracing_subscriber::registry().with(layer).set_default();
//!
//! tracing::info!(job = "backup", "start");
//! tracing::info!(job = "backup", "finish");
//! handle.assert_checked();
//! ```
//!
//! A test under tokio's paused clock also needs [`Layer::with_clock`], or it meets every deadline.
//! The [manual](crate::manual::integrations#tracing) has the details.

mod assertion;
mod call_sites;
mod check;
mod clock;
mod filters;
mod findings;
mod handle;
mod layer;
mod record;
mod reentry;
mod skips;
mod spans;
mod values;

use alloc::boxed::Box;
use alloc::string::ToString;

pub use self::handle::Handle;
pub use self::layer::Layer;
pub use self::record::{Kind, Record};
pub use self::skips::RecordCounts;
use crate::{Event, Monitor, Name, Reads};

/// A layer for a pattern that reads [`Record`]s through a `match` clause, and its handle.
pub fn layer<A: Reads<Record>>(monitor: Monitor<A>) -> (Layer<A>, Handle<A>) {
    Layer::new(monitor, Box::new(|handle, record| handle.read(record, Some(record))))
}

/// A layer for a pattern of any other events, and its handle. The monitor is given those records
/// that `convert` makes an event of, and only they have an index.
///
/// If `convert` asks for a field in vain and then returns `None`, the record counts as
/// [incomplete](RecordCounts::incomplete). So look at a record's name before its fields.
pub fn layer_with<A: Reads<E>, E>(
    monitor: Monitor<A>,
    convert: impl Fn(&Record) -> Option<E> + Send + Sync + 'static,
) -> (Layer<A>, Handle<A>) {
    let read = move |handle: &Handle<A>, record: &Record| {
        let event = convert(record);
        if event.is_none() {
            record.notes().not_converted();
        }
        handle.read(record, event.as_ref());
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
        Some(Event::new(letter, names.iter().map_while(|name| record.find(name).map(Name::new))))
    }
}
