//! Deadlines, and `never` in a window.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;
use nomre::nomre;

use super::duel::{Arena, Inputs};
use super::{EVENTS, ids, stream};

const WINDOW: Duration = Duration::from_secs(60);

pub fn all(arena: &mut Arena) {
    for (name, live) in [("1,000", 1_000), ("100,000", 100_000)] {
        deadlines(arena, &format!("`within`, {name} live"), live);
        failures(arena, &format!("`never`, {name} live"), live);
    }
    for (name, users) in [("10,000", 10_000), ("100,000", 100_000)] {
        visitors(arena, &format!("`never`, {name} users who come and go"), users);
    }
    replays(arena);
}

#[derive(Clone, Copy)]
enum Net {
    Request(u64, Duration),
    Reply(u64, Duration),
}

/// Each request is answered after a random time, at most three quarters of the window.
fn requests(live: usize) -> Vec<Net> {
    let (mut rng, tick) = (Rng::with_seed(9), WINDOW * 3 / 8 / live as u32);
    let pairs = ids().zip(0..EVENTS as u32 / 2).flat_map(|(id, at)| {
        let delay = 1 + rng.u32(..2 * live as u32);
        [Net::Request(id, tick * at), Net::Reply(id, tick * (at + delay))]
    });
    let mut events: Vec<_> = pairs.collect();
    events.sort_by_key(|&(Net::Request(_, at) | Net::Reply(_, at))| at);
    events
}

fn deadlines(arena: &mut Arena, name: &str, live: usize) {
    let inputs = || {
        let timed = requests(live);
        let late = [Net::Request(0, WINDOW * 1_000), Net::Reply(0, WINDOW * 1_002)];
        Inputs { opposite: [&timed[..], &late].concat(), timed }
    };
    let by_hand = by_hand!(|events: &Vec<Net>| {
        let (mut pending, mut queue) = (Map::default(), VecDeque::new());
        let legal = events.iter().all(|event| {
            let (Net::Request(_, now) | Net::Reply(_, now)) = *event;
            while let Some(&(deadline, id)) = queue.front().filter(|&&(it, _)| it < now) {
                queue.pop_front();
                if pending.get(&id) == Some(&deadline) {
                    return false;
                }
            }
            match *event {
                Net::Request(id, _) => {
                    queue.push_back((now + WINDOW, id));
                    pending.insert(id, now + WINDOW).is_none()
                }
                Net::Reply(id, _) => pending.remove(&id).is_some(),
            }
        });
        legal && pending.is_empty()
    });
    let pattern = nomre!(for Net; time |&(Net::Request(_, at) | Net::Reply(_, at))| at;
        each <r: u64. Request(r, _) Reply(r, _)>[within WINDOW]);
    arena.contest(name, inputs, |it| stream(pattern.monitor(), it), by_hand);
}

#[derive(Clone, Copy)]
enum Auth {
    Fail(u64, Duration),
    Success(u64, Duration),
}

/// A user fails once or twice and then succeeds, or fails up to five times and goes away.
fn logins(live: usize) -> Vec<Auth> {
    let (mut rng, mut ids, tick) = (Rng::with_seed(10), ids(), WINDOW / 8 / live as u32);
    let mut users: Vec<_> = ids.by_ref().take(live).map(|id| (id, 0)).collect();
    let events = (0..EVENTS as u32).map(|at| {
        let (id, failures) = &mut users[rng.usize(..live)];
        let succeeds = matches!(failures, 1 | 2) && rng.u8(..3) > 0;
        let event =
            if succeeds { Auth::Success(*id, tick * at) } else { Auth::Fail(*id, tick * at) };
        *failures += 1;
        if succeeds || *failures == 5 {
            (*id, *failures) = (ids.next().unwrap_or_default(), 0);
        }
        event
    });
    events.collect()
}

fn failures(arena: &mut Arena, name: &str, live: usize) {
    let inputs = || {
        let (timed, end) = (logins(live), WINDOW * 1_000);
        let attack =
            [Auth::Fail(0, end), Auth::Fail(0, end), Auth::Fail(0, end), Auth::Success(0, end)];
        Inputs { opposite: [&timed[..], &attack].concat(), timed }
    };
    let by_hand = by_hand!(|events: &Vec<Auth>| {
        let mut recent = Map::<_, VecDeque<_>>::default();
        events.iter().all(|event| match *event {
            Auth::Fail(user, now) => {
                let times = recent.entry(user).or_default();
                if times.len() == 3 {
                    times.pop_front();
                }
                times.push_back(now);
                true
            }
            Auth::Success(user, now) => {
                recent.remove(&user).is_none_or(|times| times.len() < 3 || now - times[0] > WINDOW)
            }
        })
    });
    let pattern = nomre!(for Auth; time |&(Auth::Fail(_, at) | Auth::Success(_, at))| at;
        never <u: u64. Fail(u, _){3} Success(u, _)>[within WINDOW]);
    arena.contest(name, inputs, |it| stream(pattern.monitor(), it), by_hand);
}

/// One event in four is a failure, and the window spans two events of each user on average.
fn visitors(arena: &mut Arena, name: &str, users: u64) {
    let inputs = || {
        let (mut rng, tick) = (Rng::with_seed(11), WINDOW / 2 / users as u32);
        let events = (0..EVENTS as u32).map(|at| {
            let user = rng.u64(..users);
            if rng.u8(..4) == 0 {
                Auth::Fail(user, tick * at)
            } else {
                Auth::Success(user, tick * at)
            }
        });
        let (timed, end): (Vec<_>, _) = (events.collect(), tick * EVENTS as u32);
        let attack =
            [Auth::Fail(0, end), Auth::Fail(0, end), Auth::Fail(0, end), Auth::Success(0, end)];
        Inputs { opposite: [&timed[..], &attack].concat(), timed }
    };
    // Both sides count the occurrences, and the verdict is whether their number is even.
    let by_hand = by_hand!(|events: &Vec<Auth>| {
        let mut recent = Map::<u64, (usize, [u64; 3])>::default();
        let occurrences = events.iter().filter(|event| match **event {
            Auth::Fail(user, now) => {
                let (count, times) = recent.entry(user).or_default();
                (*count, *times) = (*count + 1, [times[1], times[2], now.as_nanos() as u64]);
                false
            }
            Auth::Success(user, now) => recent.remove(&user).is_some_and(|(count, times)| {
                count >= 3 && now <= Duration::from_nanos(times[0]) + WINDOW
            }),
        });
        occurrences.count().is_multiple_of(2)
    });
    let pattern = nomre!(for Auth; time |&(Auth::Fail(_, at) | Auth::Success(_, at))| at;
        never <u: u64. Fail(u, _){3} Success(u, _)>[within WINDOW]);
    let ours = |events: &Vec<Auth>| {
        let mut monitor = pattern.monitor();
        events.iter().filter(|event| monitor.step(*event).is_err()).count().is_multiple_of(2)
    };
    arena.contest(name, inputs, ours, by_hand);
}

/// A thousand nonces are remembered at a time, and each event lets one go.
fn replays(arena: &mut Arena) {
    let inputs = || {
        let events =
            ids().zip(0..EVENTS as u32).map(|(id, at)| Net::Request(id, WINDOW / 1_000 * at));
        Inputs::spoiled(events.collect(), |events| events[events.len() / 2])
    };
    let by_hand = by_hand!(|events: &Vec<Net>| {
        let (mut recent, mut queue) = (Set::default(), VecDeque::new());
        events.iter().all(|event| {
            let Net::Request(id, now) = *event else { return true };
            while let Some(&(_, old)) = queue.front().filter(|&&(until, _)| until <= now) {
                queue.pop_front();
                recent.remove(&old);
            }
            queue.push_back((now + WINDOW, id));
            recent.insert(id)
        })
    });
    let pattern = nomre!(for Net; time |&(Net::Request(_, at) | Net::Reply(_, at))| at;
        each <n: u64. Request(n, _)>[for WINDOW]);
    arena.contest("`for`, 1,000 live", inputs, |it| stream(pattern.monitor(), it), by_hand);
}
