//! Programs and automata to Rust.
//!
//! The expansion names things only through the crate's path and `::core`, and the items that the
//! user's tokens can see have names that start with `__nomre`.

mod data;
mod hints;
mod table;
mod typed;
pub mod warnings;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::automaton::Automata;
use crate::block::Block;
use crate::program::Program;
use crate::syntax::Input;

pub fn block(block: &Block, programs: &[Program], automata: &[Automata]) -> TokenStream {
    let rules = block.rules.iter().zip(programs).zip(automata);
    let tables: Vec<_> = rules
        .map(|((rule, program), automata)| table::table(block, rule, program, automata))
        .collect();
    let input = block.head();
    if let Some(event_type) = &input.pattern.event_type {
        return typed::pattern(block, event_type, programs, automata, &tables);
    }
    let (private, compiled) = (private(input), compiled(input, &tables[0]));
    match programs[0].free.len() {
        0 => quote!(#private::pattern(#compiled)),
        count => {
            let count = Literal::usize_unsuffixed(count);
            quote!(#private::template::<#count>(#compiled))
        }
    }
}

/// Reports errors in such a way that the code which uses the pattern adds none. An expression that
/// is an error has every type, but an item must still declare its names.
pub fn fallback(block: &Block, error: &syn::Error) -> TokenStream {
    let (input, errors) = (block.head(), error.to_compile_error());
    match (&input.item, &input.pattern.event_type) {
        (Some(_), Some(event_type)) => {
            typed::pattern(block, event_type, &[], &[], &[quote!({ #errors })])
        }
        _ if input.is_item => errors,
        _ => quote!({ #errors }),
    }
}

fn private(input: &Input) -> TokenStream {
    let krate = &input.krate;
    quote!(#krate::__private)
}

/// The table together with a place for what is built from it on first use.
fn compiled(input: &Input, table: &TokenStream) -> TokenStream {
    let private = private(input);
    quote!({
        const __NOMRE_TABLE: &#private::data::Table = #table;
        static __NOMRE_CACHE: #private::Cache = #private::Cache::new();
        #private::Compiled { table: __NOMRE_TABLE, cache: || &__NOMRE_CACHE }
    })
}
