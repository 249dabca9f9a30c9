//! The violations that a layer has found: those kept for the handle, and those due to the listener.

use alloc::vec::Vec;
use core::mem;

use crate::{Limits, Report, Violation, ViolationKind};

pub(super) type Verdict<N> = Result<(), Report<N>>;

pub(super) struct Findings<N> {
    /// The violations that have not been taken, as many as `limits` allow.
    kept: Verdict<N>,
    limits: Limits,
    /// The violations that the listener has yet to hear of. They have no cap.
    unheard: Vec<Violation<N>>,
    /// The rules that have said that they stopped. A monitor says so again at every step.
    stopped: Vec<Option<&'static str>>,
}

impl<N: Clone> Findings<N> {
    pub fn new(limits: Limits) -> Self {
        Self { kept: Ok(()), limits, unheard: Vec::new(), stopped: Vec::new() }
    }

    /// Adds what the monitor has returned, unless that only repeats that rules have stopped.
    pub fn add(&mut self, verdict: Verdict<N>) {
        let Err(report) = &verdict else { return };
        let before = self.unheard.len();
        for violation in report {
            if is_stop(violation) {
                if self.stopped.contains(&violation.rule()) {
                    continue;
                }
                self.stopped.push(violation.rule());
            }
            self.unheard.push(violation.clone());
        }
        if self.unheard.len() > before {
            Report::gather(&mut self.kept, verdict, self.limits);
        }
    }

    /// Adds what the monitor says at the end of the input.
    pub fn add_last(&mut self, verdict: Verdict<N>) {
        self.add(verdict.clone());
        // A check that has stopped must not end well, even if the news of that was taken.
        if self.kept.is_ok() {
            self.kept = self.capped(verdict);
        }
    }

    /// Cuts a report down to what the limits allow.
    pub fn capped(&self, verdict: Verdict<N>) -> Verdict<N> {
        let mut capped = Ok(());
        Report::gather(&mut capped, verdict, self.limits);
        capped
    }

    pub fn kept(&self) -> Verdict<N> {
        self.kept.clone()
    }

    pub fn take_kept(&mut self) -> Verdict<N> {
        mem::replace(&mut self.kept, Ok(()))
    }

    pub fn take_unheard(&mut self) -> Vec<Violation<N>> {
        mem::take(&mut self.unheard)
    }
}

/// Whether the violation says that its rule gives no more verdicts.
fn is_stop<N>(violation: &Violation<N>) -> bool {
    matches!(violation.kind(), ViolationKind::Limit(_) | ViolationKind::Panicked)
}
