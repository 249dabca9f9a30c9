//! One way of reading a plain trace: what remains to be matched, the open binders, and the clocks.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use nomre::{Event, Name};

use super::clocks::{Clock, Instant};
use crate::expr::{Atom, Binder, Expr, Kind, Mode, Source};
use crate::parts;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run<'a> {
    /// Next last.
    todo: Vec<Task<'a>>,
    /// The keys come first, and never close.
    open: Vec<Open<'a>>,
    /// The bounds that it is inside, outermost first.
    clocks: Vec<Clock<'a>>,
    v: u8,
    /// Kept only under `never`.
    pub origin: Option<Origin<'a>>,
}

/// What an occurrence tells of its run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin<'a> {
    pub began: usize,
    /// The last value of each binder.
    pub values: BTreeMap<*const Binder, (&'a str, Name)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task<'a> {
    Match(&'a Expr),
    Repeat(&'a Expr, usize, Option<usize>),
    /// The operands of an `&`, of which those whose bits are set have been matched.
    AnyOrder(&'a [Expr], u8),
    Close,
    Leave,
    /// The end of the body under `each` with `[once]`, where a run both stays and goes on.
    MayStay,
    /// An event that never comes.
    Stay,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Open<'a> {
    binder: &'a Binder,
    /// Tells binders apart that are written alike.
    identity: *const Binder,
    value: Option<Name>,
    carried_since: BTreeSet<Name>,
}

/// What a run needs to know of an event, apart from the event.
pub struct Context<'a> {
    pub keys: usize,
    pub now: Duration,
    pub free: &'a [(&'a str, Name)],
    pub history: &'a BTreeSet<Name>,
    pub carried: &'a BTreeSet<Name>,
}

fn to_come(operands: &[Expr], done: u8) -> impl Iterator<Item = (usize, &Expr)> {
    operands.iter().enumerate().filter(move |(at, _)| done >> at & 1 == 0)
}

impl<'a> Open<'a> {
    fn new(binder: &'a Binder) -> Self {
        Self { binder, identity: binder, value: None, carried_since: BTreeSet::new() }
    }
}

impl<'a> Run<'a> {
    /// The runs before their first event, which has the index `began`.
    pub fn start(source: &'a Source, began: usize) -> Vec<Self> {
        let (todo, clocks) = match source.once.as_ref().filter(|_| source.mode == Mode::Each) {
            None => (vec![Task::Match(&source.body)], vec![]),
            Some(once) => {
                let (body, bounds) = source.body.peeled(once.bounds);
                let mut todo = vec![Task::Leave; bounds.len()];
                todo.extend([Task::MayStay, Task::Match(body)]);
                (todo, bounds.into_iter().map(Clock::new).collect())
            }
        };
        Self::settle(vec![Self {
            todo,
            open: source.keys.iter().map(Open::new).collect(),
            clocks,
            v: 0,
            origin: (source.mode == Mode::Never).then(|| Origin { began, values: BTreeMap::new() }),
        }])
    }

    pub fn is_complete(&self) -> bool {
        self.todo.is_empty()
    }

    /// The fewest events that could complete it.
    pub fn distance(&self) -> Option<usize> {
        let distance = |task: &Task<'_>| match *task {
            Task::Match(expr) => expr.shortest(),
            Task::Repeat(body, min @ 1.., _) => Some(min * body.shortest()?),
            Task::AnyOrder(operands, done) => {
                to_come(operands, done).map(|it| it.1.shortest()).sum()
            }
            Task::Repeat(..) | Task::Close | Task::Leave | Task::MayStay => Some(0),
            Task::Stay => None,
        };
        self.todo.iter().map(distance).sum()
    }

    /// Whether it could read an event, now or once some `for` has ended.
    pub fn could_read(&self) -> bool {
        let mut unbound = self.clone();
        unbound.clocks.iter_mut().for_each(Clock::lift);
        Self::settle(vec![unbound])
            .iter()
            .any(|run| matches!(run.todo.last(), Some(Task::Match(_))))
    }

    pub fn keys(&self, count: usize) -> Vec<Name> {
        self.open[..count].iter().map(|it| it.value.clone().unwrap()).collect()
    }

    pub fn holds(&self, binder: &Binder, value: &Name) -> bool {
        let mut open = self.open.iter();
        open.any(|it| std::ptr::eq(it.identity, binder) && it.value.as_ref() == Some(value))
    }

    /// Takes all silent steps, so that each run is complete, about to read an event, or waiting
    /// for the end of a `for`.
    fn settle(mut pending: Vec<Self>) -> Vec<Self> {
        let (mut seen, mut settled) = (BTreeSet::new(), vec![]);
        while let Some(mut run) = pending.pop() {
            if !seen.insert(run.clone()) {
                continue;
            }
            match run.todo.last().copied() {
                Some(Task::Match(expr)) if expr.shortest().is_none() => {}
                Some(Task::Stay) if run.clocks.iter().any(Clock::is_lifted) => {}
                None | Some(Task::Stay | Task::Match(Expr::Atom(_) | Expr::Not(_))) => {
                    settled.push(run)
                }
                Some(Task::Leave) if run.clocks.last().is_some_and(Clock::detains) => {
                    settled.push(run)
                }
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
            Task::Leave => drop(self.clocks.pop()),
            Task::MayStay => {
                pending.push(self.clone());
                self.todo.push(Task::Stay);
            }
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
            Task::Match(Expr::AnyOrder(operands)) => self.todo.push(Task::AnyOrder(operands, 0)),
            Task::AnyOrder(operands, done) if to_come(operands, done).next().is_none() => {}
            Task::AnyOrder(operands, done) => {
                for (at, operand) in to_come(operands, done) {
                    let mut fork = self.clone();
                    fork.todo
                        .extend([Task::AnyOrder(operands, done | 1 << at), Task::Match(operand)]);
                    pending.push(fork);
                }
                return;
            }
            Task::Match(Expr::Sequence(parts)) => {
                self.todo.extend(parts.iter().rev().map(Task::Match))
            }
            Task::Match(Expr::Repeat(body, min, max)) => {
                self.todo.push(Task::Repeat(body, *min, *max))
            }
            Task::Match(Expr::Bind(binder, body)) => {
                self.open.push(Open::new(binder));
                self.todo.extend([Task::Close, Task::Match(body)]);
            }
            Task::Match(Expr::Test(guard)) if guard.holds(self.v) => {}
            Task::Match(Expr::Test(_)) => return,
            Task::Match(Expr::Timed(bound, body)) => {
                self.clocks.push(Clock::new(bound));
                self.todo.extend([Task::Leave, Task::Match(body)]);
            }
            Task::Match(Expr::Choice(parts)) => {
                let branch = |part| Self {
                    todo: [&self.todo[..], &[Task::Match(part)]].concat(),
                    ..self.clone()
                };
                return pending.extend(parts.iter().map(branch));
            }
            Task::Stay | Task::Match(Expr::Atom(_) | Expr::Not(_)) => unreachable!(),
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
                _ => false,
            };
            run.clocks.iter_mut().for_each(|clock| clock.tick(context.now));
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
        if atom.guard.is_some_and(|guard| !guard.holds(self.v)) {
            return false;
        }
        self.v = atom.action.map_or(self.v, |action| action.apply(self.v));
        let depth = |name| self.open.iter().rposition(|it| it.binder.name == name);
        let mut pairs: Vec<_> = pairs.into_iter().map(|it| (depth(it.0), it.0, it.1)).collect();
        // Keys take their values first, and otherwise arguments are read left to right.
        pairs.sort_by_key(|it| it.0.is_none_or(|depth| depth >= context.keys));
        pairs.into_iter().all(|(depth, name, value)| match depth {
            None => context.free.contains(&(name, value.clone())),
            Some(depth) => match &self.open[depth].value {
                Some(held) => held == value,
                None => self.assign(depth, value, context),
            },
        })
    }

    /// Gives an open binder its value, and tells whether that is as fresh as it must be.
    fn assign(&mut self, depth: usize, value: &Name, context: &Context<'_>) -> bool {
        let taken = context.free.iter().any(|it| it.1 == *value)
            || self.open.iter().any(|it| it.value.as_ref() == Some(value));
        let open = &mut self.open[depth];
        open.value = Some(value.clone());
        if let Some(origin) = &mut self.origin {
            let name = open.binder.name.trim_end_matches(parts::MARK);
            origin.values.insert(open.identity, (name, value.clone()));
        }
        match open.binder.kind {
            Kind::Any => true,
            Kind::Plain => depth < context.keys || !taken && !open.carried_since.contains(value),
            Kind::New => !taken && !context.history.contains(value),
        }
    }

    /// When the first clock of these runs will run out.
    pub fn deadline(runs: &[Self]) -> Option<Instant> {
        runs.iter().flat_map(|run| &run.clocks).filter_map(Clock::deadline).min()
    }

    /// The runs that outlive `instant`, which is their deadline. Inner clocks go first, so a `for`
    /// that ends with the `for` round it completes that one's body in time.
    pub fn expire(runs: &[Self], instant: Instant) -> Vec<Self> {
        let (mut pending, mut alive) = (runs.to_vec(), vec![]);
        while let Some(mut run) = pending.pop() {
            let is_due = |clock: &Clock<'_>| clock.deadline() == Some(instant);
            let Some(due) = run.clocks.iter().rposition(is_due) else {
                alive.push(run);
                continue;
            };
            let has_waited = run.todo.last() == Some(&Task::Leave) && due + 1 == run.clocks.len();
            if has_waited {
                run.clocks[due].lift();
                pending.extend(Self::settle(vec![run]));
            }
        }
        Self::settle(alive)
    }

    /// The runs without the clocks that run out at `instant`.
    pub fn lift(mut runs: Vec<Self>, instant: Instant) -> Vec<Self> {
        let clocks = runs.iter_mut().flat_map(|run| &mut run.clocks);
        clocks.filter(|clock| clock.deadline() == Some(instant)).for_each(Clock::lift);
        Self::settle(runs)
    }
}
