//! A typed pattern: a marker type, whose impls tie the table to the user's enum.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::data::Data;
use crate::print;
use crate::program::{BinderId, FieldAccess, Owner, Program};
use crate::syntax::{EventType, Input, Item};

struct Emitter<'a> {
    input: &'a Input,
    event_type: &'a EventType,
    /// `None` after an error.
    program: Option<&'a Program>,
    private: TokenStream,
    marker: Ident,
    /// The borrowed form of the one type that all names are declared with, if there is one.
    sole_type: Option<TokenStream>,
    event: Ident,
}

pub fn pattern(
    input: &Input,
    event_type: &EventType,
    program: Option<&Program>,
    table: &TokenStream,
) -> TokenStream {
    let anonymous = || Ident::new("__NomrePattern", Span::mixed_site());
    let emitter = Emitter {
        input,
        event_type,
        program,
        private: super::private(input),
        marker: input.item.as_ref().map_or_else(anonymous, |item| item.marker.clone()),
        sole_type: sole_type(input),
        event: Ident::new("__nomre_event", Span::mixed_site()),
    };
    let (krate, private, marker) = (&input.krate, &emitter.private, &emitter.marker);
    let (ty, value) = match input.pattern.free.list.is_empty() {
        true => {
            (quote!(#krate::TypedPattern<#marker>), quote!(#private::typed_pattern::<#marker>()))
        }
        false => {
            (quote!(#krate::TypedTemplate<#marker>), quote!(#private::typed_template::<#marker>()))
        }
    };
    let impls = [emitter.alphabet(), emitter.typed(table), emitter.reads()];
    match &input.item {
        Some(item) => emitter.item(item, &ty, &value, &impls),
        None => quote!({
            struct #marker;
            #(#impls)*
            #value
        }),
    }
}

fn sole_type(input: &Input) -> Option<TokenStream> {
    let mut types = input.pattern.declarations().into_iter().map(|it| it.ty.as_ref().map(borrowed));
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
    fn item(
        &self,
        item: &Item,
        ty: &TokenStream,
        value: &TokenStream,
        impls: &[TokenStream],
    ) -> TokenStream {
        let Item { attributes, visibility, keyword, name, marker } = item;
        let conditions: Vec<_> = attributes.iter().filter(|it| it.path().is_ident("cfg")).collect();
        let doc =
            format!("The type of the pattern `{name}`: `{}`.", print::pattern(&self.input.pattern));
        let formats = [quote!(Debug), quote!(Display)];
        quote! {
            #(#attributes)*
            #visibility #keyword #name: #marker = #marker { pattern: #value };

            #(#conditions)*
            #[doc = #doc]
            #visibility struct #marker {
                pattern: #ty,
            }

            #(#conditions)*
            const _: () = {
                #(#impls)*

                impl ::core::ops::Deref for #marker {
                    type Target = #ty;

                    fn deref(&self) -> &Self::Target {
                        &self.pattern
                    }
                }

                #(impl ::core::fmt::#formats for #marker {
                    fn fmt(&self, __nomre_out: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        ::core::fmt::#formats::fmt(&self.pattern, __nomre_out)
                    }
                })*
            };
        }
    }

    fn alphabet(&self) -> TokenStream {
        let (krate, marker) = (&self.input.krate, &self.marker);
        let name =
            self.sole_type.as_ref().map_or_else(|| quote!(#krate::AnyName), |it| self.owned(it));
        quote!(impl #krate::Alphabet for #marker {
            type Name = #name;
        })
    }

    fn owned(&self, borrowed: &TokenStream) -> TokenStream {
        let private = &self.private;
        quote!(<#borrowed as #private::ToOwned>::Owned)
    }

    fn typed(&self, table: &TokenStream) -> TokenStream {
        let (krate, private, marker) = (&self.input.krate, &self.private, &self.marker);
        let lent = match &self.sole_type {
            Some(ty) => quote!(&'__nomre #ty),
            None => quote!(#private::AnyRef<'__nomre>),
        };
        let free = self.input.pattern.free.list.iter().filter_map(|it| it.ty.as_ref());
        let types: Vec<_> = free.map(|ty| self.owned(&borrowed(ty))).collect();
        let values: Vec<_> = (0..types.len())
            .map(|at| format_ident!("__nomre_{at}", span = Span::mixed_site()))
            .collect();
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
        quote!(impl #krate::Typed for #marker {
            type Free = (#(#types,)*);
            type Lent<'__nomre> = #lent;

            const TABLE: &'static #private::data::Table = #table;

            fn names((#(#values,)*): Self::Free) -> #private::Vec<Self::Name> {
                #private::names([#(#names),*])
            }
        })
    }

    fn reads(&self) -> TokenStream {
        let Self { private, marker, event, .. } = self;
        let EventType { ty, path } = self.event_type;
        let [key, visit] =
            ["__nomre_key", "__nomre_visit"].map(|it| Ident::new(it, Span::mixed_site()));

        let (mut letters, mut forms, mut fields) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(program) = self.program {
            for (id, letter) in program.letters.iter().enumerate() {
                let first = letter.forms.iter().chain(&letter.ignored).next();
                let Some(test) = first.and_then(|&form| program[form].variant.as_ref()) else {
                    continue;
                };
                let (outline, id) = (&test.outline, id.data());
                letters.push(quote!(#path::#outline => #private::Visitor::visit::<#id>(#visit),));
            }
            for (id, test) in program.forms.iter().filter_map(|it| it.variant.as_ref()).enumerate()
            {
                let (pattern, id) = (&test.pattern, id.data());
                let guard = test.guard.as_ref().map(|guard| quote!(if { #guard }));
                forms.push(quote!((#id, #path::#pattern) #guard => true,));
            }
            for (id, access) in program.fields.iter().enumerate() {
                let (pattern, id, name) = (&access.pattern, id.data(), self.lend(access));
                fields.push(quote!((#id, #path::#pattern) => ::core::option::Option::Some(#name),));
            }
        }

        let witnesses =
            self.witnesses(self.program.iter().flat_map(|it| &it.fields).flat_map(|it| &it.owners));
        quote!(impl #private::Variants<#ty> for #marker {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn dispatch<__NomreVisitor: #private::Visitor>(
                #event: &#ty,
                #visit: __NomreVisitor,
            ) -> __NomreVisitor::Output {
                match #event {
                    #(#letters)*
                    _ => #private::Visitor::visit::<{ #private::data::LetterId::OTHER.0 }>(#visit),
                }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn reads(#event: &#ty, #key: #private::data::FormId) -> ::core::primitive::bool {
                match (#key.0, #event) {
                    #(#forms)*
                    _ => false,
                }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn name<'__nomre>(
                #event: &'__nomre #ty,
                #key: ::core::primitive::u16,
            ) -> ::core::option::Option<Self::Lent<'__nomre>> {
                #(let #witnesses = ::core::marker::PhantomData;)*
                match (#key, #event) {
                    #(#fields)*
                    _ => ::core::option::Option::None,
                }
            }

            fn describe(#event: &#ty) -> ::core::option::Option<#private::String> {
                #private::Describe::new(#event).text()
            }
        })
    }

    /// Turns a field into what the pattern lends. A type error points at the user's name.
    fn lend(&self, access: &FieldAccess) -> TokenStream {
        let field = &access.binding;
        let coerce = access
            .ty
            .as_ref()
            .map(|ty| self.lent_as(ty))
            .map(|ty| quote!(let #field: &#ty = #field;));
        let name = if self.sole_type.is_some() {
            quote!(#field)
        } else {
            self.erase(field, &self.witnesses(&access.owners))
        };
        quote!({ #coerce #name })
    }

    /// What the fields of a name with this declared type coerce to.
    fn lent_as(&self, ty: &syn::Type) -> TokenStream {
        let borrowed = borrowed(ty);
        // An `AnyName` can borrow no slices but those of bytes, so it takes other vectors whole.
        let is_slice = matches!(syn::parse2(borrowed.clone()), Ok(syn::Type::Slice(_)));
        let stays_owned = self.sole_type.is_none() && is_slice && borrowed.to_string() != "[u8]";
        if stays_owned { self.owned(&borrowed) } else { borrowed }
    }

    /// For each name without a common type, a variable whose type rustc infers from its fields.
    fn witnesses<'o>(&self, owners: impl IntoIterator<Item = &'o Owner>) -> Vec<Ident> {
        let owners: BTreeSet<_> = owners.into_iter().filter(|_| self.sole_type.is_none()).collect();
        let witness = |owner: &Owner| match *owner {
            Owner::Free(index) => format_ident!("__nomre_free_{index}", span = Span::mixed_site()),
            Owner::Binder(BinderId(index)) => {
                format_ident!("__nomre_bound_{index}", span = Span::mixed_site())
            }
        };
        owners.into_iter().map(witness).collect()
    }

    /// Looks through as many wrappers as `&'a Arc<String>` has, and hides the type that remains.
    fn erase(&self, name: &Ident, witnesses: &[Ident]) -> TokenStream {
        let private = &self.private;
        let peeled =
            (0..3).fold(quote!(#name), |inner, _| quote!(#private::Peel::new(#inner).get()));
        quote!({
            let #name = #peeled;
            #(#private::same_type(#witnesses, #name);)*
            #private::lend(#name)
        })
    }
}
