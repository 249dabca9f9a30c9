//! Running the word automaton on m-words.
//!
//! A bound name is given as the depth of its binder, as a state's local names are. So the stack of
//! the HDS is implicit, and a configuration is just a state.

use alloc::borrow::ToOwned;
use alloc::vec;
use alloc::vec::Vec;

use nomre_runtime::table::{AtomId, Hds, Label, LetterId, Place, StateId, Table, Var};

use crate::reports::expected::{Blank, Expectations};
use crate::reports::violation::{Cause, Got};
use crate::{Limits, Report, Violation};

/// A name in a word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Occurrence<N> {
    /// A free name.
    Free(N),
    /// The name of the enclosing binder at this depth, from 0.
    Bound(usize),
}

/// One symbol of an m-word.
#[derive(Debug)]
pub enum Symbol<'a, N> {
    /// An opening bracket.
    Open,
    /// A closing bracket.
    Close,
    /// A letter with its arguments, or a bare name.
    Event(Option<&'a str>, &'a [Occurrence<N>]),
}

/// A table's word automaton, with values for the free names.
#[derive(Debug)]
pub struct WordMatcher<'a, N> {
    table: &'static Table,
    hds: Hds,
    free: &'a [N],
}

impl<'a, N: Eq + Clone> WordMatcher<'a, N> {
    /// The matcher of a table that has a word automaton.
    pub fn new(table: &'static Table, free: &'a [N]) -> Option<Self> {
        Some(Self { table, hds: table.words?, free })
    }

    /// The automaton.
    pub fn hds(&self) -> Hds {
        self.hds
    }

    /// The states that a symbol leads to. An ignored event leads back to `source`.
    pub fn targets(
        &self,
        source: StateId,
        symbol: &Symbol<'_, N>,
    ) -> impl Iterator<Item = StateId> {
        let (letter, names) = match *symbol {
            Symbol::Event(letter, names) => (self.table.letter_or_name(letter), names),
            Symbol::Open | Symbol::Close => (LetterId::OTHER, &[][..]),
        };
        let skipped = self.table.skips(letter, names.len());
        let moves = if skipped { &[] } else { self.hds[source].transitions };
        let moves = moves.iter().filter(move |transition| match (transition.label, symbol) {
            (Label::Open, Symbol::Open) | (Label::Close, Symbol::Close) => true,
            (label, Symbol::Event(..)) => reads(self.table, self.free, label, letter, names),
            _ => false,
        });
        moves.map(|transition| transition.target).chain(skipped.then_some(source))
    }

    /// Moves a set of states past a symbol, unless none can read it.
    pub fn step(&self, states: &mut Vec<StateId>, symbol: &Symbol<'_, N>) -> bool {
        let sources = states.len();
        for at in 0..sources {
            states.extend(self.targets(states[at], symbol));
        }
        if states.len() == sources {
            return false;
        }
        states.drain(..sources);
        states.sort_unstable();
        states.dedup();
        true
    }

    /// Whether one of the states is accepting.
    pub fn accepts(&self, states: &[StateId]) -> bool {
        states.iter().any(|&state| self.hds[state].accepting)
    }

    /// Whether the word matches.
    pub fn is_match<'w>(&self, mut word: impl Iterator<Item = Symbol<'w, N>>) -> bool
    where
        N: 'w,
    {
        let mut states = vec![StateId::START];
        word.all(|symbol| self.step(&mut states, &symbol)) && self.accepts(&states)
    }

    /// Lists a word's violations, with bound names as `spellings` has them, one for each binder.
    /// A refused event is passed over. A refused bracket ends the check, as the depths of all later
    /// names would be in doubt.
    pub fn check<'w>(
        &self,
        word: impl Iterator<Item = Symbol<'w, N>>,
        spellings: &[N],
    ) -> Result<(), Report<N>>
    where
        N: 'w,
    {
        let (mut kept, mut omitted) = (Vec::new(), 0);
        let mut states = vec![StateId::START];
        let (mut scope, mut spellings) = (Vec::new(), spellings.iter());
        // `None` stands for the end of the word.
        for (position, symbol) in (0..).zip(word.map(Some).chain([None])) {
            let opened = matches!(symbol, Some(Symbol::Open)).then(|| spellings.next()).flatten();
            let (fine, cause) = match &symbol {
                Some(symbol) => (self.step(&mut states, symbol), Cause::Unexpected),
                None => (self.accepts(&states), Cause::Unfinished),
            };
            if !fine && kept.len() < Limits::new().violations {
                kept.push(Violation {
                    got: symbol.as_ref().and_then(|symbol| got(symbol, opened, &scope)),
                    expected: self.expected(&states, &scope),
                    position,
                    ..Violation::new(self.table, cause)
                });
            } else if !fine {
                omitted += 1;
            }
            match symbol {
                Some(Symbol::Open | Symbol::Close) if !fine => break,
                Some(Symbol::Open) => scope.extend(opened),
                Some(Symbol::Close) => drop(scope.pop()),
                _ => {}
            }
        }
        Report::of(self.table, kept, omitted)
    }

    fn expected(&self, states: &[StateId], scope: &[&N]) -> Expectations<N> {
        let mut expected = Expectations::new();
        expected.end = self.accepts(states);
        for transition in states.iter().flat_map(|&state| self.hds[state].transitions) {
            expected.add_label(self.table, transition.label, &|var| match var {
                Var::Free(index) => Blank::Value(self.free[usize::from(index)].clone()),
                Var::Local(depth) => Blank::Value(scope[usize::from(depth)].clone()),
            });
        }
        expected.simplify();
        expected
    }
}

/// Whether a label reads an event, in which bound names are given by depth.
pub fn reads<N: Eq>(
    table: &Table,
    free: &[N],
    label: Label,
    letter: LetterId,
    names: &[Occurrence<N>],
) -> bool {
    let Label::Event { all, none } = label else { return false };
    let agrees = |(&var, place): (&Var, &Place)| match (var, place.of(names)) {
        (Var::Free(index), Some(Occurrence::Free(name))) => free[usize::from(index)] == *name,
        (Var::Local(depth), Some(&Occurrence::Bound(bound))) => usize::from(depth) == bound,
        _ => false,
    };
    let reads = |&atom: &AtomId| {
        let (atom, form) = (&table[atom], &table[table[atom].form]);
        form.letter == letter
            && form.arity.admits(names.len())
            && atom.names.iter().zip(form.places).all(agrees)
    };
    all.iter().all(reads) && !none.iter().any(reads)
}

fn got<N: Clone>(symbol: &Symbol<'_, N>, opened: Option<&N>, scope: &[&N]) -> Option<Got<N>> {
    let spell = |name: &Occurrence<N>| match name {
        Occurrence::Free(name) => name.clone(),
        Occurrence::Bound(depth) => scope[*depth].clone(),
    };
    Some(match *symbol {
        Symbol::Open => Got::Open(opened?.clone()),
        Symbol::Close => Got::Close,
        Symbol::Event(letter, names) => Got::Event {
            letter: letter.map(str::to_owned),
            names: names.iter().map(spell).collect(),
        },
    })
}
