//! Finds the identifiers in a variant's fields, and derives the Rust patterns that the expansion
//! needs. All keep the user's outline and spans, so that rustc reports a mistake in it only once.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::code::uses;
use crate::program::{FieldAccess, TextFilter, VariableId, VariantTest};
use crate::syntax::{Field, Fields, Name, Variant};

pub struct Bindings<'a> {
    variant: &'a Variant,
    /// Left to right.
    pub list: Vec<Binding<'a>>,
    /// The fields that are string literals or a choice with one, each with its first literal.
    texts: Vec<(&'a Field, Span)>,
}

/// What some code calls an identifier of the atom. `None` if it does not use it.
pub type Spelling<'a, 'f> = dyn Fn(&'a Name) -> Option<&'a Name> + 'f;

pub struct Binding<'a> {
    pub name: &'a Name,
    /// The way to it from the variant. Equal paths lead to the same field.
    pub path: String,
    pub in_alternative: bool,
}

impl<'a> Bindings<'a> {
    pub fn of(variant: &'a Variant) -> Self {
        let mut bindings = Self { variant, list: Vec::new(), texts: Vec::new() };
        if let Some(fields) = &variant.fields {
            bindings.collect_all(fields, &variant.name.text, false);
        }
        bindings
    }

    fn collect_all(&mut self, fields: &'a Fields, path: &str, in_alternative: bool) {
        let rest = fields.list.iter().position(|(_, field)| matches!(field, Field::Rest(_)));
        let length = fields.list.len();
        for (at, (member, field)) in fields.list.iter().enumerate() {
            let step = match member {
                Some(member) => member.to_token_stream().to_string(),
                // A slice of another length lacks the place.
                None if fields.delimiter == Delimiter::Bracket => {
                    format!("{at} of {length}, {rest:?}")
                }
                None if rest.is_some_and(|rest| at > rest) => format!("-{}", length - at),
                None => at.to_string(),
            };
            self.collect(field, format!("{path}.{step}"), in_alternative);
        }
    }

    fn collect(&mut self, field: &'a Field, path: String, in_alternative: bool) {
        if let Some(literal) = string_literal(field).filter(|_| !in_alternative) {
            self.texts.push((field, literal));
        }
        match field {
            Field::Skip(_) | Field::Rest(_) | Field::Filter(..) => {}
            Field::Binding(name, filter) => {
                self.list.push(Binding { name, path: path.clone(), in_alternative });
                filter.iter().for_each(|filter| self.collect(filter, path.clone(), in_alternative));
            }
            Field::Compound(head, fields) => {
                self.collect_all(fields, &format!("{path}:{head}"), in_alternative)
            }
            Field::Or(cases, _) => {
                cases.iter().for_each(|case| self.collect(case, path.clone(), true))
            }
        }
    }

    /// Whether the guard or the action uses it.
    pub fn is_used(&self, name: &Name) -> bool {
        self.variant.code().any(|code| uses(code.clone(), name))
    }

    pub fn test(
        &self,
        variables: Vec<VariableId>,
        action_variables: Vec<VariableId>,
        guard_text: Option<String>,
    ) -> VariantTest {
        let may_refuse = |field: &Field| {
            !matches!(field, Field::Skip(_) | Field::Rest(_) | Field::Binding(_, None))
        };
        let mut fields = self.variant.fields.iter().flat_map(|it| &it.list);
        VariantTest {
            outline: self.pattern(&mut |field| skip(field)),
            pattern: self.pattern_for(&|name| self.is_used(name).then_some(name)),
            guard: self.variant.guard.clone(),
            guard_text,
            variables,
            action: self.variant.action.clone(),
            action_variables,
            refutable: self.variant.guard.is_some() || fields.any(|(_, field)| may_refuse(field)),
            loose: self.variant.code().next().is_some() || self.variant.fields.iter().any(is_loose),
            text_filters: self.texts.iter().map(|&(it, span)| self.text_filter(it, span)).collect(),
        }
    }

    /// The atom with all its filters, binding the identifiers that some code uses.
    pub fn pattern_for(&self, spelling: &Spelling<'a, '_>) -> TokenStream {
        self.pattern(&mut |field| self.filter(field, false, spelling))
    }

    fn text_filter(&self, text: &Field, literal: Span) -> TextFilter {
        let binding = Ident::new("__nomre_text", Span::mixed_site().located_at(literal));
        TextFilter { pattern: self.picking(&|field| std::ptr::eq(field, text), &binding), binding }
    }

    /// A pattern that binds the `wanted` field, and tests only what lies on the way to it.
    fn picking(&self, wanted: &dyn Fn(&Field) -> bool, binding: &Ident) -> TokenStream {
        self.pattern(&mut |field| only(field, wanted, binding).unwrap_or_else(|| skip(field)))
    }

    pub fn access(&self, name: &Name, ty: Option<&syn::Type>) -> FieldAccess {
        let binding = Ident::new("__nomre_name", name.span());
        let is_name =
            |field: &Field| matches!(field, Field::Binding(it, _) if std::ptr::eq(it, name));
        let pattern = self.picking(&is_name, &binding);
        let path = self.list.iter().find(|it| std::ptr::eq(it.name, name));
        let path = path.map(|it| it.path.clone()).unwrap_or_default();
        FieldAccess { path, pattern, binding, owners: BTreeSet::new(), ty: ty.cloned() }
    }

    fn pattern(&self, each: &mut dyn FnMut(&Field) -> TokenStream) -> TokenStream {
        let name = &self.variant.name.ident;
        let all = || quote_spanned!(name.span()=> { .. });
        // rustc's advice on a wrong arity depends on which fields are `_`, and it only merges errors
        // that agree in full. So no field becomes `_` that the user did not write so.
        let mut count = 0_usize;
        let mut each = |field: &Field| match (field, each(field)) {
            (Field::Skip(_), tokens) => tokens,
            (_, tokens) if tokens.to_string() == "_" => {
                count += 1;
                format_ident!("__nomre_{count}", span = tokens.span()).into_token_stream()
            }
            (_, tokens) => tokens,
        };
        let fields =
            self.variant.fields.as_ref().map_or_else(all, |fields| group(fields, &mut each));
        quote!(#name #fields)
    }

    /// A field with all its filters, binding only what some code uses.
    fn filter(&self, field: &Field, tight: bool, spelling: &Spelling<'a, '_>) -> TokenStream {
        match field {
            Field::Skip(_) | Field::Rest(_) => skip(field),
            Field::Filter(tokens, _) => tokens.clone(),
            Field::Binding(name, filter) => {
                let own = self.list.iter().find(|it| std::ptr::eq(it.name, name));
                let spelled = own.and_then(|it| spelling(it.name));
                // A name may stand in several fields, but Rust binds it once in each alternative.
                let first = self.list.iter().find(|it| spelling(it.name) == spelled);
                let leads =
                    first.is_some_and(|it| it.in_alternative || std::ptr::eq(it.name, name));
                match (spelled.filter(|_| leads).map(|it| &it.ident), filter) {
                    (Some(ident), None) => quote!(#ident),
                    (Some(ident), Some(filter)) => {
                        let filter = self.filter(filter, true, spelling);
                        quote!(#ident @ #filter)
                    }
                    (None, None) => skip(field),
                    (None, Some(filter)) => self.filter(filter, tight, spelling),
                }
            }
            Field::Compound(head, fields) => {
                let fields = group(fields, &mut |field| self.filter(field, false, spelling));
                quote!(#head #fields)
            }
            Field::Or(cases, _) => {
                let cases = cases.iter().map(|case| self.filter(case, false, spelling));
                if tight { quote!((#(#cases)|*)) } else { quote!(#(#cases)|*) }
            }
        }
    }
}

fn skip(field: &Field) -> TokenStream {
    let span = match field {
        Field::Rest(span) => return quote_spanned!(*span=> ..),
        Field::Skip(span) | Field::Filter(_, span) | Field::Or(_, span) => *span,
        Field::Binding(name, _) => name.span(),
        Field::Compound(_, fields) => fields.span,
    };
    quote_spanned!(span=> _)
}

fn string_literal(field: &Field) -> Option<Span> {
    match field {
        Field::Filter(tokens, span) => {
            syn::parse2::<syn::LitStr>(tokens.clone()).ok().map(|_| *span)
        }
        Field::Or(cases, _) => cases.iter().find_map(string_literal),
        _ => None,
    }
}

/// A field reduced to the way to the `wanted` one, if it holds that.
fn only(field: &Field, wanted: &dyn Fn(&Field) -> bool, binding: &Ident) -> Option<TokenStream> {
    match field {
        _ if wanted(field) => Some(quote!(#binding)),
        Field::Binding(_, filter) => only(filter.as_ref()?, wanted, binding),
        Field::Compound(head, fields) => {
            let mut found = false;
            let fields = group(fields, &mut |field| {
                only(field, wanted, binding)
                    .inspect(|_| found = true)
                    .unwrap_or_else(|| skip(field))
            });
            found.then(|| quote!(#head #fields))
        }
        _ => None,
    }
}

fn group(fields: &Fields, each: &mut dyn FnMut(&Field) -> TokenStream) -> TokenStream {
    let list = fields.list.iter().map(|(member, field)| {
        let field = each(field);
        let is_shorthand =
            |it: &&syn::Member| it.to_token_stream().to_string() == field.to_string();
        let member = member.as_ref().filter(|it| !is_shorthand(it)).map(|member| quote!(#member:));
        quote!(#member #field)
    });
    let comma = fields.trailing_comma.then(|| quote!(,));
    let mut group = Group::new(fields.delimiter, quote!(#(#list),* #comma));
    // Lints pass over what a macro has made, and would object to the likes of `Write(_, ..)`.
    group.set_span(Span::mixed_site().located_at(fields.span));
    group.into_token_stream()
}

fn is_loose(fields: &Fields) -> bool {
    fields.list.iter().any(|(_, field)| match field {
        Field::Skip(_) | Field::Rest(_) | Field::Binding(_, None) => false,
        Field::Binding(_, Some(_)) | Field::Or(..) => true,
        Field::Filter(tokens, _) => tokens
            .clone()
            .into_iter()
            .any(|it| matches!(it, TokenTree::Punct(it) if it.as_char() == '.')),
        Field::Compound(_, fields) => is_loose(fields),
    })
}
