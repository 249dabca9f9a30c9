//! The user's Rust as text.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

pub fn rust_type(ty: &syn::Type) -> String {
    spaced(ty.to_token_stream(), Syntax::Type)
}

pub fn rust(expression: &TokenStream) -> String {
    spaced(expression.clone(), Syntax::Expression)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// Also paths, literals and ranges: nothing with binary operators.
    Type,
    Expression,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// The start, or a sign that clings to what follows.
    Opener,
    /// An identifier, literal or group.
    Operand,
    /// A sign or keyword that wants a space after it.
    Separator,
}

/// Those that an operand follows.
const KEYWORDS: [&str; 8] = ["if", "while", "match", "let", "for", "in", "mut", "return"];

/// Rust tokens, spaced roughly as rustfmt would.
pub fn spaced(tokens: TokenStream, syntax: Syntax) -> String {
    let (mut text, mut last) = (String::new(), Last::Opener);
    // The `<` that are open since a `::<`, and whether a closure's parameters are.
    let (mut angles, mut in_parameters) = (0_usize, false);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let (piece, clings, next) = match &token {
            TokenTree::Group(group) => {
                let inner = spaced(group.stream(), syntax);
                let is_compound =
                    syntax == Syntax::Expression && group.stream().into_iter().nth(1).is_some();
                match group.delimiter() {
                    Delimiter::Parenthesis => {
                        (format!("({inner})"), last == Last::Operand, Last::Operand)
                    }
                    Delimiter::Bracket => {
                        (format!("[{inner}]"), last == Last::Operand, Last::Operand)
                    }
                    Delimiter::Brace => (format!("{{ {inner} }}"), false, Last::Operand),
                    Delimiter::None if is_compound => (format!("({inner})"), false, Last::Operand),
                    Delimiter::None => (inner, false, Last::Operand),
                }
            }
            TokenTree::Punct(first) => {
                let (mut sign, mut spacing) = (first.as_char().to_string(), first.spacing());
                while let (Spacing::Joint, Some(TokenTree::Punct(more))) = (spacing, tokens.peek())
                {
                    sign.push(more.as_char());
                    spacing = more.spacing();
                    tokens.next();
                }
                let in_generics = angles > 0 || sign.starts_with("::<");
                if in_generics {
                    angles += sign.matches('<').count();
                    angles = angles.saturating_sub(sign.matches('>').count());
                }
                let (clings, next) = match sign.as_str() {
                    "," | ";" | ":" => (true, Last::Separator),
                    "?" => (true, Last::Operand),
                    _ if in_generics && sign.ends_with('>') && last == Last::Operand => {
                        (true, Last::Operand)
                    }
                    _ if in_generics && last == Last::Operand => (true, Last::Opener),
                    "|" if in_parameters && last == Last::Operand => (true, Last::Separator),
                    _ if last != Last::Operand => (false, Last::Opener),
                    "." | "::" | "!" | ".." | "..=" | "::<" => (true, Last::Opener),
                    _ if syntax == Syntax::Type => (true, Last::Opener),
                    _ => (false, Last::Separator),
                };
                if sign.starts_with('|') && sign != "||" {
                    in_parameters = !in_parameters && last != Last::Operand;
                }
                (sign, clings, next)
            }
            TokenTree::Ident(word) if KEYWORDS.iter().any(|it| word == it) => {
                (word.to_string(), false, Last::Separator)
            }
            _ => (token.to_string(), false, Last::Operand),
        };
        if last != Last::Opener && !clings {
            text.push(' ');
        }
        text += &piece;
        last = next;
    }
    text
}
