//! What is left to say when every row has been read.

use core::fmt::Debug;
use core::slice;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use serde::Serialize;

use super::carry::names_of;
use super::{Pass, stopped};
use crate::integrations::logs::failure::Failure;
use crate::integrations::logs::judge::Beginning;
use crate::integrations::logs::log::Ledger;
use crate::integrations::logs::output::excerpt;
use crate::integrations::logs::time;
use crate::snapshot::Snapshot;
use crate::{NameType, Violation, ViolationKind};

/// How many of the keys that still wait are named.
const NAMED: usize = 5;

impl<N: NameType + Serialize> Pass<'_, '_, '_, N> {
    /// Gives the state for the next log, if one is to follow.
    pub(super) fn end(mut self, mut ledgers: Vec<Ledger>) -> Result<Option<Snapshot>, Failure> {
        if let Beginning::Early(place, by) = self.judge.beginning() {
            let (line, by) = (place.line, time::length(by));
            let problem = format!(
                "line {line}: the time is {by} before the end of the log before, so the two are not checked in the order of time"
            );
            self.output.warning(Some(place.file), &problem)?;
        }
        let (concerned, bound) = (self.judge.was_concerned(), self.judge.bound());
        for ledger in &mut ledgers {
            let concluded = ledger.conclude(concerned, bound);
            self.warn(ledger.file, &mut ledger.account)?;
            concluded.map_err(|flaw| flaw.in_file(ledger.file))?;
        }
        let goes_on = self.terms.options.state_to_save().is_some();
        if let Some(key) = &self.terms.options.explain {
            if !goes_on {
                self.judge.end_story();
            }
            self.report()?;
            self.output.end_story(key)?;
        }
        let (counts, lines) = (self.judge.counts(), ledgers.iter().map(|it| it.lines).sum());
        // What is unfinished or may be overdue is then for the next log to settle.
        if goes_on {
            let state = self.judge.state(&names_of(self.sources));
            let state = state.map_err(|problem| Failure::State(problem.to_string()))?;
            return self.output.summary(&counts, lines).map(|()| Some(state));
        }
        let untimed_end =
            ledgers.iter().find_map(|ledger| Some((ledger.file, ledger.untimed_end?)));
        if let Some((file, line)) = untimed_end.filter(|_| self.judge.has_deadline()) {
            self.warn_of_waiting(file, line)?;
        }

        let Self { judge, output, terms, .. } = self;
        let mut printed = Ok(());
        judge.finish(|violation, places| {
            let is_wanted =
                !(terms.options.open_ended && violation.kind() == ViolationKind::Unfinished);
            if printed.is_ok() && violation.is_stop() {
                printed = Err(stopped(&violation, places.place(violation.index())));
            } else if printed.is_ok() && is_wanted {
                printed = output.violations(None, slice::from_ref(&violation), places);
            }
        });
        printed?;
        output.summary(&counts, lines).map(|()| None)
    }

    /// The log goes on to `line` without a time, so a deadline may have passed unseen.
    fn warn_of_waiting(&mut self, file: usize, line: usize) -> Result<(), Failure> {
        let start = format!(
            "line {line}: the last rows have no time that can be read, so a deadline may have passed"
        );
        // Letting time run on would make overdue what is to be reported as unfinished.
        if !self.judge.is_complete() && !self.terms.options.open_ended {
            return self.output.warning(Some(file), &start);
        }
        let waiting = self.judge.run_out(NAMED + 1);
        if waiting.is_empty() {
            return Ok(());
        }
        let describe = |violation: &Violation<N>| {
            let began = violation.began().map(|index| self.judge.places().place(index));
            let since = began.map(|place| {
                format!(" since {}", self.output.describe(place, self.judge.places()))
            });
            format!("{}{}", key(violation), since.unwrap_or_default())
        };
        let named: Vec<_> = waiting.iter().take(NAMED).map(describe).collect();
        let more = if waiting.len() > NAMED { "; and more" } else { "" };
        self.output
            .warning(Some(file), &format!("{start}; still waiting: {}{more}", named.join("; ")))
    }
}

/// The rule, and the names that its run or session is about.
fn key<N: Debug>(violation: &Violation<N>) -> String {
    let show = |name: &N| format!("`{}`", excerpt(&format!("{name:?}"), 60));
    let mut names: Vec<_> =
        violation.bindings().map(|(binder, name)| format!("`{binder}` = {}", show(name))).collect();
    if names.is_empty() {
        names.extend(violation.keys().iter().map(show));
    }
    let rule = violation.rule().map_or_else(|| "the pattern".into(), |rule| format!("`{rule}`"));
    if names.is_empty() { rule } else { format!("{} in {rule}", names.join(", ")) }
}
