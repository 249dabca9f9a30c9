//! The readings of a plain trace: what remains to be matched, and the open binders.

use std::collections::BTreeSet;

use nomre::{Event, Name};

use crate::expr::{Atom, Binder, Expr, Kind};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run<'a> {
    /// Next last.
    todo: Vec<Task<'a>>,
    pub open: Vec<Open<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task<'a> {
    Match(&'a Expr),
    Repeat(&'a Expr, usize, Option<usize>),
    Close,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Open<'a> {
    pub binder: &'a Binder,
    /// Tells binders apart that are written alike.
    pub identity: *const Binder,
    pub value: Option<Name>,
    carried_since: BTreeSet<Name>,
}

pub struct Context<'a> {
    pub free: &'a [(&'a str, Name)],
    pub history: &'a BTreeSet<Name>,
    pub carried: &'a BTreeSet<Name>,
}

fn is_void(expr: &Expr) -> bool {
    match expr {
        Expr::Atom(_) | Expr::Not(_) => false,
        Expr::Sequence(parts) => parts.iter().any(is_void),
        Expr::Choice(parts) => parts.iter().all(is_void),
        Expr::Repeat(body, min, _) => *min > 0 && is_void(body),
        Expr::Bind(_, body) => is_void(body),
    }
}

impl<'a> Open<'a> {
    pub fn new(binder: &'a Binder, value: Option<Name>) -> Self {
        Self { binder, identity: binder, value, carried_since: BTreeSet::new() }
    }
}

impl<'a> Run<'a> {
    pub fn start(body: &'a Expr, open: Vec<Open<'a>>) -> Vec<Self> {
        Self::settle(vec![Self { todo: vec![Task::Match(body)], open }])
    }

    pub fn is_complete(&self) -> bool {
        self.todo.is_empty()
    }

    /// Takes all silent steps, so that each run is complete or about to read an event.
    fn settle(mut pending: Vec<Self>) -> Vec<Self> {
        let (mut seen, mut settled) = (BTreeSet::new(), vec![]);
        while let Some(mut run) = pending.pop() {
            if !seen.insert(run.clone()) {
                continue;
            }
            match run.todo.last().copied() {
                Some(Task::Match(expr)) if is_void(expr) => {}
                None | Some(Task::Match(Expr::Atom(_) | Expr::Not(_))) => settled.push(run),
                Some(task) => {
                    run.todo.pop();
                    run.unfold(task, &mut pending);
                }
            }
        }
        settled
    }

    fn unfold(mut self, task: Task<'a>, pending: &mut Vec<Self>) {
        match task {
            Task::Close => drop(self.open.pop()),
            Task::Repeat(body, min, max) => {
                pending.extend((min == 0).then(|| self.clone()));
                if max == Some(0) {
                    return;
                }
                self.todo.extend([
                    Task::Repeat(body, min.saturating_sub(1), max.map(|it| it - 1)),
                    Task::Match(body),
                ]);
            }
            Task::Match(Expr::Sequence(parts)) => {
                self.todo.extend(parts.iter().rev().map(Task::Match))
            }
            Task::Match(Expr::Repeat(body, min, max)) => {
                self.todo.push(Task::Repeat(body, *min, *max))
            }
            Task::Match(Expr::Bind(binder, body)) => {
                self.open.push(Open::new(binder, None));
                self.todo.extend([Task::Close, Task::Match(body)]);
            }
            Task::Match(Expr::Choice(parts)) => {
                let branch = |part| Self {
                    todo: [&self.todo[..], &[Task::Match(part)]].concat(),
                    open: self.open.clone(),
                };
                return pending.extend(parts.iter().map(branch));
            }
            Task::Match(Expr::Atom(_) | Expr::Not(_)) => unreachable!(),
        }
        pending.push(self);
    }

    pub fn step(runs: &[Self], event: &Event, context: &Context<'_>) -> Vec<Self> {
        let next = runs.iter().cloned().filter_map(|mut run| {
            let reads = match run.todo.pop()? {
                Task::Match(Expr::Atom(atom)) => run.read(atom, event, context),
                Task::Match(Expr::Not(atoms)) => {
                    !atoms.iter().any(|atom| run.clone().read(atom, event, context))
                }
                _ => unreachable!(),
            };
            for open in run.open.iter_mut().filter(|it| it.binder.kind == Kind::Plain) {
                open.carried_since.extend(context.carried.iter().cloned());
                open.carried_since.retain(|_| open.value.is_none());
            }
            reads.then_some(run)
        });
        Self::settle(next.collect())
    }

    fn read(&mut self, atom: &Atom, event: &Event, context: &Context<'_>) -> bool {
        let Some(pairs) = atom.fit(event) else { return false };
        pairs.into_iter().all(|(name, value)| {
            match self.open.iter().rposition(|it| it.binder.name == name) {
                None => context.free.contains(&(name, value.clone())),
                Some(depth) if self.open[depth].value.is_some() => {
                    self.open[depth].value.as_ref() == Some(value)
                }
                Some(depth) => {
                    let kind = self.open[depth].binder.kind;
                    assign(&mut self.open, depth, kind, value, context)
                }
            }
        })
    }
}

/// Gives an open binder its value, if that is as fresh as `kind` demands.
pub fn assign(
    open: &mut [Open<'_>],
    depth: usize,
    kind: Kind,
    value: &Name,
    context: &Context<'_>,
) -> bool {
    let taken = context.free.iter().any(|it| it.1 == *value)
        || open.iter().any(|it| it.value.as_ref() == Some(value));
    open[depth].value = Some(value.clone());
    match kind {
        Kind::Any => true,
        Kind::Plain => !taken && !open[depth].carried_since.contains(value),
        Kind::New => !taken && !context.history.contains(value),
    }
}
