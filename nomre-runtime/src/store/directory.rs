//! The runs of a large crowd, filed so that an event costs only the runs that it changes.
//!
//! A directory changes no result. Each of its methods has a counterpart that looks at every run.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::catalogue::{Catalogue, Filing, Group};
use super::crowd::{Member, Serial, Survey};
use super::indexes::{class_in, group_of_event, group_of_run};
use super::twins::TwinKey;
use super::{ContextOf, is_sparse};
use crate::event::{Event, PartsFor};
use crate::layout::Layout;
use crate::table::Class;

/// Invariant: the catalogue has exactly what filing each member anew would give.
#[derive(Clone)]
pub struct Directory<L: Layout> {
    /// In no particular order.
    members: Vec<Member<L>>,
    catalogue: Catalogue,
}

impl<L: Layout> Directory<L> {
    pub fn of<H: BuildHasher>(
        members: Vec<Member<L>>,
        keys: &[L::Name],
        context: &ContextOf<L, H>,
    ) -> Self {
        let mut directory = Self { members: Vec::new(), catalogue: Catalogue::default() };
        for member in members {
            directory.insert(member, keys, context);
        }
        directory
    }

    /// Its members, in order.
    pub fn into_members(mut self) -> Vec<Member<L>> {
        let mut members = Vec::with_capacity(self.members.len());
        while let Some(first) = self.catalogue.filings().next() {
            members.push(self.remove(self.members[first.slot].serial));
        }
        members
    }

    /// Adds a run, and tells how many now differ from it in nothing but their variables.
    pub fn insert<H: BuildHasher>(
        &mut self,
        member: Member<L>,
        keys: &[L::Name],
        context: &ContextOf<L, H>,
    ) -> usize {
        let run = member.run.view(keys, context);
        let (all, watching) =
            run.table().crowd_indexes.split_first().expect("one index has all runs");
        let mut watched = SmallVec::new();
        for index in watching {
            if index.class(run.state_id()) != Class::ABSENT {
                watched.extend(group_of_run(index.locals, run, context.hasher()));
            }
        }
        let filing = Filing {
            slot: self.members.len(),
            began: run.began(),
            group: Group { class: class_in(all, run, false), outlook: member.outlook },
            watched,
            twin_key: TwinKey::of(run, context),
            clocks: run.dues().into(),
        };
        let alike = self.catalogue.insert(member.serial, filing);
        self.members.push(member);
        alike
    }

    pub fn remove(&mut self, serial: Serial) -> Member<L> {
        let slot = self.catalogue.remove(serial).expect("a serial belongs to a run of the crowd");
        let member = self.members.swap_remove(slot);
        if let Some(moved) = self.members.get(slot) {
            self.catalogue.set_slot(moved.serial, slot);
        }
        if is_sparse(self.members.len(), self.members.capacity()) {
            self.members.shrink_to(2 * self.members.len());
        }
        member
    }

    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    pub fn member(&self, serial: Serial) -> &Member<L> {
        &self.members[self.catalogue.slot(serial).expect("a serial belongs to a run of the crowd")]
    }

    /// Its members, each in the slot that its filing gives.
    pub fn members(&self) -> &[Member<L>] {
        &self.members
    }

    /// Its members, of which only the tickets may be changed.
    pub fn members_mut(&mut self) -> &mut [Member<L>] {
        &mut self.members
    }

    pub fn survey<H: BuildHasher>(
        &self,
        keys: &[L::Name],
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
        survey: &mut Survey,
    ) {
        // First the runs whose own names the event has, as it may treat them unlike their group.
        for watch in event.table().crowd_indexes[0].watches {
            if event.reads(watch.form) {
                let hash = group_of_event(watch.names, event, context.hasher());
                self.catalogue.list_watched(hash, &mut survey.concerned);
            }
        }
        let fate_of = |serial| context.fate(&self.member(serial).run.view(keys, context), event);
        self.catalogue.survey_groups(survey, &fate_of);
    }

    /// Whether the invariant holds.
    pub fn is_sound<H: BuildHasher>(&self, keys: &[L::Name], context: &ContextOf<L, H>) -> bool {
        self.catalogue == Self::of(self.members.clone(), keys, context).catalogue
    }
}
