//! A pattern as written.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::time::Duration;

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;

pub struct Input {
    /// The path of the `nomre` crate.
    pub krate: Option<TokenTree>,
    /// Whether the macro stands where an item does, even if the item's head has a mistake.
    pub is_item: bool,
    pub item: Option<Item>,
    pub pattern: Pattern,
}

/// `pub static FILES: Files =`
pub struct Item {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    /// `static` or `const`.
    pub keyword: Ident,
    pub name: Ident,
    pub marker: Ident,
}

pub struct Pattern {
    pub event_type: Option<EventType>,
    pub free: Declarations,
    pub ignore: Vec<Listed>,
    pub variables: Vec<Variable>,
    pub parts: Vec<Part>,
    /// The first token after the clauses, such as `each`.
    pub start: Span,
    pub mode: Mode,
    /// Whether the body, inside its bounds and guards, is a binder of keys.
    pub keyed: bool,
    pub body: Expr,
    pub once: Option<Once>,
    pub window: Option<Window>,
}

/// `[once]` or `[once per 10m]`
pub struct Once {
    pub pause: Option<Period>,
}

/// `[over 1m if count() > 9]`
pub struct Window {
    pub span: Span,
    pub length: Period,
    pub condition: TokenStream,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Whole,
    Each,
    Never,
}

/// `let last: u64 = 0;`
pub struct Variable {
    pub name: Name,
    pub ty: syn::Type,
    /// `None` if the caller gives it.
    pub value: Option<TokenStream>,
}

/// `let ready(o) = Paid(o) & Packed(o);`
pub struct Part {
    pub name: Name,
    pub parameters: Declarations,
    pub body: Expr,
    pub extent: Extent,
    /// If it stands before the first rule, how many of a rule's declarations do too. It cannot see
    /// the others.
    pub shared: Option<Shared>,
}

/// How much an expression reads, which decides where it may stand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// One atom or a choice of atoms, none with an action. It may follow `!` and `ignore`.
    Atoms,
    /// One atom or a choice of atoms, some with an action.
    AtomsWithAction,
    /// Exactly one event, in any other way.
    OneEvent,
    Other,
}

/// The number of free names and of variables that all rules of a set have.
#[derive(Clone, Copy)]
pub struct Shared {
    pub free: usize,
    pub variables: usize,
}

/// `ready(x)`: the use of a part.
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Name>,
}

/// One of the alternatives after `!` or `ignore`.
pub enum Listed {
    Atom(Atom),
    Part(Call),
}

pub struct EventType {
    pub ty: syn::Type,
    /// Its path without generic arguments, to put before a variant.
    pub path: syn::Path,
}

pub struct Expr {
    pub kind: Kind,
    /// Its first token, or its operator.
    pub span: Span,
    /// The depth of its tree, with parts written out.
    pub height: usize,
}

pub enum Kind {
    /// `1`
    Empty,
    /// `0`
    Nothing,
    Atom(Atom),
    /// `!(A | B)`, or without atoms `_`.
    Not(Vec<Listed>),
    Part(Call),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    /// `a & b & c`
    AnyOrder(Vec<Expr>),
    Repeat(Box<Expr>, Count),
    Binder(Binder),
    Timed(Box<Expr>, TimeBound),
    /// A guard that reads no event, after what it follows.
    Test(Box<Expr>, TokenStream),
    /// Stands in for something that has been reported.
    Invalid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Count {
    pub min: usize,
    pub max: Option<usize>,
}

/// `[within 50ms]`
pub struct TimeBound {
    pub kind: Bound,
    pub length: Period,
}

/// A length of time: `50ms`, or a Rust expression.
pub struct Period {
    pub code: TokenStream,
    /// Its value, if it is a literal.
    pub literal: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bound {
    Within,
    Every,
    For,
}

pub struct Binder {
    pub names: Declarations,
    pub body: Box<Expr>,
    /// False if its `>` was missing, so that nobody knows where its scope should end.
    pub closed: bool,
}

#[derive(Default)]
pub struct Declarations {
    pub list: Vec<Declaration>,
    /// Whether the list had a mistake, so that any unbound name may be one that it meant.
    pub broken: bool,
}

pub struct Declaration {
    pub name: Name,
    pub freshness: Freshness,
    pub ty: Option<syn::Type>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freshness {
    Scoped,
    New,
    Any,
}

/// An identifier that compares without its `r#`, and prints with it.
#[derive(Clone)]
pub struct Name {
    pub ident: Ident,
    pub text: String,
}

pub enum Atom {
    Name(Name),
    Letter(Letter),
    Variant(Variant),
}

pub struct Letter {
    pub text: String,
    pub span: Span,
    /// `None` without parentheses.
    pub arguments: Option<Vec<Argument>>,
}

pub enum Argument {
    Name(Name),
    /// `_`
    Skip,
    /// `..`
    Rest,
}

/// An atom of a typed pattern.
pub struct Variant {
    pub name: Name,
    pub fields: Option<Fields>,
    pub guard: Option<TokenStream>,
    /// The statements after `do`.
    pub action: Option<TokenStream>,
}

pub struct Fields {
    pub delimiter: Delimiter,
    pub span: Span,
    /// With a member if the delimiter is a brace.
    pub list: Vec<(Option<syn::Member>, Field)>,
    pub trailing_comma: bool,
}

/// A Rust pattern, reduced to what matters for finding its names.
pub enum Field {
    Skip(Span),
    Rest(Span),
    /// A literal, range, constant or macro call.
    Filter(TokenStream, Span),
    Binding(Name, Option<Box<Field>>),
    /// A tuple, slice, struct or variant, after its path if it has one.
    Compound(TokenStream, Fields),
    Or(Vec<Field>, Span),
}

impl Pattern {
    /// The free names, and the names of all binders in the body and in the parts that it uses.
    pub fn declarations(&self) -> Vec<&Declaration> {
        let mut found: Vec<_> = self.free.list.iter().collect();
        let mut unused: HashMap<_, _> = self.parts.iter().map(|it| (&it.name.text, it)).collect();
        let mut pending = vec![&self.body];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                Kind::Sequence(parts) | Kind::Choice(parts) | Kind::AnyOrder(parts) => {
                    pending.extend(parts)
                }
                Kind::Part(call) => {
                    pending.extend(unused.remove(&call.name.text).map(|it| &it.body))
                }
                Kind::Repeat(body, _) | Kind::Timed(body, _) | Kind::Test(body, _) => {
                    pending.push(body)
                }
                Kind::Binder(binder) => {
                    found.extend(&binder.names.list);
                    pending.push(&binder.body);
                }
                _ => {}
            }
        }
        found
    }
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Self {
        let below = match &kind {
            Kind::Sequence(parts) | Kind::Choice(parts) | Kind::AnyOrder(parts) => {
                parts.iter().map(|it| it.height).max()
            }
            Kind::Repeat(body, _)
            | Kind::Timed(body, _)
            | Kind::Test(body, _)
            | Kind::Binder(Binder { body, .. }) => Some(body.height),
            _ => None,
        };
        Self { kind, span, height: below.map_or(0, |height| height + 1) }
    }
}

impl Count {
    pub const STAR: Self = Self { min: 0, max: None };
    pub const OPTIONAL: Self = Self { min: 0, max: Some(1) };
}

impl Bound {
    pub const ALL: [Self; 3] = [Self::Within, Self::Every, Self::For];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Within => "within",
            Self::Every => "every",
            Self::For => "for",
        }
    }
}

impl Variant {
    /// Its guard and its action.
    pub fn code(&self) -> impl Iterator<Item = &TokenStream> {
        self.guard.iter().chain(&self.action)
    }
}

impl Atom {
    pub fn span(&self) -> Span {
        match self {
            Self::Name(name) | Self::Variant(Variant { name, .. }) => name.span(),
            Self::Letter(letter) => letter.span,
        }
    }
}

impl Name {
    pub fn new(ident: &Ident) -> Self {
        Self { ident: ident.clone(), text: ident.unraw().to_string() }
    }

    pub fn span(&self) -> Span {
        self.ident.span()
    }

    /// Whether it is a letter rather than a name.
    pub fn is_capitalised(&self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }

    /// `FileOpen` for `file_open`.
    pub fn capitalised(&self) -> String {
        let words = self.text.split('_').flat_map(|word| {
            let mut chars = word.chars();
            chars.next().into_iter().flat_map(char::to_uppercase).chain(chars)
        });
        words.collect()
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ident.fmt(f)
    }
}
