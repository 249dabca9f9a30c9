//! Seeded workloads with interleaved sessions, each with the checker that one would write by hand.

/// Two copies of hand-written code in which `Set` and `Map` are hash tables: with the monitors' hasher,
/// and with that of `std`, as most people would write it.
macro_rules! by_hand {
    ($code:expr) => {
        (by_hand!(nomre::DefaultHasher, $code), by_hand!(std::hash::RandomState, $code))
    };
    ($hasher:ty, $code:expr) => {{
        #[allow(dead_code, reason = "a baseline may need only one of them")]
        type Set<T> = std::collections::HashSet<T, $hasher>;
        #[allow(dead_code, reason = "a baseline may need only one of them")]
        type Map<K, V> = std::collections::HashMap<K, V, $hasher>;
        $code
    }};
}

pub mod duel;
mod recipes;
mod sessions;
mod timed;
mod windows;

use fastrand::Rng;
use nomre::{Monitor, Reads};

use self::duel::Arena;

const EVENTS: usize = 1_000_000;

/// The rows that are measured for both time and memory.
pub fn all(arena: &mut Arena) {
    sessions::all(arena);
    recipes::all(arena);
    timed::all(arena);
    windows::all(arena);
}

/// Checks events as a running program would.
pub fn stream<A: Reads<E>, E>(mut monitor: Monitor<A>, events: &[E]) -> bool {
    events.iter().all(|event| monitor.step(event).is_ok()) && monitor.finish().is_ok()
}

/// Distinct numbers without a visible order: multiplying by an odd number loses nothing.
pub fn ids() -> impl Iterator<Item = u64> {
    (1_u64..).map(|it| it.wrapping_mul(0x9e37_79b9_7f4a_7c15)).map(|it| it ^ it >> 29)
}

#[derive(Clone, Copy)]
pub enum Io {
    Open(u64),
    Write(u64),
    Close(u64),
}

/// About `count` events on about `live` files at a time, three fifths of them writes.
pub fn files(count: usize, live: usize) -> Vec<Io> {
    let (mut rng, mut ids) = (Rng::with_seed(1), ids());
    let mut open: Vec<_> = ids.by_ref().take(live).collect();
    let mut events: Vec<_> = open.iter().copied().map(Io::Open).collect();
    while events.len() + open.len() < count {
        let at = rng.usize(..open.len());
        // Opening gets rarer as more are open, which holds their number near `live`.
        match (rng.u8(..5), rng.usize(..2 * live) < open.len()) {
            (0..3, _) => events.push(Io::Write(open[at])),
            (_, true) if open.len() > 1 => events.push(Io::Close(open.swap_remove(at))),
            _ => {
                open.extend(ids.next());
                events.push(Io::Open(open[open.len() - 1]));
            }
        }
    }
    events.extend(open.into_iter().map(Io::Close));
    events
}
