//! Changing the runs of a crowd.
//!
//! A run can only be changed after it has been [taken](OpenCrowd::take) out, and counts again only
//! once it is [added](OpenCrowd::add). So the indexes and the directory never describe a run as it was.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::crowd::{Certainty, Crowd, CrowdId, Member, Members, Serial, Survey};
use super::indexes::{Home, Indexes};
use super::lists::Ticket;
use super::timers::Timers;
use super::{ContextOf, MOST_WITHOUT_DIRECTORY, SessionView};
use crate::context::{Purpose, Way};
use crate::event::{Event, PartsFor};
use crate::history::{Epoch, RecentNames};
use crate::layout::Layout;
use crate::position::Position;
use crate::run::{Cell, Memory, Outlook, Run, RunView};
use crate::table::{Case, StateId};
use crate::time::Moment;

/// A session whose runs may be changed. [`Store::with_crowd`](super::Store::with_crowd) lends one.
pub struct OpenCrowd<'a, L: Layout, H> {
    context: &'a ContextOf<L, H>,
    hash: u64,
    id: CrowdId,
    keys: &'a [L::Name],
    crowd: &'a mut Crowd<L>,
    indexes: &'a mut Indexes,
    timers: &'a mut Timers,
    /// The most runs that have differed in nothing but their variables.
    most_alike: usize,
}

impl Outlook {
    /// Whether a run must know the names that its session's events carry from now on.
    pub fn needs_recent_names(self, purpose: Purpose) -> bool {
        self.awaits_name || self.needs_history && purpose == Purpose::Searching
    }
}

impl<'a, L: Layout, H: BuildHasher> OpenCrowd<'a, L, H> {
    pub(super) fn new(
        context: &'a ContextOf<L, H>,
        (hash, id): (u64, CrowdId),
        keys: &'a [L::Name],
        crowd: &'a mut Crowd<L>,
        indexes: &'a mut Indexes,
        timers: &'a mut Timers,
    ) -> Self {
        Self { context, hash, id, keys, crowd, indexes, timers, most_alike: 0 }
    }

    /// Takes in a run that was plain, and had this ticket.
    pub(super) fn adopt(&mut self, run: Run<L>, ticket: Ticket) {
        self.release(ticket);
        let outlook = self.outlook_of(&run);
        self.enter(run, outlook);
    }

    /// Sets the timers of a run whose clocks have started elsewhere.
    pub(super) fn set_timers(&mut self, run: &Run<L>) {
        for &due in run.view(self.keys, self.context).dues().iter().filter(|due| !due.is_never()) {
            self.timers.push(due, self.hash);
        }
    }

    /// Replaces the names that it has noted, and its epoch.
    pub(super) fn set_noted(&mut self, epoch: Epoch, recent: Option<Box<RecentNames<L::Name>>>) {
        (self.crowd.epoch, self.crowd.recent) = (epoch, recent);
    }

    #[inline]
    pub fn context(&self) -> &'a ContextOf<L, H> {
        self.context
    }

    pub fn keys(&self) -> &'a [L::Name] {
        self.keys
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.crowd.len()
    }

    /// What holds of some run.
    #[inline]
    pub fn outlook(&self) -> Outlook {
        self.crowd.outlook()
    }

    /// The serials of all runs, in order.
    pub fn serials(&self) -> impl Iterator<Item = Serial> {
        self.crowd.iter().map(|it| it.serial)
    }

    #[inline]
    pub fn run(&self, serial: Serial) -> &Run<L> {
        &self.crowd.member(serial).run
    }

    /// A view of a run that is in this crowd or on its way there.
    #[inline]
    pub fn view<'r>(&'r self, run: &'r Run<L>) -> RunView<'r, L::Name, L::Variables> {
        self.crowd.view_of(run, self.keys, self.context)
    }

    pub fn session_view(&self) -> SessionView<'_, L::Name, L::Variables> {
        SessionView::of_crowd(self.crowd, self.keys, self.context)
    }

    /// Sorts out all runs for an event.
    #[inline]
    pub fn survey(&self, event: Event<impl PartsFor<L>>, survey: &mut Survey) {
        self.crowd.survey(self.keys, event, self.context, survey);
    }

    /// Ends the runs that a survey has found stuck without listing them.
    #[inline]
    pub fn end_stuck(&mut self, survey: &Survey) {
        let Members::Many(directory) = &self.crowd.members else { return };
        for serial in directory.catalogue().unlisted_stuck(survey) {
            self.take(serial);
        }
    }

    /// Lists the runs that have a clock that runs out at `due`, in order.
    pub fn with_clock(&self, due: Moment, out: &mut Vec<Serial>) {
        self.crowd.with_clock(self.context.table(), due, out);
    }

    /// Ends the runs that began after an event.
    pub fn end_begun_after(&mut self, start: Position) {
        self.crowd.begun_after(start).into_iter().for_each(|serial| drop(self.take(serial)));
    }

    /// A run in the initial state that begins at the current event. It is not in the crowd yet.
    #[inline]
    pub fn new_run(&self) -> Run<L> {
        Run::new(StateId::START, Memory::new(self.context.table(), self.context, self.crowd.epoch))
    }

    /// A run that keeps its key paused until `due`. It is not in the crowd yet.
    pub fn new_paused_run(&mut self, state: StateId, due: Moment) -> Run<L> {
        let mut run = Run { state, ..self.new_run() };
        run.memory.set_only_clock(due);
        self.timers.push(due, self.hash);
        run
    }

    /// The way in which a run of this session reads an event by one case, if it does.
    #[inline]
    pub fn way(
        &self,
        case: &'static Case,
        run: &Run<L>,
        event: Event<impl PartsFor<L>>,
    ) -> Option<Way> {
        let (target, checks) = (case.target(run.state)?, case.effect.checks);
        (checks.is_empty() || self.context.all_hold(checks, &self.view(run), event))
            .then_some(Way { case, target })
    }

    /// Lets a run that is not in the crowd read an event.
    #[inline]
    pub fn read(&mut self, run: &mut Run<L>, way: Way, event: Event<impl PartsFor<L>>) {
        run.memory.read(way, event, self.context, self.crowd.epoch, self.timers.setter(self.hash));
        run.state = way.target;
    }

    /// Takes a run out, to change it or to end it.
    pub fn take(&mut self, serial: Serial) -> Run<L> {
        let Member { ticket, run, .. } = self.crowd.remove(serial);
        self.release(ticket);
        run
    }

    #[inline]
    fn release(&mut self, ticket: Ticket) {
        if ticket != Ticket::NONE {
            self.indexes.release(ticket);
        }
    }

    /// What can become of a run that is on its way here.
    #[inline]
    pub fn outlook_of(&self, run: &Run<L>) -> Outlook {
        Outlook::of(self.context.table(), run.state, || self.view(run))
    }

    /// Adds a run with this outlook, unless a twin covers it. The twins that it covers end.
    #[inline]
    pub fn add(&mut self, mut run: Run<L>, outlook: Outlook) {
        if run.own_sightings.is_some() {
            let horizon = horizon(self.view(&run), self.context.purpose());
            run.forget_sightings_before(horizon);
        }
        if self.context.table().traces[run.state].is_exclusive
            || !self.crowd.may_have_twin(run.state)
        {
            self.enter(run, outlook);
        } else {
            self.add_among_twins(run, outlook);
        }
    }

    #[inline(never)]
    fn add_among_twins(&mut self, run: Run<L>, outlook: Outlook) {
        let rivalry = self.crowd.rivalry(self.view(&run), self.context);
        let mut began = run.memory.began();
        for serial in rivalry.covers {
            began = began.min(self.take(serial).memory.began());
        }
        // A session is as old as the oldest way of reading it, so the survivor takes on that start.
        let inherits = !self.context.runs_are_independent();
        let (mut survivor, outlook) = match rivalry.covered_by {
            None => (run, outlook),
            Some(twin) if inherits && began < self.run(twin).memory.began() => {
                let outlook = self.crowd.member(twin).outlook;
                (self.take(twin), outlook)
            }
            Some(_) => return,
        };
        if inherits {
            survivor.memory.set_began(began);
        }
        self.enter(survivor, outlook);
    }

    #[inline]
    fn enter(&mut self, run: Run<L>, outlook: Outlook) {
        let serial = self.crowd.new_serial();
        let ticket = if self.context.table().indexes.is_empty() {
            Ticket::NONE
        } else {
            self.file(serial, &run)
        };
        let member = Member { serial, ticket, outlook, run };
        match &mut self.crowd.members {
            // One event can multiply the runs, and each that arrives is compared with all of a few.
            Members::Few(few) if few.len() < 2 * MOST_WITHOUT_DIRECTORY => few.push(member),
            _ => self.enter_directory(member),
        }
    }

    #[inline(never)]
    fn file(&mut self, serial: Serial, run: &Run<L>) -> Ticket {
        let ticket = self.indexes.issue(Home::in_crowd(self.hash, self.id, serial));
        self.indexes.file(
            self.context.table(),
            ticket,
            &run.view(self.keys, self.context),
            self.crowd.overdue_reported,
            self.context,
        );
        ticket
    }

    #[inline(never)]
    fn enter_directory(&mut self, member: Member<L>) {
        let directory = self.crowd.directory(self.keys, self.context);
        self.most_alike = self.most_alike.max(directory.insert(member, self.keys, self.context));
    }

    /// The most runs that have differed in nothing but their variables since it was opened. Only a
    /// crowd with a directory counts them.
    pub fn most_alike(&self) -> usize {
        self.most_alike
    }

    #[inline]
    pub fn certainty(&self) -> Certainty {
        self.crowd.certainty
    }

    pub fn set_certainty(&mut self, certainty: Certainty) {
        self.crowd.certainty = certainty;
    }

    pub fn overdue_reported(&self) -> bool {
        self.crowd.overdue_reported
    }

    /// Notes whether the session was reported overdue and has read no event since.
    #[inline]
    pub fn set_overdue_reported(&mut self, reported: bool) {
        if core::mem::replace(&mut self.crowd.overdue_reported, reported) == reported {
            return;
        }
        // Any event that such a session reads clears the mark, so none may pass it by.
        for member in self.crowd.iter().filter(|it| it.ticket != Ticket::NONE) {
            self.indexes.file(
                self.context.table(),
                member.ticket,
                &member.run.view(self.keys, self.context),
                reported,
                self.context,
            );
        }
    }

    /// The epoch of the current event.
    pub fn epoch(&self) -> Epoch {
        self.crowd.epoch
    }

    /// Ends the epoch, after some runs have noted the current event's names for themselves.
    pub fn end_epoch(&mut self) {
        self.crowd.epoch.0 += 1;
    }

    pub fn recent_names(&self) -> usize {
        self.crowd.recent.as_ref().map_or(0, |it| it.len())
    }

    /// Notes the names of an event that all runs have seen. Now and then it forgets those that no run
    /// needs, and at once if there would be more than `most`.
    pub fn note_names(&mut self, event: Event<impl PartsFor<L>>, most: usize) {
        let (context, epoch) = (self.context, self.crowd.epoch);
        let names = event.carried();
        if names.is_empty() {
            return;
        }
        let mut recent = self.crowd.recent.take().unwrap_or_else(|| Box::new(RecentNames::new()));
        for name in names {
            recent.note(name, epoch, context.position(), context.hasher());
        }
        if recent.is_due_for_pruning() || recent.len() > most {
            let horizons =
                self.crowd.iter().filter_map(|it| horizon(self.view(&it.run), context.purpose()));
            recent.prune(horizons.fold(epoch, Ord::min), self.len(), context.hasher());
        }
        self.crowd.recent = Some(recent);
        self.end_epoch();
    }
}

/// The earliest epoch whose names a run must still differ from.
fn horizon<N, V>(run: RunView<'_, N, V>, purpose: Purpose) -> Option<Epoch> {
    let opened = run.cells(run.state().awaited).filter_map(Cell::opened);
    let has_own_history = purpose == Purpose::Searching && run.state().needs_history;
    opened.chain(has_own_history.then(|| run.first_epoch())).min()
}
