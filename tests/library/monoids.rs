//! The four nominal monoids, and the maps between them.

use std::fmt::Debug;
use std::hash::{BuildHasher, RandomState};

use fastrand::Rng;
use nomre::words::{Nominal, NominalMonoid, Permutation};
use nomre::{Event, GWord, LWord, MWord, SWord};

trait Word: NominalMonoid<Name = u8> + Debug {}

impl<W: NominalMonoid<Name = u8> + Debug> Word for W {}

fn random<W: Word>(rng: &mut Rng, size: u32) -> W {
    match if size == 0 { rng.u8(..4) } else { rng.u8(3..8) } {
        0 => W::empty(),
        1 => W::letter("A"),
        2 => W::event(Event::new("P", [rng.u8(..4), rng.u8(..4)])),
        3 => W::name(rng.u8(..4)),
        4 | 5 => random::<W>(rng, size - 1).bind(rng.u8(..4)),
        _ => random::<W>(rng, size - 1).concat(&random(rng, size - 1)),
    }
}

/// Three words and two names.
fn samples<W: Word>() -> impl Iterator<Item = ([W; 3], u8, u8)> {
    let mut rng = Rng::with_seed(1);
    (0..400).map(move |_| ([(); 3].map(|()| random(&mut rng, 3)), rng.u8(..5), rng.u8(..5)))
}

fn laws<W: Word>() {
    let hasher = RandomState::new();
    for ([x, y, z], n, m) in samples::<W>() {
        assert_eq!([x.concat(&W::empty()), W::empty().concat(&x)], [x.clone(), x.clone()]);
        assert_eq!(x.concat(&y).concat(&z), x.concat(&y.concat(&z)));

        let turn = Permutation::swap(n, m).then(&Permutation::swap(m, 0));
        assert_eq!(x.concat(&y).permute(&turn), x.permute(&turn).concat(&y.permute(&turn)));
        assert_eq!(x.bind(n).permute(&turn), x.permute(&turn).bind(turn.apply(&n)));
        assert_eq!(x.permute(&turn).permute(&turn.inverse()), x.permute(&Permutation::identity()));
        assert_eq!(
            x.permute(&turn).support(),
            x.support().iter().map(|it| turn.apply(it)).collect::<Vec<_>>()
        );

        // Binding removes a name from the support, and concatenation captures none.
        assert_eq!(x.bind(n).is_fresh(&m), n == m || x.is_fresh(&m));
        assert_eq!(x.concat(&y).is_fresh(&m), x.is_fresh(&m) && y.is_fresh(&m));
        let renamed = x.permute(&Permutation::swap(n, m)).bind(m);
        assert_eq!(renamed == x.bind(n), n == m || x.is_fresh(&m));
        assert!(renamed != x.bind(n) || hasher.hash_one(renamed) == hasher.hash_one(x.bind(n)));
    }
}

#[test]
fn each_kind_is_a_nominal_monoid() {
    laws::<MWord<u8>>();
    laws::<GWord<u8>>();
    laws::<LWord<u8>>();
    laws::<SWord<u8>>();
}

/// Whether each of Ax1 to Ax6 holds of these arguments.
fn axioms<W: Word>(x: &W, y: &W, n: u8, m: u8) -> [bool; 6] {
    [
        !y.is_fresh(&n) || x.bind(n).concat(y) == x.concat(y).bind(n),
        W::letter("S").concat(&y.bind(m)) == W::letter("S").concat(y).bind(m),
        n == m || W::name(n).concat(&y.bind(m)) == W::name(n).concat(y).bind(m),
        x.bind(m).bind(n) == x.bind(n).bind(m),
        !x.is_fresh(&n) || x.bind(n) == *x,
        !x.is_fresh(&n) || x.concat(&y.bind(n)) == x.concat(y).bind(n),
    ]
}

fn always<W: Word>() -> [bool; 6] {
    let all: Vec<_> = samples::<W>().map(|([x, y, _], n, m)| axioms(&x, &y, n, m)).collect();
    [0, 1, 2, 3, 4, 5].map(|axiom| all.iter().all(|holds| holds[axiom]))
}

/// For each axiom, arguments on which it fails wherever it can.
fn on_counterexamples<W: Word>() -> [bool; 6] {
    let (zero, one, letter) = (W::name(0), W::name(1), W::letter("A"));
    let arguments = [
        (&zero, &letter),
        (&zero, &one),
        (&zero, &one),
        (&zero.concat(&one), &one),
        (&one, &one),
        (&one.bind(1), &zero),
    ];
    [0, 1, 2, 3, 4, 5].map(|axiom| axioms(arguments[axiom].0, arguments[axiom].1, 0, 1)[axiom])
}

#[test]
fn the_axioms_hold_where_they_should_and_nowhere_else() {
    fn check<W: Word>(holding: usize) {
        let expected = [0, 1, 2, 3, 4, 5].map(|axiom| axiom < holding);
        assert_eq!([always::<W>(), on_counterexamples::<W>()], [expected; 2]);
    }
    check::<MWord<u8>>(0);
    check::<GWord<u8>>(1);
    // Ax6 would move a binder past others, so it needs Ax4.
    check::<LWord<u8>>(3);
    check::<SWord<u8>>(6);
}

#[test]
fn the_quotient_maps_are_homomorphisms_that_undo_the_embeddings() {
    fn check<Fine: Word + From<Coarse>, Coarse: Word + From<Fine>>() {
        for ([x, y, _], n, _) in samples::<Fine>() {
            let (u, v) = (Coarse::from(x.clone()), Coarse::from(y.clone()));
            assert_eq!(Coarse::from(x.concat(&y)), u.concat(&v));
            assert_eq!(Coarse::from(x.bind(n)), u.bind(n));
            assert_eq!(Coarse::from(Fine::from(u.clone())), u);
        }
    }
    check::<MWord<u8>, GWord<u8>>();
    check::<GWord<u8>, LWord<u8>>();
    check::<LWord<u8>, SWord<u8>>();
    check::<MWord<u8>, SWord<u8>>();
}

/// The rows of the paper's Table 1 show one word in each monoid.
#[test]
fn table_1() {
    let row = |text: &str| text.parse::<MWord>().unwrap();
    let m = row("<n1. S1 n1 n4> <n0. n0 <n3. S2>>");
    assert_eq!(MWord::from(GWord::from(m.clone())), row("<n1. S1 n1 n4 <n0. n0 <n3. S2>>>"));
    assert_eq!(MWord::from(LWord::from(m.clone())), row("<n1, n0, n3. S1 n1 n4 n0 S2>"));
    assert_eq!(SWord::from(m.clone()), "<n0, n1. S1 n1 n4 n0 S2>".parse().unwrap());
    assert_ne!(LWord::from(m.clone()), "<n0, n1, n3. S1 n1 n4 n0 S2>".parse().unwrap());
    assert_eq!(m.support(), ["n4"]);
    assert!(!m.is_closed() && m.bind("n4".into()).is_closed());
}
