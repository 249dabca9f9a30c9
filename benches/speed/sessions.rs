//! Patterns with `each`, through a monitor as a running program would use one.

use nomre::{Monitor, Reads, nomre};

use crate::duel::{Arena, Inputs};
use crate::workloads::{self, FILES, Io, Message, RUNS};

fn stream<A: Reads<E>, E>(mut monitor: Monitor<A>, events: &[E]) -> bool {
    events.iter().all(|event| monitor.step(event).is_ok()) && monitor.finish().is_ok()
}

pub fn all(arena: &mut Arena) {
    let files = |live| move || Inputs::spoiled(workloads::files(1_000_000, live), |_| Io::Write(0));
    let by_hand = |events: &Vec<Io>| workloads::files_by_hand(events);
    arena.duel("files, 1,000 live", files(1_000), |it| stream(FILES.monitor(), it), by_hand);
    arena.duel("files, 100,000 live", files(100_000), |it| stream(FILES.monitor(), it), by_hand);

    let undeclared = nomre!(for Io; each <f. Open(f) Write(f)* Close(f)>);
    arena.duel(
        "files, type not declared",
        files(1_000),
        |it| stream(undeclared.monitor(), it),
        by_hand,
    );

    let general = |events: &Vec<Io>| {
        let mut monitor = FILES.monitor();
        nomre::__private::generalize(&mut monitor);
        stream(monitor, events)
    };
    arena.duel("files, general matcher", files(1_000), general, by_hand);

    let runs = || Inputs::spoiled(workloads::runs(1_000_000, 10_000), |messages| messages[0]);
    let by_hand = |messages: &Vec<Message>| workloads::runs_by_hand(messages);
    arena.duel("Needham-Schroeder", runs, |it| stream(RUNS.monitor(), it), by_hand);
}
