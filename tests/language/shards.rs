//! Random patterns on 1 to 8 shards, against one monitor.

use std::collections::BTreeSet;

use fastrand::Rng;
use nomre::Recovery;
use nomre::shard::Router;

use self::support::{Step, both, shown};
use crate::sources::{RANDOM, SCRIPTED, setting};
use crate::{random, script};

#[path = "../support/shards.rs"]
mod support;

#[test]
fn shards_say_what_one_monitor_says_or_refuse() {
    let mut rng = Rng::with_seed(setting("NOMRE_SEED", 1));
    let (mut split, mut kinds) = (0, BTreeSet::new());
    for case in SCRIPTED.iter().map(|it| &it.case).chain(RANDOM.iter().map(|it| &it.0)) {
        let (source, free) = (case.source(), random::free(&mut rng));
        let monitor = with!(case, free, |pattern| pattern.monitor());
        if Router::new(&monitor).is_err() {
            continue;
        }
        split += 1;
        for count in 1..=8 {
            let script = script::random(&mut rng, &source, &free, 40, true);
            let step = |it: &script::Step| it.stamped().map_or(Step::Advance(it.now), Step::Event);
            let steps: Vec<_> = script.iter().map(step).collect();
            let text: Vec<_> = script.iter().map(ToString::to_string).collect();
            for recovery in [Recovery::Stay, Recovery::Drop] {
                let monitor = monitor.clone().with_recovery(recovery);
                let (one, many) = both(&monitor, &steps, count, &mut rng);
                let about = (case.text, &free, recovery, text.join(" "));
                assert_eq!(shown(&many), shown(&one), "on {count} shards: {about:?}");
                kinds.extend(one.iter().map(|it| it.kind().to_string()));
            }
        }
    }
    // To refuse everything would be exact too.
    assert!(split >= 50 && kinds.len() >= 5, "{split} patterns, with {kinds:?}");
}
