//! Patterns without `each`.

use fastrand::Rng;
use nomre::input::{Letters, Names};
use nomre::words::Symbol;
use nomre::{Event, MWord, Pattern, nomre};
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::{Anchored, Input};

use crate::duel::{Arena, Inputs};
use crate::workloads::{distinct_by_hand, ids};

static HANDSHAKES: Pattern = nomre!(<n. n <m. n m>>*);

pub fn all(arena: &mut Arena) {
    handshakes_as_a_word(arena);
    handshakes_as_a_trace(arena);
    transactions(arena);
    letters(arena);
    for (name, count) in [("new, 1M", 1_000_000), ("new, 10M", 10_000_000)] {
        let inputs = || Inputs::spoiled(ids().take(count).collect(), |names| names[7]);
        arena.duel(
            name,
            inputs,
            |it| nomre!(<new n. n>*).is_match(Names(it)),
            |it| distinct_by_hand(it),
        );
    }
    let inputs = || Inputs::spoiled(ids().take(1_000_000).collect(), |names| names[7]);
    let one_by_one =
        |names: &Vec<u64>| nomre!(<new n. n>*).is_match(names.iter().copied().map(Event::name));
    arena.duel("new, 1M, as events", inputs, one_by_one, |it| distinct_by_hand(it));
    repeats(arena);
}

fn pairs(count: usize) -> impl Iterator<Item = (u64, u64)> {
    let mut rng = Rng::with_seed(3);
    (0..count).map(move |_| (rng.u64(..) | 1, rng.u64(..) & !1))
}

fn handshakes_as_a_trace(arena: &mut Arena) {
    let inputs = || Inputs::spoiled(pairs(3_333_334).flat_map(|(n, m)| [n, n, m]).collect(), |_| 0);
    let by_hand = |names: &Vec<u64>| {
        let (rounds, rest) = names.as_chunks();
        rounds.iter().all(|[n, echo, m]| n == echo && n != m) && rest.is_empty()
    };
    arena.duel("handshakes, trace", inputs, |it| HANDSHAKES.is_match(Names(it)), by_hand);
    let one_by_one = |names: &Vec<u64>| HANDSHAKES.is_match(names.iter().copied().map(Event::name));
    arena.duel("handshakes, as events", inputs, one_by_one, by_hand);
}

/// As in an `MWord`, a bound name is the depth of its binder and a symbol takes four bytes.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
enum Token {
    Open,
    Close,
    Outer,
    Inner,
}

fn handshakes_as_a_word(arena: &mut Arena) {
    use Token::{Close, Inner, Open, Outer};
    const ROUND: [Token; 7] = [Open, Outer, Open, Outer, Inner, Close, Close];
    let with_word = |tokens: Vec<Token>| {
        let (mut open, mut ids) = (Vec::new(), ids());
        let symbols = tokens.iter().map(|token| match token {
            Open => {
                open.extend(ids.next());
                Symbol::Open(open[open.len() - 1])
            }
            Close => open.pop().map(|_| Symbol::Close).unwrap(),
            Outer => Symbol::Event(Event::name(open[0])),
            Inner => Symbol::Event(Event::name(open[1])),
        });
        (MWord::from_symbols(symbols).unwrap(), tokens)
    };
    let inputs = || {
        let timed = ROUND.repeat(1_428_572);
        let opposite = [&timed[..], &[Open, Outer, Close]].concat();
        Inputs { timed: with_word(timed), opposite: with_word(opposite) }
    };
    let by_hand = |(_, tokens): &(_, Vec<Token>)| {
        let (rounds, rest) = tokens.as_chunks();
        rounds.iter().all(|round| *round == ROUND) && rest.is_empty()
    };
    arena.duel("handshakes, m-word", inputs, |(word, _)| HANDSHAKES.is_match(word), by_hand);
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

fn letters(arena: &mut Arena) {
    let mut duel = |name, pattern: Pattern, regex, middle| {
        let config = dense::Config::new().start_kind(StartKind::Anchored).minimize(true);
        let dfa = dense::Builder::new().configure(config).build(regex).unwrap();
        let inputs = || {
            let mut rng = Rng::with_seed(5);
            let mut run = |of: [char; 2]| {
                (0..5_000_000).map(|_| of[usize::from(rng.bool())]).collect::<String>()
            };
            let timed = run(['A', 'B']) + middle + &run(['A', 'C']);
            Inputs { opposite: timed.clone() + "B", timed }
        };
        let baseline = |text: &String| {
            dfa.try_search_fwd(&Input::new(text).anchored(Anchored::Yes)).unwrap().is_some()
        };
        arena.duel(name, inputs, |text| pattern.is_match(Letters(text)), baseline);
    };
    duel("letters, few states", nomre!((A | B)* A B (A | C)*), "[AB]*AB[AC]*$", "AB");
    duel(
        "letters, many states",
        nomre!((A | B)* A (A | B){5} C (A | C)*),
        "[AB]*A[AB]{5}C[AC]*$",
        "ABBBBBC",
    );
}

/// Each name is one character, which makes the backreference as cheap as it can be.
fn repeats(arena: &mut Arena) {
    let regex =
        fancy_regex::RegexBuilder::new(r"(?s)(.).*\1").backtrack_limit(usize::MAX).build().unwrap();
    let inputs = || {
        let mut names: Vec<_> = ('\u{4e00}'..).take(20_000).collect();
        Rng::with_seed(6).shuffle(&mut names);
        let Inputs { timed, opposite } = Inputs::spoiled(names, |names| names[0]);
        Inputs {
            timed: (String::from_iter(&timed), timed),
            opposite: (String::from_iter(&opposite), opposite),
        }
    };
    let ours = |(_, names): &(_, Vec<char>)| nomre!(_* <n. n _* n> _*).is_match(Names(names));
    arena.duel("some name repeats", inputs, ours, |(text, _)| regex.is_match(text).unwrap());
}
