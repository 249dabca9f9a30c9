//! Cuts `match`, `time` and `rule` out of the tokens, and hands each pattern to the parser.

mod arms;

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::cursor::{Cursor, check_nesting, is_punct};
use super::item;
use crate::block::{Block, Rule};
use crate::errors::Errors;
use crate::syntax::{Name, Shared};

/// The tokens up to and with a `;`, or the last ones.
type Statement = Vec<TokenTree>;

/// The statements of a block, sorted by what they belong to.
#[derive(Default)]
struct Statements {
    arms: Option<proc_macro2::Group>,
    time: Option<(Span, Statement)>,
    /// Those before the first rule.
    shared: Vec<Statement>,
    rules: Vec<(Ident, Vec<Statement>)>,
}

pub fn block(tokens: TokenStream, errors: &mut Errors) -> Block {
    let all: Vec<_> = tokens.clone().into_iter().collect();
    let (krate, rest) = all.split_at(all.len().min(1));
    let (head, rest) = rest.split_at(item::head_length(rest));
    let mut cursor = Cursor::new(rest.iter().cloned().collect(), Span::call_site());
    let alone = |tokens, errors: &mut Errors| Block {
        rules: vec![Rule { name: None, input: super::input(tokens, &[], errors) }],
        arms: None,
        time: None,
    };
    if at_rule(cursor.rest()) || at_match(&cursor) {
        errors.add(cursor.span(), "say first what the events are: `for Type;`");
        let stand_in = (!head.is_empty()).then(|| quote!(for ::core::convert::Infallible;));
        return alone(quote!(#(#krate)* #(#head)* #stand_in 1), errors);
    }
    if !cursor.at_keyword("for") || cursor.distance_to(';').is_none() {
        return alone(tokens, errors);
    }

    let mut event_type = statement(&mut cursor);
    let Statements { arms, time, shared, rules } = Statements::cut(&mut cursor, errors);
    // The parser wants the path of an enum, but `match` takes any type.
    let any_type = arms.as_ref().and_then(|_| {
        let written = std::mem::replace(&mut event_type, quote!(for Any;).into_iter().collect());
        rust::<syn::Type>(written[0].span(), &written[1..], "a type: `for Record;`", errors)
    });
    let names: Vec<_> = rules.iter().map(|(name, _)| Name::new(name)).collect();
    let parse = |name, head: &[TokenTree], pattern: TokenStream, errors: &mut Errors| {
        let mut input =
            super::input(quote!(#(#krate)* #(#head)* #(#event_type)* #pattern), &names, errors);
        if let (Some(event_type), Some(ty)) = (&mut input.pattern.event_type, &any_type) {
            event_type.ty = ty.clone();
        }
        Rule { name, input }
    };

    let mut parsed = Vec::new();
    if rules.is_empty() {
        parsed.push(parse(None, head, shared.iter().flatten().cloned().collect(), errors));
    } else if let Some(stray) = shared.iter().find(|it| !is_clause(it)) {
        errors.add(stray[0].span(), UNNAMED);
    }
    // The shared clauses come first in each rule, which reports any mistakes in them.
    let common = rules.first().map(|(name, _)| {
        let unreported = &mut Errors::default();
        let clauses = pattern(name, &shared, &[], unreported);
        parse(None, &[], clauses, unreported).input.pattern
    });
    for (name, own) in rules {
        let text = Name::new(&name);
        if parsed.iter().filter_map(|it| it.name.as_ref()).any(|it| Name::new(it) == text) {
            errors.add(name.span(), format!("there is already a rule `{name}`"));
        }
        let pattern = pattern(&name, &shared, &own, errors);
        let mut rule =
            parse(Some(name), if parsed.is_empty() { head } else { &[] }, pattern, errors);
        if let Some(common) = &common {
            let shared = Shared { free: common.free.list.len(), variables: common.variables.len() };
            let parts = rule.input.pattern.parts.iter_mut().take(common.parts.len());
            parts.for_each(|part| part.shared = Some(shared));
        }
        parsed.push(rule);
    }
    Block {
        rules: parsed,
        arms: arms.and_then(|arms| arms::parse(&arms).map_err(|error| errors.push(error)).ok()),
        time: time.and_then(|(span, it)| rust(span, &it, "`time |event| event.at;`", errors)),
    }
}

const UNNAMED: &str = "expected a rule: `rule name = …;`";

impl Statements {
    fn cut(cursor: &mut Cursor, errors: &mut Errors) -> Self {
        let mut sorted = Self::default();
        while !cursor.is_empty() {
            let span = cursor.span();
            let (keyword, repeated) = if at_match(cursor) {
                cursor.next();
                let arms = cursor.group(Delimiter::Brace);
                cursor.next();
                cursor.eat_punct(';');
                ("match", std::mem::replace(&mut sorted.arms, arms).is_some())
            } else if cursor.eat_keyword("time").is_some() {
                ("time", sorted.time.replace((span, statement(cursor))).is_some())
            } else {
                sorted.cut_other(cursor, errors);
                continue;
            };
            if repeated || !sorted.rules.is_empty() {
                errors.add(span, format!("write `{keyword}` once, before the first rule"));
            }
        }
        sorted
    }

    fn cut_other(&mut self, cursor: &mut Cursor, errors: &mut Errors) {
        if let Some(name) = cursor.ident_at(1).filter(|_| at_rule(cursor.rest())) {
            self.rules.push((name.clone(), Vec::new()));
            cursor.take(3);
            return;
        }
        let (span, mistaken) = (cursor.span(), ["rule", "match"].map(|it| cursor.at_keyword(it)));
        let mut tokens = statement(cursor);
        if let Some(at) = mistaken.iter().position(|&it| it) {
            let written = ["rule name = …;", "match { value => Letter(argument), … }"][at];
            errors.add(span, format!("write `{written}`"));
            // What follows would only be reported as well.
            cursor.take(cursor.rest().len());
            tokens = quote!(1).into_iter().collect();
            if !self.rules.is_empty() {
                return;
            }
        } else if !cursor.is_empty() && !tokens.last().is_some_and(|it| is_punct(it, ';')) {
            errors.add(cursor.span(), "put a `;` before this rule");
        }
        self.rules.last_mut().map_or(&mut self.shared, |(_, own)| own).push(tokens);
    }
}

fn at_rule(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Ident(keyword), TokenTree::Ident(_), sign, ..]
        if keyword == "rule" && is_punct(sign, '='))
}

fn at_match(cursor: &Cursor) -> bool {
    matches!(cursor.rest(), [TokenTree::Ident(keyword), TokenTree::Group(arms), ..]
        if keyword == "match" && arms.delimiter() == Delimiter::Brace)
}

fn statement(cursor: &mut Cursor) -> Statement {
    let rest = cursor.rest();
    let end = (1..rest.len()).find(|&at| is_punct(&rest[at - 1], ';') || at_rule(&rest[at..]));
    cursor.take(end.unwrap_or(rest.len())).rest().to_vec()
}

fn starts_with(statement: &[TokenTree], keyword: &str) -> bool {
    matches!(statement.first(), Some(TokenTree::Ident(first)) if first == keyword)
}

fn is_clause(statement: &[TokenTree]) -> bool {
    ["free", "ignore", "let"].iter().any(|keyword| starts_with(statement, keyword))
}

fn without_semicolon(statement: &[TokenTree]) -> &[TokenTree] {
    statement.split_last().filter(|(last, _)| is_punct(last, ';')).map_or(statement, |it| it.1)
}

/// One rule as a pattern of its own: the shared clauses joined with the rule's, and its body.
fn pattern(
    name: &Ident,
    shared: &[Statement],
    own: &[Statement],
    errors: &mut Errors,
) -> TokenStream {
    let (own, rest) = own.split_at(own.iter().take_while(|it| is_clause(it)).count());
    if let Some(stray) = rest.get(1) {
        errors.add(stray[0].span(), UNNAMED);
    }
    let clauses = |keyword| shared.iter().chain(own).filter(move |it| starts_with(it, keyword));
    let mut pattern = TokenStream::new();
    for (keyword, separator) in [("free", quote!(,)), ("ignore", quote!(|))] {
        for (at, clause) in clauses(keyword).enumerate() {
            let (keyword, list) = (&clause[0], &without_semicolon(clause)[1..]);
            pattern.extend(if at == 0 { quote!(#keyword) } else { separator.clone() });
            pattern.extend(list.iter().cloned());
        }
        pattern.extend(clauses(keyword).next().map(|_| quote!(;)));
    }
    for clause in clauses("let").map(|it| without_semicolon(it)) {
        pattern.extend(quote!(#(#clause)*;));
    }
    match rest.first().map(|body| without_semicolon(body)) {
        Some(body @ [_, ..]) => pattern.extend(body.iter().cloned()),
        _ => {
            errors.add(name.span(), format!("the rule `{name}` has no pattern"));
            pattern.extend(quote!(1));
        }
    }
    pattern
}

/// The Rust that follows a keyword.
fn rust<T: syn::parse::Parse>(
    keyword: Span,
    tokens: &[TokenTree],
    example: &str,
    errors: &mut Errors,
) -> Option<T> {
    let tokens: TokenStream = without_semicolon(tokens).iter().cloned().collect();
    let parsed = check_nesting(tokens.clone()).and_then(|()| {
        syn::parse2(tokens).map_err(|_| syn::Error::new(keyword, format!("write {example}")))
    });
    parsed.map_err(|error| errors.push(error)).ok()
}
