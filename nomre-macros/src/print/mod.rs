//! Syntax back to text that means the same.

mod meaning;
mod rust;

use proc_macro2::{Delimiter, TokenStream};
use quote::ToTokens;

pub use self::meaning::{meaning, type_tag};
use self::rust::{Syntax, spaced};
pub use self::rust::{rust, rust_type};
use crate::syntax::{
    Argument, Atom, Call, Count, Declarations, Expr, Field, Fields, Freshness, Kind, Listed, Mode,
    Name, Part, Pattern, TimeBound, Variable,
};

pub fn pattern(pattern: &Pattern) -> String {
    let mut text = String::new();
    if let Some(event_type) = &pattern.event_type {
        text += &format!("for {}; ", rust_type(&event_type.ty));
    }
    if !pattern.free.list.is_empty() {
        text += &format!("free {}; ", declarations(&pattern.free));
    }
    if !pattern.ignore.is_empty() {
        text += &format!("ignore {}; ", atoms(&pattern.ignore));
    }
    for Variable { name, ty, value } in &pattern.variables {
        let value = value.as_ref().map(|it| format!(" = {}", rust(it))).unwrap_or_default();
        text += &format!("let {name}: {}{value}; ", rust_type(ty));
    }
    for Part { name, parameters, body, .. } in &pattern.parts {
        let (parameters, body) = (declarations(parameters), expr(body, Level::Choice));
        text += &format!("let {name}({parameters}) = {body}; ");
    }
    let body = expr(&pattern.body, Level::Choice);
    let options = options(pattern);
    match pattern.mode {
        Mode::Each => format!("{text}each {body}{options}"),
        Mode::Never if pattern.keyed => format!("{text}never {body}{options}"),
        Mode::Never => format!("{text}never {}{options}", group(&pattern.body)),
        // A free name can be called `each`.
        Mode::Whole if body.starts_with("each <") => format!("{text}({body})"),
        Mode::Whole => text + &body,
    }
}

/// What an occurrence of a `never` is, such as `` `Fail(u){5}` within 1m ``. Empty for other patterns.
pub fn forbidden(pattern: &Pattern) -> String {
    if pattern.mode != Mode::Never {
        return String::new();
    }
    let (mut body, mut terms, mut has_keys) = (&pattern.body, String::new(), pattern.keyed);
    loop {
        body = match &body.kind {
            Kind::Timed(inner, it) => {
                terms.insert_str(0, &format!(" {} {}", it.kind.keyword(), rust(&it.length.code)));
                inner
            }
            Kind::Test(inner, condition) => {
                terms.insert_str(0, &format!(" with `[if {}]`", rust(condition)));
                inner
            }
            Kind::Binder(keys) if std::mem::take(&mut has_keys) => &keys.body,
            _ => break,
        };
    }
    if let Some(window) = &pattern.window {
        let (length, condition) = (rust(&window.length.code), rust(&window.condition));
        terms += &format!(" over {length} with `[if {condition}]`");
    }
    format!("`{}`{terms}", expr(body, Level::Choice))
}

/// The pattern's `[over …]` and `[once]`.
fn options(pattern: &Pattern) -> String {
    let mut text = String::new();
    if let Some(window) = &pattern.window {
        text += &format!("[over {} if {}]", rust(&window.length.code), rust(&window.condition));
    }
    if let Some(once) = &pattern.once {
        let pause = once.pause.as_ref().map(|it| format!(" per {}", rust(&it.code)));
        text += &format!("[once{}]", pause.unwrap_or_default());
    }
    text
}

/// In parentheses, with its bounds after them.
fn group(body: &Expr) -> String {
    match &body.kind {
        Kind::Timed(body, it) => group(body) + &bound(it),
        _ => format!("({})", expr(body, Level::Choice)),
    }
}

/// As a part of a sequence.
pub fn item(part: &Expr) -> String {
    expr(part, Level::Item)
}

pub fn bound(bound: &TimeBound) -> String {
    format!("[{} {}]", bound.kind.keyword(), rust(&bound.length.code))
}

/// How tightly an expression must hold together to need no parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    AnyOrder,
    Sequence,
    Item,
}

fn expr(expr: &Expr, needed: Level) -> String {
    let (text, level) = match &expr.kind {
        Kind::Empty => ("1".to_owned(), Level::Item),
        Kind::Nothing | Kind::Invalid => ("0".to_owned(), Level::Item),
        Kind::Atom(it) => (atom(it), Level::Item),
        Kind::Not(list) => match list.len() {
            0 => ("_".to_owned(), Level::Item),
            1 => (format!("!{}", atoms(list)), Level::Item),
            _ => (format!("!({})", atoms(list)), Level::Item),
        },
        Kind::Part(it) => (call(it), Level::Item),
        Kind::AnyOrder(operands) => {
            (join(operands, " & ", |it| self::expr(it, Level::Sequence)), Level::AnyOrder)
        }
        Kind::Sequence(parts) => (sequence(parts), Level::Sequence),
        Kind::Choice(parts) => {
            (join(parts, " | ", |it| self::expr(it, Level::AnyOrder)), Level::Choice)
        }
        Kind::Repeat(body, times) => (self::expr(body, Level::Item) + &count(*times), Level::Item),
        Kind::Timed(body, it) => (item(body) + &bound(it), Level::Item),
        Kind::Test(body, condition) => {
            // Straight after an atom, it would be that atom's guard.
            let body = if lone_atom(body).is_some() { group(body) } else { item(body) };
            (format!("{body}[if {}]", rust(condition)), Level::Item)
        }
        Kind::Binder(it) => (
            format!("<{}. {}>", declarations(&it.names), self::expr(&it.body, Level::Choice)),
            Level::Item,
        ),
    };
    if level < needed { format!("({text})") } else { text }
}

/// The atom, negated or not, that is all of an expression.
fn lone_atom(expr: &Expr) -> Option<&Atom> {
    match &expr.kind {
        Kind::Atom(atom) => Some(atom),
        Kind::Not(list) => match &list[..] {
            [Listed::Atom(atom)] => Some(atom),
            _ => None,
        },
        _ => None,
    }
}

fn sequence(parts: &[Expr]) -> String {
    let mut texts: Vec<_> = parts.iter().map(item).collect();
    for at in 1..parts.len() {
        let last = lone_atom(&parts[at - 1]);
        // Rust patterns are a wider kind of argument, and could swallow the group that follows.
        let is_bare = matches!(last, Some(Atom::Variant(it)) if it.fields.is_none() && it.code().next().is_none());
        let risky = ["(_", "(0", "(1", "(Some", "(None", "(Ok", "(Err"];
        if is_bare && risky.iter().any(|start| texts[at].starts_with(start)) {
            texts[at - 1] += " { .. }";
        }
    }
    texts.join(" ")
}

pub fn count(count: Count) -> String {
    match count {
        Count::STAR => "*".to_owned(),
        Count::OPTIONAL => "?".to_owned(),
        Count { min, max: None } => format!("{{{min},}}"),
        Count { min, max: Some(max) } if min == max => format!("{{{min}}}"),
        Count { min, max: Some(max) } => format!("{{{min},{max}}}"),
    }
}

pub fn declarations(names: &Declarations) -> String {
    join(&names.list, ", ", |it| {
        let keyword = match it.freshness {
            Freshness::Scoped => "",
            Freshness::New => "new ",
            Freshness::Any => "any ",
        };
        let ty = it.ty.as_ref().map(|ty| format!(": {}", rust_type(ty))).unwrap_or_default();
        format!("{keyword}{}{ty}", it.name)
    })
}

fn join<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}

fn atoms(list: &[Listed]) -> String {
    join(list, " | ", |listed| match listed {
        Listed::Atom(it) => atom(it),
        Listed::Part(it) => call(it),
    })
}

fn call(call: &Call) -> String {
    format!("{}({})", call.name, join(&call.arguments, ", ", Name::to_string))
}

pub fn atom(atom: &Atom) -> String {
    pieces(atom, &|_| false, &rust).concat()
}

/// An atom's text, cut at the identifiers that are `omitted`. `code` prints its guard and action.
pub fn pieces(
    atom: &Atom,
    omitted: &dyn Fn(&Name) -> bool,
    code: &dyn Fn(&TokenStream) -> String,
) -> Vec<String> {
    let mut out = Pieces { done: Vec::new(), current: String::new(), omitted };
    match atom {
        Atom::Name(name) => out.name(name),
        Atom::Letter(it) => {
            out.current = letter(&it.text);
            if let Some(arguments) = &it.arguments {
                out.list("(", arguments, ", ", ")", |out, argument| match argument {
                    Argument::Name(name) => out.name(name),
                    Argument::Skip => out.current += "_",
                    Argument::Rest => out.current += "..",
                });
            }
        }
        Atom::Variant(it) => {
            out.current = it.name.to_string();
            it.fields.iter().for_each(|fields| out.fields(fields));
            it.guard.iter().for_each(|guard| out.current += &format!("[if {}]", code(guard)));
            it.action.iter().for_each(|action| out.current += &format!("[do {}]", code(action)));
        }
    }
    out.done.push(out.current);
    out.done
}

fn letter(text: &str) -> String {
    let plain = text.starts_with(|first: char| first.is_ascii_uppercase())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if plain { text.to_owned() } else { format!("{text:?}") }
}

struct Pieces<'a> {
    done: Vec<String>,
    current: String,
    omitted: &'a dyn Fn(&Name) -> bool,
}

impl Pieces<'_> {
    fn name(&mut self, name: &Name) {
        if (self.omitted)(name) {
            self.done.push(std::mem::take(&mut self.current));
        } else {
            self.current += &name.to_string();
        }
    }

    fn list<T>(
        &mut self,
        open: &str,
        items: &[T],
        separator: &str,
        close: &str,
        item: impl Fn(&mut Self, &T),
    ) {
        self.current += open;
        for (at, it) in items.iter().enumerate() {
            self.current += if at == 0 { "" } else { separator };
            item(self, it);
        }
        self.current += close;
    }

    fn fields(&mut self, fields: &Fields) {
        let (open, close) = match fields.delimiter {
            Delimiter::Brace if fields.list.is_empty() => (" {", "}"),
            Delimiter::Brace => (" { ", " }"),
            Delimiter::Bracket => ("[", "]"),
            _ if fields.trailing_comma && fields.list.len() == 1 => ("(", ",)"),
            _ => ("(", ")"),
        };
        self.list(open, &fields.list, ", ", close, |out, (member, field)| {
            if let Some(member) = member {
                out.current += &format!("{}: ", member.to_token_stream());
            }
            out.field(field, false);
        });
    }

    fn field(&mut self, field: &Field, tight: bool) {
        match field {
            Field::Skip(_) => self.current += "_",
            Field::Rest(_) => self.current += "..",
            Field::Filter(tokens, _) => self.current += &spaced(tokens.clone(), Syntax::Type),
            Field::Binding(name, filter) => {
                self.name(name);
                if let Some(filter) = filter {
                    self.current += " @ ";
                    self.field(filter, true);
                }
            }
            Field::Compound(path, fields) => {
                self.current += &spaced(path.clone(), Syntax::Type);
                self.fields(fields);
            }
            Field::Or(cases, _) => {
                let (open, close) = if tight { ("(", ")") } else { ("", "") };
                self.list(open, cases, " | ", close, |out, case| out.field(case, true));
            }
        }
    }
}
