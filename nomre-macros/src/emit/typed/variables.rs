//! The type that holds one run's variables, and the code that lends them to the user's Rust.
//!
//! It is an enum with a variant for each rule that has variables, inside a public struct, so that
//! their types may be private. If some rule has a window, the struct holds that too. Where
//! `src/checking/typed/variables.rs` in the `nomre` crate has such types already, those are used.

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use super::reads::inline;
use super::{Emitter, local, numbered};
use crate::block::Rule;
use crate::emit::data::Data;
use crate::program::{Length, Program, VariableId};
use crate::syntax::Variable;

/// The types that are never private, and have all the traits that a variable may need.
const NUMBERS: [&str; 15] = [
    "bool", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64",
    "u128", "usize",
];

/// Whether a rule has a variant of its own: a guard without variables must still find its rule.
fn needs_variant(rule: &Rule, program: &Program) -> bool {
    !rule.input.pattern.variables.is_empty()
        || !program.guards.is_empty()
        || program.window.is_some()
}

/// The field `code` of a rule's table.
pub fn code(private: &TokenStream, rule: &Rule, program: &Program) -> Option<TokenStream> {
    needs_variant(rule, program).then(|| quote!(&#private::code::<Self>()))
}

impl Emitter<'_> {
    pub(super) fn declared(&self, rule: usize) -> &[Variable] {
        &self.block.rules[rule].input.pattern.variables
    }

    fn has_variables(&self) -> bool {
        self.variants().next().is_some()
    }

    pub(super) fn variables_type(&self) -> TokenStream {
        if self.has_variables() { quote!(__NomreVariables) } else { quote!(()) }
    }

    fn names(&self, rule: usize) -> Vec<&Ident> {
        self.declared(rule).iter().map(|it| &it.name.ident).collect()
    }

    pub(super) fn variant(&self, rule: usize) -> TokenStream {
        let name = format_ident!("Rule{rule}");
        quote!(__NomreValues::#name)
    }

    /// Returns the value of an expression that reads the variables by value.
    ///
    /// In the guard of an arm, a binding stands for its place and nothing has moved yet. The arm
    /// would move it, but it is never entered. The `&&` keeps the lint on dead code from seeing that.
    pub(super) fn reading(
        &self,
        rule: usize,
        variables: &Ident,
        expression: &TokenStream,
        otherwise: &TokenStream,
    ) -> TokenStream {
        let (variant, names) = (self.variant(rule), self.names(rule));
        quote!(match #variables.0 {
            #variant(#(#names),*) if { #(let _ = &#names;)* true } && return { #expression } => #otherwise,
            _ => #otherwise,
        })
    }

    /// Runs statements with the variables moved into locals, and moves them back.
    pub(super) fn changing(
        &self,
        rule: usize,
        variables: &Ident,
        action: &TokenStream,
    ) -> TokenStream {
        let (variant, names) = (self.variant(rule), self.names(rule));
        let last = action.clone().into_iter().last();
        let ended = matches!(last, Some(TokenTree::Punct(it)) if it.as_char() == ';');
        let end = (!ended).then(|| quote!(;));
        if names.is_empty() {
            return quote!({ #action #end });
        }
        quote!(if let #variant(#(mut #names),*) = ::core::mem::take(&mut #variables.0) {
            #(let _ = &mut #names;)*
            { #action #end }
            #variables.0 = #variant(#(#names),*);
        })
    }

    /// The rules that have a variant.
    fn variants(&self) -> impl Iterator<Item = (usize, &Program)> {
        let all = self.programs.iter().enumerate();
        all.filter(|&(rule, program)| needs_variant(&self.block.rules[rule], program))
    }

    /// The method that gives a rule's variables their first values.
    pub(super) fn start(&self) -> Option<TokenStream> {
        let [values, which] = ["__nomre_values", "__nomre_rule"].map(local);
        let given = numbered("given", self.given.len());
        let arms = self.variants().map(|(rule, _)| {
            let lets = self.declared(rule).iter().map(|Variable { name, ty, value }| {
                let from_with = self.given.iter().position(|it| it.0 == name).map(|at| &given[at]);
                let (name, value) = (&name.ident, value.clone().unwrap_or(quote!(#from_with)));
                quote!(let #name: #ty = #value;)
            });
            let (variant, names) = (self.variant(rule), self.names(rule));
            let rule = Literal::usize_unsuffixed(rule);
            let values = match given.is_empty() {
                true => quote!(_),
                false => quote!(::core::option::Option::Some((.., #(#given,)*))),
            };
            quote!((#rule, #values) => { #(#lets)* #variant(#(#names),*) })
        });
        self.has_variables().then(|| {
            quote!(fn variables(
                #which: ::core::primitive::usize,
                #values: ::core::option::Option<Self::Free>,
            ) -> __NomreVariables {
                __NomreVariables {
                    0: match (#which, #values) { #(#arms)* _ => __NomreValues::Absent },
                    1: ::core::default::Default::default(),
                }
            })
        })
    }

    /// A rule's arms in the methods `agree` and `hash`.
    fn comparisons(&self, rule: usize) -> [TokenStream; 2] {
        let (private, variant) = (&self.private, self.variant(rule));
        let [among, state] = ["__nomre_among", "__nomre_state"].map(local);
        // A type without `PartialEq` is reported where it is written.
        let bindings = |prefix: &str| -> Vec<_> {
            let spans = self.declared(rule).iter().map(|it| syn::spanned::Spanned::span(&it.ty));
            spans
                .enumerate()
                .map(|(at, span)| format_ident!("__nomre_{prefix}_{at}", span = span))
                .collect()
        };
        let (ours, theirs) = (bindings("ours"), bindings("theirs"));
        let ids = (0..ours.len()).map(|id| VariableId(id).data());
        let counts: Vec<_> = ids.map(|id| quote!(#among.contains(#private::data::#id))).collect();
        [
            quote!((#variant(#(#ours),*), #variant(#(#theirs),*)) => {
                true #(&& (!#counts || #private::equal(#ours, #theirs)))*
            }),
            quote!(#variant(#(#ours),*) => {
                #(if #counts { #private::Fingerprint::new(#ours).feed(#state); })*
            }),
        ]
    }

    pub(super) fn variables(&self) -> TokenStream {
        if !self.has_variables() {
            return quote!();
        }
        let (types, code) = (self.common_types().unwrap_or_else(|| self.own_types()), self.code());
        quote!(#types #code)
    }

    /// Names types that other patterns have too, if some fit.
    fn common_types(&self) -> Option<TokenStream> {
        let (private, window) = (&self.private, self.window_type());
        let is_number = |ty: &syn::Type| NUMBERS.contains(&&*ty.to_token_stream().to_string());
        let values = match (self.programs, self.declared(0)) {
            ([_], []) => quote!(#private::NoValue),
            ([_], [Variable { ty, .. }]) if is_number(ty) => quote!(#private::OneValue<#ty>),
            _ => return None,
        };
        Some(quote! {
            type __NomreValues = #values;
            type __NomreVariables = #private::Common<__NomreValues, #window>;
        })
    }

    fn own_types(&self) -> TokenStream {
        let variants = self.variants().map(|(rule, _)| {
            let (name, types) = (format_ident!("Rule{rule}"), self.declared(rule).iter());
            let types = types.map(|it| &it.ty);
            quote!(#name(#(#types),*))
        });
        let (private, changed) = (&self.private, self.changed_variables());
        let (window, window_methods) = (self.window_type(), self.window_methods());
        let derive = quote!(#[derive(::core::clone::Clone, ::core::default::Default)]);
        quote! {
            #changed

            #derive
            #[doc(hidden)]
            pub struct __NomreVariables(__NomreValues, #window);

            #derive
            enum __NomreValues {
                #[default]
                Absent,
                #(#variants,)*
            }

            impl #private::Variables for __NomreVariables { #window_methods }
        }
    }

    /// The impl of `Evaluates`.
    fn code(&self) -> TokenStream {
        let (private, marker, inline) = (&self.private, &self.marker, inline());
        let [variables, key] = ["__nomre_variables", "__nomre_key"].map(local);
        let zero = quote!(::core::time::Duration::ZERO);
        let (mut holds, mut lengths, mut shows) = (vec![], vec![], vec![]);
        let (mut agreements, mut hashes) = (vec![], vec![]);
        for (rule, program) in self.variants() {
            let variant = self.variant(rule);
            let arm = |id: usize, expression, otherwise| {
                let (id, answer) =
                    (id.data(), self.reading(rule, &variables, expression, otherwise));
                quote!((#variant(..), #id) => #answer,)
            };
            let (guards, no) = (program.guards.iter().enumerate(), quote!(false));
            holds.extend(guards.map(|(id, guard)| arm(id, &guard.condition, &no)));
            for (id, clock) in program.clocks.iter().enumerate() {
                let Length::Variable(length) = &clock.length else { continue };
                lengths.push(arm(id, length, &zero));
            }
            for (id, variable) in self.declared(rule).iter().enumerate() {
                let (place, id) = (syn::Index::from(id), id.data());
                let value = Ident::new("__nomre_value", syn::spanned::Spanned::span(&variable.ty));
                shows.push(
                    quote!((#variant { #place: #value, .. }, #id) => #private::debug(#value),),
                );
            }
            let [agreement, hash] = self.comparisons(rule);
            agreements.push(agreement);
            hashes.push(hash);
        }
        let method = |name: TokenStream, id, output, arms: Vec<_>, otherwise| {
            quote!(fn #name(#variables: &__NomreVariables, #key: #private::data::#id) -> #output {
                match (&#variables.0, #key.0) { #(#arms)* _ => #otherwise }
            })
        };
        let (bool, string) = (quote!(::core::primitive::bool), quote!(#private::String));
        let holds = method(quote!(holds), quote!(GuardId), bool.clone(), holds, quote!(false));
        let length =
            method(quote!(length), quote!(ClockId), quote!(::core::time::Duration), lengths, zero);
        let show =
            method(quote!(show), quote!(VariableId), string.clone(), shows, quote!(#string::new()));
        let [other, among, state] = ["__nomre_other", "__nomre_among", "__nomre_state"].map(local);
        let among = quote!(#among: #private::data::VariableSet);
        quote! {
            impl #private::Evaluates for #marker {
                #inline #holds
                #inline #length
                #show

                fn agree(#variables: &__NomreVariables, #other: &__NomreVariables, #among) -> #bool {
                    match (&#variables.0, &#other.0) { #(#agreements)* _ => true }
                }

                fn hash(#variables: &__NomreVariables, #among, #state: &mut dyn ::core::hash::Hasher) {
                    match &#variables.0 { #(#hashes)* _ => {} }
                }
            }
        }
    }
}
