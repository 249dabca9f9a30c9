//! Gives one script to a monitor and to its shards.

use std::fmt::Debug;
use std::time::Duration;

use fastrand::Rng;
use nomre::shard::{Router, Shard};
use nomre::{Monitor, Reads, Violation};

pub enum Step<E> {
    Event(E),
    Advance(Duration),
}

type Violations<A> = Vec<Violation<<A as nomre::Alphabet>::Name>>;

/// The violations of one monitor, and those of `count` shards, merged. Indices have gaps, and now
/// and then a shard is given an event that is not for it.
pub fn both<A: Reads<E>, E>(
    fresh: &Monitor<A>,
    script: &[Step<E>],
    count: usize,
    rng: &mut Rng,
) -> (Violations<A>, Violations<A>) {
    let (mut monitor, mut router) = (fresh.clone(), Router::new(fresh).unwrap());
    let mut shards: Vec<_> =
        (0..count).map(|number| Shard::new(fresh.clone(), number, count).unwrap()).collect();
    let (mut one, mut many) = (vec![], vec![]);
    for step in script {
        let result = match step {
            Step::Advance(now) => {
                many.extend(shards.iter_mut().flat_map(|shard| shard.advance(*now)));
                monitor.advance(*now)
            }
            Step::Event(event) => {
                let (index, time) = (monitor.index() + rng.usize(..2), router.time(event));
                let destinations = router.route(event);
                for (number, shard) in shards.iter_mut().enumerate() {
                    let needs_it = destinations.iter().any(|it| it.shards(count).contains(&number));
                    many.extend(match needs_it || rng.u8(..8) == 0 {
                        true => shard.step(index, event),
                        false => shard.pass(index..index + 1, time),
                    });
                }
                monitor.step_at(index, event)
            }
        };
        one.extend(result.err().into_iter().flatten());
        let sessions = shards.iter().map(|shard| shard.monitor().session_count());
        assert_eq!(sessions.sum::<usize>(), monitor.session_count(), "{fresh:?}");
    }
    one.extend(monitor.finish().err().into_iter().flatten());
    many.extend(shards.into_iter().flat_map(Shard::finish));
    // The order must not depend on which shard answers first.
    rng.shuffle(&mut many);
    many.sort_by_key(|finding| finding.rank);
    (one, many.into_iter().map(|finding| finding.violation).collect())
}

pub fn shown<N: Debug>(violations: &[Violation<N>]) -> Vec<String> {
    violations.iter().map(|it| format!("{:?} {it:?}", it.rule())).collect()
}
