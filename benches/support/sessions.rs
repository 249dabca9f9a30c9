//! Files that are opened, written and closed, in several wordings, and Needham-Schroeder.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use fastrand::Rng;
use nomre::{DefaultHasher, nomre};

use super::duel::{Arena, Inputs};
use super::{EVENTS, Io, files, ids, stream};

pub fn all(arena: &mut Arena) {
    plain(arena);
    broadcasts(arena);
    two_types(arena);
    rising(arena);
    let pattern = nomre!(for Message; each <new n: u64. Request(n) <new m: u64. Challenge(n, m) Response(m)>>);
    let inputs = || Inputs::spoiled(runs(EVENTS, 10_000), |messages| messages[0]);
    arena.contest(
        "Needham-Schroeder",
        inputs,
        |it| stream(pattern.monitor(), it),
        (
            |it: &Vec<_>| runs_by_hand::<DefaultHasher>(it),
            |it: &Vec<_>| runs_by_hand::<RandomState>(it),
        ),
    );
}

#[inline]
fn is_legal(open: &mut HashSet<u64, impl BuildHasher>, event: &Io) -> bool {
    match *event {
        Io::Open(file) => open.insert(file),
        Io::Write(file) => open.contains(&file),
        Io::Close(file) => open.remove(&file),
    }
}

fn plain(arena: &mut Arena) {
    let inputs = |live| move || Inputs::spoiled(files(EVENTS, live), |_| Io::Write(0));
    let by_hand = by_hand!(|events: &Vec<Io>| {
        let mut open = Set::default();
        events.iter().all(|event| is_legal(&mut open, event)) && open.is_empty()
    });
    let pattern = nomre!(for Io; each <f: u64. Open(f) Write(f)* Close(f)>);
    let ours = |events: &Vec<Io>| stream(pattern.monitor(), events);
    arena.contest("files, 1,000 live", inputs(1_000), ours, by_hand);
    arena.contest("files, 100,000 live", inputs(100_000), ours, by_hand);
    // Opening and closing that many takes two million events.
    let many = || Inputs::spoiled(files(4 * EVENTS, 1_000_000), |_| Io::Write(0));
    arena.contest("files, 1,000,000 live", many, ours, by_hand);

    let undeclared = nomre!(for Io; each <f. Open(f) Write(f)* Close(f)>);
    arena.contest(
        "files, type not declared",
        inputs(1_000),
        |it| stream(undeclared.monitor(), it),
        by_hand,
    );

    // Here a second `Open` is legal, so the baseline differs.
    let overlapping = nomre!(for Io; each <f: u64. Open(f) (Write(f) | !Close(f))* Close(f)>);
    let lenient = by_hand!(|events: &Vec<Io>| {
        let mut open = Set::default();
        events.iter().all(|it| is_legal(&mut open, it) || matches!(it, Io::Open(_)))
            && open.is_empty()
    });
    arena.contest(
        "files, overlapping atoms",
        inputs(1_000),
        |it| stream(overlapping.monitor(), it),
        lenient,
    );

    const FAULTS: usize = EVENTS / 100;
    let faulty = || {
        let events = sprinkled(files(EVENTS, 1_000), Io::Write(0));
        Inputs::spoiled(events, |_| Io::Write(0))
    };
    let refusals = |events: &Vec<Io>| {
        let mut monitor = pattern.monitor();
        events.iter().filter(|event| monitor.step(*event).is_err()).count() == FAULTS
    };
    let refusals_by_hand = by_hand!(|events: &Vec<Io>| {
        let mut open = Set::default();
        events.iter().filter(|event| !is_legal(&mut open, event)).count() == FAULTS
    });
    arena.contest("files, 1% refused", faulty, refusals, refusals_by_hand);
}

/// Adds `extra` at a random place in each of the first `EVENTS / 100` stretches of 99 events.
fn sprinkled<T: Copy>(events: Vec<T>, extra: T) -> Vec<T> {
    let mut rng = Rng::with_seed(7);
    let stretches = events.chunks(99).enumerate().flat_map(|(at, stretch)| {
        let mut stretch = stretch.to_vec();
        if at < EVENTS / 100 {
            stretch.insert(rng.usize(..stretch.len()), extra);
        }
        stretch
    });
    stretches.collect()
}

#[derive(Clone, Copy)]
enum Disk {
    Open(u64),
    Write(u64),
    Close(u64),
    Sync,
    Error,
}

fn broadcasts(arena: &mut Arena) {
    let events = || {
        let events = files(EVENTS, 1_000).into_iter().map(|event| match event {
            Io::Open(file) => Disk::Open(file),
            Io::Write(file) => Disk::Write(file),
            Io::Close(file) => Disk::Close(file),
        });
        events.collect::<Vec<_>>()
    };
    let by_hand = by_hand!(|events: &Vec<Disk>| {
        let mut open = Set::default();
        let legal = events.iter().all(|event| match *event {
            Disk::Open(file) => open.insert(file),
            Disk::Write(file) => open.contains(&file),
            Disk::Close(file) => open.remove(&file),
            Disk::Sync => true,
            Disk::Error => open.is_empty(),
        });
        legal && open.is_empty()
    });
    let calm = nomre!(for Disk; each <f: u64. Open(f) (Write(f) | !(Error | Open(f) | Close(f)))* Close(f)>);
    let inputs = || Inputs::spoiled(events(), |_| Disk::Error);
    arena.contest("files, no `Error`", inputs, |it| stream(calm.monitor(), it), by_hand);

    let synced = nomre!(for Disk; each <f: u64. Open(f) (Write(f) | Sync)* Close(f)>);
    let inputs = || Inputs::spoiled(sprinkled(events(), Disk::Sync), |_| Disk::Write(0));
    arena.contest("files, 1% `Sync`", inputs, |it| stream(synced.monitor(), it), by_hand);
}

fn two_types(arena: &mut Arena) {
    #[derive(Clone, Copy)]
    enum Call {
        Open(u32, u64),
        Write(u32, u64),
        Close(u32, u64),
    }
    let inputs = || {
        let calls = files(EVENTS, 1_000).into_iter().map(|event| match event {
            Io::Open(file) => Call::Open(file as u32 % 64, file),
            Io::Write(file) => Call::Write(file as u32 % 64, file),
            Io::Close(file) => Call::Close(file as u32 % 64, file),
        });
        Inputs::spoiled(calls.collect(), |_| Call::Write(0, 0))
    };
    let by_hand = by_hand!(|calls: &Vec<Call>| {
        let mut open = Set::default();
        let legal = calls.iter().all(|call| match *call {
            Call::Open(process, file) => open.insert((process, file)),
            Call::Write(process, file) => open.contains(&(process, file)),
            Call::Close(process, file) => open.remove(&(process, file)),
        });
        legal && open.is_empty()
    });
    let pattern = nomre!(for Call; each <p: u32, f: u64. Open(p, f) Write(p, f)* Close(p, f)>);
    arena.contest("files, names of two types", inputs, |it| stream(pattern.monitor(), it), by_hand);
}

fn rising(arena: &mut Arena) {
    #[derive(Clone, Copy)]
    enum Net {
        Open(u64),
        Data(u64, u64),
        Close(u64),
    }
    let inputs = || {
        let events = files(EVENTS, 1_000).into_iter().zip(1..).map(|(event, seq)| match event {
            Io::Open(id) => Net::Open(id),
            Io::Write(id) => Net::Data(id, seq),
            Io::Close(id) => Net::Close(id),
        });
        let timed: Vec<_> = events.collect();
        let opposite =
            [&timed[..], &[Net::Open(0), Net::Data(0, 2), Net::Data(0, 2), Net::Close(0)]].concat();
        Inputs { timed, opposite }
    };
    let by_hand = by_hand!(|events: &Vec<Net>| {
        let mut last = Map::default();
        let legal = events.iter().all(|event| match *event {
            Net::Open(id) => last.insert(id, 0).is_none(),
            Net::Data(id, seq) => {
                last.get_mut(&id).is_some_and(|last| std::mem::replace(last, seq) < seq)
            }
            Net::Close(id) => last.remove(&id).is_some(),
        });
        legal && last.is_empty()
    });
    let pattern = nomre!(for Net; let last: u64 = 0;
        each <c: u64. Open(c) Data(c, seq)[if *seq > last][do last = *seq]* Close(c)>);
    arena.contest("rising numbers", inputs, |it| stream(pattern.monitor(), it), by_hand);
}

#[derive(Clone, Copy)]
enum Message {
    Request(u64),
    Challenge(u64, u64),
    Response(u64),
}

/// About `count` messages of `live` runs at a time.
fn runs(count: usize, live: usize) -> Vec<Message> {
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
fn runs_by_hand<H: BuildHasher + Default>(messages: &[Message]) -> bool {
    let [mut seen, mut requested, mut challenged]: [HashSet<u64, H>; 3] = Default::default();
    let legal = messages.iter().all(|message| match *message {
        Message::Request(n) => seen.insert(n) && requested.insert(n),
        Message::Challenge(n, m) => requested.remove(&n) && seen.insert(m) && challenged.insert(m),
        Message::Response(m) => challenged.remove(&m),
    });
    legal && requested.is_empty() && challenged.is_empty()
}
