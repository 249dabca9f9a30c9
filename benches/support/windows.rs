//! Sums and distinct values over a window, against a map of queues.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::time::Duration;

use fastrand::Rng;
use nomre::nomre;

use super::duel::{Arena, Inputs};
use super::{EVENTS, stream};

const WINDOW: Duration = Duration::from_secs(60);
const MOST_SPENT: u64 = 1 << 40;

/// How the events are spread.
#[derive(Clone, Copy)]
struct Load {
    cards: u64,
    /// About how many events a window holds.
    held: u32,
    /// Whether the second event is earlier than the first.
    goes_back: bool,
}

pub fn all(arena: &mut Arena) {
    let loads = [
        ("1,000 windows of 10", Load { cards: 1_000, held: 10, goes_back: false }),
        ("one window of 10", Load { cards: 1, held: 10, goes_back: false }),
        ("one window of 1,000,000", Load { cards: 1, held: 1_000_000, goes_back: false }),
        ("1,000 windows of 10, time went back", Load { cards: 1_000, held: 10, goes_back: true }),
    ];
    for (name, load) in loads {
        sums(arena, &format!("`sum`, {name}"), load);
        shops(arena, &format!("`distinct`, {name}"), load);
    }
}

#[derive(Clone, Copy)]
enum Card {
    Pay { card: u64, amount: u64, shop: u32, at: Duration },
}

/// Payments in 100 shops, and the same with one card going on a spree at the end. They fill each window
/// at least twice.
fn payments(Load { cards, held, goes_back }: Load) -> Inputs<Vec<Card>> {
    let (mut rng, tick) = (Rng::with_seed(12), WINDOW / held / cards as u32);
    let count = (EVENTS as u32).max(2 * held);
    let mut pay =
        |at| Card::Pay { card: rng.u64(..cards), amount: rng.u64(..100), shop: rng.u32(..100), at };
    let mut timed: Vec<_> = (0..count).map(|number| pay(tick * number)).collect();
    if goes_back {
        timed.swap(0, 1);
    }
    let spree =
        (0..=100).map(|shop| Card::Pay { card: 0, amount: MOST_SPENT, shop, at: tick * count });
    Inputs { opposite: timed.iter().copied().chain(spree).collect(), timed }
}

fn sums(arena: &mut Arena, name: &str, load: Load) {
    let by_hand = by_hand!(|events: &Vec<Card>| {
        let mut windows = Map::<u64, (VecDeque<(Duration, u64)>, u64)>::default();
        events.iter().all(|&Card::Pay { card, amount, at, .. }| {
            let (queue, total) = windows.entry(card).or_default();
            while let Some(&(_, old)) = queue.front().filter(|&&(leaves, _)| leaves < at) {
                queue.pop_front();
                *total -= old;
            }
            queue.push_back((at + WINDOW, amount));
            *total += amount;
            *total <= MOST_SPENT
        })
    });
    let pattern = nomre!(for Card; time |&Card::Pay { at, .. }| at;
        never <card: u64. Pay { card, amount, .. }>[over WINDOW if sum(*amount) > MOST_SPENT]);
    arena.contest(name, || payments(load), |it| stream(pattern.monitor(), it), by_hand);
}

fn shops(arena: &mut Arena, name: &str, load: Load) {
    let by_hand = by_hand!(|events: &Vec<Card>| {
        let mut windows = Map::<u64, (VecDeque<(Duration, u32)>, Map<u32, usize>)>::default();
        events.iter().all(|&Card::Pay { card, shop, at, .. }| {
            let (queue, counts) = windows.entry(card).or_default();
            while let Some(&(_, old)) = queue.front().filter(|&&(leaves, _)| leaves < at) {
                queue.pop_front();
                if let Entry::Occupied(mut count) = counts.entry(old) {
                    *count.get_mut() -= 1;
                    if *count.get() == 0 {
                        count.remove();
                    }
                }
            }
            queue.push_back((at + WINDOW, shop));
            *counts.entry(shop).or_default() += 1;
            counts.len() <= 100
        })
    });
    let pattern = nomre!(for Card; time |&Card::Pay { at, .. }| at;
        never <card: u64. Pay { card, shop, .. }>[over WINDOW if distinct(shop) > 100]);
    arena.contest(name, || payments(load), |it| stream(pattern.monitor(), it), by_hand);
}
