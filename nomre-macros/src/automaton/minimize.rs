//! Hopcroft's minimisation, for a trimmed deterministic graph with a partial transition function.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use super::TooLarge;
use super::graph::{Graph, State, StateId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Block(usize);

struct Partition {
    members: Vec<Vec<StateId>>,
    /// For each state, its block and its index in that block.
    places: Vec<(Block, usize)>,
    /// The blocks that have yet to be used for splitting.
    pending: Vec<Block>,
}

impl Partition {
    fn add(&mut self, members: Vec<StateId>) {
        let block = Block(self.members.len());
        members.iter().enumerate().for_each(|(at, state)| self.places[state.0] = (block, at));
        self.members.push(members);
        self.pending.push(block);
    }

    /// Splits `marked` from the rest of their block. The smaller half becomes the new block, which
    /// is what keeps the whole algorithm at `n log n`.
    fn split(&mut self, block: Block, mut marked: Vec<StateId>) {
        let members = &mut self.members[block.0];
        if marked.len() == members.len() {
            return;
        }
        for state in &marked {
            let at = self.places[state.0].1;
            members.swap_remove(at);
            if let Some(moved) = members.get(at) {
                self.places[moved.0].1 = at;
            }
        }
        if marked.len() > members.len() {
            std::mem::swap(members, &mut marked);
            members.iter().enumerate().for_each(|(at, state)| self.places[state.0].1 = at);
        }
        self.add(marked);
    }
}

/// Merges the states that have the same future and the same `kind`. It also tells for each new
/// state the old one that it is modelled on.
pub(super) fn minimized<S: Clone + Ord, K: Eq + Hash>(
    graph: &Graph<S>,
    kind: impl Fn(StateId, &State<S>) -> K,
) -> Result<(Graph<S>, Vec<StateId>), TooLarge> {
    let mut kinds: HashMap<_, Vec<_>> = HashMap::new();
    for (at, state) in graph.states.iter().enumerate() {
        kinds.entry((state.accepting, kind(StateId(at), state))).or_default().push(StateId(at));
    }
    let places = vec![(Block(0), 0); graph.states.len()];
    let mut partition = Partition { members: Vec::new(), places, pending: Vec::new() };
    kinds.into_values().for_each(|members| partition.add(members));

    let incoming = graph.incoming();
    while let Some(splitter) = partition.pending.pop() {
        let mut sources: BTreeMap<&S, Vec<StateId>> = BTreeMap::new();
        for &(source, symbol) in partition.members[splitter.0].iter().flat_map(|it| &incoming[it.0])
        {
            sources.entry(symbol).or_default().push(source);
        }
        for sources in sources.into_values() {
            let mut marked: BTreeMap<Block, Vec<StateId>> = BTreeMap::new();
            sources
                .into_iter()
                .for_each(|it| marked.entry(partition.places[it.0].0).or_default().push(it));
            marked.into_iter().for_each(|(block, marked)| partition.split(block, marked));
        }
    }

    // The lowest member as the model makes the result independent of the order of the splits.
    let models: Vec<_> =
        partition.members.iter().filter_map(|it| it.iter().min().copied()).collect();
    let model = |state: StateId| models[partition.places[state.0].0.0];
    Graph::explore(StateId(0), usize::MAX, |&old, frontier| {
        let edges = graph.state(old).edges.iter();
        let edges = edges.map(|(symbol, target)| (symbol.clone(), frontier.state(model(*target))));
        Ok(graph.state(old).with_edges(edges.collect()))
    })
}
