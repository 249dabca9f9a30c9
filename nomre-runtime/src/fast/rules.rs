//! Choosing and applying the one rule that reads an event.

use core::hash::BuildHasher;

use super::{Context, Outcome, Value};
use crate::limits::Limit;
use crate::plan::{Carry, Check, Operand, Rule, Test};
use crate::table::{Letter, LetterId, Place, Route, StateId, Table};
use crate::view::{Lent, NameType, Specialized};

pub(super) struct Choice {
    pub rule: &'static Rule,
    pub target: StateId,
    /// Whether a complete session starts afresh.
    pub restarts: bool,
    /// The hash of the last name that was looked up, so that remembering it needs no second one.
    hashed: Option<(Place, u64)>,
}

struct Choices {
    last: Option<Choice>,
    count: usize,
}

const fn rule_count(fixed: Option<(&Table, LetterId)>) -> usize {
    let Some((table, letter)) = fixed else { return 0 };
    table.letters[letter.0 as usize].rules.len()
}

/// The route of an event under `each`. A plan has just one for each letter.
#[inline(always)]
pub(super) fn route<N, R: Specialized<N> + ?Sized>(letter: &Letter, event: &R) -> Option<Route> {
    for &(form, route) in letter.routes {
        if event.fits(form) {
            return Some(route);
        }
    }
    None
}

impl<N: NameType, H: BuildHasher> Context<'_, N, H> {
    /// The only way to read the event from `state`, if there is exactly one.
    #[inline(always)]
    pub(super) fn choose<R: Specialized<N> + ?Sized>(
        &self,
        state: StateId,
        locals: &[Option<Value<N>>],
        event: &R,
    ) -> Option<Choice> {
        let mut choices = Choices { last: None, count: 0 };
        let mut rules = self.letter.rules;
        // The optimiser cannot be trusted to unroll a loop with loops inside, so the rounds that
        // ordinary patterns have are written out.
        if const { R::FIXED.is_some() } {
            if const { rule_count(R::FIXED) > 0 } {
                self.consider(&rules[0], state, locals, event, &mut choices);
            }
            if const { rule_count(R::FIXED) > 1 } {
                self.consider(&rules[1], state, locals, event, &mut choices);
            }
            rules = rules.get(2..).unwrap_or_default();
        }
        if const { R::FIXED.is_none() || rule_count(R::FIXED) > 2 } {
            for rule in rules {
                self.consider(rule, state, locals, event, &mut choices);
            }
        }
        let has_room = |carries: &[Carry]| carries.is_empty() || self.seen.has_room(carries.len());
        choices.last.filter(|choice| choices.count == 1 && has_room(choice.rule.carries))
    }

    #[inline(always)]
    fn consider<R: Specialized<N> + ?Sized>(
        &self,
        rule: &'static Rule,
        state: StateId,
        locals: &[Option<Value<N>>],
        event: &R,
        choices: &mut Choices,
    ) {
        let onward = rule.target(state);
        let may_restart =
            |_: &StateId| self.table.has_sessions() && self.table.traces[state].accepting;
        let afresh = rule.target(StateId::START).filter(may_restart);
        let mut hashed = None;
        if let Some(target) = onward.or(afresh)
            && self.applies(rule, locals, event, &mut hashed)
        {
            choices.count += 1 + usize::from(afresh.is_some_and(|afresh| afresh != target));
            choices.last = Some(Choice { rule, target, restarts: onward.is_none(), hashed });
        }
    }

    #[inline(always)]
    fn applies<R: Specialized<N> + ?Sized>(
        &self,
        rule: &Rule,
        locals: &[Option<Value<N>>],
        event: &R,
        hashed: &mut Option<(Place, u64)>,
    ) -> bool {
        if let ([only], []) = (rule.all, rule.none) {
            return self.passes(only, locals, event, hashed) == Some(true);
        }
        for test in rule.all {
            if self.passes(test, locals, event, hashed) != Some(true) {
                return false;
            }
        }
        for test in rule.none {
            if self.passes(test, locals, event, hashed) == Some(true) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn passes<R: Specialized<N> + ?Sized>(
        &self,
        test: &Test,
        locals: &[Option<Value<N>>],
        event: &R,
        hashed: &mut Option<(Place, u64)>,
    ) -> Option<bool> {
        if !event.reads(test.form) {
            return Some(false);
        }
        for &(place, check) in test.checks {
            let name = event.name(place)?;
            let holds = match check {
                Check::Same(operand) => self.equal(name, operand, locals, event)?,
                Check::Differs(operand) => !self.equal(name, operand, locals, event)?,
                Check::Unseen => {
                    let hash = self.hasher.hash_one(name);
                    *hashed = Some((place, hash));
                    self.seen.get(hash, name).is_none()
                }
            };
            if !holds {
                return Some(false);
            }
        }
        Some(true)
    }

    #[inline(always)]
    fn equal<R: Specialized<N> + ?Sized>(
        &self,
        name: R::Lent,
        operand: Operand,
        locals: &[Option<Value<N>>],
        event: &R,
    ) -> Option<bool> {
        Some(match operand {
            Operand::Free(index) => name.is(self.free.get(usize::from(index))?),
            Operand::Local(depth) => name.is(&locals.get(usize::from(depth))?.as_ref()?.name),
            Operand::Argument(place) => name == event.name(place)?,
        })
    }

    /// Keeps the count of complete sessions as one moves on from `source`, or starts.
    #[inline(always)]
    pub(super) fn recount(&mut self, source: Option<StateId>, choice: &Choice) {
        if self.plan.lingers {
            let accepting = |state| self.table.traces[state].accepting;
            *self.complete += usize::from(!choice.rule.ends && accepting(choice.target));
            *self.complete -= usize::from(source.is_some_and(accepting));
        }
    }

    /// Remembers the names that the event carries, and ends the step.
    #[inline(always)]
    pub(super) fn conclude<R: Specialized<N> + ?Sized>(
        self,
        choice: &Choice,
        event: &R,
    ) -> Outcome {
        if choice.rule.carries.is_empty() {
            return Outcome::Read;
        }
        for &carry in choice.rule.carries {
            let (place, unseen) = match carry {
                Carry::Unseen(place) => (place, true),
                Carry::IfFits(form, place) if event.fits(form) => (place, false),
                Carry::IfFits(..) => continue,
            };
            let Some(name) = event.name(place) else { continue };
            let hash = match choice.hashed {
                Some((hashed, hash)) if hashed == place => hash,
                _ => self.hasher.hash_one(name),
            };
            if unseen || self.seen.get(hash, name).is_none() {
                self.seen.insert(hash, name.keep(), self.position);
            }
        }
        if self.seen.len() > self.limits.names {
            Outcome::Exceeded(Limit::Names)
        } else {
            Outcome::Read
        }
    }

    /// Like [`Self::conclude`], after a session has been added to make `sessions` of them.
    #[inline(always)]
    pub(super) fn conclude_start<R: Specialized<N> + ?Sized>(
        mut self,
        choice: &Choice,
        event: &R,
        sessions: usize,
    ) -> Outcome {
        self.recount(None, choice);
        if sessions > self.limits.sessions {
            return Outcome::Exceeded(Limit::Sessions);
        }
        self.conclude(choice, event)
    }
}
