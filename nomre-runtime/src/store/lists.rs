//! Rows in lists that are found by a digest.
//!
//! The lists know nothing of names. Rows whose names differ may share a digest, so whoever walks a
//! list compares them.

use alloc::vec::Vec;

use hashbrown::HashTable;

use super::Row;
use crate::table::Class;

/// Part of a hash. It is small because the time of a step goes on cache misses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Digest(u32);

impl Digest {
    #[inline]
    pub fn of(hash: u64) -> Self {
        Self((hash ^ hash >> 32) as u32)
    }

    /// A hash table reads both ends of a hash.
    #[inline]
    pub fn spread(self) -> u64 {
        let product = u64::from(self.0).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ product >> 32
    }
}

#[derive(Clone, Default)]
pub struct Lists {
    /// The first row of each list.
    firsts: HashTable<Row>,
    /// For each row, as far as any has been listed.
    links: Vec<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    before: Row,
    after: Row,
    digest: Digest,
    class: Class,
}

impl Link {
    const ABSENT: Self =
        Self { before: Row::NONE, after: Row::NONE, digest: Digest(0), class: Class::ABSENT };
}

impl Lists {
    /// Puts a row in a list, and out of the one that it was in.
    #[inline(always)]
    pub fn file(&mut self, row: Row, digest: Digest, class: Class) {
        match self.links.get(row.index()) {
            None => self.extend_to(row),
            Some(link) if link.class == Class::ABSENT => {}
            Some(link) if (link.digest, link.class) == (digest, class) => return,
            Some(_) => return self.refile(row, digest, class),
        }
        self.insert(row, digest, class);
    }

    #[inline(never)]
    fn refile(&mut self, row: Row, digest: Digest, class: Class) {
        let link = self.links[row.index()];
        let is_alone = (link.before, link.after) == (Row::NONE, Row::NONE);
        if is_alone && link.digest == digest && self.first(digest, class) == Row::NONE {
            self.links[row.index()].class = class;
        } else {
            self.remove(row);
            self.insert(row, digest, class);
        }
    }

    #[inline(always)]
    fn insert(&mut self, row: Row, digest: Digest, class: Class) {
        let (before, links) = (self.first(digest, class), &mut self.links);
        let after = if let Some(first) = links.get_mut(before.index()) {
            core::mem::replace(&mut first.after, row)
        } else {
            let rehash = |first: &Row| links[first.index()].digest.spread();
            self.firsts.insert_unique(digest.spread(), row, rehash);
            Row::NONE
        };
        if let Some(next) = links.get_mut(after.index()) {
            next.before = row;
        }
        links[row.index()] = Link { before, after, digest, class };
    }

    #[cold]
    fn extend_to(&mut self, row: Row) {
        let length = row.index() + row.index() / 4 + 4;
        self.links.reserve_exact(length - self.links.len());
        self.links.resize(length, Link::ABSENT);
    }

    /// Takes a row out of its list, if it is in one.
    #[inline]
    pub fn remove(&mut self, row: Row) {
        let Some(link) = self.links.get_mut(row.index()).filter(|it| it.class != Class::ABSENT)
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
        } else if let Ok(mut entry) = self.firsts.find_entry(digest.spread(), |&it| it == row) {
            if after == Row::NONE {
                entry.remove();
            } else {
                *entry.get_mut() = after;
            }
        }
    }

    /// The class and the first row of each list with this digest.
    #[inline]
    pub fn find(&self, digest: Digest) -> impl Iterator<Item = (Class, Row)> {
        self.firsts.iter_hash(digest.spread()).filter_map(move |&first| {
            let link = self.links[first.index()];
            (link.digest == digest).then_some((link.class, first))
        })
    }

    /// Visits what [`Self::find`] gives, until that fails. Unlike the iterator, it is inlined.
    #[inline(always)]
    pub fn try_each(
        &self,
        digest: Digest,
        mut visit: impl FnMut(Class, Row) -> Option<()>,
    ) -> Option<()> {
        let failed = self.firsts.find(
            digest.spread(),
            #[inline(always)]
            |&first| {
                let link = &self.links[first.index()];
                link.digest == digest && visit(link.class, first).is_none()
            },
        );
        failed.is_none().then_some(())
    }

    /// The first row of one list, or [`Row::NONE`].
    #[inline(always)]
    pub fn first(&self, digest: Digest, class: Class) -> Row {
        let is_it = |first: &Row| {
            let link = &self.links[first.index()];
            (link.digest, link.class) == (digest, class)
        };
        self.firsts.find(digest.spread(), is_it).copied().unwrap_or(Row::NONE)
    }

    /// A row and those after it in its list.
    #[inline]
    pub fn from(&self, first: Row) -> impl Iterator<Item = Row> {
        let mut next = first;
        core::iter::from_fn(move || {
            let after = self.links.get(next.index())?.after;
            Some(core::mem::replace(&mut next, after))
        })
    }

    /// The rows of all lists with this digest.
    #[inline]
    pub fn all(&self, digest: Digest) -> impl Iterator<Item = Row> {
        self.find(digest).flat_map(|(_, first)| self.from(first))
    }
}
