//! Random typed patterns with a variable.

use fastrand::Rng;
use nomre::ViolationKind;

use crate::case::Observer;
use crate::expr::Source;
use crate::reference::{Checker, Finding};
use crate::script::{self, Brief, Step};
use crate::sources::{STATEFUL, setting};

/// Whether an event is refused; the overdue and the unfinished sessions; where occurrences began.
#[derive(Debug, Default, PartialEq)]
struct Tally {
    refused: bool,
    overdue: usize,
    unfinished: usize,
    began: Vec<usize>,
}

impl Tally {
    fn of_monitor(violations: &[Brief]) -> Self {
        let mut tally = Self::default();
        for &(_, kind, began, _) in violations {
            match kind {
                ViolationKind::Overdue => tally.overdue += 1,
                ViolationKind::Unfinished => tally.unfinished += 1,
                ViolationKind::Forbidden => tally.began.extend(began),
                _ => tally.refused = true,
            }
        }
        tally.began.sort_unstable();
        tally
    }

    fn of_reference(findings: Vec<Finding>) -> Self {
        let mut tally = Self::default();
        for finding in findings {
            match finding {
                Finding::Overdue(_) => tally.overdue += 1,
                Finding::Unfinished(_) => tally.unfinished += 1,
                Finding::Forbidden { began, .. } => tally.began.push(began),
                Finding::Lost | Finding::Refused(_) => tally.refused = true,
            }
        }
        tally.began.sort_unstable();
        tally
    }
}

fn agrees(source: &Source, observer: Observer, script: &[Step]) -> Result<(), String> {
    let mut checker = Checker::new(source, &[]);
    for (at, seen) in observer(script).into_iter().enumerate() {
        let findings = script.get(at).map_or(checker.finish(), |step| step.feed(&mut checker));
        let ours = (Tally::of_monitor(&seen.violations), seen.is_complete, seen.sessions);
        let theirs =
            (Tally::of_reference(findings), checker.finish().is_empty(), checker.session_count());
        if ours != theirs {
            return Err(format!("step {at}: {ours:?}, not {theirs:?}"));
        }
    }
    Ok(())
}

#[test]
fn guards_and_actions_agree_with_the_reference() {
    let mut rng = Rng::with_seed(setting("NOMRE_SEED", 1));
    let failures = STATEFUL.iter().filter_map(|&(text, (observer, _))| {
        let source = Source::parse(text);
        let fault = [12; 24].into_iter().chain([60; 4]).find_map(|longest| {
            let script = script::random(&mut rng, &source, &[], longest, false);
            script::fault(script, |script| agrees(&source, observer, script))
        });
        Some(format!("`{text}`\n  {}", fault?))
    });
    let failures: Vec<_> = failures.collect();
    assert!(!STATEFUL.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}
