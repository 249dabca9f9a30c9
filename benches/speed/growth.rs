//! Patterns that make a naive matcher quadratic. Each is its own baseline, on a tenth of the input.

use std::time::Duration;

use nomre::{Event, Pattern, Recovery, nomre};

use crate::duel::{Arena, Inputs};
use crate::workloads::{self, Io, ids};

type Events = Vec<Event<u64>>;

const SMALL: usize = 10_000;

fn distinct(count: usize) -> Events {
    ids().take(count).map(Event::name).collect()
}

fn same(count: usize) -> Events {
    vec![Event::name(1); count]
}

/// A tenth of the events open a file that stays open nearly to the end.
fn files(count: usize) -> Events {
    let event = |event| match event {
        Io::Open(id) => Event::new("Open", [id]),
        Io::Write(id) => Event::new("Write", [id]),
        Io::Close(id) => Event::new("Close", [id]),
    };
    workloads::files(count, count / 10).into_iter().map(event).collect()
}

/// `flip` changes the verdict of `run`.
fn grow(
    arena: &mut Arena,
    name: &str,
    make: fn(usize) -> Events,
    flip: fn(&mut Events),
    run: impl Fn(&Events) -> bool,
) {
    let inputs = || {
        let timed = [make(10 * SMALL), make(SMALL)];
        let mut opposite = timed.clone();
        opposite.iter_mut().for_each(flip);
        Inputs { timed, opposite }
    };
    arena.duel(&format!("tenfold, {name}"), inputs, |it| run(&it[0]), |it| run(&it[1]));
}

/// One stretch of events after another, all of one length, a microsecond apart.
fn stretches(count: usize, parts: &[fn(u64) -> Event<u64>]) -> Events {
    let events = parts.iter().flat_map(|part| (1..).take(count / parts.len()).map(part));
    events.zip(0..).map(|(event, at)| event.at(Duration::from_micros(at))).collect()
}

fn groups(arena: &mut Arena) {
    let mut run = |name, pattern: Pattern, make, flip| {
        grow(arena, name, make, flip, |it| pattern.is_match(it))
    };
    run(
        "one collection",
        nomre!(each <c, i. Create(c, i) Next(i)* Update(c)*>),
        |n| stretches(n, &[|i| Event::new("Create", [0, i]), |_| Event::new("Update", [0])]),
        |it| it.push(Event::new("Next", [1])),
    );
    run(
        "ticks",
        nomre!(each <f. Open(f) (Write(f) | Tick)* Close(f)>),
        |n| {
            stretches(
                n,
                &[
                    |f| Event::new("Open", [f]),
                    |_| Event::letter("Tick"),
                    |f| Event::new("Close", [f]),
                ],
            )
        },
        |it| it.push(Event::new("Write", [1])),
    );
    run(
        "two names",
        nomre!(_* <n, u. Use(u, n) _* Use(u, n)> _*),
        |n| stretches(n, &[|n| Event::new("Use", [n % 4, n + 4])]),
        |it| it.push(it[0].clone()),
    );
    run(
        "one session",
        nomre!(each <c. Open(c) _* <new r. Req(c, r) _* Resp(r)> _* Close(c)>),
        |n| {
            [
                vec![Event::new("Open", [0])],
                stretches(n, &[|r| Event::new("Req", [0, r]), |r| Event::new("Resp", [r])]),
            ]
            .concat()
        },
        |it| it.push(Event::new("Close", [0])),
    );
    run(
        "never, one key",
        nomre!(never <k. A(k) _* B(k)>[within 1m]),
        |n| stretches(n, &[|_| Event::new("A", [0])]),
        |it| it.push(Event::new("B", [0])),
    );
    run(
        "never, no reply",
        nomre!(never <r. Request(r) !Reply(r)*>[for 5s]),
        |n| stretches(n, &[|_| Event::new("Request", [0])]),
        |it| it.push(Event::letter("Tick").at(Duration::from_secs(9))),
    );
    run(
        "never, late key",
        nomre!(never <m, c. View(m, c) _* <any i. Iter(c, i) _* Update(m) _* Next(i)>>),
        |n| {
            stretches(
                n,
                &[
                    |c| Event::new("View", [0, c]),
                    |c| Event::new("Iter", [c, c]),
                    |_| Event::new("Update", [0]),
                ],
            )
        },
        |it| it.push(Event::new("Next", [1])),
    );
}

/// Inputs on which a monitor must go on after faults, or whose times do not rise.
fn disorder(arena: &mut Arena) {
    let is_clean = |pattern: Pattern, recovery| {
        move |events: &Events| {
            let mut monitor = pattern.monitor().with_recovery(recovery);
            events.iter().filter(|event| monitor.step(*event).is_err()).count() == 0
        }
    };
    let equal_times = |count| {
        let events =
            (0..count as u64).map(|n| Event::new("A", [n % 2]).at(Duration::from_micros(n / 2)));
        events.chain([Event::letter("Tick").at(Duration::from_secs(9))]).collect()
    };
    let silence = is_clean(nomre!(never <r. A(r) !B(r)*>[for 5s]), Recovery::Stay);
    grow(arena, "never, equal times", equal_times, |it| _ = it.pop(), silence);

    let falling = |count| {
        (0..count as u64).rev().map(|n| Event::new("A", [0]).at(Duration::from_micros(n))).collect()
    };
    let then = is_clean(nomre!(never <k. A(k) _* B(k)>[within 1m]), Recovery::Stay);
    grow(arena, "never, falling times", falling, |it| it.push(Event::new("B", [0])), then);

    let lost = |count| stretches(count, &[|m| Event::new("A", [m])]);
    let guessing = is_clean(nomre!(<m. A(m) C(_)* B(m)>*), Recovery::Resynchronize);
    grow(arena, "every end lost", lost, |it| it.truncate(1), guessing);
}

pub fn all(arena: &mut Arena) {
    groups(arena);
    disorder(arena);
    let matches = |pattern: Pattern| move |events: &Events| pattern.is_match(events);
    let repeat_first = |events: &mut Events| events.push(events[0].clone());
    let reopen = |events: &mut Events| events.insert(1, events[0].clone());
    grow(arena, "repeat", distinct, repeat_first, matches(nomre!(_* <n. n _* n> _*)));
    grow(
        arena,
        "double open",
        files,
        reopen,
        matches(nomre!(_* <f. Open(f) !Close(f)* Open(f)> _*)),
    );
    grow(arena, "late name", distinct, repeat_first, matches(nomre!(<n. <m. m>* n>)));
    grow(
        arena,
        "nested stars",
        same,
        |it| it.push(Event::letter("A")),
        matches(nomre!(<n. (n* n*)* A>)),
    );

    let finds = |pattern: Pattern| move |events: &Events| pattern.find_iter(events).count() > 0;
    grow(arena, "find_iter, repeat", distinct, repeat_first, finds(nomre!(<n. n _* n>)));
    grow(
        arena,
        "find_iter, lifetimes",
        files,
        Vec::clear,
        finds(nomre!(<f. Open(f) !Close(f)* Close(f)>)),
    );
    let (ticks, begins) = (|n| vec![Event::letter("Tick"); n], |n| vec![Event::letter("Begin"); n]);
    grow(
        arena,
        "find_iter, ticks",
        ticks,
        |it| it.push(Event::new("A", [1])),
        finds(nomre!(<n. Tick* A(n)>)),
    );
    let commits = nomre!(Begin _* <new n. Commit(n)>);
    grow(
        arena,
        "find_iter, no names",
        begins,
        |it| it.push(Event::new("Commit", [1])),
        finds(commits),
    );
}
