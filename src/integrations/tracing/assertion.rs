//! The reasons for which `assert_checked` fails, in words.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;

use nomre_runtime::table::Mode;

use super::check::Check;
use crate::{Alphabet, Counts, Report};

const WHY_NOTHING: &str = "\
This happens when:
  - the program logs on another thread, such as a worker of a multi-threaded runtime. A subscriber \
from `set_default` or `with_default` serves one thread: pass it on, or install it with `init`
  - the subscriber was never installed, or the guard of `set_default` was dropped, as by `let _ =`
  - a thread without the subscriber first reached a call site just as the subscriber was being \
made, and `tracing` switched that site off for all threads. Make the subscriber before the threads
  - a filter keeps the records from the layer";

const ALSO_WHY_UNREAD: &str =
    "\n  - the messages or the names of spans are not spelt as the pattern has them";

/// Each reason why a finished check is no proof that the program keeps its rules.
pub(super) fn objections<A: Alphabet>(check: &Check<A>) -> Vec<String> {
    let mut objections = Vec::new();
    if let Err(report) = check.findings.kept() {
        objections.push(mismatch(&report));
    }
    if let Some(first) = &check.records.first_incomplete {
        objections.push(match check.records.counts.incomplete {
            1 => format!("1 record was incomplete, and went unchecked: {first}"),
            count => {
                format!("{count} records were incomplete, and went unchecked. The first is {first}")
            }
        });
    }
    // Under `each` such an event is a violation.
    for (table, counts) in check.monitor.tables().into_iter().zip(check.monitor.counts()) {
        if table.mode == Mode::Never && counts.misfit > 0 {
            objections.push(format!(
                "events that fit no atom of `{}`, as when a field is missing, went unchecked: {}",
                table.text, counts.misfit
            ));
        }
    }
    if check.is_vacuous() {
        objections.push(nothing_read(check.records.counts.total, &check.monitor.counts()));
    }
    objections
}

pub(super) fn mismatch<N: Debug>(report: &Report<N>) -> String {
    format!("the events do not match\n{report}")
}

fn nothing_read(records: u64, rules: &[Counts]) -> String {
    if records == 0 {
        return format!("nothing was checked: no record reached the layer\n{WHY_NOTHING}");
    }
    let mut unseen: Vec<_> = rules.iter().flat_map(|rule| &rule.unseen).copied().collect();
    unseen.sort_unstable();
    unseen.dedup();
    let mut text = format!("nothing was checked: the rules read none of {records} record");
    if records > 1 {
        text += "s";
    }
    if !unseen.is_empty() {
        text += &format!("; never seen: `{}`", unseen.join("`, `"));
    }
    format!("{text}\n{WHY_NOTHING}{ALSO_WHY_UNREAD}")
}
