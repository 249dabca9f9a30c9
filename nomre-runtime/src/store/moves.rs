//! Testing and making one move of one run. Every kind of step comes down to these.

use core::hash::BuildHasher;

use super::rows::Clock;
use super::{Cell, Moment, Purpose, Row, Store};
use crate::Position;
use crate::table::{Bound, Check, FormId, Letter, Move, Operand, Place, State, StateId, Table};
use crate::view::{EventView, Lent, NameType, Variables};

/// Who would make a move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reader {
    pub row: Row,
    /// Whether it is a run that starts now, in the session `row`.
    pub newcomer: bool,
}

impl Reader {
    #[inline(always)]
    pub fn run(row: Row) -> Self {
        Self { row, newcomer: false }
    }

    #[inline(always)]
    pub fn newcomer(session: Row) -> Self {
        Self { row: session, newcomer: true }
    }
}

/// The hash of the last name that was looked up in the history, for remembering it.
#[derive(Clone, Copy, Default)]
pub struct Hashed(pub u64);

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    #[inline(always)]
    pub fn variables(&self, reader: Reader) -> &V {
        // Variables of no size are all the same, and these are nearest.
        if reader.newcomer || size_of::<V>() == 0 {
            return &self.initial;
        }
        self.rows.variables.at(reader.row, 1, 0)
    }

    pub fn state(&self, reader: Reader) -> &'static State {
        let state = if reader.newcomer { StateId::START } else { self.rows[reader.row].state };
        &self.table.traces[state]
    }

    /// `None` if the operand has no value.
    #[inline(always)]
    fn equal<E>(&self, table: &Table, row: Row, it: (Place, Operand), event: &E) -> Option<bool>
    where
        E: EventView<N, V> + ?Sized,
    {
        let name = event.name(it.0)?;
        Some(match it.1 {
            Operand::Free(index) => name.is(self.free.get(usize::from(index))?),
            Operand::Local(depth) => name.is(self.local(table, row, depth)?),
            Operand::Argument(place) => name == event.name(place)?,
        })
    }

    #[inline(always)]
    fn reads_with<E>(
        &self,
        table: &Table,
        row: Row,
        (form, names): (FormId, &[(Place, Operand)]),
        event: &E,
    ) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        if !event.reads(form) {
            return false;
        }
        for &name in names {
            if self.equal(table, row, name, event) != Some(true) {
                return false;
            }
        }
        true
    }

    /// Whether a check holds that needs no history. Its form must have the event's letter.
    #[inline(always)]
    pub fn compares<E>(&self, table: &Table, reader: Reader, check: &Check, event: &E) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        match *check {
            Check::Reads(form) => event.reads(form),
            Check::Same(place, it) | Check::Differs(place, it) => {
                let wanted = matches!(check, Check::Same(..));
                self.equal(table, reader.row, (place, it), event) != Some(!wanted)
            }
            Check::Not(form, names) | Check::NotPassing(form, names) => {
                let passes = || {
                    matches!(check, Check::Not(..)) || event.passes(form, self.variables(reader))
                };
                !(self.reads_with(table, reader.row, (form, names), event) && passes())
            }
            Check::Holds(guard) => self.variables(reader).holds(guard),
            Check::Passes(form) => event.passes(form, self.variables(reader)),
            Check::Unseen(_) | Check::Unheard(..) | Check::UnlessSet(..) => true,
        }
    }

    #[inline(always)]
    pub fn is_unseen<E>(
        &self,
        table: &Table,
        reader: Reader,
        place: Place,
        event: &E,
        hashed: &mut Hashed,
    ) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        let Some(name) = event.name(place) else { return true };
        let hash = self.hasher.hash_one(name);
        *hashed = Hashed(hash);
        self.seen_at(table, reader, hash, name).is_none()
    }

    /// Whether a check holds, of the kinds that a case can have.
    #[inline(always)]
    pub fn holds<E>(
        &self,
        table: &Table,
        reader: Reader,
        check: &Check,
        event: &E,
        hashed: &mut Hashed,
    ) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        match *check {
            Check::Reads(_) | Check::Same(..) | Check::Differs(..) => {
                self.compares(table, reader, check, event)
            }
            _ => self.holds_rarely(reader, check, event, hashed),
        }
    }

    /// Inlined, these would slow every loop over checks.
    #[inline(never)]
    fn holds_rarely<E>(&self, reader: Reader, check: &Check, event: &E, hashed: &mut Hashed) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        match *check {
            Check::Unseen(place) => self.is_unseen(self.table, reader, place, event, hashed),
            _ => self.compares(self.table, reader, check, event),
        }
    }

    /// Whether checks of any kind hold.
    #[inline(never)]
    pub fn all_hold<E>(&self, reader: Reader, checks: &[Check], event: &E) -> bool
    where
        E: EventView<N, V> + ?Sized,
    {
        checks.iter().all(|check| match *check {
            Check::Unheard(place, depth) => event
                .name(place)
                .is_none_or(|name| self.heard_at(reader.row, depth, name).is_none()),
            Check::UnlessSet(depth, checks) => {
                self.local(self.table, reader.row, depth).is_some()
                    || self.all_hold(reader, checks, event)
            }
            _ => self.holds(self.table, reader, check, event, &mut Hashed::default()),
        })
    }

    /// An earlier event that carried a name, as far as a `new` binder of this run looks back.
    #[inline(always)]
    pub fn seen_at(
        &self,
        table: &Table,
        reader: Reader,
        hash: u64,
        name: impl Lent<N>,
    ) -> Option<Position> {
        if table.has_sessions() || self.purpose != Purpose::Searching {
            return self.seen.get(hash, name).map(|(_, at)| at);
        }
        let horizon = self.rows.horizons[reader.row].first().filter(|_| !reader.newcomer)?;
        self.crowd(Row::WHOLE)?.heard.as_ref()?.get(hash, name, *horizon)
    }

    /// An event that carried a name since the binder at this depth opened.
    #[inline(never)]
    pub fn heard_at(&self, row: Row, depth: u8, name: impl Lent<N>) -> Option<Position> {
        let cell = &self.rows.cells[row][usize::from(depth - self.table.keys)];
        let Cell::Unset(opened, own) = cell else { return None };
        let own = own.iter().flat_map(|own| own.iter()).rfind(|(it, _)| name.is(it));
        let heard = self.crowd(self.session_of(row)).and_then(|crowd| crowd.heard.as_ref());
        own.map(|&(_, at)| at).or_else(|| heard?.get(self.hasher.hash_one(name), name, *opened))
    }

    /// Enters the names that an event carries into the history of `new`.
    #[inline(never)]
    pub fn remember<E: EventView<N, V> + ?Sized>(&mut self, letter: &Letter, event: &E) {
        let forms = letter.forms.iter().filter(|&&form| event.fits(form));
        let (table, mut last) = (self.table, None);
        for &place in forms.flat_map(|&form| table[form].places) {
            if let Some(name) = event.name(place).filter(|_| last.replace(place) != Some(place)) {
                self.remember_name(name);
            }
        }
    }

    #[inline(never)]
    pub fn remember_name(&mut self, name: impl Lent<N>) {
        let hash = self.hasher.hash_one(name);
        // No binder that consults the history can take a free name anyway.
        if self.seen.get(hash, name).is_none() && !self.free.iter().any(|free| name.is(free)) {
            self.seen.insert(hash, name.keep(), self.position);
        }
    }

    /// The last value of each binder and when it took it, if the store keeps them.
    pub fn last_values(&self, row: Row) -> impl Iterator<Item = Option<(N, Position)>> {
        let keys = self.rows.keys[self.session_of(row)].iter();
        let keys = keys.map(move |key| Some((key.clone(), self.rows[row].began)));
        keys.chain(self.rows.captures[row].iter().cloned())
    }

    /// Gives a row what a run has at its start.
    #[inline(always)]
    pub fn begin(&mut self, table: &Table, row: Row) {
        self.rows[row].began = self.position;
        if !table.variables.is_empty() {
            self.rows.variables.at_mut(row, 1, 0).clone_from(&self.initial);
        }
    }

    /// Changes a run's names and variables as a move says.
    #[inline(always)]
    pub fn make<E>(&mut self, table: &Table, row: Row, effect: &Move, event: &E)
    where
        E: EventView<N, V> + ?Sized,
    {
        self.clear(table, row, effect);
        for take in effect.takes {
            let (Some(depth), Some(name)) = (take.depth, event.name(take.place)) else { continue };
            let cell = self.rows.cells.at_mut(row, table.width, depth - table.keys);
            if !take.maybe || cell.value().is_none() {
                cell.set(name, self.position);
            }
        }
        if let Some(form) = effect.action {
            event.act(form, self.rows.variables.at_mut(row, 1, 0));
        }
    }

    #[inline(always)]
    pub fn clear(&mut self, table: &Table, row: Row, effect: &Move) {
        for depth in effect.clears.iter() {
            *self.rows.cells.at_mut(row, table.width, depth as u8 - table.keys) =
                Cell::Unset(self.epoch, None);
        }
    }

    /// Notes the values that a move's binders take, if the store keeps them.
    #[inline(always)]
    pub fn capture<E>(&mut self, table: &Table, row: Row, effect: &Move, event: &E)
    where
        E: EventView<N, V> + ?Sized,
    {
        for take in effect.takes {
            let at = usize::from(take.binder.0) - usize::from(table.keys);
            if let Some(capture) = self.rows.captures[row].get_mut(at) {
                *capture = event.name(take.place).map(|name| (name.keep(), self.position));
            }
        }
    }

    /// Moves a run to a state by reading an event.
    #[inline(always)]
    pub fn enter(&mut self, table: &Table, row: Row, keep_clocks: u8, target: StateId) {
        self.rows[row].state = target;
        if table.is_timed() {
            self.wind(table, row, keep_clocks, target);
        }
    }

    /// Starts the clocks that a run has entered, and those of `every` again. It gives the earliest.
    #[inline(always)]
    pub fn wind(&mut self, table: &Table, row: Row, keep_clocks: u8, target: StateId) -> Moment {
        let mut earliest = Moment::NEVER;
        for (at, &id) in (0..table.timers).zip(table.traces[target].clocks) {
            let clock = if let [only] = table.clocks { only } else { &table[id] };
            let due = if at >= keep_clocks || clock.kind == Bound::Every {
                let length =
                    clock.length.unwrap_or_else(|| self.variables(Reader::run(row)).length(id));
                let (since, due) = (self.now, self.now.after(clock.kind, length));
                *self.rows.clocks.at_mut(row, table.timers, at) = Clock { since, due };
                due
            } else {
                self.rows.clocks.at(row, table.timers, at).due
            };
            earliest = earliest.min(due);
        }
        earliest
    }
}
