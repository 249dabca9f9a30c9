//! Under `never` with `[over D if condition]`: each key has one run, whose variables hold its window.
//!
//! While time only goes forward, events can wait to leave until their window is next looked at. The
//! run's clock then just frees an idle key: it is set to when the newest event leaves, and set again
//! only when it runs out, so that most events touch no timer. But an event that has left must not
//! return. So once time has gone back, each clock is set to when its oldest event leaves.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::each::keys_of;
use super::once::{holds_back, pause_after};
use super::{Engine, ObserverOf, Reception};
use crate::event::{Event, PartsFor, Variables};
use crate::fault::{Cap, Fault};
use crate::layout::Layout;
use crate::run::RunView;
use crate::store::{Lookup, Next, SessionId};
use crate::table::Window;
use crate::time::Moment;
use crate::window::Entering;

impl<L: Layout, H: BuildHasher> Engine<L, H> {
    /// Lets an event that fits the window's atom enter, if the atom reads it.
    #[inline]
    pub(super) fn read_window(
        &mut self,
        window: &Window,
        event: Event<impl PartsFor<L>>,
        observer: &mut ObserverOf<'_, L>,
    ) -> Reception {
        let (table, letter, context) = (event.table(), event.letter(), &self.context);
        let (route, unstarted) = (&letter.routes[0], RunView::unstarted(table, &[], context));
        if !context.all_hold(letter.starts[0].case.effect.checks, &unstarted, event) {
            return Reception::Unseen;
        }
        let id = match self.store.find(route.names, event, context) {
            Lookup::Found(id) => id,
            Lookup::Absent(hash) => {
                self.started += 1;
                self.store.start_window(hash, keys_of::<L>(route, event), window.state, context)
            }
        };
        let (now, most, time_went_back) = (context.now(), self.caps.runs, self.time_went_back);
        let leaves = unstarted.in_state(window.state).due_if_started(now);
        self.store.change_window(table, id, context, |memory, keys, (state, due)| {
            if table.pause == Some(state)
                && holds_back(memory.view(table, state, keys, context), now)
            {
                return Next::Until(state, due);
            }
            let variables = memory.variables_mut();
            variables.window_mut().announce(Entering { position: context.position(), now, leaves });
            event.act(window.form, variables);
            let (extent, occurs) = variables.window().outcome();
            memory.set_began(extent.began);
            if extent.count > most {
                observer.fault(Fault::Exceeded(Cap::Runs, most));
            }
            if occurs {
                let run = memory.view(table, window.state, keys, context);
                observer.fault(Fault::Forbidden { run, clock: None });
            }
            if occurs && table.is_once {
                memory.variables_mut().window_mut().expire(Moment::NEVER);
                let pause = pause_after(now, context);
                return pause.map_or(Next::Gone, |(state, due)| Next::Until(state, due));
            }
            // A key that is new has no clock yet, and one whose pause has just ended has the pause's.
            let is_set = state == window.state && !due.is_never();
            Next::Until(
                window.state,
                if is_set && !time_went_back { due } else { extent.first_leaves },
            )
        });
        self.check_session_cap(observer);
        Reception::Read
    }

    /// Lets the events go that have left a key's window by `now`, and frees the key if that is all.
    pub(super) fn expire_window(&mut self, id: SessionId, now: Moment) {
        let time_went_back = self.time_went_back;
        self.store.change_window(self.table(), id, &self.context, |memory, _, (state, due)| {
            if self.context.table().pause == Some(state) {
                return Next::Until(state, due);
            }
            let Some(extent) = memory.variables_mut().window_mut().expire(now) else {
                return Next::Gone;
            };
            memory.set_began(extent.began);
            Next::Until(
                state,
                if time_went_back { extent.first_leaves } else { extent.last_leaves },
            )
        });
    }

    /// Must be told whenever the time is about to go back from `latest`, to which it has advanced.
    pub fn prepare_for_earlier_time(&mut self, latest: Moment) {
        if self.table().window.is_none() || core::mem::replace(&mut self.time_went_back, true) {
            return;
        }
        let ids: Vec<_> = self.store.ids(&self.context).collect();
        ids.into_iter().for_each(|id| self.expire_window(id, latest));
        self.tidy();
    }
}
