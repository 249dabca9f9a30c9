//! Which rules of a set need to hear that time has moved.

use alloc::vec;
use alloc::vec::Vec;
use core::time::Duration;

/// For each rule a time before which nothing of it is due, as the leaves of a tree of minima.
///
/// Node 1 is the root, and node `n` has the children `2n` and `2n + 1`. Finding that nothing is due
/// is one comparison, and waking one rule of `n` takes `log n`.
#[derive(Clone, Default)]
pub struct Deadlines(Vec<u64>);

const NEVER: u64 = u64::MAX;

/// Times beyond 584 years are all the same, which only wakes their rules too often.
#[inline]
fn ticks(nanos: u128) -> u64 {
    u64::try_from(nanos).unwrap_or(NEVER).min(NEVER - 1)
}

impl Deadlines {
    pub fn new(rules: usize) -> Self {
        Self(vec![NEVER; 2 * rules.next_power_of_two()])
    }

    /// Notes that a rule may be due this early, in nanoseconds.
    #[inline]
    pub fn lower(&mut self, rule: usize, deadline: u128) {
        let (deadline, mut node) = (ticks(deadline), self.0.len() / 2 + rule);
        while node > 0 && deadline < self.0[node] {
            self.0[node] = deadline;
            node /= 2;
        }
    }

    #[inline]
    pub fn any_due(&self, now: Duration) -> bool {
        self.0[1] <= ticks(now.as_nanos())
    }

    /// Calls `wake` for each rule that may be due, in order. It gives the rule's next such time.
    pub fn wake(&mut self, now: Duration, wake: &mut impl FnMut(usize) -> u128) {
        self.wake_below(1, ticks(now.as_nanos()), wake);
    }

    fn wake_below(&mut self, node: usize, now: u64, wake: &mut impl FnMut(usize) -> u128) {
        if let Some(rule) = node.checked_sub(self.0.len() / 2) {
            self.0[node] = ticks(wake(rule));
            return;
        }
        for child in [2 * node, 2 * node + 1] {
            if self.0[child] <= now {
                self.wake_below(child, now, wake);
            }
        }
        self.0[node] = self.0[2 * node].min(self.0[2 * node + 1]);
    }
}
