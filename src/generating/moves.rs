//! An automaton's moves with symbols that take them, and the distances to acceptance.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;
use nomre_runtime::table::{Atom, Hds, Label, LetterId, StateId, Transition};
use nomre_runtime::words::Occurrence;

use crate::events::{Event, Name};
use crate::theory::language::alphabet::Alphabet;
use crate::theory::language::error::{Budget, Error};
use crate::theory::language::subject::{Sample, Subject, Symbol};

/// How many of a pattern's own atoms are tried as events for each `_` and `!`.
const MOST_IMITATED: usize = 16;

#[derive(Clone)]
pub(crate) struct Moves {
    pub hds: Hds,
    /// For each state, the moves that can be taken and after which acceptance is possible.
    options: Vec<Vec<Choice>>,
    distances: Vec<Option<usize>>,
    /// In the symbols, the name that stands for any that the pattern does not know.
    pub other_name: Name,
}

#[derive(Clone)]
pub(crate) struct Choice {
    pub transition: &'static Transition,
    symbols: Vec<Symbol>,
}

impl Moves {
    pub fn new(subject: &Subject, hds: Hds, budget: &mut Budget) -> Result<Self, Error> {
        let other_name = Alphabet::new(&[subject]).other_name;
        let mut options = Vec::new();
        for state in hds.states {
            let mut choices = Vec::new();
            for transition in state.transitions {
                let symbols = symbols(subject, transition, &other_name, budget)?;
                choices.extend((!symbols.is_empty()).then_some(Choice { transition, symbols }));
            }
            options.push(choices);
        }
        let distances = distances(hds, &options);
        for choices in &mut options {
            choices.retain(|choice| distances[usize::from(choice.transition.target.0)].is_some());
        }
        Ok(Self { hds, options, distances, other_name })
    }

    /// The fewest moves from a state to an accepting one.
    pub fn distance(&self, state: StateId) -> Option<usize> {
        self.distances[usize::from(state.0)]
    }

    pub fn choices(&self, state: StateId) -> &[Choice] {
        &self.options[usize::from(state.0)]
    }

    /// A random move for a walk that should end within `room` moves, or as soon as it can. `None`
    /// ends the walk, in an accepting state.
    pub fn choose(
        &self,
        state: StateId,
        room: usize,
        rng: &mut Rng,
    ) -> Option<(&'static Transition, &Symbol)> {
        let room = room.max(self.distance(state)?);
        let fits =
            |it: &&Choice| self.distance(it.transition.target).is_some_and(|left| left < room);
        let choice = rng.choice(self.choices(state).iter().filter(fits).collect::<Vec<_>>())?;
        Some((choice.transition, rng.choice(&choice.symbols)?))
    }
}

fn symbols(
    subject: &Subject,
    transition: &Transition,
    other: &Name,
    budget: &mut Budget,
) -> Result<Vec<Symbol>, Error> {
    let table = subject.table;
    let is_wildcard = match transition.label {
        Label::Expire(_) | Label::Lift(_) | Label::End => false,
        Label::Open => {
            return Ok(transition
                .map
                .open
                .iter()
                .map(|&it| Symbol::Open(table[it].name))
                .collect());
        }
        Label::Close => return Ok(vec![Symbol::Close]),
        Label::Event { all, .. } => all.is_empty(),
    };
    let mut events = Vec::new();
    // Under `each`, only an event that fits an atom reaches a session.
    if !is_wildcard || !table.has_sessions() {
        let mut alphabet = Alphabet::new(&[subject]);
        alphabet.heed(subject, transition.label);
        events = alphabet.events(budget)?;
    }
    if is_wildcard {
        let imitations = table.atoms.iter().filter_map(|atom| imitation(subject, atom, other));
        events.extend(
            imitations.filter(|it| subject.reads(transition.label, it)).take(MOST_IMITATED),
        );
        budget.spend(table.atoms.len())?;
    }
    events.retain(|event| subject.reads(transition.label, event));
    Ok(events.into_iter().map(Symbol::Event).collect())
}

/// An event like those that an atom reads, with unknown names for all but the keys and free names.
fn imitation(subject: &Subject, atom: &Atom, other: &Name) -> Option<Sample> {
    let (table, other) = (subject.table, Occurrence::Free(other.clone()));
    let form = &table[atom.form];
    let positions: Vec<_> = (0..usize::from(form.arity.least())).collect();
    let mut names = vec![other.clone(); positions.len()];
    for (&var, place) in atom.names.iter().zip(form.places) {
        names[*place.of(&positions)?] = match subject.value(var) {
            Occurrence::Bound(depth) if depth >= usize::from(table.keys) => {
                (!table.has_sessions()).then(|| other.clone())?
            }
            known => known,
        };
    }
    if form.letter == LetterId::NAME {
        names.pop().map(Event::name)
    } else {
        Some(Event::new(table[form.letter].text, names))
    }
}

fn distances(hds: Hds, options: &[Vec<Choice>]) -> Vec<Option<usize>> {
    let mut sources = vec![Vec::new(); options.len()];
    for (source, choices) in options.iter().enumerate() {
        choices
            .iter()
            .for_each(|choice| sources[usize::from(choice.transition.target.0)].push(source));
    }
    let mut distances = vec![None; options.len()];
    let accepting = (0..options.len()).filter(|&state| hds.states[state].accepting);
    let mut pending: VecDeque<_> = accepting.map(|state| (state, 0)).collect();
    while let Some((state, distance)) = pending.pop_front() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            pending.extend(sources[state].iter().map(|&source| (source, distance + 1)));
        }
    }
    distances
}
