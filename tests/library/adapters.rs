//! The `match` clause: events of any type.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use nomre::{Report, nomre};

fn messages<N: std::fmt::Debug>(result: Result<(), Report<N>>) -> Vec<String> {
    result.err().into_iter().flatten().map(|violation| violation.to_string()).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Request,
    Reply,
    Noise,
}

#[derive(Debug)]
struct Record {
    kind: Kind,
    id: u64,
    status: u16,
}

fn record(kind: Kind, id: u64) -> Record {
    Record { kind, id, status: 200 }
}

nomre! {
    static ANSWERED: Answered = for Record;
        match {
            Record { kind: Kind::Request, id, .. } => Request(id),
            r if r.kind == Kind::Reply => Reply(r.id, r.status),
        }
        each <r: u64. Request(r) Reply(r, 200..=299)>;
}

#[test]
fn a_struct_with_a_kind() {
    let mut log = vec![record(Kind::Request, 1), record(Kind::Noise, 1), record(Kind::Reply, 1)];
    ANSWERED.assert_match(&log);
    log[2].status = 500;
    assert_eq!(
        messages(ANSWERED.check(&log))[0],
        "event 2: got `Reply(1, 500)`, but expected `Reply(1, 200..=299)` (session `r` = `1`, since event 0)"
    );
}

#[test]
fn a_value_that_is_not_covered_is_skipped_and_counted() {
    let log = [Kind::Noise, Kind::Request, Kind::Noise, Kind::Reply].map(|kind| record(kind, 1));
    let mut sessions = ANSWERED.monitor();
    log.iter().for_each(|event| sessions.step(event).unwrap());
    assert_eq!((sessions.ignored(), sessions.unmentioned(), sessions.index()), (2, 2, 4));

    // Not even `_` reads it.
    let pair = nomre!(for Record; match {
        Record { kind: Kind::Request, .. } => Request,
        Record { kind: Kind::Reply, .. } => Reply,
    } Request _);
    let mut sequential = pair.monitor();
    log.iter().for_each(|event| sequential.step(event).unwrap());
    let counts = &sequential.counts()[0];
    assert_eq!((counts.read, counts.skipped, sequential.is_match()), (2, 2, true));
    assert!(counts.unseen.is_empty());
    assert_eq!(pair.find(&log).unwrap().range().end, 4);
    assert!(!pair.is_match(&log[..3]));
}

#[test]
fn a_letter_that_is_not_mentioned_is_a_letter_like_any_other() {
    struct NoDebug;
    let requests = nomre!(for Record; match {
        r if r.kind == Kind::Request => Request(r.id),
        r => Other(r.kind, NoDebug),
    } Request*);
    assert_eq!(
        messages(requests.check([record(Kind::Noise, 1)])),
        ["event 0: got `Other(Noise, _)`, but expected `Request` or the end"]
    );
}

#[test]
fn accessors_may_borrow_from_temporaries() {
    struct Tag<'a>(&'a str);
    struct Qualified<'a>(&'a str);
    impl Tag<'_> {
        fn name(&self) -> Qualified<'_> {
            Qualified(self.0)
        }
    }
    impl AsRef<[u8]> for Qualified<'_> {
        fn as_ref(&self) -> &[u8] {
            self.0.as_bytes()
        }
    }
    enum Xml<'a> {
        Start(Tag<'a>),
        End(Tag<'a>),
    }
    let closed = nomre!(for Xml<'_>; match {
        Xml::Start(e) => Start(e.name().as_ref()),
        Xml::End(e) => End(e.name().0.to_lowercase().as_bytes()),
    } each <t. Start(t) End(t)>);
    let text = String::from("p P");
    assert!(closed.is_match([Xml::Start(Tag(&text[..1])), Xml::End(Tag(&text[2..]))]));
    assert!(!closed.is_match([Xml::Start(Tag(&text[2..])), Xml::End(Tag(&text[2..]))]));
}

#[test]
fn boxes_nested_matches_and_blocks() {
    struct Request {
        path: String,
    }
    enum Detail {
        Close(Cow<'static, str>),
        Other,
    }
    enum Call {
        Open(Box<Request>),
        More(Box<Detail>),
        Line(&'static str),
    }
    let files = nomre!(for Call; match {
        Call::Open(request) => Open(request.path),
        Call::More(detail) => match &**detail {
            Detail::Close(path) => Close(path),
            Detail::Other => _,
        },
        Call::Line(line) => {
            let (verb, path) = line.split_once(' ')?;
            let path = path.to_lowercase();
            if verb == "open" { Open(path) } else if verb == "close" { Close(path.trim()) }
        }
    } each <p: String. Open(p) Close(p)>);
    let calls = [
        Call::Open(Box::new(Request { path: "a".into() })),
        Call::Line("open B"),
        Call::More(Box::new(Detail::Other)),
        Call::Line("nonsense"),
        Call::Line("sync a"),
        Call::More(Box::new(Detail::Close("b".into()))),
        Call::Line("close A "),
    ];
    assert!(files.is_match(&calls));
    assert_eq!(files.check(&calls[..6]).unwrap_err().violations()[0].keys(), ["a"]);
    assert_eq!(files.find(&calls[..6]).unwrap().range(), 0..0);
    assert_eq!(files.find(&calls).unwrap().range(), 0..7);
}

#[test]
fn a_map_and_a_type_without_a_path() {
    let jobs = nomre!(for HashMap<&str, &str>; match {
        v if v.get("event") == Some(&"start") => Start(v.get("job")?),
        v if v.get("event") == Some(&"stop") => Stop(v.get("job")?),
    } each <j. Start(j) Stop(j)>);
    let event = |kind, job| HashMap::from([("event", kind), ("job", job)]);
    assert!(jobs.is_match([event("start", "a"), [("event", "stop")].into(), event("stop", "a")]));
    assert!(!jobs.is_match([event("start", "a"), event("stop", "b")]));

    let rising = nomre!(for (char, u8); match { ('+', n) => Up(n) } <new n. Up(n)>*);
    assert!(rising.is_match([('+', 1), ('-', 1), ('+', 2)]));
    assert!(!rising.is_match([('+', 1), ('+', 1)]));
}

#[test]
fn filters_and_guards_see_bindings_and_computed_values_alike() {
    const LARGEST: usize = 9;
    enum Line<'a> {
        Fields(&'a str, usize, Option<u8>),
        Text(&'a str),
    }
    let pattern = nomre!(for Line<'_>; match {
        Line::Fields(verb, length, user) => Say(verb, length, user),
        Line::Text(text) => Say(text.trim(), text.len(), Some(1_u8)),
    } ignore Say(_, LARGEST, ..) | Say(_, 100.., _);
        <u. Say("a" | "b", length, Some(u))[if *length > 1] Say(verb, .., Some(u))[if *verb == "c"]>);
    let (fields, text) = (Line::Fields, Line::Text);
    assert!(pattern.is_match([fields("a", 2, Some(1)), text("123456789"), text("c")]));
    assert!(pattern.is_match([text(" b"), fields("c", 0, Some(1))]));
    assert!(!pattern.is_match([text("b"), text("c")]));
    assert!(!pattern.is_match([text(" b"), fields("c", 0, Some(2))]));
    assert!(!pattern.is_match([text(" b"), text("d")]));
}

#[test]
fn a_field_is_not_copied() {
    struct Line {
        opens: bool,
        path: String,
    }
    let files = nomre!(for Line; match {
        Line { opens: true, path } => Open(path),
        line => Write(line.path),
    } each <p: String. Open(p) Write(p)*>);
    let mut monitor = files.monitor();
    let [open, write] = [true, false].map(|opens| Line { opens, path: "log".into() });
    monitor.step(&open).and(monitor.step(&write)).unwrap();
    let writes = || (0..100).for_each(|_| monitor.step(&write).unwrap());
    assert_eq!(allocation_counter::measure(writes).count_total, 0);
}

#[test]
fn whole_inputs_may_hold_their_events_in_pointers() {
    let log = || [record(Kind::Request, 1), record(Kind::Reply, 1)];
    let shared: Vec<_> = log().map(Arc::new).into();
    assert!(ANSWERED.is_match(&shared) && ANSWERED.check(&shared[..1]).is_err());
    assert_eq!(ANSWERED.find(&shared).unwrap().range(), 0..2);
    ANSWERED.assert_match(&shared);
    ANSWERED.assert_match(&log().map(Rc::new));
    ANSWERED.assert_match(&log().map(Box::new));
    ANSWERED.assert_match(&log().each_ref());
    assert!(ANSWERED.is_match::<Record>(shared));
}

#[test]
fn an_enum_with_a_byte_for_its_tag_is_not_taken_for_a_struct() {
    #[repr(u8)]
    enum Packet {
        Data(u8),
        Stop { code: u8 },
    }
    let events = [Packet::Data(1), Packet::Stop { code: 1 }];
    assert!(nomre!(for Packet; <n. Data(n) Stop { code: n }>).is_match(&events));
    assert!(nomre!(for Packet; _ Stop { code: 1 }).is_match(&events));
}

#[test]
fn a_message_has_the_value_where_the_atom_has_a_range_or_code() {
    let log = [Record { kind: Kind::Reply, id: 1, status: 503 }];
    let rules = nomre! {
        for Record;
        match { record => Reply(record.id, record.status) }
        rule range = never <r: u64. Reply(r, 500..)>;
        rule cases = never <r: u64. Reply(r, 502 | 503)>;
        rule guard = never <r: u64. Reply(r, status)[if *status >= 500]>;
    };
    let report = rules.check(&log).unwrap_err();
    assert_eq!(report.violations().len(), 3);
    for violation in &report {
        assert!(violation.to_string().contains("got `Reply(1, 503)`"), "{violation}");
        assert_eq!(violation.names(), [1]);
    }
}
