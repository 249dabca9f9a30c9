//! A parser for well-formed patterns, which shares nothing with the macro's.

use std::time::Duration;

use crate::code::{Action, Guard};
use crate::expr::{Argument, Atom, Binder, Bound, Expr, Kind, Mode, Once, Part, Source, Timing};
use crate::parts;

/// Each unit of time, in nanoseconds.
pub const UNITS: [(&str, u64); 7] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", 1_000_000),
    ("s", 1_000_000_000),
    ("m", 60_000_000_000),
    ("h", 3_600_000_000_000),
    ("d", 86_400_000_000_000),
];

pub fn duration(literal: &str) -> Duration {
    let (number, unit) = literal.split_at(literal.find(char::is_alphabetic).unwrap());
    let unit = UNITS.into_iter().find(|it| it.0 == unit).unwrap().1;
    let decimals = number.split_once('.').map_or(0, |it| it.1.len() as u32);
    let digits: u64 = number.replace('.', "").parse().unwrap();
    Duration::from_nanos(digits * unit / 10_u64.pow(decimals))
}

impl Source {
    pub fn parse(text: &str) -> Self {
        let spaced =
            |c: char| if c.is_alphanumeric() || c == '_' { c.into() } else { format!(" {c} ") };
        let text: String = text.chars().map(spaced).collect();
        let mut parser = Parser(text.split_whitespace().rev().collect());
        let mut once = parser.take_once();
        let free = if parser.eat("free") { parser.list(",", ";", Parser::word) } else { vec![] };
        let ignore =
            if parser.eat("ignore") { parser.list("|", ";", Parser::atom) } else { vec![] };
        let parts = std::iter::from_fn(|| parser.eat("let").then(|| parser.part())).collect();
        let modes = [("each", Mode::Each), ("never", Mode::Never)];
        let mode = modes.into_iter().find(|it| parser.eat(it.0)).map_or(Mode::Whole, |it| it.1);
        let keyed = mode != Mode::Whole && parser.eat("<");
        let keys = if keyed { parser.list(",", ".", Parser::binder) } else { vec![] };
        let body = parser.choice();
        parser.eat(">");
        if let Some(once) = &mut once {
            once.bounds = parser.0.iter().filter(|token| **token == "[").count();
        }
        Self { free, ignore, parts, mode, keys, body: parser.operators(body), once }.written_out()
    }
}

/// The tokens, last first.
struct Parser<'a>(Vec<&'a str>);

fn is_name(token: &str) -> bool {
    token.starts_with(char::is_lowercase) && !token.starts_with(parts::PREFIX)
}

fn joined(operator: fn(Vec<Expr>) -> Expr, mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { operator(parts) }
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

    /// Removes `[once]` or `[once per D]`, wherever it stands.
    fn take_once(&mut self) -> Option<Once> {
        let first = self.0.windows(2).position(|pair| pair == ["once", "["])? + 1;
        let last = self.0[..first].iter().rposition(|token| *token == "]")?;
        let inside: String = self.0.drain(last..=first).rev().collect();
        let pause = inside.strip_prefix("[onceper").map(|it| duration(it.trim_end_matches(']')));
        Some(Once { bounds: 0, pause })
    }

    fn binder(&mut self) -> Binder {
        let kind = [("new", Kind::New), ("any", Kind::Any)].into_iter().find(|it| self.eat(it.0));
        Binder { kind: kind.map_or(Kind::Plain, |it| it.1), name: self.word() }
    }

    fn part(&mut self) -> Part {
        let name = self.word();
        self.eat("(");
        let parameters = self.list(",", ")", Self::word);
        self.eat("=");
        let body = self.choice();
        self.eat(";");
        Part { name, parameters, body }
    }

    fn choice(&mut self) -> Expr {
        let mut alternatives = vec![];
        while alternatives.is_empty() || self.eat("|") || self.eat("+") {
            let mut operands = vec![self.sequence()];
            while self.eat("&") {
                operands.push(self.sequence());
            }
            alternatives.push(joined(Expr::AnyOrder, operands));
        }
        joined(Expr::Choice, alternatives)
    }

    fn sequence(&mut self) -> Expr {
        let mut parts = vec![];
        while self.0.last().is_some_and(|next| !"|+&)>;".contains(next)) {
            let item = self.item();
            parts.push(self.operators(item));
        }
        joined(Expr::Sequence, parts)
    }

    fn bound(&mut self) -> Bound {
        let kind = match self.word().as_str() {
            "within" => Timing::Within,
            "every" => Timing::Every,
            _ => Timing::For,
        };
        let literal = self.list("", "]", Self::word).concat();
        Bound { kind, length: duration(&literal), literal }
    }

    fn operators(&mut self, mut expr: Expr) -> Expr {
        while let Some(operator) = self.0.pop_if(|next| "*?{[".contains(*next)) {
            let (min, max) = match operator {
                "[" => {
                    expr = Expr::Timed(self.bound(), expr.into());
                    continue;
                }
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
            Some("1") => self.guard().map_or(Expr::Sequence(vec![]), Expr::Test),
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

    /// The operator and the number in `[keyword v …]`, if that comes next.
    fn code(&mut self, keyword: &str) -> Option<(String, u8)> {
        self.0.truncate(self.0.strip_suffix(&["v", keyword, "["])?.len());
        let mut tokens = self.list("", "]", Self::word);
        let number = tokens.pop()?.parse().ok()?;
        Some((tokens.concat(), number))
    }

    fn guard(&mut self) -> Option<Guard> {
        let (operator, value) = self.code("if")?;
        Some(if operator == "<" { Guard::Below(value) } else { Guard::Equals(value) })
    }

    fn action(&mut self) -> Option<Action> {
        let (operator, value) = self.code("do")?;
        Some(if operator == "=" { Action::Set(value) } else { Action::Flip(value) })
    }

    fn atom(&mut self) -> Atom {
        let atom = self.bare_atom();
        Atom { guard: self.guard(), action: self.action(), ..atom }
    }

    fn bare_atom(&mut self) -> Atom {
        let head = self.word();
        if is_name(&head) {
            return Atom::new(None, vec![Argument::Name(head)]);
        }
        let inside: Vec<_> =
            self.0.iter().rev().skip(1).take_while(|it| **it != ")").copied().collect();
        let is_argument = |it: &[&str]| {
            matches!(it, [] | ["_"] | [".", "."]) || matches!(it, [it] if is_name(it))
        };
        if !(inside.split(|it| *it == ",").all(is_argument) && self.eat("(")) {
            return Atom::new(Some(head), vec![Argument::Rest]);
        }
        let arguments = self.list(",", ")", |parser| match parser.word() {
            word if word == "_" => Argument::Skip,
            word if word == "." && parser.eat(".") => Argument::Rest,
            word => Argument::Name(word),
        });
        Atom::new(Some(head), arguments)
    }
}
