//! The tests' own syntax tree, and its printer.

use std::time::Duration;

use nomre::Name;

use crate::code::{Action, Guard, LET};

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub free: Vec<String>,
    pub ignore: Vec<Atom>,
    /// None in a pattern that has been parsed, as that writes them out.
    pub parts: Vec<Part>,
    pub mode: Mode,
    pub keys: Vec<Binder>,
    /// With the bounds on the keys' binder round it.
    pub body: Expr,
    pub once: Option<Once>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Once {
    /// Under `each`, how many of the bounds round the body follow the keys' binder.
    pub bounds: usize,
    pub pause: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Whole,
    Each,
    Never,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expr {
    Atom(Atom),
    Not(Vec<Atom>),
    /// With no parts, `1`.
    Sequence(Vec<Expr>),
    /// With no parts, `0`.
    Choice(Vec<Expr>),
    AnyOrder(Vec<Expr>),
    Repeat(Box<Expr>, usize, Option<usize>),
    Bind(Binder, Box<Expr>),
    Timed(Bound, Box<Expr>),
    /// A guard that reads no event.
    Test(Guard),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound {
    pub kind: Timing,
    pub length: Duration,
    /// The length as written.
    pub literal: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Timing {
    Within,
    Every,
    For,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binder {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Plain,
    New,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Atom {
    /// `None` for a bare name, which is its own argument.
    pub letter: Option<String>,
    pub arguments: Vec<Argument>,
    pub guard: Option<Guard>,
    pub action: Option<Action>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Argument {
    Name(String),
    Skip,
    Rest,
}

/// How to print a pattern.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Untyped,
    Inferred,
    Declared,
    /// Like `Declared`, and with the variable.
    Stateful,
}

impl Source {
    /// Each free name stands for the name that is spelled like it.
    pub fn spelled(&self) -> Vec<Name> {
        self.free.iter().map(|name| Name::new(name)).collect()
    }

    pub fn print(&self, dialect: Dialect) -> String {
        let mut text = String::from(if dialect == Dialect::Untyped { "" } else { "for Ev; " });
        if !self.free.is_empty() {
            let ty = if dialect == Dialect::Untyped { "" } else { ": u8" };
            text += &format!("free {}; ", join(&self.free, ", ", |it| format!("{it}{ty}")));
        }
        if !self.ignore.is_empty() {
            text += &format!("ignore {}; ", join(&self.ignore, " | ", |it| it.print(dialect)));
        }
        if dialect == Dialect::Stateful {
            text += LET;
        }
        for Part { name, parameters, body } in &self.parts {
            text += &format!("let {name}({}) = {}; ", parameters.join(", "), body.print(dialect));
        }
        // Only `[once]` tells the bounds after the binder from those on a group that fills it.
        let (body, bounds) = self.body.peeled(self.once.as_ref().map_or(1, |it| it.bounds));
        let mut brackets: String = bounds.into_iter().rev().map(Bound::print).collect();
        brackets.extend(self.once.as_ref().map(|once| match once.pause {
            None => "[once]".to_owned(),
            Some(pause) => format!("[once per {}ns]", pause.as_nanos()),
        }));
        let body = body.print(dialect);
        let keys = join(&self.keys, ", ", |it| it.print(dialect));
        match self.mode {
            Mode::Whole => text + &self.body.print(dialect),
            Mode::Each => format!("{text}each <{keys}. {body}>{brackets}"),
            Mode::Never if keys.is_empty() => format!("{text}never ({body}){brackets}"),
            Mode::Never => format!("{text}never <{keys}. {body}>{brackets}"),
        }
    }

    /// The same pattern with all alternatives in the opposite order.
    pub fn mirrored(&self) -> Self {
        Self { body: self.body.mirrored(), ..self.clone() }
    }

    pub fn is_in_papers_syntax(&self) -> bool {
        fn plain(expr: &Expr) -> bool {
            match expr {
                Expr::Atom(atom) => atom.letter.is_none() || atom.arguments == [Argument::Rest],
                Expr::Not(_) | Expr::Timed(..) | Expr::Test(_) => false,
                Expr::Sequence(parts) | Expr::Choice(parts) | Expr::AnyOrder(parts) => {
                    parts.iter().all(plain)
                }
                Expr::Repeat(body, ..) | Expr::Bind(_, body) => plain(body),
            }
        }
        self.ignore.is_empty() && self.mode == Mode::Whole && plain(&self.body)
    }
}

fn join<T>(items: &[T], separator: &str, print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(separator)
}

impl Expr {
    pub fn children(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Atom(_) | Self::Not(_) | Self::Test(_) => vec![],
            Self::Sequence(parts) | Self::Choice(parts) | Self::AnyOrder(parts) => {
                parts.iter_mut().collect()
            }
            Self::Repeat(body, ..) | Self::Bind(_, body) | Self::Timed(_, body) => vec![body],
        }
    }

    /// What lies inside up to `most` bounds that go round all of it, and those bounds, outermost first.
    pub fn peeled(&self, most: usize) -> (&Self, Vec<&Bound>) {
        let (mut inner, mut bounds) = (self, vec![]);
        while let (Self::Timed(bound, body), true) = (inner, bounds.len() < most) {
            bounds.push(bound);
            inner = body;
        }
        (inner, bounds)
    }

    /// What `&` means: the choice of all orders of its operands.
    pub fn orders(operands: &[Self]) -> Self {
        let starting_with = |first: usize| {
            let rest = [&operands[..first], &operands[first + 1..]].concat();
            Self::Sequence(vec![operands[first].clone(), Self::orders(&rest)])
        };
        match operands.len() {
            0 => Self::Sequence(vec![]),
            count => Self::Choice((0..count).map(starting_with).collect()),
        }
    }

    /// The bounds in it, outermost first.
    pub fn bounds(&self) -> Vec<&Bound> {
        match self {
            Self::Atom(_) | Self::Not(_) | Self::Test(_) => vec![],
            Self::Sequence(parts) | Self::Choice(parts) | Self::AnyOrder(parts) => {
                parts.iter().flat_map(Self::bounds).collect()
            }
            Self::Repeat(body, ..) | Self::Bind(_, body) => body.bounds(),
            Self::Timed(bound, body) => [vec![bound], body.bounds()].concat(),
        }
    }

    /// The length of its shortest word. `None` if it has no word.
    pub fn shortest(&self) -> Option<usize> {
        match self {
            Self::Atom(_) | Self::Not(_) => Some(1),
            Self::Sequence(parts) | Self::AnyOrder(parts) => parts.iter().map(Self::shortest).sum(),
            Self::Choice(parts) => parts.iter().filter_map(Self::shortest).min(),
            Self::Repeat(_, 0, _) | Self::Test(_) => Some(0),
            Self::Repeat(body, min, _) => Some(min * body.shortest()?),
            Self::Bind(_, body) | Self::Timed(_, body) => body.shortest(),
        }
    }

    fn mirrored(&self) -> Self {
        match self {
            Self::Atom(_) | Self::Test(_) => self.clone(),
            Self::Not(atoms) => Self::Not(atoms.iter().rev().cloned().collect()),
            Self::Sequence(parts) => Self::Sequence(parts.iter().map(Self::mirrored).collect()),
            Self::Choice(parts) => Self::Choice(parts.iter().rev().map(Self::mirrored).collect()),
            Self::AnyOrder(parts) => {
                Self::AnyOrder(parts.iter().rev().map(Self::mirrored).collect())
            }
            Self::Repeat(body, min, max) => Self::Repeat(body.mirrored().into(), *min, *max),
            Self::Bind(binder, body) => Self::Bind(binder.clone(), body.mirrored().into()),
            Self::Timed(bound, body) => Self::Timed(bound.clone(), body.mirrored().into()),
        }
    }

    fn print(&self, dialect: Dialect) -> String {
        match self {
            Self::Sequence(parts) if !parts.is_empty() => join(parts, " ", |it| it.item(dialect)),
            Self::Choice(parts) if !parts.is_empty() => join(parts, " | ", |it| it.print(dialect)),
            Self::AnyOrder(parts) => join(parts, " & ", |it| match it {
                Self::Sequence(_) => it.print(dialect),
                _ => it.item(dialect),
            }),
            _ => self.item(dialect),
        }
    }

    fn item(&self, dialect: Dialect) -> String {
        match self {
            Self::Atom(atom) => atom.print(dialect),
            Self::Not(atoms) if atoms.is_empty() => "_".into(),
            Self::Not(atoms) => format!("!({})", join(atoms, " | ", |it| it.print(dialect))),
            Self::Sequence(parts) if parts.is_empty() => "1".into(),
            Self::Choice(parts) if parts.is_empty() => "0".into(),
            Self::Sequence(_) | Self::Choice(_) | Self::AnyOrder(_) => {
                format!("({})", self.print(dialect))
            }
            Self::Repeat(body, 0, None) => body.item(dialect) + "*",
            Self::Repeat(body, 0, Some(1)) => body.item(dialect) + "?",
            Self::Repeat(body, min, max) => {
                format!(
                    "{}{{{min},{}}}",
                    body.item(dialect),
                    max.map_or(String::new(), |it| it.to_string())
                )
            }
            Self::Bind(binder, body) => {
                format!("<{}. {}>", binder.print(dialect), body.print(dialect))
            }
            Self::Timed(bound, body) => body.item(dialect) + &bound.print(),
            Self::Test(guard) => format!("1{guard}"),
        }
    }
}

impl Bound {
    fn print(&self) -> String {
        format!("[{} {}]", ["within", "every", "for"][self.kind as usize], self.literal)
    }
}

impl Binder {
    fn print(&self, dialect: Dialect) -> String {
        let keyword = ["", "new ", "any "][self.kind as usize];
        let is_declared = matches!(dialect, Dialect::Declared | Dialect::Stateful);
        format!("{keyword}{}{}", self.name, if is_declared { ": u8" } else { "" })
    }
}

impl Atom {
    pub fn new(letter: Option<String>, arguments: Vec<Argument>) -> Self {
        Self { letter, arguments, guard: None, action: None }
    }

    pub fn names(&mut self) -> impl Iterator<Item = &mut String> {
        self.arguments.iter_mut().filter_map(|argument| match argument {
            Argument::Name(name) => Some(name),
            Argument::Skip | Argument::Rest => None,
        })
    }

    fn print(&self, dialect: Dialect) -> String {
        let arguments = join(&self.arguments, ", ", |argument| match argument {
            Argument::Name(name) => name.clone(),
            Argument::Skip => "_".into(),
            Argument::Rest => "..".into(),
        });
        let mut text = match &self.letter {
            None => arguments,
            Some(letter) if arguments != ".." => format!("{letter}({arguments})"),
            Some(letter) if dialect == Dialect::Untyped => letter.clone(),
            Some(letter) => format!("{letter} {{ .. }}"),
        };
        text.extend(self.guard.map(|it| it.to_string()));
        text.extend(self.action.map(|it| it.to_string()));
        text
    }
}
