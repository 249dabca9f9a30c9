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
use crate::table::{By, Class, Letter, LetterId, Mode, Route, StateId, Table};
use crate::view::{NameType, Specialized, Variables};

/// A table, and the event's letter in it.
type On = (&'static Table, &'static Letter);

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

/// Marks a branch as rare. Behind a few even branches, lookups count as cold and are not inlined.
#[cold]
#[inline]
fn rarely() {}

#[inline(always)]
fn is_plain((table, letter): On) -> bool {
    !table.is_timed() && table.variables.is_empty() && letter.ignored.is_empty()
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// The same, as constants if they are.
    #[inline(always)]
    fn fixed<E: Specialized<N, V> + ?Sized>(on: On) -> On {
        E::FIXED.map_or(on, |(table, letter)| (table, &table[letter]))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn step_directly<E>(&mut self, id: LetterId, event: &E) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        if const { E::FIXED.is_some() || cfg!(debug_assertions) } {
            let (table, id) = E::FIXED.unwrap_or((self.store.table, id));
            self.step_on((table, &table[id]), id, event)
        } else {
            self.step_on_sequence(self.store.table, id, event)
        }
    }

    /// Where the table is no constant, the commonest kinds of letter have a copy of the step each.
    /// From the condition the optimiser knows what they cannot need, and leaves that out.
    #[inline]
    fn step_on_sequence<E>(&mut self, table: &'static Table, id: LetterId, event: &E) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        let on = (table, &table[id]);
        if table.mode == Mode::Whole && table.keys == 0 && is_plain(on) {
            self.step_on(on, id, event)
        } else {
            self.step_on_session(on.0, on.1, id, event)
        }
    }

    #[inline(never)]
    fn step_on_session<E>(
        &mut self,
        table: &'static Table,
        letter: &'static Letter,
        id: LetterId,
        event: &E,
    ) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        let by_keys = matches!(letter.routes, [Route { by: By::AllKeys { .. }, .. }]);
        if table.mode == Mode::Each && table.keys == 1 && by_keys && is_plain((table, letter)) {
            self.step_on((table, letter), id, event)
        } else {
            rarely();
            self.step_on_any(table, id, event)
        }
    }

    #[inline(never)]
    fn step_on_any<E>(&mut self, table: &'static Table, id: LetterId, event: &E) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        self.step_on((table, &table[id]), id, event)
    }

    #[inline(always)]
    fn step_on<E>(&mut self, on: On, id: LetterId, event: &E) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = on;
        self.events.add(id);
        if self.pace != Pace::Direct || table.is_timed() && !self.store.has_time() {
            rarely();
            return Outcome::Deferred;
        }
        if skips(table, letter, event) {
            rarely();
            self.tally.skipped += 1;
            self.tally.unmentioned += u64::from(!letter.is_mentioned());
            return Outcome::Done;
        }
        let runs_actions = !table.variables.is_empty();
        if runs_actions {
            self.pace = Pace::Stopped;
        }
        let outcome = match Reach::of(table, letter) {
            Reach::One if const { known::letter(E::FIXED).one } => self.move_one(on, event),
            Reach::Many if const { E::FIXED.is_none() } => self.move_many_apart(on, event),
            Reach::Many if const { E::FIXED.is_some() && known::letter(E::FIXED).many } => {
                self.move_many(on, event)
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
    fn move_one<E>(&mut self, on: On, event: &E) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = Self::fixed::<E>(on);
        let (mut row, mut lookup) =
            (if table.has_sessions() { Row::NONE } else { Row::WHOLE }, None);
        if const { E::FIXED.is_none() || known::letter(E::FIXED).routes > 0 }
            && table.has_sessions()
        {
            lookup = self.follow(table, letter.routes.first()?, event, &mut row)?;
        }
        if const { known::letter(E::FIXED).routes > 1 } {
            self.follow(table, &letter.routes[1], event, &mut row)?;
        }
        if const { E::FIXED.is_none() || known::letter(E::FIXED).routes > 2 }
            && table.has_sessions()
        {
            for route in &letter.routes[if E::FIXED.is_some() { 2 } else { 1 }..] {
                self.follow(table, route, event, &mut row)?;
            }
        }
        let state = match table.sole_state {
            _ if !table.has_sessions() => self.store.rows[row].state,
            _ if row == Row::NONE => StateId::START,
            // With many sessions, looking would miss the cache.
            Some(state) if !self.store.has_crowds() => state,
            _ => self.store.rows[row].state,
        };
        let choice = self.choose(on, (row, state), event)??;
        let lookup = lookup.filter(|_| letter.routes.len() == 1);
        Some(Outcome::done(self.take(on, row, choice, lookup, event)))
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
            _ if !fits(route, event) => {
                rarely();
                None
            }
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
