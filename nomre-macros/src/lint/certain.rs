//! What a run is certain to do, whatever its names, its variables and the time.

use std::collections::{BTreeSet, HashSet};

use crate::automaton::thompson::{NodeId, Step, Thompson};
use crate::program::{Arity, AtomId, Bound, Label, Place, Program, Var};

/// The steps that one analysis may take.
const WORK: usize = 50_000;

/// Walks a program's Thompson automaton, within a budget.
pub struct Walker<'a> {
    pub program: &'a Program,
    pub thompson: &'a Thompson<'a>,
    budget: usize,
}

/// Where some runs are between two events.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Position {
    /// The nodes at which they can read an event.
    pub reads: BTreeSet<NodeId>,
    pub is_complete: bool,
}

/// Which obstacles a walk takes to be no obstacle. It never leaves a `for`, as that takes time.
#[derive(Clone, Copy)]
pub struct Passes {
    /// Guards that read no event.
    pub tests: bool,
    /// `within` and `every`.
    pub deadlines: bool,
}

impl<'a> Walker<'a> {
    pub fn new(program: &'a Program, thompson: &'a Thompson<'a>) -> Self {
        Self { program, thompson, budget: WORK }
    }

    /// `None` once the budget is spent.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.budget.checked_sub(steps);
        self.budget = left.unwrap_or(0);
        left.map(drop)
    }

    /// Follows the silent steps from some nodes. `None` once the budget is spent.
    pub fn settle(&mut self, mut pending: Vec<NodeId>, passes: Passes) -> Option<Position> {
        let (mut position, mut visited) = (Position::default(), HashSet::new());
        while let Some(node) = pending.pop() {
            self.spend(1)?;
            match self.thompson.step(node) {
                _ if !visited.insert(node) => {}
                Step::Accept => position.is_complete = true,
                Step::Read(..) => position.reads.extend([node]),
                Step::Test(..) if !passes.tests => {}
                Step::Stop(_) if !passes.deadlines || self.ends_a_for(node) => {}
                step => pending.extend(step.successors()),
            }
        }
        Some(position)
    }

    fn ends_a_for(&self, stop: NodeId) -> bool {
        self.thompson.clocks(stop).is_some_and(|clock| self.program[clock].kind == Bound::For)
    }

    /// The label of each node that reads an event, with the node after it.
    pub fn labels(&self, position: &Position) -> Vec<(&'a Label, NodeId)> {
        let read = |&node| match *self.thompson.step(node) {
            Step::Read(label, next) => (label, next),
            _ => unreachable!("a position has only nodes that read"),
        };
        position.reads.iter().map(read).collect()
    }
}

/// All atoms of a program, negated ones too.
pub fn atoms(program: &Program) -> impl Iterator<Item = AtomId> + use<> {
    (0..program.atoms.len()).map(AtomId)
}

/// The place by which an atom points to a key, if it names that key.
pub fn place_of_key(program: &Program, atom: AtomId, key: usize) -> Option<Place> {
    let (_, place) = program.arguments(atom).find(|&(var, _)| var == Var::Local(key))?;
    Some(program.argument(place))
}

pub fn names_every_key(program: &Program, atom: AtomId) -> bool {
    (0..program.keys).all(|key| place_of_key(program, atom, key).is_some())
}

/// Whether an atom has a filter or a guard.
pub fn is_refutable(program: &Program, atom: AtomId) -> bool {
    program[program[atom].form].variant.as_ref().is_some_and(|it| it.refutable)
}

/// Whether `reader` reads every event that fits `pointer`, in a run that `pointer` sends it to.
pub fn surely_reads(program: &Program, reader: AtomId, pointer: AtomId) -> bool {
    let [wide, narrow] = [reader, pointer].map(|atom| program[program[atom].form].arity);
    let admits = wide == narrow || matches!(wide, Arity::AtLeast(least) if least <= narrow.least());
    // Only a key's value is known, and only at the place that has found the run.
    let agrees = |(var, place): (Var, Place)| {
        let key = var.depth().filter(|&depth| depth < program.keys);
        key.and_then(|key| place_of_key(program, pointer, key)) == Some(program.argument(place))
    };
    program.letter_of(reader) == program.letter_of(pointer)
        && admits
        && !is_refutable(program, reader)
        && program.arguments(reader).all(agrees)
}
