//! Traces of the user's own events.

use std::collections::HashSet;
use std::time::Duration;

use nomre::generate::{Draft, Error, TypedGenerator};
use nomre::{ViolationKind, nomre};

#[derive(Debug, PartialEq)]
pub enum Io {
    Open { path: String, fd: u32 },
    Write(u32, u64),
    Seek(u32),
    Dup(u32, u32),
    Close(u32),
    Tick,
}

pub fn io(draft: &mut Draft) -> Io {
    match draft.letter() {
        "Open" => Io::Open { fd: draft.name() as u32, path: format!("/tmp/{}", draft.name()) },
        "Write" => Io::Write(draft.name() as u32, draft.number(0..16)),
        "Seek" => Io::Seek(draft.name() as u32),
        "Dup" => Io::Dup(draft.name() as u32, draft.name() as u32),
        "Close" => Io::Close(draft.name() as u32),
        _ => Io::Tick,
    }
}

/// A hundred traces of a pattern, all of which it matches.
macro_rules! traces {
    ($pattern:expr, $make:expr) => {{
        let pattern = $pattern;
        let generator = TypedGenerator::new(&pattern, $make).unwrap();
        let traces: Vec<_> = generator.traces(1).take(100).collect();
        traces.iter().for_each(|trace| pattern.assert_match(trace));
        assert!(generator.traces(1).take(5).eq(traces.iter().take(5).map(|it| it.as_slice())));
        traces
    }};
}

#[test]
fn filters_and_guards_hold_and_each_is_met() {
    let traces = traces!(
        nomre!(for Io; each <f: u32. Open { fd: f, .. }
            (Write(f, 7) Seek(f) | Write(f, n)[if *n > 12])* Close(f)>),
        io
    );
    let sizes = traces.iter().flatten().filter_map(|event| match event {
        Io::Write(_, size) => Some(*size),
        _ => None,
    });
    assert_eq!(sizes.collect::<HashSet<_>>(), HashSet::from([7, 13, 14, 15]));
}

#[test]
fn names_find_their_fields_whatever_their_type_and_order() {
    let traces = traces!(
        nomre!(for Io; each <path. <new f. Open { path, fd: f } <new g. Dup(f, g) Close(g)>>>),
        io
    );
    assert!(traces.iter().any(|trace| trace.len() > 20));
}

#[test]
fn events_that_the_pattern_does_not_mention_come_where_it_allows() {
    let traces = traces!(nomre!(for Io; <f. Open { fd: f, .. } !Close(f)* Close(f)>*), io);
    assert!(traces.iter().flatten().any(|event| *event == Io::Tick));
}

#[test]
fn variables_are_honoured() {
    let counted = traces!(
        nomre!(for Io; let next: u64 = 0; each <f: u32. Open { fd: f, .. }
            Write(f, n)[if *n == next][do next += 1]* Close(f)[if next >= 3]>),
        io
    );
    assert!(counted.iter().flatten().any(|event| matches!(event, Io::Write(_, 6..))));
    assert!(counted.iter().all(|trace| trace.len() <= 32));
    assert!(counted.iter().collect::<Vec<_>>().windows(2).filter(|it| it[0] != it[1]).count() > 80);

    let long = traces!(nomre!(for Io; let n: u8 = 0; (Tick[do n += 1]*)[if n == 40]), io);
    assert!(long.iter().all(|trace| trace.len() == 40));
}

#[test]
fn a_free_name_is_found_among_the_numbers() {
    let pattern = nomre!(for Io; free log: u32; (Write(log, _) | <f: u32. Seek(f)>)*);
    let traces = traces!(pattern.with([2_u32]), io);
    assert!(traces.iter().flatten().any(|event| matches!(event, Io::Write(2, _))));
    let unreachable = TypedGenerator::new(&pattern.with([70_000_u32]), io);
    assert_eq!(unreachable.unwrap_err(), Error::NoEvent("Write"));
}

#[test]
fn a_closure_that_leaves_an_atom_out_is_an_error() {
    let forgetful = TypedGenerator::new(&nomre!(for Io; Tick | Seek(_)), |_| Io::Tick).unwrap_err();
    assert_eq!(
        forgetful.to_string(),
        "the closure made no `Seek` event with the names, filters and guard of one of its atoms"
    );
    let too_small = TypedGenerator::new(&nomre!(for Io; Tick | Write(_, 16..)), io);
    assert_eq!(too_small.unwrap_err(), Error::NoEvent("Write"));
    let barred = TypedGenerator::new(&nomre!(for Io; let n: u8 = 0; Tick[if n > 0]), io);
    assert_eq!(barred.unwrap_err(), Error::NoTrace);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Login,
    Request,
    Reply,
}

#[derive(Debug, PartialEq)]
struct Record {
    millis: u64,
    kind: Kind,
    user: u64,
    id: u64,
}

nomre! {
    static SERVER: Server = for Record;
        match {
            Record { kind: Kind::Login, user, .. } => Login(user),
            Record { kind: Kind::Request, user, id, .. } => Request(id, user),
            Record { kind: Kind::Reply, id, .. } => Reply(id),
        }
        time |record| Duration::from_millis(record.millis);
        rule answered = each <new r: u64. Request(r, _) Reply(r)>[within 50ms];
        rule known = each <u: u64. Login(u) Request(_, u)*>;
        rule calm = never <u: u64. Request(_, u){3}>[within 20ms];
}

fn record(draft: &mut Draft) -> Record {
    let kind = match draft.letter() {
        "Login" => Kind::Login,
        "Request" => Kind::Request,
        _ => Kind::Reply,
    };
    Record { millis: draft.time().as_millis() as u64, kind, user: draft.name(), id: draft.name() }
}

#[test]
fn a_set_gets_traces_that_keep_all_its_rules() {
    let traces = traces!(SERVER.clone(), record);
    let replies = |trace: &&Vec<Record>| trace.iter().filter(|it| it.kind == Kind::Reply).count();
    assert!(traces.iter().filter(|trace| replies(trace) >= 3).count() > 25);
}

#[test]
fn a_set_gets_near_misses_for_each_of_its_rules() {
    let (generator, mut broken) = (TypedGenerator::new(&SERVER, record).unwrap(), HashSet::new());
    for miss in generator.near_misses(1).unwrap().take(150) {
        let report = SERVER.check(&miss.trace).unwrap_err();
        assert_eq!(report.violations()[0].index(), miss.index);
        broken.insert((report.violations()[0].rule().unwrap(), miss.kind));
    }
    let wanted = [
        ("answered", ViolationKind::Overdue),
        ("answered", ViolationKind::NotFresh),
        ("known", ViolationKind::NoSuchSession),
        ("calm", ViolationKind::Forbidden),
    ];
    assert!(wanted.iter().all(|it| broken.contains(it)), "{broken:?}");
}
