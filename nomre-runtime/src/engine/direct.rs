//! The step in which each run concerned is alone in its session and has exactly one move.
//!
//! It goes by the letter's [`Case`]s. For a typed pattern it is compiled once for each letter with
//! the table as a constant, and what is left is that letter's lookups and comparisons. The
//! optimiser cannot be trusted to unroll loops with large bodies, so the rounds that ordinary
//! patterns have are written out, and `const` conditions keep the others from being compiled.

use core::hash::BuildHasher;

use super::step::{fits, skips};
use super::{Engine, Pace};
use crate::store::{Digest, Hashed, Reader, Row};
use crate::table::{By, Carry, Case, Class, Letter, LetterId, Route, StateId, Table};
use crate::view::{Lent, NameType, Specialized, Variables};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// It is done, and now there may be too much, or too little for the memory that is held.
    Review,
    /// Nothing has changed.
    Deferred,
}

#[derive(Clone, Copy)]
pub struct Choice {
    case: usize,
    target: u16,
    hashed: Hashed,
}

/// How many cases, and checks of a case, are written out. As a number of a case it means any.
const ANY: usize = 4;

type Fixed = Option<(&'static Table, LetterId)>;

const fn letter(fixed: Fixed) -> Option<&'static Letter> {
    let Some((table, letter)) = fixed else { return None };
    Some(&table.letters[letter.0 as usize])
}

/// The case with this number, if it is a constant.
const fn case(fixed: Fixed, number: usize) -> Option<&'static Case> {
    match letter(fixed) {
        Some(letter) if number < ANY && number < letter.cases.len() => Some(&letter.cases[number]),
        _ => None,
    }
}

const fn has_more_cases(fixed: Fixed) -> bool {
    !matches!(letter(fixed), Some(letter) if letter.cases.len() <= ANY)
}

const fn check_count(fixed: Fixed, number: usize) -> Option<usize> {
    let (Some((table, _)), Some(case)) = (fixed, case(fixed, number)) else { return None };
    Some(table.moves[case.effect.0 as usize].checks.len())
}

#[derive(Clone, Copy)]
enum Reach {
    Nothing,
    Whole,
    One,
    Many,
}

impl Reach {
    #[inline(always)]
    const fn of(letter: &Letter) -> Self {
        match letter.routes {
            _ if letter.cases.is_empty() => Self::Nothing,
            [] => Self::Whole,
            [Route { by: By::SomeKeys(_) | By::Nothing(_), .. }] => Self::Many,
            _ => Self::One,
        }
    }

    const fn is_possible(self, fixed: Fixed) -> bool {
        !matches!(letter(fixed), Some(letter) if Self::of(letter) as u8 != self as u8)
    }
}

/// Repeats a statement for the numbers below [`ANY`].
macro_rules! written_out {
    ($number:ident => $statement:expr) => {
        written_out!($number => $statement; 0 1 2 3)
    };
    ($number:ident => $statement:expr; $($value:literal)*) => {$({
        const $number: usize = $value;
        $statement
    })*};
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
        let outcome = match Reach::of(letter) {
            Reach::Whole if const { Reach::Whole.is_possible(E::FIXED) } => {
                self.move_one(letter, Row::WHOLE, None, event)
            }
            Reach::One if const { Reach::One.is_possible(E::FIXED) } => {
                self.find_one(letter, event)
            }
            Reach::Many if const { Reach::Many.is_possible(E::FIXED) } => {
                self.move_many(letter, event)
            }
            _ => None,
        };
        if runs_actions {
            self.pace = Pace::Direct;
        }
        outcome.unwrap_or(Outcome::Deferred)
    }

    /// The letter's routes are all roles of one event.
    #[inline(always)]
    fn find_one<E>(&mut self, letter: &'static Letter, event: &E) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = self.fixed::<E>(letter);
        let (mut found, mut hash) = (Row::NONE, None);
        if let [route] = letter.routes {
            hash = self.follow(table, route, event, &mut found)?;
        } else if const { !matches!(self::letter(E::FIXED), Some(Letter { routes: [_], .. })) } {
            self.follow(table, &letter.routes[0], event, &mut found)?;
            self.follow(table, &letter.routes[1], event, &mut found)?;
            for route in &letter.routes[2..] {
                self.follow(table, route, event, &mut found)?;
            }
        }
        if found != Row::NONE {
            return self.move_one(letter, found, hash, event);
        }
        let choice = self.choose::<E, true>(letter, Row::NONE, event)?;
        Some(self.take::<E, true>(letter, Row::NONE, choice, hash, event))
    }

    /// Notes the session that a route leads to, and gives the hash of its keys if it goes by them.
    /// It fails if the event does not fit, or goes to a second session.
    #[inline(always)]
    fn follow<E>(
        &self,
        table: &Table,
        route: &Route,
        event: &E,
        found: &mut Row,
    ) -> Option<Option<u64>>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let store = &self.store;
        let mut note = |session: Row| {
            let other = core::mem::replace(found, session);
            (other == Row::NONE || other == session).then_some(())
        };
        if !fits(route, event) {
            return None;
        }
        let By::Holder(index, _) = route.by else {
            let (hash, session) = store.find(table, route.names, event);
            return session.map_or(Some(()), note).map(|()| Some(hash));
        };
        let (lists, digest) = (store.lists(index), Digest::of(store.sum(route.names, event)));
        for row in lists.from(lists.first(digest, Class::RESTLESS)) {
            if store.agrees(table, row, route.names, event) {
                note(store.rows[row].session)?;
            }
        }
        Some(None)
    }

    #[inline(always)]
    fn move_one<E>(
        &mut self,
        letter: &'static Letter,
        row: Row,
        hash: Option<u64>,
        event: &E,
    ) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let choice = self.choose::<E, false>(letter, row, event)?;
        Some(self.take::<E, false>(letter, row, choice, hash, event))
    }

    /// All choices are made before any run changes, as a run that changes may join another list.
    #[inline(always)]
    fn move_many<E>(&mut self, letter: &'static Letter, event: &E) -> Option<Outcome>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = self.fixed::<E>(letter);
        let route = letter.routes.first().filter(|route| fits(route, event))?;
        let (mut chosen, mut reached) = (core::mem::take(&mut self.chosen), false);
        let store = &self.store;
        let listed = match route.by {
            By::SomeKeys(index) => {
                let lists = store.lists(index);
                lists.find(Digest::of(store.sum(route.names, event))).try_for_each(
                    #[inline(always)]
                    |(class, first)| {
                        let rows = lists.from(first);
                        let rows = rows.filter(|&row| store.agrees(table, row, route.names, event));
                        self.choose_all(letter, (class, rows), event, (&mut chosen, &mut reached))
                    },
                )
            }
            By::Nothing(class) => {
                let rows = store.sessions.iter().copied();
                self.choose_all(letter, (class, rows), event, (&mut chosen, &mut reached))
            }
            _ => None,
        };
        let mut outcome = listed.map(|()| Outcome::Done);
        if listed.is_some() {
            self.tally.skipped += u64::from(!reached);
            for &(row, choice) in &chosen {
                if self.take::<E, false>(letter, row, choice, None, event) == Outcome::Review {
                    outcome = Some(Outcome::Review);
                }
            }
            if table.remembers() {
                self.store.remember(letter, event);
                outcome = outcome
                    .filter(|_| self.store.seen.len() <= self.limits.names)
                    .or(Some(Outcome::Review));
            }
        }
        chosen.clear();
        self.chosen = chosen;
        outcome
    }

    #[inline(always)]
    fn choose_all<E>(
        &self,
        letter: &'static Letter,
        (class, rows): (Class, impl Iterator<Item = Row>),
        event: &E,
        (chosen, reached): (&mut alloc::vec::Vec<(Row, Choice)>, &mut bool),
    ) -> Option<()>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (_, letter) = self.fixed::<E>(letter);
        for row in rows {
            *reached = true;
            let choice = self.choose::<E, false>(letter, row, event)?;
            if class != Class::RESTLESS && letter.cases[choice.case].rests {
                break;
            }
            chosen.push(((self.store.rows[row].session == row).then_some(row)?, choice));
        }
        Some(())
    }

    /// The only way to read the event, if there is exactly one and it is a change in place.
    #[inline(always)]
    fn choose<E, const NEW: bool>(
        &self,
        letter: &'static Letter,
        row: Row,
        event: &E,
    ) -> Option<Choice>
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (_, letter) = self.fixed::<E>(letter);
        let state = if NEW { StateId::START } else { self.store.rows[row].state };
        let mut found = (0, Choice { case: 0, target: Case::NONE, hashed: None });
        written_out!(CASE => if const { may_apply(E::FIXED, CASE, NEW) } {
            self.consider::<E, CASE>((CASE, &letter.cases[CASE]), (row, state), event, &mut found);
        });
        if const { has_more_cases(E::FIXED) } {
            let first = if const { E::FIXED.is_some() } { ANY } else { 0 };
            for case in (first..).zip(&letter.cases[first..]) {
                self.consider::<E, ANY>(case, (row, state), event, &mut found);
            }
        }
        (found.0 == 1 && found.1.target != Case::DEFER).then_some(found.1)
    }

    #[inline(always)]
    fn consider<E, const CASE: usize>(
        &self,
        (number, case): (usize, &'static Case),
        (row, state): (Row, StateId),
        event: &E,
        (count, last): &mut (usize, Choice),
    ) where
        E: Specialized<N, V> + ?Sized,
    {
        let table = E::FIXED.map_or(self.store.table, |it| it.0);
        let case = const { self::case(E::FIXED, CASE) }.unwrap_or(case);
        let Some(&target) = case.targets.get(usize::from(state.0)).filter(|&&it| it != Case::NONE)
        else {
            return;
        };
        let (checks, mut hashed) = (table[case.effect].checks, None);
        let reader = Reader { row, newcomer: case.starts.is_some() };
        written_out!(AT => if const { matches!(check_count(E::FIXED, CASE), Some(it) if it > AT) }
            && !self.store.holds(table, reader, &checks[AT], event, &mut hashed)
        {
            return;
        });
        if const { !matches!(check_count(E::FIXED, CASE), Some(..=ANY)) } {
            let first = if const { CASE < ANY } { ANY } else { 0 };
            for check in &checks[first..] {
                if !self.store.holds(table, reader, check, event, &mut hashed) {
                    return;
                }
            }
        }
        *count += 1;
        *last = Choice { case: number, target, hashed };
    }

    #[inline(always)]
    fn take<E, const NEW: bool>(
        &mut self,
        letter: &'static Letter,
        row: Row,
        choice: Choice,
        hash: Option<u64>,
        event: &E,
    ) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        written_out!(CASE => if const { may_apply(E::FIXED, CASE, NEW) } && choice.case == CASE {
            return self.take_case::<E, CASE, NEW>(letter, row, choice, hash, event);
        });
        if const { has_more_cases(E::FIXED) } {
            return self.take_case::<E, ANY, NEW>(letter, row, choice, hash, event);
        }
        Outcome::Deferred
    }

    #[inline(always)]
    fn take_case<E, const CASE: usize, const NEW: bool>(
        &mut self,
        letter: &'static Letter,
        mut row: Row,
        choice: Choice,
        hash: Option<u64>,
        event: &E,
    ) -> Outcome
    where
        E: Specialized<N, V> + ?Sized,
    {
        let (table, letter) = self.fixed::<E>(letter);
        let case =
            const { self::case(E::FIXED, CASE) }.unwrap_or_else(|| &letter.cases[choice.case]);
        let (store, effect, target) =
            (&mut self.store, &table[case.effect], StateId(choice.target));
        let mut review = false;
        self.tally.started += u64::from(NEW);
        if case.ends && !NEW {
            store.make(table, row, effect, event);
            store.vacate(table, row, case.refiles);
            store.unregister(hash.unwrap_or_else(|| store.hash_keys(table, row)), row);
            review = store.rows.is_sparse();
        } else if !case.ends && !effect.idle {
            if NEW {
                row = store.draft(
                    table,
                    letter.routes[usize::from(case.starts.unwrap_or(0))].names,
                    event,
                );
                store.register(hash.unwrap_or_else(|| store.hash_keys(table, row)), row);
                review = store.sessions.len() > self.limits.sessions;
            }
            if case.starts.is_some() {
                store.begin(table, row);
            }
            store.make(table, row, effect, event);
            store.enter(table, row, effect.keep_clocks, target);
            store.refile(table, row, target, case.refiles);
        }
        if !case.carries.is_empty() {
            written_out!(AT => if let Some(&carry) = case.carries.get(AT) {
                self.carry(carry, choice.hashed, event);
            }; 0);
            for &carry in &case.carries[1..] {
                self.carry(carry, choice.hashed, event);
            }
            review |= self.store.seen.len() > self.limits.names;
        }
        if review { Outcome::Review } else { Outcome::Done }
    }

    #[inline(always)]
    fn carry<E: Specialized<N, V> + ?Sized>(&mut self, carry: Carry, hashed: Hashed, event: &E) {
        let (store, Carry::Unseen(place) | Carry::IfFits(_, place)) = (&mut self.store, carry);
        let Some(name) = event.name(place) else { return };
        match carry {
            Carry::Unseen(_) => {
                let hash = hashed.filter(|it| it.0 == place).map(|it| it.1);
                let hash = hash.unwrap_or_else(|| store.hasher.hash_one(name));
                store.seen.insert(hash, name.keep(), store.position);
            }
            Carry::IfFits(form, _) if event.fits(form) => store.remember_name(name),
            Carry::IfFits(..) => {}
        }
    }
}

/// Whether a case is a constant, and can apply to a session that is new, or that is not.
const fn may_apply(fixed: Fixed, number: usize, new: bool) -> bool {
    let (Some((table, _)), Some(case)) = (fixed, case(fixed, number)) else { return false };
    if new { case.starts.is_some() } else { case.starts.is_none() || table.lingers }
}
