//! Rows inside one JSON array, and files that start with something else than rows.

use nomre::nomre;
use serde::Deserialize;

use crate::{Run, check, check_with, gzip, run};

const ROWS: &str = "{\"open\":\"a]\"},\n{\"close\":\n\"a]\"} ,\r\n{\"write\":\"a]\"}";

#[test]
fn an_array_of_events_is_read_element_by_element() {
    for log in [
        format!("[{ROWS}]"),
        format!("\u{feff} [{ROWS}\n]\n\n"),
        format!("{{\"Records\":[{ROWS}]}}"),
        format!(
            "{{\"version\":1,\"tags\":[\"a\"],\"Records\": [{ROWS}],\n\"next\":{{\"page\":2}},\"n\":3}}\n"
        ),
        format!(
            "{{\"Records\":[]}}{{\"Records\":[{}]}}",
            ROWS.replacen("},\n", "}]}\n{\"Records\":[", 1)
        ),
    ] {
        check(&log).assert_finds(&["line 4"]);
        check(gzip(log.as_bytes())).assert_finds(&["line 4"]);
    }
    check(format!("{{\n  \"Records\": [\n{ROWS}\n  ]\n}}\n")).assert_finds(&["line 6"]);
    check("[\"sync\", {\"close\":\"a\"}]").assert_finds(&["line 1"]);
    for empty in ["[]", "[\n]\n", "{\"Records\":[]}"] {
        check(empty).assert_says(0, "the log has no rows");
    }
    let shown = check_with(&["--pretty"], "[\n{\n  \"close\": \"a\"\n}\n]").results;
    assert!(shown.contains("2 | { \"close\": \"a\" }"), "{shown}");
}

#[test]
fn an_array_that_is_not_whole_is_refused() {
    let sound = "{\"Records\":[{\"nonce\":\"a\"},\n{\"nonce\":\"b\"}],\"n\":2}";
    for end in 1..sound.len() {
        assert_eq!(check(&sound[..end]).status, 2, "{}", &sound[..end]);
    }
    for (log, words) in [
        ("[{\"nonce\":\"a\"}\n{\"close\":\"a\"}]", "line 2: not JSON"),
        ("[{\"nonce\":\"a\"},]", "`]` is out of place"),
        ("[{\"nonce\":\"a\"},7]", "line 1: invalid type"),
        ("[{\"nonce\":\"a\"},[{\"close\":\"a\"}]]", "this is a JSON array"),
        (
            "{\"a\":[{\"nonce\":\"a\"}],\n\"b\":[{\"close\":\"a\"}]}",
            "line 2: the object has a second array",
        ),
    ] {
        check(log).assert_says(2, words);
    }
    check("[{\"nonce\":\"a\"}]\n{\"close\":\"a\"}").assert_finds(&["line 2"]);
}

#[test]
fn an_event_with_an_array_in_it_is_no_wrapper() {
    #[derive(Deserialize)]
    struct Order {
        id: u32,
        paid: bool,
    }
    let rule = nomre!(for Order; match { Order { id, paid: false } => Unpaid(id) } never <i: u32. Unpaid(i)>);
    run!(rule, Order, r#"{"items":[{"id":5,"paid":true}],"id":1,"paid":false}"#)
        .assert_finds(&["line 1"]);
    run!(rule, Order, r#"{"id":"export","orders":[{"id":5,"paid":false}]}"#)
        .assert_finds(&["line 1"]);
}

#[test]
fn a_long_array_on_one_line_takes_little_memory() {
    let rows = "{\"write\":\"a\",\"\":0},".replace(",\"\":0", &" ".repeat(1_000)).repeat(20_000);
    let log = format!("{{\"Records\":[{{\"open\":\"a\"}},{rows}{{\"write\":\"b\"}}]}}");
    let used = allocation_counter::measure(|| check(&log).assert_finds(&["line 1", "end of log"]));
    assert!(used.bytes_max < 1 << 20, "{used:?}");
}

#[test]
fn nuls_at_the_start_are_skipped() {
    for count in [1, 2, 3, 4, 5, 200_000] {
        let wide: Vec<_> = "close,a\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for rows in [&b"close,a\n"[..], b"{\"close\":\"a\"}\n", &wide] {
            let run: Run = check([&vec![0; count], rows].concat());
            assert_eq!(run.places(), (1, vec!["line 1"]), "{count} {run:?}");
            run.assert_says(1, &format!("as a rotated file has them: {count}\n"));
        }
    }
}

#[test]
fn other_packers_are_named() {
    let cases: [(&[u8], &str); 3] =
        [(b"BZh91AY&SY", "bzip2"), (b"\xfd7zXZ\0", "xz"), (b"\x28\xb5\x2f\xfd\0", "zstd")];
    for (log, packer) in cases {
        check(log).assert_says(2, &format!("this is packed with {packer}; unpack it"));
    }
}

#[test]
fn no_array_of_events_is_lost_to_a_type_that_takes_much() {
    #[derive(Deserialize)]
    enum Step {
        Fail(u8),
        #[serde(other)]
        Other,
    }
    let log = r#"{"Records":[{"Fail":0}]}
        {"Records":[{"Tick":1}]}
        {"Records":[{"Fail":1}]}"#;
    run!(nomre! { for Step; never (Fail(1)) }, Step, log).assert_finds(&["line 3"]);

    #[derive(Deserialize)]
    struct Order {
        id: u32,
        paid: Option<bool>,
    }
    let rule = nomre! { for Order; match { Order { id: 1, paid: None } => Unpaid } never (Unpaid) };
    run!(rule, Order, r#"{"id":1,"items":[{"id":5,"paid":true}]}"#).assert_finds(&["line 1"]);
}
