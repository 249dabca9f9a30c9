//! Carries a monitor over a restart. It needs the feature `serde`.
//!
//! ```
//! use nomre::{Event, nomre};
//!
//! let files = nomre!(each <f. Open(f) Close(f)>);
//! let mut monitor = files.monitor();
//! monitor.step(&Event::new("Open", [3]))?;
//! let stored = serde_json::to_string(&monitor.snapshot())?;
//!
//! let mut monitor = files.monitor().restore(serde_json::from_str(&stored)?)?;
//! monitor.step(&Event::new("Close", [3]))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The [manual](crate::manual::snapshots) says what a snapshot holds, and describes its format.

// `format` has the stored types. `rules/stored.rs` fills them with what a monitor counts, and `save` and
// `load` translate an engine's sessions, for which `places` names the states. The user's values become
// text in the `notation`, by a `codec` that the expansion has found for their type.
pub(crate) mod codec;
pub(crate) mod error;
pub(crate) mod format;
pub(crate) mod load;
pub(crate) mod names;
pub(crate) mod notation;
mod places;
pub(crate) mod save;

use core::fmt::{self, Debug};
use core::hash::BuildHasher;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use self::codec::{Codecs, StorableVariables};
use self::error::Reason;
pub use self::error::{Changes, RestoreError};
use self::format::{Owner, Sealed};
use self::names::StorableName;
use self::notation::Problem;
use crate::{Alphabet, Monitor};

/// All that a monitor knows of the events so far. Store it in any format that serde has.
///
/// If the monitor held a value that cannot be stored exactly, serialising fails and says which.
#[derive(Clone)]
#[must_use = "a snapshot is lost unless it is stored"]
pub struct Snapshot(Result<Sealed, Problem>);

/// An [`Alphabet`] whose monitors have snapshots: its names, and the variables that its actions change,
/// have `Serialize` and `Deserialize`. It is not for implementing by hand.
///
/// Other patterns compile as ever, until `snapshot` or `restore` is called:
///
/// ```compile_fail,E0277
/// #[derive(Clone, Debug, PartialEq)]
/// struct Size(u32);
/// enum Io { Write(u8, u32) }
///
/// let twice = nomre::nomre!(for Io; let last: Size = Size(0);
///     each <f: u8. Write(f, size)[do last = Size(*size)]{2}>);
/// let _ = twice.monitor().snapshot();
/// ```
pub trait Storable: Alphabet {
    #[doc(hidden)]
    fn codecs() -> Codecs<Self::Name, Self::Variables>;
}

impl<A: Alphabet<Name: StorableName, Variables: StorableVariables<()>>> Storable for A {
    fn codecs() -> Codecs<A::Name, A::Variables> {
        Codecs::of::<A>(A::Name::codec(A::name_codec()))
    }
}

impl Snapshot {
    pub(crate) fn new(monitor: Result<format::Monitor, Problem>) -> Self {
        Self(monitor.map(Sealed::new))
    }

    /// Its contents, if they are whole.
    pub(crate) fn open(self) -> Result<format::Monitor, RestoreError> {
        let sealed = self.0.map_err(|problem| RestoreError(Reason::Unstorable(problem)))?;
        sealed.open().ok_or_else(|| RestoreError::damaged("its checksum is wrong"))
    }

    /// The same with the checksum put right.
    pub(crate) fn resealed(self) -> Self {
        Self::new(self.0.map(Sealed::unchecked))
    }
}

impl Owner {
    /// Says that the snapshot has been given to something else.
    pub(crate) fn misplaced(&self) -> RestoreError {
        RestoreError(Reason::Misplaced(match self {
            Self::Nothing => "a monitor on its own".into(),
            Self::Shard(shard) => alloc::format!("shard {} of {}", shard.number, shard.count),
            Self::Log(_) => "a log checker".into(),
        }))
    }
}

impl<A: Alphabet, H: BuildHasher> Monitor<A, H> {
    /// A copy of all that the monitor knows, from which another can [go on](Self::restore).
    pub fn snapshot(&self) -> Snapshot
    where
        A: Storable,
    {
        Snapshot::new(self.rules.save(&A::codecs()))
    }

    /// A snapshot whose time is `now`, if that is later. What is due by then is left to the next monitor.
    #[cfg(feature = "tracing")]
    pub(crate) fn snapshot_at(&self, now: Option<core::time::Duration>) -> Snapshot
    where
        A: Storable,
    {
        let time = now.max(self.now()).map(format::Time::from);
        let saved = self.rules.save(&A::codecs());
        Snapshot::new(saved.map(|monitor| format::Monitor { time, ..monitor }))
    }

    /// Goes on from a snapshot, exactly as the monitor that it was taken of would have.
    ///
    /// This monitor keeps its limits, its recovery, its hasher and the values given through `with`. It
    /// forgets any events that it has had.
    ///
    /// # Errors
    ///
    /// If the snapshot is damaged, or a rule has been changed, added or removed. The message names
    /// those rules, and [`restore_unchanged`](Self::restore_unchanged) goes on without them.
    pub fn restore(self, snapshot: Snapshot) -> Result<Self, RestoreError>
    where
        A: Storable,
    {
        let (monitor, changes) = self.restore_unchanged(snapshot)?;
        changes.refuse().map(|()| monitor)
    }

    /// Like [`restore`](Self::restore) for the rules that have not changed. It tells which others
    /// start afresh, and which are dropped.
    ///
    /// # Errors
    ///
    /// If the snapshot is damaged.
    pub fn restore_unchanged(mut self, snapshot: Snapshot) -> Result<(Self, Changes), RestoreError>
    where
        A: Storable,
    {
        let stored = snapshot.open()?;
        if !matches!(stored.owner, Owner::Nothing) {
            return Err(stored.owner.misplaced());
        }
        let changes = self.rules.load(stored, &A::codecs())?;
        Ok((self, changes))
    }
}

impl Serialize for Snapshot {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Snapshot {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Sealed::deserialize(deserializer).map(|sealed| Self(Ok(sealed)))
    }
}

/// Shows why it cannot be stored, if that is so. Some formats drop the message of an error.
impl Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Snapshot");
        if let Err(problem) = &self.0 {
            out.field("error", &format_args!("{problem}"));
        }
        out.finish_non_exhaustive()
    }
}
