//! The step of plain runs that have at most one way each to read an event, and move in place.

use core::hash::BuildHasher;

use super::Engine;
use super::each::keys_of;
use crate::context::{Pick, Way};
use crate::event::{Event, PartsFor};
use crate::layout::Layout;
use crate::run::{Checked, RunView};
use crate::store::{MOST_PLAIN_RUNS, SessionId};
use crate::table::{Future, Mode, StateId, Table};

/// What came of trying an event on plain runs. Unless they have moved, nothing has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    /// The event has been read.
    Moved,
    /// There is no way to read it.
    Stuck,
    /// It takes more than moves in place.
    NeedsCrowd,
}

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Tries an event on a session with keys that can have only one plain run.
    #[inline]
    pub(super) fn try_only_run(
        &mut self,
        id: SessionId,
        event: Event<impl PartsFor<L>>,
    ) -> Attempt {
        let (table, letter) = (event.table(), event.letter());
        let Some(run) = self.store.only_run(table, id, &self.context) else {
            return Attempt::NeedsCrowd;
        };
        let mut pick = self.context.pick(&run, event);
        // Under `never` a run starts wherever one can. Under `each` only a session that accepts starts afresh.
        let may_start = !letter.starts.is_empty()
            && (table.mode == Mode::Never
                || table.lingers
                    && !table.is_once
                    && run.view().accepts()
                    && letter.absorbing.binary_search(&run.current_state()).is_err());
        if may_start {
            let leads_here =
                |route: usize| self.store.has_keys(id, letter.routes[route].names, event);
            pick = self.add_starts(pick, event, leads_here);
        }
        match pick {
            Pick::NoMove => Attempt::Stuck,
            Pick::One(way) if way.case.effect.idle => self.moved_by(table, way),
            Pick::One(way) if self.stays_plain(table, way) => {
                self.store.move_only_run(id, way, event, &self.context);
                self.moved_by(table, way)
            }
            _ => Attempt::NeedsCrowd,
        }
    }

    /// Under `never`, where a key can have several plain runs: tries an event that all of them see.
    #[inline]
    pub(super) fn try_plain_runs(
        &mut self,
        id: SessionId,
        event: Event<impl PartsFor<L>>,
    ) -> Attempt {
        let table = event.table();
        let Some(runs) = self.store.plain_runs(table, id, &self.context) else {
            return Attempt::NeedsCrowd;
        };
        // All ways are known before any run moves, as the crowd's step must find them as they were.
        self.work.plain_ways.clear();
        let mut may_meet = false;
        for run in runs {
            let way = match self.context.pick(&run, event) {
                Pick::NoMove => None,
                Pick::One(way) if self.stays_plain(table, way) => Some(way),
                _ => return Attempt::NeedsCrowd,
            };
            may_meet |= way.is_some_and(|way| !table.traces[way.target].is_exclusive);
            self.work.plain_ways.push(way);
        }
        let ways = &self.work.plain_ways;
        let leads_here =
            |route: usize| self.store.has_keys(id, event.letter().routes[route].names, event);
        let start = match self.add_starts(Pick::NoMove, event, leads_here) {
            Pick::NoMove => None,
            Pick::One(way)
                if self.stays_plain(table, way)
                    && ways.len() < MOST_PLAIN_RUNS.min(self.caps.runs) =>
            {
                Some(way)
            }
            _ => return Attempt::NeedsCrowd,
        };
        if may_meet && any_two_meet(ways, start) {
            return Attempt::NeedsCrowd;
        }
        self.store.move_plain_runs(id, ways, start, event, &self.context);
        Attempt::Moved
    }

    /// Tries to start a session that is not there, with the keys that the letter's route number
    /// `route` gives. They have this hash.
    #[inline]
    pub(super) fn try_plain_start(
        &mut self,
        route: usize,
        hash: u64,
        event: Event<impl PartsFor<L>>,
    ) -> Attempt {
        let routes = event.letter().routes;
        let leads_here =
            |other: usize| other == route || event.has_same_keys(&routes[other], &routes[route]);
        match self.add_starts(Pick::NoMove, event, leads_here) {
            Pick::NoMove => Attempt::Stuck,
            Pick::One(way) if self.stays_plain(event.table(), way) => {
                let keys = keys_of::<L>(&routes[route], event);
                self.store.start_plain(hash, keys, way, event, &self.context);
                self.moved_by(event.table(), way)
            }
            _ => Attempt::NeedsCrowd,
        }
    }

    /// Adds the ways in which a new run reads an event. `leads_here` tells whether a route, given by its
    /// number, has the keys of the session in question.
    #[inline]
    fn add_starts(
        &self,
        mut pick: Pick,
        event: Event<impl PartsFor<L>>,
        leads_here: impl Fn(usize) -> bool,
    ) -> Pick {
        let (letter, context) = (event.letter(), &self.context);
        let run = RunView::unstarted(event.table(), &[], context);
        for start in letter.starts {
            // A letter's only route is the one by which the event has come.
            let route = usize::from(start.route);
            if (letter.routes.len() == 1 || event.takes(&letter.routes[route]) && leads_here(route))
                && let Some(target) = start.case.target(StateId::START)
                && context.all_hold(start.case.effect.checks, &run, event)
            {
                pick = pick.and(Way { case: &start.case, target });
            }
        }
        pick
    }

    /// Whether a run that goes this way needs nothing that only a crowd can do.
    #[inline]
    pub(super) fn stays_plain(&self, table: &Table, way: Way) -> bool {
        let target = || &table.traces[way.target];
        // If guards lie just after the event, the move may have to be taken back.
        let is_final = table.guards.is_empty() || target().future != Future::Guarded;
        let may_occur = table.mode == Mode::Never && (target().accepting || target().has_end_guard);
        is_final && !may_occur && self.store.can_be_plain(table, way.target)
    }

    /// Notes that a run has read the event in this way, which tells what the history may lack.
    #[inline]
    pub(super) fn moved_by(&mut self, table: &Table, way: Way) -> Attempt {
        if table.needs_history {
            self.work.carries = way.case.carries;
        }
        Attempt::Moved
    }
}

/// Whether two runs would come to the same state, where they may be twins.
fn any_two_meet(ways: &[Option<Way>], start: Option<Way>) -> bool {
    let targets = || ways.iter().chain([&start]).flatten().map(|way| way.target);
    targets().enumerate().any(|(at, target)| targets().take(at).any(|earlier| earlier == target))
}
