//! Traces that must be refused.

use std::collections::HashSet;

use nomre::ViolationKind::{self, *};
use nomre::generate::{Error, Generator};
use nomre::{Pattern, nomre};

/// The kinds among a pattern's near misses, each of which is refused just where it says.
fn kinds(pattern: Pattern) -> HashSet<ViolationKind> {
    let generator = Generator::new(&pattern).unwrap();
    let misses: Vec<_> = generator.near_misses(1).unwrap().take(150).collect();
    for miss in &misses {
        let mut monitor = pattern.monitor();
        let refused = miss.trace.iter().position(|event| monitor.step(event).is_err());
        assert_eq!(refused.unwrap_or(miss.trace.len()), miss.index, "{miss:?}");
        assert_eq!(pattern.check(&miss.trace).unwrap_err().violations()[0].kind(), miss.kind);
    }
    assert!(misses.iter().map(|miss| miss.index).collect::<HashSet<_>>().len() > 10, "{pattern}");
    misses.iter().map(|miss| miss.kind).collect()
}

#[test]
fn each_way_to_break_a_pattern_comes() {
    assert_eq!(
        kinds(nomre!(each <new r. Req(r) Ack(r) Rep(r)>[within 1s])),
        HashSet::from([Unexpected, NotFresh, NoSuchSession, Unfinished, Overdue])
    );
    assert_eq!(kinds(nomre!(<n. n <m. n m>>*)), HashSet::from([Unexpected, NotFresh, Unfinished]));
    assert_eq!(kinds(nomre!(each <n. Nonce(n)>[for 5m])), HashSet::from([Unexpected]));
}

#[test]
fn a_never_gets_its_occurrences() {
    for pattern in [
        nomre!(never <u. Fail(u){5} Success(u)>[within 1m]),
        nomre!(never <r. Request(r) !Reply(r)*>[for 5s]),
    ] {
        assert_eq!(kinds(pattern), HashSet::from([Forbidden]));
    }
    let long = Generator::new(&nomre!(never <u. Fail(u){40} Success(u)>)).unwrap();
    assert!(long.near_misses(1).unwrap().take(5).all(|miss| miss.index == 40));
}

#[test]
fn a_pattern_that_matches_everything_has_none() {
    let generator = Generator::new(&nomre!(_*)).unwrap();
    assert_eq!(generator.near_misses(1).err(), Some(Error::NoNearMiss));
}
