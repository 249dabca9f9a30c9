//! Where an event stands in the input.

use core::num::NonZeroU32;

/// An event's index. It is wider than `usize` so that a monitor on a small target can run for long.
/// It stays far below `u64::MAX`, as a caller can set it no higher than 2<sup>63</sup>.
pub type Position = u64;

/// A [`Position`] as runs store it.
///
/// Its high half is never zero. That leaves the enums round it a place for their tag, and is what
/// keeps the session of `each <f: u64. Open(f) Close(f)>` at 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackedPosition {
    low: u32,
    high_plus_one: NonZeroU32,
}

impl PackedPosition {
    /// Packs a position.
    #[inline]
    pub fn new(position: Position) -> Self {
        let high = (position >> 32) as u32;
        Self { low: position as u32, high_plus_one: NonZeroU32::MIN.saturating_add(high) }
    }

    /// The position that was packed.
    #[inline]
    pub fn get(self) -> Position {
        Position::from(self.high_plus_one.get() - 1) << 32 | Position::from(self.low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_loses_nothing() {
        for position in [0, 1, u32::MAX.into(), 1 << 32, 1 << 63, (1 << 63) + 12_345] {
            assert_eq!(PackedPosition::new(position).get(), position);
        }
    }
}
