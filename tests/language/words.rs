//! Random patterns on words with binders.

use std::fmt::Debug;

use fastrand::Rng;
use nomre::generate::Generator;
use nomre::words::{NominalMonoid, Symbol};
use nomre::{GWord, LWord, MWord, Name, SWord};

use crate::case::Case;
use crate::expr::Source;
use crate::random;
use crate::reference::{Checker, words};
use crate::sources::RANDOM;

pub fn in_papers_syntax() -> impl Iterator<Item = (&'static Case, Source)> {
    RANDOM
        .iter()
        .map(|(case, _)| (case, case.source()))
        .filter(|(_, source)| source.is_in_papers_syntax())
}

/// The symbols of a word, with its binders spelled unlike each other.
pub fn symbols(word: &MWord) -> Vec<Symbol> {
    let (mut events, mut symbols) = (Vec::from(word.to_trace()).into_iter(), vec![]);
    // A mutation can leave such a name free, and it must not be captured here.
    let text = word.to_string().replace("bound", "loose").replace(", ", ",").replace('>', " >");
    let (mut open, mut opened) = (vec![], 0);
    for token in text.split_whitespace() {
        symbols.push(if let Some(spelling) = token.strip_prefix('<') {
            opened += 1;
            open.push((
                Name::new(spelling.trim_end_matches('.')),
                Name::from(format!("bound{opened}")),
            ));
            Symbol::Open(open[open.len() - 1].1.clone())
        } else if token == ">" {
            open.pop();
            Symbol::Close
        } else {
            let event = token.parse::<nomre::Trace>().unwrap()[0].clone();
            assert_eq!(events.next().unwrap().as_letter(), event.as_letter());
            Symbol::Event(
                event.map(|name| {
                    open.iter().rfind(|it| it.0 == *name).map_or(name, |it| &it.1).clone()
                }),
            )
        });
    }
    symbols
}

/// A word with one small change, which may well leave it in the language.
fn mutated(rng: &mut Rng, word: &MWord, source: &Source, wild: bool) -> MWord {
    let mut symbols = symbols(word);
    let at = rng.usize(..=symbols.len());
    let name = |rng: &mut Rng| Name::new(["bound1", "bound2", "bound3", "s", "t"][rng.usize(..5)]);
    let atoms = Checker::new(source, &[]).atoms();
    match (rng.u8(..5), symbols.get_mut(at)) {
        (0, Some(Symbol::Event(_))) => drop(symbols.remove(at)),
        (1, Some(Symbol::Event(event))) => {
            *event = event.map(|old| if rng.bool() { name(rng) } else { old.clone() })
        }
        (2, Some(_)) if at > 0 => symbols.swap(at - 1, at),
        (3, _) => drop(symbols.splice(at..at, [Symbol::Open(Name::new("extra")), Symbol::Close])),
        _ => {
            let event = random::event(rng, &atoms, 2, true).map(|_| name(rng));
            let suits = wild || event.as_letter().is_none() || event.names().is_empty();
            symbols.splice(at..at, suits.then_some(Symbol::Event(event)));
        }
    }
    MWord::from_symbols(symbols).unwrap_or_default()
}

/// Some members and near misses. The order of a set is not seeded, so it is sorted first.
fn samples<W: Clone + Into<MWord>>(
    rng: &mut Rng,
    members: impl Iterator<Item = W>,
    source: &Source,
) -> Vec<MWord> {
    let mut members: Vec<MWord> = members.map(Into::into).chain([MWord::default()]).collect();
    members.sort_by_cached_key(|word| format!("{:?}", symbols(word)));
    let members = rng.choose_multiple(members, 8);
    let misses: Vec<_> =
        members.iter().cycle().take(16).map(|it| mutated(rng, it, source, false)).collect();
    [members, misses].concat()
}

fn agrees_with_the_language<W>(is_match: impl Fn(&Case, &[Name], &W) -> bool)
where
    W: NominalMonoid<Name = Name> + Into<MWord> + From<MWord> + Debug,
{
    let mut rng = Rng::with_seed(6);
    for (case, source) in in_papers_syntax() {
        let language = words::language::<W>(&source.body);
        let samples = samples(&mut rng, language.iter().cloned(), &source);
        for word in samples.into_iter().map(W::from).filter(words::is_small) {
            assert_eq!(
                is_match(case, &source.spelled(), &word),
                language.contains(&word),
                "`{}` on {word:?}",
                case.text
            );
        }
    }
}

#[test]
fn m_words() {
    agrees_with_the_language::<MWord>(|case, free, word| with!(case, free, |it| it.is_match(word)));
}

#[test]
fn g_words() {
    agrees_with_the_language::<GWord>(|case, free, word| with!(case, free, |it| it.is_match(word)));
}

#[test]
fn l_words() {
    agrees_with_the_language::<LWord>(|case, free, word| with!(case, free, |it| it.is_match(word)));
}

#[test]
fn s_words() {
    agrees_with_the_language::<SWord>(|case, free, word| with!(case, free, |it| it.is_match(word)));
}

/// L(e), the automaton that the algebra builds, and the macro's table agree.
#[test]
fn the_theorem() {
    let mut rng = Rng::with_seed(7);
    for (case, source) in in_papers_syntax() {
        let (language, algebra) =
            (words::language::<MWord>(&source.body), words::automaton(&source.body));
        let table = with!(case, source.spelled(), |pattern| pattern.to_hds().unwrap());
        for word in samples(&mut rng, language.iter().cloned(), &source) {
            let expected = words::is_match(&source, &source.spelled(), &symbols(&word));
            assert!(!words::is_small(&word) || expected == language.contains(&word));
            assert_eq!(
                [algebra.accepts(&word), table.accepts(&word)],
                [expected; 2],
                "`{}` on `{word}`",
                case.text
            );
        }
    }
}

/// With arguments, `_`, `!` and equal free names, on words long enough to be tabulated.
#[test]
fn all_patterns_agree_with_the_reference_on_m_words() {
    let mut rng = Rng::with_seed(8);
    for (case, source) in
        RANDOM.iter().map(|(case, _)| (case, case.source())).filter(|it| it.1.keys.is_empty())
    {
        let free = random::free(&mut rng);
        with!(case, free, |pattern| {
            let Ok(generator) = Generator::new(pattern) else { continue };
            let (short, long) = (generator.clone().max_length(12), generator.max_length(120));
            for member in short.words(rng.u64(..)).take(12).chain(long.words(rng.u64(..)).take(2)) {
                for word in [mutated(&mut rng, &member, &source, true), member] {
                    let (ours, about) = (
                        pattern.is_match(&word),
                        format!("`{}` with {free:?} on `{word}`", case.text),
                    );
                    assert_eq!(ours, words::is_match(&source, &free, &symbols(&word)), "{about}");
                    assert_eq!(ours, pattern.check(&word).is_ok(), "{about}");
                    assert!(
                        pattern.to_hds().ok().is_none_or(|hds| hds.accepts(&word) == ours),
                        "{about}"
                    );
                    if ours && word.len() <= 12 {
                        assert!(pattern.is_match(&GWord::from(word.clone())), "{about}");
                        assert!(pattern.is_match(&LWord::from(word.clone())), "{about}");
                        assert!(pattern.is_match(&SWord::from(word)), "{about}");
                    }
                }
            }
        });
    }
}
