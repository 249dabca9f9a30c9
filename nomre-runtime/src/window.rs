//! What the engine asks of the events in a window. They lie among the variables of a key's one run.

use alloc::string::String;
use alloc::vec::Vec;

use crate::position::Position;
use crate::time::Moment;

/// The events in one key's window.
pub trait Contents {
    /// Where the `Peaks` stood when events last left it.
    fn bookmark(&mut self) -> &mut Bookmark;
    /// Announces the event that the next action will enter, before it tests the condition.
    fn announce(&mut self, event: Entering);
    /// How many events that action has left in the window, and whether the condition held.
    fn outcome(&self) -> (usize, bool);
    /// Lets the events go that leave at `latest` or before.
    fn expire(&mut self, latest: Moment);
    /// The events in it, unless it is empty.
    fn extent(&self) -> Option<Extent>;
    /// The `Debug` of each aggregate's value.
    fn show(&self) -> Vec<String>;
}

/// An event on its way into a window.
#[derive(Clone, Copy)]
pub struct Entering {
    /// Its index.
    pub position: Position,
    /// The latest that the time has been since events last left the window.
    pub latest: Moment,
    /// When it will leave.
    pub leaves: Moment,
}

/// The events of a window that is not empty.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The index of the oldest.
    pub began: Position,
    /// When the newest leaves.
    pub last_leaves: Moment,
}

/// How often the time had gone back at some point.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bookmark(u64);

/// The times from which the time has gone back.
///
/// Events wait to leave a window until it is next looked at. They must then leave if the time has been
/// past them at any point in between, even though it has gone back since.
///
/// Invariant: the bookmarks rise and the times fall, as a peak makes all earlier and lower ones needless.
#[derive(Clone, Default)]
pub struct Peaks {
    peaks: Vec<(Bookmark, Moment)>,
    present: Bookmark,
}

impl Peaks {
    /// Notes that the time goes back from `peak`.
    pub fn add(&mut self, peak: Moment) {
        while self.peaks.pop_if(|&mut (_, earlier)| earlier <= peak).is_some() {}
        self.peaks.push((self.present, peak));
        self.present.0 += 1;
    }

    /// The latest that the time has been from a bookmark until `now`. The bookmark moves to the present.
    #[inline]
    pub fn catch_up(&self, bookmark: &mut Bookmark, now: Moment) -> Moment {
        if *bookmark == self.present {
            return now;
        }
        let since = core::mem::replace(bookmark, self.present);
        let highest = self.peaks.get(self.peaks.partition_point(|&(at, _)| at < since));
        highest.map_or(now, |&(_, peak)| peak.max(now))
    }

    pub fn len(&self) -> usize {
        self.peaks.len()
    }

    /// Forgets the peaks. Every window that has events must have caught up.
    pub fn clear(&mut self) {
        self.peaks = Vec::new();
    }
}
