//! Tells the records that are of no concern from those that were skipped for want of a field.

use alloc::string::String;
use alloc::sync::Arc;
use core::fmt::{self, Display};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::record::{Kind, Record};
use crate::integrations::witness::Witness;

/// How many records a layer has had, and how many of them became no event for the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordCounts {
    /// All records that reached the layer before the check ended.
    pub total: u64,
    /// Those of no concern: no arm covers them, or the function given to
    /// [`layer_with`](super::layer_with) returned `None` and missed no field.
    pub uncovered: u64,
    /// Those that an arm gave up with `?`, as when a field is missing or does not parse, or for which
    /// the function given to [`layer_with`](super::layer_with) returned `None` after such a miss.
    pub incomplete: u64,
}

/// Why a record became no event.
#[derive(Clone, Copy)]
enum Skip {
    Uncovered,
    Incomplete,
}

/// A field that was asked for in vain.
#[derive(Clone)]
pub(super) enum Miss {
    Absent { field: String },
    Unparsed { field: String, text: String },
}

/// What happens to a record while the user's code looks at it through a shared reference. The clones
/// of a record share its notes, as a conversion may pass one on to the arms.
#[derive(Clone, Default)]
pub(super) struct Notes(Arc<Mutex<Noted>>);

#[derive(Default)]
struct Noted {
    last_miss: Option<Miss>,
    /// Whether a field has been found since that miss.
    went_on: bool,
    skip: Option<Skip>,
}

impl Notes {
    pub fn found(&self) {
        self.lock().went_on = true;
    }

    pub fn missed(&self, miss: Miss) {
        let mut noted = self.lock();
        noted.last_miss = Some(miss);
        noted.went_on = false;
    }

    /// Notes that a conversion returned `None`. It does not say why, so a miss is taken for the reason.
    pub fn not_converted(&self) {
        let mut noted = self.lock();
        let skip = if noted.last_miss.is_some() { Skip::Incomplete } else { Skip::Uncovered };
        noted.skip = Some(skip);
    }

    fn lock(&self) -> MutexGuard<'_, Noted> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A miss alone would not tell the two skips apart, as the guard of an arm may look for a field in
/// every record. So the `match` clause says how it ended.
impl Witness<'_, Record> {
    /// Notes that the arms have come to an end that gives no letter.
    pub fn uncovered(&self) {
        self.0.notes().lock().skip = Some(Skip::Uncovered);
    }

    /// Notes that the record is skipped. If the arms did not come to an end, a `?` has left them.
    pub fn skipped(&self) {
        let mut noted = self.0.notes().lock();
        noted.skip.get_or_insert(Skip::Incomplete);
        if noted.went_on {
            // That miss did not end the arms, so it is not to be named as the cause.
            noted.last_miss = None;
        }
    }
}

/// Counts the records of one layer.
#[derive(Clone, Default)]
pub(super) struct Tally {
    pub counts: RecordCounts,
    pub first_incomplete: Option<Incomplete>,
}

impl Tally {
    /// Counts a record that the arms or the conversion are done with.
    pub fn add(&mut self, record: &Record) {
        let noted = record.notes().lock();
        self.counts.total += 1;
        match noted.skip {
            None => {}
            Some(Skip::Uncovered) => self.counts.uncovered += 1,
            Some(Skip::Incomplete) => {
                self.counts.incomplete += 1;
                self.first_incomplete.get_or_insert_with(|| Incomplete {
                    record: record.clone(),
                    miss: noted.last_miss.clone(),
                });
            }
        }
    }
}

/// An incomplete record. It prints as what it is, where it was logged and what it lacks.
#[derive(Clone)]
pub(super) struct Incomplete {
    record: Record,
    miss: Option<Miss>,
}

impl Display for Incomplete {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.record.kind() {
            Kind::Event => "the event",
            Kind::Open => "the opening of the span",
            Kind::Close => "the closing of the span",
        };
        write!(f, "{what} `{}`", self.record.name())?;
        let metadata = self.record.metadata();
        if let (Some(file), Some(line)) = (metadata.file(), metadata.line()) {
            write!(f, " at {file}:{line}")?;
        }
        match &self.miss {
            Some(Miss::Absent { field }) => write!(f, ", which has no field `{field}`"),
            Some(Miss::Unparsed { field, text }) => {
                write!(f, ", whose field `{field}` does not parse: {text:?}")
            }
            None => f.write_str(", for which a `?` in an arm met `None`"),
        }
    }
}
