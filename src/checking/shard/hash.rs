//! A hash of names that has no seed, and depends on neither byte order nor word size.
//!
//! Shards of different builds must agree on it, so a test pins its values.

use core::hash::{Hash, Hasher};

/// The hash of some names in any order, so that `Send(a, b)` and `Send(b, a)` meet in one shard.
#[inline]
pub fn of(names: impl Iterator<Item: Hash>) -> u64 {
    let hashes = names.map(|name| {
        let mut hasher = Portable(0);
        name.hash(&mut hasher);
        hasher.0
    });
    mix(hashes.fold(0, u64::wrapping_add))
}

/// One step of SplitMix64.
#[inline]
fn mix(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

struct Portable(u64);

/// An integer counts by its value. The defaults would take its bytes as the platform has them.
macro_rules! widened {
    ($($method:ident $integer:ty),*) => {$(
        #[inline]
        fn $method(&mut self, value: $integer) {
            self.write_u64(value as u64);
        }
    )*};
}

impl Hasher for Portable {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.write_u64(u64::from_le_bytes(word)));
        self.write_u64(rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte)));
    }

    #[inline]
    fn write_u64(&mut self, value: u64) {
        self.0 = mix(self.0 ^ value);
    }

    #[inline]
    fn write_u128(&mut self, value: u128) {
        self.write_u64(value as u64);
        self.write_u64((value >> 64) as u64);
    }

    #[inline]
    fn write_i128(&mut self, value: i128) {
        self.write_u128(value as u128);
    }

    widened!(write_u8 u8, write_u16 u16, write_u32 u32, write_usize usize);
    widened!(write_i8 i8, write_i16 i16, write_i32 i32, write_i64 i64, write_isize isize);
}
