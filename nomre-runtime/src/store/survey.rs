//! Finding the runs that an event goes to, where it does not name every key.

use core::hash::BuildHasher;

use smallvec::SmallVec;

use super::crowd::Serial;
use super::indexes::group_of_event;
use super::lists::{Digest, Ticket};
use super::{ContextOf, Runs, Session, SessionId, Store};
use crate::context::Fate;
use crate::event::{Event, PartsFor};
use crate::layout::{Layout, Slots};
use crate::run::RunView;
use crate::table::{Class, IndexId, Placed, Table};

/// A run that an index has led to.
struct Located<'a, N, V> {
    session: SessionId,
    /// Its place in a crowd, unless it is plain.
    serial: Option<Serial>,
    run: RunView<'a, N, V>,
}

impl<L: Layout> Store<L> {
    /// Goes through the runs that have an event's values for `names`. It calls `found` for each that
    /// the event may change or end, and tells whether there are others, which it leaves as they are.
    ///
    /// Those others cost nothing: one look at one run of a class decides for the whole class.
    #[inline]
    pub fn survey<H: BuildHasher>(
        &self,
        index: IndexId,
        names: &[Placed],
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
        mut found: impl FnMut(SessionId, Option<Serial>),
    ) -> bool {
        let (table, group) = (event.table(), group_of_event(names, event, context.hasher()));
        let mut watched = SmallVec::new();
        if !table.indexes[index.get()].watches.is_empty() {
            watched = self.watched(index, group, event.erased(), context);
            for &ticket in &watched {
                let Located { session, serial, run } = self.locate(table, ticket, context);
                if run.agrees(names, event) {
                    found(session, serial);
                }
            }
        }
        let (lists, mut some_stay) = (self.indexes.lists(index), false);
        lists.for_each_list(Digest::of(group), |class, first| {
            let mut may_stay = class != Class::MIXED;
            for ticket in lists.starting_at(first) {
                let Located { session, serial, run } = self.locate(table, ticket, context);
                if !run.agrees(names, event) || watched.binary_search(&ticket).is_ok() {
                    continue;
                }
                if may_stay && context.fate(&run, event) == Fate::Stay {
                    some_stay = true;
                    break;
                }
                may_stay = false;
                found(session, serial);
            }
        });
        some_stay
    }

    /// The sorted tickets of a group whose own names the event may have.
    fn watched<H: BuildHasher>(
        &self,
        index: IndexId,
        group: u64,
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) -> SmallVec<[Ticket; 4]> {
        let mut tickets = SmallVec::<[Ticket; 4]>::new();
        for watch in event.table().indexes[index.get()].watches {
            if event.reads(watch.form) {
                let narrower =
                    group.wrapping_add(group_of_event(watch.names, event, context.hasher()));
                let lists = self.indexes.lists(watch.index);
                lists.for_each_list(Digest::of(narrower), |_, first| {
                    tickets.extend(lists.starting_at(first))
                });
            }
        }
        tickets.sort_unstable();
        tickets.dedup();
        tickets
    }

    // Inlined, the view stays in registers: the Iterators recipe.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn locate<'a, H: BuildHasher>(
        &'a self,
        table: &'static Table,
        ticket: Ticket,
        context: &'a ContextOf<L, H>,
    ) -> Located<'a, L::Name, L::Variables> {
        let home = self.indexes.home(ticket);
        let is_it = |session: &Session<L>| match &session.runs {
            Runs::Plain(runs) => runs.slots()[0].ticket() == ticket,
            Runs::Crowd(crowd) => home.member.is_some_and(|(its, _)| its == *crowd),
        };
        let bucket = self.sessions.find_bucket_index(home.hash, is_it);
        let session =
            SessionId { bucket: bucket.expect("a ticket leads to its run"), hash: home.hash };
        let Session { keys, runs } = self.session(table, session);
        let run = match (runs, home.member) {
            (Runs::Plain(runs), _) => runs.slots()[0].view(table, keys.slots(), context),
            (_, Some((crowd, serial))) => {
                self.crowds[crowd.index()].view(serial, keys.slots(), context)
            }
            (Runs::Crowd(_), None) => unreachable!("a crowd is found only by its members' tickets"),
        };
        Located { session, serial: home.member.map(|(_, serial)| serial), run }
    }

    /// Whether there are sessions, and an event leaves them as they are. All runs must be of one class.
    pub fn all_stay<H: BuildHasher>(
        &self,
        event: Event<impl PartsFor<L>>,
        context: &ContextOf<L, H>,
    ) -> bool {
        let run = self.ids(context).next().and_then(|id| self.first_run(id, context));
        run.is_some_and(|run| context.fate(&run, event) == Fate::Stay)
    }
}
