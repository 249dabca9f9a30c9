//! Untyped events, traces of them, and their text.

mod event;
mod name;
pub mod text;
mod trace;

pub use self::event::Event;
pub use self::name::Name;
pub use self::text::ParseError;
pub use self::trace::Trace;
