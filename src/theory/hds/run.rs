//! Accepting runs, with their stacks.

use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};

use super::automaton::{Hds, Label};
use super::frame::{self, Frame, Value};
use super::reach::{self, FactId, Move, Origin, Proof};
use crate::events::Name;
use crate::theory::words::MWord;

/// An accepting run of an [`Hds`]. It prints one configuration on each line.
#[derive(Clone)]
pub struct Run {
    hds: Hds,
    /// The word's bound names, all spelled differently.
    binders: Vec<Name>,
    proof: Proof,
}

/// One configuration of a [`Run`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Configuration {
    /// The label of the move that led here. The initial configuration has none.
    pub label: Option<Label>,
    /// The name of the state.
    pub state: String,
    /// How many symbols of the word have been read.
    pub position: usize,
    /// The frames, top first. Each has its local names in order, with their values.
    pub stack: Vec<Vec<(String, Name)>>,
}

enum Task {
    Take(Move),
    /// Reach a fact from the entry of its frame, or from the very start.
    Reach {
        fact: FactId,
        from_start: bool,
    },
}

impl Hds {
    /// Whether some run reads the whole word and ends in an accepting state. This always ends, even
    /// if the automaton can push for ever.
    #[must_use]
    pub fn accepts(&self, word: &MWord) -> bool {
        reach::search(self, word).is_some()
    }

    /// An accepting run, if there is one.
    #[must_use]
    pub fn run(&self, word: &MWord) -> Option<Run> {
        let proof = reach::search(self, word)?;
        Some(Run { hds: self.clone(), binders: word.distinct_spellings(), proof })
    }
}

impl Run {
    /// The configurations, from the initial one to the accepting one. They are made on demand, as
    /// a run can be far longer than its word.
    pub fn configurations(&self) -> impl Iterator<Item = Configuration> {
        let (mut state, mut position, mut opened) = (self.hds.initial, 0, 0);
        let mut stack = vec![Frame::initial(&self.hds)];
        [None].into_iter().chain(self.moves().map(Some)).map(move |step| {
            let transition = step.map(|step| &self.hds.states[state].transitions[step.transition]);
            if let Some(transition) = transition {
                frame::apply(&mut stack, transition, opened);
                state = transition.target;
                opened += usize::from(transition.label == Label::Open);
                position += usize::from(!matches!(
                    transition.label,
                    Label::Silent | Label::Push | Label::Pop
                ));
            }
            Configuration {
                label: transition.map(|transition| transition.label.clone()),
                state: self.hds.states[state].name.clone(),
                position,
                stack: stack.iter().rev().map(|frame| self.spell(frame)).collect(),
            }
        })
    }

    fn spell(&self, frame: &Frame) -> Vec<(String, Name)> {
        let name = |value: &Value| match value {
            Value::Free(name) => name.clone(),
            Value::Bound(binder) => self.binders[*binder].clone(),
        };
        frame.0.iter().map(|(local, value)| (local.clone(), name(value))).collect()
    }

    fn moves(&self) -> impl Iterator<Item = Move> {
        let mut tasks = vec![Task::Reach { fact: self.proof.accepted, from_start: true }];
        core::iter::from_fn(move || {
            loop {
                let (fact, from_start) = match tasks.pop()? {
                    Task::Take(step) => return Some(step),
                    Task::Reach { fact, from_start } => (fact, from_start),
                };
                let last = match self.proof.origins[fact.0] {
                    Origin::Entered(Some(call)) if from_start => call,
                    Origin::Entered(_) => continue,
                    Origin::Stepped(step) => step,
                    Origin::Returned { call, exit } => {
                        tasks.extend([
                            Task::Take(exit),
                            Task::Reach { fact: exit.from, from_start: false },
                        ]);
                        call
                    }
                };
                tasks.extend([Task::Take(last), Task::Reach { fact: last.from, from_start }]);
            }
        })
    }
}

impl Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = self.label.as_ref().map(Label::to_string).unwrap_or_default();
        write!(f, "{label:<6} {:<5}", self.state)?;
        for (depth, frame) in self.stack.iter().enumerate() {
            f.write_str(if depth == 0 { " {" } else { " :: {" })?;
            for (at, (local, name)) in frame.iter().enumerate() {
                write!(f, "{}{local} = {name}", if at == 0 { "" } else { ", " })?;
            }
            f.write_str("}")?;
        }
        Ok(())
    }
}

impl Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, configuration) in self.configurations().enumerate() {
            write!(f, "{}{configuration}", if at == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.configurations()).finish()
    }
}
