//! Version 1 of the stored format, which `docs/snapshots.md` describes.
//!
//! Stored snapshots must keep opening, so the names and the order of these fields and variants are
//! fixed. Any change is a new version, with types of its own.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};
use core::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Serialize};

use super::notation;

const VERSION: u32 = 1;

/// Gives each of some types what all of the format have.
macro_rules! stored {
    ($($item:item)*) => {$(
        #[derive(Clone, Serialize, Deserialize)]
        #[serde(deny_unknown_fields, rename_all = "snake_case")]
        $item
    )*};
}

stored! {
    pub struct Sealed {
        /// It comes first, so that another version is refused before its fields are misread.
        #[serde(deserialize_with = "known_version")]
        version: u32,
        checksum: u32,
        monitor: Monitor,
    }

    pub struct Monitor {
        pub owner: Owner,
        pub index: u64,
        pub time: Option<Time>,
        pub events: u64,
        pub ignored: u64,
        pub unmentioned: u64,
        pub backward_steps: u64,
        /// In the order of their names.
        pub rules: Vec<Rule>,
    }

    /// What the monitor was a part of.
    pub enum Owner {
        Nothing,
        Shard(Shard),
        Log(Log),
    }

    pub struct Shard {
        pub number: u64,
        pub count: u64,
        /// The index of the next event, and how often the time has been moved at it.
        pub next: (u64, u64),
        /// For each rule, in the order of [`Monitor::rules`], the keys by which it is split.
        pub keys: Vec<Vec<String>>,
    }

    pub struct Log {
        /// The name of each file that `lines` refers to, and how many checks have come since its own.
        pub files: Vec<(String, u64)>,
        /// For each index, the number of its file and its line there.
        pub lines: Vec<(u64, u64)>,
        /// The time of the last row that had one.
        pub time: Option<Time>,
    }

    pub struct Rule {
        pub name: Option<String>,
        pub meaning: String,
        /// The length of each bound, unless it reads variables. The text may have only a constant's name.
        pub lengths: Vec<Option<Time>>,
        pub stopped: Option<Stop>,
        pub violated: bool,
        pub guessed: bool,
        pub counts: Counts,
        /// Each name that `new` must differ from, after the first event that carried it.
        pub history: Vec<(u64, String)>,
        /// Where in the pattern runs are. Each place is some points, of which any may be the true one.
        pub places: Vec<Vec<String>>,
        pub sessions: Vec<Session>,
    }

    pub enum Stop {
        Panicked,
        Sessions(u64),
        Names(u64),
        Threads(u64),
    }

    #[derive(Default)]
    pub struct Counts {
        pub read: u64,
        pub misfit: u64,
        pub refused: u64,
        pub started: u64,
        pub shed: u64,
        /// How many more sessions had started than were shed, when the last was.
        pub unshed: u64,
        /// Those of the rule's letters that some event has had.
        pub letters: Vec<String>,
    }

    pub struct Session {
        pub keys: Vec<String>,
        /// In the order in which they arrived at their places.
        pub runs: Vec<Run>,
        pub notes: Option<Box<Notes>>,
    }

    /// What few sessions have.
    pub struct Notes {
        /// It was reported overdue, and has read no event since.
        pub overdue: bool,
        pub doubt: Option<Doubt>,
        pub recent: Vec<Sighting>,
    }

    pub enum Doubt {
        Guessed,
        /// Since the event with this index.
        MayBeOver(u64),
    }

    /// The last time that an event carried a name.
    pub struct Sighting {
        pub name: String,
        pub index: u64,
        /// It is 1 for the last event whose names the session has noted.
        pub age: u64,
    }

    pub struct Run {
        /// Its position in [`Rule::places`].
        pub place: u32,
        pub began: u64,
        pub names: Vec<Binding>,
        pub clocks: Vec<Clock>,
        pub more: Option<Box<More>>,
    }

    /// What the runs of simple rules do not have.
    pub struct More {
        /// The binders that await a value, each with the age of the oldest sighting that it must differ from.
        pub waiting: Vec<(u16, u64)>,
        /// Names from events that this run saw, and the others of its key perhaps did not.
        pub recent: Vec<Sighting>,
        /// Under `never`, each binder's last value, for the report.
        pub last_names: Vec<Binding>,
        /// The name and the value of each variable that no longer has its first value.
        pub variables: Vec<(String, String)>,
        pub window: Option<Window>,
    }

    pub struct Binding {
        /// Binders count from 1, in the order written.
        pub binder: u16,
        pub name: String,
        pub since: u64,
    }

    /// A bound that a run is inside and that has no clock here has been lifted.
    pub struct Clock {
        /// Bounds count from 1, in the order written.
        pub bound: u16,
        pub since: Time,
        /// It is given only where an action may have changed it.
        pub length: Option<Time>,
    }

    pub struct Window {
        /// The index and the time of each event, oldest first.
        pub events: Vec<(u64, Time)>,
        /// In the order of their first calls.
        pub aggregates: Vec<Aggregate>,
    }

    pub struct Aggregate {
        /// One for each event, unless that can no longer be the least or the greatest. `count()` has none.
        pub values: Vec<Option<String>>,
        /// Of a sum of floats, so many values are added from the last to the first, and the others then
        /// from the first to the last. That settles its rounding.
        pub backwards: u64,
    }

    /// Seconds and nanoseconds.
    #[derive(Copy, PartialEq)]
    pub struct Time(u64, u32);
}

fn known_version<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(D::Error::custom(format_args!(
            "the snapshot has version {other}, and this nomre reads only version {VERSION}"
        ))),
    }
}

impl Sealed {
    pub fn new(monitor: Monitor) -> Self {
        Self { version: VERSION, checksum: checksum(&monitor), monitor }
    }

    /// Its contents, unless they do not fit the checksum.
    pub fn open(self) -> Option<Monitor> {
        (checksum(&self.monitor) == self.checksum).then_some(self.monitor)
    }

    /// Its contents, whether they fit the checksum or not.
    pub fn unchecked(self) -> Monitor {
        self.monitor
    }
}

/// The 32-bit FNV-1a hash of a monitor in the notation for values, which no serde format affects.
fn checksum(monitor: &Monitor) -> u32 {
    struct Fnv(u32);

    impl Write for Fnv {
        #[inline]
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for byte in text.bytes() {
                self.0 = (self.0 ^ u32::from(byte)).wrapping_mul(0x0100_0193);
            }
            Ok(())
        }
    }

    let mut hash = Fnv(0x811c_9dc5);
    notation::write_to(&mut hash, monitor).expect("the format's own types can be written");
    hash.0
}

impl From<Duration> for Time {
    fn from(time: Duration) -> Self {
        Self(time.as_secs(), time.subsec_nanos())
    }
}

impl From<Time> for Duration {
    fn from(Time(seconds, nanos): Time) -> Self {
        Self::from_secs(seconds).saturating_add(Self::from_nanos(nanos.into()))
    }
}

impl Monitor {
    /// Calls `visit` with every index of an event that a rule remembers.
    pub fn visit_indices(&mut self, visit: &mut dyn FnMut(&mut u64)) {
        for rule in &mut self.rules {
            rule.history.iter_mut().for_each(|(index, _)| visit(index));
            for session in &mut rule.sessions {
                session.runs.iter_mut().for_each(|run| run.visit_indices(visit));
                let Some(notes) = &mut session.notes else { continue };
                notes.recent.iter_mut().for_each(|it| visit(&mut it.index));
                if let Some(Doubt::MayBeOver(since)) = &mut notes.doubt {
                    visit(since);
                }
            }
        }
    }
}

impl Run {
    fn visit_indices(&mut self, visit: &mut dyn FnMut(&mut u64)) {
        visit(&mut self.began);
        self.names.iter_mut().for_each(|it| visit(&mut it.since));
        let Some(more) = &mut self.more else { return };
        more.recent.iter_mut().for_each(|it| visit(&mut it.index));
        more.last_names.iter_mut().for_each(|it| visit(&mut it.since));
        more.window.iter_mut().flat_map(|it| &mut it.events).for_each(|(index, _)| visit(index));
    }
}
