//! What becomes of a session that has refused an event.

use alloc::vec::Vec;

use nomre_runtime::table::{Check, FormId, Label, State, StateId, Table};
use nomre_runtime::{
    Cell, Epoch, Evidence, Fault, Moment, NameType, Remedy, RunData, RunView, Variables,
};

use crate::reports::explain;

/// What a monitor does with a session after a violation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Recovery {
    /// Go on as if the event had not come. An extra event is then one violation, but after a lost
    /// one, the session's other events may all be refused.
    #[default]
    Stay,
    /// Go on both as if the event had not come, and from every place in the pattern that can read
    /// it, until later events tell which was right. An extra event is then still one violation, and a
    /// lost one usually is too. The [manual](crate::manual::violations#after-a-violation) says when.
    Resynchronize,
    /// Forget a session at its first violation, also when it is overdue. Its later events find no
    /// session. A pattern without `each` has none to forget, and stays.
    Drop,
}

impl Recovery {
    /// What the engine should do about a fault.
    pub(crate) fn remedy<N: NameType, V: Variables>(self, fault: &Fault<'_, N, V>) -> Remedy<N, V> {
        match (self, fault) {
            // A finished session is there to refuse events, and would not after a recovery.
            (_, Fault::Refused { session, .. } | Fault::Overdue { session, .. })
                if session.is_finished() =>
            {
                Remedy::Stay
            }
            (Self::Drop, _) => Remedy::Drop,
            (Self::Resynchronize, Fault::Refused { session, event, .. }) => {
                let model = explain::first_run(session).expect("a session that refuses has a run");
                Remedy::Guess(guesses(model, session.first_runs(), *event))
            }
            (Self::Resynchronize, Fault::NotStarted { attempts, event }) => {
                Remedy::Guess(guesses(attempts[0], attempts, *event))
            }
            _ => Remedy::Stay,
        }
    }
}

/// A run like `model` in each state that may read an event, but for the states of the `known` runs.
fn guesses<N: NameType, V: Variables>(
    model: RunView<'_, N, V>,
    known: &[RunView<'_, N, V>],
    event: &dyn Evidence<N, V>,
) -> Vec<RunData<N, V>> {
    let (mut taken, mut guesses) = (Vec::new(), Vec::new());
    for run in known {
        taken.push(run.state_id());
    }
    for state in states_to_guess(model.table(), model.state(), &taken, &|form| event.reads(form)) {
        guesses.push(moved_to(model, state));
    }
    guesses
}

/// The states that may read an event and are not `taken`, for a run that is in the state `model`.
fn states_to_guess(
    table: &Table,
    model: &State,
    taken: &[StateId],
    reads: &dyn Fn(FormId) -> bool,
) -> Vec<StateId> {
    let may_read = |state: &State| {
        state.transitions.iter().filter(|it| matches!(it.label, Label::Event { .. })).any(|it| {
            !matches!(table[it.effect].checks.first(), Some(&Check::Reads(form)) if !reads(form))
        })
    };
    // Under `[once]`, a lifted bound lets a complete session go, so a guess must not lift one.
    let lifts_a_bound = |state: &State| {
        let mut common = (0..).take(common_start(model.clocks, state.clocks));
        common.any(|depth| can_lift(model, depth) && !can_lift(state, depth))
    };
    let states = (0..).map(StateId).zip(table.traces.states);
    let wanted = states.filter(|(id, state)| may_read(state) && !taken.contains(id));
    let wanted = wanted.filter(|(_, state)| !(table.is_once && lifts_a_bound(state)));
    wanted.map(|(id, _)| id).collect()
}

/// How many of their first items two lists have in common.
fn common_start<T: PartialEq>(one: &[T], other: &[T]) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}

fn can_lift(state: &State, depth: u8) -> bool {
    state.transitions.iter().any(|it| it.label == Label::Lift(depth))
}

/// A copy of a run in another state. It keeps the names and the clocks of the binders and bounds that
/// both states are inside. The other names are unknown, and the other clocks never run out.
fn moved_to<N: NameType, V: Variables>(run: RunView<'_, N, V>, state: StateId) -> RunData<N, V> {
    let (table, from, to) = (run.table(), run.state(), run.in_state(state).state());
    let common_binders = common_start(from.locals, to.locals);
    let common_clocks = common_start(from.clocks, to.clocks);
    let mut data = RunData { state, ..run.to_data() };
    for (depth, cell) in (table.keys..table.keys + table.width).zip(&mut data.cells) {
        if usize::from(depth) >= common_binders || !from.held.contains(depth) {
            *cell = Cell::Unset(Epoch(0));
        }
    }
    for due in data.times.iter_mut().take(table.depth.into()).skip(common_clocks) {
        *due = Moment::NEVER;
    }
    data
}
