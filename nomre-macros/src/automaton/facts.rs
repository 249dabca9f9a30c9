//! What is known in each state: which local names have values, and which of those still matter.

use super::graph::{Graph, State, StateId};
use super::traces::{Symbol, Trigger, running};
use crate::program::{Freshness, Label, LocalSet, Mode, Program};

/// The local names that have their values on some path to a state, and on all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Assigned {
    pub possibly: LocalSet,
    pub surely: LocalSet,
}

/// See `nomre_runtime::table::{State, Traits}`.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub held: LocalSet,
    /// Those of `held` that surely have a value.
    pub sure: LocalSet,
    pub awaited: LocalSet,
    pub spent: bool,
    pub gated: bool,
    pub remembers: bool,
    pub solitary: bool,
    pub lapses: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Needs {
    /// The local names that an atom may still mention.
    named: LocalSet,
    /// Those, and the ones whose values another binder may still have to avoid.
    live: LocalSet,
    remembers: bool,
}

impl Facts {
    pub fn is_patchy(&self) -> bool {
        self.held != self.sure
    }
}

fn read(program: &Program, symbol: &Symbol) -> LocalSet {
    symbol.label().map_or(LocalSet::EMPTY, |label| program.mentioned(&label.all))
}

/// Passes values along the edges until nothing changes. `pass` gives what the target knows then.
fn spread<T: Copy + PartialEq>(
    graph: &Graph<Symbol>,
    first: T,
    mut pass: impl FnMut((StateId, T), &Symbol, (StateId, Option<T>)) -> T,
) -> Vec<T> {
    let mut all = vec![None; graph.states.len()];
    all[0] = Some(first);
    let mut pending = std::collections::VecDeque::from([(StateId(0), first)]);
    while let Some((source, _)) = pending.pop_front() {
        for (symbol, target) in &graph.state(source).edges {
            let after =
                pass((source, all[source.0].unwrap_or(first)), symbol, (*target, all[target.0]));
            if all[target.0].replace(after) != Some(after) {
                pending.push_back((*target, after));
            }
        }
    }
    all.into_iter().map(|it| it.unwrap_or(first)).collect()
}

pub(super) fn assigned(program: &Program, graph: &Graph<Symbol>) -> Vec<Assigned> {
    let keys = LocalSet::first(program.keys);
    spread(
        graph,
        Assigned { possibly: keys, surely: keys },
        |(_, before), symbol, (target, known)| {
            let open = LocalSet::first(program.locals(graph.state(target).scope).len());
            let after = |set: LocalSet| {
                set.intersection(LocalSet::first(symbol.keep))
                    .union(read(program, symbol))
                    .intersection(open)
            };
            let (possibly, surely) = (after(before.possibly), after(before.surely));
            let known = known.unwrap_or(Assigned { possibly, surely });
            Assigned {
                possibly: possibly.union(known.possibly),
                surely: surely.intersection(known.surely),
            }
        },
    )
}

pub(super) fn analyse(program: &Program, graph: &Graph<Symbol>) -> Vec<Facts> {
    let assigned = assigned(program, graph);
    let needs = needs(program, graph, &assigned);
    let forgetful = forgetful(program, graph, &assigned, &needs);
    let facts = graph.states.iter().zip(&assigned).zip(&needs).map(|((state, assigned), needs)| {
        let locals = program.locals(state.scope).iter().enumerate();
        let forgetful: LocalSet = locals.filter(|(_, it)| forgetful[it.0]).map(|it| it.0).collect();
        let onward = || state.edges.iter().filter(|(it, _)| it.leads_on(program, state.clocks));
        let has_tests = state.edges.iter().any(|(it, _)| !it.tests.is_empty());
        Facts {
            held: assigned.possibly.intersection(needs.live),
            sure: assigned.surely.intersection(needs.live),
            awaited: forgetful.intersection(needs.named).without(assigned.surely),
            spent: onward().next().is_none(),
            gated: has_tests && onward().all(|(it, _)| !it.tests.is_empty()),
            remembers: needs.remembers,
            solitary: false,
            lapses: false,
        }
    });
    let mut facts: Vec<_> = facts.collect();
    for (at, state) in graph.states.iter().enumerate() {
        let expiries = state.edges.iter().filter(|it| matches!(it.0.trigger, Trigger::Expire(_)));
        let ends: Vec<_> = expiries.map(|(_, target)| facts[target.0].spent).collect();
        facts[at].lapses = program.guards.is_empty()
            && running(program, state.clocks).len() == 1
            && !ends.is_empty()
            && !ends.contains(&false);
    }
    // If all runs of a key see the same events, one that arrives finds the state vacated.
    if program.mode == Mode::Never && program.binders.iter().all(|it| !it.routes) {
        for (at, incoming) in graph.incoming().into_iter().enumerate() {
            facts[at].solitary = matches!(incoming[..], [(source, symbol)]
                if symbol.label().is_some() && (source.0 == 0 || facts[source.0].solitary));
        }
    }
    facts
}

fn needs(program: &Program, graph: &Graph<Symbol>, assigned: &[Assigned]) -> Vec<Needs> {
    // Keys and routing names say where events go, for as long as some way on keeps them open.
    let findable = |state: &State<Symbol>| {
        let onward = state.edges.iter().filter(|(it, _)| it.leads_on(program, state.clocks));
        let kept = LocalSet::first(onward.map(|(symbol, _)| symbol.keep).max().unwrap_or(0));
        let routing = program.select(state.scope, |it| it.routes).intersection(kept);
        Needs { live: LocalSet::first(program.keys).union(routing), ..Needs::default() }
    };
    let mut all: Vec<_> = graph.states.iter().map(findable).collect();

    let incoming = graph.incoming();
    let mut pending: Vec<_> = (0..all.len()).collect();
    while let Some(target) = pending.pop() {
        for &(source, symbol) in &incoming[target] {
            let (known, after, kept) = (all[source.0], all[target], LocalSet::first(symbol.keep));
            let is_start = source.0 == 0 && program.mode != Mode::Whole;
            let old = if is_start {
                LocalSet::EMPTY
            } else {
                assigned[source.0].surely.intersection(kept)
            };
            let taken = read(program, symbol).without(old);
            let takes = |wanted: fn(Freshness) -> bool| {
                !program
                    .select(symbol.within, |it| wanted(it.freshness))
                    .intersection(taken)
                    .is_empty()
            };
            let negated = symbol.label().map_or(LocalSet::EMPTY, |it| program.mentioned(&it.none));
            let named = read(program, symbol).union(negated).union(after.named);
            let live =
                if takes(|it| it != Freshness::Any) { kept } else { named.union(after.live) };
            all[source.0] = Needs {
                named: known.named.union(named.intersection(kept)),
                live: known.live.union(live.intersection(kept)),
                remembers: known.remembers || after.remembers || takes(|it| it == Freshness::New),
            };
            pending.extend((all[source.0] != known).then_some(source.0));
        }
    }
    all
}

/// For each binder, whether it is scoped and may have to differ from a name that was carried since
/// it opened, but that no local name holds any more.
fn forgetful(
    program: &Program,
    graph: &Graph<Symbol>,
    assigned: &[Assigned],
    needs: &[Needs],
) -> Vec<bool> {
    let mut forgetful = vec![false; program.binders.len()];
    spread(graph, LocalSet::EMPTY, |(source, tainted), symbol, (target, known)| {
        let (before, kept, read) =
            (assigned[source.0], LocalSet::first(symbol.keep), read(program, symbol));
        let scoped = program.select(symbol.within, |it| it.freshness == Freshness::Scoped);
        let unset = scoped.without(before.surely.intersection(kept));
        let closes_value = !before.possibly.without(kept).is_empty();
        let tainted = if closes_value { unset } else { tainted }.intersection(kept);
        for (depth, binder) in program.locals(symbol.within).iter().enumerate() {
            forgetful[binder.0] |= tainted.intersection(read).contains(depth);
        }
        let awaited = unset.without(read).intersection(needs[target.0].named);
        let filled = before.possibly.intersection(kept).union(read);
        let loses_name = !awaited.is_empty()
            && (!filled.without(needs[target.0].live).is_empty()
                || matches!(&symbol.trigger, Trigger::Event(label) if carries_more(program, label)));
        let tainted = if loses_name { awaited } else { tainted.intersection(awaited) };
        tainted.union(known.unwrap_or_default())
    });
    forgetful
}

/// Whether an event that a label reads can carry a name at a place where the label has none.
fn carries_more(program: &Program, label: &Label) -> bool {
    let Some(&atom) = label.all.first() else {
        return !program.atoms.iter().all(|it| it.names.is_empty());
    };
    let own = &program[program[atom].form];
    let rivals = program[own.letter].forms.iter().map(|&form| &program[form]);
    let mut places = rivals.filter(|it| it.arity.overlaps(own.arity)).flat_map(|it| &it.places);
    places.any(|place| !own.places.contains(place))
}
