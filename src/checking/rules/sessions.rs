//! The sessions of engines as users get them, oldest first.

use alloc::vec::Vec;

use nomre_runtime::{Inspect, NameType, Position, SessionId, Variables};

use super::reporter::by_keys;
use crate::reports::explain;
use crate::reports::session::Session;
use crate::reports::violation::{Cause, Violation};

/// The live sessions of an engine. A pattern without sessions counts as one.
pub fn oldest_first<N: NameType, V>(engine: &dyn Inspect<N, V>) -> Vec<SessionId> {
    sorted(engine, |_| true)
}

/// The live sessions of all engines.
pub fn summaries<N: NameType, V: Variables>(engines: &[&dyn Inspect<N, V>]) -> Vec<Session<N>> {
    let mut sessions = Vec::new();
    for &engine in engines {
        if engine.table().has_sessions() {
            for id in oldest_first(engine) {
                sessions.push(explain::summary(&engine.session(id)));
            }
        }
    }
    sessions.sort_by_key(Session::began);
    sessions
}

/// Gives `each` the violations of the first `most` sessions that are unfinished at the end of an input of
/// this length. It tells how many such sessions there are.
pub fn explain_unfinished<N: NameType, V: Variables>(
    engine: &dyn Inspect<N, V>,
    length: Position,
    most: usize,
    each: &mut dyn FnMut(Violation<N>),
) -> usize {
    let unfinished = sorted(engine, |is_complete| !is_complete);
    for &id in unfinished.iter().take(most) {
        let violation =
            explain::expectation(engine.table(), &engine.session(id), Cause::Unfinished);
        each(Violation { position: length, ..violation });
    }
    unfinished.len()
}

/// The sessions that are `wanted`, given whether they are complete.
fn sorted<N: NameType, V>(engine: &dyn Inspect<N, V>, wanted: fn(bool) -> bool) -> Vec<SessionId> {
    let mut ages = Vec::new();
    for id in engine.sessions() {
        let session = engine.session(id);
        if wanted(session.is_complete()) {
            ages.push((session.began(), session.keys(), id));
        }
    }
    by_age(ages)
}

/// Sorts sessions by their starts, and then by their keys.
fn by_age<N: NameType>(mut ages: Vec<(Position, &[N], SessionId)>) -> Vec<SessionId> {
    ages.sort_unstable_by(|one, other| one.0.cmp(&other.0).then_with(|| by_keys(one.1, other.1)));
    ages.into_iter().map(|(.., id)| id).collect()
}
