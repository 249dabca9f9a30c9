//! Events of several shapes, times, and parsers of one's own.

use std::time::Duration;

use nomre::logs::Time;
use nomre::nomre;
use serde::Deserialize;

use crate::{Io, LOG, Run};

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Ask,
    Pay,
}

#[derive(Debug, Deserialize)]
struct Payment<'a> {
    at: Time,
    kind: Kind,
    order_id: &'a str,
    amount: Option<f64>,
}

nomre! {
    static PAYMENTS: Payments = for Payment<'_>;
        match {
            Payment { kind: Kind::Ask, order_id, .. } => Ask(order_id),
            Payment { kind: Kind::Pay, order_id, amount, .. } => Pay(order_id, amount),
        }
        time |payment| payment.at.0;
        rule paid = each <o: String. Ask(o) Pay(o, sum)[if sum.is_some_and(|it| it == 1.5)]>[within 1s];
}

fn payments(log: &str) -> Run {
    Run::of(PAYMENTS.monitor(), &[], log, |checker| checker.run(|row| row.read::<Payment>()))
}

#[test]
fn a_struct_goes_by_its_header_or_else_in_order() {
    for log in [
        "1,ask,a\n2,pay,a,1.5\n",
        "1,0;ask;a;\n2,0;PAY;a;1,5\n",
        "1\task\ta\n2\tpay\ta\t1,5\n",
        "Orders, May\n\nOrder ID,Note,Amount,Kind,At\na,x,,ask,1\na,,\"1,5\",pay,2\n",
        "kind;at;order_id\nask;1;a\nkind;at;order_id\n\u{feff}at;kind;order_id;amount\n2;pay;a;1,5\n",
        r#"{"at":1,"kind":"ask","order_id":"\u0061","more":[]}
           {"at":"1970-01-01T00:00:02Z","kind":"pay","order_id":"a","amount":1.5}"#,
    ] {
        let run = payments(log);
        assert_eq!((run.places(), &*run.errors), ((0, vec![]), ""), "{log}");
    }
    assert_eq!(payments("1,ask,a\n2.000000001,pay,a,1.5\n").places(), (1, vec!["line 2"]));
    assert_eq!(payments("at,kind,order_id\n").places(), (0, vec![]));
}

#[test]
fn a_struct_says_what_it_cannot_read() {
    for (log, status, words) in [
        ("1,ask,a\n2,pay,a,much\n", 2, "line 2: column 4: `much` is not a number"),
        ("1,ask,a\n2,pay,a,\"1,500\"\n", 2, "line 2: column 4: `1,500` is not clear"),
        ("1,ask,a\n2,pay,\n", 2, "line 2: the row has nothing in column 3"),
        ("at,kind,order_id\n1,ask,\n", 2, "line 2: the row has no `order_id`"),
        ("10:00:02,ask,a\n", 2, "line 1: `10:00:02,ask,a`: column 1: `10:00:02` is no time"),
        (&("x,ask,a\n".repeat(11) + "1,ask,b\n"), 2, "line 1: column 1: `x` is no time"),
        ("x,ask,a\n1,ask,b\n", 1, "rows taken for a title: 1, the first on line 1"),
        ("1,ask,a\n1,refund,a\n", 1, "unknown events: 1, the first \"refund\" on line 2"),
        ("2,ask,a\n1,pay,a,1.5\n", 0, "time goes back: 1"),
    ] {
        payments(log).assert_says(status, words);
    }
}

#[test]
fn a_tagged_enum_reads_json_and_csv_with_a_header() {
    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Job<'a> {
        Start { id: u64, user: &'a str },
        Stop { id: u64, user: &'a str },
    }
    let jobs =
        nomre!(for Job<'_>; each <id: u64, user: String. Start { id, user } Stop { id, user }>);
    let check = |log| Run::of(jobs.monitor(), &[], log, |it| it.run(|row| row.read::<Job>()));

    let json = check("{\"msg\":\"hello\"}\n\n{\"event\":\"Stop\",\"id\":1,\"user\":\"007\"}");
    assert_eq!(json.places(), (1, vec!["line 3"]));
    json.assert_says(1, "unknown events: 1");
    assert_eq!(check("Jobs;May\nid;event;user\n1;Stop;007\n").results, json.results);
    check("{\"event\":\"Stop\"}").assert_says(2, "line 1: missing field `id`");
    check("Stop,1,a\nStop,2,b\n").assert_says(2, "line 1: `Stop,1,a`");
}

#[test]
fn other_variants_are_events_without_a_warning() {
    #[derive(Deserialize)]
    enum Step {
        Begin,
        #[serde(other)]
        Other,
    }
    let steps = nomre!(for Step; Begin _);
    let check = |log| Run::of(steps.monitor(), &[], log, |it| it.run(|row| row.read::<Step>()));
    assert_eq!(
        check("Begin\nanything,1\n"),
        Run { status: 0, results: "".into(), errors: "".into() }
    );
    check("anything,1\n").assert_says(2, "not recognised");
}

#[test]
fn a_parser_of_ones_own() {
    fn parse(line: &str) -> Result<Option<Io<'_>>, &'static str> {
        match line.split_once(' ') {
            Some(("+", file)) => Ok(Some(Io::Open(file))),
            Some(("-", file)) => Ok(Some(Io::Close(file))),
            Some(_) => Ok(None),
            None => Err("no space"),
        }
    }
    let check = |log| Run::of(LOG.monitor(), &[], log, |it| it.run_lines(|line| line.parse(parse)));
    let run = check("+ ,\"a\r\n\r\n? b\r\n- b\r\n");
    assert_eq!(run.places(), (1, vec!["line 4", "end of log"]));
    run.assert_says(1, "the first \"? b\" on line 3");
    check("+ a\n-\n").assert_says(2, "line 2: no space");
    check("? a\n").assert_says(2, "line 1: `? a`");
}

#[test]
fn times() {
    let expected = Time(Duration::new(1_709_251_199, 123_456_000));
    for text in [
        "2024-02-29T23:59:59.123456Z",
        "2024-02-29t23:59:59.1234560009z",
        "2024-03-01T05:29:59.123456+05:30",
        "2024-02-29 15:59:59,123456 -0800",
        "2024-02-29 23:59:59.123456",
        "1709251199.123456",
        "1709251199123.456",
        "1709251199123456",
        "1709251199123456000",
    ] {
        assert_eq!(text.parse(), Ok(expected), "{text}");
        let json = if text.contains('-') { format!("{text:?}") } else { text.into() };
        assert_eq!(serde_json::from_str::<Time>(&json).unwrap(), expected, "{text}");
    }
    for text in [
        "",
        "-1",
        "1.2.3",
        "99999999999999999999",
        "01/02/2024",
        "2023-02-29T00:00:00Z",
        "1970-01-01T00:00:00+01:00",
        "2024-02-29T23:59:59+24:00",
        "2024-02-29T23:59:59 CET",
        "2024-02-29T23:59:5é",
    ] {
        assert!(text.parse::<Time>().is_err(), "{text}");
    }
}

#[derive(Deserialize)]
enum Phase {
    Begin,
    #[serde(other)]
    Other,
}

fn phases(log: &str) -> Run {
    let monitor = nomre!(for Phase; never (Begin Begin)).monitor();
    Run::of(monitor, &[], log, |it| it.run(|row| row.read::<Phase>()))
}

#[test]
fn the_name_of_the_other_variant_means_nothing_in_a_log() {
    let quiet = Run { status: 0, results: "".into(), errors: "".into() };
    for log in ["Begin\nOther stuff\n", "job,other\nBegin\n", "Begin\nOTHER,1,2\n"] {
        assert_eq!(phases(log), quiet, "{log}");
    }
    for log in ["other,1\n10:00,Begin\n", "Other\n", "{\"Tick\":null}\n"] {
        phases(log).assert_says(2, "not recognised");
    }
    assert!(phases("job\n").errors.ends_with("one of `Begin`\n"));

    #[derive(Deserialize)]
    struct Timed(#[expect(dead_code, reason = "only deserialized")] u32, Phase);
    let timed = nomre!(for Timed; match { Timed(_, Phase::Begin) => Begin } never (Begin Begin));
    let log = "1,Begin\n2,job,other\n";
    assert_eq!(Run::of(timed.monitor(), &[], log, |it| it.run(|row| row.read::<Timed>())), quiet);
}

#[test]
fn the_other_variant_does_not_hide_a_known_name() {
    for row in [
        "10:00:02 Begin",
        "Begin now,1",
        "Begin\u{a0}",
        "\u{200b}Begin",
        "'Begin'",
        "Begin.",
        "\x1b[1;32mBegin\x1b[0m",
        "{\"Begin\":null}",
    ] {
        let run = phases(&format!("sep=,\nBegin\n{row}\n"));
        run.assert_says(0, "is not read as `Begin`");
        assert!(run.errors.starts_with("warning: line 3: ") && run.errors.lines().count() == 1);
    }
    assert_eq!(phases("Begin\nBeginning\nre-begin\njob.begin\nBEGIN_2\n").errors, "");
}

#[test]
fn a_tagged_enum_reads_csv_as_spreadsheets_save_it() {
    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Job {
        Start { id: u64, step: u64 },
        Stop { id: u64, ok: bool },
    }
    let jobs = nomre!(for Job; each <id: u64. Start { id, step: 0 } Stop { id, ok: true }>);
    let check = |log| Run::of(jobs.monitor(), &[], log, |it| it.run(|row| row.read::<Job>()));

    for log in [
        "id,event,step,ok\n1,Start,0,\n1,Stop,,TRUE\n2,Start,0,False\n2,Stop,,True\n",
        "id,event,step\n1,Start,0\nstep,event,id,ok\n7,Stop,1,true\n",
        "id,event,step,ok,note\n1,Start,0,,event\n1,Stop,,true,id\n",
    ] {
        let run = check(log);
        assert_eq!((run.places(), &*run.errors), ((0, vec![]), ""), "{log}");
    }
    check("id,event,step,ok\n1,Start,0\n1,Stop,,true\n2,Pause,event,ok\n")
        .assert_says(0, "the first \"Pause\" on line 4");
    for (log, words) in [
        ("id,event,step\n1,Start,\n2,Start,0\n", "line 2: the row has no `step`"),
        ("id,event,step\n(n),,(n)\n2,Start,0\n", "line 2: the row has no `event`"),
        ("id,event,step\nx,Start,0\n", "line 2: invalid type: string \"x\""),
        ("ID,EVENT,STEP\n1,Start,0\n", "header that has `event`, spelt just so"),
    ] {
        check(log).assert_says(2, words);
    }
}
