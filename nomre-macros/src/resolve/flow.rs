//! What holds on every path to a point in the pattern.

use crate::program::{LocalSet, Var};

/// `None` where no path leads, and after a mistake. Every demand is met there.
#[derive(Clone, Copy)]
pub struct Flow(Option<Facts>);

#[derive(Clone, Copy)]
struct Facts {
    assigned: LocalSet,
    /// Whether some path has read no event yet.
    at_start: bool,
}

impl Flow {
    pub fn start(keys: usize) -> Self {
        Self(Some(Facts { assigned: LocalSet::first(keys), at_start: true }))
    }

    pub fn unreachable() -> Self {
        Self(None)
    }

    pub fn has_value(self, var: Var) -> bool {
        self.0.zip(var.depth()).is_none_or(|(facts, depth)| facts.assigned.contains(depth))
    }

    pub fn at_start(self) -> bool {
        self.0.is_some_and(|facts| facts.at_start)
    }

    /// Passes an event that gives these names their values.
    pub fn read(&mut self, names: &[Var]) {
        if let Some(facts) = &mut self.0 {
            facts.assigned =
                facts.assigned.union(names.iter().filter_map(|it| it.depth()).collect());
            facts.at_start = false;
        }
    }

    /// Opens binders at this depth and beyond.
    pub fn forget_from(&mut self, depth: usize) {
        if let Some(facts) = &mut self.0 {
            facts.assigned = facts.assigned.intersection(LocalSet::first(depth));
        }
    }

    /// Goes on along another flow that began where this one did.
    pub fn append(&mut self, other: Self) {
        self.0 = self.0.zip(other.0).map(|(one, other)| Facts {
            assigned: one.assigned.union(other.assigned),
            at_start: one.at_start && other.at_start,
        });
    }

    /// Adds the paths of another flow.
    pub fn join(&mut self, other: Self) {
        self.0 = self.0.into_iter().chain(other.0).reduce(|one, other| Facts {
            assigned: one.assigned.intersection(other.assigned),
            at_start: one.at_start || other.at_start,
        });
    }
}
