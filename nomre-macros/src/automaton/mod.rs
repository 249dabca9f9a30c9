//! Program to automata: one for m-words, and one for plain traces with what it takes to execute it.

pub mod cases;
mod classes;
mod facts;
mod graph;
mod holding;
pub mod indexes;
mod minimize;
pub mod moves;
mod origins;
mod overlap;
pub mod thompson;
mod traces;
mod words;

use self::cases::{Case, Dispatch};
pub use self::facts::{Facts, Future, VariableSet};
pub use self::graph::{Graph, State, StateId};
pub use self::holding::Holding;
use self::indexes::{Index, Route, Routing};
use self::moves::{Move, MoveId, Moves};
pub use self::origins::Origins;
use self::thompson::Thompson;
pub use self::traces::{Symbol, Trigger, running};
pub use self::words::{WordGraph, WordMove};
use crate::limits;
use crate::program::{Label, Mode, Program};

pub struct Automata {
    pub words: Option<WordGraph>,
    pub traces: Graph<Symbol>,
    /// For each state of `traces`.
    pub facts: Vec<Facts>,
    /// For each edge of each of those.
    pub effects: Vec<Vec<MoveId>>,
    pub moves: Vec<Move>,
    /// For each letter.
    pub routes: Vec<Vec<Route>>,
    pub dispatch: Vec<Dispatch>,
    /// The cases of the letters that have none of their own.
    pub shared_cases: Vec<Case>,
    pub indexes: Vec<Index>,
    pub crowd_indexes: Vec<Index>,
    pub sizes: Sizes,
    pub is_ambiguous: bool,
    pub lingers: bool,
    pub sole_state: Option<StateId>,
    pub holding: Holding,
    pub origins: Origins,
}

/// What a session must have room for. The fields and methods of `nomre_runtime::table::Table` with
/// these names document them.
pub struct Sizes {
    pub keys: usize,
    /// Whether a session can have more than one plain run.
    pub several_runs: bool,
    pub width: usize,
    pub cells: usize,
    pub depth: usize,
    pub times: usize,
    pub acts: bool,
    pub stores_starts: bool,
}

/// The trace automaton with its moves, from which indexes and cases are derived.
struct Machine<'a> {
    program: &'a Program,
    graph: &'a Graph<Symbol>,
    facts: &'a [Facts],
    effects: &'a [Vec<MoveId>],
    moves: &'a [Move],
    holding: Holding,
}

impl Machine<'_> {
    /// A state's edges that read an event.
    fn events(&self, state: StateId) -> impl Iterator<Item = (&Label, &Move, &(Symbol, StateId))> {
        let edges = self.graph.state(state).edges.iter().zip(&self.effects[state.0]);
        edges.filter_map(|(edge, effect)| Some((edge.0.label()?, &self.moves[effect.0], edge)))
    }

    /// Whether a session can be complete, or be completed by time, and still live.
    fn lingers(&self) -> bool {
        let may_end = |state: &State<Symbol>| {
            let mut silent = state.edges.iter().map(|it| &it.0).filter(|it| it.label().is_none());
            state.may_end() || silent.any(|it| it.leads_on(self.program, state.clocks))
        };
        let mut live = self
            .graph
            .states
            .iter()
            .zip(self.facts)
            .skip(1)
            .filter(|(state, _)| self.leads_on(state));
        self.program.mode == Mode::Each && live.any(|(state, _)| may_end(state))
    }

    /// Whether an event or the end of a `for` can follow in a state, if the guards allow.
    fn leads_on(&self, state: &State<Symbol>) -> bool {
        state.edges.iter().any(|(symbol, _)| symbol.leads_on(self.program, state.clocks))
    }

    /// Whether a run in a state could read another event, if the guards allow.
    fn may_read(&self, id: StateId) -> bool {
        let state = self.graph.state(id);
        // Each expiry leaves fewer clocks, which bounds the recursion.
        state.edges.iter().any(|(symbol, target)| match symbol.trigger {
            Trigger::Event(_) => true,
            Trigger::Expire(_) => {
                symbol.leads_on(self.program, state.clocks) && self.may_read(*target)
            }
            Trigger::Lift(_) | Trigger::End | Trigger::Stay => false,
        })
    }

    /// The state of every plain run, if there is only one, and the input cannot end there.
    fn sole_state(&self) -> Option<StateId> {
        let mut live = (1..self.facts.len())
            .map(StateId)
            .filter(|&id| self.leads_on(self.graph.state(id)) || self.holding.contains(id));
        let only = live.next().filter(|_| live.next().is_none())?;
        (self.program.mode != Mode::Whole && !self.lingers()).then_some(only)
    }

    fn sizes(&self) -> Sizes {
        let program = self.program;
        let locals = |facts: &Facts| {
            (u64::BITS - facts.held.union(facts.awaited).0.leading_zeros()) as usize
        };
        let width = self.facts.iter().map(locals).max().unwrap_or(0).saturating_sub(program.keys);
        let captures =
            if program.mode == Mode::Never { program.binders.len() - program.keys } else { 0 };
        let depth =
            self.graph.states.iter().map(|it| running(program, it.clocks).len()).max().unwrap_or(0);
        let acts = program.has_actions() || program.window.is_some();
        let stores_starts =
            program.has_actions() && program.clocks.iter().any(|it| !it.variables.is_empty());
        // A timed pattern has room for a time even if no run can reach a bound, as that marks it as timed.
        let times =
            if stores_starts { 2 * depth } else { depth }.max((!program.clocks.is_empty()).into());
        Sizes {
            keys: program.keys,
            several_runs: program.mode == Mode::Never && program.window.is_none(),
            width,
            cells: width + captures,
            depth,
            times,
            acts,
            stores_starts,
        }
    }
}

/// A construction has outgrown its limit.
struct TooLarge;

/// Counts the steps of one construction.
struct Budget(usize);

impl Budget {
    fn new() -> Self {
        Self(limits::WORK)
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(steps).ok_or(TooLarge)?;
        Ok(())
    }
}

pub fn build(program: &Program) -> syn::Result<Automata> {
    try_build(program).map_err(|TooLarge| {
        let limit = limits::TRANSITIONS;
        let message = format!("the automaton is too large (at most {limit} transitions); lower the counts or split the pattern");
        syn::Error::new(program.costliest, message)
    })
}

fn try_build(program: &Program) -> Result<Automata, TooLarge> {
    let thompson = Thompson::with_once(program, program.staying());
    let is_timeless = program.mode == Mode::Whole && program.clocks.is_empty();
    let has_words = is_timeless && !program.typed;
    let has_user_code =
        !program.variables.is_empty() || !program.guards.is_empty() || program.has_actions();
    let (words, mut traces) = if is_timeless && program.binders.is_empty() && !has_user_code {
        let words = words::build(program, &thompson)?;
        let traces = traces::of_words(&words.graph);
        (has_words.then_some(words), traces)
    } else {
        let words = has_words.then(|| words::build(program, &thompson)).transpose()?;
        (words, traces::build(program, &thompson)?)
    };

    let holding = Holding::add(program, &mut traces);
    let (mut facts, mut moves) = (facts::analyse(program, &traces), Moves::default());
    holding.describe(&mut facts);
    let effects = traces.states.iter().enumerate().map(|(at, state)| {
        let lower = |edge| moves.id(moves::lower(program, (&traces, &facts), StateId(at), edge));
        state.edges.iter().map(lower).collect()
    });
    let effects: Vec<_> = effects.collect();
    let machine = Machine {
        program,
        graph: &traces,
        facts: &facts,
        effects: &effects,
        moves: &moves.list,
        holding,
    };
    if moves.list.len() > u16::MAX.into() {
        return Err(TooLarge);
    }
    let Routing { routes, indexes, crowd_indexes } = indexes::build(&machine);
    let (dispatch, shared_cases) = cases::build(&machine, &routes)?;
    Ok(Automata {
        sizes: machine.sizes(),
        is_ambiguous: machine.is_ambiguous(),
        lingers: machine.lingers(),
        sole_state: machine.sole_state(),
        holding,
        origins: origins::describe(program, &thompson, &traces, holding),
        words,
        traces,
        facts,
        effects,
        moves: moves.list,
        routes,
        dispatch,
        shared_cases,
        indexes,
        crowd_indexes,
    })
}
