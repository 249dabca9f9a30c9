//! Named parts: `let ready(o) = Paid(o) & Packed(o);`, and their uses.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, TokenTree};

use super::Parser;
use super::body::Within;
use super::cursor::{Cursor, is_punct};
use crate::limits;
use crate::syntax::{
    Atom, Call, Declaration, Declarations, Expr, Extent, Freshness, Kind, Name, Part,
};

/// The words of the grammar that are not Rust's keywords too.
const KEYWORDS: [&str; 13] = [
    "any", "each", "every", "free", "ignore", "never", "new", "once", "over", "per", "rule",
    "time", "within",
];

/// The parts of one pattern.
#[derive(Default)]
pub struct Parts {
    progress: HashMap<String, Progress>,
    declared: Vec<Part>,
    /// Whether the body of a part is being parsed.
    in_body: bool,
}

/// How far the parser has come with a part.
#[derive(Clone, Copy)]
enum Progress {
    Ahead,
    InBody,
    /// With its index among the declared parts.
    Declared(usize),
}

impl Parts {
    /// Finds the names of the parts in advance, as `ignore` may use one before its declaration.
    pub fn announced_in(pattern: &Cursor) -> Self {
        let mut progress = HashMap::new();
        for statement in pattern.rest().split_inclusive(|token| is_punct(token, ';')) {
            if let Some(name) = declared_name(statement).filter(|it| unfit(it).is_none()) {
                progress.insert(name.text, Progress::Ahead);
            }
        }
        Self { progress, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.declared.is_empty()
    }

    pub fn into_declared(self) -> Vec<Part> {
        self.declared
    }

    fn get(&self, name: &Name) -> Option<&Part> {
        let Progress::Declared(index) = *self.progress.get(&name.text)? else { return None };
        Some(&self.declared[index])
    }
}

/// Whether a part is declared here.
pub fn at_part_declaration(cursor: &Cursor) -> bool {
    declared_name(cursor.rest()).is_some()
}

/// Whether what follows a `let` is a part that lacks its parentheses, as `noise = Tick | Log` does.
pub fn looks_like_a_part(clause: &Cursor) -> bool {
    let starts_like_a_pattern = match clause.ident_at(2).map(Name::new) {
        // Neither a constant, a path nor a variant of the prelude, which a variable could start with.
        Some(first) => {
            first.is_capitalised()
                && (first.text.len() == 1 || first.text.contains(char::is_lowercase))
                && !["Some", "None", "Ok", "Err"].contains(&first.text.as_str())
                && clause.punct_at(3) != Some(':')
        }
        None => clause.punct_at(2) == Some('<'),
    };
    clause.punct_at(1) == Some('=') && starts_like_a_pattern
}

/// The name of the part that these tokens start to declare. Without a `;` they could be a body,
/// since a free name may be called `let`.
fn declared_name(tokens: &[TokenTree]) -> Option<Name> {
    let [TokenTree::Ident(keyword), TokenTree::Ident(name), TokenTree::Group(list), rest @ ..] =
        tokens
    else {
        return None;
    };
    let is_declaration = keyword == "let"
        && list.delimiter() == Delimiter::Parenthesis
        && rest.iter().any(|token| is_punct(token, ';'));
    is_declaration.then(|| Name::new(name))
}

/// Why a part cannot have this name, if it cannot.
fn unfit(name: &Name) -> Option<String> {
    let is_rusts = syn::parse2::<syn::Ident>(TokenTree::from(name.ident.clone()).into()).is_err();
    if name.is_capitalised() {
        let lower = name.text.to_lowercase();
        Some(format!("`{name}` is a letter; a part starts in lower case: `{lower}`"))
    } else if is_rusts || KEYWORDS.contains(&name.text.as_str()) {
        Some(format!("`{name}` is a keyword; call the part something else"))
    } else {
        None
    }
}

/// The names in the parentheses, or else the first token that does not belong in such a list.
fn names(parentheses: &Group) -> Result<Vec<Name>, proc_macro2::Span> {
    let (mut inside, mut names) = (Cursor::inside(parentheses), Vec::new());
    while !inside.is_empty() {
        let name = inside.ident_at(0).map(Name::new);
        names.push(name.filter(|it| !it.is_capitalised() && it.text != "_").ok_or(inside.span())?);
        inside.next();
        if !inside.is_empty() && inside.eat_punct(',').is_none() {
            return Err(inside.span());
        }
    }
    Ok(names)
}

impl Parser<'_> {
    /// Parses the declaration that [`at_part_declaration`] has found.
    pub(super) fn part(&mut self, cursor: &mut Cursor) {
        let name = declared_name(cursor.rest()).expect("the cursor is at a part's declaration");
        let mut clause = self.clause(cursor, "let").expect("a part's declaration has its `;`");
        clause.next();
        if let Some(message) = unfit(&name) {
            self.give_up(name.span(), message);
            return;
        }
        if self.parts.get(&name).is_some() {
            self.error(name.span(), format!("`{name}` is declared twice; rename or remove one"));
            return;
        }

        // The names that a part declares mean nothing after it.
        let declared_outside = self.declared.clone();
        let parameters = self.parameters(&mut clause);
        self.parts.progress.insert(name.text.clone(), Progress::InBody);
        self.parts.in_body = true;
        let body = if clause.eat_punct('=').is_some() && !clause.is_empty() {
            self.choice(&mut clause, Within::Group)
        } else {
            self.invalid(name.span(), format!("say what it stands for: `let {name}(…) = …;`"))
        };
        self.report_unclosed();
        self.parts.in_body = false;
        self.declared = declared_outside;

        let (extent, index) = (self.extent(&body), self.parts.declared.len());
        self.parts.progress.insert(name.text.clone(), Progress::Declared(index));
        self.parts.declared.push(Part { name, parameters, body, extent, shared: None });
    }

    fn parameters(&mut self, clause: &mut Cursor) -> Declarations {
        let parentheses = clause.group(Delimiter::Parenthesis).expect("a part has parentheses");
        clause.next();
        let list = names(&parentheses).unwrap_or_else(|culprit| {
            let message = "a parameter is only a name, as in `let ready(o, p)`; \
                its type and freshness are those of its argument";
            self.give_up(culprit, message);
            Vec::new()
        });
        let (mut parameters, count) = (Declarations::default(), list.len());
        for name in list {
            self.declare(
                Declaration { name, freshness: Freshness::Scoped, ty: None },
                &mut parameters,
            );
        }
        parameters.broken = parameters.list.len() < count;
        parameters
    }

    /// Refuses a name or a variable that is spelled like a part, since their uses would look alike.
    pub(super) fn check_not_a_part(&mut self, name: &Name, what: &str) {
        if self.parts.progress.contains_key(&name.text) {
            self.give_up(name.span(), format!("`{name}` is both a {what} and a part; rename one"));
        }
    }

    /// Whether the next token is the name of a part.
    pub(super) fn at_part(&self, cursor: &Cursor) -> bool {
        cursor.ident_at(0).is_some_and(|it| self.parts.progress.contains_key(&Name::new(it).text))
    }

    /// Whether parentheses after a letter start with the use of a part, which makes them a group.
    pub(super) fn starts_with_part(&self, parentheses: &Group) -> bool {
        let inside = Cursor::inside(parentheses);
        self.at_part(&inside)
            && matches!(inside.rest().get(1), Some(TokenTree::Group(it))
                if it.delimiter() == Delimiter::Parenthesis)
    }

    pub(super) fn part_as_item(&mut self, cursor: &mut Cursor) -> Expr {
        let span = cursor.span();
        let Some(call) = self.call(cursor) else { return Expr::new(Kind::Invalid, span) };
        let height = self.parts.get(&call.name).map_or(0, |part| part.body.height + 1);
        if height > limits::DEPTH {
            return self.too_deep(span);
        }
        Expr { kind: Kind::Part(call), span, height }
    }

    /// Parses the use that [`at_part`](Self::at_part) has found. `None` is an error.
    pub(super) fn call(&mut self, cursor: &mut Cursor) -> Option<Call> {
        let name = Name::new(cursor.ident_at(0).expect("the cursor is at a part's name"));
        cursor.next();
        let Some(parentheses) = cursor.group(Delimiter::Parenthesis) else {
            let has_parameters =
                self.parts.get(&name).is_some_and(|part| !part.parameters.list.is_empty());
            let list = if has_parameters { "(…)" } else { "()" };
            let message = format!("a part always has parentheses; write `{name}{list}`");
            return self.refuse(name.span(), message);
        };
        cursor.next();
        let message = match self.parts.progress[&name.text] {
            Progress::InBody => {
                format!("`{name}` cannot use itself; repeat with `*`, or count in a variable")
            }
            Progress::Ahead if self.parts.in_body => {
                format!("a part can use only earlier parts; move `{name}` before this one")
            }
            Progress::Ahead | Progress::Declared(_) => match names(&parentheses) {
                Ok(arguments) => return Some(Call { name, arguments }),
                Err(culprit) => {
                    let message = "a part takes declared names, separated by `,`";
                    return self.refuse(culprit, message);
                }
            },
        };
        self.refuse(name.span(), message)
    }

    pub(super) fn extent(&self, expr: &Expr) -> Extent {
        match &expr.kind {
            Kind::Atom(Atom::Variant(variant)) if variant.action.is_some() => {
                Extent::AtomsWithAction
            }
            Kind::Atom(_) => Extent::Atoms,
            Kind::Not(_) => Extent::OneEvent,
            Kind::Part(call) => self.parts.get(&call.name).map_or(Extent::Other, |it| it.extent),
            Kind::Choice(parts) => {
                parts.iter().map(|it| self.extent(it)).max().unwrap_or(Extent::Other)
            }
            Kind::Binder(binder) => self.extent(&binder.body).max(Extent::OneEvent),
            Kind::Test(body, _) => self.extent(body).max(Extent::OneEvent),
            _ => Extent::Other,
        }
    }
}
