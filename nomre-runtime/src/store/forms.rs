//! Turning a session's runs into a crowd for a step, and into the cheapest form after it.

use core::hash::BuildHasher;

use super::crowd::{Certainty, Crowd, CrowdId, Members};
use super::lists::Ticket;
use super::open::OpenCrowd;
use super::plain::{PlainRun, PlainRuns};
use super::{
    ContextOf, Forms, MOST_UNCERTAIN, MOST_WITHOUT_DIRECTORY, Runs, Session, SessionId, Store,
    session_mut,
};
use crate::layout::{General, Keys, Layout, Slots};
use crate::table::{Mode, StateId};

/// Some work on the runs of a crowd.
type Change<'a, L, H> = dyn FnMut(&mut OpenCrowd<'_, L, H>) + 'a;

/// What the store's counts say of a crowd.
#[derive(Clone, Copy)]
struct Counted {
    recent_names: usize,
    certainty: Certainty,
}

impl<L: Layout> Store<L> {
    /// Adds a session without runs. The caller must go on to [`Self::with_crowd`].
    pub fn start_crowd<H: BuildHasher>(
        &mut self,
        hash: u64,
        keys: Keys<L>,
        context: &ContextOf<L, H>,
    ) -> SessionId {
        let crowd = CrowdId::new(self.crowds.insert(Crowd::new()));
        self.insert(hash, Session { keys, runs: Runs::Crowd(crowd) }, context)
    }

    /// Lets `change` work on a session's runs. Afterwards a session with keys is removed if nothing can
    /// follow, and runs that can be plain are.
    pub fn with_crowd<H: BuildHasher>(
        &mut self,
        session: SessionId,
        context: &ContextOf<L, H>,
        change: &mut Change<'_, General<L>, H>,
    ) {
        let Session { keys, runs } =
            session_mut(&mut self.sessions, &mut self.whole, context.table(), session);
        let id = match runs {
            Runs::Crowd(crowd) => *crowd,
            Runs::Plain(_) => CrowdId::new(self.crowds.insert(Crowd::new())),
        };
        let (before, crowd) =
            (core::mem::replace(runs, Runs::Crowd(id)), &mut self.crowds[id.index()]);
        if let Runs::Plain(runs) = &before {
            crowd.is_counted = runs.slots()[0].is_counted();
        }
        let mut open = OpenCrowd::new(
            context,
            (session.hash, id),
            keys.slots(),
            crowd,
            &mut self.indexes,
            &mut self.timers,
        );
        if let Runs::Plain(runs) = before {
            for plain in runs.into_items() {
                let ticket = plain.ticket();
                open.adopt(plain.into_run(context), ticket);
            }
        }
        let counted = Counted { recent_names: open.recent_names(), certainty: open.certainty() };
        change(&mut open);
        if open.certainty() == Certainty::Guessed && open.len() == 1 {
            open.set_certainty(Certainty::Certain);
        }

        if self.recount(id, session.hash, counted, context) || !context.table().has_sessions() {
            self.reshape(session, id, context);
            self.review_timers(context.table(), session.hash, context);
        } else {
            self.remove_rarely(session, context);
        }
    }

    /// Brings the counts up to date with a crowd, and tells whether anything can follow in it.
    fn recount<H>(
        &mut self,
        id: CrowdId,
        hash: u64,
        counted: Counted,
        context: &ContextOf<L, H>,
    ) -> bool {
        let crowd = &mut self.crowds[id.index()];
        let outlook = crowd.outlook();
        if !outlook.needs_recent_names(context.purpose()) {
            crowd.recent = None;
        }
        self.recent_names = self.recent_names + crowd.recent.as_ref().map_or(0, |it| it.len())
            - counted.recent_names;
        if crowd.certainty != counted.certainty {
            if let Certainty::MayBeOver { since } = counted.certainty {
                self.uncertain.remove(&(since, id, hash));
            }
            if let Certainty::MayBeOver { since } = crowd.certainty {
                self.uncertain.insert((since, id, hash));
                self.needs_tidying |= self.uncertain.len() > MOST_UNCERTAIN;
            }
        }
        if context.table().mode == Mode::Each {
            let is_counted = crowd.is_complete();
            self.complete = self.complete + usize::from(is_counted) - usize::from(crowd.is_counted);
            crowd.is_counted = is_counted;
        }
        outlook.goes_on
    }

    /// Gives a session the cheapest form that can say all there is to say of it.
    fn reshape<H: BuildHasher>(
        &mut self,
        session: SessionId,
        id: CrowdId,
        context: &ContextOf<L, H>,
    ) {
        let table = context.table();
        let Session { keys, .. } =
            session_mut(&mut self.sessions, &mut self.whole, context.table(), session);
        // The gap between the two thresholds keeps a crowd from changing its form with every event.
        let most = if self.forms == Forms::OnlyDirectories { 0 } else { MOST_WITHOUT_DIRECTORY };
        let crowd = &mut self.crowds[id.index()];
        match crowd.members {
            Members::Few(_) if crowd.len() > most => _ = crowd.directory(keys.slots(), context),
            Members::Many(_) if crowd.len() <= most / 4 => crowd.drop_directory(),
            _ => {}
        }
        let crowd = &self.crowds[id.index()];
        let fits = |state: StateId| {
            self.can_be_plain(table, state) && table.sole_state.is_none_or(|sole| sole == state)
        };
        if crowd.could_be_plain(Self::allows_several_plain(table))
            && crowd.iter().all(|it| fits(it.run.state))
        {
            self.make_plain(session, id, context);
        }
        self.needs_tidying |= self.is_sparse();
    }

    fn make_plain<H: BuildHasher>(
        &mut self,
        session: SessionId,
        id: CrowdId,
        context: &ContextOf<L, H>,
    ) {
        let Session { keys, runs } =
            session_mut(&mut self.sessions, &mut self.whole, context.table(), session);
        let crowd = self.crowds.remove(id.index());
        let is_counted = crowd.is_counted;
        let mut members = crowd.into_members().into_iter();
        let plain: PlainRuns<L> = Slots::filled(members.len(), |_| {
            let member = members.next().expect("the layout has room for just these runs");
            if member.ticket != Ticket::NONE {
                self.indexes.release(member.ticket);
            }
            let mut run = PlainRun::of(member.run, is_counted, context);
            run.enter_indexes(
                context.table(),
                session.hash,
                keys.slots(),
                &mut self.indexes,
                context,
            );
            run
        });
        *runs = Runs::Plain(plain);
    }

    /// Takes a crowd whose session is gone out of the indexes and the counts.
    #[inline(never)]
    pub(super) fn release_crowd(&mut self, id: CrowdId, hash: u64) {
        let crowd = self.crowds.remove(id.index());
        if let Certainty::MayBeOver { since } = crowd.certainty {
            self.uncertain.remove(&(since, id, hash));
        }
        self.complete -= usize::from(crowd.is_counted);
        self.recent_names -= crowd.recent.as_ref().map_or(0, |it| it.len());
        crowd.leave_indexes(&mut self.indexes);
    }
}
