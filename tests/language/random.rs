//! Random well-formed patterns, and random events.

use fastrand::Rng;
use nomre::{Event, Name};

use crate::expr::{Argument, Atom, Binder, Expr, Kind, Source};

const LETTERS: [(&str, usize); 7] =
    [("A", 0), ("B", 0), ("P", 1), ("R", 1), ("Q", 2), ("S", 2), ("T", 3)];

#[derive(Clone, Copy, PartialEq)]
pub enum Flavour {
    /// Bare names and letters only.
    Paper,
    /// Everything that untyped patterns have.
    Wild,
    /// Only what the enum `Ev` can express.
    Typeable,
    /// Like `Typeable`, and under `each` with one route for each letter, as the fast paths need.
    Tidy,
}

struct Maker<'a> {
    rng: &'a mut Rng,
    flavour: Flavour,
    free: Vec<String>,
    keys: usize,
    /// The open binders, and whether each has its value on every path.
    scope: Vec<(Binder, bool)>,
}

pub fn pattern(rng: &mut Rng, flavour: Flavour, each: bool) -> Source {
    let free = ["s", "t"][..[0, 0, 1, 2][rng.usize(..4)]].iter().map(|&it| it.to_owned()).collect();
    let key_names = &["f", "g"][..if each { [1, 1, 2][rng.usize(..3)] } else { 0 }];
    let key = |&name: &&str| Binder {
        name: name.into(),
        kind: if rng.u8(..4) == 0 { Kind::New } else { Kind::Plain },
    };
    let keys: Vec<_> = key_names.iter().map(key).collect();
    let scope = keys.iter().map(|key| (key.clone(), true)).collect();
    let mut maker = Maker { rng, flavour, free, keys: keys.len(), scope };

    let ignores = flavour != Flavour::Paper && maker.rng.u8(..6) == 0;
    let ignore =
        ignores.then(|| Atom { letter: Some("B".into()), arguments: vec![Argument::Rest] });
    let body = if each { maker.session() } else { maker.expr(4) };
    Source { free: maker.free, ignore: ignore.into_iter().collect(), keys, body }
}

impl Maker<'_> {
    fn session(&mut self) -> Expr {
        let start = |maker: &mut Self| Expr::Atom(maker.atom(false, true));
        let body = match self.rng.u8(..5) {
            0 => Expr::Sequence(vec![Expr::Choice(vec![start(self), start(self)]), self.expr(3)]),
            1 => self.bind(|maker| Expr::Sequence(vec![start(maker), maker.expr(3)])),
            _ => Expr::Sequence(vec![start(self), self.expr(3)]),
        };
        if self.rng.u8(..8) == 0 { Expr::Repeat(body.into(), 0, None) } else { body }
    }

    fn expr(&mut self, depth: usize) -> Expr {
        let before = self.scope.clone();
        match if depth == 0 { 20 } else { self.rng.usize(..14 + 4 * (4 - depth)) } {
            0..5 => {
                Expr::Sequence((0..self.rng.usize(2..4)).map(|_| self.expr(depth - 1)).collect())
            }
            5..7 => {
                let first = self.expr(depth - 1);
                let after_first = std::mem::replace(&mut self.scope, before);
                let second = self.expr(depth - 1);
                self.scope.iter_mut().zip(after_first).for_each(|(it, other)| it.1 &= other.1);
                Expr::Choice(vec![first, second])
            }
            7..10 => {
                let counts = [
                    (0, None),
                    (0, None),
                    (0, None),
                    (0, Some(1)),
                    (1, None),
                    (2, Some(2)),
                    (0, Some(2)),
                ];
                let ((min, max), body) =
                    (counts[self.rng.usize(..counts.len())], self.expr(depth - 1));
                if min == 0 {
                    self.scope = before;
                }
                Expr::Repeat(body.into(), min, max)
            }
            10..14 => self.bind(|maker| match maker.rng.bool() {
                true => maker.expr(depth - 1),
                false => Expr::Sequence(vec![maker.expr(0), maker.expr(depth - 1), maker.expr(0)]),
            }),
            _ => self.leaf(),
        }
    }

    fn bind(&mut self, body: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let kind = [Kind::Plain, Kind::Plain, Kind::New, Kind::New, Kind::Any][self.rng.usize(..5)];
        let binder = Binder { name: ["n", "m", "k"][self.rng.usize(..3)].into(), kind };
        self.scope.push((binder.clone(), false));
        let body = body(self);
        self.scope.pop();
        Expr::Bind(binder, body.into())
    }

    fn leaf(&mut self) -> Expr {
        let idle = |atoms| Expr::Repeat(Expr::Not(atoms).into(), 0, None);
        match self.rng.u8(..40) {
            0 => Expr::Choice(vec![]),
            1 => Expr::Sequence(vec![]),
            _ if self.flavour == Flavour::Paper => Expr::Atom(self.atom(false, false)),
            2 => Expr::Not(vec![]),
            3..6 => idle(vec![]),
            6..8 => idle(vec![self.atom(true, false)]),
            8..10 => Expr::Not((0..self.rng.usize(1..3)).map(|_| self.atom(true, false)).collect()),
            _ => Expr::Atom(self.atom(false, false)),
        }
    }

    fn atom(&mut self, negated: bool, starts: bool) -> Atom {
        loop {
            let atom = self.any_atom();
            let depth = |argument: &Argument| {
                self.scope.iter().rposition(|it| *argument == Argument::Name(it.0.name.clone()))
            };
            let depths: Vec<_> = atom.arguments.iter().filter_map(depth).collect();
            let keys = (0..self.keys).filter(|key| depths.contains(key)).count();
            let held =
                depths.iter().any(|&it| self.scope[it].0.kind == Kind::New && self.scope[it].1);
            let routed = match self.flavour {
                _ if self.keys == 0 => true,
                Flavour::Tidy if atom.letter.as_deref() == Some("R") => keys == 0 && held,
                Flavour::Tidy => {
                    (0..self.keys).all(|key| atom.arguments.get(key).and_then(depth) == Some(key))
                }
                _ => keys > 0 || held || depths.is_empty(),
            };
            if routed
                && (!starts || keys == self.keys)
                && (!negated || depths.iter().all(|&it| self.scope[it].1))
            {
                depths.into_iter().for_each(|depth| self.scope[depth].1 = true);
                return atom;
            }
        }
    }

    fn any_atom(&mut self) -> Atom {
        let bare = match self.flavour {
            Flavour::Paper => self.rng.u8(..4) > 0,
            Flavour::Wild => self.rng.u8(..3) == 0,
            _ => false,
        };
        if let Some(name) = self.name().filter(|_| bare) {
            return Atom { letter: None, arguments: vec![name] };
        }
        let (letter, arity) =
            LETTERS[self.rng.usize(..if self.flavour == Flavour::Paper { 2 } else { 7 })];
        let mut arguments: Vec<_> = (0..arity)
            .map(|_| self.name().filter(|_| self.rng.u8(..5) > 0).unwrap_or(Argument::Skip))
            .collect();
        if arity == 0 || self.flavour == Flavour::Wild && self.rng.u8(..4) == 0 {
            arguments.insert(self.rng.usize(..=arity), Argument::Rest);
        } else if arity > 1 && self.rng.u8(..8) == 0 {
            arguments[self.rng.usize(..arity)] = Argument::Rest;
        }
        Atom { letter: Some(letter.into()), arguments }
    }

    fn name(&mut self) -> Option<Argument> {
        let bound = self.scope.iter().flat_map(|it| [&it.0.name; 2]);
        self.rng.choice(bound.chain(&self.free).collect::<Vec<_>>()).cloned().map(Argument::Name)
    }
}

/// Mostly like one of the atoms. Its names are from the first `pool` of a few, or the free names.
pub fn event(rng: &mut Rng, like: &[Atom], pool: usize, wild: bool) -> Event {
    let imitated = rng.choice(like).filter(|_| rng.u8(..8) > 0).map(|atom| atom.letter.as_deref());
    let letter = imitated.unwrap_or_else(|| {
        rng.choice([Some("Noise"), Some("A"), Some("B"), Some("P"), None]).flatten()
    });
    let known = LETTERS.into_iter().find(|it| Some(it.0) == letter);
    let arity = if wild && rng.u8(..8) == 0 { rng.usize(..5) } else { known.map_or(0, |it| it.1) };
    let mut name = || match rng.u8(..6) {
        0 => Name::new(["s", "t"][rng.usize(..2)]),
        _ => Name::from(char::from(b'a' + rng.u8(..pool as u8)).to_string()),
    };
    match letter {
        None if wild => Event::name(name()),
        None => Event::letter("Noise"),
        Some(letter) => Event::new(letter.to_owned(), (0..arity).map(|_| name())),
    }
}

/// Values for the free names, which are sometimes equal.
pub fn free(rng: &mut Rng) -> [Name; 2] {
    ["s", if rng.u8(..3) == 0 { "s" } else { "t" }].map(Name::new)
}
