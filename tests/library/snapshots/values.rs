//! Names and variables of all sorts of types, and those that cannot be stored.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::ThreadId;
use std::time::Duration;

use nomre::snapshot::Snapshot;
use nomre::{AnyName, Event, nomre};
use serde::{Deserialize, Serialize};

use super::{said, through_json, through_postcard};

fn refusal(snapshot: &Snapshot) -> String {
    assert!(postcard::to_allocvec(snapshot).is_err());
    serde_json::to_string(snapshot).unwrap_err().to_string()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
enum Id {
    Number(u64),
    Text(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Opaque(u8);

impl Opaque {
    fn bump(&mut self) -> u8 {
        self.0 += 1;
        self.0
    }
}

#[derive(Debug)]
enum Ev<'a> {
    Many(u8, u64, i128, &'a str, &'a [u8], &'a Path),
    Own(Arc<Id>, u8),
    Thread(u8, ThreadId),
    Hidden(Opaque, u8),
}

#[test]
fn names_of_the_usual_types_keep_their_types() {
    let rules = nomre!(for Ev<'_>; each <a, b, c, d, e, f. Many(a, b, c, d, e, f){2}>);
    let event = Ev::Many(7, 7, i128::MIN, "it's \"7\"", b"\xff", Path::new("7"));
    let mut first = rules.monitor();
    first.step(&event).unwrap();
    for through in [through_json, through_postcard] {
        let mut second = rules.monitor().restore(through(&first.snapshot())).unwrap();
        assert_eq!(second.sessions(), first.sessions());
        assert_eq!(second.sessions()[0].keys()[5], AnyName::new(PathBuf::from("7")));
        second.step(&event).unwrap();
        second.finish().unwrap();
    }
}

#[test]
fn a_name_of_another_type_is_stored_once_its_binder_declares_that() {
    let event = Ev::Own(Arc::new(Id::Text("7".into())), 1);
    let mut vague = nomre!(for Ev<'_>; each <id, n. Own(id, n){2}>).monitor();
    vague.step(&event).unwrap();
    assert_eq!(
        refusal(&vague.snapshot()),
        "in `for Ev<'_>; each <id, n. Own(id, n){2}>`, the name `Text(\"7\")` of `id` cannot be stored: \
         declare the type of `id`, as in `<id: Type. …>`, and give it `Serialize` and `Deserialize`"
    );
    let error = vague.clone().restore(vague.snapshot()).unwrap_err();
    assert_eq!(error.to_string(), refusal(&vague.snapshot()));

    let declared = nomre!(for Ev<'_>; each <id: Arc<Id>, n. Own(id, n){2}>);
    let mut first = declared.monitor();
    first.step(&event).unwrap();
    let mut second = declared.monitor().restore(through_postcard(&first.snapshot())).unwrap();
    second.step(&event).unwrap();
    second.finish().unwrap();
}

#[test]
fn the_error_finds_the_binder_wherever_the_name_is() {
    let event = Ev::Thread(1, std::thread::current().id());
    let mut inner = nomre!(for Ev<'_>; each <k: u8. <t. Thread(k, t){2}>>).monitor();
    let mut history = nomre!(for Ev<'_>; each <k: u8. <new t. Thread(k, t)>>).monitor();
    let mut declared = nomre!(for Ev<'_>; each <k: u8, t: ThreadId. Thread(k, t){2}>).monitor();
    inner.step(&event).and(history.step(&event)).and(declared.step(&event)).unwrap();
    assert!(refusal(&inner.snapshot()).contains("declare the type of `t`, as"));
    assert!(refusal(&history.snapshot()).contains("declare the type of `t`, as"));
    let lacking = "of `t` cannot be stored: its type lacks `Serialize` or `Deserialize`";
    assert!(refusal(&declared.snapshot()).ends_with(lacking));
}

#[test]
fn a_name_that_would_come_back_as_another_is_refused() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    struct Lossy(u8, #[serde(skip)] u8);

    let mut monitor = nomre!(each <n. A(n) B(n)>).monitor();
    monitor.step(&Event::new("A", [Lossy(1, 2)])).unwrap();
    assert!(refusal(&monitor.snapshot()).contains("gives another value"));
}

#[test]
fn variables_come_back_exactly_and_only_those_that_change_need_serde() {
    type Odd = (BTreeMap<(u8, u8), f32>, Option<Option<u128>>, Duration);
    let rules = nomre!(for Ev<'_>; let odd: Odd = Odd::default(); let zero: f64 = 0.0;
        let unit: &'static str = "bytes"; let opaque: Opaque = Opaque(1);
        each <k: u8. Thread(k, _)[do
            odd = (BTreeMap::from([((1, opaque.0), f32::NAN)]), Some(None), Duration::MAX);
            zero = -(unit.len() as f64) * 0.0;
        ] Hidden(_, k)[if odd.1.is_none() && zero == 0.0]>);
    let mut first = rules.monitor();
    first.step(&Ev::Thread(1, std::thread::current().id())).unwrap();
    assert_eq!(first.sessions()[0].variables()[1].1, "-0.0");
    for through in [through_json, through_postcard] {
        let second = rules.monitor().restore(through(&first.snapshot())).unwrap();
        assert_eq!(second.sessions(), first.sessions());
    }
}

#[test]
fn a_variable_or_an_aggregate_that_cannot_be_stored_is_named() {
    let event = Ev::Hidden(Opaque(1), 1);
    let mut changed = nomre!(for Ev<'_>; let o: Opaque = Opaque(0); each <k: u8. Hidden(_, k)[do _ = o.bump()]{2}>).monitor();
    changed.step(&event).unwrap();
    assert!(refusal(&changed.snapshot()).contains("the variable `o` cannot be stored"));

    let mut window =
        nomre!(for Ev<'_>; never <k: u8. Hidden(o, k)>[over 1s if distinct(o) > 1]).monitor();
    assert_eq!(said(window.advance(Duration::ZERO).and(window.step(&event))), [""; 0]);
    assert!(refusal(&window.snapshot()).contains("a value of `distinct(o)` cannot be stored"));
}

#[test]
fn names_of_another_type_are_refused() {
    let pattern = nomre!(each <n. A(n) B(n)>);
    let mut first = pattern.monitor();
    first.step(&Event::new("A", [String::from("7")])).unwrap();
    let error = pattern.monitor::<u32>().restore(first.snapshot()).unwrap_err().to_string();
    assert!(error.contains("a name cannot be read: invalid type: string \"7\""), "{error}");
}
