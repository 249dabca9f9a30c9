//! Random walks through a pattern's automaton for m-words.

use alloc::vec;
use alloc::vec::Vec;

use crate::theory::words::matcher::Occurrence;
use fastrand::Rng;
use nomre_runtime::table::{Atom, Hds, Label, LetterId, Mode, StateId, Transition};

use super::course::{Course, Errand, Goal};
use crate::events::{Event, Name};
use crate::theory::language::alphabet::Alphabet;
use crate::theory::language::error::{Budget, Error};
use crate::theory::language::subject::{Sample, Subject, Symbol};

/// How many of a pattern's own atoms are tried as events for each `_` and `!`.
const MOST_IMITATED: usize = 16;

#[derive(Clone)]
pub(super) struct Words {
    pub course: Course,
    pub goals: Vec<Goal>,
    /// For each transition of each state, symbols that it reads.
    symbols: Vec<Vec<Vec<Symbol>>>,
}

impl Words {
    pub fn new(subject: &Subject, hds: Hds) -> Result<Self, Error> {
        let mut budget = Budget::new(Budget::DEFAULT);
        let of_states = hds.states.iter().map(|state| {
            state.transitions.iter().map(|it| symbols(subject, it, &mut budget)).collect()
        });
        let symbols: Vec<Vec<Vec<_>>> = of_states.collect::<Result<_, _>>()?;
        let course = Course::new(hds, Mode::Whole, |way| {
            !symbols[usize::from(way.source.0)][way.at].is_empty()
        });
        Ok(Self { goals: course.goals(0).collect(), course, symbols })
    }

    /// The symbols of a member, which is as long as the errand asks unless none is that short.
    pub fn walk(&self, errand: Errand, rng: &mut Rng) -> Vec<Symbol> {
        let (course, mut state, mut word) = (&self.course, StateId::START, Vec::new());
        let length = errand.length.max(course.ends.of(state).unwrap_or(0));
        let mut aim = errand.goal.map(|goal| course.aim(goal));
        while aim.is_some() || course.ends.of(state) != Some(0) || rng.usize(0..=length) > 0 {
            let ways = course.ways(state).iter().filter(|&&way| {
                course.left_after(way, aim.as_ref()).is_some_and(|left| word.len() + left < length)
            });
            let Some(&way) = rng.choice(ways.collect::<Vec<_>>()) else { break };
            word.extend(rng.choice(&self.symbols[usize::from(state.0)][way.at]).cloned());
            aim.take_if(|aim| aim.goal.way == way);
            state = way.transition.target;
        }
        word
    }
}

fn symbols(
    subject: &Subject,
    transition: &Transition,
    budget: &mut Budget,
) -> Result<Vec<Symbol>, Error> {
    let (table, label) = (subject.table, transition.label);
    let all = match label {
        Label::Event { all, .. } => all,
        Label::Close => return Ok(vec![Symbol::Close]),
        _ => {
            return Ok(transition
                .map
                .open
                .iter()
                .map(|&it| Symbol::Open(table[it].name))
                .collect());
        }
    };
    let mut events = Alphabet::read_by(subject, label, budget)?;
    if all.is_empty() {
        let other = Alphabet::new(&[subject]).other_name;
        let imitations = table.atoms.iter().filter_map(|atom| imitation(subject, atom, &other));
        events.extend(imitations.filter(|it| subject.reads(label, it)).take(MOST_IMITATED));
        budget.spend(table.atoms.len())?;
    }
    Ok(events.into_iter().map(Symbol::Event).collect())
}

/// An event like those that an atom reads, with an unknown name for each bound one.
fn imitation(subject: &Subject, atom: &Atom, other: &Name) -> Option<Sample> {
    let (table, other) = (subject.table, Occurrence::Free(other.clone()));
    let form = &table[atom.form];
    let positions: Vec<_> = (0..usize::from(form.arity.least())).collect();
    let mut names = vec![other; positions.len()];
    for (&var, place) in atom.names.iter().zip(form.places) {
        if let free @ Occurrence::Free(_) = subject.value(var) {
            names[*place.of(&positions)?] = free;
        }
    }
    if form.letter == LetterId::NAME {
        names.pop().map(Event::name)
    } else {
        Some(Event::new(table[form.letter].text, names))
    }
}
