//! How events find their sessions and runs.

use super::{BinderId, FormId, LocalSet, Place, StateId};

/// One way in which events find their sessions, or under `never` their runs.
#[derive(Debug)]
pub struct Route {
    /// An event takes this route if it fits one of these.
    pub forms: &'static [FormId],
    /// The local names that it goes by, outermost first.
    pub names: &'static [Placed],
    /// If the letter has other routes, those places again, with one spelling for each typed field.
    pub arguments: &'static [Place],
    /// The number of the letter's first route with the same `arguments`.
    pub first_role: u16,
    /// Which names those are.
    pub by: By,
}

/// A local name, and the place at which an event has its value.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    /// The name's depth.
    pub depth: u8,
    /// The place.
    pub place: Place,
}

/// What a [`Route`] goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum By {
    /// Every key.
    AllKeys {
        /// Whether one of its atoms can start a session.
        starts: bool,
    },
    /// Some keys, or none.
    SomeKeys(IndexId),
    /// No name, where all runs are of this one class, so that they need no index.
    Nothing(Class),
    /// Inner names, of which this is the outermost.
    Holder(IndexId, BinderId),
}

/// A position in [`Table::indexes`](super::Table::indexes) or
/// [`Table::crowd_indexes`](super::Table::crowd_indexes).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexId(pub u16);

/// Groups runs by the values of some local names, and each group by [`Class`].
#[derive(Debug)]
pub struct Index {
    /// Those local names.
    pub locals: LocalSet,
    /// For each state, the number of its class. Empty if all are [`Class::MIXED`].
    pub classes: &'static [u16],
    /// How to find the runs that an event may treat differently from the rest of their class.
    pub watches: &'static [Watch],
}

/// States that treat the events of an index alike, unless a [`Watch`] finds the run. So one look
/// at one run tells whether all of its group and class stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class(pub u16);

/// An atom that compares an event with local names that an index does not group by.
#[derive(Debug)]
pub struct Watch {
    /// Its form.
    pub form: FormId,
    /// Those local names.
    pub names: &'static [Placed],
    /// An index that groups by them as well.
    pub index: IndexId,
}

impl Class {
    /// Runs of which nothing is known, so that each must be looked at.
    pub const MIXED: Self = Self(0);
    /// Runs that are not in the index.
    pub const ABSENT: Self = Self(u16::MAX);
}

impl Index {
    /// The class of a state.
    #[inline]
    pub fn class(&self, state: StateId) -> Class {
        self.classes.get(usize::from(state.0)).map_or(Class::MIXED, |&class| Class(class))
    }
}

impl IndexId {
    /// The position, as a number.
    #[inline]
    pub fn get(self) -> usize {
        self.0.into()
    }
}
