//! The runs of a large crowd, filed so that an event costs only the runs that it changes.
//!
//! A directory changes no result. Each of its methods has a counterpart that looks at every run.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::RangeInclusive;

use smallvec::SmallVec;

use super::ContextOf;
use super::crowd::{Member, Serial, Survey};
use super::indexes::{class_in, group_of_event, group_of_run};
use super::twins::TwinKey;
use crate::context::Fate;
use crate::event::{Event, PartsFor};
use crate::layout::Layout;
use crate::position::Position;
use crate::run::Outlook;
use crate::table::Class;
use crate::time::Moment;

/// Invariant: the sets have exactly what the filings of `members` say, and no group is empty.
#[derive(Clone)]
pub struct Directory<L: Layout> {
    members: BTreeMap<Serial, (Member<L>, Filing)>,
    /// Each group in order of when its runs began.
    groups: BTreeMap<Group, BTreeSet<(Position, Serial)>>,
    /// By the hash of the names that a watch compares.
    watched: BTreeSet<(u64, Serial)>,
    twins: BTreeSet<(u64, Moment, Serial)>,
    clocks: BTreeSet<(Moment, Serial)>,
    /// If actions change variables: how many runs there are of each [`TwinKey::shape`].
    alike: BTreeMap<u64, usize>,
}

/// Runs that have the same outlook, and that events treat alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    class: Class,
    outlook: Outlook,
}

/// Where one run is filed.
#[derive(Clone, PartialEq)]
struct Filing {
    group: Group,
    watched: SmallVec<[u64; 2]>,
    twin_key: Option<TwinKey>,
    clocks: SmallVec<[Moment; 1]>,
}

/// All entries of a set of pairs that begin with `key`.
fn with_key<K: Copy>(key: K) -> RangeInclusive<(K, Serial)> {
    (key, Serial::FIRST)..=(key, Serial::LAST)
}

impl Filing {
    fn of<L: Layout, H: BuildHasher>(
        member: &Member<L>,
        keys: &[L::Name],
        context: &ContextOf<L, H>,
    ) -> Self {
        let run = member.run.view(keys, context);
        let (all, watching) =
            run.table().crowd_indexes.split_first().expect("one index has all runs");
        let watching = watching.iter().filter(|index| index.class(run.state_id()) != Class::ABSENT);
        Self {
            group: Group { class: class_in(all, run, false), outlook: member.outlook },
            watched: watching
                .filter_map(|it| group_of_run(it.locals, run, context.hasher()))
                .collect(),
            twin_key: TwinKey::of(run, context),
            clocks: run.dues().into(),
        }
    }
}

impl<L: Layout> Directory<L> {
    pub fn of<H: BuildHasher>(
        members: Vec<Member<L>>,
        keys: &[L::Name],
        context: &ContextOf<L, H>,
    ) -> Self {
        let mut directory = Self {
            members: BTreeMap::new(),
            groups: BTreeMap::new(),
            watched: BTreeSet::new(),
            twins: BTreeSet::new(),
            clocks: BTreeSet::new(),
            alike: BTreeMap::new(),
        };
        for member in members {
            directory.insert(member, keys, context);
        }
        directory
    }

    /// Its members, in order.
    pub fn into_members(self) -> Vec<Member<L>> {
        self.members.into_values().map(|(member, _)| member).collect()
    }

    /// Adds a run, and tells how many now differ from it in nothing but their variables.
    pub fn insert<H: BuildHasher>(
        &mut self,
        member: Member<L>,
        keys: &[L::Name],
        context: &ContextOf<L, H>,
    ) -> usize {
        let (serial, filing) = (member.serial, Filing::of(&member, keys, context));
        self.groups.entry(filing.group).or_default().insert((member.run.memory.began(), serial));
        self.watched.extend(filing.watched.iter().map(|&hash| (hash, serial)));
        self.clocks.extend(filing.clocks.iter().map(|&due| (due, serial)));
        let mut alike = 1;
        if let Some(key) = filing.twin_key {
            self.twins.insert((key.hash, key.due, serial));
            if let Some(shape) = key.shape {
                let count = self.alike.entry(shape).or_default();
                *count += 1;
                alike = *count;
            }
        }
        self.members.insert(serial, (member, filing));
        alike
    }

    pub fn remove(&mut self, serial: Serial) -> Option<Member<L>> {
        let (member, filing) = self.members.remove(&serial)?;
        let group = self.groups.get_mut(&filing.group).expect("a member is in its group");
        group.remove(&(member.run.memory.began(), serial));
        if group.is_empty() {
            self.groups.remove(&filing.group);
        }
        for hash in filing.watched {
            self.watched.remove(&(hash, serial));
        }
        for due in filing.clocks {
            self.clocks.remove(&(due, serial));
        }
        if let Some(key) = filing.twin_key {
            self.twins.remove(&(key.hash, key.due, serial));
            if let Some(shape) = key.shape {
                let count = self.alike.get_mut(&shape).expect("a member is counted");
                *count -= 1;
                if *count == 0 {
                    self.alike.remove(&shape);
                }
            }
        }
        Some(member)
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn get(&self, serial: Serial) -> Option<&Member<L>> {
        self.members.get(&serial).map(|(member, _)| member)
    }

    fn member(&self, serial: Serial) -> &Member<L> {
        self.get(serial).expect("only members are filed")
    }

    pub fn iter(&self) -> impl Iterator<Item = &Member<L>> {
        self.members.values().map(|(member, _)| member)
    }

    /// The members, of which only the tickets may be changed.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Member<L>> {
        self.members.values_mut().map(|(member, _)| member)
    }

    pub fn outlook(&self) -> Outlook {
        self.groups.keys().fold(Outlook::default(), |all, group| all.or(group.outlook))
    }

    pub fn first_begun(&self, wanted: fn(Outlook) -> bool) -> Option<(Position, Serial)> {
        let groups = self.groups.iter().filter(|(group, _)| wanted(group.outlook));
        groups.filter_map(|(_, runs)| runs.first().copied()).min()
    }

    pub fn begun_after(&self, start: Position) -> impl Iterator<Item = Serial> {
        let later =
            self.groups.values().flat_map(move |runs| runs.range((start + 1, Serial::FIRST)..));
        later.map(|&(_, serial)| serial)
    }

    pub fn with_clock(&self, due: Moment) -> impl Iterator<Item = Serial> {
        self.clocks.range(with_key(due)).map(|&(_, serial)| serial)
    }

    /// The runs of a group. It may have lost all of them.
    pub fn in_group(&self, group: Group) -> impl Iterator<Item = Serial> {
        self.groups.get(&group).into_iter().flatten().map(|&(_, serial)| serial)
    }

    /// The runs that may be twins of one with this key and live no shorter, the shortest-lived first.
    pub fn twins_from(&self, key: TwinKey) -> impl Iterator<Item = &Member<L>> {
        let range = (key.hash, key.due, Serial::FIRST)..=(key.hash, Moment::NEVER, Serial::LAST);
        self.twins.range(range).map(|&(.., serial)| self.member(serial))
    }

    /// The runs that may be twins of one with this key and live shorter, the longest-lived first.
    pub fn twins_before(&self, key: TwinKey) -> impl Iterator<Item = &Member<L>> {
        let earlier = self.twins.range(..(key.hash, key.due, Serial::FIRST)).rev();
        earlier
            .take_while(move |entry| entry.0 == key.hash)
            .map(|&(.., serial)| self.member(serial))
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
                survey
                    .concerned
                    .extend(self.watched.range(with_key(hash)).map(|&(_, serial)| serial));
            }
        }
        survey.concerned.sort_unstable();
        let watched = survey.concerned.len();

        for (&group, runs) in &self.groups {
            let mut latest_first = runs.iter().rev().map(|&(_, serial)| serial);
            let is_unwatched =
                |serial: &Serial| survey.concerned[..watched].binary_search(serial).is_err();
            let Some(latest) = latest_first.find(is_unwatched) else { continue };
            let fate = match group.class {
                Class::MIXED => Fate::Varies,
                _ => context.fate(&self.member(latest).run.view(keys, context), event),
            };
            match fate {
                Fate::Stay => survey.some_stay = true,
                // Of all those occurrences only the one that began last is reported.
                Fate::StayAndOccur => survey.concerned.push(latest),
                Fate::Stuck => survey.stuck.push(group),
                Fate::Varies => survey.concerned.extend(latest_first.chain([latest])),
            }
        }
        survey.concerned.sort_unstable();
        survey.concerned.dedup();
    }

    /// Whether the invariant holds.
    pub fn is_sound<H: BuildHasher>(&self, keys: &[L::Name], context: &ContextOf<L, H>) -> bool {
        let right = Self::of(self.iter().cloned().collect(), keys, context);
        let filings = |it: &Self| {
            it.members.iter().map(|(&serial, it)| (serial, it.1.clone())).collect::<Vec<_>>()
        };
        filings(self) == filings(&right)
            && (&self.groups, &self.watched) == (&right.groups, &right.watched)
            && (&self.twins, &self.clocks, &self.alike)
                == (&right.twins, &right.clocks, &right.alike)
    }
}
