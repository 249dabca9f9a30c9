//! The head of the item form: `pub static FILES: Files =`.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use syn::Token;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};

use super::cursor::{check_nesting, is_punct};
use crate::syntax::Item;

fn starts_item(tokens: &[TokenTree], at: usize) -> bool {
    let [TokenTree::Ident(keyword), TokenTree::Ident(_), sign, ..] = &tokens[at..] else {
        return false;
    };
    // As in `let s: &'static str = …` and `let p: *const u8 = …`.
    let in_type = tokens[..at].last().is_some_and(|it| is_punct(it, '\'') || is_punct(it, '*'));
    let is_colon = matches!(sign, TokenTree::Punct(it) if it.as_char() == ':' && it.spacing() == Spacing::Alone);
    !in_type && (keyword == "static" || keyword == "const") && (is_colon || is_punct(sign, '='))
}

/// Cuts the macro's input into one for each item that it declares, each with the crate's path.
pub fn separate(input: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = input.into_iter().collect();
    let Some((krate, tokens)) = tokens.split_first() else { return vec![TokenStream::new()] };
    let (mut cuts, mut after_semicolon, mut in_item) = (vec![0], 0, false);
    for (at, token) in tokens.iter().enumerate() {
        if is_punct(token, ';') {
            after_semicolon = at + 1;
        } else if starts_item(tokens, at) {
            cuts.extend(in_item.then_some(after_semicolon));
            in_item |= after_semicolon == 0;
        }
    }
    cuts.push(tokens.len());
    let piece =
        |cut: &[usize]| [krate].into_iter().chain(&tokens[cut[0]..cut[1]]).cloned().collect();
    cuts.windows(2).map(piece).collect()
}

/// The places of the head's keyword and of its `=`, if there is a head.
fn find_head(tokens: &[TokenTree]) -> Option<(usize, usize)> {
    // A pattern has no `:` before its first clause or binder.
    let end = tokens.iter().position(|token| "=;".chars().any(|punct| is_punct(token, punct)));
    let keyword = (0..tokens.len()).find(|&at| starts_item(tokens, at));
    keyword.zip(end).filter(|&(at, end)| at < end && is_punct(&tokens[end], '='))
}

/// How many tokens the head has.
pub fn head_length(tokens: &[TokenTree]) -> usize {
    find_head(tokens).map_or(0, |(_, end)| end + 1)
}

/// Splits the head, if there is one, from the pattern.
pub fn split(mut tokens: Vec<TokenTree>) -> (Option<syn::Result<Item>>, TokenStream) {
    let Some((keyword, end)) = find_head(&tokens) else {
        return (None, tokens.into_iter().collect());
    };
    let pattern = tokens.split_off(end + 1);
    // Attributes are exempt, as each line of documentation is one and syn leaves them unparsed.
    let item = check_nesting(tokens[keyword..].iter().cloned().collect())
        .and_then(|()| head.parse2(tokens.into_iter().collect()));
    (Some(item), pattern.into_iter().collect())
}

fn head(input: ParseStream<'_>) -> syn::Result<Item> {
    let attributes = input.call(syn::Attribute::parse_outer)?;
    let visibility = input.parse()?;
    let keyword = input.call(Ident::parse_any)?;
    let name: Ident = input.parse()?;
    let marker = input.parse::<Token![:]>().and_then(|_| input.parse::<Ident>());
    let marker = marker.ok().filter(|_| input.peek(Token![=])).ok_or_else(|| {
        let message =
            format!("give the pattern's type a name of your choice: `{keyword} {name}: Files = …`");
        syn::Error::new(name.span(), message)
    })?;
    input.parse::<Token![=]>()?;
    Ok(Item { attributes, visibility, keyword, name, marker })
}
