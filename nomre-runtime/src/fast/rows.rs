//! Sessions with several keys or with inner binders, each in one row of local names.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;

use super::rules::{Choice, route};
use super::{Context, Outcome, Run, Value, store};
use crate::Position;
use crate::plan::Plan;
use crate::table::{Letter, LocalSet, Place, Route, StateId, Table};
use crate::view::{Lent, NameType, Specialized};

#[derive(Clone)]
pub(crate) struct Rows<N> {
    cells: Cells<N>,
    states: Vec<StateId>,
    vacant: Vec<Row>,
    by_keys: HashTable<Row>,
    /// The inner names by which events find their session, as a row and a depth.
    by_value: HashTable<(Row, u8)>,
}

/// It is small because the time of a step goes on cache misses.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Row(u32);

impl Row {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The local names of all rows. Each row starts with its keys.
#[derive(Clone)]
struct Cells<N> {
    values: Vec<Option<Value<N>>>,
    width: usize,
    keys: usize,
}

impl<N: Hash> Cells<N> {
    #[inline]
    fn row(&self, row: Row) -> &[Option<Value<N>>] {
        &self.values[row.index() * self.width..][..self.width]
    }

    #[inline]
    fn row_mut(&mut self, row: Row) -> &mut [Option<Value<N>>] {
        &mut self.values[row.index() * self.width..][..self.width]
    }

    #[inline]
    fn name(&self, row: Row, depth: u8) -> Option<&N> {
        self.values[row.index() * self.width + usize::from(depth)].as_ref().map(|value| &value.name)
    }

    /// A session begins when its keys take their values.
    fn began(&self, row: Row) -> Position {
        self.row(row)[0].as_ref().map_or(0, Value::since)
    }

    #[inline]
    fn hash_keys(&self, row: Row, hasher: &impl BuildHasher) -> u64 {
        hash_all(self.row(row)[..self.keys].iter().flatten().map(|key| &key.name), hasher)
    }

    #[inline]
    fn hash_value(&self, (row, depth): (Row, u8), hasher: &impl BuildHasher) -> u64 {
        self.name(row, depth).map_or(0, |name| hasher.hash_one(name))
    }
}

impl<N: NameType> Rows<N> {
    pub fn new(table: &Table, plan: &Plan) -> Self {
        Self {
            cells: Cells { values: Vec::new(), width: plan.width.into(), keys: table.keys.into() },
            states: Vec::new(),
            vacant: Vec::new(),
            by_keys: HashTable::new(),
            by_value: HashTable::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.by_keys.len()
    }

    #[inline(always)]
    pub fn step<H: BuildHasher, R: Specialized<N> + ?Sized>(
        &mut self,
        mut context: Context<'_, N, H>,
        event: &R,
    ) -> Option<Outcome> {
        let route = route(context.letter, event)?;
        let (hash, found) = self.find(context.table, route, event, context.hasher)?;
        if let Some(row) = found {
            let choice = context.choose(self.states[row.index()], self.cells.row(row), event)?;
            context.recount(Some(self.states[row.index()]), &choice);
            self.advance(row, &choice, &context, event)?;
            return Some(context.conclude(&choice, event));
        }
        let Route::Keys(keys) = route else { return None };
        let choice = context.choose(StateId::START, &[], event)?;
        let row = self.vacant_row()?;
        for &(key, place) in keys {
            let cell = &mut self.cells.row_mut(row)[usize::from(key)];
            store(cell, event.name(place)?, context.position);
        }
        self.by_keys.insert_unique(hash, row, |&row| self.cells.hash_keys(row, context.hasher));
        self.advance(row, &choice, &context, event)?;
        Some(context.conclude_start(&choice, event, self.len()))
    }

    /// The hash of the names on the route, and the session that has them.
    #[inline(always)]
    fn find<R: Specialized<N> + ?Sized>(
        &self,
        table: &Table,
        route: Route,
        event: &R,
        hasher: &impl BuildHasher,
    ) -> Option<(u64, Option<Row>)> {
        let holds = |row, depth, place| {
            self.cells.name(row, depth).zip(event.name(place)).is_some_and(|(a, b)| b.is(a))
        };
        match route {
            Route::Keys(keys) => {
                let in_order = (0..table.keys).filter_map(|key| event.name(place_of(keys, key)?));
                let hash = hash_all(in_order, hasher);
                let agrees = |&row: &Row| keys.iter().all(|&(key, place)| holds(row, key, place));
                Some((hash, self.by_keys.find(hash, agrees).copied()))
            }
            Route::Holder(binder, place) => {
                let hash = hasher.hash_one(event.name(place)?);
                let &(row, depth) = self.by_value.find(hash, |&(row, at)| holds(row, at, place))?;
                let locals = table.traces[self.states[row.index()]].locals;
                (locals[usize::from(depth)] == binder).then_some((hash, Some(row)))
            }
        }
    }

    #[inline(always)]
    fn advance<H: BuildHasher, R: Specialized<N> + ?Sized>(
        &mut self,
        row: Row,
        choice: &Choice,
        context: &Context<'_, N, H>,
        event: &R,
    ) -> Option<()> {
        let (plan, hasher) = (context.plan, context.hasher);
        if choice.rule.ends {
            self.remove(row, plan, hasher);
            return Some(());
        }
        self.unroute(row, choice.rule.keep, plan, hasher);
        let routing = plan.routing[usize::from(choice.target.0)];
        for &(depth, place) in choice.rule.stores {
            let name = event.name(place)?;
            store(&mut self.cells.row_mut(row)[usize::from(depth)], name, context.position);
            if routing.contains(depth.into()) {
                let rehash = |&held: &(Row, u8)| self.cells.hash_value(held, hasher);
                self.by_value.insert_unique(hasher.hash_one(name), (row, depth), rehash);
            }
        }
        self.states[row.index()] = choice.target;
        if choice.restarts {
            let keys = self.cells.keys;
            let keys = self.cells.row_mut(row)[..keys].iter_mut().flatten();
            keys.for_each(|key| key.date(context.position));
        }
        Some(())
    }

    #[inline]
    fn vacant_row(&mut self) -> Option<Row> {
        if let Some(row) = self.vacant.pop() {
            self.states[row.index()] = StateId::START;
            return Some(row);
        }
        let row = Row(self.states.len().try_into().ok()?);
        self.states.push(StateId::START);
        self.cells.values.extend((0..self.cells.width).map(|_| None));
        Some(row)
    }

    /// Stops finding the row by those of its inner names that lie beyond the first `keep`.
    #[inline(always)]
    fn unroute(&mut self, row: Row, keep: u8, plan: &Plan, hasher: &impl BuildHasher) {
        let LocalSet(routing) = plan.routing[usize::from(self.states[row.index()].0)];
        for depth in LocalSet(routing & u64::MAX.unbounded_shl(keep.into())).iter() {
            let held = (row, depth as u8);
            let hash = self.cells.hash_value(held, hasher);
            if let Ok(entry) = self.by_value.find_entry(hash, |&other| other == held) {
                entry.remove();
            }
        }
    }

    #[inline]
    fn remove(&mut self, row: Row, plan: &Plan, hasher: &impl BuildHasher) {
        self.unroute(row, 0, plan, hasher);
        let hash = self.cells.hash_keys(row, hasher);
        if let Ok(entry) = self.by_keys.find_entry(hash, |&other| other == row) {
            entry.remove();
        }
        self.cells.row_mut(row).fill_with(|| None);
        self.vacant.push(row);
    }

    fn run(&self, row: Row, plan: &Plan) -> Run<'_, N> {
        let (state, began) = (self.states[row.index()], self.cells.began(row));
        Run::new(state, began, plan.assigned[usize::from(state.0)], self.cells.row(row))
    }

    pub fn runs<'a>(&'a self, plan: &Plan) -> impl Iterator<Item = Run<'a, N>> {
        self.by_keys.iter().map(move |&row| self.run(row, plan))
    }

    pub fn run_for<R: Specialized<N> + ?Sized>(
        &self,
        table: &Table,
        plan: &Plan,
        letter: &Letter,
        event: &R,
        hasher: &impl BuildHasher,
    ) -> Option<Run<'_, N>> {
        let (_, row) = self.find(table, route(letter, event)?, event, hasher)?;
        Some(self.run(row?, plan))
    }

    pub fn drop_session(
        &mut self,
        plan: &Plan,
        keys: &[N],
        hasher: &impl BuildHasher,
    ) -> Option<(StateId, Position)> {
        let agrees =
            |&row: &Row| (0..).zip(keys).all(|(at, key)| self.cells.name(row, at) == Some(key));
        let &row = self.by_keys.find(hash_all(keys.iter(), hasher), agrees)?;
        let began = self.cells.began(row);
        self.remove(row, plan, hasher);
        Some((self.states[row.index()], began))
    }
}

#[inline(always)]
fn place_of(keys: &[(u8, Place)], wanted: u8) -> Option<Place> {
    keys.iter().find(|&&(key, _)| key == wanted).map(|&(_, place)| place)
}

#[inline(always)]
fn hash_all(names: impl Iterator<Item: Hash>, hasher: &impl BuildHasher) -> u64 {
    let mut state = hasher.build_hasher();
    names.for_each(|name| name.hash(&mut state));
    state.finish()
}
