//! Reading a session.

use alloc::vec::Vec;

use super::crowd::{Certainty, Crowd};
use super::{ContextOf, Runs, Session, SessionId, Store};
use crate::event::Variables;
use crate::layout::{General, Layout, Slots};
use crate::position::Position;
use crate::run::{Checked, Outlook, RunView};
use crate::table::Table;

/// How many runs a view shows.
const MOST_SHOWN: usize = 32;

/// A read-only view of one session. It takes the same time to make however many runs there are.
pub struct SessionView<'a, N, V> {
    keys: &'a [N],
    began: Position,
    first_complete: Option<RunView<'a, N, V>>,
    accepts: bool,
    is_complete: bool,
    is_finished: bool,
    run_count: usize,
    runs: Shown<'a, N, V>,
}

enum Shown<'a, N, V> {
    One(RunView<'a, N, V>),
    Several(Vec<RunView<'a, N, V>>),
}

impl<'a, N, V: Variables> SessionView<'a, N, V> {
    fn of_run(run: RunView<'a, N, V>) -> Self {
        let (accepts, is_complete) = (run.accepts(), run.is_complete());
        let first_complete = is_complete.then_some(run);
        Self {
            keys: run.keys(),
            began: run.began(),
            first_complete,
            accepts,
            is_complete,
            is_finished: run.is_finished(),
            run_count: 1,
            runs: Shown::One(run),
        }
    }

    /// The view of a key of `never` with several plain runs.
    fn of_runs(runs: Vec<RunView<'a, N, V>>) -> Self {
        let oldest = *runs.iter().min_by_key(|run| run.began()).expect("a session has a run");
        let accepts = runs.iter().any(|run| run.accepts());
        Self { accepts, run_count: runs.len(), runs: Shown::Several(runs), ..Self::of_run(oldest) }
    }

    pub(super) fn of_crowd<L: Layout<Name = N, Variables = V>, H>(
        crowd: &'a Crowd<L>,
        keys: &'a [N],
        context: &'a ContextOf<L, H>,
    ) -> Self {
        let mut shown = Vec::new();
        for member in crowd.iter().take(MOST_SHOWN) {
            shown.push(crowd.view_of(&member.run, keys, context));
        }
        Self {
            keys,
            // A panic in the user's code can leave a crowd without runs.
            began: crowd.first_begun(|_| true).map_or(context.position(), |(began, _)| began),
            first_complete: crowd
                .first_begun(|it| it.is_complete)
                .map(|(_, it)| crowd.view(it, keys, context)),
            accepts: crowd.outlook().accepts,
            is_complete: crowd.is_complete(),
            is_finished: context.table().is_once && !crowd.outlook().may_read,
            run_count: crowd.len(),
            runs: Shown::Several(shown),
        }
    }
}

impl<'a, N, V> SessionView<'a, N, V> {
    /// The values of its keys.
    pub fn keys(&self) -> &'a [N] {
        self.keys
    }

    /// The event at which its oldest run began.
    pub fn began(&self) -> Position {
        self.began
    }

    /// Whether some run has matched the whole pattern.
    pub fn accepts(&self) -> bool {
        self.accepts
    }

    /// Whether the input could end here, as far as this session goes.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether it is a session of an `each` with `[once]` that can never read another event.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Of its runs that would let the input end here, the one that began first.
    pub fn first_complete(&self) -> Option<RunView<'a, N, V>> {
        self.first_complete
    }

    /// How many runs it has.
    pub fn run_count(&self) -> usize {
        self.run_count
    }

    /// Its first 32 runs, in the order in which they arrived in their states.
    pub fn first_runs(&self) -> &[RunView<'a, N, V>] {
        match &self.runs {
            Shown::One(run) => core::slice::from_ref(run),
            Shown::Several(runs) => runs,
        }
    }
}

impl<L: Layout> Store<L> {
    pub fn view<'a, H>(
        &'a self,
        id: SessionId,
        context: &'a ContextOf<L, H>,
    ) -> SessionView<'a, L::Name, L::Variables> {
        let Session { keys, runs } = self.session(context.table(), id);
        match runs {
            Runs::Plain(runs) => match runs.slots() {
                [run] => SessionView::of_run(run.view(context.table(), keys.slots(), context)),
                _ => SessionView::of_runs(self.runs(id, context)),
            },
            Runs::Crowd(crowd) => {
                SessionView::of_crowd(&self.crowds[crowd.index()], keys.slots(), context)
            }
        }
    }

    pub(super) fn crowd(&self, id: SessionId) -> Option<&Crowd<General<L>>> {
        let session = self.whole.as_ref().or_else(|| self.sessions.get_bucket(id.bucket))?;
        let Runs::Crowd(crowd) = session.runs else { return None };
        Some(&self.crowds[crowd.index()])
    }

    /// All runs of a session, in the order in which they arrived in their states.
    pub fn runs<'a, H>(
        &'a self,
        id: SessionId,
        context: &'a ContextOf<L, H>,
    ) -> Vec<RunView<'a, L::Name, L::Variables>> {
        let Session { keys, runs } = self.session(context.table(), id);
        let (keys, mut views) = (keys.slots(), Vec::new());
        match runs {
            Runs::Plain(runs) => {
                for run in runs.slots() {
                    views.push(run.view(context.table(), keys, context));
                }
            }
            Runs::Crowd(crowd) => {
                let crowd = &self.crowds[crowd.index()];
                for member in crowd.iter() {
                    views.push(crowd.view_of(&member.run, keys, context));
                }
            }
        }
        views
    }

    /// The first of a session's [runs](Self::runs).
    #[inline]
    pub fn first_run<'a, H>(
        &'a self,
        id: SessionId,
        context: &'a ContextOf<L, H>,
    ) -> Option<RunView<'a, L::Name, L::Variables>> {
        let Session { keys, runs } = self.session(context.table(), id);
        Some(match runs {
            Runs::Plain(runs) => runs.slots()[0].view(context.table(), keys.slots(), context),
            Runs::Crowd(crowd) => {
                let crowd = &self.crowds[crowd.index()];
                crowd.view_of(&crowd.iter().next()?.run, keys.slots(), context)
            }
        })
    }

    /// Of the runs of a crowd whose outlook is `wanted`, the one that began first.
    pub fn first_begun<'a, H>(
        &'a self,
        id: SessionId,
        wanted: fn(Outlook) -> bool,
        context: &'a ContextOf<L, H>,
    ) -> Option<RunView<'a, L::Name, L::Variables>> {
        let crowd = self.crowd(id)?;
        let (_, serial) = crowd.first_begun(wanted)?;
        Some(crowd.view(serial, self.session(context.table(), id).keys.slots(), context))
    }

    /// Whether some run of a session has a `new` binder ahead of it.
    #[inline]
    pub fn needs_history<H>(&self, id: SessionId, context: &ContextOf<L, H>) -> bool {
        match self.only_run(context.table(), id, context) {
            Some(run) => context.table().traces[run.current_state()].needs_history,
            None => self.crowd(id).is_some_and(|crowd| crowd.outlook().needs_history),
        }
    }

    /// Under `each`, whether a session [is finished](SessionView::is_finished).
    #[inline]
    pub fn is_finished<H>(
        &self,
        table: &'static Table,
        id: SessionId,
        context: &ContextOf<L, H>,
    ) -> bool {
        table.is_once
            && match self.only_run(table, id, context) {
                Some(run) => run.view().is_finished(),
                None => self.crowd(id).is_some_and(|crowd| !crowd.outlook().may_read),
            }
    }

    /// Whether there is no such session by some guess at what was lost.
    pub fn may_be_over(&self, id: SessionId) -> bool {
        self.crowd(id).is_some_and(|crowd| matches!(crowd.certainty, Certainty::MayBeOver { .. }))
    }
}
