//! The head of the item form: `pub static FILES: Files =`.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use syn::Token;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};

use super::cursor::{check_nesting, is_punct};
use crate::syntax::Item;

fn starts_item(tokens: &[TokenTree]) -> bool {
    let [TokenTree::Ident(keyword), TokenTree::Ident(_), sign] = tokens else { return false };
    // The first colon of `&'static std::path::Path` is joined to the second.
    let is_colon = matches!(sign, TokenTree::Punct(it) if it.as_char() == ':' && it.spacing() == Spacing::Alone);
    (keyword == "static" || keyword == "const") && (is_colon || is_punct(sign, '='))
}

/// Cuts the macro's input into one for each item that it declares, each with the crate's path.
pub fn separate(input: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = input.into_iter().collect();
    let Some((krate, tokens)) = tokens.split_first() else { return vec![TokenStream::new()] };
    let (mut cuts, mut after_semicolon, mut in_item) = (vec![0], 0, false);
    for (at, window) in tokens.windows(3).enumerate() {
        if is_punct(&window[0], ';') {
            after_semicolon = at + 1;
        } else if starts_item(window) {
            cuts.extend(in_item.then_some(after_semicolon));
            in_item |= after_semicolon == 0;
        }
    }
    cuts.push(tokens.len());
    let piece =
        |cut: &[usize]| [krate].into_iter().chain(&tokens[cut[0]..cut[1]]).cloned().collect();
    cuts.windows(2).map(piece).collect()
}

/// Splits the head, if there is one, from the pattern.
pub fn split(mut tokens: Vec<TokenTree>) -> (Option<syn::Result<Item>>, TokenStream) {
    // A pattern has no `=` outside its groups, and no `:` before its first clause or binder.
    let end = tokens.iter().position(|token| "=;".chars().any(|punct| is_punct(token, punct)));
    let keyword = tokens.windows(3).position(starts_item);
    let Some((keyword, end)) =
        keyword.zip(end).filter(|&(at, end)| at < end && is_punct(&tokens[end], '='))
    else {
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
