//! Tickets in lists that are found by a digest and a class.
//!
//! The lists know nothing of names. Runs whose names differ may share a digest, so whoever walks a
//! list compares them.

use alloc::vec::Vec;

use hashbrown::HashTable;

use crate::table::Class;

/// Part of a hash. It is small because the time of a step goes on cache misses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(u32);

impl Digest {
    #[inline]
    pub fn of(hash: u64) -> Self {
        Self((hash ^ hash >> 32) as u32)
    }

    /// A whole hash again, as a hash table reads both ends of one.
    #[inline]
    pub fn spread(self) -> u64 {
        let product = u64::from(self.0).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ product >> 32
    }
}

/// The number by which the indexes know a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u32);

impl Ticket {
    /// No run's ticket. It ends a list, and is beyond the end of every vector of tickets.
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn new(index: usize) -> Self {
        Self(index.try_into().expect("memory runs out before four thousand million runs"))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Doubly linked lists.
///
/// Invariant: there is at most one list for each digest and class, all its links have that digest and
/// class, and `firsts` has exactly the tickets that have none before them.
#[derive(Clone, Default)]
pub struct Lists {
    firsts: HashTable<Ticket>,
    /// For each ticket, as far as any has been listed.
    links: Vec<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    before: Ticket,
    after: Ticket,
    digest: Digest,
    class: Class,
}

impl Link {
    const ABSENT: Self =
        Self { before: Ticket::NONE, after: Ticket::NONE, digest: Digest(0), class: Class::ABSENT };
}

impl Lists {
    /// The list that a ticket is in.
    #[inline]
    pub fn place(&self, ticket: Ticket) -> Option<(Digest, Class)> {
        let link = self.links.get(ticket.index()).filter(|it| it.class != Class::ABSENT)?;
        Some((link.digest, link.class))
    }

    /// Puts a ticket that is in no list into one.
    #[inline]
    pub fn insert(&mut self, ticket: Ticket, digest: Digest, class: Class) {
        debug_assert!(self.place(ticket).is_none() && class != Class::ABSENT);
        if self.links.len() <= ticket.index() {
            self.extend_to(ticket);
        }
        let links = &mut self.links;
        let is_it = |first: &Ticket| {
            let link = &links[first.index()];
            (link.digest, link.class) == (digest, class)
        };
        // It goes second, so that the hash table changes only for a new list.
        let (before, after) = if let Some(&first) = self.firsts.find(digest.spread(), is_it) {
            (first, core::mem::replace(&mut links[first.index()].after, ticket))
        } else {
            let rehash = |first: &Ticket| links[first.index()].digest.spread();
            self.firsts.insert_unique(digest.spread(), ticket, rehash);
            (Ticket::NONE, Ticket::NONE)
        };
        if let Some(next) = links.get_mut(after.index()) {
            next.before = ticket;
        }
        links[ticket.index()] = Link { before, after, digest, class };
    }

    #[cold]
    fn extend_to(&mut self, ticket: Ticket) {
        let length = ticket.index() + ticket.index() / 4 + 4;
        self.links.reserve_exact(length - self.links.len());
        self.links.resize(length, Link::ABSENT);
    }

    /// Takes a ticket out of its list, if it is in one.
    #[inline]
    pub fn remove(&mut self, ticket: Ticket) {
        let Some(link) = self.links.get_mut(ticket.index()).filter(|it| it.class != Class::ABSENT)
        else {
            return;
        };
        link.class = Class::ABSENT;
        let Link { before, after, digest, .. } = *link;
        if let Some(next) = self.links.get_mut(after.index()) {
            next.before = before;
        }
        if let Some(previous) = self.links.get_mut(before.index()) {
            previous.after = after;
            return;
        }
        let Ok(mut entry) = self.firsts.find_entry(digest.spread(), |&first| first == ticket)
        else {
            unreachable!("a ticket with none before it is the first of its list")
        };
        if after == Ticket::NONE {
            entry.remove();
        } else {
            *entry.get_mut() = after;
        }
    }

    /// Calls `visit` with the class and the first ticket of each list with this digest.
    #[inline]
    pub fn for_each_list(&self, digest: Digest, mut visit: impl FnMut(Class, Ticket)) {
        // This is a search that never succeeds, as `iter_hash` is not inlined: the Iterators recipe.
        self.firsts.find(digest.spread(), |&first| {
            let link = self.links[first.index()];
            if link.digest == digest {
                visit(link.class, first);
            }
            false
        });
    }

    /// The tickets of the list that has this first one.
    #[inline]
    pub fn starting_at(&self, first: Ticket) -> impl Iterator<Item = Ticket> {
        let mut next = first;
        core::iter::from_fn(move || {
            let after = self.links.get(next.index())?.after;
            Some(core::mem::replace(&mut next, after))
        })
    }

    /// How many tickets are listed, if the invariant holds.
    pub fn validated_len(&self) -> Option<usize> {
        let mut reached = 0;
        for &first in &self.firsts {
            let (digest, class) = self.place(first)?;
            let mut before = Ticket::NONE;
            for ticket in self.starting_at(first) {
                if self.place(ticket) != Some((digest, class))
                    || self.links[ticket.index()].before != before
                {
                    return None;
                }
                before = ticket;
                reached += 1;
            }
            let mut alike = 0;
            self.for_each_list(digest, |other, _| alike += usize::from(other == class));
            if alike != 1 {
                return None;
            }
        }
        let listed = self.links.iter().filter(|it| it.class != Class::ABSENT).count();
        (reached == listed).then_some(listed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tickets_leave_from_any_place_in_a_list() {
        let (digest, mut lists) = (Digest::of(7), Lists::default());
        let tickets = |lists: &Lists| {
            let mut all = Vec::new();
            lists.for_each_list(digest, |_, first| {
                all.extend(lists.starting_at(first).map(Ticket::index))
            });
            all.sort_unstable();
            all
        };
        (0..5).for_each(|at| lists.insert(Ticket::new(at), digest, Class(at as u16 / 4)));
        lists.insert(Ticket::new(9), Digest::of(8), Class(0));
        for (leaving, left) in [(2, &[0, 1, 3, 4][..]), (0, &[1, 3, 4]), (1, &[3, 4]), (4, &[3])] {
            lists.remove(Ticket::new(leaving));
            assert_eq!(
                (tickets(&lists), lists.validated_len()),
                (left.to_vec(), Some(left.len() + 1))
            );
        }
    }
}
