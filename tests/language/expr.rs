//! The tests' own syntax tree, with a parser for well-formed patterns and a printer.

use nomre::Name;

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub free: Vec<String>,
    pub ignore: Vec<Atom>,
    /// Empty without `each`.
    pub keys: Vec<Binder>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expr {
    Atom(Atom),
    Not(Vec<Atom>),
    /// With no parts, `1`.
    Sequence(Vec<Expr>),
    /// With no parts, `0`.
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, usize, Option<usize>),
    Bind(Binder, Box<Expr>),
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
}

impl Source {
    pub fn parse(text: &str) -> Self {
        let spaced =
            |c: char| if c.is_alphanumeric() || c == '_' { c.into() } else { format!(" {c} ") };
        let text: String = text.chars().map(spaced).collect();
        let mut parser = Parser(text.split_whitespace().rev().collect());
        let free = if parser.eat("free") { parser.list(",", ";", Parser::word) } else { vec![] };
        let ignore =
            if parser.eat("ignore") { parser.list("|", ";", Parser::atom) } else { vec![] };
        let each = parser.eat("each") && parser.eat("<");
        let keys = if each { parser.list(",", ".", Parser::binder) } else { vec![] };
        Self { free, ignore, keys, body: parser.choice() }
    }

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
        let body = self.body.print(dialect);
        match &self.keys[..] {
            [] => text + &body,
            keys => format!("{text}each <{}. {body}>", join(keys, ", ", |it| it.print(dialect))),
        }
    }

    pub fn is_in_papers_syntax(&self) -> bool {
        fn plain(expr: &Expr) -> bool {
            match expr {
                Expr::Atom(atom) => atom.letter.is_none() || atom.arguments == [Argument::Rest],
                Expr::Not(_) => false,
                Expr::Sequence(parts) | Expr::Choice(parts) => parts.iter().all(plain),
                Expr::Repeat(body, ..) | Expr::Bind(_, body) => plain(body),
            }
        }
        self.ignore.is_empty() && self.keys.is_empty() && plain(&self.body)
    }
}

fn join<T>(items: &[T], separator: &str, print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(separator)
}

impl Expr {
    fn print(&self, dialect: Dialect) -> String {
        match self {
            Self::Sequence(parts) if !parts.is_empty() => join(parts, " ", |it| it.item(dialect)),
            Self::Choice(parts) if !parts.is_empty() => join(parts, " | ", |it| it.print(dialect)),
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
            Self::Sequence(_) | Self::Choice(_) => format!("({})", self.print(dialect)),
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
        }
    }
}

impl Binder {
    fn print(&self, dialect: Dialect) -> String {
        let keyword = ["", "new ", "any "][self.kind as usize];
        format!("{keyword}{}{}", self.name, if dialect == Dialect::Declared { ": u8" } else { "" })
    }
}

impl Atom {
    fn print(&self, dialect: Dialect) -> String {
        let arguments = join(&self.arguments, ", ", |argument| match argument {
            Argument::Name(name) => name.clone(),
            Argument::Skip => "_".into(),
            Argument::Rest => "..".into(),
        });
        match &self.letter {
            None => arguments,
            Some(letter) if arguments != ".." => format!("{letter}({arguments})"),
            Some(letter) if dialect == Dialect::Untyped => letter.clone(),
            Some(letter) => format!("{letter} {{ .. }}"),
        }
    }
}

/// The tokens, last first.
struct Parser<'a>(Vec<&'a str>);

fn is_name(token: &str) -> bool {
    token.starts_with(char::is_lowercase)
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.0.pop_if(|next| *next == token).is_some()
    }

    fn word(&mut self) -> String {
        self.0.pop().unwrap().to_owned()
    }

    fn list<T>(&mut self, separator: &str, end: &str, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![];
        while !self.eat(end) {
            items.push(item(self));
            self.eat(separator);
        }
        items
    }

    fn binder(&mut self) -> Binder {
        let kind = [("new", Kind::New), ("any", Kind::Any)].into_iter().find(|it| self.eat(it.0));
        Binder { kind: kind.map_or(Kind::Plain, |it| it.1), name: self.word() }
    }

    fn choice(&mut self) -> Expr {
        let mut alternatives = vec![];
        while alternatives.is_empty() || self.eat("|") || self.eat("+") {
            let mut parts = vec![];
            while self.0.last().is_some_and(|next| !"|+)>".contains(next)) {
                parts.push(self.repeated());
            }
            alternatives.push(if parts.len() == 1 {
                parts.remove(0)
            } else {
                Expr::Sequence(parts)
            });
        }
        if alternatives.len() == 1 { alternatives.remove(0) } else { Expr::Choice(alternatives) }
    }

    fn repeated(&mut self) -> Expr {
        let mut expr = self.item();
        while let Some(operator) = self.0.pop_if(|next| "*?{".contains(*next)) {
            let (min, max) = match operator {
                "*" => (0, None),
                "?" => (0, Some(1)),
                _ => {
                    let tokens = self.list("", "}", Self::word);
                    (tokens[0].parse().unwrap(), tokens[tokens.len() - 1].parse().ok())
                }
            };
            expr = Expr::Repeat(expr.into(), min, max);
        }
        expr
    }

    fn item(&mut self) -> Expr {
        match self.0.pop_if(|next| "_10!(<".contains(*next)) {
            None => Expr::Atom(self.atom()),
            Some("_") => Expr::Not(vec![]),
            Some("1") => Expr::Sequence(vec![]),
            Some("0") => Expr::Choice(vec![]),
            Some("!") if self.eat("(") => Expr::Not(self.list("|", ")", Self::atom)),
            Some("!") => Expr::Not(vec![self.atom()]),
            Some(open) => {
                let binders = if open == "<" { self.list(",", ".", Self::binder) } else { vec![] };
                let body = self.choice();
                self.word();
                binders.into_iter().rfold(body, |body, binder| Expr::Bind(binder, body.into()))
            }
        }
    }

    fn atom(&mut self) -> Atom {
        let head = self.word();
        if is_name(&head) {
            return Atom { letter: None, arguments: vec![Argument::Name(head)] };
        }
        let inside: Vec<_> =
            self.0.iter().rev().skip(1).take_while(|it| **it != ")").copied().collect();
        let is_argument = |it: &[&str]| {
            matches!(it, [] | ["_"] | [".", "."]) || matches!(it, [it] if is_name(it))
        };
        if !(inside.split(|it| *it == ",").all(is_argument) && self.eat("(")) {
            return Atom { letter: Some(head), arguments: vec![Argument::Rest] };
        }
        let arguments = self.list(",", ")", |parser| match parser.word() {
            word if word == "_" => Argument::Skip,
            word if word == "." && parser.eat(".") => Argument::Rest,
            word => Argument::Name(word),
        });
        Atom { letter: Some(head), arguments }
    }
}
