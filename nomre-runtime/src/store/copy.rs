//! Lends what a session has besides its runs, and makes a session from a copy.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::crowd::Crowd;
use super::lists::Ticket;
use super::validate::require;
use super::{Broken, Certainty, ContextOf, Lookup, Next, OpenCrowd, SessionId, Store};
use crate::history::{Epoch, RecentNames, Sighting};
use crate::layout::{Layout, Slots};
use crate::run::{Run, RunData};
use crate::table::{Mode, Window};

/// What a session knows besides its keys and runs.
pub struct Notes<N> {
    /// The epoch of the next event whose names it notes.
    pub epoch: Epoch,
    /// The names that it has noted, in no particular order.
    pub recent: Vec<Sighting<N>>,
    /// How sure it is.
    pub certainty: Certainty,
    /// It was reported overdue, and has read no event since.
    pub overdue_reported: bool,
}

impl<N> Notes<N> {
    /// Those of a session with nothing to note.
    pub fn plain(epoch: Epoch) -> Self {
        Self { epoch, recent: Vec::new(), certainty: Certainty::Certain, overdue_reported: false }
    }
}

/// Copies of a session's runs in order, each with the names that it has noted for itself.
pub type RunCopies<N, V> = Vec<(RunData<N, V>, Vec<Sighting<N>>)>;

impl<L: Layout> Store<L> {
    pub fn notes(&self, id: SessionId) -> Notes<L::Name> {
        self.crowd(id).map_or(Notes::plain(Epoch(0)), notes_of)
    }

    /// Adds a session, or replaces the runs of the one that a pattern without `each` or `never` has.
    /// It checks only what it must to do that, and leaves the rest to [`Self::validate`].
    pub fn add_copy<H: BuildHasher>(
        &mut self,
        keys: Vec<L::Name>,
        mut runs: RunCopies<L::Name, L::Variables>,
        mut notes: Notes<L::Name>,
        context: &ContextOf<L, H>,
    ) -> Result<(), Broken> {
        let (table, hash) = (context.table(), context.hash(&keys));
        require(keys.len() == table.keys.into(), "a session has a value for each key")?;
        let is_absent = matches!(self.find_keys(hash, &keys), Lookup::Absent(_));
        require(is_absent, "keys lead to their one session")?;
        require(!runs.is_empty(), "a session has a run")?;
        let suits_mode = match table.mode {
            Mode::Each => true,
            Mode::Whole => !matches!(notes.certainty, Certainty::MayBeOver { .. }),
            Mode::Never => notes.certainty == Certainty::Certain && !notes.overdue_reported,
        };
        require(suits_mode, "a session is overdue or in doubt only where it can be")?;
        if let Some(window) = table.window {
            return self.add_window((hash, keys), runs, window, context);
        }

        let (mut keys, count) = (keys.into_iter(), self.sessions.len());
        let id = if table.has_sessions() {
            let keys = Slots::filled(keys.len(), |_| keys.next().expect("there are so many"));
            self.start_crowd(hash, keys, context)
        } else {
            SessionId::WHOLE
        };
        self.with_crowd(id, context, &mut |crowd| fill(crowd, &mut runs, &mut notes));
        require(self.sessions.len() > count || !table.has_sessions(), "each session can go on")
    }

    fn add_window<H: BuildHasher>(
        &mut self,
        (hash, keys): (u64, Vec<L::Name>),
        mut runs: RunCopies<L::Name, L::Variables>,
        window: &Window,
        context: &ContextOf<L, H>,
    ) -> Result<(), Broken> {
        let (table, (run, _)) = (context.table(), runs.swap_remove(0));
        let is_held = run.state == window.state || Some(run.state) == table.pause;
        let due = run.times[0];
        require(
            runs.is_empty() && is_held && !due.is_never(),
            "a window has one run, with a clock",
        )?;
        let keys = Slots::filled(keys.len(), |at| keys[at].clone());
        let id = self.start_window(hash, keys, window.state, context);
        self.change_window(table, id, context, |memory, _, _| {
            memory.set_began(run.began);
            *memory.variables_mut() = run.variables;
            Next::Until(run.state, due)
        });
        Ok(())
    }
}

fn notes_of<L: Layout>(crowd: &Crowd<L>) -> Notes<L::Name> {
    Notes {
        epoch: crowd.epoch,
        recent: crowd.recent.as_ref().map_or(Vec::new(), |it| it.iter().cloned().collect()),
        certainty: crowd.certainty,
        overdue_reported: crowd.overdue_reported,
    }
}

/// Replaces all that a crowd has, by what it takes out of `runs` and `notes`.
fn fill<L: Layout, H: BuildHasher>(
    crowd: &mut OpenCrowd<'_, L, H>,
    runs: &mut RunCopies<L::Name, L::Variables>,
    notes: &mut Notes<L::Name>,
) {
    let context = crowd.context();
    for serial in Vec::from_iter(crowd.serials()) {
        crowd.take(serial);
    }
    let mut recent = RecentNames::new();
    for Sighting { name, epoch, at } in core::mem::take(&mut notes.recent) {
        recent.note(&name, epoch, at, context.hasher());
    }
    crowd.set_noted(notes.epoch, (recent.len() > 0).then(|| Box::new(recent)));
    crowd.set_certainty(notes.certainty);
    crowd.set_overdue_reported(notes.overdue_reported);
    for (data, own) in core::mem::take(runs) {
        let own_sightings = (!own.is_empty()).then(|| Box::new(own));
        let run = Run { own_sightings, ..Run::from_data(context.table(), data) };
        crowd.set_timers(&run);
        crowd.adopt(run, Ticket::NONE);
    }
}
