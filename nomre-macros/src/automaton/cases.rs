//! The transitions regrouped by letter, for the direct step.
//!
//! The types mirror those of `nomre_runtime::table`, which documents them.

use std::collections::{BTreeSet, HashMap};

use super::indexes::{By, Class, Index, IndexId, Route};
use super::moves::{Check, Move, Operand};
use super::traces::running;
use super::{Budget, Machine, StateId, TooLarge};
use crate::limits;
use crate::program::{Arity, FormId, Label, LetterId, LocalSet, Mode, Place, Var};

pub struct Case {
    pub effect: Move,
    pub targets: Vec<Target>,
    pub carries: Vec<Carry>,
    pub refiles: Vec<IndexId>,
    pub starts: Option<usize>,
    pub ends: bool,
    pub rests: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    None,
    Defer,
    State(StateId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Carry {
    Unseen(Place),
    IfFits(FormId, Place),
}

/// What the transitions of a case share.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    letter: LetterId,
    effect: Move,
    carries: Vec<Carry>,
    starts: Option<usize>,
    ends: bool,
}

struct Builder<'a> {
    machine: &'a Machine<'a>,
    routes: &'a [Vec<Route>],
    indexes: &'a [Index],
    cases: Vec<(Key, Case)>,
    numbers: HashMap<Key, usize>,
    work: Budget,
    size: Budget,
}

/// For each letter its cases, or none at all if they would be too many.
pub(super) fn build(
    machine: &Machine<'_>,
    routes: &[Vec<Route>],
    indexes: &[Index],
) -> Vec<Vec<Case>> {
    let (work, size) = (Budget::new(), Budget(limits::TRANSITIONS));
    let mut builder = Builder {
        machine,
        routes,
        indexes,
        cases: Vec::new(),
        numbers: HashMap::new(),
        work,
        size,
    };
    let mut cases: Vec<Vec<Case>> = routes.iter().map(|_| Vec::new()).collect();
    if (0..machine.facts.len()).try_for_each(|at| builder.add_state(StateId(at))).is_ok() {
        for (key, case) in builder.cases {
            cases[key.letter.0].push(case);
        }
    }
    cases
}

/// For each state, the only one of a letter's cases that applies from it.
pub fn only(cases: &[Case]) -> Vec<u8> {
    // With more, the mark for none would be the number of one.
    let first = cases.first().filter(|_| cases.len() <= u8::MAX.into());
    let only = |state: usize| {
        let mut applying =
            cases.iter().zip(0..=u8::MAX).filter(|it| it.0.targets[state] != Target::None);
        applying.next().filter(|_| applying.next().is_none()).map_or(u8::MAX, |it| it.1)
    };
    (0..first.map_or(0, |it| it.targets.len())).map(only).collect()
}

impl Builder<'_> {
    fn is_direct(&self, letter: LetterId) -> bool {
        let routes = &self.routes[letter.0];
        let is_watched = |index: IndexId| {
            self.indexes[index.0]
                .watches
                .iter()
                .any(|it| self.machine.program[it.form].letter == letter)
        };
        match (self.machine.program.mode, &routes[..]) {
            (Mode::Whole, _) => true,
            (_, []) | (Mode::Never, [_, _, ..]) => false,
            (_, [Route { by: By::SomeKeys(index) | By::Holder(index, _), .. }]) => {
                !is_watched(*index)
            }
            (Mode::Never, _) => !is_watched(IndexId(0)),
            (_, [_]) => true,
            (_, [first, ..]) => routes.iter().all(|it| {
                matches!(it.by, By::AllKeys { .. } | By::Holder(..))
                    && it.arguments == first.arguments
            }),
        }
    }

    fn is_wide(&self, letter: LetterId) -> bool {
        self.machine.program.mode == Mode::Never
            || matches!(
                self.routes[letter.0][..],
                [Route { by: By::SomeKeys(_) | By::Nothing(_), .. }]
            )
    }

    /// A state's transitions on each letter, as far as that letter can take them.
    fn by_letter(&mut self, source: StateId) -> Result<Vec<(Key, StateId)>, TooLarge> {
        let (machine, mut found) = (self.machine, Vec::new());
        for (label, effect, (symbol, target)) in machine.events(source) {
            let own = label.all.first().map(|&atom| machine.program.letter_of(atom).0);
            for letter in own.map_or(0..self.routes.len(), |own| own..own + 1).map(LetterId) {
                self.work.spend(8 + effect.checks.len() + machine.program[letter].forms.len())?;
                if !self.is_direct(letter) {
                    continue;
                }
                let is_start = machine.program.mode != Mode::Whole && source.0 == 0;
                let Some(effect) = self.narrowed(effect, letter, is_start) else { continue };
                let known = machine.facts[source.0].sure.intersection(LocalSet::first(symbol.keep));
                let remembers = machine.facts
                    [if is_start || machine.program.mode != Mode::Whole { 0 } else { target.0 }]
                .remembers;
                let carries = match remembers && !self.is_wide(letter) {
                    true => self.carries(
                        letter,
                        label,
                        &effect,
                        if is_start { LocalSet::EMPTY } else { known },
                    ),
                    false => Vec::new(),
                };
                // Without keys, even a wildcard can start a run.
                let keys = label.all.first().map_or(Vec::new(), |&atom| machine.keys_of(atom));
                let starts =
                    self.routes[letter.0].iter().position(|it| is_start && it.names == keys);
                let ends = machine.program.mode != Mode::Whole && machine.facts[target.0].spent;
                found.push((Key { letter, effect, carries, starts, ends }, *target));
            }
        }
        Ok(found)
    }

    /// A move without the checks that a letter settles, unless that letter never passes them.
    fn narrowed(&self, effect: &Move, letter: LetterId, is_start: bool) -> Option<Move> {
        let program = self.machine.program;
        let always_reads = |form: FormId| {
            let (it, has_sessions) = (&program[form], program.mode != Mode::Whole);
            let fit_alike =
                || program[letter].forms.iter().all(|&other| program[other].arity == it.arity);
            it.variant.as_ref().is_none_or(|it| !it.refutable)
                && (it.arity == Arity::AtLeast(0)
                    || letter == LetterId::NAME
                    || has_sessions && fit_alike())
        };
        let mut effect = effect.clone();
        effect.checks.retain(|check| {
            !matches!(check, Check::Reads(form) if always_reads(*form)) &&
            check.negated().is_none_or(|form| program[form].letter == letter)
                // A session that starts has the keys of the route that its case names.
                && !(is_start && matches!(check, Check::Same(_, Operand::Local(_))))
        });
        let fails = |check: &Check| matches!(check, Check::Not(form, names) if names.is_empty() && always_reads(*form));
        (!effect.checks.iter().any(fails)).then_some(effect)
    }

    /// What equals a value from before, as the local names `known` are, is remembered already.
    fn carries(
        &self,
        letter: LetterId,
        label: &Label,
        effect: &Move,
        known: LocalSet,
    ) -> Vec<Carry> {
        let program = self.machine.program;
        let mut settled = BTreeSet::new();
        let mut carries = Vec::new();
        for check in &effect.checks {
            let &Check::Unseen(place) = check else { continue };
            carries.extend(settled.insert(place).then_some(Carry::Unseen(place)));
        }
        let arguments = label.all.iter().flat_map(|&atom| program.arguments(atom));
        settled.extend(
            arguments
                .filter(|it| !matches!(it.0, Var::Local(it) if !known.contains(it)))
                .map(|it| it.1),
        );
        let own = label.all.first().map(|&atom| program[atom].form);
        for form in own.into_iter().chain(program[letter].forms.iter().copied()) {
            let places = &program[form].places;
            carries.extend(
                places.iter().filter(|it| !settled.contains(it)).map(|&it| Carry::IfFits(form, it)),
            );
            settled.extend(places.iter().filter(|_| Some(form) == own));
        }
        carries
    }

    fn add_state(&mut self, source: StateId) -> Result<(), TooLarge> {
        let machine = self.machine;
        let (state, facts) = (machine.graph.state(source), machine.facts[source.0]);
        let onward = self.by_letter(source)?;
        let particular: BTreeSet<_> = onward
            .iter()
            .filter(|it| !it.0.effect.checks.iter().all(Check::is_shared))
            .map(|it| it.0.letter)
            .collect();
        for (key, target) in &onward {
            let rests =
                key.effect.idle && facts.awaited.is_empty() && !particular.contains(&key.letter);
            self.add(key, (source, *target), facts.awaited.is_empty(), rests)?;
        }

        if machine.program.mode != Mode::Each || source.0 == 0 || facts.spent || !state.may_end() {
            return Ok(());
        }
        for (key, target) in self.by_letter(StateId(0))? {
            // Where a run has nothing but its state, the one that goes on does for the new one too.
            let is_bare = machine.program.variables.is_empty()
                && machine.facts[target.0].held == LocalSet::first(machine.program.keys)
                && running(machine.program, machine.graph.state(target).clocks).is_empty();
            let covers = |(other, to): &(Key, StateId)| {
                (other.letter, *to) == (key.letter, target)
                    && other.effect.checks.iter().all(|it| key.effect.checks.contains(it))
            };
            if self.routes[key.letter.0].len() > 1 {
                // The session may have been found in another role, so the checks do not apply.
                let reads = key.effect.checks.iter().filter(|it| matches!(it, Check::Reads(_)));
                let effect = Move { checks: reads.cloned().collect(), ..Move::default() };
                self.add(
                    &Key { effect, carries: Vec::new(), ..key },
                    (source, target),
                    false,
                    false,
                )?;
            } else if !(is_bare && onward.iter().any(covers)) {
                self.add(&key, (source, target), state.accepting, false)?;
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        key: &Key,
        (source, target): (StateId, StateId),
        is_plain: bool,
        rests: bool,
    ) -> Result<(), TooLarge> {
        let machine = self.machine;
        let (before, after) = (machine.facts[source.0], machine.facts[target.0]);
        let number = *self.numbers.entry(key.clone()).or_insert(self.cases.len());
        if number == self.cases.len() {
            self.size.spend(machine.facts.len() + key.effect.checks.len() + key.carries.len())?;
            let (targets, carries) = (vec![Target::None; machine.facts.len()], key.carries.clone());
            let Key { starts, ends, .. } = *key;
            let case = Case {
                effect: key.effect.clone(),
                targets,
                carries,
                refiles: Vec::new(),
                starts,
                ends,
                rests,
            };
            self.cases.push((key.clone(), case));
        }
        let forgets = machine.program.mode == Mode::Whole && before.remembers && !after.remembers;
        let acts_unborn = key.starts.is_some() && key.ends && key.effect.action.is_some();
        // Under `never`, an occurrence must be reported.
        let is_quiet =
            machine.program.mode != Mode::Never || !machine.graph.state(target).may_end();
        let needs_cells = key
            .effect
            .checks
            .iter()
            .any(|it| matches!(it, Check::UnlessSet(..) | Check::Unheard(..)));
        let is_plain = is_plain
            && is_quiet
            && !needs_cells
            && !after.gated
            && after.awaited.is_empty()
            && !forgets
            && !acts_unborn;

        let case = &mut self.cases[number].1;
        let is_sole = [Target::None, Target::State(target)].contains(&case.targets[source.0]);
        case.targets[source.0] =
            if is_plain && is_sole { Target::State(target) } else { Target::Defer };
        case.rests &= rests;
        let changed =
            key.effect.clears.union(key.effect.takes.iter().filter_map(|it| it.depth).collect());
        for (at, index) in self
            .indexes
            .iter()
            .enumerate()
            .filter(|(_, it)| !it.within_session || machine.program.mode == Mode::Never)
        {
            let is_unborn = key.starts.is_some() && source.0 == 0;
            let from = if is_unborn { Class::ABSENT } else { index.classes[source.0] };
            let to = if key.ends { Class::ABSENT } else { index.classes[target.0] };
            let moves = to != Class::ABSENT
                && (!index.locals.intersection(changed).is_empty()
                    || before.is_patchy()
                    || after.is_patchy());
            if (from != to || moves) && !case.refiles.contains(&IndexId(at)) {
                case.refiles.push(IndexId(at));
            }
        }
        Ok(())
    }
}
