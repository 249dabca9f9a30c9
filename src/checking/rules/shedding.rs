//! Letting the oldest sessions make room, where the caller prefers that to a stop.

use core::hash::BuildHasher;

use nomre_runtime::Inspect;
use nomre_runtime::layout::Layout;

use super::rule::Rule;
use crate::reports::explain;

/// The sessions that a rule has shed.
#[derive(Clone, Copy, Default)]
pub struct Losses {
    pub count: u64,
    /// At the last loss, how many more sessions had started than were lost. It means nothing before the first.
    pub surplus: u64,
}

impl Losses {
    /// Counts a loss at this `cap`, when so many sessions have `started`. It tells whether a burst begins.
    fn add(&mut self, started: u64, cap: usize) -> bool {
        self.count += 1;
        let surplus = started.saturating_sub(self.count);
        let started_without_loss = surplus.saturating_sub(self.surplus);
        self.surplus = surplus;
        // Sessions that end during a flood make room for a few others, which must not end the burst.
        self.count == 1 || started_without_loss >= (cap as u64).div_ceil(2).max(1)
    }
}

impl<L: Layout, H: BuildHasher> Rule<L, H> {
    /// Forgets the oldest sessions until there are no more than `cap`.
    pub(super) fn shed(&mut self, cap: usize) {
        while self.engine.live() > cap {
            let id = self.engine.oldest();
            if self.losses.add(self.engine.started(), cap) {
                let (table, session) = (self.engine.table(), self.engine.session(id));
                self.reporter.add(|| explain::shed(table, &session, cap));
            }
            self.engine.remove(id);
        }
    }
}
