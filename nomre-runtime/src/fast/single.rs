//! The one run of a pattern without `each`.

use alloc::boxed::Box;
use core::hash::BuildHasher;

use super::{Context, Outcome, Run, Value, store};
use crate::plan::Plan;
use crate::table::StateId;
use crate::view::{NameType, Specialized};

#[derive(Clone)]
pub(crate) struct Single<N> {
    pub state: StateId,
    /// A binder that closes leaves its value here, for the next one to reuse the memory.
    locals: Box<[Option<Value<N>>]>,
}

impl<N: NameType> Single<N> {
    pub fn new(plan: &Plan) -> Self {
        Self { state: StateId::START, locals: (0..plan.width).map(|_| None).collect() }
    }

    #[inline(always)]
    pub fn step<H: BuildHasher, R: Specialized<N> + ?Sized>(
        &mut self,
        context: Context<'_, N, H>,
        event: &R,
    ) -> Option<Outcome> {
        let choice = context.choose(self.state, &self.locals, event)?;
        for &(depth, place) in choice.rule.stores {
            store(&mut self.locals[usize::from(depth)], event.name(place)?, context.position);
        }
        self.state = choice.target;
        Some(context.conclude(&choice, event))
    }

    pub fn run(&self, plan: &Plan) -> Run<'_, N> {
        Run::new(self.state, 0, plan.assigned[usize::from(self.state.0)], &self.locals)
    }
}
