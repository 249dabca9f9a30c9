//! The atoms of a pattern where they stand, and whom they point an event to.

use nomre::{Event, Name};

use super::runs::Run;
use crate::expr::{Argument, Atom, Binder, Expr, Kind, Mode, Source};

#[derive(Clone)]
pub struct Site<'a> {
    pub atom: &'a Atom,
    /// Its inner names that have their values on every path, left to right.
    valued: Vec<&'a Binder>,
}

/// The runs that agree on some keys and hold some inner names. With neither, all runs.
pub struct Pointer<'a> {
    keys: Vec<(usize, &'a Name)>,
    held: Vec<(&'a Binder, &'a Name)>,
}

impl<'a> Site<'a> {
    pub fn all(source: &'a Source) -> Vec<Self> {
        let mut sites = vec![];
        collect(&source.body, &mut vec![], &mut true, &mut sites);
        sites
    }

    /// `None` unless the atom fits. A name that it has twice points by its first place.
    pub fn pointer(&self, source: &Source, event: &'a Event) -> Option<Pointer<'a>> {
        let pairs = self.atom.fit(event)?;
        let value = |binder: &Binder| pairs.iter().find(|it| it.0 == binder.name).map(|it| it.1);
        let keys = source.keys.iter().enumerate();
        let keys: Vec<_> = keys.filter_map(|(at, key)| Some((at, value(key)?))).collect();
        let held = self.valued.iter().map(|&binder| (binder, value(binder).unwrap()));
        let held = match source.mode {
            _ if source.keys.is_empty() || !keys.is_empty() => vec![],
            Mode::Never => held.collect(),
            _ => held.filter(|it| it.0.kind == Kind::New).take(1).collect(),
        };
        Some(Pointer { keys, held })
    }
}

impl Pointer<'_> {
    pub fn reaches(&self, keys: &[Name], run: &Run<'_>) -> bool {
        self.keys.iter().all(|&(key, value)| keys[key] == *value)
            && self.held.iter().all(|&(binder, value)| run.holds(binder, value))
    }

    /// The keys, if it has all `count` of them.
    pub fn full_keys(&self, count: usize) -> Option<Vec<Name>> {
        (self.keys.len() == count).then(|| self.keys.iter().map(|it| it.1.clone()).collect())
    }

    /// The arguments by which it finds its one session. `None` if it goes to any number of them.
    pub fn role(&self, count: usize) -> Option<Vec<*const Name>> {
        let names = self.keys.iter().map(|it| it.1).chain(self.held.iter().map(|it| it.1));
        let mut arguments: Vec<_> = names.map(std::ptr::from_ref).collect();
        arguments.sort();
        (self.keys.len() == count || !self.held.is_empty()).then_some(arguments)
    }
}

/// The open binders, with whether each has a value on every path.
type Known<'a> = Vec<(&'a Binder, bool)>;

fn collect<'a>(expr: &'a Expr, known: &mut Known<'a>, live: &mut bool, sites: &mut Vec<Site<'a>>) {
    let mut note = |atom: &'a Atom, positive: bool| {
        let depth = |argument: &Argument| {
            known.iter().rposition(|it| *argument == Argument::Name(it.0.name.clone()))
        };
        let depths: Vec<_> = atom.arguments.iter().filter_map(depth).collect();
        let valued = depths.iter().map(|&it| known[it]).filter(|it| it.1 || !*live);
        sites.push(Site { atom, valued: valued.map(|it| it.0).collect() });
        depths.into_iter().for_each(|depth| known[depth].1 |= positive);
    };
    match expr {
        Expr::Test(_) => {}
        Expr::Atom(atom) => note(atom, true),
        Expr::Not(list) => list.iter().for_each(|atom| note(atom, false)),
        Expr::Sequence(parts) => parts.iter().for_each(|part| collect(part, known, live, sites)),
        Expr::Choice(parts) => {
            let (before, was_live) = (known.clone(), std::mem::take(live));
            known.iter_mut().for_each(|it| it.1 = true);
            for part in parts {
                let (mut branch, mut branch_live) = (before.clone(), was_live);
                collect(part, &mut branch, &mut branch_live, sites);
                known
                    .iter_mut()
                    .zip(branch)
                    .for_each(|(it, other)| it.1 &= other.1 || !branch_live);
                *live |= branch_live;
            }
        }
        // Each operand comes first in some order, and all have come in every order.
        Expr::AnyOrder(operands) => {
            let (before, was_live) = (known.clone(), *live);
            for operand in operands {
                let (mut alone, mut alone_live) = (before.clone(), was_live);
                collect(operand, &mut alone, &mut alone_live, sites);
                known.iter_mut().zip(alone).for_each(|(it, other)| it.1 |= other.1);
                *live &= alone_live;
            }
        }
        Expr::Repeat(body, 0, _) => collect(body, &mut known.clone(), &mut live.clone(), sites),
        Expr::Repeat(body, ..) | Expr::Timed(_, body) => collect(body, known, live, sites),
        Expr::Bind(binder, body) => {
            known.push((binder, false));
            collect(body, known, live, sites);
            known.pop();
        }
    }
}
