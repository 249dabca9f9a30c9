//! The three styles of output.

use nomre::ViolationKind;
use serde_json::Value;

use crate::{Io, LOG, Run, check, check_with, gzip, saved};

const FAULTY: &str = "open,a\nnonce,1\nopen,a\nnonce,1\n";

#[test]
fn pretty_shows_the_logs_own_lines() {
    let shown = check_with(&["--pretty"], FAULTY).results;
    let shown: Vec<_> = shown.lines().filter(|line| !line.contains("= rule: ")).collect();
    assert_eq!(shown.join("\n"), include_str!("pretty.txt").trim_end());
}

#[test]
fn pretty_finds_lines_that_are_long_past() {
    let filler = format!("sync{}\r\n", " ".repeat(1_000)).repeat(5_000);
    let log = format!(
        "sync\nnonce,first\nopen,old\n{filler}open,new\n{}nonce,first\n",
        &filler[..100 * 1_006]
    );
    let path = saved("long.csv.gz", gzip(log.as_bytes()));
    let shown = check_with(&["--pretty", path.to_str().unwrap()], "").results;
    for line in ["2 | nonce,first", "3 | open,old", "5004 | open,new", "5105 | nonce,first"] {
        assert!(shown.contains(line), "{line}: {shown}");
    }
}

#[test]
fn json_gives_one_object_a_line() {
    let run = check_with(&["--json"], FAULTY);
    let objects = run.results.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let found: Vec<_> =
        objects.map(|it| format!("{} {} {}", it["line"], it["rule"], it["kind"])).collect();
    let expected =
        [r#"3 "files" "unexpected""#, r#"4 "nonces" "not-fresh""#, r#"null "files" "unfinished""#];
    assert_eq!((run.status, found), (1, expected.map(String::from).into()));
    assert!(run.results.contains("was seen at line 2"));
}

#[test]
fn control_characters_never_come_out_raw() {
    let odd = "\x1b[2J\x07\x7f\u{9b}\u{202e}\tx";
    let logs = [
        format!("open,a{odd}\nopen,a{odd}\n{odd}\nclose;{odd},b\n"),
        format!("open,a\nclose;{odd}\n"),
        odd.into(),
        format!("{}\n{}", serde_json::json!({ "close": odd }), serde_json::json!({ odd: 1 })),
    ];
    for (style, log) in ["--pretty", "--plain", "--json"]
        .iter()
        .flat_map(|it| logs.iter().map(move |log| (it, log)))
    {
        let Run { results, errors, .. } = check_with(&[style], log);
        let all = results + &errors;
        assert!(all.contains("[2J"), "{all}");
        assert!(!all.contains(|c: char| c != '\n' && c.is_control() || c == '\u{202e}'), "{all:?}");
    }
}

#[test]
fn excused_violations_count_for_nothing() {
    let log = "close,a\n";
    let run = Run::of(LOG.monitor(), &[], log, |checker| {
        checker.except(|it| it.kind() == ViolationKind::NoSuchSession).run(|row| row.read::<Io>())
    });
    assert_eq!((check(log).status, run.places()), (1, (0, vec![])));
}
