//! What can become of a run without an event: whether it is complete, can go on, or waits.

use super::RunView;
use crate::event::Variables;
use crate::table::{Bound, Check, Future, GuardId, Label, Mode, StateId, Table, Transition};
use crate::time::Moment;

/// What a session needs to know of a run. Joined, it tells what holds of some run of the session.
///
/// It is worked out once, as a run arrives in its state, because that may call the user's guards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outlook {
    /// It has matched the whole pattern.
    pub accepts: bool,
    /// The input could end here: it accepts, or time alone would make it.
    pub is_complete: bool,
    /// An event, or the end of a `for`, can follow.
    pub goes_on: bool,
    /// A plain binder awaits its value, and must differ from the names that come meanwhile.
    pub awaits_name: bool,
    /// A `new` binder can still take a value.
    pub needs_history: bool,
    /// It could read another event, whatever time must pass first. Only `[once]` asks that, and
    /// without it this is always true.
    pub may_read: bool,
}

impl Outlook {
    /// The outlook of a run in a state. Mostly the state tells, and `run` is not asked for.
    #[inline]
    pub fn of<'a, N: 'a, V: Variables + 'a>(
        table: &Table,
        state: StateId,
        run: impl FnOnce() -> RunView<'a, N, V>,
    ) -> Self {
        let state = &table.traces[state];
        let mut outlook = Self {
            accepts: state.accepting,
            is_complete: state.accepting || table.mode == Mode::Never,
            goes_on: state.future == Future::Open,
            awaits_name: !state.awaited.is_empty(),
            needs_history: state.needs_history,
            may_read: true,
        };
        if table.is_once
            || state.has_end_guard
            || state.future == Future::Guarded
            || table.is_timed() && !outlook.is_complete
        {
            let run = run();
            (outlook.accepts, outlook.is_complete, outlook.goes_on) =
                (run.accepts(), run.is_complete(), run.goes_on());
            outlook.may_read = !run.is_finished();
        }
        outlook
    }

    /// What holds of one run or the other.
    #[inline]
    pub fn or(self, other: Self) -> Self {
        Self {
            accepts: self.accepts | other.accepts,
            is_complete: self.is_complete | other.is_complete,
            goes_on: self.goes_on | other.goes_on,
            awaits_name: self.awaits_name | other.awaits_name,
            needs_history: self.needs_history | other.needs_history,
            may_read: self.may_read | other.may_read,
        }
    }
}

impl<'a, N, V: Variables> RunView<'a, N, V> {
    /// The first of the guards before a transition that fails.
    pub fn failing_guard(self, transition: &Transition) -> Option<GuardId> {
        self.table()[transition.effect].checks.iter().find_map(|check| match *check {
            Check::Holds(guard) if !self.holds(guard) => Some(guard),
            _ => None,
        })
    }

    fn may_take(self, transition: &Transition) -> bool {
        self.failing_guard(transition).is_none()
    }

    /// Whether it has matched the whole pattern.
    #[inline]
    pub fn accepts(self) -> bool {
        self.state().accepting || self.state().has_end_guard && self.accepts_by_guards()
    }

    fn accepts_by_guards(self) -> bool {
        self.state().transitions.iter().any(|it| it.label == Label::End && self.may_take(it))
    }

    /// Whether an event, or the end of a `for`, can follow.
    #[inline]
    pub(crate) fn goes_on(self) -> bool {
        match self.state().future {
            Future::Open => true,
            Future::Closed => false,
            Future::Guarded => self.goes_on_by_guards(),
        }
    }

    fn goes_on_by_guards(self) -> bool {
        self.state().transitions.iter().any(|it| {
            let leads_on = matches!(it.label, Label::Event { .. } | Label::Stay)
                || self.awaited_for(it).is_some();
            leads_on && self.may_take(it)
        })
    }

    /// Whether it is a run of an `each` with `[once]` that can never read another event.
    pub fn is_finished(self) -> bool {
        self.table().is_once && self.table().mode == Mode::Each && !self.may_read()
    }

    fn may_read(self) -> bool {
        // Each wait leaves fewer clocks, which bounds the recursion.
        self.state().transitions.iter().filter(|it| self.may_take(it)).any(|it| {
            matches!(it.label, Label::Event { .. })
                || self.awaited_for(it).is_some() && self.in_state(it.target).may_read()
        })
    }

    /// Whether it could still match.
    pub(crate) fn is_viable(self) -> bool {
        self.goes_on() || self.accepts()
    }

    /// The depth of the `for` whose end a transition waits for.
    pub fn awaited_for(self, transition: &Transition) -> Option<usize> {
        let Label::Expire(depth) = transition.label else { return None };
        let clock = self.state().clocks[usize::from(depth)];
        (self.table()[clock].kind == Bound::For).then_some(depth.into())
    }

    /// The transitions that it takes when its clocks run out at `due`. Of several such clocks the
    /// innermost goes first, as the end of one `for` may complete another.
    pub(crate) fn expiries(self, due: Moment) -> impl Iterator<Item = &'static Transition> + 'a {
        let depth = self.dues().iter().rposition(|&it| it == due);
        let label = depth.map(|depth| Label::Expire(depth as u8));
        self.state()
            .transitions
            .iter()
            .filter(move |it| Some(it.label) == label && self.may_take(it))
    }

    /// Whether the input could end here. Under `never` it always can.
    // Inlined, this is a test of the clock where the state is known: the `for` row.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_complete(self) -> bool {
        let table = self.table();
        let just_ends = || self.state().ends_on_expiry && !self.dues()[0].is_never();
        table.mode == Mode::Never
            || self.accepts()
            || table.is_timed() && (just_ends() || self.completes_in_time())
    }

    /// Whether time alone would complete it.
    #[inline(never)]
    fn completes_in_time(self) -> bool {
        let due = self.next_due();
        // Each expiry leaves fewer clocks, which bounds the recursion.
        let completes = |it: &Transition| self.in_state(it.target).is_complete();
        !due.is_never() && self.expiries(due).any(completes)
    }
}
