//! Generators and decisions on random patterns.

use fastrand::Rng;
use nomre::MWord;
use nomre::decide::{Answer, Decider};
use nomre::generate::Error;

use crate::reference::{Checker, words};
use crate::sources::{RANDOM, SCRIPTED};
use crate::words::{in_papers_syntax, symbols};
use crate::{generated, random};

#[test]
fn whatever_is_generated_matches() {
    let (mut rng, mut sessions, mut idle) = (Rng::with_seed(9), 0, 0);
    for (case, _) in RANDOM {
        let (source, free) = (case.source(), random::free(&mut rng));
        let generator = match generated::generator(case, &free) {
            Ok(generator) => generator.max_length(16),
            Err(Error::NoTrace) if !source.keys.is_empty() => {
                (sessions, idle) = (sessions + 1, idle + 1);
                continue;
            }
            Err(error) => {
                assert_eq!(error, Error::Empty);
                assert_eq!(with!(case, free, |it| Decider::new().emptiness(it)), Ok(Answer::Holds));
                continue;
            }
        };
        let traces = generated::traces(&generator, rng.u64(..), 8);
        for trace in &traces {
            assert_eq!(
                Checker::new(&source, &free).violations(trace),
                [0; 0],
                "`{}` on `{trace}`",
                case.text
            );
        }
        for miss in generated::near_misses(&generator, rng.u64(..), 3) {
            let violations = Checker::new(&source, &free).violations(&miss.trace);
            assert_eq!(violations.first(), Some(&miss.index), "`{}` on {miss:?}", case.text);
        }
        let shortest = generator.shortest_words().into_iter().flatten().take(6);
        for word in generator.words(rng.u64(..)).take(4).chain(shortest) {
            assert!(with!(case, free, |it| it.is_match(&word)), "`{}` on `{word}`", case.text);
        }
        if !source.keys.is_empty() {
            sessions += 1;
            assert!(traces.iter().any(|trace| !trace.is_empty()), "{}", case.text);
        }
    }
    assert!(idle * 4 < sessions, "{idle} of {sessions} patterns with `each` gave no trace");
}

#[test]
fn times_and_occurrences_are_where_the_reference_has_them() {
    let (mut rng, mut generated) = (Rng::with_seed(11), 0);
    for case in SCRIPTED.iter().map(|it| &it.case) {
        let (source, free) = (case.source(), random::free(&mut rng));
        let Ok(generator) = generated::generator(case, &free) else { continue };
        let (generator, checker) = (generator.max_length(12), Checker::new(&source, &free));
        for trace in generated::traces(&generator, rng.u64(..), 6) {
            assert_eq!(checker.clone().violations(&trace), [0; 0], "`{}` on `{trace}`", case.text);
        }
        for miss in generated::near_misses(&generator, rng.u64(..), 3) {
            let violations = checker.clone().violations(&miss.trace);
            assert_eq!(violations.first(), Some(&miss.index), "`{}` on {miss:?}", case.text);
        }
        generated += 1;
    }
    assert!(generated * 4 > SCRIPTED.len() * 3, "only {generated} of {}", SCRIPTED.len());
}

#[test]
fn the_shortest_words_come_in_order_and_none_is_missed() {
    for (case, source) in in_papers_syntax() {
        let Ok(generator) = generated::generator(case, &source.spelled()) else {
            continue;
        };
        let shortest: Vec<_> = generator.shortest_words().unwrap().take(40).collect();
        assert!(shortest.is_sorted_by_key(MWord::len), "{}", case.text);
        let covered = if shortest.len() < 40 { usize::MAX } else { shortest[39].len() };
        for word in
            words::language::<MWord>(&source.body).iter().filter(|word| word.len() < covered)
        {
            assert_eq!(
                shortest.iter().filter(|it| *it == word).count(),
                1,
                "`{}` on `{word}`",
                case.text
            );
        }
    }
}

#[test]
fn inclusion_agrees_with_the_members() {
    let mut rng = Rng::with_seed(10);
    let cases: Vec<_> =
        RANDOM.iter().map(|it| (&it.0, it.0.source())).filter(|it| it.1.keys.is_empty()).collect();
    for (inner, inner_source) in &cases {
        for (outer, outer_source) in rng
            .choose_multiple(&cases, 3)
            .into_iter()
            .map(|it| (it.0, &it.1))
            .chain([(*inner, inner_source)])
        {
            let free = random::free(&mut rng);
            let answer =
                with!(inner, free, |a| with!(outer, free, |b| Decider::new().inclusion(a, b)));
            let refutes = |word: &MWord| {
                let word = symbols(word);
                words::is_match(inner_source, &free, &word)
                    && !words::is_match(outer_source, &free, &word)
            };
            let generator = generated::generator(inner, &free).ok();
            let first =
                generator.iter().flat_map(|it| it.shortest_words().unwrap()).take(12).find(refutes);
            let about = format!("`{}` in `{}`", inner.text, outer.text);
            match answer.unwrap() {
                Answer::Holds => assert_eq!(first, None, "{about}"),
                Answer::Refuted(word) => {
                    assert!(refutes(&word), "{about} on `{word}`");
                    assert!(first.is_none_or(|first| first.len() >= word.len()), "{about}");
                }
            }
        }
    }
}
