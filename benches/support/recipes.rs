//! The manual's recipes, and a letter in two roles, with 1,000 live sessions.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use fastrand::Rng;
use nomre::nomre;

use super::duel::{Arena, Inputs};
use super::{EVENTS, Io, files, stream};

pub fn all(arena: &mut Arena) {
    locks(arena);
    descriptors(arena);
    iterators(arena);
    roles(arena);
}

/// About `EVENTS` events, each `begin` or `end` of an id.
fn lifetimes<T>(begin: impl Fn(u64) -> T, end: impl Fn(u64) -> T) -> Vec<T> {
    let events = files(EVENTS * 5 / 2, 1_000).into_iter().filter_map(|event| match event {
        Io::Open(id) => Some(begin(id)),
        Io::Write(_) => None,
        Io::Close(id) => Some(end(id)),
    });
    events.collect()
}

fn locks(arena: &mut Arena) {
    #[derive(Clone, Copy)]
    enum Lock {
        Acquire(u64, u64),
        Release(u64, u64),
    }
    let events = || lifetimes(|id| Lock::Acquire(id % 16, id), |id| Lock::Release(id % 16, id));
    let by_hand = by_hand!(|events: &Vec<Lock>| {
        let mut holders = Map::default();
        let legal = events.iter().all(|event| match *event {
            Lock::Acquire(thread, lock) => holders.insert(lock, thread).is_none(),
            Lock::Release(thread, lock) => holders.remove(&lock) == Some(thread),
        });
        legal && holders.is_empty()
    });
    let pattern = nomre!(for Lock; each <l: u64. <any t: u64. Acquire(t, l) Release(t, l)>>);
    let inputs = || Inputs::spoiled(events(), |_| Lock::Release(0, 0));
    arena.contest("Locks recipe", inputs, |it| stream(pattern.monitor(), it), by_hand);
}

/// Counts one fewer, and forgets the entry at zero.
fn release<T>(counts: &mut HashMap<u64, (u32, T), impl BuildHasher>, key: u64) {
    if let Entry::Occupied(mut entry) = counts.entry(key) {
        entry.get_mut().0 -= 1;
        if entry.get().0 == 0 {
            entry.remove();
        }
    }
}

fn descriptors(arena: &mut Arena) {
    #[derive(Clone, Copy)]
    enum Call {
        Open(u64, u64),
        Close(u64, u64),
        Exit(u64),
    }
    let inputs = || {
        let calls = lifetimes(|id| Call::Open(id % 100, id), |id| Call::Close(id % 100, id));
        let with_exit = |(calls, id): (&[Call], u64)| [calls, &[Call::Exit(id)]].concat();
        Inputs::spoiled(calls.chunks(100).zip(100..).flat_map(with_exit).collect(), |_| {
            Call::Exit(7)
        })
    };
    let by_hand = by_hand!(|calls: &Vec<Call>| {
        let (mut open, mut counts) = (Set::default(), Map::<_, (u32, ())>::default());
        let legal = calls.iter().all(|call| match *call {
            Call::Open(process, file) => {
                counts.entry(process).or_default().0 += 1;
                open.insert((process, file))
            }
            Call::Close(process, file) => {
                release(&mut counts, process);
                open.remove(&(process, file))
            }
            Call::Exit(process) => !counts.contains_key(&process),
        });
        legal && open.is_empty()
    });
    let pattern = nomre!(for Call;
        each <p: u64, f: u64. Open(p, f) !(Open(p, f) | Close(p, f) | Exit(p))* Close(p, f)>);
    arena.contest("Files recipe", inputs, |it| stream(pattern.monitor(), it), by_hand);
}

fn iterators(arena: &mut Arena) {
    #[derive(Clone, Copy)]
    enum Use {
        Create(u64, u64),
        Next(u64),
        Update(u64),
        Drop(u64),
    }
    // One event in twenty updates one of 500 collections, whose iterators are then left alone.
    let inputs = || {
        let (mut rng, mut events) = (Rng::with_seed(8), Vec::new());
        let (mut versions, mut created) = ([0; 500], HashMap::new());
        for event in files(EVENTS * 5 / 4, 1_000) {
            let collection = |id| id % 500;
            match event {
                Io::Open(id) => {
                    created.insert(id, versions[collection(id) as usize]);
                    events.push(Use::Create(collection(id), id));
                }
                Io::Write(id) if created[&id] == versions[collection(id) as usize] => {
                    events.push(Use::Next(id))
                }
                Io::Write(_) => {}
                Io::Close(id) => events.push(Use::Drop(id)),
            }
            if rng.u8(..20) == 0 {
                let collection = rng.usize(..500);
                versions[collection] += 1;
                events.push(Use::Update(collection as u64));
            }
        }
        let opposite =
            [&events[..], &[Use::Create(1, 0), Use::Update(1), Use::Next(0), Use::Drop(0)]]
                .concat();
        Inputs { timed: events, opposite }
    };
    let by_hand = by_hand!(|events: &Vec<Use>| {
        let (mut iterators, mut collections) = (Map::default(), Map::<_, (u32, u64)>::default());
        let legal = events.iter().all(|event| match *event {
            Use::Create(collection, id) => {
                let (count, version) = collections.entry(collection).or_default();
                *count += 1;
                iterators.insert(id, (collection, *version)).is_none()
            }
            Use::Next(id) => iterators
                .get(&id)
                .is_none_or(|(collection, version)| collections[collection].1 == *version),
            Use::Update(collection) => {
                collections.entry(collection).and_modify(|(_, version)| *version += 1);
                true
            }
            Use::Drop(id) => {
                iterators
                    .remove(&id)
                    .inspect(|&(collection, _)| release(&mut collections, collection));
                true
            }
        });
        legal && iterators.is_empty()
    });
    let pattern = nomre!(for Use; each <c: u64, i: u64. Create(c, i) Next(i)* Update(c)* Drop(i)>);
    arena.contest("Iterators recipe", inputs, |it| stream(pattern.monitor(), it), by_hand);
}

fn roles(arena: &mut Arena) {
    #[derive(Clone, Copy)]
    enum Net {
        Send(u64, u64),
    }
    let inputs = || {
        Inputs::spoiled(lifetimes(|id| Net::Send(id, !id), |id| Net::Send(!id, id)), |_| {
            Net::Send(0, 1)
        })
    };
    let by_hand = by_hand!(|events: &Vec<Net>| {
        let mut waiting = Set::default();
        events.iter().all(|&Net::Send(a, b)| waiting.remove(&(b, a)) || waiting.insert((a, b)))
            && waiting.is_empty()
    });
    let pattern = nomre!(for Net; each <a: u64, b: u64. Send(a, b) Send(b, a)>);
    arena.contest("one letter in two roles", inputs, |it| stream(pattern.monitor(), it), by_hand);
}
