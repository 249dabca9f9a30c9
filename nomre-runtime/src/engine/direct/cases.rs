//! Choosing the one case that reads an event, and taking it.

use core::hash::BuildHasher;

use super::On;
use super::known::{self, ANY, written_out};
use crate::engine::Engine;
use crate::store::{Hashed, Lookup, Reader, Row};
use crate::table::{Bound, Carry, Case, Check, Mode, StateId, Table, Traits};
use crate::view::{Lent, NameType, Specialized, Variables};

/// How many cases read an event, and the last of them.
type Found = (usize, Choice);

#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub case: usize,
    pub target: u16,
    hashed: Hashed,
}

impl<N: NameType, H: BuildHasher, V: Variables> Engine<N, H, V> {
    /// The way in which a run reads the event, if it has one. It fails if there are several, or if
    /// that is more than a change in place.
    #[inline(always)]
    pub(super) fn choose<E>(&self, on: On, run: (Row, StateId), event: &E) -> Option<Option<Choice>>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = Self::fixed::<E>(on);
        let mut found = Found::default();
        written_out!(CASE => if const { known::case(E::FIXED, CASE).case.is_some() } {
            self.consider::<E, CASE>(table, (CASE, &letter.cases[CASE]), run, event, &mut found);
        });
        if const { E::FIXED.is_none() } {
            let only = letter.only.get(usize::from(run.1.0)).map_or(usize::MAX, |&it| it.into());
            match letter.cases.get(only) {
                Some(case) => self.consider::<E, ANY>(table, (only, case), run, event, &mut found),
                None => found = self.consider_from(0, on, run, event, found),
            }
        } else if const { known::letter(E::FIXED).more_cases } {
            found = self.consider_from(ANY, on, run, event, found);
        }
        match found {
            (0, _) => Some(None),
            (1, choice) if choice.target != Case::DEFER => Some(Some(choice)),
            _ => None,
        }
    }

    #[inline(never)]
    fn consider_from<E>(
        &self,
        first: usize,
        on: On,
        run: (Row, StateId),
        event: &E,
        mut found: Found,
    ) -> Found
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = Self::fixed::<E>(on);
        for case in letter.cases.iter().enumerate().skip(first) {
            self.consider::<E, ANY>(table, case, run, event, &mut found);
        }
        found
    }

    #[inline(always)]
    fn consider<E, const CASE: usize>(
        &self,
        table: &Table,
        (number, case): (usize, &'static Case),
        (row, state): (Row, StateId),
        event: &E,
        (count, last): &mut Found,
    ) where
        E: Specialized<N, V> + ?Sized,
    {
        let store = &self.store;
        let case = const { known::case(E::FIXED, CASE).case }.unwrap_or(case);
        let target = case.targets.get(usize::from(state.0)).copied().unwrap_or(Case::NONE);
        if target == Case::NONE {
            return;
        }
        let (checks, mut hashed) = (case.effect.checks, Hashed::default());
        let reader = Reader { row, newcomer: table.has_sessions() && case.starts.is_some() };
        written_out!(AT => if const { known::case(E::FIXED, CASE).unseen[AT] } {
            if matches!(checks[AT], Check::Unseen(it) if !store.is_unseen(table, reader, it, event, &mut hashed)) {
                return;
            }
        } else if const { known::case(E::FIXED, CASE).checks > AT } && !store.compares(table, reader, &checks[AT], event) {
            return;
        });
        if const { known::case(E::FIXED, CASE).more_checks } {
            for check in &checks[const { known::case(E::FIXED, CASE).checks }..] {
                if !store.holds(table, reader, check, event, &mut hashed) {
                    return;
                }
            }
        }
        *count += 1;
        *last = Choice { case: number, target, hashed };
    }

    /// Without a row, the event starts a session. It tells whether the engine needs a review.
    #[inline(always)]
    pub(super) fn take<E>(
        &mut self,
        on: On,
        row: Row,
        choice: Choice,
        lookup: Option<Lookup>,
        event: &E,
    ) -> bool
    where
        E: Specialized<N, V> + ?Sized,
    {
        written_out!(CASE => if const { known::case(E::FIXED, CASE).case.is_some() } && choice.case == CASE {
            return self.take_case::<E, CASE>(on, row, choice, lookup, event);
        });
        if const { known::letter(E::FIXED).more_cases } {
            return self.take_case::<E, ANY>(on, row, choice, lookup, event);
        }
        false
    }

    #[inline(always)]
    fn take_case<E, const CASE: usize>(
        &mut self,
        on: On,
        mut row: Row,
        choice: Choice,
        lookup: Option<Lookup>,
        event: &E,
    ) -> bool
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = Self::fixed::<E>(on);
        let case = const { known::case(E::FIXED, CASE).case }
            .unwrap_or_else(|| &letter.cases[choice.case]);
        let (store, effect, target) = (&mut self.store, &case.effect, StateId(choice.target));
        let ends = table.has_sessions() && case.ends;
        let (mut review, moves) = (false, !ends && !effect.idle);
        if const { known::case(E::FIXED, CASE).starts }
            && table.has_sessions()
            && let Some(route) = case.starts
        {
            if row == Row::NONE {
                self.tally.started += 1;
                if const { known::case(E::FIXED, CASE).moves } && moves {
                    row = store.draft(table, letter.routes[usize::from(route)].names, event);
                    store.register(table, lookup, row);
                    review = store.sessions.len() > self.limits.sessions;
                }
            }
            if moves {
                store.begin(table, row);
            }
        }
        if const { known::case(E::FIXED, CASE).writes } && row != Row::NONE {
            store.make(table, row, effect, event);
            if const { known::letter(E::FIXED).never } && table.mode == Mode::Never {
                store.capture(table, row, effect, event);
            }
        }
        if const { known::case(E::FIXED, CASE).moves } && moves {
            store.rows[row].state = target;
            if const { known::case(E::FIXED, CASE).timed } && table.is_timed() {
                // The timer stands if the run keeps its only clock.
                let is_kept = matches!(table.clocks, [only] if only.kind != Bound::Every)
                    && effect.keep_clocks == 1;
                if !is_kept {
                    let due = store.wind(table, row, effect.keep_clocks, target);
                    store.timers.set(row, due);
                }
            }
            if const { known::case(E::FIXED, CASE).refiles > 0 } && table.has_sessions() {
                store.refile(table, row, case.refiles);
            }
            if table.has_sessions() && table.lingers {
                let (state, may_settle) =
                    (&table.traces[target], table.is_timed() || !table.guards.is_empty());
                let lapses = state.traits.has(Traits::LAPSES) && !store.timers.due(row).is_never();
                store.settle(
                    row,
                    state.accepting || lapses || may_settle && store.settles(row, target),
                );
            }
        } else if const { known::case(E::FIXED, CASE).ends } && ends && row != Row::NONE {
            store.vacate(table, row, case.refiles);
            store.unregister(table, lookup, row);
            review = store.rows.is_sparse();
        }
        if const { known::case(E::FIXED, CASE).carries > 0 } && !case.carries.is_empty() {
            for (at, &carry) in case.carries.iter().enumerate() {
                let (Carry::Unseen(place) | Carry::IfFits(_, place)) = carry;
                let Some(name) = event.name(place) else { continue };
                match carry {
                    Carry::Unseen(_) => {
                        let is_last = !matches!(case.carries.get(at + 1), Some(Carry::Unseen(_)));
                        let hash =
                            if is_last { choice.hashed.0 } else { store.hasher.hash_one(name) };
                        store.seen.insert(hash, name.keep(), store.position);
                    }
                    Carry::IfFits(form, _) if event.fits(form) => store.remember_name(name),
                    Carry::IfFits(..) => {}
                }
            }
            review |= store.seen.len() > self.limits.names;
        }
        review
    }
}
