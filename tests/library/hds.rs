//! Automata by hand, and the algebra.

use fastrand::Rng;
use nomre::hds::{Builder, Error, FRESH, Hds, Label};
use nomre::words::NominalMonoid;
use nomre::{MWord, Name, nomre};

fn word(text: &str) -> MWord {
    text.parse().unwrap()
}

/// The inputs on which the paper's constructions, run as printed, break its theorem.
#[test]
fn the_repairs() -> Result<(), Error> {
    let (n, m, a, b) = (Hds::name("n"), Hds::name("m"), Hds::letter("A"), Hds::letter("B"));
    let handshakes = n.concat(&n.concat(&m)?.bind("m")?)?.bind("n")?.star()?;
    let rows = [
        (handshakes, nomre!(<n. n <m. n m>>*).to_hds()?, "<a. a <b. a b>>", true),
        (n.star()?.bind("n")?, nomre!(<n. n*>).to_hds()?, "<a. a a>", true),
        (n.star()?.bind("n")?, nomre!(<n. n*>).to_hds()?, "<a. a n>", false),
        (a.star()?.concat(&m)?, nomre!(free m; A* m).with(["m"]).to_hds()?, "A A m", true),
        (a.star()?.concat(&b)?.star()?, nomre!((A * B)*).to_hds()?, "A", false),
        (a.concat(&b.star()?)?.star()?, nomre!((A B*)*).to_hds()?, "A B B", true),
        (
            m.concat(&n)?.bind("n")?,
            nomre!(free m; <n. m n>).with(["m"]).to_hds()?,
            "<m. m m>",
            false,
        ),
        (
            n.concat(&m)?.bind("m")?.bind("n")?,
            nomre!(<n. <m. n m>>).to_hds()?,
            "<a. <a. a a>>",
            false,
        ),
        (Hds::one(), nomre!(1).to_hds()?, "", true),
    ];
    for (by_algebra, table, text, expected) in rows {
        assert_eq!(
            [by_algebra.accepts(&word(text)), table.accepts(&word(text))],
            [expected; 2],
            "{text}"
        );
    }
    Ok(())
}

#[test]
fn an_ill_formed_automaton_is_refused_with_the_reason() {
    let base = || Hds::builder("p").state("p", &["x", "y"]).state("q", &["u", "v"]);
    let silent = |map| base().transition("p", Label::Silent, "q", map);
    let cases: [(Builder, &str); 10] = [
        (Hds::builder("p"), "there is no state `p`"),
        (base().accept("r"), "there is no state `r`"),
        (base().state("q", &[]), "there are two states `q`"),
        (base().state("r", &["x", "x"]), "the local name `x` is already taken in state `r`"),
        (base().assign("u", "n"), "`u` is no local name of state `p`"),
        (base().transition("p", Label::name("u"), "q", &[]), "`u` is no local name of state `p`"),
        (silent(&[("x", "x")]), "`x` is no local name of state `q`"),
        (silent(&[("u", "x"), ("u", "y")]), "`u` of state `q` is given two values at once"),
        (
            silent(&[("u", "x"), ("v", "x")]),
            "a move from state `p` gives `x` to two local names; maps are injective",
        ),
        (silent(&[("u", FRESH)]), "a move from state `p` maps to `*`, which only an open move can"),
    ];
    for (builder, reason) in cases {
        assert_eq!(builder.build().unwrap_err().to_string(), reason);
    }
    assert!(
        base().transition("p", Label::Open, "q", &[("u", FRESH), ("v", FRESH)]).build().is_ok()
    );
}

#[test]
#[expect(deprecated, reason = "nothing can violate one of the patterns")]
fn only_the_papers_syntax_has_an_automaton() {
    for pattern in [nomre!(A(_)), nomre!(_), nomre!(!A), nomre!(ignore A; B), nomre!(each <n. n>)] {
        assert_eq!(pattern.to_hds().unwrap_err(), Error::BeyondThePaper, "{pattern}");
    }
}

/// It pushes `a` and `b` silently for as long as it likes, and then reads them back.
fn guesser() -> Hds {
    let builder = Hds::builder("push")
        .state("push", &["x"])
        .state("read", &["x"])
        .state("pop", &["x"])
        .accept("read");
    let builder = builder.transition("push", Label::Push, "push", &[("x", "a")]).transition(
        "push",
        Label::Push,
        "push",
        &[("x", "b")],
    );
    let builder = builder.transition("push", Label::Silent, "read", &[("x", "x")]).transition(
        "read",
        Label::name("x"),
        "pop",
        &[],
    );
    builder.transition("pop", Label::Pop, "read", &[("x", "x")]).build().unwrap()
}

#[test]
fn acceptance_ends_on_cycles_of_pushes() {
    assert!(guesser().accepts(&word(&"a b b ".repeat(50))));
    assert!(!guesser().accepts(&word("a b c")));
    assert_eq!(
        guesser().run(&word("a b")).unwrap().to_string().lines().collect::<Vec<_>>(),
        [
            "       push  {}",
            "push   push  {x = b} :: {}",
            "push   push  {x = a} :: {x = b} :: {}",
            "ε      read  {x = a} :: {x = b} :: {}",
            "x      pop   {} :: {x = b} :: {}",
            "pop    read  {x = b} :: {}",
            "x      pop   {} :: {}",
            "pop    read  {}",
        ]
    );
    assert_eq!(guesser().star().unwrap_err(), Error::Unbounded);
}

#[test]
fn an_automaton_can_read_binders_to_any_depth() {
    let builder = Hds::builder("q").state("q", &["x"]).accept("q").transition(
        "q",
        Label::name("x"),
        "q",
        &[("x", "x")],
    );
    let innermost = builder.transition("q", Label::Open, "q", &[("x", FRESH)]).transition(
        "q",
        Label::Close,
        "q",
        &[("x", "x")],
    );
    let innermost = innermost.build().unwrap();
    let deep = word(&("<a. a ".repeat(20_000) + &"a>".repeat(20_000)));
    assert!(innermost.accepts(&deep) && !innermost.accepts(&word("<a. <b. a>>")));
    assert_eq!(innermost.bind("n").unwrap_err(), Error::Unbounded);
}

fn random_automaton(rng: &mut Rng) -> Hds {
    let states = ["p", "q", "r", "s"];
    let builder =
        states.iter().fold(Hds::builder("p"), |builder, state| builder.state(state, &["x", "y"]));
    let mut builder = builder
        .assign("x", "a")
        .assign("y", ["a", "b"][rng.usize(..2)])
        .accept(states[rng.usize(..4)])
        .accept("s");
    for _ in 0..rng.usize(4..9) {
        let labels = [
            Label::name("x"),
            Label::name("y"),
            Label::letter("A"),
            Label::Silent,
            Label::Push,
            Label::Pop,
            Label::Open,
            Label::Close,
        ];
        let label = labels[rng.usize(..8)].clone();
        let mut sources = match label {
            Label::Push => ["a", "b"],
            Label::Open => [FRESH, ["x", "y", FRESH][rng.usize(..3)]],
            _ => ["x", "y"],
        };
        rng.shuffle(&mut sources);
        let map: Vec<_> = ["x", "y"].into_iter().zip(sources).filter(|_| rng.u8(..8) > 0).collect();
        builder = builder.transition(states[rng.usize(..4)], label, states[rng.usize(..4)], &map);
    }
    builder.build().unwrap()
}

/// The words of up to four symbols, by length. Every part of one is among them, up to renaming.
fn small_words() -> Vec<MWord> {
    let mut by_length = vec![vec![MWord::empty()], ["a", "b", "A"].map(word).to_vec()];
    for length in 2..=4 {
        let mut words: Vec<_> = by_length[length - 2]
            .iter()
            .flat_map(|it| ["a", "b", "c"].map(|name| it.bind(name.into())))
            .collect();
        for split in 1..length {
            words.extend(
                by_length[split].iter().flat_map(|left| {
                    by_length[length - split].iter().map(|right| left.concat(right))
                }),
            );
        }
        words.sort_by_cached_key(MWord::to_string);
        by_length.push(words.into_iter().fold(vec![], |mut distinct, it| {
            distinct.extend((!distinct.contains(&it)).then_some(it));
            distinct
        }));
    }
    by_length.concat()
}

#[test]
fn the_operations_are_right_on_automata_by_hand_or_refuse_them() {
    let (mut rng, words) = (Rng::with_seed(1), small_words());
    let language =
        |hds: &Hds| words.iter().filter(|word| hds.accepts(word)).cloned().collect::<Vec<_>>();
    let among = |candidates: Vec<MWord>| {
        words.iter().filter(|it| candidates.contains(it)).cloned().collect::<Vec<_>>()
    };
    let product = |left: &[MWord], right: &[MWord]| {
        let pairs = left.iter().flat_map(|one| right.iter().map(move |other| (one, other)));
        among(
            pairs
                .filter(|(one, other)| one.len() + other.len() <= 4)
                .map(|(one, other)| one.concat(other))
                .collect(),
        )
    };
    let mut answered = 0;
    for _ in 0..60 {
        let (one, other) = (random_automaton(&mut rng), random_automaton(&mut rng));
        let (first, second) = (language(&one), language(&other));
        assert_eq!(language(&one.sum(&other)), among([first.clone(), second.clone()].concat()));
        assert_eq!(language(&one.add_name("z").unwrap()), first);
        let unique = one.with_unique_final();
        assert_eq!(
            (language(&unique), unique.states().iter().filter(|it| it.is_accepting()).count()),
            (first.clone(), 1)
        );
        for accepted in &first {
            let last = one.run(accepted).unwrap().configurations().last().unwrap();
            assert_eq!(last.position, accepted.len());
            assert!(
                one.states().iter().any(|state| state.name() == last.state && state.is_accepting())
            );
        }

        let (Ok(concat), Ok(star), Ok(bound)) = (one.concat(&other), one.star(), one.bind("a"))
        else {
            continue;
        };
        assert_eq!(language(&concat), product(&first, &second));
        let factors = [first.clone(), vec![MWord::empty()]].concat();
        assert_eq!(
            language(&star),
            (0..4).fold(vec![MWord::empty()], |so_far, _| product(&so_far, &factors))
        );
        assert_eq!(
            language(&bound),
            among(first.iter().map(|it| it.bind(Name::new("a"))).collect())
        );
        answered += usize::from(!first.is_empty());
    }
    assert!(answered >= 15, "{answered}");
}

#[test]
fn time_and_never_have_no_automaton() {
    let timed = nomre!((A B)[within 1s]).to_hds().unwrap_err();
    assert_eq!(timed, Error::Timed);
    assert_eq!(timed.to_string(), "the pattern has a time bound, and an HDS has no clocks");
    assert_eq!(nomre!(never (A B)).to_hds().unwrap_err(), Error::Never);
}
