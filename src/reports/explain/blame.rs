//! Why an event was refused: the stale name or the failed guard that stood in the way.

use nomre_runtime::table::{
    BinderId, Check, Freshness, GuardId, Label, LetterId, Operand, Place, State, StateId, Table,
    Transition, Var,
};
use nomre_runtime::{Cell, Evidence, NameType, RunView, SessionView, Variables};

use super::{expectation, expectation_of_runs, note, rank, shown};
use crate::reports::violation::{Cause, Clash, Stale, Violation};

/// What keeps a run from taking a transition, if that is worth telling.
pub enum Obstacle<N> {
    Guard(GuardId),
    Stale(Stale<N>),
}

/// Explains why a session cannot read an event. Only the runs `near` came close to reading it.
pub fn refusal<N: NameType, V: Variables>(
    table: &'static Table,
    session: &SessionView<'_, N, V>,
    near: &[RunView<'_, N, V>],
    event: &dyn Evidence<N, V>,
) -> Violation<N> {
    let mut violation = expectation(table, session, Cause::Unexpected);
    if session.is_finished() {
        violation.circumstances.get_or_insert_default().is_over = true;
        return violation;
    }
    blame(&mut violation, near, event);
    if matches!(violation.cause, Cause::Unexpected)
        && looks_like_another_session(table, session, event)
    {
        violation.circumstances.get_or_insert_default().wants_each = true;
    }
    violation
}

/// Explains why an event starts no session in any of its roles.
pub fn no_start<N: NameType, V: Variables>(
    table: &'static Table,
    attempts: &[RunView<'_, N, V>],
    event: &dyn Evidence<N, V>,
) -> Violation<N> {
    let explain = |attempt: &RunView<'_, N, V>| {
        let attempt = core::slice::from_ref(attempt);
        let mut violation = dead_end(table, attempt, event);
        if matches!(violation.cause, Cause::Unexpected) {
            violation.cause = Cause::NoSuchSession(None, attempt[0].keys().to_vec());
        }
        violation.circumstances.take_if(|it| it.failed.is_empty());
        violation
    };
    // A stale name says more than a missing session.
    let best = attempts.iter().map(explain).reduce(|best, next| {
        if best.stale_name().is_none() && next.stale_name().is_some() { next } else { best }
    });
    best.expect("an event has a role")
}

/// Explains why none of some runs can read an event.
pub fn dead_end<N: NameType, V: Variables>(
    table: &'static Table,
    runs: &[RunView<'_, N, V>],
    event: &dyn Evidence<N, V>,
) -> Violation<N> {
    let mut violation = expectation_of_runs(table, runs, Cause::Unexpected);
    blame(&mut violation, runs, event);
    violation
}

/// Adds the guards that have failed, and the stale name of the first run that has met one.
fn blame<N: NameType, V: Variables>(
    violation: &mut Violation<N>,
    runs: &[RunView<'_, N, V>],
    event: &dyn Evidence<N, V>,
) {
    let mut first_stale: Option<(RunView<'_, N, V>, Stale<N>)> = None;
    for &run in runs {
        for transition in event_transitions(run.state()) {
            match obstacle(run, transition, event) {
                Some(Obstacle::Guard(guard)) => {
                    let circumstances = violation.circumstances.get_or_insert_default();
                    if circumstances.failed.is_empty() {
                        circumstances.variables = shown(run);
                    }
                    note(&mut circumstances.failed, guard);
                }
                Some(Obstacle::Stale(stale))
                    if first_stale.as_ref().is_none_or(|(first, _)| rank(run) < rank(*first)) =>
                {
                    first_stale = Some((run, stale));
                }
                _ => {}
            }
        }
    }
    if let Some((_, stale)) = first_stale {
        violation.cause = Cause::NotFresh(stale);
    }
}

fn event_transitions(state: &State) -> impl Iterator<Item = &'static Transition> {
    state.transitions.iter().filter(|it| matches!(it.label, Label::Event { .. }))
}

/// The first guard that lies just after a state.
fn guard_after(table: &Table, state: StateId) -> Option<GuardId> {
    let transitions = table.traces[state].transitions.iter();
    transitions.flat_map(|it| table[it.effect].checks).find_map(|check| match *check {
        Check::Holds(guard) => Some(guard),
        _ => None,
    })
}

/// What keeps a run from reading an event by a transition that it has not taken.
fn obstacle<N: NameType, V: Variables>(
    run: RunView<'_, N, V>,
    transition: &Transition,
    event: &dyn Evidence<N, V>,
) -> Option<Obstacle<N>> {
    let table = run.table();
    let first_failure =
        |checks: &'static [Check]| checks.iter().find(|check| !event.holds(check, run));
    match first_failure(table[transition.effect].checks) {
        Some(&Check::Passes(form)) => table.guard_of(form).map(Obstacle::Guard),
        Some(&Check::UnlessSet(_, checks)) => {
            stale(run, transition, first_failure(checks)?, event).map(Obstacle::Stale)
        }
        Some(check) => stale(run, transition, check, event).map(Obstacle::Stale),
        // All checks hold, so the guards just after the event have failed.
        None => guard_after(table, transition.target).map(Obstacle::Guard),
    }
}

/// The name that a failed check found not to be fresh, if that is what it is about.
fn stale<N: NameType, V: Variables>(
    run: RunView<'_, N, V>,
    transition: &Transition,
    check: &Check,
    event: &dyn Evidence<N, V>,
) -> Option<Stale<N>> {
    let (Check::Differs(place, _) | Check::New(place) | Check::NewSinceOpened(place, _)) = *check
    else {
        return None;
    };
    let binder_at = |place| binder_at((run.table(), run.state()), transition, place);
    let (name, binder) = (event.name(place)?, binder_at(place)?);
    let clash = match (*check, open_holder(run, transition, &name)) {
        (Check::Differs(_, Operand::Free(index)), _) => Clash::Free(index),
        (_, Some(open)) => open,
        (Check::Differs(_, Operand::Argument(other)), _) => {
            Clash::Open { binder: binder_at(other)?, since: event.position() }
        }
        _ => Clash::Carried { at: event.carried_at(check, run)? },
    };
    let may_be_no_identifier =
        event.letter() != LetterId::NAME && run.table()[binder].freshness == Freshness::Scoped;
    Some(Stale { binder, name, clash, may_be_no_identifier })
}

/// The binder whose name a transition's atoms have at a place.
fn binder_at(
    (table, state): (&Table, &'static State),
    transition: &Transition,
    place: Place,
) -> Option<BinderId> {
    let Label::Event { all, .. } = transition.label else { return None };
    let mut names =
        all.iter().flat_map(|&atom| table[atom].names.iter().zip(table[table[atom].form].places));
    let (&Var::Local(depth), _) = names.find(|(_, it)| **it == place)? else { return None };
    transition.map.scope(state).nth(depth.into())
}

/// The binder that holds a name and stays open over a transition.
fn open_holder<N: NameType, V>(
    run: RunView<'_, N, V>,
    transition: &Transition,
    name: &N,
) -> Option<Clash> {
    // The keys of a session that has not started are the event's own.
    if run.table().has_sessions() && run.state_id() == StateId::START {
        return None;
    }
    let mut kept = run.state().held.iter().filter(|&depth| depth < transition.map.keep);
    let depth = kept.find(|&depth| run.local(depth) == Some(name))?;
    let since = run.cell(depth).and_then(Cell::since).unwrap_or(run.began());
    Some(Clash::Open { binder: run.state().locals[usize::from(depth)], since })
}

/// Whether a pattern without `each` could start with the event, under a name that no run holds.
fn looks_like_another_session<N: NameType, V: Variables>(
    table: &'static Table,
    session: &SessionView<'_, N, V>,
    event: &dyn Evidence<N, V>,
) -> bool {
    if table.has_sessions() || event.letter() == LetterId::NAME {
        return false;
    }
    let is_another = |name: Option<N>| {
        session.first_runs().iter().all(|run| {
            let mut held = run.cells(run.state().held).filter_map(Cell::value);
            run.state_id() != StateId::START && !held.any(|it| Some(it) == name.as_ref())
        })
    };
    let start = event.unstarted();
    for transition in event_transitions(start.state()) {
        let effect = &table[transition.effect];
        if effect.checks.iter().all(|check| event.holds(check, start))
            && let Some(take) = effect.takes.first()
            && take.depth.is_some()
            && is_another(event.name(take.place))
        {
            return true;
        }
    }
    false
}
