//! The runs of a session that has several, or of which more must be known than a plain run can say.

use alloc::boxed::Box;
use alloc::collections::btree_map;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::num::NonZeroU64;

use super::catalogue::{Filing, Group};
use super::directory::Directory;
use super::indexes::{Home, Indexes};
use super::lists::Ticket;
use super::{ContextOf, MOST_PLAIN_RUNS};
use crate::event::{Event, PartsFor};
use crate::history::{Epoch, RecentNames};
use crate::layout::Layout;
use crate::position::Position;
use crate::run::{Outlook, Run, RunView};
use crate::table::{StateId, Table};
use crate::time::Moment;

/// A crowd's number in its store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CrowdId(u32);

/// Numbers the runs of a crowd in the order in which they arrived in their states.
///
/// That order follows from the session's own events alone, so it settles all ties between runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Serial(NonZeroU64);

/// How sure it is that a session is where its runs say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    /// No run is a guess, or later events have left only one run.
    Certain,
    /// Of several runs, some are guesses at events that were lost.
    Guessed,
    /// By one such guess there is no session at all. It is not counted as live, and ends in silence.
    MayBeOver {
        /// The event at which that guess came up.
        since: Position,
    },
}

/// Invariant: between steps it has a run, unless the engine is searching.
#[derive(Clone)]
pub struct Crowd<L: Layout> {
    pub(super) members: Members<L>,
    next_serial: Serial,
    /// The epoch of the next event whose names are noted.
    pub(super) epoch: Epoch,
    /// Kept only while some run needs them.
    pub(super) recent: Option<Box<RecentNames<L::Name>>>,
    pub(super) certainty: Certainty,
    /// It was reported overdue, and has read no event since.
    pub(super) overdue_reported: bool,
    /// Whether it is counted in [`Store::complete`](super::Store::complete).
    pub(super) is_counted: bool,
}

/// A few runs are simply all looked at. A directory answers the same questions without that.
#[derive(Clone)]
pub enum Members<L: Layout> {
    /// In order of their serials.
    Few(Vec<Member<L>>),
    Many(Box<Directory<L>>),
}

#[derive(Clone)]
pub struct Member<L: Layout> {
    pub serial: Serial,
    /// It means nothing if the table has no indexes.
    pub ticket: Ticket,
    pub outlook: Outlook,
    pub run: Run<L>,
}

/// The runs of a crowd, sorted out for one event.
#[derive(Clone, Default)]
pub struct Survey {
    /// Those that must be looked at one by one, in order.
    pub concerned: Vec<Serial>,
    /// Whether some others stay as they are.
    pub some_stay: bool,
    /// Groups whose other runs cannot read the event. They are walked only if the session can, so
    /// that a refusal is cheap.
    pub stuck: Vec<Group>,
}

/// The members of a crowd, in order. A chain of adapters would be much more code for each pattern.
pub struct InOrder<'a, L: Layout> {
    members: &'a [Member<L>],
    /// Without these, the members are in order as they lie.
    filings: Option<btree_map::Values<'a, Serial, Filing>>,
}

impl<'a, L: Layout> Iterator for InOrder<'a, L> {
    type Item = &'a Member<L>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.filings {
            Some(filings) => Some(&self.members[filings.next()?.slot]),
            None => self.members.split_off_first(),
        }
    }
}

impl CrowdId {
    pub fn new(index: usize) -> Self {
        Self(index.try_into().expect("memory runs out before four thousand million crowds"))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Serial {
    pub const FIRST: Self = Self(NonZeroU64::MIN);
    pub const LAST: Self = Self(NonZeroU64::MAX);
}

impl Survey {
    pub fn clear(&mut self) {
        self.concerned.clear();
        self.some_stay = false;
        self.stuck.clear();
    }
}

/// Where the run with a serial is among a few.
#[inline]
fn place_among<L: Layout>(few: &[Member<L>], serial: Serial) -> usize {
    few.iter().position(|it| it.serial == serial).expect("a serial belongs to a run of the crowd")
}

impl<L: Layout> Crowd<L> {
    /// A crowd without runs.
    pub(super) fn new() -> Self {
        Self {
            members: Members::Few(Vec::new()),
            next_serial: Serial::FIRST,
            epoch: Epoch(0),
            recent: None,
            certainty: Certainty::Certain,
            overdue_reported: false,
            is_counted: false,
        }
    }

    pub(super) fn certainty(&self) -> Certainty {
        self.certainty
    }

    #[inline]
    pub(super) fn new_serial(&mut self) -> Serial {
        let next = Serial(self.next_serial.0.saturating_add(1));
        core::mem::replace(&mut self.next_serial, next)
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match &self.members {
            Members::Few(few) => few.len(),
            Members::Many(directory) => directory.members().len(),
        }
    }

    /// Its directory, which it gets now if it has none.
    #[cold]
    pub(super) fn directory<H: BuildHasher>(
        &mut self,
        keys: &[L::Name],
        context: &ContextOf<L, H>,
    ) -> &mut Directory<L> {
        if let Members::Few(few) = &mut self.members {
            self.members =
                Members::Many(Box::new(Directory::of(core::mem::take(few), keys, context)));
        }
        let Members::Many(directory) = &mut self.members else {
            unreachable!("it has just got one")
        };
        directory
    }

    /// Goes back to a plain list of its runs.
    #[cold]
    pub(super) fn drop_directory(&mut self) {
        self.members = match core::mem::replace(&mut self.members, Members::Few(Vec::new())) {
            Members::Many(directory) => Members::Few(directory.into_members()),
            few => few,
        };
    }

    /// Whether a run that arrives in a state may find a twin there.
    #[inline]
    pub(super) fn may_have_twin(&self, state: StateId) -> bool {
        match &self.members {
            Members::Few(few) => few.iter().any(|it| it.run.state == state),
            Members::Many(_) => true,
        }
    }

    /// All members, in order.
    #[inline]
    pub(super) fn iter(&self) -> InOrder<'_, L> {
        match &self.members {
            Members::Few(few) => InOrder { members: few, filings: None },
            Members::Many(directory) => InOrder {
                members: directory.members(),
                filings: Some(directory.catalogue().filings()),
            },
        }
    }

    #[inline]
    pub(super) fn member(&self, serial: Serial) -> &Member<L> {
        match &self.members {
            Members::Few(few) => &few[place_among(few, serial)],
            Members::Many(directory) => directory.member(serial),
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, serial: Serial) -> Member<L> {
        match &mut self.members {
            Members::Few(few) => few.remove(place_among(few, serial)),
            Members::Many(directory) => directory.remove(serial),
        }
    }

    /// A view of a run of this crowd, or of one that is about to join it.
    #[inline]
    pub(super) fn view_of<'a, H>(
        &'a self,
        run: &'a Run<L>,
        keys: &'a [L::Name],
        context: &'a ContextOf<L, H>,
    ) -> RunView<'a, L::Name, L::Variables> {
        run.view(keys, context).with_recent(self.recent.as_deref())
    }

    #[inline]
    pub(super) fn view<'a, H>(
        &'a self,
        serial: Serial,
        keys: &'a [L::Name],
        context: &'a ContextOf<L, H>,
    ) -> RunView<'a, L::Name, L::Variables> {
        self.view_of(&self.member(serial).run, keys, context)
    }

    /// What holds of some run.
    #[inline]
    pub(super) fn outlook(&self) -> Outlook {
        match &self.members {
            Members::Few(few) => few.iter().fold(Outlook::default(), |all, it| all.or(it.outlook)),
            Members::Many(directory) => directory.catalogue().outlook(),
        }
    }

    /// Whether its runs could be plain, if their states allow it.
    pub(super) fn could_be_plain(&self, allows_several: bool) -> bool {
        let Members::Few(few) = &self.members else { return false };
        let are_apart = |(at, one): (usize, &Member<L>)| {
            few[..at].iter().all(|it| {
                it.run.state != one.run.state && it.run.memory.began() != one.run.memory.began()
            })
        };
        let most = if allows_several { MOST_PLAIN_RUNS } else { 1 };
        !self.overdue_reported
            && self.certainty == Certainty::Certain
            && (1..=most).contains(&few.len())
            && few.iter().enumerate().all(are_apart)
    }

    /// Its members, in order.
    pub(super) fn into_members(self) -> Vec<Member<L>> {
        match self.members {
            Members::Few(few) => few,
            Members::Many(directory) => directory.into_members(),
        }
    }

    /// Whether the input could end here. A session that was reported overdue is not reported again.
    pub(super) fn is_complete(&self) -> bool {
        let may_be_over = matches!(self.certainty, Certainty::MayBeOver { .. });
        self.outlook().is_complete || self.overdue_reported || may_be_over
    }

    /// Of the runs whose outlook is `wanted`, the start and the serial of the one that began first.
    pub(super) fn first_begun(&self, wanted: fn(Outlook) -> bool) -> Option<(Position, Serial)> {
        match &self.members {
            Members::Few(few) => {
                let mut first = None;
                for member in few {
                    let begun = (member.run.memory.began(), member.serial);
                    if wanted(member.outlook) && first.is_none_or(|first| begun < first) {
                        first = Some(begun);
                    }
                }
                first
            }
            Members::Many(directory) => directory.catalogue().first_begun(wanted),
        }
    }

    /// The runs that began after an event.
    pub(super) fn begun_after(&self, start: Position) -> Vec<Serial> {
        match &self.members {
            Members::Few(few) => {
                few.iter().filter(|it| it.run.memory.began() > start).map(|it| it.serial).collect()
            }
            Members::Many(directory) => directory.catalogue().begun_after(start),
        }
    }

    /// Whether some run has a clock that runs out at `due`.
    #[inline(never)]
    pub(super) fn has_clock(&self, table: &Table, due: Moment) -> bool {
        match &self.members {
            Members::Few(few) => {
                few.iter().any(|it| it.run.memory.has_clock(table, it.run.state, due))
            }
            Members::Many(directory) => directory.catalogue().with_clock(due).next().is_some(),
        }
    }

    /// Lists the runs that have a clock that runs out at `due`, in order.
    pub(super) fn with_clock(&self, table: &Table, due: Moment, out: &mut Vec<Serial>) {
        match &self.members {
            Members::Few(few) => {
                for Member { serial, run, .. } in few {
                    if run.memory.has_clock(table, run.state, due) {
                        out.push(*serial);
                    }
                }
            }
            Members::Many(directory) => out.extend(directory.catalogue().with_clock(due)),
        }
    }

    /// Sorts out all runs for an event.
    #[inline]
    pub(super) fn survey<H: BuildHasher>(
        &self,
        keys: &[L::Name],
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
        survey: &mut Survey,
    ) {
        match &self.members {
            Members::Few(few) => survey.concerned.extend(few.iter().map(|it| it.serial)),
            Members::Many(directory) => directory.survey(keys, event, context, survey),
        }
    }

    /// Ends it, and gives back the tickets of its runs.
    pub(super) fn leave_indexes(self, indexes: &mut Indexes) {
        for member in self.iter() {
            if member.ticket != Ticket::NONE {
                indexes.release(member.ticket);
            }
        }
    }

    /// Gives each run a ticket of indexes that do not have it yet, and files it there.
    pub(super) fn enter_indexes<H: BuildHasher>(
        &mut self,
        home: impl Fn(Serial) -> Home,
        keys: &[L::Name],
        indexes: &mut Indexes,
        context: &ContextOf<L, H>,
    ) {
        if context.table().indexes.is_empty() {
            return;
        }
        let members = match &mut self.members {
            Members::Few(few) => few,
            Members::Many(directory) => directory.members_mut(),
        };
        for member in members {
            member.ticket = indexes.issue(home(member.serial));
            let run = member.run.view(keys, context);
            indexes.file(context.table(), member.ticket, &run, self.overdue_reported, context);
        }
    }
}
