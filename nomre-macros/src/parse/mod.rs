//! Tokens to syntax tree. The parser reports a mistake, leaves a stand-in, and goes on.

mod atom;
mod block;
mod body;
mod brackets;
mod cursor;
mod declaration;
mod duration;
mod item;
mod outer;
mod part;
mod rustfmt;
mod variable;
mod variant;

use std::collections::HashSet;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

pub use self::block::block;
use self::cursor::Cursor;
pub use self::item::separate;
use self::part::{Parts, at_part_declaration};
use crate::errors::Errors;
use crate::syntax::{Declarations, EventType, Expr, Input, Kind, Listed, Mode, Name, Pattern};

struct Parser<'a> {
    errors: &'a mut Errors,
    typed: bool,
    /// Groups and binders that are being parsed.
    depth: usize,
    /// Binders among them.
    open_binders: usize,
    /// Binders that a `)` cut short, and whose `>` may still come.
    cut_short: Vec<Span>,
    /// Open binders whose `>` came too early, inside parentheses.
    closed_early: usize,
    /// Set once the nesting limit is hit. Nothing is parsed after that.
    gave_up: bool,
    /// All names that have been declared so far, whether still in scope or not.
    declared: HashSet<String>,
    parts: Parts,
    options: outer::Options,
    rules: &'a [Name],
    /// The first `+`.
    plus: Option<Span>,
    /// Whether a `^` or `$` has been reported.
    anchored: bool,
}

/// Parses one pattern. `rules` are the names of the rules in its set.
pub fn input(tokens: TokenStream, rules: &[Name], errors: &mut Errors) -> Input {
    let mut tokens = tokens.into_iter();
    let krate = tokens.next();
    let (item, tokens) = item::split(tokens.collect());
    let is_item = item.is_some();
    let item = item.and_then(|item| item.map_err(|error| errors.push(error)).ok());
    let mut cursor = Cursor::new(tokens, Span::call_site());
    if is_item {
        cursor.drop_trailing(';');
    }
    let mut parser = Parser {
        errors,
        typed: cursor.at_keyword("for"),
        depth: 0,
        open_binders: 0,
        cut_short: Vec::new(),
        closed_early: 0,
        gave_up: false,
        declared: HashSet::new(),
        parts: Parts::announced_in(&cursor),
        options: outer::Options::default(),
        rules,
        plus: None,
        anchored: false,
    };
    if let Some(item) = item.as_ref().filter(|_| !parser.typed) {
        let (keyword, name) = (&item.keyword, &item.name);
        let message = format!("without `for`, write `{keyword} {name}: Pattern = nomre!(…);`");
        parser.errors.add(item.marker.span(), message);
    }
    Input { krate, is_item, item, pattern: parser.pattern(&mut cursor) }
}

impl Parser<'_> {
    fn pattern(&mut self, cursor: &mut Cursor) -> Pattern {
        let whole = cursor.clone();
        let event_type = self.clause(cursor, "for").and_then(|it| self.event_type(it));
        let free = self.clause(cursor, "free").map(|it| self.free_names(it)).unwrap_or_default();
        let is_free = |keyword| free.list.iter().any(|it| it.name.text == keyword);
        // It is natural to declare a part before the `ignore` that uses it.
        while at_part_declaration(cursor) {
            self.part(cursor);
        }
        let ignore = if is_free("ignore") && cursor.distance_to(';').is_none() {
            None
        } else {
            self.clause(cursor, "ignore")
        };
        let ignore = ignore.map(|it| self.ignored(it)).unwrap_or_default();
        let variables = self.variables(cursor, is_free("let"));

        if let Some(keyword) =
            ["for", "free", "ignore"].into_iter().find(|it| cursor.at_keyword(it))
            && cursor.distance_to(';').is_some()
        {
            let advice = match variables.is_empty() && self.parts.is_empty() {
                true => "`for`, `free`, `ignore` in this order, once each",
                false => "it before any `let`",
            };
            let message = format!("misplaced `{keyword}`; write {advice}");
            self.give_up(cursor.span(), message);
        }
        let start = cursor.span();
        let before_binder = cursor.punct_at(1) == Some('<');
        let mode = if cursor.at_keyword("each") && (before_binder || !is_free("each")) {
            Mode::Each
        } else if cursor.at_keyword("never") && !is_free("never") {
            Mode::Never
        } else {
            Mode::Whole
        };
        let keyed = mode != Mode::Whole && before_binder;
        let body = if mode == Mode::Whole { self.body(cursor) } else { self.outer(cursor, mode) };
        self.report_unclosed();
        if let Some(plus) = self.plus.take()
            && !self.typed
            && !self.gave_up
            && rustfmt::could_rewrite(whole)
        {
            let message = "`+` is choice, and rustfmt turns `A+ B` into `A + B`; write `|` for choice, or `{1,}` for one or more";
            self.errors.warn(plus, message);
        }
        // What was parsed before giving up lacks its end, and checking it would only mislead.
        let body = if self.gave_up { Expr::new(Kind::Invalid, body.span) } else { body };
        let mut parts = std::mem::take(&mut self.parts).into_declared();
        parts.retain(|_| !self.gave_up);
        let outer::Options { once, window } = std::mem::take(&mut self.options);
        Pattern {
            event_type,
            free,
            ignore,
            variables,
            parts,
            start,
            mode,
            keyed,
            body,
            once,
            window,
        }
    }

    fn report_unclosed(&mut self) {
        for span in std::mem::take(&mut self.cut_short) {
            self.error(span, body::UNCLOSED);
        }
    }

    /// The tokens between a keyword and its `;`.
    fn clause(&mut self, cursor: &mut Cursor, keyword: &str) -> Option<Cursor> {
        let span = cursor.eat_keyword(keyword)?;
        let Some(length) = cursor.distance_to(';') else {
            self.give_up(span, format!("end the `{keyword}` clause with `;`"));
            return None;
        };
        let clause = cursor.take(length);
        cursor.next();
        Some(clause)
    }

    fn event_type(&mut self, clause: Cursor) -> Option<EventType> {
        let ty = self.rust_type(&clause)?;
        let mut inner = &ty;
        while let syn::Type::Group(syn::TypeGroup { elem, .. }) = inner {
            inner = elem;
        }
        match inner {
            syn::Type::Path(syn::TypePath { qself: None, path, .. }) if !path.is_ident("Self") => {
                let mut path = path.clone();
                path.segments.iter_mut().for_each(|it| it.arguments = syn::PathArguments::None);
                Some(EventType { ty, path })
            }
            _ => self.refuse(clause.span(), "write the name of an enum, such as `Io<'_>`"),
        }
    }

    fn free_names(&mut self, mut clause: Cursor) -> Declarations {
        let mut names = self.declarations(&mut clause, declaration::List::Free);
        if !clause.is_empty() && !names.broken {
            self.error(clause.span(), "separate free names with `,` and end them with `;`");
        }
        names.broken |= !clause.is_empty();
        names
    }

    fn ignored(&mut self, mut clause: Cursor) -> Vec<Listed> {
        self.atoms(&mut clause, "ignore").unwrap_or_default()
    }

    /// `each` or `never`, its binder or group, and the brackets after that.
    fn outer(&mut self, cursor: &mut Cursor, mode: Mode) -> Expr {
        let span = cursor.span();
        cursor.next();
        let keyword = if mode == Mode::Each { "each" } else { "never" };
        let (body, part) = match cursor.group(Delimiter::Parenthesis) {
            _ if cursor.at_punct('<') => (self.binder(cursor), "binder"),
            _ if mode == Mode::Each => {
                return self.invalid(span, "`each` needs a binder for its keys: `each <f. …>`");
            }
            Some(group) => {
                cursor.next();
                (self.group(&group), "group")
            }
            None => {
                let message = "`never` needs keys or parentheses: `never <u. …>` or `never (…)`";
                return self.invalid(span, message);
            }
        };
        let body = self.outer_brackets(cursor, mode, body);
        if self.inner_mode(cursor).or_else(|| self.bare_bound(cursor)).is_none()
            && !cursor.is_empty()
        {
            let message = match cursor.punct_at(0) {
                Some('*' | '?') => {
                    format!("`{keyword}` applies any number of times already; remove this")
                }
                _ if cursor.at_keyword("once") => "put it in brackets: `[once]`".to_owned(),
                _ if cursor.at_keyword("over") => "put it in brackets: `[over 1m if …]`".to_owned(),
                _ => format!("nothing can follow the {part} of `{keyword}`; move this inside it"),
            };
            self.error(cursor.span(), message);
        }
        body
    }

    /// Refuses an `each` or `never` that does not start its pattern.
    fn inner_mode(&mut self, cursor: &Cursor) -> Option<Expr> {
        let word = cursor.ident_at(0).filter(|&it| it == "each" || it == "never")?;
        let has_body = cursor.punct_at(1) == Some('<')
            || word == "never" && matches!(cursor.rest().get(1), Some(TokenTree::Group(_)));
        let message = format!(
            "`{word}` can only start a pattern; write two patterns or rules: `each <a. …>` and `{word} <a, b. …>`"
        );
        (has_body && !self.is_declared(&Name::new(word)))
            .then(|| self.give_up(word.span(), message))
    }

    fn is_declared(&self, name: &Name) -> bool {
        self.declared.contains(&name.text)
    }

    fn body(&mut self, cursor: &mut Cursor) -> Expr {
        if cursor.is_empty() {
            return self.invalid(cursor.span(), "empty pattern; write `1` for the empty word");
        }
        self.choice(cursor, body::Within::Group)
    }

    fn error(&mut self, span: Span, message: impl std::fmt::Display) {
        if !self.gave_up {
            self.errors.add(span, message);
        }
    }

    fn refuse<T>(&mut self, span: Span, message: impl std::fmt::Display) -> Option<T> {
        self.error(span, message);
        None
    }

    fn invalid(&mut self, span: Span, message: impl std::fmt::Display) -> Expr {
        self.error(span, message);
        Expr::new(Kind::Invalid, span)
    }

    fn give_up(&mut self, span: Span, message: impl std::fmt::Display) -> Expr {
        let invalid = self.invalid(span, message);
        self.gave_up = true;
        invalid
    }
}
