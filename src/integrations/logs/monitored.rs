//! The monitor and the user's closure behind a trait object, so that patterns share the rest of the
//! log checker's code.

use core::hash::BuildHasher;
use core::time::Duration;
use std::vec::Vec;

use nomre_runtime::table::Table;

use super::row::{Content, Outcome, Target, Verdict};
use crate::checking::snapshot::codec::Codecs;
use crate::checking::snapshot::format;
use crate::checking::snapshot::names::NameCodec;
use crate::checking::snapshot::notation::Problem;
use crate::checking::story::{Key, Narrator};
use crate::snapshot::{Changes, RestoreError};
use crate::{Alphabet, Counts, Monitor, Violation};

/// All that the log checker asks of a monitor. The methods without a comment are the monitor's own.
pub trait Monitored<N> {
    /// Makes a row's event. With a turn, which is its index and perhaps a narrator, that is checked.
    fn read(&mut self, content: Content<'_>, turn: Turn<'_, N>) -> Outcome<N>;
    /// Moves the time, through the narrator if there is one.
    fn advance(&mut self, now: Duration, narrator: Option<&mut Narrator<N>>) -> Verdict<N>;
    fn set_index(&mut self, index: usize);
    /// Ends the input, and hands out the violations one by one.
    fn finish(&mut self, each: &mut dyn FnMut(Violation<N>));

    fn tables(&self) -> Vec<&'static Table>;
    fn has_time_clause(&self) -> bool;
    fn counts(&self) -> Vec<Counts>;
    fn next_deadline(&self) -> Option<Duration>;
    fn is_complete(&self) -> bool;

    /// A narrator for the story of a key from now on.
    fn begin_story(&self, key: Key) -> Narrator<N>;
    fn end_story(&mut self, narrator: &mut Narrator<N>);

    fn can_store_names(&self) -> bool;
    fn save(&self) -> Result<format::Monitor, Problem>;
    fn load(&mut self, stored: format::Monitor) -> Result<Changes, RestoreError>;
}

pub type Turn<'a, N> = Option<(usize, Option<&'a mut Narrator<N>>)>;

pub struct WithClosure<A: Alphabet, H, F> {
    pub monitor: Monitor<A, H>,
    pub read: F,
    pub codecs: Codecs<A::Name, A::Variables>,
}

impl<A, H, F> Monitored<A::Name> for WithClosure<A, H, F>
where
    A: Alphabet,
    H: BuildHasher,
    F: for<'r> FnMut(Content<'r>, Target<'r, A, H>) -> Outcome<A::Name>,
{
    fn read(&mut self, content: Content<'_>, turn: Turn<'_, A::Name>) -> Outcome<A::Name> {
        (self.read)(content, turn.map(|(index, narrator)| (&mut self.monitor, index, narrator)))
    }

    fn advance(
        &mut self,
        now: Duration,
        narrator: Option<&mut Narrator<A::Name>>,
    ) -> Verdict<A::Name> {
        match narrator {
            Some(narrator) => narrator.advance(&mut self.monitor.rules, now),
            None => self.monitor.advance(now),
        }
    }

    fn set_index(&mut self, index: usize) {
        self.monitor.set_index(index);
    }

    fn finish(&mut self, each: &mut dyn FnMut(Violation<A::Name>)) {
        self.monitor.rules.finish_each(usize::MAX, each);
    }

    fn tables(&self) -> Vec<&'static Table> {
        self.monitor.tables()
    }

    fn has_time_clause(&self) -> bool {
        A::HAS_TIME_CLAUSE
    }

    fn counts(&self) -> Vec<Counts> {
        self.monitor.counts()
    }

    fn next_deadline(&self) -> Option<Duration> {
        self.monitor.next_deadline()
    }

    fn is_complete(&self) -> bool {
        self.monitor.is_complete()
    }

    fn begin_story(&self, key: Key) -> Narrator<A::Name> {
        Narrator::new(&self.monitor.rules.inspected(), Some(key))
    }

    fn end_story(&mut self, narrator: &mut Narrator<A::Name>) {
        narrator.finish(&mut self.monitor.rules);
    }

    fn can_store_names(&self) -> bool {
        !matches!(self.codecs.names, NameCodec::Lacking)
    }

    fn save(&self) -> Result<format::Monitor, Problem> {
        self.monitor.rules.save(&self.codecs)
    }

    fn load(&mut self, stored: format::Monitor) -> Result<Changes, RestoreError> {
        self.monitor.rules.load(stored, &self.codecs)
    }
}
