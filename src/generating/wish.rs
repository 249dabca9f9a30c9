//! From a move to an event for it: the choice of names.

use alloc::vec;
use alloc::vec::Vec;
use core::time::Duration;

use fastrand::Rng;
use hashbrown::HashMap;
use nomre_runtime::table::{
    AtomId, Binder, FormId, Freshness, Label, LetterId, Place, Table, Transition, Var,
};

use super::source::{Mint, NameOf, Run, Sight, Source, Spot, Step, VariablesOf, Want, Wish};

/// A name is used again only from among so many of the last, so that sessions do meet.
const RECENT: usize = 12;

/// How many events are made for one request before it is given up.
const TRIES: usize = 32;

/// What an event is asked to do for one run.
pub(super) struct Request<N, V> {
    pub rule: usize,
    /// If there are none, any event will do that could reach the run.
    pub all: Vec<AtomId>,
    pub none: &'static [AtomId],
    /// The local names in scope, each with its value if it has one.
    pub scope: Vec<(&'static Binder, Option<N>)>,
    /// The variables of which the atoms' guards must hold, if that matters.
    pub variables: Option<V>,
    /// Whether even `new` may get a name that was used.
    pub is_careless: bool,
}

type RequestOf<S> = Request<NameOf<S>, VariablesOf<S>>;

impl<N: Clone, V: Clone> Request<N, V> {
    /// For a transition of the run's state, or else for any event at all.
    pub fn new(
        rule: usize,
        table: &'static Table,
        run: &Run<N, V>,
        way: Option<&Transition>,
    ) -> Self {
        let state = &table.traces[run.state];
        let (keep, open) =
            way.map_or((state.locals.len(), &[][..]), |it| (it.map.keep.into(), it.map.open));
        let kept = state.locals[..keep].iter().enumerate();
        let kept = kept.map(|(at, &it)| (&table[it], run.values.get(at).cloned().flatten()));
        let scope = kept.chain(open.iter().map(|&it| (&table[it], None))).collect();
        let (all, none) = match way.map(|it| it.label) {
            Some(Label::Event { all, none }) => (all.to_vec(), none),
            _ => (Vec::new(), &[][..]),
        };
        Self { rule, all, none, scope, variables: Some(run.variables.clone()), is_careless: false }
    }
}

/// Makes the events of one trace, and remembers their names.
pub(super) struct Namer<'a, S: Source> {
    source: &'a S,
    /// For each rule, the values of its free names.
    free: Vec<Vec<NameOf<S>>>,
    mint: Mint<NameOf<S>>,
    /// The names that binders have had, with the binders' spellings, oldest first.
    used: Vec<(&'static str, NameOf<S>)>,
}

/// An event that the monitor has yet to judge.
pub(super) struct Proposal<S: Source> {
    pub step: Step<S>,
    made: u64,
    used: Vec<(&'static str, NameOf<S>)>,
}

impl<'a, S: Source> Namer<'a, S> {
    pub fn new(source: &'a S) -> Self {
        let free = source.monitor().rules.engines().map(|it| it.free().to_vec()).collect();
        Self {
            source,
            free,
            mint: Mint { made: 0, numbers: HashMap::new(), absent: Vec::new() },
            used: Vec::new(),
        }
    }

    /// An event that the request's atoms read. `tries` is how often the caller has failed already.
    pub fn propose(
        &mut self,
        request: &RequestOf<S>,
        time: Duration,
        tries: usize,
        rng: &mut Rng,
    ) -> Option<Proposal<S>> {
        let (rule, table) = (request.rule, self.source.tables()[request.rule]);
        let forms = request.all.iter().chain(request.none).map(|&atom| (rule, table[atom].form));
        let guarded: Vec<_> = forms.zip(request.variables.iter().cycle()).collect();
        (tries / 8..tries / 8 + TRIES).find_map(|tries| {
            let (wish, before) = (self.wish(request, time, rng), self.mint.made);
            let recipe = self.source.recipe(&wish, tries, &mut self.mint, rng);
            let (recipe, made) = (recipe?, core::mem::replace(&mut self.mint.made, before));
            let sight = self.source.sight_with(&recipe, time, &guarded);
            let values = self.values(request, &wish.atoms, &sight)?;
            let keys = values.iter().take(table.keys.into());
            let step = Step { recipe, time, keys: keys.flatten().cloned().collect() };
            let named = request.scope.iter().zip(values);
            let used = named.filter_map(|((binder, _), value)| Some((binder.name, value?)));
            Some(Proposal { step, made, used: used.collect() })
        })
    }

    pub fn accept(&mut self, proposal: Proposal<S>) -> Step<S> {
        self.mint.made = proposal.made;
        self.used.retain(|it| !proposal.used.contains(it));
        self.used.extend(proposal.used);
        self.used.drain(..self.used.len().saturating_sub(RECENT));
        proposal.step
    }

    fn wish(&self, request: &RequestOf<S>, time: Duration, rng: &mut Rng) -> Wish<NameOf<S>> {
        let (rule, tables) = (request.rule, self.source.tables());
        let table = tables[rule];
        let mut atoms = request.all.clone();
        // Only an event that fits an atom reaches a session.
        if atoms.is_empty() && (table.has_sessions() || rng.u8(..3) > 0) {
            atoms.extend(rng.choice(0..table.atoms.len()).map(|at| AtomId(at as u16)));
        }
        let letter = atoms.first().map_or(LetterId::OTHER, |&it| table[table[it].form].letter);

        let known = |var| self.known(request, var).cloned().map(Want::Known);
        // Where two atoms have names at one place, one that has a value decides for the other.
        let arguments = known_first(table, &atoms, &|var| self.known(request, var).is_some());
        let (mut names, mut chosen) = (Vec::<(_, Want<_>)>::new(), HashMap::new());
        for (var, place) in arguments {
            let there = names.iter().find(|it| it.0 == (rule, place)).map(|it| it.1.clone());
            let want = known(var).or_else(|| {
                let Var::Local(depth) = var else { return None };
                let choose =
                    || there.clone().unwrap_or_else(|| self.choose(request, depth, &names, rng));
                Some(chosen.entry(depth).or_insert_with(choose).clone())
            });
            names.extend(want.filter(|_| there.is_none()).map(|want| ((rule, place), want)));
        }

        // The event's other arguments may be names in another atom or rule, which must read it too.
        for (other, seen) in tables.iter().enumerate() {
            let letter = if other == rule { letter } else { seen.letter(table[letter].text) };
            for &place in seen[letter].forms.iter().flat_map(|&form| seen[form].places) {
                if rng.bool() && names.iter().all(|it| it.0 != (other, place)) {
                    let used = rng.choice(&self.used).map(|it| Want::Known(it.1.clone()));
                    let want = if rng.u8(..3) > 0 { used } else { self.near(request, &names, rng) };
                    names.extend(want.map(|want| ((other, place), want)));
                }
            }
        }
        Wish { rule, letter, atoms, names, time }
    }

    fn known<'r>(&'r self, request: &'r RequestOf<S>, var: Var) -> Option<&'r NameOf<S>> {
        match var {
            Var::Free(index) => self.free[request.rule].get(usize::from(index)),
            Var::Local(depth) => request.scope.get(usize::from(depth))?.1.as_ref(),
        }
    }

    /// A value for a binder: a fresh one, or one that it or another has had.
    fn choose(
        &self,
        request: &RequestOf<S>,
        depth: u8,
        beside: &[(Spot, Want<NameOf<S>>)],
        rng: &mut Rng,
    ) -> Want<NameOf<S>> {
        let binder = request.scope.get(usize::from(depth)).map(|it| it.0);
        let spelling = binder.map_or("x", |binder| binder.name);
        let freshness =
            binder.filter(|_| !request.is_careless).map_or(Freshness::Any, |it| it.freshness);
        let may_repeat = freshness != Freshness::New;
        let may_clash = freshness == Freshness::Any && rng.u8(..8) == 0;
        if let Some(want) = may_clash.then(|| self.near(request, beside, rng)).flatten() {
            return want;
        }
        let is_choosy = rng.u8(..8) > 0;
        let used = self.used.iter().filter(|it| may_repeat && (it.0 == spelling || !is_choosy));
        let again = rng.choice(used.collect::<Vec<_>>()).filter(|_| rng.bool());
        again.map_or(Want::Fresh(depth, spelling), |it| Want::Known(it.1.clone()))
    }

    /// A name that the event or its run has already, or a free one.
    fn near(
        &self,
        request: &RequestOf<S>,
        beside: &[(Spot, Want<NameOf<S>>)],
        rng: &mut Rng,
    ) -> Option<Want<NameOf<S>>> {
        let known = request.scope.iter().flat_map(|it| &it.1).chain(&self.free[request.rule]);
        let all = known.cloned().map(Want::Known).chain(beside.iter().map(|it| it.1.clone()));
        rng.choice(all.collect::<Vec<_>>())
    }

    /// The values of the request's scope after the event, if that is as it was asked for.
    fn values(
        &self,
        request: &RequestOf<S>,
        atoms: &[AtomId],
        sight: &Sight<NameOf<S>>,
    ) -> Option<Vec<Option<NameOf<S>>>> {
        let (rule, table) = (request.rule, self.source.tables()[request.rule]);
        let ignores = |&(by, form): &(usize, FormId)| {
            by == rule && table[table[form].letter].ignored.contains(&form)
        };
        // An atom that only stands in for `_` need not pass its filters.
        if !request.all.iter().all(|&atom| self.reads(request, atom, sight, true))
            || request.none.iter().any(|&atom| self.reads(request, atom, sight, false))
            || sight.reads.iter().any(ignores)
        {
            return None;
        }
        let mut values: Vec<_> = request.scope.iter().map(|it| it.1.clone()).collect();
        for (var, place) in atoms.iter().flat_map(|&atom| arguments(table, atom)) {
            if let Some(value @ None) = depth(var).and_then(|depth| values.get_mut(depth)) {
                *value = sight.name((rule, place)).cloned();
            }
        }
        Some(values)
    }

    /// Whether an atom reads the event, where a name without a value counts as `unknown` says.
    fn reads(
        &self,
        request: &RequestOf<S>,
        atom: AtomId,
        sight: &Sight<NameOf<S>>,
        unknown: bool,
    ) -> bool {
        let (rule, table) = (request.rule, self.source.tables()[request.rule]);
        sight.reads.contains(&(rule, table[atom].form))
            && arguments(table, atom).all(|(var, place)| {
                self.known(request, var).map_or(unknown, |it| Some(it) == sight.name((rule, place)))
            })
    }

    /// Whether any event can be made that this atom reads.
    pub fn can_make(&mut self, rule: usize, atom: AtomId, rng: &mut Rng) -> bool {
        let request = Request {
            rule,
            all: vec![atom],
            none: &[],
            scope: vec![],
            variables: None,
            is_careless: false,
        };
        (0..128).any(|tries| {
            let wish = self.wish(&request, Duration::ZERO, rng);
            (0..TRIES).any(|_| {
                let recipe = self.source.recipe(&wish, tries, &mut self.mint, rng);
                self.mint.made = 0;
                let sight = recipe.map(|recipe| self.source.sight(&recipe, wish.time));
                sight.is_some_and(|sight| self.reads(&request, atom, &sight, true))
            })
        })
    }
}

/// The arguments of some atoms, those first that have a value.
fn known_first(
    table: &Table,
    atoms: &[AtomId],
    is_known: &dyn Fn(Var) -> bool,
) -> Vec<(Var, Place)> {
    let mut arguments: Vec<_> = atoms.iter().flat_map(|&it| arguments(table, it)).collect();
    arguments.sort_by_key(|&(var, _)| !is_known(var));
    arguments
}

fn depth(var: Var) -> Option<usize> {
    let Var::Local(depth) = var else { return None };
    Some(depth.into())
}

fn arguments(table: &Table, atom: AtomId) -> impl Iterator<Item = (Var, Place)> + use<> {
    table[atom].names.iter().copied().zip(table[table[atom].form].places.iter().copied())
}
