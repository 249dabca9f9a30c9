//! The options that say how much to put up with.

use nomre::logs::MAX_LINE;

use crate::{check, check_with};

#[test]
fn bad_rows_may_be_skipped_and_are_then_counted() {
    let long = format!("nonce,{}", "a".repeat(MAX_LINE));
    for bad in ["close", "close;a", "write,\0", "write,\"a", &long] {
        let log = format!("open,a\n{bad}\r\nclose,a\nwrite,a\n");
        assert_eq!(check(&log).status, 2);
        let run = check_with(&["--skip-bad-rows"], &log);
        assert_eq!(run.places(), (1, vec!["line 4"]));
        run.assert_says(1, "line 2: skipped: ");
        run.assert_says(1, "skipped as unreadable: 1 in all");
    }
    let json = format!("{}{{\"nonce\":\"a\"}}\n", "{\"nonce\":\n".repeat(100));
    let run = check_with(&["--skip-bad-rows"], &json);
    run.assert_says(0, "skipped as unreadable: 100 in all");
    assert_eq!(run.errors.lines().count(), 6);
    check_with(&["--skip-bad-rows"], "[{\"nonce\":7},{\"close\":\"a\"}]")
        .assert_says(1, "1 in all");
}

#[test]
fn skipping_every_row_or_the_rest_of_a_file_is_not_clean() {
    check_with(&["--skip-bad-rows"], "close\nopen\n").assert_says(2, "not recognised");
    check_with(&["--skip-bad-rows"], "[{\"nonce\":\"a\"},{\"close\"").assert_says(2, "cut off");
}

#[test]
fn strict_makes_any_warning_a_failure() {
    for log in ["nonce,1\nstat,1\n", "nonce,1,2\n", "", "close,a\nstat,1\n"] {
        assert!(check(log).status < 2);
        check_with(&["--strict"], log).assert_says(2, "`--strict` allows no warnings");
    }
    check_with(&["--strict", "--skip-bad-rows"], "nonce,1\nclose\n").assert_says(2, "--strict");
    check_with(&["--strict"], "nonce,1\n").assert_finds(&[]);
    check_with(&["--strict"], "close,a\n").assert_finds(&["line 1"]);
}

#[test]
fn an_open_ended_log_may_leave_sessions_unfinished() {
    check_with(&["--open-ended"], "open,a\n").assert_finds(&[]);
    check_with(&["--open-ended"], "open,a\nclose,b\n").assert_finds(&["line 2"]);
}

#[test]
fn a_file_without_rows_is_warned_of() {
    for log in ["", "\n \n", ",,\n", "sep=;\n"] {
        check(log).assert_says(0, "warning: the log has no rows");
    }
}

#[test]
fn no_exception_hides_that_sessions_were_shed() {
    let monitor = crate::LOG.monitor().with_limits(nomre::Limits::new().sessions(1).shed_oldest());
    let run = crate::Run::of(monitor, &[], "open,a\nopen,b\nclose,b\n", |checker| {
        checker.except(|_| true).run(|row| row.read::<crate::Io>())
    });
    run.assert_finds(&["line 2"]);
    assert!(run.results.contains("stops checking the oldest"), "{run:#?}");
}
