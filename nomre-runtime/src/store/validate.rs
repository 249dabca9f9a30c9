//! The invariants of a store, as code. They hold between any two steps.

use alloc::collections::{BTreeMap, BTreeSet};
use core::fmt::{self, Display};
use core::hash::BuildHasher;

use super::crowd::{Certainty, Crowd, CrowdId, Members};
use super::indexes::Home;
use super::lists::Ticket;
use super::plain::PlainRun;
use super::timers::Timer;
use super::{ContextOf, Lookup, Runs, Session, SessionId, Store};
use crate::context::Purpose;
use crate::event::Variables;
use crate::layout::{General, Layout, Slots};
use crate::run::{Outlook, RunView};
use crate::table::{Mode, StateId};

/// An invariant that does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Broken(&'static str);

impl Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it is not true that {}", self.0)
    }
}

pub(super) fn require(holds: bool, invariant: &'static str) -> Result<(), Broken> {
    if holds { Ok(()) } else { Err(Broken(invariant)) }
}

/// What the store's counts should be.
#[derive(Default)]
struct Totals {
    crowds: usize,
    tickets: usize,
    complete: usize,
    uncertain: usize,
    recent_names: usize,
}

struct Validator<'a, L: Layout, H> {
    store: &'a Store<L>,
    context: &'a ContextOf<L, H>,
    /// How often each timer is set.
    timers: BTreeMap<Timer, usize>,
    totals: Totals,
}

impl<L: Layout> Store<L> {
    /// Checks every invariant. It takes time in proportion to all that is stored.
    pub fn validate<H: BuildHasher>(&self, context: &ContextOf<L, H>) -> Result<(), Broken> {
        let mut timers = BTreeMap::new();
        for timer in self.timers.iter() {
            *timers.entry(timer).or_default() += 1;
        }
        let mut validator = Validator { store: self, context, timers, totals: Totals::default() };
        for id in self.ids(context) {
            validator.session(id)?;
        }

        let Totals { crowds, tickets, complete, uncertain, recent_names } = validator.totals;
        require(
            context.table().has_sessions() == self.whole.is_none(),
            "only a sequential pattern has a session outside the table",
        )?;
        require(crowds == self.crowds.len(), "each crowd belongs to one session")?;
        require(tickets == self.indexes.usage().0, "each ticket belongs to a run")?;
        require(self.indexes.are_sound(), "the lists of the indexes are well formed")?;
        require(complete == self.complete, "the complete sessions are counted")?;
        require(uncertain == self.uncertain.len(), "only sessions that may be over are listed so")?;
        require(recent_names == self.recent_names, "the recent names are counted")?;
        require(self.ages_are_sound(context), "the order of age has every session")?;
        require(self.timers.are_in_order(), "the timers are in order")?;
        let first = self.timers.first();
        require(
            first.due.is_never() || self.owner(first, context).is_some(),
            "the first timer is not stale",
        )
    }
}

impl<L: Layout, H: BuildHasher> Validator<'_, L, H> {
    fn session(&mut self, id: SessionId) -> Result<(), Broken> {
        let (table, Session { keys, runs }) =
            (self.context.table(), self.store.session(self.context.table(), id));
        let keys = keys.slots();
        require(keys.len() == table.keys.into(), "a session has a value for each key")?;
        let found = self.store.find_keys(id.hash, keys);
        require(
            matches!(found, Lookup::Found(it) if it == id) || id == SessionId::WHOLE,
            "keys lead to their one session",
        )?;
        match runs {
            Runs::Crowd(crowd) => {
                self.crowd(&self.store.crowds[crowd.index()], *crowd, id.hash, keys)
            }
            Runs::Plain(runs) => {
                let runs = runs.slots();
                require(
                    runs.len() == 1 || runs.len() > 1 && Store::<L>::allows_several_plain(table),
                    "a session has its one plain run",
                )?;
                let mut states = BTreeSet::new();
                for plain in runs {
                    let state = plain.view(table, keys, self.context).state_id();
                    require(states.insert(state), "plain runs are in different states")?;
                    self.plain_run(plain, id.hash, keys)?;
                }
                Ok(())
            }
        }
    }

    fn plain_run(
        &mut self,
        plain: &PlainRun<L>,
        hash: u64,
        keys: &[L::Name],
    ) -> Result<(), Broken> {
        let table = self.context.table();
        let run = plain.view(table, keys, self.context);
        require(run.state().awaited.is_empty(), "a plain run awaits no name")?;
        require(run.goes_on() || !table.has_sessions(), "a session that is over is removed")?;
        let is_counted = table.mode == Mode::Each && run.is_complete();
        require(plain.is_counted() == is_counted, "a plain run knows whether it is complete")?;
        self.totals.complete += usize::from(is_counted);
        self.run(run, (plain.ticket(), Home::plain(hash)), false)
    }

    fn crowd(
        &mut self,
        crowd: &Crowd<General<L>>,
        id: CrowdId,
        hash: u64,
        keys: &[L::Name],
    ) -> Result<(), Broken> {
        let (table, purpose, outlook) =
            (self.context.table(), self.context.purpose(), crowd.outlook());
        require(crowd.len() > 0 || purpose == Purpose::Searching, "a crowd has a run")?;
        require(outlook.goes_on || !table.has_sessions(), "a session that is over is removed")?;
        require(
            crowd.iter().is_sorted_by(|a, b| a.serial < b.serial),
            "a crowd's runs are in order",
        )?;
        require(
            crowd.recent.is_none() || outlook.needs_recent_names(purpose),
            "names are kept only for a run",
        )?;
        let is_counted = table.mode == Mode::Each && crowd.is_complete();
        require(crowd.is_counted == is_counted, "a crowd knows whether it is complete")?;
        if let Members::Many(directory) = &crowd.members {
            require(directory.is_sound(keys, self.context), "a directory files each run rightly")?;
        }
        if let Certainty::MayBeOver { since } = crowd.certainty {
            require(
                self.store.uncertain.contains(&(since, id, hash)),
                "a session that may be over is listed",
            )?;
            self.totals.uncertain += 1;
        }
        self.totals.crowds += 1;
        self.totals.complete += usize::from(is_counted);
        self.totals.recent_names += crowd.recent.as_ref().map_or(0, |it| it.len());
        for member in crowd.iter() {
            let run = member.run.view(keys, self.context);
            require(
                member.outlook == Outlook::of(table, run.state_id(), || run),
                "a run's outlook is current",
            )?;
            require(
                run.goes_on() || table.mode != Mode::Never,
                "a run of `never` that is over is dropped",
            )?;
            self.run(
                run,
                (member.ticket, Home::in_crowd(hash, id, member.serial)),
                crowd.overdue_reported,
            )?;
        }
        Ok(())
    }

    fn run(
        &mut self,
        run: RunView<'_, L::Name, L::Variables>,
        (ticket, home): (Ticket, Home),
        overdue_reported: bool,
    ) -> Result<(), Broken> {
        let table = run.table();
        require(
            run.state_id() != StateId::START || !table.has_sessions(),
            "a session has read an event",
        )?;
        if Some(run.state_id()) == table.pause {
            let runs = self.store.find_keys(home.hash, run.keys());
            let is_alone =
                matches!(runs, Lookup::Found(id) if self.store.runs(id, self.context).len() == 1);
            require(
                is_alone && !run.next_due().is_never(),
                "a paused key has one run, with a clock",
            )?;
        }
        if let Some(window) = table.window {
            let extent = run.variables().window().extent();
            require(
                extent.is_some() == (run.state_id() == window.state),
                "a key is paused or has events",
            )?;
            let is_timely = extent.is_none_or(|it| run.next_due() <= it.last_leaves);
            require(is_timely, "a window's clock runs out by the time that it is empty")?;
        }
        for &due in run.dues() {
            let timer = Timer { due, hash: home.hash };
            require(
                due.is_never()
                    || self.timers.get(&timer) >= Some(&self.store.owners(timer, self.context)),
                "a session has a timer of its own for each clock",
            )?;
        }
        if table.indexes.is_empty() {
            return require(ticket == Ticket::NONE, "there are no tickets without indexes");
        }
        self.totals.tickets += 1;
        let is_filed = self.store.indexes.is_filed(
            (ticket, home),
            run,
            overdue_reported,
            self.context.hasher(),
        );
        require(is_filed, "each run is where it belongs in the indexes")
    }
}
