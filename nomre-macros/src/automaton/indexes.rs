//! How events find sessions and runs: each letter's routes, and the indexes behind them.
//!
//! The types mirror those of `nomre_runtime::table`, which documents them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::facts::Future;
use super::moves::Check;
use super::overlap::may_meet;
use super::{Machine, StateId, Trigger};
use crate::limits;
use crate::program::{self, BinderId, FormId, LetterId, LocalSet, Mode, Place};

/// An index with more watches than this looks at all its runs instead.
const MOST_WATCHES: usize = 32;

pub type Names = Vec<Placed>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placed {
    pub depth: usize,
    pub place: Place,
}

pub struct Route {
    pub forms: Vec<FormId>,
    pub names: Names,
    pub arguments: Vec<Place>,
    pub first_role: usize,
    pub by: By,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    AllKeys { starts: bool },
    SomeKeys(IndexId),
    Nothing(Class),
    Holder(IndexId, BinderId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct IndexId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class(pub usize);

impl Class {
    pub const MIXED: Self = Self(0);
    pub const ABSENT: Self = Self(u16::MAX as usize);
}

pub struct Index {
    pub locals: LocalSet,
    pub classes: Vec<Class>,
    pub watches: Vec<Watch>,
}

pub struct Watch {
    pub form: FormId,
    pub names: Names,
    pub index: IndexId,
}

/// The runs that an index is for.
struct Group<'a> {
    /// The local names on which they agree.
    known: LocalSet,
    /// The inner binders among those.
    holders: &'a [BinderId],
    /// The letters that come by it. `None` for the runs of one session, which get them all.
    letters: Option<&'a BTreeSet<LetterId>>,
}

/// How events find their runs.
pub struct Routing {
    /// For each letter.
    pub routes: Vec<Vec<Route>>,
    pub indexes: Vec<Index>,
    pub crowd_indexes: Vec<Index>,
}

/// What a state does with a group's events by one move, as far as that is the same for all its runs.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Behaviour {
    shared_checks: Vec<Check>,
    has_other_checks: bool,
    is_idle: bool,
    /// Under `never`: whether it does nothing but make an occurrence.
    only_occurs: bool,
}

pub(super) fn build(machine: &Machine<'_>) -> Routing {
    let program = machine.program;
    let mut groups: BTreeMap<Vec<BinderId>, BTreeSet<LetterId>> = BTreeMap::new();
    for (letter, it) in program.letters.iter().enumerate() {
        for binders in it.routes.iter().map(|(_, route)| binders(route)) {
            groups
                .entry(binders.into_iter().map(|it| it.0).collect())
                .or_default()
                .insert(LetterId(letter));
        }
    }

    // A search gives even an unambiguous pattern many runs.
    let is_ambiguous = program.mode == Mode::Whole || machine.is_ambiguous();
    let (mut indexes, mut crowd_indexes) = (Vec::new(), Vec::new());
    let members = Group { known: LocalSet::first(program.keys), holders: &[], letters: None };
    machine.add_index(&members, is_ambiguous, &mut crowd_indexes);
    let mut by = HashMap::new();
    for (binders, letters) in &groups {
        let holders = if binders.iter().all(|it| it.0 < program.keys) { &[] } else { &binders[..] };
        if holders.is_empty() && binders.len() == program.keys {
            continue;
        }
        let known = binders.iter().map(|&it| machine.depth(it)).collect();
        // A finished run is in no index. If another run of its session were passed by, it would not end.
        let hides_runs = program.staying().is_some() && machine.can_fork();
        let may_rest = holders.is_empty() && !hides_runs || program.mode == Mode::Never;
        let id = machine.add_index(
            &Group { known, holders, letters: Some(letters) },
            may_rest,
            &mut indexes,
        );
        let sole = machine.sole_class(&indexes[id.0], is_ambiguous).filter(|_| binders.is_empty());
        by.insert(
            binders,
            match (holders.first(), sole) {
                (Some(&binder), _) => By::Holder(id, binder),
                (None, None) => By::SomeKeys(id),
                (None, Some(class)) => {
                    indexes.truncate(id.0);
                    By::Nothing(class)
                }
            },
        );
    }
    let routes = (0..program.letters.len()).map(|letter| machine.routes(LetterId(letter), &by));
    Routing { routes: routes.collect(), indexes, crowd_indexes }
}

/// The binders that a route goes by, outermost first, with their places.
fn binders(route: &program::Route) -> Vec<(BinderId, Place)> {
    let mut binders = match route {
        program::Route::Keys(keys) => {
            keys.iter().map(|&(key, place)| (BinderId(key), place)).collect()
        }
        program::Route::Holder(held) => held.clone(),
    };
    binders.sort_by_key(|it| it.0);
    binders.dedup_by_key(|it| it.0);
    binders
}

impl Machine<'_> {
    fn depth(&self, binder: BinderId) -> usize {
        self.program[binder].scope.len() - 1
    }

    fn routes(&self, letter: LetterId, by: &HashMap<&Vec<BinderId>, By>) -> Vec<Route> {
        let program = self.program;
        let mut routes: Vec<Route> = Vec::new();
        for (form, route) in &program[letter].routes {
            let binders = binders(route);
            let names: Names = binders
                .iter()
                .map(|&(it, place)| Placed { depth: self.depth(it), place })
                .collect();
            let by = by
                .get(&binders.iter().map(|it| it.0).collect::<Vec<_>>())
                .copied()
                .unwrap_or_else(|| {
                    let mut labels =
                        self.graph.states[0].edges.iter().filter_map(|it| it.0.label());
                    let starts = labels.any(|label| {
                        label.all.first().is_none_or(|&it| {
                            program.letter_of(it) == letter && self.keys_of(it) == names
                        })
                    });
                    By::AllKeys { starts }
                });
            match routes.iter_mut().find(|it| (it.by, &it.names) == (by, &names)) {
                Some(known) => known.forms.extend((!known.forms.contains(form)).then_some(*form)),
                None => routes.push(Route {
                    forms: vec![*form],
                    names,
                    arguments: Vec::new(),
                    first_role: 0,
                    by,
                }),
            }
        }
        if routes.len() > 1 {
            let mut first_roles = HashMap::new();
            for (number, route) in routes.iter_mut().enumerate() {
                let arguments: BTreeSet<_> =
                    route.names.iter().map(|it| program.argument(it.place)).collect();
                route.first_role = *first_roles.entry(arguments.clone()).or_insert(number);
                route.arguments = arguments.into_iter().collect();
            }
        }
        routes
    }

    /// The keys that an atom names, in their order, each with its first place.
    pub(super) fn keys_of(&self, atom: program::AtomId) -> Names {
        self.locals_of(atom, LocalSet::first(self.program.keys))
    }

    fn locals_of(&self, atom: program::AtomId, wanted: LocalSet) -> Names {
        let locals = self
            .program
            .arguments(atom)
            .filter_map(|(var, place)| Some(Placed { depth: var.depth()?, place }));
        let mut names: Names = locals.filter(|it| wanted.contains(it.depth)).collect();
        names.sort_by_key(|it| it.depth);
        names.dedup_by_key(|it| it.depth);
        names
    }

    /// Whether a session can have several runs without having had a violation.
    pub(super) fn is_ambiguous(&self) -> bool {
        self.program.mode == Mode::Never || self.lingers() || self.forks_on_events()
    }

    /// Whether an event, or a clock that runs out, can make several runs of one.
    fn can_fork(&self) -> bool {
        let forks_in_time = |state: &super::State<super::Symbol>| {
            let triggers = state.edges.iter().map(|it| &it.0.trigger);
            let mut seen = BTreeSet::new();
            triggers.filter(|it| matches!(it, Trigger::Expire(_))).any(|it| !seen.insert(it))
        };
        self.forks_on_events() || self.graph.states.iter().any(forks_in_time)
    }

    fn forks_on_events(&self) -> bool {
        let forks = |state: &super::State<super::Symbol>| {
            let labels: Vec<_> = state.edges.iter().filter_map(|it| it.0.label()).collect();
            let meets =
                |at: usize| labels[..at].iter().any(|it| may_meet(self.program, it, labels[at]));
            labels.len() > 32 || (0..labels.len()).any(meets)
        };
        self.graph.states.iter().any(forks)
    }

    /// The class of all runs, if they have one and need nothing else of the index.
    fn sole_class(&self, index: &Index, is_ambiguous: bool) -> Option<Class> {
        let stored = index
            .classes
            .iter()
            .zip(self.facts)
            .skip(1)
            .filter(|(_, it)| is_ambiguous || it.future != Future::Closed);
        let classes: BTreeSet<_> = stored.map(|(&class, _)| class).collect();
        let class = classes.first().copied().unwrap_or(Class::MIXED);
        // A run that is overdue, or lacks a value, is in the mixed class whatever its state.
        let is_sure =
            self.program.clocks.is_empty() && !self.facts.iter().any(|it| it.may_lack_a_value());
        let is_enough = class == Class::MIXED || is_sure && index.watches.is_empty();
        // Without an index, each event would visit the finished sessions, which only pile up.
        let is_enough = is_enough && self.program.once.is_none();
        (self.program.mode == Mode::Each && classes.len() <= 1 && is_enough).then_some(class)
    }

    fn add_index(&self, group: &Group<'_>, may_rest: bool, indexes: &mut Vec<Index>) -> IndexId {
        let (program, id) = (self.program, IndexId(indexes.len()));
        let within_session = group.letters.is_none();
        let locals = if within_session { LocalSet::EMPTY } else { group.known };
        let mut signatures = HashMap::new();
        let mut watched: BTreeMap<(FormId, Names), Vec<usize>> = BTreeMap::new();
        let classes =
            self.graph.states.iter().zip(self.facts).enumerate().map(|(at, (state, facts))| {
                let holds = |&binder: &BinderId| {
                    program.locals(state.scope).contains(&binder)
                        && facts.held.contains(self.depth(binder))
                };
                // Only an event with all its keys concerns a key that is paused or finished.
                let is_finished = program.staying().is_some() && !self.may_read(StateId(at));
                let is_by_some_keys = !within_session && group.holders.is_empty();
                let needs_all_keys = is_finished || self.holding.contains(StateId(at));
                if !group.holders.iter().all(holds) || is_by_some_keys && needs_all_keys {
                    return Class::ABSENT;
                }
                // A session that awaits a name must note the names of every event.
                let may_rest = may_rest && (within_session || facts.awaited.is_empty());
                let Some(signature) =
                    may_rest.then(|| self.signature(StateId(at), group)).flatten()
                else {
                    return Class::MIXED;
                };
                self.watched(StateId(at), group)
                    .for_each(|it| watched.entry(it).or_default().push(at));
                let next = Class(signatures.len() + 1);
                *signatures.entry(signature).or_insert(next)
            });
        let classes = classes.collect();
        indexes.push(Index { locals, classes, watches: Vec::new() });
        if watched.len() > MOST_WATCHES || watched.len() * self.facts.len() > limits::TRANSITIONS {
            indexes.pop();
            return self.add_index(group, false, indexes);
        }

        for ((form, names), states) in watched {
            let locals = locals.union(names.iter().map(|it| it.depth).collect());
            let known = (id.0 + 1..indexes.len()).find(|&at| indexes[at].locals == locals);
            let index = known.unwrap_or_else(|| {
                let classes = vec![Class::ABSENT; self.facts.len()];
                indexes.push(Index { locals, classes, watches: Vec::new() });
                indexes.len() - 1
            });
            states.into_iter().for_each(|at| indexes[index].classes[at] = Class::MIXED);
            indexes[id.0].watches.push(Watch { form, names, index: IndexId(index) });
        }
        id
    }

    fn concerns(&self, group: &Group<'_>, form: FormId) -> bool {
        group.letters.is_none_or(|letters| letters.contains(&self.program[form].letter))
    }

    /// What a state does with a group's events, if it can leave a run as it is.
    fn signature(&self, state: StateId, group: &Group<'_>) -> Option<BTreeSet<Behaviour>> {
        let moves = self.events(state).filter(|(label, ..)| {
            label.all.first().is_none_or(|&atom| self.concerns(group, self.program[atom].form))
        });
        let behaviours = moves.map(|(_, effect, &(_, target))| {
            let checks = effect
                .checks
                .iter()
                .filter(|it| it.negated().is_none_or(|it| self.concerns(group, it)));
            let is_end =
                self.graph.state(target).accepting && self.facts[target.0].future == Future::Closed;
            Behaviour {
                shared_checks: checks.filter(|it| it.is_shared()).cloned().collect(),
                has_other_checks: !effect.checks.iter().all(Check::is_shared),
                is_idle: effect.idle,
                only_occurs: self.program.mode == Mode::Never && is_end && effect.action.is_none(),
            }
        });
        Some(behaviours.collect::<BTreeSet<_>>()).filter(|all| all.iter().any(|it| it.is_idle))
    }

    /// The atoms of a state that compare with local names on which a group need not agree.
    fn watched(&self, state: StateId, group: &Group<'_>) -> impl Iterator<Item = (FormId, Names)> {
        let others = self.facts[state.0].held.without(group.known);
        self.graph.state(state).edges.iter().flat_map(move |(symbol, _)| {
            let atoms = symbol.label().into_iter().flat_map(|it| it.all.iter().chain(&it.none));
            let kept = others.intersection(LocalSet::first(symbol.keep));
            let watches = atoms.map(move |&it| (self.program[it].form, self.locals_of(it, kept)));
            watches.filter(|(form, names)| !names.is_empty() && self.concerns(group, *form))
        })
    }
}
