//! Lines of JSON: what is an event, what is of another kind, and what is broken.

use std::collections::BTreeMap;

use nomre::logs::JsonLines;
use nomre::nomre;
use serde::Deserialize;
use serde_json::Value;

use crate::{Run, check, run};

#[derive(Deserialize)]
#[serde(tag = "event")]
enum Tagged<'a> {
    Open { id: u32 },
    Close { id: u32 },
    Note { text: &'a str, size: f64 },
}

fn tagged(line: &str) -> Run {
    let rule = nomre!(for Tagged<'_>; (Open { id: 1 } | Close { id: 1 } | Note { text: "a\n😀", size: 1.0 })*);
    run!(rule, Tagged, format!("{{\"event\":\"Open\",\"id\":1}}\n{line}\n"))
}

#[test]
fn a_torn_write_is_no_unknown_event() {
    for line in [
        r#"{"event":"Tick","x":"ab{"event":"Close","id":9}"#,
        r#"{"event":"Tick","x":{"event":"Close","id":9}"#,
        r#"{"event":"Tick"}{"event":"Close","id":9}"#,
        r#"{"event":"Tick","event":"Close","id":9}"#,
        r#"{"msg":"ab{"event":"Close","id":9}"#,
        r#"{"event":"Tick","x":"a"#,
        r#"starting up{"event":"Close","id":9}"#,
        r#"ose","id":9}"#,
        r#"{"event":1,"id":1}"#,
    ] {
        tagged(line).assert_says(2, "line 2: ");
        assert!(JsonLines::default().parse::<Tagged>(line).is_err(), "{line}");
    }
    for line in [r#"{"event":"Tick","x":[1,{}]}"#, r#"config: {"port":80}"#, "at main.rs:3 {}", "7"]
    {
        tagged(line).assert_says(0, "unknown events: 1");
    }
    check("{\"nonce\":\"a\"}\n{\"at\":1,\"close\":\"a\"}")
        .assert_says(2, "line 2: the row has both `close` and `at`");
}

#[test]
fn an_escape_never_changes_which_event_a_line_is() {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Untagged<'a> {
        Denied { denied: &'a str },
        Other {},
    }
    let rule = nomre!(for Untagged<'_>; never (Denied { denied: r"LAB\kim" }));
    run!(rule, Untagged, "{}\n{\"denied\":\"LAB\\\\kim\"}\n{\"d\\u0065nied\":\"LAB\\u005ckim\"}")
        .assert_finds(&["line 2", "line 3"]);
    run!(rule, Untagged, r#"{"denied":"\ud83d"}"#).assert_says(2, "half of a surrogate pair");

    fn lenient<'a, D: serde::Deserializer<'a>>(input: D) -> Result<Option<&'a str>, D::Error> {
        Ok(<&str>::deserialize(input).ok())
    }
    #[derive(Deserialize)]
    struct Lenient<'a> {
        #[serde(borrow, deserialize_with = "lenient")]
        user: Option<&'a str>,
    }
    #[derive(Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent<'a> {
        Login(#[serde(borrow)] Lenient<'a>),
    }
    let rule = nomre! { for Adjacent<'_>; never (Login(login)[if login.user == Some("a\"b ")]) };
    let log = r#"{"c":{"user":"a\"b "},"t":"Logi\u006e"}
        {"t":"Login","c":{"user":"a\"b "}}"#;
    run!(rule, Adjacent, log).assert_finds(&["line 1", "line 2"]);
    tagged(r#"{"event":"Note","text":"a\n\ud83d\ude00","size":1}"#).assert_finds(&[]);
}

#[test]
fn the_other_variant_takes_an_object_with_any_content() {
    #[derive(Deserialize)]
    enum Step {
        Begin(u8),
        #[serde(other)]
        Other,
    }
    let log = "{\"Begin\":1}\n{\"Tick\":5}\n{\"Tock\":{\"a\":[]}}\n";
    run!(nomre!(for Step; Begin(1) Other Other), Step, log).assert_finds(&[]);
}

#[test]
fn what_is_not_read_need_not_be_a_valid_string_or_number() {
    #[derive(Deserialize)]
    struct Plain {
        id: u32,
    }
    let rule = nomre!(for Plain; match { Plain { id } => Use(id) } Use(1)*);
    for value in [r#""\ud83d""#, r#""\ude00\ud83d!""#, "NaN", "[-Infinity,{\"a\":NaN}]", "1e999"] {
        tagged(&format!(r#"{{"x":{value},"event":"Close","id":1}}"#)).assert_finds(&[]);
        tagged(&format!(r#"{{"event":"Tick","x":{value}}}"#)).assert_says(0, "unknown events: 1");
        run!(rule, Plain, format!(r#"{{"x":{value},"id":1}}"#)).assert_finds(&[]);
    }
    tagged(r#"{"event":"Note","text":"a","size":NaN}"#)
        .assert_says(2, "line 2: `NaN` is not a number");
    tagged(r#"{"event":"Note","text":"\ud83d","size":1}"#)
        .assert_says(2, "half of a surrogate pair");
    run!(rule, Plain, r#"{"id":NaN}"#).assert_says(2, "`NaN` is not a number");
}

#[test]
fn values_are_those_that_serde_json_reads() {
    let sound = r#"{"a":[1,-2,0.5,1e3,18446744073709551615,true,false,null],"b\n":{"c":"é\u00e9\ud83d\ude00\\ \"","":[]}}"#;
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..20_000 {
        let mut line: Vec<char> = sound.chars().collect();
        for _ in 0..rng.usize(..3) {
            let at = rng.usize(1..line.len());
            let other = rng.choice("{}[]\",:\\u0129.e-+ \tnt".chars().collect::<Vec<_>>());
            line.splice(at..at + rng.usize(..2), other.filter(|_| rng.bool()));
        }
        let line = String::from_iter(line);
        let ours = JsonLines::default().parse::<Value>(&line).map(Option::unwrap).ok();
        match (ours, serde_json::from_str::<Value>(&line).ok()) {
            (Some(ours), Some(theirs)) => {
                assert!(is_close(&ours, &theirs), "{line}");
                accepted += 1;
            }
            (None, None) => refused += 1,
            (ours, theirs) => panic!("{line}: {ours:?} {theirs:?}"),
        }
    }
    assert!(accepted > 5_000 && refused > 5_000, "{accepted} {refused}");
}

/// `serde_json` may round a float to the wrong neighbour.
fn is_close(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) if a.is_f64() && b.is_f64() => {
            let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
            (a - b).abs() <= a.abs() * 1e-15
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_close(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| is_close(a, b))
        }
        _ => a == b,
    }
}

#[test]
fn types_are_read_as_serde_json_reads_them() {
    #[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
    enum Inner {
        Unit,
        Pair(i8, char),
        Named { a: Option<()> },
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Wrapper(f32);
    #[derive(Debug, PartialEq, Deserialize)]
    struct All<'a> {
        wide: (u128, i128),
        numbers: BTreeMap<i32, Wrapper>,
        variants: BTreeMap<Inner, Vec<Inner>>,
        bytes: &'a [u8],
    }
    let line = r#"{ "wide": [340282366920938463463374607431768211455, -1], "numbers": {"-1": 2},
        "variants": {"Unit": ["Unit", {"Unit": null}, {"Pair": [-1, "é"]}, {"Named": {}}]}, "bytes": "ab" }"#;
    let mut json = JsonLines::default();
    assert_eq!(json.parse::<All>(line).unwrap(), Some(serde_json::from_str(line).unwrap()));
    assert!(json.parse::<All>(&line.replace("-1]", "-1, 0]")).is_err());

    #[derive(Deserialize)]
    struct Raw<'a> {
        #[serde(borrow)]
        lent: &'a serde_json::value::RawValue,
        owned: Box<serde_json::value::RawValue>,
    }
    let raw = json.parse::<Raw>(r#"{"lent": [1, "\n"], "owned":{}}"#).unwrap().unwrap();
    assert_eq!((raw.lent.get(), raw.owned.get()), (r#"[1, "\n"]"#, "{}"));
}

#[test]
fn a_key_in_another_style_than_its_optional_field_is_warned_of() {
    #[derive(serde::Deserialize)]
    struct Row {
        id: u32,
        total_km: Option<u32>,
    }
    let rules = nomre::nomre!(for Row;
        match { Row { id, total_km: Some(km) } => Ride(id, km), Row { id, .. } => Rest(id) }
        never <b: u32. Ride(b, 0) Rest(b)>);
    let row = |keys: &str| format!("{{\"id\": 1{keys}}}\n");
    let misspelt = crate::run!(rules, Row, row("") + &row(r#", "totalKm": 0"#).repeat(2));
    misspelt
        .assert_says(0, "line 2: the key `totalKm` is not read, as the field is spelt `total_km`");
    assert_eq!(misspelt.errors.lines().count(), 1);
    let later = row("").repeat(5_000) + &row(r#", "totalKm": 0"#).repeat(100);
    crate::run!(rules, Row, later).assert_says(0, "the key `totalKm` is not read");
    crate::run!(rules, Row, row(r#", "totalKm": 0, "total_km": 1, "other": 2"#)).assert_finds(&[]);
}
