//! Snapshots that have been cut off, damaged or forged.

use fastrand::Rng;
use nomre::__private::resealed;
use nomre::snapshot::Snapshot;
use serde_json::{Value, json};

use super::features::{Feature, all};

fn rounds(usual: usize) -> usize {
    usual * std::env::var("NOMRE_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

type Read = fn(&[u8]) -> Option<Snapshot>;

fn formats(snapshot: &Snapshot) -> [(Vec<u8>, Read); 2] {
    [
        (serde_json::to_vec(snapshot).unwrap(), |bytes| serde_json::from_slice(bytes).ok()),
        (postcard::to_allocvec(snapshot).unwrap(), |bytes| postcard::from_bytes(bytes).ok()),
    ]
}

#[test]
fn a_snapshot_that_is_cut_off_is_an_error() {
    for feature in all() {
        for (bytes, read) in formats(&feature.midway().snapshot()) {
            assert!((0..bytes.len()).all(|end| read(&bytes[..end]).is_none()), "{}", feature.name);
        }
    }
}

#[test]
fn damage_is_an_error_unless_it_changes_nothing() {
    let mut rng = Rng::with_seed(1);
    for feature in all() {
        let whole = feature.midway().snapshot();
        for (bytes, read) in formats(&whole) {
            for _ in 0..rounds(200) {
                let (mut damaged, at) = (bytes.clone(), rng.usize(..bytes.len()));
                match rng.u8(..4) {
                    0 => _ = damaged.remove(at),
                    1 => damaged.insert(at, bytes[rng.usize(..bytes.len())]),
                    _ => damaged[at] ^= 1 << rng.u8(..8),
                }
                if let Some(Ok(monitor)) = read(&damaged).map(|it| feature.fresh.restored(it)) {
                    assert_eq!(super::json(&monitor.snapshot()), super::json(&whole));
                }
            }
        }
    }
}

#[test]
fn another_version_is_refused_by_its_number() {
    let snapshot = all()[0].midway().snapshot();
    let text = super::json(&snapshot).replace("\"version\":1", "\"version\":2");
    let error = serde_json::from_str::<Snapshot>(&text).unwrap_err().to_string();
    assert!(error.starts_with("the snapshot has version 2, and this nomre reads only"), "{error}");
}

/// The pointer to every part of a value, with the name of the field that it is in.
fn parts(value: &Value, pointer: &str, field: &str, found: &mut Vec<(String, String)>) {
    found.push((pointer.to_owned(), field.to_owned()));
    for (at, item) in value.as_array().into_iter().flatten().enumerate() {
        parts(item, &format!("{pointer}/{at}"), &format!("{field}[]"), found);
    }
    for (name, item) in value.as_object().into_iter().flatten() {
        parts(item, &format!("{pointer}/{name}"), name, found);
    }
}

/// Changes one part so that it mostly keeps its type, perhaps to what some snapshot has in such a field.
fn forge(rng: &mut Rng, value: &mut Value, donors: &[(String, Value)]) {
    let mut found = Vec::new();
    parts(value, "", "", &mut found);
    found.retain(|(pointer, _)| pointer.starts_with("/monitor/") && !pointer.contains("meaning"));
    let (pointer, field) = rng.choice(found).unwrap();
    match (value.pointer_mut(&pointer).unwrap(), rng.bool()) {
        (Value::Bool(truth), _) => *truth = !*truth,
        (part @ Value::Number(_), true) => {
            *part = json!(rng.choice([0, 1, 2, 3, 65_535, 1 << 62, 3 << 62, u64::MAX]));
        }
        (Value::Array(items), true) if !items.is_empty() => {
            let at = rng.usize(..items.len());
            if rng.bool() { drop(items.remove(at)) } else { items.push(items[at].clone()) }
        }
        (part, _) => {
            let alike: Vec<_> = donors.iter().filter(|donor| donor.0 == field).collect();
            *part = rng.choice(alike).map_or(Value::Null, |donor| donor.1.clone());
        }
    }
}

/// With its checksum put right a forgery may be a true snapshot, but it must never break a monitor.
#[test]
fn a_forged_snapshot_is_an_error_or_a_sound_monitor() {
    let (mut rng, features) = (Rng::with_seed(2), all());
    let stored = |feature: &Feature| serde_json::to_value(feature.midway().snapshot()).unwrap();
    let mut donors = Vec::new();
    for value in features.iter().map(stored) {
        let mut found = Vec::new();
        parts(&value, "", "", &mut found);
        donors.extend(
            found.into_iter().map(|(at, field)| (field, value.pointer(&at).unwrap().clone())),
        );
    }
    let (mut accepted, mut refused) = (0, 0);
    for feature in &features {
        let whole = stored(feature);
        for _ in 0..rounds(300) {
            let mut forged = whole.clone();
            (0..rng.u8(1..4)).for_each(|_| forge(&mut rng, &mut forged, &donors));
            let Ok(snapshot) = serde_json::from_value(forged) else { continue };
            let Ok(mut monitor) = feature.fresh.restored(resealed(snapshot)) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            super::json(&monitor.snapshot());
            monitor.follow(&feature.after);
            monitor.follow(&feature.before);
            super::json(&monitor.snapshot());
        }
    }
    assert!(accepted > 1_000 && refused > 1_000, "{accepted} and {refused}");
}
