//! The automaton for plain traces, in which binders and bounds open and close as part of reading
//! an event.
//!
//! A state stands for all the places that silent steps lead to from one node. When a clock runs
//! out, a transition of its own leads to those of them that have left its bound.

use std::collections::HashSet;

use super::graph::{Frontier, Graph, State, StateId};
use super::minimize::minimized;
use super::thompson::{NodeId, Step, Thompson};
use super::words::WordMove;
use super::{Budget, TooLarge, overlap};
use crate::program::{Bound, ClockId, GuardId, Label, LocalSet, Mode, Program, Scope};

/// Two edges have the same symbol only if their targets can be merged.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    pub trigger: Trigger,
    /// The guards that lie before it.
    pub tests: Vec<GuardId>,
    /// How many of the source's local names stay open.
    pub keep: usize,
    /// How many of the source's clocks go on running.
    pub keep_clocks: usize,
    /// The scope in which the label is read.
    pub within: Scope,
    target: (Scope, Option<ClockId>, Band),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trigger {
    Event(Label),
    Expire(usize),
    Lift(usize),
    End,
    Stay,
}

/// Under `never`, how many of the binders that route events stay open. A fork that has closed one
/// no longer sees its events, so it needs a state of its own.
type Band = usize;

/// What a state stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    pub node: NodeId,
    /// How many of the clocks round the node still run.
    pub clocks: usize,
    /// The bounds that have been lifted, one bit for each depth: each `for`, as it no longer holds a
    /// run back, and each that would keep a complete run under `[once]`, as it no longer does.
    pub lifted: u128,
    pub band: Band,
    /// Whether it is the start of a session, which nothing leads back to.
    pub is_start: bool,
}

impl Symbol {
    pub fn label(&self) -> Option<&Label> {
        let Trigger::Event(label) = &self.trigger else { return None };
        Some(label)
    }

    pub fn with_label(&self, label: Label) -> Self {
        Self { trigger: Trigger::Event(label), ..self.clone() }
    }

    /// Whether it reads an event, waits for a `for` or stays, in a state with these clocks.
    pub fn leads_on(&self, program: &Program, clocks: Option<ClockId>) -> bool {
        match self.trigger {
            Trigger::Event(_) | Trigger::Stay => true,
            Trigger::Expire(depth) => program[running(program, clocks)[depth]].kind == Bound::For,
            Trigger::Lift(_) | Trigger::End => false,
        }
    }
}

impl State<Symbol> {
    /// Whether the input can end here, perhaps only if guards hold.
    pub fn may_end(&self) -> bool {
        self.accepting || self.edges.iter().any(|it| it.0.trigger == Trigger::End)
    }
}

/// The clocks that run where this is the innermost.
pub fn running(program: &Program, innermost: Option<ClockId>) -> &[ClockId] {
    innermost.map_or(&[], |clock| &program[clock].scope)
}

pub(super) fn build(program: &Program, thompson: &Thompson<'_>) -> Result<Graph<Symbol>, TooLarge> {
    let graph = Explorer { program, thompson, budget: Budget::new() }.explore()?.trimmed();
    let merged = overlap::disjoint(program, &graph).or_else(|TooLarge| Ok(graph.determinized()?.0));
    let is_start = |id: StateId| program.mode != Mode::Whole && id.0 == 0;
    let minimal =
        merged.and_then(|it| minimized(&it, |id, it| (it.scope, it.clocks, is_start(id))));
    Ok(minimal.map_or(graph, |(minimal, _)| minimal))
}

/// Without binders, bounds or variables, a trace is an m-word.
pub(super) fn of_words(words: &Graph<WordMove>) -> Graph<Symbol> {
    let states = words.states.iter().map(|state| {
        let edges = state.edges.iter().filter_map(|(symbol, target)| {
            let WordMove::Event(label) = symbol else { return None };
            let (trigger, tests) = (Trigger::Event(label.clone()), Vec::new());
            Some((
                Symbol {
                    trigger,
                    tests,
                    keep: 0,
                    keep_clocks: 0,
                    within: None,
                    target: (None, None, 0),
                },
                *target,
            ))
        });
        state.with_edges(edges.collect())
    });
    Graph { states: states.collect() }
}

struct Explorer<'a> {
    program: &'a Program,
    thompson: &'a Thompson<'a>,
    budget: Budget,
}

/// A way through silent steps, as far as it has come.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    node: NodeId,
    keep: usize,
    keep_clocks: usize,
    tests: Vec<GuardId>,
}

impl Explorer<'_> {
    fn explore(mut self) -> Result<Graph<Symbol>, TooLarge> {
        let is_start = self.program.mode != Mode::Whole;
        let start = Origin { node: self.thompson.start, clocks: 0, lifted: 0, band: 0, is_start };
        Ok(Graph::explore(start, crate::limits::TRANSITIONS, |&it, frontier| {
            self.state(it, frontier)
        })?
        .0)
    }

    fn depth(&self, node: NodeId) -> usize {
        self.program.locals(self.thompson.scope(node)).len()
    }

    fn clocks(&self, node: NodeId) -> &[ClockId] {
        running(self.program, self.thompson.clocks(node))
    }

    fn band(&self, node: NodeId, keep: usize) -> Band {
        let routing = self.program.select(self.thompson.scope(node), |it| it.routes);
        let kept = routing.intersection(LocalSet::first(keep)).0.count_ones() as usize;
        if self.program.mode == Mode::Never { kept } else { 0 }
    }

    /// The `every` bounds round a node, which an event starts again, one bit for each depth.
    fn restarting(&self, node: NodeId) -> u128 {
        let clocks = self.clocks(node).iter().enumerate();
        let every = clocks.filter(|&(_, &clock)| self.program[clock].kind == Bound::Every);
        every.fold(0, |bits, (depth, _)| bits | 1 << depth)
    }

    /// The depth of the bound that ends at a node, and whether a run must wait there for its clock.
    fn stop(&self, node: NodeId, lifted: u128) -> (usize, bool) {
        let depth = self.clocks(node).len() - 1;
        let is_for = self.program[self.clocks(node)[depth]].kind == Bound::For;
        (depth, is_for && lifted >> depth & 1 == 0)
    }

    fn state(
        &mut self,
        origin: Origin,
        frontier: &mut Frontier<Origin>,
    ) -> Result<State<Symbol>, TooLarge> {
        let (scope, clocks, _) = self.kind(origin);
        let mut state =
            State { scope, clocks, accepting: false, origins: vec![origin], edges: Vec::new() };
        let (keep, keep_clocks) = (self.depth(origin.node), self.clocks(origin.node).len());
        let here = Path { node: origin.node, keep, keep_clocks, tests: Vec::new() };
        let mut add = |this: &Self, trigger, path: &Path, target| {
            let Path { node, keep, keep_clocks, tests } = path.clone();
            let (within, kind) = (this.thompson.scope(node), this.kind(target));
            let keep_clocks = keep_clocks.min(target.clocks);
            let symbol = Symbol { trigger, tests, keep, keep_clocks, within, target: kind };
            state.edges.push((symbol, frontier.state(target)));
        };

        let (mut pending, mut visited, mut accepting) = (vec![here.clone()], HashSet::new(), false);
        // How many clocks each way on stays inside.
        let mut insides = std::collections::BTreeSet::from([0]);
        while let Some(path) = pending.pop() {
            self.budget.spend(1 + path.tests.len())?;
            let counts = path.keep_clocks <= origin.clocks
                && self.band(origin.node, path.keep) == origin.band;
            let to = |node| Path { node, ..path.clone() };
            let mut lifted = origin.lifted & !u128::MAX.unbounded_shl(path.keep_clocks as u32);
            let (trigger, next) = match *self.thompson.step(path.node) {
                _ if !visited.insert(path.clone()) => continue,
                Step::Accept if path.tests.is_empty() => {
                    accepting |= counts;
                    continue;
                }
                Step::Accept => (Trigger::End, path.node),
                Step::Read(label, next) => {
                    lifted &= !self.restarting(path.node);
                    (Trigger::Event(label.clone()), next)
                }
                Step::Stay if lifted == 0 => (Trigger::Stay, NodeId::ACCEPT),
                Step::Stay => continue,
                Step::Fork(ref nodes) => {
                    pending.extend(nodes.iter().rev().copied().map(to));
                    continue;
                }
                Step::Open(next) | Step::Start(next) => {
                    pending.push(to(next));
                    continue;
                }
                Step::Close(next) => {
                    pending.push(Path { keep: path.keep.min(self.depth(next)), ..to(next) });
                    continue;
                }
                Step::Test(guard, next) => {
                    let mut path = to(next);
                    path.tests.extend((!path.tests.contains(&guard)).then_some(guard));
                    pending.push(path);
                    continue;
                }
                Step::Stop(next) => match self.stop(path.node, lifted) {
                    // A bound that was entered on this very path has read nothing, and is void.
                    (depth, true) if depth < path.keep_clocks => (Trigger::Expire(depth), next),
                    (depth, _) => {
                        pending.push(Path { keep_clocks: path.keep_clocks.min(depth), ..to(next) });
                        continue;
                    }
                },
            };
            insides.extend(counts.then_some(path.keep_clocks));
            for target in self.origins(next, lifted).filter(|_| counts) {
                add(self, trigger.clone(), &path, target);
            }
        }

        for (depth, &clock) in self.clocks(origin.node)[..origin.clocks].iter().enumerate() {
            let is_for = self.program[clock].kind == Bound::For;
            if !is_for {
                let clocks = insides.range(..=depth).next_back().copied().unwrap_or(0);
                add(self, Trigger::Expire(depth), &here, Origin { clocks, ..origin });
            }
            let keeps_run = self.program.staying().is_some_and(|it| it.bounds.contains(&clock));
            let is_lifted = origin.lifted >> depth & 1 == 1;
            if (is_for || keeps_run) && self.program.mode != Mode::Never && !is_lifted {
                add(
                    self,
                    Trigger::Lift(depth),
                    &here,
                    Origin { lifted: origin.lifted | 1 << depth, ..origin },
                );
            }
        }
        Ok(State { accepting, ..state })
    }

    fn kind(&self, origin: Origin) -> (Scope, Option<ClockId>, Band) {
        let clocks = self.clocks(origin.node)[..origin.clocks].last().copied();
        (self.thompson.scope(origin.node), clocks, origin.band)
    }

    /// The states for a node. Binders and bounds that can only close do so at once, so that their
    /// values and clocks are not kept.
    fn origins(&self, mut node: NodeId, lifted: u128) -> impl Iterator<Item = Origin> + use<> {
        loop {
            match *self.thompson.step(node) {
                Step::Close(next) => node = next,
                Step::Stop(next) if !self.stop(node, lifted).1 => node = next,
                _ => break,
            }
        }
        let clocks = self.clocks(node).len();
        let lifted = lifted & !u128::MAX.unbounded_shl(clocks as u32);
        let bands = 0..=self.band(node, self.depth(node));
        bands.rev().map(move |band| Origin { node, clocks, lifted, band, is_start: false })
    }
}
