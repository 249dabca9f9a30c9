//! What becomes of a session that has refused an event.

use alloc::vec::Vec;

use nomre_runtime::table::{Check, Label, State, StateId};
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
    let table = model.table();
    let may_read = |state: &State| {
        state.transitions.iter().filter(|it| matches!(it.label, Label::Event { .. })).any(|it| {
            !matches!(table[it.effect].checks.first(), Some(&Check::Reads(form)) if !event.reads(form))
        })
    };
    // Under `[once]`, a lifted bound lets a complete session go, so a guess must not lift one.
    let lifts_a_bound = |state: &State| {
        let common = model.state().clocks.iter().zip(state.clocks).take_while(|(a, b)| a == b);
        (0..)
            .zip(common)
            .any(|(depth, _)| can_lift(model.state(), depth) && !can_lift(state, depth))
    };
    let states = (0..).map(StateId).zip(table.traces.states);
    let wanted = states
        .filter(|&(id, state)| may_read(state) && known.iter().all(|run| run.state_id() != id));
    let wanted = wanted.filter(|(_, state)| !(table.is_once && lifts_a_bound(state)));
    wanted.map(|(id, _)| moved_to(model, id)).collect()
}

fn can_lift(state: &State, depth: u8) -> bool {
    state.transitions.iter().any(|it| it.label == Label::Lift(depth))
}

/// A copy of a run in another state. It keeps the names and the clocks of the binders and bounds that
/// both states are inside. The other names are unknown, and the other clocks never run out.
fn moved_to<N: NameType, V: Variables>(run: RunView<'_, N, V>, state: StateId) -> RunData<N, V> {
    let (table, from, to) = (run.table(), run.state(), run.in_state(state).state());
    let common_binders = from.locals.iter().zip(to.locals).take_while(|(a, b)| a == b).count();
    let common_clocks = from.clocks.iter().zip(to.clocks).take_while(|(a, b)| a == b).count();
    let mut data = RunData { state, ..run.to_data() };
    for (depth, cell) in (table.keys..table.keys + table.width).zip(&mut data.cells) {
        if usize::from(depth) >= common_binders || !from.held.contains(depth) {
            *cell = Cell::Unset(Epoch(0));
        }
    }
    data.times
        .iter_mut()
        .take(table.depth.into())
        .skip(common_clocks)
        .for_each(|due| *due = Moment::NEVER);
    data
}
