//! Random walks through an automaton.

use alloc::format;
use alloc::vec::Vec;

use fastrand::Rng;
use nomre_runtime::table::{StateId, Transition};
use nomre_runtime::words::Occurrence;

use super::moves::Moves;
use crate::events::{Event, Name, Trace};
use crate::theory::language::subject::{self, Sample, Subject, Symbol};
use crate::theory::words::MWord;

/// Makes names that differ from each other and from the free names, and so suit every binder.
pub(super) struct Mint<'a> {
    pub subject: &'a Subject,
    pub made: u64,
}

impl Mint<'_> {
    pub fn name(&mut self, stem: &str) -> Name {
        loop {
            self.made += 1;
            // Without its digits, one stem cannot be the start of another's name.
            let name = Name::from(format!(
                "{}{}",
                stem.trim_end_matches(|c: char| c.is_ascii_digit()),
                self.made
            ));
            if !self.subject.free.contains(&name) {
                return name;
            }
        }
    }
}

/// A run of the trace automaton.
pub(super) struct Walker {
    pub state: StateId,
    /// The values of the state's local names.
    values: Vec<Option<Name>>,
}

impl Walker {
    pub fn new(moves: &Moves) -> Self {
        Self {
            state: StateId::START,
            values: moves.hds[StateId::START].locals.iter().map(|_| None).collect(),
        }
    }

    /// Under `each`, whether the keys have their values.
    pub fn has_begun(&self) -> bool {
        self.values.first().is_some_and(Option::is_some)
    }

    /// Takes a move, and gives the event that a sample of it comes to.
    pub fn take(
        &mut self,
        transition: &Transition,
        sample: &Sample,
        moves: &Moves,
        mint: &mut Mint<'_>,
    ) -> Event {
        let scope: Vec<_> = transition.map.scope(&moves.hds[self.state]).collect();
        self.values.truncate(transition.map.keep.into());
        self.values.resize(scope.len(), None);
        let table = mint.subject.table;
        let event = sample.map(|name| match name {
            Occurrence::Free(name) if *name == moves.other_name => mint.name("x"),
            Occurrence::Free(name) => name.clone(),
            Occurrence::Bound(depth) => self.values[*depth]
                .get_or_insert_with(|| mint.name(table[scope[*depth]].name))
                .clone(),
        });
        self.state = transition.target;
        self.values.truncate(moves.hds[self.state].locals.len());
        event
    }
}

/// The moves of a walk that reaches an accepting state, after about `length` of them.
fn walk<'a>(
    moves: &'a Moves,
    length: usize,
    rng: &mut Rng,
) -> impl Iterator<Item = (&'static Transition, &'a Symbol)> {
    let (mut state, mut room) = (StateId::START, length);
    core::iter::from_fn(move || {
        let (transition, symbol) = moves.choose(state, room, rng)?;
        (state, room) = (transition.target, room.saturating_sub(1));
        Some((transition, symbol))
    })
}

pub(super) fn word(moves: &Moves, length: usize, rng: &mut Rng) -> MWord {
    subject::word(walk(moves, length, rng).map(|(_, symbol)| symbol.clone()))
}

pub(super) fn trace(subject: &Subject, moves: &Moves, length: usize, rng: &mut Rng) -> Trace {
    let (mut walker, mut mint) = (Walker::new(moves), Mint { subject, made: 0 });
    let events = walk(moves, length, rng).filter_map(|(transition, symbol)| {
        let Symbol::Event(sample) = symbol else { return None };
        Some(walker.take(transition, sample, moves, &mut mint))
    });
    events.collect()
}
