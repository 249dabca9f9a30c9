//! The text by which a snapshot tells whether a rule has changed.
//!
//! It has all that a rule's verdicts depend on, and nothing of its layout. Stored snapshots hold it,
//! so it must stay as it is for good, and therefore shares no code with the text that people read.

use std::cell::RefCell;
use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;

use crate::block::{Arm, Block, Outcome};
use crate::program::{Mode, Program};
use crate::resolve::uses;
use crate::syntax::{
    Argument, Atom, Call, Count, Declarations, Expr, Field, Fields, Freshness, Kind, Listed, Name,
    Pattern, Period, Variable,
};

pub fn meaning(block: &Block, pattern: &Pattern, program: &Program) -> String {
    let printer = Printer { program, code: RefCell::default(), parts: RefCell::default() };
    let mut clauses = vec![printer.body(pattern)];
    // What nothing uses is left out, as it may be there for another rule of the set. A declaration
    // can use only earlier ones, so the clauses are gathered from the last to the first.
    let ignored = (!pattern.ignore.is_empty()).then(|| printer.listed(&pattern.ignore));
    for part in pattern.parts.iter().rev() {
        if printer.parts.borrow().contains(&part.name.text) {
            let (parameters, body) = (declarations(&part.parameters), printer.expr(&part.body));
            clauses.push(format!("let {}({parameters}) = {body}", part.name.text));
        }
    }
    for Variable { name, ty, value } in pattern.variables.iter().rev() {
        if printer.code.borrow().iter().any(|code| uses(code.clone(), name)) {
            let value = value.as_ref().map(|it| format!(" = {}", printer.code(it)));
            clauses.push(format!("let {}: {}{}", name.text, rust(ty), value.unwrap_or_default()));
        }
    }
    // No declaration hides another, so their order means nothing.
    clauses[1..].sort_unstable_by(|one, other| other.cmp(one));
    clauses.extend(ignored.map(|atoms| format!("ignore {atoms}")));
    if !pattern.free.list.is_empty() {
        clauses.push(format!("free {}", declarations(&pattern.free)));
    }
    if let Some(time) = block.time.as_ref().filter(|_| program.is_timed()) {
        clauses.push(format!("time {}", rust(time)));
    }
    if let Some(arms) = &block.arms {
        clauses.push(format!("match {}", printer.arms(arms).unwrap_or_default()));
    }
    clauses.reverse();
    clauses.join("; ")
}

/// What a snapshot calls a type, where names have several.
pub fn type_tag(ty: &syn::Type) -> String {
    rust(ty)
}

struct Printer<'a> {
    program: &'a Program,
    /// The Rust printed so far that may read variables.
    code: RefCell<Vec<TokenStream>>,
    /// The parts used so far.
    parts: RefCell<BTreeSet<String>>,
}

impl Printer<'_> {
    fn body(&self, pattern: &Pattern) -> String {
        let keyword = match pattern.mode {
            Mode::Whole => "",
            Mode::Each => "each ",
            Mode::Never if pattern.keyed => "never ",
            Mode::Never => "never without keys ",
        };
        let mut text = format!("{keyword}{}", self.expr(&pattern.body));
        if let Some(window) = &pattern.window {
            let (length, condition) = (self.period(&window.length), self.code(&window.condition));
            text += &format!("[over {length} if {condition}]");
        }
        if let Some(once) = &pattern.once {
            let pause = once.pause.as_ref().map(|it| format!(" per {}", self.period(it)));
            text += &format!("[once{}]", pause.unwrap_or_default());
        }
        text
    }

    fn expr(&self, expr: &Expr) -> String {
        match &expr.kind {
            Kind::Empty => "1".to_owned(),
            Kind::Nothing | Kind::Invalid => "0".to_owned(),
            Kind::Atom(atom) => self.atom(atom),
            Kind::Not(list) if list.is_empty() => "_".to_owned(),
            Kind::Not(list) => format!("!({})", self.listed(list)),
            Kind::Part(call) => self.call(call),
            Kind::Sequence(parts) => join(parts, " ", |it| self.expr(it)),
            Kind::Choice(parts) => format!("({})", join(parts, " | ", |it| self.expr(it))),
            Kind::AnyOrder(parts) => format!("({})", join(parts, " & ", |it| self.expr(it))),
            Kind::Repeat(body, Count { min, max }) => {
                let max = max.map(|it| it.to_string()).unwrap_or_default();
                format!("({}){{{min},{max}}}", self.expr(body))
            }
            Kind::Timed(body, bound) => {
                let (body, length) = (self.expr(body), self.period(&bound.length));
                format!("({body})[{} {length}]", bound.kind.keyword())
            }
            Kind::Test(body, guard) => format!("({})[if {}]", self.expr(body), self.code(guard)),
            Kind::Binder(it) => format!("<{}. {}>", declarations(&it.names), self.expr(&it.body)),
        }
    }

    fn listed(&self, list: &[Listed]) -> String {
        join(list, " | ", |listed| match listed {
            Listed::Atom(atom) => self.atom(atom),
            Listed::Part(call) => self.call(call),
        })
    }

    fn call(&self, Call { name, arguments }: &Call) -> String {
        self.parts.borrow_mut().insert(name.text.clone());
        format!("{}({})", name.text, join(arguments, ",", |it| it.text.clone()))
    }

    fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Name(name) => name.text.clone(),
            Atom::Letter(letter) => {
                let arguments = letter.arguments.as_deref().unwrap_or(&[Argument::Rest]);
                let arguments = join(arguments, ",", |argument| match argument {
                    Argument::Name(name) => name.text.clone(),
                    Argument::Skip => "_".to_owned(),
                    Argument::Rest => "..".to_owned(),
                });
                format!("'{}'({arguments})", letter.text.replace('\'', "''"))
            }
            Atom::Variant(variant) => {
                let mut text = variant.name.text.clone();
                text.extend(variant.fields.as_ref().map(fields));
                text.extend(variant.guard.as_ref().map(|it| format!("[if {}]", self.code(it))));
                text.extend(
                    variant
                        .action
                        .as_ref()
                        .map(|it| format!("[do {}]", self.code(it).trim_end_matches(';'))),
                );
                text
            }
        }
    }

    fn period(&self, period: &Period) -> String {
        period.literal.map_or_else(|| self.code(&period.code), |it| format!("{}ns", it.as_nanos()))
    }

    fn code(&self, code: &TokenStream) -> String {
        self.code.borrow_mut().push(code.clone());
        rust(code)
    }

    /// The arms up to the last that gives a letter of the rule, unless none does. An earlier one counts
    /// even if it gives another, as it keeps values from those after it.
    fn arms(&self, arms: &[Arm]) -> Option<String> {
        let outcomes: Vec<_> = arms.iter().map(|arm| self.outcome(&arm.outcome)).collect();
        let last = outcomes.iter().rposition(Option::is_some)?;
        let arms = arms.iter().zip(outcomes).take(last + 1).map(|(arm, outcome)| {
            format!("{} => {}", rust(&arm.head), outcome.as_deref().unwrap_or("_"))
        });
        Some(format!("{{{}}}", arms.collect::<Vec<_>>().join(", ")))
    }

    /// `None` if the rule skips the value whatever it is.
    fn outcome(&self, outcome: &Outcome) -> Option<String> {
        match outcome {
            Outcome::Letter(letter) => self
                .is_concerned(&letter.name)
                .then(|| format!("{}({})", letter.name.text, join(&letter.arguments, ",", rust))),
            Outcome::Uncovered => None,
            Outcome::Match(subject, arms) => {
                Some(format!("match {} {}", rust(subject), self.arms(arms)?))
            }
            Outcome::If(condition, branches) => {
                let branches = branches.each_ref().map(|it| self.outcome(it));
                branches.iter().any(Option::is_some).then(|| {
                    let [then, otherwise] =
                        branches.each_ref().map(|it| it.as_deref().unwrap_or("_"));
                    format!("if {} {{{then}}} else {{{otherwise}}}", rust(condition))
                })
            }
            Outcome::After(statements, rest) if statements.is_empty() => self.outcome(rest),
            Outcome::After(statements, rest) => {
                Some(format!("{{{} {}}}", join(statements, " ", rust), self.outcome(rest)?))
            }
        }
    }

    /// A sequential rule refuses a letter that it does not mention, and the others skip it.
    fn is_concerned(&self, letter: &Name) -> bool {
        self.program.mode == Mode::Whole
            || self.program.letters.iter().any(|it| it.text == letter.text)
    }
}

fn declarations(names: &Declarations) -> String {
    join(&names.list, ", ", |it| {
        let keyword = match it.freshness {
            Freshness::Scoped => "",
            Freshness::New => "new ",
            Freshness::Any => "any ",
        };
        let ty = it.ty.as_ref().map(|ty| format!(": {}", rust(ty)));
        format!("{keyword}{}{}", it.name.text, ty.unwrap_or_default())
    })
}

fn fields(fields: &Fields) -> String {
    let list = join(&fields.list, ",", |(member, it)| match member {
        Some(member) => format!("{}:{}", rust(member), field(it)),
        None => field(it),
    });
    enclosed(fields.delimiter, &list)
}

fn field(it: &Field) -> String {
    match it {
        Field::Skip(_) => "_".to_owned(),
        Field::Rest(_) => "..".to_owned(),
        Field::Filter(tokens, _) => rust(tokens),
        Field::Binding(name, None) => name.text.clone(),
        Field::Binding(name, Some(filter)) => format!("{}@{}", name.text, field(filter)),
        Field::Compound(path, inner) => rust(path) + &fields(inner),
        Field::Or(cases, _) => format!("({})", join(cases, "|", field)),
    }
}

/// Tokens without comments and trailing commas, and with a space only between two words.
fn rust(code: &impl ToTokens) -> String {
    let mut text = String::new();
    let mut follows_word = false;
    let mut tokens = code.to_token_stream().into_iter().peekable();
    while let Some(token) = tokens.next() {
        let piece = match &token {
            TokenTree::Punct(it) if it.as_char() == ',' && tokens.peek().is_none() => continue,
            TokenTree::Punct(it) if it.as_char() == '#' && tokens.next_if(is_doc).is_some() => {
                continue;
            }
            TokenTree::Group(group) => {
                let is_one_token = group.stream().into_iter().nth(1).is_none();
                match group.delimiter() {
                    Delimiter::None if is_one_token => rust(&group.stream()),
                    delimiter => enclosed(delimiter, &rust(&group.stream())),
                }
            }
            _ => token.to_string(),
        };
        let is_word = !matches!(token, TokenTree::Punct(_)) && !piece.starts_with(['(', '[', '{']);
        if follows_word && is_word {
            text.push(' ');
        }
        text += &piece;
        follows_word = is_word;
    }
    text
}

/// Whether a token is the `[doc = "…"]` of a documentation comment.
fn is_doc(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(word)) if word == "doc")
}

fn enclosed(delimiter: Delimiter, text: &str) -> String {
    match delimiter {
        Delimiter::Brace => format!("{{{text}}}"),
        Delimiter::Bracket => format!("[{text}]"),
        Delimiter::Parenthesis | Delimiter::None => format!("({text})"),
    }
}

fn join<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}
