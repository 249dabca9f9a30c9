//! The step in which each run concerned has exactly one move, and makes it in place.
//!
//! It goes by the letter's [`Case`](crate::table::Case)s. For a typed pattern the table is a
//! constant here, and what is left after compiling is one letter's lookups and comparisons.

mod cases;
mod known;
mod many;

use core::hash::BuildHasher;

pub use self::cases::Choice;
use self::known::Reach;
use super::step::{fits, skips};
use super::{Engine, Pace};
use crate::store::{Digest, Lookup, Row};
use crate::table::{By, Class, Letter, LetterId, Route, StateId, Table};
use crate::view::{NameType, Specialized, Variables};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// It is done, and now there may be too much, or too little for the memory that is held.
    Review,
    /// Nothing has changed.
    Deferred,
}

impl Outcome {
    #[inline(always)]
    fn done(needs_review: bool) -> Self {
        if needs_review { Self::Review } else { Self::Done }
    }
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    #[inline(always)]
    fn fixed<E: Specialized<N, V> + ?Sized>(
        &self,
        letter: &'static Letter,
    ) -> (&'static Table, &'static Letter) {
        match E::FIXED {
            Some((table, letter)) => (table, &table[letter]),
            None => (self.store.table, letter),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn step_directly<E>(&mut self, id: LetterId, event: &E) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, id) = E::FIXED.unwrap_or((self.store.table, id));
        let letter = &table[id];
        self.events[usize::from(id.0)] += 1;
        if self.pace != Pace::Direct || table.is_timed() && !self.store.has_time() {
            return Outcome::Deferred;
        }
        if skips(table, letter, event) {
            self.tally.skipped += 1;
            self.tally.unmentioned += u64::from(!letter.is_mentioned());
            return Outcome::Done;
        }
        let runs_actions = !table.variables.is_empty();
        if runs_actions {
            self.pace = Pace::Stopped;
        }
        let outcome = match Reach::of(table, letter) {
            Reach::One if const { known::letter(E::FIXED).one } => self.move_one(letter, event),
            Reach::Many if const { E::FIXED.is_none() } => self.move_many_apart(letter, event),
            Reach::Many if const { E::FIXED.is_some() && known::letter(E::FIXED).many } => {
                self.move_many(letter, event)
            }
            _ => None,
        };
        if runs_actions {
            self.pace = Pace::Direct;
        }
        outcome.unwrap_or(Outcome::Deferred)
    }

    /// The letter's routes, if it has any, are all roles of one event.
    #[inline(always)]
    fn move_one<E>(&mut self, letter: &'static Letter, event: &E) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = self.fixed::<E>(letter);
        let (mut row, mut lookup) =
            (if table.has_sessions() { Row::NONE } else { Row::WHOLE }, None);
        if const { known::letter(E::FIXED).routes > 0 } {
            lookup = self.follow(table, &letter.routes[0], event, &mut row)?;
        }
        if const { known::letter(E::FIXED).routes > 1 } {
            self.follow(table, &letter.routes[1], event, &mut row)?;
        }
        if const { E::FIXED.is_none() || known::letter(E::FIXED).routes > 2 } {
            for route in &letter.routes[if E::FIXED.is_some() { 2 } else { 0 }..] {
                lookup = self.follow(table, route, event, &mut row)?;
            }
        }
        let state = match table.sole_state {
            _ if row == Row::NONE => StateId::START,
            // With many sessions, looking would miss the cache.
            Some(state) if !self.store.has_crowds() => state,
            _ => self.store.rows[row].state,
        };
        let choice = self.choose(letter, (row, state), event)??;
        let lookup = lookup.filter(|_| letter.routes.len() == 1);
        Some(Outcome::done(self.take(letter, row, choice, lookup, event)))
    }

    /// Notes the session that a route leads to, and gives the lookup if that went by its keys.
    /// It fails if the event does not fit, or goes to a second session.
    #[inline(always)]
    fn follow<E>(
        &self,
        table: &Table,
        route: &Route,
        event: &E,
        found: &mut Row,
    ) -> Option<Option<Lookup>>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let store = &self.store;
        let mut note = |session: Row| {
            let other = core::mem::replace(found, session);
            (other == Row::NONE || other == session).then_some(())
        };
        match route.by {
            _ if !fits(route, event) => None,
            By::AllKeys { .. } if const { known::letter(E::FIXED).by_keys } => {
                let (lookup, session) = store.find(table, route.names, event);
                session.map_or(Some(()), note).map(|()| Some(lookup))
            }
            By::Holder(index, _) if const { known::letter(E::FIXED).by_index } => {
                let (lists, digest) =
                    (store.lists(index), Digest::of(store.sum(route.names, event)));
                for row in lists.from(lists.first(digest, Class::RESTLESS)) {
                    if store.agrees(table, row, route.names, event) {
                        note(store.rows[row].session)?;
                    }
                }
                Some(None)
            }
            _ => None,
        }
    }
}
