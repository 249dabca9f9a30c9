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

/// See `nomre_runtime::table::State`.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub held: LocalSet,
    /// Those of `held` that surely have a value.
    pub sure: LocalSet,
    pub awaited: LocalSet,
    pub live_variables: VariableSet,
    pub future: Future,
    pub needs_history: bool,
    pub is_exclusive: bool,
    pub ends_on_expiry: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Future {
    #[default]
    Open,
    Guarded,
    Closed,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct VariableSet(pub u64);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Needs {
    /// The local names that an atom may still mention.
    named: LocalSet,
    /// Those, and the ones whose values another binder may still have to avoid.
    live: LocalSet,
    variables: VariableSet,
    /// Whether a `new` binder may still take a value.
    history: bool,
}

impl Facts {
    /// Whether some local name has a value on some paths only.
    pub fn may_lack_a_value(&self) -> bool {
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
        let future = if onward().any(|(it, _)| it.tests.is_empty()) {
            Future::Open
        } else if state.edges.iter().any(|(it, _)| !it.tests.is_empty()) {
            Future::Guarded
        } else {
            Future::Closed
        };
        Facts {
            held: assigned.possibly.intersection(needs.live),
            sure: assigned.surely.intersection(needs.live),
            awaited: forgetful.intersection(needs.named).without(assigned.surely),
            live_variables: needs.variables,
            future,
            needs_history: needs.history,
            is_exclusive: false,
            ends_on_expiry: false,
        }
    });
    let mut facts: Vec<_> = facts.collect();
    for (at, state) in graph.states.iter().enumerate() {
        let expiries = state.edges.iter().filter(|it| matches!(it.0.trigger, Trigger::Expire(_)));
        let futures: Vec<_> = expiries.map(|(_, target)| facts[target.0].future).collect();
        facts[at].ends_on_expiry = match program.mode {
            Mode::Whole => false,
            Mode::Never => futures.is_empty(),
            Mode::Each => {
                program.guards.is_empty()
                    && running(program, state.clocks).len() == 1
                    && !futures.is_empty()
                    && futures.iter().all(|&it| it == Future::Closed)
            }
        };
    }
    // If all runs of a key see the same events, one that arrives finds the state vacated.
    if program.mode == Mode::Never && program.binders.iter().all(|it| !it.routes) {
        for (at, incoming) in graph.incoming().into_iter().enumerate() {
            facts[at].is_exclusive = matches!(incoming[..], [(source, symbol)]
                if symbol.label().is_some() && (source.0 == 0 || facts[source.0].is_exclusive));
        }
    }
    facts
}

/// The variables that the user's code mentions on an edge, and in the bounds that it leads into.
fn variables_on(program: &Program, symbol: &Symbol, target: &State<Symbol>) -> VariableSet {
    let atoms = symbol.label().into_iter().flat_map(|it| it.all.iter().chain(&it.none));
    let variants = atoms.filter_map(|&atom| program[program[atom].form].variant.as_ref());
    let in_atoms = variants.flat_map(|it| it.variables.iter().chain(&it.action_variables));
    let in_tests = symbol.tests.iter().flat_map(|&guard| &program[guard].variables);
    let in_bounds =
        running(program, target.clocks).iter().flat_map(|&clock| &program[clock].variables);
    VariableSet(in_atoms.chain(in_tests).chain(in_bounds).fold(0, |bits, it| bits | 1 << it.0))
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
                variables: VariableSet(
                    known.variables.0
                        | after.variables.0
                        | variables_on(program, symbol, &graph.states[target]).0,
                ),
                history: known.history || after.history || takes(|it| it == Freshness::New),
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
