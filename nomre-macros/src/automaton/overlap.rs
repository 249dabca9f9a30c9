//! Turns labels that read the same event into disjoint cases, so that one run does for both.
//!
//! That is possible where the edges do the same to the run, and only their targets differ.

use std::collections::{BTreeMap, HashMap};

use super::TooLarge;
use super::facts::{Assigned, assigned};
use super::graph::{Graph, StateId};
use super::traces::Symbol;
use crate::program::{Arity, AtomId, Freshness, Label, LetterId, LocalSet, Program};

/// The cases double with each atom of a letter.
const MOST_ATOMS: usize = 4;

type Edges = Vec<(Symbol, Vec<StateId>)>;

/// The subset construction, with overlapping labels split.
pub(super) fn disjoint(
    program: &Program,
    graph: &Graph<Symbol>,
) -> Result<Graph<Symbol>, TooLarge> {
    let assigned = assigned(program, graph);
    // Runs are cheap, so this is only worth a few more states.
    let most_states = 2 * graph.states.len() + 32;
    Ok(graph
        .determinized_with(most_states, |subset, edges| split(program, &assigned, subset, edges))?
        .0)
}

fn split(program: &Program, assigned: &[Assigned], subset: &[StateId], edges: Edges) -> Edges {
    // The same path leads to all members, so what is sure of one is sure of all.
    let mut sure =
        subset.iter().fold(LocalSet::EMPTY, |sure, it| sure.union(assigned[it.0].surely));
    if subset[0].0 == 0 {
        sure =
            sure.without(program.select(program.outermost(), |it| it.freshness == Freshness::New));
    }
    let mut groups: HashMap<Symbol, Vec<usize>> = HashMap::new();
    for (at, (symbol, _)) in edges.iter().enumerate() {
        let only_compares = |label: &&Label| {
            let known = sure.intersection(LocalSet::first(symbol.keep));
            program.mentioned(&label.all).without(known).is_empty()
                && label.all.iter().all(|&atom| !program.acts(program[atom].form))
        };
        if symbol.label().filter(only_compares).is_some() {
            groups.entry(symbol.with_label(Label::default())).or_default().push(at);
        }
    }

    let mut replaced: Vec<Option<Edges>> = vec![None; edges.len()];
    for (symbol, members) in groups.into_iter().filter(|(_, members)| members.len() > 1) {
        let labels =
            members.iter().filter_map(|&at| Some((edges[at].0.label()?, &edges[at].1[..])));
        let Some(cases) = cases(program, &labels.collect::<Vec<_>>()) else { continue };
        members.iter().for_each(|&at| replaced[at] = Some(Vec::new()));
        let cases = cases.into_iter().map(|(label, targets)| (symbol.with_label(label), targets));
        replaced[members[0]] = Some(cases.collect());
    }
    edges
        .into_iter()
        .zip(replaced)
        .flat_map(|(edge, new)| new.unwrap_or_else(|| vec![edge]))
        .collect()
}

/// `None` if the labels, each one atom or a wildcard, are best left as they are.
fn cases(program: &Program, labels: &[(&Label, &[StateId])]) -> Option<Vec<(Label, Vec<StateId>)>> {
    let (wild, plain): (Vec<_>, Vec<_>) =
        labels.iter().copied().partition(|it| it.0.all.is_empty());
    let mut letters: BTreeMap<LetterId, Vec<AtomId>> = BTreeMap::new();
    let mut order = Vec::new();
    for &atom in plain.iter().flat_map(|it| &it.0.all).chain(wild.iter().flat_map(|it| &it.0.none))
    {
        let atoms = letters.entry(program.letter_of(atom)).or_default();
        order.extend(atoms.is_empty().then(|| program.letter_of(atom)));
        atoms.extend((!atoms.contains(&atom)).then_some(atom));
        if atoms.len() > MOST_ATOMS || order.len() > 256 {
            return None;
        }
    }
    let meets_another = |&(label, _): &(&Label, _)| {
        let mut others = plain.iter().map(|it| it.0.all[0]).filter(|&it| it != label.all[0]);
        wild.iter().any(|it| may_meet(program, label, it.0))
            || others.any(|it| implies(program, label.all[0], it))
    };
    if wild.len() < 2 && !plain.iter().any(meets_another) {
        return None;
    }

    let mut cases = Vec::new();
    for atoms in order.iter().map(|letter| &letters[letter]) {
        for bits in 1..1_usize << atoms.len() {
            let pick =
                |bit| (0..atoms.len()).filter(move |at| bits >> at & 1 == bit).map(|at| atoms[at]);
            let (all, none): (Vec<_>, Vec<_>) = (pick(1).collect(), pick(0).collect());
            let arity = |atom: AtomId| program[program[atom].form].arity;
            let is_possible = all.iter().all(|&atom| {
                all.iter().all(|&it| arity(atom).overlaps(arity(it)))
                    && !none.iter().any(|&it| implies(program, atom, it))
            });
            let reading = labels.iter().filter(|(label, _)| {
                label.all.iter().all(|it| all.contains(it))
                    && !label.none.iter().any(|it| all.contains(it))
            });
            let targets: Vec<_> = reading.flat_map(|it| it.1).copied().collect();
            if is_possible && !targets.is_empty() {
                cases.push((Label { all, none }, targets));
            }
        }
    }
    let none = order.iter().flat_map(|letter| &letters[letter]).copied().collect();
    let targets: Vec<_> = wild.iter().flat_map(|it| it.1).copied().collect();
    cases.extend((!targets.is_empty()).then_some((Label { all: Vec::new(), none }, targets)));
    Some(cases)
}

/// Whether `wider` plainly reads every event that `atom` reads.
fn implies(program: &Program, atom: AtomId, wider: AtomId) -> bool {
    let (form, other) = (&program[program[atom].form], &program[program[wider].form]);
    let admits = form.arity == other.arity
        || matches!(other.arity, Arity::AtLeast(it) if it <= form.arity.least());
    atom == wider
        || form.letter == other.letter
            && admits
            && other.variant.as_ref().is_none_or(|it| !it.refutable)
            && program.arguments(wider).all(|it| program.arguments(atom).any(|own| own == it))
}

/// Whether two labels could read the same event.
pub(super) fn may_meet(program: &Program, one: &Label, other: &Label) -> bool {
    let excludes = |a: &Label, b: &Label| {
        a.all.iter().any(|&atom| b.none.iter().any(|&it| implies(program, atom, it)))
    };
    let letters = one.all.first().zip(other.all.first());
    letters.is_none_or(|(&a, &b)| program.letter_of(a) == program.letter_of(b))
        && !excludes(one, other)
        && !excludes(other, one)
}
