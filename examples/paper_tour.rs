//! The examples of Kurz, Suzuki and Tuosto's *Towards Nominal Formal Languages*, each with what the
//! paper claims of it.

use std::error::Error;

use nomre::hds::{Hds, Label};
use nomre::{GWord, MWord, Pattern, SWord, Trace, nomre};

type Outcome = Result<(), Box<dyn Error>>;

/// All traces of up to five names out of four.
fn traces() -> impl Iterator<Item = (Vec<&'static str>, Trace)> {
    let spell = |length, number: usize| {
        (0..length).map(move |at| ["a", "b", "c", "d"][number >> (2 * at) & 3])
    };
    let all = (0..=5)
        .flat_map(move |length| (0..1 << (2 * length)).map(move |it| spell(length, it).collect()));
    all.map(|names: Vec<_>| {
        (names.clone(), names.into_iter().map(|it| nomre::Event::name(it.into())).collect())
    })
}

fn all_differ(names: &[&str]) -> bool {
    (0..names.len()).all(|at| !names[..at].contains(&names[at]))
}

fn repeats_and_their_complement() -> Outcome {
    static L1: Pattern = nomre!(_* <n. n _* n> _*);
    static L2: Pattern = nomre!(<new n. n>*);
    let l2_twice = nomre!(<new n. n>* <new n. n>*);
    let l2_from_a = nomre!(free first; first <new n. n>*).with(["a"]);
    for (names, trace) in traces() {
        assert_eq!(L1.is_match(&trace), !all_differ(&names));
        assert_eq!(L2.is_match(&trace), all_differ(&names));
        assert_eq!(l2_twice.is_match(&trace), all_differ(&names));
        assert_eq!(l2_from_a.is_match(&trace), names.first() == Some(&"a") && all_differ(&names));
    }
    println!("L1 = {L1}: some name repeats");
    println!("L2 = {L2}: its complement, and L2 L2 = L2");
    println!("{l2_from_a:?}: L2 with a free first name");

    // It is in S, L and G that `<n. n>*` gives L2, because there every scope reaches to the end.
    let plain = nomre!(<n. n>*);
    assert!(plain.is_match(&"<a. <b. a b>>".parse::<SWord>()?));
    assert!(!plain.is_match(&"<a. a a>".parse::<SWord>()?));
    assert!(plain.is_match(&"<a. a <b. b>>".parse::<GWord>()?));
    assert!(!plain.is_match(&"<a. a <b. b>>".parse::<MWord>()?));
    Ok(())
}

fn pairs() {
    let pairs = nomre!(<l. l <m. <n. m n>>*>);
    for (names, trace) in traces() {
        let claimed = names.split_first().is_some_and(|(first, rest)| {
            rest.len() % 2 == 0 && !rest.contains(first) && rest.chunks(2).all(all_differ)
        });
        assert_eq!(pairs.is_match(&trace), claimed);
    }
    println!("{pairs}: a name, then pairs of two other names");
}

fn three_states() -> Outcome {
    let hds = Hds::builder("q0")
        .state("q0", &["x"])
        .state("q", &["z"])
        .state("q'", &[])
        .assign("x", "n")
        .accept("q'")
        .transition("q0", Label::name("x"), "q", &[("z", "x")])
        .transition("q", Label::name("z"), "q", &[("z", "z")])
        .transition("q", Label::Pop, "q'", &[])
        .build()?;
    for count in 0..5 {
        assert_eq!(hds.accepts(&"n ".repeat(count).parse()?), count > 0);
    }
    assert!(!hds.accepts(&"n m".parse()?));
    let run = hds.run(&"n n".parse()?).ok_or("no run")?;
    println!("\nthe three-state HDS accepts one or more `n`; on `n n`:\n{run}");
    Ok(())
}

fn nonces_in_a_session() -> Outcome {
    let pattern = nomre!(free m; m <n. m n>*).with(["m"]);
    let (m, n) = (Hds::name("m"), Hds::name("n"));
    let by_algebra = m.concat(&m.concat(&n)?.bind("n")?.star()?)?;
    let table = pattern.to_hds()?;
    for (text, claimed) in
        [("m", true), ("m <a. m a> <b. m b>", true), ("m <m. m m>", false), ("m <a. a m>", false)]
    {
        let word: MWord = text.parse()?;
        assert_eq!(
            [pattern.is_match(&word), by_algebra.accepts(&word), table.accepts(&word)],
            [claimed; 3]
        );
    }
    let run = table.run(&"m <a. m a>".parse()?).ok_or("no run")?;
    println!("\n{pattern}: the algebra and the table agree; on `m <a. m a>`:\n{run}");
    Ok(())
}

fn main() -> Outcome {
    repeats_and_their_complement()?;
    pairs();
    three_states()?;
    nonces_in_a_session()
}
