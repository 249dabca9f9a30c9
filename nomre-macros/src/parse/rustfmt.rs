//! Tells whether rustfmt would respace a pattern, which it does to those that are also Rust.

use proc_macro2::{Delimiter, TokenTree};

use super::cursor::Cursor;
use crate::limits;

/// Whether the tokens of a pattern are Rust expressions, separated by commas. syn could
/// tell, but it would recurse once for each operator.
pub fn could_rewrite(pattern: Cursor) -> bool {
    is_rust(pattern, limits::DEPTH)
}

fn is_rust(mut cursor: Cursor, depth: usize) -> bool {
    let mut after_operand = false;
    while let Some(token) = cursor.next() {
        after_operand = match (&token, after_operand) {
            // `A !(B | C)` is the call of a macro.
            (TokenTree::Ident(_), false) if cursor.eat_punct('!').is_some() => {
                let Some(TokenTree::Group(_)) = cursor.next() else { return false };
                true
            }
            (TokenTree::Ident(_) | TokenTree::Literal(_), false) => true,
            (TokenTree::Group(group), _) if group.delimiter() != Delimiter::Brace => {
                let inside = Cursor::inside(group);
                if depth == 0 || !inside.is_empty() && !is_rust(inside, depth - 1) {
                    return false;
                }
                true
            }
            (TokenTree::Punct(punct), _) => match (punct.as_char(), after_operand) {
                ('?', true) => true,
                (',', true) => cursor.is_empty(),
                ('|' | '+' | '*' | '&', true) | ('!' | '*' | '&', false) => false,
                ('.', false) if cursor.eat_punct('.').is_some() => true,
                _ => return false,
            },
            _ => return false,
        };
    }
    after_operand
}
