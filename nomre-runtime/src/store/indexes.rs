//! The runs of all sessions, grouped by the names that some events find them by.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use slab::Slab;

use super::crowd::{CrowdId, Serial};
use super::lists::{Digest, Lists, Ticket};
use crate::context::Context;
use crate::event::{Event, NameType, PartsOf, Variables};
use crate::run::RunView;
use crate::table::{Class, Index, IndexId, LocalSet, Placed, Table};

/// One set of [`Lists`] for each of the table's indexes.
///
/// Invariant: if the table has any, every stored run has a ticket, and is in each index just where
/// [`place_in`] puts it.
#[derive(Clone)]
pub struct Indexes {
    homes: Slab<Home>,
    lists: Vec<Lists>,
}

/// Where the run with a ticket is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Home {
    /// The hash of its session.
    pub hash: u64,
    /// Its place in a crowd, unless it is plain.
    pub member: Option<(CrowdId, Serial)>,
}

impl Home {
    #[inline]
    pub fn plain(hash: u64) -> Self {
        Self { hash, member: None }
    }

    pub fn in_crowd(hash: u64, crowd: CrowdId, serial: Serial) -> Self {
        Self { hash, member: Some((crowd, serial)) }
    }
}

/// What a name at some depth adds to the hash of a group. The parts can be summed in any order.
#[inline]
fn part(depth: u8, hash: u64) -> u64 {
    hash.rotate_left(7 * u32::from(depth))
}

/// The hash of the group that has an event's values for these names.
#[inline]
pub fn group_of_event<N, V>(
    names: &[Placed],
    event: Event<impl PartsOf<N, V>>,
    hasher: &impl BuildHasher,
) -> u64 {
    let parts = names.iter().map(|it| part(it.depth, hasher.hash_one(event.name_at(it.place))));
    parts.fold(0, u64::wrapping_add)
}

/// The hash of the group that has a run's values for these names, if it has a value for each.
#[inline]
pub fn group_of_run<N: NameType, V>(
    locals: LocalSet,
    run: RunView<'_, N, V>,
    hasher: &impl BuildHasher,
) -> Option<u64> {
    let mut sum = 0_u64;
    for depth in locals.iter() {
        sum = sum.wrapping_add(part(depth, hasher.hash_one(run.local(depth)?)));
    }
    Some(sum)
}

/// A run's class in an index. One that is `unusual`, or lacks a value, is not like the others in its state.
#[inline]
pub fn class_in<N, V>(index: &Index, run: RunView<'_, N, V>, unusual: bool) -> Class {
    let class = index.class(run.state_id());
    if class != Class::ABSENT && (unusual || run.lacks_a_value()) { Class::MIXED } else { class }
}

/// The list that a run belongs in, if any.
// Inlined, the names of a typed pattern's index are constants: the Files and Iterators recipes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn place_in<N: NameType, V>(
    index: &Index,
    run: RunView<'_, N, V>,
    unusual: bool,
    hasher: &impl BuildHasher,
) -> Option<(Digest, Class)> {
    let class = class_in(index, run, unusual);
    if class == Class::ABSENT {
        return None;
    }
    Some((Digest::of(group_of_run(index.locals, run, hasher)?), class))
}

impl Indexes {
    pub fn new(table: &Table) -> Self {
        Self { homes: Slab::new(), lists: table.indexes.iter().map(|_| Lists::default()).collect() }
    }

    /// A ticket for a run, which the caller must then [file](Self::file).
    #[inline]
    pub fn issue(&mut self, home: Home) -> Ticket {
        Ticket::new(self.homes.insert(home))
    }

    /// Puts a run where it now belongs in each index. It is `unusual` if even an event that leaves it
    /// as it is must reach it.
    // Inlined, the loop over a typed pattern's indexes is unrolled: the Files and Iterators recipes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn file<N: NameType, H: BuildHasher, V: Variables>(
        &mut self,
        table: &Table,
        ticket: Ticket,
        run: &RunView<'_, N, V>,
        unusual: bool,
        context: &Context<N, H, V>,
    ) {
        for (at, index) in table.indexes.iter().enumerate() {
            let (lists, place) =
                (&mut self.lists[at], place_in(index, *run, unusual, context.hasher()));
            let old_place = lists.place(ticket);
            if old_place != place {
                if old_place.is_some() {
                    lists.remove(ticket);
                }
                if let Some((digest, class)) = place {
                    lists.insert(ticket, digest, class);
                }
            }
        }
    }

    /// Takes a run out of all indexes, and its ticket back.
    #[inline]
    pub fn release(&mut self, ticket: Ticket) {
        for lists in &mut self.lists {
            lists.remove(ticket);
        }
        self.homes.remove(ticket.index());
    }

    #[inline]
    pub fn home(&self, ticket: Ticket) -> Home {
        self.homes[ticket.index()]
    }

    #[inline]
    pub fn lists(&self, index: IndexId) -> &Lists {
        &self.lists[index.get()]
    }

    /// How many tickets are out, and for how many there is room.
    pub fn usage(&self) -> (usize, usize) {
        (self.homes.len(), self.homes.capacity())
    }

    /// Whether a ticket leads to this home, and is in the lists that the run belongs in.
    pub fn is_filed<N: NameType, V>(
        &self,
        (ticket, home): (Ticket, Home),
        run: RunView<'_, N, V>,
        unusual: bool,
        hasher: &impl BuildHasher,
    ) -> bool {
        let mut indexes = run.table().indexes.iter().zip(&self.lists);
        self.homes.get(ticket.index()) == Some(&home)
            && indexes
                .all(|(index, lists)| lists.place(ticket) == place_in(index, run, unusual, hasher))
    }

    /// Whether the lists are well formed, and have no ticket that is not out.
    pub fn are_sound(&self) -> bool {
        self.lists.iter().all(|lists| {
            let out = self.homes.iter().filter(|&(at, _)| lists.place(Ticket::new(at)).is_some());
            lists.validated_len() == Some(out.count())
        })
    }
}
