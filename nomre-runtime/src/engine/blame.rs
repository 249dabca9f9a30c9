//! Why an event was refused: the stale name or the failed guard that stood in the way.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::explain::note;
use super::plan::event_moves;
use super::step::Current;
use crate::store::{Cell, Reader, Row, Store};
use crate::table::{
    BinderId, Check, Freshness, Label, LetterId, Operand, Place, Route, StateId, Transition, Var,
};
use crate::view::{EventView, Lent, NameType, Variables};
use crate::violation::{Cause, Clash, Stale, Violation};

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    /// Why a session cannot read an event, which only the runs in `touched` came near to reading.
    #[cold]
    pub(super) fn refusal<L: Lent<N>>(
        &self,
        session: Row,
        touched: &[Row],
        event: &Current<'_, N, V, L>,
    ) -> Violation<N> {
        let mut violation = self.explain(session, Cause::Unexpected);
        let mut stale: Option<(Row, Stale<N>)> = None;
        for &row in touched {
            let (reader, state) = (Reader::run(row), self.state(Reader::run(row)));
            for transition in event_moves(state) {
                let checks = self.table[transition.effect].checks;
                let fails =
                    |check: &&Check| !self.all_hold(reader, core::slice::from_ref(check), event);
                let guard = match checks.iter().find(fails) {
                    Some(&Check::Passes(form)) => self.table.guard_of(form),
                    Some(check) => {
                        let is_first = |(other, _): &(Row, _)| self.by_state(row, *other).is_lt();
                        if stale.as_ref().is_none_or(is_first) {
                            let found = self.stale(row, transition, check, event);
                            stale = found.map(|it| (row, it)).or(stale);
                        }
                        None
                    }
                    // The guards just after the event have failed.
                    None => {
                        let after = self.table.traces[transition.target].transitions;
                        after.iter().find_map(|it| self.guards(it).next())
                    }
                };
                if let Some(guard) = guard {
                    let circumstances = violation.circumstances.get_or_insert_default();
                    if circumstances.failed.is_empty() {
                        circumstances.variables = self.shown(row);
                    }
                    note(&mut circumstances.failed, guard);
                }
            }
        }
        if let Some((_, stale)) = stale {
            violation.cause = Cause::NotFresh(stale);
        } else if self.overlaps(session, event) {
            violation.circumstances.get_or_insert_default().wants_each = true;
        }
        violation
    }

    /// Whether a pattern without `each` could start with the event, under another name.
    fn overlaps<L: Lent<N>>(&self, session: Row, event: &Current<'_, N, V, L>) -> bool {
        let table = self.table;
        let is_other = |place: Place| {
            let name = event.name(place);
            self.consulted(session).into_iter().all(|row| {
                let mut cells = self.cells(row, self.state(Reader::run(row)).held);
                let is_it =
                    |(_, cell): (_, &Cell<N>)| name.zip(cell.value()).is_some_and(|(a, b)| a.is(b));
                self.rows[row].state != StateId::START && !cells.any(is_it)
            })
        };
        !table.has_sessions()
            && event.letter != LetterId::NAME
            && event_moves(&table.traces[StateId::START]).map(|it| &table[it.effect]).any(|it| {
                self.all_hold(Reader::newcomer(session), it.checks, event)
                    && it
                        .takes
                        .first()
                        .is_some_and(|take| take.depth.is_some() && is_other(take.place))
            })
    }

    /// The name that a failed check found not to be fresh, if that is what it is about.
    fn stale<L: Lent<N>>(
        &self,
        row: Row,
        transition: &Transition,
        mut check: &Check,
        event: &Current<'_, N, V, L>,
    ) -> Option<Stale<N>> {
        let (table, reader) = (self.table, Reader::run(row));
        if let Check::UnlessSet(_, checks) = check {
            check = checks
                .iter()
                .find(|it| !self.all_hold(reader, core::slice::from_ref(it), event))?;
        }
        let (Check::Differs(place, _) | Check::Unseen(place) | Check::Unheard(place, _)) = *check
        else {
            return None;
        };
        let Label::Event { all, .. } = transition.label else { return None };
        let (state, name) = (self.state(reader), event.name(place)?);
        let binder_at = |wanted: Place| {
            let atoms = all.iter().map(|&atom| &table[atom]);
            let mut names = atoms.flat_map(|it| it.names.iter().zip(table[it.form].places));
            let (&Var::Local(depth), _) = names.find(|(_, it)| **it == wanted)? else {
                return None;
            };
            transition.map.scope(state).nth(depth.into())
        };
        let is_starting = table.has_sessions() && self.rows[row].state == StateId::START;
        let kept = state.held.iter().filter(|&it| it < transition.map.keep.into() && !is_starting);
        let open = kept.into_iter().find_map(|depth| {
            let since =
                match depth.checked_sub(table.keys.into()).map(|it| &self.rows.cells[row][it]) {
                    Some(&Cell::Holds(_, since)) => since,
                    _ => self.rows[row].began,
                };
            let holds_it = self.local(table, row, depth as u8).is_some_and(|it| name.is(it));
            holds_it.then_some(Clash::Open { binder: state.locals[depth], since })
        });
        let clash = match (*check, open) {
            (Check::Differs(_, Operand::Free(index)), _) => Clash::Free(index),
            (_, Some(open)) => open,
            (Check::Differs(_, Operand::Argument(other)), _) => {
                Clash::Open { binder: binder_at(other)?, since: self.position }
            }
            (Check::Unheard(_, depth), _) => {
                Clash::Carried { at: self.heard_at(row, depth, name)? }
            }
            _ => Clash::Carried {
                at: self.seen_at(table, reader, self.hasher.hash_one(name), name)?,
            },
        };
        let binder = binder_at(place)?;
        let doubtful =
            event.letter != LetterId::NAME && table[binder].freshness == Freshness::Scoped;
        Some(Stale { binder, name: name.keep(), clash, doubtful })
    }

    /// Why an event starts no session by any of these routes.
    #[cold]
    pub(super) fn false_start<L: Lent<N>>(
        &mut self,
        routes: &[&Route],
        event: &Current<'_, N, V, L>,
    ) -> Violation<N> {
        let mut violations = routes.iter().map(|route| {
            let row = self.draft_run(route, event);
            let mut violation = self.refusal(row, &[row], event);
            let keys = violation.session.take().map_or(Vec::new(), |it| it.keys);
            if matches!(violation.cause, Cause::Unexpected) {
                violation.cause =
                    Cause::NoSuchSession((0..).map(BinderId).take(keys.len()).collect(), keys);
            }
            violation.expected.end = false;
            violation.circumstances.take_if(|it| it.failed.is_empty());
            self.rows.release(row);
            violation
        });
        let first = violations.next();
        let is_stale = |it: &Violation<N>| it.stale_name().is_some();
        let best = violations.fold(first, |best, next| {
            best.filter(|it| is_stale(it) || !is_stale(&next)).or(Some(next))
        });
        best.unwrap_or_else(|| self.violation(Cause::Unexpected))
    }
}
