//! What an event would do to some runs, worked out before anything changes.
//!
//! Runs that the event leaves as they are cost nothing. An index has a list for each class of
//! states, and watches wake the runs whose own names the event has. The event treats all the other
//! runs of a list alike, so one look at one of them tells whether they stay.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::step::Current;
use crate::store::{Digest, Names, Reader, Row, Store, distinct};
use crate::table::{Class, IndexId, Label, Move, State, StateId, Traits};
use crate::view::{EventView, Lent, NameType, Variables};

#[derive(Clone)]
pub struct Plan<V> {
    /// The runs that must be looked at one by one.
    pub touched: Vec<Row>,
    /// Whether some run stays as it is.
    pub rests: bool,
    /// The runs that have moved, and are in no books yet.
    pub arrived: Vec<Row>,
    woken: Vec<Row>,
    /// The first rows of lists that cannot read the event. They are only walked if their session
    /// can, so that a refusal is cheap.
    doomed: Vec<Row>,
    ending: Vec<Row>,
    steps: Vec<Step<V>>,
}

#[derive(Clone)]
pub struct Step<V> {
    pub reader: Reader,
    pub effect: Move,
    pub target: StateId,
    /// Whether it is the run's last, and may use its row.
    in_place: bool,
    /// The variables afterwards, if the action had to be tried.
    variables: Option<V>,
}

/// What becomes of the runs of a list that no watch has woken.
#[derive(PartialEq, Eq)]
pub enum Fate {
    Rest,
    End,
    Move,
}

pub fn event_moves(
    state: &State,
) -> impl Iterator<Item = &'static crate::table::Transition> + use<> {
    state.transitions.iter().filter(|it| matches!(it.label, Label::Event { .. }))
}

impl<N: NameType, H: BuildHasher, V: Variables> Store<N, H, V> {
    pub(super) fn fate<L: Lent<N>>(&self, row: Row, event: &Current<'_, N, V, L>) -> Fate {
        let (reader, mut fate) = (Reader::run(row), Fate::End);
        for effect in event_moves(self.state(reader)).map(|it| &self.table[it.effect]) {
            let shared = effect.checks.iter().take_while(|it| it.is_shared()).count();
            if self.all_hold(reader, &effect.checks[..shared], event) {
                if !effect.idle || shared < effect.checks.len() {
                    return Fate::Move;
                }
                fate = Fate::Rest;
            }
        }
        fate
    }
}

impl<V: Variables> Plan<V> {
    pub fn new() -> Self {
        let [touched, arrived, woken, doomed, ending] = [const { Vec::new() }; 5];
        Self { touched, rests: false, arrived, woken, doomed, ending, steps: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.rests = false;
        self.touched.clear();
        self.doomed.clear();
        self.ending.clear();
        self.steps.clear();
    }

    pub fn survives(&self) -> bool {
        self.rests || !self.steps.is_empty()
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn survey_session<N: NameType, H: BuildHasher, L: Lent<N>>(
        &mut self,
        store: &Store<N, H, V>,
        session: Row,
        event: &Current<'_, N, V, L>,
    ) {
        if store.crowd(session).is_some() {
            self.survey(store, IndexId::MEMBERS, (Some(session), &[]), event);
        } else {
            self.touched.push(session);
        }
    }

    /// Sorts out one group of an index: the runs of a session, or those with the event's `names`.
    pub fn survey<N: NameType, H: BuildHasher, L: Lent<N>>(
        &mut self,
        store: &Store<N, H, V>,
        index: IndexId,
        (session, names): (Option<Row>, Names),
        event: &Current<'_, N, V, L>,
    ) {
        let sum = store.sum(names, event).wrapping_add(session.map_or(0, |it| it.0.into()));
        let belongs = |&row: &Row| match session {
            Some(session) => store.rows[row].session == session,
            None => store.agrees(store.table, row, names, event),
        };
        self.woken.clear();
        for watch in store.table[index].watches.iter().filter(|it| event.reads(it.form)) {
            let digest = Digest::of(sum.wrapping_add(store.sum(watch.names, event)));
            self.woken.extend(store.lists(watch.index).all(digest).filter(belongs));
        }
        distinct(&mut self.woken);
        self.touched.extend(&self.woken);

        let lists = store.lists(index);
        for (class, first) in lists.find(Digest::of(sum)) {
            let asleep = |row: &Row| belongs(row) && self.woken.binary_search(row).is_err();
            let mut rows = lists.from(first).filter(asleep);
            let Some(row) = rows.next() else { continue };
            match if class == Class::RESTLESS { Fate::Move } else { store.fate(row, event) } {
                Fate::Rest => self.rests = true,
                Fate::End if session.is_some() && !store.has_lone_runs() => self.doomed.push(row),
                _ => {
                    self.touched.push(row);
                    self.touched.extend(rows);
                }
            }
        }
    }

    pub fn move_touched<N: NameType, H: BuildHasher, L: Lent<N>>(
        &mut self,
        store: &Store<N, H, V>,
        event: &Current<'_, N, V, L>,
    ) {
        distinct(&mut self.touched);
        for at in 0..self.touched.len() {
            self.move_run(store, Reader::run(self.touched[at]), event);
        }
    }

    pub fn move_run<N: NameType, H: BuildHasher, L: Lent<N>>(
        &mut self,
        store: &Store<N, H, V>,
        reader: Reader,
        event: &Current<'_, N, V, L>,
    ) {
        let (first, mut rests) = (self.steps.len(), false);
        for transition in event_moves(store.state(reader)) {
            let (mut effect, target) = (store.table[transition.effect], transition.target);
            if !store.all_hold(reader, effect.checks, event) {
                continue;
            }
            if effect.idle && !reader.newcomer && !store.rows[reader.row].excused {
                rests = true;
                continue;
            }
            let mut variables = None;
            if store.table.traces[target].traits.has(Traits::GATED) {
                if let Some(form) = effect.action.take() {
                    event.act(form, variables.insert(store.variables(reader).clone()));
                }
                if !store.is_viable(target, variables.as_ref().unwrap_or(store.variables(reader))) {
                    continue;
                }
            }
            self.steps.push(Step { reader, effect, target, in_place: false, variables });
        }
        self.rests |= rests;
        if !rests && !reader.newcomer {
            self.close(reader.row, first);
        }
    }

    /// Adds a step that reads no event.
    pub fn slip(&mut self, row: Row, effect: Move, target: StateId) {
        self.steps.push(Step {
            reader: Reader::run(row),
            effect,
            target,
            in_place: false,
            variables: None,
        });
    }

    /// Notes that a run has no steps but those from `first` on, and does not stay.
    pub fn close(&mut self, row: Row, first: usize) {
        match self.steps[first..].last_mut() {
            Some(last) => last.in_place = true,
            None => self.ending.push(row),
        }
    }

    /// Makes a session a crowd, unless its row can hold what becomes of it.
    pub fn make_room<N: NameType, H: BuildHasher>(
        &mut self,
        store: &mut Store<N, H, V>,
        session: Row,
    ) {
        let is_plain = |step: &Step<V>| store.table.traces[step.target].awaited.0 == 0;
        match &mut self.steps[..] {
            _ if store.crowd(session).is_some() => {}
            [] => return,
            [step] if !self.rests && is_plain(step) => {
                step.in_place = true;
                return self.ending.clear();
            }
            steps => {
                let row = store.spread(session).unwrap_or(session);
                steps
                    .iter_mut()
                    .filter(|it| !it.reader.newcomer)
                    .for_each(|it| it.reader.row = row);
                self.ending.fill(row);
            }
        }
        if let Some(crowd) = store.crowd_mut(session) {
            crowd.restarted |= self.steps.last().is_some_and(|step| step.reader.newcomer);
        }
    }

    /// Makes the steps, which read an event.
    pub fn read<N: NameType, H: BuildHasher, L: Lent<N>>(
        &mut self,
        store: &mut Store<N, H, V>,
        event: &Current<'_, N, V, L>,
    ) {
        self.commit(store, |store, row, step| {
            let table = store.table;
            store.make(table, row, &step.effect, event);
            store.capture(table, row, &step.effect, event);
            if let Some(variables) = step.variables.take() {
                store.rows.variables[row][0] = variables;
            }
            store.enter(table, row, step.effect.keep_clocks, step.target);
            store.rows[row].excused = false;
        });
    }

    /// Ends the runs that end, and lets `change` make each step in a row of its own.
    pub fn commit<N: NameType, H: BuildHasher>(
        &mut self,
        store: &mut Store<N, H, V>,
        change: impl Fn(&mut Store<N, H, V>, Row, &mut Step<V>),
    ) {
        for &first in &self.doomed {
            let rows = store.lists(IndexId::MEMBERS).from(first);
            self.ending.extend(rows.filter(|row| self.woken.binary_search(row).is_err()));
        }
        self.ending.iter().for_each(|&row| store.end(row));
        for step in &mut self.steps {
            let Reader { mut row, newcomer } = step.reader;
            match (newcomer, step.in_place) {
                (true, true) => store.begin(store.table, row),
                (true, false) => row = store.newcomer(store.table, row),
                (false, true) => store.leave(row),
                (false, false) => row = store.fork(row),
            }
            change(store, row, step);
            self.arrived.push(row);
        }
    }
}
