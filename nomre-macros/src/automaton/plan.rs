//! The plan for the fast matchers, which `nomre_runtime::plan` describes.

use std::collections::HashMap;

use super::graph::{Graph, State, StateId};
use super::liveness::Liveness;
use super::rules::{Rule, Site};
use super::traces::Move;
use super::{Budget, TooLarge};
use crate::limits;
use crate::program::{Freshness, Label, LetterId, LocalSet, Program, Route};

pub struct Plan {
    pub assigned: Vec<LocalSet>,
    pub rules: Rules,
}

/// For each letter, its rules, each with its target from each state.
type Rules = Vec<Vec<(Rule, Vec<Option<StateId>>)>>;

/// A state of the trace automaton, with what is known of its local names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Split {
    state: StateId,
    assigned: LocalSet,
    /// Scoped binders without a value, since whose opening a name was carried that no local holds.
    tainted: LocalSet,
}

/// Splits the states until each settles which local names have values, and makes the rules.
pub(super) fn build(
    program: &Program,
    graph: &Graph<Move>,
    liveness: &[Liveness],
) -> Option<(Graph<Move>, Vec<Liveness>, Plan)> {
    let routes = program.letters.iter().map(|letter| sole_route(program, &letter.routes));
    let routes: Vec<_> = routes.collect::<Option<_>>()?;

    let start = Split { state: StateId(0), assigned: LocalSet::EMPTY, tainted: LocalSet::EMPTY };
    let mut budget = Budget::new();
    let explored = Graph::explore(start, graph.allowance(), |&split, frontier| {
        let state = graph.state(split.state);
        let edges = state.edges.iter().map(|(symbol, target)| {
            budget.spend(1 + symbol.label.none.len())?;
            let next = follow(program, split, symbol, (*target, liveness[target.0]), &mut budget)?;
            Ok((symbol.clone(), frontier.state(next)))
        });
        Ok(State {
            scope: state.scope,
            accepting: state.accepting,
            edges: edges.collect::<Result<_, _>>()?,
        })
    });
    let (graph, splits) = explored.ok()?;

    let assigned: Vec<_> = splits.iter().map(|split| split.assigned).collect();
    let rules = rules(program, &graph, &assigned, &routes).ok()?;
    let liveness = splits.iter().map(|split| liveness[split.state.0]).collect();
    Some((graph, liveness, Plan { assigned, rules }))
}

/// A letter's route, if it has any. The outer `None` says that events may go to several sessions.
fn sole_route<'a, F>(program: &Program, routes: &'a [(F, Route)]) -> Option<Option<&'a Route>> {
    let Some((_, first)) = routes.first() else { return Some(None) };
    let is_partial = matches!(first, Route::Keys(keys) if keys.len() < program.keys);
    (!is_partial && routes.iter().all(|(_, route)| route == first)).then_some(Some(first))
}

/// Where a move leads. It fails if a scoped binder would need history to take its value.
fn follow(
    program: &Program,
    from: Split,
    symbol: &Move,
    (state, liveness): (StateId, Liveness),
    budget: &mut Budget,
) -> Result<Split, TooLarge> {
    let kept = LocalSet::first(symbol.keep);
    let scoped = program.select(symbol.within, |it| it.freshness == Freshness::Scoped);
    let closes_value = !from.assigned.without(kept).is_empty();
    let tainted =
        if closes_value { scoped.without(from.assigned) } else { from.tainted }.intersection(kept);

    let read = program.mentioned(&symbol.label.all);
    if !read.intersection(tainted).is_empty() {
        return Err(TooLarge);
    }
    let filled = from.assigned.intersection(kept).union(read);
    let assigned = filled.intersection(liveness.live);
    let awaited = scoped.without(filled).intersection(liveness.named);
    let loses_name = !awaited.is_empty()
        && (assigned != filled || carries_more(program, &symbol.label, budget)?);
    Ok(Split {
        state,
        assigned,
        tainted: if loses_name { awaited } else { tainted.intersection(awaited) },
    })
}

/// Whether an event that a label reads can carry a name at a place where the label has none.
fn carries_more(program: &Program, label: &Label, budget: &mut Budget) -> Result<bool, TooLarge> {
    let Some(&atom) = label.all.first() else {
        budget.spend(program.forms.len())?;
        return Ok(program.forms.iter().any(|form| !form.places.is_empty()));
    };
    let own = &program[program[atom].form];
    budget.spend(program[own.letter].forms.len())?;
    let rivals = program[own.letter].forms.iter().map(|&form| &program[form]);
    let mut places = rivals.filter(|it| it.arity.overlaps(own.arity)).flat_map(|it| &it.places);
    Ok(places.any(|place| !own.places.contains(place)))
}

fn rules(
    program: &Program,
    graph: &Graph<Move>,
    assigned: &[LocalSet],
    routes: &[Option<&Route>],
) -> Result<Rules, TooLarge> {
    let mut columns: Rules = program.letters.iter().map(|_| Vec::new()).collect();
    let mut slots = HashMap::new();
    let (mut work, mut cells) = (Budget::new(), Budget(limits::TRANSITIONS));
    let remembers = program.binders.iter().any(|binder| binder.freshness == Freshness::New);
    for (source, state) in graph.states.iter().enumerate() {
        for (symbol, target) in &state.edges {
            let own = symbol.label.all.first().map(|&atom| program.letter_of(atom).0);
            for letter in own.map_or(0..columns.len(), |own| own..own + 1) {
                if program.keys > 0 && routes[letter].is_none() {
                    continue;
                }
                let site = Site {
                    program,
                    symbol,
                    letter: LetterId(letter),
                    route: routes[letter],
                    before: assigned[source],
                    after: assigned[target.0],
                    ends: graph.state(*target).edges.is_empty(),
                    remembers,
                };
                let rule = site.rule();
                work.spend(8 + symbol.label.none.len() + program.letters[letter].forms.len())?;
                let column = &mut columns[letter];
                let slot = *slots.entry((letter, rule.clone())).or_insert(column.len());
                if slot == column.len() {
                    cells.spend(graph.states.len() + rule.size())?;
                    column.push((rule, vec![None; graph.states.len()]));
                }
                // One rule with two targets would leave the fast matchers stuck every time.
                if column[slot].1[source].replace(*target).is_some_and(|other| other != *target) {
                    return Err(TooLarge);
                }
            }
        }
    }
    Ok(columns)
}
