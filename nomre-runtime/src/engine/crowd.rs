//! The step of a session in general: any number of runs, each with any number of ways to read an event.
//!
//! Runs that move leave the crowd and become *arrivals*. They join it again only when all have moved,
//! so that none is merged with a twin that has yet to read the event. A run that has no way is only
//! listed, and ends if the session goes on. So a session that refuses an event is left as it was.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::each::Reach;
use super::routes::Finding;
use super::{Engine, ObserverOf, Outcome};
use crate::context::{Purpose, Way};
use crate::event::{Event, PartsFor};
use crate::fault::{Cap, Fault, Refusal, Remedy};
use crate::layout::{General, Layout};
use crate::position::Position;
use crate::run::{Cell, Outlook, Run, RunData, RunView};
use crate::store::{Certainty, OpenCrowd, Serial, SessionId, Survey};
use crate::table::{By, FormId, Future, Mode, Place, StateId};

/// Where every session would have one run, it keeps so many earlier guesses more than there are states.
const SPARE_GUESSES: usize = 32;

/// Who in a session sees an event.
#[derive(Clone, Copy)]
pub enum Audience<'a> {
    /// All its runs.
    Session(Reach),
    /// Under `never`, only these runs, in order.
    Runs(&'a [Serial]),
    /// The run that starts it. It has no other.
    NewSession,
    /// In a search, all its runs and a new one, which counts as having begun at this event.
    Search(Position),
}

/// Vectors that steps reuse, so that they allocate nothing. They mean nothing between steps.
#[derive(Clone)]
pub struct Work<L: Layout> {
    /// Under `each`, the sessions that an event goes to.
    pub sessions: Vec<(SessionId, Reach)>,
    /// Under `each`, what has come of each route of the event's letter.
    pub findings: Vec<Finding>,
    /// Under `never`, the runs that see an event.
    pub runs: Vec<(SessionId, Option<Serial>)>,
    /// Under `never`, the way of each plain run of one key.
    pub plain_ways: Vec<Option<Way>>,
    /// If a plain run has read the event: the names that the history may lack.
    pub carries: Option<&'static [(FormId, Place)]>,
    survey: Survey,
    /// The ways of one run.
    ways: Vec<Way>,
    /// The runs that end if their session goes on.
    pub ending: Vec<Serial>,
    pub arrivals: Vec<Arrival<L>>,
}

/// A run that has moved, and is not in its crowd again yet.
#[derive(Clone)]
pub struct Arrival<L: Layout> {
    pub run: Run<L>,
    pub outlook: Outlook,
}

/// What a crowd has made of an event.
enum Verdict<N, V> {
    Read,
    /// No run has started, or the session that may not be there is not.
    Nothing(Remedy<N, V>),
    Refused(Remedy<N, V>),
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Lets a session read an event. Unless its runs are independent, it is a fault if it cannot.
    #[inline(never)]
    pub(super) fn read_in_crowd(
        &mut self,
        id: SessionId,
        audience: Audience<'_>,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let spare_names = self.caps.names.saturating_sub(self.store.recent_names());
        let mut verdict = Verdict::Read;
        self.change_crowd(id, observer, &mut |crowd, work, observer| {
            verdict = work.read(crowd, audience, event, spare_names, observer);
        });
        let (outcome, remedy) = match verdict {
            Verdict::Read => return Outcome::Read,
            Verdict::Nothing(remedy) => (Outcome::Skipped, remedy),
            Verdict::Refused(remedy) => (Outcome::Refused, remedy),
        };
        self.apply(remedy, id, event, observer);
        outcome
    }

    /// Lets runs that the observer has made up try an event. Those that can read it join the session,
    /// which is then no surer than `certainty`.
    #[cold]
    pub(super) fn guess(
        &mut self,
        id: SessionId,
        mut runs: Vec<RunData<L::Name, L::Variables>>,
        certainty: Certainty,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) {
        self.has_guessed = true;
        self.change_crowd(id, observer, &mut |crowd, work, _| {
            work.guess(crowd, &mut runs, certainty, event)
        });
    }

    /// Lets `change` work on a session's runs, and then holds what it has done against the caps.
    pub(super) fn change_crowd(
        &mut self,
        id: SessionId,
        observer: &mut ObserverOf<'_, L>,
        change: &mut Change<'_, General<L>, H>,
    ) {
        let (work, caps) = (&mut self.work, self.caps);
        work.clear();
        self.store.with_crowd(id, &self.context, &mut |crowd| {
            change(crowd, work, observer);
            if crowd.most_alike() > caps.alike {
                observer.fault(Fault::Exceeded(Cap::Runs, caps.alike));
            } else if crowd.len() > caps.runs {
                observer.fault(Fault::Exceeded(Cap::Runs, caps.runs));
            }
            if crowd.context().purpose() == Purpose::Capturing && !crowd.outlook().goes_on {
                observer.ended(&crowd.session_view());
            }
        });
        if self.store.recent_names() > caps.names {
            observer.fault(Fault::Exceeded(Cap::Names, caps.names));
        }
        if self.has_guessed {
            // A session that was in doubt may count as live again.
            self.check_session_cap(observer);
        }
    }
}

/// Some work on the runs of a crowd.
type Change<'a, L, H> =
    dyn FnMut(&mut OpenCrowd<'_, L, H>, &mut Work<L>, &mut ObserverOf<'_, L>) + 'a;

impl<L: Layout> Work<L> {
    pub fn new() -> Self {
        Self {
            sessions: Vec::new(),
            findings: Vec::new(),
            runs: Vec::new(),
            plain_ways: Vec::new(),
            carries: None,
            survey: Survey::default(),
            ways: Vec::new(),
            ending: Vec::new(),
            arrivals: Vec::new(),
        }
    }

    /// Lets a crowd read an event. All crowds together may note so many more names.
    fn read<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        audience: Audience<'_>,
        event: Event<impl PartsFor<L>>,
        spare_names: usize,
        observer: &mut ObserverOf<'_, L>,
    ) -> Verdict<L::Name, L::Variables> {
        let may_be_over = matches!(crowd.certainty(), Certainty::MayBeOver { .. });
        let is_addressed = matches!(audience, Audience::Session(Reach::Addressed));
        if !self.move_runs(crowd, audience, event) {
            match audience {
                Audience::NewSession => return Verdict::Nothing(Remedy::Stay),
                _ if crowd.context().runs_are_independent() => {}
                // If there may be no session, it is no fault that a broadcast does not suit it.
                _ if may_be_over && !is_addressed => return Verdict::Nothing(Remedy::Drop),
                _ => return Verdict::Refused(self.report_refusal(crowd, event, observer)),
            }
        }
        self.end_runs(crowd);
        crowd.set_overdue_reported(false);
        if may_be_over && is_addressed {
            crowd.set_certainty(Certainty::Guessed);
        }
        if event.table().mode == Mode::Never {
            self.report_occurrence(crowd, observer);
        }
        self.admit_and_note_names(crowd, event, spare_names + crowd.recent_names());
        Verdict::Read
    }

    fn guess<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        runs: &mut Vec<RunData<L::Name, L::Variables>>,
        certainty: Certainty,
        event: Event<impl PartsFor<L>>,
    ) {
        let table = event.table();
        for mut data in runs.drain(..) {
            // What a guess does not know, it has not been waiting for either.
            let unset = data.cells.iter_mut().filter(|cell| cell.value().is_none());
            unset.for_each(|cell| *cell = Cell::Unset(crowd.epoch()));
            self.move_outsider(crowd, Run::from_data(table, data), event);
        }
        if self.arrivals.is_empty() {
            return;
        }
        // Fault after fault must not pile up guesses. In an ambiguous pattern they may be true runs.
        let most =
            if table.is_ambiguous { usize::MAX } else { SPARE_GUESSES + table.traces.states.len() };
        self.ending.extend(crowd.serials().take(crowd.len().saturating_sub(most)));
        self.end_runs(crowd);
        crowd.set_overdue_reported(false);
        if crowd.certainty() == Certainty::Certain {
            crowd.set_certainty(certainty);
        }
        // The event's names are not noted, as by the other runs it has not come.
        self.admit(crowd);
    }

    #[inline]
    fn clear(&mut self) {
        self.survey.clear();
        self.ending.clear();
        self.arrivals.clear();
    }

    /// Moves the runs that see an event, and a new one if one may start. It tells whether any has read it.
    #[inline]
    fn move_runs<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        audience: Audience<'_>,
        event: Event<impl PartsFor<L>>,
    ) -> bool {
        let may_start = match audience {
            Audience::Search(_) | Audience::NewSession => true,
            Audience::Runs(_) => false,
            Audience::Session(_) if event.letter().starts.is_empty() => false,
            Audience::Session(_) if event.table().mode == Mode::Never => true,
            // Under `each`, a session starts afresh only if it could be over.
            Audience::Session(_) => {
                crowd.outlook().accepts && !event.table().is_once
                    || matches!(crowd.certainty(), Certainty::MayBeOver { .. })
            }
        };
        match audience {
            Audience::Runs(serials) => self.survey.concerned.extend(serials),
            _ => crowd.survey(event, &mut self.survey),
        }
        let mut some_stay = self.survey.some_stay;
        for at in 0..self.survey.concerned.len() {
            some_stay |= self.move_member(crowd, self.survey.concerned[at], event);
        }
        if may_start {
            let mut run = crowd.new_run();
            if let Audience::Search(began) = audience {
                run.memory.set_began(began);
            }
            self.move_outsider(crowd, run, event);
        }
        some_stay || !self.arrivals.is_empty()
    }

    /// Moves a run of the crowd in all ways that it can. It tells whether one of them leaves it as it is.
    #[inline]
    fn move_member<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        serial: Serial,
        event: Event<impl PartsFor<L>>,
    ) -> bool {
        let (context, run) = (crowd.context(), crowd.run(serial));
        let mut stays = false;
        self.ways.clear();
        for case in event.letter().cases {
            let Some(way) = crowd.way(case, run, event) else { continue };
            if way.case.effect.idle {
                stays = true;
            } else {
                self.ways.push(way);
            }
        }
        // The last way takes the run itself, and the others a copy. But if guards after the event may
        // yet refuse it, the session must still have the run as it was.
        let is_sure = |way: &Way| {
            context.runs_are_independent()
                || event.table().traces[way.target].future != Future::Guarded
        };
        let last = self.ways.pop_if(|way| !stays && is_sure(way));
        for at in 0..self.ways.len() {
            self.advance(crowd, crowd.run(serial).clone(), self.ways[at], event);
        }
        match last {
            Some(way) => {
                let run = crowd.take(serial);
                self.advance(crowd, run, way, event);
            }
            None if stays => {}
            None => self.ending.push(serial),
        }
        stays
    }

    /// Moves a run that is not in the crowd in all ways that it can.
    #[inline]
    fn move_outsider<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        run: Run<L>,
        event: Event<impl PartsFor<L>>,
    ) {
        let letter = event.letter();
        self.ways.clear();
        if run.state == StateId::START && event.table().has_sessions() {
            for start in letter.starts {
                let route = &letter.routes[usize::from(start.route)];
                // A letter's only route is the one by which the event has come.
                if letter.routes.len() == 1
                    || event.takes(route) && crowd.view(&run).agrees(route.names, event)
                {
                    self.ways.extend(crowd.way(&start.case, &run, event));
                }
            }
        } else {
            self.ways.extend(letter.cases.iter().filter_map(|case| crowd.way(case, &run, event)));
        }
        let Some(last) = self.ways.pop() else { return };
        for at in 0..self.ways.len() {
            self.advance(crowd, run.clone(), self.ways[at], event);
        }
        self.advance(crowd, run, last, event);
    }

    /// Makes a move. The run becomes an arrival, unless the guards just after the event all fail.
    #[inline]
    fn advance<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        mut run: Run<L>,
        way: Way,
        event: Event<impl PartsFor<L>>,
    ) {
        crowd.read(&mut run, way, event);
        let outlook = crowd.outlook_of(&run);
        if outlook.goes_on || outlook.accepts {
            self.arrivals.push(Arrival { run, outlook });
        }
    }

    #[cold]
    fn report_refusal<H: BuildHasher>(
        &self,
        crowd: &OpenCrowd<'_, L, H>,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Remedy<L::Name, L::Variables> {
        let near: Vec<RunView<'_, _, _>> =
            self.survey.concerned.iter().map(|&it| crowd.view(crowd.run(it))).collect();
        let refusal = Refusal { context: crowd.context(), event };
        observer.fault(Fault::Refused {
            session: &crowd.session_view(),
            near: &near,
            event: &refusal,
        })
    }

    /// Ends the runs that could not go on, now that their session does.
    #[inline]
    pub fn end_runs<H: BuildHasher>(&mut self, crowd: &mut OpenCrowd<'_, L, H>) {
        self.end_listed_runs(crowd);
        if !self.survey.stuck.is_empty() {
            crowd.end_stuck(&self.survey);
        }
    }

    /// Ends the runs that are listed as `ending`.
    #[inline]
    pub fn end_listed_runs<H: BuildHasher>(&mut self, crowd: &mut OpenCrowd<'_, L, H>) {
        // From the back, so that a short list of runs need not close its gaps.
        while let Some(serial) = self.ending.pop() {
            drop(crowd.take(serial));
        }
    }

    /// Under `never`: of the arrivals that accept, the place of the one that began last.
    #[inline]
    pub fn latest_occurrence(&self) -> Option<usize> {
        let mut latest = None;
        for (at, Arrival { run, outlook }) in self.arrivals.iter().enumerate() {
            if outlook.accepts {
                latest = latest.max(Some((run.memory.began(), at)));
            }
        }
        Some(latest?.1)
    }

    #[inline]
    fn report_occurrence<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        observer: &mut ObserverOf<'_, L>,
    ) {
        if let Some(at) = self.latest_occurrence() {
            observer
                .fault(Fault::Forbidden { run: crowd.view(&self.arrivals[at].run), clock: None });
            if crowd.context().table().is_once {
                self.end_after_occurrence(crowd, crowd.context().now());
            }
        }
    }

    /// Lets the arrivals join the crowd, and notes the event's names for the binders that await a value.
    /// The crowd has `room` for so many names.
    #[inline]
    fn admit_and_note_names<H: BuildHasher>(
        &mut self,
        crowd: &mut OpenCrowd<'_, L, H>,
        event: Event<impl PartsFor<L>>,
        room: usize,
    ) {
        let (table, context) = (event.table(), crowd.context());
        if table.width == 0 && context.purpose() != Purpose::Searching {
            return self.admit(crowd);
        }
        // Under `never`, an event that comes by an inner name is seen only by the runs that hold it.
        let keys = RunView::unstarted(table, crowd.keys(), context);
        let all_see_it = table.mode != Mode::Never
            || event.routes().any(|route| {
                !matches!(route.by, By::Holder(..)) && keys.agrees(route.names, event)
            });
        if !all_see_it {
            for Arrival { run, .. } in self.arrivals.iter_mut().filter(|it| it.outlook.awaits_name)
            {
                run.note_alone(event.carried(), crowd.epoch(), context.position());
            }
            crowd.end_epoch();
        }
        self.admit(crowd);
        if all_see_it && crowd.outlook().needs_recent_names(context.purpose()) {
            crowd.note_names(event, room);
        }
    }

    /// Lets the arrivals join the crowd.
    #[inline]
    pub fn admit<H: BuildHasher>(&mut self, crowd: &mut OpenCrowd<'_, L, H>) {
        let table = crowd.context().table();
        let is_guessing = table.has_sessions() && crowd.certainty() != Certainty::Certain;
        for Arrival { run, outlook } in self.arrivals.drain(..) {
            // A run that can read nothing more is kept only to show that its session is complete.
            if table.mode != Mode::Never && !is_guessing || outlook.goes_on {
                crowd.add(run, outlook);
            } else if crowd.certainty() == Certainty::Guessed {
                crowd.set_certainty(Certainty::MayBeOver { since: crowd.context().position() });
            }
        }
    }
}
