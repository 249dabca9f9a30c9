//! Monitors of random patterns, step by step, with all that their violations say.

use std::collections::BTreeSet;
use std::fmt::Debug;

use fastrand::Rng;
use nomre::__private::data::{By, Route, Table};
use nomre::{Event, Monitor, Name, Recovery, Violation, ViolationKind};

use crate::case::{Case, Scripted};
use crate::expr::{Mode, Source};
use crate::random;
use crate::reference::{Checker, Finding};
use crate::script::{self, Observation, Step, brief, observe_untyped, violations, watch};
use crate::sources::{CHOSEN, RANDOM, SCRIPTED, setting};
use crate::traces::brute_force_matches;

/// How two accounts of a script differ.
type Verdict = Result<(), String>;

/// A pattern with values for its free names.
struct Subject<'a> {
    case: &'a Case,
    source: Source,
    free: [Name; 2],
}

/// How many scripts each pattern gets, of what length, and whether `Ev` may lack their events.
#[derive(Clone, Copy)]
struct Effort {
    seed: u64,
    count: usize,
    longest: usize,
    wild: bool,
}

const SHORT: Effort = Effort { seed: 1, count: 16, longest: 12, wild: true };
const LONG: Effort = Effort { seed: 2, count: 1, longest: 80, wild: true };

impl Subject<'_> {
    fn monitor(&self) -> Monitor<Event> {
        with!(self.case, self.free, |pattern| pattern.monitor())
    }

    fn checker(&self) -> Checker<'_> {
        Checker::new(&self.source, &self.free)
    }
}

/// Fails with one shortened script for each pattern that does not pass.
fn holds<'a, T>(
    cases: impl Iterator<Item = (&'a Case, T)>,
    effort: Effort,
    check: impl Fn(&Subject<'_>, &T, &[Step]) -> Verdict,
) {
    let (mut rng, mut failures, mut tried) =
        (Rng::with_seed(effort.seed * setting("NOMRE_SEED", 1)), vec![], 0);
    for (case, other) in cases {
        tried += 1;
        failures.extend((0..effort.count).find_map(|_| {
            let free = if effort.wild { random::free(&mut rng) } else { ["s", "t"].map(Name::new) };
            let subject = Subject { case, source: case.source(), free };
            let Subject { source, free, .. } = &subject;
            let script = script::random(&mut rng, source, free, effort.longest, effort.wild);
            let fault = script::fault(script, |script| check(&subject, &other, script))?;
            Some(format!("`{}` with {free:?}\n  {fault}", case.text))
        }));
    }
    failures.sort_by_key(String::len);
    assert!(
        tried > 0 && failures.is_empty(),
        "{}\n{} of {tried}",
        failures.join("\n"),
        failures.len()
    );
}

/// Without `each`, the other random patterns have nothing that `traces.rs` does not compare.
fn all_cases() -> impl Iterator<Item = (&'static Case, ())> {
    let each = RANDOM.iter().map(|it| &it.0).filter(|case| case.source().mode == Mode::Each);
    SCRIPTED.iter().map(|it| &it.case).chain(each).map(|case| (case, ()))
}

fn same<T: PartialEq + Debug>(what: &str, ours: T, theirs: T) -> Verdict {
    if ours == theirs { Ok(()) } else { Err(format!("{what}: {ours:?}, not {theirs:?}")) }
}

fn alike<T: PartialEq + Debug>(what: &str, ours: &[T], theirs: &[T]) -> Verdict {
    let mut pairs = ours.iter().zip(theirs).enumerate();
    pairs.try_for_each(|(at, (ours, theirs))| same(&format!("{what} at step {at}"), ours, theirs))
}

/// The violations as the reference has them, sorted.
fn findings(violations: &[Violation<Name>], mode: Mode) -> Vec<Finding> {
    let finding = |violation: &Violation<Name>| {
        let keys = violation.keys().to_vec();
        match violation.kind() {
            ViolationKind::Overdue => Finding::Overdue(keys),
            ViolationKind::Unfinished => Finding::Unfinished(keys),
            ViolationKind::Forbidden => {
                let mut values: Vec<_> =
                    violation.bindings().map(|it| (it.0.to_owned(), it.1.clone())).collect();
                values.sort();
                let began = violation.began().unwrap();
                Finding::Forbidden { keys, began, bindings: BTreeSet::from([values]) }
            }
            _ if mode == Mode::Whole || violation.session().is_some() => Finding::Refused(keys),
            _ => Finding::Lost,
        }
    };
    let mut findings: Vec<_> = violations.iter().map(finding).collect();
    findings.sort();
    findings.dedup_by(|one, other| *one == Finding::Lost && one == other);
    findings
}

/// An occurrence may show the values of any one of the runs that began last.
fn same_findings(ours: Vec<Finding>, mut theirs: Vec<Finding>) -> Verdict {
    theirs.sort();
    for pair in ours.iter().zip(&mut theirs) {
        if let (Finding::Forbidden { bindings: one, .. }, Finding::Forbidden { bindings, .. }) =
            pair
            && one.is_subset(bindings)
        {
            bindings.clone_from(one);
        }
    }
    same("violations", ours, theirs)
}

/// A monitor may sleep through a clock that changes nothing, but must not wake for one that has
/// stopped.
fn deadline_is_right(seen: &Observation<Violation<Name>>, checker: &Checker<'_>) -> Verdict {
    let shown = |it: &Checker<'_>| (it.session_count(), it.finish().is_empty());
    let (mut ahead, first) = (checker.clone(), checker.next_deadline());
    while let Some(instant) = ahead.next_deadline() {
        if seen.deadline == Some(instant) {
            return Ok(());
        }
        if !ahead.advance(instant).is_empty() || shown(&ahead) != shown(checker) {
            return Err(format!("deadline: {:?}, not {first:?} to {instant:?}", seen.deadline));
        }
    }
    same("deadline", seen.deadline, None)
}

fn agrees(
    monitor: Monitor<Event>,
    mut checker: Checker<'_>,
    mode: Mode,
    script: &[Step],
) -> Verdict {
    let mut index = 0;
    for (at, seen) in watch(monitor, script).iter().enumerate() {
        let theirs = script.get(at).map_or(checker.finish(), |step| step.feed(&mut checker));
        let is_by_time = |it: &Violation<Name>| it.kind() == ViolationKind::Overdue;
        let verdicts = [
            same_findings(findings(&seen.violations, mode), theirs),
            same("indices", seen.violations.iter().all(|it| it.index() == index), true),
            same("time first", seen.violations.is_sorted_by_key(|it| !is_by_time(it)), true),
            same("complete", seen.is_complete, checker.finish().is_empty()),
            same("sessions", seen.sessions, checker.session_count()),
            deadline_is_right(seen, &checker),
        ];
        verdicts.into_iter().collect::<Verdict>().map_err(|fault| format!("step {at}: {fault}"))?;
        index += usize::from(script.get(at).is_some_and(|step| step.event.is_some()));
    }
    Ok(())
}

fn agrees_with_the_reference(subject: &Subject<'_>, (): &(), script: &[Step]) -> Verdict {
    agrees(subject.monitor(), subject.checker(), subject.source.mode, script)
}

#[test]
fn short_scripts_agree_with_the_reference() {
    holds(all_cases(), SHORT, agrees_with_the_reference);
}

#[test]
fn long_scripts_agree_with_the_reference() {
    holds(all_cases(), LONG, agrees_with_the_reference);
}

/// Patterns like those of users are the ones for which the engine has shortcuts.
#[test]
fn the_chosen_patterns_agree_with_the_reference_at_length() {
    let effort = Effort { seed: 10, count: 12, ..LONG };
    holds(all_cases().take(CHOSEN.lines().count()), effort, agrees_with_the_reference);
}

#[test]
fn dropping_sessions_agrees_with_the_reference() {
    let cases = all_cases().filter(|it| it.0.source().mode == Mode::Each);
    holds(cases, Effort { seed: 3, count: 6, longest: 24, ..SHORT }, |subject, (), script| {
        let monitor = subject.monitor().with_recovery(Recovery::Drop);
        agrees(monitor, subject.checker().dropping(), Mode::Each, script)
    });
}

/// A guess adds runs and takes none away, so it can only ever excuse.
#[test]
fn resynchronizing_changes_nothing_up_to_the_first_violation() {
    let cases = all_cases().filter(|it| it.0.source().mode != Mode::Never);
    holds(cases, Effort { seed: 11, count: 6, longest: 24, ..SHORT }, |subject, (), script| {
        let told = |monitor| -> Vec<_> {
            watch(monitor, script).into_iter().map(|it| it.map(ToString::to_string)).collect()
        };
        let guessing = || subject.monitor().with_recovery(Recovery::Resynchronize);
        let (guessed, stayed) = (told(guessing()), told(subject.monitor()));
        let first = stayed.iter().position(|it| !it.violations.is_empty()).unwrap_or(script.len());
        alike("before the first", &guessed[..first], &stayed[..first])?;
        same("the first", &guessed[first].violations, &stayed[first].violations)?;

        let mut general = guessing();
        nomre::__private::generalize(&mut general);
        alike("with directories", &told(general), &guessed)
    });
}

/// Whether each letter finds its session in one way only, and that is by all keys.
fn goes_by_all_keys(table: &Table) -> bool {
    table.letters.iter().all(|it| matches!(it.routes, [] | [Route { by: By::AllKeys { .. }, .. }]))
}

/// Leaving out the refused events of any script gives a trace to which each is an extra one.
#[test]
fn resynchronizing_gives_one_violation_for_an_extra_event() {
    let is_plain = |source: Source| source.mode != Mode::Never && source.body.bounds().is_empty();
    let cases = all_cases().filter(|it| is_plain(it.0.source()));
    holds(cases, Effort { seed: 12, count: 8, longest: 16, ..SHORT }, |subject, (), script| {
        let (mut monitor, mut trace, mut extra) = (subject.monitor(), vec![], None);
        for event in script.iter().filter_map(Step::stamped) {
            let (before, mut next) = (monitor.sessions(), monitor.clone());
            let refusals = violations(next.step(&event));
            if refusals.is_empty() {
                monitor = next;
                trace.push(event);
            } else if extra.is_none()
                && refusals.len() == 1
                && before.len() <= 1
                && next.sessions() == before
            {
                extra = Some((trace.len(), event));
            }
        }
        let Some((at, event)) = extra else { return Ok(()) };
        // A guessed session could take an event that has other roles, or be found by an inner name.
        if !with!(subject.case, subject.free, |it| goes_by_all_keys(nomre::__private::table(it))) {
            return Ok(());
        }
        trace.insert(at, event);
        let mut guessing = subject.monitor().with_recovery(Recovery::Resynchronize);
        let refused = trace.iter().enumerate().filter(|(_, event)| guessing.step(*event).is_err());
        same("refused", refused.map(|(at, _)| at).collect(), vec![at])
    });
}

#[test]
fn every_way_to_feed_a_monitor_gives_the_same() {
    let cases = SCRIPTED.iter().map(|it| (&it.case, ()));
    holds(cases, Effort { seed: 4, count: 6, longest: 24, ..SHORT }, |subject, (), script| {
        let told = |monitor| -> Vec<_> {
            watch(monitor, script).into_iter().map(|it| it.map(ToString::to_string)).collect()
        };
        let mut shared = subject.monitor();
        nomre::__private::generalize(&mut shared);
        alike("with directories", &told(shared), &told(subject.monitor()))?;

        let stamped: Vec<_> =
            watch(subject.monitor(), script).into_iter().map(|it| it.map(brief)).collect();
        alike("`advance`", &observe_untyped(subject.monitor(), script), &stamped)?;

        let script: Vec<_> = script.iter().filter(|it| it.event.is_some()).cloned().collect();
        let stepped = watch(subject.monitor(), &script).into_iter().flat_map(|it| it.violations);
        let stepped: Vec<_> = stepped.map(|it| it.to_string()).collect();
        let trace: Vec<_> = script.iter().filter_map(Step::stamped).collect();
        with!(subject.case, subject.free, |pattern| {
            same("`is_match`", pattern.is_match(&trace), stepped.is_empty())?;
            let checked = violations(pattern.check(&trace));
            same("`check`", checked.iter().map(ToString::to_string).collect(), stepped)
        })
    });
}

#[test]
fn no_verdict_depends_on_the_order_of_alternatives() {
    let cases = SCRIPTED.iter().filter_map(|it| Some((&it.case, it.mirror.as_ref()?)));
    holds(cases, Effort { seed: 5, longest: 20, ..SHORT }, |subject, mirror, script| {
        let verdicts = |case: &Case| -> Vec<_> {
            let seen = watch(with!(case, subject.free, |pattern| pattern.monitor()), script);
            let verdict = |it: Observation<_>| {
                let mut findings = findings(&it.violations, subject.source.mode);
                for finding in &mut findings {
                    if let Finding::Forbidden { bindings, .. } = finding {
                        bindings.clear();
                    }
                }
                (findings, it.is_complete, it.sessions)
            };
            seen.into_iter().map(verdict).collect()
        };
        alike("mirrored", &verdicts(mirror), &verdicts(subject.case))
    });
}

#[test]
fn typed_monitors_agree_with_their_untyped_twins() {
    let twin = |it: &'static Scripted| Some((&it.case, it.twin?));
    let effort = Effort { seed: 6, count: 24, longest: 20, wild: false };
    holds(SCRIPTED.iter().filter_map(twin), effort, |subject, twin, script| {
        alike("typed", &twin(script), &observe_untyped(subject.monitor(), script))
    });
}

#[test]
fn find_iter_keeps_to_the_bounds() {
    let cases = SCRIPTED.iter().map(|it| (&it.case, ()));
    holds(cases, Effort { seed: 7, count: 6, longest: 16, ..SHORT }, |subject, (), script| {
        let trace: Vec<_> = script.iter().filter_map(Step::stamped).collect();
        with!(subject.case, subject.free, |pattern| {
            let found = pattern.find_iter(&trace).map(|it| it.range()).collect();
            same(
                "found",
                found,
                brute_force_matches(trace.len(), |it| pattern.is_match(&trace[it])),
            )
        })
    });
}

#[test]
fn a_pattern_prints_as_text_that_means_the_same() {
    let cases = SCRIPTED.iter().map(|it| (&it.case, ()));
    holds(cases, Effort { seed: 8, count: 2, ..SHORT }, |subject, (), script| {
        let printed = Source::parse(&with!(subject.case, subject.free, |it| it.to_string()));
        let verdicts =
            |mut checker| -> Vec<_> { script.iter().map(|step| step.feed(&mut checker)).collect() };
        let printed = verdicts(Checker::new(&printed, &subject.free));
        alike("printed", &printed, &verdicts(subject.checker()))
    });
}

/// Agreement on scripts in which nothing happens would show nothing.
#[test]
fn the_scripts_bring_about_what_their_patterns_are_for() {
    let mut rng = Rng::with_seed(9);
    let (mut overdue, mut forbidden) = (vec![], vec![]);
    for source in SCRIPTED.iter().map(|it| it.case.source()) {
        let (free, mut findings) = (random::free(&mut rng), vec![]);
        for _ in 0..SHORT.count {
            let mut checker = Checker::new(&source, &free);
            let script = script::random(&mut rng, &source, &free, SHORT.longest, SHORT.wild);
            findings.extend(script.iter().flat_map(|step| step.feed(&mut checker)));
        }
        if source.mode == Mode::Never {
            forbidden.push(!findings.is_empty());
        } else if !source.body.bounds().is_empty() {
            overdue.push(findings.iter().any(|it| matches!(it, Finding::Overdue(_))));
        }
    }
    for reached in [overdue, forbidden] {
        let count = reached.iter().filter(|it| **it).count();
        assert!(3 * count > reached.len(), "{count} of {}", reached.len());
    }
}
