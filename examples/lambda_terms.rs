//! Real binders: terms of the lambda calculus as m-words, recognised whatever their variables are
//! called.

use nomre::words::NominalMonoid;
use nomre::{MWord, Pattern, nomre};

enum Term {
    Variable(&'static str),
    Lambda(&'static str, Box<Term>),
    Apply(Box<Term>, Box<Term>),
}

fn var(name: &'static str) -> Term {
    Term::Variable(name)
}

fn lambda(name: &'static str, body: Term) -> Term {
    Term::Lambda(name, body.into())
}

fn apply(function: Term, argument: Term) -> Term {
    Term::Apply(function.into(), argument.into())
}

impl Term {
    /// In prefix notation, which needs no parentheses.
    fn word(&self) -> MWord<&'static str> {
        match self {
            Self::Variable(name) => MWord::name(*name),
            Self::Lambda(name, body) => body.word().bind(name),
            Self::Apply(function, argument) => {
                MWord::letter("App").concat(&function.word()).concat(&argument.word())
            }
        }
    }
}

static SHAPES: [(&str, Pattern); 5] = [
    ("a Church numeral", nomre!(<f, x. (App f)* x>)),
    ("I", nomre!(<x. x>)),
    ("K", nomre!(<x, y. x>)),
    ("S", nomre!(<x, y, z. App App x z App y z>)),
    ("Y", nomre!(<f. App <x. App f App x x>{2}>)),
];

fn main() {
    let numeral =
        |f, x, count| lambda(f, lambda(x, (0..count).fold(var(x), |it, _| apply(var(f), it))));
    let half = |x| lambda(x, apply(var("g"), apply(var(x), var(x))));
    let s = apply(apply(var("a"), var("c")), apply(var("b"), var("c")));
    let cases = [
        (numeral("f", "x", 0), Some("a Church numeral")),
        (numeral("succ", "zero", 3), Some("a Church numeral")),
        (lambda("it", var("it")), Some("I")),
        (lambda("keep", lambda("drop", var("keep"))), Some("K")),
        (lambda("a", lambda("b", lambda("c", s))), Some("S")),
        (lambda("g", apply(half("u"), half("v"))), Some("Y")),
        // The inner binder hides the outer one, so this applies `x` to itself.
        (numeral("x", "x", 1), None),
        // `y` is free.
        (lambda("x", var("y")), None),
    ];
    for (term, expected) in cases {
        let word = term.word();
        let shape =
            SHAPES.iter().find(|(_, pattern)| pattern.is_match(&word)).map(|&(name, _)| name);
        println!("{word:?} is {}", shape.unwrap_or("none of them"));
        assert_eq!(shape, expected);
    }
    assert_eq!(numeral("f", "x", 2).word(), numeral("s", "z", 2).word());
}
