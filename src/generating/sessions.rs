//! Random interleavings of sessions.
//!
//! No two sessions share a name, so they only meet in events that go to all of them. Those can still
//! lead into a dead end, so each result is checked, and attempts grow ever more modest.

use alloc::vec::Vec;

use fastrand::Rng;
use nomre_runtime::table::StateId;
use nomre_runtime::words::Occurrence;

use super::moves::Moves;
use super::walk::{Mint, Walker};
use crate::checking::drive;
use crate::events::{Event, Trace};
use crate::theory::language::subject::{Sample, Subject, Symbol};

/// For each attempt, how many sessions may be under way at once.
const OVERLAPS: [usize; 8] = [4, 4, 3, 3, 2, 2, 1, 1];

/// How often in a row a session may find no move before the attempt is given up.
const PATIENCE: usize = 64;

struct Session {
    walker: Walker,
    room: usize,
}

pub(super) fn trace(subject: &Subject, moves: &Moves, length: usize, rng: &mut Rng) -> Trace {
    let plans =
        OVERLAPS.into_iter().map(|overlap| (overlap, length)).chain([(1, length.min(1)); 8]);
    let mut attempts =
        plans.filter_map(|(overlap, length)| attempt(subject, moves, overlap, length, rng));
    let matches = |trace: &Trace| {
        drive::is_match::<Event, _>(subject.table, subject.free.clone(), trace.iter())
    };
    // The empty trace has no session that could object.
    attempts.find(matches).unwrap_or_default()
}

fn attempt(
    subject: &Subject,
    moves: &Moves,
    overlap: usize,
    length: usize,
    rng: &mut Rng,
) -> Option<Trace> {
    let mut mint = Mint { subject, made: 0 };
    let (mut events, mut stalled) = (Vec::new(), 0);
    // A session that is complete but could go on stays live, and must read what goes to all.
    let (mut busy, mut resting): (Vec<Session>, Vec<Session>) = (Vec::new(), Vec::new());
    // What one session needs in order to end can set another back, and so on for ever.
    let hopeless = length.saturating_add(overlap * moves.hds.states.len()).saturating_mul(2);
    while stalled < PATIENCE && events.len() <= hopeless {
        let owed: usize = busy.iter().filter_map(|it| moves.distance(it.walker.state)).sum();
        let spare = length.saturating_sub(events.len() + owed);
        if spare > 0 && busy.len() < overlap && (busy.is_empty() || rng.bool()) {
            busy.push(Session {
                walker: Walker::new(moves),
                room: rng.usize(1..=spare.min(length.div_ceil(overlap))),
            });
        }
        let Some(at) = rng.choice(0..busy.len()) else { return Some(events.into()) };
        let mut session = busy.swap_remove(at);
        stalled += 1;

        // Where the body may be empty, a session needs a push to begin at all.
        let room = match (session.walker.has_begun(), spare) {
            (false, _) if moves.hds[StateId::START].accepting => usize::MAX,
            (_, 0) => 0,
            _ => session.room,
        };
        let Some((transition, Symbol::Event(sample))) =
            moves.choose(session.walker.state, room, rng)
        else {
            resting.push(session);
            continue;
        };
        let is_broadcast = sample.names().iter().all(|name| matches!(name, Occurrence::Free(_)));
        if !is_broadcast || broadcast(sample, &mut busy, &mut resting, moves, &mut mint) {
            events.push(session.walker.take(transition, sample, moves, &mut mint));
            (session.room, stalled) = (session.room.saturating_sub(1), 0);
        }
        busy.push(session);
    }
    None
}

/// Moves all other live sessions past an event, if they can all read it.
fn broadcast(
    sample: &Sample,
    busy: &mut Vec<Session>,
    resting: &mut Vec<Session>,
    moves: &Moves,
    mint: &mut Mint<'_>,
) -> bool {
    let subject = mint.subject;
    let reading = |session: &Session| {
        let choices = moves.choices(session.walker.state).iter().map(|choice| choice.transition);
        choices
            .filter(|it| subject.reads(it.label, sample))
            .min_by_key(|it| moves.distance(it.target))
    };
    resting.retain(|session| !moves.hds[session.walker.state].transitions.is_empty());
    let is_live =
        |it: &Session| it.walker.has_begun() && !moves.hds[it.walker.state].transitions.is_empty();
    if !busy.iter().chain(resting.iter()).all(|it| !is_live(it) || reading(it).is_some()) {
        return false;
    }
    for session in busy.iter_mut().chain(resting.iter_mut()).filter(|it| is_live(it)) {
        if let Some(transition) = reading(session) {
            session.walker.take(transition, sample, moves, mint);
        }
    }
    busy.extend(resting.extract_if(.., |session| !moves.hds[session.walker.state].accepting));
    true
}
