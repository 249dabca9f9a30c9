//! Patterns without `each`.

use fastrand::Rng;
use nomre::input::{Letters, Names};
use nomre::{DefaultHasher, Event, MWord, Name, Pattern, Trace, nomre};

use crate::duel::{Arena, Inputs};
use crate::workloads::ids;

static HANDSHAKES: Pattern = nomre!(<n. n <m. n m>>*);

pub fn all(arena: &mut Arena) {
    handshakes(arena);
    transactions(arena);
    shortcuts(arena);
    let inputs = || Inputs::spoiled(ids().take(1_000_000).collect(), |names| names[7]);
    let by_hand = |names: &Vec<u64>| {
        let mut seen = std::collections::HashSet::with_hasher(DefaultHasher::default());
        names.iter().all(|&name| seen.insert(name))
    };
    arena.duel("`new` on `Names`", inputs, |it| nomre!(<new n. n>*).is_match(Names(it)), by_hand);
}

fn pairs(count: usize) -> impl Iterator<Item = (u64, u64)> {
    let mut rng = Rng::with_seed(3);
    (0..count).map(move |_| (rng.u64(..) | 1, rng.u64(..) & !1))
}

/// On a million events, milliseconds are nanoseconds an event.
fn handshakes(arena: &mut Arena) {
    fn duel<N: nomre::NameType>(arena: &mut Arena, title: &str, name: fn(u64) -> N) {
        let inputs = || {
            let names = pairs(333_333).flat_map(|(n, m)| [n, n, m]);
            Inputs::spoiled(names.map(name).map(Event::name).collect(), |_| Event::name(name(0)))
        };
        let by_hand = |events: &Vec<Event<N>>| {
            let (rounds, rest) = events.as_chunks();
            let is_bare = |event: &Event<N>| event.as_letter().is_none();
            rounds.iter().all(|it @ [n, echo, m]| {
                it.iter().all(is_bare) && n.names() == echo.names() && n.names() != m.names()
            }) && rest.is_empty()
        };
        arena.duel(title, inputs, |it| HANDSHAKES.is_match(it), by_hand);
    }
    duel(arena, "handshakes, `Event<u64>`", |id| id);
    duel(arena, "handshakes, `Event<Name>`", |id| Name::from(id.to_string()));
}

#[derive(Clone, Copy)]
enum Db {
    Begin(u64),
    Read(u64),
    Lock(u64, u64),
    Write(u64),
    Unlock(u64),
    Commit(u64),
    Abort(u64),
}

fn transactions(arena: &mut Arena) {
    let pattern = nomre!(for Db; <t: u64.
        Begin(t) (Read(t) | <k: u64. Lock(t, k) Write(k)* Unlock(k)>)* (Commit(t) | Abort(t))
    >*);
    let inputs = || {
        let (mut rng, mut events) = (Rng::with_seed(4), Vec::new());
        for (t, k) in pairs(150_000) {
            events.push(Db::Begin(t));
            while rng.u8(..3) > 0 {
                if rng.bool() {
                    events.push(Db::Read(t));
                } else {
                    events.push(Db::Lock(t, k));
                    events.extend((0..rng.u8(..4)).map(|_| Db::Write(k)).chain([Db::Unlock(k)]));
                }
            }
            events.push(if rng.bool() { Db::Commit(t) } else { Db::Abort(t) });
        }
        Inputs::spoiled(events, |_| Db::Read(0))
    };
    arena.duel("typed protocol", inputs, |it| pattern.is_match(it), |it| transactions_by_hand(it));
}

fn transactions_by_hand(events: &[Db]) -> bool {
    enum State {
        Idle,
        Begun(u64),
        Locked(u64, u64),
    }
    let mut state = State::Idle;
    for &event in events {
        state = match (state, event) {
            (State::Idle, Db::Begin(t)) => State::Begun(t),
            (State::Begun(t), Db::Read(it)) if it == t => State::Begun(t),
            (State::Begun(t), Db::Lock(it, k)) if it == t && k != t => State::Locked(t, k),
            (State::Begun(t), Db::Commit(it) | Db::Abort(it)) if it == t => State::Idle,
            (State::Locked(t, k), Db::Write(it)) if it == k => State::Locked(t, k),
            (State::Locked(t, k), Db::Unlock(it)) if it == k => State::Begun(t),
            _ => return false,
        };
    }
    matches!(state, State::Idle)
}

/// Words and letters are tabulated. The baseline is the same random input as a trace.
fn shortcuts(arena: &mut Arena) {
    let pattern = nomre!((A | B)* A (A | B){5} C (A | C)*);
    let inputs = || {
        let mut rng = Rng::with_seed(5);
        let mut run =
            |of: [char; 2]| (0..500_000).map(|_| of[usize::from(rng.bool())]).collect::<String>();
        let timed = run(['A', 'B']) + "ABBBBBC" + &run(['A', 'C']);
        let forms = |text: String| {
            let spaced: String = text.chars().flat_map(|letter| [letter, ' ']).collect();
            (text, spaced.parse::<MWord>().unwrap(), spaced.parse::<Trace>().unwrap())
        };
        Inputs { opposite: forms(timed.clone() + "B"), timed: forms(timed) }
    };
    let as_trace = |it: &(_, _, Trace)| pattern.is_match(&it.2);
    arena.duel("shortcut, `Letters`", inputs, |it| pattern.is_match(Letters(&it.0)), as_trace);
    arena.duel("shortcut, `MWord`", inputs, |it| pattern.is_match(&it.1), as_trace);
}
