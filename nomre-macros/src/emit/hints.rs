//! Code that adds the remedy to an error that only rustc can find. It does nothing in a program
//! that compiles. `src/hints.rs` in the `nomre` crate has the other half.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use crate::program::TextFilter;
use crate::syntax::Name;

/// The value of a bound's constant length.
///
/// A lower-case identifier in it is probably a local, but may be a constant or a function, so
/// only rustc can refuse it.
pub fn length(private: &TokenStream, value: &TokenStream) -> TokenStream {
    if !may_have_a_local(value.clone()) {
        return value.clone();
    }
    let advise = quote_spanned!(Span::mixed_site().located_at(value.span())=> advise(false));
    quote!({
        const fn __nomre_length() -> (::core::time::Duration, impl ::core::marker::Copy) {
            (const { #value }, #private::NOT_SEND)
        }
        let _ = || #private::NotConstant::of(__nomre_length().1).#advise;
        __nomre_length().0
    })
}

/// Whether some lower-case identifier is neither a member, nor part of a path, nor called.
fn may_have_a_local(code: TokenStream) -> bool {
    let tokens: Vec<_> = code.into_iter().collect();
    let text = |at: Option<usize>| tokens.get(at?).map(ToString::to_string);
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => may_have_a_local(group.stream()),
        TokenTree::Ident(ident) => {
            let (before, after) = (text(at.checked_sub(1)), text(Some(at + 1)));
            !Name::new(ident).is_capitalised()
                && !before.is_some_and(|it| it == "." || it == ":")
                && !after.is_some_and(|it| it.starts_with([':', '(', '!']))
        }
        _ => false,
    })
}

/// A guard that never holds, for an arm with the filter's pattern. It compiles unless the field is
/// text that a literal cannot match.
pub fn text_filter(private: &TokenStream, filter: &TextFilter) -> TokenStream {
    let field = &filter.binding;
    let advise = quote_spanned!(Span::mixed_site().located_at(field.span())=> advise(false));
    quote!(if #private::OwnedText::of(#field).#advise)
}
