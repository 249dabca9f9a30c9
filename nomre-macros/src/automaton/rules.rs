//! The comparisons and stores that one move comes down to on one letter.
//!
//! The types mirror those of `nomre_runtime::plan`, which documents them.

use super::traces::Move;
use crate::program::{AtomId, FormId, Freshness, LetterId, LocalSet, Place, Program, Route, Var};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Rule {
    pub all: Vec<Test>,
    pub none: Vec<Test>,
    pub stores: Vec<(usize, Place)>,
    pub carries: Vec<Carry>,
    pub keep: usize,
    pub ends: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Test {
    pub form: FormId,
    pub checks: Vec<(Place, Check)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Check {
    Same(Operand),
    Differs(Operand),
    Unseen,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    Free(usize),
    Local(usize),
    Argument(Place),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Carry {
    Unseen(Place),
    IfFits(FormId, Place),
}

/// A move on a letter, with what is known before and after it.
pub(super) struct Site<'a> {
    pub program: &'a Program,
    pub symbol: &'a Move,
    pub letter: LetterId,
    pub route: Option<&'a Route>,
    pub before: LocalSet,
    pub after: LocalSet,
    /// Whether nothing can follow.
    pub ends: bool,
    /// Whether the pattern has `new`.
    pub remembers: bool,
}

/// Where to find the value of each local name that has one.
type Operands = Vec<Option<Operand>>;

impl Rule {
    pub fn size(&self) -> usize {
        let tests = self.all.iter().chain(&self.none);
        tests.map(|test| 1 + test.checks.len()).sum::<usize>() + self.carries.len()
    }
}

impl Site<'_> {
    pub fn rule(&self) -> Rule {
        let (program, label) = (self.program, &self.symbol.label);
        let kept = self.before.intersection(LocalSet::first(self.symbol.keep));
        let depths = 0..program.locals(self.symbol.within).len();
        let mut operands =
            depths.map(|it| kept.contains(it).then_some(Operand::Local(it))).collect();
        let key_checks = self.take_keys(&mut operands);

        let mut rule = Rule::default();
        for &atom in label.none.iter().filter(|&&atom| program.letter_of(atom) == self.letter) {
            rule.none.push(self.test(atom, &mut operands, &mut rule.stores));
        }
        for &atom in &label.all {
            rule.all.push(self.test(atom, &mut operands, &mut rule.stores));
        }
        if let Some(first) = rule.all.first_mut() {
            first.checks.extend(key_checks);
            // Comparing is cheaper than hashing.
            first.checks.sort_by_key(|&(_, check)| check == Check::Unseen);
        }
        if self.remembers {
            rule.carries = self.carries(&rule.all);
        }
        if program.keys > 0 {
            rule.keep = self.symbol.keep.min(program.locals(self.symbol.after).len());
            rule.ends = self.ends;
        }
        rule
    }

    /// The keys by which an event finds its session are in the event itself. That needs no check,
    /// and makes starting a session the same rule as going round again.
    fn take_keys(&self, operands: &mut Operands) -> Vec<(Place, Check)> {
        let mut checks = Vec::new();
        for &(key, place) in self.routed_keys() {
            if operands[key].is_none() {
                self.demand_fresh(key, place, operands, &mut checks);
            }
            operands[key] = Some(Operand::Argument(place));
        }
        checks
    }

    fn routed_keys(&self) -> &[(usize, Place)] {
        if let Some(Route::Keys(keys)) = self.route { keys } else { &[] }
    }

    fn test(
        &self,
        atom: AtomId,
        operands: &mut Operands,
        stores: &mut Vec<(usize, Place)>,
    ) -> Test {
        let mut checks = Vec::new();
        for (var, place) in self.program.arguments(atom) {
            match var {
                Var::Free(index) => checks.push((place, Check::Same(Operand::Free(index)))),
                Var::Local(depth) => match operands[depth] {
                    Some(Operand::Argument(here)) if here == place => {}
                    Some(operand) => checks.push((place, Check::Same(operand))),
                    None => {
                        self.demand_fresh(depth, place, operands, &mut checks);
                        operands[depth] = Some(Operand::Argument(place));
                        stores.extend(self.after.contains(depth).then_some((depth, place)));
                    }
                },
            }
        }
        Test { form: self.program[atom].form, checks }
    }

    fn demand_fresh(
        &self,
        depth: usize,
        place: Place,
        operands: &Operands,
        checks: &mut Vec<(Place, Check)>,
    ) {
        let freshness = self.program[self.program.locals(self.symbol.within)[depth]].freshness;
        if freshness == Freshness::Any {
            return;
        }
        // The history has the values of all local names, but not those that this event brings.
        let is_new = freshness == Freshness::New;
        let taken =
            operands.iter().flatten().filter(|it| !is_new || !matches!(it, Operand::Local(_)));
        let taken = (0..self.program.free.len()).map(Operand::Free).chain(taken.copied());
        checks.extend(taken.map(|operand| (place, Check::Differs(operand))));
        checks.extend(is_new.then_some((place, Check::Unseen)));
    }

    fn carries(&self, tests: &[Test]) -> Vec<Carry> {
        let checks = tests.iter().flat_map(|test| &test.checks);
        let unseen = checks.clone().filter(|(_, check)| *check == Check::Unseen);
        let mut carries: Vec<_> = unseen.map(|&(place, _)| Carry::Unseen(place)).collect();

        // What equals a value from before is remembered already, or is a free name.
        let settled = checks.filter(|(_, check)| !matches!(check, Check::Differs(_)));
        let old_keys = self.routed_keys().iter().filter(|&&(key, _)| self.before.contains(key));
        let mut settled: Vec<_> = settled.map(|it| it.0).chain(old_keys.map(|it| it.1)).collect();
        let own = tests.first().map(|test| test.form);
        for form in own.into_iter().chain(self.program[self.letter].forms.iter().copied()) {
            let places = &self.program[form].places;
            let open = places.iter().filter(|place| !settled.contains(place));
            carries.extend(open.map(|&place| Carry::IfFits(form, place)));
            if Some(form) == own {
                settled.extend(places);
            }
        }
        carries
    }
}
