//! A pattern's table as an automaton in the paper's sense.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use crate::theory::words::matcher::reads;
use nomre_runtime::table::{Arity, Label, LetterId, Mode, Table, Transition, Var};

use super::automaton::Hds;
use super::error::Error;
use super::flat::{Edge, Flat, FlatState};
use super::frame::Value;
use crate::checking::input::FreeNames;
use crate::checking::pattern::Pattern;
use crate::events::Name;

impl<F> Pattern<F> {
    /// The table for m-words, as the automaton that the paper defines.
    ///
    /// # Errors
    ///
    /// If the pattern goes beyond the paper's syntax, with arguments, `_`, `!`, `ignore`, `each`,
    /// `never` or a time bound.
    pub fn to_hds(&self) -> Result<Hds, Error>
    where
        F: FreeNames<Name>,
    {
        let build = || from_table(self.compiled.table, &self.free.names());
        if !self.compiled.table.free.is_empty() {
            return build();
        }
        (self.compiled.cache)().hds.get_or_init(|| build().into()).clone()
    }
}

fn from_table(table: &Table, free: &[Name]) -> Result<Hds, Error> {
    if table.mode == Mode::Never {
        return Err(Error::Never);
    }
    if table.is_timed() {
        return Err(Error::Timed);
    }
    let has_arguments =
        table.forms.iter().any(|it| it.letter != LetterId::NAME && it.arity != Arity::AtLeast(0));
    let ignores = table.letters.iter().any(|letter| !letter.ignored.is_empty());
    let words = table.words.filter(|_| !has_arguments && !ignores).ok_or(Error::BeyondThePaper)?;

    let mut states = Vec::new();
    for state in words.states {
        let mut edges = Vec::new();
        for transition in state.transitions {
            edges.extend(
                edge(table, free, transition)?.map(|edge| (edge, transition.target.0.into())),
            );
        }
        states.push(FlatState { depth: state.locals.len(), accepting: state.accepting, edges });
    }
    let wishes: Vec<_> = table.free.iter().copied().zip(free).collect();
    Ok(Flat { states }.into_hds(&wishes))
}

/// `None` for a move that is meant for free names which are equal, or differ, when these do not.
fn edge(table: &Table, free: &[Name], transition: &Transition) -> Result<Option<Edge>, Error> {
    let atom = match transition.label {
        Label::Open => {
            return Ok(transition
                .map
                .open
                .first()
                .map(|&it| Edge::Open(table[it].name.to_owned())));
        }
        Label::Close => return Ok(Some(Edge::Close)),
        Label::Event { all: [], .. }
        | Label::Expire(_)
        | Label::Lift(_)
        | Label::End
        | Label::Stay => {
            return Err(Error::BeyondThePaper);
        }
        Label::Event { all: &[first, ..], .. } => &table[first],
    };
    let letter = table[atom.form].letter;
    let names = atom.names.iter().map(|&var| match var {
        Var::Free(index) => Value::Free(free[usize::from(index)].clone()),
        Var::Local(depth) => Value::Bound(depth.into()),
    });
    let mut names: Vec<_> = names.collect();
    let possible = reads(table, free, transition.label, letter, &names);
    Ok(possible.then(|| {
        names.pop().map_or_else(|| Edge::Letter(table[letter].text.to_owned()), Edge::Name)
    }))
}
