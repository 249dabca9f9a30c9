//! The spellings of times, and numbers that are no times since 1970.

use std::time::Duration;

use nomre::logs::{Time, time_format};
use nomre::nomre;
use serde::Deserialize;

use crate::{Run, run};

#[derive(Deserialize)]
enum Kind {
    Ask,
    Reply,
}

#[derive(Deserialize)]
struct Call {
    at: Time,
    kind: Kind,
}

#[derive(Deserialize)]
#[serde(tag = "kind")]
enum Tagged {
    Ask { at: Time },
    Reply { at: Time },
}

/// An `Ask` and a `Reply` at these times, in each way that a time can reach its type.
fn asked_and_answered(asked: &str, answered: &str) -> [Run; 4] {
    let plain = nomre!(for Call;
        match { Call { kind: Kind::Ask, .. } => Ask, Call { kind: Kind::Reply, .. } => Reply }
        time |call| call.at.0;
        (Ask Reply)[within 500ms]);
    let tagged = nomre!(for Tagged;
        time |(Tagged::Ask { at } | Tagged::Reply { at })| at.0;
        (Ask { .. } Reply { .. })[within 500ms]);
    let csv = format!("at,kind\n{asked},Ask\n{answered},Reply\n");
    let value = |time: &str| if time.contains(':') { format!("{time:?}") } else { time.into() };
    let json = format!(
        "\n{{\"at\":{},\"kind\":\"Ask\"}}\n{{\"at\":{},\"kind\":\"Reply\"}}\n",
        value(asked),
        value(answered)
    );
    [
        run!(plain, Call, &csv),
        run!(plain, Call, &json),
        run!(tagged, Tagged, &csv),
        run!(tagged, Tagged, &json),
    ]
}

#[test]
fn common_spellings_are_read_without_being_told() {
    let expected = Time(Duration::from_secs(1_709_287_200));
    for text in [
        "01/Mar/2024:10:00:00 +0000",
        "[01/Mar/2024:02:00:00 -0800]",
        "2024/03/01 10:00:00",
        "2024/3/1 10:00",
        "Fri, 01 Mar 2024 11:00:00 +0100",
        "Fri, 1 Mar 2024 10:00:00 GMT",
        "1 Mar 2024 05:00 EST",
        "Fri, 01 Mar 2024 10:00:00 UTC",
        "Fri Mar  1 10:00:00 2024",
        "2024-03-01 10:00:00 UTC",
        "2024-03-01T10:00:00.000 GMT",
        "2024-03-01 10:00:00 +0000 UTC",
        "2024-03-01 11:00:00+01",
        "2024-03-01 10:00",
        "2024-03-01T10:00Z",
        "2024-03-01 15:30 +05:30",
        "2024-03-01T11:00:00+01:00[Europe/Paris]",
        "20240301T100000Z",
        "20240301100000",
        "20240301100000000",
    ] {
        assert_eq!(text.parse(), Ok(expected), "{text}");
    }
    for text in [
        "2024-03-01",
        "Fri, 01 Mar 2024 10:00:00 CET",
        "2024-03-01T10:00:00[Europe/Paris]",
        "2024-03-01 10:00:00 PM",
        "01/03/24 10:00:00",
        "99999999999",
        "20241301100000",
        "202403011000",
        "240301100000",
    ] {
        assert!(text.parse::<Time>().is_err(), "{text}");
    }
}

#[test]
fn a_refusal_shows_the_line_that_reads_the_time() {
    time_format!(Stamp = "%m/%d/%Y %H:%M");
    time_format!(Syslog = "%b %e %H:%M:%S" in 2024);
    time_format!(Day = "%Y-%m-%d", Clock = "%H:%M:%S");
    for (text, line) in [
        (
            "3/1/2024 10:00",
            r#"time_format!(Stamp = "%m/%d/%Y %H:%M");`, with `%d/%m/%Y` if the day"#,
        ),
        ("13/1/24 10:00", r#"time_format!(Stamp = "%d/%m/%y %H:%M");`, and"#),
        ("Mar  1 10:00:00", r#"time_format!(Stamp = "%b %e %H:%M:%S" in 2024);"#),
        ("2024-03-01", r#"time_format!(Day = "%Y-%m-%d", Clock = "%H:%M:%S");"#),
        ("10:00:00", r#"time_format!(Day = "%Y-%m-%d", Clock = "%H:%M:%S");"#),
        ("202403011000", r#"time_format!(Stamp = "%Y%m%d%H%M");"#),
        ("soon", "time_format!(Stamp = "),
    ] {
        let refusal = text.parse::<Time>().unwrap_err().to_string();
        assert!(refusal.contains(line), "{refusal}");
    }
    let expected = Duration::from_secs(1_709_287_200);
    assert_eq!("3/1/2024 10:00".parse(), Ok(Stamp(expected)));
    assert_eq!("Mar  1 10:00:00".parse(), Ok(Syslog(expected)));
    assert_eq!(
        "2024-03-01".parse::<Day>().unwrap().0 + "10:00:00".parse::<Clock>().unwrap().0,
        expected
    );

    time_format!(Yearless = "%b %e %H:%M:%S");
    assert!("Mar  1 10:00:00".parse::<Yearless>().unwrap_err().to_string().contains("`in 2024`"));
}

#[test]
fn a_date_and_a_time_in_two_columns() {
    time_format!(Day = "%y%m%d", Clock = "%H%M%S");
    #[derive(Deserialize)]
    #[serde(tag = "kind")]
    enum Block {
        Ask { date: Day, time: Clock },
    }
    let rule = nomre!(for Block; time |Block::Ask { date, time }| date.0 + time.0; (Ask { .. }{1,})[every 1m]);
    let log = "Date,Time,kind\n081109,235930,Ask\n81110,30,Ask\n081110,000131,Ask\n";
    run!(rule, Block, log).assert_finds(&["line 4"]);
    run!(rule, Block, log.replace("000131", "000171"))
        .assert_says(2, "line 4: `000171` is no time of the form `%H%M%S`");
}

#[test]
fn no_number_is_silently_a_time_centuries_away() {
    for run in asked_and_answered("20240301100000", "20240301100500") {
        run.assert_finds(&["line 3"]);
        assert!(run.results.contains("2024-03-01T10:00:00.5Z"), "{run:?}");
    }
    asked_and_answered("50000000000", "50000000001")
        .iter()
        .for_each(|it| it.assert_says(2, "is no time"));
    for run in asked_and_answered("1700000000", "9999999999") {
        run.assert_says(1, "line 3: the time is a number that was read as 2286-");
    }
}

#[test]
fn a_number_that_lands_in_1970_is_warned_of() {
    for (asked, answered) in
        [("45352.375", "45352.5"), ("203615", "203615"), ("20240301", "20240301")]
    {
        for run in asked_and_answered(asked, answered) {
            run.assert_says(0, "line 2: the time is a number that was read as seconds since 1970");
            assert!(run.errors.contains("86_400.0") && run.errors.contains("%H%M%S"), "{run:?}");
        }
    }
    for (asked, answered) in [("0", "0.25"), ("1970-01-02T00:00:00Z", "1970-01-02T00:00:00Z")] {
        asked_and_answered(asked, answered).iter().for_each(|run| run.assert_finds(&[]));
    }
}

#[test]
fn a_number_keeps_all_its_digits() {
    let asked = "1700001466.959015040";
    asked_and_answered(asked, "1700001467.459015040").iter().for_each(|run| run.assert_finds(&[]));
    asked_and_answered(asked, "1700001467.459015041")
        .iter()
        .for_each(|run| run.assert_finds(&["line 3"]));
}

#[test]
fn a_leap_second_does_not_move_time_back() {
    let times = [
        "2016-12-31T23:59:59.9Z",
        "2016-12-31T23:59:60.1Z",
        "2017-01-01 00:59:60.8 +0100",
        "2017-01-01T00:00:00Z",
    ];
    assert!(times.map(|text| text.parse::<Time>().unwrap()).is_sorted());
    asked_and_answered(times[0], times[1]).iter().for_each(|run| run.assert_finds(&[]));
}

#[derive(Deserialize)]
#[serde(tag = "event")]
enum Job {
    Start { at: Time, job: u32 },
    Done { at: Time, job: u32 },
}

fn jobs(log: &str) -> Run {
    let rule = nomre!(for Job;
        time |(Job::Start { at, .. } | Job::Done { at, .. })| at.0;
        never <j: u32. Start { job: j, .. } !Done { job: j, .. }*>[for 5m]);
    run!(rule, Job, log)
}

#[test]
fn rows_of_unknown_kinds_show_that_time_has_passed() {
    let row = |kind: &str, time: &str| {
        format!("{{\"event\":\"{kind}\",\"job\":7,\"at\":\"2024-03-01 {time}\"}}\n")
    };
    let beats = row("Beat", "10:04") + &row("Beat", "10:06") + &row("Beat", "13:00");
    let run = jobs(&(row("Start", "10:00") + &beats));
    assert_eq!(run.places(), (1, vec!["line 3"]));
    assert!(!run.errors.contains("waiting"), "{run:?}");
    let run = jobs(&(row("Start", "10:00") + &row("Beat", "10:04").repeat(3_000)));
    assert_eq!((run.status, run.errors.lines().count()), (0, 1));
    let csv = "at,event,job\n2024-03-01 10:00,Start,7\n2024-03-01 13:00,Beat,\n";
    assert_eq!(jobs(csv).places(), (1, vec!["line 3"]));

    #[derive(Deserialize)]
    enum Step {
        Start {
            ms: u64,
        },
        #[serde(other)]
        Other,
    }
    let rule = nomre!(for Step;
        time |step| if let Step::Start { ms } = step { Some(Duration::from_millis(*ms)) } else { None };
        never (Start { .. } _*)[for 5m]);
    run!(rule, Step, "{\"Start\":{\"ms\":0}}\n{\"Beat\":{\"ms\":300001}}")
        .assert_finds(&["line 2"]);
}

#[test]
fn a_key_that_still_waits_is_named_if_the_last_rows_have_no_time() {
    let start = "{\"event\":\"Start\",\"job\":7,\"at\":1700000000}\n";
    for last in [
        "{\"event\":\"Beat\",\"ts\":1700010800}",
        "{\"event\":\"Beat\",\"at\":\"later\"}",
        "still here",
    ] {
        jobs(&format!("{start}{last}"))
            .assert_says(0, "still waiting: `j` = `7` in the pattern since line 1");
        let done = jobs(&format!("{start}{}{last}", start.replace("Start", "Done")));
        assert!(done.status == 0 && !done.errors.contains("deadline"), "{done:?}");
    }
}
