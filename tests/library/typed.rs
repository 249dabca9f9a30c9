//! Patterns over the user's own enum.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use nomre::{AnyName, Monitor, Report, ViolationKind, nomre};

#[derive(Debug)]
enum Io<'a> {
    Open { fd: u32, path: &'a str },
    Write(u32, usize),
    Close(u32),
    Tick,
}

fn messages<N: std::fmt::Debug>(result: Result<(), Report<N>>) -> Vec<String> {
    result.err().into_iter().flatten().map(|violation| violation.to_string()).collect()
}

#[test]
fn unit_tuple_and_struct_variants() {
    let files = nomre!(for Io<'_>; each <f. Open { fd: f, .. } Write(f, _)* Close(f)>);
    let events =
        [Io::Open { fd: 3, path: "a" }, Io::Tick, Io::Write(3, 3), Io::Close(3), Io::Write(3, 1)];
    files.assert_match(&events[..4]);
    assert_eq!(
        messages(files.check(&events)),
        [
            "event 4: got `Write(3, _)`, but no live session has `f` = `3`; one starts with `Open { fd: 3, .. }`"
        ]
    );
    assert!(
        nomre!(for Io<'_>; <fd. Open { fd, .. } Tick (Write | Close { 0: fd })* Tick{0}>)
            .is_match(&events)
    );
}

#[test]
fn an_enum_from_another_crate() {
    use std::io::SeekFrom;
    let pattern = nomre!(for std::io::SeekFrom; <at. Start(at) Current(-4..=4)* Start(at)>);
    assert!(pattern.is_match([SeekFrom::Start(7), SeekFrom::Current(-1), SeekFrom::Start(7)]));
    assert!(nomre!(for Result<u8, ()>; <new n. Ok(n)>* Err).is_match([Ok(1), Ok(2), Err(())]));
}

#[test]
fn filters_and_guards() {
    #[derive(Debug)]
    enum Kind {
        Read,
        Write,
    }
    #[derive(Debug)]
    struct Fd(u32);
    #[derive(Debug)]
    enum Call<'a> {
        Reply(u8, u16),
        Flag(bool),
        Mode(Kind),
        Run(&'a str),
        Id(Fd),
        Pair((u8, u8), [u8; 2]),
    }
    let pattern = nomre!(for Call<'_>; ignore Flag(false) | Reply(_, code)[if code % 100 == 99];
        <r, c, f. Reply(r, 200..=299) Flag(true) Mode(Kind::Read) Run(c @ ("a" | "b")) Run(c)[if c.len() == 1]
            Id(Fd(f),) Pair((r, other), [.., r])[if other > r]>);
    let good = || {
        let calls = [
            Call::Reply(1, 204),
            Call::Flag(true),
            Call::Mode(Kind::Read),
            Call::Run("b"),
            Call::Run("b"),
        ];
        calls.into_iter().chain([Call::Id(Fd(1)), Call::Pair((1, 2), [0, 1])])
    };
    assert!(pattern.is_match([Call::Flag(false), Call::Reply(9, 599)].into_iter().chain(good())));
    let wrong = [
        (0, Call::Reply(1, 404)),
        (2, Call::Mode(Kind::Write)),
        (3, Call::Run("c")),
        (4, Call::Run("a")),
        (6, Call::Pair((1, 1), [0, 1])),
    ];
    for (at, call) in wrong {
        let mut calls: Vec<_> = good().collect();
        calls[at] = call;
        assert_eq!(pattern.check(&calls).unwrap_err().violations()[0].index(), at);
    }
}

#[test]
fn filters_decide_what_reads_and_not_what_fits() {
    let files = nomre!(for Io<'_>; each <f. Open { fd: f, .. } Write(f, len)[if *len > 0]*>);
    assert_eq!(
        messages(files.check([Io::Open { fd: 3, path: "" }, Io::Write(3, 0)])),
        [
            "event 1: got `Write(3, 0)`, but expected `Write(3, len)[if *len > 0]` or the end (session `f` = `3`, since event 0)"
        ]
    );

    enum Call {
        Opened(Result<u32, ()>),
        Other,
    }
    let calls = [Call::Opened(Err(())), Call::Other];
    assert_eq!(
        messages(nomre!(for Call; each <f. Opened(Ok(f))>).check(&calls)),
        ["event 0: got `Opened { .. }`, but expected `Opened(Ok(_))`"]
    );
    assert!(nomre!(for Call; ignore Opened(Err(_)); each <f. Opened(Ok(f))>).is_match(&calls));
    assert_eq!(
        messages(nomre!(for Call; Opened).check(&calls)),
        ["event 1: got a variant that the pattern does not mention, but expected the end"]
    );
}

#[test]
fn names_of_different_types_never_clash() {
    enum Event {
        Numbers(u32, u64, i32),
        Lock(ThreadId, String),
    }
    let (thread, name) = (thread::current().id(), String::from("db"));
    let events = [Event::Numbers(1, 1, 1), Event::Lock(thread, name.clone())];
    let found = nomre!(for Event; <new a, new b: u64, c. Numbers(a, b, c) <t, l. Lock(t, l)>>)
        .find(&events)
        .unwrap();
    assert_eq!(found.range(), 0..2);
    assert_eq!(
        (found.get("t").unwrap().get(), found.get("l").unwrap().get()),
        (Some(thread), Some(name))
    );
    assert_eq!(
        (found.get("b").unwrap().get::<u64>(), found.get("b").unwrap().get::<u32>()),
        (Some(1), None)
    );
}

#[test]
fn a_borrowed_type_and_its_owned_form_are_one() {
    enum Event<'a> {
        Text(&'a str, String, Cow<'a, str>, Arc<str>, &'a String),
        Number(&'a u32, u32, Box<u32>),
        Bytes(&'a [u8], Vec<u8>),
        Place(&'a Path, PathBuf),
    }
    let (text, number) = (String::from("a"), 7);
    let events = [
        Event::Text(&text, text.clone(), Cow::from(&text), text.as_str().into(), &text),
        Event::Number(&number, 7, 7.into()),
        Event::Bytes(text.as_bytes(), text.clone().into()),
        Event::Place(Path::new(&text), text.clone().into()),
    ];
    assert!(nomre!(for Event<'_>; <t, n, b, p. Text(t, t, t, t, t) Number(n, n, n) Bytes(b, b) Place(p, p)>).is_match(&events));
    assert!(nomre!(for Event<'_>; <t: String. Text(t, t, t, t, t)> _ _ _).is_match(&events));
    assert!(nomre!(for Event<'_>; _ <n: &u32. Number(n, n, n)> _ _).is_match(&events));
    assert!(nomre!(for Event<'_>; _ _ <b: Vec<u8>. Bytes(b, b)> _).is_match(&events));
    assert!(nomre!(for Event<'_>; _ _ _ <p: PathBuf. Place(p, p)>).is_match(&events));
}

nomre! {
    static PATHS: Paths = for Io<'_>; each <path: String. Open { path, .. } Tick>;
}

#[test]
fn events_can_borrow_from_a_reused_buffer() {
    struct Server {
        monitor: Monitor<Paths>,
    }
    let (mut server, mut buffer) = (Server { monitor: PATHS.monitor() }, String::new());
    let verdicts = ["a", "b", "a"].map(|line| {
        line.clone_into(&mut buffer);
        server.monitor.step(&Io::Open { fd: 0, path: &buffer }).is_ok()
    });
    assert_eq!(verdicts, [true, true, false]);
    assert_eq!(server.monitor.sessions()[1].keys(), ["b"]);
}

#[test]
fn a_name_is_copied_only_to_be_kept() {
    static COPIES: AtomicUsize = AtomicUsize::new(0);
    #[derive(Debug, PartialEq, Eq, Hash)]
    struct Id(u32);
    impl Clone for Id {
        fn clone(&self) -> Self {
            COPIES.fetch_add(1, Ordering::Relaxed);
            Self(self.0)
        }
    }
    enum Event {
        Open(Id),
        Write(Id, Id),
        Close(Id),
    }
    let pattern = nomre!(for Event; each <f: Id. Open(f) <by: Id. Write(f, by)>* Close(f)>);
    for general in [false, true] {
        let mut monitor = pattern.monitor();
        if general {
            nomre::__private::generalize(&mut monitor);
        }
        let writes = (2..100).map(|by| Event::Write(Id(1), Id(by)));
        for event in [Event::Open(Id(1))].into_iter().chain(writes).chain([Event::Close(Id(1))]) {
            monitor.step(&event).unwrap();
        }
        assert_eq!(COPIES.swap(0, Ordering::Relaxed), 1);
    }
}

#[test]
fn a_monitor_works_behind_a_mutex() {
    nomre!(const FILES: Files = for Io<'_>; each <fd. Open { fd, .. } Close(fd)>);
    let monitor: Mutex<Monitor<Files>> = Mutex::default();
    assert!(FILES.is_match([] as [Io<'_>; 0]));
    thread::scope(|scope| {
        for fd in 0..8 {
            let step = |event| monitor.lock().unwrap().step(&event).unwrap();
            scope.spawn(move || {
                (0..100).flat_map(|_| [Io::Open { fd, path: "" }, Io::Close(fd)]).for_each(step)
            });
        }
    });
    let mut monitor = monitor.into_inner().unwrap();
    monitor.step(&Io::Open { fd: 9, path: "" }).unwrap();
    assert!(monitor.drop_session(&[AnyName::new(9_u32)]).is_some());
    assert_eq!(monitor.index(), 1601);
    monitor.finish().unwrap();
}

#[test]
fn free_names_are_typed() {
    nomre!(static ONLY: Only = for Io<'_>; free fd: u32, path: &str; Open { fd, path } <other. Close(other)>);
    let events = [Io::Open { fd: 3, path: "log" }, Io::Close(4)];
    assert!(ONLY.with((3, "log")).is_match(&events));
    assert!(!ONLY.with((3, String::from("other"))).is_match(&events));
    assert_eq!(
        ONLY.with((4, "log")).check(&events[..1]).unwrap_err().violations()[0].kind(),
        ViolationKind::Unexpected
    );
    assert!(
        nomre!(for Io<'_>; free a: u32, b: u32; Open { fd: a, .. } Close(b))
            .with([3, 4])
            .is_match(&events)
    );
}

#[test]
fn less_common_fields() {
    enum Event<'a> {
        Route(Vec<u32>, u8),
        Symbol(&'a std::ffi::CStr, std::ffi::CString),
        Pair(&'a (u8, u8)),
        Tick,
    }
    let events = [
        Event::Route(vec![1], 2),
        Event::Symbol(c"a", c"a".into()),
        Event::Pair(&(2, 1)),
        Event::Tick,
    ];
    let pattern = nomre!(for Event<'_>; free r: Vec<u32>;
        <n, s. Route(r, n) Symbol(s, s) Pair(&(n, other))[if format!("{other}") == "1"]> Tick
        (_* Tick)?);
    assert!(pattern.with([vec![1]]).is_match(&events));
    assert!(pattern.to_string().contains("Pair((n, other),)"));
}

#[test]
fn a_letter_can_have_many_rules() {
    let pattern = nomre!(for Io<'_>; <a: u32. Close(a) <b: u32. Close(b) Close(a) <c: u32. Close(c) Close(b)>>>*);
    let closes = |fds: [u32; 5]| fds.map(Io::Close);
    assert!(pattern.is_match(closes([1, 2, 1, 3, 2])));
    assert!(
        !pattern.is_match(closes([1, 2, 1, 2, 2])) && !pattern.is_match(closes([1, 2, 1, 3, 1]))
    );
}
