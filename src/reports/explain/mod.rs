//! Violations, from the table and the runs that a fault shows.
//!
//! They have no index and no event yet. The monitor adds those.

mod blame;

use alloc::boxed::Box;
use alloc::vec::Vec;

use nomre_runtime::table::{GuardId, LetterId, StateId, Table, Transition, Var, VariableId};
use nomre_runtime::{NameType, Position, RunView, RunningClock, SessionView, Variables};

pub use self::blame::{dead_end, no_start, refusal};
use super::expected::Blank;
use super::session::{Session, Shown};
use super::violation::{Cause, Circumstances, Timing, Violation};

/// The order in which a message lists runs: by their states, and then by when they took their values.
type Rank = (StateId, Vec<Option<Position>>);

fn rank<N, V>(run: RunView<'_, N, V>) -> Rank {
    let mut times = Vec::new();
    for cell in run.cells(run.state().held) {
        times.push(cell.since());
    }
    (run.state_id(), times)
}

/// Some runs in that order.
fn ranked<'a, N, V>(runs: &[RunView<'a, N, V>]) -> Vec<RunView<'a, N, V>> {
    // This sorts a type without parameters, so that the sort is not compiled again for each pattern.
    let (mut ranks, mut sorted) = (Vec::new(), Vec::new());
    for &run in runs {
        ranks.push((rank(run), ranks.len()));
    }
    ranks.sort_unstable();
    for (_, at) in ranks {
        sorted.push(runs[at]);
    }
    sorted
}

/// The run whose variables stand for a session's.
pub fn first_run<'a, N, V>(session: &SessionView<'a, N, V>) -> Option<RunView<'a, N, V>> {
    match session.first_runs() {
        &[only] => Some(only),
        runs => ranked(runs).first().copied(),
    }
}

/// The name and the `Debug` of each of a run's variables.
fn shown<N, V: Variables>(run: RunView<'_, N, V>) -> Shown {
    let mut shown = Vec::with_capacity(run.table().variables.len());
    for (id, &name) in (0..).zip(run.table().variables) {
        shown.push((name, run.show(VariableId(id))));
    }
    shown
}

/// The text and the `Debug` of each aggregate of a run's window, if it has one.
pub fn aggregates<N, V: Variables>(run: RunView<'_, N, V>) -> Shown {
    let Some(window) = run.table().window else { return Vec::new() };
    window.aggregates.iter().copied().zip(run.variables().window().show()).collect()
}

/// A session as users see it.
pub fn summary<N: NameType, V: Variables>(session: &SessionView<'_, N, V>) -> Session<N> {
    Session {
        keys: session.keys().to_vec(),
        began: session.began(),
        complete: session.is_complete(),
        variables: first_run(session).map_or(Vec::new(), shown),
    }
}

/// A violation that says what a session expects.
pub fn expectation<N: NameType, V: Variables>(
    table: &'static Table,
    session: &SessionView<'_, N, V>,
    cause: Cause<N>,
) -> Violation<N> {
    let mut violation = expectation_of_runs(table, session.first_runs(), cause);
    violation.expected.end = session.accepts();
    violation.expected.more |= session.run_count() > session.first_runs().len();
    violation.session = table.has_sessions().then(|| summary(session));
    violation
}

/// A violation that says what some runs expect.
pub fn expectation_of_runs<N: NameType, V: Variables>(
    table: &'static Table,
    runs: &[RunView<'_, N, V>],
    cause: Cause<N>,
) -> Violation<N> {
    let runs = if runs.len() > 1 { &ranked(runs) } else { runs };

    let (mut violation, mut circumstances) =
        (Violation::new(table, cause), Circumstances::default());
    for &run in runs {
        add_expected(run, run, &mut violation, &mut circumstances);
    }
    violation.expected.simplify();
    circumstances.variables = runs.first().map_or(Vec::new(), |&run| shown(run));
    if circumstances.clock.is_some()
        || !circumstances.variables.is_empty()
        || !circumstances.failed.is_empty()
    {
        violation.circumstances = Some(Box::new(circumstances));
    }
    violation
}

/// Adds what a run could read from where it is `now`, which may be after some waiting.
fn add_expected<N: NameType, V: Variables>(
    run: RunView<'_, N, V>,
    now: RunView<'_, N, V>,
    violation: &mut Violation<N>,
    circumstances: &mut Circumstances,
) {
    let mut after_waiting = Vec::new();
    for transition in now.state().transitions {
        if let Some(guard) = now.failing_guard(transition) {
            note(&mut circumstances.failed, guard);
        } else if let Some(depth) = now.awaited_for(transition) {
            // An event was early. Otherwise what matters is what comes after the wait.
            if let Cause::Unexpected = violation.cause {
                let clock = || run.clock_due_at(run.dues()[depth]).map(Timing::of);
                circumstances.clock = circumstances.clock.or_else(clock);
            } else {
                after_waiting.push(now.in_state(transition.target));
            }
        } else {
            violation
                .expected
                .add_label(run.table(), transition.label, &|var| blank(run, now, transition, var));
        }
    }
    // Each wait leaves fewer clocks, which bounds the recursion.
    for later in after_waiting.into_iter().rev() {
        add_expected(run, later, violation, circumstances);
    }
}

/// What stands for a name in an atom that a run could read by a transition from where it is `now`.
fn blank<N: NameType, V>(
    run: RunView<'_, N, V>,
    now: RunView<'_, N, V>,
    transition: &Transition,
    var: Var,
) -> Blank<N> {
    let depth = match var {
        Var::Free(index) => return Blank::Value(run.free(index).clone()),
        Var::Local(depth) => depth,
    };
    let is_kept = depth < transition.map.keep
        && run.state().held.contains(depth)
        && now.state().held.contains(depth);
    match run.local(depth).filter(|_| is_kept) {
        Some(name) => Blank::Value(name.clone()),
        None => transition
            .map
            .scope(now.state())
            .nth(depth.into())
            .map_or(Blank::Any, Blank::Unassigned),
    }
}

/// Explains a session that time has left without a run.
pub fn overdue<N: NameType, V: Variables>(
    table: &'static Table,
    session: &SessionView<'_, N, V>,
    clock: RunningClock,
) -> Violation<N> {
    let mut violation = expectation(table, session, Cause::Overdue);
    violation.circumstances.get_or_insert_default().clock = Some(Timing::of(clock));
    violation
}

/// Says that a session is forgotten to keep within this cap.
pub fn shed<N: NameType, V: Variables>(
    table: &'static Table,
    session: &SessionView<'_, N, V>,
    cap: usize,
) -> Violation<N> {
    Violation { session: Some(summary(session)), ..Violation::new(table, Cause::Shed(cap)) }
}

/// Explains an event whose letter the pattern mentions, but which fits no atom.
pub fn misfit<N: NameType>(table: &'static Table, letter: LetterId) -> Violation<N> {
    let mut violation = Violation::new(table, Cause::Unexpected);
    for &form in table[letter].forms.iter().chain(table[letter].ignored) {
        violation.expected.add_form(table, form);
    }
    violation
}

/// Describes a run that has just completed what must never happen.
pub fn occurrence<N: NameType, V: Variables>(
    run: RunView<'_, N, V>,
    clock: Option<RunningClock>,
) -> Violation<N> {
    let values = run.captured().map(|(binder, name, _)| (binder, name.clone())).collect();
    let (keys, mut variables) = (run.keys().to_vec(), shown(run));
    variables.extend(aggregates(run));
    Violation {
        session: Some(Session {
            keys,
            began: run.began(),
            complete: true,
            variables: variables.clone(),
        }),
        circumstances: Some(Box::new(Circumstances {
            clock: clock.map(Timing::of),
            variables,
            ..Circumstances::default()
        })),
        ..Violation::new(run.table(), Cause::Forbidden(values))
    }
}

fn note(failed: &mut Vec<GuardId>, guard: GuardId) {
    if !failed.contains(&guard) {
        failed.push(guard);
    }
}
