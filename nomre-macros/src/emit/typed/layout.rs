//! The type that gives a typed pattern's sessions just the room that they need.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::automaton::{Automata, Sizes};

/// The rooms of `nomre_runtime::layout::Rooms`, in its order, enough for each of the rules.
pub fn rooms(private: &TokenStream, rules: &[Automata]) -> TokenStream {
    let most =
        |size: fn(&Sizes) -> usize| rules.iter().map(|it| size(&it.sizes)).max().unwrap_or(0);
    let exactly = |count: usize| match count {
        0 => quote!(#private::layout::Zero),
        _ => {
            let count = Literal::usize_unsuffixed(count);
            quote!(#private::layout::Exactly<#count>)
        }
    };
    // Other parts can be padded, but there is no name to pad keys with.
    let keys = most(|it| it.keys);
    let keys = if rules.iter().all(|it| it.sizes.keys == keys) {
        exactly(keys)
    } else {
        let inline = Literal::usize_unsuffixed(keys);
        quote!(#private::layout::Any<#inline>)
    };
    let others = [
        most(|it| it.cells),
        most(|it| it.times),
        most(|it| it.acts.into()),
        rules.iter().any(|it| it.sole_state.is_none()).into(),
        rules.iter().any(|it| !it.indexes.is_empty()).into(),
    ];
    let others = others.map(exactly);
    let runs = if rules.iter().any(|it| it.sizes.several_runs) {
        quote!(#private::layout::Any<1>)
    } else {
        exactly(1)
    };
    quote!(#keys, #runs, #(#others),*)
}
