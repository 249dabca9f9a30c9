//! The operations by which an expression becomes an automaton.

use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashSet;

use super::automaton::{FRESH, Hds, Label, State, Transition};
use super::error::Error;
use super::flat::{Edge, Flat, FlatState, unused};
use super::flatten::flatten;
use super::frame::Value;
use crate::events::Name;

/// The algebra.
///
/// [`concat`](Self::concat), [`star`](Self::star) and [`bind`](Self::bind) must know where the words
/// of an operand end and what its names stand for, so they first move its stack into its states.
/// That fails with [`Error::Unbounded`] if the operand reads binders to any depth, or has a cycle of
/// pushes before a pop. No automaton that comes from an expression does.
impl Hds {
    /// The automaton of `0`, which accepts nothing.
    #[must_use]
    pub fn zero() -> Self {
        Flat { states: vec![FlatState::default()] }.into_hds(&[])
    }

    /// The automaton of `1`, which accepts the empty word.
    #[must_use]
    pub fn one() -> Self {
        Self::single(Edge::Silent)
    }

    /// The automaton that accepts one free name.
    pub fn name(name: impl Into<Name>) -> Self {
        Self::single(Edge::Name(Value::Free(name.into())))
    }

    /// The automaton that accepts one letter.
    #[must_use]
    pub fn letter(letter: &str) -> Self {
        Self::single(Edge::Letter(letter.to_owned()))
    }

    fn single(edge: Edge) -> Self {
        let start = FlatState { edges: vec![(edge, 1)], ..FlatState::default() };
        Flat { states: vec![start, FlatState { accepting: true, ..FlatState::default() }] }
            .into_hds(&[])
    }

    /// Accepts what either automaton does.
    #[must_use]
    pub fn sum(&self, other: &Self) -> Self {
        let mut states = vec![State::new(String::new(), Vec::new())];
        let (mut assignment, mut taken) = (Vec::new(), HashSet::new());
        for operand in [self, other] {
            let offset = states.len();
            let mut map = Vec::new();
            for (local, name) in operand.assignment.iter() {
                let copy = unused(local, |it| !taken.insert(it.to_owned()));
                states[0].locals.push(copy.clone());
                assignment.push((copy.clone(), name.clone()));
                map.push((local.clone(), copy));
            }
            states[0].transitions.push(Transition {
                label: Label::Silent,
                target: offset + operand.initial,
                map,
            });
            states.extend(operand.states.iter().cloned());
            states[offset..]
                .iter_mut()
                .flat_map(|it| &mut it.transitions)
                .for_each(|it| it.target += offset);
        }
        states.iter_mut().enumerate().for_each(|(id, state)| state.name = format!("q{id}"));
        Self { states: states.into(), initial: 0, assignment: assignment.into() }
    }

    /// Accepts a word of this automaton followed by one of the other.
    ///
    /// # Errors
    ///
    /// [`Error::Unbounded`]
    pub fn concat(&self, next: &Self) -> Result<Self, Error> {
        let mut flat = flatten(self)?;
        let second = flat.absorb(flatten(next)?);
        redirect_ends(&mut flat.states[..second], || Edge::Silent, second);
        Ok(flat.into_hds(&[]))
    }

    /// Accepts any number of this automaton's words.
    ///
    /// # Errors
    ///
    /// [`Error::Unbounded`]
    pub fn star(&self) -> Result<Self, Error> {
        let hub = FlatState { depth: 0, accepting: true, edges: vec![(Edge::Silent, 1)] };
        let mut flat = Flat { states: vec![hub] };
        let body = flat.absorb(flatten(self)?);
        redirect_ends(&mut flat.states[body..], || Edge::Silent, 0);
        Ok(flat.into_hds(&[]))
    }

    /// Accepts this automaton's words with `name` bound in them: the paper's `[n]H`.
    ///
    /// # Errors
    ///
    /// [`Error::Unbounded`]
    pub fn bind(&self, name: impl Into<Name>) -> Result<Self, Error> {
        let (name, mut inner) = (name.into(), flatten(self)?);
        for state in &mut inner.states {
            state.depth += 1;
            for (edge, _) in &mut state.edges {
                match edge {
                    Edge::Name(Value::Bound(depth)) => *depth += 1,
                    Edge::Name(Value::Free(free)) if *free == name => {
                        *edge = Edge::Name(Value::Bound(0))
                    }
                    _ => {}
                }
            }
        }
        let start = FlatState {
            edges: vec![(Edge::Open(name.as_str().to_owned()), 1)],
            ..FlatState::default()
        };
        let mut flat = Flat { states: vec![start] };
        flat.absorb(inner);
        let end = flat.states.len();
        redirect_ends(&mut flat.states, || Edge::Close, end);
        flat.states.push(FlatState { accepting: true, ..FlatState::default() });
        Ok(flat.into_hds(&[]))
    }

    /// The same language, with one more local name in every state: the paper's `H † x`. It has no
    /// value at first, and every move but a push passes it on.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateLocal`] if a state has that local name already.
    pub fn add_name(&self, local: &str) -> Result<Self, Error> {
        let mut states = self.states.to_vec();
        for state in &mut states {
            if local == FRESH || state.locals().any(|it| it == local) {
                return Err(Error::DuplicateLocal {
                    state: state.name.clone(),
                    local: local.to_owned(),
                });
            }
            state.locals.push(local.to_owned());
            let passing = state.transitions.iter_mut().filter(|it| it.label != Label::Push);
            passing.for_each(|it| it.map.push((local.to_owned(), local.to_owned())));
        }
        Ok(Self { states: states.into(), ..self.clone() })
    }

    /// The same language, with exactly one accepting state.
    #[must_use]
    pub fn with_unique_final(&self) -> Self {
        let mut states = self.states.to_vec();
        let target = states.len();
        for state in states.iter_mut().filter(|state| state.accepting) {
            state.accepting = false;
            state.transitions.push(Transition { label: Label::Silent, target, map: Vec::new() });
        }
        let name = unused("end", |name| states.iter().any(|state| state.name == name));
        states.push(State { accepting: true, ..State::new(name, Vec::new()) });
        Self { states: states.into(), ..self.clone() }
    }
}

/// Gives each accepting state a move to `target` instead. Its other moves stay.
fn redirect_ends(states: &mut [FlatState], edge: impl Fn() -> Edge, target: usize) {
    for state in states.iter_mut().filter(|state| state.accepting) {
        state.accepting = false;
        state.edges.push((edge(), target));
    }
}
