//! A typed pattern or set of rules: a marker type, whose impls tie the tables to the user's events.

mod arms;
mod forms;
mod layout;
mod names;
mod reads;
mod storing;
mod variables;
mod window;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

pub use self::variables::code;
use crate::automaton::Automata;
use crate::block::Block;
use crate::print;
use crate::program::Program;
use crate::syntax::{EventType, Item, Name};

struct Emitter<'a> {
    block: &'a Block,
    event_type: &'a EventType,
    /// One for each rule, or none after an error.
    programs: &'a [Program],
    private: TokenStream,
    marker: Ident,
    /// The borrowed form of the one type that all names are declared with, if there is one.
    sole_type: Option<TokenStream>,
    /// What `with` takes: these names, and then these variables, each once.
    free: Vec<(&'a Name, &'a syn::Type)>,
    given: Vec<(&'a Name, &'a syn::Type)>,
}

pub fn pattern(
    block: &Block,
    event_type: &EventType,
    programs: &[Program],
    automata: &[Automata],
    tables: &[TokenStream],
) -> TokenStream {
    let input = block.head();
    let emitter = Emitter {
        block,
        event_type,
        programs,
        private: super::private(input),
        marker: input.item.as_ref().map_or_else(|| local("__NomrePattern"), |it| it.marker.clone()),
        sole_type: names::sole_type(block),
        free: distinct(block.free()),
        given: distinct(block.given()),
    };
    let (krate, private, marker) = (&input.krate, &emitter.private, &emitter.marker);
    let kind = emitter.kind();
    let has_free = block.rules.iter().any(|rule| !rule.input.pattern.free.list.is_empty());
    let (ty, constructor) = match has_free || !emitter.given.is_empty() {
        false => (quote!(TypedPattern), quote!(typed_pattern)),
        true => (quote!(TypedTemplate), quote!(typed_template)),
    };
    let ty = quote!(#krate::#ty<#marker, #private::#kind>);
    let value = quote!(#private::#constructor::<#marker, #private::#kind>());
    let impls =
        [emitter.alphabet(automata), emitter.typed(tables), emitter.variables(), emitter.reads()];
    match &input.item {
        Some(item) => emitter.item(item, &ty, &value, &impls),
        None => quote!({
            struct #marker;
            #(#impls)*
            #value
        }),
    }
}

/// An identifier that the user's code cannot see, if it names a local variable.
fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

/// The event's name in the expansion. It shows in one error only, E0521 for a name whose field has a
/// lifetime of its own, and an error about lifetimes takes no other message.
fn event() -> Ident {
    local("to_fix_this_declare_the_name_with_an_owned_type_such_as_String")
}

fn numbered(prefix: &str, count: usize) -> Vec<Ident> {
    (0..count).map(|at| format_ident!("__nomre_{prefix}_{at}", span = Span::mixed_site())).collect()
}

fn distinct<T>(list: Vec<(&Name, T)>) -> Vec<(&Name, T)> {
    let mut seen = std::collections::HashSet::new();
    list.into_iter().filter(|(name, _)| seen.insert(&name.text)).collect()
}

impl Emitter<'_> {
    /// The path of `__private`, for a call whose errors should point at a token of the user's.
    fn private_at(&self, place: Span) -> TokenStream {
        let moved = self.private.clone().into_iter().map(|mut token| {
            token.set_span(token.span().located_at(place));
            token
        });
        moved.collect()
    }

    fn is_timed(&self) -> bool {
        self.programs.iter().any(Program::is_timed)
    }

    /// The type that decides which methods compile.
    fn kind(&self) -> TokenStream {
        match (self.programs.len() > 1, self.is_timed() && self.block.time.is_none()) {
            (false, false) if self.has_window() => quote!(Windowed),
            (false, false) => quote!(Single),
            (false, true) => quote!(SingleWithoutTime),
            (true, false) => quote!(Set),
            (true, true) => quote!(SetWithoutTime),
        }
    }

    fn text(&self) -> String {
        let header = format!("for {};", print::rust_type(&self.event_type.ty));
        self.block.rules.iter().fold(header.clone(), |text, rule| {
            let pattern = print::pattern(&rule.input.pattern);
            let Some(name) = &rule.name else { return pattern };
            format!("{text} rule {name} ={};", pattern.strip_prefix(&header).unwrap_or(&pattern))
        })
    }

    fn item(
        &self,
        item: &Item,
        ty: &TokenStream,
        value: &TokenStream,
        impls: &[TokenStream],
    ) -> TokenStream {
        let Item { attributes, visibility, keyword, name, marker } = item;
        let conditions: Vec<_> = attributes.iter().filter(|it| it.path().is_ident("cfg")).collect();
        let doc = format!("The type of the pattern `{name}`: `{}`.", self.text());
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

    fn alphabet(&self, automata: &[Automata]) -> TokenStream {
        let (krate, marker) = (&self.block.head().krate, &self.marker);
        let (name, variables) = (self.name_type(), self.variables_type());
        let has_time_clause = self.block.time.is_some();
        let (private, rooms) = (&self.private, layout::rooms(&self.private, automata));
        let storing = self.storing();
        quote!(impl #krate::Alphabet for #marker {
            type Name = #name;
            type Variables = #variables;
            type Layout = #private::layout::Rooms<Self::Name, Self::Variables, #rooms>;
            const HAS_TIME_CLAUSE: ::core::primitive::bool = #has_time_clause;
            #storing
        })
    }

    fn typed(&self, tables: &[TokenStream]) -> TokenStream {
        let (krate, private, marker) = (&self.block.head().krate, &self.private, &self.marker);
        let table = quote!(&'static #private::data::Table);
        let tables = match tables {
            [only] => quote!(const TABLE: #table = #only;),
            _ => quote! {
                const TABLE: #table = <Self as #krate::Typed>::RULES[0];
                const RULES: &'static [#table] = &[#(#tables),*];
            },
        };
        let text = self.block.rules[0].name.as_ref().map(|_| self.text()).into_iter();
        let free = self.free.iter().map(|(_, ty)| self.stored(ty));
        let given = self.given.iter().map(|(_, ty)| ty);
        let (lent, names, start) = (self.lent_type(), self.free_names(), self.start());
        quote!(impl #krate::Typed for #marker {
            type Free = (#(#free,)* #(#given,)*);
            type Lent<'__nomre> = #lent;
            #tables
            #(const TEXT: &'static ::core::primitive::str = #text;)*
            #names
            #start
        })
    }
}
