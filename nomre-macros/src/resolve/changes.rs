//! What an action does to a variable, as far as its tokens tell.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use crate::print;
use crate::syntax::{Name, Variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// It gets its first value back, or is cleared.
    Reset,
    /// It moves in one direction, by the operator that starts with this sign. A push is a `+`.
    Step(char),
    /// It is assigned, or changed in another way.
    Other,
    /// The result of one of its methods is used, and that method may or may not change it.
    Perhaps,
}

/// The changes in the order in which they are written.
pub fn changes(action: &TokenStream, variable: &Variable) -> Vec<Change> {
    let mut found = Vec::new();
    collect(action.clone(), Delimiter::Brace, variable, &mut found);
    found
}

fn collect(code: TokenStream, delimiter: Delimiter, variable: &Variable, found: &mut Vec<Change>) {
    let tokens: Vec<_> = code.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => collect(group.stream(), group.delimiter(), variable, found),
            TokenTree::Ident(ident) if Name::new(ident) == variable.name => {
                let (before, after) = (&tokens[..at], &tokens[at + 1..]);
                let starts_statement = match before.last() {
                    Some(TokenTree::Group(block)) => block.delimiter() == Delimiter::Brace,
                    Some(token) => token.to_string() == ";",
                    None => delimiter == Delimiter::Brace,
                };
                found.extend(change(before, after, starts_statement, variable));
            }
            _ => {}
        }
    }
}

/// What happens to the variable that stands between these tokens.
fn change(
    before: &[TokenTree],
    after: &[TokenTree],
    starts_statement: bool,
    variable: &Variable,
) -> Option<Change> {
    let previous: Vec<_> = before.iter().rev().take(2).map(ToString::to_string).collect();
    match previous.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["mut", "&"] => return Some(Change::Other),
        // A field or a local that is spelled like it.
        ["." | "let" | "mut", ..] => return None,
        _ => {}
    }
    let place_length = after.iter().take_while(|token| is_part_of_place(token)).count();
    let (place, rest) = after.split_at(place_length);
    let operator = operator(rest);
    let ends_statement = rest.first().is_none_or(|token| token.to_string() == ";");
    match (place, operator.as_str()) {
        ([], "=") => {
            let value = rest[1..].iter().take_while(|it| it.to_string() != ";").cloned().collect();
            let is_first = variable.value.as_ref().map(print::rust) == Some(print::rust(&value));
            Some(if is_first { Change::Reset } else { Change::Other })
        }
        ([], "+=" | "-=" | "*=" | "|=") => operator.chars().next().map(Change::Step),
        (_, "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "|=" | "&=" | "^=" | "<<=" | ">>=") => {
            Some(Change::Other)
        }
        // A call whose result is dropped is there for its effect.
        ([_, method, TokenTree::Group(_)], _) if starts_statement && ends_statement => {
            Some(match method.to_string().as_str() {
                "clear" => Change::Reset,
                "extend" | "insert" | "push" | "push_back" | "push_str" => Change::Step('+'),
                _ => Change::Other,
            })
        }
        ([], _) => None,
        _ => Some(Change::Perhaps),
    }
}

/// Whether a token can continue `v` to something like `v.list[0].len()`.
fn is_part_of_place(token: &TokenTree) -> bool {
    match token {
        TokenTree::Punct(punct) => punct.as_char() == '.',
        TokenTree::Group(group) => group.delimiter() != Delimiter::Brace,
        TokenTree::Ident(_) | TokenTree::Literal(_) => true,
    }
}

/// The operator that the tokens start with. It ends at its `=`, as in `v=-1`, unless that is `==` or `=>`.
fn operator(tokens: &[TokenTree]) -> String {
    let mut text = String::new();
    for token in tokens {
        let TokenTree::Punct(punct) = token else { break };
        if text.ends_with('=') && !"=>".contains(punct.as_char()) {
            break;
        }
        text.push(punct.as_char());
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    text
}
