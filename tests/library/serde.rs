//! The fields that reports and counts serialise with. Other programs rely on them.

use std::path::PathBuf;
use std::time::Duration;

use nomre::{AnyName, Event, Limits, Name, Pattern, Trace, nomre};
use serde_json::{Value, json, to_value};

fn first(pattern: Pattern, trace: &str) -> Value {
    let report = pattern.check(&trace.parse::<Trace>().unwrap()).unwrap_err();
    to_value(&report.violations()[0]).unwrap()
}

#[test]
fn a_report_in_full() {
    let mut monitor = nomre!(each <f. Open(f) Close(f)>).monitor();
    monitor.step(&Event::new("Open", [3])).unwrap();
    let report = monitor.step(&Event::new("Open", [3])).unwrap_err();
    let place = report.violations()[0].location();
    let violation = json!({
        "rule": null,
        "kind": "unexpected",
        "index": 1,
        "message": "got `Open(3)`, but expected `Close(3)` (session `f` = `3`, since event 0)",
        "keys": [3],
        "names": [3],
        "expected": [{ "letter": "Close", "text": "`Close(3)`" }],
        "began": 0,
        "stale_name": null,
        "seen_at": null,
        "since": null,
        "deadline": null,
        "bindings": [],
        "variables": [],
        "limit": null,
        "pattern": "each <f. Open(f) Close(f)>",
        "location": { "file": file!(), "line": place.line, "column": place.column },
    });
    assert_eq!(to_value(report).unwrap(), json!({ "violations": [violation], "omitted": 0 }));
    assert_eq!(
        to_value(monitor.sessions()).unwrap(),
        json!([{ "keys": [3], "began": 0, "complete": false, "variables": [] }])
    );
}

#[test]
fn the_fields_of_each_kind() {
    let stale = first(nomre!(<new n. n>*), "b a a");
    assert_eq!(
        json!([stale["kind"], stale["stale_name"], stale["seen_at"]]),
        json!(["not-fresh", "a", 1])
    );

    let late = first(nomre!(each <r. Ask(r) Tell(r)>[within 1500ms]), "Ask(1)@1s Tell(1)@3s");
    assert_eq!(late["kind"], "overdue");
    assert_eq!(late["since"], to_value(Duration::from_secs(1)).unwrap());
    assert_eq!(late["deadline"], json!({ "secs": 2, "nanos": 500_000_000 }));

    let bad = first(nomre!(never <u. Fail(u) Fail(u)>), "Fail(x) Fail(x)");
    assert_eq!(bad["kind"], "forbidden");
    assert_eq!(bad["bindings"], json!([{ "name": "u", "value": "x" }]));

    let pattern = nomre!(each <f. Open(f) Close(f)>);
    let mut monitor = pattern.monitor().with_limits(Limits::new().sessions(1));
    let report = (1..=2).find_map(|f| monitor.step(&Event::new("Open", [f])).err());
    let capped = &to_value(report).unwrap()["violations"][0];
    assert_eq!(json!([capped["kind"], capped["limit"]]), json!(["limit", "sessions"]));
}

#[test]
fn names() {
    let names = [
        AnyName::new(-7_i16),
        AnyName::new(u64::MAX),
        AnyName::from("a \"b\""),
        AnyName::new(PathBuf::from("/etc")),
        AnyName::new((1, 'x')),
    ];
    assert_eq!(to_value(names).unwrap(), json!([-7, u64::MAX, "a \"b\"", "/etc", "(1, 'x')"]));
    assert_eq!(to_value(Name::new("/etc")).unwrap(), "/etc");
}

#[test]
fn rules_variables_and_counts() {
    enum Net {
        Data(&'static str, u32),
        Close(&'static str),
    }
    let rules = nomre! {
        for Net;
        rule rising = let last: u32 = 0; each <c. Data(c, n)[if *n > last][do last = *n]{1,} Close(c)>;
    };
    let mut monitor = rules.monitor();
    monitor.step(&Net::Data("a", 5)).unwrap();
    let report = to_value(monitor.step(&Net::Data("a", 4)).unwrap_err()).unwrap();
    let violation = &report["violations"][0];
    assert_eq!(json!([violation["rule"], violation["keys"]]), json!(["rising", ["a"]]));
    assert_eq!(violation["variables"], json!([{ "name": "last", "value": "5" }]));
    let counts = json!({
        "rule": "rising", "read": 1, "skipped": 0, "misfit": 0, "refused": 1,
        "started": 1, "ended": 0, "live": 1, "unseen": ["Close"],
    });
    assert_eq!(to_value(monitor.counts()).unwrap(), json!([counts]));
    monitor.step(&Net::Close("a")).unwrap();
}
