//! Snapshots of shards.

use nomre::shard::{Router, Shard};
use nomre::{Event, Monitor, nomre};

use super::{said, through_json, through_postcard, trace};

fn fresh() -> Monitor<Event> {
    nomre!(each <p, f. Open(p, f) (Close(p, f) | Exit(p) | Reboot)>[within 5s]).monitor()
}

fn shard(number: usize, count: usize) -> Shard<Event> {
    Shard::new(fresh(), number, count).unwrap()
}

#[test]
fn shards_that_restart_before_every_event_say_what_one_monitor_says() {
    let events = trace(
        "Open(1,3)@0s Open(2,3)@1s Open(5,1)@1s Open(6,1)@1s Exit(1)@2s Close(4,3)@7s Open(7,7)@8s",
    );
    let (mut one, mut router) = (fresh(), Router::new(&fresh()).unwrap());
    let (mut shards, mut findings, mut expected) =
        ([0, 1, 2].map(|it| shard(it, 3)), vec![], vec![]);
    for (index, event) in events.iter().enumerate() {
        let (now, destination) = (event.time().unwrap(), router.route(event)[0]);
        for (number, old) in shards.iter_mut().enumerate() {
            findings.extend(old.advance(now));
            let through = [through_json, through_postcard][index % 2];
            *old = shard(number, 3).restore(through(&old.snapshot())).unwrap();
            findings.extend(match destination.shards(3).contains(&number) {
                true => old.step(index, event),
                false => old.pass(index..index + 1, Some(now)),
            });
        }
        expected.extend(said(one.step(event)));
    }
    findings.extend(shards.into_iter().flat_map(Shard::finish));
    findings.sort_by_key(|finding| finding.rank);
    expected.extend(said(one.finish()));
    assert_eq!(expected.len(), 5);
    assert_eq!(findings.iter().map(|it| it.violation.to_string()).collect::<Vec<_>>(), expected);
}

#[test]
fn a_snapshot_goes_only_to_its_own_shard() {
    let errors = [
        shard(0, 2).restore(shard(1, 2).snapshot()).unwrap_err(),
        shard(1, 3).restore(shard(1, 2).snapshot()).unwrap_err(),
        fresh().restore(shard(1, 2).snapshot()).unwrap_err(),
    ];
    assert_eq!(errors.map(|it| it.to_string()), ["the snapshot is that of shard 1 of 2"; 3]);
    let error = shard(0, 2).restore(fresh().snapshot()).unwrap_err();
    assert_eq!(error.to_string(), "the snapshot is that of a monitor on its own");
}

#[test]
fn the_stored_file_of_a_shard_still_opens() {
    let mut first = shard(1, 2);
    for (index, event) in
        trace("Open(1,3)@0s Open(2,3)@1s Open(3,3)@1s Open(4,3)@2s").iter().enumerate()
    {
        assert!(first.step(index, event).is_empty());
    }
    let text =
        super::features::stored("shard.json", (super::json(&first.snapshot()) + "\n").as_bytes());
    let second = shard(1, 2).restore(serde_json::from_slice(&text).unwrap()).unwrap();
    let [found, expected] = [second, first].map(|it| {
        it.finish().into_iter().map(|it| (it.rank, it.violation.to_string())).collect::<Vec<_>>()
    });
    assert!(!found.is_empty() && found == expected, "{found:?}");
}
