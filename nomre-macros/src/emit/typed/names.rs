//! The types of names, and the code that takes one out of a field.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::{Emitter, local, numbered};
use crate::block::Block;
use crate::program::{BinderId, FieldAccess, Owner};

pub fn sole_type(block: &Block) -> Option<TokenStream> {
    let declarations = block.rules.iter().flat_map(|rule| rule.input.pattern.declarations());
    let mut types = declarations.map(|it| it.ty.as_ref().map(borrowed));
    let first = types.next()??;
    types.all(|ty| ty.is_some_and(|ty| ty.to_string() == first.to_string())).then_some(first)
}

/// The type that fields coerce to, and whose `ToOwned` gives what the monitor stores.
fn borrowed(ty: &syn::Type) -> TokenStream {
    match ty {
        syn::Type::Group(group) => borrowed(&group.elem),
        syn::Type::Reference(reference) => borrowed(&reference.elem),
        syn::Type::Path(path) => {
            let last = path.path.segments.last().map(|it| (it.ident.to_string(), &it.arguments));
            match last.as_ref().map(|(name, arguments)| (name.as_str(), arguments)) {
                Some(("String" | "str", _)) => quote!(::core::primitive::str),
                Some(("PathBuf" | "OsString" | "CString", _)) => {
                    quote!(<#ty as ::core::ops::Deref>::Target)
                }
                Some(("Vec", syn::PathArguments::AngleBracketed(it))) => {
                    let item = it.args.first();
                    quote!([#item])
                }
                _ => ty.to_token_stream(),
            }
        }
        _ => ty.to_token_stream(),
    }
}

impl Emitter<'_> {
    /// The type in which the monitor keeps all names.
    pub(super) fn name_type(&self) -> TokenStream {
        let krate = &self.block.head().krate;
        self.sole_type.as_ref().map_or_else(|| quote!(#krate::AnyName), |it| self.owned(it))
    }

    /// A name inside an event that lives for `'__nomre`.
    pub(super) fn lent_type(&self) -> TokenStream {
        let private = &self.private;
        match &self.sole_type {
            Some(ty) => quote!(&'__nomre #ty),
            None => quote!(#private::AnyRef<'__nomre>),
        }
    }

    /// The owned form of a declared type.
    pub(super) fn stored(&self, ty: &syn::Type) -> TokenStream {
        self.owned(&borrowed(ty))
    }

    fn owned(&self, borrowed: &TokenStream) -> TokenStream {
        let private = &self.private;
        quote!(<#borrowed as #private::ToOwned>::Owned)
    }

    /// The method that picks the free names from what `with` was given.
    pub(super) fn free_names(&self) -> Option<TokenStream> {
        let (private, values) = (&self.private, numbered("free", self.free.len()));
        let names = values.iter().map(|value| match self.sole_type {
            Some(_) => quote!(#value),
            None => {
                let lent = self.erase(value, &[]);
                quote!({
                    let #value = &#value;
                    #private::Lent::keep(#lent)
                })
            }
        });
        (!values.is_empty()).then(|| {
            quote!(fn names((#(#values,)* ..): Self::Free) -> #private::Vec<Self::Name> {
                #private::names([#(#names),*])
            })
        })
    }

    /// Turns a field into what the pattern lends. A type error points at the user's name.
    pub(super) fn lend(&self, rule: usize, access: &FieldAccess) -> TokenStream {
        let field = &access.binding;
        let coerce = access
            .ty
            .as_ref()
            .map(|ty| self.lent_as(ty))
            .map(|ty| quote!(let #field: &#ty = #field;));
        let name = if self.sole_type.is_some() {
            quote!(#field)
        } else {
            self.erase(field, &self.witnesses(rule, &access.owners))
        };
        quote!({ #coerce #name })
    }

    /// What the fields of a name with this declared type coerce to.
    pub(super) fn lent_as(&self, ty: &syn::Type) -> TokenStream {
        let borrowed = borrowed(ty);
        // An `AnyName` can borrow no slices but those of bytes, so it takes other vectors whole.
        let is_slice = matches!(syn::parse2(borrowed.clone()), Ok(syn::Type::Slice(_)));
        let stays_owned = self.sole_type.is_none() && is_slice && borrowed.to_string() != "[u8]";
        if stays_owned { self.owned(&borrowed) } else { borrowed }
    }

    /// For each name of a rule without a common type, declares a variable whose type rustc infers
    /// from its fields.
    pub(super) fn declare_witnesses(&self, rule: usize) -> TokenStream {
        let owners = self.programs[rule].fields.iter().flat_map(|it| &it.owners);
        let witnesses = self.witnesses(rule, owners);
        quote!(#(let #witnesses = ::core::marker::PhantomData;)*)
    }

    fn witnesses<'o>(
        &self,
        rule: usize,
        owners: impl IntoIterator<Item = &'o Owner>,
    ) -> Vec<Ident> {
        let owners: BTreeSet<_> = owners.into_iter().filter(|_| self.sole_type.is_none()).collect();
        let witness = |owner: &Owner| match *owner {
            Owner::Free(index) => local(&format!("__nomre_free_{rule}_{index}")),
            Owner::Binder(BinderId(index)) => local(&format!("__nomre_bound_{rule}_{index}")),
        };
        owners.into_iter().map(witness).collect()
    }

    /// Looks through as many wrappers as `&'a Arc<String>` has.
    pub(super) fn peeled(&self, name: &Ident) -> TokenStream {
        let private = &self.private;
        (0..3).fold(quote!(#name), |inner, _| quote!(#private::Peel::new(#inner).get()))
    }

    /// Looks through the wrappers of a name, and hides the type that remains.
    fn erase(&self, name: &Ident, witnesses: &[Ident]) -> TokenStream {
        let (private, peeled) = (&self.private, self.peeled(name));
        let span = Span::mixed_site().located_at(name.span());
        let path = self.private_at(span);
        let lend = quote_spanned!(span=> #path::lend(#name));
        quote!({
            let #name = #peeled;
            #(#private::same_type(#witnesses, #name);)*
            #lend
        })
    }
}
