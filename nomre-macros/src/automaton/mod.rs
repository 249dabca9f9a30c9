//! Program to automata: one for m-words, one for plain traces, and a plan for the latter.

mod classes;
mod graph;
mod liveness;
mod minimize;
pub mod plan;
mod rules;
mod thompson;
mod traces;
mod words;

pub use self::graph::{Graph, State, StateId};
pub use self::liveness::Liveness;
use self::plan::Plan;
pub use self::rules::{Carry, Check, Operand, Rule, Test};
use self::thompson::Thompson;
pub use self::traces::Move;
pub use self::words::{WordGraph, WordMove};
use crate::limits;
use crate::program::Program;

pub struct Automata {
    pub words: Option<WordGraph>,
    pub traces: Graph<Move>,
    /// For each state of `traces`.
    pub liveness: Vec<Liveness>,
    pub plan: Option<Plan>,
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
    let thompson = Thompson::new(program);
    let has_words = !program.typed && program.keys == 0;
    let (words, traces) = if program.binders.is_empty() {
        let words = words::build(program, &thompson)?;
        let traces = traces::without_binders(&words.graph);
        (has_words.then_some(words), traces)
    } else {
        let words = has_words.then(|| words::build(program, &thompson)).transpose()?;
        (words, traces::build(program, &thompson)?)
    };
    let liveness = liveness::analyse(program, &traces);
    Ok(match plan::build(program, &traces, &liveness) {
        Some((traces, liveness, plan)) => Automata { words, traces, liveness, plan: Some(plan) },
        None => Automata { words, traces, liveness, plan: None },
    })
}
