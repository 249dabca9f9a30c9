//! Where a [directory](super::directory) has filed each of its runs. It knows runs only by their serials,
//! so it is the same code for all patterns.

use alloc::collections::{BTreeMap, BTreeSet, btree_map};
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use smallvec::SmallVec;

use super::crowd::{Serial, Survey};
use super::twins::TwinKey;
use crate::context::Fate;
use crate::position::Position;
use crate::run::Outlook;
use crate::table::Class;
use crate::time::Moment;

/// Invariant: the sets have exactly what the `filings` say, and no group is empty.
#[derive(Clone, Default, PartialEq)]
pub struct Catalogue {
    filings: BTreeMap<Serial, Filing>,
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
    pub(super) class: Class,
    pub(super) outlook: Outlook,
}

/// Where one run is filed.
#[derive(Clone, PartialEq)]
pub struct Filing {
    /// Its place among the directory's members.
    pub slot: usize,
    pub began: Position,
    pub group: Group,
    pub watched: SmallVec<[u64; 2]>,
    pub twin_key: Option<TwinKey>,
    pub clocks: SmallVec<[Moment; 1]>,
}

/// All entries of a set of pairs that begin with `key`.
fn with_key<K: Copy>(key: K) -> RangeInclusive<(K, Serial)> {
    (key, Serial::FIRST)..=(key, Serial::LAST)
}

impl Catalogue {
    /// Adds a run, and tells how many now differ from it in nothing but their variables.
    pub fn insert(&mut self, serial: Serial, filing: Filing) -> usize {
        self.groups.entry(filing.group).or_default().insert((filing.began, serial));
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
        self.filings.insert(serial, filing);
        alike
    }

    /// Takes a run out, and gives its slot.
    pub fn remove(&mut self, serial: Serial) -> Option<usize> {
        let filing = self.filings.remove(&serial)?;
        let group = self.groups.get_mut(&filing.group).expect("a member is in its group");
        group.remove(&(filing.began, serial));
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
        Some(filing.slot)
    }

    pub fn slot(&self, serial: Serial) -> Option<usize> {
        self.filings.get(&serial).map(|filing| filing.slot)
    }

    pub fn set_slot(&mut self, serial: Serial, slot: usize) {
        self.filings.get_mut(&serial).expect("a member is filed").slot = slot;
    }

    /// All filings, in order of their serials.
    pub fn filings(&self) -> btree_map::Values<'_, Serial, Filing> {
        self.filings.values()
    }

    pub fn outlook(&self) -> Outlook {
        self.groups.keys().fold(Outlook::default(), |all, group| all.or(group.outlook))
    }

    pub fn first_begun(&self, wanted: fn(Outlook) -> bool) -> Option<(Position, Serial)> {
        let groups = self.groups.iter().filter(|(group, _)| wanted(group.outlook));
        groups.filter_map(|(_, runs)| runs.first().copied()).min()
    }

    pub fn begun_after(&self, start: Position) -> Vec<Serial> {
        let later = self.groups.values().flat_map(|runs| runs.range((start + 1, Serial::FIRST)..));
        later.map(|&(_, serial)| serial).collect()
    }

    pub fn with_clock(&self, due: Moment) -> impl Iterator<Item = Serial> {
        self.clocks.range(with_key(due)).map(|&(_, serial)| serial)
    }

    /// The runs that a survey has found stuck without listing them. Their groups may have lost all.
    pub fn unlisted_stuck(&self, survey: &Survey) -> Vec<Serial> {
        let stuck = survey.stuck.iter().filter_map(|group| self.groups.get(group)).flatten();
        stuck
            .map(|&(_, serial)| serial)
            .filter(|it| survey.concerned.binary_search(it).is_err())
            .collect()
    }

    /// The runs that may be twins of one with this key and live no shorter, the shortest-lived first.
    pub fn twins_from(&self, key: TwinKey) -> impl Iterator<Item = Serial> {
        let range = (key.hash, key.due, Serial::FIRST)..=(key.hash, Moment::NEVER, Serial::LAST);
        self.twins.range(range).map(|&(.., serial)| serial)
    }

    /// The runs that may be twins of one with this key and live shorter, the longest-lived first.
    pub fn twins_before(&self, key: TwinKey) -> impl Iterator<Item = Serial> {
        let earlier = self.twins.range(..(key.hash, key.due, Serial::FIRST)).rev();
        earlier.take_while(move |entry| entry.0 == key.hash).map(|&(.., serial)| serial)
    }

    /// Lists the runs whose watched names have this hash.
    pub fn list_watched(&self, hash: u64, out: &mut Vec<Serial>) {
        out.extend(self.watched.range(with_key(hash)).map(|&(_, serial)| serial));
    }

    /// Completes a survey that lists the watched runs. `fate_of` tells what the event does to a run's class.
    pub fn survey_groups(&self, survey: &mut Survey, fate_of: &dyn Fn(Serial) -> Fate) {
        survey.concerned.sort_unstable();
        let watched = survey.concerned.len();

        for (&group, runs) in &self.groups {
            let mut latest_first = runs.iter().rev().map(|&(_, serial)| serial);
            let is_unwatched =
                |serial: &Serial| survey.concerned[..watched].binary_search(serial).is_err();
            let Some(latest) = latest_first.find(is_unwatched) else { continue };
            let fate = match group.class {
                Class::MIXED => Fate::Varies,
                _ => fate_of(latest),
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
}
