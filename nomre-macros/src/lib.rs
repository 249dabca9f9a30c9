//! The compiler behind `nomre!`. Depend on the `nomre` crate instead.

mod automaton;
mod block;
mod emit;
mod errors;
mod limits;
mod lint;
mod parse;
mod print;
mod program;
mod resolve;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

use crate::errors::Errors;

/// Takes the path of the `nomre` crate as one token, and then what the user gave to `nomre!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    parse::separate(input.into()).into_iter().map(expand).collect::<TokenStream>().into()
}

fn expand(tokens: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let block = parse::block(tokens, &mut errors);
    let programs = resolve::block(&block, &mut errors);
    if errors.count() == 0 {
        lint::block(&block, &programs, &mut errors);
    }
    let warnings = errors.take_warnings();
    let build = |()| programs.iter().map(automaton::build).collect::<syn::Result<Vec<_>>>();
    let expansion = match errors.into_result().and_then(build) {
        Ok(automata) => emit::block(&block, &programs, &automata),
        Err(error) => emit::fallback(&block, &error),
    };
    emit::warnings::attach(expansion, &warnings, block.head().is_item)
}
