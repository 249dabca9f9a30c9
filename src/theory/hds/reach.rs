//! Acceptance, as reachability in a pushdown system.
//!
//! There may be no end to the stacks, but on one word there are finitely many frames. What happens
//! above a pushed frame does not depend on what lies below. So each way to enter a new frame is
//! explored once, and its ways out are shared among all who enter that way.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::automaton::{Hds, Label, Transition};
use super::frame::{Frame, Value};
use crate::events::Event;
use crate::theory::words::Item;
use crate::theory::words::MWord;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FactId(pub usize);

/// A move out of a fact: the index of a transition of its state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub from: FactId,
    pub transition: usize,
}

/// How a fact was first reached.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    /// It is the first in its frame, which this move pushed, or which is the bottom.
    Entered(Option<Move>),
    Stepped(Move),
    /// `call` pushed a frame, and `exit` dropped it again.
    Returned {
        call: Move,
        exit: Move,
    },
}

/// The origins of all facts, and an accepting one among them.
#[derive(Clone, Debug)]
pub(super) struct Proof {
    pub origins: Vec<Origin>,
    pub accepted: FactId,
}

/// A reachable configuration, with the stack below its top summed up by how the top was entered.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Fact {
    point: Point,
    /// `None` at the bottom of the stack.
    entry: Option<FactId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Point {
    position: usize,
    state: usize,
    top: Frame,
}

#[derive(Default)]
struct Summary {
    calls: Vec<Move>,
    exits: Vec<Move>,
}

enum Symbol {
    Open(usize),
    Close,
    Event(Event<Value>),
}

struct Search<'a> {
    hds: &'a Hds,
    word: Vec<Symbol>,
    facts: Vec<Fact>,
    origins: Vec<Origin>,
    known: HashMap<Fact, FactId>,
    entries: HashMap<Point, FactId>,
    summaries: HashMap<FactId, Summary>,
}

pub(super) fn search(hds: &Hds, word: &MWord) -> Option<Proof> {
    let mut binders = 0..;
    let word = word.numbered().map(|item| match item {
        Item::Open(_) => Symbol::Open(binders.next().unwrap_or_default()),
        Item::Close => Symbol::Close,
        Item::Event(event) => Symbol::Event(event),
    });
    let mut search = Search {
        hds,
        word: word.collect(),
        facts: vec![],
        origins: vec![],
        known: HashMap::new(),
        entries: HashMap::new(),
        summaries: HashMap::new(),
    };
    let point = Point { position: 0, state: hds.initial, top: Frame::initial(hds) };
    search.add(Fact { point, entry: None }, Origin::Entered(None));

    for from in (0..).map(FactId) {
        let Point { position, state, .. } = search.facts.get(from.0)?.point;
        if position == search.word.len() && hds.states[state].accepting {
            return Some(Proof { origins: search.origins, accepted: from });
        }
        for transition in 0..hds.states[state].transitions.len() {
            search.follow(Move { from, transition });
        }
    }
    None
}

impl<'a> Search<'a> {
    fn transition(&self, step: Move) -> &'a Transition {
        &self.hds.states[self.facts[step.from.0].point.state].transitions[step.transition]
    }

    fn add(&mut self, fact: Fact, origin: Origin) {
        self.known.entry(fact).or_insert_with_key(|fact| {
            self.facts.push(fact.clone());
            self.origins.push(origin);
            FactId(self.facts.len() - 1)
        });
    }

    /// Where a move leads if it can read what comes next, with its map applied to `frame`.
    fn after(&self, step: Move, frame: &Frame) -> Option<Point> {
        let (transition, from) = (self.transition(step), &self.facts[step.from.0].point);
        let (consumed, fresh) = match (&transition.label, self.word.get(from.position)) {
            (Label::Silent | Label::Push | Label::Pop, _) => (0, 0),
            (Label::Open, Some(&Symbol::Open(binder))) => (1, binder),
            (Label::Close, Some(Symbol::Close)) => (1, 0),
            (Label::Letter(letter), Some(Symbol::Event(it))) if it.as_letter() == Some(letter) => {
                (1, 0)
            }
            (Label::Name(local), Some(Symbol::Event(it)))
                if it.as_letter().is_none() && from.top.get(local) == it.names().first() =>
            {
                (1, 0)
            }
            _ => return None,
        };
        let top = frame.mapped(transition, fresh);
        Some(Point { position: from.position + consumed, state: transition.target, top })
    }

    fn follow(&mut self, step: Move) -> Option<()> {
        let Fact { point: Point { top, .. }, entry } = &self.facts[step.from.0];
        match (&self.transition(step).label, *entry) {
            (Label::Push | Label::Open, _) => self.call(step, self.after(step, top)?),
            (Label::Pop | Label::Close, Some(entry)) => {
                let summary = self.summaries.entry(entry).or_default();
                summary.exits.push(step);
                summary.calls.clone().into_iter().for_each(|call| self.join(call, step));
            }
            (Label::Pop | Label::Close, None) => {
                let point = self.after(step, &Frame::default())?;
                self.add(Fact { point, entry: None }, Origin::Stepped(step));
            }
            (_, entry) => {
                self.add(Fact { point: self.after(step, top)?, entry }, Origin::Stepped(step))
            }
        }
        Some(())
    }

    fn call(&mut self, call: Move, point: Point) {
        let next = FactId(self.facts.len());
        let entry = *self.entries.entry(point.clone()).or_insert(next);
        self.add(Fact { point, entry: Some(entry) }, Origin::Entered(Some(call)));
        let summary = self.summaries.entry(entry).or_default();
        summary.calls.push(call);
        summary.exits.clone().into_iter().for_each(|exit| self.join(call, exit));
    }

    fn join(&mut self, call: Move, exit: Move) {
        let caller = &self.facts[call.from.0];
        if let Some(point) = self.after(exit, &caller.point.top) {
            self.add(Fact { point, entry: caller.entry }, Origin::Returned { call, exit });
        }
    }
}
