//! The impl of `Reads`: finds an event's letter, and shows the event to the rules that it concerns.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::forms::Questions;
use super::{Emitter, event, local};
use crate::emit::data::Data;
use crate::program::{LetterId, Mode, Program};
use crate::syntax::EventType;

/// Inlined, a question about a known form or field is no `match`: every typed row of the benchmarks.
pub fn inline() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

impl Emitter<'_> {
    pub(super) fn reads(&self) -> TokenStream {
        let (krate, private, marker) = (&self.block.head().krate, &self.private, &self.marker);
        let (ty, inline) = (&self.event_type.ty, inline());
        let (event, viewer) = (event(), local("__nomre_viewer"));
        let (show, parts) = match &self.block.arms {
            _ if self.programs.is_empty() => (quote!(), quote!()),
            Some(arms) => (self.show_arms(arms), quote!()),
            None => {
                let parts = (0..self.programs.len()).map(|rule| self.parts(rule));
                (self.show_variants(), parts.collect())
            }
        };
        let duration = quote!(::core::option::Option<::core::time::Duration>);
        let clause = self.block.time.iter().filter(|_| !self.programs.is_empty()).map(|function| {
            let event = local("__nomre_event");
            let given = Ident::new("__nomre_given", function.span());
            quote!(#inline fn time(#event: &#ty) -> #duration {
                let #given = #private::clock(#event, #function);
                #private::time(#given)
            })
        });
        quote! {
            impl #krate::Reads<#ty> for #marker {
                #(#clause)*

                #[inline]
                fn describe(#event: &#ty) -> ::core::option::Option<#private::String> {
                    #private::Describe::new(#event).text()
                }

                #inline
                fn show<__NomreViewer: #private::Viewer<Self::Name, Self::Variables>>(
                    _: &'static #private::data::Table,
                    #event: &#ty,
                    #viewer: &mut __NomreViewer,
                ) {
                    #show
                }
            }
            #parts
        }
    }

    /// The rules that must see a letter, each with its own number for it. In a set, `each` and
    /// `never` are spared what they do not mention.
    pub(super) fn concerned(&self, letter: Option<&str>) -> Vec<(usize, LetterId)> {
        let number =
            |program: &Program| {
                let mentioned = program.letters.iter().position(|it| Some(&*it.text) == letter);
                mentioned.map(LetterId).or((!self.block.is_set() || program.mode == Mode::Whole)
                    .then_some(LetterId::OTHER))
            };
        self.programs
            .iter()
            .enumerate()
            .filter_map(|(rule, it)| Some((rule, number(it)?)))
            .collect()
    }

    /// The statement that shows a subject to one rule.
    pub(super) fn show(
        &self,
        (rule, letter): (usize, LetterId),
        subject: &TokenStream,
    ) -> TokenStream {
        let (private, rule, letter) =
            (&self.private, Literal::usize_unsuffixed(rule), letter.0.data());
        let viewer = local("__nomre_viewer");
        quote!(#private::show::<Self, _, #rule, #letter>(#viewer, #subject);)
    }

    /// For each letter that some rule mentions, a pattern for all events of that variant.
    fn outlines(&self) -> BTreeMap<&str, &TokenStream> {
        let mut outlines = BTreeMap::new();
        for program in self.programs {
            for form in &program.forms {
                let Some(test) = &form.variant else { continue };
                outlines.entry(&*program[form.letter].text).or_insert(&test.outline);
            }
        }
        outlines
    }

    fn show_variants(&self) -> TokenStream {
        let (path, event) = (&self.event_type.path, event());
        let show = |letter| -> TokenStream {
            self.concerned(letter).into_iter().map(|it| self.show(it, &quote!(#event))).collect()
        };
        let arms = self.outlines().into_iter().map(|(letter, outline)| {
            let show = show(Some(letter));
            quote!(#path::#outline => { #show })
        });
        let others = show(None);
        quote!(match #event { #(#arms)* _ => { #others } })
    }

    fn parts(&self, rule: usize) -> TokenStream {
        let (private, marker, inline) = (&self.private, &self.marker, inline());
        let EventType { ty, path } = self.event_type;
        let Questions { subject, key, variables, reads, name, passes, act } =
            self.questions(rule, &|atom| Some(quote!(#path::#atom)));
        let advice = self.expect_enum(&subject).filter(|_| rule == 0);
        let (witnesses, rule) = (self.declare_witnesses(rule), Literal::usize_unsuffixed(rule));
        let (key, bool) = (quote!(#key: ::core::primitive::u16), quote!(::core::primitive::bool));
        let (passes, act) = (passes.into_iter(), act.into_iter());
        quote!(impl #private::Parts<#ty, #rule> for #marker {
            #inline
            fn reads(#subject: &#ty, #key) -> #bool {
                #reads
            }

            #inline
            fn name<'__nomre>(
                #subject: &'__nomre #ty,
                #key,
            ) -> ::core::option::Option<Self::Lent<'__nomre>> {
                #witnesses
                #name
            }

            #(#inline fn passes(#subject: &#ty, #key, #variables: &Self::Variables) -> #bool {
                #passes
            })*

            #(#inline fn act(
                #subject: &#ty,
                #key,
                #variables: &mut Self::Variables,
            ) -> #private::ActionMustNotReturn #act)*

            fn describe(#subject: &#ty) -> ::core::option::Option<#private::String> {
                #advice
                #private::Describe::new(#subject).text()
            }
        })
    }

    /// Statements that add advice to rustc's error if the events are not an enum. See `NotAnEnum`.
    fn expect_enum(&self, event: &Ident) -> Option<TokenStream> {
        let (private, EventType { ty, path }) = (&self.private, self.event_type);
        let outline = self.outlines().into_values().next()?;
        let span = Span::mixed_site().located_at(path.segments.last()?.ident.span());
        let tag = quote!({ #private::tag_size::<#ty>() });
        let advise = quote_spanned!(span=> advise::<#ty, #tag>());
        Some(quote! {
            fn __nomre_probe(#event: &#ty) -> impl ::core::marker::Sized {
                match #event { #path::#outline => {} _ => {} }
                #private::NOT_SEND
            }
            if false {
                #private::NotAnEnum::of(__nomre_probe(#event)).#advise;
            }
        })
    }
}
