//! Seeded workloads with interleaved sessions, each with the checker that one would write by hand.

use std::collections::HashSet;

use fastrand::Rng;
use nomre::{DefaultHasher, nomre};

/// Distinct numbers without a visible order: multiplying by an odd number loses nothing.
pub fn ids() -> impl Iterator<Item = u64> {
    (1_u64..).map(|it| it.wrapping_mul(0x9e37_79b9_7f4a_7c15)).map(|it| it ^ it >> 29)
}

pub fn distinct_by_hand(names: &[u64]) -> bool {
    let mut seen = HashSet::with_hasher(DefaultHasher::default());
    names.iter().all(|&name| seen.insert(name))
}

#[derive(Clone, Copy)]
pub enum Io {
    Open(u64),
    Write(u64),
    Close(u64),
}

nomre! {
    pub static FILES: Files = for Io; each <f: u64. Open(f) Write(f)* Close(f)>;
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

pub fn files_by_hand(events: &[Io]) -> bool {
    let mut open = HashSet::with_hasher(DefaultHasher::default());
    let legal = events.iter().all(|event| match *event {
        Io::Open(file) => open.insert(file),
        Io::Write(file) => open.contains(&file),
        Io::Close(file) => open.remove(&file),
    });
    legal && open.is_empty()
}

#[derive(Clone, Copy)]
pub enum Message {
    Request(u64),
    Challenge(u64, u64),
    Response(u64),
}

nomre! {
    pub static RUNS: Runs = for Message;
        each <new n: u64. Request(n) <new m: u64. Challenge(n, m) Response(m)>>;
}

/// About `count` messages of `live` runs at a time.
pub fn runs(count: usize, live: usize) -> Vec<Message> {
    let (mut rng, mut ids) = (Rng::with_seed(2), ids());
    let mut next: Vec<_> = ids.by_ref().take(live).map(Message::Request).collect();
    let mut messages = Vec::new();
    while let Some(at) = rng.choice(0..next.len()) {
        let (message, fresh) = (next.swap_remove(at), ids.next().unwrap_or_default());
        messages.push(message);
        next.extend(match message {
            Message::Request(n) => Some(Message::Challenge(n, fresh)),
            Message::Challenge(_, m) => Some(Message::Response(m)),
            Message::Response(_) => {
                (messages.len() + 2 * live < count).then_some(Message::Request(fresh))
            }
        });
    }
    messages
}

/// The verdict needs no values in the two maps, so they are sets.
pub fn runs_by_hand(messages: &[Message]) -> bool {
    let mut seen = HashSet::with_hasher(DefaultHasher::default());
    let mut requested = HashSet::with_hasher(DefaultHasher::default());
    let mut challenged = HashSet::with_hasher(DefaultHasher::default());
    let legal = messages.iter().all(|message| match *message {
        Message::Request(n) => seen.insert(n) && requested.insert(n),
        Message::Challenge(n, m) => requested.remove(&n) && seen.insert(m) && challenged.insert(m),
        Message::Response(m) => challenged.remove(&m),
    });
    legal && requested.is_empty() && challenged.is_empty()
}
