//! The automaton for plain traces, in which binders open and close as part of reading an event.

use std::collections::HashSet;

use super::graph::{Graph, State};
use super::minimize::minimized;
use super::thompson::{NodeId, Step, Thompson};
use super::words::WordMove;
use super::{Budget, TooLarge};
use crate::program::{Label, Program, Scope};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub label: Label,
    /// How many of the source's local names stay open.
    pub keep: usize,
    /// The scope in which the label is read.
    pub within: Scope,
    /// The target's scope. Two moves are the same symbol only if their targets can be merged.
    pub after: Scope,
}

pub(super) fn build(program: &Program, thompson: &Thompson<'_>) -> Result<Graph<Move>, TooLarge> {
    let graph = without_silent_moves(program, thompson)?.trimmed();
    // Different moves may still read the same event. But merging equal ones makes most patterns
    // deterministic, and the others need fewer threads.
    let merged = graph.determinized().and_then(|(it, _)| minimized(&it, |state| state.scope));
    Ok(merged.map_or(graph, |(merged, _)| merged))
}

/// Without binders, a trace is an m-word.
pub(super) fn without_binders(words: &Graph<WordMove>) -> Graph<Move> {
    let states = words.states.iter().map(|state| {
        let edges = state.edges.iter().filter_map(|(symbol, target)| {
            let WordMove::Event(label) = symbol else { return None };
            Some((Move { label: label.clone(), keep: 0, within: None, after: None }, *target))
        });
        State { scope: None, accepting: state.accepting, edges: edges.collect() }
    });
    Graph { states: states.collect() }
}

fn without_silent_moves(
    program: &Program,
    thompson: &Thompson<'_>,
) -> Result<Graph<Move>, TooLarge> {
    let depth = |node| program.locals(thompson.scope(node)).len();
    let mut budget = Budget::new();
    let explored = Graph::explore(thompson.start, usize::MAX, |&origin, frontier| {
        let mut state =
            State { scope: thompson.scope(origin), accepting: false, edges: Vec::new() };
        let (mut pending, mut visited) = (vec![(origin, depth(origin))], HashSet::new());
        while let Some((node, keep)) = pending.pop() {
            budget.spend(1)?;
            match thompson.step(node) {
                _ if !visited.insert((node, keep)) => {}
                Step::Accept => state.accepting = true,
                Step::Fork(nodes) => pending.extend(nodes.iter().rev().map(|&next| (next, keep))),
                Step::Open(next) => pending.push((*next, keep)),
                Step::Close(next) => pending.push((*next, keep.min(depth(*next)))),
                Step::Read(label, next) => {
                    let next = past_closes(thompson, *next);
                    let (within, after) = (thompson.scope(node), thompson.scope(next));
                    let symbol = Move { label: Label::clone(label), keep, within, after };
                    state.edges.push((symbol, frontier.state(next)));
                }
            }
        }
        Ok(state)
    });
    Ok(explored?.0)
}

/// Binders that can only close do so at once, so that their values are not kept.
fn past_closes(thompson: &Thompson<'_>, mut node: NodeId) -> NodeId {
    while let Step::Close(next) = thompson.step(node) {
        node = *next;
    }
    node
}
