//! The transitions regrouped by letter, which is how the engine looks them up.
//!
//! The types mirror those of `nomre_runtime::table`, which documents them.

use std::collections::{BTreeSet, HashMap};

use super::indexes::{By, Route};
use super::moves::{Check, Move, Operand};
use super::traces::{Symbol, running};
use super::{Budget, Machine, StateId, TooLarge};
use crate::limits;
use crate::program::{Arity, FormId, Label, LetterId, LocalSet, Mode, Place, Var};

/// A case spans no more states than this that it does not apply to, which keeps the table linear.
const WIDEST_GAP: usize = 16;

/// The places of the names that an event may add to the history, each with a form that it must fit.
pub type Carries = Vec<(FormId, Place)>;

#[derive(Clone)]
pub struct Case {
    pub effect: Move,
    pub first: StateId,
    pub targets: Vec<Target>,
    pub carries: Option<Carries>,
}

#[derive(Clone, Copy)]
pub struct Target(pub Option<StateId>);

pub struct Start {
    pub route: usize,
    pub case: Case,
}

/// What the table says about the transitions on one letter.
#[derive(Default)]
pub struct Dispatch {
    pub starts: Vec<Start>,
    /// `None` if the letter uses the cases that all letters share.
    pub cases: Option<Vec<Case>>,
    pub absorbing: Vec<StateId>,
}

/// A transition as one letter sees it, without its source.
struct Narrowed {
    letter: LetterId,
    effect: Move,
    carries: Carries,
    target: StateId,
}

/// Collects transitions into cases. They must come in the order of their sources.
#[derive(Default)]
struct Grouper {
    cases: Vec<Case>,
    /// The latest case for each move.
    latest: HashMap<(Move, Option<Carries>), usize>,
}

impl Grouper {
    fn add(&mut self, effect: Move, carries: Option<Carries>, source: StateId, target: StateId) {
        let key = (effect, carries);
        let open = self.latest.get(&key).map(|&at| &mut self.cases[at]).filter(|case| {
            let end = case.first.0 + case.targets.len();
            (end..=end + WIDEST_GAP).contains(&source.0)
        });
        if let Some(case) = open {
            case.targets.resize(source.0 - case.first.0, Target(None));
            case.targets.push(Target(Some(target)));
        } else {
            let (effect, carries) = key.clone();
            self.latest.insert(key, self.cases.len());
            self.cases.push(Case {
                effect,
                first: source,
                targets: vec![Target(Some(target))],
                carries,
            });
        }
    }
}

/// Each letter's transitions, and the cases that all share if a list for each would be too large.
pub(super) fn build(
    machine: &Machine<'_>,
    routes: &[Vec<Route>],
) -> Result<(Vec<Dispatch>, Vec<Case>), TooLarge> {
    let mut builder = Builder { machine, routes, budget: Budget(4 * limits::WORK) };
    let mut letters: Vec<_> = routes.iter().map(|_| Dispatch::default()).collect();
    builder.add_starts(&mut letters)?;
    builder.budget = Budget::new();
    let shared = match builder.add_cases(&mut letters) {
        Ok(()) => Vec::new(),
        // A wildcard is a transition on every letter, so many of both can multiply.
        Err(TooLarge) => builder.shared_cases(),
    };
    Ok((letters, shared))
}

struct Builder<'a> {
    machine: &'a Machine<'a>,
    routes: &'a [Vec<Route>],
    budget: Budget,
}

impl Builder<'_> {
    fn has_sessions(&self) -> bool {
        self.machine.program.mode != Mode::Whole
    }

    /// The states in which a run can be stored.
    fn sources(&self) -> impl Iterator<Item = StateId> + use<> {
        (usize::from(self.has_sessions())..self.machine.facts.len()).map(StateId)
    }

    fn add_starts(&mut self, letters: &mut [Dispatch]) -> Result<(), TooLarge> {
        if !self.has_sessions() {
            return Ok(());
        }
        for (label, effect, edge) in self.machine.events(StateId(0)) {
            // Without keys, even a wildcard can start a run.
            let keys = label.all.first().map_or(Vec::new(), |&atom| self.machine.keys_of(atom));
            for Narrowed { letter, effect, carries, target } in
                self.by_letter(StateId(0), label, effect, edge)?
            {
                let has_keys =
                    |route: &Route| matches!(route.by, By::AllKeys { .. }) && route.names == keys;
                let route = self.routes[letter.0]
                    .iter()
                    .position(has_keys)
                    .expect("a first atom names every key");
                let targets = vec![Target(Some(target))];
                let case = Case { effect, first: StateId(0), targets, carries: Some(carries) };
                letters[letter.0].starts.push(Start { route, case });
            }
        }
        Ok(())
    }

    fn add_cases(&mut self, letters: &mut [Dispatch]) -> Result<(), TooLarge> {
        let mut groupers: Vec<_> = letters.iter().map(|_| Grouper::default()).collect();
        for source in self.sources() {
            let mut onward = Vec::new();
            for (label, effect, edge) in self.machine.events(source) {
                onward.extend(self.by_letter(source, label, effect, edge)?);
            }
            if self.machine.program.mode == Mode::Each && self.machine.graph.state(source).may_end()
            {
                let concerned: BTreeSet<_> = onward.iter().map(|it| it.letter).collect();
                for letter in concerned {
                    let starts = &letters[letter.0].starts;
                    self.budget.spend(starts.len() * onward.len())?;
                    let is_absorbed = |start: &Start| {
                        onward.iter().any(|it| self.absorbs(it, letter, &start.case))
                    };
                    if self.routes[letter.0].len() == 1
                        && !starts.is_empty()
                        && starts.iter().all(is_absorbed)
                    {
                        letters[letter.0].absorbing.push(source);
                    }
                }
            }
            for Narrowed { letter, effect, carries, target } in onward {
                groupers[letter.0].add(effect, Some(carries), source, target);
            }
        }
        for (letter, grouper) in letters.iter_mut().zip(groupers) {
            letter.cases = Some(grouper.cases);
        }
        Ok(())
    }

    /// The transitions on any letter. Their checks tell which.
    fn shared_cases(&self) -> Vec<Case> {
        let mut grouper = Grouper::default();
        for source in self.sources() {
            for (_, effect, &(_, target)) in self.machine.events(source) {
                grouper.add(effect.clone(), None, source, target);
            }
        }
        grouper.cases
    }

    /// Whether a run that goes on by a transition does for one that starts by a case too. That is so
    /// where both come to the same state, and a run there has nothing but its state.
    fn absorbs(&self, onward: &Narrowed, letter: LetterId, start: &Case) -> bool {
        let (program, target) = (self.machine.program, onward.target);
        let is_bare = !program.has_actions()
            && self.machine.facts[target.0].held == LocalSet::first(program.keys)
            && self.machine.facts[target.0].awaited.is_empty()
            && running(program, self.machine.graph.state(target).clocks).is_empty();
        is_bare
            && onward.letter == letter
            && start.targets[0].0 == Some(target)
            && onward.effect.checks.iter().all(|it| start.effect.checks.contains(it))
    }

    /// A transition as each letter sees it that can take it.
    fn by_letter(
        &mut self,
        source: StateId,
        label: &Label,
        effect: &Move,
        (symbol, target): &(Symbol, StateId),
    ) -> Result<Vec<Narrowed>, TooLarge> {
        let (program, facts, mut found) = (self.machine.program, self.machine.facts, Vec::new());
        let is_start = self.has_sessions() && source.0 == 0;
        let known = match is_start {
            true => LocalSet::EMPTY,
            false => facts[source.0].sure.intersection(LocalSet::first(symbol.keep)),
        };
        let own = label.all.first().map(|&atom| program.letter_of(atom).0);
        for letter in own.map_or(0..self.routes.len(), |own| own..own + 1).map(LetterId) {
            // Under `each` and `never`, an event that takes no route reaches no run.
            if self.has_sessions() && self.routes[letter.0].is_empty() {
                continue;
            }
            self.budget.spend(8 + effect.checks.len() + program[letter].forms.len())?;
            if let Some(effect) = self.narrowed(effect, letter, is_start) {
                let carries = if facts[0].needs_history {
                    self.carries(letter, label, known)
                } else {
                    Vec::new()
                };
                found.push(Narrowed { letter, effect, carries, target: *target });
            }
        }
        Ok(found)
    }

    /// A move without the checks that a letter settles, unless that letter never passes them.
    fn narrowed(&self, effect: &Move, letter: LetterId, is_start: bool) -> Option<Move> {
        let program = self.machine.program;
        let always_reads = |form: FormId| {
            let it = &program[form];
            // An event that has taken a route fits some form, and so all that have the same arity.
            let fit_alike =
                || program[letter].forms.iter().all(|&other| program[other].arity == it.arity);
            it.variant.as_ref().is_none_or(|it| !it.refutable)
                && (it.arity == Arity::AtLeast(0)
                    || letter == LetterId::NAME
                    || self.has_sessions() && fit_alike())
        };
        let mut effect = effect.clone();
        effect.checks.retain(|check| match *check {
            Check::Reads(form) => !always_reads(form),
            Check::Not(form, _) | Check::NotPassing(form, _) => program[form].letter == letter,
            // A session that starts has the keys of the route that its start names.
            Check::Same(_, Operand::Local(_)) => !is_start,
            _ => true,
        });
        let fails = |check: &Check| matches!(check, Check::Not(form, names) if names.is_empty() && always_reads(*form));
        (!effect.checks.iter().any(fails)).then_some(effect)
    }

    /// The names that an event may add to the history when a label reads it. Those that equal a free
    /// name or one of the local names `known` cannot.
    fn carries(&self, letter: LetterId, label: &Label, known: LocalSet) -> Carries {
        let program = self.machine.program;
        let is_old = |var: Var| var.depth().is_none_or(|depth| known.contains(depth));
        let arguments = label.all.iter().flat_map(|&atom| program.arguments(atom));
        let mut settled: BTreeSet<_> = arguments.filter(|it| is_old(it.0)).map(|it| it.1).collect();
        let own = label.all.first().map(|&atom| program[atom].form);
        let mut carries = Vec::new();
        for form in own.into_iter().chain(program[letter].forms.iter().copied()) {
            let places = &program[form].places;
            carries.extend(
                places.iter().filter(|it| !settled.contains(it)).map(|&place| (form, place)),
            );
            // The event surely fits its own form, so other forms need not list those places again.
            if Some(form) == own {
                settled.extend(places);
            }
        }
        carries
    }
}
