//! The log checker on a service's rows, against code written by hand on `csv` and `serde_json`.
//!
//! A row has seven columns, with an RFC 3339 time and ids that are strings. The rule is a deadline.

use std::collections::{HashMap, VecDeque};
use std::fmt::Write;
use std::io;
use std::process::ExitCode;
use std::time::Duration;

use fastrand::Rng;
use jiff::{SignedDuration, Timestamp};
use nomre::logs::{Checker, Time};
use nomre::{Alphabet, DefaultHasher, Monitor, nomre};
use serde::Deserialize;

use crate::duel::{Arena, Inputs};
use crate::workloads;

const ROWS: usize = 300_000;
const LIVE: usize = 1_000;
const BOUND: SignedDuration = SignedDuration::from_secs(30);

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Request,
    Reply,
}

#[derive(Deserialize)]
struct Plain<'a> {
    at: Time,
    event: Kind,
    id: &'a str,
}

#[derive(Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Tagged<'a> {
    Request { at: Time, id: &'a str },
    Reply { at: Time, id: &'a str },
}

nomre! {
    static PLAIN: PlainRules = for Plain<'_>;
        match {
            Plain { event: Kind::Request, id, .. } => Request(id),
            Plain { event: Kind::Reply, id, .. } => Reply(id),
        }
        time |row| row.at.0;
        rule answered = each <r: String. Request(r) Reply(r)>[within 30s];
}

nomre! {
    static TAGGED: TaggedRules = for Tagged<'_>;
        time |(Tagged::Request { at, .. } | Tagged::Reply { at, .. })| at.0;
        rule answered = each <r: String. Request { id: r, .. } Reply { id: r, .. }>[within 30s];
}

/// The requests that wait, and their deadlines in order.
#[derive(Default)]
struct ByHand {
    waiting: HashMap<Box<str>, Timestamp, DefaultHasher>,
    deadlines: VecDeque<(Timestamp, Box<str>)>,
}

impl ByHand {
    fn step(&mut self, at: &str, event: Kind, id: &str) -> bool {
        let Ok(now) = at.parse::<Timestamp>() else { return false };
        while self.deadlines.front().is_some_and(|(deadline, _)| *deadline < now) {
            let (deadline, id) = self.deadlines.pop_front().unwrap();
            if self.waiting.get(&id) == Some(&deadline) {
                return false;
            }
        }
        match event {
            Kind::Request => {
                self.deadlines.push_back((now + BOUND, id.into()));
                self.waiting.insert(id.into(), now + BOUND).is_none()
            }
            Kind::Reply => self.waiting.remove(id).is_some(),
        }
    }
}

fn csv_by_hand(log: &str) -> bool {
    let mut reader = csv::Reader::from_reader(log.as_bytes());
    let header = reader.headers().unwrap();
    let [at, event, id] =
        ["at", "event", "id"].map(|name| header.iter().position(|it| it == name).unwrap());
    let (mut checker, mut row) = (ByHand::default(), csv::StringRecord::new());
    while reader.read_record(&mut row).unwrap() {
        let kind = if &row[event] == "request" { Kind::Request } else { Kind::Reply };
        if !checker.step(&row[at], kind, &row[id]) {
            return false;
        }
    }
    checker.waiting.is_empty()
}

fn json_by_hand(log: &str) -> bool {
    #[derive(Deserialize)]
    struct Row<'a> {
        at: &'a str,
        event: Kind,
        id: &'a str,
    }
    let (mut checker, mut input, mut line) =
        (ByHand::default(), io::BufReader::new(log.as_bytes()), String::new());
    while io::BufRead::read_line(&mut input, &mut line).unwrap() > 0 {
        let Row { at, event, id } = serde_json::from_str(&line).unwrap();
        if !checker.step(at, event, id) {
            return false;
        }
        line.clear();
    }
    checker.waiting.is_empty()
}

#[derive(Clone, Copy)]
enum Format {
    Csv,
    Json,
}

/// The opposite log lacks its last reply.
fn logs(format: Format) -> Inputs<String> {
    let (mut rng, mut ids, mut waiting) = (Rng::with_seed(1), workloads::ids(), VecDeque::new());
    let mut now: Timestamp = "2024-03-01T10:00:00Z".parse().unwrap();
    let mut log = String::from(if let Format::Csv = format {
        "at,event,id,user,path,status,bytes\n"
    } else {
        ""
    });
    let mut before_last = 0;
    for left in (1..=ROWS).rev() {
        let is_request = waiting.len() < left && waiting.len() < LIVE / 2 + rng.usize(..LIVE);
        let (event, id) = if is_request {
            waiting.extend(ids.next());
            ("request", waiting[waiting.len() - 1])
        } else {
            ("reply", waiting.swap_remove_front(rng.usize(..waiting.len().min(20))).unwrap())
        };
        now += Duration::from_micros(rng.u64(..2_000));
        let (user, item, bytes) = (id % 5_000, id % 977, rng.u32(..90_000));
        before_last = log.len();
        match format {
            Format::Csv => writeln!(log, "{now:.3},{event},{id:016x},user{user},/api/items/{item},200,{bytes}"),
            Format::Json => writeln!(
                log,
                r#"{{"at":"{now:.3}","event":"{event}","id":"{id:016x}","user":"user{user}","path":"/api/items/{item}","status":200,"bytes":{bytes}}}"#
            ),
        }
        .unwrap();
    }
    Inputs { opposite: log[..before_last].into(), timed: log }
}

fn checker<'a, A: Alphabet<Name = String>>(
    monitor: Monitor<A>,
    argument: &str,
    log: &'a str,
) -> Checker<'a, A> {
    Checker::new(monitor).arguments([argument]).sample(log).output(io::sink(), io::sink())
}

pub fn all(arena: &mut Arena) {
    let is_clean = |status| status == ExitCode::SUCCESS;
    let plain = |argument, log: &str| {
        is_clean(checker(PLAIN.monitor(), argument, log).run(|row| row.read::<Plain>()))
    };
    let tagged = |log: &String| {
        is_clean(checker(TAGGED.monitor(), "--plain", log).run(|row| row.read::<Tagged>()))
    };
    for (name, format) in [("CSV", Format::Csv), ("JSON", Format::Json)] {
        let by_hand = |log: &String| match format {
            Format::Csv => csv_by_hand(log),
            Format::Json => json_by_hand(log),
        };
        arena.duel(
            &format!("logs, {name}, a struct"),
            || logs(format),
            |log| plain("--plain", log),
            by_hand,
        );
        arena.duel(&format!("logs, {name}, a tagged enum"), || logs(format), tagged, by_hand);
    }
    let (reordered, direct) =
        (|log: &String| plain("--reorder=5s", log), |log: &String| plain("--plain", log));
    arena.duel("logs, --reorder 5s against none", || logs(Format::Csv), reordered, direct);

    // Each request is made twice, and so gives a violation with two lines to show.
    let faulty = |violations: usize| {
        let rows =
            (0..2 * violations).map(|at| format!("1700000000,request,{}\n", at % violations));
        rows.collect::<String>()
    };
    let pair =
        || Inputs { timed: [faulty(8_000), faulty(800)], opposite: [String::new(), String::new()] };
    arena.duel(
        "logs, --pretty, 8,000 sessions at fault against 800",
        pair,
        |[many, _]| plain("--pretty", many),
        |[_, few]| plain("--pretty", few),
    );
}
