//! Lets the expansion of a `match` clause tell an event how it came to be skipped.
//!
//! Only the records of the `tracing` layer take note. `Witness<Record>` has methods of its own, and
//! for any other type of event the same calls reach those of [`Indifferent`], which do nothing.

use core::ops::Deref;

/// An event that the arms of a `match` clause are looking at.
pub struct Witness<'a, E: ?Sized>(pub &'a E);

impl<E: ?Sized> Deref for Witness<'_, E> {
    type Target = Indifferent;

    #[inline]
    fn deref(&self) -> &Indifferent {
        &Indifferent
    }
}

/// Stands in for an event that takes no notes.
pub struct Indifferent;

impl Indifferent {
    /// Called when the arms come to an end that gives no letter.
    #[inline]
    pub fn uncovered(&self) {}

    /// Called last for an event that got no letter, whether it was uncovered or a `?` left the arms.
    #[inline]
    pub fn skipped(&self) {}
}
