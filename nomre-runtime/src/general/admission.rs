//! Why an event under `each` may start no session.

use super::directory::Keys;
use super::names::NameId;
use super::observed::Observed;
use super::thread::{Slot, Thread};
use super::threads::{Scratch, Threads};
use super::world::{Recent, World};
use crate::Position;
use crate::table::{BinderId, Place, Table};
use crate::violation::{Cause, Stale, Violation};

/// Which key an event has at which place, left to right.
pub(super) type KeyPlaces = &'static [(u8, Place)];

/// The first `new` key, in the event's order, that cannot take its value.
pub(super) fn stale_key(
    keys: &Keys,
    route: KeyPlaces,
    world: &World,
    now: Position,
) -> Option<Stale<NameId>> {
    if !world.has_history() {
        return None;
    }
    let mut thread = Thread::start(world, now, keys);
    thread.slots.fill(Slot::Unset);
    route.iter().find_map(|&(key, _)| {
        let (binder, depth) = (BinderId(key.into()), usize::from(key));
        let clash =
            thread.clash(keys[depth], depth, (0..).map(BinderId), world, &Recent::default());
        thread.slots[depth] = Slot::Holds(keys[depth], now);
        clash.map(|clash| Stale { binder, name: keys[depth], clash, doubtful: false })
    })
}

/// Explains why an event that names every key starts no session.
pub(super) fn false_start(
    keys: &Keys,
    start: &Threads,
    stale_key: Option<Stale<NameId>>,
    world: &World,
    event: &Observed,
) -> Violation<NameId> {
    // A stale key is to blame only if the event is one that starts sessions.
    let starts = || start.clone().step(None, world, &mut event.clone(), &mut Scratch::default());
    let stale = match start.stale(world, event) {
        Some(inner) => stale_key.or(Some(inner)),
        None => stale_key.filter(|_| starts()),
    };
    let sought =
        || Cause::NoSuchSession((0..).map(BinderId).take(keys.len()).collect(), keys.to_vec());
    let mut violation =
        start.violation(world, event.position, stale.map_or_else(sought, Cause::NotFresh));
    violation.expected.end = false;
    violation
}

/// Explains an event whose letter the pattern mentions, but which fits no atom.
pub(super) fn misfit(table: &'static Table, event: &Observed) -> Violation<NameId> {
    let mut violation = Violation::new(table, event.position, Cause::Unexpected);
    let letter = &table[event.letter];
    for &form in letter.forms.iter().chain(letter.ignored) {
        violation.expected.add_form(table, form);
    }
    violation
}
