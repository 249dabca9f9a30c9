//! Finds an `each` in which one event can both continue a complete session and start it afresh,
//! where the fresh start defeats a guard, a variable or a count.
//!
//! A fresh start alone is no mistake. `each <k. (A(k) B(k))*>` has it, and means what it says.

use std::collections::HashSet;

use proc_macro2::TokenStream;

use super::certain::{Passes, Position, Walker, is_refutable, place_of_key, surely_reads};
use super::limiting::limits;
use crate::automaton::thompson::{NodeId, Step, Thompson};
use crate::program::{AtomId, Bound, Count, Freshness, Mode, Node, Program, VariantTest};
use crate::resolve::{Change, changes};
use crate::syntax::Variable;

/// What a fresh start defeats.
pub enum Defeated {
    /// With its text.
    Guard(String),
    /// With its name.
    Variable(String),
    Count,
}

/// A guard that reads no event may be there to say when a fresh start is harmless, as `[if depth ==
/// 0]` is. So only a session that is complete without one is surely affected.
const SURELY: Passes = Passes { tests: false, deadlines: true };
const POSSIBLY: Passes = Passes { tests: true, deadlines: true };

struct Search<'a> {
    walker: Walker<'a>,
    program: &'a Program,
    /// The atoms that can start a session.
    starts: Vec<AtomId>,
    /// Those of them that complete it at once.
    completes: Vec<AtomId>,
}

pub fn defeated(
    program: &Program,
    thompson: &Thompson<'_>,
    variables: &[Variable],
) -> Option<Defeated> {
    let has_new_key =
        program.binders[..program.keys].iter().any(|it| it.freshness == Freshness::New);
    if program.mode != Mode::Each || program.once.is_some() || has_new_key {
        return None;
    }
    let mut search = Search::new(Walker::new(program, thompson))?;
    if search.has_defeated_count(&program.body, true) {
        return Some(Defeated::Count);
    }
    variables.iter().find_map(|it| search.by_variable(it)).or_else(|| search.by_laxer_start())
}

impl<'a> Search<'a> {
    fn new(mut walker: Walker<'a>) -> Option<Self> {
        let start = walker.settle(vec![walker.thompson.start], SURELY)?;
        let (mut starts, mut completes) = (Vec::new(), Vec::new());
        for (label, next) in walker.labels(&start) {
            starts.extend(&label.all);
            if walker.settle(vec![next], SURELY)?.is_complete {
                completes.extend(&label.all);
            }
        }
        Some(Self { program: walker.program, walker, starts, completes })
    }

    fn variant(&self, atom: AtomId) -> Option<&'a VariantTest> {
        self.program[self.program[atom].form].variant.as_ref()
    }

    /// Whether one of `starts` takes the events that `atom` reads for the same session.
    fn restarts(&self, starts: &[AtomId], atom: AtomId) -> bool {
        let program = self.program;
        starts.iter().any(|&start| {
            let same_key =
                |key| place_of_key(program, start, key) == place_of_key(program, atom, key);
            let is_alike = program[start].form == program[atom].form
                || program.letter_of(start) == program.letter_of(atom)
                    && program[program[start].form].arity == program[program[atom].form].arity
                    && !is_refutable(program, start);
            let has_free_name = program[start].names.iter().any(|var| var.depth().is_none());
            start == atom || is_alike && !has_free_name && (0..program.keys).all(same_key)
        })
    }

    /// The atoms that continue a session at a position, if it is complete there.
    fn continuing(&self, position: &Position) -> Vec<AtomId> {
        let labels = self.walker.labels(position).into_iter().filter(|_| position.is_complete);
        labels.flat_map(|(label, _)| label.all.iter().copied()).collect()
    }

    /// The nodes at which a run can be straight after an event.
    fn after_events(&self) -> Vec<NodeId> {
        let thompson = self.walker.thompson;
        let after = |node| match *thompson.step(node) {
            Step::Read(_, next) => Some(next),
            _ => None,
        };
        thompson.nodes().filter_map(after).collect()
    }

    /// Looks for a guard that a fresh start escapes, because that resets the variable.
    fn by_variable(&mut self, variable: &Variable) -> Option<Defeated> {
        let changed = self.where_changed(variable)?;
        let is_limit = |guard: &TokenStream| limits(guard, variable);
        let is_limited_total = self.only_grows(variable)
            && changed.iter().flat_map(|&node| self.guards_at(node)).any(is_limit);

        let mut total = None;
        for node in self.after_events().into_iter().filter(|node| changed.contains(node)) {
            let position = self.walker.settle(vec![node], SURELY)?;
            for atom in self.continuing(&position) {
                let Some(variant) = self.variant(atom) else { continue };
                if variant.guard.as_ref().is_some_and(is_limit) && self.restarts(&self.starts, atom)
                {
                    return variant.guard_text.clone().map(Defeated::Guard);
                }
            }
            // What only grows cannot be back at its first value, whichever guards have held.
            if is_limited_total && total.is_none() {
                let position = self.walker.settle(vec![node], POSSIBLY)?;
                if self.continuing(&position).iter().any(|&it| self.restarts(&self.starts, it)) {
                    total = Some(Defeated::Variable(variable.name.to_string()));
                }
            }
        }
        total
    }

    fn guards_at(&self, node: NodeId) -> Vec<&'a TokenStream> {
        match *self.walker.thompson.step(node) {
            Step::Test(guard, _) => vec![&self.program[guard].condition],
            Step::Read(label, _) => {
                label.all.iter().filter_map(|&atom| self.variant(atom)?.guard.as_ref()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What the action of each form does to a variable.
    fn changes_by_form(&self, variable: &Variable) -> Vec<Vec<Change>> {
        let actions = self.program.forms.iter().map(|form| form.variant.as_ref()?.action.as_ref());
        actions.map(|action| action.map_or(Vec::new(), |it| changes(it, variable))).collect()
    }

    fn only_grows(&self, variable: &Variable) -> bool {
        let all = self.changes_by_form(variable).concat();
        all.iter().all(|change| matches!(change, Change::Step(_)) && *change == all[0])
    }

    /// The nodes at which a variable may no longer have its first value.
    fn where_changed(&mut self, variable: &Variable) -> Option<HashSet<NodeId>> {
        let (program, thompson) = (self.program, self.walker.thompson);
        let by_form = self.changes_by_form(variable);
        let last_change = |node| {
            let Step::Read(label, _) = *thompson.step(node) else { return None };
            let changes = &by_form[program[*label.all.first()?].form.0];
            changes.iter().copied().rfind(|change| *change != Change::Perhaps)
        };
        let sources = thompson.nodes().filter(|&node| last_change(node).is_some());
        let (mut pending, mut changed): (Vec<_>, _) = (sources.collect(), HashSet::new());
        while let Some(node) = pending.pop() {
            self.walker.spend(1)?;
            if last_change(node) != Some(Change::Reset) {
                let successors = thompson.step(node).successors();
                pending.extend(successors.iter().filter(|&&next| changed.insert(next)));
            }
        }
        Some(changed)
    }

    /// Looks for a guard whose events are a whole session anyway, whether it holds or not.
    fn by_laxer_start(&mut self) -> Option<Defeated> {
        if self.completes.is_empty() || !self.program.typed {
            return None;
        }
        for node in self.after_events() {
            let position = self.walker.settle(vec![node], SURELY)?;
            let continuing = self.continuing(&position);
            self.walker.spend(continuing.len() * (continuing.len() + self.completes.len()))?;
            for &atom in &continuing {
                let program = self.program;
                // With other atoms for its letter, a guard may only be choosing between them.
                let is_alone = (continuing.iter())
                    .all(|&it| it == atom || program.letter_of(it) != program.letter_of(atom));
                let is_escaped = self.completes.iter().any(|&it| surely_reads(program, it, atom));
                let text = self.variant(atom).and_then(|it| it.guard_text.as_ref());
                if let Some(text) = text.filter(|_| is_alone && is_escaped) {
                    return Some(Defeated::Guard(text.clone()));
                }
            }
        }
        None
    }

    /// Looks for an upper limit on a repetition that a session can end in. `node` can end the
    /// session, and `is_first` says that it can also begin it.
    fn has_defeated_count(&self, node: &Node, is_first: bool) -> bool {
        match node {
            Node::Read(_) | Node::Test(_) => false,
            Node::Choice(parts) => parts.iter().any(|it| self.has_defeated_count(it, is_first)),
            Node::Sequence(parts) | Node::AnyOrder(parts) => {
                let needed: Vec<_> =
                    (0..parts.len()).filter(|&at| !may_be_empty(&parts[at])).collect();
                let is_ordered = matches!(node, Node::Sequence(_));
                parts.iter().enumerate().any(|(at, part)| {
                    let is_only = needed.iter().take(2).all(|&other| other == at);
                    let can_end = !is_ordered || needed.last().is_none_or(|&last| last <= at);
                    can_end && self.has_defeated_count(part, is_first && is_only)
                })
            }
            Node::Bind(_, body) => self.has_defeated_count(body, is_first),
            Node::Timed(clock, body) => {
                self.program[*clock].kind != Bound::For && self.has_defeated_count(body, is_first)
            }
            // Whatever is counted inside a star can come again anyway.
            Node::Repeat(_, Count { max: None | Some(0), .. }) => false,
            Node::Repeat(body, Count { min, max: Some(max) }) => {
                // The repetition can start over, or each of its events is a session by itself.
                let starts_over = is_first && *max > 1 && !may_be_empty(body);
                let can_continue = *max > 1 || !is_first;
                min < max && (starts_over || can_continue && self.is_whole_session(body))
                    || *max == 1 && self.has_defeated_count(body, is_first)
            }
        }
    }

    /// Whether this is one event that also starts and completes a session.
    fn is_whole_session(&self, node: &Node) -> bool {
        match node {
            Node::Read(label) => label.all.iter().any(|&it| self.restarts(&self.completes, it)),
            Node::Choice(parts) => parts.iter().any(|it| self.is_whole_session(it)),
            Node::Bind(_, body) => self.is_whole_session(body),
            _ => false,
        }
    }
}

/// Whether a node surely matches the empty word.
fn may_be_empty(node: &Node) -> bool {
    match node {
        Node::Read(_) | Node::Test(_) => false,
        Node::Sequence(parts) | Node::AnyOrder(parts) => parts.iter().all(may_be_empty),
        Node::Choice(parts) => parts.iter().any(may_be_empty),
        Node::Repeat(body, count) => count.min == 0 || may_be_empty(body),
        Node::Bind(_, body) | Node::Timed(_, body) => may_be_empty(body),
    }
}
