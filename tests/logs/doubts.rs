//! A log that was not understood is not called clean.

use nomre::nomre;

use crate::{Run, check, gzip};

#[test]
fn a_log_without_a_known_row_is_refused() {
    for log in ["10:00:02,close,a\n10:00:03,close,b", "a,close\n", "close a\n", "event,id\n"] {
        let first = log.lines().next().unwrap();
        check(log).assert_says(2, &format!("line 1: `{first}`"));
    }
    check("\n{\"Close\":\"a\"}\n").assert_says(2, "line 2: `{\"Close\":\"a\"}`");
    assert_eq!(check(" \n,,\n").places(), (0, vec![]));
}

#[test]
fn a_row_without_fields_does_not_vouch_for_swapped_columns() {
    check("sync\na,close\n").assert_says(2, "line 2: `a,close`: `close` is in column 2");
    check("nonce,1\na,close\n").assert_says(0, "warning: line 2: `close` is in column 2");
}

#[test]
fn a_type_that_takes_anything_vouches_for_nothing() {
    #[derive(serde::Deserialize)]
    struct Text<'a> {
        kind: &'a str,
        id: &'a str,
    }
    let files = nomre!(for Text<'_>;
        match { Text { kind: "open", id } => Open(id), Text { kind: "close", id } => Close(id) }
        each <f: String. Open(f) Close(f)>);
    let check = |log| Run::of(files.monitor(), &[], log, |it| it.run(|row| row.read::<Text>()));
    assert_eq!(check("close,a\n").places(), (1, vec!["line 1"]));
    check("a,close\n").assert_says(2, "line 1: `a,close`: no rule speaks of it");
    check("kind,id\nstat,a\n").assert_says(0, "no rule speaks of any event");

    #[derive(serde::Deserialize)]
    #[serde(tag = "event")]
    enum Tagged {
        Close,
        #[serde(other)]
        Other,
    }
    let monitor = nomre!(for Tagged; never (Close Close)).monitor();
    Run::of(monitor, &[], r#"{"event":"close"}"#, |it| it.run(|row| row.read::<Tagged>()))
        .assert_says(2, "no rule speaks of it");
}

#[test]
fn surplus_fields_are_warned_of() {
    let run = check("open,notes, old.txt\nclose,notes,,\n");
    run.assert_says(0, "warning: line 1: the row has more fields");
    assert_eq!(run.errors.lines().count(), 1);

    let many = check("sync,1\n".repeat(1_000));
    many.assert_says(0, "more fields than their event has: 1000 in all");
    assert_eq!(many.errors.lines().count(), 6);
}

#[test]
fn swallowed_rows_are_warned_of() {
    check("sync\nnonce,\"a\nclose,b\nnonce,c\"\n")
        .assert_says(0, "line 2: a quoted field swallows line 3");
    check("nonce,1\nnote,\"a\n\nclose,b\"\n")
        .assert_says(0, "line 2: a quoted field swallows line 4");
    assert_eq!(check("nonce,\"two\nlines\"\n").errors, "");
}

#[test]
fn what_cannot_be_read_is_named() {
    let packed = gzip(b"nonce,1\nnonce,2\n");
    let cases: [(&[u8], &str); 11] = [
        (b"close\n", "line 1: `close` has no id"),
        (b"open,a\nclose;a\n", "line 2: `close;a` is no event"),
        (b"open,a\n\nopen,\"b\nclose,a\n", "line 3: a quote is never closed"),
        (b"open,a\nopen,\0\0\0", "line 2: not text"),
        (b"PK\x03\x04....", "a zip archive"),
        (&packed[..packed.len() - 3], "the gzip data is damaged or cut off"),
        (b"{\"open\":\"a\"}\n{\"close\":\"a", "line 2: the JSON is cut off"),
        (b"{\n  \"open\": \"a\"\n}\n", "line 1: the JSON is cut off"),
        (b"{\"open\":\"a\"}\n[{\"close\":\"a\"}]\n", "line 2: this is a JSON array"),
        (b"{\"open\":\"a\"}{\"close\":\"a\"}\n", "line 1: not JSON at column 13"),
        (b"{\"open\":7}\n", "line 1: invalid type: integer `7`"),
    ];
    for (log, cause) in cases {
        check(log).assert_says(2, cause);
    }
    assert_eq!(check("close,a\nclose\n").places(), (2, vec!["line 1"]));
}

#[test]
fn a_first_row_with_the_wrong_separator_is_no_title() {
    for log in ["close a\nopen,b\nclose,b\n", "sync\nclose a\n", "sep=;\nclose,a\nnonce;1\n"] {
        check(log).assert_says(2, "is no event; part all rows with the same separator");
    }
    for title in ["Open files", "OPEN FILES"] {
        assert_eq!(check(format!("{title}\nopen,b\nclose,b\n")).status, 0);
    }
}
