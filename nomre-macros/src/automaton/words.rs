//! The automaton for m-words: deterministic and minimal, unless that blows up.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::classes::{ClassId, Classes};
use super::graph::{Graph, State, StateId};
use super::minimize::minimized;
use super::thompson::{Step, Thompson};
use super::traces::Origin;
use super::{Budget, TooLarge};
use crate::program::{AtomId, Label, Program};

pub struct WordGraph {
    pub graph: Graph<WordMove>,
    pub deterministic: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WordMove<E = Label> {
    Open,
    Close,
    Event(E),
}

pub(super) fn build(program: &Program, thompson: &Thompson<'_>) -> Result<WordGraph, TooLarge> {
    let graph = without_silent_moves(thompson)?.trimmed();
    Ok(match minimal(program, &graph) {
        Ok(graph) => WordGraph { graph, deterministic: true },
        Err(TooLarge) => WordGraph { graph, deterministic: false },
    })
}

fn without_silent_moves(thompson: &Thompson<'_>) -> Result<Graph<WordMove>, TooLarge> {
    let mut budget = Budget::new();
    let explored = Graph::explore(thompson.start, usize::MAX, |&origin, frontier| {
        let mut state = State {
            scope: thompson.scope(origin),
            clocks: None,
            accepting: false,
            origins: vec![Origin { node: origin, clocks: 0, lifted: 0, band: 0, is_start: false }],
            edges: Vec::new(),
        };
        let (mut pending, mut visited) = (vec![origin], HashSet::new());
        while let Some(node) = pending.pop() {
            budget.spend(1)?;
            match thompson.step(node) {
                _ if !visited.insert(node) => {}
                Step::Accept => state.accepting = true,
                Step::Fork(nodes) => pending.extend(nodes.iter().rev()),
                // A pattern that has these has no automaton for words.
                Step::Start(_) | Step::Stop(_) | Step::Test(..) | Step::Stay => {}
                Step::Open(next) => state.edges.push((WordMove::Open, frontier.state(*next))),
                Step::Close(next) => state.edges.push((WordMove::Close, frontier.state(*next))),
                Step::Read(label, next) => {
                    state.edges.push((WordMove::Event(Label::clone(label)), frontier.state(*next)));
                }
            }
        }
        Ok(state)
    });
    Ok(explored?.0)
}

fn minimal(program: &Program, graph: &Graph<WordMove>) -> Result<Graph<WordMove>, TooLarge> {
    let classes = Classes::new(program)?;
    let (deterministic, subsets) = over_classes(program, graph, &classes)?.determinized()?;
    let (minimal, models) = minimized(&deterministic, |_, _| ())?;

    let mut budget = Budget::new();
    let labelled = Graph::explore(StateId(0), usize::MAX, |&id, frontier| {
        let edges = subsets[models[id.0].0].iter().flat_map(|&member| &graph.state(member).edges);
        let labels = edges.filter_map(|(symbol, _)| match symbol {
            WordMove::Event(label) => Some(label),
            _ => None,
        });
        let state = minimal.state(id);
        let depth = program.locals(state.scope).len();
        let edges = relabel(state, depth, &Tested::by(labels), &classes, &mut budget)?;
        let edges = edges.into_iter().map(|(symbol, target)| (symbol, frontier.state(target)));
        Ok(state.with_edges(edges.collect()))
    });
    Ok(labelled?.0)
}

/// The same graph with one edge for each class of events that a label reads.
fn over_classes(
    program: &Program,
    graph: &Graph<WordMove>,
    classes: &Classes,
) -> Result<Graph<WordMove<ClassId>>, TooLarge> {
    let mut budget = Budget::new();
    let states = graph.states.iter().map(|state| {
        let depth = program.locals(state.scope).len();
        let mut edges = Vec::new();
        for (symbol, target) in &state.edges {
            let read: Vec<_> = match symbol {
                WordMove::Open => vec![WordMove::Open],
                WordMove::Close => vec![WordMove::Close],
                WordMove::Event(Label { all, .. }) if !all.is_empty() => {
                    classes.read_by(all[0], depth).map(WordMove::Event).collect()
                }
                WordMove::Event(Label { none, .. }) => {
                    let excluded: HashSet<_> =
                        none.iter().flat_map(|&it| classes.read_by(it, depth)).collect();
                    budget.spend(excluded.len())?;
                    classes
                        .all(depth)
                        .filter(|it| !excluded.contains(it))
                        .map(WordMove::Event)
                        .collect()
                }
            };
            budget.spend(read.len())?;
            edges.extend(read.into_iter().map(|symbol| (symbol, *target)));
        }
        Ok(state.with_edges(edges))
    });
    Ok(Graph { states: states.collect::<Result<_, _>>()? })
}

/// The atoms on which a state's moves depend: the positive ones first, each kind as written.
struct Tested {
    atoms: Vec<AtomId>,
    ranks: HashMap<AtomId, usize>,
}

impl Tested {
    fn by<'a>(labels: impl Iterator<Item = &'a Label> + Clone) -> Self {
        let mut tested = Self { atoms: Vec::new(), ranks: HashMap::new() };
        for &atom in labels.clone().flat_map(|it| &it.all).chain(labels.flat_map(|it| &it.none)) {
            tested.ranks.entry(atom).or_insert_with(|| {
                tested.atoms.push(atom);
                tested.atoms.len() - 1
            });
        }
        tested
    }

    /// The ranks of the tested atoms that read a class, sorted.
    fn outcome(&self, atoms: &[AtomId]) -> Vec<usize> {
        let mut ranks: Vec<_> =
            atoms.iter().filter_map(|atom| self.ranks.get(atom).copied()).collect();
        ranks.sort_unstable();
        ranks
    }
}

/// Turns a state's edges on classes back into disjoint labels, one for each outcome of its tests.
fn relabel(
    state: &State<WordMove<ClassId>>,
    depth: usize,
    tested: &Tested,
    classes: &Classes,
    budget: &mut Budget,
) -> Result<Vec<(WordMove, StateId)>, TooLarge> {
    let mut edges = Vec::new();
    let mut outcomes = BTreeMap::new();
    let mut otherwise = None;
    for &(ref symbol, target) in &state.edges {
        match *symbol {
            WordMove::Open => edges.push((WordMove::Open, target)),
            WordMove::Close => edges.push((WordMove::Close, target)),
            WordMove::Event(Classes::UNREAD) => otherwise = Some(target),
            WordMove::Event(class) => {
                outcomes.insert(tested.outcome(classes.atoms(class)), target);
            }
        }
    }
    for (outcome, target) in outcomes.into_iter().filter(|(outcome, _)| !outcome.is_empty()) {
        let all: Vec<_> = outcome.iter().map(|&rank| tested.atoms[rank]).collect();
        // Only atoms that can read an event together with these need ruling out.
        let mut none = Vec::new();
        for class in classes.read_by(all[0], depth) {
            budget.spend(classes.atoms(class).len())?;
            let wider = tested.outcome(classes.atoms(class));
            if outcome.iter().all(|rank| wider.binary_search(rank).is_ok()) {
                none.extend(wider.into_iter().filter(|rank| outcome.binary_search(rank).is_err()));
            }
        }
        none.sort_unstable();
        none.dedup();
        let none = none.into_iter().map(|rank| tested.atoms[rank]).collect();
        edges.push((WordMove::Event(Label { all, none }), target));
    }
    let rest = Label { all: Vec::new(), none: tested.atoms.clone() };
    edges.extend(otherwise.map(|target| (WordMove::Event(rest), target)));
    Ok(edges)
}
