//! What callers see of a session.

use alloc::string::String;
use alloc::vec::Vec;

use nomre_runtime::Position;

use super::to_index;

/// One session of an `each` pattern, or one key of a `never`, as it stood at some moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Session<N> {
    pub(crate) keys: Vec<N>,
    pub(crate) began: Position,
    pub(crate) complete: bool,
    pub(crate) variables: Shown,
}

/// The name and the `Debug` of each variable.
pub(crate) type Shown = Vec<(&'static str, String)>;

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

    /// The name and the `Debug` output of each variable. If the session can be read in several
    /// ways, those of one of them.
    pub fn variables(&self) -> &[(&'static str, String)] {
        &self.variables
    }

    pub(crate) fn map<M>(self, convert: &mut dyn FnMut(N) -> M) -> Session<M> {
        let keys = self.keys.into_iter().map(convert).collect();
        Session { keys, began: self.began, complete: self.complete, variables: self.variables }
    }
}
