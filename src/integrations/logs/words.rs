//! Looks at eight bytes at once. Most cells and strings are too short to pay for a call of `memchr`.

const ONES: u64 = u64::from_le_bytes([1; 8]);
const LOW_BITS: u64 = ONES * 0x7f;

/// A word with the top bit set in those bytes of `word` that are below `limit`, which is at most 128.
#[inline]
pub fn below(word: u64, limit: u8) -> u64 {
    // Adding to the low seven bits carries into the top bit from `limit` on, and never further.
    !(((word & LOW_BITS) + ONES * u64::from(0x80 - limit)) | word | LOW_BITS)
}

/// A word with the top bit set in those bytes of `word` that are `byte`.
#[inline]
pub fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

/// The position of the first byte that is marked. There must be one.
#[inline]
pub fn first(marks: u64) -> usize {
    marks.trailing_zeros() as usize / 8
}
