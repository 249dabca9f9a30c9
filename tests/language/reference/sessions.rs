//! Violations of a plain trace, with or without `each`.

use std::collections::BTreeSet;

use nomre::{Event, Name};

use super::runs::{Context, Open, Run, assign};
use crate::expr::{Argument, Atom, Binder, Expr, Kind, Source};

#[derive(Clone)]
pub struct Checker<'a> {
    source: &'a Source,
    free: Vec<(&'a str, Name)>,
    /// Every atom, with the inner `new` name by which it finds a session, if any.
    atoms: Vec<(&'a Atom, Option<&'a Binder>)>,
    history: BTreeSet<Name>,
    /// Without `each`, one that has no keys and never ends.
    sessions: Vec<(Vec<Name>, Vec<Run<'a>>)>,
}

/// The open binders, with whether each has a value on every path.
type Known<'a> = Vec<(&'a Binder, bool)>;

fn collect<'a>(
    expr: &'a Expr,
    known: &mut Known<'a>,
    live: &mut bool,
    atoms: &mut Vec<(&'a Atom, Option<&'a Binder>)>,
) {
    let mut note = |atom: &'a Atom, positive: bool| {
        let depth = |argument: &Argument| {
            known.iter().rposition(|it| *argument == Argument::Name(it.0.name.clone()))
        };
        let depths: Vec<_> = atom.arguments.iter().filter_map(depth).collect();
        let holder = depths
            .iter()
            .map(|&it| known[it])
            .find(|it| it.0.kind == Kind::New && (it.1 || !*live));
        atoms.push((atom, holder.map(|it| it.0)));
        depths.into_iter().for_each(|depth| known[depth].1 |= positive);
    };
    match expr {
        Expr::Atom(atom) => note(atom, true),
        Expr::Not(list) => list.iter().for_each(|atom| note(atom, false)),
        Expr::Sequence(parts) => parts.iter().for_each(|part| collect(part, known, live, atoms)),
        Expr::Choice(parts) => {
            let (before, was_live) = (known.clone(), std::mem::take(live));
            known.iter_mut().for_each(|it| it.1 = true);
            for part in parts {
                let (mut branch, mut branch_live) = (before.clone(), was_live);
                collect(part, &mut branch, &mut branch_live, atoms);
                known
                    .iter_mut()
                    .zip(branch)
                    .for_each(|(it, other)| it.1 &= other.1 || !branch_live);
                *live |= branch_live;
            }
        }
        Expr::Repeat(body, 0, _) => collect(body, &mut known.clone(), &mut live.clone(), atoms),
        Expr::Repeat(body, ..) => collect(body, known, live, atoms),
        Expr::Bind(binder, body) => {
            known.push((binder, false));
            collect(body, known, live, atoms);
            known.pop();
        }
    }
}

/// Where an event goes.
#[derive(Default)]
struct Routes<'e> {
    sessions: BTreeSet<usize>,
    /// The keys of sessions to start, each by depth and in the order of the arguments.
    unborn: Vec<Vec<(usize, &'e Name)>>,
    lost: bool,
}

impl<'a> Checker<'a> {
    pub fn new(source: &'a Source, values: &[Name]) -> Self {
        let mut atoms = vec![];
        collect(&source.body, &mut vec![], &mut true, &mut atoms);
        let whole = source.keys.is_empty().then(|| (vec![], Run::start(&source.body, vec![])));
        let free = source.free.iter().map(String::as_str).zip(values.iter().cloned()).collect();
        Self {
            source,
            free,
            atoms,
            history: BTreeSet::new(),
            sessions: whole.into_iter().collect(),
        }
    }

    pub fn atoms(&self) -> Vec<Atom> {
        self.atoms.iter().map(|it| it.0.clone()).collect()
    }

    pub fn session_count(&self) -> usize {
        if self.source.keys.is_empty() { 0 } else { self.sessions.len() }
    }

    pub fn unfinished(&self) -> usize {
        self.sessions.iter().filter(|(_, runs)| !runs.iter().any(Run::is_complete)).count()
    }

    /// The index of each refused event, once, and then the trace's length for each unfinished session.
    pub fn violations(mut self, trace: &[Event]) -> Vec<usize> {
        let refused: Vec<_> = (0..trace.len()).filter(|&at| !self.step(&trace[at])).collect();
        [refused, vec![trace.len(); self.unfinished()]].concat()
    }

    /// Whether the event is no violation.
    pub fn step(&mut self, event: &Event) -> bool {
        let mut mentioned = self.atoms.iter().map(|it| it.0).chain(&self.source.ignore);
        let concerns = self.source.keys.is_empty()
            || mentioned.any(|it| it.letter.as_deref() == event.as_letter());
        if !concerns || self.source.ignore.iter().any(|atom| atom.fit(event).is_some()) {
            return true;
        }
        let pairs = self.atoms.iter().filter_map(|it| it.0.fit(event)).flatten();
        let carried: BTreeSet<_> = pairs.map(|(_, value)| value.clone()).collect();
        let routes = self.route(event);
        let context = Context { free: &self.free, history: &self.history, carried: &carried };

        let (mut read, mut refused) = (false, routes.lost);
        let mut sessions = self.sessions.clone();
        for &at in &routes.sessions {
            let (keys, runs) = &mut sessions[at];
            let mut next = Run::step(runs, event, &context);
            if !keys.is_empty() && runs.iter().any(Run::is_complete) {
                next.extend(
                    self.start(&keys.iter().enumerate().collect::<Vec<_>>(), event, &context).1,
                );
            }
            (read, refused) = (read || !next.is_empty(), refused || next.is_empty());
            *runs = if next.is_empty() { runs.clone() } else { next };
        }
        for keys in &routes.unborn {
            let session = self.start(keys, event, &context);
            (read, refused) = (read || !session.1.is_empty(), refused || session.1.is_empty());
            sessions.push(session);
        }
        sessions.retain(|(keys, runs)| keys.is_empty() || !runs.iter().all(Run::is_complete));
        self.sessions = sessions;
        if read || !refused {
            self.history.extend(carried);
        }
        !refused
    }

    fn start(
        &self,
        keys: &[(usize, &Name)],
        event: &Event,
        context: &Context<'_>,
    ) -> (Vec<Name>, Vec<Run<'a>>) {
        let mut open: Vec<_> = self.source.keys.iter().map(|key| Open::new(key, None)).collect();
        let fresh = keys.iter().all(|&(depth, value)| {
            let kind =
                if self.source.keys[depth].kind == Kind::New { Kind::New } else { Kind::Any };
            assign(&mut open, depth, kind, value, context)
        });
        let keys = open.iter().map(|it| it.value.clone().unwrap_or(Name::new(""))).collect();
        (
            keys,
            if fresh {
                Run::step(&Run::start(&self.source.body, open), event, context)
            } else {
                vec![]
            },
        )
    }

    fn route<'e>(&self, event: &'e Event) -> Routes<'e>
    where
        'a: 'e,
    {
        let mut routes = Routes::default();
        if self.source.keys.is_empty() {
            routes.sessions.insert(0);
            return routes;
        }
        let (mut fits, mut sought, mut found) = (false, vec![], vec![]);
        for &(atom, holder) in &self.atoms {
            let Some(pairs) = atom.fit(event) else { continue };
            fits = true;
            let mut keys: Vec<(usize, &Name)> = vec![];
            for &(name, value) in &pairs {
                let key = self.source.keys.iter().position(|it| it.name == name);
                keys.extend(
                    key.filter(|key| keys.iter().all(|it| it.0 != *key)).map(|key| (key, value)),
                );
            }
            let held = holder
                .filter(|_| keys.is_empty())
                .map(|it| (it, pairs.iter().find(|p| p.0 == it.name).unwrap().1));
            let goes_to = |&at: &usize| {
                let (own_keys, runs) = &self.sessions[at];
                let mut open = runs.iter().flat_map(|run| &run.open);
                keys.iter().all(|&(key, value)| own_keys[key] == *value)
                    && held.is_none_or(|(binder, value)| {
                        open.any(|it| {
                            std::ptr::eq(it.identity, binder) && it.value.as_ref() == Some(value)
                        })
                    })
            };
            let sessions: Vec<_> = (0..self.sessions.len()).filter(goes_to).collect();
            if let Some((_, value)) = held {
                if sessions.is_empty() { &mut sought } else { &mut found }
                    .push(std::ptr::from_ref(value));
            }
            let same = |other: &Vec<_>| keys.iter().all(|key| other.contains(key));
            if sessions.is_empty()
                && keys.len() == self.source.keys.len()
                && !routes.unborn.iter().any(same)
            {
                routes.unborn.push(keys);
            }
            routes.sessions.extend(sessions);
        }
        routes.lost = !fits || sought.iter().any(|argument| !found.contains(argument));
        routes
    }
}
