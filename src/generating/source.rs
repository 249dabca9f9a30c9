//! Where events come from, and what a pattern sees in them.

use alloc::vec::Vec;
use core::time::Duration;

use fastrand::Rng;
use hashbrown::HashMap;
use nomre_runtime::table::{AtomId, FormId, LetterId, Place, StateId, Table};
use nomre_runtime::{Event, Lent, PartsOf, RunView};

use crate::checking::drive::{Alphabet, Reads, Viewer};
use crate::checking::monitor::Monitor;
use crate::reports::violation::Got;
use crate::{Report, ViolationKind};

/// The type of a source's names.
pub(super) type NameOf<S> = <<S as Source>::Alphabet as Alphabet>::Name;

pub(super) type VariablesOf<S> = <<S as Source>::Alphabet as Alphabet>::Variables;

/// Where one run stands.
pub(super) struct Run<N, V> {
    pub state: StateId,
    /// The values of that state's local names, where they have one that still matters.
    pub values: Vec<Option<N>>,
    pub variables: V,
}

impl<N: Clone, V: Clone> Run<N, V> {
    pub fn of(run: RunView<'_, N, V>) -> Self {
        let matters = |depth: u8| depth < run.table().keys || run.state().held.contains(depth);
        let values = (0..run.state().locals.len() as u8)
            .map(|depth| run.local(depth).filter(|_| matters(depth)).cloned());
        Self { state: run.state_id(), values: values.collect(), variables: run.variables().clone() }
    }

    /// The run with which a session would begin.
    pub fn unstarted(variables: &V) -> Self {
        Self { state: StateId::START, values: Vec::new(), variables: variables.clone() }
    }
}

/// A place in the forms of one rule.
pub(super) type Spot = (usize, Place);

/// A pattern, and a way to make the events that it reads.
pub(super) trait Source: Sized {
    type Alphabet: Reads<Self::Event>;
    type Event;
    /// All that decides an event but its time. Events themselves need not be `Clone`.
    type Recipe: Clone;

    /// One for each rule.
    fn tables(&self) -> &[&'static Table];

    /// A monitor that has read nothing.
    fn monitor(&self) -> Monitor<Self::Alphabet>;

    /// A try at the wish. Later tries stray further from the plainest answer.
    fn recipe(
        &self,
        wish: &Wish<NameOf<Self>>,
        tries: usize,
        mint: &mut Mint<NameOf<Self>>,
        rng: &mut Rng,
    ) -> Option<Self::Recipe>;

    fn event(&self, recipe: &Self::Recipe, time: Duration) -> Self::Event;

    fn sight(&self, recipe: &Self::Recipe, time: Duration) -> Sight<NameOf<Self>> {
        self.sight_with(recipe, time, &[])
    }

    /// The like, where some forms of some rules read the event only if their guards hold of these
    /// variables. Other guards are not run, as they may rely on the state that they stand in.
    fn sight_with(
        &self,
        recipe: &Self::Recipe,
        time: Duration,
        guarded: &[((usize, FormId), &VariablesOf<Self>)],
    ) -> Sight<NameOf<Self>> {
        let (tables, sight) = (self.tables(), Sight { reads: Vec::new(), names: Vec::new() });
        let mut looker = Looker { guarded, sight };
        Self::Alphabet::show(tables[0], &self.event(recipe, time), &mut looker);
        looker.sight
    }

    /// The monitor after some events, unless it refuses one.
    fn replay(
        &self,
        steps: &[Step<Self>],
    ) -> Result<Monitor<Self::Alphabet>, Report<NameOf<Self>>> {
        let mut monitor = self.monitor();
        steps.iter().try_for_each(|step| monitor.step(&self.event(&step.recipe, step.time)))?;
        Ok(monitor)
    }

    fn events<T: FromIterator<Self::Event>>(&self, steps: &[Step<Self>]) -> T {
        steps.iter().map(|step| self.event(&step.recipe, step.time)).collect()
    }

    /// The index and the kind of the first violation.
    fn refusal(&self, steps: &[Step<Self>]) -> Option<(usize, ViolationKind)> {
        let report = self.replay(steps).and_then(Monitor::finish).err()?;
        report.violations().first().map(|first| (first.index(), first.kind()))
    }
}

/// One event of a trace in the making.
pub(super) struct Step<S: Source> {
    pub recipe: S::Recipe,
    pub time: Duration,
    /// The keys of the session that it was made for.
    pub keys: Vec<NameOf<S>>,
}

impl<S: Source> Clone for Step<S> {
    fn clone(&self) -> Self {
        Self { recipe: self.recipe.clone(), time: self.time, keys: self.keys.clone() }
    }
}

/// An event that is wanted.
pub(super) struct Wish<N> {
    pub rule: usize,
    pub letter: LetterId,
    /// The atoms that should read it.
    pub atoms: Vec<AtomId>,
    /// Any other argument may be anything.
    pub names: Vec<(Spot, Want<N>)>,
    pub time: Duration,
}

#[derive(Clone, PartialEq)]
pub(super) enum Want<N> {
    Known(N),
    /// A name that has not been used, for the binder at this depth and with this spelling.
    Fresh(u8, &'static str),
}

/// Numbers the names of one trace.
pub(super) struct Mint<N> {
    /// The last number that was given out.
    pub made: u64,
    /// The numbers that the user's closure made each name of.
    pub numbers: HashMap<N, Vec<u64>>,
    /// The names that no number has put at a spot.
    pub absent: Vec<(Spot, N)>,
}

/// An event as the rules see it.
pub(super) struct Sight<N> {
    /// The forms that read it, with their rules. They may be forms of `ignore`.
    pub reads: Vec<(usize, FormId)>,
    pub names: Vec<(Spot, N)>,
}

impl<N> Sight<N> {
    pub fn name(&self, spot: Spot) -> Option<&N> {
        self.names.iter().find(|(it, _)| *it == spot).map(|(_, name)| name)
    }
}

struct Looker<'a, N, V> {
    guarded: &'a [((usize, FormId), &'a V)],
    sight: Sight<N>,
}

impl<N, V> Viewer<N, V> for Looker<'_, N, V> {
    fn see(&mut self, rule: usize, view: Event<impl PartsOf<N, V>>, _: &dyn Fn() -> Got<N>) {
        let (table, letter) = (view.table(), view.letter_id());
        for &form in table[letter].forms.iter().chain(table[letter].ignored) {
            let guard = self.guarded.iter().find(|it| it.0 == (rule, form));
            let reads = view.reads(form) && guard.is_none_or(|it| view.passes(form, it.1));
            self.sight.reads.extend(reads.then_some((rule, form)));
            for &place in table[form].places {
                if self.sight.name((rule, place)).is_none() {
                    self.sight.names.extend(view.name(place).map(|it| ((rule, place), it.keep())));
                }
            }
        }
    }
}
