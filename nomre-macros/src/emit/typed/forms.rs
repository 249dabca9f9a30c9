//! The questions that a rule asks of an event, as `match` expressions over the user's atoms.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Pat;
use syn::parse::Parser;

use super::window::witness;
use super::{Emitter, event, local};
use crate::emit::data::Data;
use crate::emit::hints;

/// The bodies of the methods of `Parts`, and the parameters that they use.
pub struct Questions {
    pub subject: Ident,
    /// The number of a form, or for `name` of a field.
    pub key: Ident,
    pub variables: Ident,
    pub reads: TokenStream,
    pub name: TokenStream,
    /// `None` if no guard reads variables.
    pub passes: Option<TokenStream>,
    /// `None` if there is no action.
    pub act: Option<TokenStream>,
}

impl Emitter<'_> {
    /// `adapt` turns an atom into a pattern for the subject, unless that never has its letter.
    pub(super) fn questions(
        &self,
        rule: usize,
        adapt: &dyn Fn(&TokenStream) -> Option<TokenStream>,
    ) -> Questions {
        let (private, program) = (&self.private, &self.programs[rule]);
        let (subject, [key, variables]) =
            (event(), ["__nomre_key", "__nomre_variables"].map(local));
        let (mut reads, mut passes, mut acts) = (Vec::new(), Vec::new(), Vec::new());
        for (id, form) in program.forms.iter().enumerate() {
            let Some(test) = &form.variant else { continue };
            let Some(pattern) = adapt(&test.pattern) else { continue };
            let (id, is_late) = (id.data(), !test.variables.is_empty());
            // The pattern binds all that the guard and the action use, and here they part.
            let used =
                test.guard.as_ref().or(test.action.as_ref()).map(|_| use_bindings(&test.pattern));
            let guard = test.guard.as_ref().filter(|_| !is_late).map(|it| quote!(if { #it }));
            reads.push(quote!((#id, #pattern) #guard => { #used true }));
            for filter in &test.text_filters {
                let (pattern, hint) = (adapt(&filter.pattern), hints::text_filter(private, filter));
                reads.push(quote!((#id, #pattern) #hint => false,));
            }
            if let Some(guard) = test.guard.as_ref().filter(|_| is_late) {
                let answer = self.reading(rule, &variables, guard, &quote!(false));
                passes.push(quote!((#id, #pattern) => { #used #answer }));
            }
            if let Some(action) = &test.action {
                let action = self.changing(rule, &variables, action);
                acts.push(quote!((#id, #pattern) => { #used #action }));
            }
        }
        let witness = self.block.arms.is_some().then(|| witness(rule));
        acts.extend(self.entering(rule, (&variables, witness), adapt));
        let fields = program.fields.iter().enumerate().filter_map(|(id, access)| {
            let (pattern, id, name) = (adapt(&access.pattern)?, id.data(), self.lend(rule, access));
            Some(quote!((#id, #pattern) => ::core::option::Option::Some(#name),))
        });
        let ask = |arms: &[TokenStream], otherwise| quote!(match (#key, #subject) { #(#arms)* _ => #otherwise });
        let act = ask(&acts, quote!({}));
        Questions {
            reads: ask(&reads, quote!(false)),
            name: ask(&fields.collect::<Vec<_>>(), quote!(::core::option::Option::None)),
            passes: (!passes.is_empty()).then(|| ask(&passes, quote!(true))),
            act: (!acts.is_empty()).then(|| quote!({ #act #private::ActionMustNotReturn })),
            subject,
            key,
            variables,
        }
    }
}

/// Statements that keep rustc from calling a pattern's bindings unused.
pub(super) fn use_bindings(pattern: &TokenStream) -> TokenStream {
    let mut pending: Vec<_> = Pat::parse_single.parse2(pattern.clone()).into_iter().collect();
    let mut bound = Vec::new();
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pat::Ident(it) => {
                let text = it.ident.to_string();
                bound.extend(
                    (!text.starts_with(|c: char| c == '_' || c.is_uppercase())).then_some(it.ident),
                );
                pending.extend(it.subpat.map(|it| *it.1));
            }
            Pat::Or(it) => pending.extend(it.cases.into_iter().next()),
            Pat::Paren(it) => pending.push(*it.pat),
            Pat::Slice(it) => pending.extend(it.elems),
            Pat::Tuple(it) => pending.extend(it.elems),
            Pat::TupleStruct(it) => pending.extend(it.elems),
            Pat::Struct(it) => pending.extend(it.fields.into_iter().map(|it| *it.pat)),
            _ => {}
        }
    }
    quote!(#(let _ = &#bound;)*)
}
