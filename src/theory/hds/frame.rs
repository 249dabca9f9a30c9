//! The frames of the stack, and what moves do to them.

use alloc::string::String;
use alloc::vec::Vec;

use crate::theory::words::matcher::Occurrence;

use super::automaton::{FRESH, Hds, Label, Transition};
use crate::events::Name;

/// A name in a frame. Bound names are numbered, so that no spelling can capture another name.
pub(super) type Value = Occurrence<Name>;

/// A partial map from local names to values, sorted by local name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Frame(pub Vec<(String, Value)>);

impl Frame {
    fn of(pairs: impl Iterator<Item = (String, Value)>) -> Self {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable_by(|one, other| one.0.cmp(&other.0));
        Self(pairs)
    }

    pub fn initial(hds: &Hds) -> Self {
        Self::of(
            hds.assignment.iter().map(|(local, name)| (local.clone(), Value::Free(name.clone()))),
        )
    }

    pub fn get(&self, local: &str) -> Option<&Value> {
        let at = self.0.binary_search_by(|(it, _)| it.as_str().cmp(local)).ok()?;
        Some(&self.0[at].1)
    }

    /// The frame that a move makes of this one. `fresh` numbers the binder that an open move reads.
    pub fn mapped(&self, transition: &Transition, fresh: usize) -> Self {
        Self::of(transition.map.iter().filter_map(|(local, source)| {
            let value = match &transition.label {
                Label::Push => Value::Free(Name::new(source)),
                _ if source == FRESH => Value::Bound(fresh),
                _ => self.get(source)?.clone(),
            };
            Some((local.clone(), value))
        }))
    }
}

/// Applies a move to a stack, whose top is last. Below the bottom, every frame is empty.
pub(super) fn apply(stack: &mut Vec<Frame>, transition: &Transition, fresh: usize) {
    if matches!(transition.label, Label::Pop | Label::Close) {
        stack.pop();
    }
    let next = stack.last().unwrap_or(&Frame::default()).mapped(transition, fresh);
    if !matches!(transition.label, Label::Push | Label::Open) {
        stack.pop();
    }
    stack.push(next);
}
