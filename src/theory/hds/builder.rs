//! Automata by hand.

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::automaton::{FRESH, Hds, Label, State, Transition};
use super::error::Error;
use crate::events::Name;

/// Describes an [`Hds`] part by part, in any order. [`build`](Self::build) checks it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    initial: String,
    states: Vec<State>,
    accepting: Vec<String>,
    assignment: Vec<(String, Name)>,
    /// Each with the names of its source and target.
    transitions: Vec<(String, String, Transition)>,
}

impl Hds {
    /// Starts to describe an automaton that begins in the state with this name.
    pub fn builder(initial: &str) -> Builder {
        Builder {
            initial: initial.to_owned(),
            states: Vec::new(),
            accepting: Vec::new(),
            assignment: Vec::new(),
            transitions: Vec::new(),
        }
    }
}

impl Builder {
    /// Adds a state with these local names.
    pub fn state(mut self, name: &str, locals: &[&str]) -> Self {
        self.states
            .push(State::new(name.to_owned(), locals.iter().map(|&it| it.to_owned()).collect()));
        self
    }

    /// Makes a state final.
    pub fn accept(mut self, state: &str) -> Self {
        self.accepting.push(state.to_owned());
        self
    }

    /// Gives a local name of the initial state its value.
    pub fn assign(mut self, local: &str, name: impl Into<Name>) -> Self {
        self.assignment.push((local.to_owned(), name.into()));
        self
    }

    /// Adds a move. Each pair of `map` is a local name of `target`, and where it gets its value:
    /// from a local name of `source`, from [`FRESH`] in an open move, or, in a push, the name itself.
    /// The other local names of `target` have no value.
    pub fn transition(
        mut self,
        source: &str,
        label: Label,
        target: &str,
        map: &[(&str, &str)],
    ) -> Self {
        let map =
            map.iter().map(|&(local, source)| (local.to_owned(), source.to_owned())).collect();
        self.transitions.push((
            source.to_owned(),
            target.to_owned(),
            Transition { label, target: 0, map },
        ));
        self
    }

    /// The automaton.
    ///
    /// # Errors
    ///
    /// The first way in which it is ill-formed.
    pub fn build(self) -> Result<Hds, Error> {
        let Self { initial, mut states, accepting, assignment, transitions } = self;
        let mut indices = HashMap::new();
        for (index, state) in states.iter().enumerate() {
            if indices.insert(state.name.clone(), index).is_some() {
                return Err(Error::DuplicateState(state.name.clone()));
            }
            if let Some(local) = repeated([FRESH].into_iter().chain(state.locals())) {
                return Err(Error::DuplicateLocal { state: state.name.clone(), local });
            }
        }
        let index = |name: String| indices.get(&name).copied().ok_or(Error::UnknownState(name));

        let initial = index(initial)?;
        check_domain(&states[initial], assignment.iter().map(|(local, _)| local.as_str()))?;
        for name in accepting {
            states[index(name)?].accepting = true;
        }
        for (source, target, transition) in transitions {
            let (source, target) = (index(source)?, index(target)?);
            check_domain(&states[target], transition.map.iter().map(|(local, _)| local.as_str()))?;
            check_sources(&states[source], &transition)?;
            states[source].transitions.push(Transition { target, ..transition });
        }
        Ok(Hds { states: states.into(), initial, assignment: assignment.into() })
    }
}

impl State {
    fn check_local(&self, local: &str) -> Result<(), Error> {
        let unknown = || Error::UnknownLocal { state: self.name.clone(), local: local.to_owned() };
        self.locals().any(|it| it == local).then_some(()).ok_or_else(unknown)
    }
}

fn repeated<'a>(mut items: impl Iterator<Item = &'a str>) -> Option<String> {
    let mut seen = HashSet::new();
    items.find(|&item| !seen.insert(item)).map(str::to_owned)
}

fn check_domain<'a>(
    state: &State,
    locals: impl Iterator<Item = &'a str> + Clone,
) -> Result<(), Error> {
    locals.clone().try_for_each(|local| state.check_local(local))?;
    repeated(locals)
        .map_or(Ok(()), |local| Err(Error::NotAFunction { state: state.name.clone(), local }))
}

fn check_sources(state: &State, transition: &Transition) -> Result<(), Error> {
    if let Label::Name(local) = &transition.label {
        state.check_local(local)?;
    }
    let sources = || transition.map().map(|(_, source)| source);
    for source in sources() {
        match (&transition.label, source) {
            (Label::Open, FRESH) => {}
            (_, FRESH) => return Err(Error::FreshWithoutOpen(state.name.clone())),
            (Label::Push, _) => {}
            _ => state.check_local(source)?,
        }
    }
    // Several local names may stand for the one name that a binder brings.
    let twice = repeated(sources().filter(|&source| source != FRESH));
    twice.map_or(Ok(()), |source| Err(Error::NotInjective { state: state.name.clone(), source }))
}
