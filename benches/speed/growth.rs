//! Patterns that make a naive matcher quadratic. Each is its own baseline, on a tenth of the input.

use nomre::{Event, Pattern, nomre};

use crate::duel::{Arena, Inputs};
use crate::workloads::{self, Io, ids};

type Events = Vec<Event<u64>>;

const SMALL: usize = 20_000;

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

pub fn all(arena: &mut Arena) {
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
}
