//! What a snapshot must know of a typed pattern's types: those of its names, variables and aggregates.
//!
//! None of them needs serde's traits here. The code asks a `Probe` whether each has them, and is dropped
//! unless `nomre` has the feature `serde`. It is `#[inline]`, so rustc generates it only for a caller.

use std::collections::BTreeSet;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::window::witness;
use super::{Emitter, local, numbered};
use crate::emit::data::Data;
use crate::print;
use crate::program::{Owner, VariableId};
use crate::resolve::{Change, changes};

impl Emitter<'_> {
    /// The methods of `Alphabet` that only snapshots call.
    pub(super) fn storing(&self) -> Option<TokenStream> {
        let (names, variables, windows) = (self.name_codec(), self.slots(), self.queue_codecs());
        (!self.programs.is_empty()).then(|| self.with_serde(&quote!(#names #variables #windows)))
    }

    fn with_serde(&self, items: &TokenStream) -> TokenStream {
        let krate = &self.block.head().krate;
        quote!(#krate::__with_serde! { #items })
    }

    fn name_codec(&self) -> TokenStream {
        let storing = self.storing_path();
        let codec = match self.sole_type {
            Some(_) => {
                quote!(#storing::NameCodec::sole(#storing::Probe::<Self::Name>::of(::core::marker::PhantomData).codec()))
            }
            None => {
                let declared = self.declared_types();
                quote!(#storing::NameCodec::any([#(#declared),*]))
            }
        };
        quote!(#[inline] fn name_codec() -> #storing::NameCodec<Self::Name> { #codec })
    }

    /// An expression for each binder or free name that declares its type, where names have no common one.
    fn declared_types(&self) -> Vec<TokenStream> {
        let (private, storing) = (&self.private, self.storing_path());
        let [name, witness] = ["__nomre_name", "__nomre_witness"].map(local);
        let (mut known, mut declared) = (BTreeSet::new(), Vec::new());
        for (rule, program) in self.programs.iter().enumerate() {
            for field in &program.fields {
                let Some(ty) = &field.ty else { continue };
                for &owner in &field.owners {
                    if !known.insert((rule, owner)) {
                        continue;
                    }
                    let binder = match owner {
                        Owner::Free(_) => quote!(::core::option::Option::None),
                        Owner::Binder(binder) => {
                            let binder = binder.data();
                            quote!(::core::option::Option::Some(#private::data::#binder))
                        }
                    };
                    let (rule, text) = (rule.data(), print::type_tag(ty));
                    let (lent, peeled) = (self.lent_as(ty), self.peeled(&name));
                    declared.push(quote!({
                        let #witness = ::core::marker::PhantomData;
                        let _ = |#name: &#lent| #private::same_type(#witness, #peeled);
                        #storing::Probe::of(#witness).declared(#rule, #binder, #text)
                    }));
                }
            }
        }
        declared
    }

    /// The actions of a rule, each with the variables that it mentions.
    fn actions(&self, rule: usize) -> impl Iterator<Item = (&TokenStream, &[VariableId])> {
        let variants = self.programs[rule].forms.iter().filter_map(|form| form.variant.as_ref());
        variants.filter_map(|it| Some((it.action.as_ref()?, &it.action_variables[..])))
    }

    /// The method that lends the variables which some action mentions. The others cannot change.
    fn slots(&self) -> Option<TokenStream> {
        let (private, storing) = (&self.private, self.storing_path());
        let [variables, visit, value, codec] =
            ["__nomre_variables", "__nomre_visit", "__nomre_value", "__nomre_codec"].map(local);
        let mut visits = Vec::new();
        for rule in 0..self.programs.len() {
            let mentioned: BTreeSet<_> = self.actions(rule).flat_map(|(_, ids)| ids).collect();
            for id in mentioned {
                let (variant, place, id) = (self.variant(rule), syn::Index::from(id.0), id.data());
                visits.push(quote!(if let #variant { #place: #value, .. } = &mut #variables.0 {
                    let #codec = #storing::Probe::of(#storing::type_of(#value)).codec();
                    #visit(#private::data::#id, &mut #storing::slot(#value, #codec));
                }));
            }
        }
        (!visits.is_empty()).then(|| {
            quote!(#[inline] fn visit_variables(#variables: &mut Self::Variables, #visit: &mut #storing::Visit<'_>) {
                #(#visits)*
            })
        })
    }

    /// Lets `snapshot` compile only if the variables that an action plainly changes can be stored. The
    /// type parameter puts the test off until then.
    pub(super) fn changed_variables(&self) -> TokenStream {
        let storing = self.storing_path();
        let mut types = Vec::new();
        for rule in 0..self.programs.len() {
            for variable in self.declared(rule) {
                let mut all = self.actions(rule).flat_map(|(action, _)| changes(action, variable));
                if all.any(|change| change != Change::Perhaps) {
                    types.push(&variable.ty);
                }
            }
        }
        self.with_serde(&quote! {
            impl<__NomreLater> #storing::StorableVariables<__NomreLater> for __NomreVariables
            where #(#types: #storing::StorableVariable<__NomreLater>,)* {}
        })
    }

    /// The methods that lend a window, and tell the types of its aggregates before any event has.
    fn queue_codecs(&self) -> Option<TokenStream> {
        if !self.has_window() {
            return None;
        }
        let (private, storing, ty) = (&self.private, self.storing_path(), &self.event_type.ty);
        let [variables, which, event, rest] =
            ["__nomre_variables", "__nomre_rule", "__nomre_event", "__nomre_rest"].map(local);
        let mut arms = Vec::new();
        for (rule, program) in self.programs.iter().enumerate() {
            let Some(window) = &program.window else { continue };
            let (witness, columns) = (witness(rule), numbered("column", window.aggregates.len()));
            let list = columns.iter().rfold(quote!(()), |rest, it| quote!((#it, #rest)));
            let rule = Literal::usize_unsuffixed(rule);
            arms.push(quote!(#rule => {
                let #rest = #witness;
                #(
                    let (#columns, #rest) = #storing::split(#rest);
                    let #columns = #storing::column(#columns, #storing::Probe::of(#storing::kept(#columns)).codec());
                )*
                let _ = #rest;
                ::core::option::Option::Some(#storing::queue_codec(#witness, #list))
            }));
        }
        // Only rustc knows the types, so it gets the code once more, in a closure that is never called.
        let entering = match &self.block.arms {
            Some(arms) => self.rehearse_arms(arms),
            None => {
                let path = &self.event_type.path;
                self.rehearse_entering(&quote!(#event), &|atom| Some(quote!(#path::#atom)))
            }
        };
        let witnesses = self.declare_window_witnesses();
        Some(quote! {
            #[inline]
            fn window_of(#variables: &mut Self::Variables) -> &mut #private::window::Window {
                &mut #variables.1
            }

            #[inline]
            fn queue_codec(#which: ::core::primitive::usize) -> ::core::option::Option<#storing::QueueCodec> {
                #witnesses
                let _ = |#event: &#ty| { #entering };
                match #which { #(#arms)* _ => ::core::option::Option::None }
            }
        })
    }

    /// Statements that tie each window's witness to the types of its aggregates, and run nothing.
    pub(super) fn rehearse_entering(
        &self,
        subject: &TokenStream,
        adapt: &dyn Fn(&TokenStream) -> Option<TokenStream>,
    ) -> TokenStream {
        let (private, [variables, key]) =
            (&self.private, ["__nomre_variables", "__nomre_key"].map(local));
        let arms = (0..self.programs.len())
            .filter_map(|rule| self.entering(rule, (&variables, Some(witness(rule))), adapt));
        quote!(#(let _ = |#key: ::core::primitive::u16, #variables: &mut Self::Variables| {
            match (#key, #subject) { #arms _ => {} }
            #private::ActionMustNotReturn
        };)*)
    }

    fn storing_path(&self) -> TokenStream {
        let private = &self.private;
        quote!(#private::storing)
    }
}
