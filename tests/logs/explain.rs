//! `--explain KEY`.

use std::time::Duration;

use nomre::{Recovery, nomre};

use crate::{Io, LOG, Run, check, check_with, run, saved};

const FILES: &str = "open,a\nopen,b\nwrite,a\nclose,a\nclose,a\nclose,c\n";

#[track_caller]
fn assert_tells(run: &Run, lines: &[&str]) {
    let told = run.results.lines().filter_map(|line| line.strip_prefix("explain: "));
    assert_eq!(told.collect::<Vec<_>>(), lines);
}

#[test]
fn the_story_of_one_key_comes_among_the_same_violations() {
    let (plain, run) = (check(FILES), check_with(&["--explain", "a"], FILES));
    assert_tells(
        &run,
        &[
            r#"line 1: files: `Open("a")` started a session (`f` = `"a"`): now expected `Write("a")`, `Sync` or `Close("a")`"#,
            r#"line 1: nonces: `Open("a")` was skipped: no atom has its letter"#,
            r#"line 3: files: `Write("a")` left the session unchanged (`f` = `"a"`): expected `Write("a")`, `Sync` or `Close("a")`"#,
            r#"line 3: nonces: `Write("a")` was skipped: no atom has its letter"#,
            r#"line 4: files: `Close("a")` completed the session (`f` = `"a"`)"#,
            r#"line 4: nonces: `Close("a")` was skipped: no atom has its letter"#,
            r#"line 5: files: violation: got `Close("a")`, but no live session has `f` = `"a"`; one starts with `Open("a")`"#,
            r#"line 5: nonces: `Close("a")` was skipped: no atom has its letter"#,
        ],
    );
    let rest = run.results.lines().filter(|line| !line.starts_with("explain: "));
    assert!(rest.eq(plain.results.lines()));
    assert_eq!((run.status, &run.errors), (1, &plain.errors));
    assert_eq!(check_with(&["--explain", "\"a\""], FILES), run);
}

#[test]
fn json_stays_json() {
    let run = check_with(&["--json", "--explain=b"], "open,b\n");
    let objects: Vec<serde_json::Value> =
        run.results.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let kinds: Vec<_> = objects.iter().map(|it| it["explain"].as_str()).collect();
    assert_eq!(kinds, [Some("started"), Some("skipped"), Some("violated"), None]);
    assert_eq!((&objects[0]["line"], &objects[0]["rule"]), (&1.into(), &"files".into()));
    assert!(objects[2]["line"].is_null());
}

#[test]
fn a_key_that_never_comes_is_named_and_changes_no_status() {
    let run = check_with(&["--strict", "--explain", "z"], "open,a\nclose,a\n");
    run.assert_says(0, "no event concerns the key `z`");
    assert_eq!(run.results, "");
    check_with(&["--explain"], FILES).assert_says(2, "usage");
    check_with(&["--explain=a", "--explain=b"], FILES).assert_says(2, "takes one key");
}

#[test]
fn several_files_are_named() {
    let paths = [saved("told-1.csv", "open,a\n"), saved("told-2.csv", "close,a\n")];
    let [first, second] = paths.each_ref().map(|path| path.to_str().unwrap());
    let run = check_with(&["--explain", "a", first, second], "");
    let completed = format!("explain: line 1 of {second}: files: `Close(\"a\")` completed");
    assert!(run.results.contains(&completed), "{run:#?}");
}

#[test]
fn a_session_that_recovery_forgets_is_told() {
    let monitor = LOG.monitor().with_recovery(Recovery::Drop);
    let run = Run::of(monitor, &["--explain", "a"], "open,a\nopen,a\n", |checker| {
        checker.run(|row| row.read::<Io>())
    });
    assert!(
        run.results.contains("line 2: files: `Open(\"a\")` made the monitor forget"),
        "{run:#?}"
    );
}

#[derive(Debug, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Login<'a> {
    Fail(u64, &'a str),
}

#[test]
fn time_is_told_in_the_order_of_the_check() {
    let burst = nomre!(for Login<'_>; time |Login::Fail(at, _)| Duration::from_secs(*at);
        never <u: String. Fail(_, u){2}>[within 1m]);
    let log = "fail,1700000100,ann\nfail,1700000000,ann\nfail,1700000070,bob\n";
    let run = run!(burst, Login, log, "--sort", "--explain", "ann");
    assert_tells(
        &run,
        &[
            r#"line 2: `Fail(_, "ann")` started a run (`u` = `"ann"`): now expected `Fail(_, "ann")`; `[within 1m]` runs out at 2023-11-14T22:14:20Z"#,
            r#"line 3: time ended the run since line 2 (`u` = `"ann"`): `[within 1m]` ran out at 2023-11-14T22:14:20Z; expected `Fail(_, "ann")`"#,
            r#"line 1: `Fail(_, "ann")` started a run (`u` = `"ann"`): now expected `Fail(_, "ann")`; `[within 1m]` runs out at 2023-11-14T22:16:00Z"#,
            r#"end of log: the run since line 1 is still under way (`u` = `"ann"`): expected `Fail(_, "ann")`; `[within 1m]` runs out at 2023-11-14T22:16:00Z"#,
        ],
    );
    assert_eq!(run.status, 0);
}
