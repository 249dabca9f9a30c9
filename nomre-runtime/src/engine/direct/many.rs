//! The direct step of an event that goes to a group of runs.
//!
//! All choices are made before any run changes, as a run that changes may join another list.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::{Choice, On, Outcome, known};
use crate::engine::Engine;
use crate::engine::step::fits;
use crate::store::{Digest, Row, Store};
use crate::table::{By, Class, IndexId, Mode, Route, StateId, Traits};
use crate::view::{NameType, Specialized, Variables};

/// Runs with their choices. Under `never`, one that has none ends.
type Chosen = Vec<(Row, Option<Choice>)>;

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    #[inline(never)]
    pub(super) fn move_many_apart<E>(&mut self, on: On, event: &E) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        self.move_many(on, event)
    }

    #[inline(always)]
    pub(super) fn move_many<E>(&mut self, on: On, event: &E) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = Self::fixed::<E>(on);
        let route = letter.routes.first().filter(|route| fits(route, event))?;
        let is_never = const { known::letter(E::FIXED).never } && table.mode == Mode::Never;
        let (mut lookup, mut session, mut start) = (None, None, None);
        if const { known::letter(E::FIXED).by_keys }
            && let By::AllKeys { starts } = route.by
        {
            let found = self.store.find(table, route.names, event);
            (lookup, session) = (Some(found.0), found.1);
            if starts {
                start = self.choose(on, (Row::NONE, StateId::START), event)?;
            }
        }
        let mut chosen = core::mem::take(&mut self.chosen);
        chosen.clear();
        let Some(reached) = self.choose_all(on, (route, session), event, &mut chosen) else {
            self.chosen = chosen;
            return None;
        };
        self.tally.skipped += u64::from(!reached && start.is_none());

        // A run that may meet a twin is out of the books until all have moved.
        let may_meet = |store: &Store<N, H, V>, row: Row, choice: Choice| {
            let is_solitary = |state| table.traces[state].traits.has(Traits::SOLITARY);
            !(is_solitary(store.rows[row].state) && is_solitary(StateId(choice.target)))
        };
        let mut review = false;
        for &(row, choice) in &chosen {
            if let Some(choice) = choice {
                if is_never && may_meet(&self.store, row, choice) {
                    self.store.leave(row);
                    self.plan.arrived.push(row);
                }
                review |= self.take(on, row, choice, None, event);
            } else if const { known::letter(E::FIXED).never } {
                let session = self.store.rows[row].session;
                self.store.end_in(table, row);
                self.sessions.push(session);
            }
        }
        self.chosen = chosen;
        if const { known::letter(E::FIXED).never } && is_never {
            if !self.plan.arrived.is_empty() {
                self.admit();
                review |= self.store.has_too_many_alike();
            }
            while let Some(session) = self.sessions.pop() {
                if start.is_none() && self.store.crowd(session).is_some_and(|it| it.tally.runs == 0)
                {
                    self.store.disband(table, lookup, session);
                    review |= self.store.rows.is_sparse();
                }
            }
        }
        if const { known::letter(E::FIXED).by_keys }
            && is_never
            && let Some(start) = start
        {
            let session = session.unwrap_or_else(|| {
                let session = self.store.draft(table, route.names, event);
                self.store.register(table, lookup, session);
                self.store.empty_crowd(session);
                self.tally.started += 1;
                session
            });
            let (store, effect) = (&mut self.store, &letter.cases[start.case].effect);
            let row = store.newcomer(table, session);
            store.make(table, row, effect, event);
            store.capture(table, row, effect, event);
            store.enter(table, row, 0, StateId(start.target));
            store.arrive_in(table, row);
            review |= self.count_runs(session) || self.store.sessions.len() > self.limits.sessions;
        }
        if const { known::letter(E::FIXED).remembers } && table.remembers() {
            self.store.remember(letter, event);
            review |= self.store.seen.len() > self.limits.names;
        }
        Some(Outcome::done(review))
    }

    /// Lists the runs that change, and tells whether the event reaches any run at all.
    #[inline(always)]
    fn choose_all<E>(
        &self,
        on: On,
        (route, session): (&Route, Option<Row>),
        event: &E,
        chosen: &mut Chosen,
    ) -> Option<bool>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (store, (table, _), mut reached) = (&self.store, Self::fixed::<E>(on), false);
        let (index, sum) = match (route.by, session) {
            (By::SomeKeys(index) | By::Holder(index, _), _) => {
                (index, store.sum(route.names, event))
            }
            (By::AllKeys { .. }, Some(session)) => (IndexId::MEMBERS, session.0.into()),
            (By::Nothing(class), _) if const { known::letter(E::FIXED).by_nothing } => {
                for &row in &store.sessions {
                    if !self.choose_next(on, (class, row), event, chosen)? {
                        break;
                    }
                }
                return Some(!store.sessions.is_empty());
            }
            _ => return Some(false),
        };
        if const { known::letter(E::FIXED).by_index || known::letter(E::FIXED).by_keys } {
            let lists = store.lists(index);
            lists.try_each(
                Digest::of(sum),
                #[inline(always)]
                |class, first| {
                    for row in lists.from(first) {
                        if session.is_some() || store.agrees(table, row, route.names, event) {
                            reached = true;
                            if !self.choose_next(on, (class, row), event, chosen)? {
                                break;
                            }
                        }
                    }
                    Some(())
                },
            )?;
        }
        Some(reached)
    }

    /// Tells whether the other runs of the list must be asked too.
    #[inline(always)]
    fn choose_next<E>(
        &self,
        on: On,
        (class, row): (Class, Row),
        event: &E,
        chosen: &mut Chosen,
    ) -> Option<bool>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let ((table, letter), head) = (Self::fixed::<E>(on), self.store.rows[row]);
        let choice = self.choose(on, (row, head.state), event)?;
        if class != Class::RESTLESS && choice.is_some_and(|it| letter.cases[it.case].rests) {
            return Some(false);
        }
        let is_plain = match table.mode {
            Mode::Never => table.traces[head.state].awaited.0 == 0,
            _ => choice.is_some() && head.session == row,
        };
        is_plain.then(|| chosen.push((row, choice))).map(|()| true)
    }
}
