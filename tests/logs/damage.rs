//! Logs that are damaged at random.

use nomre::logs::Time;
use nomre::nomre;
use serde::Deserialize;

use crate::{Run, run};

#[derive(Deserialize)]
enum Kind {
    Ask,
    Fail,
}

#[derive(Deserialize)]
struct Plain {
    at: Time,
    event: Kind,
}

#[derive(Deserialize)]
#[serde(tag = "event")]
enum Tagged {
    Ask { at: Time },
    Fail { at: Time },
}

/// Each has a `Fail` between two other events.
const LOGS: [&str; 4] = [
    "Title\nat,event,note\n2024-03-01 10:00,Ask,\"é\"\n2024-03-01 10:01,Fail,b\n2024-03-01 10:02,Ask,c\n",
    "#fields\tevent\tat\nAsk\t1700000000.5\nFail\t1700000001\nAsk\t1700000002\n",
    "{\"event\":\"Ask\",\"at\":1700000000}\n{\"x\":\"\\u00e9\",\"event\":\"Fail\",\"at\":1700000001}\n{\"event\":\"Ask\",\"at\":1700000002}\n",
    "{\"Records\":[{\"event\":\"Ask\",\"at\":1700000000},\r\n{\"event\":\"Fail\",\"at\":1700000001},{\"event\":\"Ask\",\"at\":1700000002}]}",
];

fn both_types(log: &[u8], option: &str) -> [Run; 2] {
    let plain = nomre! { for Plain;
        match { Plain { event: Kind::Ask, .. } => Ask, Plain { event: Kind::Fail, .. } => Fail }
        time |row| row.at.0;
        Ask*[every 3650d]
    };
    let tagged = nomre! { for Tagged;
        time |(Tagged::Ask { at } | Tagged::Fail { at })| at.0;
        Ask { .. }*[every 3650d]
    };
    [run!(plain, Plain, log, option), run!(tagged, Tagged, log, option)]
}

#[test]
fn one_stray_or_lost_character_never_makes_a_faulty_log_quietly_clean() {
    let strays = [
        "", "\"", ",", "\n", "\r", "\t", "#", "\\", "{", "}", "[", "]", ":", "\0", "\u{feff}", "é",
        "9",
    ];
    let options = ["--plain", "--pretty", "--sort", "--reorder=1s", "--skip-bad-rows"];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1_500 {
        let mut log = rng.choice(LOGS).unwrap().as_bytes().to_vec();
        let at = rng.usize(..log.len());
        log.splice(at..at + rng.usize(..2), rng.choice(strays).unwrap().bytes());
        let option = rng.choice(options).unwrap();
        for run in both_types(&log, option) {
            assert!(run.status != 0 || !run.errors.is_empty(), "{option} {}", log.escape_ascii());
        }
    }
}
