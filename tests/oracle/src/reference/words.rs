//! The paper's L(e), as a set in any monoid and as a test of m-words.

use std::collections::{BTreeSet, HashSet};

use nomre::hds::Hds;
use nomre::words::{NominalMonoid, Symbol};
use nomre::{MWord, Name};

use crate::expr::{Argument, Atom, Expr, Source};

/// Words with at most three events and three binders. No operation makes a word smaller.
pub fn is_small<W: Clone + Into<MWord>>(word: &W) -> bool {
    let word: MWord = word.clone().into();
    let events = word.to_trace().len();
    events <= 3 && word.len() - events <= 2 * 3
}

fn bare_name(atom: &Atom) -> Option<Name> {
    let (None, [Argument::Name(name)]) = (&atom.letter, &atom.arguments[..]) else { return None };
    Some(Name::new(name))
}

/// The small words of an expression in the paper's syntax, with free names as they are spelled.
pub fn language<W: NominalMonoid<Name = Name> + Into<MWord>>(expr: &Expr) -> HashSet<W> {
    let product = |left: &HashSet<W>, right: &HashSet<W>| -> HashSet<W> {
        left.iter()
            .flat_map(|one| right.iter().map(|other| one.concat(other)))
            .filter(is_small)
            .collect()
    };
    let one = HashSet::from([W::empty()]);
    match expr {
        Expr::Atom(atom) => {
            [bare_name(atom).map_or_else(|| W::letter(atom.letter.clone().unwrap()), W::name)]
                .into()
        }
        Expr::Not(_) | Expr::Timed(..) | Expr::Test(_) => unreachable!("not in the paper's syntax"),
        Expr::Sequence(parts) => {
            parts.iter().fold(one, |left, part| product(&left, &language(part)))
        }
        Expr::Choice(parts) => parts.iter().flat_map(language).collect(),
        Expr::AnyOrder(operands) => language(&Expr::orders(operands)),
        Expr::Bind(binder, body) => language::<W>(body)
            .iter()
            .map(|it| it.bind(Name::new(&binder.name)))
            .filter(is_small)
            .collect(),
        Expr::Repeat(body, min, max) => {
            let body = language(body);
            let mut all = (0..*min).fold(one, |power, _| product(&power, &body));
            let mut newest = all.clone();
            for _ in *min..max.unwrap_or(min + 6) {
                newest = &product(&newest, &body) - &all;
                all.extend(newest.iter().cloned());
            }
            all
        }
    }
}

/// The automaton that the algebra builds for an expression in the paper's syntax.
pub fn automaton(expr: &Expr) -> Hds {
    let concat = |left: Hds, right: &Hds| left.concat(right).unwrap();
    match expr {
        Expr::Atom(atom) => {
            bare_name(atom).map_or_else(|| Hds::letter(atom.letter.as_ref().unwrap()), Hds::name)
        }
        Expr::Not(_) | Expr::Timed(..) | Expr::Test(_) => unreachable!("not in the paper's syntax"),
        Expr::Sequence(parts) => {
            parts.iter().fold(Hds::one(), |left, part| concat(left, &automaton(part)))
        }
        Expr::Choice(parts) => {
            parts.iter().fold(Hds::zero(), |left, part| left.sum(&automaton(part)))
        }
        Expr::AnyOrder(operands) => automaton(&Expr::orders(operands)),
        Expr::Bind(binder, body) => automaton(body).bind(binder.name.as_str()).unwrap(),
        Expr::Repeat(body, min, max) => {
            let body = automaton(body);
            let optional =
                |max| (*min..max).fold(Hds::one(), |left, _| concat(left, &body.sum(&Hds::one())));
            let tail = max.map_or_else(|| body.star().unwrap(), optional);
            concat((0..*min).fold(Hds::one(), |left, _| concat(left, &body)), &tail)
        }
    }
}

/// Whether an m-word, whose binders are all spelled unlike each other and any free name, matches.
pub fn is_match(source: &Source, free: &[Name], word: &[Symbol]) -> bool {
    let skipped = |it: &&Symbol| matches!(it, Symbol::Event(event) if source.ignore.iter().any(|it| it.fit(event).is_some()));
    let word: Vec<_> = word.iter().filter(|it| !skipped(it)).collect();
    let scope: Vec<_> = source.free.iter().map(String::as_str).zip(free).collect();
    ends(&source.body, &word, 0, &scope).contains(&word.len())
}

/// Where the stretches from `start` end that are in the expression's language.
fn ends(expr: &Expr, word: &[&Symbol], start: usize, scope: &[(&str, &Name)]) -> BTreeSet<usize> {
    let after = |starts: &BTreeSet<usize>, expr| {
        starts.iter().flat_map(|&it| ends(expr, word, it, scope)).collect()
    };
    let reads = |atom: &Atom, event| {
        let holds = |(name, value)| scope.iter().rfind(|it| it.0 == name).unwrap().1 == value;
        atom.fit(event).is_some_and(|pairs| pairs.into_iter().all(holds))
    };
    match (expr, word.get(start)) {
        (Expr::Atom(atom), Some(Symbol::Event(event))) if reads(atom, event) => [start + 1].into(),
        (Expr::Not(atoms), Some(Symbol::Event(event)))
            if !atoms.iter().any(|it| reads(it, event)) =>
        {
            [start + 1].into()
        }
        (Expr::Sequence(parts), _) => {
            parts.iter().fold([start].into(), |starts, part| after(&starts, part))
        }
        (Expr::Choice(parts), _) => {
            parts.iter().flat_map(|part| ends(part, word, start, scope)).collect()
        }
        (Expr::AnyOrder(operands), _) => ends(&Expr::orders(operands), word, start, scope),
        (Expr::Repeat(body, min, max), _) => {
            let mut all = (0..*min).fold([start].into(), |starts, _| after(&starts, body));
            let mut newest = all.clone();
            for _ in *min..max.unwrap_or(min + word.len()) {
                newest = &after(&newest, body) - &all;
                all.extend(&newest);
            }
            all
        }
        (Expr::Bind(binder, body), Some(Symbol::Open(name))) => {
            let inner = ends(body, word, start + 1, &[scope, &[(&binder.name, name)]].concat());
            inner
                .into_iter()
                .filter(|&end| word.get(end) == Some(&&Symbol::Close))
                .map(|end| end + 1)
                .collect()
        }
        _ => BTreeSet::new(),
    }
}
