//! The code by which an event enters a window, and its condition is tested.
//!
//! `src/checking/window` in the `nomre` crate has the types that it names.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use super::forms::use_bindings;
use super::reads::inline;
use super::{Emitter, local};
use crate::emit::data::Data;
use crate::program::Function;

pub(super) fn witness(rule: usize) -> Ident {
    local(&format!("__nomre_window_{rule}"))
}

impl Emitter<'_> {
    /// Declares what makes all arms of a `match` agree on the types of each window's aggregates.
    pub(super) fn declare_window_witnesses(&self) -> TokenStream {
        let rules = self.programs.iter().enumerate().filter(|(_, it)| it.window.is_some());
        let witnesses = rules.map(|(rule, _)| witness(rule));
        quote!(#(let #witnesses = ::core::marker::PhantomData;)*)
    }

    pub(super) fn has_window(&self) -> bool {
        self.programs.iter().any(|it| it.window.is_some())
    }

    /// The type of the second field of the variables.
    pub(super) fn window_type(&self) -> TokenStream {
        let private = &self.private;
        if self.has_window() { quote!(#private::window::Window) } else { quote!(()) }
    }

    /// The methods of `Variables` that lend that field.
    pub(super) fn window_methods(&self) -> Option<TokenStream> {
        let (private, inline) = (&self.private, inline());
        self.has_window().then(|| {
            quote! {
                #inline fn window(&self) -> &dyn #private::Contents { &self.1 }
                #inline fn window_mut(&mut self) -> &mut dyn #private::Contents { &mut self.1 }
            }
        })
    }

    /// If a rule has a window, the arm of `act` for its atom. `adapt` turns an atom into a pattern
    /// for the subject, unless that never has its letter. A `witness` gets the types of the aggregates.
    pub(super) fn entering(
        &self,
        rule: usize,
        (variables, witness): (&Ident, Option<Ident>),
        adapt: &dyn Fn(&TokenStream) -> Option<TokenStream>,
    ) -> Option<TokenStream> {
        let program = &self.programs[rule];
        let window = program.window.as_ref()?;
        let (form, pattern) = (program[window.atom].form.0.data(), adapt(&window.pattern)?);
        // Both are lists of nested pairs, so that there is no limit to their length.
        let (mut inputs, mut values) = (quote!(()), quote!(()));
        for aggregate in window.aggregates.iter().rev() {
            let (input, binding) = (self.input(&aggregate.function), &aggregate.binding);
            (inputs, values) = (quote!((#input, #inputs)), quote!((#binding, #values)));
        }
        let condition = &window.condition;
        let witness =
            witness.map_or(quote!(::core::marker::PhantomData), ToTokens::into_token_stream);
        let test = quote! {
            let #values = #variables.1.enter(#witness, #inputs);
            #variables.1.conclude({ #condition })
        };
        let (used, test) =
            (use_bindings(&window.pattern), self.reading(rule, variables, &test, &quote!({})));
        Some(quote!((#form, #pattern) => { #used #test }))
    }

    /// What an event gives an aggregate. A wrong type is reported at the user's expression.
    fn input(&self, function: &Function) -> TokenStream {
        let place = function.argument().map_or_else(Span::call_site, Spanned::span);
        let (private, span) = (self.private_at(place), Span::mixed_site().located_at(place));
        match function {
            Function::Count => quote!(#private::window::CountOf),
            Function::Sum(value) => quote_spanned!(span=> #private::window::sum(#value)),
            Function::Min(value) => quote_spanned!(span=> #private::window::min(#value)),
            Function::Max(value) => quote_spanned!(span=> #private::window::max(#value)),
            Function::Mean(value) => quote_spanned!(span=> #private::window::mean(#value)),
            Function::Distinct(value) => {
                // As with a name, a reference or a smart pointer stands for its target.
                let mut name = quote_spanned!(span=> &(#value));
                for _ in 0..4 {
                    name = quote_spanned!(span=> #private::Peel::new(#name).get());
                }
                quote_spanned!(span=> #private::window::distinct(#name))
            }
        }
    }
}
