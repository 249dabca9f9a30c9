//! The `match` clause. Each arm shows its letter to the rules while its temporaries still live.
//!
//! Only rustc knows the types of an arm's arguments, so the questions about them are closures.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Pat;

use super::forms::Questions;
use super::reads::inline;
use super::{Emitter, event, local, numbered};
use crate::block::{Arm, Letter, Outcome};
use crate::program::{LetterId, Mode};
use crate::resolve;
use crate::syntax::Name;

/// Makes the statements for a letter. They see its arguments as the tuple `__nomre_fields`.
type OnLetter<'a> = &'a dyn Fn(&Letter) -> TokenStream;

impl Emitter<'_> {
    pub(super) fn show_arms(&self, arms: &[Arm]) -> TokenStream {
        let (private, event, inline) = (&self.private, event(), inline());
        let witnesses = (0..self.programs.len()).map(|rule| self.declare_witnesses(rule));
        let windows = self.declare_window_witnesses();
        // Other errors in the arms should not show that name.
        let plain = local("__nomre_event");
        let viewer = local("__nomre_viewer");
        let covered = self.arms(&quote!(#plain), arms, &|letter| self.show_letter(letter));
        let uncovered = self.concerned(None).into_iter().map(|(rule, _)| {
            let letter = if self.programs[rule].mode == Mode::Whole {
                LetterId::NAME
            } else {
                LetterId::OTHER
            };
            self.show((rule, letter), &quote!(&#private::Uncovered))
        });
        quote! {
            #(#witnesses)*
            #windows
            let #plain = #event;
            if !#private::covers(#inline || #covered) {
                #private::Witness(#plain).skipped();
                #private::Viewer::uncovered(#viewer);
                #(#uncovered)*
            }
        }
    }

    /// The arms once more, with nothing for a letter but what tells the types of windows.
    pub(super) fn rehearse_arms(&self, arms: &[Arm]) -> TokenStream {
        let [event, fields] = ["__nomre_event", "__nomre_fields"].map(local);
        self.arms(&quote!(#event), arms, &|letter| {
            self.rehearse_entering(&quote!(&#fields), &|atom| as_tuple(atom, &letter.name))
        })
    }

    fn arms(&self, subject: &TokenStream, arms: &[Arm], on_letter: OnLetter<'_>) -> TokenStream {
        let (heads, outcomes) = (
            arms.iter().map(|it| &it.head),
            arms.iter().map(|it| self.outcome(&it.outcome, on_letter)),
        );
        let uncovered = self.outcome(&Outcome::Uncovered, on_letter);
        quote!(match #subject { #(#heads => #outcomes,)* _ => #uncovered })
    }

    /// An expression that is `None` if the value is not covered, so that `?` can say so too.
    fn outcome(&self, outcome: &Outcome, on_letter: OnLetter<'_>) -> TokenStream {
        match outcome {
            Outcome::Letter(letter) => self.letter(letter, on_letter),
            Outcome::Uncovered => {
                let (private, event) = (&self.private, local("__nomre_event"));
                quote!({ #private::Witness(#event).uncovered(); ::core::option::Option::None })
            }
            Outcome::Match(subject, arms) => self.arms(&quote!(#subject), arms, on_letter),
            Outcome::If(condition, branches) => {
                let [then, otherwise] = branches.each_ref().map(|it| self.outcome(it, on_letter));
                quote!(if #condition { #then } else { #otherwise })
            }
            Outcome::After(statements, rest) => {
                // Before edition 2024, the temporaries of a block's value outlive its locals.
                let (rest, covered) = (self.outcome(rest, on_letter), local("__nomre_covered"));
                quote!({ #(#statements)* let #covered = #rest; #covered })
            }
        }
    }

    fn letter(&self, letter: &Letter, on_letter: OnLetter<'_>) -> TokenStream {
        let (private, arguments, statements) =
            (&self.private, &letter.arguments, on_letter(letter));
        let (values, fields) = (numbered("argument", arguments.len()), local("__nomre_fields"));
        quote!(match (#(&(#arguments),)*) {
            (#(#values,)*) => {
                let #fields = (#(#private::Argument::new(#values).field(),)*);
                #statements
                ::core::option::Option::Some(())
            }
        })
    }

    fn show_letter(&self, Letter { name, arguments }: &Letter) -> TokenStream {
        let (private, inline, fields) = (&self.private, inline(), local("__nomre_fields"));
        let (text, places) = (&name.text, (0..arguments.len()).map(syn::Index::from));
        let describe = quote!(|#fields| #private::describe_letter(#text, &[
            #(#private::Describe::new(&#fields.#places[0]).text()),*
        ]));
        let shows = self.concerned(Some(text)).into_iter().map(|(rule, letter)| {
            let Questions { subject, key, variables, reads, name, passes, act } =
                self.questions(rule, &|atom| as_tuple(atom, name));
            let passes = passes.unwrap_or_else(|| quote!(true));
            let act = act.unwrap_or_else(|| quote!(#private::ActionMustNotReturn));
            let arm = quote!(&#private::arm::<Self, _, _, _, _, _, _>(
                #fields,
                #inline |#subject, #key| #reads,
                #inline move |#subject, #key| #name,
                #inline |#subject, #key, #variables| #passes,
                #inline |#subject, #key, #variables| #act,
                #describe,
            ));
            self.show((rule, letter), &arm)
        });
        shows.collect()
    }
}

/// An atom with this letter, as a pattern for its arguments. Each is a `&[T; 1]`, in which a
/// pattern finds a place of type `T`, as it would in a variant.
fn as_tuple(atom: &TokenStream, letter: &Name) -> Option<TokenStream> {
    let (_, fields) = resolve::split_atom(atom).filter(|(name, _)| Name::new(name) == *letter)?;
    let fields = fields?.into_iter().map(|field| match field {
        Pat::Rest(_) => quote!(#field),
        _ => quote!([(#field)]),
    });
    Some(quote!((#(#fields,)*)))
}
