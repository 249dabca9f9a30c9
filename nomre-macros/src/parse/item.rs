//! The head of the item form: `pub static FILES: Files =`.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::Token;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};

use super::cursor::{check_nesting, is_punct};
use crate::syntax::Item;

/// Splits the head, if there is one, from the pattern.
pub fn split(mut tokens: Vec<TokenTree>) -> (Option<syn::Result<Item>>, TokenStream) {
    // A pattern has no `=` outside its groups, and no `:` before its first clause or binder.
    let end = tokens.iter().position(|token| "=;".chars().any(|punct| is_punct(token, punct)));
    let keyword = tokens.windows(3).position(|window| match window {
        [TokenTree::Ident(keyword), TokenTree::Ident(_), sign] => {
            (keyword == "static" || keyword == "const")
                && (is_punct(sign, ':') || is_punct(sign, '='))
        }
        _ => false,
    });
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
