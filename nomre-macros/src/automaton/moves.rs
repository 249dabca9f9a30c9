//! The comparisons and changes that one transition comes down to.
//!
//! The types mirror those of `nomre_runtime::table`, which documents them.

use std::collections::HashMap;

use super::facts::Facts;
use super::graph::{Graph, StateId};
use super::traces::{Symbol, running};
use crate::program::{
    AtomId, BinderId, Bound, ClockId, FormId, Freshness, GuardId, LocalSet, Mode, Place, Program,
    Route, Var,
};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Move {
    pub checks: Vec<Check>,
    pub takes: Vec<Take>,
    pub clears: LocalSet,
    pub action: Option<FormId>,
    pub keep_clocks: usize,
    pub starts_clock: bool,
    pub idle: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    Reads(FormId),
    Same(Place, Operand),
    Not(FormId, Vec<(Place, Operand)>),
    Holds(GuardId),
    Passes(FormId),
    NotPassing(FormId, Vec<(Place, Operand)>),
    Differs(Place, Operand),
    New(Place),
    NewSinceOpened(Place, usize),
    UnlessSet(usize, Vec<Check>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    Free(usize),
    Local(usize),
    Argument(Place),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Take {
    pub binder: BinderId,
    pub place: Place,
    pub depth: Option<usize>,
    pub maybe: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MoveId(pub usize);

/// The distinct moves of a table.
#[derive(Default)]
pub struct Moves {
    pub list: Vec<Move>,
    ids: HashMap<Move, MoveId>,
}

impl Moves {
    pub fn id(&mut self, it: Move) -> MoveId {
        *self.ids.entry(it).or_insert_with_key(|it| {
            self.list.push(it.clone());
            MoveId(self.list.len() - 1)
        })
    }
}

impl Check {
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Reads(_) | Self::Same(..) | Self::Not(..))
    }

    /// The form of a check that passes on all events with another letter.
    pub fn negated(&self) -> Option<FormId> {
        let (Self::Not(form, _) | Self::NotPassing(form, _)) = self else { return None };
        Some(*form)
    }
}

/// An edge, with what is known before and after it.
pub(super) struct Site<'a> {
    program: &'a Program,
    symbol: &'a Symbol,
    before: Facts,
    after: Facts,
    is_start: bool,
    /// Where to find the value of each local name that may have one.
    operands: Vec<Option<Operand>>,
    /// The local names that surely have one.
    sure: LocalSet,
    built: Move,
    /// These come last, so that a name is only called stale if all else is right.
    freshness: Vec<Check>,
}

pub(super) fn lower(
    program: &Program,
    (graph, facts): (&Graph<Symbol>, &[Facts]),
    source: StateId,
    (symbol, target): &(Symbol, StateId),
) -> Move {
    let (before, after, kept) = (facts[source.0], facts[target.0], LocalSet::first(symbol.keep));
    let depths = 0..program.locals(symbol.within).len();
    let held = before.held.intersection(kept);
    let mut site = Site {
        program,
        symbol,
        before,
        after,
        is_start: program.mode != Mode::Whole && source.0 == 0,
        operands: depths.map(|it| held.contains(it).then_some(Operand::Local(it))).collect(),
        sure: before.sure.intersection(kept),
        built: Move { keep_clocks: symbol.keep_clocks, ..Move::default() },
        freshness: Vec::new(),
    };
    let mut guards: Vec<_> = symbol.tests.iter().copied().map(Check::Holds).collect();
    if let Some(label) = symbol.label() {
        label.all.iter().for_each(|&atom| site.read(atom, &mut guards));
        label.none.iter().for_each(|&atom| site.exclude(atom, &mut guards));
    }
    let Site { mut built, freshness, .. } = site;
    built.checks.extend(guards.into_iter().chain(freshness));

    let taken: LocalSet =
        built.takes.iter().filter(|it| !it.maybe).filter_map(|it| it.depth).collect();
    let valid = before.held.union(before.awaited).intersection(kept);
    built.clears = after.held.union(after.awaited).without(valid).without(taken);

    let starts = |(depth, &clock): (usize, &ClockId)| {
        depth >= symbol.keep_clocks || program[clock].kind == Bound::Every
    };
    built.starts_clock = symbol.label().is_some()
        && running(program, graph.state(*target).clocks).iter().enumerate().any(starts);

    let state = graph.state(source);
    let clocks = running(program, state.clocks);
    // Under `never`, a run that is complete again is another occurrence, and each notes names for itself.
    let is_noticed = program.mode == Mode::Never && (state.may_end() || !before.awaited.is_empty());
    built.idle = source == *target
        && symbol.label().is_some()
        && (built.takes.is_empty() && built.clears.is_empty() && built.action.is_none())
        && (symbol.keep_clocks == clocks.len()
            && clocks.iter().all(|&it| program[it].kind != Bound::Every))
        && !is_noticed;
    built
}

impl Site<'_> {
    /// Whether every event with the atom's letter has come here by this key at this place.
    fn is_routed(&self, atom: AtomId, depth: usize, place: Place) -> bool {
        let routes = &self.program[self.program.letter_of(atom)].routes;
        let has_it = |(_, route): &(_, Route)| matches!(route, Route::Keys(keys) if keys.contains(&(depth, place)));
        !routes.is_empty() && routes.iter().all(has_it)
    }

    fn operand(&self, atom: AtomId, var: Var, place: Place) -> Option<(Place, Operand)> {
        let operand = match var {
            Var::Free(index) => Operand::Free(index),
            Var::Local(depth) if self.is_routed(atom, depth, place) => return None,
            Var::Local(depth) => self.operands[depth]?,
        };
        (operand != Operand::Argument(place)).then_some((place, operand))
    }

    fn read(&mut self, atom: AtomId, guards: &mut Vec<Check>) {
        let (program, form) = (self.program, self.program[atom].form);
        self.built.checks.push(Check::Reads(form));
        if std::mem::take(&mut self.is_start) {
            self.take_keys(atom);
        }
        for (var, place) in program.arguments(atom) {
            let same = self.operand(atom, var, place);
            self.built.checks.extend(same.map(|(place, operand)| Check::Same(place, operand)));
            let Some(depth) = var.depth().filter(|&depth| !self.sure.contains(depth)) else {
                continue;
            };
            let maybe = self.operands[depth].take().is_some();
            let fresh = self.fresh(depth, place);
            match maybe && !fresh.is_empty() {
                true => self.freshness.push(Check::UnlessSet(depth, fresh)),
                false => self.freshness.extend(fresh),
            }
            self.assign(depth, place);
            let binder = program.locals(self.symbol.within)[depth];
            let depth = self.after.held.contains(depth).then_some(depth);
            self.built.takes.push(Take { binder, place, depth, maybe });
        }
        guards.extend(program.reads_variables(form).then_some(Check::Passes(form)));
        self.built.action = self.built.action.or(program.acts(form).then_some(form));
    }

    /// Keys take their values before the other arguments are read. From then on they are read from
    /// the event, so that a start can be tested before the session has a row.
    fn take_keys(&mut self, atom: AtomId) {
        let keys = self.program.keys;
        self.operands[..keys].fill(None);
        for (var, place) in self.program.arguments(atom) {
            let Some(key) = var.depth().filter(|&it| it < keys && self.operands[it].is_none())
            else {
                continue;
            };
            if !self.is_routed(atom, key, place) {
                self.built.checks.push(Check::Same(place, Operand::Local(key)));
            }
            let fresh = self.fresh(key, place);
            self.freshness.extend(fresh);
            self.assign(key, place);
        }
    }

    fn assign(&mut self, depth: usize, place: Place) {
        self.operands[depth] = Some(Operand::Argument(place));
        self.sure = self.sure.union([depth].into_iter().collect());
    }

    fn exclude(&mut self, atom: AtomId, guards: &mut Vec<Check>) {
        let form = self.program[atom].form;
        let names =
            self.program.arguments(atom).filter_map(|(var, place)| self.operand(atom, var, place));
        match self.program.reads_variables(form) {
            true => guards.push(Check::NotPassing(form, names.collect())),
            false => {
                let check = Check::Not(form, names.collect());
                self.built.checks.push(check);
            }
        }
    }

    fn fresh(&self, depth: usize, place: Place) -> Vec<Check> {
        let freshness = self.program[self.program.locals(self.symbol.within)[depth]].freshness;
        if freshness == Freshness::Any {
            return Vec::new();
        }
        // The history has the values of all local names, but not those that this event brings.
        let is_new = freshness == Freshness::New;
        let taken =
            self.operands.iter().flatten().filter(|it| !is_new || !matches!(it, Operand::Local(_)));
        let taken = (0..self.program.free.len()).map(Operand::Free).chain(taken.copied());
        let has_waited = depth < self.symbol.keep && self.before.awaited.contains(depth);
        let history = if is_new {
            Some(Check::New(place))
        } else {
            has_waited.then_some(Check::NewSinceOpened(place, depth))
        };
        taken.map(|operand| Check::Differs(place, operand)).chain(history).collect()
    }
}
