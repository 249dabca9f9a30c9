//! Random well-formed patterns, and random events.

use std::time::Duration;

use fastrand::Rng;
use nomre::{Event, Name};

use crate::code::{Action, Guard};
use crate::expr::{Argument, Atom, Binder, Bound, Dialect, Expr, Kind, Mode, Once, Source, Timing};
use crate::parse::{UNITS, duration};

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
    /// Like `Typeable`, and under `each` with one route for each letter, as most users write.
    Tidy,
    /// Like `Typeable`, with so few letters that they have several roles and are read in several
    /// ways.
    Tangled,
    /// Like `Tangled`, with guards and actions.
    Stateful,
}

/// A kind of pattern.
#[derive(Clone, Copy)]
pub struct Shape {
    pub flavour: Flavour,
    pub mode: Mode,
    pub timed: bool,
    /// Whether it has `&`.
    pub any_order: bool,
}

struct Maker<'a> {
    rng: &'a mut Rng,
    flavour: Flavour,
    mode: Mode,
    any_order: bool,
    /// The unit of the bounds, if there are to be any.
    unit: Option<&'static str>,
    free: Vec<String>,
    keys: usize,
    /// The open binders, and whether each has its value on every path.
    scope: Vec<(Binder, bool)>,
}

pub fn pattern(rng: &mut Rng, shape: Shape) -> Source {
    let mut drafts = std::iter::repeat_with(|| draft(rng, shape));
    // A short script must be able to bring an occurrence about.
    let is_in_reach =
        |it: &Source| it.mode != Mode::Never || matches!(it.body.shortest(), Some(..6));
    let has_shape = |it: &Source| {
        it.body.bounds().is_empty() != shape.timed
            && it.print(Dialect::Untyped).contains('&') == shape.any_order
    };
    drafts.find(|it| has_shape(it) && is_in_reach(it)).unwrap()
}

/// Adds `[once]` to a pattern with `each` or `never`, and under `never` perhaps a pause.
pub fn with_once(rng: &mut Rng, source: Source) -> Source {
    let most = source.body.peeled(usize::MAX).1.len();
    let once = match source.mode {
        // Mostly the bounds follow the binder, as that is where they keep a session.
        Mode::Each => Once { bounds: rng.usize(..=most).max(rng.usize(..=most)), pause: None },
        _ => {
            let length =
                source.body.bounds().first().map_or(Duration::from_secs(2), |it| it.length);
            Once { bounds: most, pause: (rng.u8(..3) > 0).then(|| length * rng.u32(1..4) / 2) }
        }
    };
    Source { once: Some(once), ..source }
}

fn draft(rng: &mut Rng, Shape { flavour, mode, timed, any_order }: Shape) -> Source {
    let free = ["s", "t"][..[0, 0, 1, 2][rng.usize(..4)]].iter().map(|&it| it.to_owned()).collect();
    let key_names = &["f", "g"][..match mode {
        Mode::Whole => 0,
        Mode::Each => [1, 1, 2][rng.usize(..3)],
        Mode::Never => [0, 1, 1, 1, 2, 2][rng.usize(..6)],
    }];
    let key = |&name: &&str| Binder {
        name: name.into(),
        kind: if rng.u8(..4) == 0 { Kind::New } else { Kind::Plain },
    };
    let keys: Vec<_> = key_names.iter().map(key).collect();
    let scope = keys.iter().map(|key| (key.clone(), true)).collect();
    let unit = timed.then(|| UNITS[rng.usize(..UNITS.len())].0);
    let mut maker = Maker { rng, flavour, mode, any_order, unit, free, keys: keys.len(), scope };

    let ignores = flavour != Flavour::Paper && maker.rng.u8(..6) == 0;
    let ignore = ignores.then(|| Atom::new(Some("B".into()), vec![Argument::Rest]));
    let body = if keys.is_empty() { maker.expr(4) } else { maker.session() };
    Source {
        free: maker.free,
        ignore: ignore.into_iter().collect(),
        parts: vec![],
        mode,
        keys,
        body,
        once: None,
    }
}

/// The most events that an expression reads, up to two. `None` if it has no word.
fn longest(expr: &Expr) -> Option<usize> {
    let longest = match expr {
        Expr::Atom(_) | Expr::Not(_) => Some(1),
        Expr::Test(_) => Some(0),
        Expr::Sequence(parts) | Expr::AnyOrder(parts) => parts.iter().map(longest).sum(),
        Expr::Choice(parts) => parts.iter().filter_map(longest).max(),
        Expr::Repeat(body, _, max) => longest(body).map(|it| it * max.unwrap_or(2)),
        Expr::Bind(_, body) | Expr::Timed(_, body) => longest(body),
    };
    longest.map(|it| it.min(2))
}

impl Maker<'_> {
    fn session(&mut self) -> Expr {
        let start = |maker: &mut Self| Expr::Atom(maker.atom(false, true));
        let body = match self.rng.u8(..5) {
            0 => Expr::Sequence(vec![Expr::Choice(vec![start(self), start(self)]), self.expr(3)]),
            1 => self.bind(|maker| Expr::Sequence(vec![start(maker), maker.expr(3)])),
            2 if self.any_order => self.operands(|it| Expr::Sequence(vec![start(it), it.expr(1)])),
            _ => Expr::Sequence(vec![start(self), self.expr(3)]),
        };
        let body = if self.rng.u8(..8) == 0 { Expr::Repeat(body.into(), 0, None) } else { body };
        self.bounded(body, 2)
    }

    /// In a timed pattern, puts bounds round one in `rarity` expressions.
    fn bounded(&mut self, body: Expr, rarity: u8) -> Expr {
        let Some(unit) = self.unit.filter(|_| self.rng.u8(..rarity) == 0) else { return body };
        let kind = match longest(&body) {
            Some(2) => [Timing::Within, Timing::Every, Timing::For][self.rng.usize(..3)],
            Some(1) if self.rng.bool() => Timing::For,
            _ => return body,
        };
        let fraction = if unit != "ns" && self.rng.u8(..5) == 0 { ".5" } else { "" };
        let literal = format!("{}{fraction}{unit}", self.rng.u8(1..6));
        let bound = Bound { kind, length: duration(&literal), literal };
        self.bounded(Expr::Timed(bound, body.into()), 8)
    }

    fn expr(&mut self, depth: usize) -> Expr {
        let seeks = self.keys > 0 && (self.mode == Mode::Never || self.flavour == Flavour::Tangled);
        let expr = match seeks && depth > 1 && self.rng.u8(..5) == 0 {
            true => self.bind(|maker| maker.handover(depth)),
            false => self.unbounded(depth),
        };
        self.bounded(expr, 4)
    }

    /// Learns the innermost name, and later has an atom that names nothing else.
    fn handover(&mut self, depth: usize) -> Expr {
        let (inner, kind) = (self.scope.len() - 1, self.scope[self.scope.len() - 1].0.kind);
        if self.mode == Mode::Each && kind != Kind::New {
            return self.expr(depth - 1);
        }
        let learn = self.atom_where(false, |depths| depths.contains(&inner));
        let between = self.expr(depth - 2);
        let recall = self.atom_where(false, |depths| depths == [inner]);
        Expr::Sequence(vec![Expr::Atom(learn), between, Expr::Atom(recall), self.expr(depth - 2)])
    }

    /// An `&`. No operand may count on the names that another gives their values.
    fn operands(&mut self, operand: impl Fn(&mut Self) -> Expr) -> Expr {
        let (before, mut after) = (self.scope.clone(), self.scope.clone());
        let mut operands = vec![];
        for _ in 0..self.rng.usize(2..4) {
            self.scope.clone_from(&before);
            operands.push(operand(self));
            after.iter_mut().zip(&self.scope).for_each(|(it, other)| it.1 |= other.1);
        }
        self.scope = after;
        Expr::AnyOrder(operands)
    }

    fn unbounded(&mut self, depth: usize) -> Expr {
        if self.any_order && depth > 1 && self.rng.u8(..4) == 0 {
            return self.operands(|maker| maker.expr(depth - 2));
        }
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
            36.. if self.flavour == Flavour::Stateful => Expr::Test(Guard::random(self.rng)),
            3..6 => idle(vec![]),
            6..8 => idle(vec![self.atom(true, false)]),
            8..10 => Expr::Not((0..self.rng.usize(1..3)).map(|_| self.atom(true, false)).collect()),
            10..14 if self.mode == Mode::Never => idle(vec![]),
            14..18 if self.mode == Mode::Never => idle(vec![self.atom(true, false)]),
            _ => Expr::Atom(self.atom(false, false)),
        }
    }

    fn atom(&mut self, negated: bool, starts: bool) -> Atom {
        let needed = if starts { self.keys } else { 0 };
        self.atom_where(negated, |depths| (0..needed).all(|key| depths.contains(&key)))
    }

    /// `wanted` is given the depths of the atom's bound names.
    fn atom_where(&mut self, negated: bool, wanted: impl Fn(&[usize]) -> bool) -> Atom {
        loop {
            let mut atom = self.any_atom();
            let depth = |argument: &Argument| {
                self.scope.iter().rposition(|it| *argument == Argument::Name(it.0.name.clone()))
            };
            let depths: Vec<_> = atom.arguments.iter().filter_map(depth).collect();
            let keys = (0..self.keys).filter(|key| depths.contains(key)).count();
            let points = |kind| self.mode == Mode::Never || kind == Kind::New;
            let held = depths.iter().any(|&it| points(self.scope[it].0.kind) && self.scope[it].1);
            let routed = match self.flavour {
                _ if self.keys == 0 => true,
                Flavour::Tidy if atom.letter.as_deref() == Some("R") => keys == 0 && held,
                Flavour::Tidy => {
                    (0..self.keys).all(|key| atom.arguments.get(key).and_then(depth) == Some(key))
                }
                _ => keys > 0 || held || depths.is_empty(),
            };
            if routed && wanted(&depths) && (!negated || depths.iter().all(|&it| self.scope[it].1))
            {
                depths.into_iter().for_each(|depth| self.scope[depth].1 = true);
                if self.flavour == Flavour::Stateful {
                    atom.guard = (self.rng.u8(..3) == 0).then(|| Guard::random(self.rng));
                    atom.action = (!negated && self.rng.bool()).then(|| Action::random(self.rng));
                }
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
            return Atom::new(None, vec![name]);
        }
        let (letter, arity) = LETTERS[match self.flavour {
            Flavour::Paper => self.rng.usize(..2),
            Flavour::Tangled | Flavour::Stateful => [0, 2, 2, 4, 4, 4][self.rng.usize(..6)],
            _ => self.rng.usize(..7),
        }];
        let mut arguments: Vec<_> = (0..arity)
            .map(|_| self.name().filter(|_| self.rng.u8(..5) > 0).unwrap_or(Argument::Skip))
            .collect();
        if arity == 0 || self.flavour == Flavour::Wild && self.rng.u8(..4) == 0 {
            arguments.insert(self.rng.usize(..=arity), Argument::Rest);
        } else if arity > 1 && self.rng.u8(..8) == 0 {
            arguments[self.rng.usize(..arity)] = Argument::Rest;
        }
        Atom::new(Some(letter.into()), arguments)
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
