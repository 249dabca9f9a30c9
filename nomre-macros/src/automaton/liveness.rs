//! Which local names of a state can still matter, so that the runtime may forget the others.

use super::graph::{Graph, State};
use super::traces::Move;
use crate::program::{Freshness, LocalSet, Program};

/// See the fields of `nomre_runtime::table::State`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Liveness {
    pub named: LocalSet,
    pub live: LocalSet,
    pub opens_new: bool,
}

pub(super) fn analyse(program: &Program, graph: &Graph<Move>) -> Vec<Liveness> {
    // Keys and routing names say where events go, for as long as some move keeps them open.
    let findable = |state: &State<Move>| {
        let kept = state.edges.iter().map(|(symbol, _)| symbol.keep).max().unwrap_or(0);
        let routing =
            program.select(state.scope, |it| it.routes).intersection(LocalSet::first(kept));
        Liveness { live: LocalSet::first(program.keys).union(routing), ..Liveness::default() }
    };
    let mut all: Vec<_> = graph.states.iter().map(findable).collect();

    let incoming = graph.incoming();
    let mut pending: Vec<_> = (0..all.len()).collect();
    while let Some(target) = pending.pop() {
        for &(source, symbol) in &incoming[target] {
            let widened = before(program, symbol, all[target], all[source.0]);
            if std::mem::replace(&mut all[source.0], widened) != widened {
                pending.push(source.0);
            }
        }
    }
    all
}

/// Adds to what is `known` of a move's source what the move and its `target` need.
fn before(program: &Program, symbol: &Move, target: Liveness, known: Liveness) -> Liveness {
    let kept = LocalSet::first(symbol.keep);
    let read = program.mentioned(&symbol.label.all);
    let named = read.union(program.mentioned(&symbol.label.none)).union(target.named);
    let choosy = program.select(symbol.within, |it| it.freshness != Freshness::Any);
    let live = if read.intersection(choosy).is_empty() { named.union(target.live) } else { kept };
    let opened_new =
        program.select(symbol.within, |it| it.freshness == Freshness::New).without(kept);
    Liveness {
        named: known.named.union(named.intersection(kept)),
        live: known.live.union(live.intersection(kept)),
        opens_new: known.opens_new || target.opens_new || !opened_new.is_empty(),
    }
}
