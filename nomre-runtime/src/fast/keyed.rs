//! Sessions that hold nothing but one key, each in a single hash table entry.

use core::hash::BuildHasher;

use hashbrown::HashTable;
use smallvec::smallvec;

use super::rules::route;
use super::{Context, Outcome, Run};
use crate::Position;
use crate::table::{Letter, Route, StateId};
use crate::view::{Lent, NameType, Specialized};

pub(super) const MOST_STATES: usize = 1 << u8::BITS;

#[derive(Clone)]
pub(crate) struct Keyed<N>(HashTable<(N, Status)>);

/// When a session began, with its state in the lowest byte.
#[derive(Clone, Copy)]
struct Status(u64);

impl Status {
    #[inline]
    fn new(state: StateId, began: Position) -> Self {
        Self(began << 8 | u64::from(state.0))
    }

    #[inline]
    fn state(self) -> StateId {
        StateId(u16::from(self.0 as u8))
    }

    #[inline]
    fn began(self) -> Position {
        self.0 >> 8
    }
}

impl<N: NameType> Keyed<N> {
    pub fn new() -> Self {
        Self(HashTable::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn step<H: BuildHasher, R: Specialized<N> + ?Sized>(
        &mut self,
        mut context: Context<'_, N, H>,
        event: &R,
    ) -> Option<Outcome> {
        let key = key(context.letter, event)?;
        let hasher = context.hasher;
        let hash = hasher.hash_one(key);
        if let Ok(mut entry) = self.0.find_entry(hash, |(live, _)| key.is(live)) {
            let status = &mut entry.get_mut().1;
            let state = context.plan.sole_state.unwrap_or(status.state());
            let choice = context.choose(state, &[], event)?;
            context.recount(Some(state), &choice);
            if choice.rule.ends {
                entry.remove();
            } else if choice.restarts || choice.target != state {
                let began = if choice.restarts { context.position } else { status.began() };
                *status = Status::new(choice.target, began);
            }
            return Some(context.conclude(&choice, event));
        }
        let choice = context.choose(StateId::START, &[], event)?;
        if !choice.rule.ends {
            let session = (key.keep(), Status::new(choice.target, context.position));
            self.0.insert_unique(hash, session, |(live, _)| hasher.hash_one(live));
        }
        Some(context.conclude_start(&choice, event, self.0.len()))
    }

    pub fn runs(&self) -> impl Iterator<Item = Run<'_, N>> {
        self.0.iter().map(run)
    }

    pub fn run_for<R: Specialized<N> + ?Sized>(
        &self,
        letter: &Letter,
        event: &R,
        hasher: &impl BuildHasher,
    ) -> Option<Run<'_, N>> {
        let key = key(letter, event)?;
        self.0.find(hasher.hash_one(key), |(live, _)| key.is(live)).map(run)
    }

    pub fn drop_session(
        &mut self,
        key: &N,
        hasher: &impl BuildHasher,
    ) -> Option<(StateId, Position)> {
        let entry = self.0.find_entry(hasher.hash_one(key), |(live, _)| live == key).ok()?;
        let ((_, status), _) = entry.remove();
        Some((status.state(), status.began()))
    }
}

#[inline(always)]
fn key<N, R: Specialized<N> + ?Sized>(letter: &Letter, event: &R) -> Option<R::Lent> {
    let Route::Keys(&[(_, place)]) = route(letter, event)? else { return None };
    event.name(place)
}

fn run<N>((key, status): &(N, Status)) -> Run<'_, N> {
    Run {
        state: status.state(),
        began: status.began(),
        values: smallvec![(0, key, status.began())],
    }
}
