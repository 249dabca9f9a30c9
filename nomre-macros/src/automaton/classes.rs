//! A finite alphabet for a pattern's events: two events are alike if the same atoms read them.
//!
//! Free names may be equal, so any set of them can read one argument. That is decided for each
//! argument on its own, which allows a few classes that no event has; they cost states at worst.

use std::collections::BTreeSet;

use super::{Budget, TooLarge};
use crate::program::{AtomId, Place, Program, Var};

/// More independent tests than this on one letter or argument are not worth enumerating.
const MOST_INDEPENDENT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(pub usize);

pub struct Classes {
    /// The atoms that read the events of each class, sorted. No atom reads the first.
    members: Vec<Vec<AtomId>>,
    /// How many binders must be open for each class to have an event.
    depths: Vec<usize>,
    by_atom: Vec<Vec<ClassId>>,
}

impl Classes {
    pub const UNREAD: ClassId = ClassId(0);

    pub(super) fn new(program: &Program) -> Result<Self, TooLarge> {
        let mut by_letter = vec![Vec::new(); program.letters.len()];
        (0..program.atoms.len())
            .map(AtomId)
            .for_each(|it| by_letter[program.letter_of(it).0].push(it));

        let (mut sets, mut budget) = (BTreeSet::from([Vec::new()]), Budget::new());
        for atoms in by_letter {
            let of_letter = if program.typed { of_variant } else { of_letter };
            sets.extend(of_letter(program, &atoms, &mut budget)?);
        }
        let members: Vec<_> = sets.into_iter().collect();
        let mut by_atom = vec![Vec::new(); program.atoms.len()];
        for (class, atoms) in members.iter().enumerate() {
            atoms.iter().for_each(|atom| by_atom[atom.0].push(ClassId(class)));
        }
        let depth =
            |atoms: &Vec<_>| (u64::BITS - program.mentioned(atoms).0.leading_zeros()) as usize;
        Ok(Self { depths: members.iter().map(depth).collect(), members, by_atom })
    }

    pub fn atoms(&self, class: ClassId) -> &[AtomId] {
        &self.members[class.0]
    }

    /// The classes of the events that can occur under `depth` binders.
    pub fn all(&self, depth: usize) -> impl Iterator<Item = ClassId> {
        (0..self.members.len()).map(ClassId).filter(move |class| self.depths[class.0] <= depth)
    }

    /// Those of them that an atom reads.
    pub fn read_by(&self, atom: AtomId, depth: usize) -> impl Iterator<Item = ClassId> {
        self.by_atom[atom.0].iter().copied().filter(move |class| self.depths[class.0] <= depth)
    }
}

/// Filters and guards are opaque, so any combination of them may hold.
fn of_variant(
    program: &Program,
    atoms: &[AtomId],
    budget: &mut Budget,
) -> Result<BTreeSet<Vec<AtomId>>, TooLarge> {
    let refutable = |atom: &AtomId| {
        let atom = &program[*atom];
        !atom.names.is_empty() || program[atom.form].variant.as_ref().is_some_and(|it| it.refutable)
    };
    let uncertain: Vec<_> = atoms.iter().copied().filter(refutable).collect();
    let subsets = subsets(&uncertain)?;
    budget.spend(subsets.len() * atoms.len())?;
    let class = |passing: Vec<AtomId>| {
        atoms.iter().copied().filter(|it| !refutable(it) || passing.contains(it)).collect()
    };
    Ok(subsets.into_iter().map(class).collect())
}

fn of_letter(
    program: &Program,
    atoms: &[AtomId],
    budget: &mut Budget,
) -> Result<BTreeSet<Vec<AtomId>>, TooLarge> {
    let arity = |atom: AtomId| program[program[atom].form].arity;
    // With more arguments than this, places from the front and from the back no longer meet.
    let longest = atoms.iter().map(|&atom| 2 * arity(atom).least() + 1).max().unwrap_or(0);
    let mut classes = BTreeSet::new();
    for length in 0..=longest {
        let fitting: Vec<_> =
            atoms.iter().copied().filter(|&it| arity(it).admits(length)).collect();
        let mut sets = BTreeSet::from([fitting]);
        for position in 0..length {
            let mut refined = BTreeSet::new();
            for set in &sets {
                refined.extend(refine(program, set, position, length, budget)?);
            }
            sets = refined;
        }
        classes.append(&mut sets);
    }
    Ok(classes)
}

/// Which of `atoms` survive, for each thing that the argument at `position` can be.
fn refine(
    program: &Program,
    atoms: &[AtomId],
    position: usize,
    length: usize,
    budget: &mut Budget,
) -> Result<Vec<Vec<AtomId>>, TooLarge> {
    let here = [Place::Front(position), Place::Back(length - 1 - position)];
    let demand =
        |atom| program.arguments(atom).find(|(_, place)| here.contains(place)).map(|(var, _)| var);
    budget.spend(1 + atoms.iter().map(|&atom| program[atom].names.len()).sum::<usize>())?;
    let demands: Vec<_> = atoms.iter().map(|&atom| (atom, demand(atom))).collect();
    let demanded: BTreeSet<_> = demands.iter().filter_map(|&(_, var)| var).collect();
    let (locals, free): (Vec<Var>, Vec<Var>) =
        demanded.into_iter().partition(|var| var.depth().is_some());

    let mut values = subsets(&free)?;
    values.extend(locals.into_iter().map(|local| vec![local]));
    budget.spend(values.len() * atoms.len())?;
    let survivors = |equal: Vec<Var>| {
        let satisfied =
            demands.iter().filter(|(_, var)| var.is_none_or(|var| equal.contains(&var)));
        satisfied.map(|&(atom, _)| atom).collect()
    };
    Ok(values.into_iter().map(survivors).collect())
}

fn subsets<T: Copy>(items: &[T]) -> Result<Vec<Vec<T>>, TooLarge> {
    if items.len() > MOST_INDEPENDENT {
        return Err(TooLarge);
    }
    let subset = |bits: usize| {
        (0..items.len()).filter(|at| bits >> at & 1 == 1).map(|at| items[at]).collect()
    };
    Ok((0..1 << items.len()).map(subset).collect())
}
