//! Warnings. A macro cannot give one on stable Rust, but the use of a deprecated item does.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::errors::Warning;

pub fn attach(expansion: TokenStream, warnings: &[Warning], is_item: bool) -> TokenStream {
    if warnings.is_empty() {
        return expansion;
    }
    let warnings = warnings.iter().map(|Warning { span, message }| {
        let name = Ident::new("NOMRE_WARNING", *span);
        quote!(const _: () = {
            #[deprecated(note = #message)]
            const #name: () = ();
            #name
        };)
    });
    let all = quote!(#(#warnings)* #expansion);
    if is_item { all } else { quote!({ #all }) }
}
