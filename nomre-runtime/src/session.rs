//! What callers see of a session.

use alloc::vec::Vec;

use crate::{Position, to_index};

/// One session of an `each` pattern, as it stood at some moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Session<N> {
    pub(crate) keys: Vec<N>,
    pub(crate) began: Position,
    pub(crate) complete: bool,
}

impl<N> Session<N> {
    /// The values of the keys, in the order of the binder.
    pub fn keys(&self) -> &[N] {
        &self.keys
    }

    /// The index of the event that started it.
    pub fn began(&self) -> usize {
        to_index(self.began)
    }

    /// Whether the input could end here as far as this session goes.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    pub(crate) fn map<M>(self, convert: &mut dyn FnMut(N) -> M) -> Session<M> {
        let keys = self.keys.into_iter().map(convert).collect();
        Session { keys, began: self.began, complete: self.complete }
    }
}
