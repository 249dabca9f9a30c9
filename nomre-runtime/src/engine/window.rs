//! Under `never` with `[over D if condition]`: each key has one run, whose variables hold its window.
//!
//! Events wait to leave until their window is next looked at. The run's clock just frees an idle key: it
//! is set to when the newest event leaves, and set again only when it runs out or an event comes that
//! leaves sooner. So most events touch no timer.

use core::hash::BuildHasher;

use super::each::keys_of;
use super::once::{holds_back, pause_after};
use super::{Engine, ObserverOf, Outcome};
use crate::event::{Event, PartsFor, Variables};
use crate::fault::{Cap, Fault};
use crate::layout::Layout;
use crate::run::RunView;
use crate::store::{Lookup, Next, SessionId};
use crate::table::Window;
use crate::time::Moment;
use crate::window::Entering;

/// So many more peaks than keys are kept before all windows catch up with them.
const SPARE_PEAKS: usize = 64;

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Lets an event that fits the window's atom enter, if the atom reads it.
    #[inline]
    pub(super) fn read_window(
        &mut self,
        window: &Window,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Outcome {
        let (table, letter, context) = (event.table(), event.letter(), &self.context);
        let (route, unstarted) = (&letter.routes[0], RunView::unstarted(table, &[], context));
        if !context.all_hold(letter.starts[0].case.effect.checks, &unstarted, event) {
            return Outcome::Skipped;
        }
        let id = match self.store.find(route.names, event, context) {
            Lookup::Found(id) => id,
            Lookup::Absent(hash) => {
                self.started += 1;
                self.store.start_window(hash, keys_of::<L>(route, event), window.state, context)
            }
        };
        let (now, most) = (context.now(), self.caps.runs);
        let leaves = unstarted.in_state(window.state).due_if_started(now);
        self.store.change_window(table, id, context, |memory, keys, (state, due)| {
            if table.pause == Some(state)
                && holds_back(memory.view(table, state, keys, context), now)
            {
                return Next::Until(state, due);
            }
            let variables = memory.variables_mut();
            let latest = self.peaks.catch_up(variables.window_mut().bookmark(), now);
            variables.window_mut().announce(Entering {
                position: context.position(),
                latest,
                leaves,
            });
            event.act(window.form, variables);
            let (count, occurs) = variables.window().outcome();
            if count > most {
                observer.fault(Fault::Exceeded(Cap::Runs, most));
            }
            if occurs {
                let oldest = variables.window().extent().expect("an event has just entered").began;
                let run = memory.view(table, window.state, keys, context).begun_at(oldest);
                observer.fault(Fault::Forbidden { run, clock: None });
            }
            if occurs && table.is_once {
                memory.variables_mut().window_mut().expire(Moment::NEVER);
                let pause = pause_after(now, context);
                return pause.map_or(Next::Gone, |(state, due)| Next::Until(state, due));
            }
            // A key whose pause has just ended still has the pause's clock.
            Next::Until(window.state, if state == window.state { due.min(leaves) } else { leaves })
        });
        self.check_session_cap(observer);
        Outcome::Read
    }

    /// Lets the events go that have left a key's window by `now`, and frees the key if that is all.
    pub(super) fn expire_window(&mut self, id: SessionId, now: Moment) {
        self.store.change_window(self.table(), id, &self.context, |memory, _, (state, due)| {
            if self.context.table().pause == Some(state) {
                return Next::Until(state, due);
            }
            let window = memory.variables_mut().window_mut();
            let latest = self.peaks.catch_up(window.bookmark(), now);
            window.expire(latest);
            window.extent().map_or(Next::Gone, |extent| Next::Until(state, extent.last_leaves))
        });
    }

    /// Must be told whenever the time is about to go back from `latest`, to which it has advanced.
    pub fn prepare_for_earlier_time(&mut self, latest: Moment) {
        if self.table().window.is_none() {
            return;
        }
        self.peaks.add(latest);
        // Only times that keep falling pile up peaks.
        if self.peaks.len() > self.store.live() + SPARE_PEAKS {
            for id in self.store.listed_ids(&self.context) {
                self.expire_window(id, latest);
            }
            self.peaks.clear();
            self.tidy();
        }
    }
}
