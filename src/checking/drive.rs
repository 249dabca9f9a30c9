//! What ties a type of event to the tables that read it, for typed and untyped patterns alike.

use alloc::string::String;
use core::time::Duration;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::Table;
use nomre_runtime::{Event, NameType, PartsOf, Variables};

#[cfg(feature = "serde")]
use crate::__private::storing;
use crate::reports::violation::Got;

/// What a [`Monitor`](crate::Monitor) is for: [`Event<N>`](crate::Event) for an untyped pattern, or the type that
/// the macro declares for a typed one. It is not for implementing by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the type of a pattern",
    note = "write `Monitor<Event<N>>`, or `Monitor<Files>` after `nomre!(static FILES: Files = for …)`"
)]
pub trait Alphabet {
    /// The type in which names are stored and reported.
    type Name: NameType;

    #[doc(hidden)]
    type Variables: Variables + Default;

    #[doc(hidden)]
    type Layout: Layout<Name = Self::Name, Variables = Self::Variables>;

    /// Whether the pattern has a `time` clause, even if no rule has a bound.
    #[doc(hidden)]
    const HAS_TIME_CLAUSE: bool = false;

    /// What stores its names, as far as the pattern knows their types.
    #[cfg(feature = "serde")]
    #[doc(hidden)]
    fn name_codec() -> storing::NameCodec<Self::Name> {
        storing::NameCodec::Lacking
    }

    /// Shows `visit` those of a run's variables that some action mentions.
    #[cfg(feature = "serde")]
    #[doc(hidden)]
    fn visit_variables(_variables: &mut Self::Variables, _visit: &mut storing::Visit<'_>) {}

    /// What stores the windows of the rule with this number, if it has any.
    #[cfg(feature = "serde")]
    #[doc(hidden)]
    fn queue_codec(_rule: usize) -> Option<storing::QueueCodec> {
        None
    }

    /// The window among the variables of a rule that has one.
    #[cfg(feature = "serde")]
    #[doc(hidden)]
    fn window_of(_variables: &mut Self::Variables) -> &mut super::window::Window {
        unreachable!("the variables of a table with a window hold its events")
    }
}

/// Says that the patterns of an [`Alphabet`] read events of type `E`. It is not for implementing by
/// hand.
#[diagnostic::on_unimplemented(message = "this pattern does not read events of type `{E}`")]
pub trait Reads<E>: Alphabet {
    /// When the event happened, if it says. A monitor asks only if some rule has a bound.
    #[doc(hidden)]
    #[inline]
    fn time(_event: &E) -> Option<Duration> {
        None
    }

    /// The `Debug` of a typed event, if it has one.
    #[doc(hidden)]
    fn describe(_event: &E) -> Option<String> {
        None
    }

    /// Gives the viewer the event as each rule sees it, in the order of the rules. In a set, that leaves
    /// out the `each` and `never` rules that do not mention its letter. `table` is the first rule's.
    #[doc(hidden)]
    fn show<W: Viewer<Self::Name, Self::Variables>>(
        table: &'static Table,
        event: &E,
        viewer: &mut W,
    );
}

/// Code that is given views of an event. A view may borrow from temporaries, so none is returned.
pub trait Viewer<N, V> {
    /// Looks at the event as the rule with this number sees it. `got` copies what a message says of it.
    fn see(&mut self, rule: usize, event: Event<impl PartsOf<N, V>>, got: &dyn Fn() -> Got<N>);

    /// Hears that no arm of `match` covers the event, before any rule is shown it.
    #[inline]
    fn uncovered(&mut self) {}
}
